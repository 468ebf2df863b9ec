//! The line that names a file's system.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::tokens::{Kind, Token};
use crate::syntax::{Diagnostic, Source, Span};
use crate::system::{self, System};

/// Where CoPL's checker would refuse a header, the editor writes it as a comment that starts so.
pub(super) const AS_COMMENT: &str = "// system ";

/// Where the file names its system.
pub(super) fn declared(source: &Source, tokens: &[Token]) -> Option<Span> {
    let header = tokens.iter().find(|token| token.kind == Kind::System).map(|token| token.span.clone());
    header.or_else(|| {
        let first = &tokens.first()?.span;
        let name = source.text[first.clone()].strip_prefix(AS_COMMENT)?;
        (!name.contains(' ')).then(|| first.start + AS_COMMENT.len()..first.end)
    })
}

/// The system that `asked` names, or else the file's own, with any variants that `asked` adds.
pub(super) fn system(
    source: &Source,
    tokens: &[Token],
    asked: Option<&str>,
    near: Option<&Path>,
) -> Result<Arc<System>> {
    if let Some(name) = asked.filter(|name| !name.starts_with('+')) {
        return system::load(name, None);
    }
    let Some(span) = declared(source, tokens) else {
        let error = source.error(0..0, "this file does not say which system it is in");
        return Err(error.with_help("start it with a line such as `system l1`, or give `-s SYSTEM`").into());
    };
    let name = format!("{}{}", &source.text[span.clone()], asked.unwrap_or(""));
    system::load(&name, near).map_err(|error| match error.is::<Diagnostic>() {
        true => error,
        false => anyhow!(
            source
                .error(span, format!("{error:#}"))
                .with_help("`-s` names a system or a rule file in its place")
        ),
    })
}

/// What a header in `file` must say to mean `system`: its rule files are relative to that file.
pub(super) fn name(system: &System, file: Option<&Path>) -> String {
    let folder = file.and_then(|file| real_path(std::path::absolute(file).ok()?.parent()?));
    let Some(folder) = folder else { return system.name.clone() };
    let relocate = |part: &str| {
        let spellings = [part, &part.replace('\\', "/")];
        let path = system.paths.iter().rfind(|path| spellings.iter().any(|part| path.ends_with(part)))?;
        Some(relative(&path.canonicalize().ok()?, &folder).to_str()?.replace(std::path::MAIN_SEPARATOR, "/"))
    };
    let parts = || system.name.split('+').map(|part| relocate(part).unwrap_or_else(|| part.into()));
    relocate(&system.name).unwrap_or_else(|| parts().collect::<Vec<_>>().join("+"))
}

/// `folder` with its links followed, though its last parts may be yet to be made.
fn real_path(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().find_map(|made| Some(made.canonicalize().ok()?.join(folder.strip_prefix(made).ok()?)))
}

fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.into();
    }
    folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(path.components().skip(shared))
        .collect()
}
