//! From arguments to a system, a program and a budget.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};

use super::arguments::{Given, Options, Program};
use super::output;
use crate::search::{Budget, Budgets, Problem};
use crate::syntax::{Diagnostic, Source, closest, printable};
use crate::system::{self, RuleId, Stipulated, System};

/// The system of a program that neither `-s` nor a file's extension places.
const DEFAULT_SYSTEM: &str = "l1";

/// A file, or standard input for `-`.
pub(super) fn read(path: &Path) -> Result<Source> {
    if path == Path::new("-") {
        Source::from_reader("<stdin>", std::io::stdin().lock())
    } else {
        Source::read(path)
    }
}

/// The name of the system for `file`. `-s +cbn` adds a variant to the system that the file has anyway.
pub(super) fn system_name(file: Option<&Path>, options: &Options) -> String {
    let extension = file.and_then(Path::extension).and_then(|extension| extension.to_str());
    let own = || extension.and_then(system::system_of_extension).unwrap_or_else(|| DEFAULT_SYSTEM.into());
    match options.system.as_deref() {
        Some(name) if !name.starts_with('+') => name.into(),
        variants => own() + variants.unwrap_or(""),
    }
}

/// The system for a program: that of `-s`, of its `// system:` comment, or of its extension.
fn system_of(problem: &Problem, file: Option<&Path>, options: &Options) -> Result<Arc<System>> {
    let variants = options.system.as_deref().unwrap_or("");
    match problem.declared_system().filter(|_| variants.is_empty() || variants.starts_with('+')) {
        Some(name) => named(&format!("{name}{variants}"), file.and_then(Path::parent), options),
        None => {
            let extension = file.and_then(Path::extension).map(|extension| extension.to_string_lossy());
            if let Some(extension) =
                extension.filter(|it| options.system.is_none() && system::system_of_extension(it).is_none())
            {
                let extension = printable(&extension);
                output::say(&format!(
                    "note: no shipped system has `.{extension}` files, so {}",
                    default_advice()
                ));
            }
            system(file, options)
        }
    }
}

fn default_advice() -> String {
    format!("this is read as `{DEFAULT_SYSTEM}`; `-s` names another system or a rule file")
}

/// `error`, saying which system it is about if nobody chose one.
pub(super) fn naming_the_default(error: anyhow::Error, options: &Options) -> anyhow::Error {
    match error.downcast_ref::<Diagnostic>().filter(|_| options.system.is_none()) {
        Some(diagnostic) => diagnostic.clone().with_help(default_advice()).into(),
        None => error,
    }
}

pub(super) fn system(file: Option<&Path>, options: &Options) -> Result<Arc<System>> {
    named(&system_name(file, options), None, options)
}

pub(super) fn named(name: &str, near: Option<&Path>, options: &Options) -> Result<Arc<System>> {
    system::load(name, near).inspect(|system| output::warn_unhonoured(system, options))
}

pub(super) fn load(program: &Program, options: &Options) -> Result<(Problem, Arc<System>)> {
    let problem = problem(program, options)?;
    system_of(&problem, program.file.as_deref(), options).map(|system| (problem, system))
}

fn problem(program: &Program, options: &Options) -> Result<Problem> {
    let program = match (&program.text, &program.file) {
        (Some(text), _) => Source::new("<expression>", text),
        (None, Some(path)) => output::spare(path, options).and_then(|()| read(path))?,
        (None, None) => bail!("no program was given: name a file, `-` for standard input, or `-e TEXT`"),
    };
    Ok(with_options(program, options))
}

/// `program` with the context, the store, the input and the seed that the options give.
pub(super) fn with_options(program: Source, options: &Options) -> Problem {
    let context = options.context.as_deref().map(|text| Source::new("<context>", text));
    let store = options.store.as_deref().map(|text| Source::new("<store>", text));
    let input = options.input.as_deref().map(|text| Source::new("<input>", text));
    Problem { program, context, store, input, seed: options.seed }
}

/// The rules with these `names`, in any judgement.
pub(super) fn rules(system: &System, names: &[String]) -> Result<Vec<RuleId>> {
    let mut rules = Vec::new();
    for name in names.iter().map(|name| name.trim()) {
        let before = rules.len();
        rules.extend((0..system.judgements.len()).filter_map(|form| system.find_rule(form, name)));
        if rules.len() == before {
            let near = closest(name, system.rules.iter().map(|rule| &*rule.name));
            let advice =
                near.map_or("`derivo rules` lists them".into(), |near| format!("did you mean `{near}`?"));
            bail!("`{}` has no rule called `{name}`: {advice}", system.name);
        }
    }
    Ok(rules)
}

/// `--limit` counts what a command makes: steps, configurations, or else rule applications.
pub(super) fn budgets(options: &Options) -> Budgets {
    let default = Budget::default;
    match options.limit {
        None => Budgets::alike(Budget { stops_at_cycle: true, ..default() }),
        Some(limit) => Budgets {
            derivation: Budget { applications: limit, ..default() },
            trace: Budget { steps: limit, applications: default().applications.max(limit), ..default() },
            graph: Budget { configurations: limit, ..default() },
        },
    }
}

/// The budget for one derivation.
pub(super) fn budget(options: &Options) -> Budget {
    budgets(options).derivation
}

impl Given {
    pub(super) fn texts(&self) -> Stipulated {
        let whole = |source: Source| (source.clone(), source.whole());
        let read = |name, texts: &[String]| texts.iter().map(|text| whole(Source::new(name, text))).collect();
        Stipulated { schematic: read("<for>", &self.schematic), assumed: read("<assume>", &self.assumed) }
    }
}
