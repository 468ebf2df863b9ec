//! The values that locations and free variables are given.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};
use rustc_hash::FxHashSet;

use super::pair::{Pair, Place, Setting};
use crate::search::Random;
use crate::term::{Ctor, Kind, Sort, Term};
use crate::theory::generate::Sampling;

/// Values that are taken to be of one type: those of one sort, or of one construct of it.
type Group = (Sort, Option<Ctor>);

/// Of more constants than this, only the first are combined with each other.
const COMBINED: usize = 8;
const SMALL: i64 = 12;

/// Values of one type, as far as the grammar tells.
#[derive(Clone)]
pub(super) enum Values {
    Integers,
    Listed(Vec<Term>),
    /// Locations that hold integers.
    Locations,
}

#[derive(Clone)]
pub(super) struct Domain {
    /// The place is a location, rather than a variable.
    pub is_stored: bool,
    pub values: Values,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Start {
    /// For each place, whether it is in the store, and its value.
    pub values: Vec<(bool, Term)>,
    pub input: Vec<Term>,
}

/// The tuples with each index below its bound, by the sum of their indices. There are at most `most`.
pub(super) fn tuples(bounds: &[usize], most: usize) -> Vec<Vec<usize>> {
    let mut all = vec![vec![0; bounds.len()]];
    let mut next = 0;
    while let Some(tuple) = all.get(next).cloned() {
        // Each tuple is reached once, as nothing is raised before an index that has been.
        let first = tuple.iter().rposition(|&index| index > 0).unwrap_or(0);
        for at in (first..bounds.len()).filter(|&at| tuple[at] + 1 < bounds[at]) {
            if all.len() >= most {
                return all;
            }
            all.push(tuple.clone());
            all.last_mut().into_iter().for_each(|last| last[at] += 1);
        }
        next += 1;
    }
    all
}

/// 0, 1, -1, 2, -2 and so on have the sizes 0, 1, 2, 3, 4.
fn size(value: &BigInt) -> BigUint {
    value.magnitude() * 2u8 - u8::from(value.is_positive())
}

impl Pair {
    /// What each place may hold, the likeliest first.
    pub fn domains(&mut self) -> Vec<Vec<Domain>> {
        let form = &self.system.judgements[self.system.views[self.view].judgement];
        let sort = form.finals.first().copied().unwrap_or(self.subject_sort());
        let (mut stored, plain) =
            (self.cells.map_or(Vec::new(), |cells| self.values_of(cells.value)), self.values_of(sort));
        let terms = &self.forest.terms;
        let is_value = |name: Term| terms.is_of(name, sort) && terms.signature().root(sort) != sort;
        let stand_for_themselves = self.places.iter().filter_map(|place| place.variable).all(is_value);
        let plain = if stand_for_themselves { Vec::new() } else { plain };
        stored.extend((!self.spare_locations().is_empty()).then_some(Values::Locations));
        let of_place = |place: &Place| {
            let domains = |values: &[Values], is_stored: bool, is_possible: bool| {
                let values = values.iter().filter(|_| is_possible).cloned().enumerate();
                Vec::from_iter(values.map(|(rank, values)| (rank, Domain { is_stored, values })))
            };
            let mut all = [
                domains(&stored, true, place.key.is_some()),
                domains(&plain, false, place.variable.is_some()),
            ]
            .concat();
            all.sort_by_key(|&(rank, _)| rank);
            // With no value to take, a variable stands for itself, and a location is left out.
            let open = Domain {
                is_stored: false,
                values: Values::Listed(vec![place.variable.unwrap_or(Term::ABSENT)]),
            };
            if all.is_empty() { vec![open] } else { all.into_iter().map(|(_, domain)| domain).collect() }
        };
        self.places.iter().map(of_place).collect()
    }

