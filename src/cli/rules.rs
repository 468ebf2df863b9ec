//! `rules`: the systems, and their rule sheets.

mod manual;

use anyhow::{Result, bail};
use clap::Subcommand;
use serde_json::{Value, json};

use super::arguments::Options;
use super::{input, output};
use crate::export::{Format, Subject};
use crate::system::{self, Listing};

#[derive(Subcommand, Debug)]
pub(super) enum Command {
    /// List the systems and their variants, or print a system's rule sheet
    Rules {
        /// A system with its variants, such as `l1+cbn`, or a rule file
        #[arg(value_name = "SYSTEM")]
        name: Option<String>,
        /// Only these rules, with commas between
        #[arg(long, value_name = "NAME", value_delimiter = ',')]
        rule: Vec<String>,
    },
    /// Print the script that completes derivo's commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
}

/// `definition` gives the whole command line, which `completions` and `man` describe.
pub(super) fn run(command: &Command, options: &Options, definition: fn() -> clap::Command) -> Result<u8> {
    match command {
        Command::Rules { name: Some(name), rule } => sheet(name, rule, options)?,
        Command::Rules { rule, .. } if options.system.is_some() || !rule.is_empty() => {
            sheet(&input::system_name(None, options), rule, options)?
        }
        Command::Rules { .. } => list(options)?,
        Command::Completions { shell } => {
            output::emit(options, |out| manual::completions(definition(), *shell, out))?
        }
        Command::Man => output::emit(options, |out| manual::man(definition(), out))?,
    }
    Ok(0)
}

fn sheet(name: &str, rules: &[String], options: &Options) -> Result<()> {
    let system = super::input::named(name, None, options)?;
    output::write(Subject::Rules(&system, &input::rules(&system, rules)?), options)?;
    output::warn(&system, options);
    Ok(())
}

fn list(options: &Options) -> Result<()> {
    let text = match output::format(options) {
        Format::Json => format!("{}\n", json!({"version": 1, "systems": as_json(&system::shipped())})),
        Format::Tree | Format::Outline | Format::Summary => table(&Listing::by_course()),
        format => bail!("name the system whose rules to write, as in `derivo rules l1 -f {}`", format.name()),
    };
    output::emit(options, |out| Ok(out.write_all(text.as_bytes())?))
}

fn as_json(systems: &[Listing]) -> Value {
    let variants = |system: &Listing| -> Value {
        system.variants.iter().map(|variant| json!({"name": variant.name, "title": variant.title})).collect()
    };
    let object = |system: &Listing| json!({"name": system.name, "title": system.title, "course": system.course, "variants": variants(system)});
    systems.iter().map(object).collect()
}

fn table(courses: &[(&str, Vec<Listing>)]) -> String {
    let mut text = String::new();
    for (course, systems) in courses {
        let mut rows = Vec::new();
        for system in systems {
            rows.push((system.name.clone(), &system.title));
            rows.extend(
                system.variants.iter().map(|variant| (format!("  +{}", variant.name), &variant.title)),
            );
        }
        let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let rows: String = rows.iter().map(|(name, title)| format!("{name:width$}  {title}\n")).collect();
        // Scripts take a line that starts with a letter for a system.
        text += &format!("# {course}\n{rows}\n");
    }
    text + "`derivo rules l1+cbn` prints a rule sheet, and `-s l1+cbn` picks the system of any command.\n"
}
