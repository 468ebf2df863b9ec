//! A reduction graph as it is drawn.

use crate::layout::Line;
use crate::system::Status;

/// Configurations, each with its status if it takes no step, and the steps between them with their rules.
#[derive(Clone, Default)]
pub(super) struct Network {
    pub states: Vec<(Line, Option<Status>)>,
    pub edges: Vec<(usize, usize, Line)>,
}
