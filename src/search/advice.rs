//! Free names in a program that are most likely slips.

use crate::proof::Forest;
use crate::syntax::{Phrase, Reader, Scope, Source};
use crate::term::{Sort, Term};

/// Each name costs a parse, so only a short program is looked at.
const MAX_BYTES: usize = 5_000;
const MAX_NOTES: usize = 3;

/// A keyword in capitals is read as a name, and so are two names with no space between them.
pub(super) fn on_free_names(forest: &mut Forest, source: &Source, program: Term, sort: Sort) -> Vec<Phrase> {
    if source.text.len() > MAX_BYTES {
        return Vec::new();
    }
    let (system, terms) = (forest.system.clone(), &mut forest.terms);
    let mut free = Vec::from_iter(terms.free_variables(program));
    free.sort_unstable();
    let spelt = |name: Term| terms.name_text(name).map(str::to_owned);
    let free: Vec<String> =
        free.into_iter().filter_map(spelt).filter(|name| name.chars().count() > 1).collect();
    if free.is_empty() {
        return Vec::new();
    }
    let bound: Vec<String> =
        terms.bound_names(&terms.subterms(&[program], |_| true)).into_iter().filter_map(spelt).collect();
    let note = |name: &String| {
        if system.syntax.is_keyword(&name.to_lowercase()) {
            let keyword = name.to_lowercase();
            return Some(format!(
                "`{name}` is read as a variable: did you mean `{keyword}`? Keywords are in small letters"
            ));
        }
        let letters: Vec<String> = name.chars().map(String::from).collect();
        let apart =
            Some(letters.join(" ")).filter(|_| letters.iter().all(|letter| bound.contains(letter)))?;
        let (source, scope) = (Source::new("", &apart), &mut Scope::for_programs());
        Reader { syntax: &system.syntax, terms, scope }.term_if_any(&source, source.whole(), sort, &[])?;
        Some(format!("`{name}` is one free variable: did you mean `{apart}`?"))
    };
    free.iter().filter_map(note).take(MAX_NOTES).map(Phrase::new).collect()
}
