//! Deriving one goal from start to finish: search, inference, checking, and explaining a failure.

use rustc_hash::FxHashSet;

use super::explain::{explain, mentioned};
use super::infer::apply_defaults;
use super::miss::Misses;
use super::table::Outcome;
use super::{Explanation, Limit, Search, name_unknowns};
use crate::proof::{By, Checker, Forest, NodeId};
use crate::syntax::Phrase;
use crate::term::{Fit, Term};

#[derive(Clone, Debug)]
pub(crate) enum Derived {
    Proof(NodeId),
    /// A partial derivation, and why it goes no further.
    Failure(NodeId, Box<Explanation>),
}

impl Search {
    /// Derives the judgement `goal`, solving its unknowns. What stays open takes its sort's default.
    pub fn derive(&mut self, forest: &mut Forest, goal: Term) -> Result<Derived, Limit> {
        let judgement = forest.system.judgement_of(forest.terms.head(goal)).unwrap_or(0);
        self.derive_as(forest, judgement, goal)
    }

    /// As [`Search::derive`], but quick to fail, and leaving open what the goal does not determine.
    /// The unknowns that it solves stay solved.
    pub fn find(&mut self, forest: &mut Forest, goal: Term) -> Result<Option<NodeId>, Limit> {
        let (mark, judgement) =
            (forest.terms.mark(), forest.system.judgement_of(forest.terms.head(goal)).unwrap_or(0));
        let answers = self.answers_for(forest, judgement, goal)?;
        let found = answers.into_iter().find(|&node| fits(forest, goal, node));
        let found = found.filter(|_| self.settle(forest).is_ok());
        if found.is_none() {
            forest.terms.undo(mark);
        }
        Ok(found.map(|node| forest.resolved(node)))
    }

    /// With every output given, a judgement that is shown as this one and has no outputs is asked first.
    fn answers_for(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<Vec<NodeId>, Limit> {
        self.pending.clear();
        self.later.clear();
        let (system, goal) = (forest.system.clone(), forest.terms.resolve(goal));
        let checks = system
            .judgements
            .iter()
            .position(|form| form.shown_as == Some(judgement) && form.outputs.is_empty());
        let is_given = forest.terms.is_ground(goal) && !system.judgements[judgement].outputs.is_empty();
        let checked = checks.filter(|_| is_given).map(|checks| self.all(forest, checks, goal)).transpose()?;
        checked.filter(|nodes| !nodes.is_empty()).map_or_else(|| self.all(forest, judgement, goal), Ok)
    }

    fn derive_as(&mut self, forest: &mut Forest, judgement: usize, goal: Term) -> Result<Derived, Limit> {
        let mark = forest.terms.mark();
        let answers = self.answers_for(forest, judgement, goal)?;
        let Some(&first) = answers.first() else {
            forest.terms.undo(mark);
            return self.explain_failure(forest, judgement, goal);
        };
        let Some(root) = answers.into_iter().find(|&node| fits(forest, goal, node)) else {
            let first = forest.resolved(first);
            let headline =
                Phrase::new("the rules give ").quoted(forest.judgement(first)).text(", not ").quoted(goal);
            let root = forest.restated(first, goal, forest.rule(first).map_or(By::Failed, By::Partial));
            return Ok(failure(forest, root, Explanation { headline, ..Explanation::default() }));
        };
        let was_inferred = forest.has_unknown(root);
        if let Err((node, miss)) = self.settle(forest) {
            let path = node.and_then(|node| forest.path_to(root, node)).unwrap_or_default();
            let root = break_at(forest, root, &path);
            let mut misses = Misses::default();
            misses.at.extend(forest.at(root, &path).map(|node| (node, vec![*miss])));
            return Ok(failure(forest, root, explain(forest, root, &misses)));
        }
        if was_inferred {
            apply_defaults(forest, root);
        }
        let root = forest.resolved(root);
        name_unknowns(forest, &forest.unknowns(root));
        // Plain search applies the very rules that the checker knows. Inference and shortcuts do more.
        let doubtful = was_inferred || self.used_shortcut;
        let fault = doubtful.then(|| Checker { forest, decide: self }.first_fault(&[root])).flatten();
        let Some(node) = fault else { return Ok(Derived::Proof(root)) };
        let name = forest.rule_name(node).unwrap_or("its rule");
        let headline =
            Phrase::new(format!("search could not show that {name} gives ")).quoted(forest.judgement(node));
        let path = forest.path_to(root, node).unwrap_or_default();
        let root = break_at(forest, root, &path);
        Ok(failure(forest, root, Explanation { path, headline, ..Explanation::default() }))
    }

    /// The partial derivation of a goal that has none.
    pub(super) fn explain_failure(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<Derived, Limit> {
        (self.misses, self.applications) = (Some(Misses::default()), 0);
        let outcome = self.solve(forest, judgement, goal);
        let misses = self.misses.take().unwrap_or_default();
        // What was remembered while explaining means nothing afterwards.
        self.table.forget(|outcome| matches!(outcome, Outcome::Failed(_)));
        let found = match outcome? {
            Outcome::Failed(root) => root,
            _ => forest.add(goal, By::Failed, &[]),
        };
        let mut explanation = explain(forest, found, &misses);
        let form = &forest.system.judgements[judgement];
        let guesses = form.inputs.iter().any(|&slot| forest.terms.has_unknown(forest.terms.arg(goal, slot)));
        let rules = forest.system.rules.iter().filter(|rule| rule.judgement == judgement);
        if let Some(note) = rules.filter_map(|rule| rule.note.as_ref()).next() {
            let detail = format!(
                "a derivation by hand may exist: see {}, where {}",
                note.place(),
                note.message.trim_end_matches(" here")
            );
            explanation.details.push(Phrase::new(detail));
        } else if form.incomplete || guesses {
            explanation
                .details
                .push(Phrase::new("no derivation was found, but search can miss one for a goal like this"));
        }
        let is_root = forest.terms.head(forest.judgement(found)) == forest.terms.head(goal);
        let root = if is_root { forest.restated(found, goal, forest.by(found)) } else { found };
        Ok(failure(forest, root, explanation))
    }
}

fn fits(forest: &mut Forest, goal: Term, node: NodeId) -> bool {
    let mark = forest.terms.mark();
    let fits = forest.terms.unify(goal, forest.judgement(node)) == Fit::Yes;
    if !fits {
        forest.terms.undo(mark);
    }
    fits
}

/// `root` with the nodes along `path` marked as not derived after all.
fn break_at(forest: &mut Forest, root: NodeId, path: &[usize]) -> NodeId {
    let partial = |by: By| if let By::Rule(rule) = by { By::Partial(rule) } else { by };
    let root = forest.resolved(root);
    let node = forest.at(root, path).unwrap_or(root);
    let broken = forest.restated(node, forest.judgement(node), partial(forest.by(node)));
    forest.replaced(root, path, broken, partial)
}

fn failure(forest: &mut Forest, root: NodeId, explanation: Explanation) -> Derived {
    let mut unknowns = forest.terms.unknowns_in(&mentioned(&explanation));
    let mentioned = FxHashSet::from_iter(unknowns.clone());
    unknowns.extend(forest.unknowns(root).into_iter().filter(|unknown| !mentioned.contains(unknown)));
    name_unknowns(forest, &unknowns);
    Derived::Failure(root, explanation.into())
}
