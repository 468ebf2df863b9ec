//! Finding a text that can be read in two ways.
//!
//! No search can find every one. This writes each production out with the shortest parts, and looks
//! whether the text means something else once the order of all alternatives is turned round.

use rustc_hash::FxHashMap;

use super::assemble::Assembler;
use super::chart::Choosing;
use super::expression::Purpose;
use super::input::{Input, Whole};
use super::notation::{Notation, Piece, Production};
use super::symbols::{ANGLES, is_name_char};
use super::{Diagnostic, Scope, Source, Syntax};
use crate::term::{Ctor, Lettering, Order, Shape, Signature, Sort, Term, Terms};

/// Stands for the number that keeps a name apart from the others in its example.
const SERIAL: char = '\u{2}';
/// Sorts that double each other have no short example.
const MAX_BYTES: usize = 400;

struct Examples<'a> {
    signature: &'a Signature,
    notation: &'a Notation,
    /// The shortest text of each sort that is not a list.
    shortest: FxHashMap<Sort, String>,
}

impl<'a> Examples<'a> {
    fn new(signature: &'a Signature, notation: &'a Notation) -> Self {
        let token = |sort: Sort| match (signature.sort(sort).shape, signature.lettering(sort)) {
            (Shape::Integer, _) => Some((sort, "1".into())),
            (_, Some(Lettering::Quoted)) => Some((sort, "\"a\"".into())),
            (_, Some(Lettering::Capital)) => Some((sort, format!("A{SERIAL}"))),
            (_, Some(_)) => Some((sort, format!("a{SERIAL}"))),
            _ => None,
        };
        let mut examples =
            Examples { signature, notation, shortest: signature.all_sorts().filter_map(token).collect() };
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for production in notation.productions.iter().filter(|it| it.refusal.is_none()) {
                let Some(text) = examples.production(production, 1) else { continue };
                // A name fits in more places than a constant does.
                let cost = |text: &str| (text.is_empty(), text.len() - 2 * text.matches(SERIAL).count());
                if examples.shortest.get(&production.sort).is_none_or(|known| cost(&text) < cost(known)) {
                    examples.shortest.insert(production.sort, text);
                    is_growing = true;
                }
            }
        }
        examples
    }

    /// A term of `sort`, with this many `items` if it is a list.
    fn term(&self, sort: Sort, items: usize) -> Option<String> {
        let sort = self.signature.root(sort);
        let Some(list) = self.signature.list(sort) else { return self.shortest.get(&sort).cloned() };
        let item = self.shortest.get(&self.signature.root(list.item))?;
        Some(vec![item.as_str(); items].join(&format!("{} ", self.notation.lists[&sort].separator)))
    }

    fn production(&self, production: &Production, items: usize) -> Option<String> {
        let mut text = String::new();
        for part in &production.parts {
            let piece = match &part.piece {
                Piece::Literal(all) if self.notation.soft.contains(&all[0]) => return None,
                Piece::Literal(all) => all[0].clone(),
                Piece::Angle(side) => ANGLES[*side].0.into(),
                Piece::Slot(slot) => self.term(production.slots[*slot], items)?,
            };
            let fuses = text.ends_with(|c: char| c.is_ascii_alphanumeric() || c == SERIAL)
                && piece.starts_with(is_name_char);
            text.extend((part.space_before || fuses).then_some(' '));
            text.push_str(&piece);
        }
        (text.len() <= MAX_BYTES).then_some(text)
    }
}

fn numbered(example: &str) -> String {
    let pieces = example.split(SERIAL).enumerate();
    pieces.map(|(index, piece)| if index == 0 { piece.into() } else { format!("{index}{piece}") }).collect()
}

