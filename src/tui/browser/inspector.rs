//! One derivation of a run: the tree, and the panes that follow its cursor.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

use super::{details, origin::Origins};
use crate::proof::{By, Forest, NodeId};
use crate::search::Run;
use crate::syntax::Span;
use crate::tui::page::Page;
use crate::tui::tree::{Derivation, Mark, Note, Outline, Place, TreeView};
use crate::tui::{Theme, keys, pane, source};

/// With at least this much room, the outline has a pane of its own.
const WIDE: (u16, u16) = (120, 24);

/// A run's nodes, and which of them its explanation is about.
pub(super) struct Marked<'a> {
    pub run: &'a mut Run,
    pub failure: Option<&'a Failure>,
}

pub(super) struct Failure {
    place: Place,
    node: NodeId,
    premise: Option<NodeId>,
}

impl Derivation for Marked<'_> {
    fn forest(&self) -> &Forest {
        &self.run.forest
    }

    fn note(&mut self, node: NodeId) -> Note {
        let mark = match (self.run.forest.by(node), self.failure) {
            (_, Some(failure)) if failure.node == node => Mark::Faulty,
            (_, Some(failure)) if failure.premise == Some(node) => Mark::Blamed,
            (By::Failed, _) => Mark::Faulty,
            (By::Partial(_), _) => Mark::Broken,
            _ => Mark::Plain,
        };
        Note {
            mark,
            conditions: self.run.instance(node).map(|instance| instance.conditions).unwrap_or_default(),
        }
    }
}

pub(super) struct Inspector {
    pub tree: TreeView,
    /// What to mark in the source, in a tree whose nodes are not about the program as written.
    pub span: Option<Option<Span>>,
    failure: Option<Failure>,
    origins: Origins,
    outline: Outline,
    /// The arrows go to the outline, which on a small screen takes the tree's place.
    in_outline: bool,
    hides_panes: bool,
    /// All about the cursor's node, in place of everything else.
    page: Option<Page>,
}

impl Inspector {
    pub fn new(run: &Run, root: NodeId) -> Self {
        let (span, failure, origins, outline, in_outline, hides_panes, page) = Default::default();
        let tree = TreeView::new(root);
        let mut inspector =
            Inspector { tree, span, failure, origins, outline, in_outline, hides_panes, page };
        inspector.show(run, root);
        inspector
    }

    /// Shows the tree `root`, from its failure if it has one.
    pub fn show(&mut self, run: &Run, root: NodeId) {
        self.tree.start_over(root);
        (self.origins, self.failure) = Default::default();
        if let Some(explanation) = run.explanation.as_ref().filter(|_| run.root == Some(root)) {
            self.tree.go(&run.forest, &explanation.path);
            let here = self.tree.cursor.here();
            let premise =
                explanation.premise.and_then(|index| run.forest.premises(here.node).get(index).copied());
            self.failure = Some(Failure { place: here.place, node: here.node, premise });
        }
    }

    pub fn is_paging(&self) -> bool {
        self.page.is_some()
    }

    pub fn handle(&mut self, run: &Run, event: &Event) -> bool {
        if let Some(page) = &mut self.page {
            let closes =
                matches!(keys::plain(event), Some(KeyCode::Enter | KeyCode::Esc | KeyCode::Char('q')));
            let is_used = page.handle(event) || closes;
            self.page.take_if(|_| closes);
            return is_used;
        }
        match keys::plain(event) {
            Some(KeyCode::Tab | KeyCode::Char('o')) => self.in_outline = !self.in_outline,
            Some(KeyCode::Char('f')) => self.hides_panes = !self.hides_panes,
            Some(KeyCode::Enter) => self.page = Some(Page::default()),
            _ => {
                return self.outline.handle(&mut self.tree, &run.forest, event, self.in_outline)
                    || self.tree.handle(&run.forest, event);
            }
        }
        true
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, run: &mut Run, theme: &Theme) {
        self.outline = Outline::default();
        if let Some(page) = &mut self.page {
            let area = pane::titled(frame, area, "This judgement in full", theme);
            return page.draw(
                frame,
                area,
                &details::page(run, &self.tree, usize::from(area.width), theme),
                theme,
            );
        }
        let is_wide = area.width >= WIDE.0 && area.height >= WIDE.1 && !self.hides_panes;
        let rows = match area.height {
            _ if self.hides_panes => 0,
            0..=11 => 0,
            12..=15 => 5,
            height => (height * 2 / 5).min(18),
        };
        let [top, bottom] = Layout::vertical([Constraint::Fill(1), Constraint::Length(rows)]).areas(area);
        let shares = match rows {
            _ if is_wide => [5, 5, 4],
            ..=5 if self.failure.is_none() => [0, 1, 0],
            _ => [0, 5, 4],
        };
        let [outline, rule, side] = Layout::horizontal(shares.map(Constraint::Fill)).areas(bottom);
        let mut marked = Marked { run, failure: self.failure.as_ref() };
        let hides_tree = self.in_outline && !is_wide;
        self.tree.draw(frame, if hides_tree { Rect::ZERO } else { top }, &mut marked, theme);
        if is_wide || self.in_outline {
            let title = Line::styled("Outline", if self.in_outline { theme.marked } else { theme.strong });
            let area = pane::titled(frame, if is_wide { outline } else { top }, title, theme);
            self.outline.draw(frame, area, &mut self.tree, &mut marked, theme);
        }

        if rows > 0 {
            let area = pane::titled(frame, rule, Line::styled("Rule", theme.strong), theme);
            let lines =
                details::rule(run, &self.tree, usize::from(area.width), usize::from(area.height), theme);
            self.tree.named.extend(self.tree.legend.mentioned(&lines));
            pane::lines(frame, area, lines, theme);
        }
        if !side.is_empty() {
            self.draw_side(frame, side, run, theme);
        }
    }

    /// The source, and below it the legend.
    fn draw_side(&mut self, frame: &mut Frame, area: Rect, run: &Run, theme: &Theme) {
        let is_failure = self.failure.as_ref().is_some_and(|it| it.place == self.tree.cursor.here().place);
        let (span, style) =
            match run.explanation.as_ref().and_then(|it| it.span.clone()).filter(|_| is_failure) {
                Some(span) => (Some(span), theme.bad.underlined()),
                None => (
                    self.span.clone().unwrap_or_else(|| self.origins.span(run, &self.tree.cursor)),
                    theme.marked,
                ),
            };
        let (width, height) = (usize::from(area.width).saturating_sub(2), usize::from(area.height) - 1);
        let start = run.parsed.occurrences.span(run.parsed.occurrences.root).start;
        let pen = self.tree.pen(&run.forest, theme);
        let legend = |height| pen.definitions(self.tree.named.clone(), width, height);
        let names = legend(if height < 6 { 0 } else { (height - 1) / 2 }).len();
        let text =
            source::lines(&run.source, start, span, style, (width, height - names - usize::from(names > 0)));
        let rest = pane::below(area, text.len() + 1);
        let inner = pane::titled(frame, area, Line::styled("Source", theme.strong), theme);
        pane::lines(frame, inner, text, theme);
        let names = legend(usize::from(rest.height).saturating_sub(1));
        if !names.is_empty() {
            let inner = pane::titled(frame, rest, Line::styled("Names", theme.strong), theme);
            pane::lines(frame, inner, names, theme);
        }
    }
}
