//! Runs derivo beside SWI-Prolog and PLT Redex, as whole processes, and prints ratios.
//! It needs GNU `time`, `swipl` and `racket`. `docs/speed.md` has the method and the figures.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

const FIB: &str = "let rec fib(n:int):int = if n < 2 then n else fib(n-1) + fib(n-2) in fib";
const GO: &str = "let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go";
const ROUNDS: usize = 3;

#[derive(Clone, Copy)]
struct Cost {
    /// CPU time, user and system.
    seconds: f64,
    megabytes: f64,
}

/// The least cost of one run of `command` over a few rounds, and what it printed.
fn measure(command: &[&str], rounds: usize) -> Result<(Cost, String)> {
    let (mut best, mut printed, mut repeats) =
        (Cost { seconds: f64::MAX, megabytes: f64::MAX }, String::new(), 1);
    let mut done = 0;
    while done < rounds {
        let script = format!("i=0; while [ $i -lt {repeats} ]; do \"$@\" || exit; i=$((i+1)); done");
        let output =
            Command::new("time").args(["-f", "%U %S %M", "sh", "-c", &script, "sh"]).args(command).output();
        let output = output.context("cannot run GNU time")?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{} failed: {errors}", command[0]);
        let figures: Vec<f64> = errors.lines().last().unwrap_or("").split(' ').flat_map(str::parse).collect();
        let [user, system, kilobytes] = figures[..] else { anyhow::bail!("cannot read `{errors}`") };
        // The clock ticks in hundredths of a second, so a quick command is run many times.
        if repeats == 1 && user + system < 0.1 {
            repeats = 40;
            continue;
        }
        best.seconds = best.seconds.min((user + system) / f64::from(repeats));
        best.megabytes = best.megabytes.min(kilobytes / 1024.0);
        printed = String::from_utf8_lossy(&output.stdout).into_owned();
        done += 1;
    }
    Ok((best, printed))
}

fn derivo(command: &str, system: &str, program: &str) -> Result<(Cost, String)> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, program)?;
    let path = file.path().to_string_lossy();
    measure(
        &[env!("CARGO_BIN_EXE_derivo"), command, "-s", system, "-f", "summary", "--limit", "10000000", &path],
        ROUNDS,
    )
}

fn fact<'a>(summary: &'a str, key: &str) -> &'a str {
    summary.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(": ")).unwrap_or("none")
}

fn lets(count: usize) -> String {
    let inner: String =
        (1..=count).map(|index| format!("let x{index}:int = x{} + 1 in ", index - 1)).collect();
    format!("let x0:int = 0 in {inner}x{count}")
}

/// Prints derivo's cost beside the best of `rivals`, which must build as many nodes.
fn compare(work: &str, command: &str, program: &str, rivals: &[Vec<&str>], rounds: usize) -> Result<()> {
    let (ours, summary) = derivo(command, "l1", program)?;
    let mut theirs = Cost { seconds: f64::MAX, megabytes: 0.0 };
    for rival in rivals {
        let (cost, printed) = measure(rival, rounds)?;
        ensure!(
            printed.contains(&format!("nodes={}\n", fact(&summary, "nodes"))),
            "{work}: the derivations differ"
        );
        theirs = if cost.seconds < theirs.seconds { cost } else { theirs };
    }
    let (time, memory) = (theirs.seconds / ours.seconds, theirs.megabytes / ours.megabytes);
    println!(
        "{work:<28} {:8.4} s {:5.0} MB | {:<6} {:8.3} s {:5.0} MB | {time:6.1} times faster, in 1/{memory:.1} of the memory",
        ours.seconds, ours.megabytes, rivals[0][0], theirs.seconds, theirs.megabytes
    );
    Ok(())
}

/// Prints how cost grows for ten times the work, given two programs and a measure of their work.
fn scale(
    work: &str,
    command: &str,
    system: &str,
    programs: [String; 2],
    size: fn(&str, &str) -> f64,
) -> Result<()> {
    let [small, large] = programs
        .map(|program| derivo(command, system, &program).map(|(cost, out)| (cost, size(&program, &out))));
    let ((small, less), (large, more)) = (small?, large?);
    let tenfold = |ratio: f64| 10.0 * ratio * less / more;
    let (time, memory) = (tenfold(large.seconds / small.seconds), tenfold(large.megabytes / small.megabytes));
    println!(
        "{work:<28} {less:.0} to {more:.0}: for ten times the work, {time:.1} times the time and {memory:.1} times the memory"
    );
    Ok(())
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let benches = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches");
    let (prolog, redex) = (benches.join("l1.pl"), folder.path().join("l1.rkt"));
    let (prolog, redex) = (prolog.to_string_lossy(), redex.to_string_lossy());
    for (work, command, program, workload, size) in [
        ("big step of go 200000", "eval", format!("{GO} 200000"), "count", "200000"),
        ("trace of fib 21", "trace", format!("{FIB} 21"), "steps", "21"),
        ("start-up", "type", lets(0), "lets", "0"),
    ] {
        compare(work, command, &program, &[vec!["swipl", "-O", &prolog, workload, size]], ROUNDS)?;
    }
    let (cost, summary) = derivo("eval", "l1", &format!("{FIB} 80"))?;
    println!("{:<28} {:8.4} s for {} nodes", "big step of fib 80", cost.seconds, fact(&summary, "nodes"));
    let nodes = |_: &str, summary: &str| fact(summary, "nodes").parse().unwrap_or(f64::NAN);
    scale("distinct nodes", "eval", "l1", [50_000, 500_000].map(|n| format!("{GO} {n}")), nodes)?;
    let sum = |terms: usize| vec!["12345678"; terms].join(" + ");
    scale("bytes of input", "type", "l1", [sum(150_000), sum(1_500_000)], |program, _| program.len() as f64)?;
    // Three threads that each take n steps have 3n(n+1)^2 edges.
    let threads = |n: usize| ["a", "b", "c"].map(|l| format!("({}{l})", "skip; ".repeat(n))).join(" || ");
    let edges = |program: &str, _: &str| {
        let n = (program.matches("skip").count() / 3) as f64;
        3.0 * n * (n + 1.0).powi(2)
    };
    scale("graph edges", "graph", "verona", [threads(35), threads(76)], edges)?;
    std::fs::copy(benches.join("l1.rkt"), &*redex)?;
    ensure!(
        Command::new("raco").args(["make", &redex]).status().context("cannot run raco")?.success(),
        "raco failed"
    );
    for (work, command, program, workload, size) in [
        ("big step of go 400", "eval", format!("{GO} 400"), "count", "400"),
        ("trace of fib 12", "trace", format!("{FIB} 12"), "steps", "12"),
        ("typing 400 nested lets", "type", lets(400), "lets", "400"),
    ] {
        let cached = vec!["racket", &redex, workload, size];
        compare(work, command, &program, &[[&cached[..], &["nocache"]].concat(), cached], 1)?;
    }
    Ok(())
}
