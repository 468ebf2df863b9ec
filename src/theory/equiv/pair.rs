//! Two programs, and the locations and free variables that they depend on.

use std::sync::Arc;

use anyhow::{Result, bail};

use crate::proof::Forest;
use crate::search::{Budget, Problem, Run};
use crate::syntax::{Phrase, Reader, Scope, Source};
use crate::system::{System, View, ViewName};
use crate::term::{Ctor, CtorInfo, Kind, ListInfo, Shape, Sort, Term, Terms};

/// A store whose items are a key and a value.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    pub list: ListInfo,
    pub item: Ctor,
    pub key: Sort,
    pub value: Sort,
}

/// What needs a value. A free name that is spelt as locations are may be either.
pub(super) struct Place {
    pub key: Option<Term>,
    pub variable: Option<Term>,
}

pub(super) struct Pair {
    pub system: Arc<System>,
    pub forest: Forest,
    /// The index of the view that runs them.
    pub view: usize,
    pub problems: [Problem; 2],
    pub programs: [Term; 2],
    /// The slot that holds the store in a last configuration, or in a big step's conclusion.
    pub state: Option<usize>,
    pub cells: Option<Cells>,
    /// The items of the store that the user gave.
    pub fixed: Vec<Term>,
    pub places: Vec<Place>,
    /// The subterms of the programs, and of any stores that they came with.
    pub parts: Vec<Term>,
    pub notes: Vec<Phrase>,
}

/// What both programs start with.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    pub store: Option<Term>,
    pub variables: Vec<(Term, Term)>,
    pub input: Option<String>,
}

impl Setting {
    /// As the start of a sentence: "from the store `{l = 1}`, ".
    pub fn phrase(&self, forest: &Forest) -> Phrase {
        let store = self.store.filter(|&store| forest.terms.kind(store) != Kind::Empty);
        let mut parts = Vec::from_iter(store.map(|store| Phrase::new("from the store ").quoted(store)));
        let bound = |&(name, value)| Phrase::new("with `").term(name).text(" = ").term(value).text("`");
        parts.extend(self.variables.iter().map(bound));
        parts.extend(self.input.iter().map(|input| Phrase::new(format!("on the input `{input}`"))));
        parts.into_iter().fold(Phrase::default(), |all, part| all.then(part).text(", "))
    }
}

/// A view need not say where the store ends up, or even that it has one: it is then the list that steps change.
fn state(system: &System, view: &View) -> Option<(usize, Sort)> {
    let (form, signature) = (&system.judgements[view.judgement], system.terms.signature());
    let sort_of = |slot: usize| signature.root(signature.ctor(form.ctor).slots[slot]);
    let declared =
        view.store.and_then(|store| system.terms.as_meta(store)).map(|store| signature.root(store.sort));
    let is_changed =
        |sort: &Sort| signature.list(*sort).is_some() && form.outputs.iter().any(|&it| sort_of(it) == *sort);
    let mut lists = form.inputs.iter().filter(|&&slot| slot != form.subject).map(|&slot| sort_of(slot));
    let sort = declared.or_else(|| lists.find(is_changed).filter(|_| view.final_store.is_none()))?;
    let outputs = form.outputs.iter().filter(|_| !view.is_trace());
    Some((*outputs.chain(&form.inputs).find(|&&slot| sort_of(slot) == sort)?, sort))
}

fn cells(terms: &Terms, store: Sort) -> Option<Cells> {
    let signature = terms.signature();
    let list = signature.list(store).filter(|list| list.keyed)?;
    let is_item =
        |info: &CtorInfo| info.sort == list.item && info.kind == Kind::Node && info.slots.len() == 2;
    let item = Ctor(signature.ctors.iter().position(is_item)? as u16);
    Some(Cells { list, item, key: signature.ctor(item).slots[0], value: signature.ctor(item).slots[1] })
}

/// The name of a key, which may stand under a word, as in `mutex m`.
pub(super) fn name_of(terms: &Terms, key: Term) -> Term {
    if let &[name] = terms.args(key) { name } else { key }
}

/// If the program of `run` is written with a store, as in `<e, s>`: its text without that, and the program.
fn without_store(run: &Run, view: &View) -> Option<(Source, Term)> {
    let (terms, places) = (&run.forest.terms, &run.parsed.occurrences);
    let pattern = view.programs.iter().find(|&&it| terms.head(it) == terms.head(run.parsed.term))?;
    let slot = terms.args(*pattern).iter().position(|&arg| Some(arg) == view.store)?;
    let &[first, second] = places.children(places.root) else { return None };
    let program = if slot == 0 { second } else { first };
    let text = run.forest.printer().text(places.term(program));
    Some((Source::new(&run.source.name, &text), places.term(program)))
}

