//! Questions on how a program ends: under the system's rules, and under those of a variant.

use std::sync::Arc;

use super::variant::Variant;
use super::written::{Written, read_term};
use super::{Exercise, Kind, Mark, Setter};
use crate::proof::Forest;
use crate::search::{Budget, Graph, Limit, Run};
use crate::syntax::Phrase;
use crate::system::{self, Status, System, ViewName};
use crate::term::{Sort, Term};
use crate::theory::generate::{Program, Request, small_budget, view_named};

/// A longer run is not shown with its answer.
const MAX_SHOWN: usize = 200;
/// So many programs are run under every variant, in the search for one question.
const MAX_COMPARED: usize = 150;
/// A student is not asked to count more steps than this.
const MAX_COUNTED: usize = 15;
const ADVICE: &str = "Write it in ASCII, or else `stuck`, `loops` or `ill-typed`.";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Result(Term, Sort),
    Store(Term, Sort),
    /// It ends after so many small steps.
    Steps(usize),
    Stuck,
    Loops,
    IllTyped,
}

const WORDS: [(&str, Ending); 3] =
    [("stuck", Ending::Stuck), ("loops", Ending::Loops), ("ill-typed", Ending::IllTyped)];

/// The sort that `pattern` of a view is read in.
fn sort_of(forest: &Forest, pattern: Term) -> Sort {
    let terms = &forest.terms;
    terms.signature().root(terms.pattern_sort(pattern))
}

/// Whether a student can write `term` down: it is no closure or function, and has no name that was made up.
fn is_writable(forest: &Forest, program: &Program, term: Term) -> bool {
    let (terms, store) = (&forest.terms, program.store.as_deref().unwrap_or(""));
    let is_given = |name: &str| {
        [&program.text, store].iter().any(|text| crate::syntax::words(text).any(|word| &text[word] == name))
    };
    terms.subterms(&[term], |_| true).into_iter().all(|part| {
        let is_runtime =
            forest.system.syntax.notation.production(terms.head(part)).is_some_and(|it| it.runtime);
        !is_runtime && terms.info(part).binders.is_empty() && terms.name_text(part).is_none_or(is_given)
    })
}

/// What can be asked about how `run` ends: its result, then its store. Nothing, if that is not certain.
fn endings(run: &Run, program: &Program) -> Vec<Ending> {
    let (forest, Some(view)) = (&run.forest, run.view.map(|view| &run.forest.system.views[view])) else {
        return Vec::new();
    };
    match (run.status, run.limit) {
        (_, Some(Limit::Loop(_) | Limit::Cycle { is_forced: true, .. })) => vec![Ending::Loops],
        (Status::IllTyped, _) => vec![Ending::IllTyped],
        (Status::Stuck, _) => vec![Ending::Stuck],
        (Status::Ok | Status::Raised, _) => {
            let part = |term: Option<Term>, pattern: Option<Term>| {
                Some((term.filter(|&term| is_writable(forest, program, term))?, sort_of(forest, pattern?)))
            };
            let result = part(run.result.filter(|_| run.result != run.store), view.result);
            let store = part(
                run.store.filter(|&store| !forest.terms.args(store).is_empty()),
                view.final_store.or(view.store),
            );
            let result = result.map(|(term, sort)| Ending::Result(term, sort));
            result.into_iter().chain(store.map(|(term, sort)| Ending::Store(term, sort))).collect()
        }
        _ => Vec::new(),
    }
}

impl Ending {
    fn phrase(self) -> Phrase {
        match self {
            Ending::Result(term, _) => Phrase::new("gives ").quoted(term),
            Ending::Store(term, _) => Phrase::new("leaves the store ").quoted(term),
            Ending::Steps(count) => {
                Phrase::new(format!("takes {count} step{}", if count == 1 { "" } else { "s" }))
            }
            Ending::Stuck => Phrase::new("gets stuck"),
            Ending::Loops => Phrase::new("never ends"),
            Ending::IllTyped => Phrase::new("has no type"),
        }
    }

