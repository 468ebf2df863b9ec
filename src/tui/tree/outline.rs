//! The tree as an outline that scrolls. `tui-tree-widget` walks all that it is given, so it is given only
//! the rows on the screen; the folds and the cursor are those of the inference tree.

use std::collections::VecDeque;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span, Text};
use rustc_hash::FxHashSet;
use tui_tree_widget::{Tree, TreeItem, TreeState};

use super::cursor::{Cursor, Place};
use super::mark::{Derivation, Mark, label};
use super::reading::Reader;
use crate::layout::bracketed;
use crate::syntax::Phrase;
use crate::tui::naming::Naming;
use crate::tui::renderer::broken;
use crate::tui::{Theme, pane};

/// What the widget indents each level by.
const INDENT: usize = 2;

/// What an outline is made from.
pub(super) struct Source<'a> {
    pub derivation: &'a mut dyn Derivation,
    pub naming: &'a Naming,
    pub theme: &'a Theme,
    pub cursor: &'a Cursor,
    pub floor: usize,
    pub folds: &'a FxHashSet<Place>,
}

pub(super) struct Row {
    place: Place,
    route: (usize, Vec<usize>),
    level: usize,
    /// For each level of its indentation, whether a later row continues the line there.
    guides: Vec<bool>,
    has_premises: bool,
    is_folded: bool,
    pub lines: Vec<Line<'static>>,
}

/// The rows of the last frame.
#[derive(Default)]
pub(super) struct Outline {
    state: TreeState<usize>,
    rows: Vec<Row>,
}

/// How the rows are indented: the depth that is not, the most levels that are, and where judgements start.
#[derive(Clone, Copy)]
struct Indentation {
    base: usize,
    levels: usize,
    column: usize,
}

impl<'a> Source<'a> {
    /// A rule's name, after its level where the indentation cannot tell that.
    fn head(&mut self, reader: &Reader, Indentation { base, levels, .. }: Indentation) -> Line<'static> {
        let (stop, depth) = (reader.here(), reader.depth());
        let mark = self.derivation.mark(stop);
        let mut head = label(self.derivation.forest(), stop.node, mark, self.theme);
        if !(base..=base + levels).contains(&depth) {
            head.spans.insert(0, Span::styled(format!("({}) ", pane::grouped(depth + 1)), self.theme.muted));
        }
        head
    }

    fn indentation(&mut self, near: &[&Reader], width: usize) -> Indentation {
        let (levels, lowest) = (width / 8, near.iter().map(|reader| reader.depth()).min().unwrap_or(0));
        let base = lowest.max((self.cursor.depth() + 1).saturating_sub(levels));
        let mut indentation = Indentation { base, levels, column: 0 };
        for reader in near {
            let end = INDENT * reader.depth().saturating_sub(base).min(levels)
                + self.head(reader, indentation).width();
            indentation.column = indentation.column.max(end + 2).min(width * 2 / 5);
        }
        indentation
    }

    fn row(&mut self, reader: &Reader, indentation: Indentation, (width, height): (usize, usize)) -> Row {
        let (stop, level) =
            (reader.here(), reader.depth().saturating_sub(indentation.base).min(indentation.levels));
        let (mut head, mark) = (self.head(reader, indentation), self.derivation.mark(stop));
        let conditions = self.derivation.conditions(stop.node);
        let (forest, is_folded) = (self.derivation.forest(), self.folds.contains(&stop.place));
        let start = INDENT * (level + usize::from(is_folded));
        let indent = indentation.column.saturating_sub(start).max(head.width() + 1);
        let (renderer, room) =
            (self.naming.renderer(forest, self.theme), width.saturating_sub(start + indent).max(1));
        let mut lines = renderer.lines(&Phrase::default().term(forest.judgement(stop.node)), room, height);
        if matches!(mark, Mark::Faulty | Mark::Blamed) {
            lines
                .iter_mut()
                .flat_map(|line| &mut line.spans)
                .for_each(|it| it.style = it.style.patch(self.theme.bad));
        }
        for condition in &conditions {
            let text = bracketed(renderer.block(condition, room * height, 1).concat());
            for mut line in broken(&text, room).iter().map(|line| renderer.styled(line)) {
                line.spans.iter_mut().for_each(|span| span.style = span.style.italic());
                match lines.last_mut().filter(|last| last.width() + 3 + line.width() <= room) {
                    Some(last) => last.extend([Span::raw("   ")].into_iter().chain(line)),
                    None => lines.push(line),
                }
            }
        }
        lines.truncate(height);
        head.push_span(" ".repeat(indent - head.width()));
        lines[1..].iter_mut().for_each(|line| line.spans.insert(0, Span::raw(" ".repeat(indent))));
        lines[0].spans.splice(0..0, head);
        let depths = (indentation.base + 1..).take(level);
        let guides = depths.map(|depth| reader.at(depth).turn as usize == depth).collect();
        let has_premises = !forest.premises(stop.node).is_empty();
        Row { place: stop.place, route: reader.route(), level, guides, has_premises, is_folded, lines }
    }

    /// Up to `count` nodes before or after the cursor, nearest first.
    fn neighbours(&self, is_after: bool, count: usize) -> Vec<Reader<'a>> {
        let Source { floor, folds, cursor, .. } = *self;
        let forest = self.derivation.forest();
        let step = |it: &Reader<'a>| {
            if is_after { it.next(forest, floor, folds) } else { it.previous(forest, floor, folds) }
        };
        std::iter::successors(step(&Reader::new(cursor.stops())), step).take(count).collect()
    }
}

