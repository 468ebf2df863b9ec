//! Hints in stages, and finishing goals for the student.

use super::oracle::Effort;
use super::{Editor, Mode, Refusal, Spot, refusal, refusing, tree};
use crate::proof::Item;
use crate::proof::subterm::path_to;
use crate::proof::{By, NodeId};
use crate::proof::{Mistake, Standing};
use crate::syntax::Phrase;
use crate::term::Term;

/// How many steps below a mistake are tried for mending it, besides the root.
const MAX_REDONE: usize = 12;
/// How many open goals are looked at for being trivial.
const MAX_TRIVIAL: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Hint {
    /// 1 says where to look, 2 what to do, and 3 has done it.
    pub stage: u8,
    pub text: Phrase,
    /// The part to look at, in the judgement under the cursor.
    pub subterm: Vec<usize>,
}

#[derive(Clone, Debug)]
enum Task {
    Derive,
    /// Replace an unknown.
    Fill,
    /// Take a step back first, which gives these items.
    Redo(Vec<Item>),
}

#[derive(Clone, Debug)]
pub(super) struct Advice {
    spot: Spot,
    plan: NodeId,
    task: Task,
}

impl Editor {
    fn allows_help(&self) -> Result<(), Refusal> {
        if self.mode == Mode::Exam { Err(refusal("there is no help in an exam")) } else { Ok(()) }
    }

    /// The next stage of the last hint, if nothing has changed since, or else the first of a new one.
    pub fn hint(&mut self) -> Result<Hint, Refusal> {
        self.allows_help()?;
        let last = self
            .hint
            .take()
            .filter(|(revision, advice, _)| *revision == self.revision && advice.spot == self.spot);
        let (advice, stage) = match last {
            Some((_, advice, hint)) => (advice, hint.stage + 1),
            None => {
                let advice = self.advice();
                (self.unless_stopped(advice)?, 1)
            }
        };
        self.hints_used += 1;
        self.spot = advice.spot.clone();
        let hint = self.worded(&advice, stage);
        if stage < 3 {
            self.hint = Some((self.revision, advice, hint.clone()));
        } else {
            self.follow(advice);
        }
        Ok(hint)
    }

    fn worded(&self, advice: &Advice, stage: u8) -> Hint {
        let (forest, node) = (self.forest(), self.shown(&advice.spot));
        let (name, right) = (forest.rule_name(advice.plan).unwrap_or("?"), forest.judgement(advice.plan));
        let mut subterm = vec![forest.form(forest.judgement(node)).subject];
        let text = match (&advice.task, stage) {
            (Task::Derive, _) if forest.is_assumption(advice.plan) => match stage {
                1 => Phrase::new("Look at what is assumed about ").quoted(forest.subject(node)).text("."),
                2 => Phrase::new("Use the assumption ").quoted(right).text("."),
                _ => Phrase::new("Used the assumption ").quoted(right).text("."),
            },
            (Task::Derive, 1) => {
                let phrase = Phrase::new("Look at the outermost form of ").quoted(forest.subject(node));
                phrase.text(". Which rules conclude something of that shape, and whose premises can hold?")
            }
            (Task::Derive, 2) => Phrase::new(format!("Use {name}.")),
            (Task::Fill, 1) => {
                let judgement = forest.judgement(node);
                let unknown = forest.terms.unknowns_in(&[judgement]).first().copied().unwrap_or(judgement);
                subterm = path_to(&forest.terms, judgement, unknown).unwrap_or_default();
                Phrase::new("Look at ").quoted(unknown).text(". What does this step need it to be?")
            }
            (Task::Fill, 2) => Phrase::new("Make it ").quoted(right).text("."),
            (Task::Fill, _) => Phrase::new("Wrote ").quoted(right).text("."),
            (Task::Redo(_), _) if self.lacks_premise(node) && forest.rule_name(node) == Some(name) => {
                let premises = forest.premises(advice.plan).iter().map(|&premise| forest.judgement(premise));
                let listed = premises.enumerate().fold(Phrase::default(), |phrase, (index, premise)| {
                    phrase.text(if index == 0 { "" } else { ", " }).quoted(premise)
                });
                match stage {
                    1 => Phrase::new(format!(
                        "Look at {name} on the rule sheet: which premise is not there yet?"
                    )),
                    2 => Phrase::new("The premises are ").then(listed).text("."),
                    _ => Phrase::new(format!("Wrote the premises of {name}.")),
                }
            }
            (Task::Redo(_), 1) => Phrase::new("Look at this step: the derivation goes wrong from here."),
            (Task::Redo(_), 2) => Phrase::new(format!("Use {name} to derive ")).quoted(right).text("."),
            _ => Phrase::new(format!("Applied {name}.")),
        };
        Hint { stage, text, subterm: if stage == 1 { subterm } else { Vec::new() } }
    }

