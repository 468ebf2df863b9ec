//! A call of one of the system's functions: each line replaces the innermost calls by their equations.
//!
//! Search has derived the result already, so this only unfolds what the checker has passed.

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::{Calculation, Value, Worked};
use crate::search::{Budget, Found, Run};
use crate::syntax::{Braces, CallPart, Diagnostic, Phrase, Piece, Source, is_name_char};
use crate::system::{Origin, Premise, Rule, Status, System};
use crate::term::{Ctor, Kind, Meta, Sort, Term, Terms, Visit};

/// A call or an operation that is yet to be worked out. In a term it is a sequence: its number, then its operands.
struct Pending {
    /// How it is written. Each term there stands for the next operand.
    parts: Vec<CallPart>,
    /// The judgement that gives its value, unless it is built in, as `+` is.
    judgement: Option<Term>,
    value: Term,
}

struct Unfolding {
    run: Run,
    pending: Vec<Pending>,
    reasons: Vec<Phrase>,
}

/// The derivation of the result, if `source` starts as a call of some function does.
pub(super) fn call(system: &Arc<System>, source: &Source, budget: Budget) -> Option<Result<Run>> {
    let (text, end) = (source.text.trim(), source.text.trim_end().len());
    let starts = |sign: &String| {
        let rest = text.strip_prefix(sign.as_str());
        rest.is_some_and(|rest| !sign.ends_with(is_name_char) || rest.starts_with(['(', '[', '⟦']))
    };
    let mut functions = system.rules.iter().filter(|rule| rule.is_equation);
    let first = |rule: &Rule| {
        Some(&system.syntax.notation.production(system.judgements[rule.judgement].ctor)?.parts[0].piece)
    };
    let rule = functions.find(|rule| {
        matches!(first(rule), Some(Piece::Literal(all)) if all.iter().chain(system.syntax.spellings(&all[0])).any(starts))
    })?;
    let form = system.printer(&system.terms).text(system.judgements[rule.judgement].form);
    let (call, result) = form.rsplit_once(" = ")?;
    // An unknown stands for a whole list only if it is named after one.
    let goal = Source::new(&source.name, &format!("{} = ?{result}", &source.text[..end]));
    // The user wrote a call, and knows nothing of the judgement that it is read as.
    let about_call = |error: Diagnostic| {
        Diagnostic {
            is_limit: error.is_limit,
            ..source.error(
                error.span.start.min(end)..error.span.end.min(end),
                match error.span.start < end {
                    true => error.message,
                    false => "this call is not complete".into(),
                },
            )
        }
        .with_help(format!("a call is written `{call}`"))
    };
    Some(
        Run::prove(system.clone(), &goal, budget)
            .map_err(|error| error.downcast().map_or_else(|other| other, |it| about_call(it).into())),
    )
}

pub(super) fn work_out(run: Run) -> Worked {
    let (Status::Ok, Some(root), Some(value)) = (run.status, run.root, run.result) else {
        return Worked::Failed(run.into());
    };
    let system = run.forest.system.clone();
    let mut calculation = Calculation::new(system.clone(), Terms::new(system.terms.signature().clone()));
    let mut unfolding = Unfolding { run, pending: Vec::new(), reasons: Vec::new() };
    let judgement = unfolding.run.forest.judgement(root);
    let judgement = unfolding.run.forest.terms.resolve(judgement);
    let (mut term, mut lines) = (unfolding.call_of(judgement, value), Vec::new());
    let mut size = 0u64;
    while term != value && lines.len() < super::MAX_LINES && (lines.is_empty() || size <= super::MAX_SUBTERMS)
    {
        lines.push((term, std::mem::take(&mut unfolding.reasons)));
        term = unfolding.next(term);
        size = size.saturating_add(unfolding.run.forest.terms.unfolded_size(&[term]));
    }
    let Unfolding { run, pending, reasons } = unfolding;
    calculation.terms = run.forest.terms;
    for (line, reasons) in lines {
        let shown = calculation.map_up(line, |this, before, part| match this.terms.head(part) {
            Ctor::SEQUENCE => printed(this, &pending, part, before != line),
            _ => part,
        });
        calculation.add(Phrase::default().term(shown), reasons, false);
    }
    calculation.value = calculation.value_of(value);
    let side = match &calculation.value {
        Value::Names(names) => super::free::set(names),
        Value::Term(term) => Phrase::default().term(*term),
    };
    calculation.add(side, if term == value { reasons } else { Vec::new() }, term != value);
    Worked::Out(calculation.into())
}

