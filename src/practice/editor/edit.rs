//! The edits that the student makes: rules, judgements, premises and steps.

use super::{Editor, Mode, Refusal, Spot, refusal};
use crate::proof::Item;
use crate::proof::{By, NodeId};
use crate::theory::generate::first_case;

use crate::syntax::{Phrase, Printer, Source};
use crate::system::{Premise, RuleId};
use crate::term::{Fit, Kind, Term};

/// A goal in a message is cut to about this many characters.
const MAX_QUOTED: usize = 200;

impl Editor {
    fn form(&self, node: NodeId) -> usize {
        let forest = self.forest();
        forest.system.judgement_of(forest.terms.head(forest.judgement(node))).unwrap_or(0)
    }

    /// Every rule of the judgement under the cursor, whether or not it fits, in the sheet's order.
    pub fn rules(&self) -> Vec<RuleId> {
        let system = &self.forest().system;

        system.sheet(self.form(self.node())).filter(|&rule| first_case(system, rule) == rule).collect()
    }

    /// The rule that `name` means for the judgement under the cursor.
    pub fn rule_called(&self, name: &str) -> Result<RuleId, Refusal> {
        let rule = self.forest().system.find_rule(self.form(self.node()), name);
        rule.ok_or_else(|| self.proof.unknown_name(self.forest().judgement(self.node()), name).into())
    }

    /// The rule that closes the judgement under the cursor by an assumption.
    pub fn assumption(&self) -> Result<RuleId, Refusal> {
        let rule = self.rules().into_iter().find(|&rule| self.forest().system.rule(rule).is_assumption());
        rule.ok_or_else(|| refusal("no judgement of this form is assumed"))
    }

    /// Guided, this writes the premises, or says why the rule cannot fit. Otherwise it only names the rule.
    pub fn apply(&mut self, rule: RuleId) -> Result<(), Refusal> {
        let spot = self.spot.clone();
        let items = if self.mode == Mode::Guided {
            let items = self.guided(&spot, rule);
            self.unless_stopped(items)?
        } else {
            let old = self.written(&spot);
            let (judgement, premises) = (self.forest().judgement(old), self.forest().premises(old).to_vec());
            let new = self.proof.rewritten(old, judgement, By::Rule(rule), &premises);
            self.proof.placing(&spot, new)
        };
        self.commit(items);
        Ok(())
    }

    /// `term` as it would be typed.
    pub fn typeable(&self, term: Term) -> String {
        self.proof.printed(term)
    }

    /// Leaves the unknowns unsolved, for the edit that follows.
    fn read(&mut self, text: &str, is_restated: bool) -> Result<Term, Refusal> {
        let Spot { root, path } = self.spot.clone();
        let below = match path.split_last() {
            Some((_, path)) => Some(Spot { root, path: path.to_vec() }),
            None => root.checked_sub(1).map(|root| Spot { root, path: Vec::new() }),
        };
        let own = (!is_restated || !path.is_empty()).then(|| self.spot.clone());
        let near: Vec<Term> =
            below.iter().chain(&own).map(|spot| self.forest().judgement(self.written(spot))).collect();
        let source = Source::new("<typed>", text);
        self.proof.typed(&source, &near).map_err(|error| {
            self.refresh();
            let mut refusal =
                refusal(format!("column {}: {}", source.position(error.span.start).1, error.message));
            refusal.help = error.help.into_iter().map(Phrase::new).collect();
            refusal
        })
    }

    /// Changes the judgement under the cursor. A term put for an unknown is put everywhere.
    pub fn restate(&mut self, text: &str) -> Result<(), Refusal> {
        let (spot, new) = (self.spot.clone(), self.read(text, true)?);
        if let Some(goal) = self.goal.filter(|_| spot == Spot::default())
            && !self.is_instance(goal, new)
        {
            let goal = Printer { limit: MAX_QUOTED, ..self.forest().printer() }.text(goal);
            self.refresh();
            return Err(refusal(format!("the goal is `{goal}`: only its unknowns may be changed")));
        }
        let old = self.written(&spot);
        let before = self.forest().judgement(old);
        let is_refinement = self.is_instance(before, new);
        let items = is_refinement.then(|| self.proof.refined(before, new)).flatten().unwrap_or_else(|| {
            let (premises, name) = (self.forest().premises(old).to_vec(), self.forest().rule_name(old));
            let unnamed = if self.forest().by(old) == By::Stated && self.proof.is_step(new) {
                By::Stated
            } else {
                By::Open
            };
            let by = name.map(str::to_owned).map_or(unnamed, |name| self.proof.rule_called(new, &name));
            let node = self.proof.rewritten(old, new, by, &premises);
            self.proof.placing(&spot, node)
        });
        self.commit(items);
        Ok(())
    }

