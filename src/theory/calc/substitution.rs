//! Moving a substitution one construct inwards, and renaming a bound variable.

use rustc_hash::FxHashSet;

use super::free::applied;
use super::{Calculation, Variables};
use crate::syntax::{Diagnostic, Phrase, Source, Span};
use crate::term::{Ctor, Deferred, Shape, Sort, Term, Terms, Visit, has};

type Pairs = [(Term, Term)];

/// One line's worth of steps.
struct Step<'a> {
    terms: &'a mut Terms,
    variables: &'a Variables,
    reasons: &'a mut Vec<Phrase>,
    renamed: &'a mut Vec<(Term, Term)>,
}

impl Calculation {
    /// Adds the lines that do the deferred substitutions of `term`, and gives the term that is left.
    pub(super) fn substitute(
        &mut self,
        variables: &Variables,
        mut term: Term,
        reason: Option<Phrase>,
        is_under_fv: bool,
    ) -> Term {
        let (mut reasons, mut follows_gap) = (Vec::from_iter(reason), false);
        loop {
            let side = if is_under_fv { applied(term) } else { Phrase::default().term(term) };
            self.add(side, std::mem::take(&mut reasons), follows_gap);
            if self
                .terms
                .subterms(&[term], |_| true)
                .into_iter()
                .all(|it| self.terms.as_deferred(it).is_none())
            {
                return term;
            }
            follows_gap = !self.has_room(&[term]);
            term = match follows_gap {
                true => self.at_once(variables, term, &mut reasons),
                // Only an innermost substitution moves, so its body and values are plain terms.
                false => self.map_up(term, |this, before, part| match this.terms.as_deferred(part) {
                    Some(deferred) if part == before => {
                        let (terms, renamed) = (&mut this.terms, &mut this.renamed);
                        Step { terms, variables, reasons: &mut reasons, renamed }.take(deferred)
                    }
                    _ => part,
                }),
            };
        }
    }

    /// What is left of a long calculation, in one step.
    fn at_once(&mut self, variables: &Variables, term: Term, reasons: &mut Vec<Phrase>) -> Term {
        let before: FxHashSet<Term> = self.terms.subterms(&[term], |_| true).into_iter().collect();
        let result = self.map_up(term, |this, _, part| match this.terms.as_deferred(part) {
            Some(Deferred { body, pairs }) => variables.substitute(&mut this.terms, body, pairs),
            None => part,
        });
        let mut new = self.terms.bound_names(&self.terms.subterms(&[result], |_| true));
        new.retain(|name| !before.contains(name));
        let reason =
            |name| Phrase::new("a bound variable is renamed to ").term(name).text(", to avoid a capture");
        reasons.extend(super::free::sorted(&self.terms, new).into_iter().map(reason));
        result
    }
}

