//! What must hold of a term, however it was made: by reading, by a `def`, by an unknown or by a rule.

use rustc_hash::FxHashSet;

use super::binders::Role;
use super::seen::{Seen, Stack};
use super::{Binder, Different, Kind, Order, Sort, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// This part stands where a term of that sort must.
    Sort(Term, Sort),
    /// This key, or this name, stands twice in that term.
    Twice(Term, Term),
    /// The names and the values of this substitution do not pair up.
    Substitution(Term),
}

impl Terms {
    /// The first flaw in `root`. An unknown may yet be anything.
    pub fn flaw(&mut self, root: Term) -> Option<Flaw> {
        if self.is_well_formed(root) {
            return None;
        }
        let (mut stack, mut seen, mut sound) =
            (Stack::from_iter([(root, false)]), Seen::default(), Stack::new());
        while let Some((term, is_start)) = stack.pop() {
            let term = self.follow(term);
            if self.is_well_formed(term) || !seen.insert(term) {
                continue;
            }
            if let Some(flaw) = self.own_flaw(term, is_start) {
                return Some(flaw);
            }
            sound.extend(self.is_ground(term).then_some(term));
            let is_list = self.kind(term) == Kind::Entry;
            stack.extend(self.args(term).iter().enumerate().map(|(slot, &arg)| (arg, is_list && slot == 0)));
        }
        sound.into_iter().for_each(|term| self.note_well_formed(term));
        None
    }

    /// A variable that `pattern` has in two places.
    pub fn repeated_variable(&self, binder: &Binder, pattern: Term) -> Option<Term> {
        let (mut seen, mut nameless) = (FxHashSet::default(), FxHashSet::default());
        self.pattern_parts(binder, pattern).into_iter().find_map(|(part, role)| match role {
            Role::Name | Role::Key => (!seen.insert(part)).then_some(part),
            // The parts of a pattern that comes again are not listed again.
            Role::Pattern if !seen.insert(part) && nameless.insert(part) => {
                self.bound_by(binder, part).first().copied()
            }
            _ => None,
        })
    }

    /// With `is_start`, `term` is the start of a list whose keys have been looked at.
    fn own_flaw(&mut self, term: Term, is_start: bool) -> Option<Flaw> {
        let (info, args) = (self.info(term), self.args(term));
        let mut slots = args.iter().map(|&arg| self.follow(arg)).zip(&info.slots);
        if let Some((part, &sort)) = slots.find(|&(part, &sort)| !self.is_of(part, sort)) {
            return Some(Flaw::Sort(part, sort));
        }
        if matches!(info.kind, Kind::Substitution { .. }) && self.is_ground(term) && !self.has_schematic(term)
        {
            return Some(Flaw::Substitution(term));
        }
        let twice = info.different.and_then(|different| match different {
            Different::Slots(slots) => {
                let [a, b] = slots.map(|slot| self.follow(args[slot]));
                (a == b && self.is_written(a)).then_some(a)
            }
            Different::Within(binder) => self.repeated_variable(&binder, args[binder.name]),
        });
        if let Some(name) = twice {
            return Some(Flaw::Twice(name, term));
        }
        let list = self.list_info(term).filter(|list| list.order == Order::Distinct && !is_start)?;
        let mut keys = FxHashSet::default();
        let twice = self.items(term).1.into_iter().find(|&item| !keys.insert(self.identity(&list, item)))?;
        Some(Flaw::Twice(self.key(&list, twice), term))
    }
}