fn printed(calculation: &mut Calculation, all: &[Pending], term: Term, is_inner: bool) -> Term {
    let (terms, notation) = (&calculation.terms, &calculation.system.syntax.notation);
    let pending = &all[terms.arg(term, 0).small().unwrap_or(0) as usize];
    let sign = |text: &str| CallPart::Literal(text.into());
    let is = |at: usize, signs: &[&str]| matches!(pending.parts.get(at), Some(CallPart::Literal(text)) if signs.iter().any(|sign| text.ends_with(sign)));
    let (mut parts, mut operands) = (Vec::new(), terms.args(term)[1..].iter().copied());
    for (at, part) in pending.parts.iter().enumerate() {
        let Some(operand) = matches!(part, CallPart::Term(_)).then(|| operands.next()).flatten() else {
            // A list that is always in braces has its own.
            let is_doubled = is(at, &["}"])
                && matches!(parts.last(), Some(CallPart::Operand(it)) if terms.list_info(*it).is_some());
            parts.extend((!is_doubled).then(|| part.clone()));
            continue;
        };
        let braces = notation.lists.get(&terms.info(operand).sort).map(|list| list.braces);
        let is_enclosed =
            is(at.wrapping_sub(1), &["(", "[", "⟦", "{"]) || is(at + 1, &[")", "]", "]]", "⟧", ",", ";"]);
        match braces {
            Some(Braces::Never) if !is_enclosed => {
                parts.extend([sign("{"), CallPart::Term(operand), sign("}")])
            }
            Some(Braces::Always | Braces::Nested) => {
                parts.truncate(parts.len() - usize::from(is(at.wrapping_sub(1), &["{"])));
                parts.push(CallPart::Operand(operand));
            }
            _ if is_enclosed => parts.push(CallPart::Term(operand)),
            _ => parts.push(CallPart::Operand(operand)),
        }
    }
    let is_infix = pending.judgement.is_none() && !is(pending.parts.len() - 1, &[")", "]"]);
    if is_infix && is_inner {
        parts = [vec![sign("(")], parts, vec![sign(")")]].concat();
    }
    // It is printed as a rule sheet prints a call.
    let meta = calculation.terms.meta(Meta { slot: 0, sort: Sort::NONE, name: "".into() });
    calculation.notation.calls.insert(meta, parts);
    meta
}

impl Unfolding {
    fn defer(&mut self, pending: Pending, operands: Vec<Term>) -> Term {
        let terms = &mut self.run.forest.terms;
        let number = terms.small_integer(self.pending.len() as i64);
        self.pending.push(pending);
        terms.node(Ctor::SEQUENCE, &[vec![number], operands].concat())
    }

    /// The left side of the equation `judgement`.
    fn call_of(&mut self, judgement: Term, value: Term) -> Term {
        let (terms, system) = (&self.run.forest.terms, &self.run.forest.system);
        let written =
            system.syntax.notation.production(terms.head(judgement)).map_or(&[][..], |it| &it.parts);
        let (mut parts, mut operands) = (Vec::new(), Vec::new());
        for part in &written[..written.len().saturating_sub(2)] {
            parts.extend(part.space_before.then_some(CallPart::Space));
            parts.push(match &part.piece {
                Piece::Slot(slot) => {
                    operands.push(terms.arg(judgement, *slot));
                    CallPart::Term(Term::ABSENT)
                }
                Piece::Angle(side) => CallPart::Literal(["<", ">"][*side].into()),
                Piece::Literal(all) => CallPart::Literal(all[0].clone()),
            });
        }
        self.defer(Pending { parts, judgement: Some(judgement), value }, operands)
    }

