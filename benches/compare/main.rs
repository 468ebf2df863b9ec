//! Runs derivo beside SWI-Prolog, PLT Redex and an earlier build of itself, as whole processes, and prints ratios.
//! `cargo bench -- GROUP...` runs only those groups of rows. `docs/speed.md` has the method and the figures.

mod baseline;
mod builds;
mod contender;
mod growth;
mod programs;
mod reading;
mod rivals;
mod table;

use anyhow::{Result, ensure};

type Rows = fn() -> Result<()>;

const GROUPS: [(&str, Rows); 8] = [
    ("check", reading::check),
    ("start", reading::start),
    ("parse", reading::parse),
    ("lists", growth::lists),
    ("size", growth::size),
    ("prolog", rivals::prolog),
    ("redex", rivals::redex),
    ("build", builds::build),
];

fn main() -> Result<()> {
    // Cargo passes `--bench`.
    let asked = Vec::from_iter(std::env::args().skip(1).filter(|argument| !argument.starts_with("--")));
    let names = GROUPS.map(|(name, _)| name);
    for name in &asked {
        ensure!(names.contains(&name.as_str()), "there is no group `{name}`: try {}", names.join(", "));
    }
    table::heading();
    let mut groups = GROUPS.iter().filter(|(name, _)| asked.is_empty() || asked.iter().any(|it| it == name));
    groups.try_for_each(|(_, rows)| rows())
}
