//! Pointing to the variant, or the other language of a course, that a text seems to be written in.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use crate::search::Run;
use crate::syntax::{Diagnostic, Phrase, is_name_char};
use crate::system::{self, System};

/// A longer text is not tried in each system.
const MAX_BYTES: usize = 20_000;

/// A shipped system to try, and how it is called in a message.
struct Neighbour {
    system: Arc<System>,
    called: String,
    is_variant: bool,
}

/// `system` with one more variant, and then the other languages of its course, alone and with one variant.
fn neighbours(system: &System) -> Vec<Neighbour> {
    let (all, base) = (system::shipped(), system.name.split('+').next());
    let Some(own) = all.iter().find(|listing| Some(listing.name.as_str()) == base) else { return Vec::new() };
    let mut names = Vec::new();
    for variant in &own.variants {
        names.push((format!("{}+{}", system.name, variant.name), Some(&variant.name)));
    }
    let siblings = all.iter().filter(|other| other.name != own.name && other.has_files);
    for sibling in siblings.filter(|other| own.course.is_some() && other.course == own.course) {
        names.push((sibling.name.clone(), None));
        names.extend(
            sibling.variants.iter().map(|variant| (format!("{}+{}", sibling.name, variant.name), None)),
        );
    }
    let load = |(name, variant): (String, Option<&String>)| {
        let called = variant.map_or(format!("the system `{name}`"), |it| format!("the variant `+{it}`"));
        Some(Neighbour { system: system::load(&name, None).ok()?, called, is_variant: variant.is_some() })
    };
    names.into_iter().filter_map(load).collect()
}

/// The words of `text`, without those in comments.
fn words(text: &str) -> BTreeSet<&str> {
    let outside = text.split("(*").enumerate().map(|(at, part)| match part.split_once("*)") {
        Some((_, after)) if at > 0 => after,
        _ => part,
    });
    let code = outside.flat_map(str::lines).filter_map(|line| line.split("//").next());
    code.flat_map(|line| line.split(|c| !is_name_char(c))).collect()
}

/// Of the neighbours that `fits`, the one that knows most words of `text`. Another language that takes a
/// keyword for a name, as the lambda calculus takes `if`, reads the text only by accident.
fn best(system: &System, text: &str, fits: impl Fn(&Arc<System>) -> bool) -> Option<String> {
    if text.len() > MAX_BYTES {
        return None;
    }
    let words = words(text);
    let known = |system: &System| -> BTreeSet<&str> {
        words.iter().copied().filter(|word| system.syntax.is_keyword(word)).collect()
    };
    let (ours, mut all) = (known(system), neighbours(system));
    all.retain(|other| other.is_variant || known(&other.system).is_superset(&ours));
    all.sort_by_cached_key(|other| Reverse(known(&other.system).len()));
    let found = all.into_iter().find(|other| fits(&other.system))?;
    Some(format!("this is written as in {}: give `-s {}`", found.called, found.system.name))
}

/// Names a shipped system in which `text`, which `system` refuses, can be read.
pub(super) fn advice(
    system: &System,
    text: &str,
    is_readable: impl Fn(Arc<System>) -> bool,
) -> Option<String> {
    best(system, text, |other| is_readable(other.clone()))
}

/// `error`, with [`advice`] if it is about a text.
pub(super) fn advising(
    error: anyhow::Error,
    system: &System,
    is_readable: impl Fn(Arc<System>) -> bool,
) -> anyhow::Error {
    let advised = |it: &Diagnostic| Some(it.clone().with_help(advice(system, &it.source.text, is_readable)?));
    error.downcast_ref::<Diagnostic>().filter(|it| !it.is_limit).and_then(advised).map_or(error, Into::into)
}

/// Adds a note to a `run` that failed if a free variable of its program is a keyword elsewhere: `lock m` is
/// an application where there are no locks.
pub(super) fn note_free_keywords(run: &mut Run, is_readable: impl Fn(Arc<System>) -> bool) {
    if run.source.text.len() > MAX_BYTES {
        return;
    }
    let terms = &run.forest.terms;
    let free = terms.free_variables(run.parsed.term).into_iter().filter_map(|name| terms.name_text(name));
    let free: Vec<&str> = free.filter(|name| name.chars().count() > 1).collect();
    let fits = |other: &Arc<System>| {
        free.iter().any(|name| other.syntax.is_keyword(name)) && is_readable(other.clone())
    };
    let note = if free.is_empty() { None } else { best(&run.forest.system, &run.source.text, fits) };
    run.notes.extend(note.map(Phrase::new));
}
