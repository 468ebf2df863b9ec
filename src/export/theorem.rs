//! The proof of a theorem as a document: its statement, its lemmas, its cases and how far it has got.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::data::{Facts, array};
use super::{Marks, Sheet};
use crate::layout::{Legend, Line, Span};
use crate::proof::Forest;
use crate::syntax::{Fragment, Phrase};
use crate::system::RuleId;
use crate::theory::theorem::{Case, Goal, LemmaTest, Passage, Said, Theorem};

/// How many spaces set a displayed judgement in.
const INDENT: usize = 4;

pub(super) fn facts(theorem: &Theorem) -> Facts {
    let open = Vec::from_iter(theorem.cases.iter().filter(|case| !case.is_closed()));
    let mut facts = vec![
        ("status", if theorem.is_closed() { "closed" } else { "open" }.into()),
        ("cases", theorem.cases.len().to_string()),
        ("closed", (theorem.cases.len() - open.len()).to_string()),
    ];
    for case in open {
        facts.push(("open", case.name.clone()));
        facts.extend(case.counterexample.iter().map(|found| ("counterexample", found.program.text.clone())));
    }
    facts.extend(theorem.lemmas.iter().map(|test| ("assumes", test.lemma.name().into())));
    let failed = theorem.lemmas.iter().filter(|test| test.failure.is_some());
    facts.extend(failed.map(|test| ("fails", test.lemma.name().into())));
    facts
}

fn goal_as_json(goal: &Goal) -> Value {
    let (forest, printer) = (&goal.forest, goal.forest.printer());
    let nodes = forest.distinct(goal.root.filter(|_| goal.failure.is_none()).as_slice());
    let node = |&node| {
        let premises =
            forest.premises(node).iter().map(|premise| nodes.partition_point(|other| other < premise));
        json!({"rule": forest.rule_name(node), "conclusion": printer.text(forest.judgement(node)), "premises": Value::from_iter(premises)})
    };
    json!({"goal": printer.text(goal.judgement), "closed": goal.failure.is_none(), "derivation": Value::from_iter(nodes.iter().map(node))})
}

pub(super) fn write_json(theorem: &Theorem, out: &mut dyn Write) -> Result<()> {
    let (forest, [statement, _]) = theorem.statement();
    let statement = forest.printer().phrase(&statement);
    write!(out, ",\"theorem\":{},\"statement\":{}", json!(theorem.claim.name()), json!(statement))?;
    array("open", theorem.cases.iter().filter(|case| !case.is_closed()).map(|case| json!(case.name)), out)?;
    let lemma =
        |test: &LemmaTest| json!({"name": test.lemma.name(), "passed": test.passed, "failure": test.failure});
    array("assumes", theorem.lemmas.iter().map(lemma), out)?;
    let case = |case: &Case| {
        let passage = |Passage { place, said, .. }| match said {
            Said::Text(text) => json!({"branch": place, "text": case.forest.printer().phrase(&text)}),
            Said::Goal(text, goal) => {
                let mut object = goal_as_json(goal);
                (object["branch"], object["text"]) =
                    (json!(place), json!(goal.forest.printer().phrase(&text)));
                object
            }
        };
        let (proof, found) =
            (Value::from_iter(theorem.passages(case).into_iter().map(passage)), case.counterexample.as_ref());
        let found = found.map(|found| json!({"program": found.program.text, "reason": found.reason}));
        json!({"name": case.name, "closed": case.is_closed(), "proof": proof, "counterexample": found})
    };
    array("proof", theorem.cases.iter().map(case), out)
}

