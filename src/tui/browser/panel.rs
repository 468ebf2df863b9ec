//! One view of the program, once it has been worked out: a derivation, a trace or a graph.

use std::time::Duration;

use anyhow::Result;
use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::details;
use super::explorer::{self, Explorer};
use super::export::{Order, Receipt};
use super::inspector::Inspector;
use super::query::Query;
use super::stepper::{Move, Stepper};
use crate::export::{Marks, Subject};
use crate::practice::Brake;
use crate::proof::NodeId;
use crate::search::{Graph, Run, Trace};
use crate::tui::keys::Key;
use crate::tui::tree::Seek;
use crate::tui::{Theme, keys, pane};

const PLAY: Duration = Duration::from_millis(450);
/// How many nodes a search looks at between two frames.
const VISITS: usize = 1000;
const RULE_VISITS: usize = 100_000;

/// What a panel made of an event.
pub(super) enum Request {
    Ignored,
    Done,
    Say(String),
    /// Call [`Panel::follow`] with these, off the UI's thread.
    Follow(Trace, usize),
    /// Likewise [`Panel::replay`].
    Replay,
}

/// A search that is under way.
enum Hunt {
    Nodes(Seek),
    /// The step last looked at, the direction, and how many are left.
    Steps(usize, bool, usize),
}

/// A step and a path in its tree, to come back to after a reload.
pub(super) type Bookmark = (usize, Vec<usize>);

pub(super) struct Panel {
    pub run: Run,
    pub inspector: Option<Inspector>,
    pub stepper: Option<Stepper>,
    /// It is on show unless a schedule is being replayed in the stepper.
    explorer: Option<Explorer>,
    /// The size of the run, in words.
    facts: String,
    query: Option<Query>,
    hunt: Option<Hunt>,
}

impl Panel {
    pub fn new(run: Run, (step, path): Bookmark) -> Self {
        let mut panel = Panel {
            run,
            inspector: None,
            stepper: None,
            explorer: None,
            facts: String::new(),
            query: None,
            hunt: None,
        };
        let is_failure = panel.run.explanation.is_some();
        panel.begin(if is_failure { usize::MAX } else { step });
        if let Some(inspector) = panel.inspector.as_mut().filter(|_| !is_failure) {
            inspector.tree.go(&panel.run.forest, &path);
        }
        panel
    }

    pub fn of_graph(run: Run, graph: Graph) -> Self {
        let mut panel = Panel::new(run, Bookmark::default());
        panel.explorer = (!graph.states.is_empty()).then(|| Explorer::new(&mut panel.run, graph));
        panel
    }

    /// Steps through a shortest schedule that reaches the graph's cursor.
    pub fn replay(&mut self) {
        if let Some(Explorer { graph, at, .. }) = &self.explorer {
            let trace = graph.schedule(&mut self.run, *at);
            self.follow(trace, 0);
        }
    }

