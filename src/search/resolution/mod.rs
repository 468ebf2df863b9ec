//! Tabled resolution: every answer of every goal, to a fixed point.
//!
//! Each distinct goal has a table of answers. A rule that reaches a premise waits at that premise's table, and
//! goes on once for each answer there, so left recursion and cycles end. Work is done in order of arrival,
//! so a branch with no end hides no answer. Between two pieces of work no unknown is solved.

mod rebuild;
mod step;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::doubt::{Answers, Doubt};
use super::{Budget, Limit, Search};
use crate::proof::{By, Forest, NodeId};
use crate::system::{Renaming, Repetition, RuleId};
use crate::term::{Ctor, Kind, Sort, Term, Visit};

/// Roughly the memory that a rule under way, a table or an answer takes.
const ENTRY_BYTES: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    One,
    All,
}

/// A rule being applied to the goal of a table.
#[derive(Clone)]
struct Application {
    table: usize,
    rule: RuleId,
    /// The premise that comes next.
    premise: usize,
    /// The table's goal, with what has been found out about its unknowns.
    goal: Term,
    bindings: Vec<Term>,
    later: Vec<(Term, Term)>,
    /// What must yet hold, of this rule or of those above it, and waits for an unknown.
    conditions: Vec<Term>,
    /// The answers that are its premises so far, each with the judgement that it stands for here.
    premises: Vec<(usize, Term)>,
    repetition: Option<Repetition>,
    renaming: Renaming,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Begun,
    Running,
    /// It needs the answers to this goal of this judgement.
    Asking(usize, Term),
    Concluded(Term),
}

struct Answer {
    /// The judgement, then the conditions under which it holds.
    claim: Term,
    derivation: Derivation,
}

enum Derivation {
    Known(NodeId),
    /// It has unknowns, so each use needs a copy. `judgements` are the conclusion's, then the premises'.
    Open {
        rule: RuleId,
        judgements: Term,
        premises: Vec<usize>,
    },
}

struct Table {
    goal: Term,
    /// The rules that have been started again with every binder renamed.
    renamed: Vec<RuleId>,
    answers: Vec<usize>,
    /// Indices into [`Resolution::waiting`].
    waiting: Vec<usize>,
    /// Its goal is given in full, so one answer is all there is to find.
    is_closed: bool,
    is_done: bool,
    doubt: Option<Doubt>,
}

enum Work {
    Continue(Box<Application>),
    Resume { waiting: usize, answer: usize },
}

struct Resolution<'a> {
    search: &'a mut Search,
    forest: &'a mut Forest,
    tables: Vec<Table>,
    by_goal: FxHashMap<(usize, Term), usize>,
    answers: Vec<Answer>,
    claims: FxHashSet<(usize, Term)>,
    waiting: Vec<Application>,
    queue: VecDeque<Work>,
    /// The unknowns that stand, by sort and in order, in every goal and answer that is kept.
    standard: FxHashMap<(Sort, usize), Term>,
    /// The first goal, and the names in its outputs: a fresh name may have to be one of them.
    root: Term,
    wanted_names: Vec<Term>,
    steps: u64,
    bytes: usize,
}

/// `goal` as a table has it: an output that says nothing is left out. With known inputs, so is one
/// that is not known in full, as fewer tables then do.
pub(super) fn asked(forest: &mut Forest, judgement: usize, goal: Term) -> Term {
    let system = forest.system.clone();
    let (form, goal) = (&system.judgements[judgement], forest.terms.resolve(goal));
    let (is_known, mut args) = (forest.has_known_inputs(goal), forest.terms.args(goal).to_vec());
    for &slot in &form.outputs {
        if forest.terms.has_meta(args[slot]) || is_known && forest.terms.has_unknown(args[slot]) {
            args[slot] = Term::ABSENT;
        }
    }
    forest.terms.node(system.shown_ctor(form), &args)
}

