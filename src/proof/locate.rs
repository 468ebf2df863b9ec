//! Where a node's subject is: in the source, and within the term that a step rewrites.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Forest, NodeId};
use crate::syntax::Occurrences;
use crate::system::Premise;
use crate::term::{Kind, Term};

/// How deep two terms are compared to tell that one came from the other.
const RESEMBLANCE_DEPTH: usize = 6;

impl Forest {
    /// The path from a node's subject to the subject of its premise `index`, if its rule says.
    pub fn declared_path(&self, node: NodeId, index: usize) -> Option<&[usize]> {
        let target = self.subject(self.premises(node)[index]);
        self.system.cases(self.rule(node)?).iter().find_map(|&case| {
            let mut premises =
                self.system.rule(case).premises.iter().filter(|premise| premise.is_node(&self.system));
            let Premise::Derive { subterm: Some(path), .. } = premises.nth(index)? else { return None };
            (self.terms.at(self.subject(node), path) == Some(target)).then_some(&path[..])
        })
    }

    /// The path to the topmost subterm of `within` that passes `test`.
    fn path_where(&self, within: Term, test: impl Fn(Term) -> bool) -> Option<Vec<usize>> {
        let (mut visits, mut queue) = (vec![(within, 0, 0)], VecDeque::from([0]));
        let mut seen = FxHashSet::default();
        while let Some(at) = queue.pop_front() {
            if test(visits[at].0) {
                let back =
                    std::iter::successors(Some(at), |&at| Some(visits[at].1)).take_while(|&at| at != 0);
                let mut path: Vec<usize> = back.map(|at| visits[at].2).collect();
                path.reverse();
                return Some(path);
            }
            for (index, &arg) in
                self.terms.args(visits[at].0).iter().enumerate().filter(|(_, arg)| seen.insert(**arg))
            {
                queue.push_back(visits.len());
                visits.push((arg, at, index));
            }
        }
        None
    }

    /// The path from a node's subject to the subject of its premise `index`, if that is a part of it.
    pub fn subject_path(&self, node: NodeId, index: usize) -> Option<Vec<usize>> {
        let target = self.subject(self.premises(node)[index]);
        let found = || self.path_where(self.subject(node), |term| term == target);
        self.declared_path(node, index).map(<[usize]>::to_vec).or_else(found)
    }

    /// Where the subject of a root is in the program.
    pub fn root_occurrence(&self, program: &Occurrences, root: NodeId) -> Option<u32> {
        program.find(program.root, self.subject(root))
    }

    /// Where the subject of the premise `index` of `node` is in the program, given where that of `node` is.
    pub fn premise_occurrence(
        &self,
        program: &Occurrences,
        at: Option<u32>,
        node: NodeId,
        index: usize,
    ) -> Option<u32> {
        let target = self.subject(self.premises(node)[index]);
        let declared = at.and_then(|at| program.at(at, self.declared_path(node, index)?));
        let inside = || program.find(at?, target);
        // A function's body is found anywhere, but a lone `1` or `x` elsewhere would be a coincidence.
        let anywhere = || {
            program.find(program.root, target).filter(|_| at.is_some() || !self.terms.args(target).is_empty())
        };
        declared.filter(|&found| program.term(found) == target).or_else(inside).or_else(anywhere)
    }

    /// Where the subject of the node at the end of `path` is in the program.
    pub fn occurrence(&self, program: &Occurrences, root: NodeId, path: &[usize]) -> Option<u32> {
        let start = (root, self.root_occurrence(program, root));
        let up = |(node, at): (NodeId, Option<u32>), &index: &usize| {
            (self.premises(node)[index], self.premise_occurrence(program, at, node, index))
        };
        path.iter().fold(start, up).1
    }

    /// What a step's subject becomes: its first output of the same sort.
    pub fn reduct(&self, node: NodeId) -> Option<Term> {
        let (judgement, signature) = (self.judgement(node), self.terms.signature());
        let (form, slots) = (self.form(judgement), &self.terms.info(judgement).slots);
        let alike = |&&slot: &&usize| signature.root(slots[slot]) == signature.root(slots[form.subject]);
        form.outputs.iter().find(alike).map(|&slot| self.terms.arg(judgement, slot))
    }

    /// The node of a step that does the work, and the path to its redex. The same path leads, in
    /// the reduct, to what the redex became.
    pub fn redex(&self, step: NodeId) -> (NodeId, Vec<usize>) {
        let (mut node, mut path) = (step, Vec::new());
        loop {
            let mut congruent = self.premises(node).iter().enumerate().filter_map(|(index, &premise)| {
                let (inner, after) = (self.subject_path(node, index)?, self.reduct(premise)?);
                (self.terms.at(self.reduct(node)?, &inner) == Some(after)).then_some((premise, inner))
            });
            // Where two parts step together, as in a handshake, the rule that joins them does the work.
            let (Some((premise, inner)), None) = (congruent.next(), congruent.next()) else {
                return (node, path);
            };
            node = premise;
            path.extend(inner);
        }
    }

    /// The path to what a step rewrites. A rule that finds its redex by a side condition, such as an
    /// evaluation context, does not say where it is, so there the two sides are compared.
    pub fn redex_path(&self, step: NodeId) -> Vec<usize> {
        let ((node, mut path), terms) = (self.redex(step), &self.terms);
        let inner = self.premises(node).iter().find_map(|&it| Some((self.subject(it), self.reduct(it)?)));
        let (Some(inner), Some(reduct)) = (inner, self.reduct(node)) else { return path };
        let (mut pair, len) = ((self.subject(node), reduct), path.len());
        while pair != inner {
            let pairs = terms.args(pair.0).iter().copied().zip(terms.args(pair.1).iter().copied());
            let Some((index, next)) = pairs.enumerate().find(|(_, (before, after))| before != after) else {
                path.truncate(len);
                break;
            };
            path.push(index);
            pair = next;
        }
        path
    }

    /// Whether `later` could be `earlier` with some variables replaced.
    fn resembles(&self, earlier: Term, later: Term, depth: usize) -> bool {
        let mut pairs = self.terms.args(earlier).iter().zip(self.terms.args(later));
        earlier == later
            || self.terms.kind(earlier) == Kind::Name && depth < RESEMBLANCE_DEPTH
            || self.terms.head(earlier) == self.terms.head(later)
                && !self.terms.args(earlier).is_empty()
                && (depth == 0 || pairs.all(|(&a, &b)| self.resembles(a, b, depth - 1)))
    }

    /// Follows `path`, into the term after `steps`, back to where that subterm came from in the first.
    pub fn origin(&self, steps: &[NodeId], mut path: Vec<usize>) -> Vec<usize> {
        for &step in steps.iter().rev() {
            let (node, redex) = self.redex(step);
            if path.starts_with(&redex) {
                let later = self.reduct(step).and_then(|reduct| self.terms.at(reduct, &path));
                let test =
                    |earlier| later.is_some_and(|later| self.resembles(earlier, later, RESEMBLANCE_DEPTH));
                path = [redex, self.path_where(self.subject(node), test).unwrap_or_default()].concat();
            }
        }
        path
    }
}
