//! Noting near misses. A search that fails is run again with this switched on, to keep the rules that came
//! closest and the partial derivation. Successful searches pay nothing for it.

use super::Search;
use super::miss::{Miss, Need, RuleFailure, Why};
use crate::proof::{By, Forest, NodeId, describe_capture, describe_flaw};
use crate::syntax::Phrase;
use crate::system::{Candidate, Condition, Mismatch, Premise, System, Test, Usage};
use crate::term::Term;

impl Search {
    fn need(&mut self, system: &System, forest: &mut Forest, pattern: Term) -> Need {
        let shown = self.matcher(forest, system.rule(self.top.rule)).show(pattern);
        Need(shown, forest.terms.as_meta(shown).map(|meta| meta.sort))
    }

    fn detail(&mut self, system: &System, forest: &mut Forest, mismatch: Mismatch) -> (Need, Term) {
        (self.need(system, forest, mismatch.pattern), forest.terms.resolve(mismatch.found))
    }

    pub(super) fn note_miss(&mut self, system: &System, forest: &mut Forest, failure: RuleFailure) {
        let frame = &self.top;
        let (id, index) = (frame.rule, usize::from(frame.premise));
        let (rule, form) = (system.rule(id), &system.judgements[usize::from(frame.judgement)]);
        let mut premises = self.nodes[frame.nodes as usize..].to_vec();
        let goal = self.stack[frame.terms as usize..self.stack.len() - rule.metas.all.len()].to_vec();
        // That a rule for exceptions met no exception is never the news.
        let is_for_exceptions = |forest: &Forest, mismatch: &Mismatch| {
            forest.terms.as_meta(mismatch.pattern).is_some_and(|meta| system.is_exception(meta.sort))
        };
        let is_node = rule.premises.get(index).is_some_and(|premise| premise.is_node(system));
        let mut closeness = 2 + 2 * index;
        let why = match failure {
            RuleFailure::None => return,
            RuleFailure::Computed { expected, found } => {
                Why::computed(&rule.name, forest.terms.resolve(expected), forest.terms.resolve(found))
            }
            RuleFailure::Capture(capture) => Why::Conclusion(
                describe_capture(&rule.name, capture)
                    .text("; rules that mean this need `option no-renaming`"),
            ),
            RuleFailure::Flaw(flaw) => Why::Conclusion(
                Phrase::new(format!("{} would give what is no term: ", rule.name))
                    .then(describe_flaw(&forest.terms, flaw)),
            ),
            // A rule for search that only steps aside for a shorter derivation.
            RuleFailure::Condition(_)
                if rule.usage == Usage::Search
                    && matches!(
                        &rule.premises[index],
                        Premise::Condition(Condition { test: Test::Unequal(..), .. })
                    ) =>
            {
                return;
            }
            RuleFailure::Shape(mismatch) | RuleFailure::Output { mismatch, .. }
                if is_for_exceptions(forest, &mismatch) =>
            {
                return;
            }
            RuleFailure::Shape(mismatch) => {
                let (terms, subject) = (&forest.terms, goal[form.subject]);
                let may_match = terms.has_unknown(subject)
                    || Candidate::new(id, rule).may_match(terms, terms.args(subject));
                closeness = usize::from(rule.guard.is_some() && may_match);
                let (part, found) = self.detail(system, forest, mismatch);
                Why::Shape { part, found }
            }
            RuleFailure::Underivable(Some(node)) if is_node => {
                let finals = &forest.form(forest.judgement(node)).finals;
                if finals.iter().any(|&sort| forest.terms.is_of(forest.subject(node), sort)) {
                    return;
                }
                // A rule that only hands its subject on, as subsumption does, has got no further.
                closeness += usize::from(forest.subject(node) != goal[form.subject]);
                premises.push(node);
                Why::Premise
            }
            RuleFailure::Output { node, slot, mismatch } if is_node => {
                let Premise::Derive { pattern, .. } = rule.premises[index] else { return };
                premises.push(node);
                let needed = self.need(system, forest, forest.terms.arg(pattern, slot));
                let found = forest.terms.resolve(forest.terms.arg(forest.judgement(node), slot));
                Why::Output { slot, needed, found, detail: self.detail(system, forest, mismatch) }
            }
            RuleFailure::Underivable(_) | RuleFailure::Output { .. } | RuleFailure::Condition(_) => {
                let plain = match &rule.premises[index] {
                    Premise::Condition(condition) => {
                        self.matcher(forest, rule).failure_in_words(condition, &rule.name)
                    }
                    &Premise::Derive { pattern, repeated: true, .. } => {
                        self.matcher(forest, rule).uneven(pattern, &rule.name)
                    }
                    _ => None,
                };
                let written = match &rule.premises[index] {
                    Premise::Derive { pattern, .. } => Phrase::default().term(*pattern),
                    other => other.phrase(system).unwrap_or_default(),
                };
                let computed = match failure {
                    RuleFailure::Condition(Some(mismatch)) | RuleFailure::Output { mismatch, .. } => {
                        Some(self.detail(system, forest, mismatch))
                    }
                    _ => None,
                };
                Why::Condition {
                    phrase: written.clone().map(|term| self.matcher(forest, rule).show(term)),
                    written,
                    computed,
                    plain,
                }
            }
        };
        // The unknowns solved so far are about to be forgotten. A failed premise has kept its own.
        let derived = premises.len() - usize::from(why == Why::Premise);
        premises[..derived].iter_mut().for_each(|node| *node = forest.resolved(*node));
        let goal = goal.into_iter().map(|term| forest.terms.resolve(term)).collect();
        let explanation = rule.explains.clone().filter(|_| !matches!(why, Why::Shape { .. }));
        let explanation = explanation.map(|phrase| phrase.map(|term| self.matcher(forest, rule).show(term)));
        let depth = self.frames.len();
        if let Some(misses) = &mut self.misses {
            misses.open.push((depth, Miss { rule: id, why, premises, explanation, goal, closeness }));
        }
    }

