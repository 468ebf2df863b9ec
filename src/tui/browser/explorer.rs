//! The graph of all that a program can reach: its outcomes, its states, and the steps from one.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span};

use super::{details, lanes, step};
use crate::proof::NodeId;
use crate::search::{Graph, Limit, Run};
use crate::system::Status;
use crate::tui::keys::Key;
use crate::tui::naming::Naming;
use crate::tui::renderer::Renderer;
use crate::tui::{Theme, keys, pane};

pub(super) const KEYS: [Key; 6] =
    [("n p", "outcome"), ("Enter", "replay"), ("↑↓", "move"), ("→", "step"), ("c", "choose"), ("←", "back")];

/// In the list of states, a label is cut to this many columns.
const LABEL_WIDTH: usize = 12;

pub(super) struct Explorer {
    pub graph: Graph,
    /// The state under the cursor.
    pub at: usize,
    /// How the exploration ended. A replay overwrites this in the run.
    ending: (Status, Option<Limit>),
    /// The steps from `at` with their targets, and the one that `→` takes.
    steps: Vec<(NodeId, usize)>,
    chosen: usize,
    /// The states that `←` goes back to.
    history: Vec<usize>,
    hits: Vec<(Rect, usize)>,
}

impl Explorer {
    pub fn new(run: &mut Run, graph: Graph) -> Self {
        let (at, steps, chosen, history, hits) = Default::default();
        let mut explorer =
            Explorer { graph, at, ending: (run.status, run.limit), steps, chosen, history, hits };
        explorer.go(run, 0);
        explorer
    }

    /// Makes `run` that of the whole graph again.
    pub fn resume(&self, run: &mut Run) {
        (run.status, run.limit, run.cycle) = (self.ending.0, self.ending.1, None);
        (run.trace, run.root, run.explanation, run.result, run.store, run.output) = Default::default();
    }

    fn go(&mut self, run: &mut Run, state: usize) {
        // A state past the budget may be the very one whose steps never end.
        let steps = if state < self.graph.explored { self.graph.steps(run, state) } else { Vec::new() };
        (self.at, self.steps, self.chosen) = (state, steps, 0);
    }

    /// The index of the first outcome that is not before `state`.
    fn outcome_from(&self, state: usize) -> usize {
        self.graph.ends.partition_point(|end| end.state < state)
    }

    fn status(&self, state: usize) -> Option<Status> {
        self.graph.ends.get(self.outcome_from(state)).filter(|end| end.state == state).map(|end| end.status)
    }

    pub fn handle(&mut self, run: &mut Run, event: &Event) -> bool {
        let ends = &self.graph.ends;
        let clicked =
            keys::click(event).and_then(|point| self.hits.iter().find(|(area, _)| area.contains(point)));
        let to = match keys::motion(event) {
            Some(KeyCode::Char('c')) => {
                self.chosen = (self.chosen + 1) % self.steps.len().max(1);
                return true;
            }
            Some(KeyCode::Left) => {
                self.history.pop().into_iter().for_each(|state| self.go(run, state));
                return true;
            }
            Some(KeyCode::Right) => self.steps.get(self.chosen).map(|&(_, target)| target),
            Some(KeyCode::Char('n')) => {
                ends.get(self.outcome_from(self.at + 1)).or(ends.first()).map(|end| end.state)
            }
            Some(KeyCode::Char('p')) => {
                ends[..self.outcome_from(self.at)].last().or(ends.last()).map(|end| end.state)
            }
            _ => keys::moved(event, self.at, self.graph.states.len()).or(clicked.map(|&(_, state)| state)),
        };
        if let Some(state) = to {
            self.history.push(self.at);
            self.go(run, state);
        }
        to.is_some()
    }

