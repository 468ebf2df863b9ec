//! Choosing programs for each kind of exercise.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::variant::Variant;
use super::{Exercise, Key, Kind, Level, plant};
use crate::practice::case::Attempt;
use crate::practice::{CancelToken, Proof};
use crate::proof::Report;
use crate::proof::{By, Forest, NodeId};
use crate::search::{Graph, Run};
use crate::system::{Premise, RuleId, Status, System, ViewName};
use crate::theory::generate::{
    Generator, Program, Request, Sampling, first_case, rules_in_play, rules_used, small_budget, view_named,
};

/// The nodes of the largest derivation of a question in several parts.
pub(super) const NODES: RangeInclusive<usize> = 20..=50;

/// The cases that can be set, for each theorem that has any, or else why there is none.
pub(super) type CasePool = Result<Vec<Vec<Attempt>>, String>;

/// A kind is given up after this many programs in a row that made no exercise.
const TRIES: usize = 4;
/// More outcomes than this would be a chore to write down.
const MAX_OUTCOMES: usize = 4;

/// What a quiz is to be like.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub level: Level,
    pub seed: u64,
    /// With none, every kind that the system allows.
    pub kinds: Vec<Kind>,
    /// Each exercise uses at least one of these, if there are any.
    pub rules: Vec<RuleId>,
    /// The nodes of a derivation, in place of the level's.
    pub size: Option<usize>,
    /// Some of the programs to type are near misses.
    pub ill_typed: bool,
    /// Rules to lean towards, each with the questions in a thousand that should use it.
    pub leaning: Vec<(RuleId, usize)>,
}

impl Plan {
    /// Questions of every kind. With no `seed`, it makes one that is short enough to note down.
    pub fn new(level: Level, seed: Option<u64>) -> Plan {
        let fresh = || std::time::UNIX_EPOCH.elapsed().map_or(0, |time| (time.as_micros() % 100_000) as u64);
        let (kinds, rules, size, ill_typed, leaning) = Default::default();
        Plan { level, seed: seed.unwrap_or_else(fresh), kinds, rules, size, ill_typed, leaning }
    }
}

pub(crate) struct Setter {
    pub plan: Plan,
    pub cancel_token: CancelToken,
    pub(super) generator: Generator,
    pub(super) seen: FxHashSet<Program>,
    /// They are loaded when a question first needs them.
    pub(super) variants: Option<Arc<[Variant]>>,
    /// So are these proved.
    pub(super) cases: Option<CasePool>,
}

impl Setter {
    pub fn new(system: Arc<System>, plan: Plan) -> Result<Setter> {
        let generator = Generator::new(system, plan.seed)?;
        Ok(Setter {
            plan,
            cancel_token: CancelToken::default(),
            generator,
            seen: FxHashSet::default(),
            variants: None,
            cases: None,
        })
    }

    pub fn system(&self) -> &Arc<System> {
        &self.generator.system
    }

    /// What it takes to make these exercises again.
    pub fn description(&self) -> String {
        let choice = if self.plan.leaning.is_empty() {
            format!("seed {}", self.plan.seed)
        } else {
            "chosen by your record".into()
        };
        format!("{}, level {}, {choice}", self.system().name, self.plan.level.number())
    }

