//! What the checker says of a step.

use crate::syntax::Phrase;
use crate::system::{Capture, Mismatch, RuleId};
use crate::term::{Flaw, Term, Terms};

/// Why a step is wrong. `slot` counts the parts of a judgement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The rule concludes another form of judgement.
    OtherJudgement,
    Conclusion {
        slot: usize,
        mismatch: Mismatch,
    },
    PremiseCount {
        expected: usize,
        found: usize,
    },
    /// The premise `index` of the step should fit `pattern`. With no `part`, it has another form.
    Premise {
        index: usize,
        pattern: Term,
        part: Option<(usize, Mismatch)>,
    },
    /// The side condition at `index` of [`Rule::premises`] fails, perhaps by giving another result.
    Condition {
        index: usize,
        mismatch: Option<Mismatch>,
    },
    /// Something that the rule computes, such as a substitution, is not what the step has.
    Computed {
        expected: Term,
        found: Term,
    },
    /// The step breaks the variable convention.
    Capture(Capture),
    /// The conclusion is no judgement of the language.
    Malformed(Flaw),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Correct,
    /// Nothing is wrong so far, but something waits for an unknown, or could not be decided.
    Waiting,
    Faulty(Fault),
}

#[derive(Clone, Debug)]
pub(crate) struct Checked {
    pub verdict: Verdict,
    /// The case of the rule that fitted, or came nearest.
    pub rule: RuleId,
    /// What its metavariables stood for, by slot.
    pub bindings: Vec<Term>,
    /// The premises that [`Checker::apply`] wrote.
    pub premises: Vec<Term>,
}

/// Why the rule `name` cannot be used with `capture`.
pub(crate) fn describe_capture(name: &str, capture: Capture) -> Phrase {
    let phrase = Phrase::new(format!("{name} opens the binder ")).quoted(capture.name);
    match capture.escapes {
        true => phrase.text(", which would escape its scope in ").quoted(capture.within),
        false => {
            let phrase = phrase.text(", which would capture the ").quoted(capture.name);
            phrase.text(" that is free in ").quoted(capture.within)
        }
    }
}

pub(crate) fn describe_flaw(terms: &Terms, flaw: Flaw) -> Phrase {
    let phrase = Phrase::default();
    match flaw {
        Flaw::Sort(part, sort) => {
            phrase.quoted(part).text(format!(" stands where {} must", terms.signature().sort(sort).noun))
        }
        Flaw::Twice(key, term) => phrase.quoted(key).text(" occurs twice in ").quoted(term),
        Flaw::Substitution(term) => {
            phrase.text("the names and the terms of ").quoted(term).text(" do not pair up")
        }
    }
}
