//! Productions to the rules of a parsing expression grammar.
//!
//! Each sort is read by precedence climbing. A *head* is a form that needs nothing on its left, such as
//! `if e then e else e`. A *tail* continues a term, as `+ e` does. A term is a head followed by tails, and the
//! right operand of a tail takes only the tails that bind tighter.

mod tokens;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{ASCII_DIGIT, Expr, Operation, Purpose, Reads, Rule};
use super::guard::{any_word, first_literals, next_is};
use super::notation::{Assoc, Braces, Notation, Piece, Production, Vocabulary};
use super::trie::Trie;
use crate::term::{Ctor, CtorInfo, Lettering, Order, Shape, Signature, Sort};

/// In a rule's text, a metavariable is marked by the character this far above its sort's number.
pub(super) const META_MARK: u32 = 0xE000;
/// In a rule's text, this marks what is in quotation marks, which may there be a name.
pub(super) const QUOTE_MARK: char = '\u{E0FF}';

/// One child of a head or a tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Child {
    Literal(usize),
    Term(Sort),
}

impl Child {
    fn literal(self) -> Option<usize> {
        if let Child::Literal(literal) = self { Some(literal) } else { None }
    }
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
    pub rules: Vec<Rule>,
    /// The index of the rule for each purpose.
    pub indices: FxHashMap<Purpose, usize>,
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

struct Generator<'a> {
    signature: &'a Signature,
    notation: &'a Notation,
    vocabulary: Vocabulary<'a>,
    pieces: Vec<Piece>,
    /// The levels at which each sort has tails.
    levels: FxHashMap<Sort, Vec<u8>>,
    grammar: Grammar,
}

/// The grammar of a language, or two productions that are written alike.
pub(super) fn generate(
    signature: &Signature,
    notation: &Notation,
    shared: Vec<Rule>,
) -> Result<Grammar, (usize, usize)> {
    let vocabulary = notation.vocabulary();
    let indices = shared.iter().enumerate().map(|(index, rule)| (rule.purpose, index)).collect();
    let (pieces, levels, grammar) =
        (Vec::new(), FxHashMap::default(), Grammar { rules: shared, indices, ..Grammar::default() });
    let mut generator = Generator { signature, notation, vocabulary, pieces, levels, grammar };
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

/// A path as the trie takes it.
fn edges(path: &[(Child, Expr)]) -> Vec<(Option<usize>, &Expr)> {
    path.iter().map(|(child, edge)| (child.literal(), edge)).collect()
}

/// An operator, or none, with the precedence that it gives.
type OperatorVariant<'a> = (Option<&'a Production>, Option<(u8, Assoc)>);

impl<'a> Generator<'a> {
    /// A call of the rule for `purpose`, which may be defined later.
    fn call(&mut self, purpose: Purpose) -> Expr {
        Expr::rule(self.index(purpose))
    }

    fn index(&mut self, purpose: Purpose) -> usize {
        let Grammar { rules, indices, .. } = &mut self.grammar;
        *indices.entry(purpose).or_insert_with(|| {
            rules.push(Rule { purpose, body: Expr::choice([]), reads: None, is_token: false });
            rules.len() - 1
        })
    }

    fn shared(&mut self, name: &'static str) -> Expr {
        self.call(Purpose::Shared(name))
    }

    fn define(&mut self, purpose: Purpose, reads: Option<Reads>, body: Expr) {
        let (index, is_token) = (
            self.index(purpose),
            !matches!(reads, None | Some(Reads::Head(_) | Reads::Tail(_) | Reads::Whole)),
        );
        self.grammar.rules[index] = Rule { purpose, body, reads, is_token };
    }

    fn define_whole(&mut self, purpose: Purpose, body: Expr) {
        let whole =
            Expr::sequence([Operation::Start.into(), self.shared("gap"), body, Operation::End.into()]);
        self.define(purpose, Some(Reads::Whole), whole);
    }

    fn literal(&mut self, piece: &Piece) -> (Child, Expr) {
        let index = self.pieces.iter().position(|other| other == piece).unwrap_or_else(|| {
            self.pieces.push(piece.clone());
            self.grammar.literals.push(self.notation.spellings(piece, &self.vocabulary));
            self.pieces.len() - 1
        });
        (Child::Literal(index), self.call(Purpose::Literal(index)))
    }

    fn symbol(&mut self, text: &str) -> Expr {
        self.literal(&Piece::Literal(vec![text.into()])).1
    }

