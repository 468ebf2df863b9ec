//! A system's grammar, as a rule sheet prints it: the constructs, without the other ways to write them.

use super::file::Line;
use super::merge::{SortKind, SortText};
use super::{System, language};
use crate::syntax::{Braces, Phrase, Printer, Role, Scope, Token, read_form};
use crate::term::{Shape, Sort, SortSet, Term, Terms};

pub(crate) struct Definition<'a> {
    /// Its metavariables.
    pub names: &'a [String],
    /// What the rule file calls it.
    pub noun: Option<&'a str>,
    pub shape: Shape,
    pub is_string: bool,
    /// Its productions, or the patterns of a subset.
    pub forms: Vec<Vec<Token>>,
}

fn sorts_in(terms: &Terms, roots: &[Term]) -> SortSet {
    terms
        .metas_in(roots)
        .into_iter()
        .filter_map(|meta| terms.as_meta(meta))
        .fold(0, |set, meta| set | meta.sort.bit())
}

impl System {
    /// The sorts of the metavariables in `used`, and those that they are made of, as they are declared.
    pub fn grammar(&self, used: &[Term], unicode: bool) -> Vec<Definition<'_>> {
        let (signature, mut terms) = (self.terms.signature(), self.terms.clone());
        let mut all: Vec<(Sort, SortSet, Definition)> = Vec::new();
        for text in &self.sorts {
            let Some(sort) = signature.sort_of_metavariable(text.names[0].as_str()) else { continue };
            let is_shown = |line: &&Line| !line.has("refused") && (!line.has("means") || line.has("printed"));
            let forms = text
                .forms
                .iter()
                .filter(is_shown)
                .filter_map(|line| self.form(&mut terms, sort, text, line, unicode));
            let (forms, parts): (Vec<_>, Vec<SortSet>) = forms.unzip();
            let info = signature.sort(sort);
            let is_called =
                ["called", "context", "store", "capital", "small"].iter().any(|key| text.head.has(key));
            let is_string = matches!(text.kind, SortKind::String);
            let noun = (is_called || is_string).then_some(&*info.noun);
            let parts = parts.into_iter().fold(0, |set, more| set | more);
            all.push((
                sort,
                parts,
                Definition { names: &info.names, noun, shape: info.shape, is_string, forms },
            ));
        }
        let mut needed = sorts_in(&self.terms, used);
        for _ in 0..all.len() {
            needed = all.iter().filter(|it| needed & it.0.bit() != 0).fold(needed, |set, it| set | it.1);
        }
        all.into_iter().filter(|it| needed & it.0.bit() != 0).map(|it| it.2).collect()
    }

    /// One production of `sort`, and the sorts that it mentions.
    fn form(
        &self,
        terms: &mut Terms,
        sort: Sort,
        text: &SortText,
        line: &Line,
        unicode: bool,
    ) -> Option<(Vec<Token>, SortSet)> {
        let signature = self.terms.signature();
        if let SortKind::Subset(_) = text.kind {
            let pattern = language::pattern(
                &self.syntax,
                terms,
                &mut Scope::for_patterns(),
                &line.text,
                signature.root(sort),
            )
            .ok()?;
            let tokens =
                Printer { unicode, ..self.printer(terms) }.phrase_tokens(&Phrase::default().term(pattern));
            return Some((tokens, sorts_in(terms, &[pattern])));
        }
        let form = read_form(line.text.as_str(), signature).ok()?;
        let mut tokens = Printer { unicode, ..self.printer(terms) }.form_tokens(&form);
        if self.syntax.notation.lists.get(&sort).is_some_and(|list| list.braces == Braces::Always) {
            let brace =
                |text: &str| vec![Token { role: Role::Symbol, text: text.into(), marked: false, depth: 0 }];
            tokens = [brace("{"), tokens, brace("}")].concat();
        }
        Some((tokens, form.slots.iter().fold(0, |set, slot| set | slot.bit())))
    }
}
