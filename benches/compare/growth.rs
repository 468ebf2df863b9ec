//! How derivo's cost grows with its work.

use anyhow::Result;

use crate::contender::{Contender, measured};
use crate::programs::{assignments, go, record, sum, threads};
use crate::table::Measure::{Memory, Time};
use crate::table::Ratio;
use crate::table::Target::AtMost;

fn both(command: &str, system: &str, [small, large]: &[String; 2]) -> Result<[Contender; 2]> {
    measured([Contender::derivo(command, system, small)?, Contender::derivo(command, system, large)?])
}

pub fn lists() -> Result<()> {
    let [small, large] = both("trace", "verona", &[200, 600].map(record))?;
    Ratio::new(Time, &large, &small).print("Stepping through a record: 600 fields / 200", AtMost(11.0));
    let [small, large] = both("type", "verona", &[1_000, 10_000].map(assignments))?;
    Ratio::new(Time, &large, &small).print("Typing a program: 10,000 locations / 1,000", AtMost(12.0));
    Ok(())
}

/// The larger run is scaled to exactly ten times the work of the smaller.
fn tenfold(work: &str, [small, large]: &[Contender; 2], [less, more]: [usize; 2]) {
    for (measure, name) in [(Time, "time"), (Memory, "memory")] {
        let ratio = Ratio::new(measure, large, small).scaled(10.0 * less as f64 / more as f64);
        ratio.print(&format!("Ten times {less} {work}, by {name}"), AtMost(12.0));
    }
}

pub fn size() -> Result<()> {
    let runs = both("eval", "l1", &[50_000, 500_000].map(go))?;
    tenfold("distinct nodes", &runs, [runs[0].fact("nodes")?.parse()?, runs[1].fact("nodes")?.parse()?]);
    let sums = [150_000, 1_500_000].map(|count| sum("12345678", count));
    tenfold("bytes of input", &both("type", "l1", &sums)?, sums.each_ref().map(String::len));
    let [(small, less), (large, more)] = [35, 76].map(threads);
    tenfold("graph edges", &both("graph", "verona", &[small, large])?, [less, more]);
    Ok(())
}
