//! A side condition that is written out among the premises, as in `3 = 1 + 2` or `G(x) = int`.
//!
//! The step is judged without it. It only has to be true, and about that step.

use super::{Decide, Effort, Finding, Mistake, NodeId, Proof};
use crate::syntax::{Phrase, Printer, Reader, Span, words};
use crate::system::{Formula, Value};
use crate::term::{Fit, ListInfo, Sort, Term};

impl<D: Decide + Default> Proof<D> {
    /// What is wrong with the side condition at `span`, over a node whose step is right.
    pub(super) fn judge_claim(&mut self, node: NodeId, span: Span) -> Option<Finding> {
        let (source, system) = (self.source.clone(), self.forest.system.clone());
        let (text, name) = (&source.text[span.clone()], self.forest.rule_name(node)?.to_owned());
        let mut premises =
            system.cases(self.forest.rule(node)?).iter().flat_map(|&case| &system.rule(case).premises);
        let is_schematic = self.mentions_constant(text);
        let (kind, message) = match self.claim(span, self.forest.judgement(node)) {
            _ if premises.all(|premise| premise.is_node(&system)) => {
                (Mistake::SurplusPremise, format!("{name} has no side condition, so `{text}` is not needed"))
            }
            _ if is_schematic && self.is_condition_of(node, text) => return None,
            _ if is_schematic => {
                let advice = "write it as the rule does, or leave it out";
                (Mistake::Undecided, format!("the side condition `{text}` could not be decided: {advice}"))
            }
            Some(true) if self.has_numbers_of(node, text) => return None,
            Some(true) => (Mistake::SideCondition, format!("`{text}` is true, but is not about this step")),
            Some(false) => (Mistake::SideCondition, format!("the side condition `{text}` is false")),
            None => (Mistake::Undecided, format!("the side condition `{text}` could not be decided")),
        };
        Some(Finding::new(Some(node), kind, Phrase::new(message)))
    }

    fn mentions_constant(&self, text: &str) -> bool {
        let (system, terms) = (&self.forest.system, &self.forest.terms);
        system.assumptions.is_some()
            && words(text).any(|word| system.syntax.schematic(terms, &text[word]).is_some())
    }

    /// Whether `text` is, but for its spaces, a side condition of `node` as it is printed.
    fn is_condition_of(&mut self, node: NodeId, text: &str) -> bool {
        let conditions =
            self.checker().instance(node).map(|instance| instance.conditions).unwrap_or_default();
        let bare = |text: &str| text.replace(char::is_whitespace, "");
        let printers = [false, true].map(|unicode| Printer { unicode, ..self.forest.printer() });
        conditions.iter().any(|it| printers.iter().any(|printer| bare(&printer.phrase(it)) == bare(text)))
    }

    /// Whether each number in `text` is one of the step's, or one that rules tend to have of their own.
    fn has_numbers_of(&self, node: NodeId, text: &str) -> bool {
        let step = std::iter::once(&node).chain(self.forest.premises(node));
        let parts =
            self.forest.terms.subterms(&Vec::from_iter(step.map(|&it| self.forest.judgement(it))), |_| true);
        let own = Vec::from_iter(parts.into_iter().filter_map(|part| self.forest.terms.integer_value(part)));
        let mut numbers = text
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| word.parse::<u64>().is_ok_and(|it| it > 1));
        numbers.all(|number| own.iter().any(|it| it.magnitude().to_string() == number))
    }

    /// Whether the text at `span` may be a side condition over `conclusion`.
    pub(super) fn is_claim(&mut self, span: Span, conclusion: Term) -> bool {
        let (source, system) = (self.source.clone(), self.forest.system.clone());
        if !self.mentions_constant(&source.text[span.clone()]) {
            return self.claim(span, conclusion).is_some();
        }
        let (terms, scope) = (&mut self.forest.terms, &mut self.scope.clone());
        let judgement = Reader { syntax: &system.syntax, terms, scope }.judgement_if_any(&source, span);
        judgement.ok().is_none_or(|parsed| self.forest.form(parsed.term).side)
    }

    /// Whether the text at `span` is true, over `conclusion`. `None` if it is no side condition, or undecided.
    pub(super) fn claim(&mut self, span: Span, conclusion: Term) -> Option<bool> {
        let (mark, scope) = (self.forest.terms.mark(), self.scope.clone());
        let truth = Claim { proof: self, conclusion }.truth(span);
        self.forest.terms.undo(mark);
        self.scope = scope;
        truth
    }
}

