//! Small steps, one after another.

use rustc_hash::FxHashSet;

use super::doubt::Doubt;
use super::resolution::Want;
use super::{Limit, Search};
use crate::proof::{Checker, Forest, NodeId};
use crate::term::{Fit, Term};

/// A seeded source of choices (SplitMix64). It is ours so that a seed means the same in every release.
#[derive(Clone, Debug)]
pub(crate) struct Random(pub u64);

impl Random {
    /// One of `0..bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound.max(1) as u64) as usize
    }
}

/// A *configuration* is a step judgement of which only the inputs count.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub start: Term,
    /// The derivation of each step.
    pub steps: Vec<NodeId>,
}

impl Trace {
    /// The configuration after `count` steps.
    pub fn configuration(&self, forest: &mut Forest, count: usize) -> Term {
        count.checked_sub(1).map_or(self.start, |last| forest.after(self.steps[last]))
    }
}

impl Search {
    /// Every step that `configuration` can take, in the order of the rules. They are checked.
    pub fn steps_from(&mut self, forest: &mut Forest, configuration: Term) -> Result<Vec<NodeId>, Limit> {
        let steps = self.unchecked_steps_from(forest, configuration)?;
        let fault = Checker { forest, decide: self }.spot_fault(&steps);
        fault.map_or(Ok(steps), |(node, _)| Err(Limit::Refused(forest.judgement(node))))
    }

    pub(super) fn unchecked_steps_from(
        &mut self,
        forest: &mut Forest,
        configuration: Term,
    ) -> Result<Vec<NodeId>, Limit> {
        self.every_step = true;
        let steps = self.declared_steps(forest, configuration);
        self.every_step = false;
        steps
    }

    /// The first step only, unless the rule file says that there may be many. If there is none, that is sure.
    fn declared_steps(&mut self, forest: &mut Forest, configuration: Term) -> Result<Vec<NodeId>, Limit> {
        if forest.terminal(configuration).is_some() {
            return Ok(Vec::new());
        }
        let judgement = forest.system.judgement_of(forest.terms.head(configuration)).unwrap_or(0);
        let ((mut steps, is_refused), failure) = match self.all(forest, judgement, configuration) {
            Ok(steps) => (self.sound_steps(forest, steps), None),
            Err(limit @ (Limit::Loop(_) | Limit::Undecided)) => ((Vec::new(), false), Some(limit)),
            Err(limit) => return Err(limit),
        };
        if !steps.is_empty() && !self.every_step {
            return Ok(steps);
        }
        let goal = super::resolution::asked(forest, judgement, configuration);
        let form = forest.form(goal);
        let is_final =
            form.finals.iter().any(|&sort| forest.terms.is_of(forest.terms.arg(goal, form.subject), sort));
        if failure.is_none() && !is_refused && (is_final || !self.may_have_missed(forest, judgement, goal)) {
            return Ok(steps);
        }
        let want = if self.every_step { Want::All } else { Want::One };
        let answers = self.look_again(forest, judgement, goal, want, failure.is_none() && !is_refused)?;
        let (others, is_refused) = self.sound_steps(forest, answers.nodes);
        // There may be no end of steps, so those with no unknowns are not compared pair by pair.
        let is_ground =
            steps.iter().chain(&others).all(|&step| forest.terms.is_ground(forest.judgement(step)));
        let mut seen: FxHashSet<Term> =
            steps.iter().map(|&step| forest.representative(forest.judgement(step))).collect();
        for other in others {
            let judgement = forest.judgement(other);
            let is_new = match is_ground {
                true => seen.insert(forest.representative(judgement)),
                false => steps
                    .iter()
                    .all(|&step| forest.terms.unify(forest.judgement(step), judgement) != Fit::Yes),
            };
            steps.extend(is_new.then_some(other));
        }
        let is_sure = !is_refused && answers.doubt.is_none_or(|doubt| doubt == Doubt::Declared);
        if steps.is_empty() && !is_sure && !is_final { Err(Limit::Undecided) } else { Ok(steps) }
    }

    /// Those of `steps` that hold, where search has done more than apply the rules, and whether any does not.
    fn sound_steps(&mut self, forest: &mut Forest, mut steps: Vec<NodeId>) -> (Vec<NodeId>, bool) {
        let count = steps.len();
        if self.used_shortcut
            || !self.pending.is_empty()
            || steps.iter().any(|&step| forest.has_unknown(step))
        {
            // What fails here, the checker refuses too.
            _ = self.settle(forest);
            steps.retain_mut(|step| {
                *step = forest.resolved(*step);
                Checker { forest, decide: self }.first_fault(&[*step]).is_none()
            });
        }
        let is_refused = steps.len() < count;
        (steps, is_refused)
    }

    /// Takes steps until there is none. At a choice it takes the first, or one at `random`.
    pub(super) fn extend(
        &mut self,
        forest: &mut Forest,
        trace: &mut Trace,
        mut random: Option<Random>,
    ) -> Result<(), Limit> {
        loop {
            let configuration = trace.configuration(forest, trace.steps.len());
            let options = match random {
                Some(_) => self.unchecked_steps_from(forest, configuration)?,
                None => self.declared_steps(forest, configuration)?,
            };
            let Some(&step) = options.get(random.as_mut().map_or(0, |random| random.below(options.len())))
            else {
                return Ok(());
            };
            if trace.steps.len() as u64 >= self.budget.steps {
                return Err(Limit::Steps(self.budget.steps));
            }
            trace.steps.push(step);
            // A cycle is all table lookups, which the machine does not count.
            if trace.steps.len().is_multiple_of(1024) {
                self.budget.watch.report(self.applications.max(trace.steps.len() as u64))?;
                if forest.bytes() > super::Budget::MAX_BYTES {
                    return Err(Limit::Memory);
                }
            }
        }
    }
}
