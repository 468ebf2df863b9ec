//! What follows from the assumed side conditions about terms with schematic constants.

use super::arithmetic::{self, Statement};
use super::{Fact, Facts, Matcher, Relation, Test};
use crate::term::{Kind, Shape, Sort, Term, Terms};

/// Terms are compared to this depth. Below it, they may be anything.
const MAX_DEPTH: u32 = 64;

impl Matcher<'_> {
    /// What `test` says, and of which patterns. `None` if it is of a kind that cannot be assumed.
    pub fn relation(&self, test: &Test) -> Option<(Relation, Vec<Term>)> {
        Some(match *test {
            Test::Lookup { list, item } => (Relation::Lookup, vec![list, item]),
            Test::HasKey { list, key, wanted } => (Relation::HasKey(wanted), vec![list, key]),
            Test::Update { result, list, item } => (Relation::Update, vec![list, item, result]),
            Test::Equal(left, right) => (Relation::Equal, vec![left, right]),
            Test::Unequal(left, right) => match self.terms.as_meta(right).filter(|_| !self.is_bound(right)) {
                Some(meta) => (Relation::NotOf(meta.sort), vec![left]),
                None => (Relation::Unequal, vec![left, right]),
            },
            Test::Compute { result, ref formula, .. } => {
                let mut slots = Vec::new();
                let formula = formula.renumbered(&mut slots);
                let parts = slots.into_iter().map(|slot| self.metas.all[slot]).chain(result).collect();
                (
                    if result.is_some() {
                        Relation::Defines(formula)
                    } else {
                        Relation::Holds(formula, true)
                    },
                    parts,
                )
            }
            Test::Fresh { name, .. } => (Relation::Fresh, vec![name]),
            Test::Free { name, term, wanted } => (Relation::Free(wanted), vec![name, term]),
            Test::Nth { list, index, item } => (Relation::Nth, vec![list, index, item]),
            Test::Combine { result, lists: [a, b], is_union } => {
                (Relation::Combine(is_union), vec![a, b, result])
            }
            Test::Valid(assertion, _) => (Relation::Valid, vec![assertion]),
            Test::Plug { .. }
            | Test::Generalise(..)
            | Test::Instance { .. }
            | Test::Each(..)
            | Test::Proviso(_) => {
                return None;
            }
        })
    }
}

impl Facts {
    pub fn has(&self, relation: &Relation, parts: &[Term]) -> bool {
        self.all.iter().any(|fact| fact.relation == *relation && fact.parts == parts)
    }

    /// The place in `list` that has the number `index`, going by a fact about a list with the same segments.
    pub fn place(&self, terms: &Terms, list: Term, index: Term) -> Option<usize> {
        let segments =
            |list: Term| Vec::from_iter(terms.items(list).1.into_iter().map(|item| terms.segment_of(item)));
        let is_about = |fact: &&Fact| {
            fact.relation == Relation::Nth
                && fact.parts[1] == index
                && segments(fact.parts[0]) == segments(list)
        };
        self.all.iter().filter(is_about).find_map(|fact| terms.only_place(fact.parts[0], fact.parts[2]))
    }

    /// Whether `term` is an integer or a boolean, or a constant that can only stand for one.
    fn is_scalar(&self, terms: &Terms, term: Term) -> bool {
        let (signature, head) = (terms.signature(), terms.head(term));
        let Some(sort) = terms.as_schematic(term).map(|it| it.sort) else {
            return terms.kind(term) == Kind::Integer
                || self.booleans.iter().any(|pair| pair.contains(&head));
        };
        let is_boolean = |pair: &[_; 2]| pair.iter().all(|&ctor| signature.ctor(ctor).may_be_of(sort));
        matches!(signature.sort(sort).shape, Shape::Integer)
            || signature.ctors_of(sort).count() == 2 && self.booleans.iter().any(is_boolean)
    }

    fn statements(&self, terms: &Terms) -> Vec<Statement> {
        let statement = |Fact { relation, parts, .. }: &Fact| match relation {
            _ if !parts
                .iter()
                .all(|&part| self.is_scalar(terms, part) && terms.segment_of(part).is_none()) =>
            {
                None
            }
            Relation::Holds(formula, true) => Some(Statement::holds(formula, parts)),
            Relation::Holds(formula, false) => Some(Statement::holds(formula, parts).negated()),
            Relation::Defines(formula) => Some(Statement::defines(formula, parts)),
            Relation::Equal => Some(Statement::equal(parts[0], parts[1])),
            Relation::Unequal => Some(Statement::equal(parts[0], parts[1]).negated()),
            _ => None,
        };
        self.all.iter().filter_map(statement).collect()
    }

    /// False only if what the facts say of integers and booleans cannot be.
    pub fn is_satisfiable(&self, terms: &Terms) -> bool {
        arithmetic::may_hold(terms, &self.booleans, &self.statements(terms))
    }

    pub fn entail(&self, terms: &Terms, statement: Statement) -> bool {
        let is_scalar = statement.parts.iter().all(|&part| self.is_scalar(terms, part));
        let (all, denial) = (self.statements(terms), statement.negated());
        let is_shared = |part: &Term| !terms.has_schematic(*part) || denial.parts.contains(part);
        // Only a few variables can be tried together, so those of `statement` alone come first.
        let near = Vec::from_iter(all.iter().filter(|it| it.parts.iter().all(is_shared)).cloned());
        let refutes = |facts: &[Statement]| {
            !arithmetic::may_hold(terms, &self.booleans, &[facts, std::slice::from_ref(&denial)].concat())
        };
        is_scalar && (refutes(&near) || near.len() < all.len() && refutes(&all))
    }

