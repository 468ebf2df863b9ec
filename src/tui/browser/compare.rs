//! Two runs side by side: one program under two systems, with the place where they part marked, or two
//! programs that differ.

use std::time::Duration;

use anyhow::{Context, Result};
use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::details;
use super::inspector::Marked;
use super::stepper::Stepper;
use super::table::Table;
use super::tabs::Kind;
use crate::layout::Names;
use crate::search::{self, Run};
use crate::syntax::{Printer, printable};
use crate::theory::{self, equiv::SIDES};
use crate::tui::document::Document;
use crate::tui::help::{Help, Section};
use crate::tui::job::{self, Job};
use crate::tui::naming::Naming;
use crate::tui::tree::{self, TreeView};
use crate::tui::{Screen, Theme, Transition, keys, pane, source};

/// A term in the finding is cut off after about this many bytes.
const LONGEST_TERM: usize = 120;
const HELP: Section = (
    "Side by side",
    &[
        ("n p", "one step forward or back, on both sides"),
        ("d", "to where the two differ"),
        ("Tab", "move in the other tree"),
        ("q Esc", "back"),
    ],
);

struct Side {
    title: String,
    run: Run,
    naming: Naming,
    stepper: Option<Stepper>,
    table: Table,
    tree: Option<TreeView>,
}

enum Divergence {
    /// The index of a step.
    Step(usize),
    Node(Vec<usize>),
}

struct Pair {
    sides: [Side; 2],
    divergence: Option<Divergence>,
    /// How two programs differ, a paragraph each.
    finding: Vec<String>,
    /// The step on show, if these are traces.
    at: usize,
    /// The side whose tree has the keys.
    active: usize,
}

pub(super) struct Comparison {
    job: Job<Pair>,
    pair: Option<Result<Pair>>,
}

impl Comparison {
    pub fn new(kind: Kind, documents: [Document; 2]) -> Self {
        let job = Job::start(move |cancel_token| {
            let left = kind.run(&documents[0], cancel_token.watch.clone())?;
            let right = kind.run(&documents[1], cancel_token.watch)?;
            let divergence = match left.trace.is_some() && right.trace.is_some() {
                true => search::divergence(&left, &right).map(Divergence::Step),
                false => search::divergence_node(&left, &right).map(Divergence::Node),
            };
            let titles = [&left, &right].map(|run| printable(&run.forest.system.name));
            Ok(Pair::new([left, right], titles, divergence, Vec::new()))
        });
        Comparison { pair: job.finished(), job }
    }
}

/// The runs that show how two programs differ, at their ends.
pub(crate) fn side_by_side(comparison: theory::Comparison, theme: &Theme) -> Box<dyn Screen> {
    let printer = Printer { unicode: theme.unicode, limit: LONGEST_TERM, ..comparison.forest.printer() };
    let finding = Vec::from_iter(comparison.verdict().iter().map(|phrase| printer.phrase(phrase)));
    let job = Job::start(move |_| {
        let runs = comparison.difference.context("the programs were not found to differ")?.runs;
        Ok(Pair::new(runs, SIDES.map(|side| format!("The {side} program")), None, finding))
    });
    Box::new(Comparison { pair: job.finished(), job })
}

impl Pair {
    fn new(
        runs: [Run; 2],
        mut titles: [String; 2],
        divergence: Option<Divergence>,
        finding: Vec<String>,
    ) -> Pair {
        let mut titles = titles.iter_mut().map(std::mem::take);
        let sides = runs.map(|mut run| {
            run.search.budget.watch = Default::default();
            let mut table = Table::default();
            table.divergence =
                if let Some(Divergence::Step(step)) = divergence { Some(step + 1) } else { None };
            let (title, naming) = (titles.next().unwrap_or_default(), Naming::new(Names::of_run(&run)));
            Side { title, naming, run, stepper: None, table, tree: None }
        });
        let mut pair = Pair { sides, divergence, finding, at: 0, active: 0 };
        pair.go_to_divergence();
        pair
    }

    fn go(&mut self, at: usize) {
        let steps =
            self.sides.iter().filter_map(|side| side.run.trace.as_ref()).map(|trace| trace.steps.len());
        self.at = at.min(steps.max().unwrap_or(0));
        for Side { run, stepper, tree, .. } in &mut self.sides {
            *stepper = Stepper::new(run, self.at);
            let step = stepper.as_ref().and_then(Stepper::step);
            *tree = step.or(run.root).map(|root| TreeView::new(&run.forest, root));
        }
    }

    fn go_to_divergence(&mut self) {
        self.go(match self.divergence {
            Some(Divergence::Step(step)) => step,
            // Two programs are told apart by how they end.
            _ if !self.finding.is_empty() => usize::MAX,
            _ => 0,
        });
        if let Some(Divergence::Node(path)) = &self.divergence {
            for Side { run, tree, .. } in &mut self.sides {
                tree.iter_mut().for_each(|tree| tree.go(&run.forest, path));
            }
        }
    }