    /// Marks an answer, which is read in `sort` unless it is one of the words.
    fn mark(self, forest: &mut Forest, text: &str, sort: Sort) -> Result<Mark, String> {
        let word = WORDS.iter().find(|(word, _)| text.trim().eq_ignore_ascii_case(word));
        let is_right = match (word, self) {
            (Some(&(_, said)), _) => said == self,
            (None, Ending::Result(term, _) | Ending::Store(term, _)) => {
                let said = read_term(forest, text, sort)?;
                // A name may be read as a variable or as a location, so what is printed counts too.
                forest.terms.equivalent(said, term)
                    || forest.printer().text(said) == forest.printer().text(term)
            }
            (None, Ending::Steps(count)) => {
                text.trim().parse::<usize>().map_err(|_| "write a number")? == count
            }
            (None, _) => read_term(forest, text, sort).map(|_| false)?,
        };
        Ok(Mark::of(is_right, if is_right { "That is how it ends." } else { "It ends in another way." }))
    }
}

/// The run of `view`, if `program` can end in only one way.
fn only_run(system: &Arc<System>, program: &Program, view: ViewName) -> Option<Run> {
    let budget = Budget { stops_at_cycle: true, ..small_budget() };
    let graph = Graph::explore(system.clone(), &program.problem(), budget.clone()).ok();
    graph.is_none_or(|(_, graph)| graph.ends.len() + usize::from(graph.has_cycle) <= 1).then_some(())?;
    Run::view(system.clone(), view, &program.problem(), budget).ok()
}

/// `ending` of `run` as a question.
fn question(
    kind: Kind,
    program: &Program,
    run: Run,
    ending: Ending,
    [task, answer]: [String; 2],
) -> Option<Exercise> {
    let view = &run.forest.system.views[run.view?];
    let (asked, sort) = match ending {
        Ending::Store(_, sort) => ("What store does it end with?", sort),
        Ending::Result(_, sort) => ("What is its result?", sort),
        Ending::Steps(_) => ("How many small steps does it take?", Sort::NONE),
        _ => ("What is its result?", sort_of(&run.forest, view.result?)),
    };
    let mut statement = vec![Phrase::default().term(run.parsed.term)];
    statement.extend(program.store.iter().map(|store| Phrase::new(format!("from the store `{store}`"))));
    let is_short = run.roots().iter().map(|&root| run.forest.size(root)).sum::<usize>() <= MAX_SHOWN;
    let written = Written {
        task: format!("{task} {asked}"),
        statement,
        advice: if matches!(ending, Ending::Steps(_)) { "Write a number." } else { ADVICE }.into(),
        answer: Phrase::new(answer).then(ending.phrase()).text("."),
        working: Vec::new(),
        is_trace: run.trace.is_some(),
        judge: Arc::new(move |forest, text| ending.mark(forest, text, sort)),
    };
    let solution = if is_short { run.roots().to_vec() } else { Vec::new() };
    Some(written.exercise(kind, program.clone(), run.forest, solution))
}

/// Asks what `program` ends in when it is run in small steps.
pub(super) fn result(system: &Arc<System>, program: &Program) -> Option<Exercise> {
    let run = only_run(system, program, ViewName::Trace).filter(|run| run.roots().len() > 1)?;
    // The order of labelled steps is what matters about them.
    run.forest.label_slots(view_named(system, ViewName::Trace)?.goal).is_empty().then_some(())?;
    // Of a command, it is the store that tells.
    let is_plain = |ending: &Ending| matches!(*ending, Ending::Result(term, _) if run.forest.terms.kind(term) == crate::term::Kind::Node && run.forest.terms.args(term).is_empty());
    let ending = endings(&run, program).into_iter().min_by_key(is_plain)?;
    question(Kind::Result, program, run, ending, ["Run this program in small steps.".into(), "It ".into()])
}

