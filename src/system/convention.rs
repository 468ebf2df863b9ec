//! The variable convention, which textbooks leave out of their rules.
//!
//! A rule *opens* a binder if it takes the body out from under it, as `G, x : T |- e` does with `fn x => e`,
//! or if it moves another term in under it. The name must then not be free in the terms that come to stand
//! beside the body, and must not escape in a result. Search renames the binder, and the checker refuses.

use super::rule::Opening;
use super::{Condition, Matcher, Premise, Rule, System, Test};
use crate::term::{Binder, Ctor, Kind, Order, Signature, Term, Terms, members};

/// A binder's name that is free where it must not be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Capture {
    pub name: Term,
    pub within: Term,
    /// It is free in a result, rather than in what the rule was given.
    pub escapes: bool,
}

/// Which of the binders that a rule opens get another name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Renaming {
    /// Those that would capture.
    #[default]
    Capturing,
    /// Also those whose spelling may matter.
    Compared,
    /// A name that escapes even then is the bound one, and not another with its spelling.
    All,
}

/// Where a metavariable stands in a rule, in the order in which search gets there.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Input,
    PremiseInput(usize),
    PremiseOutput(usize),
    Condition(usize),
    Output,
}

#[derive(Clone, Copy)]
enum Role {
    Plain,
    /// It is a binder's name. That of a closure is not opened: the environment sees to that.
    Binding(Option<Binder>),
    /// It is the name that a substitution replaces.
    Replaced,
    /// It is an item, or the key of one, in a list of this order that starts with these.
    Item {
        is_whole: bool,
        order: Order,
        list: u64,
    },
}

#[derive(Clone, Copy)]
struct Occurrence {
    slot: usize,
    place: Place,
    role: Role,
    /// The names that are bound, or substituted for, where it stands.
    under: u64,
}

struct Occurrences<'a> {
    terms: &'a Terms,
    all: Vec<Occurrence>,
}

fn bit(slot: usize) -> u64 {
    1 << slot
}