    fn verdict(&self, theme: &Theme) -> Line<'static> {
        let is_cut = self.sides.iter().any(|side| side.run.limit.is_some());
        let text = match &self.divergence {
            Some(Divergence::Step(step)) => format!("They part at step {}", pane::grouped(step + 1)),
            Some(Divergence::Node(path)) => {
                format!("They part {} above the root", pane::counted(path.len(), "level"))
            }
            None if is_cut => "No difference was found before the limit".into(),
            None if self.sides[0].run.status != self.sides[1].run.status => "They end differently".into(),
            None => "They agree throughout".into(),
        };
        Line::styled(format!(" {text}"), theme.notice.bold())
    }

    fn draw_side(&mut self, frame: &mut Frame, area: Rect, index: usize, theme: &Theme) {
        let Side { title, run, naming, stepper, table, tree } = &mut self.sides[index];
        if naming.begin(frame, area, &run.forest, theme) {
            return;
        }
        let name =
            Line::styled(title.clone(), if index == self.active { theme.marked } else { theme.strong });
        let inner = pane::titled(frame, area, name, theme);
        let (width, height) = (usize::from(inner.width), usize::from(inner.height));
        let facts = run.trace.as_ref().map(|trace| pane::counted(trace.steps.len(), "step"));
        let mut lines = vec![details::outcome(
            run,
            &facts.unwrap_or_default(),
            width,
            naming.renderer(&run.forest, theme),
        )];
        lines.extend(details::explanation(run, width, 2, naming.renderer(&run.forest, theme)));
        let mut used = lines.len();
        pane::lines(frame, inner, lines, theme);
        if let Some(stepper) = stepper {
            // At its end a run has no tree, and leaves room only for the legend.
            let share = if tree.is_none() && !self.finding.is_empty() { height * 3 / 4 } else { height / 2 };
            let rows = pane::split(pane::below(inner, used), share.saturating_sub(used))[0];
            table.draw(frame, rows, run, stepper, naming.renderer(&run.forest, theme));
            used += usize::from(rows.height);
        }
        let rest = pane::below(area, 1 + used);
        match tree {
            Some(tree) => {
                _ = tree.draw(
                    frame,
                    (rest, 0),
                    &mut Marked { run, failure: None, query: None },
                    naming,
                    theme,
                )
            }
            None => _ = naming.draw_legend(frame, rest.inner(Margin::new(1, 0)), &run.forest, theme),
        }
    }
}

impl Screen for Comparison {
    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let [head, body, foot] = pane::frame_rows(frame.area());
        let mut keys = Vec::new();
        match &mut self.pair {
            None => self.job.draw(frame, body, theme),
            Some(Err(error)) => {
                let area = body.inner(Margin::new(1, 0));
                pane::lines(frame, area, source::error(error, usize::from(area.width), theme), theme);
            }
            Some(Ok(pair)) => {
                let (body, width) = (body.union(head), usize::from(body.width.saturating_sub(2)));
                let styled = pair.finding.iter().zip([theme.notice.bold(), theme.strong]);
                let lines = Vec::from_iter(styled.flat_map(|(text, style)| pane::prose(text, style, width)));
                let [head, body] = pane::split(body, lines.len().min(usize::from(body.height) / 3).max(1));
                match lines.is_empty() {
                    true => frame.render_widget(pair.verdict(theme), head),
                    false => pane::lines(frame, head.inner(Margin::new(1, 0)), lines, theme),
                }
                let halves = pane::beside(frame, body, body.width / 2, theme);
                (0..2).for_each(|index| pair.draw_side(frame, halves[index], index, theme));
                keys.extend(pair.sides[0].run.trace.is_some().then_some(("n p", "step")));
                keys.push(("d", if pair.finding.is_empty() { "first difference" } else { "the ends" }));
                keys.extend([("←↑↓→", "move"), ("Tab", "other side")]);
            }
        }
        keys.extend([("?", "help"), ("q", "back")]);
        keys::draw(frame, foot, &keys, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        if let Some(Ok(pair)) = &mut self.pair
            && pair.sides[pair.active].naming.handle(event)
        {
            return Transition::Stay;
        }
        match (keys::plain(event), &mut self.pair) {
            (Some(KeyCode::Char('q') | KeyCode::Esc), _) => return Transition::Pop,
            (Some(KeyCode::Char('?')), _) => return Help::open(&[HELP, tree::HELP]),
            (Some(KeyCode::Char('n')), Some(Ok(pair))) => pair.go(pair.at + 1),
            (Some(KeyCode::Char('p')), Some(Ok(pair))) => pair.go(pair.at.saturating_sub(1)),
            (Some(KeyCode::Char('d')), Some(Ok(pair))) => pair.go_to_divergence(),
            (Some(KeyCode::Tab), Some(Ok(pair))) => pair.active = 1 - pair.active,
            (_, Some(Ok(pair))) => {
                for (index, Side { run, tree, .. }) in pair.sides.iter_mut().enumerate() {
                    let is_for_it = index == pair.active || keys::click(event).is_some();
                    if is_for_it && tree.as_mut().is_some_and(|tree| tree.handle(&run.forest, event)) {
                        pair.active = index;
                    }
                }
            }
            _ => {}
        }
        Transition::Stay
    }

    fn pace(&self) -> Option<Duration> {
        self.pair.is_none().then_some(job::PACE)
    }

    fn tick(&mut self) -> Transition {
        self.pair = self.pair.take().or_else(|| self.job.finished());
        Transition::Stay
    }
}
