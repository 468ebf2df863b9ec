//! Where steps have labels: a sequence of them that only one of two programs can show.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::NodeId;
use crate::search::{Graph, Run};
use crate::term::{Kind, Term, Terms};

/// There may be exponentially many sets of states.
const MAX_PAIRS: usize = 20_000;

pub(super) type Label = Vec<Term>;
type States = BTreeSet<usize>;

struct Edge {
    label: Label,
    /// Its label is a constant, as `tau` is, and so may mean that nothing is seen.
    is_constant: bool,
    step: NodeId,
    target: usize,
}

/// The steps from each state that has been explored.
pub(super) struct Edges(Vec<Vec<Edge>>);

pub(super) enum Sequences {
    Same,
    Unsure,
    /// Only the program on this side shows these labels.
    Only(usize, Vec<Label>),
}

impl Edges {
    /// `None` if steps have no labels. The labels are made in `terms`.
    pub fn of(terms: &mut Terms, run: &mut Run, graph: &Graph) -> Option<Edges> {
        (!run.forest.label_slots(*graph.states.first()?).is_empty()).then_some(())?;
        let mut edge = |(step, target): (NodeId, u32)| {
            let label = Label::from_iter(
                run.forest.label_key(step).into_iter().map(|it| terms.import(&run.forest.terms, it)),
            );
            let is_constant = label
                .iter()
                .all(|&it| matches!(terms.kind(it), Kind::Node | Kind::Empty) && terms.args(it).is_empty());
            Edge { label, is_constant, step, target: target as usize }
        };
        Some(Edges(
            (0..graph.explored).map(|state| graph.labelled_edges(state).map(&mut edge).collect()).collect(),
        ))
    }

    fn from(&self, state: usize) -> &[Edge] {
        self.0.get(state).map_or(&[], Vec::as_slice)
    }

    /// `states`, and with `hides`, all that constant labels lead to.
    fn closure(&self, mut states: States, hides: bool) -> States {
        let mut stack = Vec::from_iter(states.iter().copied().filter(|_| hides));
        while let Some(state) = stack.pop() {
            let silent = self.from(state).iter().filter(|edge| edge.is_constant);
            stack.extend(silent.map(|edge| edge.target).filter(|&target| states.insert(target)));
        }
        states
    }

    /// The fewest steps that show `labels`, with constant ones between them.
    pub fn path(&self, labels: &[Label]) -> Vec<NodeId> {
        let (mut queue, mut before) = (VecDeque::from([(0, 0)]), FxHashMap::default());
        while let Some(here @ (state, done)) = queue.pop_front() {
            if done == labels.len() {
                let back = std::iter::successors(before.get(&here), |(earlier, _)| before.get(earlier));
                return back.map(|&(_, step)| step).collect::<Vec<_>>().into_iter().rev().collect();
            }
            for edge in self.from(state).iter().filter(|edge| edge.is_constant || edge.label == labels[done])
            {
                let next = (edge.target, done + usize::from(!edge.is_constant));
                if next != (0, 0) && !before.contains_key(&next) {
                    before.insert(next, (here, edge.step));
                    queue.push_back(next);
                }
            }
        }
        Vec::new()
    }
}

/// A rule file does not say which labels are silent. So a difference counts only if it is in those that are
/// no constants, and one in the others leaves a doubt.
pub(super) fn compare(sides: [&Edges; 2]) -> Sequences {
    match first_difference(sides, true) {
        Sequences::Same if !matches!(first_difference(sides, false), Sequences::Same) => Sequences::Unsure,
        found => found,
    }
}

/// Breadth first over the sets of states that one sequence leads to on each side.
fn first_difference(sides: [&Edges; 2], hides: bool) -> Sequences {
    let start = sides.map(|edges| edges.closure([0].into(), hides));
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let (mut pairs, mut next, mut is_sure) = (vec![(start, 0, Label::new())], 0, true);
    while let Some((sets, ..)) = pairs.get(next).cloned() {
        let is_known = [0, 1].map(|side| sets[side].iter().all(|&state| state < sides[side].0.len()));
        let mut targets: BTreeMap<&Label, [States; 2]> = BTreeMap::new();
        for side in 0..2 {
            let edges = sets[side].iter().flat_map(|&state| sides[side].from(state));
            for edge in edges.filter(|edge| !(hides && edge.is_constant)) {
                targets.entry(&edge.label).or_default()[side].insert(edge.target);
            }
        }
        for (label, reached) in targets {
            if let Some(lacking) = (0..2).find(|&side| reached[side].is_empty() && is_known[side]) {
                let back =
                    std::iter::successors(Some(next), |&at| Some(pairs[at].1)).take_while(|&at| at > 0);
                let labels =
                    Vec::from_iter([label.clone()].into_iter().chain(back.map(|at| pairs[at].2.clone())));
                return Sequences::Only(1 - lacking, labels.into_iter().rev().collect());
            }
            let reached = [0, 1].map(|side| sides[side].closure(reached[side].clone(), hides));
            if is_known == [true; 2] && seen.len() < MAX_PAIRS && seen.insert(reached.clone()) {
                pairs.push((reached, next, label.clone()));
            }
        }
        is_sure &= is_known == [true; 2] && seen.len() < MAX_PAIRS;
        next += 1;
    }
    if is_sure { Sequences::Same } else { Sequences::Unsure }
}
