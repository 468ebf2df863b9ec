//! `theorem`.

use anyhow::{Context, Result, anyhow};
use clap::Args;

use super::arguments::Options;
use super::{input, output};
use crate::export::Subject;
use crate::theory::theorem::{Claim, Theorem};
use crate::tui::{self, Document, Outcome, Theorems};

#[derive(Args, Debug)]
pub(super) struct Command {
    /// In a terminal it may be left out, as the view has all three
    #[arg(value_name = "THEOREM")]
    claim: Option<Claim>,
    /// Write out only the cases of these rules, with commas between
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    rule: Vec<String>,
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    let system = input::system(None, options)?;
    let picked = input::rules(&system, &command.rule)?;
    if options.format.is_none() && options.output.is_none() && tui::is_interactive() {
        let selected = picked.first().map(|&id| system.rule(id).name.to_string());
        return view(Document::of_rules(system), command.claim, selected, options);
    }
    let claim = command.claim.context("name the theorem: `progress`, `preservation` or `determinism`")?;
    let mut theorem = Theorem::prove(system, claim, |_| Ok(()))?;
    theorem.test(options.seed.unwrap_or(0), |_| Ok(()))?;
    output::write(Subject::Theorem(&theorem, &picked), options)?;
    Ok(u8::from(!theorem.is_closed()))
}

/// The exit code is the verdict on `claim` when the view is left, or 3 if there is none yet.
fn view(document: Document, claim: Option<Claim>, selected: Option<String>, options: &Options) -> Result<u8> {
    let (outcome, seed) = (Outcome::default(), options.seed.unwrap_or(0));
    tui::run(
        Box::new(Theorems::new(document, claim, selected, seed, outcome.clone())),
        output::theme(options),
    )?;
    match claim.map(|_| outcome.lock().ok().and_then(|mut known| known.take())) {
        None => Ok(0),
        Some(None) => Ok(3),
        Some(Some(verdict)) => verdict.map(|is_closed| u8::from(!is_closed)).map_err(|why| anyhow!(why)),
    }
}