    /// Up to `count` questions, taking the kinds in turn. None is about a program that this setter has used.
    pub fn exercises(&mut self, count: usize, mut progress: impl FnMut(usize)) -> Result<Vec<Exercise>> {
        let has_programs = self.generator.has_programs();
        let branches = view_named(self.system(), ViewName::Trace)
            .is_some_and(|view| self.system().judgements[view.judgement].many);
        let asked = match &self.plan.kinds[..] {
            // The search for a program with several outcomes is long, so it is made only where the rules promise one.
            [] if has_programs => {
                Kind::ON_PROGRAMS.into_iter().filter(|&kind| kind != Kind::Outcomes || branches).collect()
            }
            [] => Kind::ON_GOALS.to_vec(),
            kinds => kinds.to_vec(),
        };
        // `None` is a whole question, with parts of several kinds.
        let is_whole = self.plan.level == Level::Whole && self.plan.kinds.is_empty() && has_programs;
        let mut kinds: VecDeque<Option<Kind>> =
            if is_whole { [None].into() } else { asked.iter().copied().map(Some).collect() };
        let (mut exercises, mut done) = (Vec::new(), 0);
        while let Some(kind) = kinds.pop_front().filter(|_| done < count) {
            let made = self.leaning_question(kind).or_else(|| {
                self.generator.effort.renew();
                (0..TRIES).find_map(|_| self.question(kind))
            });
            self.cancel_token.check()?;
            if let Some(parts) = made {
                self.seen.extend(parts.iter().map(|part| part.program.clone()));
                exercises.extend(parts);
                kinds.push_back(kind);
                done += 1;
                progress(done);
            } else if kind.is_none() && done == 0 {
                // No program has several parts, so each question is one part of that size.
                kinds.extend(asked.iter().copied().map(Some));
            }
        }
        if exercises.is_empty() {
            let is_on_goals =
                |kind: &Kind| *kind == Kind::Derive || !has_programs && Kind::ON_GOALS.contains(kind);
            let reason = match asked[..] {
                [Kind::Case] => self.why_no_case(),
                _ if asked.iter().all(is_on_goals) => match self.plan.rules.is_empty() {
                    true => "search derived no small goal in more than one step",
                    false => {
                        "search derived no small goal with those rules, and it does not use those that are by hand"
                    }
                },
                _ if !has_programs => {
                    "it has no programs, as it has no `view type`, `eval` or `trace`; try `--kind derive`"
                }
                _ if !self.plan.rules.is_empty() => "no small program was found that uses those rules",
                [Kind::Type] => "it needs a `view type`, and typing rules that can be run backwards",
                [Kind::Value] => "it needs a `view eval`, and small programs that end",
                [Kind::Variant] => "it needs a variant under which some small program ends differently",
                [Kind::Free | Kind::Substitute] => {
                    "it needs constructs that bind variables, declared with `@ binds`"
                }
                [Kind::Equivalent] => {
                    "it needs a `view trace` with a store, and small programs that change it"
                }
                [Kind::Step | Kind::Result] => "it needs a `view trace`, and small programs that end",
                [Kind::Outcomes] => {
                    "it needs programs that can end in more than one way, by steps with no labels"
                }
                _ => "no small program was found that it derives a result for; try `--kind derive`",
            };
            bail!("no such exercise could be made from `{}`: {reason}", self.system().name);
        }
        Ok(exercises)
    }

    fn question(&mut self, kind: Option<Kind>) -> Option<Vec<Exercise>> {
        self.cancel_token.check().ok()?;
        match kind {
            Some(kind) => self.exercise(kind).map(|exercise| vec![exercise]),
            None => self.whole_question(),
        }
    }

    /// A question on a rule that the plan leans towards, if one is drawn that suits `kind`.
    fn leaning_question(&mut self, kind: Option<Kind>) -> Option<Vec<Exercise>> {
        (self.plan.rules.is_empty() && !self.plan.leaning.is_empty()).then_some(())?;
        let mut left = self.generator.random.below(1000);
        let is_drawn =
            |&&(_, weight): &&(RuleId, usize)| left.checked_sub(weight).map(|rest| left = rest).is_none();
        self.plan.rules = vec![self.plan.leaning.iter().find(is_drawn)?.0];
        self.generator.effort.renew();
        let made = self.question(kind);
        self.plan.rules.clear();
        made
    }

    /// Questions of any kind on `rules`.
    pub fn more_on(&mut self, rules: Vec<RuleId>, count: usize) -> Result<Vec<Exercise>> {
        let narrowed = Plan { rules, kinds: Vec::new(), ..self.plan.clone() };
        let plan = std::mem::replace(&mut self.plan, narrowed);
        let exercises = self.exercises(count, |_| ());
        self.plan = plan;
        exercises
    }

