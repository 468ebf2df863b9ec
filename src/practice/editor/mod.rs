//! Deriving by hand: a proof, a cursor, and every earlier state.
//!
//! An edit makes new nodes and never changes old ones, and each review solves the unknowns anew.
//! So taking a step away, by deleting or by undoing, also takes back what it had solved.

mod edit;
mod guide;
mod hint;
mod oracle;
mod parts;
mod sequence;
#[cfg(test)]
mod tests;
mod tree;

use std::path::Path;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CancelToken, Proof};
use crate::proof::{By, Forest, NodeId};
use crate::proof::{Comment, Item};
use crate::proof::{Finding, Mistake, Review, Standing, Unknowns};
use crate::syntax::Phrase;
use crate::term::{Ctor, Term};
pub(crate) use guide::Way;
pub(crate) use hint::Hint;
pub(crate) use parts::{Template, pickable};

/// The comment that makes a file open as an exam.
const EXAM: &str = "// Exam: not handed in yet";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Choosing a rule writes its premises, and unification fills in the unknowns.
    Guided,
    /// The student writes each premise and result, and sees a verdict on each step.
    Practice,
    /// As practice, with no verdict or hint until the proof is handed in.
    Exam,
}

impl Mode {
    pub fn word(self) -> &'static str {
        match self {
            Mode::Guided => "guided",
            Mode::Practice => "practice",
            Mode::Exam => "exam",
        }
    }
}

/// A place in a proof: which root, and the premise indices from there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Spot {
    pub root: usize,
    pub path: Vec<usize>,
}

/// Why an edit was not made.
pub(crate) type Refusal = Box<Finding>;

fn refusal(message: impl Into<String>) -> Refusal {
    refusing(Phrase::new(message))
}

fn refusing(message: Phrase) -> Refusal {
    Box::new(Finding::new(None, Mistake::Open, message))
}

/// Each place costs its depth, so not all of a huge tree's are listed.
const MAX_SPOTS: usize = 2_000;

type State = (Vec<Item>, Spot);

pub(crate) struct Editor {
    pub proof: Proof,
    /// Of the proof as it is now. Its nodes are the ones to show.
    pub review: Review,
    pub spot: Spot,
    /// What the first root must be an instance of.
    pub goal: Option<Term>,
    /// The many-step judgement that the roots are to make together.
    pub target: Option<Term>,
    /// The proof passes, and reaches its target if it has one.
    pub is_complete: bool,
    /// From now on, a premise that is missing is a mistake.
    is_handed_in: bool,
    pub hints_used: usize,
    /// Dead ends are told only in hints, since whether there is a derivation is the question.
    pub is_discreet: bool,
    /// The goal is to be derived by itself, even if it is a small step.
    pub is_single: bool,
    /// Counts the changes to the proof.
    pub revision: u64,
    /// Stops its searches. An edit that was stopped changes nothing.
    pub cancel_token: CancelToken,
    mode: Mode,
    past: Vec<State>,
    future: Vec<State>,
    /// Why goals have no derivation, by their form and parts. `None` if that is not known.
    dead_ends: FxHashMap<(Ctor, Vec<Term>), Option<Phrase>>,
    /// The smallest derivation found so far of each judgement, so that following hints always gets further.
    plans: FxHashMap<(Ctor, Vec<Term>), NodeId>,
    /// The last hint, and the revision that it was for.
    hint: Option<(u64, hint::Advice, Hint)>,
}

impl Editor {
    /// Starts on a proof with at least one root, which is taken to be the goal.
    pub fn new(mut proof: Proof, mode: Mode) -> Editor {
        proof.begin_sequence();
        Editor::on_proof(proof, mode)
    }

    fn on_proof(mut proof: Proof, mode: Mode) -> Editor {
        let (target, (is_complete, is_handed_in, plans)) = (proof.named_target(), Default::default());
        proof.unsolved = proof.forest.terms.mark();
        let goal = proof.roots().first().map(|&root| proof.forest.judgement(root));
        let (review, spot, hints_used, revision, cancel_token, past, future, dead_ends, hint) =
            Default::default();
        let mut editor = Editor {
            proof,
            review,
            spot,
            goal,
            target,
            is_complete,
            is_handed_in,
            plans,
            hints_used,
            is_discreet: false,
            is_single: false,
            revision,
            cancel_token,
            mode,
            past,
            future,
            dead_ends,
            hint,
        };
        editor.refresh();
        editor.spot = editor.next_open().unwrap_or_default();
        editor
    }

    /// Goes on with a file. Its roots are the student's own work, so they may be changed.
    pub fn resume(mut proof: Proof, mode: Mode) -> Result<Editor> {
        if proof.roots().is_empty() {
            let error = proof.source.error(0..0, "this file has no derivation to go on with");
            return Err(error.with_help("start one with `derivo build JUDGEMENT -o FILE`").into());
        }
        let is_exam =
            proof.items.extract_if(.., |item| matches!(item, Item::Comment(it) if *it.text == *EXAM)).count()
                > 0;
        Ok(Editor { goal: None, ..Editor::on_proof(proof, if is_exam { Mode::Exam } else { mode }) })
    }

