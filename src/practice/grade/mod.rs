//! Marking proof files against a teacher's goal, with partial credit.

mod credit;
mod table;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::Proof;
use crate::proof::NodeId;
use crate::proof::{Finding, Report, Review, Unknowns};
use crate::search::{Budget, Limit, Run, Search};
use crate::syntax::{Diagnostic, Source};
use crate::system::{Status, System};
use crate::term::Term;
pub(crate) use credit::Credit;
pub(crate) use table::{write_csv, write_json};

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
}

/// The credit for `proof`, or `None` if it is not about `goal`. `model` derives the goal, in the proof's forest.
pub(crate) fn credit(
    proof: &mut Proof,
    review: &Review,
    goal: Term,
    model: NodeId,
) -> Result<Option<Credit>, Limit> {
    credit::Marker::new(proof, review).best(goal, model)
}

/// The first finding at a node that cost something. A fault comes before what is merely not done.
pub(crate) fn first_mistake<'a>(review: &'a Review, credit: &Credit) -> Option<&'a Finding> {
    let order: rustc_hash::FxHashMap<NodeId, usize> = credit.charged.iter().copied().zip(0..).collect();
    review.findings.iter().min_by_key(|finding| {
        let place = finding.node.and_then(|node| order.get(&node));
        (place.is_none(), !finding.kind.is_fault(), place.copied())
    })
}

pub(crate) struct Grader {
    system: Arc<System>,
    goal: Source,
    budget: Budget,
}

impl Grader {
    /// Fails if the goal cannot be read, or has no derivation to mark against.
    pub fn new(system: Arc<System>, goal: Source, budget: Budget) -> Result<Grader> {
        let run = Run::prove(system.clone(), &goal, budget.clone())?;
        let reason = run.limit.map(Limit::phrase).or(run.explanation.map(|explanation| explanation.headline));
        if let Some(reason) = reason.filter(|_| run.status != Status::Ok) {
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
        Ok(Grader { system, goal, budget })
    }

    /// Whatever is at `path`, it gets a row.
    pub fn file(&self, path: &Path) -> Row {
        let marked = read(path).and_then(|source| self.mark(&source));
        let row = marked.unwrap_or_else(|error| match error.downcast_ref::<Diagnostic>() {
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
        });
        Row { file: path.display().to_string(), ..row }
    }

    fn mark(&self, source: &Source) -> Result<Row> {
        let mut proof = Proof::read_in(self.system.clone(), source)?;
        proof.search = Search::new(self.budget.clone());
        let mut review = proof.review(Unknowns::Written);
        let goal = proof.judgement(&self.goal)?;
        let (mark, too_large) = (proof.forest.terms.mark(), |_| too_large("it is too large to mark"));
        let model = proof.search.find(&mut proof.forest, goal).map_err(too_large)?;
        proof.forest.terms.undo(mark);
        let model = model.node().context("the goal has no derivation")?;
        let credit = credit(&mut proof, &review, goal, model).map_err(too_large)?;
        if credit.as_ref().is_some_and(|credit| credit.points() == credit.steps) {
            return Ok(Row { score: 100, status: "correct", ..Row::default() });
        }
        if credit.is_none() && !review.roots.is_empty() {
            review.findings.clear();
        }
        proof.demand(&mut review, goal);
        let report = Report::new(&proof, &review);
        let status = if credit.is_some() || review.roots.is_empty() { report.status() } else { "wrong-goal" };
        let credit = credit.unwrap_or_default();
        let first = first_mistake(&review, &credit);
        Ok(Row {
            score: credit.score(0),
            status,
            line: first.filter(|first| first.node.is_some()).map(|first| report.position(first).0),
            mistake: first.map(|first| report.text(&first.message)).unwrap_or_default(),
            ..Row::default()
        })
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