    fn next(&mut self, root: Term) -> Term {
        let terms = &self.run.forest.terms;
        let is_pending = |&term: &Term| terms.head(term) == Ctor::SEQUENCE;
        let mut innermost = terms.subterms(&[root], |_| true);
        innermost
            .retain(|it| is_pending(it) && !terms.subterms(terms.args(*it), |_| true).iter().any(is_pending));
        let mut done = FxHashMap::default();
        for term in innermost {
            let number = self.run.forest.terms.arg(term, 0).small().unwrap_or(0);
            let Pending { judgement, value, .. } = self.pending[number as usize];
            done.insert(term, judgement.and_then(|it| self.right_side(it)).unwrap_or(value));
        }
        self.run.forest.terms.rewrite(root, |_, term| {
            done.get(&term).map_or(Visit::Descend(term, 0), |&it| Visit::Replace(it))
        })
    }

    /// The right side of the equation that gives `judgement`, if it has calls to work out.
    fn right_side(&mut self, judgement: Term) -> Option<Term> {
        self.run.search.restart_count();
        let Ok(Found::Derived(node)) = self.run.search.find(&mut self.run.forest, judgement) else {
            return None;
        };
        let (instance, system) = (self.run.instance(node)?, self.run.forest.system.clone());
        let (rule, calls) = (system.rule(instance.rule), &system.syntax.notation.calls);
        let pattern = system.terms.arg(rule.conclusion, system.judgements[rule.judgement].outputs[0]);
        let operands = |meta: &Term| {
            let parts = calls.get(meta).into_iter().flatten();
            Vec::from_iter(
                parts.filter_map(|part| if let CallPart::Term(term) = part { Some(*term) } else { None }),
            )
        };
        let mut parts = system.terms.subterms(&[pattern], |_| true);
        let mut next = 0;
        while let Some(part) = parts.get(next) {
            parts.extend(system.terms.subterms(&operands(part), |_| true));
            next += 1;
        }
        // A substitution or a run of items can only be made of finished terms.
        let is_plain = |&part: &Term| {
            !matches!(system.terms.kind(part), Kind::Substitution { .. } | Kind::Each | Kind::Splice)
        };
        if rule.metas.sequences != 0
            || !parts.iter().all(is_plain)
            || !parts.iter().any(|it| calls.contains_key(it))
        {
            self.reasons.extend(instance.conditions);
            return None;
        }
        let values: FxHashMap<Term, Term> = instance.bindings.into_iter().collect();
        let mut shown = values.clone();
        // An operand is listed after the call that has it.
        for meta in parts.iter().rev().filter(|it| calls.contains_key(it)) {
            let gives = |premise: &Premise| match *premise {
                Premise::Derive { pattern, .. } if system.terms.args(pattern).last() == Some(meta) => {
                    Some(pattern)
                }
                _ => None,
            };
            let judgement = rule.premises.iter().find_map(gives).map(|it| self.filled(it, &values));
            let operands = operands(meta).into_iter().map(|it| self.filled(it, &shown)).collect();
            let pending = Pending { parts: calls[meta].clone(), judgement, value: *values.get(meta)? };
            shown.insert(*meta, self.defer(pending, operands));
        }
        let written = rule
            .premises
            .iter()
            .zip(&rule.origins)
            .filter(|it| matches!(it.1, Origin::Above | Origin::Beside));
        for phrase in written.filter_map(|(premise, _)| premise.phrase(&system)) {
            let reason = phrase.map(|term| self.filled(term, &values));
            self.reasons.push(reason);
        }
        Some(self.filled(pattern, &shown))
    }

    fn filled(&mut self, pattern: Term, values: &FxHashMap<Term, Term>) -> Term {
        self.run.forest.terms.rewrite(pattern, |terms, term| match terms.as_meta(term) {
            Some(_) => Visit::Replace(values.get(&term).copied().unwrap_or(Term::ABSENT)),
            None => Visit::Descend(term, 0),
        })
    }
}