impl Occurrences<'_> {
    fn set(&self, pattern: Term) -> u64 {
        super::rule::slots(self.terms, &[pattern])
    }

    /// The metavariables of `pattern` that may stand for what `binder` binds.
    fn names(&self, binder: &Binder, pattern: Term) -> u64 {
        let metas = self.terms.metas_in(&[pattern]);
        let metas = metas.iter().filter_map(|&meta| self.terms.as_meta(meta));
        let names = metas.filter(|meta| (binder.names | binder.patterns) & meta.sort.bit() != 0);
        names.fold(0, |set, meta| set | bit(meta.slot))
    }

    /// Recursion follows the pattern, whose depth is bounded.
    fn walk(&mut self, pattern: Term, place: Place, under: u64, role: Role) {
        let terms = self.terms;
        if let Some(meta) = terms.as_meta(pattern) {
            let is_name = |binder: Binder| (binder.names | binder.patterns) & meta.sort.bit() != 0;
            let role = if matches!(role, Role::Binding(Some(binder)) if !is_name(binder)) {
                Role::Plain
            } else {
                role
            };
            return self.all.push(Occurrence { slot: meta.slot, place, role, under });
        }
        let (info, args) = (terms.info(pattern), terms.args(pattern));
        for (slot, &arg) in args.iter().enumerate().filter(|(_, arg)| terms.has_meta(**arg)) {
            let over = info.binders.iter().filter(|binder| binder.scope >> slot & 1 != 0);
            let mut under = over.fold(under, |set, binder| set | self.names(binder, args[binder.name]));
            if matches!(info.kind, Kind::Substitution { body, .. } if usize::from(body) == slot) {
                under = info.substitutes.iter().fold(under, |set, &[_, name]| set | self.set(args[name]));
            }
            let role = match (
                info.binders.iter().find(|binder| binder.name == slot),
                role,
                terms.list_info(pattern),
            ) {
                (Some(&binder), ..) => Role::Binding(info.closure.is_none().then_some(binder)),
                _ if info.substitutes.iter().any(|&[value, name]| name == slot && value != slot) => {
                    Role::Replaced
                }
                (_, Role::Binding(_) | Role::Replaced, _) => role,
                (_, _, Some(list)) if slot == 1 => {
                    Role::Item { is_whole: true, order: list.order, list: self.set(args[0]) }
                }
                (_, Role::Item { order, list, .. }, _) if slot == 0 && info.has_key => {
                    Role::Item { is_whole: false, order, list }
                }
                _ => Role::Plain,
            };
            self.walk(arg, place, under, role);
        }
    }

    fn rule(&mut self, system: &System, rule: &Rule) {
        let parts = |occurrences: &mut Self, slots: &[usize], judgement: Term, place: Place| {
            slots.iter().for_each(|&slot| {
                occurrences.walk(occurrences.terms.arg(judgement, slot), place, 0, Role::Plain)
            });
        };
        let form = &system.judgements[rule.judgement];
        parts(self, &form.inputs, rule.conclusion, Place::Input);
        for (index, premise) in rule.premises.iter().enumerate() {
            match *premise {
                Premise::Derive { judgement, pattern, .. } | Premise::Not { judgement, pattern } => {
                    parts(self, &system.judgements[judgement].inputs, pattern, Place::PremiseInput(index));
                    parts(self, &system.judgements[judgement].outputs, pattern, Place::PremiseOutput(index));
                }
                Premise::Condition(Condition { test: Test::Equal(a, b) | Test::Unequal(a, b), .. }) => {
                    [a, b]
                        .into_iter()
                        .for_each(|side| self.walk(side, Place::Condition(index), 0, Role::Plain));
                }
                Premise::Condition(ref condition) => {
                    condition
                        .phrase
                        .terms()
                        .for_each(|meta| self.walk(meta, Place::Condition(index), 0, Role::Plain));
                }
            }
        }
        parts(self, &form.outputs, rule.conclusion, Place::Output);
    }

    fn gather(&self, test: impl Fn(&Occurrence) -> bool) -> u64 {
        self.all.iter().filter(|it| test(it)).fold(0, |set, it| set | bit(it.slot))
    }

    fn first(&self, slot: usize) -> Option<&Occurrence> {
        self.all.iter().find(|it| it.slot == slot)
    }

    /// `may_hold` are the metavariables of the sorts in which the name can be free.
    fn opening(&self, rule: &Rule, binding: &Occurrence, binder: Binder, may_hold: u64) -> Opening {
        let (name, own) = (binding.slot, bit(binding.slot));
        let binders = self.gather(|it| matches!(it.role, Role::Binding(_)));
        let is_inside = |it: &Occurrence| it.under & own != 0;
        let scope = self
            .gather(|it| is_inside(it) && self.first(it.slot).is_some_and(|first| first.place == it.place));
        // What is worked out from the body may well have the name in it.
        let mut dependent = scope
            | self.gather(|it| {
                matches!(it.place, Place::Condition(_))
                    && self.first(it.slot).is_some_and(|first| first.place == it.place)
            });
        let (mut apart, mut results, mut deadline) = (0, 0, rule.premises.len());
        for index in 0..rule.premises.len() {
            let outside = |place: Place| self.gather(|it| it.place == place && !is_inside(it));
            let [inputs, outputs] = [Place::PremiseInput(index), Place::PremiseOutput(index)].map(outside);
            let new = self.gather(|it| {
                self.first(it.slot).is_some_and(|first| first.place == Place::PremiseOutput(index))
            });
            if inputs & scope != 0 {
                apart |= (inputs | outputs & !new) & !dependent;
                results |= outputs & new;
                deadline = deadline.min(index);
            }
            dependent |= if inputs & (dependent | own) != 0 { new } else { 0 };
        }
        let moved_in = self.gather(is_inside) & !dependent;
        let is_kept = |it: &Occurrence| it.place == Place::Output && !is_inside(it);
        let is_shown = self
            .gather(|it| is_kept(it) && matches!(it.role, Role::Plain | Role::Item { is_whole: true, .. }))
            & own
            != 0;
        results &= if is_shown { 0 } else { self.gather(is_kept) };
        let (mut declared_in, mut compared) = (0, 0);
        for it in self.all.iter().filter(|it| it.slot == name) {
            match (it.role, it.place) {
                (Role::Item { is_whole, order, list }, _) => {
                    declared_in |= if is_whole { list } else { 0 };
                    compared |= if order == Order::Scope { 0 } else { list };
                }
                (Role::Plain, Place::Condition(_) | Place::PremiseInput(_)) => {
                    compared |= self.gather(|other| other.place == it.place) & !scope & !own;
                }
                _ => {}
            }
        }
        let shadowing = |slot: usize| {
            let later = |it: &&Occurrence| matches!(it.role, Role::Binding(_)) && it.place == binding.place;
            let later = self.all.iter().filter(later).skip_while(|it| it.slot != name).skip(1);
            later.fold(0, |set, it| set | bit(it.slot)) & self.first(slot).map_or(0, |it| it.under) & !own
        };
        Opening {
            name,
            binder,
            scope: members(scope & !binders | scope & own).map(|slot| (slot, shadowing(slot))).collect(),
            apart: (apart | moved_in) & !binders & may_hold,
            results: results & may_hold,
            declared_in,
            compared,
            deadline,
        }
    }
}

