//! Rebuilding terms: capture-avoiding substitution, renaming, and filling in unknowns.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::arena::OTHER_NAMES;
use super::{Binder, Ctor, Kind, Shape, Term, Terms};

/// What [`Terms::rewrite`] does with a subterm.
pub(crate) enum Visit {
    /// Put this in its place.
    Replace(Term),
    /// Rewrite the arguments of this term, except those in the bit set.
    Descend(Term, u32),
}

/// Small terms are rewritten faster without remembering; large ones may share subterms.
const REMEMBER_AFTER: usize = 256;

/// Each printed term is looked up among the nicknames.
const MAX_NICKNAMES: usize = 64;

fn has(set: u32, index: usize) -> bool {
    set.checked_shr(index as u32).is_some_and(|set| set & 1 != 0)
}

impl Terms {
    /// The term `head(args)`, with a store kept sorted and a substitution done once it can be.
    #[inline]
    pub fn make(&mut self, head: Ctor, args: &[Term]) -> Term {
        let info = self.signature().ctor(head);
        match info.kind {
            Kind::Substitution { value, name, body } if args.iter().all(|&arg| self.is_ground(arg)) => {
                self.substitute(args[usize::from(body)], args[usize::from(name)], args[usize::from(value)])
            }
            Kind::Entry => match self.list_of(head) {
                Some(list) => self.push(&list, args[0], args[1]),
                None => self.node(head, args),
            },
            _ => self.node(head, args),
        }
    }

    /// Rebuilds `root` from the top down. What `visit` says must depend on the subterm alone.
    pub fn rewrite(&mut self, root: Term, mut visit: impl FnMut(&mut Terms, Term) -> Visit) -> Term {
        struct Frame {
            original: Term,
            term: Term,
            skip: u32,
            base: usize,
        }
        let mut frames: SmallVec<[Frame; 16]> = SmallVec::new();
        let mut done: SmallVec<[Term; 32]> = SmallVec::new();
        let (mut memo, mut rebuilt) = (FxHashMap::default(), 0);
        let mut next = root;
        loop {
            match memo.get(&next).map_or_else(|| visit(self, next), |&term| Visit::Replace(term)) {
                Visit::Replace(term) => done.push(term),
                Visit::Descend(term, skip) => {
                    frames.push(Frame { original: next, term, skip, base: done.len() })
                }
            }
            loop {
                let Some(frame) = frames.last() else { return done[0] };
                let index = done.len() - frame.base;
                match self.args(frame.term).get(index) {
                    Some(&arg) if has(frame.skip, index) => done.push(arg),
                    Some(&arg) => {
                        next = arg;
                        break;
                    }
                    None => {
                        let args = &done[frame.base..];
                        let same = args == self.args(frame.term);
                        let term = if same { frame.term } else { self.make(self.head(frame.term), args) };
                        rebuilt += 1;
                        if rebuilt > REMEMBER_AFTER {
                            memo.insert(frame.original, term);
                        }
                        done.truncate(frame.base);
                        done.push(term);
                        frames.pop();
                    }
                }
            }
        }
    }

    /// `term` with each solved unknown replaced by its solution.
    #[inline]
    pub fn resolve(&mut self, term: Term) -> Term {
        if self.has_unknown(term) { self.resolve_unknowns(term) } else { term }
    }

    #[inline(never)]
    fn resolve_unknowns(&mut self, term: Term) -> Term {
        self.rewrite(term, |terms, term| {
            let term = terms.follow(term);
            if terms.has_unknown(term) { Visit::Descend(term, 0) } else { Visit::Replace(term) }
        })
    }

    /// The slots of `term` in which `name` cannot be free.
    fn closed_slots(&self, term: Term, name: Term) -> u32 {
        let info = self.info(term);
        let shadowing = info.binders.iter().filter(|binder| self.arg(term, binder.name) == name);
        shadowing.fold(info.inert, |slots, binder| slots | binder.scope)
    }

    /// `{value/name}body`. A binder that would capture a variable of `value` is renamed.
    pub fn substitute(&mut self, body: Term, name: Term, value: Term) -> Term {
        let bit = self.free_bits(name);
        let renames = self.head(value) == self.head(name);
        self.rewrite(body, |terms, mut term| {
            if term == name {
                return Visit::Replace(value);
            }
            if terms.free_bits(term) & bit == 0 {
                return Visit::Replace(term);
            }
            if terms.free_bits(value) != 0 {
                term = terms.avoid_capture(term, name, value);
            }
            let mut skip = terms.closed_slots(term, name);
            for (index, &sort) in terms.info(term).slots.iter().enumerate() {
                // A slot that holds only names can take nothing else.
                if !renames && matches!(terms.signature().sort(sort).shape, Shape::Name(_)) {
                    skip |= 1 << index;
                }
            }
            Visit::Descend(term, skip)
        })
    }

    /// Notes that a program writes `name` for `value`, also in what its inner names stand for.
    pub fn add_nickname(&mut self, name: Term, value: Term) {
        if self.nicknames.len() == MAX_NICKNAMES {
            return;
        }
        for index in 0..self.nicknames.len() {
            self.nicknames[index].1 = self.substitute(self.nicknames[index].1, name, value);
        }
        if !self.args(value).is_empty() && self.nicknames.iter().all(|&(other, _)| other != name) {
            self.nicknames.push((name, value));
        }
    }

