//! Terms from a language's productions alone: whole programs where there is no typing, and otherwise
//! the numbers, names and types that the typing rules leave open.

use super::Sampling;
use crate::search::Random;
use crate::system::{RuleId, System};
use crate::term::{Ctor, Kind, ListInfo, Shape, Sort, SortSet, Term, Terms, Visit};

const MAX_DEPTH: usize = 24;
/// The weight of a choice that is neither favoured nor avoided.
pub(super) const USUAL: usize = 1000;

/// The tastes with which a program is made.
#[derive(Clone, Debug)]
pub(super) struct Style {
    /// How much each construct is liked, by constructor; 10 is no preference.
    liking: Vec<usize>,
    /// It looks for trouble: names are used again, and numbers are often equal or zero.
    pub awkward: bool,
    /// Names that nothing binds, such as atoms or channels, are not all the same.
    varies_names: bool,
}

impl Style {
    /// For people to read.
    pub fn readable(system: &System) -> Style {
        Style { liking: vec![10; system.terms.signature().ctors.len()], awkward: false, varies_names: false }
    }

    /// The same, with this `liking` for the constructs that `rules` are about.
    pub fn favouring(mut self, system: &System, rules: &[RuleId], liking: usize) -> Style {
        for &rule in rules {
            let rule = system.rule(rule);
            let subject = system.terms.arg(rule.conclusion, system.judgements[rule.judgement].subject);
            for part in system.terms.subterms(&[subject], |part| system.terms.as_meta(part).is_none()) {
                self.liking[usize::from(system.terms.head(part).0)] = liking;
            }
        }
        self
    }

    /// For testing. A few constructs are favoured and many avoided, so that rare combinations come up.
    pub fn swarm(system: &System, random: &mut Random) -> Style {
        let ctors = 1..system.terms.signature().ctors.len();
        let mut liking: Vec<usize> = ctors.map(|_| [2, 2, 10, 10, 10, 60][random.below(6)]).collect();
        // No program has a schematic constant, so it takes no random number.
        liking.insert(Ctor::SCHEMATIC.0.into(), 0);
        liking[usize::from(Ctor::META.0)] = 10;
        Style { liking, awkward: true, varies_names: false }
    }

    pub fn varying_names(self) -> Style {
        Style { varies_names: true, ..self }
    }

    /// The same, with a taste for the outermost construct of `pattern`.
    pub fn preferring(mut self, terms: &Terms, pattern: Term) -> Style {
        if terms.kind(pattern) == Kind::Node {
            self.liking[usize::from(terms.head(pattern).0)] = 40;
        }
        self
    }

    pub fn liking(&self, ctor: Ctor) -> usize {
        self.liking[usize::from(ctor.0)]
    }
}

#[derive(Clone, Debug)]
struct Construct {
    ctor: Ctor,
    slots: Vec<Sort>,
    /// How many of its slots hold terms that can be large.
    branches: usize,
}

/// The constructs that a program may use, by sort.
pub(super) struct Grammar {
    constructs: Vec<Vec<Construct>>,
    is_flat: Vec<bool>,
    /// The sorts of names that key a list, as those of definitions do.
    keys: SortSet,
}

