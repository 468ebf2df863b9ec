//! Preservation: each configuration has the type of the one before it, or is related to it as the view says.

use super::check::{Counterexample, Exhibit, exhibit, sentence};
use super::explore::Exploration;
use crate::proof::Forest;
use crate::search::{Budget, Derived, Found, Search};
use crate::syntax::Phrase;
use crate::system::{Premise, View, ViewName};
use crate::term::{Ctor, Kind, Term, Terms};
use crate::theory::generate::typing::{self, Setting};
use crate::theory::generate::{opened, replaced, small_budget, view_named};

/// What does not hold after a step.
enum Violation {
    Typing,
    /// A `preserves` line, as it reads there.
    Line(String),
}

/// The typing goals and the configurations before a step and after it.
struct Step {
    typings: [Term; 2],
    configurations: [Term; 2],
}

impl Exploration<'_> {
    fn typing_goal(&mut self, state: usize) -> Option<Term> {
        let (program, store) = self.parts(state);
        let forest = &mut self.run.forest;
        let Some(goal) = self.assignment else {
            return typing::goal(forest, &mut self.run.search, program, store);
        };
        let (goal, slot) = (opened(forest, goal), forest.form(goal).subject);
        Some(replaced(&mut forest.terms, goal, &[slot], program))
    }

    /// The typing goal of `state` with open outputs, where `before` types the state that led to it.
    fn goal_after(&mut self, view: Option<&View>, before: Term, state: usize) -> Option<Term> {
        let Some(slot) = view.and_then(|view| view.grows) else { return self.typing_goal(state) };
        let (program, configuration) = (self.parts(state).0, self.states[state].configuration);
        let forest = &mut self.run.forest;
        let (goal, subject) = (opened(forest, before), forest.form(before).subject);
        let mut args = forest.terms.args(goal).to_vec();
        (args[subject], args[slot]) = (program, grown(forest, args[slot], configuration)?);
        Some(forest.terms.unshared(forest.terms.head(goal), &args))
    }

    pub(super) fn preservation(&mut self) -> Option<Option<Counterexample>> {
        // Typing has a budget of its own, whatever the steps have spent.
        self.run.search = Search::new(Budget { applications: 40_000, ..small_budget() });
        let system = self.run.forest.system.clone();
        let view = view_named(&system, ViewName::Type).filter(|_| self.assignment.is_none());
        let start = self.typing_goal(0)?;
        let Derived::Proof(_) = self.run.search.derive(&mut self.run.forest, start).ok()? else {
            return None;
        };
        let (start, form) = (self.run.forest.terms.resolve(start), self.run.forest.form(start).clone());
        let (mark, mut typings) = (self.run.forest.terms.mark(), vec![start]);
        for state in 1..self.states.len() {
            self.run.forest.terms.undo(mark);
            let earlier = self.states[state].from?.0;
            let before = typings[earlier];
            let open = self.goal_after(view, before, state)?;
            let terms = &mut self.run.forest.terms;
            let mut args = terms.args(open).to_vec();
            for &slot in form.outputs.iter().filter(|&&slot| !view.is_some_and(|view| view.may_change(slot)))
            {
                args[slot] = terms.arg(start, slot);
            }
            let goal = terms.unshared(form.ctor, &args);
            let configurations = [earlier, state].map(|state| self.states[state].configuration);
            match self.violation(view, &Step { typings: [before, goal], configurations })? {
                None => typings.push(self.run.forest.terms.resolve(goal)),
                Some(violation) => return self.not_preserved(violation, [start, open], state).map(Some),
            }
        }
        Some(None)
    }

    /// What fails of `step`. The types of new locations are taken from the store, or else from the term.
    fn violation(&mut self, view: Option<&View>, step: &Step) -> Option<Option<Violation>> {
        let mark = self.run.forest.terms.mark();
        let Some(violation) = self.violation_in_order(view, step, true)? else { return Some(None) };
        self.run.forest.terms.undo(mark);
        let has_choice = view.is_some_and(|view| view.grows.is_some());
        Some((!has_choice || self.violation_in_order(view, step, false)?.is_some()).then_some(violation))
    }

    fn violation_in_order(
        &mut self,
        view: Option<&View>,
        step: &Step,
        is_store_first: bool,
    ) -> Option<Option<Violation>> {
        let (forest, search, goal) = (&mut self.run.forest, &mut self.run.search, step.typings[1]);
        let system = forest.system.clone();
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for line in view.iter().flat_map(|view| &view.preserves) {
            let outputs = &forest.form(goal).outputs;
            let needs_type = outputs
                .iter()
                .any(|&slot| line.parts.iter().any(|part| part.is_after && part.slot == Some(slot)));
            if is_store_first && !needs_type { early.push(line) } else { late.push(line) }
        }
        for line in early.into_iter().map(Some).chain([None]).chain(late.into_iter().map(Some)) {
            let Some((line, view)) = line.zip(view) else {
                match search.find(forest, goal).ok()? {
                    Found::Derived(root) => self.typed.push(root),
                    Found::Refuted => return Some(Some(Violation::Typing)),
                    Found::Undecided(_) => return None,
                }
                continue;
            };
            let mut setting = Setting::new(view);
            for part in &line.parts {
                let (terms, side) = (&mut forest.terms, usize::from(part.is_after));
                let value = match part.slot {
                    Some(slot) => terms.arg(step.typings[side], slot),
                    None => list_like(terms, part.meta, step.configurations[side])?,
                };
                let value = terms.resolve(value);
                setting.give(terms, part.meta, value)?;
            }
            let (holds, phrase) = match line.premise {
                Premise::Condition(ref condition) => {
                    (setting.decide(&mut forest.terms, condition)?, condition.phrase.clone())
                }
                Premise::Derive { pattern, .. } | Premise::Not { pattern, .. } => {
                    let (goal, is_wanted) =
                        (setting.goal(forest, pattern), line.premise.judgement().is_some());
                    let found =
                        search.find(forest, goal).ok().filter(|it| !matches!(it, Found::Undecided(_)))?;
                    self.typed.extend(found.node().filter(|_| line.premise.is_node(&system)));
                    let phrase = Phrase::new(if is_wanted { "" } else { "not " });
                    (found.node().is_some() == is_wanted, phrase.term(forest.terms.resolve(goal)))
                }
            };
            if !holds {
                return Some(Some(Violation::Line(sentence(forest, &phrase))));
            }
        }
        Some(None)
    }

    /// `start` types the program, and `open` asks for the type of `state`.
    fn not_preserved(
        &mut self,
        violation: Violation,
        [start, open]: [Term; 2],
        state: usize,
    ) -> Option<Counterexample> {
        let (forest, search) = (&mut self.run.forest, &mut self.run.search);
        let result = |forest: &mut Forest, goal: Term| {
            let slot = forest.form(goal).outputs.first().copied();
            let output = slot.map(|slot| forest.terms.resolve(forest.terms.arg(goal, slot)));
            output.map_or("a type".into(), |output| sentence(forest, &Phrase::new("type ").quoted(output)))
        };
        let before = result(forest, start);
        let (after, root) = match search.derive(forest, open).ok()? {
            Derived::Proof(root) => (result(forest, open), root),
            Derived::Failure(root, _) => ("no type".into(), root),
            Derived::Undecided(..) => return None,
        };
        let more: Vec<Exhibit> = vec![exhibit("The type afterwards", forest, root)];
        let ending = match violation {
            Violation::Typing => format!("which has {after}"),
            Violation::Line(line) => format!("where `{line}` does not hold"),
        };
        let reason = format!("the program has {before}, but it steps to {}, {ending}", self.quoted(state));
        let later = self.states[state].from.and_then(|(earlier, _)| self.as_program(earlier));
        Some(Counterexample { later, ..self.evidence(reason, true, state, more) })
    }
}