    /// What is on show, in words.
    pub fn noun(&self) -> &'static str {
        match (&self.stepper, &self.explorer) {
            (Some(_), _) => "the trace",
            (_, Some(_)) => "the graph",
            _ => "the derivation",
        }
    }

    pub fn export(&mut self, order: &Order, ascii: bool, brake: &Brake) -> Result<Receipt> {
        let marks = Marks::default();
        let subject = match (self.node().filter(|_| order.is_subtree), &self.explorer) {
            (Some(root), _) => Subject::Tree { forest: &mut self.run.forest, root, marks: &marks },
            (_, Some(explorer)) if self.stepper.is_none() => Subject::Graph(&mut self.run, &explorer.graph),
            _ => Subject::Run(&mut self.run),
        };
        order.carry_out(subject, ascii, brake)
    }

    /// Goes on from `trace` to the end, and shows the run after `at` steps.
    pub fn follow(&mut self, trace: Trace, at: usize) {
        self.run.search.restart_count();
        self.run.follow(trace, None);
        self.begin(at);
    }

    fn begin(&mut self, at: usize) {
        // The watch of the job that made the run is cancelled once that job is over.
        self.run.search.budget.watch = Default::default();
        let steps = self.run.trace.as_ref().map(|trace| pane::counted(trace.steps.len(), "step"));
        let nodes = (!self.run.roots().is_empty()).then(|| pane::counted(self.run.nodes(), "node"));
        self.facts = steps.into_iter().chain(nodes).collect::<Vec<_>>().join(", ");
        self.go(at);
    }

    pub fn go(&mut self, at: usize) {
        self.stepper = Stepper::new(&mut self.run, at);
        self.show();
    }

    fn show(&mut self) {
        let root = self.stepper.as_ref().and_then(Stepper::step).or(self.run.root);
        match (root, &mut self.inspector) {
            (Some(root), Some(inspector)) => inspector.show(&self.run, root),
            _ => self.inspector = root.map(|root| Inspector::new(&self.run, root)),
        }
        if let (Some(stepper), Some(inspector)) = (&self.stepper, &mut self.inspector) {
            inspector.span = Some(stepper.span(&self.run));
            if let Some(step) = stepper.step() {
                let forest = &self.run.forest;
                inspector.tree.go(forest, &forest.path_to(step, forest.redex(step).0).unwrap_or_default());
            }
        }
    }

    pub fn bookmark(&self) -> Bookmark {
        let path = self.inspector.as_ref().map(|inspector| inspector.tree.cursor.path());
        (self.stepper.as_ref().map_or(0, |stepper| stepper.at), path.unwrap_or_default())
    }

    /// The node under the cursor.
    pub fn node(&self) -> Option<NodeId> {
        self.inspector.as_ref().map(|inspector| inspector.tree.node())
    }

    pub fn search(&mut self, text: &str) -> Request {
        self.query = (!text.trim().is_empty()).then(|| Query::new(&self.run.forest.system, text));
        self.hunt(true)
    }

    fn hunt(&mut self, forward: bool) -> Request {
        let hunt = match (&self.stepper, &self.inspector) {
            _ if self.query.is_none() => None,
            (Some(stepper), _) => Some(Hunt::Steps(stepper.at, forward, self.run.roots().len() + 1)),
            (_, Some(inspector)) => Some(Hunt::Nodes(Seek::new(&inspector.tree.cursor, forward))),
            _ => None,
        };
        hunt.map_or(Request::Done, |hunt| self.pursue(hunt))
    }

    pub fn pace(&self) -> Option<Duration> {
        let is_playing = self.stepper.as_ref().is_some_and(|stepper| stepper.is_playing);
        if self.hunt.is_some() { Some(Duration::ZERO) } else { is_playing.then_some(PLAY) }
    }

    /// Searches a little further, or plays one step.
    pub fn tick(&mut self) -> Request {
        if let Some(hunt) = self.hunt.take() {
            return self.pursue(hunt);
        }
        let Some(stepper) = self.stepper.as_ref().filter(|stepper| stepper.is_playing) else {
            return Request::Ignored;
        };
        let request = self.make(stepper.forward(&self.run));
        self.stepper.iter_mut().for_each(|stepper| stepper.is_playing = stepper.step().is_some());
        request
    }

    fn pursue(&mut self, hunt: Hunt) -> Request {
        let Some(query) = &self.query else { return Request::Ignored };
        let (forest, visits) = (&self.run.forest, if query.is_rule() { RULE_VISITS } else { VISITS });
        let missed = Request::Say(format!("Nothing here matches `{}`", query.typed));
        match hunt {
            Hunt::Nodes(mut seek) => {
                match (seek.run(forest, visits, |node| query.matches(forest, node)), &mut self.inspector) {
                    (Some(true), Some(inspector)) => inspector.tree.jump(seek.cursor),
                    (None, _) => self.hunt = Some(Hunt::Nodes(seek)),
                    _ => return missed,
                }
            }
            Hunt::Steps(mut at, forward, mut left) => {
                let (steps, mut spent) = (self.run.roots(), 0);
                while spent < RULE_VISITS / 4 {
                    if left == 0 {
                        return missed;
                    }
                    (at, left) = ((at + if forward { 1 } else { steps.len() }) % (steps.len() + 1), left - 1);
                    let Some(&step) = steps.get(at) else { continue };
                    let nodes = if query.is_rule() { forest.distinct(&[step]) } else { vec![step] };
                    spent += nodes.len() * RULE_VISITS / visits;
                    if let Some(node) = nodes.into_iter().find(|&node| query.matches(forest, node)) {
                        let path = forest.path_to(step, node).unwrap_or_default();
                        self.go(at);
                        self.inspector
                            .iter_mut()
                            .for_each(|inspector| inspector.tree.go(&self.run.forest, &path));
                        return Request::Done;
                    }
                }
                self.hunt = Some(Hunt::Steps(at, forward, left));
            }
        }
        Request::Done
    }

    fn make(&mut self, next: Move) -> Request {
        match next {
            Move::To(at) => self.go(at),
            Move::Preview => self.show(),
            Move::Branch(trace) => {
                let at = trace.steps.len();
                return Request::Follow(trace, at);
            }
        }
        Request::Done
    }

    pub fn handle(&mut self, event: &Event) -> Request {
        let key = keys::plain(event);
        if self.hunt.take().is_some() && key == Some(KeyCode::Esc) {
            return Request::Say("The search was stopped".into());
        }
        if let Some(inspector) = self.inspector.as_mut().filter(|inspector| inspector.is_paging()) {
            return if inspector.handle(&self.run, event) { Request::Done } else { Request::Ignored };
        }
        if let Some(explorer) = &mut self.explorer {
            match (key, &self.stepper) {
                (Some(KeyCode::Enter), None) => return Request::Replay,
                (_, None) if explorer.handle(&mut self.run, event) => return Request::Done,
                (Some(KeyCode::Esc | KeyCode::Char('4')), Some(_)) => {
                    explorer.resume(&mut self.run);
                    (self.stepper, self.inspector, self.query) = (None, None, None);
                    return Request::Done;
                }
                _ => {}
            }
        }
        if let Some(stepper) = &mut self.stepper {
            stepper.is_playing = key == Some(KeyCode::Char('P')) && !stepper.is_playing;
            if let Some(next) = stepper.handle(&self.run, event) {
                return self.make(next);
            }
        }
        match (key, &mut self.inspector) {
            (Some(KeyCode::Esc), _) if self.query.is_some() => self.query = None,
            (Some(KeyCode::Char(key @ ('.' | ',' | 'n' | 'p'))), _) if self.query.is_some() => {
                return self.hunt(matches!(key, '.' | 'n'));
            }
            (Some(KeyCode::Char(key @ ('n' | 'p'))), Some(inspector)) => match &self.run.explanation {
                Some(explanation) => inspector.tree.go(&self.run.forest, &explanation.path),
                None => _ = inspector.tree.seek(&self.run.forest, key == 'n', |_| true),
            },
            (_, inspector) => {
                if !inspector.as_mut().is_some_and(|inspector| inspector.handle(&self.run, event)) {
                    return Request::Ignored;
                }
            }
        }
        Request::Done
    }

    pub fn keys(&self) -> Vec<Key> {
        let is_paging = self.inspector.as_ref().is_some_and(Inspector::is_paging);
        let mut keys = Vec::new();
        match &self.stepper {
            _ if self.hunt.is_some() => return vec![("Esc", "stop searching")],
            _ if is_paging => return vec![("↑↓", "scroll"), ("Esc", "back")],
            Some(stepper) => {
                keys.push(("n p", "step"));
                keys.extend(self.explorer.is_some().then_some(("Esc", "graph")));
                keys.extend(stepper.has_choice().then_some(("c", "choose")));
                keys.extend(self.query.is_some().then_some((". ,", "match")));
                keys.extend([
                    ("P", if stepper.is_playing { "pause" } else { "play" }),
                    ("t", "jump"),
                    ("r", "run to rule"),
                ]);
            }
            None if self.explorer.is_some() => keys.extend(explorer::KEYS),
            None if self.query.is_some() => keys.extend([("n p", "match"), ("Esc", "end search")]),
            None => keys.extend(self.run.explanation.is_some().then_some(("n", "failure"))),
        }
        if self.inspector.is_some() {
            keys.extend([("←↑↓→", "move"), ("Enter", "details"), ("Tab", "outline"), ("b", "by hand")]);
            keys.extend([("Space", "fold"), ("z", "zoom"), ("/", "search")]);
        }
        keys
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        if let Some(explorer) = self.explorer.as_mut().filter(|_| self.stepper.is_none()) {
            return explorer.draw(frame, area, &self.run, theme);
        }
        let inner = area.inner(Margin::new(1, 0));
        let (width, height) = (usize::from(inner.width), usize::from(area.height));
        let is_paging = self.inspector.as_ref().is_some_and(Inspector::is_paging);
        let mut lines = vec![details::outcome(&self.run, &self.facts, width, theme)];
        if !is_paging
            && self
                .stepper
                .as_ref()
                .is_none_or(|stepper| stepper.step().is_none() || self.run.limit.is_some())
        {
            lines.extend(details::explanation(&self.run, width, (height / 5).max(2), theme));
        }
        let root = self.inspector.as_ref().map(|inspector| inspector.tree.root());
        let node = if self.stepper.is_some() { root } else { self.node() };
        let shown = node.map(|node| self.run.forest.judgement(node)).or(self.run.result);
        lines.extend(
            shown
                .into_iter()
                .flat_map(|term| details::entries(&self.run, term, width, (height / 10).max(2), theme)),
        );
        let mut rest = pane::below(area, lines.len());
        pane::lines(frame, inner, lines, theme);
        if let Some(stepper) = self.stepper.as_ref().filter(|_| !is_paging) {
            let inner = pane::titled(frame, rest, stepper.title(&self.run, theme), theme);
            let history = if self.inspector.is_some() {
                height.saturating_sub(26) / 4
            } else {
                height.saturating_sub(12)
            };
            let lines = stepper.lines(&mut self.run, width, (height / 12).clamp(2, 4), history, theme);
            rest = pane::below(rest, 1 + lines.len());
            pane::lines(frame, inner, lines, theme);
            if self.inspector.is_some() {
                pane::titled(frame, rest, Line::styled("Its derivation", theme.strong), theme);
                rest = pane::below(rest, 1);
            }
        }
        if let Some(inspector) = &mut self.inspector {
            inspector.draw(frame, rest, &mut self.run, theme);
        }
    }
}
