//! Matching a rule's patterns against terms, and building terms from them. This is what a rule
//! means to the checker, and to search, which takes the shortcuts of [`shortcut`](super::shortcut) first.
//! Recursion follows the pattern, whose depth is bounded.

use super::Metas;
use crate::term::{Ctor, Fit, Kind, Order, Signature, Term, Terms};

/// Backtracking by replay: a match that has several ways asks which to take, and after a failure
/// the whole rule is tried again with the next combination of answers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// The option taken at each choice, and how many there were.
    pub made: Vec<(u32, u32)>,
    pub next: usize,
    /// The items of lists that were gone through to split them, which a search charges to its budget.
    pub work: u64,
}

impl Choices {
    /// One of `0..options`.
    pub fn choose(&mut self, options: usize) -> usize {
        if options <= 1 {
            return 0;
        }
        if self.next == self.made.len() {
            self.made.push((0, options as u32));
        }
        self.next += 1;
        (self.made[self.next - 1].0 as usize).min(options - 1)
    }

    /// Moves to the next combination of the choices from `base` on, if one is left.
    #[inline]
    pub fn advance(&mut self, base: usize) -> bool {
        self.next = base;
        while self.made.len() > base {
            match self.made.last_mut() {
                Some((taken, options)) if *taken + 1 < *options => {
                    *taken += 1;
                    return true;
                }
                _ => drop(self.made.pop()),
            }
        }
        false
    }
}

/// Where a match broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mismatch {
    /// The part of the pattern that does not fit.
    pub pattern: Term,
    /// The term that it met.
    pub found: Term,
    /// What the pattern already stood for, if that is why.
    pub earlier: Option<Term>,
}

/// Who is matching, which says how many of the ways to match are offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Depth-first search, which wants the plainest ways only.
    FirstAnswer,
    AllAnswers,
    /// The checker, which has the premises to go by, and renames nothing of its own accord.
    Check,
}

pub(crate) struct Matcher<'a> {
    pub terms: &'a mut Terms,
    pub metas: &'a Metas,
    /// By slot. [`Term::UNBOUND`] until matched.
    pub bindings: &'a mut [Term],
    pub choices: &'a mut Choices,
    /// Pairs of terms that must be equal, but cannot be compared yet.
    pub later: &'a mut Vec<(Term, Term)>,
    /// Names under which a binder may be opened. Search has none.
    pub names: &'a [Term],
    pub purpose: Purpose,
}

/// The state of going through a pattern that is followed by `...`.
#[derive(Clone, Debug)]
pub(crate) struct Repetition {
    /// Each sequence's slot, whether it was bound before, and its items.
    columns: Vec<(usize, bool, Vec<Term>)>,
    pub count: usize,
    pub done: usize,
}

impl Repetition {
    /// Puts their solutions in place of the unknowns in what has been matched.
    pub fn resolve(&mut self, terms: &mut Terms) {
        self.columns
            .iter_mut()
            .flat_map(|column| &mut column.2)
            .for_each(|item| *item = terms.resolve(*item));
    }
}

impl<'a> Matcher<'a> {
    #[inline(always)]
    pub fn new(
        terms: &'a mut Terms,
        metas: &'a Metas,
        bindings: &'a mut [Term],
        choices: &'a mut Choices,
        later: &'a mut Vec<(Term, Term)>,
    ) -> Self {
        Matcher { terms, metas, bindings, choices, later, names: &[], purpose: Purpose::FirstAnswer }
    }

    /// Compares again what had to wait. Fails with what the rule gives, and what stands in its place.
    pub fn settle(&mut self) -> Result<(), (Term, Term)> {
        for (expected, found) in std::mem::take(self.later) {
            let is_pattern = self.terms.has_meta(expected);
            if is_pattern && !self.is_bound(expected) {
                self.later.push((expected, found));
                continue;
            }
            let expected = if is_pattern { self.build(expected) } else { self.terms.resolve(expected) };
            match self.terms.unify(expected, found) {
                Fit::Yes => {}
                Fit::Later => self.later.push((expected, found)),
                Fit::No(..) => return Err((expected, found)),
            }
        }
        Ok(())
    }

