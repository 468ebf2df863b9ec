//! Capture-avoiding substitution, and the renaming of binders.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rewrite::has;
use super::{Binder, Kind, Shape, Term, Terms, Visit};

/// Each printed term is looked up among the nicknames.
const MAX_NICKNAMES: usize = 64;

impl Terms {
    /// `{value/name}body`. A binder that would capture a variable of `value` is renamed.
    pub fn substitute(&mut self, body: Term, name: Term, value: Term) -> Term {
        let renames = self.head(value) == self.head(name);
        self.rewrite(body, |terms, mut term| {
            if term == name {
                return Visit::Replace(value);
            }
            if !terms.may_be_free(name, term) {
                return Visit::Replace(term);
            }
            if terms.free_bits(value) != 0 {
                term = terms.avoid_capture(term, name, value);
            }
            let skip = if renames { 0 } else { terms.name_slots(term) };
            Visit::Descend(term, skip | terms.closed_slots(term, name))
        })
    }

    /// Substitutes for many variables at once. Each value is a name of another sort.
    pub fn substitute_all(&mut self, mut body: Term, mut values: FxHashMap<Term, Term>) -> Term {
        let free = self.free_variables(body);
        values.retain(|name, _| free.contains(name));
        if values.is_empty() {
            return body;
        }
        // Where either name is also bound, what happens depends on where it stands.
        let bound = FxHashSet::from_iter(self.bound_names(&self.subterms(&[body], |_| true)));
        for (name, value) in values.extract_if(|name, value| bound.contains(name) || bound.contains(value)) {
            body = self.substitute(body, name, value);
        }
        self.rewrite(body, |terms, term| match values.get(&term) {
            Some(&value) => Visit::Replace(value),
            None if terms.free_bits(term) == 0 => Visit::Replace(term),
            None => Visit::Descend(term, terms.name_slots(term) | terms.info(term).inert),
        })
    }

    /// The slots of `term` that can hold nothing but a name.
    fn name_slots(&self, term: Term) -> u32 {
        let slots = self.info(term).slots.iter().enumerate();
        let names = slots.filter(|&(_, &sort)| matches!(self.signature().sort(sort).shape, Shape::Name(_)));
        names.fold(0, |set, (index, _)| set | 1 << index)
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
}