impl Syntax {
    /// The declarations with a text that reads in two ways, where a file that `is_own` has a part in that.
    pub fn ambiguities(&self, terms: &Terms, is_own: impl Fn(&Source) -> bool) -> Vec<Diagnostic> {
        let has_own = |it: &Production| it.origin.as_ref().is_some_and(|(source, _)| is_own(source));
        if !self.notation.productions.iter().any(has_own) {
            return Vec::new();
        }
        let (signature, mut terms) = (terms.signature(), terms.clone());
        let (examples, mut found, mut pairs) =
            (Examples::new(signature, &self.notation), Vec::new(), Vec::new());
        for production in self.notation.productions.iter().filter(|it| it.sort != Sort::NONE) {
            let mut texts: Vec<_> =
                (1..=2).filter_map(|items| examples.production(production, items)).collect();
            texts.dedup();
            for text in texts.iter().map(|text| numbered(text)) {
                let readings = self.readings(&mut terms, production.sort, &text);
                let Some(heads) = readings.and_then(|readings| self.difference(&terms, readings)) else {
                    continue;
                };
                let involved = heads.iter().filter_map(|&head| self.notation.production(head));
                let own = involved.chain([production]).filter(|it| has_own(it)).last();
                if let Some((source, span)) =
                    own.and_then(|it| it.origin.as_ref()).filter(|_| !pairs.contains(&heads))
                {
                    let [first, last] = heads.map(|head| self.declared(signature, head));
                    let message =
                        format!("this is ambiguous: `{text}` can be read with {first} or with {last}");
                    let help = "set them apart with a symbol or a word, or their names with `@ capital` and `@ small`";
                    found.push(source.error(span.clone(), message).with_help(help));
                    pairs.push(heads);
                }
            }
        }
        for sort in signature.all_sorts() {
            let Some((source, span)) = self.notation.lists.get(&sort).map(|list| &list.origin) else {
                continue;
            };
            let counts =
                signature.list(sort).is_some_and(|list| matches!(list.order, Order::Ordered | Order::Bag));
            let Some(text) = examples.term(sort, 2).filter(|_| counts && is_own(source)) else { continue };
            let text = numbered(&text);
            if self.readings(&mut terms, sort, &text).is_some_and(|[list, _]| terms.items(list).1.len() == 1)
            {
                let message = format!("this is ambiguous: `{text}` can be read as one item or as two");
                found.push(
                    source
                        .error(span.clone(), message)
                        .with_help("give the list a separator that no item has"),
                );
            }
        }
        found
    }

    /// What `text` is if earlier alternatives are preferred, and if later ones are.
    fn readings(&self, terms: &mut Terms, sort: Sort, text: &str) -> Option<[Term; 2]> {
        let source = Source::new("", text);
        let input = Input::unmarked(&source, 0..source.text.len());
        let mut read = |choosing| {
            let events = self.task(Purpose::Whole(sort), &input.text).by_chart(choosing).ok()?;
            let parsed =
                Assembler::new(self, terms, &mut Scope::default(), &input).run(&events, Whole::Term(sort));
            Some(parsed.ok()?.term)
        };
        Some([read(Choosing::All)?, read(Choosing::Backwards)?])
    }

    /// The heads at the first place where two readings differ, unless the reader settles that later.
    fn difference(&self, terms: &Terms, [mut first, mut last]: [Term; 2]) -> Option<[Ctor; 2]> {
        while terms.head(first) == terms.head(last) {
            let mut pairs = terms.args(first).iter().copied().zip(terms.args(last).iter().copied());
            (first, last) = pairs.find(|(a, b)| a != b)?;
        }
        let heads = [first, last].map(|term| terms.head(term));
        self.notation.aliases.iter().all(|alias| !heads.contains(&alias.to)).then_some(heads)
    }

    /// How the rule file writes what has this `head`.
    fn declared(&self, signature: &Signature, head: Ctor) -> String {
        let names = &signature.sort(signature.ctor(head).sort).names;
        match (self.notation.production(head).and_then(|it| it.origin.as_ref()), names.first()) {
            (Some((source, span)), _) => format!("`{}`", &source.text[span.clone()]),
            (None, Some(name)) => format!("`{name}`"),
            (None, None) if head == Ctor::INTEGER => "an integer".into(),
            (None, None) => "a part left out".into(),
        }
    }
}
