//! Matching and building by a [`Plan`], which only shortens the common case, a term without unknowns. All else goes
//! to [`Matcher::matches`] and [`Matcher::build`], which say what a pattern means and which the checker uses.

use super::plan::{Form, Lookup, Pattern, Plan};
use super::{Matcher, Mismatch, Test, Truth};
use crate::term::{Signature, Term};

impl Matcher<'_> {
    /// Matches each of `parts` against its slot of `args`.
    #[inline(always)]
    pub fn fast_match_all(&mut self, parts: &[(usize, Pattern)], args: &[Term]) -> Result<(), Mismatch> {
        for (slot, pattern) in parts {
            self.fast_match(pattern, args[*slot])?;
        }
        Ok(())
    }

    /// Builds each of `parts` in its slot of `args`.
    #[inline(always)]
    pub fn fast_build_all(&mut self, parts: &[(usize, Pattern)], args: &mut [Term]) {
        for (slot, pattern) in parts {
            args[*slot] = self.fast_build(pattern);
        }
    }

    /// A shortcut to [`Matcher::decide`], for `test`, the premise `index` of the rule that has `plan`.
    #[inline]
    pub fn fast_decide(&mut self, plan: &Plan, index: usize, test: &Test, inputs: &[Term]) -> Truth {
        if let Some(Lookup(list, key, item)) = &plan.lookups[index]
            && let [list, key] = [self.bindings[*list], self.bindings[*key]]
            && [list, key].iter().all(|&term| term != Term::UNBOUND && self.terms.is_ground(term))
            && let Some(Some(found)) = self.terms.item_with(list, key)
        {
            return self.fast_match(item, found).into();
        }
        self.decide(test, inputs)
    }

    /// A shortcut to [`Matcher::matches`].
    #[inline(always)]
    pub fn fast_match(&mut self, pattern: &Pattern, term: Term) -> Result<(), Mismatch> {
        if !self.terms.is_written(term) {
            return self.matches(pattern.term, term);
        }
        let fits = match pattern.form {
            Form::Meta { slot, sort } if self.bindings[slot] == Term::UNBOUND => {
                let fits = self.terms.is_of(term, sort);
                self.bindings[slot] = if fits { term } else { Term::UNBOUND };
                fits
            }
            Form::Meta { slot, .. } if self.bindings[slot] == term => true,
            Form::Constant => pattern.term == term,
            Form::Node { head, binders, ref args } if self.terms.head(term) == head => {
                return self.fast_match_arguments(pattern.term, binders, args, term);
            }
            Form::Node { .. } => false,
            _ => return self.matches(pattern.term, term),
        };
        if fits { Ok(()) } else { Err(Mismatch { pattern: pattern.term, found: term, earlier: None }) }
    }

    fn fast_match_arguments(
        &mut self,
        whole: Term,
        mut binders: u64,
        args: &[Pattern],
        term: Term,
    ) -> Result<(), Mismatch> {
        while binders != 0 {
            // The binder may have to be renamed.
            if self.bindings[binders.trailing_zeros() as usize] != Term::UNBOUND || !self.names.is_empty() {
                return self.matches(whole, term);
            }
            binders &= binders - 1;
        }
        for (index, arg) in args.iter().enumerate() {
            self.fast_match(arg, self.terms.arg(term, index))?;
        }
        Ok(())
    }

    /// A shortcut to [`Matcher::build`].
    #[inline(always)]
    fn fast_build(&mut self, pattern: &Pattern) -> Term {
        if let Form::Meta { slot, .. } = pattern.form
            && let bound = self.bindings[slot]
            && bound != Term::UNBOUND
            && !self.terms.has_unknown(bound)
        {
            return bound;
        }
        self.fast_build_structure(pattern)
    }

    fn fast_build_structure(&mut self, pattern: &Pattern) -> Term {
        let (head, patterns) = match &pattern.form {
            Form::Node { head, args, .. } => (*head, &args[..]),
            Form::Entry(head, args) => (*head, &args[..]),
            Form::Meta { .. } | Form::Constant | Form::Other => return self.build(pattern.term),
        };
        let args = &mut [Term::ABSENT; Signature::MAX_SLOTS][..patterns.len()];
        for (arg, pattern) in args.iter_mut().zip(patterns) {
            *arg = self.fast_build(pattern);
        }
        self.terms.make(head, args)
    }
}