impl Sheet {
    /// With rules `picked`, only their cases are written out.
    pub(super) fn theorem(&mut self, theorem: &Theorem, picked: &[RuleId]) -> Result<()> {
        let (name, system) = (theorem.claim.name(), theorem.system());
        self.heading(&format!("{}{} for {}", name[..1].to_uppercase(), &name[1..], system.name));
        let (forest, [statement, method]) = theorem.statement();
        self.sentences(&forest, Phrase::new("Theorem. ").then(statement));
        for test in &theorem.lemmas {
            let (forest, statement) = theorem.lemma_statement(test.lemma);
            self.sentences(
                &forest,
                Phrase::new(format!("Lemma ({}). ", test.lemma.name()))
                    .then(statement)
                    .text(format!(" {}", test.outcome())),
            );
        }
        self.sentences(&forest, method);
        let is_picked = |case: &&Case| {
            let is_own =
                |&id: &RuleId| case.rules.iter().any(|&own| system.rule(own).name == system.rule(id).name);
            picked.is_empty() || picked.iter().any(is_own)
        };
        theorem.cases.iter().filter(is_picked).try_for_each(|case| self.case(theorem, case))?;
        self.heading("Result");
        self.paragraph(&theorem.verdict());
        Ok(())
    }

    pub fn case(&mut self, theorem: &Theorem, case: &Case) -> Result<()> {
        let kind = if case.rules.is_empty() { "Lemma:" } else { "Case" };
        self.heading(&format!("{kind} {}{}", case.name, if case.is_closed() { "" } else { " (open)" }));
        let (mut paragraph, mut displayed) = (Line::new(), Vec::new());
        for Passage { place, is_first, is_displayed, said } in theorem.written(case, true) {
            if (is_first || is_displayed) && !paragraph.is_empty() {
                self.text(&std::mem::take(&mut paragraph));
            }
            if !is_displayed {
                self.table(std::mem::take(&mut displayed));
            }
            let number = Vec::from_iter(place.iter().map(usize::to_string)).join(".");
            let label = Phrase::new(if is_first && !place.is_empty() {
                format!("({number}) ")
            } else {
                String::new()
            });
            match said {
                Said::Text(text) if is_displayed => {
                    displayed.push((vec![Span::space(); INDENT], self.line(&case.forest, text)))
                }
                Said::Text(text) => paragraph = self.line(&case.forest, label.then(text)),
                Said::Goal(text, goal) => {
                    // The sentence that leads to a derivation ends the paragraph before it.
                    paragraph.extend((!paragraph.is_empty()).then(Span::space));
                    paragraph.extend(self.line(&goal.forest, label.then(text)));
                    self.text(&std::mem::take(&mut paragraph));
                    if let Some(root) =
                        goal.root.filter(|&root| goal.failure.is_none() || goal.forest.rule(root).is_some())
                    {
                        self.tree(&mut goal.forest.clone(), root, &Marks::default())?;
                    }
                }
            }
        }
        self.table(displayed);
        if !paragraph.is_empty() {
            self.text(&paragraph);
        }
        if let Some(found) = &case.counterexample {
            self.paragraph("This program goes wrong:");
            self.code(&found.program.text);
            self.paragraph(&format!("Here {}.", found.reason));
        }
        Ok(())
    }

    fn sentences(&mut self, forest: &Forest, phrase: Phrase) {
        self.text(&self.line(forest, phrase));
    }

    /// On paper, the font sets a term off from its sentence, so it needs no quotation marks.
    fn line(&self, forest: &Forest, mut phrase: Phrase) -> Line {
        let is_term = Vec::from_iter(phrase.0.iter().map(|it| !matches!(it, Fragment::Text(_))));
        for (at, fragment) in phrase.0.iter_mut().enumerate().filter(|_| !self.format.is_text()) {
            let Fragment::Text(text) = fragment else { continue };
            if is_term.get(at + 1) == Some(&true) && text.ends_with('`') {
                text.pop();
            }
            if at > 0 && is_term[at - 1] && text.starts_with('`') {
                text.remove(0);
            }
        }
        phrase.0.retain(|fragment| *fragment != Fragment::Text(String::new()));
        let mut line = Legend::new(forest, None, !self.options.ascii).line(&phrase);
        // A line is better broken between words than within a term.
        line.iter_mut().for_each(|span| span.depth += 1);
        line
    }
}
