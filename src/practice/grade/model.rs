//! The derivation that is called for in a place: the teacher's, one that search finds, or the student's own.

use rustc_hash::FxHashMap;

use super::credit::Marker;
use crate::proof::{By, Mistake, NodeId, Standing, Verdict};
use crate::search::Found;
use crate::system::RuleId;
use crate::term::{Ctor, Term};
use crate::theory::generate::opened;

impl Marker<'_> {
    /// It solves no unknown. `None` if search reached a limit, as it does where a slip makes a loop endless.
    fn search(&mut self, goal: Term) -> Option<Found> {
        let mark = self.proof.forest.terms.mark();
        self.proof.search.restart_count();
        let found = (self.failed_searches < Self::MAX_FAILED_SEARCHES)
            .then(|| self.proof.search.find(&mut self.proof.forest, goal));
        self.proof.forest.terms.undo(mark);
        self.failed_searches += usize::from(matches!(found, Some(Err(_))));
        found?.ok()
    }

    /// A derivation for the inputs of `node`: with its result if there is one, or else with the right result.
    /// Where search cannot tell, the student's own work stands in. `None` if nothing derives it.
    pub(super) fn model_for(&mut self, node: NodeId) -> Option<NodeId> {
        let judgement = self.judgement(node);
        if !self.proof.forest.has_known_inputs(judgement) {
            return None;
        }
        let key = self.key(judgement);
        if let Some(&known) = self.solution.get(&key) {
            return Some(known);
        }
        let mut is_refuted = true;
        for goal in [judgement, opened(&mut self.proof.forest, judgement)] {
            match self.search(goal) {
                Some(Found::Derived(model)) => return Some(model),
                found => is_refuted &= found == Some(Found::Refuted),
            }
        }
        (!is_refuted && !self.proof.forest.premises(node).is_empty()).then(|| self.own_model(node))
    }

    /// The rule by which the premises of `node` give some result. Failing that, the one that it names.
    pub(super) fn rule_meant(&mut self, node: NodeId) -> Option<RuleId> {
        let (system, named, written) =
            (self.proof.forest.system.clone(), self.proof.forest.rule(node), self.judgement(node));
        let premises =
            Vec::from_iter(self.proof.forest.premises(node).iter().map(|&premise| self.judgement(premise)));
        let sheet = system.sheet(system.judgement_of(self.proof.forest.terms.head(written))?);
        let fits = |&rule: &RuleId| {
            let (mark, goal) = (self.proof.forest.terms.mark(), opened(&mut self.proof.forest, written));
            let verdict = self.proof.checker().step(goal, rule, &premises).verdict;
            self.proof.forest.terms.undo(mark);
            verdict == Verdict::Correct
        };
        named.into_iter().chain(sheet).find(fits).or(named)
    }

    /// A derivation of the inputs of `node` that ends in `rule`.
    pub(super) fn model_by_rule(&mut self, node: NodeId, rule: RuleId) -> Option<NodeId> {
        let written = self.judgement(node);
        let (mark, goal) = (self.proof.forest.terms.mark(), opened(&mut self.proof.forest, written));
        let checked = self.proof.checker().apply(goal, rule);
        let fits = !matches!(checked.verdict, Verdict::Faulty(_));
        let mut derive = |&premise: &Term| {
            let premise = self.proof.forest.terms.resolve(premise);
            self.proof.search.restart_count();
            let is_asked = self.proof.forest.has_known_inputs(premise);
            is_asked.then(|| self.proof.search.find(&mut self.proof.forest, premise).ok()?.node()).flatten()
        };
        let premises: Option<Vec<NodeId>> =
            fits.then(|| checked.premises.iter().map(&mut derive).collect()).flatten();
        let model = premises.map(|premises| self.proof.forest.add(goal, By::Rule(rule), &premises));
        let model = model.map(|model| self.proof.forest.resolved(model));
        self.proof.forest.terms.undo(mark);
        model.filter(|&model| self.proof.checker().verdict(model) == Verdict::Correct)
    }

    /// The tree of `root` without what is repeated, what goes round in a circle, and what its steps cannot use.
    pub(super) fn own_model(&mut self, root: NodeId) -> NodeId {
        let (mut models, mut first): (FxHashMap<NodeId, NodeId>, FxHashMap<Term, NodeId>) =
            Default::default();
        for node in self.proof.forest.distinct(&[root]) {
            let (judgement, mut premises) = (self.judgement(node), self.proof.forest.premises(node).to_vec());
            if self.review.standing(node) == Standing::Faulty {
                let mut seen = rustc_hash::FxHashSet::default();
                let used: Vec<NodeId> =
                    premises.iter().copied().filter(|&it| self.is_usable(node, it)).collect();
                let is_new = |&premise: &NodeId| {
                    let judgement = self.judgement(premise);
                    seen.insert(self.key(judgement))
                };
                premises = used.into_iter().filter(is_new).collect();
            }
            let premises: Vec<NodeId> = premises.iter().map(|premise| models[premise]).collect();
            let found = (self.review.standing(node) == Standing::Open)
                .then(|| self.search(judgement)?.node())
                .flatten();
            // Only a step with a name counts towards the size of a tree.
            let by = self.proof.forest.rule(node).map_or_else(|| self.proof.forest.misnamed(""), By::Rule);
            let model = found.unwrap_or_else(|| self.proof.forest.add(judgement, by, &premises));
            models.insert(node, *first.entry(self.key(judgement)).or_insert(model));
        }
        models[&root]
    }

    /// Whether some rule has a place for `premise` over the judgement of `node`.
    fn is_usable(&mut self, node: NodeId, premise: NodeId) -> bool {
        let (system, conclusion) = (self.proof.forest.system.clone(), self.judgement(node));
        let form = system.judgement_of(self.proof.forest.terms.head(conclusion)).unwrap_or(0);
        system.sheet(form).any(|rule| {
            let forms = system.rule(rule).premises.iter().filter(|premise| premise.is_node(&system));
            let forms: Vec<Ctor> =
                forms.filter_map(|premise| Some(system.judgements[premise.judgement()?].ctor)).collect();
            (0..forms.len()).any(|place| self.fits_at(rule, conclusion, &forms, place, premise))
        })
    }

    /// Whether `premise` can stand at `place` among premises of these `forms`, whatever the others and the results are.
    pub(super) fn fits_at(
        &mut self,
        rule: RuleId,
        conclusion: Term,
        forms: &[Ctor],
        place: usize,
        premise: NodeId,
    ) -> bool {
        let (written, forest) = (self.judgement(premise), &mut self.proof.forest);
        let any = |&form: &Ctor| {
            let sorts = forest.terms.signature().ctor(form).slots.clone();
            let args: Vec<Term> = sorts.into_iter().map(|sort| forest.terms.unknown(sort, None)).collect();
            forest.terms.node(form, &args)
        };
        let mut premises: Vec<Term> = forms.iter().map(any).collect();
        premises[place] = opened(forest, written);
        let (mark, conclusion) = (forest.terms.mark(), opened(forest, conclusion));
        let verdict = self.proof.checker().step(conclusion, rule, &premises).verdict;
        self.proof.forest.terms.undo(mark);
        !matches!(verdict, Verdict::Faulty(_))
    }

    /// Whether work is missing, of a size that nothing tells.
    pub(super) fn has_gaps(&self) -> bool {
        self.review
            .findings
            .iter()
            .any(|finding| matches!(finding.kind, Mistake::Open | Mistake::MissingPremise))
    }
}
