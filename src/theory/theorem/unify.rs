//! Solving a branch's constraints: every way in which its constants can make them true.
//!
//! Unifying `v e2` with `e1 e3` gives one way, `e1 = v` and `e3 = e2`. Unifying `{l1 = v1, ..., l = e, ...}` with
//! another record gives a way for each place that `l` can have in it. No way may be missed, or a case would be
//! taken for impossible. So what cannot be decided is dropped, which only leaves the branch knowing less.

use super::prover::{Outcome, Prover, stem_and_suffix};
use super::state::{Change, Constraint, Replacement, State};
use crate::system::Relation;
use crate::term::{Flaw, Kind, Order, Schematic, Segment, Sort, Term, has};

/// So many constraints are solved at most, in all the ways together.
const MAX_WORK: usize = 20_000;
const UNEVEN: &str = "the items of a list would have to be taken one by one";

impl Prover<'_> {
    pub fn solve(&mut self, state: State) -> Outcome<Vec<State>> {
        let mut states = self.unifiers(state)?;
        states.retain(|state| self.is_consistent(state));
        Ok(states)
    }

    /// As [`Prover::solve`], but it keeps the ways whose side conditions contradict each other.
    pub fn unifiers(&mut self, state: State) -> Outcome<Vec<State>> {
        self.solve_above(state, 0, None)
    }

    /// Solves all but the first `kept` constraints. They are about each item of the segment `within`.
    fn solve_above(&mut self, state: State, kept: usize, within: Option<Segment>) -> Outcome<Vec<State>> {
        let (mut todo, mut solved) = (vec![state], Vec::new());
        for _ in 0..MAX_WORK {
            let Some(mut state) = todo.pop() else { return Ok(solved) };
            let Some(&constraint) = state.pending[kept.min(state.pending.len())..].last() else {
                solved.push(state);
                continue;
            };
            let ways = match constraint.segment(&self.terms) {
                Some(segment) if within.is_none() => self.for_each_item(state, segment)?,
                Some(segment) if within != Some(segment) => return Err(UNEVEN.into()),
                _ => {
                    state.pending.pop();
                    match constraint {
                        Constraint::Equal(a, b) => self.equal(state, a, b)?,
                        Constraint::Member(term, sort) => self.member(state, term, sort)?,
                        Constraint::Contains(list, item) => self.contains(state, list, item),
                    }
                }
            };
            todo.extend(ways.into_iter().rev());
        }
        Err("there are too many ways to match the rules".into())
    }

    /// The last constraint is on every item of `segment`. If no item can meet it, the segment has none.
    fn for_each_item(&mut self, mut state: State, segment: Segment) -> Outcome<Vec<State>> {
        let ways = self.solve_above(state.clone(), state.pending.len() - 1, Some(segment))?;
        let is_own = |&constant: &Term| self.terms.segment_of(constant) == Some(segment);
        match &ways[..] {
            [] => {
                state.apply(&mut self.terms, &Change::Divide(segment, Vec::new()));
                Ok(vec![state])
            }
            // What it said of anything else would hold only if the segment has an item.
            [only] if only.replaced[state.replaced.len()..].iter().all(is_own) => Ok(ways),
            _ => Err(UNEVEN.into()),
        }
    }

    fn equal(&mut self, mut state: State, a: Term, b: Term) -> Outcome<Vec<State>> {
        let terms = &self.terms;
        let is_substitution = |term: Term| matches!(terms.kind(term), Kind::Substitution { .. });
        match (terms.as_schematic(a), terms.as_schematic(b)) {
            // An annotation that is left out may be anything.
            _ if a == b || a == Term::ABSENT || b == Term::ABSENT => return Ok(vec![state]),
            (Some(first), Some(second)) => {
                // The narrower stays, or else the older, which the reader has seen.
                let is_wider = |a: &Schematic, b: &Schematic| terms.signature().includes(a.sort, b.sort);
                let goes = match (is_wider(first, second), is_wider(second, first)) {
                    (true, false) => a,
                    (false, true) => b,
                    _ => a.max(b),
                };
                return self.bind(state, goes, if goes == a { b } else { a });
            }
            (Some(_), None) => return self.bind(state, a, b),
            (None, Some(_)) => return self.bind(state, b, a),
            _ if is_substitution(a) || is_substitution(b) => return Ok(vec![state]),
            _ => {}
        }
        match (terms.list_info(a), terms.list_info(b)) {
            (Some(list), Some(_)) if !list.order.is_loose() => self.align(state, a, b),
            (Some(_), Some(_)) if terms.head(a) == terms.head(b) => {
                Err("a rule takes apart a list whose order does not count".into())
            }
            _ if terms.head(a) != terms.head(b) || terms.args(a).is_empty() => Ok(Vec::new()),
            _ => {
                let pairs = terms.args(a).iter().zip(terms.args(b)).enumerate().rev();
                // Two annotations that differ both fit a term that has none.
                let may_differ = |slot: usize, pair: [Term; 2]| {
                    has(terms.info(a).optional, slot)
                        && pair.iter().all(|&it| terms.as_schematic(it).is_none())
                };
                let needed = pairs.filter(|&(slot, (&a, &b))| !may_differ(slot, [a, b]));
                state.pending.extend(needed.map(|(_, (&a, &b))| Constraint::Equal(a, b)));
                Ok(vec![state])
            }
        }
    }

    fn bind(&mut self, mut state: State, constant: Term, value: Term) -> Outcome<Vec<State>> {
        let (terms, Schematic { sort, segment, .. }) = (&self.terms, self.described(constant));
        let parts = terms.subterms(&[value], |_| true);
        if parts.contains(&constant) {
            // A term is larger than its parts, unless it loses them by substitution or by shadowing.
            let may_shrink = |&part: &Term| {
                matches!(terms.kind(part), Kind::Substitution { .. })
                    || terms.list_info(part).is_some_and(|list| list.order.is_loose())
            };
            return Ok(Vec::from_iter(parts.iter().any(may_shrink).then_some(state)));
        }
        let has_segment_in_list = |&part: &Term| {
            terms.kind(part) == Kind::Entry
                && terms.may_have_segments(part)
                && terms.segment_of(terms.arg(part, 1)).is_some()
        };
        if terms.segment_of(value) != segment || segment.is_some() && parts.iter().any(has_segment_in_list) {
            return Err(UNEVEN.into());
        }
        state.pending.push(Constraint::Member(value, sort));
        state.replace(&mut self.terms, constant, value);
        Ok(vec![state])
    }

    fn member(&mut self, mut state: State, term: Term, sort: Sort) -> Outcome<Vec<State>> {
        let terms = &self.terms;
        if terms.is_of(term, sort) || matches!(terms.kind(term), Kind::Substitution { .. }) {
            return Ok(vec![state]);
        } else if let Some(Schematic { name, sort: own, segment }) = terms.as_schematic(term).cloned() {
            if !terms.signature().includes(own, sort) {
                let may_be = self.setting.system.facts(Vec::new()).may_be_of(terms, term, sort);
                return Ok(Vec::from_iter(may_be.then_some(state)));
            }
            let narrower = self.any_of(sort, stem_and_suffix(&name).1, segment)?;
            state.replace(&mut self.terms, term, narrower);
            return Ok(vec![state]);
        }
        let ways = terms.info(term).subsorts.iter().filter(|(sorts, _)| sorts & sort.bit() != 0);
        let way = |(_, needs): &(u64, Vec<Sort>)| {
            let (mut state, args) = (state.clone(), terms.args(term).iter().zip(needs).rev());
            state.pending.extend(args.map(|(&arg, &sort)| Constraint::Member(arg, sort)));
            state
        };
        Ok(ways.map(way).collect())
    }

    /// Divides `segment` into `pieces`: a segment for each that is `Some`, and one item for each that is not.
    pub fn divide(
        &mut self,
        state: &mut State,
        segment: Segment,
        pieces: &[Option<Segment>],
    ) -> Vec<Replacement> {
        let columns = state.columns(&self.terms, segment);
        // As in `lab1 = e1, ..., lab = e, lab2 = e2, ...`.
        let mut copy = |(at, piece): (usize, &Option<Segment>)| {
            let suffix = match pieces {
                [Some(_), None, Some(_)] => ["1", "", "2"][at],
                _ => "",
            };
            let mut new = |column: Term| {
                let Schematic { name, sort, .. } = self.described(column);
                self.constant(
                    &format!("{}{suffix}", if suffix.is_empty() { &name } else { stem_and_suffix(&name).0 }),
                    sort,
                    *piece,
                )
            };
            Replacement::from_iter(columns.iter().map(|&column| (column, new(column))))
        };
        let copies = Vec::from_iter(pieces.iter().enumerate().map(&mut copy));
        state.apply(&mut self.terms, &Change::Divide(segment, copies.clone()));
        copies
    }

    /// Makes two lists equal. Where a segment meets something else, it is divided, and they are compared again.
    fn align(&mut self, mut state: State, a: Term, b: Term) -> Outcome<Vec<State>> {
        let [(start, ours), (other_start, theirs)] = [a, b].map(|list| self.terms.items(list));
        if start != other_start {
            return Err(UNEVEN.into());
        }
        let [left, right] =
            [&ours, &theirs].map(|items| Vec::from_iter(items.iter().map(|&it| self.terms.segment_of(it))));
        if left == right {
            state.pending.extend(ours.iter().zip(&theirs).rev().map(|(&a, &b)| Constraint::Equal(a, b)));
            return Ok(vec![state]);
        }
        let alike = |pair: &(&Option<Segment>, &Option<Segment>)| pair.0 == pair.1;
        let first = left.iter().zip(&right).take_while(alike).count();
        let (left, right) = (&left[first..], &right[first..]);
        let last = left.iter().rev().zip(right.iter().rev()).take_while(alike).count();
        let mut sides = [&left[..left.len() - last], &right[..right.len() - last]];
        if sides[0].iter().flatten().any(|segment| sides[1].contains(&Some(*segment))) {
            return Err(UNEVEN.into());
        }
        // The newer segment gives way, so that the constants that the reader has seen stay.
        sides.sort_by_key(|side| {
            (
                side.len() != 1 || side[0].is_none(),
                std::cmp::Reverse(side.first().copied().flatten().map(|segment| segment.0)),
            )
        });
        let ways: Vec<(Segment, Vec<Option<Segment>>)> = match sides {
            [&[Some(segment)], other] => vec![(segment, other.to_vec())],
            [&[Some(segment), ..], []] => vec![(segment, Vec::new())],
            [&[Some(segment), ..], [None, ..]] => {
                vec![(segment, Vec::new()), (segment, vec![None, Some(self.new_segment())])]
            }
            [&[Some(newer), ..], &[Some(older), ..]] => vec![
                (newer, vec![Some(older)]),
                (newer, vec![Some(older), None, Some(self.new_segment())]),
                (older, vec![Some(newer), None, Some(self.new_segment())]),
            ],
            _ => Vec::new(),
        };
        state.pending.push(Constraint::Equal(a, b));
        let way = |(segment, pieces): (Segment, Vec<Option<Segment>>)| {
            let mut state = state.clone();
            self.divide(&mut state, segment, &pieces);
            state
        };
        Ok(ways.into_iter().map(way).collect())
    }

    fn contains(&mut self, state: State, list: Term, item: Term) -> Vec<State> {
        let (Some(info), (_, items)) = (self.terms.list_info(list), self.terms.items(list)) else {
            return vec![state];
        };
        let key = self.terms.key(&info, item);
        let own =
            items.iter().position(|&it| info.order == Order::Distinct && self.terms.key(&info, it) == key);
        let way = |at: usize| {
            let mut state = state.clone();
            let Some(segment) = self.terms.segment_of(items[at]) else {
                state.pending.push(Constraint::Equal(item, items[at]));
                return state;
            };
            // The item stays on the stack while its segment is divided, and only its middle copy is kept.
            state.pending.push(Constraint::Equal(item, items[at]));
            let pieces = [Some(self.new_segment()), None, Some(self.new_segment())];
            self.divide(&mut state, segment, &pieces);
            state.pending.pop();
            state.pending.remove(state.pending.len() - 2);
            state
        };
        own.map_or(0..items.len(), |at| at..at + 1).map(way).collect()
    }

    /// False only if what `state` knows cannot be.
    pub fn is_consistent(&mut self, state: &State) -> bool {
        let facts = self.setting.system.facts(state.plain_facts());
        let judgements =
            Vec::from_iter(state.tracked.iter().copied().chain(state.known.iter().map(|it| it.judgement)));
        let has_twice = judgements.into_iter().any(|judgement| {
            self.terms.segment_of(judgement).is_none()
                && matches!(self.terms.flaw(judgement), Some(Flaw::Twice(key, _)) if self.terms.segment_of(key).is_none())
        });
        let terms = &self.terms;
        let is_variable = |key: Term| {
            terms.as_schematic(key).is_some_and(|it| terms.signature().variables & it.sort.bit() != 0)
        };
        let lacks = |list: Term, key: Term| {
            terms.kind(list) == Kind::Empty || Some(list) == self.closed_context && is_variable(key)
        };
        let is_false = |fact: &crate::system::Fact| match (&fact.relation, &fact.parts[..]) {
            (_, parts) if parts.iter().any(|&part| terms.segment_of(part).is_some()) => false,
            (Relation::Unequal, [a, b]) => a == b,
            (Relation::NotOf(sort), [term]) => terms.is_of(*term, *sort),
            (Relation::Lookup, &[list, item]) => {
                let key = if terms.info(item).has_key { terms.arg(item, 0) } else { item };
                lacks(list, key) || facts.has(&Relation::HasKey(false), &[list, key])
            }
            (Relation::HasKey(true), &[list, key]) => {
                lacks(list, key) || facts.has(&Relation::HasKey(false), &[list, key])
            }
            (Relation::Nth, &[list, index, item]) => {
                let places = [facts.place(terms, list, index), terms.only_place(list, item)];
                matches!(places, [Some(a), Some(b)] if a != b )
            }
            (Relation::Free(true), parts) => facts.has(&Relation::Free(false), parts),
            (Relation::Underivable, [judgement]) => {
                state.known.iter().any(|known| known.judgement == *judgement)
            }
            _ => false,
        };
        !has_twice && !facts.all.iter().any(is_false) && facts.is_satisfiable(terms)
    }
}
