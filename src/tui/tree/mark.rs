//! What a tree is drawn from, and the marks beside its rules.

use ratatui::text::{Line, Span};

use super::cursor::Stop;
use crate::proof::{Forest, NodeId};
use crate::syntax::Phrase;
use crate::tui::Theme;

/// Only nodes on or near the screen are asked about.
pub(in crate::tui) trait Derivation {
    fn forest(&self) -> &Forest;

    /// A node may stand in several places, and be at fault in only one of them.
    fn mark(&mut self, stop: Stop) -> Mark;

    fn conditions(&mut self, node: NodeId) -> Vec<Phrase>;

    /// Whether it is what the user searched for.
    fn is_match(&mut self, _: NodeId) -> bool {
        false
    }

    /// Whether nodes that are off the screen may have marks or be matches.
    fn has_marks(&self) -> bool {
        true
    }
}

/// What is said of a node, beside its rule's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::tui) enum Mark {
    #[default]
    Plain,
    Correct,
    Faulty,
    /// It is sound in itself, but is not what the rule below needs.
    Blamed,
    /// It fails only because something above it does.
    Broken,
    /// A goal that is yet to be derived.
    Open,
    /// It cannot be judged until an unknown is solved.
    Waiting,
}

impl Mark {
    /// Whether a leaf that claims to be assumed is drawn so, with no bar.
    pub fn admits_assumption(self) -> bool {
        !matches!(self, Mark::Faulty | Mark::Broken | Mark::Open)
    }

    pub fn sign(self, theme: &Theme) -> Option<Span<'static>> {
        Some(match self {
            Mark::Plain => return None,
            Mark::Correct => Span::styled(theme.glyph("✓", "ok"), theme.good),
            Mark::Faulty => Span::styled(theme.glyph("✗", "X"), theme.bad),
            Mark::Broken => Span::styled(theme.glyph("✗", "X"), theme.muted),
            Mark::Blamed => Span::styled("!", theme.bad),
            Mark::Open => Span::styled("?", theme.notice.bold()),
            Mark::Waiting => Span::styled("~", theme.notice),
        })
    }
}

/// The name of a node's rule, and its mark.
pub(super) fn label(forest: &Forest, node: NodeId, mark: Mark, theme: &Theme) -> Line<'static> {
    let style = if mark == Mark::Faulty { theme.bad } else { theme.accent };
    let name = forest.rule_name(node).map(|name| Span::styled(crate::syntax::printable(name), style));
    name.into_iter().chain(mark.sign(theme)).flat_map(|word| [Span::raw(" "), word]).skip(1).collect()
}