    /// Starts on a judgement of another forest, with unknowns for its outputs.
    pub fn on_goal(from: &Forest, judgement: Term, mode: Mode) -> Editor {
        let mut forest = Forest::new(from.system.clone());
        let goal = crate::proof::imported(&from.terms, &mut forest.terms, judgement);
        let goal = tree::asking(&mut forest, goal);
        let root = forest.add(goal, By::Open, &[]);
        Editor::new(Proof::new(forest, &[root]), mode)
    }

    pub fn forest(&self) -> &Forest {
        &self.proof.forest
    }

    pub fn is_handed_in(&self) -> bool {
        self.is_handed_in
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Ends an exam, and has the proof judged as it stands. With `false`, work on it goes on.
    pub fn set_handed_in(&mut self, is_handed_in: bool) {
        self.revision += u64::from(self.mode == Mode::Exam);
        self.is_handed_in = is_handed_in;
        self.set_mode(if self.mode == Mode::Guided { Mode::Guided } else { Mode::Practice });
    }

    /// What unification has filled in so far stays, as if the student had written it.
    pub fn set_mode(&mut self, mode: Mode) {
        let leaves_guided = self.mode == Mode::Guided && mode != Mode::Guided;
        let filled = leaves_guided.then(|| self.proof.filled_items()).filter(|_| self.has_solved_unknowns());
        self.mode = mode;
        self.hint = None;
        match filled {
            Some(items) => self.commit(items),
            None => self.refresh(),
        }
    }

    fn has_solved_unknowns(&self) -> bool {
        self.forest().terms.mark() != self.proof.unsolved
            && self.proof.tops().iter().any(|&top| self.forest().has_unknown(top))
    }

    /// The node at `spot` as it is shown.
    pub fn shown(&self, spot: &Spot) -> NodeId {
        let root = self.review.roots[spot.root];
        self.forest().at(root, &spot.path).unwrap_or(root)
    }

    /// The node under the cursor as it is shown.
    pub fn node(&self) -> NodeId {
        self.shown(&self.spot)
    }

    /// The node at `spot` with its unknowns as they were written.
    fn written(&self, spot: &Spot) -> NodeId {
        let root = self.proof.roots()[spot.root];
        self.forest().at(root, &spot.path).unwrap_or(root)
    }

    /// What is wrong with a shown node.
    pub fn faults(&self, node: NodeId) -> impl Iterator<Item = &Finding> {
        self.review
            .findings
            .iter()
            .filter(move |finding| finding.node == Some(node) && finding.kind.is_fault())
    }

    fn refresh(&mut self) {
        self.proof.forest.terms.undo(self.proof.unsolved);
        self.proof.name_written_unknowns();
        self.review = self.proof.review(match self.mode {
            Mode::Guided => Unknowns::Solved,
            Mode::Practice | Mode::Exam => Unknowns::Written,
        });
        if self.mode != Mode::Guided && !self.is_handed_in {
            self.review.await_premises();
        }
        self.is_complete = self.review.passes() && self.reaches_target();
    }

    /// What a search that was stopped did not find may be there all the same.
    fn unless_stopped<T>(&self, found: Result<T, Refusal>) -> Result<T, Refusal> {
        self.cancel_token.check().map_err(|stopped| refusal(stopped.to_string())).and(found)
    }

    /// Looks at the proof as it would be with `items`.
    fn trying<T>(&mut self, items: Vec<Item>, look: impl FnOnce(&mut Editor) -> T) -> T {
        let kept = std::mem::replace(&mut self.proof.items, items);
        self.refresh();
        let seen = look(self);
        self.proof.items = kept;
        self.refresh();
        seen
    }

    /// Makes `items` the proof, as one step to undo.
    fn commit(&mut self, items: Vec<Item>) {
        self.past.push((std::mem::replace(&mut self.proof.items, items), self.spot.clone()));
        self.future.clear();
        self.changed();
    }

    fn changed(&mut self) {
        self.revision += 1;
        self.refresh();
        self.spot.root = self.spot.root.min(self.review.roots.len() - 1);
        let (forest, mut node) = (&self.proof.forest, self.review.roots[self.spot.root]);
        let exists = |&&index: &&usize| forest.premises(node).get(index).map(|&next| node = next).is_some();
        let depth = self.spot.path.iter().take_while(exists).count();
        self.spot.path.truncate(depth);
    }

    /// Says whether there was anything to undo.
    pub fn undo(&mut self) -> bool {
        self.past.pop().map(|state| self.restore(state)).map(|left| self.future.push(left)).is_some()
    }

    pub fn redo(&mut self) -> bool {
        self.future.pop().map(|state| self.restore(state)).map(|left| self.past.push(left)).is_some()
    }

    fn restore(&mut self, (items, spot): State) -> State {
        let left = (std::mem::replace(&mut self.proof.items, items), std::mem::replace(&mut self.spot, spot));
        self.changed();
        left
    }

    /// Whether the student has yet to write a term of a shown node.
    pub fn lacks_term(&self, node: NodeId) -> bool {
        let is_theirs = self.mode != Mode::Guided || self.review.count(Standing::Open) == 0;
        self.forest().terms.has_unknown(self.forest().judgement(node)) && is_theirs
    }

    /// Whether the premises of a shown node are written out. Results are worked out from the top down.
    fn is_ready(&self, node: NodeId) -> bool {
        !self.forest().premises(node).iter().any(|&premise| self.lacks_term(premise))
    }

    /// Whether a shown node needs the student. In an exam, that a node is faulty is a secret.
    pub fn needs_work(&self, node: NodeId) -> bool {
        self.review.standing(node) == Standing::Open
            || self.is_seen_faulty(node)
            || self.lacks_premise(node)
            || self.lacks_term(node)
    }

    pub fn is_seen_faulty(&self, node: NodeId) -> bool {
        self.mode != Mode::Exam && self.review.standing(node) == Standing::Faulty
    }

    /// Whether the student has yet to write a premise of a shown node. In an exam, only the rule sheet says so.
    pub fn lacks_premise(&self, node: NodeId) -> bool {
        let is_awaited = |finding: &Finding| finding.node == Some(node) && finding.kind == Mistake::Open;
        match self.mode {
            Mode::Exam => self.premises_left(node).is_some_and(|(least, _)| least > 0),
            _ => {
                self.review.standing(node) == Standing::Waiting && self.review.findings.iter().any(is_awaited)
            }
        }
    }

    /// The places of the shown nodes that pass `test`, in the order of the outline, one for each node.
    fn spots(&self, test: impl Fn(NodeId) -> bool, most: usize) -> Vec<Spot> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for (root, &top) in self.review.roots.iter().enumerate() {
            let (mut stack, mut path) = (vec![(top, 0, 0)], Vec::new());
            while let Some((node, depth, index)) = stack.pop().filter(|_| found.len() < most) {
                path.truncate(depth.max(1) - 1);
                path.extend((depth > 0).then_some(index));
                if seen.insert(node) {
                    found.extend(test(node).then(|| Spot { root, path: path.clone() }));
                    let premises = self.forest().premises(node).iter().enumerate().rev();
                    stack.extend(premises.map(|(index, &premise)| (premise, depth + 1, index)));
                }
            }
        }
        found
    }

