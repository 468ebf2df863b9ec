//! Running rules from a conclusion whose program is unknown: each rule that is picked says a little more
//! of the program. Types stay unknown for as long as they can, so a variable usually fits where it is tried.
//!
//! A rule that fails gives way to another, but a premise that succeeded is never tried again in another way.
//! Recursion is bounded by [`MAX_DEPTH`], and the whole attempt by its fuel.

mod premises;
mod weight;

use super::Sampling;
use super::effort::Effort;
use super::grammar::Filler;
use super::rules::is_searched;
use crate::proof::Forest;
use crate::search::Found;
use crate::search::Search;
use crate::system::{Choices, Matcher, Premise, Rule, Truth};
use crate::term::{Ctor, Fit, Kind, Order, Shape, Term, Terms};
use premises::{lookup, node_patterns};

const MAX_DEPTH: usize = 40;
/// How many rules may fit a goal and then fail, before the goal fails.
const MAX_FAILURES: usize = 3;
/// How often values are guessed for a side condition.
const GUESSES: usize = 8;

pub(super) struct Backwards<'a, 'b> {
    forest: &'a mut Forest,
    search: &'a mut Search,
    filler: &'a mut Filler<'b>,
    /// Only rules that search has are used, so that it can find the derivation again.
    pub is_for_search: bool,
    /// The rules applied so far.
    nodes: usize,
    fuel: usize,
    depth: usize,
}

/// One use of a rule.
struct Attempt<'r> {
    rule: &'r Rule,
    bindings: Vec<Term>,
    later: Vec<(Term, Term)>,
    inputs: Vec<Term>,
}

impl Attempt<'_> {
    fn with<T>(&mut self, terms: &mut Terms, act: impl FnOnce(&mut Matcher) -> T) -> T {
        let (choices, bindings, later) = (&mut Choices::default(), &mut self.bindings[..], &mut self.later);
        act(&mut Matcher::new(terms, &self.rule.metas, bindings, choices, later))
    }

    fn build(&mut self, terms: &mut Terms, pattern: Term) -> Term {
        self.with(terms, |matcher| matcher.build(pattern))
    }
}

impl<'a, 'b> Backwards<'a, 'b> {
    pub fn new(forest: &'a mut Forest, search: &'a mut Search, filler: &'a mut Filler<'b>) -> Self {
        Backwards { forest, search, filler, is_for_search: false, nodes: 0, fuel: 0, depth: 0 }
    }

    /// Solves the unknowns of `goal` so that it has a derivation of about `size` nodes.
    pub fn attempt(&mut self, goal: Term, size: usize, effort: &mut Effort) -> Option<()> {
        let fuel = effort.fuel(size);
        self.fuel = fuel;
        let done = self.run(goal, size);
        effort.note_backwards(fuel - self.fuel, done.is_some());
        done
    }

    fn run(&mut self, goal: Term, size: usize) -> Option<()> {
        let system = self.forest.system.clone();
        let goal = self.forest.terms.resolve(goal);
        let judgement = system.judgement_of(self.forest.terms.head(goal))?;
        let (form, terms) = (&system.judgements[judgement], &self.forest.terms);
        if form.inputs.iter().all(|&slot| terms.is_ground(terms.arg(goal, slot))) {
            let node = self.search.guess(self.forest, goal)?;
            self.nodes += if form.side { 0 } else { self.forest.size(node) };
            return Some(());
        }
        if self.depth == MAX_DEPTH {
            return None;
        }
        // Where errors are derived, the rules that say so are no way to a well-typed program.
        let rules = system.sheet(judgement).filter(|&id| !self.is_for_search || is_searched(&system, id));
        let rules = rules.map(|id| system.rule(id)).filter(|rule| rule.explains.is_none());
        let weighted = |rule| (weight::weight(&system, terms, self.filler.style, rule, goal, size), rule);
        let mut options = rules.map(weighted).collect();
        let (mark, nodes, mut failures) = (self.forest.terms.mark(), self.nodes, 0);
        while let Some(rule) = self.filler.random.draw(&mut options).filter(|_| failures < MAX_FAILURES) {
            self.fuel = self.fuel.checked_sub(1)?;
            if let Some(mut attempt) = self.open(rule, goal) {
                let fuel = self.fuel;
                self.nodes += usize::from(!form.side);
                self.depth += 1;
                let done = self.premises(&mut attempt, size);
                self.depth -= 1;
                if done.is_some() {
                    return done;
                }
                failures += usize::from(self.fuel < fuel);
            }
            self.forest.terms.undo(mark);
            self.nodes = nodes;
        }
        None
    }

