//! What it takes to build and to test the last commit, beside the earlier one.

use anyhow::Result;

use crate::baseline::{COMMIT, extract};
use crate::contender::{Contender, text};
use crate::table::Measure::Time;
use crate::table::Ratio;
use crate::table::Target::AtMost;

/// `cargo ARGUMENTS` in a new copy of `commit`, so that every dependency is compiled too.
fn afresh(commit: &str, arguments: &[&str]) -> Result<Contender> {
    let folder = tempfile::tempdir()?;
    extract(commit, folder.path())?;
    let [manifest, target] = ["Cargo.toml", "target"].map(|name| text(&folder.path().join(name)));
    let places = ["--locked", "--manifest-path", &manifest, "--target-dir", &target];
    Contender::new(&[&[env!("CARGO")], arguments, &places].concat()).measured_once()
}

pub fn build() -> Result<()> {
    for (arguments, bound) in [(&["build", "--release"][..], 1.0), (&["test"], 0.67)] {
        let (now, earlier) = (afresh("HEAD", arguments)?, afresh(COMMIT, arguments)?);
        let work = format!("`cargo {}` in a fresh copy: now / {COMMIT}", arguments.join(" "));
        Ratio::new(Time, &now, &earlier).print(&work, AtMost(bound));
    }
    Ok(())
}
