//! A language's productions: how each construct is written.

use rustc_hash::FxHashMap;

use super::symbols::{ANGLES, SYMBOLS};
use super::{Source, Span};
use crate::term::{Ctor, Different, Signature, Sort, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    /// Any of these is read, and the first is printed.
    Literal(Vec<String>),
    /// `<` (0) or `>` (1) as a bracket.
    Angle(usize),
    /// The production's slot with this index.
    Slot(usize),
}

impl Piece {
    /// The text of an empty production, which may also be written `ε`.
    pub fn nothing() -> Piece {
        Piece::Literal(vec![String::new(), "ε".into()])
    }

    pub(super) fn is_nothing(&self) -> bool {
        matches!(self, Piece::Literal(all) if all == &["", "ε"])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub piece: Piece,
    pub space_before: bool,
    /// Parts in one group are left out together.
    pub optional: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Assoc {
    Left,
    Right,
    None,
}

#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Construct(Ctor),
    /// The term in its one slot: an included sort, or a term in parentheses.
    Same,
    /// Sugar for a pattern over the slots. With `ending`, the one slot is a list, and the
    /// pattern joins an item (its first metavariable) to what follows (its second).
    Sugar {
        pattern: Term,
        ending: Option<Term>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Production {
    /// [`Sort::NONE`] for a judgement.
    pub sort: Sort,
    pub parts: Vec<Part>,
    pub slots: Vec<Sort>,
    pub meaning: Meaning,
    /// A higher level binds tighter.
    pub precedence: Option<(u8, Assoc)>,
    /// Slots that take no operator below some level without parentheses.
    pub slot_levels: Vec<(usize, u8)>,
    /// It arises when a program runs, and is an error in a program.
    pub runtime: bool,
    /// Written without parentheses, a last slot with this head stands for its own argument.
    pub unwraps: Option<Ctor>,
    pub different: Option<Different>,
    /// It is a lone integer that stands for one of its sort's [`Numerals`].
    pub counts: bool,
    /// It is a known mistake, and this is what to say about it.
    pub refusal: Option<String>,
    /// Where it is declared.
    pub origin: Option<(Source, Span)>,
}

/// The level of a slot that takes no operator at all.
pub(crate) const ATOMIC: u8 = 99;
/// Above every declared level.
pub(super) const TIGHTEST: u8 = 100;

impl Production {
    pub fn new(sort: Sort, parts: Vec<Part>, slots: Vec<Sort>, meaning: Meaning) -> Self {
        let slot_levels = Vec::new();
        Production {
            sort,
            parts,
            slots,
            meaning,
            precedence: None,
            slot_levels,
            runtime: false,
            unwraps: None,
            different: None,
            counts: false,
            refusal: None,
            origin: None,
        }
    }

    /// Whether `part` is a slot of the production's own sort.
    pub fn is_own(&self, signature: &Signature, part: &Part) -> bool {
        matches!(part.piece, Piece::Slot(slot) if signature.root(self.slots[slot]) == self.sort)
    }

    /// Whether it continues a term of its own sort, as infix and postfix forms do.
    pub fn is_tail(&self, signature: &Signature) -> bool {
        self.parts.len() > 1 && self.is_own(signature, &self.parts[0])
    }

    /// Whether it is a term of its own sort in parentheses.
    pub fn is_parenthesised(&self, signature: &Signature) -> bool {
        let is = |part: &Part, text: &str| matches!(&part.piece, Piece::Literal(all) if *all == [text]);
        matches!(&self.parts[..], [open, inner, close] if is(open, "(") && self.is_own(signature, inner) && is(close, ")"))
    }

    /// Whether it is two terms side by side.
    pub fn is_juxtaposition(&self, signature: &Signature) -> bool {
        self.is_tail(signature) && self.is_own(signature, &self.parts[1])
    }

    /// The level that `slot` is read at. `last` says that no required part follows it.
    pub(super) fn slot_level(&self, slot: usize, last_own: bool, precedence: Option<(u8, Assoc)>) -> u8 {
        match (self.slot_levels.iter().find(|&&(index, _)| index == slot), precedence) {
            (Some(&(_, level)), _) => level,
            (None, Some((level, Assoc::Right))) if last_own => level,
            (None, Some((level, _))) if last_own => level + 1,
            _ => 0,
        }
    }
}

/// When a list is written in braces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Braces {
    Never,
    /// Read anywhere; printed inside a term, but not as a part of a judgement.
    Nested,
    Always,
}

#[derive(Clone, Debug)]
pub(crate) struct ListNotation {
    /// Empty if the items only stand side by side.
    pub separator: String,
    /// The separator has a space before it too.
    pub is_spaced: bool,
    pub braces: Braces,
    /// What the empty list is called, if every list is written as extending it.
    pub start: Option<String>,
    /// Another way to write the empty list.
    pub empty: Option<String>,
    pub origin: (Source, Span),
}

/// Terms that are written as numbers: `zero`, under as many `next` as the number says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numerals {
    pub sort: Sort,
    pub next: Ctor,
    pub zero: Term,
}

impl Numerals {
    /// A numeral is a term as deep as its value.
    pub(super) const MAX: u32 = 100_000;
}

/// Names of one sort that are read as names of another, and told apart afterwards.
#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub from: Ctor,
    pub to: Ctor,
    /// Patterns in which a free name is one of `to`.
    pub places: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(crate) enum CallPart {
    Literal(String),
    Space,
    Term(Term),
    /// In parentheses or braces unless it is atomic.
    Operand(Term),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Notation {
    pub aliases: Vec<Alias>,
    pub numerals: Vec<Numerals>,
    /// The judgement forms that users write, for messages.
    pub forms: Vec<String>,
    pub productions: Vec<Production>,
    pub lists: FxHashMap<Sort, ListNotation>,
    /// How a literal or a metavariable is drawn, where the language has its own way.
    pub symbols: FxHashMap<String, String>,
    /// The ASCII spellings of literals that are declared in Unicode.
    pub twins: FxHashMap<String, String>,
    /// Summaries and proof files do not use the `twins`, as format 1 promises.
    pub is_stored_as_declared: bool,
    /// Words of the language that may also be names.
    pub soft: Vec<String>,
    /// The production that prints each constructor.
    pub printed_by: FxHashMap<Ctor, usize>,
    /// The sugar that is printed where it fits, by the head of what it means.
    pub printed_sugar: FxHashMap<Ctor, Vec<usize>>,
    /// The metavariables that stand for a call in a rule, such as `fv(e)`, which is printed in their place.
    pub calls: FxHashMap<Term, Vec<CallPart>>,
    /// How a deferred substitution is printed, if not as the language writes one.
    pub substitution_style: Option<SubstitutionStyle>,
    /// The sugar that a sort prints in place of parentheses.
    pub brackets: FxHashMap<Sort, usize>,
}

/// The words and signs that a language declares.
pub(super) struct Vocabulary<'a> {
    /// In order.
    pub literals: Vec<&'a str>,
    /// Those, and how they are written in Unicode and in ASCII.
    taken: rustc_hash::FxHashSet<&'a str>,
}

impl Notation {
    pub fn production(&self, ctor: Ctor) -> Option<&Production> {
        self.printed_by.get(&ctor).map(|&index| &self.productions[index])
    }

