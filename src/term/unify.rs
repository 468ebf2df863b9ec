//! Unknowns, and unification up to the equalities that a system declares.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rewrite::has;
use super::{Ctor, Kind, ListInfo, Order, Sort, Term, Terms};

/// Whether two terms could be made equal.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Fit {
    Yes,
    /// Nothing clashes, but some part cannot be compared until more is known.
    Later,
    /// These two subterms, one from each side, clash.
    No(Term, Term),
}

/// A moment in the solving of unknowns, to return to with [`Terms::undo`].
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) struct Mark {
    solved: u32,
    unknowns: u32,
}

impl Terms {
    /// `term`, or its solution if it is a solved unknown.
    #[inline]
    pub fn follow(&self, mut term: Term) -> Term {
        while self.head(term) == Ctor::UNKNOWN {
            match self.unknowns[self.payload(term)].value {
                Some(value) => term = value,
                None => break,
            }
        }
        term
    }

    pub fn unknown_sort(&self, unknown: Term) -> Sort {
        self.unknowns[self.payload(unknown)].sort
    }

    /// What follows the `?` of an unknown.
    pub fn unknown_name(&self, unknown: Term) -> Arc<str> {
        let index = self.payload(unknown);
        let Some(name) = self.unknowns[index].name.clone() else {
            let names = &self.signature().sort(self.unknowns[index].sort).names;
            return format!("{}_{index}", names.first().map_or("", String::as_str)).into();
        };
        name
    }

    pub fn is_named(&self, unknown: Term) -> bool {
        self.unknowns[self.payload(unknown)].name.is_some()
    }

    pub fn name_unknown(&mut self, unknown: Term, name: &str) {
        let index = self.payload(unknown);
        self.unknowns[index].name = Some(name.into());
    }