impl Outline {
    /// The rows that fill `area`. They scroll only when the cursor nears an edge.
    pub fn rows(&self, source: &mut Source, area: Rect) -> Vec<Row> {
        let size @ (width, height) = (usize::from(area.width), usize::from(area.height));
        if area.is_empty() {
            return Vec::new();
        }
        let (here, margin) = (Reader::new(source.cursor.stops()), (height / 5).min(2));
        let (before, after) = (source.neighbours(false, height), source.neighbours(true, height));
        let was = self.rows.iter().position(|row| row.place == here.here().place);
        let above = was.unwrap_or(height / 2).max(margin).min(before.len());
        let first = above.max((height - 1).saturating_sub(after.len())).min(before.len());
        let near = before[..first].iter().chain([&here]).chain(&after).take(height);
        let indentation = source.indentation(&near.collect::<Vec<_>>(), width);

        let mut rows = VecDeque::from([source.row(&here, indentation, size)]);
        let (mut spare, mut taken) = (height - rows[0].lines.len(), [0, 0]);
        for (is_after, most) in [(true, margin), (false, above), (true, height), (false, height)] {
            let (readers, taken) =
                (if is_after { &after } else { &before }, &mut taken[usize::from(is_after)]);
            while let Some(reader) = readers.get(*taken).filter(|_| *taken < most && spare > 0) {
                let row = source.row(reader, indentation, size);
                let Some(left) = spare.checked_sub(row.lines.len()) else { break };
                if is_after {
                    rows.push_back(row)
                } else {
                    rows.push_front(row)
                }
                (spare, *taken) = (left, *taken + 1);
            }
        }
        rows.into()
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, rows: Vec<Row>, cursor: Place, theme: &Theme) {
        self.state = TreeState::default();
        let items = self.nested(&rows, cursor);
        if let Ok(tree) = Tree::new(&items) {
            let tree = tree.highlight_style(theme.cursor).node_closed_symbol(theme.glyph("▸ ", "+ "));
            frame.render_stateful_widget(
                tree.node_open_symbol("").node_no_children_symbol(""),
                area,
                &mut self.state,
            );
        }
        let lines = rows.iter().flat_map(|row| (0..row.lines.len()).map(move |line| (row, line)));
        for ((row, line), cells) in lines.zip(area.rows()) {
            let guide =
                |(level, &goes_on): (usize, &bool)| match (line == 0 && level + 1 == row.level, goes_on) {
                    (true, true) => theme.glyph("├ ", "| "),
                    (true, false) => theme.glyph("└ ", "` "),
                    (false, true) => theme.glyph("│ ", "| "),
                    (false, false) => "  ",
                };
            let mut guides: String = row.guides.iter().enumerate().map(guide).collect();
            guides.extend((line > 0 && row.has_premises && !row.is_folded).then(|| theme.glyph("│", "|")));
            frame.render_widget(Span::styled(guides, theme.muted), cells);
        }
        self.rows = rows;
    }

    /// The rows as the widget's items. What is above the first row becomes items with no lines.
    fn nested(&mut self, rows: &[Row], cursor: Place) -> Vec<TreeItem<'static, usize>> {
        type Unfinished = (usize, Text<'static>, Vec<TreeItem<'static, usize>>);
        let (mut open, mut top): (Vec<Unfinished>, _) = (Vec::new(), Vec::new());
        let mut close = |open: &mut Vec<Unfinished>, level: usize| {
            while let Some((id, text, children)) = (open.len() > level).then(|| open.pop()).flatten() {
                open.last_mut()
                    .map_or(&mut top, |below| &mut below.2)
                    .extend(TreeItem::new(id, text, children));
            }
        };
        let mut unseen = rows.len()..;
        for (index, row) in rows.iter().enumerate() {
            close(&mut open, row.level);
            open.extend(
                unseen.by_ref().take(row.level - open.len()).map(|id| (id, Text::default(), Vec::new())),
            );
            let mut identifier: Vec<usize> = open.iter().map(|item| item.0).collect();
            (1..=identifier.len()).for_each(|len| _ = self.state.open(identifier[..len].to_vec()));
            identifier.push(index);
            if row.place == cursor {
                self.state.select(identifier);
            }
            // The widget draws a row as closed only if it has a child.
            let folded = row.is_folded.then(|| TreeItem::new_leaf(usize::MAX, ""));
            open.push((index, row.lines.clone().into(), Vec::from_iter(folded)));
        }
        close(&mut open, 0);
        top
    }

    /// Says that it is no longer on the screen.
    pub fn hide(&mut self) {
        self.state = TreeState::default();
    }

    /// The depth at which the row at `point` leaves the cursor's path, and its path from there.
    pub fn hit(&self, point: Position) -> Option<(usize, Vec<usize>)> {
        Some(self.rows.get(*self.state.rendered_at(point)?.last()?)?.route.clone())
    }
}
