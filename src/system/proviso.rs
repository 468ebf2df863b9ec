//! What a rule takes for granted of real terms, and must ask of terms with schematic constants.
//!
//! Search may find no derivation of `e : int` for a constant `e`, but that does not make `not e : int` true of
//! every expression. Such conditions are added to the rules, so search and the checker both respect them.

use rustc_hash::FxHashSet;

use super::condition::Proviso;
use super::fact::Entry;
use super::matcher::truth;
use super::{Condition, Facts, Matcher, Premise, Relation, Rule, System, Test, Truth};
use crate::syntax::{Fragment, Phrase};
use crate::term::{Different, Kind, Order, Term, Terms, members};

impl Proviso {
    pub(super) fn premise(self, phrase: Phrase) -> Premise {
        Premise::Condition(Condition { test: Test::Proviso(self), phrase })
    }
}

/// The provisos of the rule that has this `index`.
pub(super) fn of_rule(system: &System, index: usize) -> Vec<Premise> {
    let (rule, terms) = (&system.rules[index], &system.terms);
    let form = &system.judgements[rule.judgement];
    let parts =
        |rule: &Rule, slots: &[usize]| Vec::from_iter(slots.iter().map(|&it| terms.arg(rule.conclusion, it)));
    let (inputs, outputs, mut all) = (parts(rule, &form.inputs), parts(rule, &form.outputs), Vec::new());
    let whatever = |what: &str| Phrase::new(format!("{what}, whatever the schematic terms stand for"));
    for premise in &rule.premises {
        if let Premise::Not { pattern, .. } = *premise {
            let phrase = Phrase(vec![Fragment::Math("not ".into()), Fragment::Term(pattern)]);
            all.push(Proviso::Negation(pattern).premise(phrase));
        }
    }
    if form.is_function() {
        let earlier = system.rules[..index].iter().filter(|other| other.judgement == rule.judgement);
        let earlier = earlier.map(|other| parts(other, &form.inputs)).collect();
        all.push(Proviso::FirstCase(inputs.clone(), earlier).premise(whatever("no earlier case applies")));
    }
    if rule.opens_binders() {
        all.push(Proviso::NoCapture.premise(whatever("no variable is captured")));
    }
    if rule.plan.may_make_flaw {
        let proviso = Proviso::DistinctKeys { inputs: inputs.clone(), outputs };
        all.push(proviso.premise(whatever("no name stands twice in the result")));
    }
    if terms.schematics().any(|(schematic, _)| schematic.segment.is_some()) {
        all.push(Proviso::Single(inputs).premise(whatever("the list has such an item")));
    }
    all
}

/// The pairs of names that must differ for `roots` to be well formed.
fn distinct_pairs(terms: &Terms, roots: &[Term]) -> FxHashSet<[Term; 2]> {
    let mut pairs = FxHashSet::default();
    for part in terms.subterms(roots, |term| terms.has_schematic(term)) {
        let names = match (terms.list_info(part), terms.info(part).different) {
            (Some(list), _) if list.order == Order::Distinct => {
                let (start, items) = terms.items(part);
                let keys = items.into_iter().map(|item| terms.key(&list, item));
                keys.chain(terms.as_schematic(start).map(|_| start)).collect()
            }
            (_, Some(Different::Slots(slots))) => slots.map(|slot| terms.arg(part, slot)).into(),
            (_, Some(Different::Within(binder))) => {
                let pattern = terms.arg(part, binder.name);
                [terms.schematics_in(&[pattern]), terms.bound_by(&binder, pattern).to_vec()].concat()
            }
            _ => Vec::new(),
        };
        pairs.extend(names.iter().flat_map(|&a| names.iter().filter(move |&&b| a < b).map(move |&b| [a, b])));
    }
    pairs
}