    fn advice(&mut self) -> Result<Advice, Refusal> {
        if self.review.passes() && !self.is_complete {
            self.next_step()?;
        }
        let standing = self.review.standing(self.node());
        let first = |test: &dyn Fn(NodeId) -> bool| self.spots(test, 1).pop();

        let is_due = matches!(standing, Standing::Open | Standing::Faulty) || self.lacks_premise(self.node());
        let spot = is_due.then(|| self.spot.clone());
        let spot = spot.or_else(|| first(&|node| self.review.standing(node) == Standing::Faulty));
        let spot = spot.or_else(|| first(&|node| self.review.standing(node) == Standing::Open));
        let spot = spot.or_else(|| first(&|node| self.lacks_premise(node)));
        let spot = spot.or_else(|| first(&|node| self.lacks_term(node) && self.is_ready(node)));
        let spot = spot.or_else(|| first(&|node| self.review.standing(node) != Standing::Correct));
        let spot = spot.ok_or_else(|| refusal("there is nothing left to do here"))?;
        let node = self.shown(&spot);
        let task = match self.review.standing(node) {
            Standing::Open => Some(Task::Derive),
            Standing::Faulty => None,
            _ if self.lacks_premise(node) => None,
            _ => self.lacks_term(node).then_some(Task::Fill),
        };
        let plan = task.as_ref().and_then(|_| self.plan(&spot, Effort::Much));
        // No rule determines what is left, so any term will do.
        let plan = match plan.filter(|_| matches!(task, Some(Task::Fill))) {
            Some(plan) => self.derivation(self.forest().judgement(plan), Effort::Much, true),
            None => plan,
        };
        let is_progress = |&plan: &NodeId| {
            matches!(task, Some(Task::Derive)) || self.forest().terms.is_ground(self.forest().judgement(plan))
        };
        match (plan.filter(is_progress), task) {
            (Some(plan), Some(task)) => Ok(Advice { spot, plan, task }),
            _ => self.mending(&spot).ok_or_else(|| self.no_way(node)),
        }
    }

    fn no_way(&mut self, node: NodeId) -> Refusal {
        if let Some(reason) = self.dead_end(node) {
            return refusing(Phrase::new("this goal has no derivation: ").then(reason));
        }
        let mut refusal = refusal("a short search found no derivation here, but there may be one");
        // Where search cannot use the rules, this is all the help that there is.
        if node == self.node() {
            let (goal, system, mut rules) =
                (self.forest().judgement(node), self.forest().system.clone(), self.rules());
            rules.retain(|&rule| self.premises_for(goal, rule).is_ok());
            let names: Vec<&str> = rules.iter().map(|&rule| &*system.rule(rule).name).collect();
            let fitting = Phrase::new(format!("the rules that fit it are {}", names.join(", ")));
            refusal.help.extend((!names.is_empty()).then_some(fitting));
        }
        refusal
    }