    /// Matches in every way the patterns that still wait, as nothing else will say what they stand for.
    pub fn match_waiting(&mut self) -> Result<(), (Term, Term)> {
        self.match_waiting_if(|_, _| true)
    }

    /// As [`Matcher::match_waiting`], for the patterns over sets only.
    pub fn split_waiting(&mut self) -> Result<(), (Term, Term)> {
        self.match_waiting_if(|terms, pattern| {
            terms.list_info(pattern).is_some_and(|list| matches!(list.order, Order::Set | Order::Bag))
        })
    }

    fn match_waiting_if(&mut self, is_due: fn(&Terms, Term) -> bool) -> Result<(), (Term, Term)> {
        let purpose = std::mem::replace(&mut self.purpose, Purpose::AllAnswers);
        let matched = std::mem::take(self.later).into_iter().try_for_each(|(expected, found)| {
            let found = self.terms.resolve(found);
            if self.terms.has_meta(expected) && self.terms.is_ground(found) && is_due(self.terms, expected) {
                return self.matches(expected, found).map_err(|_| (self.show(expected), found));
            }
            self.later.push((expected, found));
            Ok(())
        });
        self.purpose = purpose;
        matched
    }

    #[inline]
    pub fn matches(&mut self, pattern: Term, term: Term) -> Result<(), Mismatch> {
        let Some(meta) = self.terms.as_meta(pattern) else { return self.matches_structure(pattern, term) };
        let (slot, sort) = (meta.slot, meta.sort);
        let bound = self.bindings[slot];
        if term == Term::ABSENT && self.metas.inferred >> slot & 1 != 0 || bound == term {
            return Ok(());
        }
        if bound != Term::UNBOUND {
            return self.same(pattern, bound, term);
        }
        let mut term = self.terms.resolve(term);
        let mismatch = Mismatch { pattern, found: term, earlier: None };
        if self.terms.head(term) == Ctor::UNKNOWN {
            term = self.terms.narrow(term, sort).ok_or(mismatch)?;
        }
        if !self.terms.is_of(term, sort) {
            return Err(mismatch);
        }
        self.bindings[slot] = term;
        Ok(())
    }

    /// Tries every way to match, and keeps none. `None` if only a comparison that must wait could tell.
    pub fn can_match(&mut self, pattern: Term, term: Term) -> Option<bool> {
        let (mark, choices, mut is_sure) = (self.terms.mark(), &mut Choices::default(), true);
        loop {
            let (bindings, later) = (&mut self.bindings.to_vec(), &mut Vec::new());
            let mut trial = Matcher::new(self.terms, self.metas, bindings, choices, later);
            trial.purpose = Purpose::AllAnswers;
            let fits = trial.matches(pattern, term).is_ok() && trial.settle().is_ok();
            self.terms.undo(mark);
            if fits && later.is_empty() {
                return Some(true);
            }
            is_sure &= !fits;
            if !choices.advance(0) {
                return is_sure.then_some(false);
            }
        }
    }

    /// As [`Matcher::can_match`], for any one of `terms`.
    pub fn can_match_any(&mut self, pattern: Term, terms: impl IntoIterator<Item = Term>) -> Option<bool> {
        let mut outcome = Some(false);
        for term in terms {
            match self.can_match(pattern, term) {
                Some(true) => return Some(true),
                Some(false) => {}
                None => outcome = None,
            }
        }
        outcome
    }

    /// Requires `found` to be `expected`, which is what `pattern` stands for.
    pub(super) fn same(&mut self, pattern: Term, expected: Term, found: Term) -> Result<(), Mismatch> {
        if expected == found {
            return Ok(());
        }
        let mark = self.terms.mark();
        match self.terms.unify(expected, found) {
            Fit::Yes => {}
            Fit::Later => self.later.push((expected, found)),
            Fit::No(..) => {
                self.terms.undo(mark);
                return Err(Mismatch { pattern, found, earlier: (pattern != expected).then_some(expected) });
            }
        }
        Ok(())
    }

    pub(super) fn build_and_compare(&mut self, pattern: Term, term: Term) -> Result<(), Mismatch> {
        let built = self.build(pattern);
        self.same(pattern, built, term)
    }

