//! Drafting programs from a system's rules, and picking the one that suits a request best.

use super::grammar::Style;
use super::penalty::penalty;
use super::program::nodes;
use super::{Generator, Program, Request, first_case, rules_used};
use crate::search::Run;
use crate::system::{RuleId, Status, ViewName};

/// How many drafts are made for one request.
const DRAFTS: usize = 600;
/// How many usable drafts are collected, before the best of them are tidied.
const COMPARED: usize = 24;
/// How many drafts are tidied, which takes a run for each of their parts, and how many tidy ones are enough.
const TIDIED: usize = 40;
const ENOUGH: usize = 4;

struct Candidate {
    cost: usize,
    program: Program,
    run: Run,
}

fn cheapest(candidates: Vec<Candidate>) -> Option<Candidate> {
    candidates.into_iter().min_by_key(|candidate| candidate.cost)
}

impl Generator {
    /// The program nearest to `request` among some that `accept` takes. One with an unused variable or dead
    /// code is given only if no draft can be rid of them.
    pub(super) fn generated(
        &mut self,
        request: Request,
        accept: &mut impl FnMut(&Program, &mut Run) -> bool,
    ) -> Option<(Program, Run)> {
        let (mut rounds, mut tidy, mut tried) = (0..DRAFTS, Vec::new(), Vec::new());
        while tidy.is_empty() && tried.len() < TIDIED && !rounds.is_empty() && !self.effort.is_spent() {
            let mut drafts: Vec<Candidate> = Vec::new();
            while drafts.len() < COMPARED && !self.effort.is_spent() {
                let Some(round) = rounds.next() else { break };
                let draft = self.draft_for(request, round);
                drafts.extend(draft.and_then(|program| self.candidate(program, request, accept)));
            }
            drafts.sort_by_key(|draft| draft.cost);
            for draft in drafts {
                let tidied = self.tidied(&draft.program).and_then(|it| self.candidate(it, request, accept));
                // Tidying may take away most of a program.
                tidy.extend(
                    tidied.filter(|tidied| 3 * nodes(&tidied.run) >= 2 * nodes(&draft.run).min(request.size)),
                );
                tried.push(draft);
                if tidy.len() == ENOUGH || !tidy.is_empty() && tried.len() >= 2 * ENOUGH {
                    break;
                }
            }
        }
        let best = cheapest(tidy).or_else(|| cheapest(tried))?;
        self.effort.renew();
        Some((best.program, best.run))
    }

    fn draft_for(&mut self, request: Request, round: usize) -> Option<Program> {
        // Other derivations than the typing are larger or smaller by an amount that only a run tells.
        let spread = if request.view == ViewName::Type { 0 } else { request.size / 2 };
        let size = request.size - spread + self.random.below(spread * 3 / 2 + 1);
        let style =
            Style::readable(&self.system).favouring(&self.system, request.rules, [50, 200][round % 2]);
        self.draft(size, &style)
    }

    /// `program` with what it falls short of `request` by, if it can be used at all.
    fn candidate(
        &mut self,
        program: Program,
        request: Request,
        accept: &mut impl FnMut(&Program, &mut Run) -> bool,
    ) -> Option<Candidate> {
        let confirmed = self.confirm(&program)?;
        let mut run = if request.view == ViewName::Type {
            confirmed
        } else {
            program.run(&self.system, request.view)?
        };
        self.effort.note_run(&run);
        matches!(run.status, Status::Ok | Status::Raised).then_some(())?;
        let wanted: Vec<RuleId> = request.rules.iter().map(|&rule| first_case(&self.system, rule)).collect();
        let used = rules_used(&run.forest, run.roots());
        let missing = wanted.iter().filter(|rule| !used.contains(rule)).count();
        if missing > 0 && missing == wanted.len() || !accept(&program, &mut run) {
            return None;
        }
        let distance = (4 + 20 / request.size.max(1)) * nodes(&run).abs_diff(request.size);
        let raises = run.status == Status::Raised && wanted.is_empty();
        let cost = distance
            + 12 * missing / wanted.len().max(1)
            + 10 * usize::from(raises)
            + penalty(&program, &run);
        Some(Candidate { cost, program, run })
    }
}