    /// Makes the judgement in `source` the goal, if the first root is an instance of it.
    pub fn adopt_goal(&mut self, source: &Source) -> bool {
        self.proof.forest.terms.undo(self.proof.unsolved);
        let (goal, root) =
            (self.proof.judgement(source).ok(), self.forest().judgement(self.written(&Spot::default())));
        self.proof.unsolved = self.forest().terms.mark();
        self.goal = goal.filter(|&goal| self.is_instance(goal, root));
        let is_target = goal.zip(self.target).is_some_and(|(goal, target)| self.proof.is_same(goal, target));
        self.refresh();
        self.goal.is_some() || is_target
    }

    /// Whether `special` is `general` with terms for some of its unknowns.
    fn is_instance(&mut self, general: Term, special: Term) -> bool {
        let terms = &mut self.proof.forest.terms;
        let (mark, unknowns) = (terms.mark(), terms.unknowns_in(&[special]));
        let fits = !matches!(terms.unify(general, special), Fit::No(..));
        let stays_open = unknowns.iter().all(|&unknown| terms.kind(terms.follow(unknown)) == Kind::Unknown);
        terms.undo(mark);
        fits && stays_open
    }

    /// Adds an open goal after the premises of the node under the cursor.
    pub fn add_premise(&mut self, text: &str) -> Result<(), Refusal> {
        let (spot, old) = (self.spot.clone(), self.written(&self.spot));
        if self.forest().rule_name(old).is_none() {
            return Err(refusal("choose a rule first"));
        }
        let judgement = self.read(text, false)?;
        let premise = self.proof.open(judgement);
        let premises = [self.forest().premises(old), &[premise]].concat();
        let new = self.proof.with_premises(old, &premises);
        let items = self.proof.placing(&spot, new);
        self.commit(items);
        Ok(())
    }

    pub(super) fn reopened(&mut self, spot: &Spot) -> Vec<Item> {
        let old = self.written(spot);
        let new = self.proof.rewritten(old, self.forest().judgement(old), By::Open, &[]);
        self.proof.placing(spot, new)
    }

    /// Deletes the rule under the cursor and all above it, leaving an open goal.
    pub fn delete(&mut self) -> Result<(), Refusal> {
        if self.forest().by(self.node()) == By::Open {
            return Err(refusal("this goal is open already: the step that made it is the one below"));
        }
        let items = self.reopened(&self.spot.clone());
        self.commit(items);
        Ok(())
    }

    /// Changes the premises among which the cursor is.
    fn among_premises(&mut self, index: usize, change: impl FnOnce(&mut Vec<NodeId>, usize)) {
        let mut below = self.spot.clone();
        below.path.pop();
        let old = self.written(&below);
        let mut premises = self.forest().premises(old).to_vec();
        change(&mut premises, index);
        let new = self.proof.with_premises(old, &premises);
        let items = self.proof.placing(&below, new);
        self.commit(items);
    }

    /// Removes the premise under the cursor, or the step of a sequence.
    pub fn remove(&mut self) -> Result<(), Refusal> {
        match self.spot.path.last() {
            Some(&index) => self.among_premises(index, |premises, index| _ = premises.remove(index)),
            None if self.spot.root == 0 => return Err(refusal("the goal itself cannot be removed")),
            None => {
                let mut items = self.proof.items.clone();
                items.remove(self.proof.item_of(self.spot.root));
                self.commit(items);
            }
        }
        Ok(())
    }

    /// Swaps the premise under the cursor with the one `by` places to its right.
    pub fn shift(&mut self, by: isize) -> Result<(), Refusal> {
        let (&index, below) =
            self.spot.path.split_last().ok_or_else(|| refusal("only a premise can be moved"))?;
        let below = Spot { root: self.spot.root, path: below.to_vec() };
        let count = self.forest().premises(self.shown(&below)).len();
        let to = index.checked_add_signed(by).filter(|&to| to < count);
        let to = to.ok_or_else(|| refusal("there is no premise on that side"))?;
        self.among_premises(index, |premises, index| premises.swap(index, to));
        self.spot.path = [below.path, vec![to]].concat();
        Ok(())
    }

    /// The fewest and the most premises that the rule sheet has for a shown node, beyond those that it has.
    /// `None` if there may be any number.
    pub fn premises_left(&self, node: NodeId) -> Option<(usize, usize)> {
        let (forest, system) = (self.forest(), &self.forest().system);
        let counts = forest.rule(node).map_or(&[][..], |rule| system.cases(rule)).iter().map(|&case| {
            let nodes = system.rule(case).premises.iter().filter(|premise| premise.is_node(system));
            (!nodes.clone().any(Premise::is_repeated))
                .then(|| nodes.count().saturating_sub(forest.premises(node).len()))
        });
        let counts: Vec<usize> = counts.collect::<Option<_>>()?;
        Some((counts.iter().copied().min().unwrap_or(0), counts.iter().copied().max().unwrap_or(0)))
    }
}
