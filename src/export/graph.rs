//! A reduction graph: its outcomes, then a drawing or a list of the configurations and their steps.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::network::{Edge, Network};
use super::paper::draw_network;
use super::sheet::{Block, EXCERPT};
use super::trace::{BLANK_LENGTH, label_of, rules_of};
use super::{Blank, Format, Sheet};
use crate::layout::{Line, Names, Page, Span, Style, prose};
use crate::proof::NodeId;
use crate::search::{End, Graph, Run};
use crate::system::Status;

/// The most configurations that are listed one by one.
const MOST_STATES: usize = 2_000;

/// The most that are drawn.
const MOST_DRAWN: usize = 300;
/// The widths, in columns, that configurations are broken to in a drawing. The first that fits is taken.
const BOX_COLUMNS: [usize; 4] = [56, 40, 30, 24];

/// The key of a configuration with no step.
pub(super) fn outcome(status: Status) -> &'static str {
    if status.exit_code() == 0 { "final" } else { "stuck" }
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

/// Two derivations of one step are one edge.
fn merged<K: PartialEq>(steps: impl Iterator<Item = (K, Edge)>) -> Vec<Edge> {
    let mut edges: Vec<(K, Vec<Line>, Edge)> = Vec::new();
    for (key, edge) in steps {
        match edges.iter_mut().find(|(other, ..)| *other == key) {
            Some((_, known, _)) if known.contains(&edge.rules) => {}
            Some((_, known, _)) => known.push(edge.rules),
            None => edges.push((key, vec![edge.rules.clone()], edge)),
        }
    }
    edges.into_iter().map(|(_, all, edge)| Edge { rules: all.join(&prose(" or ")[..]), ..edge }).collect()
}

impl Sheet {
    pub(super) fn graph(&mut self, run: &mut Run, graph: &Graph) -> Result<()> {
        let mut shown = self.options.depth.map_or(graph.states.len(), |depth| within(graph, depth));
        if shown > MOST_STATES {
            self.overflow(MOST_STATES, "configurations", "keep those near the start with `--depth N`")?;
            shown = 0;
        }
        let steps: Vec<_> = (0..shown.min(graph.explored)).map(|state| graph.steps(run, state)).collect();
        let keys: FxHashMap<_, _> =
            steps.iter().flatten().map(|&(step, _)| (step, run.forest.label_key(step))).collect();
        let ascii = self.options.ascii;
        let names = (!self.options.no_fit).then(|| Names::of_graph(&run.forest, graph));
        let mut drafter = self.drafter(&mut run.forest, names.as_ref());
        // Stores are what tells one configuration from another, so only long ones are named.
        drafter.spells_out_stores = true;
        let configuration = |state: usize| match drafter.forest.configuration(graph.states[state]) {
            _ if state > 0 && drafter.hides(Blank::Results) => vec![Span::blank(BLANK_LENGTH)],
            phrase => drafter.line(&phrase),
        };
        let states: Vec<Line> = (0..shown).map(configuration).collect();
        let end = |end: &End| {
            (prose(&format!("{} ({})", outcome(end.status), end.state)), configuration(end.state))
        };
        let is_dot = self.format == Format::Dot;
        let ends: Vec<_> = graph.ends.iter().take(if is_dot { 0 } else { EXCERPT }).map(end).collect();
        let mut lines: Vec<Line> = states.iter().chain(ends.iter().map(|(_, line)| line)).cloned().collect();
        lines.extend(steps.iter().flatten().map(|&(step, _)| label_of(&drafter, step)));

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
        let network = |rules: &dyn Fn(NodeId) -> Line| {
            let mut network = Network::default();
            for (state, line) in states.iter().enumerate() {
                let own = steps.get(state).map_or(&[][..], Vec::as_slice);
                let end = graph.ends.iter().find(|end| end.state == state).map(|end| end.status);
                let is_cut = state >= graph.explored || own.iter().any(|&(_, target)| target >= shown);
                network.states.push((line.clone(), end.or(is_cut.then_some(Status::Limit))));
                let edge = |&(step, to): &(NodeId, usize)| {
                    (
                        (to, &keys[&step]),
                        Edge { from: state, to, label: label_of(&drafter, step), rules: rules(step) },
                    )
                };
                network.edges.extend(merged(own.iter().filter(|&&(_, target)| target < shown).map(edge)));
            }
            network
        };
        let is_drawn =
            (self.format.is_drawn() || self.format == Format::Html) && (1..=MOST_DRAWN).contains(&shown);
        if !is_drawn
            || !self.drawing(network(&|step| Line::from_iter(drafter.rule(drafter.forest.redex(step).0))))
        {
            let Network { states, edges } = network(&|step| rules_of(&drafter, step, ascii));
            if is_dot {
                let first = self.network.states.len();
                self.network.states.extend(states);
                self.network.edges.extend(edges.into_iter().map(|edge| Edge {
                    from: first + edge.from,
                    to: first + edge.to,
                    ..edge
                }));
            } else {
                self.listing(Network { states, edges });
            }
        }
        self.footnotes(&drafter, lines.iter(), false)
    }

    /// Draws as much of `network` as there is room for, and says whether that is all of it.
    fn drawing(&mut self, mut network: Network) -> bool {
        // A page scales down what is too wide, and a picture can be scrolled.
        let page = Page { width: self.page.width.min(MOST_DRAWN * Page::COLUMN), ..self.page };
        let rooms =
            if self.format == Format::Pdf { [2, 3] } else { [2, 5] }.map(|halves| page.width * halves / 2);
        let draw = |network: &Network| {
            let widths = rooms.into_iter().flat_map(|room| BOX_COLUMNS.map(|columns| (columns, room)));
            widths.into_iter().find_map(|(columns, room)| draw_network(network, &page, columns, room))
        };
        for (state, (line, _)) in network.states.iter_mut().enumerate() {
            line.splice(0..0, [number(state), Span::new(Style::Prose, " ")]);
        }
        let whole = draw(&network);
        let is_whole = whole.is_some();
        network.states.iter_mut().for_each(|(line, _)| line.truncate(1));
        let strips = whole.or_else(|| draw(&network)).or_else(|| {
            network.edges.iter_mut().for_each(|edge| edge.rules.clear());
            draw(&network)
        });
        match strips {
            Some(strips) => self.blocks.push(Block::Graph(strips)),
            None => {
                self.paragraph("The graph is too wide to draw: `--depth N` draws what is near the start.")
            }
        }
        is_whole
    }

    fn listing(&mut self, Network { states, edges }: Network) {
        if states.is_empty() {
            return self.paragraph(
                "There are too many configurations to list: `--depth N` lists those near the start.",
            );
        }
        let (mut rows, mut edges) = (Vec::new(), edges.into_iter().peekable());
        for (state, (line, status)) in states.into_iter().enumerate() {
            rows.push((vec![number(state)], line));
            let own = std::iter::from_fn(|| edges.next_if(|edge| edge.from == state));
            let step = |edge: Edge| {
                Sheet::by_rules(
                    [self.arrow(edge.label), vec![Span::space(), number(edge.to)]].concat(),
                    edge.rules,
                )
            };
            let note = status
                .map(|status| prose(if status == Status::Limit { "(goes on)" } else { outcome(status) }));
            rows.extend(
                own.map(step).chain(note).map(|line| (Line::new(), [vec![Span::space(); 2], line].concat())),
            );
        }
        self.paragraph("Each configuration, and the steps that it can take:");
        self.table(rows);
    }
}
