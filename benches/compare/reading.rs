//! How fast derivo reads proofs, rule files and programs.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::baseline::{self, COMMIT};
use crate::contender::{Contender, DERIVO, measured, output, text};
use crate::programs::{lets, sum};
use crate::table::Measure::Time;
use crate::table::Ratio;
use crate::table::Target::{AtLeast, AtMost};

const FIB_17: &str =
    "|- let rec fib = fun n -> if n < 3 then 1 else fib (n - 1) + fib (n - 2) in fib 17 evalto ?v";
const SUBTYPING: &str = "|- (fn r:{a:int} => #a r) {a = 7, b = true} : ?T";
const EXTENSION: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/own/maybe.rules");

const FILES: usize = 2_000;
/// The baseline loads the system again for each file, so it is timed on fewer.
const BASELINE_FILES: usize = 20;

fn proof(system: &str, goal: &str) -> Result<String> {
    output(Command::new(DERIVO).args(["prove", "-s", system, "-f", "proof", "--no-fit", goal]))
}

pub fn check() -> Result<()> {
    let baseline = baseline::binary()?;
    large_proof(&baseline)?;
    many_proofs(&baseline)
}

fn large_proof(baseline: &str) -> Result<()> {
    let answer = proof("copl/EvalML3", FIB_17)?;
    let checking = |binary| Contender::reading(&[binary, "check", "-s", "copl/EvalML3"], &answer);
    let [old, new] = measured([checking(baseline)?, checking(DERIVO)?])?;
    let work = format!("Checking `fib 17` in EvalML3, {:.1} MB: {COMMIT} / now", answer.len() as f64 / 1e6);
    Ratio::new(Time, &old, &new).print(&work, AtLeast(15.0));
    Ok(())
}

fn many_proofs(baseline: &str) -> Result<()> {
    let (folder, proof, mut files) = (tempfile::tempdir()?, proof("verona+sub", SUBTYPING)?, Vec::new());
    for number in 0..FILES {
        files.push(text(&folder.path().join(format!("{number}.proof"))));
        std::fs::write(&files[number], proof.replace('7', &number.to_string()))?;
    }
    let files = Vec::from_iter(files.iter().map(String::as_str));
    let checking = |binary, count| Contender::new(&[&[binary, "check"], &files[..count]].concat());
    let [old, new] = measured([checking(baseline, BASELINE_FILES), checking(DERIVO, FILES)])?;
    let work = format!("Checking {FILES} `verona+sub` files: {COMMIT}, scaled from {BASELINE_FILES} / now");
    Ratio::new(Time, &old, &new).scaled(FILES as f64 / BASELINE_FILES as f64).print(&work, AtLeast(20.0));
    Ok(())
}

/// Each shipped system, alone and with each of its variants.
fn shipped() -> Result<Vec<String>> {
    let listing: Value = serde_json::from_str(&output(Command::new(DERIVO).args(["rules", "-f", "json"]))?)?;
    let name = |entry: &Value| entry["name"].as_str().map(str::to_owned).context("a system has no name");
    let mut names = Vec::new();
    for system in listing["systems"].as_array().into_iter().flatten() {
        names.push(name(system)?);
        for variant in system["variants"].as_array().into_iter().flatten() {
            names.push(format!("{}+{}", name(system)?, name(variant)?));
        }
    }
    Ok(names)
}

/// An empty proof is the one input that every system can read. It is unfinished.
fn starting(system: &str) -> Result<Contender> {
    Ok(Contender::reading(&[DERIVO, "check", "-s", system], "")?.exiting_with(1))
}

pub fn start() -> Result<()> {
    let mut all = Vec::new();
    for system in shipped()? {
        all.push((starting(&system)?.estimate()?, system));
    }
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    // One short round is too rough to tell which of the first few is the slowest.
    let few = all.get(..3).context("too few systems are listed")?;
    let [l1, others @ ..] =
        measured([starting("l1")?, starting(&few[0].1)?, starting(&few[1].1)?, starting(&few[2].1)?])?;
    let slowest = others.iter().zip(few).max_by(|a, b| a.0.least_seconds().total_cmp(&b.0.least_seconds()));
    let (slowest, (_, name)) = slowest.context("no system was timed")?;
    let work = format!("Starting the slowest of {} systems and variants: `{name}` / `l1`", all.len());
    Ratio::new(Time, slowest, &l1).print(&work, AtMost(2.0));
    let typing = |binary| Contender::reading(&[binary, "type", "-s", "l1", "-f", "summary"], &lets(0));
    let baseline = baseline::binary()?;
    let [old, new] = measured([typing(&baseline)?, typing(DERIVO)?])?;
    Ratio::new(Time, &new, &old).print(&format!("Typing one line of `l1`: now / {COMMIT}"), AtMost(1.0));
    Ok(())
}

pub fn parse() -> Result<()> {
    let program = sum("(let x:int = 1 in if x < 2 then x else (fn y:int => y * x) 3)", 10_000);
    let typing = |system| Contender::derivo("type", system, &program);
    let [own, shipped] = measured([typing(EXTENSION)?, typing("l1")?])?;
    ensure!(own.fact("nodes")? == shipped.fact("nodes")?, "the derivations differ");
    let work = format!("Typing a program of {} kB: an extension of `l1` / `l1`", program.len() / 1000);
    Ratio::new(Time, &own, &shipped).print(&work, AtMost(2.0));
    Ok(())
}
