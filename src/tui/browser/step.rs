//! One small step as text: its redex, its rules, and the configuration that it starts from.

use ratatui::text::{Line, Span};

use crate::proof::{Forest, NodeId};
use crate::syntax::{Fragment, Phrase};
use crate::term::Term;
use crate::tui::Theme;
use crate::tui::renderer::Renderer;

/// The rules of a step are named down to this many.
const CHAIN: usize = 64;

/// The name of the rule that does a step's work.
pub(super) fn rule(forest: &Forest, step: NodeId) -> &str {
    forest.rule_name(forest.redex(step).0).unwrap_or("")
}

/// The rule that does a step's work, then those that carry it to the root.
pub(super) fn rules(forest: &Forest, step: NodeId, theme: &Theme) -> Line<'static> {
    let worker = forest.redex(step).0;
    let mut line = Line::from(Span::styled(rule(forest, step).to_owned(), theme.accent.bold()));
    let (mut node, mut below) = (step, Vec::new());
    for index in forest.path_to(step, worker).unwrap_or_default() {
        below.extend(forest.rule_name(node));
        node = forest.premises(node)[index];
    }
    if !below.is_empty() {
        let names: Vec<&str> = below.into_iter().rev().take(CHAIN).collect();
        line.push_span(Span::styled(format!(" under {}", names.join(", ")), theme.muted));
    }
    line
}

/// The label of a step on its arrow, and a space, if it has one.
pub(super) fn arrow(renderer: Renderer, step: NodeId, width: usize) -> Option<Line<'static>> {
    let mut line = Line::from(Span::styled(renderer.theme.glyph("─", "--"), renderer.theme.muted));
    line.extend(renderer.line(&renderer.forest.label(step)?, width));
    line.push_span(Span::styled(renderer.theme.glyph("→ ", "--> "), renderer.theme.muted));
    Some(line)
}

/// What a configuration has beside its term, such as a store.
fn state(forest: &Forest, configuration: Term) -> Vec<Term> {
    let form = forest.form(configuration);
    forest
        .shown_slots(configuration)
        .into_iter()
        .filter(|&slot| slot != form.subject)
        .map(|slot| forest.terms.arg(configuration, slot))
        .collect()
}

/// A configuration on one line. Its store is the last thing to be shortened.
pub(super) fn configuration(renderer: Renderer, configuration: Term, width: usize) -> Line<'static> {
    let forest = renderer.forest;
    let (term, state) =
        (forest.terms.arg(configuration, forest.form(configuration).subject), state(forest, configuration));
    let whole = forest.configuration(configuration);
    if state.is_empty() || renderer.line(&whole, 2 * width).width() <= width {
        return renderer.line(&whole, width);
    }
    let mut rest = Line::default();
    for &part in &state {
        rest.push_span(", ");
        rest.extend(renderer.line(&Phrase(vec![Fragment::Operand(part)]), width * 3 / 5 / state.len()));
    }
    let mut line = Line::from(renderer.theme.glyph("⟨", "<"));
    line.extend(renderer.beginnings(term, width.saturating_sub(rest.width() + 2)));
    line.extend(rest);
    line.push_span(renderer.theme.glyph("⟩", ">"));
    line
}