    /// The sort that `sort` is another way to write: it includes that one alone, and adds only sugar.
    pub(super) fn respelt(&self, signature: &Signature, sort: Sort) -> Option<Sort> {
        let own = self.productions.iter().filter(|p| p.sort == sort);
        let (sugar, others): (Vec<&Production>, Vec<_>) =
            own.partition(|p| matches!(p.meaning, Meaning::Sugar { .. }));
        match others[..] {
            [only] if matches!(only.meaning, Meaning::Same) && !sugar.is_empty() => {
                Some(signature.root(only.slots[0]))
            }
            _ => None,
        }
    }

    /// The productions of `sort`, if each is a lone symbol with a precedence, as in `op ::= + | *`.
    pub fn operators(&self, sort: Sort) -> Option<Vec<&Production>> {
        let all: Vec<&Production> = self.productions.iter().filter(|p| p.sort == sort).collect();
        let is_operator =
            |p: &&Production| p.slots.is_empty() && p.parts.len() == 1 && p.precedence.is_some();
        (!all.is_empty() && all.iter().all(is_operator)).then_some(all)
    }

    /// The slot of `production` whose operator gives it its precedence.
    pub fn operator_slot(&self, signature: &Signature, production: &Production) -> Option<usize> {
        let is_operator = |&sort: &Sort| self.operators(signature.root(sort)).is_some();
        let applies = production.precedence.is_none() && production.sort != Sort::NONE;
        applies.then(|| production.slots.iter().position(is_operator)).flatten()
    }