    /// Two equal marks mean that no unknown was made or solved in between.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { solved: self.trail.len() as u32, unknowns: self.unknowns.len() as u32 }
    }

    #[inline]
    pub fn has_solved_since(&self, mark: Mark) -> bool {
        self.trail.len() > mark.solved as usize
    }

    /// Forgets the solutions found since `mark`.
    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.solved as usize {
            if let Some(index) = self.trail.pop() {
                self.unknowns[index as usize].value = None;
                self.resolutions.note_undone();
            }
        }
    }

    fn assign(&mut self, unknown: Term, value: Term) {
        let index = self.payload(unknown);
        self.unknowns[index].value = Some(value);
        self.trail.push(index as u32);
        self.resolutions.note_solved(unknown);
    }

    /// Requires the unsolved `unknown` to be of `sort`, and gives what now stands for it.
    pub fn narrow(&mut self, unknown: Term, sort: Sort) -> Option<Term> {
        let own = self.unknown_sort(unknown);
        let signature = self.signature();
        if signature.includes(sort, own) {
            return Some(unknown);
        }
        if signature.includes(own, sort) || own == Sort::NONE {
            let narrower = self.unknown(sort, self.unknowns[self.payload(unknown)].name.clone());
            self.assign(unknown, narrower);
            return Some(narrower);
        }
        // Two subsets of one sort may overlap. The checker decides once the term is known.
        (signature.root(own) == signature.root(sort)).then_some(unknown)
    }

    fn solve(&mut self, unknown: Term, value: Term) -> bool {
        let sort = self.unknown_sort(unknown);
        if self.head(value) == Ctor::UNKNOWN {
            // The older one stays, as it is the one that the user named or has seen.
            let (old, new) = (unknown.min(value), unknown.max(value));
            let Some(old) = self.narrow(old, self.unknown_sort(new)) else { return false };
            self.assign(new, old);
            return true;
        }
        let value = self.resolve(value);
        // An absence matches any pattern, so it must stay in the optional slot where it was written.
        let fits = value != Term::ABSENT && (sort == Sort::NONE || self.is_of(value, sort));
        if !fits || self.has_unknown(value) && self.unknowns_in(&[value]).contains(&unknown) {
            return false;
        }
        self.assign(unknown, value);
        true
    }

    /// Solves unknowns so that `a` equals `b`. After a clash, the caller undoes what was solved.
    #[inline]
    pub fn unify(&mut self, a: Term, b: Term) -> Fit {
        if a == b { Fit::Yes } else { self.unify_distinct(a, b) }
    }

    /// As [`Terms::unify`], but it solves nothing.
    pub fn would_unify(&mut self, a: Term, b: Term) -> Fit {
        let mark = self.mark();
        let fit = self.unify(a, b);
        self.undo(mark);
        fit
    }

    fn unify_distinct(&mut self, a: Term, b: Term) -> Fit {
        let (mut pairs, mut seen, mut fit) = (vec![(a, b)], FxHashSet::default(), Fit::Yes);
        while let Some((a, b)) = pairs.pop() {
            let (a, b) = (self.settle(a), self.settle(b));
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            let kind =
                |term: Term| if self.is_stuck_substitution(term) { Kind::Node } else { self.kind(term) };
            let fits = match (kind(a), kind(b)) {
                (Kind::Substitution { .. }, _) | (_, Kind::Substitution { .. }) => {
                    match self.read_off(a, b, &mut pairs).or_else(|| self.read_off(b, a, &mut pairs)) {
                        Some(fits) => fits,
                        None => {
                            fit = Fit::Later;
                            true
                        }
                    }
                }
                (Kind::Unknown, _) => self.solve(a, b),
                (_, Kind::Unknown) => self.solve(b, a),
                _ if self.head(a) != self.head(b) || self.args(a).len() != self.args(b).len() => false,
                (Kind::Integer | Kind::Name | Kind::Meta | Kind::Schematic, _) => false,
                (Kind::Entry, _) if self.list_info(a).is_some_and(|list| list.order.is_loose()) => {
                    match self.pair_items(a, b, &mut pairs) {
                        Some(fits) => fits,
                        None => {
                            fit = Fit::Later;
                            true
                        }
                    }
                }
                _ if self.signature().renaming && self.binds_differently(a, b) => {
                    let (a, b) = (self.resolve(a), self.resolve(b));
                    if self.is_ground(a) && self.is_ground(b) {
                        self.equivalent(a, b)
                    } else {
                        match self.align(a, b).map(|b| (a, b)).or_else(|| self.align(b, a).map(|a| (a, b))) {
                            Some(pair) => pairs.push(pair),
                            None => fit = Fit::Later,
                        }
                        true
                    }
                }
                _ => {
                    pairs.extend(self.args(a).iter().copied().zip(self.args(b).iter().copied()).rev());
                    true
                }
            };
            if !fits {
                return Fit::No(a, b);
            }
        }
        fit
    }

    /// Follows solutions, and does a substitution whose parts have become known.
    pub fn settle(&mut self, term: Term) -> Term {
        let term = self.follow(term);
        if matches!(self.kind(term), Kind::Substitution { .. }) { self.resolve(term) } else { term }
    }

    /// Solves `{?t/x}body = target` by what `target` has where `body` has `x`. Nothing else can solve it, so
    /// all that is left is to do the substitution and compare. `None` if that must wait.
    fn read_off(&mut self, substitution: Term, target: Term, pairs: &mut Vec<(Term, Term)>) -> Option<bool> {
        let Kind::Substitution { value, name, body } = self.kind(substitution) else { return None };
        let [value, name, body] = [value, name, body].map(|slot| self.arg(substitution, slot.into()));
        if self.info(substitution).substitutes.len() != 1
            || self.kind(name) != Kind::Name
            || !self.is_concrete(body)
            || self.has_schematic(target) && self.has_binder(body)
        {
            return None;
        }
        if !self.is_free(name, body) {
            pairs.push((body, target));
            return Some(true);
        }
        let is_name = self.head(value) == Ctor::UNKNOWN && self.unknown_sort(value) == self.info(name).sort;
        let (mut stack, mut seen) = (vec![(body, self.resolve(target))], FxHashSet::default());
        while let Some((part, found)) = stack.pop() {
            let is_marked = self.info(part).is_variable && !is_name;
            if part == name || is_marked {
                if self.is_written(found) && !self.is_ground(value) {
                    let value = self.settle(value);
                    (!matches!(self.kind(value), Kind::Substitution { .. })).then_some(())?;
                    // A term of its own, as this pair has been seen.
                    let args = self.args(substitution).to_vec();
                    let again = self.unshared(self.head(substitution), &args);
                    return match self.unify(value, found) {
                        Fit::Yes => {
                            pairs.push((again, target));
                            Some(true)
                        }
                        Fit::No(..) => Some(false),
                        Fit::Later => None,
                    };
                }
            } else if self.head(part) != self.head(found) {
                if self.is_written(found) && !matches!(self.kind(found), Kind::Substitution { .. }) {
                    return Some(false);
                }
            } else if self.list_info(part).is_none_or(|list| !list.order.is_loose())
                && seen.insert((part, found))
            {
                let closed = self.info(part).inert | self.bound_slots(part, name);
                let args = self.args(part).iter().copied().zip(self.args(found).iter().copied()).enumerate();
                let open = args.filter(|&(slot, (arg, _))| !has(closed, slot) && self.is_free(name, arg));
                stack.extend(open.map(|(_, pair)| pair));
            }
        }
        None
    }

    fn binds_differently(&self, a: Term, b: Term) -> bool {
        self.info(a).binders.iter().any(|binder| {
            let [ours, theirs] = [a, b].map(|term| self.bound_by(binder, self.arg(term, binder.name)));
            ours != theirs && ours.len() == theirs.len()
        })
    }

    /// `term` with its binders named as in `model`.
    fn align(&mut self, model: Term, mut term: Term) -> Option<Term> {
        for (index, binder) in self.info(term).binders.clone().iter().enumerate() {
            let [new, old] = [model, term].map(|side| self.bound_by(binder, self.arg(side, binder.name)));
            for (old, new) in old.into_iter().zip(new) {
                term = self.rename_binder(term, index, old, new)?;
            }
        }
        Some(term)
    }

    /// Pairs the items of two sets with unknowns where that is no guess. `known` is the side without any.
    fn pair_set_items(
        &mut self,
        list: &ListInfo,
        sides: &[(Term, Vec<Term>); 2],
        known: Option<usize>,
        pairs: &mut Vec<(Term, Term)>,
    ) -> Option<bool> {
        let is_closed = sides.iter().all(|(rest, _)| self.kind(*rest) == Kind::Empty);
        if let Some(single) = sides.iter().position(|(_, items)| items.len() == 1).filter(|_| is_closed) {
            let only = sides[single].1[0];
            pairs.extend(
                sides[1 - single].1.iter().map(|&item| if single == 0 { (only, item) } else { (item, only) }),
            );
            return Some(true);
        }
        let (whole, other) = (&sides[known?].1, &sides[1 - known?].1);
        let (given, open): (Vec<Term>, Vec<Term>) = other.iter().partition(|&&item| self.is_ground(item));
        let [has, given] = [whole, &given]
            .map(|items| FxHashSet::from_iter(items.iter().map(|&it| self.identity(list, it))));
        if !given.is_subset(&has) || is_closed && has.len() > given.len() + open.len() {
            return Some(false);
        }
        let missing = whole.iter().copied().find(|&item| !given.contains(&self.identity(list, item)))?;
        (is_closed && open.len() == 1)
            .then(|| pairs.push(if known == Some(0) { (missing, open[0]) } else { (open[0], missing) }))?;
        Some(true)
    }

    /// Pairs the items of two multisets with unknowns, if what they do not share leaves no choice.
    fn pair_bag_items(
        &mut self,
        list: &ListInfo,
        [(a, mut left), (b, mut right)]: [(Term, Vec<Term>); 2],
        pairs: &mut Vec<(Term, Term)>,
    ) -> Option<bool> {
        left.retain(|item| right.iter().position(|other| other == item).map(|at| right.remove(at)).is_none());
        let is_closed = [a, b].iter().all(|&rest| self.kind(rest) == Kind::Empty);
        if let ([ours], [theirs], true) = (&left[..], &right[..], is_closed) {
            pairs.push((*ours, *theirs));
        } else if left.is_empty() || right.is_empty() {
            pairs.push((self.extend(list, a, left), self.extend(list, b, right)));
        } else {
            // Where no key is on one side twice, as in a context, each item has one partner at most.
            let keys = |items: &[Term]| {
                FxHashSet::from_iter(
                    items.iter().map(|&item| self.key(list, item)).filter(|&key| self.is_ground(key)),
                )
            };
            (is_closed && list.keyed && keys(&left).len() == left.len() && keys(&left) == keys(&right))
                .then_some(())?;
            let partner = |&item: &Term| {
                Some((item, *right.iter().find(|&&other| self.key(list, other) == self.key(list, item))?))
            };
            pairs.extend(left.iter().filter_map(partner));
        }
        Some(true)
    }

    /// Pairs the items of two unordered lists by key. `None` if that must wait.
    fn pair_items(&mut self, a: Term, b: Term, pairs: &mut Vec<(Term, Term)>) -> Option<bool> {
        let list = self.list_info(a)?;
        let (a, b) = (self.resolve(a), self.resolve(b));
        let is_schematic = self.has_schematic(a) || self.has_schematic(b);
        if (!list.keyed || is_schematic) && self.is_ground(a) && self.is_ground(b) {
            return Some(self.equivalent(a, b));
        }
        let sides = [a, b].map(|side| self.items(side));
        let is_bag = list.order == Order::Bag;
        if is_bag && self.is_ground(a) && self.is_ground(b) {
            return Some(self.equivalent(a, b));
        } else if is_bag
            && sides.iter().all(|(rest, _)| self.kind(*rest) == Kind::Empty)
            && sides[0].1.len() != sides[1].1.len()
        {
            return Some(false);
        } else if is_bag {
            return self.pair_bag_items(&list, sides, pairs);
        }
        let known = |(rest, items): &(Term, Vec<Term>)| {
            self.kind(*rest) == Kind::Empty
                && items.iter().all(|&item| self.is_ground(self.key(&list, item)))
                && !self.may_shadow(&list, items)
        };
        if !sides.iter().all(known) {
            if list.order == Order::Set && !list.keyed {
                let known = sides.iter().position(known);
                return self.pair_set_items(&list, &sides, known, pairs);
            }
            let keys = [a, b].map(|side| self.key(&list, self.arg(side, 1)));
            if keys[0] != keys[1] && keys.iter().all(|&key| self.is_ground(key)) {
                return None;
            }
            pairs.extend([0, 1].map(|index| (self.arg(a, index), self.arg(b, index))));
            return Some(true);
        }
        let [left, right] = sides.map(|(_, items)| self.visible(&list, items));
        let by_key: FxHashMap<Term, Term> =
            right.iter().map(|&item| (self.identity(&list, item), item)).collect();
        let paired = left.iter().rev().map(|&item| Some((item, *by_key.get(&self.identity(&list, item))?)));
        let paired: Option<Vec<_>> = paired.collect();
        Some(left.len() == right.len() && paired.map(|paired| pairs.extend(paired)).is_some())
    }
}
