//! Deriving one goal from start to finish: search, inference, checking, and explaining a failure.

use rustc_hash::FxHashSet;

use super::doubt::Doubt;
use super::explain::{explain, mentioned};
use super::infer::apply_defaults;
use super::miss::{Miss, Misses};
use super::resolution::Want;
use super::table::Outcome;
use super::thorough::is_declared_incomplete;
use super::{Explanation, Limit, Search};
use crate::proof::{By, Checker, Forest, NodeId, Verdict, name_unknowns};
use crate::syntax::Phrase;
use crate::term::{Fit, Term};

/// The budget with which a many-step goal is tried first.
const SHORT_RUN: u64 = 200_000;

#[derive(Clone, Debug)]
pub(crate) enum Derived {
    Proof(NodeId),
    /// A partial derivation, and why it goes no further.
    Failure(NodeId, Box<Explanation>),
    /// The same, where a derivation may yet exist.
    Undecided(NodeId, Box<Explanation>),
}

/// The three answers of search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Found {
    /// The checker has passed it.
    Derived(NodeId),
    Refuted,
    Undecided(Doubt),
}

impl Found {
    pub fn node(self) -> Option<NodeId> {
        if let Found::Derived(node) = self { Some(node) } else { None }
    }
}

/// Why the answers at hand are no derivation of the goal.
enum Shortfall {
    NoAnswer,
    OtherAnswer(NodeId),
    /// A side condition that waited turned out false, at this node under this root.
    Late(NodeId, Option<NodeId>, Box<Miss>),
    /// The checker does not pass this node under this root. `is_inferred` if the root had unknowns.
    Refused {
        root: NodeId,
        node: NodeId,
        verdict: Verdict,
        is_inferred: bool,
    },
}

/// What becomes of the unknowns that a goal does not determine.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rest {
    Defaults,
    LeftOpen,
}

impl Search {
    /// Derives the judgement `goal`, solving its unknowns. What stays open takes its sort's default.
    pub fn derive(&mut self, forest: &mut Forest, goal: Term) -> Result<Derived, Limit> {
        let (mark, judgement) = (forest.terms.mark(), judgement_of(forest, goal));
        let doubt = match self.decide(forest, goal, Rest::Defaults)? {
            Found::Derived(root) => return Ok(Derived::Proof(root)),
            Found::Refuted | Found::Undecided(Doubt::Declared) => None,
            Found::Undecided(doubt) => Some(doubt),
        };
        self.restart_count();
        let (root, mut explanation) = match self.first_try(forest, goal, Rest::Defaults) {
            Ok(Ok(root)) => return Ok(Derived::Proof(root)),
            Err(Limit::Cancelled) => return Err(Limit::Cancelled),
            Ok(Err(Shortfall::NoAnswer)) | Err(_) => {
                forest.terms.undo(mark);
                self.explain_failure(forest, judgement, goal)?
            }
            Ok(Err(shortfall)) => describe(forest, goal, shortfall),
        };
        let Some(doubt) = doubt else { return Ok(Derived::Failure(root, explanation.into())) };
        let headline = Phrase::new("search found no derivation, but could not rule one out: ")
            .then(doubt.phrase(&forest.system));
        explanation.details.insert(0, std::mem::replace(&mut explanation.headline, headline));
        Ok(Derived::Undecided(root, explanation.into()))
    }

    /// As [`Search::derive`], but with no explanation, and leaving open what the goal does not determine.
    /// The unknowns that a derivation solves stay solved.
    pub fn find(&mut self, forest: &mut Forest, goal: Term) -> Result<Found, Limit> {
        self.decide(forest, goal, Rest::LeftOpen)
    }

