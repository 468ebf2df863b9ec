//! The reference: every instance of every rule over a small universe, applied until nothing is new.

use std::collections::{BTreeMap, BTreeSet};

use super::rules::{BOUND, Claim, Meta, Pattern, Premise, Rule, RuleFile, Sort};
use crate::search::Random;

/// A judgement has at most two free names, so one of these is always new.
const NAMES: [&str; 3] = ["a", "b", "k"];

/// `f(...)`, or a binder of the name with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    Apply,
    Lambda(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Constant(u8),
    /// A bit for each constant.
    Set(u8),
    /// At most two layers, the innermost first, around a name.
    Term([Option<Layer>; 2], usize),
}

impl Sort {
    pub fn values(self) -> Vec<Value> {
        let names = (0..NAMES.len()).map(|name| Value::Term([None; 2], name));
        let layers = || (0..NAMES.len()).map(Layer::Lambda).chain([Layer::Apply]);
        let around = |terms: &[Value]| {
            Vec::from_iter(terms.iter().flat_map(|term| layers().filter_map(|layer| term.inside(layer))))
        };
        match self {
            Sort::Constant => (0..3).map(Value::Constant).collect(),
            Sort::Set => (0..8).map(Value::Set).collect(),
            Sort::Name => names.collect(),
            Sort::Term => {
                let names: Vec<Value> = names.collect();
                [around(&around(&names)), around(&names), names].concat()
            }
        }
    }
}

impl Value {
    /// `None` if that is outside the universe.
    fn inside(self, layer: Layer) -> Option<Value> {
        let Value::Term(mut layers, name) = self else { return None };
        *layers.iter_mut().find(|place| place.is_none())? = Some(layer);
        Some(Value::Term(layers, name))
    }

    fn free_name(self) -> Option<usize> {
        let Value::Term(layers, name) = self else { return None };
        (!layers.contains(&Some(Layer::Lambda(name)))).then_some(name)
    }

    /// One value for all that differ in bound names: a binder is named by its place, beyond the real names.
    pub fn nameless(self) -> Value {
        let Value::Term(layers, name) = self else { return self };
        let binder = layers.iter().position(|&layer| layer == Some(Layer::Lambda(name)));
        let layer = |place: usize| match layers[place] {
            Some(Layer::Lambda(_)) => Some(Layer::Lambda(NAMES.len() + place)),
            other => other,
        };
        Value::Term([layer(0), layer(1)], binder.map_or(name, |place| NAMES.len() + place))
    }

    /// A nameless value with some choice of bound names.
    pub fn respelt(self, random: &mut Random) -> Value {
        let spellings =
            Vec::from_iter(Sort::Term.values().into_iter().filter(|term| term.nameless() == self));
        spellings.get(random.below(spellings.len().max(1))).copied().unwrap_or(self)
    }

    pub fn text(self) -> String {
        match self {
            Value::Constant(index) => char::from(b'A' + index).to_string(),
            Value::Set(bits) => {
                // Not always in one order.
                let order = if bits % 3 == 0 { [2, 0, 1] } else { [1, 2, 0] };
                let items = order.into_iter().filter(|index| bits >> index & 1 != 0);
                format!("{{{}}}", Vec::from_iter(items.map(|index| Value::Constant(index).text())).join(", "))
            }
            Value::Term(layers, name) => {
                layers.iter().flatten().fold(NAMES[name].into(), |inner, layer| match layer {
                    Layer::Apply => format!("f({inner})"),
                    Layer::Lambda(name) => format!("lam {}. {inner}", NAMES[*name]),
                })
            }
        }
    }
}

/// A judgement whose parts are nameless.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fact {
    pub judgement: usize,
    pub parts: Vec<Value>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Instance {
    conclusion: Fact,
    /// Each with whether it has to be derivable, or must not be.
    premises: Vec<(Fact, bool)>,
}

#[derive(Clone, Default)]
struct Assignment(BTreeMap<Meta, Value>);

impl Assignment {
    fn bits(&self, pattern: &Pattern) -> u8 {
        match self.value(pattern) {
            Some(Value::Constant(index)) => 1 << index,
            Some(Value::Set(bits)) => bits,
            other => panic!("{other:?} is in a set"),
        }
    }

    fn value(&self, pattern: &Pattern) -> Option<Value> {
        match pattern {
            Pattern::Meta(meta) => Some(self.0[meta]),
            Pattern::Constant(index) => Some(Value::Constant(*index)),
            Pattern::Union(parts) => {
                Some(Value::Set(parts.iter().fold(0, |bits, part| bits | self.bits(part))))
            }
            Pattern::Apply(meta) => self.0[meta].inside(Layer::Apply),
            Pattern::Lambda(body) => self.0[body].inside(Layer::Lambda(self.0[&BOUND].free_name()?)),
        }
    }

    fn fact(&self, claim: &Claim) -> Option<Fact> {
        let parts = claim.parts.iter().map(|part| self.value(part).map(Value::nameless));
        Some(Fact { judgement: claim.judgement, parts: parts.collect::<Option<_>>()? })
    }

    fn instance(&self, rule: &Rule) -> Option<Instance> {
        let (conclusion, bound) =
            (self.fact(&rule.conclusion)?, self.0.get(&BOUND).map(|name| name.free_name()));
        // The variable convention.
        conclusion.parts.iter().all(|part| Some(part.free_name()) != bound).then_some(())?;
        let mut premises = Vec::new();
        for premise in &rule.premises {
            let bits = |meta: Meta| self.bits(&Pattern::Meta(meta));
            match *premise {
                Premise::Holds(ref claim) => premises.push((self.fact(claim)?, true)),
                Premise::Not(ref claim) => premises.push((self.fact(claim)?, false)),
                Premise::In(item, set, holds) => ((bits(item) & bits(set) != 0) == holds).then_some(())?,
                Premise::Free(body, holds) => {
                    ((Some(self.0[&body].free_name()) == bound) == holds).then_some(())?
                }
                Premise::Unequal(a, b) => (self.0[&a] != self.0[&b]).then_some(())?,
            }
        }
        Some(Instance { conclusion, premises })
    }
}

fn instances(rule: &Rule) -> BTreeSet<Instance> {
    let domains = Vec::from_iter(rule.metas.iter().map(|&meta| (meta, meta.0.values())));
    let (count, mut assignment) =
        (domains.iter().map(|(_, values)| values.len()).product(), Assignment::default());
    let instance = |mut index: usize| {
        for (meta, values) in &domains {
            assignment.0.insert(*meta, values[index % values.len()]);
            index /= values.len();
        }
        assignment.instance(rule)
    };
    (0..count).filter_map(instance).collect()
}

/// A rule mentions no later judgement than its own, so each is complete before the next is begun.
pub(super) fn derivable(file: &RuleFile) -> BTreeSet<Fact> {
    let mut facts = BTreeSet::new();
    for judgement in 0..file.judgements.len() {
        let rules = file.rules.iter().filter(|rule| rule.conclusion.judgement == judgement);
        let instances: Vec<Instance> = rules.flat_map(instances).collect();
        let mut before = usize::MAX;
        while before != facts.len() {
            before = facts.len();
            for Instance { conclusion, premises } in &instances {
                if premises.iter().all(|(fact, wanted)| facts.contains(fact) == *wanted) {
                    facts.insert(conclusion.clone());
                }
            }
        }
    }
    facts
}
