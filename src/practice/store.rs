//! Keeping work on disk. Each change is written at once and atomically: to the proof's own file if
//! that is safe, and otherwise to a rescue file.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{Editor, atomic_file};
use crate::syntax::Source;

const RESCUED: &str = "rescued";

/// Why the proof's own file does not have the latest work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SaveError {
    /// It has no file yet.
    Unnamed,
    /// The file holds something that this editor has neither read nor written.
    Changed,
    Failed(String),
}

#[derive(Debug, Default)]
pub(crate) struct Store {
    pub path: Option<PathBuf>,
    /// The text of the file when it was last read or written. `None` if there was no file.
    seen: Option<Source>,
    /// The file that has the latest work, while the proof's own does not.
    pub rescue: Option<PathBuf>,
    pub trouble: Option<SaveError>,
}

/// `stem`, and then a number if that is taken. The file is made, so that no other editor takes it too.
fn claim(stem: &Path) -> io::Result<PathBuf> {
    for number in 1.. {
        let mut name = stem.as_os_str().to_owned();
        name.push(if number == 1 { format!(".{RESCUED}") } else { format!(".{number}.{RESCUED}") });
        match fs::File::create_new(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            made => return made.map(|_| name.into()),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

/// Gives the text that was written.
fn save(editor: &mut Editor, path: &Path) -> anyhow::Result<String> {
    let text = editor.text(Some(path))?;
    atomic_file::save(path, &text).map(|()| text)
}

impl Store {
    /// Where work that has no file of its own is kept.
    pub fn rescue_folder() -> PathBuf {
        let named = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let state = named("XDG_STATE_HOME").or_else(|| named("LOCALAPPDATA"));
        let state = state.or_else(|| std::env::home_dir().map(|home| home.join(".local").join("state")));
        state.unwrap_or_else(std::env::temp_dir).join("derivo")
    }

    pub fn is_rescue(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension == RESCUED)
    }

    /// For `path`, which had the text `seen` when the proof was read from it, or else was not there.
    pub fn new(path: Option<PathBuf>, seen: Option<Source>) -> Store {
        Store { path, seen, ..Store::default() }
    }

    /// For the file that a proof was just read from. Rescued work is still to be given a file of its own.
    pub fn reopened(path: PathBuf, seen: Source) -> Store {
        match Store::is_rescue(&path) {
            true => Store { rescue: Some(path), trouble: Some(SaveError::Unnamed), ..Store::default() },
            false => Store::new(Some(path), Some(seen)),
        }
    }

    /// The newest rescue file from an earlier run: that of the file `path`, or of work without a file.
    pub fn rescued(path: Option<&Path>) -> Option<PathBuf> {
        let (folder, stem) = match path {
            Some(path) => (std::path::absolute(path).ok()?.parent()?.to_owned(), path.file_name()?.to_str()?),
            None => (Store::rescue_folder(), ""),
        };
        let is_ours = |entry: &fs::DirEntry| {
            entry
                .file_name()
                .to_str()
                .and_then(|name| name.strip_prefix(stem))
                .is_some_and(|rest| rest.ends_with(RESCUED) && (stem.is_empty() || rest.starts_with('.')))
        };
        let entries = fs::read_dir(folder).ok()?.flatten().filter(is_ours);
        let newest = entries.max_by_key(|entry| entry.metadata().and_then(|about| about.modified()).ok())?;
        Some(path.map_or(newest.path(), |path| path.with_file_name(newest.file_name())))
    }

    /// Whether the proof has a file, and `other` has been written since.
    pub fn is_older_than(&self, other: &Path) -> bool {
        let written = |path: &Path| fs::metadata(path).and_then(|about| about.modified()).ok();
        self.path.as_deref().and_then(written).is_some_and(|own| Some(own) <= written(other))
    }

    /// Whether writing `path` would destroy text other than `seen`.
    pub fn holds_other_work(path: &Path, seen: Option<&Source>) -> bool {
        let is_same =
            |now: Source| now.text.trim().is_empty() || seen.is_some_and(|seen| seen.text == now.text);
        path.is_file() && !Source::read(path).is_ok_and(is_same)
    }

    /// Writes the proof where it safely can, and sets [`Store::trouble`].
    pub fn keep(&mut self, editor: &mut Editor) {
        match self.path.clone() {
            None => self.rescue(editor, SaveError::Unnamed),
            Some(path) if Store::holds_other_work(&path, self.seen.as_ref()) => {
                self.rescue(editor, SaveError::Changed)
            }
            Some(path) => self.overwrite(editor, path),
        }
    }

    /// Writes the proof to `path`, whatever is there. If that works, it is the proof's file from now on.
    pub fn overwrite(&mut self, editor: &mut Editor, path: PathBuf) {
        match save(editor, &path) {
            Ok(text) => {
                // Work that was saved over its own rescue file must not be discarded with it.
                self.rescue.take_if(|rescue| rescue.canonicalize().ok() == path.canonicalize().ok());
                (self.path, self.seen) = (Some(path), Some(Source::new("", &text)));
                self.discard();
            }
            Err(error) => {
                let why = format!("cannot save {}: {}", path.display(), error.root_cause());
                self.rescue(editor, SaveError::Failed(why));
            }
        }
    }

    fn rescue(&mut self, editor: &mut Editor, trouble: SaveError) {
        let mut save = |path: PathBuf| {
            let saved = save(editor, &path).ok();
            if saved.is_none() && fs::metadata(&path).is_ok_and(|about| about.len() == 0) {
                let _ = fs::remove_file(&path);
            }
            saved.map(|_| path)
        };
        let apart = || {
            fs::create_dir_all(Store::rescue_folder()).ok()?;
            claim(&Store::rescue_folder().join("unsaved.proof")).ok()
        };
        let kept = self.rescue.take().and_then(&mut save);
        let kept = kept.or_else(|| save(claim(self.path.as_ref()?).ok()?));
        (self.rescue, self.trouble) = (kept.or_else(|| save(apart()?)), Some(trouble));
    }

    /// Gives up the work that the proof's own file does not have.
    pub fn discard(&mut self) {
        if let Some(rescue) = self.rescue.take() {
            // If it stays, it is only a spare copy.
            let _ = fs::remove_file(rescue);
        }
        self.trouble = None;
    }
}