impl Step<'_> {
    fn take(&mut self, Deferred { body, pairs }: Deferred) -> Term {
        let terms = &*self.terms;
        let variable =
            if self.variables.is_mark(terms, terms.head(body)) { terms.arg(body, 0) } else { body };
        // Of two pairs with one name, the later wins.
        if let Some(&(name, value)) = pairs.iter().rfind(|pair| pair.0 == variable) {
            let keeps_mark = variable != body && terms.head(value) == terms.head(name);
            return if keeps_mark { self.terms.node(self.terms.head(body), &[value]) } else { value };
        }
        let within: FxHashSet<Term> = terms.subterms(&[body], |_| true).into_iter().collect();
        if pairs.iter().all(|pair| !within.contains(&pair.0)) {
            return body;
        }
        match self.without_capture(body, &pairs) {
            renamed if renamed != body => self.terms.defer(renamed, &pairs),
            _ => self.inwards(body, &pairs),
        }
    }

    /// `term` with each of its own bound names renamed that would capture a variable of a value.
    fn without_capture(&mut self, mut term: Term, pairs: &Pairs) -> Term {
        for index in (0..self.terms.info(term).binders.len()).rev() {
            let binder = self.terms.info(term).binders[index];
            for bound in self.terms.bound_by(&binder, self.terms.arg(term, binder.name)) {
                let terms = &*self.terms;
                let is_captured = |&&(name, value): &&(Term, Term)| {
                    let open = binder.scope & !terms.bound_slots(term, name);
                    let mut args = terms.args(term).iter().enumerate();
                    terms.has_spelling(bound, value)
                        && args.any(|(slot, &arg)| has(open, slot) && terms.is_free(name, arg))
                };
                let Some(&(name, _)) = pairs.iter().find(is_captured) else { continue };
                let avoid =
                    Vec::from_iter(pairs.iter().flat_map(|&(name, value)| [name, value]).chain([term]));
                let fresh = self.terms.fresh_like(bound, &avoid);
                term = self.terms.rebind(term, index, bound, fresh);
                self.renamed.push((bound, fresh));
                let reason = Phrase::new("rename ").term(bound).text(" to ").term(fresh);
                self.reasons.push(
                    reason.text(": it would capture the ").term(bound).text(" that comes in for ").term(name),
                );
            }
        }
        term
    }

    /// The construct `term`, with the substitution on each part that it reaches.
    fn inwards(&mut self, term: Term, pairs: &Pairs) -> Term {
        if self.terms.list_info(term).is_some() {
            return self.part(term, self.terms.info(term).sort, pairs);
        }
        let (info, mut args) = (self.terms.info(term).clone(), self.terms.args(term).to_vec());
        // The annotations within a pattern are done at once.
        let whole =
            info.binds_patterns().then(|| self.variables.substitute(self.terms, term, pairs.to_vec()));
        for (slot, arg) in args.iter_mut().enumerate() {
            if let Some(whole) = whole.filter(|_| info.binders.iter().any(|binder| binder.name == slot)) {
                *arg = self.terms.arg(whole, slot);
            } else if !has(info.inert, slot) {
                let (terms, mut reaching) = (&*self.terms, Vec::new());
                let over = info.binders.iter().filter(|binder| has(binder.scope, slot));
                let bound = Vec::from_iter(over.flat_map(|it| terms.bound_by(it, terms.arg(term, it.name))));
                for &(name, value) in pairs {
                    if bound.contains(&name) {
                        self.reasons
                            .push(Phrase::default().term(name).text(" is bound here, so it is not replaced"));
                    } else if bound.iter().any(|&it| terms.has_spelling(it, value)) {
                        // Had the name been free here, the binder would have been renamed.
                        let reason = Phrase::default().term(name).text(" is not free under the binder");
                        self.reasons.push(reason.text(", so nothing is captured"));
                    } else {
                        reaching.push((name, value));
                    }
                }
                *arg = self.part(*arg, info.slots[slot], &reaching);
            }
        }
        self.terms.node(self.terms.head(term), &args)
    }

    /// A list and its items are no constructs of their own, so the substitution goes through them.
    fn part(&mut self, term: Term, sort: Sort, pairs: &Pairs) -> Term {
        let Some(list) = self.terms.list_info(term) else { return self.on(term, sort, pairs) };
        let (start, mut items) = self.terms.items(term);
        for item in &mut items {
            let (info, mut args) = (self.terms.info(*item).clone(), self.terms.args(*item).to_vec());
            if !self.terms.has_key(&list, *item) || !info.binders.is_empty() {
                *item = self.on(*item, list.item, pairs);
                continue;
            }
            for (slot, arg) in args.iter_mut().enumerate().filter(|(slot, _)| !has(info.inert, *slot)) {
                *arg = self.on(*arg, info.slots[slot], pairs);
            }
            *item = self.terms.node(self.terms.head(*item), &args);
        }
        self.terms.extend(&list, start, items)
    }

    /// The substitution on `term`, as far as a term of `sort` can have its names.
    fn on(&mut self, term: Term, sort: Sort, pairs: &Pairs) -> Term {
        let terms = &*self.terms;
        if matches!(terms.signature().sort(sort).shape, Shape::Name(_)) {
            let renames =
                |&&(name, value): &&(Term, Term)| name == term && terms.head(value) == terms.head(name);
            return pairs.iter().rfind(renames).map_or(term, |pair| pair.1);
        }
        let mut pairs = pairs.to_vec();
        pairs.retain(|pair| self.variables.may_hold(terms, sort, pair.0));
        if pairs.is_empty() || term == Term::ABSENT { term } else { self.terms.defer(term, &pairs) }
    }
}

/// `root` with the outermost binders of `old` binding `new`, and the substitution that this takes in their scopes.
pub(super) fn rename(
    calculation: &mut Calculation,
    root: Term,
    source: &Source,
    old: Span,
    new: Span,
) -> Result<(Term, Phrase), Diagnostic> {
    let [old_text, new_text] = [&old, &new].map(|span| source.text[span.clone()].replace('′', "'"));
    let (terms, syntax) = (&mut calculation.terms, &calculation.system.syntax);
    let bound = terms.bound_names(&terms.subterms(&[root], |_| true));
    let Some(name) = bound.into_iter().find(|&name| terms.name_text(name) == Some(&old_text)) else {
        let error = source.error(old, format!("nothing here binds `{old_text}`"));
        return Err(error.with_help(format!(
            "a free variable is replaced by a substitution: `{{{new_text}/{old_text}}}e`"
        )));
    };
    let ctor: Ctor = terms.head(name);
    if syntax.is_keyword(&new_text) || terms.lettered(ctor, &new_text) != new_text {
        return Err(source.error(new, format!("`{new_text}` cannot be the name of such a variable")));
    }
    let (fresh, mut captures) = (terms.name(ctor, &new_text), false);
    let renamed = terms.rewrite(root, |terms, term| {
        let binders = terms.info(term).binders.clone();
        let index = binders.iter().rposition(|it| terms.binds(it, terms.arg(term, it.name), name));
        let Some(index) = index else { return Visit::Descend(term, 0) };
        let Some(done) = terms.rename_binder(term, index, name, fresh) else {
            captures = true;
            return Visit::Replace(term);
        };
        let mut args = terms.args(done).to_vec();
        for (slot, arg) in args.iter_mut().enumerate() {
            let before = terms.arg(term, slot);
            if *arg != before && binders.iter().all(|binder| binder.name != slot) {
                *arg = terms.defer(before, &[(name, fresh)]);
            }
        }
        Visit::Replace(terms.node(terms.head(term), &args))
    });
    if captures {
        let unused = terms.fresh_like(fresh, &[root]);
        let message =
            format!("`{new_text}` is in use where `{old_text}` is bound, so the new binder would capture it");
        let help = format!("pick a fresh name, such as `{}`", terms.name_text(unused).unwrap_or_default());
        return Err(source.error(new, message).with_help(help));
    }
    Ok((
        renamed,
        Phrase::new("rename ").term(name).text(" to ").term(fresh).text(", which is not free in its scope"),
    ))
}
