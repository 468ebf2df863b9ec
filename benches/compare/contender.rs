//! Running commands, and timing them with GNU `time`.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

pub const DERIVO: &str = env!("CARGO_BIN_EXE_derivo");

const ROUNDS: usize = 7;

/// The clock ticks in hundredths of a second, so a quick command is repeated until a round is this long.
const ROUND_SECONDS: f64 = 0.4;

/// What one run costs.
#[derive(Clone, Copy)]
pub struct Cost {
    /// CPU time, user and system.
    pub seconds: f64,
    pub user_seconds: f64,
    pub megabytes: f64,
}

/// A command, and what it has cost in each round.
pub struct Contender {
    command: Vec<String>,
    /// The file that the command reads, which lasts as long as this does.
    _input: Option<NamedTempFile>,
    exit_code: u8,
    runs_per_round: u32,
    pub rounds: Vec<Cost>,
    pub printed: String,
}

impl Contender {
    pub fn new(command: &[&str]) -> Contender {
        let command = command.iter().map(|&word| word.to_owned()).collect();
        let (rounds, printed) = Default::default();
        Contender { command, _input: None, exit_code: 0, runs_per_round: 1, rounds, printed }
    }

    /// `command`, followed by a file that holds `input`.
    pub fn reading(command: &[&str], input: &str) -> Result<Contender> {
        let file = NamedTempFile::new()?;
        std::fs::write(&file, input)?;
        let path = text(file.path());
        Ok(Contender { _input: Some(file), ..Contender::new(&[command, &[&path]].concat()) })
    }

    /// This build of derivo, which prints a summary of what `command` derives for `program`.
    pub fn derivo(command: &str, system: &str, program: &str) -> Result<Contender> {
        Contender::reading(&[DERIVO, command, "-s", system, "-f", "summary", "--limit", "10000000"], program)
    }

    pub fn exiting_with(self, exit_code: u8) -> Contender {
        Contender { exit_code, ..self }
    }

    /// The value of `key` in the summary that it printed.
    pub fn fact(&self, key: &str) -> Result<&str> {
        let value = self.printed.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(": "));
        value.with_context(|| format!("`{}` printed no `{key}`", self.command.join(" ")))
    }

    pub fn least_seconds(&self) -> f64 {
        self.rounds.iter().map(|cost| cost.seconds).fold(f64::MAX, f64::min)
    }

    /// The time of one run, by a short round that does not count.
    pub fn estimate(&mut self) -> Result<f64> {
        self.round(ROUND_SECONDS / 4.0)?;
        Ok(self.rounds.pop().map_or(f64::NAN, |cost| cost.seconds))
    }

    /// For a command that takes minutes.
    pub fn measured_once(mut self) -> Result<Contender> {
        self.round(0.0).map(|()| self)
    }

    /// Runs the command for at least `seconds`, and notes what one run costs.
    fn round(&mut self, seconds: f64) -> Result<()> {
        let (runs, code) = (self.runs_per_round, self.exit_code);
        let script =
            format!("i=0; while [ $i -lt {runs} ]; do \"$@\"; [ $? = {code} ] || exit 1; i=$((i+1)); done");
        let timed = ["-f", "%U %S %M", "sh", "-c", &script, "sh"];
        let output = Command::new("time").args(timed).args(&self.command).output();
        let output = output.context("cannot run GNU time")?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "`{}` failed: {errors}", self.command.join(" "));
        let figures: Vec<f64> = errors.lines().last().unwrap_or("").split(' ').flat_map(str::parse).collect();
        let [user, system, kilobytes] = figures[..] else { bail!("cannot read `{errors}`") };
        if user + system < seconds {
            self.runs_per_round *= 2;
            return self.round(seconds);
        }
        let runs = f64::from(runs);
        let (seconds, user_seconds) = ((user + system) / runs, user / runs);
        self.rounds.push(Cost { seconds, user_seconds, megabytes: kilobytes / 1024.0 });
        self.printed = String::from_utf8_lossy(&output.stdout).into_owned();
        Ok(())
    }
}

/// They take turns, so that a slow spell of the machine falls on all of them.
pub fn measured<const N: usize>(mut contenders: [Contender; N]) -> Result<[Contender; N]> {
    for _ in 0..ROUNDS {
        contenders.iter_mut().try_for_each(|contender| contender.round(ROUND_SECONDS))?;
    }
    Ok(contenders)
}

/// What `command` prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

pub fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
