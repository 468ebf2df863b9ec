//! Judging a whole proof: solving its unknowns, then each node against its own premises.

use rustc_hash::FxHashMap;

use super::file::PLAIN;
use super::{Finding, Mistake, Proof, subterm};
use crate::proof::Decide;
use crate::proof::{By, NodeId, Verdict};

use crate::syntax::{Parsed, Phrase};
use crate::term::{Fit, Term, Visit};

/// Whose job it is to work out an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknowns {
    /// Unification fills them in across the tree.
    Solved,
    /// The author must write every term out.
    Written,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Correct,
    Open,
    /// Nothing is wrong so far, but something that it needs is not known yet.
    Waiting,
    Faulty,
}

/// Its nodes have the solved unknowns filled in. The trees have the shape of the proof's own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Review {
    pub roots: Vec<NodeId>,
    /// All that keeps the proof from passing.
    pub findings: Vec<Finding>,
    /// The assumptions that the proof rests on, once [`Proof::account`] has found them.
    pub assumed: Vec<Phrase>,
    /// Unification has filled in what it could.
    pub is_solved: bool,
    standings: FxHashMap<NodeId, Standing>,
    counts: [usize; 4],
}

impl Review {
    pub fn passes(&self) -> bool {
        self.findings.is_empty()
    }

    pub fn standing(&self, node: NodeId) -> Standing {
        self.standings.get(&node).copied().unwrap_or(Standing::Open)
    }

    /// How many distinct nodes stand so.
    pub fn count(&self, standing: Standing) -> usize {
        self.counts[standing as usize]
    }

    /// Takes a step that has too few premises for one that is still being written, and says nothing of them.
    pub fn await_premises(&mut self) {
        for index in 0..self.findings.len() {
            let finding = &mut self.findings[index];
            if let (Mistake::MissingPremise, Some(node)) = (finding.kind, finding.node) {
                *finding =
                    Finding::new(Some(node), Mistake::Open, Phrase::new("this step needs more premises"));
                self.set(node, Standing::Waiting);
            }
        }
    }

    pub(super) fn set(&mut self, node: NodeId, standing: Standing) {
        if let Some(before) = self.standings.insert(node, standing) {
            self.counts[before as usize] -= 1;
        }
        self.counts[standing as usize] += 1;
    }

    pub(super) fn add(&mut self, finding: Finding) {
        if let Some(node) = finding.node.filter(|_| finding.kind.is_fault()) {
            self.set(node, Standing::Faulty);
        }
        self.findings.push(finding);
    }
}

impl<D: Decide + Default> Proof<D> {
    /// Judges every node. The unknowns that it solves stay solved until the next review.
    pub fn review(&mut self, unknowns: Unknowns) -> Review {
        self.forest.terms.undo(self.unsolved);
        if unknowns == Unknowns::Solved {
            self.solve();
        }
        let copies = self.filled_in();
        let shown = |nodes: Vec<NodeId>| -> Vec<NodeId> {
            nodes.into_iter().map(|node| *copies.get(&node).unwrap_or(&node)).collect()
        };
        let mut review = Review {
            roots: shown(self.roots()),
            is_solved: unknowns == Unknowns::Solved,
            ..Review::default()
        };
        let nodes = self.forest.distinct(&shown(self.tops()));
        let judgements: Vec<Term> = nodes.iter().rev().map(|&node| self.forest.judgement(node)).collect();
        self.name_unknowns(&judgements);
        for &node in &nodes {
            self.judge(node, unknowns, &mut review);
        }
        self.find_strays(&copies, &mut review);
        self.find_gaps(copies.into_values().collect(), &mut review);
        self.check_chain(&mut review);
        self.find_reused_names(&mut review);
        if let Some(error) = self.unread.first().filter(|_| review.passes()) {
            review.add(Finding::new(None, Mistake::Syntax, Phrase::new(error.message.clone())));
        }
        if review.roots.is_empty() {
            review.add(Finding::new(None, Mistake::NoDerivation, Phrase::new("this file has no derivation")));
        }
        // While goals are open or steps wrong, unknowns are only to be expected.
        if review.passes() {
            self.find_unsettled(&nodes, unknowns, &mut review);
        }
        review
    }