impl Pair {
    pub fn read(system: Arc<System>, mut problems: [Problem; 2]) -> Result<Pair> {
        let position = |name: &ViewName| system.views.iter().position(|view| view.name() == *name);
        let Some(index) = [ViewName::Trace, ViewName::Eval].iter().find_map(position) else {
            bail!("the system `{}` does not run programs: it has no `view trace` or `view eval`", system.name)
        };
        let (view, mut forest) = (&system.views[index], Forest::new(system.clone()));
        let (mut programs, mut wholes, mut notes) = ([Term::ABSENT; 2], Vec::new(), Vec::new());
        for (problem, program) in problems.iter_mut().zip(&mut programs) {
            let bare = Problem { store: None, ..problem.clone() };
            let (run, _) = Run::prepare(system.clone(), view.name(), &bare, Budget::default())?;
            *program = forest.terms.import(&run.forest.terms, run.parsed.term);
            wholes.push(*program);
            if let Some((source, term)) = without_store(&run, view) {
                (problem.program, *program) = (source, forest.terms.import(&run.forest.terms, term));
                notes = vec![Phrase::new(
                    "the store that is written with a program is left aside; `--store` fixes what a location holds",
                )];
            }
        }
        let (state, mut fixed) = (state(&system, view), Vec::new());
        let sort =
            view.store.and_then(|store| Some(forest.terms.as_meta(store)?.sort)).or(state.map(|it| it.1));
        let (cells, state) = (sort.and_then(|sort| cells(&forest.terms, sort)), state.map(|it| it.0));
        match (cells.filter(|_| view.store.is_some()), &problems[0].store) {
            (None, _) if state.is_some() && view.store.is_none() => notes.push(Phrase::new(format!(
                "`view {}` has no line `store`, so every run starts with an empty one",
                view.name()
            ))),
            (Some(cells), Some(source)) => {
                let (terms, scope) = (&mut forest.terms, &mut Scope::for_programs());
                let sort = terms.signature().ctor(cells.list.empty).sort;
                let store =
                    Reader { syntax: &system.syntax, terms, scope }.term(source, source.whole(), sort)?.term;
                fixed = forest.terms.items(store).1;
            }
            (None, Some(_)) if view.store.is_none() => {
                notes.push(Phrase::new(format!("`{}` has no use for a store", system.name)))
            }
            (None, _) if view.store.is_some() => notes
                .push(Phrase::new("this system's stores are not keys with values, so they are not varied")),
            _ => {}
        }
        let parts = forest.terms.subterms(&wholes, |_| true);
        let mut pair = Pair {
            system,
            forest,
            view: index,
            problems,
            programs,
            state,
            cells,
            fixed,
            places: Vec::new(),
            parts,
            notes,
        };
        pair.find_places();
        Ok(pair)
    }

    /// The sort of what runs.
    pub fn subject_sort(&self) -> Sort {
        let (form, signature) =
            (&self.system.judgements[self.system.views[self.view].judgement], self.forest.terms.signature());
        signature.root(signature.ctor(form.ctor).slots[form.subject])
    }

    fn find_places(&mut self) {
        let (subject, terms) = (self.subject_sort(), &mut self.forest.terms);
        let signature = terms.signature().clone();
        let free = Vec::from_iter(self.programs.iter().flat_map(|&program| terms.free_variables(program)));
        let mut names = terms.subterms(&self.programs, |_| true);
        names.retain(|&name| terms.kind(name) == Kind::Name);
        // What is a location in one program is one in both.
        names.sort_by_key(|&name| (terms.name_text(name), free.contains(&name)));
        let mut taken = Vec::from_iter(self.fixed.iter().map(|&item| name_of(terms, terms.arg(item, 0))));
        for name in names {
            let text = terms.name_text(name).unwrap_or_default().to_owned();
            let is_free = free.contains(&name);
            let is_bound = signature.variables & terms.info(name).sort.bit() != 0 && !is_free;
            if is_bound || taken.iter().any(|&other| terms.name_text(other) == Some(&text)) {
                continue;
            }
            let key = self.cells.filter(|_| self.system.views[self.view].store.is_some()).and_then(|cells| {
                let alike = signature.spelt_alike.iter().find(|pair| pair[0] == terms.head(name));
                let location = alike.map_or(name, |pair| terms.name(pair[1], &text));
                let wraps = |info: &CtorInfo| info.sort == cells.key && info.slots == [terms.info(name).sort];
                match terms.is_of(location, cells.key) {
                    true => Some(location),
                    false => signature
                        .ctors
                        .iter()
                        .position(wraps)
                        .map(|ctor| terms.node(Ctor(ctor as u16), &[name])),
                }
            });
            let variable = (is_free && terms.is_of(name, subject)).then_some(name);
            if key.or(variable).is_some() {
                self.places.push(Place { key, variable });
                taken.push(name);
            }
        }
    }

    /// The problems of running each program in `setting`.
    pub fn problems(&mut self, setting: &Setting) -> [Problem; 2] {
        [0, 1].map(|side| {
            let mut problem = self.problems[side].clone();
            if !setting.variables.is_empty() {
                let program =
                    self.forest.terms.substitute_at_once(self.programs[side], setting.variables.clone());
                problem.program = Source::new(&problem.program.name, &self.forest.printer().text(program));
            }
            let store = setting.store.map(|store| Source::new("<store>", &self.forest.printer().text(store)));
            let input = setting.input.as_ref().map(|input| Source::new("<input>", input));
            Problem { store: store.or(problem.store.clone()), input, ..problem }
        })
    }

    /// Each program applied to a new variable. Application is the construct that some rule has a function first in.
    pub fn applied(&mut self) -> Option<[Problem; 2]> {
        let (system, sort) = (self.system.clone(), self.subject_sort());
        let terms = &mut self.forest.terms;
        let (application, name) = system.rules.iter().find_map(|rule| {
            let subject = terms.arg(rule.conclusion, system.judgements[rule.judgement].subject);
            terms.subterms(&[subject], |_| true).into_iter().find_map(|part| {
                let function = terms.info(*terms.args(part).first()?);
                let name = function.slots[function.binders.first()?.name];
                let Shape::Name(ctor) = terms.signature().sort(name).shape else { return None };
                (terms.info(part).slots == [sort, sort] && terms.signature().includes(sort, name))
                    .then_some((terms.head(part), ctor))
            })
        })?;
        let argument = terms.fresh_name(name, "a", 1, &[&self.programs[..], &self.fixed].concat());
        let applied = self.programs.map(|program| terms.node(application, &[program, argument]));
        Some([0, 1].map(|side| {
            let program =
                Source::new(&self.problems[side].program.name, &self.forest.printer().text(applied[side]));
            Problem { program, ..self.problems[side].clone() }
        }))
    }
}
