//! A rule as on the rule sheet, and what its metavariables stand for.

use ratatui::text::{Line, Span};

use super::pane;
use super::renderer::Renderer;
use crate::layout::{self, Draft, Page, bracketed};
use crate::syntax::Phrase;
use crate::system::RuleId;
use crate::term::{Kind, Term};

/// The lines that one metavariable's term may take.
const TERM_LINES: usize = 3;

/// Premises and side conditions over a bar, the name beside it, and the conclusion below.
pub(super) fn schema(renderer: Renderer, rule: RuleId, width: usize) -> Vec<Line<'static>> {
    let (renderer, page) = (Renderer::new(renderer.forest, renderer.theme), Page::terminal(width.max(1)));
    let draft = Draft::of_rule(renderer.forest, rule, renderer.theme.unicode, bracketed);
    let parts = layout::fit(&draft, &page, !renderer.theme.unicode, &mut 0);
    let figures: Vec<_> = parts.into_iter().take(1).map(|part| part.figure).collect();
    layout::draw(&page, &figures, !renderer.theme.unicode).iter().map(|line| renderer.styled(line)).collect()
}

/// ``e₁ is `x + 1` `` for each metavariable of an instance that has something to tell. The quotes keep
/// the derivation's own `e₁` apart from the rule's.
pub(super) fn bindings(renderer: Renderer, bindings: &[(Term, Term)], width: usize) -> Vec<Line<'static>> {
    let bare = Renderer::new(renderer.forest, renderer.theme);
    let metas: Vec<String> = bindings.iter().map(|&(meta, _)| bare.term(meta, width).to_string()).collect();
    let binding = |(meta, &(_, term)): (&String, &(Term, Term))| {
        let (quote, room) =
            (Span::styled("`", renderer.theme.muted), width.saturating_sub(meta.chars().count() + 6));
        let styled = |line: &layout::Line| renderer.styled(line);
        let written: Vec<Line> = match renderer.legend.name(term) {
            // A name that the rule uses too would say `s₁ is s₁`, or worse, `s₁ is s₂`.
            Some(name) if metas.contains(&name) => {
                pane::wrap(styled(&renderer.legend.entry(term).1), room, 0)
            }
            Some(_) => vec![styled(&vec![renderer.legend.entry(term).0])],
            None => renderer.lines(&Phrase::default().term(term), room, TERM_LINES),
        };
        if renderer.forest.terms.kind(term) == Kind::Empty || written[0].to_string() == *meta {
            return None;
        }
        let mut lines = written;
        let head = [
            Span::styled(meta.clone(), renderer.theme.accent),
            Span::styled(" is ", renderer.theme.muted),
            quote.clone(),
        ];
        lines[1..]
            .iter_mut()
            .for_each(|line| line.spans.insert(0, Span::raw(" ".repeat(meta.chars().count() + 5))));
        lines[0].spans.splice(0..0, head);
        lines.last_mut()?.push_span(quote);
        Some(lines)
    };
    pane::flow(metas.iter().zip(bindings).filter_map(binding), width)
}
