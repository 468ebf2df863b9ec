//! Choosing which terms of a derivation get a name, as a person would: what is carried from
//! judgement to judgement, what is repeated, and what makes a line too long.
//!
//! In `let rec fat = (fn x => if x = 0 then 1 else x * fat (x - 1)) in fat 5`, the `if` is short enough
//! to stay, but the `let rec` around it is not. Its longest part is the `if`, which so becomes `e₁`.

use super::usages::Usages;
use crate::proof::Forest;
use crate::syntax::{Braces, Part, Piece};
use crate::term::{Kind, Order, Term};

/// What takes at most this many characters is clearer written out.
const SHORT: u32 = 14;
/// A term longer than this is named if several judgements have it, as a type or a result.
const SHARED: u32 = 22;
/// A term longer than this is named if several terms have it, as with a loop's body.
const REPEATED: u32 = 28;
/// The parts of a term longer than this are named, longest first.
const LONG: u32 = 48;
/// A term that is still longer than this is named itself, which keeps the text of a derivation as small
/// as its graph of terms.
const UNREADABLE: u32 = 200;
const NAME_LENGTH: u32 = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice<'a> {
    /// The letters of its name, if it gets one.
    pub stem: Option<&'a str>,
    /// About how many characters it takes with its parts named, and with nothing named.
    length: u32,
    pub full_length: u32,
}

struct Chooser<'a, 'b> {
    forest: &'a Forest,
    usages: &'b Usages,
    choices: Vec<Choice<'a>>,
}

/// A choice for each term of `usages`.
pub(super) fn choose<'a>(forest: &'a Forest, usages: &Usages) -> Vec<Choice<'a>> {
    let mut chooser = Chooser { forest, usages, choices: Vec::with_capacity(usages.terms.len()) };
    (0..usages.terms.len()).for_each(|at| chooser.choose(at));
    (0..usages.terms.len()).for_each(|at| chooser.reconsider(at));
    chooser.choices
}

impl<'a> Chooser<'a, '_> {
    /// About how many characters `term` takes with its parts named, and with nothing named.
    fn lengths(&self, term: Term) -> (u32, u32) {
        let (terms, own) = (&self.forest.terms, own_length(self.forest, term));
        terms.args(term).iter().map(|&arg| terms.follow(arg)).fold(
            (own, own),
            |(length, full_length), arg| {
                let (shown, full) = match self.usages.position(arg).map(|at| self.choices[at]) {
                    Some(part) => (part.stem.map_or(part.length, |_| NAME_LENGTH), part.full_length),
                    None => (own_length(self.forest, arg), own_length(self.forest, arg)),
                };
                (length.saturating_add(shown), full_length.saturating_add(full))
            },
        )
    }

    /// Takes back the name of a term that became short when its own parts were named later on.
    fn reconsider(&mut self, at: usize) {
        let (forest, term) = (self.forest, self.usages.terms[at].0);
        self.choices[at].length = self.lengths(term).0;
        let is_known = forest.terms.nickname(term).or(carried_stem(forest, term)).is_some();
        if self.choices[at].length <= SHORT / 2 && !is_known {
            self.choices[at].stem = None;
        }
    }

    fn choose(&mut self, at: usize) {
        let (terms, (term, usage)) = (&self.forest.terms, self.usages.terms[at]);
        let (mut length, full_length) = self.lengths(term);
        if length > LONG && terms.kind(term) == Kind::Node && !usage.is_item {
            length = self.shorten(term, length);
        }
        let is_repeated = usage.judgements > 1 && length > SHARED || usage.parents > 1 && length > REPEATED;
        let is_worth_it = length > UNREADABLE || is_repeated && self.stands_alone(at);
        let carried = carried_stem(self.forest, term).filter(|_| usage.is_whole && full_length > SHORT);
        let stem = terms.nickname(term).or(carried).or(sort_name(self.forest, term).filter(|_| is_worth_it));
        self.choices.push(Choice { stem, length, full_length });
    }

    /// Whether a name for the term would read well. One for a record's field would not, and one for a
    /// term with unknowns would hide what is left to find.
    fn stands_alone(&self, at: usize) -> bool {
        let (terms, (term, usage)) = (&self.forest.terms, self.usages.terms[at]);
        terms.kind(term) == Kind::Node && !usage.is_item && terms.is_ground(term)
    }

    /// Names parts of `term` until it is short enough, but never the one in which a step is being taken.
    fn shorten(&mut self, term: Term, mut length: u32) -> u32 {
        let (mut parts, mut wholes) = (Vec::new(), vec![term]);
        while let Some(whole) = wholes.pop() {
            for &arg in self.forest.terms.args(whole) {
                let arg = self.forest.terms.follow(arg);
                let Some(at) = self.usages.position(arg) else { continue };
                let is_long = self.choices[at].stem.is_none() && self.choices[at].length > SHORT;
                match is_long && !self.usages.rewritten.contains(&(whole, arg)) {
                    true if self.stands_alone(at) => parts.push(at),
                    true if self.choices[at].length <= UNREADABLE => wholes.push(arg),
                    _ => {}
                }
            }
        }
        parts.sort_by_key(|&at| self.choices[at].length);
        while let Some(at) = parts.pop().filter(|_| length > LONG) {
            self.choices[at].stem = sort_name(self.forest, self.usages.terms[at].0);
            if self.choices[at].stem.is_some() {
                length = length.saturating_sub(self.choices[at].length - NAME_LENGTH);
            }
        }
        length
    }
}

fn sort_name(forest: &Forest, term: Term) -> Option<&str> {
    forest.terms.signature().sort(forest.terms.info(term).sort).names.first().map(String::as_str)
}

/// A context or a store is named after its sort, and a closure is a `c`.
pub(super) fn carried_stem(forest: &Forest, term: Term) -> Option<&str> {
    let (terms, system, info) = (&forest.terms, &forest.system, forest.terms.info(term));
    match info.kind {
        Kind::Entry
            if terms.list_info(term).is_some_and(|list| list.keyed || list.order == Order::Scope)
                && system.is_carried(info.sort) =>
        {
            sort_name(forest, term)
        }
        Kind::Node if system.syntax.notation.production(terms.head(term))?.runtime => info
            .slots
            .iter()
            .any(|&sort| terms.signature().list(sort).is_some_and(|list| list.keyed))
            .then_some("c"),
        _ => None,
    }
}

/// The characters that `term` adds to those of its parts, in ASCII.
fn own_length(forest: &Forest, term: Term) -> u32 {
    let (terms, notation) = (&forest.terms, &forest.system.syntax.notation);
    let length = match (terms.kind(term), notation.production(terms.head(term))) {
        (Kind::Entry, _) if terms.kind(terms.arg(term, 0)) == Kind::Empty => notation
            .lists
            .get(&terms.info(term).sort)
            .map_or(0, |it| 2 * usize::from(it.braces == Braces::Always)),
        (Kind::Empty | Kind::Absent, _) => 0,
        (Kind::Integer, _) => term.small().map_or(SHORT as usize, |number| number.to_string().len()),
        (Kind::Name, _) => terms.name_text(term).map_or(1, |name| name.chars().count()),
        (_, Some(production)) => {
            let part = |part: &Part| {
                usize::from(part.space_before)
                    + match &part.piece {
                        Piece::Literal(spellings) => spellings[0].chars().count(),
                        Piece::Angle(_) => 1,
                        Piece::Slot(_) => 0,
                    }
            };
            production.parts.iter().map(part).sum()
        }
        _ => 2,
    };
    length as u32
}
