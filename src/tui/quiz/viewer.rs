//! A tree of an exercise, with no verdicts but the one node that is pointed at.

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use crate::layout::Names;
use crate::proof::{By, Checker, Forest, NodeId};
use crate::search::Search;
use crate::syntax::Phrase;
use crate::tui::Theme;
use crate::tui::naming::Naming;
use crate::tui::tree::{Derivation, Mark, Place, Stop, TreeView};

pub(super) struct Viewer {
    pub tree: TreeView,
    pub naming: Naming,
    pub fault: Option<Place>,
    /// Side conditions are worked out from the rule, so they would give a fault away.
    pub has_conditions: bool,
}

struct Shown<'a> {
    forest: &'a mut Forest,
    fault: Option<Place>,
    has_conditions: bool,
}

impl Derivation for Shown<'_> {
    fn forest(&self) -> &Forest {
        self.forest
    }

    fn mark(&mut self, stop: Stop) -> Mark {
        match self.forest.by(stop.node) {
            _ if self.fault == Some(stop.place) => Mark::Faulty,
            By::Open => Mark::Open,
            _ => Mark::Plain,
        }
    }

    fn conditions(&mut self, node: NodeId) -> Vec<Phrase> {
        let mut checker = Checker { forest: self.forest, decide: &mut Search::default() };
        let instance = self.has_conditions.then(|| checker.instance(node)).flatten();
        instance.map(|instance| instance.conditions).unwrap_or_default()
    }
}

impl Viewer {
    /// Shows one of `roots`, which share their names.
    pub fn new(forest: &Forest, roots: &[NodeId], index: usize) -> Self {
        let (tree, naming) = (TreeView::new(forest, roots[index]), Naming::new(Names::of(forest, roots)));
        Viewer { tree, naming, fault: None, has_conditions: false }
    }

    pub fn handle(&mut self, forest: &Forest, event: &Event) -> bool {
        self.naming.handle(event) || self.tree.handle(forest, event)
    }

    /// `area` is the inside of a pane.
    pub fn draw(&mut self, frame: &mut Frame, area: Rect, forest: &mut Forest, theme: &Theme) {
        let area = area.outer(Margin::new(1, 0)).intersection(frame.area());
        if !self.naming.begin(frame, area, forest, theme) {
            let mut shown = Shown { forest, fault: self.fault, has_conditions: self.has_conditions };
            self.tree.draw(frame, (area, 0), &mut shown, &self.naming, theme);
        }
    }
}
