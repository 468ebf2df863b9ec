//! The short names of one derivation, such as Γ₁, e₂ and T₁.
//!
//! They depend on the derivation alone, and are numbered as the terms arise, so every pane, view and
//! export agrees on them. A name's meaning mentions only names that come before it.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::abbreviate::choose;
use super::usages::Usages;
use crate::proof::{Forest, NodeId};
use crate::search::{Graph, Run};
use crate::syntax::Printer;
use crate::term::Term;

/// The names of a graph come from this many of its configurations.
const SURVEYED_STATES: usize = 2_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    stem: u32,
    /// 0 for a name that the program itself gives, as with `type Nat = ...`.
    number: u32,
    /// About how many characters it stands for.
    pub full_length: u32,
}

#[derive(Debug)]
struct Stem {
    ascii: String,
    drawn: String,
    /// By number. A number is skipped where the program has a variable of that name.
    terms: Vec<Option<Term>>,
}

#[derive(Debug, Default)]
pub(crate) struct Names {
    given: FxHashMap<Term, Name>,
    stems: Vec<Stem>,
}

impl Names {
    /// For derivations that are read together, as the steps of a trace are.
    pub fn of(forest: &Forest, roots: &[NodeId]) -> Names {
        Names::of_trace(forest, None, roots)
    }

    pub fn of_run(run: &Run) -> Names {
        let steps = run.trace.iter().flat_map(|trace| &trace.steps);
        let roots: Vec<NodeId> = steps.chain(&run.root).copied().collect();
        Names::of_trace(&run.forest, run.trace.as_ref().map(|trace| trace.start), &roots)
    }

    /// A trace with no steps has only its first configuration.
    pub fn of_trace(forest: &Forest, start: Option<Term>, steps: &[NodeId]) -> Names {
        let mut usages = Usages::default();
        start.into_iter().for_each(|start| usages.inputs(forest, start, false));
        usages.derivations(forest, steps);
        Names::number(forest, &usages)
    }

    pub fn of_graph(forest: &Forest, graph: &Graph) -> Names {
        let (mut usages, states) =
            (Usages::default(), &graph.states[..graph.states.len().min(SURVEYED_STATES)]);
        states.iter().for_each(|&state| usages.inputs(forest, state, false));
        let subject = |state: Term| forest.terms.arg(state, forest.form(state).subject);
        for (index, &state) in states.iter().enumerate() {
            for &next in graph.successors(index).iter().filter_map(|&next| states.get(next as usize)) {
                usages.step(forest, subject(state), subject(next));
            }
        }
        Names::number(forest, &usages)
    }

    fn number(forest: &Forest, usages: &Usages) -> Names {
        let words = usages.words.iter().filter_map(|&word| forest.terms.name_text(word));
        let words = words.chain(forest.terms.schematics().map(|(schematic, _)| &*schematic.name));
        let taken: FxHashSet<String> = words.map(|word| word.nfkc().collect()).collect();
        let (mut names, printer) = (Names::default(), Printer { unicode: true, ..forest.printer() });
        for (&(term, _), choice) in usages.terms.iter().zip(choose(forest, usages)) {
            let Some(ascii) = choice.stem else { continue };
            let index = names.stems.iter().position(|stem| stem.ascii == ascii).unwrap_or_else(|| {
                names.stems.push(Stem {
                    ascii: ascii.into(),
                    drawn: printer.metavariable(ascii),
                    terms: vec![None],
                });
                names.stems.len() - 1
            });
            let Stem { drawn, terms, .. } = &mut names.stems[index];
            let number = if forest.terms.nickname(term).is_some() {
                terms[0] = Some(term);
                0
            } else {
                while [ascii, drawn].iter().any(|stem| taken.contains(&format!("{stem}{}", terms.len()))) {
                    terms.push(None);
                }
                terms.push(Some(term));
                terms.len() as u32 - 1
            };
            names.given.insert(term, Name { stem: index as u32, number, full_length: choice.full_length });
        }
        names
    }

    /// Calls `term` by a name that a student has given it.
    pub fn adopt(&mut self, name: String, term: Term) {
        self.given.insert(term, Name { stem: self.stems.len() as u32, number: 0, full_length: u32::MAX });
        self.stems.push(Stem { ascii: name.clone(), drawn: name, terms: vec![Some(term)] });
    }

    pub fn count(&self) -> usize {
        self.given.len()
    }

    pub fn get(&self, term: Term) -> Option<Name> {
        self.given.get(&term).copied()
    }

    /// As `printer` draws it: `G1` or `Γ₁`.
    pub fn spelling(&self, name: Name, printer: &Printer) -> String {
        let stem = &self.stems[name.stem as usize].ascii;
        if name.number == 0 { stem.clone() } else { printer.metavariable(&format!("{stem}{}", name.number)) }
    }

    /// The term that `text` names, in either spelling.
    pub fn meaning(&self, text: &str) -> Option<Term> {
        let whole = self.stems.iter().find(|stem| stem.ascii == text).and_then(|stem| stem.terms[0]);
        whole.or_else(|| {
            let letters = text.trim_end_matches(char::is_numeric);
            let number: usize = text[letters.len()..].nfkc().collect::<String>().parse().ok()?;
            let stem = self.stems.iter().find(|stem| stem.ascii == letters || stem.drawn == letters)?;
            *stem.terms.get(number).filter(|_| number > 0)?
        })
    }

    /// Puts named terms in the order of a legend: by their letters, then by their numbers.
    pub fn sort<T>(&self, items: &mut [T], term: impl Fn(&T) -> Term) {
        items.sort_by_key(|item| {
            self.get(term(item)).map(|it| (&self.stems[it.stem as usize].ascii, it.number))
        });
    }
}
