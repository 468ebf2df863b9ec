//! Productions to pest rules.
//!
//! Each sort is read by precedence climbing. A *head* is a form that needs nothing on its left; a
//! *tail* continues a term. `e_3` is a head followed by tails of level 3 or tighter.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::guard::{any_word, empty_sorts, first_literals, next_is};
use super::notation::{Assoc, Braces, Notation, Piece, Production};
use super::string::quoted as quote;
use super::symbols::{ends_in_word, is_name_char, is_name_start, words};
use super::trie::Trie;
use crate::term::{Ctor, CtorInfo, Lettering, Order, Shape, Signature, Sort, SortSet};

/// Stands for the language's name at the start of each rule's name.
pub(super) const PREFIX: &str = "\u{2}";
/// In a rule's text, a metavariable is marked by the character this far above its sort's number.
pub(super) const META_MARK: u32 = 0xE000;
/// In a rule's text, this marks what is in quotation marks, which may there be a name.
pub(super) const QUOTE_MARK: char = '\u{E0FF}';

/// Of many alternatives, this many share a guard.
const GROUP: usize = 4;

/// What a pest rule reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reads {
    Literal(usize),
    Head(Sort),
    Tail(Sort),
    /// The whole input, as a term or a judgement.
    Whole,
    Integer,
    Name,
    String,
    Unknown,
    Abbreviation,
    Meta,
    Ellipsis,
    Pinned,
    End,
}

/// One child of a head or a tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Child {
    Literal(usize),
    Term(Sort),
}

pub(super) type Children = smallvec::SmallVec<[Child; 12]>;

/// One way to write a production.
#[derive(Clone, Debug)]
pub(super) struct Spelling {
    pub production: usize,
    /// The slot that each term among the children fills.
    pub slots: Vec<usize>,
    /// The slot that the operator fills, and the operator.
    pub operator: Option<(usize, Ctor)>,
    pub precedence: Option<(u8, Assoc)>,
}

#[derive(Default)]
pub(super) struct Grammar {
    /// The rules, with [`PREFIX`] in their names.
    pub text: String,
    pub rules: FxHashMap<String, Reads>,
    /// The spellings of each literal.
    pub literals: Vec<Vec<String>>,
    pub spellings: FxHashMap<(Reads, Children), Spelling>,
    /// Each judgement's production, with its literals in order.
    pub judgements: Vec<(usize, Vec<usize>)>,
    /// The words that cannot be names, in order and as a set.
    pub keywords: Vec<String>,
    pub reserved: FxHashSet<String>,
    /// The symbols that end in a word, such as `->Y`.
    pub mixed: Vec<String>,
    /// The literals that one form needs and another may end with.
    pub contested: Vec<usize>,
}

fn whole_token(text: &str) -> String {
    if ends_in_word(text) { format!("{} ~ !name_char", quote(text)) } else { quote(text) }
}

struct Generator<'a> {
    signature: &'a Signature,
    notation: &'a Notation,
    declared: Vec<&'a str>,
    /// The sorts that have a term with no text.
    empty: SortSet,
    pieces: Vec<Piece>,
    /// The levels at which each sort has tails.
    levels: FxHashMap<Sort, Vec<u8>>,
    /// What reads a term of each sort at each level.
    terms: FxHashMap<(Sort, u8), String>,
    grammar: Grammar,
}

/// The grammar of a language, or two productions that are written alike.
pub(super) fn generate(signature: &Signature, notation: &Notation) -> Result<Grammar, (usize, usize)> {
    let mut declared: Vec<&str> = notation.literals().collect();
    declared.sort_unstable();
    declared.dedup();
    let (pieces, levels, terms, grammar) = Default::default();
    let empty = empty_sorts(signature, notation);
    let mut generator = Generator { signature, notation, declared, empty, pieces, levels, terms, grammar };
    for production in notation.productions.iter().filter(|p| p.is_tail(signature)) {
        let variants = generator.operator_variants(production);
        let levels = generator.levels.entry(production.sort).or_default();
        levels.extend(variants.iter().map(|variant| variant.1.map_or(0, |(level, _)| level)));
        levels.sort_unstable();
        levels.dedup();
    }
    for sort in signature.all_sorts().filter(|&sort| signature.root(sort) == sort) {
        generator.sort(sort)?;
    }
    generator.judgements()?;
    generator.tokens();
    Ok(generator.grammar)
}

