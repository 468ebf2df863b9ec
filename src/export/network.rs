//! A reduction graph as it is drawn.

use crate::layout::{Line, Span, Style};
use crate::system::Status;

/// Configurations, each with its status if it takes no step, and the steps between them.
#[derive(Clone, Default)]
pub(super) struct Network {
    pub states: Vec<(Line, Option<Status>)>,
    pub edges: Vec<Edge>,
}

#[derive(Clone)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    /// Empty where steps have none.
    pub label: Line,
    pub rules: Line,
}

impl Edge {
    /// What is written beside it: its label, its rules, or the one and then the others in brackets.
    pub fn caption(&self) -> Line {
        if self.label.is_empty() || self.rules.is_empty() {
            return [&self.label[..], &self.rules].concat();
        }
        let bracket = |text| Span::new(Style::Symbol, text);
        [&self.label[..], &[Span::space(), bracket("[")], &self.rules, &[bracket("]")]].concat()
    }
}
