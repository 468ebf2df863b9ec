//! The samples that are built in.

use crate::syntax::Source;
use crate::system;

/// The sample to begin with.
const FIRST: &str = "l1/factorial.l1";

/// The samples that can be opened. A rule file is not one.
pub(super) fn all() -> Vec<Source> {
    let (mut folders, mut samples) = (vec![&system::SAMPLES], Vec::new());
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder
            .files()
            .filter(|file| file.path().extension().is_some_and(|it| it != "rules" && it != "md"))
        {
            samples.push(Source::decode(&file.path().to_string_lossy().replace('\\', "/"), file.contents()));
        }
    }
    let folder = |name: &str| name.split('/').next().map(str::to_owned);
    samples.sort_by_key(|it| (&*it.name != FIRST, folder(&it.name) != folder(FIRST), it.name.clone()));
    samples
}

/// Its first comment.
pub(super) fn description(source: &Source) -> String {
    let comments = source.text.lines().filter_map(|line| Some(line.trim().strip_prefix("//")?.trim()));
    let first = comments.into_iter().find(|comment| !comment.starts_with("system:"));
    first.unwrap_or("").replace('\t', " ")
}

/// The name by which to load the system that a sample asks for, which may be a rule file beside it.
pub(super) fn shipped_name(sample: &Source, system: &str) -> String {
    let folder = sample.name.rsplit_once('/').map_or("", |(folder, _)| folder);
    system.strip_suffix(".rules").map_or(system.into(), |stem| format!("samples/{folder}/{stem}"))
}
