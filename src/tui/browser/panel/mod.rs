//! One view of the program, once it has been worked out: a derivation, a trace or a graph.

mod draw;
mod find;

use std::time::Duration;

use anyhow::Result;
use crossterm::event::{Event, KeyCode};

use super::explorer::Explorer;
use super::inspector::Inspector;
use super::query::Query;
use super::step;
use super::stepper::{Move, Stepper};
use super::table::Table;
use crate::export::{Marks, Subject};
use crate::layout::Names;
use crate::practice::CancelToken;
use crate::proof::NodeId;
use crate::search::{Graph, Run, Trace};
use crate::tui::export::{Exported, Order};
use crate::tui::naming::Naming;
use crate::tui::{keys, pane};
use find::Find;

const PLAY: Duration = Duration::from_millis(450);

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

/// A step and a path in its tree, to come back to after a reload.
pub(super) type Bookmark = (usize, Vec<usize>);

pub(super) struct Panel {
    pub run: Run,
    pub inspector: Option<Inspector>,
    pub stepper: Option<Stepper>,
    table: Table,
    naming: Naming,
    /// It is on show unless a schedule is being replayed in the stepper.
    explorer: Option<Explorer>,
    /// The size of a trace, in words.
    facts: String,
    query: Option<Query>,
    find: Option<Find>,
}

impl Panel {
    pub fn new(run: Run, (step, path): Bookmark) -> Self {
        let mut panel = Panel {
            run,
            inspector: None,
            stepper: None,
            table: Table::default(),
            naming: Naming::default(),
            explorer: None,
            facts: String::new(),
            query: None,
            find: None,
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
        panel.naming.names = Names::of_graph(&panel.run.forest, &graph);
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

    pub fn export(&mut self, order: &Order, ascii: bool, cancel_token: &CancelToken) -> Result<Exported> {
        let marks = Marks::default();
        let subject = match (self.node().filter(|_| order.is_part), &self.explorer) {
            (Some(root), _) => {
                Subject::Tree { forest: &mut self.run.forest, root, marks: &marks, names: &self.naming.names }
            }
            (_, Some(explorer)) if self.stepper.is_none() => Subject::Graph(&mut self.run, &explorer.graph),
            _ => Subject::Run(&mut self.run),
        };
        order.carry_out(subject, ascii, cancel_token)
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
        self.facts = self.run.trace.as_ref().map_or_else(String::new, |trace| {
            format!(
                "{}, {}",
                pane::counted(trace.steps.len(), "step"),
                pane::counted(self.run.nodes(), "node")
            )
        });
        self.naming.names = Names::of_run(&self.run);
        self.table.restart(&self.run);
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

    pub fn pace(&self) -> Option<Duration> {
        let is_playing = self.stepper.as_ref().is_some_and(|stepper| stepper.is_playing);
        if self.find.is_some() { Some(Duration::ZERO) } else { is_playing.then_some(PLAY) }
    }

    /// Searches a little further, or plays one step.
    pub fn tick(&mut self) -> Request {
        if let Some(find) = self.find.take() {
            return self.continue_find(find);
        }
        let Some(stepper) = self.stepper.as_ref().filter(|stepper| stepper.is_playing) else {
            return Request::Ignored;
        };
        let request = self.make(stepper.forward(&self.run, &self.table));
        self.stepper.iter_mut().for_each(|stepper| stepper.is_playing = stepper.step().is_some());
        request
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

    /// The keys that change what the table of steps shows, or lead from it to a step's derivation.
    fn handle_table(&mut self, event: &Event) -> bool {
        let inspector = self.inspector.as_mut().filter(|inspector| inspector.fills_screen());
        match keys::plain(event) {
            Some(KeyCode::Char('w') | KeyCode::Esc) if inspector.is_some() => {
                return inspector.is_some_and(|inspector| inspector.handle(&self.run, event));
            }
            Some(KeyCode::Char('w')) => self.table.is_whole = !self.table.is_whole,
            Some(KeyCode::Esc | KeyCode::Enter) if self.table.is_whole => self.table.is_whole = false,
            Some(KeyCode::Char('x')) => {
                let Some((at, step)) = self.stepper.as_ref().and_then(|it| Some((it.at, it.step()?))) else {
                    return false;
                };
                let rule = step::rule(&self.run.forest, step).to_owned();
                self.table.hidden.retain(|hidden| *hidden != rule);
                self.table.hidden.push(rule);
                self.table.restart(&self.run);
                self.go(self.table.moved(at + 1, 1) - 1);
            }
            Some(KeyCode::Char('X')) => {
                self.table.hidden.clear();
                self.table.restart(&self.run);
            }
            _ => return false,
        }
        true
    }

    pub fn handle(&mut self, event: &Event) -> Request {
        let key = keys::plain(event);
        if self.find.take().is_some() && key == Some(KeyCode::Esc) {
            return Request::Say("The search was stopped".into());
        }
        if let Some(inspector) = self.inspector.as_mut().filter(|inspector| inspector.is_paging()) {
            return if inspector.handle(&self.run, event) { Request::Done } else { Request::Ignored };
        }
        if self.naming.handle(event) {
            return Request::Done;
        }
        if self.stepper.is_some() && self.handle_table(event) {
            return Request::Done;
        }
        if let Some(explorer) = &mut self.explorer {
            match (key, &self.stepper) {
                (Some(KeyCode::Enter), None) => return Request::Replay,
                (_, None) if explorer.handle(&mut self.run, event) => return Request::Done,
                (Some(KeyCode::Esc | KeyCode::Char('4')), Some(_)) => {
                    explorer.resume(&mut self.run);
                    self.naming.names = Names::of_graph(&self.run.forest, &explorer.graph);
                    (self.stepper, self.inspector, self.query) = (None, None, None);
                    return Request::Done;
                }
                _ => {}
            }
        }
        if let Some(stepper) = &mut self.stepper {
            stepper.is_playing = key == Some(KeyCode::Char('P')) && !stepper.is_playing;
            if let Some(next) = stepper.handle(&self.run, &self.table, event) {
                return self.make(next);
            }
        }
        match (key, &mut self.inspector) {
            (Some(KeyCode::Esc), _) if self.query.is_some() => self.query = None,
            (Some(KeyCode::Char(key @ ('.' | ',' | 'n' | 'p'))), _) if self.query.is_some() => {
                return self.find_next(matches!(key, '.' | 'n'));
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
}