    fn summary(&self, theme: &Theme) -> Line<'static> {
        let cycle = match (self.graph.has_cycle, self.ending.1) {
            (true, _) => "a cycle, so it may run for ever",
            (_, Some(_)) => "no cycle so far",
            _ => "no cycle",
        };
        let stuck = self.graph.ends.iter().filter(|end| end.status.exit_code() != 0).count();
        let states = pane::counted(self.graph.states.len(), "configuration");
        let mut line =
            Line::from(format!("{states}, {} final, ", pane::grouped(self.graph.ends.len() - stuck)));
        line.push_span(Span::styled(
            format!("{} stuck", pane::grouped(stuck)),
            if stuck > 0 { theme.bad } else { line.style },
        ));
        line.push_span(format!(", {cycle}"));
        line
    }

    /// A state's number and its configuration after `line`, and `note` at the right.
    fn row(
        &self,
        renderer: Renderer,
        mut line: Line<'static>,
        state: usize,
        note: Line<'static>,
        width: usize,
    ) -> Line<'static> {
        let digits = (self.graph.states.len() - 1).to_string().len();
        line.push_span(Span::styled(format!("{state:>digits$}  "), renderer.theme.muted));
        let (note, start) = (pane::cut(note, width / 2, renderer.theme), line.spans.len());
        let room = width.saturating_sub(line.width() + note.width() + 2);
        line.extend(step::configuration(renderer, self.graph.states[state], room));
        if state == self.at {
            line.spans[start..].iter_mut().for_each(|span| span.style = renderer.theme.cursor);
        }
        pane::justified(line, note, width)
    }

    fn put(&mut self, frame: &mut Frame, area: Rect, rows: Vec<(usize, Line<'static>)>, theme: &Theme) {
        self.hits.extend(area.rows().zip(rows.iter().map(|(state, _)| *state)));
        pane::lines(frame, area, rows.into_iter().map(|(_, line)| line).collect(), theme);
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, run: &Run, naming: &Naming, theme: &Theme) {
        let (renderer, width) = (
            naming.renderer(&run.forest, theme).spelling_out_stores(),
            usize::from(area.width).saturating_sub(2),
        );
        let mut head = vec![self.summary(theme)];
        head.extend(details::explanation(run, width, 2, renderer));
        // The names of the cursor's configuration come first in the legend.
        step::configuration(renderer, self.graph.states[self.at], width);
        let listed =
            |count: usize| Constraint::Length(1 + count.clamp(1, usize::from(area.height / 6).max(1)) as u16);
        let rows = [
            Constraint::Length(head.len() as u16),
            listed(self.graph.ends.len()),
            Constraint::Fill(1),
            listed(3),
            Constraint::Length(naming.rows(area).min(usize::from(area.height) / 8) as u16),
        ];
        let [top, outcomes, states, steps, legend] = Layout::vertical(rows).areas(area);
        pane::lines(frame, top.inner(Margin::new(1, 0)), head, theme);
        self.hits.clear();

        let title = pane::counted(self.graph.ends.len(), "outcome");
        let inner = pane::titled(frame, outcomes, Line::styled(title, theme.strong), theme);
        let first = pane::top(self.outcome_from(self.at), self.graph.ends.len(), usize::from(inner.height));
        let ends = self.graph.ends.iter().skip(first).take(usize::from(inner.height));
        let rows = ends.map(|end| {
            (
                end.state,
                self.row(
                    renderer,
                    Line::default(),
                    end.state,
                    details::status(end.status, theme).into(),
                    width,
                ),
            )
        });
        self.put(frame, inner, rows.collect(), theme);

        self.draw_states(frame, states, renderer);

        let title = match self.steps.len() {
            0 if self.status(self.at).is_none() => format!("The steps from {} were not worked out", self.at),
            0 => format!("No step from {}", self.at),
            count => format!("{} from {}", pane::counted(count, "step"), self.at),
        };
        let title =
            if self.at < self.graph.explored { title } else { format!("{} was not explored", self.at) };
        let inner = pane::titled(frame, steps, Line::styled(title, theme.strong), theme);
        if self.steps.is_empty() {
            let whole = run.forest.configuration(self.graph.states[self.at]);
            pane::lines(frame, inner, renderer.wrapped(&whole, width, usize::from(inner.height)), theme);
        }
        let first = pane::top(self.chosen, self.steps.len(), usize::from(inner.height));
        let row = |(index, &(step, target)): (usize, &(NodeId, usize))| {
            let pointer =
                Span::styled(if index == self.chosen { theme.glyph("→ ", "> ") } else { "  " }, theme.accent);
            let rules = pane::cut(step::rules(&run.forest, step, theme), width / 3, theme);
            let mut start = Line::from(pointer);
            start.extend(step::arrow(renderer, step, width / 4).into_iter().flatten());
            (target, self.row(renderer, start, target, rules, width))
        };
        let rows =
            self.steps.iter().enumerate().skip(first).take(usize::from(inner.height)).map(row).collect();
        self.put(frame, inner, rows, theme);
        naming.draw_legend(frame, legend.inner(Margin::new(1, 0)), &run.forest, theme);
    }

    fn draw_states(&mut self, frame: &mut Frame, area: Rect, renderer: Renderer) {
        let (theme, drawing) = (renderer.theme, lanes::draw(&self.graph, usize::from(area.width) / 3));
        let title = if drawing.is_some() { "Graph" } else { "Configurations, nearest first" };
        let area = pane::titled(frame, area, Line::styled(title, theme.strong), theme);
        let (count, height) = (self.graph.states.len(), usize::from(area.height));
        let row = |state: usize| {
            let glyph = |&glyph: &char| {
                let style = if glyph == '●' { theme.accent.bold() } else { theme.muted };
                Span::styled(if theme.unicode { glyph } else { lanes::ascii(glyph) }.to_string(), style)
            };
            let lines = drawing.iter().flat_map(|rows| &rows[state]).map(glyph).collect();
            let number = |target: u32, space: &str| match target as usize > state {
                true => Span::styled(format!("{space}{target}"), theme.muted),
                false => Span::styled(format!("{space}{}{target}", theme.glyph("↑", "^")), theme.notice),
            };
            let targets = self.graph.successors(state).iter().map(|&target| number(target, " "));
            let edge = |(step, target)| {
                let label = renderer.forest.label(step).map(|label| renderer.line(&label, LABEL_WIDTH));
                let arrow = Span::styled(theme.glyph("→", "->"), theme.muted);
                [Span::raw(" ")]
                    .into_iter()
                    .chain(label.into_iter().flatten())
                    .chain([arrow, number(target, "")])
            };
            let labelled: Line = self.graph.labelled_edges(state).flat_map(edge).collect();
            let note = match self.status(state) {
                Some(status) => details::status(status, theme).into(),
                None if state >= self.graph.explored => Span::styled("unexplored", theme.notice).into(),
                None if !labelled.spans.is_empty() => labelled,
                None => std::iter::once(Span::styled(theme.glyph("→", "->"), theme.muted))
                    .chain(targets)
                    .collect(),
            };
            (state, self.row(renderer, lines, state, note, usize::from(area.width)))
        };
        let rows = (pane::top(self.at, count, height)..count).take(height).map(row).collect();
        self.put(frame, area, rows, theme);
    }
}