struct Claim<'a, D> {
    proof: &'a mut Proof<D>,
    conclusion: Term,
}

impl<D: Decide + Default> Claim<'_, D> {
    fn text(&self, span: &Span) -> &str {
        &self.proof.source.text[span.clone()]
    }

    /// What stands before and after the last of any of `signs`.
    fn around(&self, span: &Span, signs: &[&str]) -> Option<(Span, Span)> {
        let (at, sign) = signs.iter().filter_map(|sign| Some((self.text(span).rfind(sign)?, sign))).max()?;
        let (source, at) = (&self.proof.source, span.start + at);
        Some((source.trim(span.start..at), source.trim(at + sign.len()..span.end)))
    }

    fn inside(&self, span: &Span, open: &str, close: &str) -> Option<Span> {
        let inner = self.text(span).strip_prefix(open)?.strip_suffix(close)?;
        Some(span.start + open.len()..span.start + open.len() + inner.len())
    }

    fn read<T>(&mut self, act: impl FnOnce(Reader, &crate::syntax::Source) -> T) -> T {
        let Proof { forest, scope, source, .. } = &mut *self.proof;
        act(Reader { syntax: &forest.system.clone().syntax, terms: &mut forest.terms, scope }, source)
    }

    fn term(&mut self, span: &Span, sort: Sort) -> Option<Term> {
        let near = [self.conclusion];
        self.read(|mut reader, source| reader.term_if_any(source, span.clone(), sort, &near))
    }

    fn equal(&mut self, a: Term, b: Term) -> bool {
        self.proof.forest.terms.unify(a, b) == Fit::Yes
    }

    /// A list that is written out, or the conclusion's own under its metavariable: `G` or `Γ`.
    fn lists(&mut self, span: &Span) -> Vec<(Term, ListInfo)> {
        let span =
            &self.inside(span, "dom(", ")").or_else(|| self.inside(span, "(", ")")).unwrap_or(span.clone());
        let (signature, conclusion) = (self.proof.forest.terms.signature().clone(), self.conclusion);
        let mut lists = Vec::new();
        for (sort, info) in signature.all_sorts().filter_map(|sort| Some((sort, signature.list(sort)?))) {
            let forest = &self.proof.forest;
            let printer = crate::syntax::Printer { unicode: true, ..forest.printer() };
            let mut names = signature.sort(sort).names.iter();
            let is_named = names
                .any(|name| [name.clone(), printer.metavariable(name)].contains(&self.text(span).into()));
            let slot = forest.terms.info(conclusion).slots.iter().position(|&other| other == sort);
            let own = slot.filter(|_| is_named).map(|slot| forest.terms.arg(conclusion, slot));
            if let Some(own) = own {
                return vec![(own, info)];
            }
            let read = self.term(span, sort).map(|list| (list, info));
            // The same text may be a list of several sorts, and that of the conclusion is the likeliest.
            lists.splice(if slot.is_some() { 0..0 } else { lists.len()..lists.len() }, read);
        }
        lists
    }

    /// The sorts of a list's keys and values.
    fn pair(&self, info: &ListInfo) -> Option<[Sort; 2]> {
        let item = self.proof.forest.terms.signature().ctors_of(info.item).next().filter(|_| info.keyed)?;
        item.slots[..].try_into().ok()
    }

    fn truth(&mut self, span: Span) -> Option<bool> {
        if let Some(formula) = Formula::parse(self.text(&span), &mut |_| None).filter(Formula::is_test) {
            return Some(
                formula.evaluate(&self.proof.forest.terms, &[], &Vec::new()) == Ok(Value::Truth(true)),
            );
        }
        let negated =
            self.inside(&span, "not ", "").and_then(|rest| self.judgement(&rest, false)).map(|holds| !holds);
        negated
            .or_else(|| self.judgement(&span, true))
            .or_else(|| self.freshness(&span))
            .or_else(|| self.membership(&span))
            .or_else(|| self.lookup(&span))
            .or_else(|| self.update(&span))
            .or_else(|| self.equation(&span))
    }

    fn judgement(&mut self, span: &Span, is_side: bool) -> Option<bool> {
        let near = [self.conclusion];
        let parsed = self.read(|mut reader, source| {
            let parsed = reader.judgement_if_any(source, span.clone()).ok()?;
            reader.placed(source, parsed, &near).ok()
        })?;
        let Proof { forest, search, .. } = &mut *self.proof;
        let form = forest.system.judgement_of(forest.terms.head(parsed.term));
        let form = form.filter(|&form| !is_side || forest.system.judgements[form].side)?;
        let (answers, is_complete) = search.answers(forest, form, parsed.term, Effort::Thorough);
        let holds = answers.into_iter().any(|node| {
            self.proof.fits(parsed.term, self.proof.forest.judgement(node))
                && self.proof.checker().first_fault(&[node]).is_none()
        });
        (holds || is_complete).then_some(holds)
    }

    fn freshness(&mut self, span: &Span) -> Option<bool> {
        let name =
            self.inside(span, "", " fresh").or_else(|| Some(self.around(span, &[" fresh for "])?.0))?;
        let forest = &self.proof.forest;
        let inputs = Vec::from_iter(forest.inputs(self.conclusion).terms());
        let mut parts = forest.terms.subterms(&inputs, |_| true).into_iter();
        Some(!parts.any(|part| forest.terms.name_text(part) == Some(self.text(&name))))
    }

    fn membership(&mut self, span: &Span) -> Option<bool> {
        let denied = self.around(span, &[" not in ", "∉"]);
        let (item, list) = denied.clone().or_else(|| self.around(span, &[" in ", "∈"]))?;
        let item = self.inside(&item, "(", ")").unwrap_or(item);
        self.lists(&list).into_iter().find_map(|(list, info)| {
            let whole = self.term(&item, info.item);
            let key = whole.map(|whole| self.proof.forest.terms.key(&info, whole));
            let key = key.or_else(|| self.term(&item, self.pair(&info)?[0]))?;
            let found = self.proof.forest.terms.item_with(list, key)?;
            Some(
                found.is_some_and(|found| whole.is_none_or(|whole| self.equal(found, whole)))
                    == denied.is_none(),
            )
        })
    }

    fn lookup(&mut self, span: &Span) -> Option<bool> {
        let (call, value) = self.around(span, &[") =", ")="])?;
        let (list, key) = self.around(&call, &["("])?;
        self.lists(&list).into_iter().find_map(|(list, info)| {
            let sorts = self.pair(&info)?;
            let (key, value) = (self.term(&key, sorts[0])?, self.term(&value, sorts[1])?);
            let found = self.proof.forest.terms.item_with(list, key)?;
            Some(found.is_some_and(|item| self.equal(self.proof.forest.terms.arg(item, 1), value)))
        })
    }

    fn update(&mut self, span: &Span) -> Option<bool> {
        let (before, entry) = self.around(&self.inside(span, "", "]")?, &["["])?;
        let (key, value) = self.around(&entry, &["|->", "↦"])?;
        let signs =
            self.text(&before).match_indices('=').map(|(at, _)| before.start + at).collect::<Vec<_>>();
        signs.into_iter().find_map(|at| {
            let [result, old] =
                [before.start..at, at + 1..before.end].map(|side| self.proof.source.trim(side));
            self.lists(&old).into_iter().find_map(|(old, info)| {
                let (sorts, signature) = (self.pair(&info)?, self.proof.forest.terms.signature().clone());
                let result = self.term(&result, self.proof.forest.terms.info(old).sort)?;
                let args = [self.term(&key, sorts[0])?, self.term(&value, sorts[1])?];
                let item = signature.ctors.iter().position(|ctor| ctor.sort == info.item)?;
                let item = self.proof.forest.terms.node(crate::term::Ctor(item as u16), &args);
                let new = self.proof.forest.terms.push(&info, old, item);
                Some(self.equal(new, result))
            })
        })
    }

    fn equation(&mut self, span: &Span) -> Option<bool> {
        let denied = self.around(span, &["!=", "≠"]);
        let (left, right) = denied.clone().or_else(|| self.around(span, &[" = "]))?;
        let signature = self.proof.forest.terms.signature().clone();
        signature.all_sorts().filter(|&sort| signature.root(sort) == sort).find_map(|sort| {
            let (left, right) = (self.term(&left, sort)?, self.term(&right, sort)?);
            Some(self.equal(left, right) == denied.is_none())
        })
    }
}
