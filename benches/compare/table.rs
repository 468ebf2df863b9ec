//! Prints the rows, as a Markdown table.

use crate::contender::{Contender, Cost};

#[derive(Clone, Copy)]
pub enum Measure {
    Time,
    UserTime,
    Memory,
}

impl Measure {
    fn of(self, cost: &Cost) -> f64 {
        match self {
            Measure::Time => cost.seconds,
            Measure::UserTime => cost.user_seconds,
            Measure::Memory => cost.megabytes,
        }
    }

    fn text(self, value: f64) -> String {
        match self {
            Measure::Memory => format!("{value:.0} MB"),
            _ if value < 1.0 => format!("{} ms", rounded(value * 1000.0)),
            _ => format!("{value:.2} s"),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    None,
}

/// One cost divided by another, round by round.
pub struct Ratio {
    measure: Measure,
    above: Vec<f64>,
    below: Vec<f64>,
}

impl Ratio {
    pub fn new(measure: Measure, above: &Contender, below: &Contender) -> Ratio {
        let costs = |contender: &Contender| contender.rounds.iter().map(|cost| measure.of(cost)).collect();
        Ratio { measure, above: costs(above), below: costs(below) }
    }

    /// As if the first command had done `factor` times its work.
    pub fn scaled(self, factor: f64) -> Ratio {
        Ratio { above: self.above.iter().map(|cost| cost * factor).collect(), ..self }
    }

    pub fn print(self, work: &str, target: Target) {
        let ratios = sorted(self.above.iter().zip(&self.below).map(|(above, below)| above / below).collect());
        let [least, middle, greatest] = [0, ratios.len() / 2, ratios.len() - 1].map(|index| ratios[index]);
        let target = match target {
            Target::AtLeast(bound) if middle < bound => format!("at least {bound}, not reached"),
            Target::AtLeast(bound) => format!("at least {bound}"),
            Target::AtMost(bound) if middle > bound => format!("at most {bound}, not reached"),
            Target::AtMost(bound) => format!("at most {bound}"),
            Target::None => String::new(),
        };
        let median = |costs: Vec<f64>| self.measure.text(sorted(costs)[ratios.len() / 2]);
        let [above, below] = [self.above, self.below].map(median);
        let [least, middle, greatest] = [least, middle, greatest].map(rounded);
        println!("| {work} | {above} / {below} | {middle} | {least} to {greatest} | {target} |");
    }
}

pub fn heading() {
    println!("| Ratio | Costs | Median | Range | Target |\n|---|---|---|---|---|");
}

fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values
}

fn rounded(value: f64) -> String {
    let decimals = usize::from(value < 2.0) + usize::from(value < 20.0);
    format!("{value:.decimals$}")
}
