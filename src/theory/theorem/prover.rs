//! The arena of one case, and the making and naming of its constants.

use super::argument::{Argument, Branch};
use super::setting::Setting;
use super::state::{Change, Replacement, State};
use crate::syntax::Phrase;
use crate::system::RuleId;
use crate::term::{Ctor, Kind, ListInfo, Schematic, Segment, Shape, Sort, SortSet, Term, Terms};

/// What the method cannot handle, as the end of a sentence that starts "The method cannot go on, as".
pub(super) type Obstacle = String;
pub(super) type Outcome<T> = Result<T, Obstacle>;

/// A case has at most this many branches, and splits within splits to this depth.
const MAX_BRANCHES: usize = 400;
const MAX_DEPTH: usize = 12;
const BY_CASES: &str = "a subset of lists is defined by cases";

pub(super) struct Prover<'a> {
    pub setting: &'a Setting,
    pub terms: Terms,
    /// The context of a closed term, if that has locations and so is a constant.
    pub closed_context: Option<Term>,
    /// The state of each leaf that is open, from which a program that goes wrong may be made.
    pub open: Vec<State>,
    segments: u32,
    branches: usize,
    depth: usize,
}

/// `e1'` as `e` and `1'`.
pub(super) fn stem_and_suffix(name: &str) -> (&str, &str) {
    name.split_at(name.trim_end_matches(|c: char| c.is_numeric() || c == '\'' || c == '′').len())
}

impl<'a> Prover<'a> {
    pub fn new(setting: &'a Setting) -> Self {
        let terms = setting.system.terms.clone();
        Prover { setting, terms, closed_context: None, open: Vec::new(), segments: 0, branches: 0, depth: 0 }
    }

    pub fn new_segment(&mut self) -> Segment {
        self.segments += 1;
        Segment(self.segments)
    }

    pub fn constant(&mut self, name: &str, sort: Sort, segment: Option<Segment>) -> Term {
        self.terms.schematic(Schematic { name: name.into(), sort, segment })
    }

    /// What a constant is called, and its sort.
    pub fn described(&self, constant: Term) -> Schematic {
        let unnamed = || Schematic { name: "".into(), sort: Sort::NONE, segment: None };
        self.terms.as_schematic(constant).cloned().unwrap_or_else(unnamed)
    }

    /// The constructs of `sort`, each with the sorts of its parts.
    pub fn forms(&self, sort: Sort) -> Vec<(Ctor, Vec<Sort>)> {
        let ctors = self.terms.signature().ctors.iter().enumerate();
        let real =
            ctors.filter(|(_, it)| it.sorts != SortSet::MAX && !matches!(it.kind, Kind::Substitution { .. }));
        real.flat_map(|(index, info)| {
            let whole = (info.sorts & sort.bit() != 0).then(|| vec![info.slots.clone()]);
            let some =
                info.subsorts.iter().filter(|(sorts, _)| sorts & sort.bit() != 0).map(|it| it.1.clone());
            whole.unwrap_or_else(|| some.collect()).into_iter().map(move |slots| (Ctor(index as u16), slots))
        })
        .collect()
    }

    /// The most general term of one of the [`Prover::forms`].
    pub fn any_of_form(
        &mut self,
        (ctor, slots): &(Ctor, Vec<Sort>),
        suffix: &str,
        segment: Option<Segment>,
    ) -> Outcome<Term> {
        let signature = self.terms.signature().clone();
        let is_own = |&sort: &Sort| match signature.sort(sort).shape {
            Shape::Integer => *ctor == Ctor::INTEGER,
            Shape::Name(own) => own == *ctor,
            _ => false,
        };
        if let Some(sort) = signature.all_sorts().find(is_own) {
            return self.any_of(sort, suffix, segment);
        }
        let args =
            slots.iter().map(|&slot| self.any_of(slot, suffix, segment)).collect::<Outcome<Vec<Term>>>()?;
        Ok(self.terms.node(*ctor, &args))
    }