    /// False only if `term` is of `sort` for no choice of its constants.
    pub fn may_be_of(&self, terms: &Terms, term: Term, sort: Sort) -> bool {
        self.may_be_of_within(terms, term, sort, MAX_DEPTH)
    }

    fn may_be_of_within(&self, terms: &Terms, term: Term, sort: Sort, depth: u32) -> bool {
        let signature = terms.signature();
        let excludes = |fact: &Fact| {
            fact.parts == [term]
                && matches!(fact.relation, Relation::NotOf(other) if signature.includes(other, sort))
        };
        if self.all.iter().any(excludes) {
            return false;
        } else if terms.is_of(term, sort) || !terms.has_schematic(term) {
            return terms.is_of(term, sort);
        } else if let Some(schematic) = terms.as_schematic(term) {
            return signature.ctors_of(schematic.sort).any(|info| info.may_be_of(sort));
        }
        let fits = |needs: &[Sort]| {
            let mut args = terms.args(term).iter().zip(needs);
            // A segment may have no item.
            args.all(|(&arg, &sort)| {
                terms.segment_of(arg).is_some() || self.may_be_of_within(terms, arg, sort, depth - 1)
            })
        };
        depth == 0
            || terms.kind(term) != Kind::Node
            || terms.info(term).subsorts.iter().any(|(sorts, needs)| sorts & sort.bit() != 0 && fits(needs))
    }

    /// A part of `term` in which `name` may be free, for all that is assumed. `None` if it is free in no instance.
    pub fn may_have_free(&self, terms: &mut Terms, name: Term, term: Term) -> Option<Term> {
        if self.has(&Relation::Free(false), &[name, term]) {
            return None;
        }
        let sort = terms.as_schematic(name).map_or(terms.info(name).sort, |it| it.sort);
        let signature = terms.signature().clone();
        let is_name = |sort: Sort| matches!(signature.sort(sort).shape, Shape::Name(_));
        if !is_name(sort) || terms.is_free(name, term) {
            return Some(term);
        }
        let is_suspect = |&part: &Term| match terms.as_schematic(part) {
            Some(it) => signature.free_in_sorts()[usize::from(it.sort.0)] & sort.bit() != 0,
            None => {
                terms.has_schematic(name) && terms.kind(part) == Kind::Name && terms.info(part).sort == sort
            }
        };
        let mut suspects = terms.subterms(&[term], |_| true);
        suspects.retain(is_suspect);
        suspects.into_iter().find(|&part| {
            let is_single = terms.as_schematic(part).is_none_or(|it| is_name(it.sort));
            let is_cleared = self.has(&Relation::Free(false), &[name, part])
                || self.has(&Relation::Fresh, &[name])
                || terms.is_concrete(part) && !terms.is_free(part, term)
                || is_single && self.are_apart(terms, name, part);
            part == name || !is_cleared
        })
    }

    /// Whether `term` differs from `other` for every choice of their constants. `other` may be a pattern.
    pub fn are_apart(&self, terms: &mut Terms, term: Term, other: Term) -> bool {
        self.are_apart_within(terms, term, other, MAX_DEPTH)
    }

    fn are_apart_within(&self, terms: &mut Terms, a: Term, b: Term, depth: u32) -> bool {
        if a == b || depth == 0 || [a, b].iter().any(|&it| it == Term::ABSENT || terms.has_unknown(it)) {
            return false;
        } else if let Some(meta) = terms.as_meta(b) {
            return !self.may_be_of(terms, a, meta.sort);
        } else if terms.is_concrete(a) && terms.is_concrete(b) {
            let has_gap = terms.subterms(&[a, b], |_| true).contains(&Term::ABSENT);
            return !has_gap && !terms.equivalent(a, b);
        }
        for [a, b] in [[a, b], [b, a]] {
            let is_name = |sort: Sort| matches!(terms.signature().sort(sort).shape, Shape::Name(_));
            let is_other_name =
                terms.kind(b) == Kind::Name || terms.as_schematic(b).is_some_and(|it| is_name(it.sort));
            if self.has(&Relation::Unequal, &[a, b])
                || is_other_name && self.has(&Relation::Fresh, &[a])
                || terms.is_ground(b)
                    && terms.as_schematic(a).is_some_and(|it| !self.may_be_of(terms, b, it.sort))
            {
                return true;
            }
        }
        if [a, b].iter().all(|&it| self.is_scalar(terms, it)) {
            return self.entail(terms, Statement::equal(a, b).negated());
        }
        let is_rigid = |term: Term| matches!(terms.kind(term), Kind::Node | Kind::Integer | Kind::Name);
        if !is_rigid(a) || !is_rigid(b) || terms.head(a) != terms.head(b) {
            return is_rigid(a) && is_rigid(b);
        }
        // Under binders, other names may yet make the same term.
        let pairs = Vec::from_iter(terms.args(a).iter().copied().zip(terms.args(b).iter().copied()));
        terms.info(a).binders.is_empty()
            && pairs.into_iter().any(|(a, b)| self.are_apart_within(terms, a, b, depth - 1))
    }
}
