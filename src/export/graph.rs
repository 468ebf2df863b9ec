//! A reduction graph: its outcomes, then each configuration with the steps that it can take.

use anyhow::Result;

use super::sheet::EXCERPT;
use super::trace::{BLANK_LENGTH, rules_of};
use super::{Blank, Format, Sheet};
use crate::layout::{Line, Names, Scribe, Span, Style, prose};
use crate::search::{End, Graph, Run};
use crate::system::Status;

/// The most configurations that are listed one by one.
const MOST_STATES: usize = 2_000;

/// The key of a configuration with no step.
pub(super) fn outcome(end: &End) -> &'static str {
    if end.status.exit_code() == 0 { "final" } else { "stuck" }
}

/// How many states are within `depth` steps of the start. They come first, as states are found breadth first.
fn within(graph: &Graph, depth: usize) -> usize {
    let mut level = 0..graph.states.len().min(1);
    for _ in 0..depth {
        let last = level.clone().flat_map(|state| graph.successors(state)).max();
        level = level.end..last.map_or(0, |&last| last as usize + 1).max(level.end);
        if level.is_empty() {
            break;
        }
    }
    level.end
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn number(state: usize) -> Span {
    Span::new(Style::Prose, &format!("({state})"))
}

impl Sheet {
    pub(super) fn graph(&mut self, run: &mut Run, graph: &Graph) -> Result<()> {
        let mut shown = self.options.depth.map_or(graph.states.len(), |depth| within(graph, depth));
        if shown > MOST_STATES {
            self.overflow(MOST_STATES, "configurations", "keep those near the start with `--depth N`")?;
            shown = 0;
        }
        let steps: Vec<_> = (0..shown.min(graph.explored)).map(|state| graph.steps(run, state)).collect();
        let (ascii, blanks) = (self.options.ascii, self.options.blank.clone());
        let names = (!self.options.no_fit).then(|| Names::of_graph(&run.forest, graph));
        let mut scribe = Scribe::new(&mut run.forest, names.as_ref(), !ascii, &blanks);
        // Stores are what tells one configuration from another, so only long ones are named.
        scribe.spells_out_stores = true;
        let configuration = |state: usize| match scribe.forest.inputs(graph.states[state]) {
            _ if state > 0 && scribe.hides(Blank::Results) => vec![Span::blank(BLANK_LENGTH)],
            phrase => scribe.line(&phrase),
        };
        let states: Vec<Line> = (0..shown).map(configuration).collect();
        let end = |end: &End| (prose(&format!("{} ({})", outcome(end), end.state)), configuration(end.state));
        let is_dot = self.format == Format::Dot;
        let ends: Vec<_> = graph.ends.iter().take(if is_dot { 0 } else { EXCERPT }).map(end).collect();
        let lines: Vec<Line> = states.iter().chain(ends.iter().map(|(_, line)| line)).cloned().collect();

        let so_far = if run.limit.is_some() { " found before the limit" } else { "" };
        let cycle = if graph.has_cycle { "a cycle" } else { "no cycle" };
        let (all, edges) = (count(graph.states.len(), "configuration"), count(graph.edge_count(), "step"));
        self.paragraph(&format!(
            "{all} and {edges}{so_far}, with {cycle} and {}.",
            count(graph.ends.len(), "outcome")
        ));
        self.table(ends);
        if !is_dot && graph.ends.len() > EXCERPT {
            self.paragraph(&format!("Those are the first {EXCERPT} outcomes: `-f summary` lists them all."));
        }
        let (first, mut rows) = (self.network.states.len(), Vec::new());
        for (state, line) in states.into_iter().enumerate() {
            let own = steps.get(state).map_or(&[][..], Vec::as_slice);
            let end = graph.ends.iter().find(|end| end.state == state);
            let is_cut = state >= graph.explored || own.iter().any(|&(_, target)| target >= shown);
            // Two derivations of one step are one edge.
            let mut edges: Vec<(usize, Line)> = Vec::new();
            for &(step, target) in own.iter().filter(|&&(_, target)| target < shown) {
                let rules = rules_of(&scribe, step, ascii);
                match edges.iter_mut().find(|(other, _)| *other == target) {
                    Some((_, known)) => known.extend([prose(" or "), rules].concat()),
                    None => edges.push((target, rules)),
                }
            }
            let edges = edges.into_iter();
            if is_dot {
                self.network
                    .states
                    .push((line, end.map(|end| end.status).or(is_cut.then_some(Status::Limit))));
                self.network
                    .edges
                    .extend(edges.map(|(target, rules)| (first + state, first + target, rules)));
                continue;
            }
            rows.push((vec![number(state)], line));
            let step =
                |(target, rules)| Sheet::by_rules(vec![self.arrow(), Span::space(), number(target)], rules);
            let note = end.map(outcome).or(is_cut.then_some("(goes on)")).map(prose);
            let indented = |line| (Line::new(), [vec![Span::space(); 2], line].concat());
            rows.extend(edges.map(step).chain(note).map(indented));
        }
        if !rows.is_empty() {
            self.paragraph("Each configuration, and the steps that it can take:");
        } else if !is_dot {
            self.paragraph(
                "There are too many configurations to list: `--depth N` lists those near the start.",
            );
        }
        self.table(rows);
        self.footnotes(&scribe, lines.iter(), false)
    }
}
