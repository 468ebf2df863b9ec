//! derivo beside SWI-Prolog and PLT Redex, on the same L1 programs.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::contender::{Contender, measured, output, text};
use crate::programs::{fib, go, lets};
use crate::table::Measure::{Memory, Time, UserTime};
use crate::table::Ratio;
use crate::table::Target::{self, AtLeast};

const PROLOG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/l1.pl");
const REDEX: &str = include_str!("../l1.rkt");

fn built_as_much(ours: &Contender, rival: &Contender) -> Result<()> {
    let nodes = format!("nodes={}\n", ours.fact("nodes")?);
    ensure!(rival.printed.contains(&nodes), "the derivations differ: {nodes} against {}", rival.printed);
    Ok(())
}

fn beside_prolog(command: &str, program: &str, [workload, size]: [&str; 2]) -> Result<[Contender; 2]> {
    let rival = Contender::new(&["swipl", "-O", PROLOG, workload, size]);
    let [ours, rival] = measured([Contender::derivo(command, "l1", program)?, rival])?;
    built_as_much(&ours, &rival).map(|()| [ours, rival])
}

pub fn prolog() -> Result<()> {
    let [ours, rival] = beside_prolog("eval", &go(200_000), ["count", "200000"])?;
    let work = "Big step of `go 200000`: Prolog / derivo";
    Ratio::new(Time, &rival, &ours).print(work, AtLeast(3.0));
    Ratio::new(UserTime, &rival, &ours).print(&format!("{work}, by user time"), AtLeast(2.5));
    Ratio::new(Memory, &rival, &ours).print(&format!("{work}, by memory"), AtLeast(3.0));
    let [ours, rival] = beside_prolog("trace", &fib(21), ["steps", "21"])?;
    let work = "Trace of `fib 21`: Prolog / derivo";
    Ratio::new(Time, &rival, &ours).print(work, AtLeast(3.0));
    Ratio::new(Memory, &rival, &ours).print(&format!("{work}, by memory"), AtLeast(3.0));
    let [ours, rival] = beside_prolog("type", &lets(0), ["lets", "0"])?;
    Ratio::new(Time, &rival, &ours).print("Typing one line: Prolog / derivo", AtLeast(2.0));
    let [shared, line] =
        measured([Contender::derivo("eval", "l1", &fib(80))?, Contender::derivo("eval", "l1", "0")?])?;
    let work = format!("Big step of `fib 80`, with {} nodes / of `0`", shared.fact("nodes")?);
    Ratio::new(Time, &shared, &line).print(&work, Target::None);
    Ok(())
}

pub fn redex() -> Result<()> {
    // Compiling it leaves files beside it.
    let folder = tempfile::tempdir()?;
    let model = text(&folder.path().join("l1.rkt"));
    std::fs::write(&model, REDEX)?;
    output(Command::new("raco").args(["make", &model]))?;
    for (work, command, program, workload, size) in [
        ("Big step of `go 400`", "eval", go(400), "count", "400"),
        ("Trace of `fib 12`", "trace", fib(12), "steps", "12"),
        ("Typing 400 nested `let`s", "type", lets(400), "lets", "400"),
    ] {
        let mut cached = Contender::new(&["racket", &model, workload, size]);
        let mut uncached = Contender::new(&["racket", &model, workload, size, "nocache"]);
        let is_cache_better = cached.estimate()? < uncached.estimate()?;
        let rival = if is_cache_better { cached } else { uncached };
        let [ours, rival] = measured([Contender::derivo(command, "l1", &program)?, rival])?;
        built_as_much(&ours, &rival)?;
        Ratio::new(Time, &rival, &ours).print(&format!("{work}: Redex / derivo"), AtLeast(100.0));
    }
    Ok(())
}