    /// As [`Proof::review`], the way `derivo check` does it: CoPL's checker knows no unknowns.
    pub fn check(&mut self) -> Review {
        self.review(if self.forest.system.has_option(PLAIN) { Unknowns::Written } else { Unknowns::Solved })
    }

    /// Takes the nodes in the order in which results flow, then those that wait, to and fro.
    /// A faulty node solves nothing, so it misleads no other.
    fn solve(&mut self) {
        let (mut waiting, mut stalls) = (self.with_unknowns(), 0);
        while !waiting.is_empty() && stalls < 2 {
            let before = waiting.len();
            waiting.retain(|&node| {
                self.checker().node(node).is_some_and(|checked| checked.verdict == Verdict::Waiting)
            });
            stalls = if waiting.len() == before { stalls + 1 } else { 0 };
            waiting.reverse();
        }
    }

    fn judge(&mut self, node: NodeId, unknowns: Unknowns, review: &mut Review) {
        let note = self.notes.get(&node).cloned();
        if let Some(index) = note.as_ref().and_then(|note| note.unread) {
            let message = Phrase::new(self.unread[index].message.clone());
            return review.add(Finding::new(Some(node), Mistake::Syntax, message));
        }
        if self.forest.by(node) == By::Stated && !self.correct.contains(&node) {
            match self.judge_stated(node) {
                Ok(()) => _ = self.correct.insert(node),
                Err(finding) => {
                    review.set(
                        node,
                        if finding.kind == Mistake::Open { Standing::Open } else { Standing::Waiting },
                    );
                    return review.add(finding);
                }
            }
        }
        let mark = self.forest.terms.mark();
        let checked = (!self.correct.contains(&node)).then(|| self.checker().node(node)).flatten();
        self.forest.terms.undo(mark);
        let forest = &self.forest;
        let mut step = std::iter::once(&node).chain(forest.premises(node));
        let is_known = step.all(|&node| !forest.terms.has_unknown(forest.judgement(node)));
        let standing = match (forest.by(node), checked) {
            _ if self.correct.contains(&node) => Standing::Correct,
            // What only the author has assumed is yet to be derived.
            (_, checked) if self.is_own_assumption(node, checked.as_ref().map(|it| it.verdict)) => {
                let message = Phrase::default().quoted(forest.judgement(node));
                let message =
                    message.text(" is not among the assumptions that were given, so it is still open");
                review.add(Finding::new(Some(node), Mistake::Open, message));
                Standing::Open
            }
            (By::Misnamed(_), _) => return review.add(self.unknown_rule(node)),
            (_, None) => {
                let message = Phrase::default().quoted(forest.judgement(node)).text(" is still open");
                review.add(Finding::new(Some(node), Mistake::Open, message));
                Standing::Open
            }
            (_, Some(checked)) => match checked.verdict {
                Verdict::Faulty(fault) => return review.add(self.explain_node(node, &checked, fault)),
                Verdict::Correct if is_known => {
                    self.correct.insert(node);
                    Standing::Correct
                }
                Verdict::Correct if unknowns == Unknowns::Solved => Standing::Correct,
                _ => Standing::Waiting,
            },
        };
        review.set(node, standing);
        for claim in note.iter().flat_map(|note| &note.claims).filter(|_| standing == Standing::Correct) {
            self.judge_claim(node, claim.clone()).into_iter().for_each(|finding| review.add(finding));
        }
    }

