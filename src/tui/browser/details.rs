//! What is said of a run, and of the node under the cursor.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::proof::NodeId;
use crate::search::{Limit, Run};
use crate::syntax::Phrase;
use crate::system::Status;
use crate::term::{Order, Term};
use crate::tui::naming::Naming;
use crate::tui::renderer::Renderer;
use crate::tui::tree::TreeView;
use crate::tui::{Theme, pane, rule};

/// The lines that one term may take on a page.
const LONG: usize = 60;
/// The gap between a rule and its metavariables, where they stand side by side.
const BESIDE: usize = 4;

/// `✓ ok`, `✗ stuck` and so on.
pub(super) fn status(status: Status, theme: &Theme) -> Span<'static> {
    let (sign, style) = match status {
        Status::Ok => (theme.glyph("✓ ", ""), theme.good.bold()),
        Status::Raised | Status::Undecided | Status::Limit => ("! ", theme.notice.bold()),
        _ => (theme.glyph("✗ ", "X "), theme.bad),
    };
    Span::styled(format!("{sign}{}", status.word()), style)
}

/// How a trace ends.
pub(super) fn ending(run: &Run, theme: &Theme) -> Line<'static> {
    let words = match (run.limit, run.cycle) {
        (Some(Limit::Cycle { .. }), Some((first, back))) => {
            format!("a cycle, as row {back} is row {first} again")
        }
        (Some(Limit::Undecided | Limit::Refused(_)), _) => "there may be more steps".into(),
        (Some(_), _) => "there are more steps".into(),
        _ => "no step is left".into(),
    };
    Line::from(vec![status(run.status, theme), Span::styled(format!(": {words}"), theme.muted)])
}

/// The status and the result of a run, with `facts` such as its size at the right.
pub(super) fn outcome(run: &Run, facts: &str, width: usize, renderer: Renderer) -> Line<'static> {
    let theme = renderer.theme;
    let mut line = Line::from(vec![status(run.status, theme), Span::raw("  ")]);
    let mut phrase = run.result.into_iter().fold(Phrase::default(), Phrase::term);
    if let Some(store) = run.store.filter(|_| run.store != run.result) {
        phrase = phrase.text("  with ").term(store);
    }
    if let Some(output) = run.output_phrase() {
        phrase = phrase.text("  printing ").then(output);
    }
    let room = width.saturating_sub(line.width() + facts.len() + 2);
    line.extend(renderer.spelling_out_stores().line(&phrase, room));
    pane::justified(line, Line::from(Span::styled(facts.to_owned(), theme.muted)), width)
}

/// Why a run failed or stopped, and what it assumed, in at most `height` lines.
pub(super) fn explanation(run: &Run, width: usize, height: usize, renderer: Renderer) -> Vec<Line<'static>> {
    let theme = renderer.theme;
    let limit = run.why_stopped();
    let headline = run.explanation.iter().map(|explanation| &explanation.headline).chain(&limit);
    let further = run.explanation.iter().flat_map(|explanation| &explanation.details).chain(&run.notes);
    let mut lines = Vec::new();
    for (phrase, style) in headline.map(|it| (it, theme.strong)).chain(further.map(|it| (it, Style::new()))) {
        if lines.len() < height {
            lines.extend(
                renderer
                    .wrapped(phrase, width, height - lines.len())
                    .into_iter()
                    .map(|line| line.style(style)),
            );
        }
    }
    lines
}

/// What the view worked out beforehand about the parts of `term`, such as the type and the context of
/// each hole, beside those parts as they are now.
pub(super) fn entries(
    run: &Run,
    term: Term,
    width: usize,
    height: usize,
    renderer: Renderer,
) -> Vec<Line<'static>> {
    let (terms, theme) = (&run.forest.terms, renderer.theme);
    let parts = if run.tables.is_empty() { Vec::new() } else { terms.subterms(&[term], |_| true) };
    let lists = run.tables.iter().filter_map(|&table| Some((terms.list_info(table)?, terms.items(table).1)));
    // A store changes as the program runs, so what was known of it beforehand is no longer so.
    let lists = lists.filter(|(list, _)| list.order != Order::Map);
    let entries =
        lists.flat_map(|(list, items)| items.into_iter().map(move |item| (terms.key(&list, item), item)));
    let line = |(key, item): (Term, Term)| {
        let part = parts.iter().rfind(|&&part| part != item && terms.args(part).contains(&key))?;
        let mut line = renderer.term(item, width / 2);
        line.push_span(Span::styled("  is ", theme.muted));
        line.extend(renderer.term(*part, width.saturating_sub(line.width())));
        Some(line)
    };
    entries.filter_map(line).take(height).collect()
}

