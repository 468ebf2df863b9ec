//! The program on show, its system, and the files that they came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::Result;

use crate::export::Format;
use crate::practice::atomic_file;
use crate::search::{Budget, Budgets, Problem};
use crate::syntax::Source;
use crate::system::{self, System};

/// How often the files are looked at for changes.
pub(super) const WATCH: Duration = Duration::from_millis(400);

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = std::fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.modified().ok()?, metadata.len()))
}

#[derive(Clone)]
pub(crate) struct Document {
    pub(super) problem: Problem,
    pub(super) system: Arc<System>,
    pub(super) path: Option<PathBuf>,
    pub(super) budgets: Budgets,
    /// The program has changes that no file has.
    pub(super) is_edited: bool,
    /// Its file changed as well, so that saving would lose something.
    pub(super) is_stale: bool,
    program_stamp: Stamp,
    rule_stamps: Vec<Stamp>,
    /// A rule file changed and could not be loaded, so `system` is out of date.
    has_broken_rules: bool,
}

impl Document {
    pub fn new(problem: Problem, system: Arc<System>, path: Option<PathBuf>, budgets: Budgets) -> Self {
        let program_stamp = path.as_deref().and_then(stamp);
        let path = path.filter(|_| program_stamp.is_some());
        let rule_stamps = system.paths.iter().map(|path| stamp(path)).collect();
        Document {
            problem,
            system,
            path,
            budgets,
            is_edited: false,
            is_stale: false,
            has_broken_rules: false,
            program_stamp,
            rule_stamps,
        }
    }

    /// One with no program, for a screen that is about the rules alone.
    pub fn of_rules(system: Arc<System>) -> Self {
        Document::new(Problem::new(Source::new("", "")), system, None, Budgets::alike(Budget::default()))
    }

    /// The name of the program's file, without its folder.
    pub(super) fn name(&self) -> &str {
        self.problem.program.name.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// How to begin the name of a file that is made from the program.
    pub(super) fn stem(&self) -> &str {
        let stem = self.name().split('.').next().filter(|stem| !stem.is_empty() && !stem.starts_with('<'));
        stem.unwrap_or("program")
    }

    pub(super) fn has_files(&self) -> bool {
        self.path.is_some() || !self.system.paths.is_empty()
    }

    pub(super) fn switch(&mut self, name: &str) -> Result<()> {
        self.system = system::load(name, self.path.as_deref().and_then(Path::parent))?;
        self.has_broken_rules = false;
        self.rule_stamps = self.system.paths.iter().map(|path| stamp(path)).collect();
        Ok(())
    }

    pub(super) fn differs_from(&self, text: &str) -> bool {
        Source::new(&self.problem.program.name, text) != self.problem.program
    }

    /// The text is kept even if it names a system that cannot be loaded.
    pub(super) fn edit(&mut self, text: &str) -> Result<()> {
        self.is_edited |= self.differs_from(text);
        self.set_program(Source::new(&self.problem.program.name, text))
    }

    pub(super) fn save(&mut self, path: PathBuf) -> Result<()> {
        Format::for_file(&path, Some(Format::Tree))?;
        atomic_file::save(&path, &self.problem.program.text)?;
        self.problem.program.name = path.display().to_string().into();
        (self.program_stamp, self.is_edited, self.is_stale) = (stamp(&path), false, false);
        self.path = Some(path);
        Ok(())
    }

    /// Reads again the files that changed, and says what happened if any did. A file that is missing
    /// has not changed: some editors remove it while they save.
    pub(super) fn reload(&mut self) -> Option<Result<&'static str>> {
        let changed = |path: &Path, old: &mut Stamp| {
            let new = stamp(path);
            new.is_some() && std::mem::replace(old, new) != new
        };
        let rules = self.system.paths.iter().zip(&mut self.rule_stamps);
        if rules.map(|(path, old)| usize::from(changed(path, old))).sum::<usize>() > 0 {
            self.has_broken_rules = true;
            return Some(self.switch(&self.system.name.clone()).map(|()| "The rules were reloaded"));
        }
        let path = self.path.clone().filter(|path| changed(path, &mut self.program_stamp))?;
        self.is_stale = self.is_edited;
        let read = match self.is_edited {
            true => Ok("The file changed, but your edits here are kept"),
            false => Source::read(&path)
                .and_then(|program| self.set_program(program))
                .map(|()| "The program was reloaded"),
        };
        if self.has_broken_rules {
            return Some(self.switch(&self.system.name.clone()).and(read));
        }
        Some(read)
    }

    /// Follows a `// system:` comment that has changed.
    fn set_program(&mut self, program: Source) -> Result<()> {
        let before = self.problem.declared_system().map(str::to_owned);
        self.problem.program = program;
        match self.problem.declared_system().map(str::to_owned) {
            Some(name) if before.as_ref() != Some(&name) => self.switch(&name),
            _ => Ok(()),
        }
    }
}