    fn matches_structure(&mut self, pattern: Term, mut term: Term) -> Result<(), Mismatch> {
        // An annotation that was left out may be anything.
        if pattern == term || term == Term::ABSENT {
            return Ok(());
        }
        if self.terms.has_unknown(term) {
            term = self.terms.settle(term);
            if matches!(self.terms.kind(term), Kind::Unknown | Kind::Substitution { .. }) {
                return self.build_and_compare(pattern, term);
            }
        }
        let info = self.terms.info(pattern);
        let (kind, binds) = (info.kind, !info.binders.is_empty());
        match kind {
            Kind::Substitution { .. }
                if self.terms.head(pattern) == self.terms.head(term) && !self.is_bound(pattern) => {}
            Kind::Substitution { .. } => return self.build_and_compare(pattern, term),
            Kind::Entry => return self.matches_list(pattern, term),
            Kind::Node if self.terms.head(pattern) == self.terms.head(term) => {}
            _ => return Err(Mismatch { pattern, found: term, earlier: None }),
        }
        if binds && self.terms.signature().renaming {
            term = self.open_binders(pattern, term);
        }
        for index in 0..self.terms.args(pattern).len() {
            self.matches(self.terms.arg(pattern, index), self.terms.arg(term, index))?;
        }
        Ok(())
    }

    /// `term` with each binder called what the rule already calls it, or else one of `names`.
    fn open_binders(&mut self, pattern: Term, mut term: Term) -> Term {
        for index in 0..self.terms.info(pattern).binders.len() {
            let binder = self.terms.info(pattern).binders[index];
            let (written, found) = (self.terms.arg(pattern, binder.name), self.terms.arg(term, binder.name));
            let old = self.terms.bound_by(&binder, found);
            if self.is_bound(written) {
                term = self.terms.resolve(term);
                let mut renamed = self.named_as(written, term, index, &old);
                // The name may be free here, and then both binders need a new one.
                if let Some(slot) = self.terms.as_meta(written).map(|meta| meta.slot)
                    && renamed.is_none()
                    && self.purpose != Purpose::Check
                    && self.terms.is_ground(term)
                {
                    self.rename_matched(slot, term);
                    renamed = self.named_as(written, term, index, &old);
                }
                term = renamed.unwrap_or(term);
                continue;
            }
            for old in old.into_iter().filter(|_| !self.names.is_empty()) {
                term = self.terms.resolve(term);
                let others = self.names.iter().filter(|&&name| name != old);
                let options: Vec<Term> =
                    others.filter_map(|&name| self.terms.rename_binder(term, index, old, name)).collect();
                term = self
                    .choices
                    .choose(options.len() + 1)
                    .checked_sub(1)
                    .map_or(term, |choice| options[choice]);
            }
        }
        term
    }

    /// `term` with the `old` names of its binder `index` called as in `written`. `None` if that would capture.
    fn named_as(&mut self, written: Term, mut term: Term, index: usize, old: &[Term]) -> Option<Term> {
        let (binder, model) = (self.terms.info(term).binders[index], self.build(written));
        let new = self.terms.bound_by(&binder, model);
        let mut old = old.to_vec();
        if old.len() != new.len() || old[..] == new[..] {
            return Some(term);
        }
        // Two names may have to change places.
        for name in old.iter_mut().filter(|name| new.contains(name)) {
            let spare = self.terms.fresh_like(*name, &[term, model]);
            term = self.terms.rename_binder(term, index, std::mem::replace(name, spare), spare)?;
        }
        old.into_iter()
            .zip(new)
            .try_fold(term, |term, (old, new)| self.terms.rename_binder(term, index, old, new))
    }

    /// Whether every metavariable of `pattern` has been matched.
    #[inline]
    pub fn is_bound(&self, pattern: Term) -> bool {
        match self.terms.as_meta(pattern) {
            Some(meta) => self.bindings[meta.slot] != Term::UNBOUND,
            None => {
                !self.terms.has_meta(pattern)
                    || self.terms.args(pattern).iter().all(|&arg| self.is_bound(arg))
            }
        }
    }

