//! Questions on whether a program and a small rewrite of it are equivalent.

use std::sync::Arc;

use super::written::Written;
use super::{Exercise, Kind, Mark, Setter};
use crate::search::Run;
use crate::syntax::{Diagnostic, Phrase};
use crate::system::{Status, System, ViewName};
use crate::term::{Term, Terms};
use crate::theory::equiv::{Comparison, Effort};
use crate::theory::generate::{Program, Request, Sampling, places, replaced, view_named};

/// How many programs are drawn for one question, and how many rewrites of each are run.
const PROGRAMS: usize = 4;
const REWRITES: usize = 10;
const QUICK: Effort = Effort { stores: 24, configurations: Some(250), patience: 2, seed: 0 };
const THOROUGH: Effort = Effort { stores: 200, ..QUICK };
const YES: [&str; 2] = ["equivalent", "yes"];
const NO: [&str; 3] = ["not equivalent", "different", "no"];

/// The laws that students propose for one construct, true or not, each with how much it teaches.
fn rewrites_of(terms: &mut Terms, term: Term) -> Vec<(usize, Term)> {
    let (info, args, head) = (terms.info(term).clone(), terms.args(term).to_vec(), terms.head(term));
    let own = Vec::from_iter((0..args.len()).filter(|&slot| terms.is_of(term, info.slots[slot])));
    let with = |terms: &mut Terms, term: Term, slot: usize, part: Term| replaced(terms, term, &[slot], part);
    let mut all = Vec::from_iter(own.iter().map(|&slot| (1, args[slot])));
    if !info.binders.is_empty() {
        return all;
    }
    if let [.., left, right] = own[..] {
        let swapped = with(terms, term, left, args[right]);
        all.push((4, with(terms, swapped, right, args[left])));
        // `(a ; b) ; c` is `a ; (b ; c)`, and the other way round.
        for (near, far) in [(left, right), (right, left)] {
            if own.len() == 2 && terms.head(args[near]) == head {
                let inner = with(terms, term, near, terms.arg(args[near], far));
                all.push((6, with(terms, args[near], far, inner)));
            }
        }
    }
    // What is around a construct with a test and two branches goes into both branches.
    for &slot in &own {
        if let &[test, first, second] = terms.args(args[slot])
            && terms.info(args[slot]).binders.is_empty()
            && [first, second].iter().all(|&branch| terms.is_of(branch, info.slots[slot]))
        {
            let [first, second] = [first, second].map(|branch| with(terms, term, slot, branch));
            all.push((12, terms.node(terms.head(args[slot]), &[test, first, second])));
        }
    }
    all
}

/// The texts of the programs that are one rewrite away from that of `run`, or one or two steps on.
fn rewrites(run: &mut Run) -> Vec<(usize, String)> {
    let (whole, mut all) = (run.parsed.term, Vec::new());
    for step in run.roots().to_vec().into_iter().take(2) {
        let next = run.forest.after(step);
        all.push((2, run.forest.terms.arg(next, run.forest.form(next).subject)));
    }
    let terms = &mut run.forest.terms;
    for place in places(terms, whole) {
        for (weight, new) in rewrites_of(terms, place.term) {
            let fits = terms.is_of(new, place.sort);
            all.extend(fits.then(|| (weight, replaced(terms, whole, &place.path, new))));
        }
    }
    all.retain(|&(_, term)| {
        term != Term::ABSENT && !terms.equivalent(term, whole) && terms.free_variables(term).is_empty()
    });
    all.into_iter().map(|(weight, term)| (weight, run.forest.printer().text(term))).collect()
}

/// The type of `program`, which is empty in a system without types. `None` if it has none.
fn type_of(system: &Arc<System>, program: &Program) -> Option<String> {
    if view_named(system, ViewName::Type).is_none() {
        return Some(String::new());
    }
    let run = program.run(system, ViewName::Type).filter(|run| run.status == Status::Ok)?;
    Some(run.result.map(|it| run.forest.printer().text(it)).unwrap_or_default())
}

fn compared(
    system: &Arc<System>,
    texts: &[String; 2],
    store: Option<&str>,
    effort: Effort,
) -> anyhow::Result<Comparison> {
    Comparison::of(
        system.clone(),
        texts.clone().map(|text| Program::new(text, store.map(String::from)).problem()),
        effort,
    )
}

