//! Searching a panel's nodes or steps, a little between each two frames.

use super::{Panel, Request};
use crate::tui::browser::query::Query;
use crate::tui::tree::Seek;

/// How many nodes a search looks at between two frames.
const VISITS: usize = 1000;
const RULE_VISITS: usize = 100_000;

/// A search that is under way.
pub(super) enum Find {
    Nodes(Seek),
    /// The step last looked at, the direction, and how many are left.
    Steps(usize, bool, usize),
}

impl Panel {
    pub fn search(&mut self, text: &str) -> Request {
        self.query = (!text.trim().is_empty()).then(|| Query::new(&self.run.forest.system, text));
        self.find_next(true)
    }

    pub(super) fn find_next(&mut self, forward: bool) -> Request {
        let find = match (&self.stepper, &self.inspector) {
            _ if self.query.is_none() => None,
            (Some(stepper), _) => Some(Find::Steps(stepper.at, forward, self.run.roots().len() + 1)),
            (_, Some(inspector)) => Some(Find::Nodes(Seek::new(&inspector.tree.cursor, forward))),
            _ => None,
        };
        find.map_or(Request::Done, |find| self.continue_find(find))
    }

    pub(super) fn continue_find(&mut self, find: Find) -> Request {
        let Some(query) = &self.query else { return Request::Ignored };
        let (forest, visits) = (&self.run.forest, if query.is_rule() { RULE_VISITS } else { VISITS });
        let missed = Request::Say(format!("Nothing here matches `{}`", query.typed));
        match find {
            Find::Nodes(mut seek) => {
                match (seek.run(forest, visits, |node| query.matches(forest, node)), &mut self.inspector) {
                    (Some(true), Some(inspector)) => inspector.tree.jump(seek.cursor),
                    (None, _) => self.find = Some(Find::Nodes(seek)),
                    _ => return missed,
                }
            }
            Find::Steps(mut at, forward, mut left) => {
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
                self.find = Some(Find::Steps(at, forward, left));
            }
        }
        Request::Done
    }
}