impl Grammar {
    pub fn new(system: &System) -> Grammar {
        let signature = system.terms.signature();
        let mut constructs = vec![Vec::new(); signature.sorts.len()];
        for sort in signature.all_sorts() {
            for ctor in (0..signature.ctors.len() as u16).map(Ctor) {
                let info = signature.ctor(ctor);
                let is_written = match info.kind {
                    Kind::Integer | Kind::Name => true,
                    Kind::Node => {
                        !system.syntax.notation.production(ctor).is_some_and(|production| production.runtime)
                            && (info.slots.is_empty() || !system.inferred.contains(&ctor))
                    }
                    _ => false,
                };
                let shapes = std::iter::once((&info.sorts, &info.slots));
                let shapes = shapes.chain(info.subsorts.iter().map(|(sorts, slots)| (sorts, slots)));
                for (_, slots) in shapes.filter(|(sorts, _)| is_written && *sorts & sort.bit() != 0).take(1) {
                    constructs[usize::from(sort.0)].push(Construct {
                        ctor,
                        slots: slots.clone(),
                        branches: 0,
                    });
                }
            }
        }
        let is_flat = |(sort, all): (usize, &Vec<Construct>)| {
            signature.list(Sort(sort as u8)).is_none()
                && all.iter().all(|construct| construct.slots.is_empty())
        };
        let is_flat: Vec<bool> = constructs.iter().enumerate().map(is_flat).collect();
        for construct in constructs.iter_mut().flatten() {
            construct.branches = construct.slots.iter().filter(|sort| !is_flat[usize::from(sort.0)]).count();
        }
        let lists = signature.all_sorts().filter_map(|sort| signature.list(sort)).filter(|list| list.keyed);
        let items = lists.flat_map(|list| &constructs[usize::from(list.item.0)]);
        let keys = items.filter_map(|item| item.slots.first()).fold(0, |keys, sort| keys | sort.bit());
        Grammar { constructs, is_flat, keys }
    }

    pub fn filler<'a>(&'a self, random: &'a mut Random, style: &'a Style) -> Filler<'a> {
        Filler { grammar: self, random, style, scope: Vec::new(), depth: 0, fuel: 4000 }
    }
}

/// How likely a construct or a rule with this many `branches` is, where `size` nodes are to be made.
pub(super) fn fitness(branches: usize, size: usize) -> usize {
    match (branches, size) {
        (0, 0 | 1) => 20 * USUAL,
        (0, 2) => USUAL,
        (0, _) => USUAL / 50,
        _ if branches < size => USUAL,
        _ => USUAL / 100,
    }
}

/// `program` without the optional names that no rule has asked for, such as that of a hole.
pub(super) fn without_idle_names(terms: &mut Terms, program: Term) -> Term {
    let program = terms.resolve(program);
    let mut idle = Vec::new();
    for part in terms.subterms(&[program], |part| terms.has_unknown(part)) {
        let info = terms.info(part);
        for (slot, (&arg, &sort)) in terms.args(part).iter().zip(&info.slots).enumerate() {
            let is_name = matches!(terms.signature().sort(sort).shape, Shape::Name(_));
            idle.extend(
                (is_name && info.optional >> slot & 1 != 0 && terms.kind(arg) == Kind::Unknown)
                    .then_some(arg),
            );
        }
    }
    terms.rewrite(program, |_, part| {
        if idle.contains(&part) { Visit::Replace(Term::ABSENT) } else { Visit::Descend(part, 0) }
    })
}

pub(super) struct Filler<'a> {
    grammar: &'a Grammar,
    pub random: &'a mut Random,
    pub style: &'a Style,
    /// The names that may be used: the keys of the store, and the variables bound around here.
    scope: Vec<Term>,
    depth: usize,
    fuel: usize,
}