    fn values_of(&mut self, sort: Sort) -> Vec<Values> {
        let (terms, notation) = (&mut self.forest.terms, &self.system.syntax.notation);
        let (zero, signature) = (terms.small_integer(0), terms.signature().clone());
        let mut groups: Vec<(Group, Vec<Term>)> = Vec::new();
        let mut add = |kind, value: Term| match groups.iter_mut().find(|group| group.0 == kind) {
            Some((_, values)) => values.push(value),
            None => groups.push((kind, vec![value])),
        };
        let mut numbers = Vec::new();
        for numerals in &notation.numerals {
            let all =
                std::iter::successors(Some(numerals.zero), |&last| Some(terms.node(numerals.next, &[last])));
            numbers.extend(all.take(SMALL as usize));
        }
        // From the last, so that `false` comes before `true`.
        for ctor in (0..signature.ctors.len() as u16).rev().map(Ctor) {
            let info = signature.ctor(ctor);
            if info.kind == Kind::Node
                && info.slots.is_empty()
                && notation.production(ctor).is_some_and(|it| !it.runtime)
            {
                let constant = terms.node(ctor, &[]);
                (terms.is_of(constant, sort) && !numbers.contains(&constant))
                    .then(|| add((info.sort, None), constant));
            }
        }
        for &part in self.parts.iter().filter(|&&it| terms.is_of(it, sort) && !terms.args(it).is_empty()) {
            let has_names = || {
                terms
                    .subterms(&[part], |_| true)
                    .into_iter()
                    .any(|it| terms.name_text(it).is_some() && terms.is_free(it, part))
            };
            let is_small = terms.unfolded_size(&[part]) <= 2 * SMALL as u64;
            if is_small && signature.root(sort) != sort && !numbers.contains(&part) && !has_names() {
                add((sort, Some(terms.head(part))), part);
            }
        }
        numbers.retain(|&number| terms.is_of(number, sort));
        groups.sort_by_key(|((_, head), values)| (head.is_some(), values.len() < 2));
        let listed =
            [numbers].into_iter().chain(groups.into_iter().map(|group| group.1)).filter(|it| !it.is_empty());
        terms
            .is_of(zero, sort)
            .then_some(Values::Integers)
            .into_iter()
            .chain(listed.map(Values::Listed))
            .collect()
    }

    /// Two locations that the programs do not name, if a location can hold another.
    fn spare_locations(&mut self) -> Vec<Term> {
        let (Some(cells), terms) = (self.cells, &mut self.forest.terms) else { return Vec::new() };
        let zero = terms.small_integer(0);
        let mut keys = self.places.iter().filter_map(|place| place.key);
        let model = keys.find(|&key| {
            terms.kind(key) == Kind::Name && terms.is_of(key, cells.value) && terms.is_of(zero, cells.value)
        });
        let mut avoid = [&self.parts[..], &self.fixed].concat();
        let spare = |model: Term| {
            avoid.push(terms.fresh_name(terms.head(model), "p", 1, &avoid));
            avoid[avoid.len() - 1]
        };
        model.into_iter().chain(model).map(spare).collect()
    }

    /// Makes places of the spare locations if another may hold them, so that what they hold varies too.
    pub fn add_spare_places(&mut self, domains: &mut Vec<Domain>) {
        if domains.iter().any(|domain| matches!(domain.values, Values::Locations)) {
            for key in self.spare_locations() {
                self.places.push(Place { key: Some(key), variable: None });
                domains.push(Domain { is_stored: true, values: Values::Integers });
            }
        }
    }

    /// Ever wider sets of integers: the programs' constants, their neighbours, then their sums and other small ones.
    pub fn integers(&mut self) -> [Vec<Term>; 4] {
        let terms = &mut self.forest.terms;
        let constants = Vec::from_iter(self.parts.iter().filter_map(|&part| terms.integer_value(part)));
        let few = &constants[..constants.len().min(COMBINED)];
        let near =
            |values: &[BigInt]| Vec::from_iter(values.iter().flat_map(|it| [it - 1, it.clone(), it + 1]));
        let combined = |a: &BigInt, b: &BigInt| {
            [a + b, a - b, -a, a * b, if b.is_zero() { a.abs().sqrt() } else { a / b }]
        };
        let combined = Vec::from_iter(
            few.iter().flat_map(|a| few.iter().chain([&BigInt::ZERO]).flat_map(move |b| combined(a, b))),
        );
        let small = |most: i64| Vec::from_iter((-most..=most).map(BigInt::from));
        let wide =
            [near(&constants), near(&combined), small(SMALL), vec![100.into(), (-100).into()]].concat();
        [small(1), [&constants[..], &[0.into()]].concat(), [near(&constants), small(2)].concat(), wide].map(
            |mut values| {
                values.sort_by_key(size);
                values.dedup();
                values.into_iter().map(|value| terms.integer(value)).collect()
            },
        )
    }