    /// The planned rules that `view` can show. `None` if there is no such view, or it can show none of them.
    pub(super) fn rules_for(&self, view: ViewName) -> Option<Vec<RuleId>> {
        view_named(self.system(), view)?;
        let mut rules = rules_in_play(self.system(), &[view]);
        rules.retain(|&rule| self.plan.rules.iter().any(|&wanted| first_case(self.system(), wanted) == rule));
        (rules.is_empty() == self.plan.rules.is_empty()).then_some(rules)
    }

    pub(super) fn size(&self) -> usize {
        self.plan.size.unwrap_or(self.plan.level.size())
    }

    fn exercise(&mut self, kind: Kind) -> Option<Exercise> {
        match kind {
            Kind::Type if self.plan.ill_typed && self.generator.random.chance(35) => self.near_miss(),
            Kind::Type | Kind::Value => {
                let (program, run) =
                    self.derivation(if kind == Kind::Type { ViewName::Type } else { ViewName::Eval })?;
                let root = run.root?;
                Some(self.derive_root(kind, program, run, root))
            }
            Kind::Fault | Kind::Gaps => {
                let mut views = [ViewName::Type, ViewName::Eval];
                self.generator.random.shuffle(&mut views);
                let has_view = views.iter().any(|&view| view_named(self.system(), view).is_some());
                let (program, mut run) = match has_view {
                    true => views.iter().find_map(|&view| self.derivation(view))?,
                    false => self.goal()?,
                };
                let (given, key) = match kind {
                    Kind::Gaps => (
                        plant::gaps(&mut run.forest, &mut self.generator.random, run.root?)?,
                        Key::Derivation,
                    ),
                    _ => self.fault(&mut run)?,
                };
                Some(self.assemble(kind, program, run, given, key))
            }
            Kind::Derive => {
                let (goal, mut run) = self.goal()?;
                let (root, forest) = (run.root?, &mut run.forest);
                // Of many answers, the goal says which is meant.
                let given = match forest.form(forest.judgement(root)).many {
                    true => forest.add(forest.judgement(root), By::Open, &[]),
                    false => open_goal(forest, root),
                };
                Some(self.assemble(kind, goal, run, given, Key::Derivation))
            }
            Kind::Step => self.step(),
            Kind::Outcomes => self.outcomes(),
            Kind::Result => self.result(),
            Kind::Variant => self.variant(),
            Kind::Free | Kind::Substitute => self.binding(kind),
            Kind::Equivalent => self.equivalent(),
            Kind::Case => self.case(),
        }
    }

    pub(super) fn derive_root(&self, kind: Kind, program: Program, mut run: Run, root: NodeId) -> Exercise {
        let given = open_goal(&mut run.forest, root);
        self.assemble(kind, program, run, given, Key::Derivation)
    }

    fn assemble(&self, kind: Kind, program: Program, run: Run, given: NodeId, key: Key) -> Exercise {
        let (solution, may_be_ill_typed) = (run.roots().to_vec(), self.plan.ill_typed && kind == Kind::Type);
        Exercise { kind, program, forest: run.forest, given, solution, key, may_be_ill_typed, part: None }
    }

    fn derivation(&mut self, view: ViewName) -> Option<(Program, Run)> {
        let (rules, size, seen) = (self.rules_for(view)?, self.size(), &self.seen);
        let is_whole = self.plan.level == Level::Whole && self.plan.size.is_none();
        let is_in_range =
            |run: &Run| !is_whole || run.root.is_some_and(|root| NODES.contains(&run.forest.size(root)));
        self.generator.program(Request { view, size, rules: &rules }, |program, run| {
            !seen.contains(program) && is_fit(run, size) && is_in_range(run)
        })
    }

    fn goal(&mut self) -> Option<(Program, Run)> {
        let (size, seen) = (self.size(), &self.seen);
        self.generator.goal(size, &self.plan.rules, |goal, run| !seen.contains(goal) && is_fit(run, size))
    }

