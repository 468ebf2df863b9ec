//! Marking proof files against a teacher's goal, with partial credit.

mod credit;
mod model;
mod overlay;
mod sequence;
mod table;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashMap;

use super::Proof;
use crate::proof::{Finding, Forest, Mistake, NodeId, Report, Review, Unknowns};
use crate::search::{Budget, Found, Limit, Run, Search};
use crate::syntax::{Diagnostic, Phrase, Source};
use crate::system::{Status, System};
use crate::term::Term;
pub(crate) use credit::Credit;
use credit::Marker;
pub(crate) use table::{write_csv, write_json, write_rules};

/// A larger submission is not read.
const MAX_BYTES: u64 = 16 << 20;

/// What one submission gets.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub file: String,
    pub score: usize,
    /// `correct`, `faulty`, `unfinished`, `wrong-goal`, `unreadable` or `too-large`.
    pub status: &'static str,
    /// The line of the first mistake.
    pub line: Option<usize>,
    pub mistake: String,
    /// The rule that was called for, at each place where something was lost.
    pub missed: Vec<Arc<str>>,
}

/// The credit for `proof`, or `None` if it is not about `goal`. `model` derives the goal, in the proof's forest.
pub(crate) fn credit(
    proof: &mut Proof,
    review: &Review,
    goal: Term,
    model: NodeId,
) -> Result<Option<Credit>, Limit> {
    Marker::new(proof, review).best(goal, Some(model))
}

/// The first finding at a node that cost something. A fault comes before what is merely not done.
pub(crate) fn first_mistake<'a>(review: &'a Review, credit: &Credit) -> Option<&'a Finding> {
    let order: FxHashMap<NodeId, usize> = credit.charged.iter().copied().zip(0..).collect();
    review.findings.iter().min_by_key(|finding| {
        let place = finding.node.and_then(|node| order.get(&node));
        (place.is_none(), !finding.kind.is_fault(), place.copied())
    })
}

pub(crate) struct Grader {
    system: Arc<System>,
    goal: Source,
    budget: Budget,
    /// The teacher's derivation of the goal.
    solution: Option<(Forest, NodeId)>,
    /// Search found one.
    is_derived: bool,
    /// A step of a sequence that is only stated is not enough.
    pub needs_derivations: bool,
}

impl Grader {
    /// Fails if the goal cannot be read or has no derivation, or if `solution` is none of it.
    pub fn new(
        system: Arc<System>,
        goal: Source,
        solution: Option<&Source>,
        budget: Budget,
    ) -> Result<Grader> {
        let mut run = Run::prove(system.clone(), &goal, budget.clone())?;
        let solution = solution.map(|source| read_solution(&system, &goal, source)).transpose()?.flatten();
        let is_derived = run.status == Status::Ok;
        let is_open = !is_derived
            && (solution.is_some()
                || run.limit.is_none()
                    && run.search.find(&mut run.forest, run.parsed.term) != Ok(Found::Refuted));
        let reason = run.limit.map(Limit::phrase).or(run.explanation.map(|explanation| explanation.headline));
        if let Some(reason) = reason.filter(|_| !is_derived && !is_open) {
            let reason = crate::syntax::Printer { limit: 200, ..run.forest.printer() }.phrase(&reason);
            let error = goal.error(
                goal.whole(),
                "no derivation of this goal was found, so there is none to mark against",
            );
            bail!(Diagnostic { is_limit: !run.status.is_verdict(), ..error.with_help(reason) });
        }
        // Marking searches again for what a slip leads to, which may never end.
        let size = run.root.map_or(0, |root| run.forest.distinct(&[root]).len()) as u64;
        let budget = Budget { applications: budget.applications.min(200_000 + 20 * size), ..budget };
        Ok(Grader { system, goal, budget, solution, is_derived, needs_derivations: false })
    }

    /// Whether there is a derivation to lay the submissions over. Otherwise each is marked on its own.
    pub fn has_model(&self) -> bool {
        self.is_derived || self.solution.is_some()
    }

    /// Whatever is at `path`, it gets a row. What could be read of it comes with its review.
    pub fn file(&self, path: &Path) -> (Row, Option<(Proof, Review)>) {
        let (row, reviewed) = match read(path).and_then(|source| self.mark(&source)) {
            Ok((row, proof, review)) => (row, Some((proof, review))),
            Err(error) => (unusable(&error), None),
        };
        (Row { file: path.display().to_string(), ..row }, reviewed)
    }

