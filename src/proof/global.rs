//! The side conditions that one step cannot settle: names that must be fresh in the whole derivation,
//! and entailments that are left to the reader.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Decide, Finding, Mistake, NodeId, Proof, Review, Verdict};
use crate::syntax::Phrase;
use crate::system::{Choices, Condition, Matcher, Premise, Rule, Test, Truth};
use crate::term::Term;

fn tests(rule: &Rule) -> impl Iterator<Item = &Test> {
    rule.premises.iter().filter_map(|premise| match premise {
        Premise::Condition(Condition { test, .. }) => Some(test),
        _ => None,
    })
}

fn global_name(test: &Test) -> Option<Term> {
    if let Test::Fresh { name, is_global: true, .. } = *test { Some(name) } else { None }
}

impl Checker<'_> {
    /// A node under `root` that picks a name which is to be fresh everywhere, though the goal has it or
    /// another step picks it too, with that name.
    pub fn reused_name(&mut self, root: NodeId) -> Option<(NodeId, Term)> {
        let system = self.forest.system.clone();
        system.rules.iter().flat_map(tests).find_map(global_name)?;
        // What each node picks, for the nodes at or under which something is picked.
        let mut picks: FxHashMap<NodeId, Vec<Term>> = FxHashMap::default();
        for node in self.forest.distinct(&[root]) {
            let instance = (self.verdict(node) == Verdict::Correct).then(|| self.instance(node)).flatten();
            let names = instance.iter().flat_map(|instance| {
                let metas = tests(system.rule(instance.rule)).filter_map(global_name);
                metas.filter_map(|meta| Some(instance.bindings.iter().find(|it| it.0 == meta)?.1))
            });
            let names = Vec::from_iter(names.filter(|&name| self.forest.terms.is_ground(name)));
            if !names.is_empty()
                || self.forest.premises(node).iter().any(|premise| picks.contains_key(premise))
            {
                picks.insert(node, names);
            }
        }
        let inputs = Vec::from_iter(self.forest.inputs(self.forest.judgement(root)).terms());
        let (mut taken, mut stack) =
            (FxHashSet::from_iter(self.forest.terms.subterms(&inputs, |_| true)), vec![root]);
        // A node that is met twice picks its names twice, so this ends before the tree is unfolded.
        while let Some(node) = stack.pop() {
            let Some(names) = picks.get(&node) else { continue };
            if let Some(&name) = names.iter().find(|&&name| !taken.insert(name)) {
                return Some((node, name));
            }
            stack.extend(self.forest.premises(node).iter().rev());
        }
        None
    }
}

impl<D: Decide + Default> Proof<D> {
    pub(super) fn find_reused_names(&mut self, review: &mut Review) {
        for root in review.roots.clone() {
            if let Some((node, name)) = self.checker().reused_name(root) {
                let message = Phrase::default()
                    .quoted(name)
                    .text(" must be fresh in the whole derivation, but it is in use elsewhere");
                review.add(Finding::new(Some(node), Mistake::SideCondition, message));
            }
        }
    }

    /// Reports the entailments of `node` that stay open, and says whether they are all that it waits for.
    pub(super) fn find_obligations(&mut self, node: NodeId, review: &mut Review) -> bool {
        let (system, mark) = (self.forest.system.clone(), self.forest.terms.mark());
        let checked = self.checker().node(node);
        self.forest.terms.undo(mark);
        let Some(mut checked) = checked else { return false };
        let (rule, choices, later) = (system.rule(checked.rule), &mut Choices::default(), &mut Vec::new());
        let mut matcher =
            Matcher::new(&mut self.forest.terms, &rule.metas, &mut checked.bindings, choices, later);
        let mut open = Vec::new();
        for premise in rule.premises.iter().filter(|premise| !premise.is_node(&system)) {
            let Premise::Condition(Condition { test: test @ Test::Valid(assertion, _), .. }) = premise else {
                return false;
            };
            open.extend((matcher.decide(test, &[]) == Truth::Waits).then(|| matcher.show(*assertion)));
        }
        for &assertion in &open {
            let message = Phrase::new("this step is right if ")
                .quoted(assertion)
                .text(" always holds, which derivo can neither prove nor refute");
            let help = vec![Phrase::new("`--assume '|= ").term(assertion).text("'` takes it for granted")];
            review.add(Finding { help, ..Finding::new(Some(node), Mistake::Obligation, message) });
        }
        !open.is_empty()
    }
}