pub(super) fn resolve(
    search: &mut Search,
    forest: &mut Forest,
    judgement: usize,
    goal: Term,
    want: Want,
) -> Result<Answers, Limit> {
    let system = forest.system.clone();
    let (form, goal) = (&system.judgements[judgement], forest.terms.resolve(goal));
    let args = forest.terms.args(goal).to_vec();
    let root = forest.terms.node(system.shown_ctor(form), &args);
    let outputs: Vec<Term> = form.outputs.iter().map(|&slot| args[slot]).collect();
    let mut wanted_names = forest.terms.subterms(&outputs, |_| true);
    wanted_names.retain(|&term| forest.terms.kind(term) == Kind::Name);
    let (tables, by_goal, answers, claims, waiting, queue, standard, steps) = Default::default();
    let bytes = forest.bytes();
    let mut resolution = Resolution {
        search,
        forest,
        tables,
        by_goal,
        answers,
        claims,
        waiting,
        queue,
        standard,
        root,
        wanted_names,
        steps,
        bytes,
    };
    resolution.table(judgement, root);
    let doubt = match resolution.run(want) {
        Err(Limit::Cancelled) => return Err(Limit::Cancelled),
        Err(_) => Some(Doubt::Budget),
        Ok(()) if resolution.tables[0].is_done => None,
        Ok(()) => resolution.tables.iter().filter(|table| !table.is_done).find_map(|table| table.doubt),
    };
    let mut answers = resolution.tables[0].answers.clone();
    answers.sort_by_key(|&answer| resolution.is_conditional(answer));
    let nodes: Vec<NodeId> = answers.iter().map_while(|&answer| resolution.rebuild(answer)).collect();
    Ok(Answers { doubt: doubt.or((nodes.len() < answers.len()).then_some(Doubt::Budget)), nodes })
}