    /// As [`Search::find`], but quick: it may miss a derivation, and what it gives is not checked.
    pub fn guess(&mut self, forest: &mut Forest, goal: Term) -> Option<NodeId> {
        let mark = forest.terms.mark();
        let answers = self.answers_for(forest, judgement_of(forest, goal), goal).unwrap_or_default();
        let found = answers.into_iter().find(|&node| fits(forest, goal, node));
        let found = found.filter(|_| self.settle(forest).is_ok());
        if found.is_none() {
            forest.terms.undo(mark);
        }
        found.map(|node| forest.resolved(node))
    }

    fn decide(&mut self, forest: &mut Forest, goal: Term, rest: Rest) -> Result<Found, Limit> {
        // Depth-first search runs a program to its end, though the goal may be a few steps into an endless run.
        let (full, form) = (self.budget.applications, forest.form(goal));
        let has_end =
            form.outputs.first().is_some_and(|&slot| forest.terms.is_ground(forest.terms.arg(goal, slot)));
        if full > SHORT_RUN && has_end && forest.system.step_of(form.ctor).is_some() {
            self.budget.applications = SHORT_RUN;
            let early = self.decide(forest, goal, rest);
            self.budget.applications = full;
            if let Ok(Found::Derived(_)) = early {
                return early;
            }
            self.restart_count();
        }
        let (system, mark, goal) = (forest.system.clone(), forest.terms.mark(), forest.terms.resolve(goal));
        let judgement = judgement_of(forest, goal);
        let first = match self.first_try(forest, goal, rest) {
            Ok(Ok(root)) => return Ok(Found::Derived(root)),
            Ok(Err(shortfall)) => Ok(shortfall),
            Err(limit) => Err(limit),
        };
        forest.terms.undo(mark);
        let is_evaluation = system.is_evaluation(judgement);
        let is_refused = match first {
            Err(Limit::Applications(_)) if !is_evaluation => false,
            Err(Limit::Loop(_) | Limit::Guessing | Limit::Undecided) => false,
            Err(limit) => return Err(limit),
            // Inference leaves some sorts to the checker, whose refusal is then the failure.
            Ok(Shortfall::Refused { verdict, is_inferred, .. }) => {
                !is_inferred || verdict == Verdict::Waiting
            }
            Ok(_) => false,
        };
        let mut doubt = None;
        for form in checking_form(forest, judgement, goal).into_iter().chain([judgement]) {
            if first.is_ok() && !is_refused && !self.may_have_missed(forest, form, goal) {
                doubt = is_declared_incomplete(&system, form).then_some(Doubt::Declared).or(doubt);
                continue;
            }
            let answers = self.look_again(forest, form, goal, Want::One, first.is_ok() && !is_refused)?;
            doubt = doubt.or(answers.doubt);
            for node in answers.nodes {
                self.pending.clear();
                let is_conditional = forest.has_unknown(node);
                let outcome = self.accept(forest, goal, vec![node], rest);
                match outcome {
                    Ok(root) => return Ok(Found::Derived(root)),
                    Err(Shortfall::Refused { node, verdict, .. })
                        if is_conditional || verdict == Verdict::Waiting || answers.doubt.is_some() =>
                    {
                        doubt = doubt.or(forest.rule(node).map(Doubt::Unknown));
                    }
                    Err(Shortfall::Refused { node, .. }) => {
                        return Err(Limit::Refused(forest.judgement(node)));
                    }
                    Err(_) => {}
                }
                forest.terms.undo(mark);
            }
        }
        match (first, doubt) {
            (Err(limit @ Limit::Loop(_)), _) if is_evaluation => Err(limit),
            (Err(limit @ (Limit::Applications(_) | Limit::Guessing)), Some(_)) => Err(limit),
            (_, doubt) => Ok(doubt.map_or(Found::Refuted, Found::Undecided)),
        }
    }

    fn first_try(
        &mut self,
        forest: &mut Forest,
        goal: Term,
        rest: Rest,
    ) -> Result<Result<NodeId, Shortfall>, Limit> {
        let answers = self.answers_for(forest, judgement_of(forest, goal), goal)?;
        Ok(self.accept(forest, goal, answers, rest))
    }

