//! Capture-avoiding substitution.

use rustc_hash::{FxHashMap, FxHashSet};

use super::binders::Role;
use super::rewrite::has;
use super::{Ctor, Kind, Shape, Term, Terms, Visit};

/// Each printed term is looked up among the nicknames.
const MAX_NICKNAMES: usize = 64;

impl Terms {
    /// `{value/name}body`. A binder that would capture a variable of `value` is renamed.
    pub fn substitute(&mut self, body: Term, name: Term, value: Term) -> Term {
        let renames = self.head(value) == self.head(name);
        let may_clash = self.free_bits(value) != 0 || self.has_shared_spellings();
        self.rewrite(body, |terms, mut term| {
            if term == name {
                return Visit::Replace(value);
            }
            if !terms.may_be_free(name, term) {
                return Visit::Replace(term);
            }
            if !renames && terms.info(term).is_variable && terms.arg(term, 0) == name {
                return Visit::Replace(value);
            }
            if may_clash {
                term = terms.avoid_capture(term, name, value);
            }
            let mut skip = terms.info(term).inert | if renames { 0 } else { terms.name_slots(term) };
            let bound = terms.bound_slots(term, name);
            if terms.info(term).binds_patterns() {
                term = terms.enter_patterns(term, [name, value], bound, &mut skip);
            }
            Visit::Descend(term, skip | bound)
        })
    }

    /// Lets a substitution reach the annotations in the patterns of `term`, but not the names that they bind.
    fn enter_patterns(&mut self, term: Term, [name, value]: [Term; 2], bound: u32, skip: &mut u32) -> Term {
        let mut args = self.args(term).to_vec();
        for binder in self.info(term).binders.clone().iter().filter(|binder| !has(bound, binder.name)) {
            let pattern = args[binder.name];
            if self.pattern_parts(binder, pattern).contains(&(name, Role::Name)) {
                args[binder.name] = self.substitute_in_pattern(binder, pattern, name, value);
            } else {
                *skip &= !(1 << binder.name);
            }
        }
        self.node(self.head(term), &args)
    }

    /// What the substitution `head(args)` gives, all its names being replaced at once. It is left as it is
    /// if they do not pair up with its values.
    #[inline]
    pub(super) fn substituted(&mut self, head: Ctor, args: &[Term], body: Term) -> Term {
        if let [[value, name]] = self.signature().ctor(head).substitutes[..]
            && self.kind(args[name]) == Kind::Name
        {
            return self.substitute(body, args[name], args[value]);
        }
        match self.pairs(head, args) {
            Some(pairs) => self.substitute_at_once(body, pairs),
            None => self.node(head, args),
        }
    }

    /// `body` with each name of `pairs` replaced by its value, simultaneously.
    pub fn substitute_at_once(&mut self, mut body: Term, pairs: Vec<(Term, Term)>) -> Term {
        // No reader accepts these names, so no value has them. Of two pairs with one name, the later wins.
        let mut values = Vec::new();
        for (index, (name, value)) in pairs.into_iter().enumerate().rev() {
            let hole = self.name(self.head(name), &format!("%s{index}"));
            body = self.substitute(body, name, hole);
            values.push((name, hole, value));
        }
        for &(_, hole, value) in &values {
            body = self.substitute(body, hole, value);
        }
        // A place that takes only a name keeps its own.
        values.into_iter().fold(body, |body, (name, hole, _)| self.substitute(body, hole, name))
    }

    /// Each name of a substitution with its value.
    pub fn pairs(&self, head: Ctor, args: &[Term]) -> Option<Vec<(Term, Term)>> {
        let (mut pairs, mut stack) = (Vec::new(), Vec::new());
        for &[value, name] in self.signature().ctor(head).substitutes.iter().rev() {
            if value == name {
                let items = self.items(args[name]).1.into_iter().rev().map(|item| self.args(item));
                stack.extend(items.filter_map(|parts| Some((*parts.first()?, *parts.last()?))));
            } else {
                stack.push((args[name], args[value]));
            }
        }
        while let Some((name, value)) = stack.pop() {
            match (self.kind(name), self.list_info(name), self.list_info(value)) {
                (Kind::Name, ..) => pairs.push((name, value)),
                (_, Some(list), Some(_)) => {
                    let [names, values] = [name, value].map(|side| self.items(side).1);
                    (names.len() == values.len()).then_some(())?;
                    stack.extend(names.into_iter().map(|item| self.key(&list, item)).zip(values).rev());
                }
                // A wildcard binds nothing.
                (_, None, _) if self.args(name).is_empty() => {}
                _ if self.head(name) == self.head(value) => {
                    stack.extend(self.args(name).iter().copied().zip(self.args(value).iter().copied()).rev());
                }
                _ => return None,
            }
        }
        Some(pairs)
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
    pub fn name_slots(&self, term: Term) -> u32 {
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
            let open = binder.scope & !self.bound_slots(term, name);
            for bound in self.bound_by(&binder, self.arg(term, binder.name)) {
                let mut args = self.args(term).iter().enumerate();
                if self.has_spelling(bound, value)
                    && args.any(|(slot, &arg)| has(open, slot) && self.is_free(name, arg))
                {
                    let fresh = self.fresh_like(bound, &[term, value, name]);
                    term = self.rebind(term, index, bound, fresh);
                }
            }
        }
        term
    }
}