    /// The precedence of `e op e` while `op` is a metavariable: that of the loosest operator.
    pub(super) fn loosest(&self, operators: Sort) -> Option<(u8, Assoc)> {
        let levels = self.operators(operators)?.into_iter().filter_map(|p| Some(p.precedence?.0));
        Some((levels.min()?, Assoc::Left))
    }

    /// Every literal as it is declared.
    pub fn literals(&self) -> impl Iterator<Item = &str> {
        let parts = self.productions.iter().flat_map(|production| &production.parts);
        let declared = parts.flat_map(|part| match &part.piece {
            Piece::Literal(spellings) => spellings.as_slice(),
            _ => &[],
        });
        let of_lists = self.lists.values().flat_map(|list| {
            list.start.iter().chain(&list.empty).chain(Some(&list.separator).filter(|text| !text.is_empty()))
        });
        declared.chain(of_lists).map(String::as_str)
    }

    /// `literal` as it is drawn in Unicode.
    pub fn drawn<'a>(&'a self, literal: &'a str) -> &'a str {
        let shared = || SYMBOLS.iter().find(|symbol| symbol.0 == literal).map(|symbol| symbol.1);
        self.symbols.get(literal).map(String::as_str).or_else(shared).unwrap_or(literal)
    }

    pub(super) fn in_ascii<'a>(&'a self, literal: &'a str) -> &'a str {
        self.twins.get(literal).map_or(literal, String::as_str)
    }

    pub(super) fn vocabulary(&self) -> Vocabulary<'_> {
        let mut literals: Vec<&str> = self.literals().collect();
        literals.sort_unstable();
        literals.dedup();
        let taken = literals.iter().flat_map(|&it| [it, self.drawn(it), self.in_ascii(it)]).collect();
        Vocabulary { literals, taken }
    }

    /// All that is read as `piece`.
    pub(super) fn spellings(&self, piece: &Piece, vocabulary: &Vocabulary) -> Vec<String> {
        let mut all: Vec<&str> = Vec::new();
        match piece {
            Piece::Slot(_) => {}
            Piece::Angle(side) => all.extend([&[ANGLES[*side].0], ANGLES[*side].1].concat()),
            Piece::Literal(declared) => {
                for literal in declared {
                    let ascii = self.in_ascii(literal);
                    all.extend([literal, self.drawn(literal), ascii]);
                    let shared = SYMBOLS.iter().filter(|symbol| symbol.0 == ascii);
                    let others = shared.flat_map(|symbol| symbol.2.iter().chain([&symbol.1]));
                    // A spelling that the language uses for something else keeps that meaning.
                    let is_free = |other: &&&str| {
                        let earlier = SYMBOLS.iter().take_while(|symbol| symbol.0 != ascii);
                        let mut rivals = earlier.filter(|symbol| symbol.2.contains(other));
                        !vocabulary.taken.contains(**other)
                            && !rivals.any(|symbol| vocabulary.literals.contains(&symbol.0))
                    };
                    all.extend(others.filter(is_free));
                }
            }
        }
        let mut unique: Vec<String> = Vec::new();
        for spelling in all {
            if !unique.iter().any(|other| other == spelling) {
                unique.push(spelling.to_owned());
            }
        }
        unique
    }
}

/// One of the usual ways to write a substitution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SubstitutionStyle {
    pub is_prefix: bool,
    pub is_square: bool,
    /// `x |-> e`, rather than `e/x`.
    pub maps: bool,
}
