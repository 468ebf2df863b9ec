//! The rules for a language's keywords, signs and names.

use super::{Generator, META_MARK};
use crate::syntax::expression::{ANY, Expr, Operation, Purpose, Reads};
use crate::syntax::guard::any_word;
use crate::syntax::notation::Piece;
use crate::syntax::symbols::{ends_in_word, is_name_char, is_name_start, words};

impl Generator<'_> {
    fn whole_token(&mut self, text: &str) -> Expr {
        let boundary = ends_in_word(text).then(|| self.shared("name_char").ahead(false));
        Expr::sequence([Expr::text(text)].into_iter().chain(boundary))
    }

    /// Whether `text` is one word that cannot be a name.
    pub(super) fn is_reserved_word(&self, text: &str) -> bool {
        text.starts_with(is_name_start)
            && ends_in_word(text)
            && text.chars().all(is_name_char)
            && self.notation.soft.iter().all(|soft| soft != text)
    }

    /// One spelling of the literal `index`. `all` are the spellings of all.
    fn token(&mut self, index: usize, text: &str, all: &[String]) -> Expr {
        if text.is_empty() {
            let closers = [")", "]", "}", ";", ","].map(Expr::text).into_iter();
            return Expr::choice(closers.chain([Expr::from(Operation::Class(ANY)).ahead(false)])).ahead(true);
        }
        // The longest symbol wins, except that `>` may close a bracket whatever follows.
        let closes = self.pieces[index] == Piece::Angle(1);
        let longer = all.iter().filter(|other| other.len() > text.len() && other.starts_with(text));
        let longer = longer.filter(|other| !closes && (!ends_in_word(text) || !ends_in_word(other)));
        // `]]` may as well close two brackets.
        let longer = longer.filter(|other| !matches!(other.as_str(), "[[" | "]]"));
        let mut steps = Vec::from_iter(longer.map(|other| self.whole_token(other).ahead(false)));
        let mark = char::from_u32(META_MARK).filter(|_| self.notation.soft.iter().any(|soft| soft == text));
        steps.extend(mark.map(|mark| Expr::text(&mark.to_string()).marked().optional()));
        steps.push(self.whole_token(text));
        Expr::sequence(steps)
    }

    pub(super) fn tokens(&mut self) {
        let mut all: Vec<String> = self.grammar.literals.concat();
        all.sort_unstable();
        all.dedup();
        let gap = self.shared("gap");
        for index in 0..self.pieces.len() {
            let spellings = self.grammar.literals[index].clone().into_iter();
            let body = match self.pieces[index].is_nothing() {
                true => Expr::text("ε").then(gap.clone()).optional(),
                false => Expr::choice(Vec::from_iter(spellings.map(|text| self.token(index, &text, &all))))
                    .then(gap.clone()),
            };
            self.define(Purpose::Literal(index), Some(Reads::Literal(index)), body);
        }
        let is_mixed =
            |text: &&String| text.ends_with(is_name_char) && words(text).next() != Some(0..text.len());
        self.grammar.mixed = all.iter().filter(is_mixed).cloned().collect();
        all.retain(|text| text.starts_with(is_name_start) && !self.notation.soft.contains(text));
        let (mut words, others): (Vec<&str>, Vec<&str>) =
            all.iter().map(String::as_str).partition(|text| self.is_reserved_word(text));
        words.push("by");
        let [start, letter, fixed] = ["name_start", "name_char", "fixed_name"].map(|name| self.shared(name));
        let others = Vec::from_iter(others.into_iter().map(|text| self.whole_token(text)));
        let reserved = Expr::choice([any_word(words, letter.clone())].into_iter().chain(others));
        let name =
            Expr::sequence([start.clone().ahead(true), reserved.ahead(false), start, letter.repeated(), gap]);
        self.define(Purpose::Name, Some(Reads::Name), name.or(fixed.marked()));
        self.grammar.reserved = all.iter().cloned().collect();
        self.grammar.keywords = all;
    }
}