    /// Finishes the first of `answers` that fits `goal`, and puts it through the checker.
    fn accept(
        &mut self,
        forest: &mut Forest,
        goal: Term,
        answers: Vec<NodeId>,
        rest: Rest,
    ) -> Result<NodeId, Shortfall> {
        let first = *answers.first().ok_or(Shortfall::NoAnswer)?;
        let mut fitting = answers.into_iter().map(|node| (node, fit(forest, goal, node)));
        let (root, fit) =
            fitting.find(|(_, fit)| !matches!(fit, Fit::No(..))).ok_or(Shortfall::OtherAnswer(first))?;
        let is_inferred = forest.has_unknown(root);
        self.settle(forest).map_err(|(node, miss)| Shortfall::Late(root, node, miss))?;
        if is_inferred && rest == Rest::Defaults {
            apply_defaults(forest, root);
        }
        let root = forest.resolved(root);
        if fit == Fit::Later && !fits(forest, goal, root) {
            return Err(Shortfall::Refused { root, node: root, verdict: Verdict::Waiting, is_inferred });
        }
        if rest == Rest::Defaults {
            name_unknowns(forest, &forest.unknowns(root));
        }
        // Plain search applies the very rules that the checker knows. Inference and shortcuts do more.
        let does_more = is_inferred || self.used_shortcut;
        let mut checker = Checker { forest, decide: self };
        let fault = if does_more { checker.first_fault(&[root]) } else { checker.spot_fault(&[root]) };
        match fault.or_else(|| checker.reused_name(root).map(|(node, _)| (node, Verdict::Waiting))) {
            Some((node, Verdict::Waiting)) if rest == Rest::LeftOpen && forest.has_unknown(node) => Ok(root),
            Some((node, verdict)) => Err(Shortfall::Refused { root, node, verdict, is_inferred }),
            None => Ok(root),
        }
    }

