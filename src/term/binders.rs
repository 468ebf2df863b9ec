//! The names that a construct binds: one, or those of a list or a pattern.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::rewrite::has;
use super::{Binder, Ctor, Kind, Term, Terms};

pub(crate) type Names = SmallVec<[Term; 4]>;

/// What a part of a pattern is to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A name that it binds.
    Name,
    /// A name that it binds, and that is the key of an item.
    Key,
    Pattern,
    /// An ordinary term, such as an annotation.
    Use,
    Label,
}

impl Terms {
    fn role_of_whole(&self, binder: &Binder, part: Term) -> Role {
        match self.kind(part) {
            Kind::Name if binder.patterns == 0 || binder.names & self.info(part).sort.bit() != 0 => {
                Role::Name
            }
            Kind::Name => Role::Label,
            _ => Role::Pattern,
        }
    }

    fn role(&self, binder: &Binder, pattern: Term, slot: usize) -> Role {
        let (info, part) = (self.info(pattern), self.follow(self.arg(pattern, slot)));
        // A sequence has no slots of its own.
        let Some(sort) = info.slots.get(slot) else { return self.role_of_whole(binder, part) };
        let is_key = info.has_key && slot == 0;
        let holds_pattern = || info.slots[1..].iter().any(|sort| binder.patterns & sort.bit() != 0);
        match self.role_of_whole(binder, part) {
            _ if has(info.inert, slot) && (!is_key || holds_pattern()) => Role::Label,
            _ if (binder.patterns | binder.names) & sort.bit() == 0 => {
                if is_key {
                    Role::Label
                } else {
                    Role::Use
                }
            }
            Role::Name if is_key => Role::Key,
            role => role,
        }
    }

    /// The parts of `pattern` in reading order, itself first.
    pub(super) fn pattern_parts(&self, binder: &Binder, pattern: Term) -> Vec<(Term, Role)> {
        let pattern = self.follow(pattern);
        let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack = vec![(pattern, self.role_of_whole(binder, pattern))];
        while let Some((part, role)) = stack.pop() {
            parts.push((part, role));
            if role == Role::Pattern && seen.insert(part) {
                let args = self.args(part).iter().enumerate().rev();
                stack.extend(args.map(|(slot, &arg)| (self.follow(arg), self.role(binder, part, slot))));
            }
        }
        parts
    }

    /// The names that `binder` binds if `pattern` stands in its slot, in reading order.
    #[inline]
    pub fn bound_by(&self, binder: &Binder, pattern: Term) -> Names {
        if binder.patterns == 0 && self.kind(pattern) == Kind::Name {
            return Names::from_slice(&[pattern]);
        }
        let mut names = Names::new();
        for (part, role) in self.pattern_parts(binder, pattern) {
            if matches!(role, Role::Name | Role::Key) && !names.contains(&part) {
                names.push(part);
            }
        }
        names
    }

    #[inline]
    pub fn binds(&self, binder: &Binder, pattern: Term, name: Term) -> bool {
        pattern == name || binder.patterns != 0 && self.bound_by(binder, pattern).contains(&name)
    }

    /// The names that `constructs` bind at their tops.
    pub fn bound_names(&self, constructs: &[Term]) -> Vec<Term> {
        let own = |&term: &Term| {
            self.info(term)
                .binders
                .iter()
                .flat_map(move |binder| self.bound_by(binder, self.arg(term, binder.name)))
        };
        constructs.iter().flat_map(own).collect()
    }

    /// The parts of `head(args)` in which variables may occur, each with the names that are bound there.
    pub fn open_parts(&self, head: Ctor, args: &[Term]) -> SmallVec<[(Term, Names); 4]> {
        let (info, mut parts) = (self.signature().ctor(head), SmallVec::new());
        for (slot, &arg) in args.iter().enumerate() {
            let over = info.binders.iter().filter(|binder| has(binder.scope, slot));
            let bound: Names = over.flat_map(|binder| self.bound_by(binder, args[binder.name])).collect();
            if let Some(binder) =
                info.binders.iter().find(|binder| binder.name == slot && binder.patterns != 0)
            {
                let uses = self.pattern_parts(binder, arg).into_iter().filter(|&(_, role)| role == Role::Use);
                parts.extend(uses.map(|(part, _)| (part, bound.clone())));
            } else if !has(info.inert, slot) {
                parts.push((arg, bound));
            }
        }
        parts
    }

