//! One small step as text: the term before and after, the rules between, and the store.

use ratatui::text::{Line, Span};

use crate::proof::{Forest, NodeId};
use crate::syntax::{Fragment, Phrase};
use crate::term::Term;
use crate::tui::pen::Pen;
use crate::tui::{Theme, pane};

/// The rules of a step are named down to this many.
const CHAIN: usize = 64;
/// The cells of a store that are looked at, at most.
const CELLS: usize = 200;

/// The rule that does a step's work, then those that carry it to the root.
pub(super) fn rules(forest: &Forest, step: NodeId, theme: &Theme) -> Line<'static> {
    let worker = forest.redex(step).0;
    let mut line =
        Line::from(Span::styled(forest.rule_name(worker).unwrap_or("").to_owned(), theme.accent.bold()));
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

/// The path to what a step rewrites. A rule that finds its redex by a side condition, such as an
/// evaluation context, does not say where it is, so there the two sides are compared.
pub(super) fn redex(forest: &Forest, step: NodeId) -> Vec<usize> {
    let ((node, mut path), terms) = (forest.redex(step), &forest.terms);
    let inner = forest.premises(node).iter().find_map(|&it| Some((forest.subject(it), forest.reduct(it)?)));
    let (Some(inner), Some(reduct)) = (inner, forest.reduct(node)) else { return path };
    let (mut pair, len) = ((forest.subject(node), reduct), path.len());
    while pair != inner {
        let pairs = terms.args(pair.0).iter().copied().zip(terms.args(pair.1).iter().copied());
        let Some((index, next)) = pairs.enumerate().find(|(_, (before, after))| before != after) else {
            path.truncate(len);
            break;
        };
        path.push(index);
        pair = next;
    }
    path
}

/// What a configuration has beside its term, such as a store.
pub(super) fn state(forest: &Forest, configuration: Term) -> Vec<Term> {
    let form = forest.form(configuration);
    form.inputs
        .iter()
        .filter(|&&slot| slot != form.subject)
        .map(|&slot| forest.terms.arg(configuration, slot))
        .collect()
}

/// A store, with each cell that differs from `before` marked and its old value beside it.
pub(super) fn store(pen: Pen, before: Term, after: Term, width: usize) -> Line<'static> {
    let (terms, theme) = (&pen.forest.terms, pen.theme);
    let Some(list) = terms.list_info(after).filter(|list| list.keyed) else {
        return Pen { mark: (before != after).then_some(&[]), ..pen }.term(after, width);
    };
    let (old, cells) = (terms.items(before).1, terms.items(after).1);
    let unchanged: rustc_hash::FxHashSet<Term> = old.iter().copied().collect();
    let cell = |&cell: &Term| {
        let is_changed = !unchanged.contains(&cell);
        let mut line = Pen { mark: is_changed.then_some(&[]), ..pen }.term(cell, width / 2);
        if is_changed {
            let was = old.iter().find(|&&other| terms.key(&list, other) == terms.key(&list, cell));
            let was = was.and_then(|&was| terms.args(was).last());
            let note =
                was.map_or(Phrase::new(" (new)"), |&value| Phrase::new(" (was ").term(value).text(")"));
            line.push_span(Span::styled(pen.line(&note, width / 3).to_string(), theme.muted));
        }
        line
    };
    let changed = cells.iter().position(|cell| !unchanged.contains(cell)).unwrap_or(0);
    // Cells before the changed one give way until it is in view.
    let (mut first, mut used) = (changed, cells.get(changed).map_or(0, |it| cell(it).width()) + 8);
    while let Some(earlier) =
        first.checked_sub(1).map(|at| cell(&cells[at]).width() + 2).filter(|it| used + it <= width)
    {
        (first, used) = (first - 1, used + earlier);
    }
    let mut line = Line::from(if first > 0 { format!("{{{}", theme.ellipsis()) } else { "{".into() });
    for (index, item) in cells.iter().enumerate().skip(first).take(CELLS.min(width)) {
        line.extend((index > 0).then(|| Span::raw(", ")).into_iter().chain(cell(item)));
    }
    line.push_span("}");
    pane::cut(line, width, theme)
}

/// A configuration on one line. Its store is the last thing to be shortened.
pub(super) fn configuration(pen: Pen, configuration: Term, width: usize) -> Line<'static> {
    let forest = pen.forest;
    let (term, state) =
        (forest.terms.arg(configuration, forest.form(configuration).subject), state(forest, configuration));
    let whole = forest.inputs(configuration);
    if state.is_empty() || pen.line(&whole, 2 * width).width() <= width {
        return pen.line(&whole, width);
    }
    let mut rest = Line::default();
    for &part in &state {
        rest.push_span(", ");
        rest.extend(pen.line(&Phrase(vec![Fragment::Operand(part)]), width * 3 / 5 / state.len()));
    }
    let mut line = Line::from(pen.theme.glyph("⟨", "<"));
    line.extend(pen.beginnings(term, width.saturating_sub(rest.width() + 2)));
    line.extend(rest);
    line.push_span(pen.theme.glyph("⟩", ">"));
    line
}

/// What such a part of a configuration is called: "store".
pub(super) fn noun(forest: &Forest, part: Term) -> String {
    let noun = &forest.terms.signature().sort(forest.terms.info(part).sort).noun;
    crate::syntax::printable(noun.strip_prefix("a ").or(noun.strip_prefix("an ")).unwrap_or(noun))
}