/// An operator, or none, with the precedence that it gives.
type OperatorVariant<'a> = (Option<&'a Production>, Option<(u8, Assoc)>);

impl<'a> Generator<'a> {
    fn rule(&mut self, name: &str, reads: Option<Reads>, body: &str) {
        let modifier = match reads {
            None => "_",
            Some(Reads::Head(_) | Reads::Tail(_) | Reads::Whole) => "",
            Some(_) => "@",
        };
        let _ = writeln!(self.grammar.text, "{PREFIX}{name} = {modifier}{{ {body} }}");
        self.grammar.rules.extend(reads.map(|reads| (name.to_owned(), reads)));
    }

    fn literal(&mut self, piece: &Piece) -> (Child, String) {
        let index = self.pieces.iter().position(|other| other == piece).unwrap_or_else(|| {
            self.pieces.push(piece.clone());
            self.grammar.literals.push(self.notation.spellings(piece, &self.declared));
            self.pieces.len() - 1
        });
        (Child::Literal(index), format!("{PREFIX}k{index}"))
    }

    fn symbol(&mut self, text: &str) -> String {
        self.literal(&Piece::Literal(vec![text.into()])).1
    }

    /// The tails of `sort` at `level` or tighter, ready to follow a head.
    fn tails(&self, sort: Sort, level: u8) -> String {
        let name = sort_name(self.signature, sort);
        match self.levels.get(&sort).and_then(|levels| levels.iter().find(|&&other| other >= level)) {
            Some(level) => format!(" ~ {PREFIX}{name}_from{level}*"),
            None => String::new(),
        }
    }

    fn term(&mut self, sort: Sort, level: u8) -> String {
        if let Some(known) = self.terms.get(&(sort, level)) {
            return known.clone();
        }
        let term = format!("{PREFIX}{}_head{}", sort_name(self.signature, sort), self.tails(sort, level));
        self.terms.insert((sort, level), term.clone());
        term
    }