    /// `pattern` with `change` applied to each part that is no pattern itself.
    pub(super) fn map_pattern(
        &mut self,
        binder: &Binder,
        pattern: Term,
        mut change: impl FnMut(&mut Terms, Term, Role) -> Term,
    ) -> Term {
        let pattern = self.resolve(pattern);
        let mut parts = self.pattern_parts(binder, pattern);
        if parts[0].1 != Role::Pattern {
            return change(self, pattern, parts[0].1);
        }
        parts.retain(|&(part, role)| role == Role::Pattern && !self.args(part).is_empty());
        // A term is made after its arguments.
        parts.sort_unstable_by_key(|&(part, _)| part);
        let mut changed: FxHashMap<Term, Term> = FxHashMap::default();
        for (part, _) in parts {
            let mut args = self.args(part).to_vec();
            for (slot, arg) in args.iter_mut().enumerate() {
                *arg = match self.role(binder, part, slot) {
                    Role::Pattern => *changed.get(arg).unwrap_or(arg),
                    role => change(self, *arg, role),
                };
            }
            changed.insert(part, self.make(self.head(part), &args));
        }
        *changed.get(&pattern).unwrap_or(&pattern)
    }

    /// `pattern` binding `new` in place of `old`. With `is_recursive`, it is in its own scope.
    pub fn renamed_pattern(
        &mut self,
        binder: &Binder,
        pattern: Term,
        [old, new]: [Term; 2],
        is_recursive: bool,
    ) -> Term {
        if pattern == old {
            return new;
        }
        self.map_pattern(binder, pattern, |terms, part, role| match role {
            Role::Name | Role::Key if part == old => new,
            Role::Use if is_recursive => terms.substitute(part, old, new),
            _ => part,
        })
    }

    /// `term` with the name `old` of its binder number `index` called `new`, unless that would change its meaning.
    pub fn rename_binder(&mut self, term: Term, index: usize, old: Term, new: Term) -> Option<Term> {
        if old == new {
            return Some(term);
        }
        let binders = &self.info(term).binders;
        let binder = binders[index];
        let overlaps = |other: &Binder| {
            other.scope & binder.scope != 0 && self.binds(other, self.arg(term, other.name), new)
        };
        let mut scope = self.args(term).iter().enumerate().filter(|&(slot, _)| has(binder.scope, slot));
        let safe = self.head(old) == self.head(new)
            && self.kind(new) == Kind::Name
            && !binders.iter().any(overlaps)
            && !self.binds_hidden_variables(term, index)
            && scope.all(|(_, &arg)| self.is_ground(arg) && !self.has_spelling(new, arg));
        safe.then(|| self.rebind(term, index, old, new))
    }

    pub fn rebind(&mut self, term: Term, index: usize, old: Term, new: Term) -> Term {
        let binders = &self.info(term).binders;
        let binder = binders[index];
        let later =
            binders[index + 1..].iter().filter(|other| self.binds(other, self.arg(term, other.name), old));
        let scope = later.fold(binder.scope, |scope, other| scope & !other.scope);
        let mut args = self.args(term).to_vec();
        for (slot, arg) in args.iter_mut().enumerate() {
            let pattern = self.info(term).binders.iter().find(|other| other.name == slot).copied();
            *arg = match pattern {
                _ if slot == binder.name => self.renamed_pattern(&binder, *arg, [old, new], has(scope, slot)),
                _ if !has(scope, slot) => *arg,
                Some(other) => self.substitute_in_pattern(&other, *arg, old, new),
                None => self.substitute(*arg, old, new),
            };
        }
        self.node(self.head(term), &args)
    }

    pub(super) fn substitute_in_pattern(
        &mut self,
        binder: &Binder,
        pattern: Term,
        name: Term,
        value: Term,
    ) -> Term {
        self.map_pattern(binder, pattern, |terms, part, role| {
            if role == Role::Use { terms.substitute(part, name, value) } else { part }
        })
    }

    /// Whether a binder of `name` around `term` would capture something. Unlike [`Terms::is_free`], this knows
    /// that a closure binds the names of its environment.
    #[inline]
    pub fn captures(&mut self, name: Term, term: Term) -> bool {
        self.may_be_free(name, term) && self.walk_for_capture(name, term)
    }

    fn walk_for_capture(&mut self, name: Term, root: Term) -> bool {
        let (mut stack, mut seen) = (vec![root], FxHashSet::default());
        while let Some(term) = stack.pop() {
            if term == name {
                return true;
            }
            if !self.may_be_free(name, term) || self.uncaptured.contains(&(name, term)) || !seen.insert(term)
            {
                continue;
            }
            if let Some(closure) = self.info(term).closure {
                let environment = self.arg(term, closure.environment);
                if closure.is_closed || self.item_with(environment, name).flatten().is_some() {
                    stack.push(environment);
                    continue;
                }
            }
            let parts = self.open_parts(self.head(term), self.args(term));
            stack.extend(parts.into_iter().filter(|(_, bound)| !bound.contains(&name)).map(|(part, _)| part));
        }
        self.uncaptured.extend(seen.into_iter().map(|term| (name, term)));
        false
    }
}