/// The part of `configuration` that has the sort of the metavariable `meta`.
fn list_like(terms: &Terms, meta: Term, configuration: Term) -> Option<Term> {
    let sort = terms.as_meta(meta)?.sort;
    let parts = terms.args(configuration).iter().zip(&terms.info(configuration).slots);
    parts.filter(|&(&part, &own)| own == sort && part != Term::ABSENT).map(|(&part, _)| part).next()
}

/// The store typing `typing`, with an entry of unknown type for each key of a store that it lacks.
fn grown(forest: &mut Forest, mut typing: Term, configuration: Term) -> Option<Term> {
    let (inputs, terms) = (forest.form(configuration).inputs.clone(), &mut forest.terms);
    let (signature, list) = (terms.signature().clone(), terms.list_info(typing)?);
    for slot in inputs {
        let store = terms.arg(configuration, slot);
        let Some(info) = terms.list_info(store).filter(|info| info.keyed) else { continue };
        for cell in terms.items(store).1 {
            let key = terms.key(&info, cell);
            let takes_key = |&ctor: &Ctor| {
                let entry = signature.ctor(ctor);
                entry.kind == Kind::Node
                    && entry.sort == list.item
                    && entry.slots.first().is_some_and(|&sort| terms.is_of(key, sort))
            };
            let entry = (0..signature.ctors.len() as u16).map(Ctor).find(takes_key);
            let Some(entry) = entry.filter(|_| terms.item_with(typing, key) == Some(None)) else { continue };
            let mut args = vec![key];
            args.extend(signature.ctor(entry).slots[1..].iter().map(|&sort| terms.unknown(sort, None)));
            let item = terms.node(entry, &args);
            typing = terms.push(&list, typing, item);
        }
    }
    Some(typing)
}