    /// Reports what a judgement says in a part that the system drops, as no rule would look at it.
    fn find_strays(&self, copies: &FxHashMap<NodeId, NodeId>, review: &mut Review) {
        if self.notes.values().all(|note| note.parsed.stray.is_none()) {
            return;
        }
        for node in self.forest.distinct(&self.tops()) {
            let note = self.notes.get(&node).filter(|note| note.parsed.term == self.forest.judgement(node));
            if let Some(stray) = note.and_then(|note| note.parsed.stray.clone()) {
                let message = Phrase::new(format!("`{}`: {}", self.source.text[stray].trim(), Parsed::STRAY));
                review.add(Finding::new(
                    Some(*copies.get(&node).unwrap_or(&node)),
                    Mistake::WrongContext,
                    message,
                ));
            }
        }
    }

    /// An unknown may be matched with an annotation that was left out. The checker lets such a gap be
    /// anything, so where a term is required, it must not count as a solution.
    fn find_gaps(&self, mut nodes: Vec<NodeId>, review: &mut Review) {
        let (forest, terms) = (&self.forest, &self.forest.terms);
        let has_gap = |nodes: &[NodeId]| {
            let judgements: Vec<Term> = nodes.iter().map(|&node| forest.judgement(node)).collect();
            terms.subterms(&judgements, |_| true).into_iter().any(|term| {
                let is_required =
                    |slot: usize| terms.info(term).optional.checked_shr(slot as u32).unwrap_or(0) & 1 == 0;
                terms
                    .args(term)
                    .iter()
                    .enumerate()
                    .any(|(slot, &arg)| arg == Term::ABSENT && is_required(slot))
            })
        };
        if !has_gap(&nodes) {
            return;
        }
        nodes.sort_unstable();
        for node in nodes.into_iter().filter(|&node| has_gap(&[node])) {
            let message =
                Phrase::new("an unknown here stands for an annotation that was left out, which is no term");
            review.add(Finding::new(Some(node), Mistake::Conflict, message));
        }
    }

    /// Whether `judgement` is one that a trace steps by.
    pub fn is_step(&self, judgement: Term) -> bool {
        let system = &self.forest.system;
        system.judgement_of(self.forest.terms.head(judgement)).is_some_and(|form| system.is_step(form))
    }

    /// Whether the roots are several small steps of one form.
    pub fn is_sequence(&self, review: &Review) -> bool {
        let head = |&root: &NodeId| self.forest.terms.head(self.forest.judgement(root));
        let [first, rest @ ..] = &review.roots[..] else { return false };
        !rest.is_empty()
            && !self.forest.system.has_option(PLAIN)
            && self.is_step(self.forest.judgement(*first))
            && rest.iter().all(|root| head(root) == head(first))
    }

    /// Each small step must start where the one before it ended.
    fn check_chain(&mut self, review: &mut Review) {
        let is_plain = self.forest.system.has_option(PLAIN);
        for pair in review.roots.clone().windows(2).filter(|_| !is_plain) {
            let [before, next] = [pair[0], pair[1]].map(|node| self.forest.judgement(node));
            if self.forest.terms.head(before) != self.forest.terms.head(next) || !self.is_step(next) {
                continue;
            }
            let reached = self.forest.after(pair[0]);
            if let Some(slot) = self.differing_input(reached, next) {
                let message = Phrase::new("this step starts from `").then(self.forest.inputs(next));
                let message = message.text("`, but the one before it ended in `");
                let message = message.then(self.forest.inputs(reached)).text("`");
                let finding = Finding::new(Some(pair[1]), Mistake::BrokenSequence, message);
                review.add(Finding { subterm: vec![slot], ..finding });
            }
        }
    }

    /// The first input in which two judgements of one form cannot be equal.
    pub fn differing_input(&mut self, a: Term, b: Term) -> Option<usize> {
        let inputs = self.forest.form(a).inputs.clone();
        inputs
            .into_iter()
            .find(|&slot| !self.fits(self.forest.terms.arg(a, slot), self.forest.terms.arg(b, slot)))
    }

    /// Whether two terms could be equal. It solves nothing.
    pub fn fits(&mut self, a: Term, b: Term) -> bool {
        !matches!(self.forest.terms.would_unify(a, b), Fit::No(..))
    }

