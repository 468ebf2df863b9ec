//! From a sample, a path or nothing at all to the screen that shows it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail};

use super::create::Offer;
use super::judgement::Judgement;
use super::language::Language;
use super::parts::Opened;
use super::samples::shipped_name;
use crate::practice::{Editor, Mode, Proof, Store, atomic_file};
use crate::search::{Budgets, Problem};
use crate::syntax::Source;
use crate::system::{self, System};
use crate::tui::build::{self, Build};
use crate::tui::{Browser, Document, Screen, Theme, Theorems, folder};

/// What the command line said about whatever is opened.
#[derive(Clone)]
pub(crate) struct Opener {
    /// What `-s` said.
    pub system: Option<String>,
    /// The store, the context, the input and the seed for the user's own programs.
    pub setting: Problem,
    pub budgets: Budgets,
    pub theme: Theme,
}

impl Opener {
    /// The system that `-s` names, or else `own` with the variants that `-s` adds.
    fn system_name(&self, own: Option<String>) -> Option<String> {
        match self.system.as_deref() {
            Some(name) if !name.starts_with('+') => Some(name.to_owned()),
            variants => Some(own? + variants.unwrap_or("")),
        }
    }

    /// Goes on in the system `own`, whose rule file may be `near`. With none, it asks `question` first.
    fn with_system(
        &self,
        (own, near): (Option<String>, Option<&Path>),
        question: &str,
        then: impl Fn(&Opener, Arc<System>) -> Opened + Send + 'static,
    ) -> Opened {
        let opener = self.clone();
        match self.system_name(own) {
            Some(name) => then(self, system::load(&name, near)?),
            None => Ok(Box::new(Language::new(question, Box::new(move |system| then(&opener, system))))),
        }
    }

    fn document(&self, program: Source, system: Arc<System>, path: Option<PathBuf>) -> Document {
        Document::new(Problem { program, ..self.setting.clone() }, system, path, self.budgets.clone())
    }

    pub(super) fn sample(&self, sample: &Source) -> Opened {
        let extension = folder::extension(Path::new(&*sample.name));
        if extension == folder::PROOF {
            let declared = sample.text.lines().find_map(|line| line.strip_prefix("system "));
            let declared = declared.map(|name| shipped_name(sample, name.trim()));
            return build::open(sample.clone(), None, declared.as_deref());
        }
        let problem = Problem::new(sample.clone());
        let own = problem.declared_system().map(|name| shipped_name(sample, name));
        let name = self.system_name(own.or_else(|| system::system_of_extension(&extension)));
        let system = system::load(&name.with_context(|| format!("{} names no system", sample.name))?, None)?;
        Ok(Box::new(Browser::new(Document::new(problem, system, None, self.budgets.clone()), self.theme)))
    }

    /// A program, a proof, a new program in the language of a rule file, or the offer to create the file.
    pub(super) fn file(&self, path: &Path) -> Opened {
        if let Some(offer) = self.offer(path) {
            return Ok(offer);
        }
        if path.exists() && !path.is_file() {
            bail!("{} is not a plain file", path.display());
        }
        let (source, extension) = (Source::read(path)?, folder::extension(path));
        if extension == folder::RULES {
            return self.blank(system::load(&path.to_string_lossy(), None)?);
        }
        if extension == folder::PROOF || Store::is_rescue(path) {
            let editor =
                Editor::resume(Proof::read(&source, self.system.as_deref(), path.parent())?, Mode::Guided)?;
            return Ok(Box::new(Build::new(editor, Store::reopened(path.into(), source))));
        }
        let own = Problem::new(source.clone()).declared_system().map(str::to_owned);
        let own = own.or_else(|| system::system_of_extension(&extension));
        let (question, file) = (format!("Which language is {} in?", folder::name(path)), path.to_owned());
        self.with_system((own, path.parent()), &question, move |opener, system| {
            Ok(Box::new(Browser::new(
                opener.document(source.clone(), system, Some(file.clone())),
                opener.theme,
            )))
        })
    }

    pub(super) fn new_program(&self) -> Opened {
        self.with_system((None, None), "Which language is the program in?", Opener::blank)
    }

    fn blank(&self, system: Arc<System>) -> Opened {
        let program =
            Source::new("<new>", &header(&system, system.extensions.first().map_or("", String::as_str)));
        Ok(Box::new(Browser::editing(self.document(program, system, None), self.theme)))
    }

    /// The proof is to be kept in `path`, if there is one.
    pub(super) fn by_hand(&self, path: Option<PathBuf>) -> Opened {
        self.with_system((None, None), "By which rules will you derive?", move |_, system| {
            Ok(Box::new(Judgement::new(system, path.clone())))
        })
    }

    pub(super) fn theorems(&self) -> Opened {
        self.with_system((None, None), "Which system's theorems will you see?", |_, system| {
            Ok(Box::new(Theorems::of(Document::of_rules(system))))
        })
    }

    /// The screen that offers to create `path`, if that is missing and would be a program or a proof.
    /// Any other name is more likely a slip, such as a misspelt command.
    pub fn offer(&self, path: &Path) -> Option<Box<dyn Screen>> {
        let extension = folder::extension(path);
        let is_program = self.system_name(system::system_of_extension(&extension)).is_some()
            && !["", folder::RULES].contains(&&*extension);
        let is_missing = path.symlink_metadata().is_err() && Path::new(".").join(path.parent()?).is_dir();
        let opener = self.clone();
        (is_missing && (is_program || extension == folder::PROOF))
            .then(|| Box::new(Offer::new(path, Box::new(move |path| opener.create(path)))) as _)
    }

    fn create(&self, path: &Path) -> Opened {
        let extension = folder::extension(path);
        if path.exists() {
            return self.file(path);
        } else if extension == folder::PROOF {
            return self.by_hand(Some(path.into()));
        }
        let name = self.system_name(system::system_of_extension(&extension));
        let system = system::load(&name.context("`-s` must name its system")?, None)?;
        let program = Source::new(&path.display().to_string(), &header(&system, &extension));
        atomic_file::save(path, &program.text)?;
        Ok(Box::new(Browser::editing(self.document(program, system, Some(path.into())), self.theme)))
    }
}

/// What a file with `extension` must begin with, to be read in `system` the next time too.
fn header(system: &System, extension: &str) -> String {
    match system::system_of_extension(extension) {
        Some(name) if name == system.name => String::new(),
        _ => format!("// system: {}\n", system.name),
    }
}