    /// The nearest place after the cursor, or before it, whose node passes `test`. It wraps round.
    pub fn seek(&self, forward: bool, test: impl Fn(NodeId) -> bool) -> Option<Spot> {
        let spots = self.spots(test, MAX_SPOTS);
        let order = |spot: &&Spot| (spot.root, &spot.path).cmp(&(self.spot.root, &self.spot.path));
        match forward {
            true => spots.iter().find(|spot| order(spot).is_gt()).or(spots.first()).cloned(),
            false => spots.iter().rfind(|spot| order(spot).is_lt()).or(spots.last()).cloned(),
        }
    }

    /// The next open goal, or failing that, a node that needs other work.
    fn next_open(&self) -> Option<Spot> {
        let open = self.seek(true, |node| self.review.standing(node) == Standing::Open);

        open.or_else(|| self.seek(true, |node| self.needs_work(node) && self.is_ready(node)))
    }

    /// The next node that needs work in the order of writing by hand: up through a premise, and down for its result.
    fn next_by_hand(&self, may_stay: bool) -> Option<Spot> {
        let order = |spot: &Spot| (spot.root, [&spot.path[..], &[usize::MAX]].concat());
        let mut spots = self.spots(|node| self.needs_work(node), MAX_SPOTS);
        spots.retain(|spot| may_stay || *spot != self.spot);
        spots.sort_by_cached_key(order);
        let here = (self.spot.root, self.spot.path.clone());
        spots.iter().find(|spot| order(spot) >= here).or(spots.first()).cloned()
    }

    /// Goes on to what is next, unless the step under the cursor is seen to be wrong.
    pub fn advance(&mut self) {
        self.advance_from(true);
    }

    /// As [`Editor::advance`]. Unless `may_stay`, what the node under the cursor lacks is left for later.
    pub fn advance_from(&mut self, may_stay: bool) {
        if !self.is_seen_faulty(self.node()) {
            let next = if self.mode == Mode::Guided { self.next_open() } else { self.next_by_hand(may_stay) };
            self.spot = next.unwrap_or(Spot { root: self.spot.root, path: Vec::new() });
        }
    }

    /// The text to save as `file`. A finished proof has its unknowns filled in; any other keeps them,
    /// so that a step can still be taken back after it is reopened.
    pub fn text(&mut self, file: Option<&Path>) -> Result<String> {
        let mut items =
            if self.review.passes() { self.proof.filled_items() } else { self.proof.items.clone() };
        if self.mode == Mode::Exam {
            let after_header = items.iter().rposition(Item::is_header).map_or(0, |at| at + 1);
            items.insert(after_header, Item::Comment(Comment { text: EXAM.into(), trailing: false }));
        }
        let kept = std::mem::replace(&mut self.proof.items, items);
        let text = self.proof.text_for(file);
        self.proof.items = kept;
        text
    }
}