    fn near_miss(&mut self) -> Option<Exercise> {
        let (rules, size) = (self.rules_for(ViewName::Type)?, self.size());
        let (program, mut run) =
            self.generator.near_miss(Request { view: ViewName::Type, size, rules: &rules })?;
        let (root, explanation) =
            (run.root?, run.explanation.clone().filter(|_| !self.seen.contains(&program))?);
        let nodes = [explanation.path.clone(), explanation.blamed()].map(|path| run.forest.at(root, &path));
        let blamed = nodes.into_iter().flatten().map(|node| run.forest.subject(node)).collect();
        let given = open_goal(&mut run.forest, root);
        let key = Key::IllTyped { path: explanation.path, blamed, reason: explanation.headline };
        Some(self.assemble(Kind::Type, program, run, given, key))
    }

    fn fault(&mut self, run: &mut Run) -> Option<(NodeId, Key)> {
        let (tree, path) = plant::fault(run, &mut self.generator.random)?;
        let mut proof = Proof::new(run.forest.clone(), &[tree]);
        let review = proof.check();
        let reason = Report::new(&proof, &review).text(&review.findings.first()?.message);
        Some((tree, Key::Fault { path, reason }))
    }

    fn step(&mut self) -> Option<Exercise> {
        let (rules, size, seen) = (self.rules_for(ViewName::Trace)?, self.size(), &self.seen);
        let (nodes, longest) = (size.div_ceil(4), (28 + 4 * size) * (1 + rules.len().min(1)));
        let best = |run: &Run| {
            let is_wanted = |&step: &NodeId| {
                let used = rules_used(&run.forest, &[step]);
                (rules.is_empty() || rules.iter().any(|rule| used.contains(rule)))
                    && Some(as_program(&run.forest, step))
                        .is_some_and(|shown| shown.text.len() <= longest && !seen.contains(&shown))
            };
            run.roots()
                .iter()
                .copied()
                .filter(is_wanted)
                .min_by_key(|&step| run.forest.size(step).abs_diff(nodes))
        };
        let request = Request { view: ViewName::Trace, size, rules: &rules };
        let (program, run) = self.generator.program(request, |_, run| best(run).is_some())?;
        let step = best(&run)?;
        let mut exercise = self.predict(run, step)?;
        // A later step may be far from what the lesson is about.
        exercise.program.lesson = program.lesson.filter(|_| exercise.program.text.contains(&program.text));
        Some(exercise)
    }

    /// Asks for `step` of `run`.
    pub(super) fn predict(&self, mut run: Run, step: NodeId) -> Option<Exercise> {
        let (program, given) = (as_program(&run.forest, step), open_goal(&mut run.forest, step));
        let configuration = run.forest.judgement(step);
        let solution = run.search.steps_from(&mut run.forest, configuration).ok()?;
        Some(Exercise { solution, ..self.assemble(Kind::Step, program, run, given, Key::Step) })
    }

    fn outcomes(&mut self) -> Option<Exercise> {
        let (system, planned, seen) = (self.system().clone(), self.rules_for(ViewName::Trace)?, &self.seen);
        let racing = racing_rules(&system)?;
        let rules = if planned.is_empty() { racing } else { planned };
        let request = Request { view: ViewName::Trace, size: 5 + self.size() / 2, rules: &rules };
        // Threads that interleave are better than a plain choice: their runs part and meet again.
        let (program, _) = [true, false].into_iter().find_map(|must_meet| {
            self.generator.program(request, |program, run| {
                let is_fit = |(_, graph): (Run, Graph)| {
                    !must_meet || program.lesson.is_some() || graph.edge_count() >= graph.states.len()
                };
                !seen.contains(program) && few_outcomes(&system, program, run).is_some_and(is_fit)
            })
        })?;
        self.outcomes_of(&program)
    }

