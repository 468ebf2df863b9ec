//! Schematic constants: the `e1` and the `T` of a proof that is meant for every expression and every type.
//!
//! A constant equals only itself. So a term with one is never renamed, reordered or substituted into where
//! that would depend on what the constant stands for.

use super::{Ctor, Kind, ListInfo, Order, Schematic, Segment, Term, Terms};

impl Terms {
    #[inline]
    pub fn as_schematic(&self, term: Term) -> Option<&Schematic> {
        (self.head(term) == Ctor::SCHEMATIC).then(|| &self.schematics[self.payload(term)].0)
    }

    /// Every schematic constant, the oldest first.
    pub fn schematics(&self) -> impl DoubleEndedIterator<Item = (&Schematic, Term)> {
        self.schematics.iter().map(|(schematic, term)| (schematic, *term))
    }

    /// The schematic constants of `roots`, in reading order.
    pub fn schematics_in(&self, roots: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(roots, |term| self.has_schematic(term));
        found.retain(|&term| self.head(term) == Ctor::SCHEMATIC);
        found
    }

    /// The segment for each of whose items `term` stands. The segments of its own lists do not count.
    pub fn segment_of(&self, term: Term) -> Option<Segment> {
        self.has_schematic(term).then_some(())?;
        let parts = self.subterms(&[term], |part| self.has_schematic(part) && !self.may_have_segments(part));
        parts.into_iter().find_map(|part| self.as_schematic(part)?.segment)
    }

    /// The place of `item` in a `list` with segments, if it stands there once and nowhere else.
    pub fn only_place(&self, list: Term, item: Term) -> Option<usize> {
        let items = self.items(list).1;
        items.iter().any(|&it| self.segment_of(it).is_some()).then_some(())?;
        items.iter().position(|&it| it == item).filter(|&at| !items[at + 1..].contains(&item))
    }

    /// Whether `term` is a list whose order counts, as only those have segments among their items.
    pub fn may_have_segments(&self, term: Term) -> bool {
        self.list_info(term).is_some_and(|list| !list.order.is_loose())
    }

    /// Whether `term` is a substitution that cannot be done, as it depends on a schematic constant.
    #[inline]
    pub fn is_stuck_substitution(&self, term: Term) -> bool {
        self.has_schematic(term)
            && self.is_ground(term)
            && matches!(self.kind(term), Kind::Substitution { .. })
    }

    /// Whether the substitution with these `args` gives one result, whatever its schematic constants stand for.
    #[inline]
    pub(super) fn can_substitute(&self, head: Ctor, args: &[Term], body: usize) -> bool {
        if !args.iter().any(|&arg| self.has_schematic(arg)) {
            return true;
        }
        let is_value = |slot: usize| {
            self.signature().ctor(head).substitutes.iter().any(|&[value, name]| value == slot && name != slot)
        };
        let has_binder = self.has_binder(args[body]);
        args.iter().enumerate().all(|(slot, &arg)| match slot {
            _ if slot == body => !self.hides_variables(arg) && self.signature().variables != 0,
            _ if is_value(slot) => !has_binder || !self.hides_variables(arg),
            _ => !self.has_schematic(arg),
        })
    }

    pub(super) fn has_binder(&self, term: Term) -> bool {
        self.subterms(&[term], |_| true).iter().any(|&it| !self.info(it).binders.is_empty())
    }

    /// Whether one of `items` may or may not hide another, so that their order counts.
    pub fn may_shadow(&self, list: &ListInfo, items: &[Term]) -> bool {
        let replaces =
            matches!(list.order, Order::Scope | Order::Map) || list.order == Order::Set && list.keyed;
        replaces && items.iter().any(|&item| self.has_schematic(self.key(list, item)))
    }

    /// Whether the binder `index` of `term` has a schematic constant in its scope that may mention it.
    pub(super) fn binds_hidden_variables(&self, term: Term, index: usize) -> bool {
        let scope = self.info(term).binders[index].scope;
        let hides = |(slot, &arg): (usize, &Term)| super::has(scope, slot) && self.hides_variables(arg);
        self.hides_variables(term) && self.args(term).iter().enumerate().any(hides)
    }
}
