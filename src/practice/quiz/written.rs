//! Questions whose answer is one typed line.

use std::sync::Arc;

use super::Mark;
use crate::proof::Forest;
use crate::syntax::{Phrase, Reader, Scope, Source};
use crate::term::{Sort, Term};

/// Marks an answer, or says why it cannot be read. It gets the exercise's forest.
pub(crate) type Judge = Arc<dyn Fn(&mut Forest, &str) -> Result<Mark, String> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Written {
    /// What to do, in words that suit both the screen and paper.
    pub task: String,
    /// What it is about, a line each.
    pub statement: Vec<Phrase>,
    /// How to write the answer.
    pub advice: String,
    /// The right answer, in a sentence.
    pub answer: Phrase,
    /// How it is worked out, a line each.
    pub working: Vec<Phrase>,
    /// The exercise's solution is a run in small steps, rather than derivations that stand alone.
    pub is_trace: bool,
    pub judge: Judge,
}

impl Mark {
    /// All or nothing, and about no rule.
    pub fn of(is_right: bool, remark: impl Into<String>) -> Mark {
        Mark { score: if is_right { 100 } else { 0 }, remark: remark.into(), ..Mark::default() }
    }
}

/// The term of `sort` that a student has typed, or why it cannot be read.
pub(super) fn read_term(forest: &mut Forest, text: &str, sort: Sort) -> Result<Term, String> {
    let (source, system) = (Source::new("<answer>", text), forest.system.clone());
    let mut reader =
        Reader { syntax: &system.syntax, terms: &mut forest.terms, scope: &mut Scope::default() };
    let term = reader.term(&source, source.whole(), sort).map_err(|error| error.message)?.term;
    forest
        .terms
        .is_ground(term)
        .then_some(term)
        .ok_or_else(|| "write it out in full, with no unknowns".into())
}
