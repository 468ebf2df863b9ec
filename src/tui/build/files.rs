//! Saving and exporting at the user's request.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::Build;
use super::dialog::{Dialog, Purpose};
use crate::export::{Format, Options, Paper, limited, write_proof};
use crate::practice::{Editor, Mode, Proof, SaveError, Store, atomic_file};
use crate::syntax::Source;
use crate::tui::Transition;

impl Build {
    pub(super) fn leaving(&self, wants_to: bool) -> Transition {
        let is_safe = self.store.trouble.is_none() && self.dialog.is_none();
        if wants_to && is_safe { Transition::Pop } else { Transition::Stay }
    }

    /// Goes on with rescued work. The file is left as it is until that is saved over it.
    pub(super) fn open_rescued(&mut self, path: &Path) -> Transition {
        let opened = Source::read(path).and_then(|source| {
            let proof = Proof::read_in(self.editor.forest().system.clone(), &source)?;
            Ok((Editor::resume(proof, self.editor.mode())?, Store::reopened(path.into(), source)))
        });
        match opened {
            Ok((editor, store)) => {
                let origin = self.store.path.clone();
                Transition::Replace(Box::new(Build { origin, notice: None, ..Build::new(editor, store) }))
            }
            Err(error) => {
                self.say(format!("{error:#}"));
                Transition::Stay
            }
        }
    }

    pub(super) fn save(&mut self, then_leave: bool) {
        let Some(path) = self.store.path.clone() else {
            self.dialog = Some(self.save_as_dialog(then_leave));
            return;
        };
        self.store.keep(&mut self.editor);
        match self.store.trouble {
            None => self.say(format!("Saved {}.", path.display())),
            Some(SaveError::Changed) => {
                self.dialog = Some(Dialog::Overwrite { path, purpose: Purpose::Save { then_leave } })
            }
            Some(_) => self.dialog = Some(self.save_as_dialog(then_leave)),
        }
    }

    pub(super) fn write(&mut self, path: PathBuf, purpose: Purpose, may_overwrite: bool) -> Transition {
        if !may_overwrite && Store::holds_other_work(&path, None) {
            self.dialog = Some(Dialog::Overwrite { path, purpose });
            return Transition::Stay;
        }
        let Purpose::Save { then_leave } = purpose else {
            let said = self
                .export(&path)
                .map_or_else(|error| format!("{error:#}"), |()| format!("Wrote {}.", path.display()));
            self.say(said);
            return Transition::Stay;
        };
        if let Err(error) = Format::for_file(&path, Some(Format::Proof)) {
            self.say(format!("Not saved: {error}, or export it with e."));
            return Transition::Stay;
        }
        self.store.overwrite(&mut self.editor, path.clone());
        if self.store.trouble.is_none() {
            self.say(format!("Saved {}.", path.display()));
        }
        self.leaving(then_leave)
    }

    fn export(&mut self, path: &Path) -> Result<()> {
        let format = Format::for_file(path, None)?;
        if format == Format::Proof {
            return atomic_file::save(path, &self.editor.text(Some(path))?);
        }
        if self.editor.mode() == Mode::Exam {
            bail!("That format shows verdicts, so it must wait until you hand in.");
        }
        let options = Options {
            standalone: true,
            ascii: !self.is_unicode,
            paper: Paper::usual(),
            ..Options::default()
        };
        let Editor { proof, review, cancel_token, .. } = &mut self.editor;
        atomic_file::write(path, |out| {
            limited(&mut cancel_token.guard(out), |out| write_proof(proof, review, format, &options, out))
        })
    }
}