    /// What the program calls `term`. It is for showing beside a legend, and is not read back.
    pub fn nickname(&self, term: Term) -> Option<&str> {
        self.name_text(self.nicknames.iter().find(|&&(_, other)| other == term)?.0)
    }

    fn avoid_capture(&mut self, mut term: Term, name: Term, value: Term) -> Term {
        for index in (0..self.info(term).binders.len()).rev() {
            let binder = self.info(term).binders[index];
            let bound = self.arg(term, binder.name);
            let open = Binder { scope: binder.scope & !self.closed_slots(term, name), ..binder };
            if self.is_free(bound, value) && self.is_free_in_scope(name, term, open) {
                let stem = self.name_text(bound).unwrap_or("x").to_owned();
                let fresh = self.fresh_name(self.head(bound), &stem, 1, &[term, value, name]);
                term = self.rebind(term, index, fresh);
            }
        }
        term
    }

    fn is_free_in_scope(&self, name: Term, term: Term, binder: Binder) -> bool {
        let mut args = self.args(term).iter().enumerate();
        args.any(|(index, &arg)| has(binder.scope, index) && self.is_free(name, arg))
    }

    /// `term` with its binder number `index` called `name`, unless that would change its meaning.
    pub fn rename_binder(&mut self, term: Term, index: usize, name: Term) -> Option<Term> {
        let binders = &self.info(term).binders;
        let binder = binders[index];
        let old = self.arg(term, binder.name);
        if old == name {
            return Some(term);
        }
        let overlaps = |other: &Binder| other.scope & binder.scope != 0 && self.arg(term, other.name) == name;
        let mut scope = self.args(term).iter().enumerate().filter(|&(slot, _)| has(binder.scope, slot));
        let safe = self.head(old) == self.head(name)
            && self.kind(name) == Kind::Name
            && !binders.iter().any(overlaps)
            && scope.all(|(_, &arg)| self.is_ground(arg))
            && !self.is_free_in_scope(name, term, binder);
        safe.then(|| self.rebind(term, index, name))
    }

    pub(super) fn rebind(&mut self, term: Term, index: usize, name: Term) -> Term {
        let binders = &self.info(term).binders;
        let binder = binders[index];
        let old = self.arg(term, binder.name);
        let later = binders[index + 1..].iter().filter(|other| self.arg(term, other.name) == old);
        let scope = later.fold(binder.scope, |scope, other| scope & !other.scope);
        let mut args = self.args(term).to_vec();
        for (_, arg) in args.iter_mut().enumerate().filter(|&(slot, _)| has(scope, slot)) {
            *arg = self.substitute(*arg, old, name);
        }
        args[binder.name] = name;
        self.node(self.head(term), &args)
    }

    pub fn is_free(&self, name: Term, term: Term) -> bool {
        let bit = self.free_bits(name);
        if bit != 0 && bit != OTHER_NAMES {
            return self.free_bits(term) & bit != 0;
        }
        let (mut stack, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = stack.pop() {
            if term == name {
                return true;
            }
            if self.free_bits(term) & bit == bit && seen.insert(term) {
                let closed = self.closed_slots(term, name);
                let args = self.args(term).iter().enumerate();
                stack.extend(args.filter(|&(index, _)| !has(closed, index)).map(|(_, &arg)| arg));
            }
        }
        false
    }

    /// The distinct subterms of `roots`, in reading order, looking only where `enter` allows.
    pub fn subterms(&self, roots: &[Term], enter: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<Term> = roots.iter().rev().copied().collect();
        while let Some(term) = stack.pop() {
            let term = self.follow(term);
            if enter(term) && seen.insert(term) {
                found.push(term);
                stack.extend(self.args(term).iter().rev());
            }
        }
        found
    }

    /// How many subterms `roots` have when they are written out, as far as that can be counted.
    pub fn unfolded_size(&self, roots: &[Term]) -> u64 {
        let mut parts = self.subterms(roots, |term| !self.args(term).is_empty());
        // A term is made after its arguments.
        parts.sort_unstable();
        let mut sizes: FxHashMap<Term, u64> = FxHashMap::default();
        let total = |sizes: &FxHashMap<Term, u64>, terms: &[Term]| {
            terms.iter().map(|term| sizes.get(term).copied().unwrap_or(1)).fold(0, u64::saturating_add)
        };
        for part in parts {
            sizes.insert(part, total(&sizes, self.args(part)).saturating_add(1));
        }
        total(&sizes, roots)
    }

    /// The unsolved unknowns of `roots`, in reading order.
    pub fn unknowns_in(&self, roots: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(roots, |term| self.has_unknown(term));
        found.retain(|&term| self.head(term) == Ctor::UNKNOWN);
        found
    }

    /// The metavariables of `patterns`, in reading order.
    pub fn metas_in(&self, patterns: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(patterns, |term| self.has_meta(term));
        found.retain(|&term| self.head(term) == Ctor::META);
        found
    }

    /// The first name made of `stem` and a number from `first` on that occurs nowhere in `avoid`.
    pub fn fresh_name(&mut self, ctor: Ctor, stem: &str, first: usize, avoid: &[Term]) -> Term {
        let used = self.subterms(avoid, |_| true);
        let used: FxHashSet<&str> = used.iter().filter_map(|&term| self.name_text(term)).collect();
        let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        let text =
            (first..).map(|number| format!("{stem}{number}")).find(|text| !used.contains(text.as_str()));
        self.name(ctor, &text.unwrap_or_default())
    }
}
