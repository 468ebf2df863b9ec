//! A theorem as it is worked out for the view, and how its cases differ from those of earlier rules.

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use crate::practice::CancelToken;
use crate::system::System;
use crate::theory::theorem::{Case, Claim, Said, Theorem};

/// What each case says, by its name.
pub(super) type Texts = Arc<FxHashMap<String, String>>;

pub(super) struct Proved {
    pub theorem: Arc<Theorem>,
    texts: Texts,
    /// Those of the rules with which the view was opened.
    pub first: Texts,
}

fn text(theorem: &Theorem, case: &Case) -> String {
    let mut text = format!("{} {}", theorem.claim.name(), case.name);
    for passage in theorem.passages(case) {
        match passage.said {
            Said::Text(words) => text += &case.forest.printer().phrase(&words),
            Said::Goal(words, goal) => {
                let (forest, printer) = (&goal.forest, goal.forest.printer());
                text += &printer.phrase(&words);
                for node in forest.distinct(goal.root.as_slice()) {
                    text += forest.rule_name(node).unwrap_or_default();
                    text += &printer.text(forest.judgement(node));
                }
            }
        }
    }
    text
}

fn texts(theorem: &Theorem) -> Texts {
    Arc::new(theorem.cases.iter().map(|case| (case.name.clone(), text(theorem, case))).collect())
}

impl Proved {
    /// `first` is the system with which the view was opened, and its texts if they are known.
    pub fn of(
        system: Arc<System>,
        claim: Claim,
        first: (Arc<System>, Option<Texts>),
        seed: u64,
        cancel_token: &CancelToken,
    ) -> Result<Proved> {
        let on_progress = |done: usize| {
            // The token supplies the message for a cancelled proof.
            let _ = cancel_token.watch.report(done as u64);
            Ok(cancel_token.check()?)
        };
        let mut theorem = Theorem::prove(system.clone(), claim, on_progress)?;
        theorem.test(seed, |_| Ok(cancel_token.check()?))?;
        let own = texts(&theorem);
        let first = match first {
            (_, Some(known)) => known,
            (first, None) if Arc::ptr_eq(&first, &system) => own.clone(),
            (first, None) => {
                Theorem::prove(first, claim, on_progress).map(|it| texts(&it)).unwrap_or_default()
            }
        };
        cancel_token.check()?;
        Ok(Proved { theorem: Arc::new(theorem), texts: own, first })
    }

    /// Tells `case` from every other, and from what it was under other rules.
    pub fn identity(&self, case: &Case) -> &str {
        self.texts.get(&case.name).map_or("", String::as_str)
    }

    pub fn change(&self, case: &Case) -> Option<&'static str> {
        match self.first.get(&case.name) {
            None => Some("new"),
            Some(text) => (text != self.identity(case)).then_some("changed"),
        }
    }
}