/// The rule of the cursor's node, and what its metavariables stand for there.
pub(super) fn rule(
    run: &mut Run,
    node: NodeId,
    naming: &Naming,
    (width, height): (usize, usize),
    theme: &Theme,
) -> Vec<Line<'static>> {
    if run.is_refused(node) {
        return pane::prose(
            "Search and the checker disagree: this step is not shown to be right.",
            theme.bad,
            width,
        );
    }
    let instance = run.instance(node);
    let renderer = naming.renderer(&run.forest, theme);
    let Some(id) = instance.as_ref().map(|instance| instance.rule).or(run.forest.rule(node)) else {
        return pane::prose("No rule derives this judgement. Key 5 shows them all.", theme.muted, width);
    };
    let mut lines = rule::schema(renderer, id, width);
    if let Some(instance) = instance {
        let mut rest = rule::bindings(renderer, &instance.bindings, width);
        rest.extend(instance.explanation.iter().flat_map(|phrase| renderer.wrapped(phrase, width, 3)));
        let used = lines.iter().map(Line::width).max().unwrap_or(0) + BESIDE;
        if instance.explanation.is_none() && lines.len() + rest.len() > height && used + width / 3 <= width {
            let beside = rule::bindings(renderer, &instance.bindings, width - used);
            lines.resize(lines.len().max(beside.len()), Line::default());
            for (line, binding) in lines.iter_mut().zip(beside) {
                line.push_span(" ".repeat(used - line.width()));
                line.extend(binding);
            }
            return lines;
        }
        lines.extend((lines.len() + rest.len() < height).then(Line::default));
        lines.extend(rest);
    }
    lines
}

/// All about the cursor's node, with as little elided as may be.
pub(super) fn page(
    run: &mut Run,
    tree: &TreeView,
    naming: &Naming,
    width: usize,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let node = tree.node();
    let conditions = run.instance(node).map(|instance| instance.conditions).unwrap_or_default();
    let rule = rule(run, node, naming, (width, usize::MAX), theme);
    let mut working = run.checker().working(node);
    if working.iter().all(|&(depth, _)| depth == 0) {
        working.clear();
    }
    let (forest, renderer) = (&run.forest, naming.renderer(&run.forest, theme));
    let whole = |term| renderer.lines(&Phrase::default().term(term), width, LONG);
    let mut lines = whole(forest.judgement(node));
    let section = |lines: &mut Vec<Line<'static>>, title: &'static str, body: Vec<Line<'static>>| {
        if !body.is_empty() {
            lines.extend([Line::default(), Line::styled(title, theme.accent.bold())].into_iter().chain(body));
        }
    };
    let premises = forest
        .premises(node)
        .iter()
        .take(LONG)
        .map(|&premise| Phrase::default().term(forest.judgement(premise)));
    section(
        &mut lines,
        "Premises",
        premises.flat_map(|phrase| renderer.lines(&phrase, width, LONG)).collect(),
    );
    section(
        &mut lines,
        "Side conditions",
        conditions.iter().take(LONG).flat_map(|it| renderer.lines(it, width, LONG)).collect(),
    );
    let indented = |(depth, call): (usize, Term)| {
        let indent = (2 * depth).min(width / 2);
        let mut lines = renderer.lines(&Phrase::default().term(call), width - indent, LONG);
        lines.iter_mut().for_each(|line| line.spans.insert(0, " ".repeat(indent).into()));
        lines
    };
    section(&mut lines, "Working", working.into_iter().flat_map(indented).collect());
    section(&mut lines, "Rule", rule);
    let about = explanation(run, width, LONG, renderer);
    section(&mut lines, "Names", naming.listing(forest, width, theme));
    section(&mut lines, "About this run", about);
    let size = pane::counted(forest.exact_size(&[node]), "node");
    let depth = pane::counted(tree.cursor.depth(), "level");
    lines.extend([Line::default(), Line::styled(format!("{size}, {depth} above the root"), theme.muted)]);
    lines
}
