//! Runs derivo beside SWI-Prolog and PLT Redex, as whole processes, and prints ratios.
//! It needs GNU `time`, `swipl` and `racket`. `docs/speed.md` has the method and the figures.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

const FIB: &str = "let rec fib(n:int):int = if n < 2 then n else fib(n-1) + fib(n-2) in fib";
const GO: &str = "let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go";
const ROUNDS: usize = 7;

/// A command, and the least that one run of it has cost so far.
struct Contender {
    command: Vec<String>,
    /// The file that the command reads, which lasts as long as this does.
    _program: Option<NamedTempFile>,
    runs_per_round: u32,
    /// CPU time, user and system.
    seconds: f64,
    megabytes: f64,
    printed: String,
}

impl Contender {
    fn new(command: &[&str]) -> Contender {
        let command = command.iter().map(|&word| word.to_owned()).collect();
        let (seconds, megabytes) = (f64::MAX, f64::MAX);
        Contender { command, _program: None, runs_per_round: 1, seconds, megabytes, printed: String::new() }
    }

    fn derivo(command: &str, system: &str, program: &str) -> Result<Contender> {
        let file = NamedTempFile::new()?;
        std::fs::write(&file, program)?;
        let (binary, path) = (env!("CARGO_BIN_EXE_derivo"), file.path().to_string_lossy().into_owned());
        let command = [binary, command, "-s", system, "-f", "summary", "--limit", "10000000", &path];
        Ok(Contender { _program: Some(file), ..Contender::new(&command) })
    }

    fn round(&mut self) -> Result<()> {
        let runs = self.runs_per_round;
        let script = format!("i=0; while [ $i -lt {runs} ]; do \"$@\" || exit; i=$((i+1)); done");
        let output = Command::new("time")
            .args(["-f", "%U %S %M", "sh", "-c", &script, "sh"])
            .args(&self.command)
            .output();
        let output = output.context("cannot run GNU time")?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{} failed: {errors}", self.command[0]);
        let figures: Vec<f64> = errors.lines().last().unwrap_or("").split(' ').flat_map(str::parse).collect();
        let [user, system, kilobytes] = figures[..] else { bail!("cannot read `{errors}`") };
        // The clock ticks in hundredths of a second, so a quick command is run many times.
        if user + system < 0.4 {
            self.runs_per_round *= 2;
            return self.round();
        }
        self.seconds = self.seconds.min((user + system) / f64::from(runs));
        self.megabytes = self.megabytes.min(kilobytes / 1024.0);
        self.printed = String::from_utf8_lossy(&output.stdout).into_owned();
        Ok(())
    }
}

/// They take turns, so that a slow spell of the machine falls on all of them.
fn measure(contenders: &mut [Contender]) -> Result<()> {
    (0..ROUNDS).try_for_each(|_| contenders.iter_mut().try_for_each(Contender::round))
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
fn compare(work: &str, command: &str, program: &str, rivals: &[Vec<&str>]) -> Result<()> {
    let mut all = vec![Contender::derivo(command, "l1", program)?];
    all.extend(rivals.iter().map(|rival| Contender::new(rival)));
    measure(&mut all)?;
    let (ours, rivals) = (&all[0], &all[1..]);
    let nodes = format!("nodes={}\n", fact(&ours.printed, "nodes"));
    ensure!(rivals.iter().all(|rival| rival.printed.contains(&nodes)), "{work}: the derivations differ");
    let theirs = rivals.iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).context("no rival")?;
    let (time, memory) = (theirs.seconds / ours.seconds, theirs.megabytes / ours.megabytes);
    println!(
        "{work:<28} {:8.4} s {:5.0} MB | {:<6} {:8.3} s {:5.0} MB | {time:6.1} times faster, in 1/{memory:.2} of the memory",
        ours.seconds, ours.megabytes, theirs.command[0], theirs.seconds, theirs.megabytes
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
    let [small, large] = programs.each_ref().map(|program| Contender::derivo(command, system, program));
    let mut both = [small?, large?];
    measure(&mut both)?;
    let [small, large] = both;
    let (less, more) = (size(&programs[0], &small.printed), size(&programs[1], &large.printed));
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
        compare(work, command, &program, &[vec!["swipl", "-O", &prolog, workload, size]])?;
    }
    let mut shared = [Contender::derivo("eval", "l1", &format!("{FIB} 80"))?];
    measure(&mut shared)?;
    let [Contender { seconds, printed, .. }] = shared;
    println!("{:<28} {seconds:8.4} s for {} nodes", "big step of fib 80", fact(&printed, "nodes"));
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
        compare(work, command, &program, &[[&cached[..], &["nocache"]].concat(), cached])?;
    }
    Ok(())
}
