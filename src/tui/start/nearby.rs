//! The user's own work: programs and proofs in the current folder, and proofs that were never saved.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::samples;
use crate::practice::{CancelToken, Proof, Store};
use crate::proof::Report;
use crate::search::Budget;
use crate::syntax::{Phrase, Printer, Source};
use crate::system;
use crate::tui::folder;

// A teacher's folder may have hundreds of proofs, of any size, and the list must be there at once.
const MOST_CHECKED: usize = 8;
const MOST_CHECKED_BYTES: u64 = 64 << 10;
const MOST_APPLICATIONS: u64 = 10_000;
const MOST_DESCRIBED: usize = 200;
const MOST_UNFINISHED: usize = 4;
/// A conclusion is cut to about this many characters.
const CONCLUSION: usize = 120;

/// Each file with its description.
#[derive(Default)]
pub(super) struct Nearby {
    /// The newest first.
    pub unfinished: Vec<(PathBuf, String)>,
    pub others: Vec<(PathBuf, String)>,
}

pub(super) fn find(cancel_token: &CancelToken, is_unicode: bool) -> Nearby {
    let is_proof = |path: &Path| folder::extension(path) == folder::PROOF || Store::is_rescue(path);
    let mut files = folder::list(Path::new("")).unwrap_or_default().files;
    let mut is_program = FxHashMap::default();
    files.retain(|path| {
        let known = is_program.entry(folder::extension(path));
        is_proof(path) || *known.or_insert_with_key(|it| system::system_of_extension(it).is_some())
    });

    let rescued = folder::list(&Store::rescue_folder()).unwrap_or_default().files;
    let mut proofs: Vec<&PathBuf> = files.iter().chain(&rescued).filter(|path| is_proof(path)).collect();
    proofs.sort_by_cached_key(|path| Reverse(path.metadata().and_then(|about| about.modified()).ok()));
    let checked = proofs.into_iter().take(MOST_CHECKED).take_while(|_| cancel_token.check().is_ok());
    let unfinished: Vec<_> = checked
        .filter_map(|path| Some((path.clone(), what_is_left(path, cancel_token, is_unicode)?)))
        .take(MOST_UNFINISHED)
        .collect();

    files.retain(|path| unfinished.iter().all(|(other, _)| other != path));
    let described = |(index, path): (usize, PathBuf)| {
        let beginning = (index < MOST_DESCRIBED).then(|| folder::beginning(&path)).flatten();
        (path, beginning.as_ref().map(samples::description).unwrap_or_default())
    };
    Nearby { unfinished, others: files.into_iter().enumerate().map(described).collect() }
}

/// What a proof still needs, and what it is a proof of. `None` if it needs nothing, or cannot be checked at once.
fn what_is_left(path: &Path, cancel_token: &CancelToken, is_unicode: bool) -> Option<String> {
    let unsaved = Store::is_rescue(path).then_some("never saved");
    let Some(mut proof) = read_small(path) else { return unsaved.map(String::from) };
    let watch = cancel_token.watch.clone();
    proof.search.budget = Budget { applications: MOST_APPLICATIONS, watch, ..Budget::default() };
    let review = proof.check();
    let goal = Phrase::default().term(proof.forest.judgement(*review.roots.first()?));
    let goal = Printer { limit: CONCLUSION, unicode: is_unicode, ..proof.forest.printer() }.phrase(&goal);
    let problems = (!review.passes()).then(|| Report::new(&proof, &review).counts());
    let left: Vec<&str> = unsaved.into_iter().chain(problems.as_deref()).collect();
    (!left.is_empty()).then(|| format!("{}:  {goal}", left.join(", ")))
}

fn read_small(path: &Path) -> Option<Proof> {
    path.metadata().ok().filter(|about| about.len() <= MOST_CHECKED_BYTES)?;
    Proof::read(&Source::read(path).ok()?, None, path.parent()).ok()
}