    /// A head of `sort`, with its tails at `level` or tighter.
    fn term(&mut self, sort: Sort, level: u8) -> Expr {
        let own = self.levels.get(&sort).and_then(|levels| levels.iter().find(|&&other| other >= level));
        self.call(own.map_or(Purpose::Head(sort), |&level| Purpose::Term(sort, level)))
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
    fn spellings(&mut self, index: usize) -> Vec<(Vec<(Child, Expr)>, Spelling)> {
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
                        let (child, edge) = self.literal(&part.piece);
                        if let Child::Literal(literal) = child
                            && part.optional.is_none()
                            && production.sort != Sort::NONE
                            && self.is_contested(&part.piece)
                        {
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
                        self.call(Purpose::Meta(sort))
                            .ahead(true)
                            .marked()
                            .then(self.call(Purpose::Head(sort)))
                    } else if production.counts {
                        Expr::from(Operation::Class(ASCII_DIGIT)).ahead(true).then(self.term(sort, level))
                    } else if place == 1 && production.is_juxtaposition(signature) {
                        self.not_an_argument(sort, level).then(self.term(sort, level))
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
    fn not_an_argument(&mut self, sort: Sort, level: u8) -> Expr {
        let signature = self.signature;
        let heads = self.notation.productions.iter().filter(|p| p.sort == sort && !p.is_tail(signature));
        let is_open = |p: &&Production| {
            let last = p.parts.iter().rfind(|part| part.optional.is_none());
            let loose = p.precedence.is_none_or(|(own, _)| own + 1 < level);
            p.runtime || loose && last.is_some_and(|part| p.is_own(signature, part))
        };
        let (open, closed): (Vec<&Production>, Vec<&Production>) = heads.partition(is_open);
        let mut refused = vec![Expr::text("-"), Expr::text("−")];
        for piece in open.iter().map(|p| &p.parts[0].piece).filter(|piece| !matches!(piece, Piece::Slot(_))) {
            let edge = self.literal(piece).1;
            if closed.iter().all(|p| p.parts[0].piece != *piece) && !refused.contains(&edge) {
                refused.push(edge);
            }
        }
        Expr::sequence(self.starts_term(sort).into_iter().chain([Expr::choice(refused).ahead(false)]))
            .ahead(true)
    }

    /// A guard for a term of `sort`. After each term, pest looks for an argument, and there is seldom one.
    fn starts_term(&mut self, sort: Sort) -> Option<Expr> {
        let literals = first_literals(self.signature, self.notation, sort)?;
        let literals: Vec<String> =
            literals.iter().flat_map(|piece| self.notation.spellings(piece, &self.vocabulary)).collect();
        // What numbers, names, unknowns and abbreviations start with.
        let has_strings = self.signature.ctors.iter().any(|info| info.lettering == Lettering::Quoted);
        let signs = "_?$é".chars().chain(has_strings.then_some('"'));
        let tokens = ('0'..='9').chain('A'..='Z').chain('a'..='z').chain(signs).map(Some);
        let firsts =
            literals.iter().map(|literal| literal.chars().next()).chain(tokens).collect::<Option<_>>()?;
        let is_other = |word: &&str| {
            self.is_reserved_word(word)
                && literals.iter().all(|literal| !word.starts_with(literal) && !literal.starts_with(word))
        };
        let others: Vec<&str> = self.vocabulary.literals.iter().copied().filter(is_other).collect();
        let keyword = (!others.is_empty()).then(|| any_word(others, self.shared("name_char")).ahead(false));
        Some(Expr::sequence([next_is(firsts)].into_iter().chain(keyword)))
    }

    fn sort(&mut self, sort: Sort) -> Result<(), (usize, usize)> {
        let signature = self.signature;
        let own = signature.all_sorts().filter(|&other| {
            signature.root(other) == sort || self.notation.respelt(signature, other) == Some(sort)
        });
        let own = own.filter(|&other| !signature.sort(other).names.is_empty());
        let is_own_only = own.clone().all(|other| signature.root(other) == sort);
        let mark = |sort: Sort| {
            Some(Expr::text(char::from_u32(META_MARK + u32::from(sort.0))?.encode_utf8(&mut [0; 4])))
        };
        let marks = Vec::from_iter(own.filter_map(mark));
        // The items of a list have no metavariables: one in their place stands for a list.
        let (mut meta, mut others) = (Vec::new(), Vec::new());
        if !marks.is_empty() {
            let letter = self.shared("name_char");
            let body =
                Expr::sequence([Expr::choice(marks), letter.clone(), letter.repeated(), self.shared("gap")]);
            self.define(Purpose::Meta(sort), Some(Reads::Meta), body);
            (meta, others) = (
                vec![self.call(Purpose::Meta(sort)).marked()],
                vec![self.shared("unknown"), self.shared("abbreviation")],
            );
        }
        let holes = [&meta[..], &others].concat();
        let mut head = match signature.sort(sort).shape {
            Shape::Integer => [vec![self.shared("integer")], holes].concat(),
            Shape::Name(ctor) => {
                let name = match signature.ctor(ctor).lettering {
                    Lettering::Any => self.call(Purpose::Name),
                    Lettering::Quoted => self.shared("string"),
                    lettering => self
                        .shared("capital")
                        .ahead(lettering == Lettering::Capital)
                        .then(self.call(Purpose::Name)),
                };
                [vec![name], holes].concat()
            }
            Shape::List(list) => self.list(sort, list.item, holes),
            // Most terms in rules are metavariables. One that no form can start with is tried first.
            Shape::Tree if self.notation.respelt(signature, sort).is_none() && is_own_only => {
                [meta, self.trees(sort)?, others].into_iter().flatten().collect()
            }
            Shape::Tree | Shape::Subset(_) => self.trees(sort)?.into_iter().chain(holes).collect(),
        };
        if self.notation.lists.keys().any(|&list| list != sort && signature.includes(sort, list)) {
            // A list would take a lone unknown for itself.
            head.insert(0, self.shared("unknown"));
        }
        let empty =
            self.notation.productions.iter().find(|p| p.sort == sort && p.parts[0].piece.is_nothing());
        head.extend(empty.map(|production| self.literal(&production.parts[0].piece).1));
        self.define(Purpose::Head(sort), Some(Reads::Head(sort)), Expr::choice(head));
        let term = self.term(sort, 0);
        self.define_whole(Purpose::Whole(sort), term);
        Ok(())
    }

    /// The alternatives of the head of a list.
    fn list(&mut self, sort: Sort, item: Sort, holes: Vec<Expr>) -> Vec<Expr> {
        let notation = &self.notation.lists[&sort];
        let body = Expr::choice([self.term(self.signature.root(item), 0)].into_iter().chain(holes));
        self.define(Purpose::Item(sort), None, body);
        let (item, dots) = (self.call(Purpose::Item(sort)), self.shared("ellipsis"));
        let separator = (!notation.separator.is_empty()).then(|| self.symbol(&notation.separator));
        let more = |item: Expr| Expr::sequence(separator.iter().cloned().chain([item])).repeated();
        let mut items = vec![item.clone().then(more(dots.or(item.clone()))).optional()];
        if let Some(start) = notation.start.as_ref().or(notation.empty.as_ref()) {
            items.insert(0, self.symbol(start).then(more(item.clone())));
        }
        if notation.start.is_some() || notation.braces == Braces::Never {
            return items;
        }
        let [open, close, empty] = ["{", "}", "∅"].map(|text| self.symbol(text));
        // Notes write the empty environment as `[]`.
        let is_context =
            self.signature.list(sort).is_some_and(|list| list.keyed && list.order == Order::Scope);
        let empty = match is_context {
            false => empty,
            true if self.notation.literals().any(|literal| literal == "[]") => empty.or(self.symbol("[]")),
            true => empty.or(self.symbol("[").then(self.symbol("]"))),
        };
        let braced = Expr::sequence([open, Expr::choice(items.clone()), close]);
        items.insert(0, braced.or(empty).then(more(item)));
        items
    }

    /// Defines the tails of `sort`, and gives the alternatives of its head.
    fn trees(&mut self, sort: Sort) -> Result<Vec<Expr>, (usize, usize)> {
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
                    tails[levels.partition_point(|&other| other < level)].insert(&edges(&path[1..]));
                    Reads::Tail(sort)
                } else {
                    if integers
                        && matches!(path[0].0, Child::Literal(k) if self.grammar.literals[k][0] == "-")
                    {
                        let number = Expr::text("-").then(Operation::Class(ASCII_DIGIT).into());
                        path[0].1 = number.ahead(false).then(path[0].1.clone());
                    }
                    // `((x)) + 1;` starts with an expression's parentheses, so a command's own come last.
                    if matches!(production.meaning, super::Meaning::Same) {
                        path[0].0 = Child::Term(sort);
                    }
                    // An empty production is tried last of all.
                    if !production.parts[0].piece.is_nothing() {
                        heads.insert(&edges(&path));
                    }
                    Reads::Head(sort)
                };
                self.remember(reads, children, spelling)?;
            }
        }
        for (index, (&level, trie)) in levels.iter().zip(tails).enumerate() {
            let own = Expr::sequence(
                self.guard(trie.literals()).into_iter().chain([self.call(Purpose::Tail(sort, level))]),
            );
            self.define(
                Purpose::Tail(sort, level),
                Some(Reads::Tail(sort)),
                Expr::choice(trie.alternatives()),
            );
            let tighter = levels.get(index + 1).map(|&next| self.call(Purpose::TailFrom(sort, next)));
            self.define(Purpose::TailFrom(sort, level), None, Expr::choice([own].into_iter().chain(tighter)));
            let tails = Operation::Tails(self.call(Purpose::TailFrom(sort, level)).into());
            let term = self.call(Purpose::Head(sort)).then(tails.into());
            self.define(Purpose::Term(sort, level), None, term);
        }
        let count = heads.literals().flatten().count();
        let guard = self.guard(heads.literals().take(count)).filter(|_| count > 2);
        let mut alternatives = heads.alternatives();
        if let Some(guard) = guard {
            let group = Expr::choice(alternatives.drain(..count));
            alternatives.insert(0, guard.then(group));
        }
        Ok(alternatives)
    }

    /// A look at the next character, which spares trying each of `literals` in turn.
    fn guard(&self, literals: impl Iterator<Item = Option<usize>>) -> Option<Expr> {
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
            let (children, edges): (Vec<Child>, Vec<Expr>) =
                self.spellings(index).swap_remove(0).0.into_iter().unzip();
            let literals = children.into_iter().filter_map(Child::literal).collect();
            self.define_whole(Purpose::Judgement(self.grammar.judgements.len()), Expr::sequence(edges));
            self.grammar.judgements.push((index, literals));
        }
        Ok(())
    }
}