    pub(super) fn outcomes_of(&self, program: &Program) -> Option<Exercise> {
        let (mut run, graph) =
            few_outcomes(self.system(), program, &program.run(self.system(), ViewName::Trace)?)?;
        let runs: Vec<Vec<NodeId>> =
            graph.ends.iter().map(|end| graph.schedule(&mut run, end.state).steps).collect();
        let ends = runs.iter().map(|steps| steps.last().copied()).collect::<Option<_>>()?;
        let given = open_goal(&mut run.forest, runs[0][0]);
        Some(Exercise {
            solution: runs[0].clone(),
            ..self.assemble(Kind::Outcomes, program.clone(), run, given, Key::Outcomes(ends))
        })
    }
}

/// The configuration that `step` starts from.
fn as_program(forest: &Forest, step: NodeId) -> Program {
    Program::new(forest.printer().phrase(&forest.inputs(forest.judgement(step))), None)
}

/// The graph of `program`, which has the run `traced`, if a student can write down each of its several outcomes.
fn few_outcomes(system: &Arc<System>, program: &Program, traced: &Run) -> Option<(Run, Graph)> {
    // An outcome is written as a last step, which would ask for a label that is no part of it.
    let has_labels = !traced.forest.label_slots(view_named(system, ViewName::Trace)?.goal).is_empty();
    // A student cannot know what a fresh name will be.
    let invents = |&rule: &RuleId| system.rule(rule).premises.iter().any(Premise::is_fresh);
    (!has_labels && !rules_used(&traced.forest, traced.roots()).iter().any(invents)).then_some(())?;
    let (run, graph) = Graph::explore(system.clone(), &program.problem(), small_budget()).ok()?;
    // A deadlock is an outcome worth finding where a family means it, and is noise elsewhere.
    let ends_well = program.lesson.is_some() || graph.ends.iter().all(|end| end.status == Status::Ok);
    let is_fit = run.limit.is_none() && !graph.has_cycle && (2..=MAX_OUTCOMES).contains(&graph.ends.len());
    (ends_well && is_fit).then_some((run, graph))
}

/// Whether the derivation of `run` is finished, and not far from `size` nodes.
fn is_fit(run: &Run, size: usize) -> bool {
    run.root.is_some_and(|root| {
        (size.min(2)..=4 * size).contains(&run.forest.size(root)) && !run.forest.has_unknown(root)
    })
}

/// The goal that `node` answers, as an open node.
fn open_goal(forest: &mut Forest, node: NodeId) -> NodeId {
    let goal = crate::theory::generate::opened(forest, forest.judgement(node));
    forest.add(goal, By::Open, &[])
}

/// The step rules that make outcomes differ: those that compete for one construct, and those that
/// write to a store. `None` if none compete.
fn racing_rules(system: &System) -> Option<Vec<RuleId>> {
    let (terms, judgement) = (&system.terms, view_named(system, ViewName::Trace)?.judgement);
    let subject = |id: RuleId| terms.arg(system.rule(id).conclusion, system.judgements[judgement].subject);
    let is_any =
        |&arg: &_| terms.as_meta(arg).is_some_and(|meta| terms.signature().root(meta.sort) == meta.sort);
    let general: Vec<RuleId> =
        system.sheet(judgement).filter(|&id| terms.args(subject(id)).iter().all(is_any)).collect();
    let competes = |&id: &RuleId| {
        general.iter().any(|&other| {
            system.rule(other).name != system.rule(id).name
                && terms.head(subject(other)) == terms.head(subject(id))
                && terms.args(subject(id)).len() > 1
        })
    };
    let mut rules: Vec<RuleId> = general.iter().copied().filter(competes).collect();
    if rules.is_empty() {
        return None;
    }
    let updates = |premise: &Premise| matches!(premise, Premise::Condition(condition) if matches!(condition.test, crate::system::Test::Update { .. }));
    rules.extend(system.sheet(judgement).filter(|&id| {
        system.rule(id).premises.iter().any(updates)
            && !system.rule(id).premises.iter().any(Premise::is_fresh)
    }));
    Some(rules)
}
