//! The tree as an outline. `tui-tree-widget` walks all that it is given, so it is given only the
//! rows on the screen; the folds and the cursor are those of the inference tree.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use tui_tree_widget::{Tree, TreeItem, TreeState};

use super::{Derivation, Mark, Stop, TreeView};
use crate::proof::Forest;
use crate::tui::{Theme, keys, pane};

struct Row {
    stop: Stop,
    /// From the first row.
    path: Vec<usize>,
    children: Vec<usize>,
}

/// Where the rows of the last frame lead.
#[derive(Default)]
pub(in crate::tui) struct Outline {
    area: Rect,
    depth: usize,
    paths: Vec<Vec<usize>>,
}

/// Lists `count` premises of a row, around the premise `near`.
fn open(rows: &mut Vec<Row>, forest: &Forest, at: usize, near: usize, count: usize) {
    let first = pane::top(near, forest.premises(rows[at].stop.node).len(), count);
    for index in first..first + count {
        let Some(stop) = rows[at].stop.premise(forest, index) else { break };
        let (path, row) = ([&rows[at].path[..], &[index]].concat(), rows.len());
        rows[at].children.push(row);
        rows.push(Row { stop, path, children: Vec::new() });
    }
}

/// The depth of the first row, and the rows: the way to the cursor, and then whatever else fits.
fn rows(view: &TreeView, forest: &Forest, area: Rect) -> (usize, Vec<Row>) {
    let (stops, height) = (view.cursor.stops(), usize::from(area.height));
    let most = (height / 2).saturating_sub(1).max(1);
    let count = |stop: &Stop| forest.premises(stop.node).len().min(most);
    let (mut depth, mut used) = (view.cursor.depth(), 1 + count(&view.cursor.here()));
    let deepest = view.floor.max(depth.saturating_sub(usize::from(area.width) / 8));
    while depth > deepest && used + count(&stops[depth - 1]) <= height {
        depth -= 1;
        used += count(&stops[depth]);
    }
    let (mut rows, mut at) = (vec![Row { stop: stops[depth], path: Vec::new(), children: Vec::new() }], 0);
    for stop in &stops[depth + 1..] {
        open(&mut rows, forest, at, stop.index as usize, most);
        at = rows.iter().rposition(|row| row.stop.place == stop.place).unwrap_or(at);
    }
    let is_closed = |row: &Row| row.children.is_empty() && !view.folds.contains(&row.stop.place);
    if is_closed(&rows[at]) {
        open(&mut rows, forest, at, 0, most);
    }
    let mut next = 0;
    while let Some(row) = rows.get(next) {
        let count = forest.premises(row.stop.node).len();
        if is_closed(row) && rows.len() + count <= height && row.path.len() < usize::from(area.width) / 6 {
            open(&mut rows, forest, next, 0, count);
        }
        next += 1;
    }
    (depth, rows)
}

impl Outline {
    pub fn draw(
        &mut self,
        frame: &mut Frame,
        area: Rect,
        view: &mut TreeView,
        derivation: &mut dyn Derivation,
        theme: &Theme,
    ) {
        let (depth, rows) = rows(view, derivation.forest(), area);
        let identifier = |row: &Row| [&[0], &row.path[..]].concat();
        // Names are numbered as they are first printed, and the rows below are made from the last up.
        for row in &rows {
            let judgement = derivation.forest().judgement(row.stop.node);
            let pen = view.pen(derivation.forest(), theme);
            pen.forest.terms.args(judgement).iter().for_each(|&part| _ = pen.name(part));
        }
        let mut state = TreeState::default();
        let (mut items, mut texts): (Vec<Option<TreeItem<usize>>>, _) = (vec![None; rows.len()], Vec::new());
        for (at, row) in rows.iter().enumerate().rev() {
            let (node, mark) = (row.stop.node, derivation.note(row.stop.node).mark);
            let forest = derivation.forest();
            let style = if mark == Mark::Faulty { theme.bad } else { theme.accent };
            let name = forest.rule_name(node);
            let words =
                name.map(|name| Span::styled(name.to_owned(), style)).into_iter().chain(mark.sign(theme));
            let mut line: Line = words.flat_map(|word| [word, Span::raw(" ")]).collect();
            let room = usize::from(area.width).saturating_sub(2 * row.path.len() + 3 + line.width());
            line.push_span(" ");
            line.extend(view.pen(forest, theme).term(forest.judgement(node), room));
            texts.push(line.clone());
            let mut children: Vec<_> = row.children.iter().filter_map(|&child| items[child].take()).collect();
            if !children.is_empty() {
                state.open(identifier(row));
            } else if !forest.premises(node).is_empty() {
                // The widget draws a row as closed only if it has a child.
                children.push(TreeItem::new_leaf(0, ""));
            }
            if row.stop.place == view.cursor.here().place {
                state.select(identifier(row));
                texts.rotate_right(1);
            }
            items[at] = TreeItem::new(row.path.last().copied().unwrap_or(0), line, children).ok();
        }
        view.named.extend(view.legend.mentioned(&texts));
        let items = Vec::from_iter(items[0].take());
        let Ok(tree) = Tree::new(&items) else { return };
        let tree = tree
            .highlight_style(theme.cursor)
            .node_closed_symbol(theme.glyph("▸ ", "+ "))
            .node_open_symbol(theme.glyph("▾ ", "- "))
            .node_no_children_symbol("  ");
        frame.render_stateful_widget(tree, area, &mut state);
        let drawn = (area.top()..area.bottom())
            .take(rows.len())
            .filter_map(|y| state.rendered_at(Position::new(area.x, y)));
        *self = Outline { area, depth, paths: drawn.map(|identifier| identifier[1..].to_vec()).collect() };
    }

    /// Takes clicks; and if it `has_keys`, the arrows as in a file manager.
    pub fn handle(&self, view: &mut TreeView, forest: &Forest, event: &Event, has_keys: bool) -> bool {
        if let Some(point) = keys::click(event).filter(|&point| self.area.contains(point)) {
            let path = self.paths.get(usize::from(point.y - self.area.y));
            return path.map(|path| view.reach(forest, self.depth, path)).is_some();
        }
        let is_open = |view: &TreeView| !view.folds.contains(&view.cursor.here().place);
        match keys::motion(event).filter(|_| has_keys) {
            Some(KeyCode::Down) => {
                if !(is_open(view) && view.cursor.up(forest, 0)) {
                    let stops = view.cursor.stops();
                    let has_next = |&depth: &usize| {
                        stops[depth].premise(forest, stops[depth + 1].index as usize + 1).is_some()
                    };
                    if let Some(depth) = (0..view.cursor.depth()).rev().find(has_next) {
                        let index = stops[depth + 1].index as usize + 1;
                        view.reach(forest, depth, &[index]);
                    }
                }
            }
            Some(KeyCode::Up) if view.cursor.sideways(forest, -1) => {
                while is_open(view)
                    && view.cursor.up(forest, forest.premises(view.node()).len().saturating_sub(1))
                {
                }
            }
            Some(KeyCode::Up | KeyCode::Left) => view.descend(1),
            Some(KeyCode::Right) => _ = view.up(forest, 0),
            _ => return false,
        }
        view.trail.clear();
        true
    }
}