/// Gives each rule its openings.
pub(super) fn compile(system: &mut System) {
    let signature = system.terms.signature().clone();

    for index in 0..system.rules.len() {
        let (rule, mut occurrences) =
            (&system.rules[index], Occurrences { terms: &system.terms, all: Vec::with_capacity(32) });
        occurrences.rule(system, rule);
        let (used, twice) = occurrences
            .all
            .iter()
            .fold((0, 0), |(once, twice), it| (once | bit(it.slot), twice | once & bit(it.slot)));
        let mut openings: Vec<Opening> = Vec::new();
        for binding in occurrences.all.iter().filter(|it| signature.renaming && it.place != Place::Output) {
            let Role::Binding(Some(binder)) = binding.role else { continue };
            // A name that the rule had before is one that it means to capture.
            let is_matched =
                occurrences.first(binding.slot).is_some_and(|first| first.place == binding.place);
            if is_matched && openings.iter().all(|opening| opening.name != binding.slot) {
                let free = signature.free_in_sorts();
                let metas = rule.metas.all.iter().filter_map(|&meta| system.terms.as_meta(meta));
                let holders = metas.filter(|meta| free[usize::from(meta.sort.0)] & binder.names != 0);
                openings.push(occurrences.opening(
                    rule,
                    binding,
                    binder,
                    holders.fold(0, |set, meta| set | bit(meta.slot)),
                ));
            }
        }
        let metas = &mut system.rules[index].metas;
        (metas.openings, metas.unused) = (openings, used & !twice);
    }
}

impl Rule {
    /// Whether the variable convention asks anything of it.
    pub fn opens_binders(&self) -> bool {
        self.metas.openings.iter().any(|opening| opening.apart | opening.results != 0)
    }

    /// Whether it may apply under another name of a binder, though it does not under the given one.
    pub fn compares_bound_names(&self) -> bool {
        self.metas.openings.iter().any(|opening| opening.compared != 0)
    }
}

fn holds_only_names(signature: &Signature, item: crate::term::Sort) -> bool {
    signature.ctors_of(item).all(|info| info.kind == Kind::Name)
}