    /// The values of each place, with these `integers`.
    pub fn options(&mut self, domains: &[Domain], integers: &[Term]) -> Vec<Vec<(bool, Term)>> {
        let holds_integer =
            |it: &(&Place, &Domain)| it.1.is_stored && matches!(it.1.values, Values::Integers);
        let mut locations = self.spare_locations();
        locations
            .extend(self.places.iter().zip(domains).filter(holds_integer).filter_map(|(place, _)| place.key));
        let mut seen = FxHashSet::default();
        locations.retain(|&location| seen.insert(location));
        let options = |domain: &Domain| {
            let values = match &domain.values {
                Values::Integers => integers,
                Values::Listed(values) => values,
                Values::Locations => &locations,
            };
            values.iter().map(|&value| (domain.is_stored, value)).collect()
        };
        domains.iter().map(options).collect()
    }

    /// About `most` starts, the smallest first. Where there are more, some are drawn at random.
    pub fn starts(&mut self, domains: &[Domain], most: usize, random: &mut Random) -> Vec<Start> {
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        for (tier, integers) in self.integers().into_iter().enumerate() {
            let options = self.options(domains, &integers);
            let bounds = Vec::from_iter(options.iter().map(Vec::len));
            let share = (most.saturating_sub(all.len()) / [4, 2, 2, 1][tier]).max(2);
            let mut chosen = tuples(&bounds, share + 1);
            if chosen.len() > share {
                chosen.truncate(share / 2);
                chosen.extend((0..share / 2).map(|_| {
                    // Many conditions ask whether two locations are equal.
                    let same = random.chance(25).then(|| random.below(integers.len()));
                    Vec::from_iter(bounds.iter().map(|&bound| {
                        same.filter(|_| random.chance(75)).unwrap_or_else(|| random.below(bound)) % bound
                    }))
                }));
            }
            for tuple in chosen {
                let start = Start {
                    values: tuple.iter().zip(&options).map(|(&at, all)| all[at]).collect(),
                    input: Vec::new(),
                };
                all.extend(seen.insert(start.clone()).then_some(start));
            }
        }
        all.sort_by_cached_key(|start| self.size(start));
        all
    }

    pub fn size(&self, start: &Start) -> BigUint {
        let values = start.values.iter().map(|value| &value.1).chain(&start.input);
        values.filter_map(|&value| self.forest.terms.integer_value(value)).map(|value| size(&value)).sum()
    }

    /// Starts that are smaller than `start` in one integer, the smallest values first.
    pub fn smaller(&mut self, start: &Start) -> Vec<Start> {
        let mut all = Vec::new();
        for at in 0..start.values.len() {
            let Some(value) = self.forest.terms.integer_value(start.values[at].1) else { continue };
            let nearer = (1..value.bits().min(40)).map(|shift| &value - &value / (BigInt::from(1) << shift));
            let mut values = Vec::from_iter(
                (-SMALL..=SMALL).map(BigInt::from).chain(nearer).chain([-&value, &value - value.signum()]),
            );
            values.retain(|other| size(other) < size(&value));
            values.sort_by_key(size);
            values.dedup();
            for value in values {
                let mut smaller = start.clone();
                smaller.values[at].1 = self.forest.terms.integer(value);
                all.push(smaller);
            }
        }
        all
    }

    pub fn setting(&mut self, start: &Start) -> Setting {
        let (spare, terms) = (self.spare_locations(), &mut self.forest.terms);
        let (mut items, mut variables) = (self.fixed.clone(), Vec::new());
        for (place, &(is_stored, value)) in self.places.iter().zip(&start.values) {
            match (self.cells, place.key.filter(|_| is_stored)) {
                (_, Some(key)) if spare.contains(&key) && start.values.iter().all(|it| it.1 != key) => {}
                (Some(cells), Some(key)) => {
                    items.push(terms.node(cells.item, &[key, value]));
                    // The spare location's own place, if it has one yet, comes later and replaces this.
                    let zero = terms.small_integer(0);
                    items.extend(spare.contains(&value).then(|| terms.node(cells.item, &[value, zero])));
                }
                _ => variables.extend(place.variable.filter(|&name| name != value).map(|name| (name, value))),
            }
        }
        let store = self.cells.filter(|_| self.system.views[self.view].store.is_some()).map(|cells| {
            let (empty, items) = (terms.node(cells.list.empty, &[]), terms.visible(&cells.list, items));
            terms.extend(&cells.list, empty, items)
        });
        let input = Vec::from_iter(start.input.iter().map(|&value| self.forest.printer().text(value)));
        let given = self.problems[0].input.as_ref().map(|source| source.text.to_string());
        Setting { store, variables, input: given.or((!input.is_empty()).then(|| input.join(", "))) }
    }
}
