//! Looking ahead to a rule's side conditions when choosing among the items of a long list.
//!
//! In `{v, ..., e, e2, ...}` with `e is not v`, any item may be `e`, and each wrong choice costs a whole match.
//! In `l = v in s` with `l not in G`, each key that `G` has is such a choice too. Depth-first search leaves
//! these choices out. The checker leaves out none, and only tries them last.

use super::rule::Exclusion;
use super::{Condition, Matcher, Premise, Purpose, Rule, Test};
use crate::term::{Kind, ListInfo, Term, Terms};

/// A shorter list is tried in its own order, which decides what a message says of a step that fails.
const LONG: usize = 32;

pub(super) fn exclusions(terms: &Terms, rule: &Rule) -> Vec<Exclusion> {
    // An assumption may decide a condition otherwise, and renaming a binder changes what was matched.
    if rule.metas.facts.is_some() || rule.opens_binders() {
        return Vec::new();
    }
    let single = |term: Term| terms.as_meta(term).filter(|meta| rule.metas.sequences >> meta.slot & 1 == 0);
    let exclusion = |premise: &Premise| match *premise {
        Premise::Condition(Condition { test: Test::Unequal(left, right), .. }) => {
            let any = single(right).filter(|meta| rule.metas.unused >> meta.slot & 1 != 0)?;
            Some(Exclusion::Sort { slot: single(left)?.slot, sort: any.sort })
        }
        Premise::Condition(Condition { test: Test::HasKey { list, key, wanted: false }, .. }) => {
            Some(Exclusion::Key { slot: single(key)?.slot, list: single(list)?.slot })
        }
        _ => None,
    };
    rule.premises.iter().filter_map(exclusion).collect()
}

impl Matcher<'_> {
    /// Whether to look ahead when choosing among `count` items.
    pub(super) fn looks_ahead(&self, count: usize) -> bool {
        count > LONG && self.purpose != Purpose::AllAnswers && !self.metas.exclusions.is_empty()
    }

    /// Chooses one of `0..=last` as the place among `items` of the pattern `next`.
    pub(super) fn chosen_place(&mut self, next: Term, items: &[Term], last: usize) -> usize {
        let is_open = |&place: &usize| items.get(place).is_none_or(|&item| !self.is_excluded(next, item));
        let (mut places, excluded): (Vec<usize>, Vec<usize>) = (0..=last).partition(is_open);
        if self.purpose == Purpose::Check || places.is_empty() {
            places.extend(excluded);
        }
        places[self.choices.choose(places.len())]
    }

    /// Whether matching `pattern` to `term` gives a metavariable a sort that it must not have.
    fn is_excluded(&self, pattern: Term, term: Term) -> bool {
        let terms = &*self.terms;
        if !terms.is_concrete(term) || term == Term::ABSENT {
            return false;
        }
        let Some(meta) = terms.as_meta(pattern) else {
            let mut args = terms.args(pattern).iter().zip(terms.args(term));
            return terms.kind(pattern) == Kind::Node
                && terms.head(pattern) == terms.head(term)
                && args.any(|(&pattern, &term)| self.is_excluded(pattern, term));
        };
        self.metas.exclusions.iter().any(|exclusion| {
            matches!(*exclusion, Exclusion::Sort { slot, sort } if slot == meta.slot && terms.is_of(term, sort))
        })
    }

    /// Chooses one of `items`, which are the visible items of `list`, to match the pattern `item`.
    pub(super) fn chosen_item(&mut self, info: &ListInfo, list: Term, item: Term, items: &[Term]) -> usize {
        let count = items.len();
        let other = self.looks_ahead(count).then(|| self.excluding_list(info, item)).flatten();
        let excluded = other.map_or(0, |other| self.terms.keys_shared(info, list, items, other));
        match self.purpose {
            Purpose::FirstAnswer if excluded < count => excluded + self.choices.choose(count - excluded),
            _ => (excluded + self.choices.choose(count)) % count.max(1),
        }
    }

    /// The list, if it is known, that must not have the key of the pattern `item`.
    fn excluding_list(&self, info: &ListInfo, item: Term) -> Option<Term> {
        let key =
            self.terms.as_meta(self.terms.key(info, item)).filter(|_| self.terms.has_key(info, item))?;
        let list = self.metas.exclusions.iter().find_map(|exclusion| match *exclusion {
            Exclusion::Key { slot, list } if slot == key.slot => Some(self.bindings[list]),
            _ => None,
        });
        list.filter(|&list| list != Term::UNBOUND)
    }
}
