//! What `derivo test` prints.

use std::io::Write;

use anyhow::Result;
use serde_json::json;

use crate::export::{Marks, Sheet};
use crate::theory::generate::theorems::{Outcome, Report};

impl Outcome {
    fn status(&self) -> &'static str {
        match (self.untested, self.passed, self.failed) {
            (Some(_), ..) | (_, 0, 0) => "not tested",
            (.., 0) => "no counterexample found",
            _ => "fails",
        }
    }

    fn line(&self, noun: &str) -> String {
        let undecided = match self.undecided {
            0 => String::new(),
            count => format!("; {count} more were undecided"),
        };
        let detail = match (self.untested, self.passed, self.failed) {
            (Some(reason), ..) => format!(", as {reason}"),
            (_, 0, 0) => format!(", as it could be decided for no {noun}"),
            (_, passed, 0) => format!(" in {passed} {noun}s{undecided}"),
            (_, passed, failed) => {
                format!(" on {failed} of the first {} {noun}s", passed + failed + self.undecided)
            }
        };
        format!("{}: {}{detail}", self.property.name(), self.status())
    }
}

impl Report {
    pub(super) fn found_counterexample(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.failed > 0)
    }

    /// A name is unique within its judgement only, so the judgement is given where that matters.
    fn unexercised_names(&self) -> Vec<String> {
        let system = &self.system;
        let name = |&id| {
            let rule = system.rule(id);
            let is_shared = |other: &crate::system::Rule| {
                other.name == rule.name && system.rule(other.shown).judgement != rule.judgement
            };
            match system.rules.iter().any(is_shared) {
                true => format!("{} ({})", rule.name, system.judgements[rule.judgement].name),
                false => rule.name.to_string(),
            }
        };
        self.unexercised.iter().map(name).collect()
    }

    /// Each counterexample with its derivations, and then the verdicts, where a terminal leaves them in view.
    pub(super) fn add_to(&mut self, sheet: &mut Sheet) -> Result<()> {
        let noun = self.noun;
        for outcome in &mut self.outcomes {
            let Some(found) = &mut outcome.counterexample else { continue };
            sheet.heading(&format!("A counterexample to {}", outcome.property.name()));
            let store = found.program.store.iter().map(|store| format!("\nwith the store {store}"));
            sheet.code(&format!("{}{}", found.program.text, String::from_iter(store)));
            sheet.paragraph(&format!("Here {}.", found.reason));
            for exhibit in &mut found.exhibits {
                sheet.paragraph(&format!("{}:", exhibit.title));
                sheet.tree(&mut exhibit.forest, exhibit.root, &Marks::default())?;
            }
        }
        sheet.heading(&format!(
            "Tried {} {noun}s of {}, with seed {}",
            self.programs, self.system.name, self.seed
        ));
        sheet.code(&self.outcomes.iter().map(|outcome| outcome.line(noun)).collect::<Vec<_>>().join("\n"));
        sheet.paragraph(&match self.unexercised_names() {
            names if names.is_empty() => "Rules never exercised: none.".into(),
            names => format!("Rules never exercised: {}.", names.join(", ")),
        });
        sheet.paragraph(&format!(
            "This is a search, not a proof: a property can fail on a {noun} that was not tried."
        ));
        Ok(())
    }

    pub(super) fn write_summary(&self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "programs: {}", self.programs)?;
        for outcome in &self.outcomes {
            let name = outcome.property.name();
            writeln!(out, "{name}: {}", outcome.status())?;
            if let Some(found) = &outcome.counterexample {
                writeln!(out, "{name} counterexample: {}", found.program.text)?;
                found.program.store.iter().try_for_each(|store| writeln!(out, "{name} store: {store}"))?;
            }
        }
        Ok(self.unexercised_names().iter().try_for_each(|name| writeln!(out, "unexercised: {name}"))?)
    }

    pub(super) fn write_json(&self, out: &mut dyn Write) -> Result<()> {
        let property = |outcome: &Outcome| {
            let found = outcome.counterexample.as_ref();
            json!({
                "property": outcome.property.name(),
                "status": outcome.status(),
                "passed": outcome.passed,
                "failed": outcome.failed,
                "undecided": outcome.undecided,
                "counterexample": found.map(|found| {
                    json!({"program": found.program.text, "store": found.program.store, "reason": found.reason})
                }),
            })
        };
        let report = json!({
            "version": 1,
            "system": self.system.name,
            "seed": self.seed,
            "programs": self.programs,
            "properties": self.outcomes.iter().map(property).collect::<Vec<_>>(),
            "unexercised": self.unexercised_names(),
        });
        Ok(writeln!(out, "{report:#}")?)
    }
}
