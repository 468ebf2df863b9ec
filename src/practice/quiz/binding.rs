//! Questions on free variables and on substitution.

use std::sync::{Arc, Mutex};

use super::written::Written;
use super::{Exercise, Kind, Mark, Setter};
use crate::proof::Forest;
use crate::search::{Random, Run};
use crate::syntax::{Phrase, Source};
use crate::system::{System, ViewName};
use crate::term::{Term, Terms, Visit};
use crate::theory::calc::{Calculation, Value};
use crate::theory::generate::{Program, Request, Sampling, places, replaced, view_named};

/// How many ways to open one program are tried.
const OPENINGS: usize = 60;

/// What a term must have to be worth asking about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Point {
    FreeAndBound,
    /// The name that is replaced is also bound somewhere.
    Shadowing,
    Capture,
}

fn bound_in(terms: &Terms, term: Term) -> Vec<Term> {
    let mut bound = terms.bound_names(&terms.subterms(&[term], |_| true));
    bound.retain(|&name| terms.is_of(name, terms.signature().root(terms.info(term).sort)));
    bound
}

/// `term` with variables from `names` in place of some of its leaves.
fn opened(terms: &mut Terms, random: &mut Random, mut term: Term, names: &[Term]) -> Option<Term> {
    for place in places(terms, term) {
        let name = random.pick(names)?;
        let chance = if terms.name_text(place.term).is_some() { 25 } else { 60 };
        if terms.args(place.term).is_empty() && terms.is_of(name, place.sort) && random.chance(chance) {
            term = replaced(terms, term, &place.path, name);
        }
    }
    Some(term)
}

/// The substitution done wrongly: with no renaming, and unless it `respects_binders`, in bound places too.
fn careless(terms: &mut Terms, body: Term, (name, value): (Term, Term), respects_binders: bool) -> Term {
    terms.rewrite(body, |terms, term| match term == name {
        true => Visit::Replace(value),
        false => Visit::Descend(
            term,
            terms.info(term).inert | if respects_binders { terms.bound_slots(term, name) } else { 0 },
        ),
    })
}

/// The text of a calculation that makes `point`, from the program of `run`.
fn expression(run: &mut Run, random: &mut Random, point: Point) -> Option<String> {
    let (whole, terms) = (run.parsed.term, &mut run.forest.terms);
    let mut names = bound_in(terms, whole);
    let ctor = terms.head(*names.first()?);
    for letter in ["x", "y", "z"] {
        let name = terms.name(ctor, &terms.lettered(ctor, letter));
        let is_new = !names.contains(&name) && !run.forest.system.syntax.is_keyword(letter);
        names.extend((is_new && names.len() < 3).then_some(name));
    }
    let body = opened(terms, random, whole, &names)?;
    let (bound, mut free) = (bound_in(terms, body), names.clone());
    free.retain(|&name| terms.is_free(name, body));
    // Some variable is used where it is bound, or the binders would be idle.
    let is_used = |terms: &Terms, name: Term| {
        let uses = |part: Term| terms.open_parts(terms.head(part), terms.args(part));
        terms
            .subterms(&[body], |_| true)
            .into_iter()
            .flat_map(uses)
            .any(|(part, over)| over.contains(&name) && terms.is_free(name, part))
    };
    bound.iter().any(|&name| is_used(terms, name)).then_some(())?;
    if point == Point::FreeAndBound {
        let is_telling = free.len() > 1 && (free.iter().any(|it| bound.contains(it)) || random.chance(10));
        return is_telling.then(|| format!("fv({})", run.forest.printer().text(body)));
    }
    let name = random.pick(&free)?;
    let mut values = terms.subterms(&[whole], |_| true);
    values.retain(|&it| {
        terms.is_of(it, terms.info(whole).sort)
            && terms.unfolded_size(&[it]) <= 4
            && terms.name_text(it).is_none()
    });
    values.extend(&names);
    let value = random.pick(&values)?;
    let value = opened(terms, random, value, &names).filter(|&value| value != name)?;
    let right = terms.substitute(body, name, value);
    let is_telling = match point {
        Point::Capture => careless(terms, body, (name, value), true) != right,
        _ => is_used(terms, name),
    };
    let deferred = terms.defer(body, &[(name, value)]);
    is_telling.then(|| run.forest.printer().text(deferred))
}

fn remark_on_names(calculation: &Calculation, right: &[Term], said: &[Term]) -> String {
    let spelt = |names: &[Term]| Vec::from_iter(names.iter().map(|&name| calculation.printer().text(name)));
    let (right, said) = (spelt(right), spelt(said));
    let missed = right
        .iter()
        .find(|it| !said.contains(it))
        .map(|it| format!("`{it}` is free too: it occurs where nothing binds it."));
    let extra =
        said.iter().find(|it| !right.contains(it)).map(|it| format!("`{it}` has no free occurrence."));
    Vec::from_iter(missed.into_iter().chain(extra)).join(" ")
}

