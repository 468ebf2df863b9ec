//! Judgements that have a derivation, for a system whose rules are about no programs.

use super::backwards::Backwards;
use super::grammar::Style;
use super::rules::{reached, searched_rules};
use super::{Generator, Program, Sampling, first_case, opened, rules_used, small_budget};
use crate::proof::Forest;
use crate::search::{Run, Search};
use crate::syntax::Source;
use crate::system::{RuleId, Status, System};
use crate::term::Term;

/// How many goals of one judgement are drafted for a request, and how many usable ones are compared.
const DRAFTS: usize = 150;
const COMPARED: usize = 24;

/// The judgements that a goal may be of: those that make nodes, and have a rule that search uses.
pub(super) fn askable(system: &System) -> Vec<usize> {
    let is_askable = |&index: &usize| {
        let form = &system.judgements[index];
        !form.side
            && form.shown_as.is_none()
            && system.step_of(form.ctor).is_none()
            && !searched_rules(system, &[index]).is_empty()
    };
    (0..system.judgements.len()).filter(is_askable).collect()
}

impl Generator {
    /// A goal whose derivation may have about `size` nodes. Its outputs are open unless it has many answers.
    pub(super) fn draft_goal(&mut self, judgement: usize, size: usize, style: &Style) -> Option<Program> {
        self.effort.note_draft();
        let system = self.system.clone();
        let form = &system.judgements[judgement];
        let (mut forest, mut search) = (Forest::new(system.clone()), Search::new(small_budget()));
        // Each way suits other rules: the inputs come from the rules or the grammar, with or without a context.
        let from_grammar = self.random.chance(if self.effort.struggles() { 70 } else { 25 });
        let is_closed = self.random.chance(50);
        let (mut filler, terms) = (self.grammar.filler(&mut self.random, style), &mut forest.terms);
        let signature = terms.signature().clone();
        let mut args = Vec::new();
        for (slot, &sort) in signature.ctor(form.ctor).slots.iter().enumerate() {
            args.push(match signature.list(sort) {
                _ if form.outputs.contains(&slot) => terms.unknown(sort, None),
                Some(list) if is_closed && slot != form.subject => terms.node(list.empty, &[]),
                _ if from_grammar => {
                    let size = 1 + filler.random.below(size);
                    filler.term(terms, sort, size)?
                }
                _ => terms.unknown(sort, None),
            });
        }
        let goal = terms.unshared(form.ctor, &args);
        if !from_grammar || form.many {
            let mut backwards = Backwards::new(&mut forest, &mut search, &mut filler);
            backwards.is_for_search = true;
            backwards.attempt(goal, size, &mut self.effort)?;
        }
        let goal = if form.many { goal } else { opened(&mut forest, goal) };
        let given = (0..args.len()).filter(|slot| form.many || form.inputs.contains(slot));
        let given: Vec<Term> = given.map(|slot| forest.terms.resolve(args[slot])).collect();
        filler.ground(&mut forest.terms, &given)?;
        let goal = forest.terms.resolve(goal);
        Program::print(&forest, goal, None)
    }

    /// The derivation of a drafted goal, if its text can be read and search finds one.
    pub(super) fn confirm_goal(&mut self, goal: &Program) -> Option<Run> {
        let run = Run::prove(self.system.clone(), &Source::new("<goal>", &goal.text), small_budget()).ok()?;
        self.effort.note_run(&run);
        (run.status == Status::Ok).then_some(run)
    }

    /// A goal with a derivation of about `size` nodes that `accept` takes, and that uses one of any `rules`.
    pub fn goal(
        &mut self,
        size: usize,
        rules: &[RuleId],
        mut accept: impl FnMut(&Program, &mut Run) -> bool,
    ) -> Option<(Program, Run)> {
        let system = self.system.clone();
        let wanted: Vec<RuleId> = rules.iter().map(|&rule| first_case(&system, rule)).collect();
        let in_play =
            |index| searched_rules(&system, &reached(&system, [index], |premise| premise.is_node(&system)));
        let weighted = |index| {
            let rules = in_play(index);
            (wanted.is_empty() || wanted.iter().any(|rule| rules.contains(rule)))
                .then_some((rules.len(), index))
        };
        let mut judgements = askable(&system).into_iter().filter_map(weighted).collect();
        let style = Style::readable(&system).favouring(&system, rules, 100).varying_names();
        while let Some(judgement) = self.random.draw(&mut judgements) {
            let mut found = Vec::new();
            for _ in 0..DRAFTS {
                if found.len() == COMPARED || self.effort.is_spent() {
                    break;
                }
                let Some(goal) = self.draft_goal(judgement, size, &style) else { continue };
                let Some(mut run) = self.confirm_goal(&goal) else { continue };
                let used = rules_used(&run.forest, run.roots());
                if (wanted.is_empty() || wanted.iter().any(|rule| used.contains(rule)))
                    && accept(&goal, &mut run)
                {
                    let nodes = run.forest.size(run.root?);
                    let monotony = (nodes / 2).saturating_sub(used.len());
                    found.push((4 * nodes.abs_diff(size) + 2 * monotony + goal.text.len() / 8, goal, run));
                }
            }
            if let Some((_, goal, run)) = found.into_iter().min_by_key(|(cost, ..)| *cost) {
                self.effort.renew();
                return Some((goal, run));
            }
        }
        None
    }
}