    /// Matches the conclusion of `rule` with `goal`.
    fn open<'r>(&mut self, rule: &'r Rule, goal: Term) -> Option<Attempt<'r>> {
        let (form, terms) = (self.forest.form(goal).clone(), &mut self.forest.terms);
        let inputs = form.inputs.iter().map(|&slot| terms.arg(goal, slot)).collect();
        let mut attempt = Attempt { rule, bindings: rule.metas.unbound(), later: Vec::new(), inputs };
        let mut slots: Vec<usize> = (0..terms.args(goal).len()).collect();
        slots.sort_by_key(|&slot| slot == form.subject);
        let fit = |terms: &mut Terms, attempt: &mut Attempt, slot: usize| {
            let (pattern, term) = (terms.arg(rule.conclusion, slot), terms.arg(goal, slot));
            attempt.with(terms, |matcher| matcher.matches(pattern, term).is_ok())
        };
        if rule.metas.sequences != 0 {
            // The parts of the goal that already say how long the sequences are go first.
            for &slot in &slots {
                let (mark, before) = (terms.mark(), attempt.bindings.clone());
                fit(terms, &mut attempt, slot).then_some(())?;
                if !std::mem::take(&mut attempt.later).is_empty() {
                    terms.undo(mark);
                    attempt.bindings = before;
                }
            }
            self.choose_sequences(&mut attempt);
        }
        slots.iter().all(|&slot| fit(&mut self.forest.terms, &mut attempt, slot)).then_some(attempt)
    }

    fn choose_sequences(&mut self, attempt: &mut Attempt) {
        let (metas, terms) = (&attempt.rule.metas, &mut self.forest.terms);
        let slots = || (0..metas.all.len()).filter(|slot| metas.sequences >> slot & 1 != 0);
        let known = slots().map(|slot| attempt.bindings[slot]).find(|&bound| bound != Term::UNBOUND);
        let count = known
            .map_or_else(|| [1, 2, 2, 2, 3][self.filler.random.below(5)], |items| terms.args(items).len());
        let mut names = Vec::new();
        for slot in slots() {
            let Some(meta) = terms.as_meta(metas.all[slot]).cloned() else { continue };
            if attempt.bindings[slot] != Term::UNBOUND {
                continue;
            }
            let mut items = Vec::new();
            for _ in 0..count {
                items.push(match terms.signature().sort(meta.sort).shape {
                    Shape::Name(ctor) => {
                        names.push(self.filler.name(terms, ctor, &meta.name, &names));
                        names[names.len() - 1]
                    }
                    _ => terms.unknown(meta.sort, None),
                });
            }
            attempt.bindings[slot] = terms.node(Ctor::SEQUENCE, &items);
        }
    }

    /// Gives a name to each binder and each new key, so that the premises have contexts to look in.
    fn name_binders(&mut self, attempt: &mut Attempt) {
        let (system, terms) = (self.forest.system.clone(), &mut self.forest.terms);
        let patterns: Vec<Term> =
            std::iter::once(attempt.rule.conclusion).chain(node_patterns(&system, attempt.rule)).collect();
        let looked_up: Vec<Term> =
            attempt.rule.premises.iter().filter_map(lookup).map(|(_, item)| item).collect();
        let looked_up = terms.metas_in(&looked_up);
        let mut own = Vec::new();
        for part in terms.subterms(&patterns, |part| terms.has_meta(part)) {
            for (slot, pattern) in terms.args(part).to_vec().into_iter().enumerate() {
                let Some(meta) = terms.as_meta(pattern).cloned() else { continue };
                let Shape::Name(ctor) = terms.signature().sort(meta.sort).shape else { continue };
                if terms.info(part).inert >> slot & 1 == 0 || looked_up.contains(&pattern) {
                    continue;
                }
                let name = attempt.build(terms, pattern);
                if terms.kind(name) == Kind::Unknown {
                    let mut taken = own.clone();
                    if !self.filler.may_shadow() {
                        taken.extend(terms.subterms(&attempt.inputs, |_| true));
                    }
                    own.push(self.filler.name(terms, ctor, &meta.name, &taken));
                    terms.unify(name, own[own.len() - 1]);
                }
            }
        }
    }

    fn premises(&mut self, attempt: &mut Attempt, size: usize) -> Option<()> {
        let (system, rule) = (self.forest.system.clone(), attempt.rule);
        self.name_binders(attempt);
        // A lookup decides what the other premises have to give, so it goes first if it can.
        let mut left = Vec::new();
        for premise in &rule.premises {
            match lookup(premise).filter(|&(list, _)| self.can_look_in(attempt, list)) {
                Some((list, item)) => self.look_up(attempt, list, item)?,
                None => left.push(premise),
            }
        }
        let end = self.nodes + size.saturating_sub(1);
        let (mut branches, mut waiting) = (node_patterns(&system, rule).count(), Vec::new());
        for premise in left {
            match *premise {
                Premise::Derive { pattern, repeated, .. } => {
                    let goals = self.goals(attempt, pattern, repeated)?;
                    let is_node = premise.is_node(&system);
                    branches = branches + if is_node { goals.len() } else { 0 } - usize::from(is_node);
                    for goal in goals {
                        let mut share = 1;
                        if is_node {
                            share = self.filler.random.share(end.saturating_sub(self.nodes), branches);
                            branches -= 1;
                        }
                        self.run(goal, share)?;
                    }
                }
                _ => match lookup(premise) {
                    Some((list, item)) => self.look_up(attempt, list, item)?,
                    None if self.holds(attempt, premise)? => {}
                    None => waiting.push(premise),
                },
            }
        }
        waiting.into_iter().try_for_each(|premise| self.guess(attempt, premise))?;
        std::mem::take(&mut attempt.later).into_iter().try_for_each(|pair| self.equate(attempt, pair))
    }

    fn goals(&mut self, attempt: &mut Attempt, pattern: Term, repeated: bool) -> Option<Vec<Term>> {
        attempt.with(&mut self.forest.terms, |matcher| {
            if !repeated {
                return Some(vec![matcher.build(pattern)]);
            }
            let (mut repetition, mut goals) = (matcher.repeat(pattern, None)?, Vec::new());
            while matcher.enter(&repetition) {
                goals.push(matcher.build(pattern));
                matcher.leave(&mut repetition);
            }
            Some(goals)
        })
    }

    /// Whether `list` is known, or is one that may be made up, as the fields of a record are.
    fn can_look_in(&mut self, attempt: &mut Attempt, list: Term) -> bool {
        let terms = &mut self.forest.terms;
        let list = attempt.build(terms, list);
        if terms.kind(list) != Kind::Unknown {
            return true;
        }
        let info = terms.signature().list(terms.unknown_sort(list));
        info.is_some_and(|info| info.order != Order::Scope) && self.filler.random.chance(70)
    }

    /// Makes `item` one of those in `list`.
    fn look_up(&mut self, attempt: &mut Attempt, list: Term, item: Term) -> Option<()> {
        let terms = &mut self.forest.terms;
        let (list, item) = (attempt.build(terms, list), attempt.build(terms, item));
        if terms.kind(list) == Kind::Unknown {
            let made = self.filler.term(terms, terms.unknown_sort(list), 2)?;
            let (info, (empty, mut items)) = (terms.list_info(made)?, terms.items(made));
            let at = self.filler.random.below(items.len());
            terms.unify(terms.key(&info, item), terms.key(&info, items[at]));
            items[at] = terms.resolve(item);
            let made = terms.extend(&info, empty, items);
            return (terms.unify(list, made) == Fit::Yes).then_some(());
        }
        let mut items = terms.visible(&terms.list_info(list)?, terms.items(list).1);
        self.filler.random.shuffle(&mut items);
        let mark = terms.mark();
        let fits = |&other: &Term| {
            terms.undo(mark);
            terms.unify(item, other) == Fit::Yes
        };
        items.iter().any(fits).then_some(())
    }

    /// `None` if a side condition fails, and otherwise whether it holds already.
    fn holds(&mut self, attempt: &mut Attempt, premise: &Premise) -> Option<bool> {
        let terms = &mut self.forest.terms;
        match premise {
            Premise::Condition(condition) => {
                let inputs = attempt.inputs.clone();
                match attempt.with(terms, |matcher| matcher.decide(&condition.test, &inputs)) {
                    Truth::Holds => Some(true),
                    Truth::Waits => Some(false),
                    Truth::Fails(_) | Truth::TooLarge => None,
                }
            }
            Premise::Not { pattern, .. } | Premise::Derive { pattern, .. } => {
                let (goal, mark) = (attempt.build(terms, *pattern), terms.mark());
                let (inputs, terms) = (&self.forest.form(goal).inputs, &self.forest.terms);
                if inputs.iter().any(|&slot| terms.has_unknown(terms.arg(goal, slot))) {
                    return Some(false);
                }
                let found = self.search.find(self.forest, goal).ok()?;
                self.forest.terms.undo(mark);
                (found == Found::Refuted).then_some(true)
            }
        }
    }

    /// Tries values for the unknowns that a side condition waits for.
    fn guess(&mut self, attempt: &mut Attempt, premise: &Premise) -> Option<()> {
        if self.holds(attempt, premise)? {
            return Some(());
        }
        let (mark, bindings) = (self.forest.terms.mark(), attempt.bindings.clone());
        let patterns: Vec<Term> = premise.phrase(&self.forest.system)?.terms().collect();
        for _ in 0..GUESSES {
            // Results are written first, so going from the right leaves them to be computed.
            for &meta in self.forest.terms.metas_in(&patterns).iter().rev() {
                let terms = &mut self.forest.terms;
                let value = attempt.with(terms, |matcher| matcher.show(meta));
                self.filler.ground(terms, &[value])?;
                match self.holds(attempt, premise) {
                    Some(true) => return Some(()),
                    Some(false) => {}
                    None => break,
                }
            }
            self.forest.terms.undo(mark);
            attempt.bindings.clone_from(&bindings);
        }
        None
    }

    /// Makes two terms equal that could not be compared earlier, as a substitution cannot.
    fn equate(&mut self, attempt: &mut Attempt, (expected, found): (Term, Term)) -> Option<()> {
        let terms = &mut self.forest.terms;
        let pair = [attempt.build(terms, expected), found];
        for side in pair {
            let [expected, found] = pair.map(|term| terms.resolve(term));
            match terms.unify(expected, found) {
                Fit::Yes => return Some(()),
                Fit::No(..) => return None,
                Fit::Later => self.filler.ground(terms, &[side])?,
            }
        }
        (terms.unify(pair[0], pair[1]) == Fit::Yes).then_some(())
    }
}
