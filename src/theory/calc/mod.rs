//! Free variables, substitution, renaming and a system's functions, worked out an equation at a time.
//!
//! [`read`] takes the expression apart. [`substitution`], [`free`] and [`function`] each give its next line.

mod brackets;
mod calculation;
mod free;
mod function;
mod read;
mod substitution;
mod variables;

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use crate::search::Budget;
use crate::syntax::{Diagnostic, Phrase, Printer, Source};
use crate::system::System;
use crate::term::{Order, Term, Terms};
pub(crate) use calculation::{Calculation, Equation, Value, Worked};
use calculation::{MAX_LINES, MAX_SUBTERMS};
use read::{Reading, Task};
use variables::Variables;

impl Calculation {
    fn new(system: Arc<System>, terms: Terms) -> Self {
        let (notation, value) = (system.syntax.notation.clone(), Value::Term(Term::ABSENT));
        let (lines, renamed, compared, notes, shown) = Default::default();
        Calculation { system, terms, notation, lines, value, renamed, compared, notes, shown }
    }

    pub fn work_out(system: Arc<System>, source: &Source, budget: Budget) -> Result<Worked> {
        match function::call(&system, source, budget) {
            Some(Ok(run)) => return Ok(function::work_out(run)),
            // A system's own `fv` may be for one sort only.
            Some(Err(error)) if read::free_argument(source).is_none() => return Err(error),
            _ => {}
        }
        Ok(Worked::Out(Calculation::from_binders(system, source)?.into()))
    }

    /// As [`Calculation::work_out`], whatever functions the system has.
    pub fn from_binders(system: Arc<System>, source: &Source) -> Result<Calculation> {
        let mut terms = system.terms.clone();
        let Reading { task, term, style } = read::expression(&system, &mut terms, source)?;
        let variables = Variables::of(&system);
        let mut calculation = Calculation::new(system, terms);
        calculation.notation.substitution_style = style;
        if !variables.are_bound() && !matches!(task, Task::Rename { .. }) {
            let name = &calculation.system.name;
            calculation.notes.push(format!("no construct of `{name}` is declared to bind a variable"));
        }
        match task {
            Task::Simplify => {
                calculation.value = Value::Term(calculation.substitute(&variables, term, None, false))
            }
            Task::Free => {
                let term = calculation.substitute(&variables, term, None, true);
                calculation.free_variables(&variables, term);
            }
            Task::Rename { old, new } => {
                let term = calculation.substitute(&variables, term, None, false);
                let (term, reason) = substitution::rename(&mut calculation, term, source, old, new)?;
                calculation.value =
                    Value::Term(calculation.substitute(&variables, term, Some(reason), false));
            }
        }
        Ok(calculation)
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(&self.notation, &self.terms)
    }

    /// `root` rebuilt from its leaves up. `change` gets each subterm, and the same with its new parts.
    fn map_up(&mut self, root: Term, mut change: impl FnMut(&mut Self, Term, Term) -> Term) -> Term {
        let mut parts = self.terms.subterms(&[root], |term| !self.terms.args(term).is_empty());
        // A term is made after its arguments.
        parts.sort_unstable();
        let mut done: FxHashMap<Term, Term> = FxHashMap::default();
        for part in parts {
            let args = Vec::from_iter(self.terms.args(part).iter().map(|arg| *done.get(arg).unwrap_or(arg)));
            let is_same = args == self.terms.args(part);
            let rebuilt = if is_same { part } else { self.terms.make(self.terms.head(part), &args) };
            done.insert(part, change(self, part, rebuilt));
        }
        *done.get(&root).unwrap_or(&root)
    }

    /// Whether there is room for another line of working with these terms in it.
    fn has_room(&mut self, terms: &[Term]) -> bool {
        self.shown = self.shown.saturating_add(self.terms.unfolded_size(terms));
        self.lines.len() < MAX_LINES && self.shown <= MAX_SUBTERMS
    }

    fn add(&mut self, side: Phrase, reasons: Vec<Phrase>, follows_gap: bool) {
        let is_first = |&(at, reason): &(usize, &Phrase)| !reasons[..at].contains(reason);
        let reasons = reasons.iter().enumerate().filter(is_first).map(|(_, reason)| reason.clone()).collect();
        if self.lines.last().is_none_or(|last| last.side != side) {
            self.lines.push(Equation { side, reasons, follows_gap });
        }
    }

    /// `term` as a value: a set of names is one whatever order it was made in.
    fn value_of(&self, term: Term) -> Value {
        let is_set = self.terms.list_info(term).is_some_and(|list| {
            list.order == Order::Set && self.terms.signature().lettering(list.item).is_some()
        });
        if is_set {
            Value::Names(free::sorted(&self.terms, self.terms.items(term).1))
        } else {
            Value::Term(term)
        }
    }

    pub fn phrase(&self, value: &Value) -> Phrase {
        match value {
            Value::Term(term) => Phrase::default().term(*term),
            Value::Names(names) => free::set(names),
        }
    }

    /// Reads `source` as a value of the same kind as this one's.
    pub fn read_value(&mut self, source: &Source) -> Result<Value, Diagnostic> {
        let system = self.system.clone();
        Ok(match self.value {
            Value::Names(_) => {
                let names = read::names(&mut self.terms, source)?;
                Value::Names(free::sorted(&self.terms, names))
            }
            Value::Term(term) => Value::Term(read::like(&system, &mut self.terms, source, term)?),
        })
    }

    /// Whether `other` is the value, up to bound names.
    pub fn equals(&self, other: &Value) -> bool {
        match (&self.value, other) {
            (Value::Names(a), Value::Names(b)) => {
                let text = |name: &Term| self.terms.name_text(*name);
                a.iter().map(text).eq(b.iter().map(text))
            }
            (Value::Term(a), Value::Term(b)) => self.are_alike(*a, *b),
            _ => false,
        }
    }

    /// Whether two terms differ in bound names at most. A location is taken for the variable that is spelt
    /// as it is, since which of the two a free name is read as depends on where it stands.
    pub fn are_alike(&self, a: Term, b: Term) -> bool {
        let mut terms = self.terms.up_to_renaming();
        let [a, b] = [a, b].map(|term| {
            let term = terms.import(&self.terms, term);
            variables::without_locations(&mut terms, term, |_| true)
        });
        terms.equivalent(a, b)
    }

    pub fn compare(&mut self, source: &Source) -> Result<()> {
        let other = self.read_value(source)?;
        let is_equal = self.equals(&other);
        self.compared = Some((other, is_equal));
        Ok(())
    }
}