    fn operator_variants(&self, production: &Production) -> Vec<OperatorVariant<'a>> {
        let Some(slot) = self.notation.operator_slot(self.signature, production) else {
            return vec![(None, production.precedence)];
        };
        let sort = self.signature.root(production.slots[slot]);
        let operators = self.notation.operators(sort).unwrap_or_default().into_iter();
        operators.map(|op| (Some(op), op.precedence)).chain([(None, self.notation.loosest(sort))]).collect()
    }

    /// The path through the trie of each way to write the production `index`.
    fn spellings(&mut self, index: usize) -> Vec<(Vec<(Child, String)>, Spelling)> {
        let (signature, production) = (self.signature, &self.notation.productions[index]);
        let operator_slot = self.notation.operator_slot(signature, production);
        let groups =
            production.parts.iter().filter_map(|part| part.optional).max().map_or(0, |last| last + 1);
        let mut all = Vec::new();
        for (operator, precedence) in self.operator_variants(production) {
            for omitted in 0..1usize << groups {
                let kept = |group: usize| omitted >> group & 1 == 0;
                let parts: Vec<_> = production.parts.iter().filter(|p| p.optional.is_none_or(kept)).collect();
                let mut spelling =
                    Spelling { production: index, slots: Vec::new(), operator: None, precedence };
                let mut path = Vec::with_capacity(parts.len());
                for (place, part) in parts.iter().enumerate() {
                    let Piece::Slot(slot) = part.piece else {
                        let (child, mut edge) = self.literal(&part.piece);
                        if let Child::Literal(literal) = child
                            && part.optional.is_none()
                            && production.sort != Sort::NONE
                            && self.is_contested(&part.piece)
                        {
                            edge = format!("({edge} | pinned)");
                            self.grammar.contested.push(literal);
                        }
                        path.push((child, edge));
                        continue;
                    };
                    if let Some(op) = operator.filter(|_| operator_slot == Some(slot)) {
                        path.push(self.literal(&op.parts[0].piece));
                        if let super::Meaning::Construct(ctor) = op.meaning {
                            spelling.operator = Some((slot, ctor));
                        }
                        continue;
                    }
                    let sort = signature.root(production.slots[slot]);
                    let last = parts[place + 1..].iter().all(|part| part.optional.is_some());
                    let level = production.slot_level(slot, last && sort == production.sort, precedence);
                    let edge = if operator_slot == Some(slot) {
                        let name = sort_name(signature, sort);
                        format!("&{PREFIX}{name}_meta ~ {PREFIX}{name}_head")
                    } else if last && production.sort != Sort::NONE && self.empty & sort.bit() != 0 {
                        // pest refuses an alternative that cannot fail, unless it is the last.
                        format!("!never ~ {}", self.term(sort, level))
                    } else if production.counts {
                        format!("&ASCII_DIGIT ~ {}", self.term(sort, level))
                    } else if place == 1 && production.is_juxtaposition(signature) {
                        format!("{}{}", self.not_an_argument(sort, level), self.term(sort, level))
                    } else {
                        self.term(sort, level)
                    };
                    spelling.slots.push(slot);
                    path.push((Child::Term(sort), edge));
                }
                all.push((path, spelling));
            }
        }
        all
    }

    /// Whether `piece` is an optional end of some form, which may so take it from a form that needs it.
    fn is_contested(&self, piece: &Piece) -> bool {
        let mut ends = self.notation.productions.iter().filter_map(|production| production.parts.last());
        ends.any(|part| part.optional.is_some() && part.piece == *piece)
    }

    /// Refuses what needs parentheses as an argument: `f -1` subtracts, and in `while c do e` the
    /// `do` does not begin a `do e return e`.
    fn not_an_argument(&mut self, sort: Sort, level: u8) -> String {
        let signature = self.signature;
        let heads = self.notation.productions.iter().filter(|p| p.sort == sort && !p.is_tail(signature));
        let is_open = |p: &&Production| {
            let last = p.parts.iter().rfind(|part| part.optional.is_none());
            let loose = p.precedence.is_none_or(|(own, _)| own + 1 < level);
            p.runtime || loose && last.is_some_and(|part| p.is_own(signature, part))
        };
        let (open, closed): (Vec<&Production>, Vec<&Production>) = heads.partition(is_open);
        let mut refused = vec![quote("-"), quote("−")];
        for piece in open.iter().map(|p| &p.parts[0].piece).filter(|piece| !matches!(piece, Piece::Slot(_))) {
            let edge = self.literal(piece).1;
            if closed.iter().all(|p| p.parts[0].piece != *piece) && !refused.contains(&edge) {
                refused.push(edge);
            }
        }
        format!("{}!({}) ~ ", self.starts_term(sort).unwrap_or_default(), refused.join(" | "))
    }

    /// A guard for a term of `sort`. After each term, pest looks for an argument, and there is seldom one.
    fn starts_term(&self, sort: Sort) -> Option<String> {
        let literals = first_literals(self.signature, self.notation, sort)?;
        let literals: Vec<String> =
            literals.iter().flat_map(|piece| self.notation.spellings(piece, &self.declared)).collect();
        // What `pinned`, numbers, names, unknowns and abbreviations start with.
        let has_strings = self.signature.ctors.iter().any(|info| info.lettering == Lettering::Quoted);
        let signs = "\u{1}_?$é".chars().chain(has_strings.then_some('"'));
        let tokens = ('0'..='9').chain('A'..='Z').chain('a'..='z').chain(signs).map(Some);
        let firsts =
            literals.iter().map(|literal| literal.chars().next()).chain(tokens).collect::<Option<_>>()?;
        let is_other = |word: &&str| {
            self.is_reserved_word(word)
                && literals.iter().all(|literal| !word.starts_with(literal) && !literal.starts_with(word))
        };
        let others: Vec<&str> = self.declared.iter().copied().filter(is_other).collect();
        Some(
            next_is(firsts)
                + &if others.is_empty() { String::new() } else { format!("!({}) ~ ", any_word(others)) },
        )
    }

    /// Whether `text` is one word that cannot be a name.
    fn is_reserved_word(&self, text: &str) -> bool {
        text.starts_with(is_name_start)
            && ends_in_word(text)
            && text.chars().all(is_name_char)
            && self.notation.soft.iter().all(|soft| soft != text)
    }

    fn sort(&mut self, sort: Sort) -> Result<(), (usize, usize)> {
        let signature = self.signature;
        let name = sort_name(signature, sort);
        let own = signature.all_sorts().filter(|&other| {
            signature.root(other) == sort || self.notation.respelt(signature, other) == Some(sort)
        });
        let own = own.filter(|&other| !signature.sort(other).names.is_empty());
        let is_own_only = own.clone().all(|other| signature.root(other) == sort);
        let marks: Vec<String> =
            own.map(|s| format!("\"\\u{{{:X}}}\"", META_MARK + u32::from(s.0))).collect();
        // The items of a list have no metavariables: one in their place stands for a list.
        let mut holes = "never".to_owned();
        if !marks.is_empty() {
            let meta = format!("({}) ~ name_char+ ~ gap", marks.join(" | "));
            self.rule(&format!("{name}_meta"), Some(Reads::Meta), &meta);
            holes = format!("{PREFIX}{name}_meta | unknown | abbreviation");
        }
        let head = match signature.sort(sort).shape {
            Shape::Integer => format!("integer | {holes}"),
            Shape::Name(ctor) => match signature.ctor(ctor).lettering {
                Lettering::Any => format!("{PREFIX}name | {holes}"),
                Lettering::Capital => format!("&capital ~ {PREFIX}name | {holes}"),
                Lettering::Small => format!("!capital ~ {PREFIX}name | {holes}"),
                Lettering::Quoted => format!("string | {holes}"),
            },
            Shape::List(list) => self.list(sort, list.item, &holes),
            // Most terms in rules are metavariables. One that no form can start with is tried first.
            Shape::Tree
                if !marks.is_empty() && self.notation.respelt(signature, sort).is_none() && is_own_only =>
            {
                let meta = format!("{PREFIX}{name}_meta");
                [vec![meta], self.trees(sort)?, vec!["unknown | abbreviation".into()]].concat().join("\n  | ")
            }
            Shape::Tree | Shape::Subset(_) => [self.trees(sort)?, vec![holes]].concat().join("\n  | "),
        };
        let includes = |list: &&Sort| **list != sort && signature.includes(sort, **list);
        let head = match self.notation.lists.keys().find(includes) {
            // A list would take a lone unknown for itself.
            Some(_) => format!("unknown | {head}"),
            None => head,
        };
        let is_empty = |p: &&Production| p.sort == sort && p.parts[0].piece.is_nothing();
        let head = match self.notation.productions.iter().find(is_empty) {
            Some(production) => format!("{head}\n  | {}", self.literal(&production.parts[0].piece).1),
            None => head,
        };
        self.rule(&format!("{name}_head"), Some(Reads::Head(sort)), &head);
        let whole = format!("SOI ~ gap ~ {} ~ EOI", self.term(sort, 0));
        self.rule(&format!("{name}_whole"), Some(Reads::Whole), &whole);
        Ok(())
    }

    fn list(&mut self, sort: Sort, item: Sort, holes: &str) -> String {
        let notation = &self.notation.lists[&sort];
        let name = format!("{}_item", sort_name(self.signature, sort));
        let body = format!("{} | {holes}", self.term(self.signature.root(item), 0));
        self.rule(&name, None, &body);
        let separator = match &*notation.separator {
            "" => String::new(),
            text => format!("{} ~ ", self.symbol(text)),
        };
        let items = format!("({PREFIX}{name} ~ ({separator}(ellipsis | {PREFIX}{name}))*)?");
        if let Some(start) = &notation.start {
            return format!("{} ~ ({separator}{PREFIX}{name})*\n  | {items}", self.symbol(start));
        }
        let items = match &notation.empty {
            Some(empty) => format!("{} ~ ({separator}{PREFIX}{name})*\n  | {items}", self.symbol(empty)),
            None => items,
        };
        if notation.braces == Braces::Never {
            return items;
        }
        let [open, close, empty] = ["{", "}", "∅"].map(|text| self.symbol(text));
        // Notes write the empty environment as `[]`.
        let is_context =
            self.signature.list(sort).is_some_and(|list| list.keyed && list.order == Order::Scope);
        let empty = match is_context {
            false => empty,
            true if self.notation.literals().any(|literal| literal == "[]") => {
                format!("{empty} | {}", self.symbol("[]"))
            }
            true => format!("{empty} | {} ~ {}", self.symbol("["), self.symbol("]")),
        };
        format!("({open} ~ {items} ~ {close} | {empty}) ~ ({separator}{PREFIX}{name})*\n  | {items}")
    }

    /// Writes the tails of `sort`, and gives the alternatives of its head.
    fn trees(&mut self, sort: Sort) -> Result<Vec<String>, (usize, usize)> {
        let signature = self.signature;
        let levels = self.levels.get(&sort).cloned().unwrap_or_default();
        let mut heads = Trie::default();
        let mut tails: Vec<Trie> = levels.iter().map(|_| Trie::default()).collect();
        let holds_integers = |sort: &Sort| signature.ctor(Ctor::INTEGER).sorts & sort.bit() != 0;
        let lone = self.notation.productions.iter().filter(|p| p.sort == sort && p.parts.len() == 1);
        let integers = lone.filter(|p| !p.counts).flat_map(|p| &p.slots).chain([&sort]).any(holds_integers);
        let mut own: Vec<_> =
            self.notation.productions.iter().enumerate().filter(|(_, p)| p.sort == sort).collect();
        // Where a rule's `"word"` could be a string or a name, it is a string.
        let is_string = |info: &CtorInfo| info.lettering == Lettering::Quoted;
        own.sort_by_key(|(_, p)| {
            !(p.parts[0].piece == Piece::Slot(0)
                && signature.ctors_of(p.slots[0]).any(is_string)
                && p.parts.len() == 1)
        });
        for (index, production) in own {
            for (mut path, spelling) in self.spellings(index) {
                let children = path.iter().map(|(child, _)| *child).collect();
                let reads = if production.is_tail(signature) {
                    let level = spelling.precedence.map_or(0, |(level, _)| level);
                    tails[levels.partition_point(|&other| other < level)].insert(&path[1..]);
                    Reads::Tail(sort)
                } else {
                    if integers
                        && matches!(path[0].0, Child::Literal(k) if self.grammar.literals[k][0] == "-")
                    {
                        path[0].1.insert_str(0, "!(\"-\" ~ ASCII_DIGIT) ~ ");
                    }
                    // `((x)) + 1;` starts with an expression's parentheses, so a command's own come last.
                    if matches!(production.meaning, super::Meaning::Same) {
                        path[0].0 = Child::Term(sort);
                    }
                    // An empty production is tried last of all.
                    if !production.parts[0].piece.is_nothing() {
                        heads.insert(&path);
                    }
                    Reads::Head(sort)
                };
                self.remember(reads, children, spelling)?;
            }
        }
        let name = sort_name(signature, sort);
        for (index, level) in levels.iter().enumerate() {
            let body = [tails[index].alternatives(), vec!["never".into()]].concat().join("\n  | ");
            self.rule(&format!("{name}_tail{level}"), Some(Reads::Tail(sort)), &body);
            let tighter = levels.get(index + 1).map(|next| format!(" | {PREFIX}{name}_from{next}"));
            let guard = self.guard(tails[index].literals()).unwrap_or_default();
            let body = format!("{guard}{PREFIX}{name}_tail{level}{}", tighter.unwrap_or_default());
            self.rule(&format!("{name}_from{level}"), None, &body);
        }
        let mut alternatives = heads.alternatives();
        let count = heads.literals().flatten().count();
        if let Some(guard) = self.guard(heads.literals().take(count)).filter(|_| count > 2) {
            let (group, literals): (Vec<String>, Vec<_>) =
                alternatives.drain(..count).zip(heads.literals()).unzip();
            let guarded = |(group, literals): (&[String], &[Option<usize>])| {
                let guard = self.guard(literals.iter().copied()).filter(|_| count > 2 * GROUP);
                format!("{}({})", guard.unwrap_or_default(), group.join("\n      | "))
            };
            let group: Vec<String> = group.chunks(GROUP).zip(literals.chunks(GROUP)).map(guarded).collect();
            alternatives.insert(0, format!("{guard}({})", group.join("\n    | ")));
        }
        Ok(alternatives)
    }

    /// A look at the next character, which spares trying each of `literals` in turn.
    fn guard(&self, literals: impl Iterator<Item = Option<usize>>) -> Option<String> {
        let mut firsts = Vec::new();
        for literal in literals {
            for text in &self.grammar.literals[literal?] {
                firsts.push(text.chars().next()?);
                firsts.extend(char::from_u32(META_MARK).filter(|_| self.notation.soft.contains(text)));
            }
        }
        Some(next_is(firsts))
    }

    fn remember(
        &mut self,
        reads: Reads,
        children: Children,
        spelling: Spelling,
    ) -> Result<(), (usize, usize)> {
        let production = spelling.production;
        let first = self.grammar.spellings.entry((reads, children)).or_insert(spelling).production;
        if first == production { Ok(()) } else { Err((first, production)) }
    }

    fn judgements(&mut self) -> Result<(), (usize, usize)> {
        let all = self.notation.productions.iter().enumerate();
        for (index, _) in all.filter(|(_, production)| production.sort == Sort::NONE) {
            let (mut edges, mut literals) = (Vec::new(), Vec::new());
            for (child, edge) in self.spellings(index).swap_remove(0).0 {
                match child {
                    Child::Literal(literal) => {
                        literals.push(literal);
                        edges.push(format!("({edge} | pinned)"));
                    }
                    Child::Term(_) => edges.push(edge),
                }
            }
            let name = format!("judgement{}", self.grammar.judgements.len());
            self.rule(&name, Some(Reads::Whole), &format!("SOI ~ gap ~ {} ~ EOI", edges.join(" ~ ")));
            self.grammar.judgements.push((index, literals));
        }
        Ok(())
    }

    fn tokens(&mut self) {
        let mut all: Vec<String> = self.grammar.literals.concat();
        all.sort_unstable();
        all.dedup();
        for index in 0..self.pieces.len() {
            let closes = self.pieces[index] == Piece::Angle(1);
            if self.pieces[index].is_nothing() {
                self.rule(&format!("k{index}"), Some(Reads::Literal(index)), "\"ε\" ~ gap | !never");
                continue;
            }
            let token = |text: &String| {
                if text.is_empty() {
                    return r#"&(")" | "]" | "}" | ";" | "," | !ANY)"#.to_owned();
                }
                // The longest symbol wins, except that `>` may close a bracket whatever follows.
                let longer = all.iter().filter(|other| other.len() > text.len() && other.starts_with(text));
                let longer = longer.filter(|other| !closes && (!ends_in_word(text) || !ends_in_word(other)));
                // `]]` may as well close two brackets.
                let longer = longer.filter(|other| !matches!(other.as_str(), "[[" | "]]"));
                let guards = longer.map(|other| format!("!({}) ~ ", whole_token(other)));
                let mark = self.notation.soft.contains(text).then(|| format!("\"\\u{{{META_MARK:X}}}\"? ~ "));
                guards.chain(mark).collect::<String>() + &whole_token(text)
            };
            let tokens: Vec<String> = self.grammar.literals[index].iter().map(token).collect();
            self.rule(
                &format!("k{index}"),
                Some(Reads::Literal(index)),
                &format!("({}) ~ gap", tokens.join(" | ")),
            );
        }
        let is_mixed =
            |text: &&String| text.ends_with(is_name_char) && words(text).next() != Some(0..text.len());
        self.grammar.mixed = all.iter().filter(is_mixed).cloned().collect();
        all.retain(|text| text.starts_with(is_name_start) && !self.notation.soft.contains(text));
        let (mut words, others): (Vec<&str>, Vec<&str>) =
            all.iter().map(String::as_str).partition(|text| self.is_reserved_word(text));
        words.push("by");
        let words = any_word(words);
        let reserved: Vec<String> =
            std::iter::once(words).chain(others.into_iter().map(whole_token)).collect();
        let name =
            format!("&name_start ~ !({}) ~ name_start ~ name_char* ~ gap | fixed_name", reserved.join(" | "));
        self.rule("name", Some(Reads::Name), &name);
        self.grammar.reserved = all.iter().cloned().collect();
        self.grammar.keywords = all;
    }
}

/// The part of a pest rule's name that says its sort.
pub(super) fn sort_name(signature: &Signature, sort: Sort) -> String {
    let name =
        signature.sort(sort).names.first().filter(|name| name.chars().all(|c| c.is_ascii_alphabetic()));
    name.cloned().unwrap_or_else(|| format!("sort{}", sort.0))
}