    /// What `pattern` stands for. A metavariable that nothing has matched becomes a new unknown.
    #[inline]
    pub fn build(&mut self, pattern: Term) -> Term {
        match self.terms.as_meta(pattern) {
            Some(meta) => {
                let (slot, sort) = (meta.slot, meta.sort);
                if self.bindings[slot] == Term::UNBOUND {
                    self.bindings[slot] = self.terms.unknown(sort, None);
                }
                self.terms.resolve(self.bindings[slot])
            }
            None if self.terms.has_meta(pattern) => self.build_structure(pattern),
            None => pattern,
        }
    }

    fn build_structure(&mut self, pattern: Term) -> Term {
        if self.terms.kind(pattern) == Kind::Entry {
            return self.build_list(pattern);
        }
        let args = &mut [Term::ABSENT; Signature::MAX_SLOTS][..self.terms.args(pattern).len()];
        for (index, arg) in args.iter_mut().enumerate() {
            *arg = self.build(self.terms.arg(pattern, index));
        }
        self.terms.make(self.terms.head(pattern), args)
    }

    /// What `pattern` stands for so far, with the rest left as metavariables. It is for showing.
    pub fn show(&mut self, pattern: Term) -> Term {
        let unbound: Vec<usize> =
            (0..self.bindings.len()).filter(|&slot| self.bindings[slot] == Term::UNBOUND).collect();
        unbound.iter().for_each(|&slot| self.bindings[slot] = self.metas.all[slot]);
        let shown = self.build(pattern);
        unbound.iter().for_each(|&slot| self.bindings[slot] = Term::UNBOUND);
        shown
    }

    /// Starts on a pattern followed by `...`. `None` if its sequences disagree in length, with each
    /// other or with `count`, or if nothing says how long they are.
    pub fn repeat(&mut self, pattern: Term, mut count: Option<usize>) -> Option<Repetition> {
        let mut columns = Vec::new();
        for meta in self.terms.metas_in(&[pattern]) {
            let slot = self.terms.as_meta(meta)?.slot;
            if self.metas.sequences >> slot & 1 == 0 {
                continue;
            }
            let bound = self.bindings[slot];
            let known = bound != Term::UNBOUND && self.terms.head(bound) == Ctor::SEQUENCE;
            let items = if known { self.terms.args(bound).to_vec() } else { Vec::new() };
            if known && *count.get_or_insert(items.len()) != items.len() {
                return None;
            }
            columns.push((slot, known, items));
        }
        // Sequences of the same length go along, so that a failure can name the field that it is about.
        for (slot, &bound) in self.bindings.iter().enumerate().filter(|(_, bound)| **bound != Term::UNBOUND) {
            let goes_along =
                self.terms.head(bound) == Ctor::SEQUENCE && Some(self.terms.args(bound).len()) == count;
            if goes_along && columns.iter().all(|column| column.0 != slot) {
                columns.push((slot, true, self.terms.args(bound).to_vec()));
            }
        }
        Some(Repetition { columns, count: count?, done: 0 })
    }

    /// Makes each sequence stand for its next item. After the last, makes it stand for all again.
    pub fn enter(&mut self, repetition: &Repetition) -> bool {
        let more = repetition.done < repetition.count;
        for (slot, known, items) in &repetition.columns {
            self.bindings[*slot] = match (more, known) {
                (true, true) => items[repetition.done],
                (true, false) => Term::UNBOUND,
                (false, _) => self.terms.node(Ctor::SEQUENCE, items),
            };
        }
        more
    }

    /// Keeps what was matched since [`Matcher::enter`].
    pub fn leave(&mut self, repetition: &mut Repetition) {
        for (slot, _, items) in repetition.columns.iter_mut().filter(|(_, known, _)| !known) {
            items.push(self.build(self.metas.all[*slot]));
        }
        repetition.done += 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    Holds,
    /// If it computed something else than was needed, what.
    Fails(Option<Mismatch>),
    /// Its inputs are not known yet.
    Waits,
    /// An integer grew past the limit.
    TooLarge,
}

impl From<Result<(), Mismatch>> for Truth {
    fn from(fits: Result<(), Mismatch>) -> Truth {
        fits.map_or_else(|mismatch| Truth::Fails(Some(mismatch)), |()| Truth::Holds)
    }
}

pub(super) fn truth(holds: bool) -> Truth {
    if holds { Truth::Holds } else { Truth::Fails(None) }
}