    /// The most general term of `sort`. A list whose order counts is a segment. Recursion follows a subset's pattern.
    pub fn any_of(&mut self, sort: Sort, suffix: &str, segment: Option<Segment>) -> Outcome<Term> {
        let signature = self.terms.signature().clone();
        let forms = self.forms(sort);
        let ordered = signature.list(sort).filter(|list| !list.order.is_loose() && segment.is_none());
        match (ordered, signature.sort(sort).names.first(), &forms[..]) {
            (Some(list), _, [a, b]) if [a, b].iter().any(|it| it.0 == list.empty) => {
                let entry = [a, b].into_iter().find(|(ctor, slots)| *ctor == list.entry && slots[0] == sort);
                self.any_list(&list, entry.ok_or(BY_CASES)?.1[1], suffix)
            }
            (None, Some(name), _) => Ok(self.constant(&format!("{name}{suffix}"), sort, segment)),
            (_, _, [only]) => self.any_of_form(only, suffix, segment),
            _ => Err(BY_CASES.into()),
        }
    }

    fn any_list(&mut self, list: &ListInfo, item: Sort, suffix: &str) -> Outcome<Term> {
        let segment = self.new_segment();
        let (empty, item) = (self.terms.node(list.empty, &[]), self.any_of(item, suffix, Some(segment))?);
        match self.terms.segment_of(item) {
            Some(_) => Ok(self.terms.push(list, empty, item)),
            None => Err("the items of a list cannot be told apart".into()),
        }
    }

    /// Gives each new constant a name that the branch has not used. One that replaces `e1` is numbered 1 too.
    pub fn named(&mut self, mut state: State, before: &State) -> State {
        let (old, mut renamed) = (self.terms.schematics_in(&before.terms()), Replacement::default());
        let mut constants = self.terms.schematics_in(&state.terms());
        // The constants of a segment that was divided are gone, and their names are free.
        for &gone in old.iter().filter(|&&it| self.terms.segment_of(it).is_some() && !constants.contains(&it))
        {
            state.names.remove(&self.described(gone).name);
        }
        constants.retain(|constant| !old.contains(constant));
        // Those that need no other name keep theirs, so they come first.
        constants.sort_by_key(|&it| {
            (state.names.contains(&self.described(it).name), self.terms.segment_of(it).is_some())
        });
        for constant in constants {
            let Schematic { name, sort, segment } = self.described(constant);
            let (stem, suffix) = stem_and_suffix(&name);
            let replaced = state.watched.iter().find(|[_, now]| *now == constant && suffix.is_empty());
            let wanted = replaced.map_or(name.to_string(), |&[old, _]| {
                format!("{stem}{}", stem_and_suffix(&self.described(old).name).1)
            });
            let primed = (segment.is_none() && suffix.is_empty()).then(|| format!("{wanted}'"));
            let mut names =
                [wanted].into_iter().chain(primed).chain((1..).map(|number| format!("{stem}{number}")));
            let free = names.find(|name| !state.names.contains(name.as_str())).unwrap_or_default();
            if *free != *name {
                renamed.insert(constant, self.constant(&free, sort, segment));
            }
            state.names.insert(free.into());
        }
        state.apply(&mut self.terms, &Change::Replace(renamed));
        state
    }

    /// The branches in which `before` has become each of `states`, and what `argue` makes of them.
    pub fn branches(
        &mut self,
        before: &State,
        states: Vec<(Option<RuleId>, State)>,
        argue: &mut dyn FnMut(&mut Self, &State) -> Argument,
    ) -> Vec<Branch> {
        let mut branches = Vec::new();
        for (rule, state) in states {
            let state = self.named(state, before);
            let equations = Vec::from_iter(state.watched.iter().copied().filter(|[old, now]| old != now));
            let judgements =
                state.known.iter().filter(|it| it.is_new).map(|it| Phrase::default().quoted(it.judgement));
            let facts = state
                .facts
                .iter()
                .filter(|it| it.1)
                .map(|it| Phrase::new("`").then(it.0.phrase.clone()).text("`"));
            let gives = judgements.chain(facts).collect();
            (self.branches, self.depth) = (self.branches + 1, self.depth + 1);
            let then = match self.branches > MAX_BRANCHES || self.depth > MAX_DEPTH {
                true => self.blocked(&state, "the case has too many branches".into()),
                false => argue(self, &state),
            };
            self.depth -= 1;
            branches.push(Branch { rule, about: state.tracked, equations, gives, then });
        }
        branches
    }

    /// The leaf of a branch that the method cannot finish.
    pub fn blocked(&mut self, state: &State, obstacle: Obstacle) -> Argument {
        self.open.push(state.clone());
        let left = state.tracked.last().map(|&last| Phrase::default().quoted(last));
        Argument::Obstacle(left.unwrap_or_default(), Phrase::new(obstacle))
    }
}