    /// The node for the goal on top, whose rules have all failed.
    pub(super) fn partial_derivation(&mut self, system: &System, forest: &mut Forest) -> NodeId {
        let (depth, frame) = (self.frames.len(), &self.top);
        let form = &system.judgements[usize::from(frame.judgement)];
        let mut args = self.stack[frame.terms as usize..].to_vec();
        let misses = self.misses.get_or_insert_default();
        let first = misses.open.iter().rposition(|(at, _)| *at < depth).map_or(0, |at| at + 1);
        let mut nearest: Vec<Miss> = misses.open.drain(first..).map(|(_, miss)| miss).collect();
        let best = nearest.iter().map(|miss| miss.closeness).max();
        nearest.retain(|miss| Some(miss.closeness) == best);
        // What a rule's author says comes before what is worked out from the rule.
        nearest.sort_by_key(|miss| miss.explanation.is_none());
        let applied = nearest.first().filter(|miss| !matches!(miss.why, Why::Shape { .. }));
        if let Some(miss) =
            applied.filter(|miss| system.rule(miss.rule).transparent && miss.why == Why::Premise)
        {
            return miss.premises[miss.premises.len() - 1];
        }
        args = applied.map_or(args, |miss| miss.goal.clone());
        let ctor = system.shown_ctor(form);
        for &slot in &form.outputs {
            args[slot] = forest.terms.unknown(forest.terms.signature().ctor(ctor).slots[slot], None);
        }
        let judgement = forest.terms.unshared(ctor, &args);
        let node = match applied.filter(|miss| !system.rule(miss.rule).transparent) {
            Some(miss) => forest.add(judgement, By::Partial(system.rule(miss.rule).shown), &miss.premises),
            None => forest.add(judgement, By::Failed, &[]),
        };
        // Only the top of a long chain of failures is ever explained.
        if applied.is_none_or(|miss| miss.why != Why::Premise || miss.explanation.is_some()) {
            misses.at.insert(node, nearest);
        }
        node
    }
}