impl Filler<'_> {
    /// A name of the sort of `ctor` that looks like `model`, a metavariable, and is not one of `taken`.
    pub fn name(&mut self, terms: &mut Terms, ctor: Ctor, model: &str, taken: &[Term]) -> Term {
        let stem: String = model.chars().take_while(|c| c.is_alphabetic()).collect();
        let is_variable = terms.signature().variables & terms.signature().ctor(ctor).sort.bit() != 0;
        // `x` gives x, y, z, and `xs` gives xs, ys, zs. A word such as `lab` gives a, b, c.
        let (first, rest) = match stem.as_bytes() {
            [first, rest @ ..] if first.is_ascii() && (rest.is_empty() || is_variable && rest.len() == 1) => {
                (*first, &stem[1..])
            }
            [first, ..] if first.is_ascii_uppercase() => (b'A', ""),
            _ => (if is_variable { b'x' } else { b'a' }, ""),
        };
        let first = if first.to_ascii_lowercase() > b'x' { first & 0x20 | b'X' } else { first };
        for letter in first..first + 3 {
            let name = terms.name(ctor, &format!("{}{rest}", char::from(letter)));
            if !taken.contains(&name) {
                return name;
            }
        }
        terms.fresh_name(ctor, &format!("{}{rest}", char::from(first)), 1, taken)
    }

    fn name_of_sort(&mut self, terms: &mut Terms, ctor: Ctor, taken: &[Term]) -> Term {
        let signature = terms.signature().clone();
        let model = signature.sort(signature.ctor(ctor).sort).names.first().map_or("x", String::as_str);
        self.name(terms, ctor, model, taken)
    }

    fn free_name(&mut self, terms: &mut Terms, ctor: Ctor) -> Term {
        let passed = if self.style.varies_names { [0, 0, 0, 1, 1, 2][self.random.below(6)] } else { 0 };
        let mut taken = Vec::new();
        for _ in 0..passed {
            taken.push(self.name_of_sort(terms, ctor, &taken));
        }
        self.name_of_sort(terms, ctor, &taken)
    }

    fn integer(&mut self, terms: &mut Terms) -> Term {
        let value = match self.style.awkward {
            true => [0, 0, 1, 1, 2, 3, 7, -1][self.random.below(8)],
            false => [0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9][self.random.below(13)],
        };
        terms.small_integer(value)
    }

    /// A store of one or two locations, named `l1` and `l2` after their sort, which hold numbers if they can.
    pub fn store(&mut self, terms: &mut Terms, pattern: Term) -> Option<Term> {
        let signature = terms.signature().clone();
        let list = signature.list(terms.pattern_sort(pattern)).filter(|list| list.keyed)?;
        let item = self.grammar.constructs[usize::from(list.item.0)].first()?;
        let key = signature.sort(item.slots[0]);
        let Shape::Name(ctor) = key.shape else { return None };
        let mut store = terms.node(list.empty, &[]);
        for number in 1..=1 + self.random.below(2) {
            let mut args = vec![terms.name(ctor, &format!("{}{number}", key.names.first()?))];
            for &sort in &item.slots[1..] {
                let number = self.integer(terms);
                args.push(if terms.is_of(number, sort) { number } else { self.term(terms, sort, 1)? });
            }
            self.scope.push(args[0]);
            let item = terms.node(item.ctor, &args);
            store = terms.push(&list, store, item);
        }
        Some(store)
    }

    /// Solves every unknown of `roots` with something small.
    pub fn ground(&mut self, terms: &mut Terms, roots: &[Term]) -> Option<()> {
        for unknown in terms.unknowns_in(roots) {
            let size = if self.style.awkward && self.random.chance(15) { 3 } else { 1 };
            let value = self.term(terms, terms.unknown_sort(unknown), size)?;
            terms.unify(unknown, value);
        }
        Some(())
    }

    /// A term of `sort` with about `size` constructs, whose variables are bound.
    pub fn term(&mut self, terms: &mut Terms, sort: Sort, size: usize) -> Option<Term> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < MAX_DEPTH)?;
        self.depth += 1;
        let term = match terms.signature().list(sort) {
            Some(list) => self.list(terms, &list, size),
            None => self.tree(terms, sort, size),
        };
        self.depth -= 1;
        term
    }

    fn list(&mut self, terms: &mut Terms, list: &ListInfo, size: usize) -> Option<Term> {
        let (mut made, count) = (terms.node(list.empty, &[]), 1 + self.random.below(size.min(3)));
        let mut keys = Vec::new();
        // The keys may be used from here on, even in the list itself.
        let item = self.grammar.constructs[usize::from(list.item.0)].first();
        let key = item.and_then(|item| item.slots.first()).filter(|_| list.keyed && self.style.varies_names);
        if let Some(Shape::Name(ctor)) = key.map(|&key| terms.signature().sort(key).shape) {
            let first = self.scope.len();
            for _ in 0..count {
                let name = self.name_of_sort(terms, ctor, &Vec::from(&self.scope[first..]));
                self.scope.push(name);
            }
        }
        for _ in 0..count {
            let item = self.term(terms, list.item, size / count)?;
            let item = self.with_new_key(terms, list, item, &mut keys);
            made = terms.push(list, made, item);
        }
        Some(made)
    }

    /// `item`, with a key that is none of `keys` if its key is a name.
    fn with_new_key(&mut self, terms: &mut Terms, list: &ListInfo, item: Term, keys: &mut Vec<Term>) -> Term {
        let key = terms.key(list, item);
        if !list.keyed || terms.kind(key) != Kind::Name {
            return item;
        }
        let key = self.name_of_sort(terms, terms.head(key), keys);
        keys.push(key);
        super::replaced(terms, item, &[0], key)
    }

    fn tree(&mut self, terms: &mut Terms, sort: Sort, size: usize) -> Option<Term> {
        let signature = terms.signature().clone();
        let constructs = &self.grammar.constructs[usize::from(sort.0)];
        let weigh =
            |construct: &Construct| fitness(construct.branches, size) * self.style.liking(construct.ctor);
        let mut options = constructs.iter().map(|construct| (weigh(construct), construct)).collect();
        while let Some(construct) = self.random.draw(&mut options) {
            let info = signature.ctor(construct.ctor);
            let made = match info.kind {
                Kind::Integer => Some(self.integer(terms)),
                Kind::Name => {
                    let known: Vec<Term> = self
                        .scope
                        .iter()
                        .copied()
                        .filter(|&name| terms.head(name) == construct.ctor)
                        .collect();
                    let declared =
                        signature.variables | if self.style.varies_names { self.grammar.keys } else { 0 };
                    let needs_no_binder = info.sort == sort || declared & info.sort.bit() == 0;
                    let known = self.random.pick(&known);
                    known.or_else(|| needs_no_binder.then(|| self.free_name(terms, construct.ctor)))
                }
                _ => self.construct(terms, construct, size),
            };
            if made.is_some() {
                return made;
            }
        }
        None
    }

    fn construct(&mut self, terms: &mut Terms, construct: &Construct, size: usize) -> Option<Term> {
        let signature = terms.signature().clone();
        let binders = &signature.ctor(construct.ctor).binders;
        let mut args = vec![Term::UNBOUND; construct.slots.len()];
        for binder in binders {
            if let Shape::Name(ctor) = signature.sort(construct.slots[binder.name]).shape {
                let mut taken: Vec<Term> = args.iter().copied().filter(|&arg| arg != Term::UNBOUND).collect();
                if !self.may_shadow() {
                    taken.extend(&self.scope);
                }
                args[binder.name] = self.name_of_sort(terms, ctor, &taken);
            }
        }
        let (mut left, mut branches) = (size.saturating_sub(1), construct.branches);
        // Definitions come first, so that the other parts can use them.
        let is_table =
            |sort: Sort| self.style.varies_names && signature.list(sort).is_some_and(|list| list.keyed);
        let mut slots = Vec::from_iter(
            construct.slots.iter().enumerate().map(|(slot, &sort)| (slot, sort, is_table(sort))),
        );
        slots.sort_by_key(|&(.., is_table)| !is_table);
        let around = self.scope.len();
        for (slot, sort, is_table) in slots {
            if args[slot] != Term::UNBOUND {
                continue;
            }
            let mut share = 1;
            if !self.grammar.is_flat[usize::from(sort.0)] {
                share = self.random.share(left, branches);
                (left, branches) = (left.saturating_sub(share), branches - 1);
            }
            let outside = self.scope.len();
            let bound = binders.iter().filter(|binder| binder.scope >> slot & 1 != 0);
            self.scope.extend(bound.map(|binder| args[binder.name]).filter(|&name| name != Term::UNBOUND));
            let made = self.term(terms, sort, share);
            self.scope.truncate(if made.is_some() { outside } else { around });
            args[slot] = made?;
            if let Some(list) = terms.list_info(args[slot]).filter(|_| is_table) {
                self.scope.extend(terms.items(args[slot]).1.into_iter().map(|item| terms.key(&list, item)));
            }
        }
        self.scope.truncate(around);
        Some(terms.node(construct.ctor, &args))
    }

    /// Whether the next binder may take a name that is in use.
    pub fn may_shadow(&mut self) -> bool {
        self.style.awkward && self.random.chance(25)
    }
}