/// A store is judged by running both programs from it, whatever the key says.
fn mark(system: &Arc<System>, texts: &[String; 2], differ: bool, answer: &str) -> Result<Mark, String> {
    let answer = answer.trim().trim_end_matches('.');
    let rest_after = |word: &&str| {
        let rest = answer
            .get(..word.len())
            .filter(|start| start.eq_ignore_ascii_case(word))
            .map(|_| &answer[word.len()..])?;
        (rest.is_empty() || rest.starts_with([',', ':'])).then(|| rest.trim_start_matches([',', ':', ' ']))
    };
    if YES.iter().find_map(rest_after).is_some() {
        return Ok(Mark::of(
            !differ,
            if differ {
                "There is a store on which they differ."
            } else {
                "No store was found on which they differ."
            },
        ));
    }
    let store = NO.iter().find_map(rest_after).unwrap_or(answer);
    if store.is_empty() {
        return Err("give a store on which they differ, or write `equivalent`".into());
    }
    let unreadable = |error: anyhow::Error| {
        error.downcast::<Diagnostic>().map_or_else(|other| other.to_string(), |it| it.message)
    };
    let comparison = compared(system, texts, Some(store), Effort { configurations: Some(5_000), ..QUICK })
        .map_err(unreadable)?;
    if let Some(&name) = comparison.varied.first() {
        return Err(format!("the store needs a value for `{}` too", comparison.forest.printer().text(name)));
    }
    if texts.iter().any(|text| type_of(system, &Program::new(text.clone(), Some(store.into()))).is_none()) {
        return Err(
            "with that store the programs have no type: give each location a value of the type that they use"
                .into(),
        );
    }
    match (&comparison.difference, comparison.undecided) {
        (Some(difference), _) => Ok(Mark::of(true, comparison.forest.printer().phrase(&difference.reason))),
        (None, 0) => Ok(Mark::of(false, "From that store, they end alike.")),
        (None, _) => Err("from that store the runs cannot be compared: try smaller values".into()),
    }
}

fn question(texts: [String; 2], comparison: Comparison) -> Exercise {
    let (system, differ, mut verdict) =
        (comparison.system.clone(), comparison.difference.is_some(), comparison.verdict());
    let program = Program::new(texts.join("\n"), None);
    let statement = ["First: ", "Second: "]
        .into_iter()
        .zip(comparison.programs)
        .map(|(side, it)| Phrase::new(side).term(it))
        .collect();
    let written = Written {
        task: "Are these two programs equivalent? If not, give a store from which they end differently."
            .into(),
        statement,
        advice: "Write `equivalent`, or a store with a value for each location, as `--store` takes it."
            .into(),
        answer: verdict.remove(0),
        working: verdict,
        is_trace: false,
        judge: Arc::new(move |_, answer| mark(&system, &texts, differ, answer)),
    };
    written.exercise(Kind::Equivalent, program, comparison.forest, Vec::new())
}

impl Setter {
    pub(super) fn equivalent(&mut self) -> Option<Exercise> {
        let (system, size, rules) =
            (self.system().clone(), self.size().min(20) + 8, self.rules_for(ViewName::Trace)?);
        view_named(&system, ViewName::Trace)?.store?;
        let (should_differ, mut second_best) = (self.generator.random.chance(55), None);
        for _ in 0..PROGRAMS {
            let uses_store = |program: &Program, run: &mut Run| {
                let start = run.trace.as_ref().map(|trace| trace.start);
                let changes = run
                    .store
                    .zip(start)
                    .is_some_and(|(last, start)| !run.forest.terms.args(start).contains(&last));
                let first = run.forest.printer().text(run.parsed.term);
                let is_new = self.seen.iter().all(|other| other.text.lines().next() != Some(&first));
                changes && is_new && program.text.len() <= 40 + 5 * size
            };
            let Some((program, mut run)) =
                self.generator.program(Request { view: ViewName::Trace, size, rules: &rules }, uses_store)
            else {
                break;
            };
            let (own_type, mut rewrites) = (type_of(&system, &program), rewrites(&mut run));
            let first = run.forest.printer().text(run.parsed.term);
            let typed = std::iter::from_fn(|| self.generator.random.draw(&mut rewrites)).filter(|text| {
                type_of(&system, &Program::new(text.clone(), program.store.clone())) == own_type
            });
            for second in Vec::from_iter(typed.take(REWRITES)) {
                let texts = [first.clone(), second];
                let is_fit = |it: &Comparison| {
                    it.exit_code() == u8::from(should_differ) && !it.varied.is_empty() && it.notes.is_empty()
                };
                let run = |effort| compared(&system, &texts, None, effort).ok().filter(is_fit);
                let Some(comparison) = run(QUICK).and_then(|_| run(THOROUGH)) else { continue };
                // Programs that agree on the smallest store make a student look for one.
                if comparison.stores > 1 {
                    return Some(question(texts, comparison));
                }
                second_best = second_best.or(Some((texts, comparison)));
            }
        }
        second_best.map(|(texts, comparison)| question(texts, comparison))
    }
}
