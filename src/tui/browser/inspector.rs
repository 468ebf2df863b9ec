//! One derivation of a run: the tree, and the panes that follow its cursor.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::query::Query;
use super::{details, origin::Origins};
use crate::proof::{By, Forest, NodeId};
use crate::search::Run;
use crate::syntax::{Phrase, Span};
use crate::tui::naming::Naming;
use crate::tui::page::Page;
use crate::tui::tree::{Derivation, Mark, Mode, Place, Stop, TreeView};
use crate::tui::{Theme, keys, pane, source};

/// The rule and the source have panes if the tree keeps this many rows, and they get at least so many.
const TREE_ROWS: u16 = 11;
const PANE_ROWS: u16 = 6;
/// Most rules fit in this many columns.
const RULE_COLUMNS: u16 = 54;

/// A run's nodes, which of them its explanation is about, and which were searched for.
pub(super) struct Marked<'a> {
    pub run: &'a mut Run,
    pub failure: Option<Failure>,
    pub query: Option<&'a mut Query>,
}

#[derive(Clone, Copy)]
pub(super) struct Failure {
    place: Place,
    premise: Option<Place>,
}

impl Derivation for Marked<'_> {
    fn forest(&self) -> &Forest {
        &self.run.forest
    }

    fn mark(&mut self, stop: Stop) -> Mark {
        match (self.run.forest.by(stop.node), self.failure) {
            (_, Some(failure)) if failure.place == stop.place => Mark::Faulty,
            (_, Some(failure)) if failure.premise == Some(stop.place) => Mark::Blamed,
            (By::Failed, _) => Mark::Faulty,
            (By::Partial(_), _) => Mark::Broken,
            _ => Mark::Plain,
        }
    }

    fn conditions(&mut self, node: NodeId) -> Vec<Phrase> {
        self.run.instance(node).map(|instance| instance.conditions).unwrap_or_default()
    }

    fn is_match(&mut self, node: NodeId) -> bool {
        self.query.as_mut().is_some_and(|query| query.marks(&self.run.forest, node))
    }

    fn has_marks(&self) -> bool {
        self.run.explanation.is_some() || self.query.is_some()
    }
}

pub(super) struct Inspector {
    pub tree: TreeView,
    /// What to mark in the source, in a tree whose nodes are not about the program as written.
    pub span: Option<Option<Span>>,
    failure: Option<Failure>,
    origins: Origins,
    hides_panes: bool,
    /// All about the cursor's node, in place of everything else.
    page: Option<Page>,
}

impl Inspector {
    pub fn new(run: &Run, root: NodeId) -> Self {
        let (span, failure, origins, hides_panes, page) = Default::default();
        let tree = TreeView::new(&run.forest, root);
        let mut inspector = Inspector { tree, span, failure, origins, hides_panes, page };
        inspector.show(run, root);
        inspector
    }

    /// Shows the tree `root`, from its failure if it has one.
    pub fn show(&mut self, run: &Run, root: NodeId) {
        self.tree.start_over(&run.forest, root);
        (self.origins, self.failure) = Default::default();
        if let Some(explanation) = run.explanation.as_ref().filter(|_| run.root == Some(root)) {
            self.tree.go(&run.forest, &explanation.path);
            let here = self.tree.cursor.here();
            let premise = explanation.premise.and_then(|index| here.premise(&run.forest, index));
            self.failure = Some(Failure { place: here.place, premise: premise.map(|stop| stop.place) });
        }
    }

    pub fn is_paging(&self) -> bool {
        self.page.is_some()
    }

    /// Whether it needs the rows that a trace would have.
    pub fn fills_screen(&self) -> bool {
        self.is_paging() || self.tree.mode == Mode::Whole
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
            Some(KeyCode::Char('f')) => self.hides_panes = !self.hides_panes,
            Some(KeyCode::Enter) => self.page = Some(Page::default()),
            _ => return self.tree.handle(&run.forest, event),
        }
        true
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame,
        area: Rect,
        (run, query): (&mut Run, Option<&mut Query>),
        naming: &Naming,
        theme: &Theme,
    ) {
        if let Some(page) = &mut self.page {
            let area = pane::titled(frame, area, Line::styled("This judgement in full", theme.strong), theme);
            let lines = details::page(run, &self.tree, naming, usize::from(area.width), theme);
            return page.draw(frame, area, &lines, theme);
        }
        let has_panes = !self.hides_panes && self.tree.mode != Mode::Whole;
        let rows = if has_panes && area.height >= TREE_ROWS + PANE_ROWS {
            (area.height / 4).clamp(PANE_ROWS, 12)
        } else {
            0
        };
        let top = Rect { height: area.height - rows, ..area };
        // The panes keep their place from one small tree to the next.
        let least = if has_panes { area.height * 2 / 5 } else { area.height };
        let rest = self.tree.draw(
            frame,
            (top, least),
            &mut Marked { run, failure: self.failure, query },
            naming,
            theme,
        );
        let bottom = pane::below(area, usize::from(top.height - rest.height));
        if has_panes && bottom.height >= PANE_ROWS - 1 {
            let [rule, source] = pane::beside(
                frame,
                bottom,
                (area.width * 3 / 5).max(RULE_COLUMNS.min(area.width * 2 / 3)),
                theme,
            );
            let rule = pane::titled(frame, rule, Line::styled("Rule", theme.strong), theme);
            let size = (usize::from(rule.width), usize::from(rule.height));
            pane::lines(frame, rule, details::rule(run, self.tree.node(), naming, size, theme), theme);
            self.draw_source(frame, source, run, theme);
        }
    }

    fn draw_source(&mut self, frame: &mut Frame, area: Rect, run: &Run, theme: &Theme) {
        let is_failure = self.failure.is_some_and(|it| it.place == self.tree.cursor.here().place);
        let (span, style) =
            match run.explanation.as_ref().and_then(|it| it.span.clone()).filter(|_| is_failure) {
                Some(span) => (Some(span), theme.bad.underlined()),
                None => (
                    self.span.clone().unwrap_or_else(|| self.origins.span(run, &self.tree.cursor)),
                    theme.marked,
                ),
            };
        let area = pane::titled(frame, area, Line::styled("Source", theme.strong), theme);
        let start = run.parsed.occurrences.span(run.parsed.occurrences.root).start;
        let size = (usize::from(area.width), usize::from(area.height));
        pane::lines(frame, area, source::lines(&run.source, start, span, style, size), theme);
    }
}