fn remark_on_term(calculation: &mut Calculation, said: Term) -> Option<String> {
    let deferred = calculation.terms.as_deferred(calculation.lines[0].side.terms().next()?)?;
    let pair @ (name, _) = *deferred.pairs.first()?;
    let [captured, blind] =
        [true, false].map(|respects| careless(&mut calculation.terms, deferred.body, pair, respects));
    let text = |term: Term| calculation.printer().text(term);
    let is_free = |name: Term| calculation.terms.is_free(name, said);
    match calculation.renamed.iter().find(|it| calculation.are_alike(said, captured) || !is_free(it.0)) {
        Some(&(bound, _)) => Some(format!(
            "The `{0}` that comes in is captured by a binder of `{0}`. Rename that binder first.",
            text(bound)
        )),
        None => calculation
            .are_alike(said, blind)
            .then(|| format!("Only the free occurrences of `{}` are replaced.", text(name))),
    }
}

fn mark(calculation: &mut Calculation, text: &str) -> Result<Mark, String> {
    let said = calculation.read_value(&Source::new("<answer>", text)).map_err(|error| error.message)?;
    let remark = match (calculation.value.clone(), &said) {
        _ if calculation.equals(&said) => return Ok(Mark::of(true, "That is the result.")),
        (Value::Names(right), Value::Names(said)) => Some(remark_on_names(calculation, &right, said)),
        (_, &Value::Term(said)) => remark_on_term(calculation, said),
        _ => None,
    };
    Ok(Mark::of(false, remark.unwrap_or_else(|| "That is another term, whatever its bound names.".into())))
}

fn question(system: &Arc<System>, kind: Kind, program: Program) -> Option<Exercise> {
    let calculation =
        Calculation::from_binders(system.clone(), &Source::new("<question>", &program.text)).ok()?;
    let mut forest = Forest::new(system.clone());
    forest.terms = calculation.terms.clone();
    let line = |line: &crate::theory::calc::Equation| {
        let add = |phrase: Phrase, reason: &Phrase| phrase.text("  (").then(reason.clone()).text(")");
        line.reasons.iter().fold(Phrase::new("= ").then(line.side.clone()), add)
    };
    let first = calculation.lines[0].side.clone();
    let working = [first.clone()].into_iter().chain(calculation.lines[1..].iter().map(line)).collect();
    let (task, advice, answer) = match kind {
        Kind::Free => (
            "Work out the free variables of this term.",
            "Write a set, such as `{x, y}` or `{}`.",
            "They are `",
        ),
        _ => (
            "Carry out this substitution.",
            "Write the term in ASCII. Any bound names will do that capture nothing.",
            "It gives `",
        ),
    };
    let answer = Phrase::new(answer).then(calculation.phrase(&calculation.value)).text("`.");
    let calculation = Mutex::new(calculation);
    let judge = Arc::new(move |_: &mut Forest, text: &str| {
        mark(&mut *calculation.lock().map_err(|error| error.to_string())?, text)
    });
    let written = Written {
        task: task.into(),
        statement: vec![first],
        advice: advice.into(),
        answer,
        working,
        is_trace: false,
        judge,
    };
    Some(written.exercise(kind, program, forest, Vec::new()))
}

impl Setter {
    /// A question of the kind `free` or `substitute`. Its term is a program of the system's, with variables put in.
    pub(super) fn binding(&mut self, kind: Kind) -> Option<Exercise> {
        let (system, size) = (self.system().clone(), self.size().min(18) + 2);
        (system.terms.signature().variables != 0).then_some(())?;
        let view = [ViewName::Type, ViewName::Trace, ViewName::Eval]
            .into_iter()
            .find(|&view| view_named(&system, view).is_some())?;
        let point = match kind {
            Kind::Free => Point::FreeAndBound,
            _ if self.generator.random.chance(65) => Point::Capture,
            _ => Point::Shadowing,
        };
        let (rules, seen) = (self.rules_for(view)?, &self.seen);
        let (mut random, mut made) = (Random(self.generator.random.below(1 << 30) as u64), Vec::new());
        let (chosen, _) = self.generator.program(Request { view, size, rules: &rules }, |program, run| {
            let tries = if program.text.len() <= 30 + 6 * size { OPENINGS } else { 0 };
            let asked = (0..tries)
                .find_map(|_| expression(run, &mut random, point))
                .map(|text| Program::new(text, None));
            asked
                .filter(|asked| !seen.contains(asked))
                .map(|asked| made.push((program.clone(), asked)))
                .is_some()
        })?;
        question(&system, kind, made.into_iter().find(|(program, _)| *program == chosen)?.1)
    }
}