    fn mark(&self, source: &Source) -> Result<(Row, Proof, Review)> {
        let mut proof = Proof::read_leniently_in(self.system.clone(), source)?;
        proof.search = Search::new(self.budget.clone());
        let mut goal = proof.judgement(&self.goal)?;
        proof.assume_goal(goal);
        let mut review = proof.review(Unknowns::Solved);
        if let Some(&root) = review.roots.first() {
            goal = proof.named_like(goal, proof.forest.judgement(root));
        }
        let is_sequence = self.system.step_of(proof.forest.terms.head(goal)).is_some();
        if self.needs_derivations || !is_sequence {
            proof.require_derivations(&mut review);
        }
        proof.require_results(&mut review);
        let too_large = |_| too_large("it is too large to mark");
        let model = match &self.solution {
            Some((forest, root)) => Some(proof.forest.imported(forest, *root)),
            None if !self.is_derived => None,
            None => {
                let mark = proof.forest.terms.mark();
                let found = proof.search.find(&mut proof.forest, goal).map_err(too_large)?;
                proof.forest.terms.undo(mark);
                found.node()
            }
        };
        let mut marker = Marker::new(&mut proof, &review);
        marker.needs_derivations = self.needs_derivations;
        marker.learn(model.filter(|_| self.solution.is_some()));
        let credit = match marker.sequence(goal).map_err(too_large)? {
            None => marker.best(goal, model).map_err(too_large)?,
            credit => credit,
        };
        let row = row(&mut proof, &mut review, goal, credit);
        Ok((row, proof, review))
    }
}

fn row(proof: &mut Proof, review: &mut Review, goal: Term, credit: Option<Credit>) -> Row {
    let credit = credit.map(|credit| credit.with_unwritten(proof.unwritten_results(review)));
    let score = credit.as_ref().map_or(0, |credit| credit.score(0));
    if score == 100 {
        return Row { score, status: "correct", ..Row::default() };
    }
    let missed = credit.iter().flat_map(|credit| &credit.missed);
    let missed = missed.map(|&rule| proof.forest.system.rule(rule).name.clone()).collect();
    if let Some(error) = proof
        .unread
        .first()
        .filter(|_| score == 0 || review.findings.iter().all(|it| it.kind == Mistake::Syntax))
    {
        let status = if score == 0 { "unreadable" } else { "faulty" };
        return Row { score, status, missed, ..unusable(&error.clone().into()) };
    }
    if credit.is_none() && !review.roots.is_empty() {
        review.findings.clear();
    }
    let before = review.findings.len();
    proof.demand(review, goal);
    // Nothing is faulty, and yet it is not the whole answer.
    if before == 0 && credit.is_some() {
        let is_many = proof.forest.system.step_of(proof.forest.terms.head(goal)).is_some();
        let message = match proof.unwritten_results(review) {
            1.. => Some("a result is left as an unknown"),
            0 => is_many.then_some("the sequence does not end where it should"),
        };
        let last = review.roots.last().copied();
        review.findings.splice(
            ..message.map_or(0, |_| review.findings.len()),
            message.map(|it| Finding::new(last, Mistake::Open, Phrase::new(it))),
        );
    }
    let report = Report::new(proof, review);
    let status = if credit.is_some() || review.roots.is_empty() { report.status() } else { "wrong-goal" };
    let first = first_mistake(review, &credit.unwrap_or_default());
    Row {
        score,
        status,
        line: first.filter(|first| first.node.is_some()).map(|first| report.position(first).0),
        mistake: first.map(|first| report.text(&first.message)).unwrap_or_default(),
        missed,
        ..Row::default()
    }
}

/// The root of `source` that derives `goal`. A sequence has none, and needs none.
fn read_solution(system: &Arc<System>, goal: &Source, source: &Source) -> Result<Option<(Forest, NodeId)>> {
    let mut proof = Proof::read_in(system.clone(), source)?;
    let (mut review, goal) = (proof.check(), proof.judgement(goal)?);
    proof.demand(&mut review, goal);
    if let Some(first) = review.findings.first() {
        let report = Report::new(&proof, &review);
        bail!(
            "{}:{}: the solution does not pass: {}",
            source.name,
            report.position(first).0,
            report.text(&first.message)
        );
    }
    let root = review.roots.iter().copied().find(|&root| proof.fits(goal, proof.forest.judgement(root)));
    Ok(root.map(|root| (proof.forest, root)))
}

fn unusable(error: &anyhow::Error) -> Row {
    match error.downcast_ref::<Diagnostic>() {
        Some(error) if error.is_limit => {
            Row { status: "too-large", mistake: error.message.clone(), ..Row::default() }
        }
        Some(error) => Row {
            status: "unreadable",
            line: Some(error.source.position(error.span.start).0),
            mistake: error.message.clone(),
            ..Row::default()
        },
        None => Row { status: "unreadable", mistake: format!("{error:#}"), ..Row::default() },
    }
}

fn too_large(message: &str) -> Diagnostic {
    Diagnostic { is_limit: true, ..Source::new("", "").error(0..0, message) }
}

fn read(path: &Path) -> Result<Source> {
    if path == Path::new("-") {
        return Source::from_reader("<stdin>", std::io::stdin().lock());
    }
    let about = std::fs::metadata(path).context("it cannot be read")?;
    // Opening a pipe would wait for ever.
    if !about.is_file() {
        bail!("it cannot be read: it is not a plain file");
    }
    if about.len() > MAX_BYTES {
        bail!(too_large(&format!("it is too large to mark: the limit is {} MB", MAX_BYTES >> 20)));
    }
    Source::read(path)
}

#[cfg(test)]
mod tests;