impl Matcher<'_> {
    fn bound(&mut self, slot: usize) -> Option<Term> {
        Some(self.bindings[slot]).filter(|&term| term != Term::UNBOUND).map(|term| self.terms.resolve(term))
    }

    fn opened_names(&mut self, opening: &Opening) -> smallvec::SmallVec<[Term; 4]> {
        self.bound(opening.name)
            .map(|pattern| self.terms.bound_by(&opening.binder, pattern))
            .unwrap_or_default()
    }

    /// The first of the terms bound to `set` in which `name` is free. To be a key of a context is not to be free in it.
    fn holder(&mut self, opening: &Opening, name: Term, set: u64) -> Option<Term> {
        members(set).find_map(|slot| {
            let term = self.bound(slot).filter(|&term| self.terms.captures(name, term))?;
            let Some(list) = self.terms.list_info(term) else { return Some(term) };
            let declares =
                opening.declared_in & bit(slot) != 0 || holds_only_names(self.terms.signature(), list.item);
            let items = self.terms.items(term).1;
            let items = if list.order.is_loose() { self.terms.visible(&list, items) } else { items };
            items.into_iter().find(|&item| !(declares && item == name) && self.terms.captures(name, item))
        })
    }

    /// A name that the rule has opened, and that is free where it must not be.
    pub fn capture(&mut self) -> Option<Capture> {
        self.metas.openings.iter().filter(|opening| opening.apart | opening.results != 0).find_map(
            |opening| {
                self.opened_names(opening).into_iter().find_map(|name| {
                    let clash = self.holder(opening, name, opening.apart).map(|within| (within, false));
                    let (within, escapes) =
                        clash.or_else(|| Some((self.holder(opening, name, opening.results)?, true)))?;
                    Some(Capture { name, within, escapes })
                })
            },
        )
    }

    /// Each name that the rule opens, with each term in which it must not be free, where a schematic constant
    /// keeps that from being seen. A name is left out if the whole derivation could have another in its place:
    /// it is not among the `assumed` names, and no constant in its scope, here or in a result, may mention it.
    pub(super) fn hidden_captures(&mut self, assumed: &[Term]) -> Vec<[Term; 2]> {
        let mut pairs = Vec::new();
        for opening in &self.metas.openings {
            let Some(name) = self.bound(opening.name) else { continue };
            let outside =
                opening.scope.iter().fold(opening.apart | opening.results, |set, it| set & !bit(it.0));
            let others = (0..self.bindings.len()).filter(|&slot| outside & bit(slot) == 0);
            let others = Vec::from_iter(others.filter_map(|slot| self.bound(slot)));
            let is_schematic = self.terms.has_schematic(name);
            let mut names = if is_schematic { vec![name] } else { self.opened_names(opening).to_vec() };
            if !is_schematic && others.iter().all(|&term| !self.terms.hides_variables(term)) {
                names.retain(|name| assumed.contains(name));
            }
            for slot in members(opening.apart | opening.results) {
                let Some(term) = self.bound(slot) else { continue };
                if self.terms.hides_variables(term)
                    || is_schematic && !self.terms.free_variables(term).is_empty()
                {
                    pairs.extend(names.iter().map(|&name| [name, term]));
                }
            }
        }
        pairs
    }

    /// Before the premise `index`, renames binders that the rule opens.
    pub fn rename_apart(&mut self, index: usize, renaming: Renaming) {
        for opening in self.metas.openings.iter().filter(|opening| index <= opening.deadline) {
            for name in self.opened_names(opening) {
                let compared = members(if renaming == Renaming::Compared { opening.compared } else { 0 });
                let compared: Vec<Term> = compared.filter_map(|slot| self.bound(slot)).collect();
                if renaming == Renaming::All && index == opening.deadline
                    || self.holder(opening, name, opening.apart).is_some()
                    || !compared.is_empty() && self.terms.subterms(&compared, |_| true).contains(&name)
                {
                    self.rename_opened(opening, name, &[]);
                }
            }
        }
    }

    /// Renames the binder that `slot` was matched with, to a name that is not in `besides` either.
    pub(super) fn rename_matched(&mut self, slot: usize, besides: Term) {
        if let Some(opening) = self.metas.openings.iter().find(|opening| opening.name == slot) {
            for name in self.opened_names(opening) {
                self.rename_opened(opening, name, &[besides]);
            }
        }
    }

    fn rename_opened(&mut self, opening: &Opening, old: Term, besides: &[Term]) {
        let bound = self.bindings.iter().filter(|&&term| term != Term::UNBOUND);
        let new = self.terms.fresh_like(old, &bound.chain(besides).copied().collect::<Vec<_>>());
        let Some(pattern) = self.bound(opening.name) else { return };
        for &(slot, shadowing) in opening.scope.iter().filter(|&&(slot, _)| slot != opening.name) {
            let Some(body) =
                self.bound(slot).filter(|_| members(shadowing).all(|other| self.bindings[other] != old))
            else {
                continue;
            };
            // Under `...`, each body has a binder of its own.
            self.bindings[slot] =
                if [body, pattern].iter().all(|&term| self.terms.head(term) == Ctor::SEQUENCE) {
                    let pairs =
                        self.terms.args(body).to_vec().into_iter().zip(self.terms.args(pattern).to_vec());
                    let renamed = |(body, own): (Term, Term)| {
                        if self.terms.binds(&opening.binder, own, old) {
                            self.terms.substitute(body, old, new)
                        } else {
                            body
                        }
                    };
                    let bodies: Vec<Term> = pairs.map(renamed).collect();
                    self.terms.node(Ctor::SEQUENCE, &bodies)
                } else {
                    self.terms.substitute(body, old, new)
                };
        }
        let is_recursive = opening.scope.iter().any(|&(slot, _)| slot == opening.name);
        self.bindings[opening.name] =
            self.terms.renamed_pattern(&opening.binder, pattern, [old, new], is_recursive);
    }
}