/// Asks how `program` ends under `variant`, if that is not as it does under `system`.
fn changed(system: &Arc<System>, variant: &Variant, program: &Program, is_meant: bool) -> Option<Exercise> {
    // A program may lose its type only because the variant spells things differently, which teaches nothing.
    let is_typed =
        program.run(&variant.system, ViewName::Type).is_none_or(|run| run.status != Status::IllTyped);
    let views: &[ViewName] = if is_typed {
        &[ViewName::Eval, ViewName::Trace]
    } else {
        &[ViewName::Type][..usize::from(is_meant)]
    };
    views.iter().find_map(|&view| {
        let [own, other] = [system, &variant.system].map(|system| program.run(system, view));
        let (own, other) = (own?, other?);
        let printed = |run: &Run, term: Option<Term>| term.map(|term| run.forest.printer().text(term));
        let facts =
            |run: &Run| (run.status, printed(run, run.result), printed(run, run.store), run.roots().len());
        // The two are compared as text, so they must print the program alike.
        let [ours, theirs] = [&own, &other].map(|run| printed(run, Some(run.parsed.term)));
        (ours == theirs && facts(&own) != facts(&other)).then_some(())?;
        let (own, other) = (only_run(system, program, view)?, only_run(&variant.system, program, view)?);
        let text = |run: &Run, ending: Ending| run.forest.printer().phrase(&ending.phrase());
        let steps = |run: &Run| {
            let count =
                run.trace.as_ref().map(|trace| trace.steps.len()).filter(|&count| count <= MAX_COUNTED);
            count.filter(|_| matches!(run.status, Status::Ok | Status::Raised)).map(Ending::Steps)
        };
        let mut pairs = endings(&own, program)
            .into_iter()
            .zip(endings(&other, program))
            .chain(steps(&own).zip(steps(&other)));
        let (before, after) = pairs.find(|&(before, after)| text(&own, before) != text(&other, after))?;
        let task = format!("Now take this program under the rules of +{} ({}).", variant.name, variant.title);
        let before_said = if view == ViewName::Type { "has a type".into() } else { text(&own, before) };
        let answer = format!("Without +{} it {before_said}. With it, it ", variant.name);
        question(Kind::Variant, program, other, after, [task, answer])
    })
}

impl Setter {
    /// The shipped variants that the system can take and lacks.
    fn variants(&mut self) -> Arc<[Variant]> {
        let own = self.system().clone();
        let load = |listing: system::Listing| {
            Some(Variant { title: listing.title, ..Variant::load(&own, &listing.name)? })
        };
        let all = || {
            let mut parts = own.name.split('+');
            let base = parts
                .next()
                .and_then(|base| system::shipped().into_iter().find(|listing| listing.name == base));
            let listings = base.into_iter().flat_map(|listing| listing.variants);
            listings
                .filter(|listing| !parts.clone().any(|part| part == listing.name))
                .filter_map(load)
                .collect()
        };
        self.variants.get_or_insert_with(all).clone()
    }

    /// Asks what some variant changes about `program`: that of its lesson, if it has one.
    pub(super) fn variant_of(&mut self, program: &Program) -> Option<Exercise> {
        let (system, variants) = (self.system().clone(), self.variants());
        variant_among(&system, &variants, program)
    }

    pub(super) fn variant(&mut self) -> Option<Exercise> {
        let (system, variants, size) = (self.system().clone(), self.variants(), self.size());
        let view = [ViewName::Eval, ViewName::Trace]
            .into_iter()
            .find(|&view| view_named(&system, view).is_some())?;
        let (rules, seen) = (self.rules_for(view)?, &self.seen);
        let mut tries = 0..MAX_COMPARED;
        let is_fit = |program: &Program, _: &mut Run| {
            !seen.contains(program)
                && tries.next().is_some()
                && variant_among(&system, &variants, program).is_some()
        };
        let (program, _) = self.generator.program(Request { view, size, rules: &rules }, is_fit)?;
        variant_among(&system, &variants, &program)
    }

    pub(super) fn result(&mut self) -> Option<Exercise> {
        let (system, rules, size, seen) =
            (self.system().clone(), self.rules_for(ViewName::Trace)?, self.size(), &self.seen);
        let is_fit =
            |program: &Program, _: &mut Run| !seen.contains(program) && result(&system, program).is_some();
        let (program, _) =
            self.generator.program(Request { view: ViewName::Trace, size, rules: &rules }, is_fit)?;
        result(&system, &program)
    }
}

/// Tries the variant of the lesson of `program` first. That may be a teacher's own.
fn variant_among(system: &Arc<System>, variants: &[Variant], program: &Program) -> Option<Exercise> {
    let meant =
        program.lesson.as_ref().and_then(|lesson| lesson.contrast.as_deref()).and_then(|name| match variants
            .iter()
            .find(|variant| variant.name == name)
        {
            Some(variant) => changed(system, variant, program, true),
            None => changed(system, &Variant::load(system, name)?, program, true),
        });
    meant.or_else(|| variants.iter().find_map(|variant| changed(system, variant, program, false)))
}
