//! How a node instantiates its rule. Nodes do not store this: it is worked out when it is shown.

use super::{By, Checker, NodeId};
use crate::syntax::Phrase;
use crate::system::{Choices, Matcher, Premise, RuleId};
use crate::term::Term;

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// The case of the rule that the node is an instance of.
    pub rule: RuleId,
    /// Each metavariable that the node determines, and what it stands for.
    pub bindings: Vec<(Term, Term)>,
    /// The side conditions, as on paper.
    pub conditions: Vec<Phrase>,
    /// What the rule's `@ explains` says of this node.
    pub explanation: Option<Phrase>,
}

/// So many calls of one node's working are shown.
const MAX_WORKING: usize = 200;

impl Checker<'_> {
    /// The calls behind the side conditions of `node`, each with its result and before those that it makes.
    /// Those that the node makes itself have depth 0.
    pub fn working(&mut self, node: NodeId) -> Vec<(usize, Term)> {
        let (mut lines, mut stack) = (Vec::new(), vec![(0, node)]);
        while let Some((depth, next)) = stack.pop().filter(|_| lines.len() < MAX_WORKING) {
            let mark = self.forest.terms.mark();
            let mut calls = self.own_step(next).map(|(_, calls)| calls).unwrap_or_default();
            self.forest.terms.undo(mark);
            if depth > 0 {
                lines.push((depth - 1, self.forest.judgement(next)));
                calls.extend(self.forest.premises(next));
            }
            stack.extend(calls.into_iter().rev().map(|call| (depth + 1, call)));
        }
        lines
    }

    /// `None` for a node that names no rule. It solves no unknown.
    pub fn instance(&mut self, node: NodeId) -> Option<Instance> {
        let mark = self.forest.terms.mark();
        let is_partial = matches!(self.forest.by(node), By::Partial(_));
        let mut checked = self.node(node)?;
        self.forest.terms.undo(mark);
        let system = self.forest.system.clone();
        let rule = system.rule(checked.rule);
        let nodes = std::iter::once(&node).chain(self.forest.premises(node));
        let judgements = Vec::from_iter(nodes.map(|&node| self.forest.judgement(node)));
        let (choices, later) = (&mut Choices::default(), &mut Vec::new());
        let (terms, bindings) = (&mut self.forest.terms, &mut checked.bindings[..]);
        // Unknowns that only the check made would mean nothing to a reader.
        for bound in bindings.iter_mut().filter(|bound| **bound != Term::UNBOUND) {
            if terms
                .unknowns_in(&[*bound])
                .iter()
                .any(|&unknown| !terms.is_named(unknown) || is_partial && *bound == unknown)
            {
                *bound = Term::UNBOUND;
            }
        }
        let mut matcher = Matcher::new(terms, &rule.metas, bindings, choices, later);
        let mut conditions = rule.conditions(&system);
        conditions.retain(|(premise, _)| !matches!(premise, Premise::Condition(it) if matcher.says_nothing(&it.test, &judgements)));
        let conditions =
            conditions.into_iter().flat_map(|(premise, phrase)| matcher.shown(premise, phrase)).collect();
        let explanation = rule.explains.clone().map(|phrase| phrase.map(|term| matcher.show(term)));
        let pairs = rule.metas.all.iter().copied().zip(checked.bindings);
        let bindings = pairs.filter(|&(_, term)| term != Term::UNBOUND && term != Term::ABSENT).collect();
        Some(Instance { rule: checked.rule, bindings, conditions, explanation })
    }
}