    /// Reports each unknown once, nearest the root, or else the steps that could not be decided.
    fn find_unsettled(&mut self, nodes: &[NodeId], unknowns: Unknowns, review: &mut Review) {
        let mut seen = rustc_hash::FxHashSet::default();
        for &node in nodes.iter().rev() {
            let judgement = self.forest.judgement(node);
            let mut left = self.forest.terms.unknowns_in(&[judgement]);
            left.retain(|&unknown| seen.insert(unknown) || unknowns == Unknowns::Written);
            let Some(&unknown) = left.first() else { continue };
            let message = Phrase::default().quoted(unknown).text(match unknowns {
                Unknowns::Solved => {
                    " is left unsolved: no rule here determines it, so write a term in its place"
                }
                Unknowns::Written => " is still an unknown: write what it stands for",
            });
            let subterm = subterm::path_to(&self.forest.terms, judgement, unknown).unwrap_or_default();
            review.set(node, Standing::Waiting);
            review.add(Finding { subterm, ..Finding::new(Some(node), Mistake::Unsolved, message) });
        }
        for &node in nodes.iter().filter(|_| seen.is_empty()) {
            if review.standing(node) != Standing::Correct && !self.find_obligations(node, review) {
                let name = self.forest.rule_name(node).unwrap_or("its rule");
                let message = Phrase::new(format!("the side conditions of {name} could not be decided here"));
                review.add(Finding::new(Some(node), Mistake::Undecided, message));
            }
        }
    }

    /// Requires some root to conclude `goal`, or all to make the steps of it. Its unknowns may stand for anything.
    pub fn demand(&mut self, review: &mut Review, goal: Term) {
        let is_many = self.forest.system.step_of(self.forest.terms.head(goal)).is_some();
        let whole = is_many.then(|| self.many_steps(&review.roots)).flatten();
        let conclusions = Vec::from_iter(
            whole.into_iter().chain(review.roots.iter().map(|&root| self.forest.judgement(root))),
        );
        let concludes = |&conclusion: &Term| {
            let goal = self.named_like(goal, conclusion);
            let fit = self.forest.terms.would_unify(goal, conclusion);
            fit == Fit::Yes || fit == Fit::Later && !review.passes()
        };
        if let (false, Some(&conclusion)) = (conclusions.iter().any(concludes), conclusions.first()) {
            let message =
                Phrase::new("this derives ").quoted(conclusion).text(", but the goal is ").quoted(goal);
            let subterm = if whole.is_some() {
                Vec::new()
            } else {
                subterm::parting(&self.forest.terms, goal, conclusion)
            };
            let node = if whole.is_some() { review.roots.last() } else { review.roots.first() };
            review
                .findings
                .push(Finding { subterm, ..Finding::new(node.copied(), Mistake::WrongGoal, message) });
        }
    }

    /// `goal` with the variables of its open types, such as `'a`, called what `written` calls them.
    /// Those that its inputs mention keep their names.
    pub fn named_like(&mut self, goal: Term, written: Term) -> Term {
        let forest = &self.forest;
        let variables = |roots: &[Term]| {
            let (mut found, mut stack, mut seen) =
                (Vec::new(), roots.to_vec(), rustc_hash::FxHashSet::default());
            while let Some(term) = stack.pop().filter(|_| !forest.system.inferred.is_empty()) {
                if seen.insert(term) {
                    let args = forest.terms.args(term);
                    found.extend(
                        (forest.system.inferred.contains(&forest.terms.head(term)) && !args.is_empty())
                            .then_some(term),
                    );
                    stack.extend(args);
                }
            }
            found
        };
        let given = variables(&Vec::from_iter(forest.inputs(goal).terms()));
        let [old, new] = [goal, written]
            .map(|term| Vec::from_iter(variables(&[term]).into_iter().filter(|it| !given.contains(it))));
        if old.len() != new.len() || old == new {
            return goal;
        }
        self.forest.terms.rewrite(goal, |_, part| match old.iter().position(|&it| it == part) {
            Some(index) => Visit::Replace(new[index]),
            None => Visit::Descend(part, 0),
        })
    }
}