impl Resolution<'_> {
    fn run(&mut self, want: Want) -> Result<(), Limit> {
        self.tables[0].is_closed |= want == Want::One;
        while let Some(work) = self.queue.pop_front().filter(|_| !self.tables[0].is_done) {
            let (application, answer) = match work {
                Work::Continue(application) => (*application, None),
                Work::Resume { waiting, answer } => (self.waiting[waiting].clone(), Some(answer)),
            };
            if !self.tables[application.table].is_done {
                self.in_every_way(&application, answer)?;
            }
        }
        Ok(())
    }

    /// Charges one piece of work, and the terms that were made since the last.
    fn spend(&mut self) -> Result<(), Limit> {
        let bytes = self.forest.bytes();
        self.charge(1 + bytes.saturating_sub(self.bytes) / 256);
        (self.bytes, self.steps) = (bytes, self.steps + 1);
        let entries = self.tables.len() + self.answers.len() + self.waiting.len() + self.queue.len();
        if self.search.thorough.shared.allowance == 0 || bytes + entries * ENTRY_BYTES > Budget::MAX_BYTES {
            return Err(Limit::Memory);
        }
        if self.steps.is_multiple_of(256) { self.search.budget.watch.report(self.steps) } else { Ok(()) }
    }

    fn charge(&mut self, work: usize) {
        let allowance = &mut self.search.thorough.shared.allowance;
        *allowance = allowance.saturating_sub(work as u64);
    }

    /// Puts an application where it belongs, now that it has moved on.
    fn file(&mut self, application: Application) {
        match application.state {
            State::Begun | State::Running => self.queue.push_back(Work::Continue(application.into())),
            State::Asking(judgement, goal) => {
                let (table, waiting) = (self.table(judgement, goal), self.waiting.len());
                self.queue.extend(
                    self.tables[table].answers.iter().map(|&answer| Work::Resume { waiting, answer }),
                );
                self.tables[table].waiting.push(waiting);
                self.waiting.push(application);
            }
            State::Concluded(conclusion) => self.add_answer(&application, conclusion),
        }
    }

    /// The table of `goal`. If it is new, its rules are begun.
    fn table(&mut self, judgement: usize, goal: Term) -> usize {
        let (system, goal) = (self.forest.system.clone(), self.renamed(goal, true));
        let key = (judgement, self.forest.representative(goal));
        let table = *self.by_goal.entry(key).or_insert(self.tables.len());
        if table < self.tables.len() {
            return table;
        }
        let (form, terms) = (&system.judgements[judgement], &self.forest.terms);
        let is_closed =
            terms.is_ground(goal) && form.outputs.iter().all(|&slot| terms.is_written(terms.arg(goal, slot)));
        let (renamed, answers, waiting, is_done, doubt) = Default::default();
        self.tables.push(Table { goal, renamed, answers, waiting, is_closed, is_done, doubt });
        let subject = terms.arg(goal, form.subject);
        let args = if terms.has_unknown(subject) { &[] } else { terms.args(subject) };
        let candidates =
            form.index[usize::from(terms.head(subject).0)].iter().filter(|it| it.may_match(terms, args));
        let rules: Vec<RuleId> = candidates.map(|it| it.rule).chain(form.by_hand.iter().copied()).collect();
        for rule in rules {
            self.start(table, rule, Renaming::Capturing);
        }
        table
    }

    fn start(&mut self, table: usize, rule: RuleId, renaming: Renaming) {
        let goal = self.tables[table].goal;
        let (premise, later, conditions, premises, repetition) = Default::default();
        let (bindings, state) = (self.forest.system.rule(rule).metas.unbound(), State::Begun);
        let application = Application {
            table,
            rule,
            premise,
            goal,
            bindings,
            later,
            conditions,
            premises,
            repetition,
            renaming,
            state,
        };
        self.queue.push_back(Work::Continue(application.into()));
    }

    fn add_answer(&mut self, application: &Application, conclusion: Term) {
        let claim = self.sequence(conclusion, application.conditions.iter().copied());
        let claim = self.renamed(claim, true);
        let (own, conditions) =
            (self.forest.terms.arg(claim, 0), self.forest.terms.args(claim)[1..].to_vec());
        let own = self.forest.representative(own);
        let key = self.sequence(own, conditions.into_iter());
        if !self.claims.insert((application.table, key)) {
            return;
        }
        let system = self.forest.system.clone();
        let rule = system.rule(application.rule);
        let known = |&(answer, _): &(usize, Term)| match self.answers[answer].derivation {
            Derivation::Known(node) => Some(node),
            Derivation::Open { .. } => None,
        };
        let nodes: Option<Vec<NodeId>> = application.premises.iter().map(known).collect();
        let derivation = match nodes.filter(|_| self.forest.terms.is_ground(claim)) {
            Some(nodes) => Derivation::Known(self.node(application.rule, conclusion, &nodes)),
            None => Derivation::Open {
                rule: application.rule,
                judgements: self.sequence(conclusion, application.premises.iter().map(|premise| premise.1)),
                premises: application.premises.iter().map(|premise| premise.0).collect(),
            },
        };
        self.search.used_shortcut |= rule.shown != application.rule || rule.transparent;
        let (answer, table) = (self.answers.len(), &mut self.tables[application.table]);
        self.answers.push(Answer { claim, derivation });
        table.answers.push(answer);
        table.is_done |= table.is_closed && application.conditions.is_empty();
        self.queue.extend(table.waiting.iter().map(|&waiting| Work::Resume { waiting, answer }));
    }

    fn is_conditional(&self, answer: usize) -> bool {
        self.forest.terms.args(self.answers[answer].claim).len() > 1
    }

    fn node(&mut self, rule: RuleId, conclusion: Term, premises: &[NodeId]) -> NodeId {
        let rule = self.forest.system.rule(rule);
        match premises.last().filter(|_| rule.transparent) {
            Some(&last) => last,
            None => self.forest.add(conclusion, By::Rule(rule.shown), premises),
        }
    }

    fn sequence(&mut self, first: Term, others: impl Iterator<Item = Term>) -> Term {
        self.forest.terms.node(Ctor::SEQUENCE, &std::iter::once(first).chain(others).collect::<Vec<_>>())
    }

    /// `term` with new unknowns in place of its own, or with the standard ones.
    fn renamed(&mut self, term: Term, is_standard: bool) -> Term {
        if !self.forest.terms.has_unknown(term) {
            return term;
        }
        let (standard, mut others, mut visits) = (&mut self.standard, FxHashMap::default(), 0);
        let renamed = self.forest.terms.rewrite(term, |terms, part| {
            visits += 1;
            if terms.head(part) != Ctor::UNKNOWN {
                return if terms.has_unknown(part) { Visit::Descend(part, 0) } else { Visit::Replace(part) };
            }
            let (sort, place) = (terms.unknown_sort(part), others.len());
            Visit::Replace(*others.entry(part).or_insert_with(|| match is_standard {
                true => *standard.entry((sort, place)).or_insert_with(|| terms.unknown(sort, None)),
                false => terms.unknown(sort, None),
            }))
        });
        self.charge(visits / 4);
        renamed
    }
}