impl Facts {
    /// Whether every name that `smaller` declares has the same entry in `larger`.
    fn extends(&self, terms: &mut Terms, smaller: Term, larger: Term) -> bool {
        let Some(info) = terms.list_info(larger) else { return false };
        let ((start, ours), (other_start, mut theirs)) = (terms.items(smaller), terms.items(larger));
        let shared = ours.iter().rev().zip(theirs.iter().rev()).take_while(|(a, b)| a == b).count();
        theirs.truncate(theirs.len() - shared);
        let keys = Vec::from_iter(ours.iter().map(|&item| terms.key(&info, item)));
        // A new entry may hide one of a schematic context.
        let hides_nothing = |&item: &Term| {
            let key = terms.key(&info, item);
            keys.contains(&key)
                || self.has(&Relation::Fresh, &[key])
                || self.has(&Relation::HasKey(false), &[start, key])
        };
        if terms.kind(start) != Kind::Empty && !(start == other_start && theirs.iter().all(hides_nothing)) {
            return false;
        }
        let rest = terms.extend(&info, other_start, theirs);
        (0..ours.len() - shared).all(|at| {
            keys[at + 1..].contains(&keys[at])
                || matches!(self.entry(terms, &info, rest, keys[at]), Entry::Item(item) if item == ours[at])
        })
    }
}

impl Matcher<'_> {
    /// A name that the rule opens, with a term in which it may be free for all that is assumed.
    pub(super) fn unassumed_capture(&mut self, facts: &Facts) -> Option<[Term; 2]> {
        let pairs = self.hidden_captures(&facts.names);
        pairs.into_iter().find_map(|[name, term]| Some([name, facts.may_have_free(self.terms, name, term)?]))
    }

    /// `None` until enough is known.
    pub(super) fn decide_proviso(&mut self, facts: &Facts, proviso: &Proviso) -> Option<Truth> {
        let shown = |matcher: &mut Self, patterns: &[Term]| {
            Vec::from_iter(patterns.iter().map(|&it| matcher.show(it)))
        };
        Some(truth(match proviso {
            Proviso::Negation(pattern) => {
                let judgement = self.show(*pattern);
                let covers = |assumed: Term| {
                    let mut parts = self.terms.args(assumed).iter().zip(self.terms.args(judgement));
                    let sort = |term: Term| self.terms.as_meta(term).map(|meta| meta.sort);
                    self.terms.head(assumed) == self.terms.head(judgement)
                        && parts.all(|(&a, &b)| a == b || sort(a).is_some() && sort(a) == sort(b))
                };
                !self.terms.has_schematic(judgement)
                    || facts
                        .all
                        .iter()
                        .any(|fact| fact.relation == Relation::Underivable && covers(fact.parts[0]))
            }
            Proviso::FirstCase(inputs, earlier) => {
                let inputs = shown(self, inputs);
                !inputs.iter().any(|&input| self.terms.has_schematic(input))
                    || earlier.iter().all(|patterns| {
                        inputs
                            .iter()
                            .zip(patterns)
                            .any(|(&input, &it)| facts.are_apart(self.terms, input, it))
                    })
            }
            Proviso::NoCapture => self.unassumed_capture(facts).is_none(),
            Proviso::DistinctKeys { inputs, outputs } => {
                let [inputs, outputs] = [shown(self, inputs), shown(self, outputs)];
                let given = distinct_pairs(self.terms, &inputs);
                let needed = distinct_pairs(self.terms, &outputs);
                needed.difference(&given).all(|&[a, b]| facts.are_apart(self.terms, a, b))
            }
            Proviso::Single(inputs) => {
                let own = shown(self, inputs).into_iter().find_map(|input| self.terms.segment_of(input));
                let singles = members(!self.metas.sequences).map_while(|slot| self.bindings.get(slot));
                let mut segments = singles
                    .filter(|&&it| it != Term::UNBOUND)
                    .map(|&it| self.terms.segment_of(self.terms.follow(it)));
                segments.all(|segment| segment.is_none() || segment == own)
            }
            Proviso::Granted(number) => !facts.withheld.contains(number),
            Proviso::Extends([smaller, larger]) => {
                let (smaller, larger) = (self.known(*smaller)?, self.known(*larger)?);
                smaller != larger && facts.extends(self.terms, smaller, larger)
            }
        }))
    }
}
