//! `completions` and `man`, both made from the definition of the arguments.

use std::io::Write;

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

pub(super) fn completions(mut command: Command, shell: Shell, out: &mut dyn Write) -> Result<()> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "derivo", &mut script);
    Ok(out.write_all(&script)?)
}

/// One page, with a section for each command rather than links to further pages.
pub(super) fn man(command: Command, out: &mut dyn Write) -> Result<()> {
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name();
        let mut own = subcommand.clone().bin_name(format!("derivo {name}")).disable_help_flag(true);
        writeln!(out, ".SH \"DERIVO {}\"", name.to_uppercase())?;
        verbatim(&own.render_long_help().to_string(), out)?;
    }
    writeln!(out, ".SH EXAMPLES")?;
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    verbatim(examples.trim_start_matches("Examples:\n"), out)?;
    Ok(page.render_version_section(out)?)
}

fn verbatim(text: &str, out: &mut dyn Write) -> Result<()> {
    writeln!(out, ".nf")?;
    for line in text.lines() {
        writeln!(out, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq"))?;
    }
    Ok(writeln!(out, ".fi")?)
}
