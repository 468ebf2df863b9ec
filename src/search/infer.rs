//! Finishing a derivation that has unknowns: the side conditions that waited, then the defaults.

use rustc_hash::FxHashSet;

use super::Search;
use super::machine::Pending;
use super::miss::{Miss, Need, Why};
use crate::proof::{Forest, NodeId};
use crate::system::{Choices, Condition, Matcher, Premise, Rule, Test, Truth};
use crate::term::{Ctor, Fit, Kind, Shape, Term};

impl Search {
    /// The terms that the waiting side conditions are about.
    pub(super) fn awaited(&self) -> Vec<Term> {
        self.pending.iter().flat_map(|pending| &pending.bindings).copied().collect()
    }

    pub(super) fn postpone(&mut self, forest: &mut Forest, rule: &Rule, condition: &Condition) {
        let mut matcher = self.matcher(forest, rule);
        if !matches!(condition.test, Test::Unequal(..)) {
            condition.phrase.terms().for_each(|meta| _ = matcher.build(meta));
        }
        let bindings = matcher.bindings.to_vec();
        self.pending.push(Pending {
            rule: self.top.rule,
            premise: Some(self.top.premise.into()),
            bindings,
            node: None,
        });
    }

    #[inline(never)]
    pub(super) fn postpone_comparisons(&mut self, forest: &mut Forest, rule: &Rule) {
        for (expected, found) in std::mem::take(&mut self.later) {
            let bindings = vec![self.matcher(forest, rule).build(expected), found];
            self.pending.push(Pending { rule: self.top.rule, premise: None, bindings, node: None });
        }
        // A list that still cannot be written is left to the checker.
        self.later.clear();
    }

    /// Decides what waited. Fails with the node whose side condition turns out false.
    pub(super) fn settle(&mut self, forest: &mut Forest) -> Result<(), (Option<NodeId>, Box<Miss>)> {
        let system = forest.system.clone();
        let mut waiting = std::mem::take(&mut self.pending);
        let mut assume = false;
        while !waiting.is_empty() {
            let before = (waiting.len(), forest.terms.mark());
            // A list grows at its start, so the last use goes first and fields end up in order of use.
            for mut pending in std::mem::take(&mut waiting).into_iter().rev() {
                let rule = system.rule(pending.rule);
                let Some(Premise::Condition(condition)) = pending.premise.map(|index| &rule.premises[index])
                else {
                    let [expected, found] = [0, 1].map(|side| forest.terms.resolve(pending.bindings[side]));
                    match forest.terms.unify(expected, found) {
                        Fit::Yes => {}
                        Fit::Later => waiting.push(pending),
                        Fit::No(..) => {
                            let why = Why::computed(&rule.name, expected, found);
                            return Err((pending.node, Miss::late(pending.rule, why).into()));
                        }
                    }
                    continue;
                };
                let (choices, later) = (&mut Choices::default(), &mut Vec::new());
                let (terms, bindings) = (&mut forest.terms, &mut pending.bindings[..]);
                let mut matcher = Matcher::new(terms, &rule.metas, bindings, choices, later);
                let truth = matcher.decide(&condition.test, &[]);
                // Only the first way is tried here.
                self.doubted[rule.judgement][0] |= !matcher.choices.made.is_empty();
                match truth {
                    Truth::Holds => {}
                    Truth::Fails(mismatch) => {
                        let computed = mismatch
                            .map(|m| (Need(matcher.show(m.pattern), None), matcher.terms.resolve(m.found)));
                        let phrase = condition.phrase.clone().map(|term| matcher.show(term));
                        let why = Why::Condition {
                            plain: None,
                            phrase,
                            written: condition.phrase.clone(),
                            computed,
                        };
                        return Err((pending.node, Miss::late(pending.rule, why).into()));
                    }
                    _ if assume && assume_present(&mut matcher, &condition.test) => {}
                    _ => waiting.push(pending),
                }
            }
            waiting.reverse();
            let stalled = before.0 == waiting.len();
            if stalled && assume {
                break;
            }
            assume = stalled;
        }
        Ok(())
    }
}

/// Makes a lookup succeed in a list whose start is unknown, by putting the item there.
fn assume_present(matcher: &mut Matcher, test: &Test) -> bool {
    let Test::Lookup { list, item } = *test else { return false };
    let (list, item) = (matcher.build(list), matcher.build(item));
    let start = matcher.terms.items(list).0;
    if matcher.terms.head(start) != Ctor::UNKNOWN {
        return false;
    }
    let sort = matcher.terms.unknown_sort(start);
    let Some(info) = matcher.terms.signature().list(sort) else { return false };
    let rest = matcher.terms.unknown(sort, None);
    let longer = matcher.terms.node(info.entry, &[rest, item]);
    matcher.terms.unify(start, longer) == Fit::Yes
}

/// Gives each unknown left in a tree its sort's default: an empty list, a type variable, or the
/// first constant of a subset.
pub(super) fn apply_defaults(forest: &mut Forest, root: NodeId) {
    let (system, signature) = (forest.system.clone(), forest.terms.signature().clone());
    let written = FxHashSet::from_iter(forest.terms.subterms(&[forest.judgement(root)], |_| true));
    let letter = |n: usize| {
        format!(
            "{}{}",
            char::from(b'a' + (n % 26) as u8),
            if n < 26 { String::new() } else { (n / 26).to_string() }
        )
    };
    let mut letters = (0..).map(letter);
    for unknown in forest.unknowns(root) {
        let terms = &mut forest.terms;
        let sort = terms.unknown_sort(unknown);
        let fits = |ctor: &Ctor| signature.ctor(*ctor).sorts & sort.bit() != 0;
        let is_constant =
            |ctor: &Ctor| signature.ctor(*ctor).kind == Kind::Node && signature.ctor(*ctor).slots.is_empty();
        let is_inferred =
            system.inferred.iter().any(|&ctor| signature.ctor(ctor).sort == signature.root(sort));
        let constants =
            (0..signature.ctors.len() as u16).map(Ctor).filter(|ctor| is_inferred && is_constant(ctor));
        let ctor = signature.list(sort).map(|list| list.empty).or(system
            .inferred
            .iter()
            .copied()
            .chain(constants)
            .find(fits));
        let Some(ctor) = ctor else { continue };
        let mut args = Vec::new();
        for &slot in &signature.ctor(ctor).slots {
            args.push(match signature.sort(slot).shape {
                Shape::Name(name) => {
                    let mut names =
                        letters.by_ref().map(|text| terms.name(name, &terms.lettered(name, &text)));
                    names.find(|name| !written.contains(name)).unwrap_or(Term::ABSENT)
                }
                _ => terms.unknown(slot, None),
            });
        }
        let default = terms.node(ctor, &args);
        terms.unify(unknown, default);
    }
}