    /// The highest step from `spot` down that can be done again, and rightly.
    fn mending(&mut self, spot: &Spot) -> Option<Advice> {
        let top = spot.path.len();
        let root = Spot { root: spot.root, path: Vec::new() };
        let is_adrift = self.faults(self.shown(&root)).any(|fault| fault.kind == Mistake::BrokenSequence);
        let mut tries = Vec::new();
        for depth in (top.saturating_sub(MAX_REDONE).max(1)..=top).rev().chain([0]).filter(|_| !is_adrift) {
            let spot = Spot { root: spot.root, path: spot.path[..depth].to_vec() };
            tries.push((self.reopened(&spot), spot));
        }
        let old = self.written(&root);
        let written = self.forest().judgement(old);
        let goal = match (spot.root.checked_sub(1), self.goal) {
            (Some(before), _) if self.is_sequence() => self.goal_after(self.review.roots[before]),
            (None, Some(goal)) => goal,
            _ => tree::asking(&mut self.proof.forest, written),
        };
        let restated = self.proof.rewritten(old, goal, By::Open, &[]);
        tries.push((self.proof.placing(&root, restated), root));
        tries.into_iter().find_map(|(items, spot)| {
            let plan = self.trying(items.clone(), |editor| editor.plan(&spot, Effort::Much))?;
            Some(Advice { spot, plan, task: Task::Redo(items) })
        })
    }

    fn follow(&mut self, Advice { spot, plan, task }: Advice) {
        let (old, right) = (self.written(&spot), self.forest().judgement(plan));
        let items = match task {
            Task::Derive => self.following(&spot, plan, &[]),
            Task::Fill => {
                let is_guided = self.mode == Mode::Guided;
                let refined =
                    is_guided.then(|| self.proof.refined(self.proof.forest.judgement(old), right)).flatten();
                refined.unwrap_or_else(|| {
                    let (by, premises) = (self.forest().by(old), self.forest().premises(old).to_vec());
                    let new = self.proof.rewritten(old, right, by, &premises);
                    self.proof.placing(&spot, new)
                })
            }
            Task::Redo(reopened) => {
                let forest = self.forest();
                let shown = forest.premises(self.shown(&spot)).iter().map(|&node| forest.judgement(node));
                let spare: Vec<(NodeId, Term)> = forest.premises(old).iter().copied().zip(shown).collect();
                self.trying(reopened, |editor| editor.following(&spot, plan, &spare))
            }
        };
        self.commit(items);
        self.advance();
    }

    fn completing(&mut self, spot: &Spot, plan: NodeId) -> Vec<Item> {
        let premises = self.forest().premises(plan).to_vec();
        self.grafting(spot, plan, &premises)
    }

    /// Derives the goal under the cursor in full.
    pub fn finish(&mut self) -> Result<(), Refusal> {
        self.allows_help()?;
        let (spot, node) = (self.spot.clone(), self.node());
        if self.review.standing(node) != Standing::Open {
            return Err(refusal("this is no open goal"));
        }
        let plan = self.plan(&spot, Effort::Much).ok_or_else(|| self.no_way(node));
        let items = plan.map(|plan| self.completing(&spot, plan));
        let items = self.unless_stopped(items)?;
        self.hints_used += 1;
        self.commit(items);
        self.advance();
        Ok(())
    }

    /// Derives each open goal that one rule with no premises closes. Gives their number.
    pub fn finish_trivial(&mut self) -> Result<usize, Refusal> {
        self.allows_help()?;
        let (before, mut count) = (self.proof.items.clone(), 0);
        for spot in self.spots(|node| self.review.standing(node) == Standing::Open, MAX_TRIVIAL) {
            if self.cancel_token.check().is_err() {
                break;
            }
            let node = self.shown(&spot);
            // With its subject unknown, a goal could be closed only by guessing.
            let is_known = !self.forest().terms.has_unknown(self.forest().subject(node));
            let plan = is_known.then(|| self.plan(&spot, Effort::Little)).flatten();
            if let Some(plan) = plan.filter(|&plan| self.forest().premises(plan).is_empty()) {
                self.proof.items = self.completing(&spot, plan);
                self.refresh();
                count += 1;
            }
        }
        let items = std::mem::replace(&mut self.proof.items, before);
        let closed = (count > 0).then_some(items);
        let closed = closed.ok_or_else(|| refusal("no open goal can be closed by a rule without premises"));
        let items = self.unless_stopped(closed).inspect_err(|_| self.refresh())?;
        self.hints_used += 1;
        self.commit(items);
        self.advance();
        Ok(count)
    }
}