    /// With every output given, a judgement that is shown as this one and has no outputs is asked first.
    fn answers_for(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<Vec<NodeId>, Limit> {
        self.pending.clear();
        let goal = forest.terms.resolve(goal);
        let checked = checking_form(forest, judgement, goal)
            .map(|checks| self.all(forest, checks, goal))
            .transpose()?;
        checked.filter(|nodes| !nodes.is_empty()).map_or_else(|| self.all(forest, judgement, goal), Ok)
    }

    /// The partial derivation of a goal that has none.
    pub(super) fn explain_failure(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<(NodeId, Explanation), Limit> {
        self.misses = Some(Misses::default());
        self.restart_count();
        let mark = forest.terms.mark();
        let outcome = self.solve(forest, judgement, goal);
        let misses = self.misses.take().unwrap_or_default();
        // What was remembered while explaining means nothing afterwards.
        self.table.forget(|outcome| matches!(outcome, Outcome::Failed(_)));
        let found = match outcome {
            Ok(Outcome::Failed(root)) => root,
            Err(Limit::Cancelled) => return Err(Limit::Cancelled),
            _ => {
                forest.terms.undo(mark);
                let headline = Phrase::new("no way of applying the rules derives ").quoted(goal);
                let root = forest.add(goal, By::Failed, &[]);
                return Ok(failure(forest, root, Explanation { headline, ..Explanation::default() }));
            }
        };
        let mut explanation = explain(forest, found, &misses);
        let form = &forest.system.judgements[judgement];

        let rules = forest.system.rules.iter().filter(|rule| rule.judgement == judgement);
        if let Some(note) = rules.filter_map(|rule| rule.note.as_ref()).next() {
            let detail = format!(
                "a derivation by hand may exist: see {}, where {}",
                note.place(),
                note.message.trim_end_matches(" here")
            );
            explanation.details.push(Phrase::new(detail));
        } else if form.incomplete {
            explanation
                .details
                .push(Phrase::new("no derivation was found, but search can miss one for a goal like this"));
        }
        let is_root = forest.terms.head(forest.judgement(found)) == forest.terms.head(goal);
        let root = if is_root { forest.restated(found, goal, forest.by(found)) } else { found };
        Ok(failure(forest, root, explanation))
    }
}

fn judgement_of(forest: &Forest, goal: Term) -> usize {
    forest.system.judgement_of(forest.terms.head(goal)).unwrap_or(0)
}

/// The judgement with no outputs that is shown as `judgement`, if `goal` has every output given.
fn checking_form(forest: &Forest, judgement: usize, goal: Term) -> Option<usize> {
    let forms = &forest.system.judgements;
    let checks = forms.iter().position(|form| form.shown_as == Some(judgement) && form.outputs.is_empty());
    checks.filter(|_| forest.terms.is_ground(goal) && !forms[judgement].outputs.is_empty())
}

fn fit(forest: &mut Forest, goal: Term, node: NodeId) -> Fit {
    let mark = forest.terms.mark();
    let fit = forest.terms.unify(goal, forest.judgement(node));
    if matches!(fit, Fit::No(..)) {
        forest.terms.undo(mark);
    }
    fit
}

fn fits(forest: &mut Forest, goal: Term, node: NodeId) -> bool {
    let mark = forest.terms.mark();
    let fits = fit(forest, goal, node) == Fit::Yes;
    if !fits {
        forest.terms.undo(mark);
    }
    fits
}

/// The partial derivation of a goal whose answer fell short.
fn describe(forest: &mut Forest, goal: Term, shortfall: Shortfall) -> (NodeId, Explanation) {
    let (root, explanation) = match shortfall {
        Shortfall::NoAnswer => (forest.add(goal, By::Failed, &[]), Explanation::default()),
        Shortfall::OtherAnswer(first) => {
            let first = forest.resolved(first);
            let headline =
                Phrase::new("the rules give ").quoted(forest.judgement(first)).text(", not ").quoted(goal);
            let root = forest.restated(first, goal, forest.rule(first).map_or(By::Failed, By::Partial));
            (root, Explanation { headline, ..Explanation::default() })
        }
        Shortfall::Late(root, node, miss) => {
            let path = node.and_then(|node| forest.path_to(root, node)).unwrap_or_default();
            let root = break_at(forest, root, &path);
            let mut misses = Misses::default();
            misses.at.extend(forest.at(root, &path).map(|node| (node, vec![*miss])));
            (root, explain(forest, root, &misses))
        }
        Shortfall::Refused { root, node, .. } => {
            let name = forest.rule_name(node).unwrap_or("its rule");
            let headline = Phrase::new(format!("search could not show that {name} gives "))
                .quoted(forest.judgement(node));
            let path = forest.path_to(root, node).unwrap_or_default();
            (break_at(forest, root, &path), Explanation { path, headline, ..Explanation::default() })
        }
    };
    failure(forest, root, explanation)
}

/// `root` with the nodes along `path` marked as not derived after all.
fn break_at(forest: &mut Forest, root: NodeId, path: &[usize]) -> NodeId {
    let partial = |by: By| if let By::Rule(rule) = by { By::Partial(rule) } else { by };
    let root = forest.resolved(root);
    let node = forest.at(root, path).unwrap_or(root);
    let broken = forest.restated(node, forest.judgement(node), partial(forest.by(node)));
    forest.replaced(root, path, broken, partial)
}

fn failure(forest: &mut Forest, root: NodeId, explanation: Explanation) -> (NodeId, Explanation) {
    let mut unknowns = forest.terms.unknowns_in(&mentioned(&explanation));
    let mentioned = FxHashSet::from_iter(unknowns.clone());
    unknowns.extend(forest.unknowns(root).into_iter().filter(|unknown| !mentioned.contains(unknown)));
    name_unknowns(forest, &unknowns);
    (root, explanation)
}
