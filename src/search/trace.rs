//! Small steps, one after another.

use super::{Limit, Search};
use crate::proof::{Forest, NodeId};
use crate::term::Term;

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
        count.checked_sub(1).map_or(self.start, |last| Trace::after(forest, self.steps[last]))
    }

    /// The configuration that `step` leads to: each output takes the place of an input of its sort.
    pub fn after(forest: &mut Forest, step: NodeId) -> Term {
        let (judgement, terms) = (forest.judgement(step), &forest.terms);
        let (form, slots) = (forest.form(judgement), &terms.info(judgement).slots);
        let root = |slot: usize| terms.signature().root(slots[slot]);
        let mut args = smallvec::SmallVec::<[Term; 6]>::from_slice(terms.args(judgement));
        let mut taken = 0u32;
        for &output in &form.outputs {
            if let Some(&input) =
                form.inputs.iter().find(|&&input| root(input) == root(output) && taken >> input & 1 == 0)
            {
                args[input] = args[output];
                taken |= 1 << input;
            }
            args[output] = Term::ABSENT;
        }
        forest.terms.unshared(forest.terms.head(judgement), &args)
    }
}

impl Search {
    /// Every step that `configuration` can take, in the order of the rules.
    pub fn steps_from(&mut self, forest: &mut Forest, configuration: Term) -> Result<Vec<NodeId>, Limit> {
        self.every_step = true;
        let steps = self.declared_steps(forest, configuration);
        self.every_step = false;
        steps
    }

    /// The first step only, unless the rule file says that there may be many.
    fn declared_steps(&mut self, forest: &mut Forest, configuration: Term) -> Result<Vec<NodeId>, Limit> {
        let judgement = forest.system.judgement_of(forest.terms.head(configuration)).unwrap_or(0);
        let steps = self.all(forest, judgement, configuration)?;
        if !self.used_shortcut {
            return Ok(steps);
        }
        let mut checker = crate::proof::Checker { forest, decide: self };
        Ok(steps.into_iter().filter(|&step| checker.first_fault(&[step]).is_none()).collect())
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
                Some(_) => self.steps_from(forest, configuration)?,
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
