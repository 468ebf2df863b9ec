//! What every derivation that a property test meets must satisfy, and which rules they have used.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::proof::{NodeId, Verdict};
use crate::search::{Budget, Problem, Random, Run};
use crate::syntax::{Printer, Reader, Scope, Source};
use crate::system::{self, RuleId, Status, System, ViewName};
use crate::term::Term;

/// Reading a judgement costs far more than deriving it, so only one in this many is read back.
const READ_BACK_ONE_IN: usize = 100;

pub(super) struct Audit {
    system: Arc<System>,
    used: FxHashSet<RuleId>,
    random: Random,
}

pub(super) fn text(run: &Run, term: Term) -> String {
    run.forest.printer().text(term)
}

pub(super) fn result(run: &Run) -> String {
    text(run, run.result.unwrap())
}

impl Audit {
    pub fn new(system: &str) -> Self {
        let system = system::load(system, None).unwrap();
        Audit { system, used: FxHashSet::default(), random: Random(0) }
    }

    pub fn view(&mut self, view: ViewName, program: &str) -> Run {
        let problem = Problem::new(Source::new("program", program));
        let run = Run::view(self.system.clone(), view, &problem, Budget::default());
        self.audited(run.unwrap_or_else(|error| panic!("{program}: {error}")))
    }

    fn prove(&mut self, goal: &str) -> Run {
        let run = Run::prove(self.system.clone(), &Source::new("goal", goal), Budget::default());
        self.audited(run.unwrap_or_else(|error| panic!("{goal}: {error}")))
    }

    #[track_caller]
    pub fn assert_derivable(&mut self, goal: &str) {
        assert_eq!(self.prove(goal).status, Status::Ok, "{goal}");
    }

    /// Every derivation of the judgement called `name` that has these inputs, in the forest of `run`.
    pub fn derive(&mut self, run: &mut Run, name: &str, inputs: &[Term]) -> Vec<NodeId> {
        let index = self.system.judgements.iter().position(|judgement| judgement.name == name).unwrap();
        let form = &self.system.judgements[index];
        let mut parts = vec![Term::ABSENT; inputs.len() + form.outputs.len()];
        form.inputs.iter().zip(inputs).for_each(|(&slot, &input)| parts[slot] = input);
        let goal = run.forest.terms.node(form.ctor, &parts);
        let nodes = run.search.all(&mut run.forest, index, goal).unwrap();
        self.check(run, &nodes);
        nodes
    }

    fn audited(&mut self, mut run: Run) -> Run {
        // What has failed is partial, unless the system derives its errors and so has a result.
        if run.trace.is_some() || run.status == Status::Ok || run.result.is_some() {
            let roots = run.roots().to_vec();
            self.check(&mut run, &roots);
        }
        run
    }

    /// Passes derivations through the checker, and reads some of their judgements back.
    fn check(&mut self, run: &mut Run, roots: &[NodeId]) {
        for node in run.forest.distinct(roots) {
            let (checked, judgement) = (run.checker().node(node).unwrap(), run.forest.judgement(node));
            assert_eq!(checked.verdict, Verdict::Correct, "{}", text(run, judgement));
            if self.used.insert(checked.rule) || self.random.below(READ_BACK_ONE_IN) == 0 {
                self.read_back(run, judgement);
            }
        }
    }

    fn read_back(&self, run: &mut Run, judgement: Term) {
        for unicode in [false, true] {
            let printed = Printer { unicode, ..run.forest.printer() }.text(judgement);
            let (source, terms) = (Source::new("printed", &printed), &mut run.forest.terms);
            let mut reader = Reader { syntax: &self.system.syntax, terms, scope: &mut Scope::default() };
            let read = reader.judgement(&source, source.whole());
            let read = read.unwrap_or_else(|error| panic!("{printed}: {}", error.render(false))).term;
            let parts = |term: Term| (terms.head(term), terms.args(term));
            assert_eq!(parts(read), parts(judgement), "{printed}");
        }
    }

    /// Each case of each rule that makes a node, in the judgements whose names pass `wanted`.
    #[track_caller]
    pub fn assert_rules_used(&self, wanted: impl Fn(&str) -> bool) {
        let judgements = self.system.judgements.iter().enumerate();
        let judgements = judgements.filter(|(_, judgement)| !judgement.side && wanted(&judgement.name));
        let rules: Vec<RuleId> = judgements.flat_map(|(index, _)| self.system.sheet(index)).collect();
        // No view asks for the `->*` that derivo writes, whose source has no path.
        let unused = rules
            .iter()
            .filter(|&&id| !self.used.contains(&id) && !self.system.rule(id).source.name.starts_with('<'));
        let unused: Vec<&str> = unused.map(|&id| &*self.system.rule(id).name).collect();
        assert!(!rules.is_empty() && unused.is_empty(), "no derivation used {unused:?}");
    }
}
