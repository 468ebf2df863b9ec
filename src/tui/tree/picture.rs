//! Some nodes of a tree as a figure, which grows a node at a time, and drawing it.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Place, Stop};
use super::mark::{Derivation, Mark, label};
use crate::layout::{self, Node, Page, Shape, bracketed};
use crate::proof::NodeId;
use crate::syntax::Phrase;
use crate::tui::naming::Naming;
use crate::tui::renderer::{Renderer, broken};
use crate::tui::{Theme, pane};

/// A node of the figure.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Judgement {
        stop: Stop,
        mark: Mark,
        is_open: bool,
    },
    /// `⋮ T-If`, over a judgement whose premises are not shown.
    Closed {
        is_folded: bool,
    },
    Conditions,
    /// `(+3)`, for premises that there is no room for.
    Count,
}

/// The columns for each premise of a row, and how many premises are shown.
pub(super) type Room = (usize, usize);

#[derive(Clone, Default)]
pub(super) struct Picture {
    pub items: Vec<Item>,
    pub nodes: Vec<Node>,
    pub shapes: Vec<Shape>,
    pub below: Vec<Option<usize>>,
    /// The lowest judgement.
    pub base: usize,
    /// The cursor's judgement or its premises had to be shortened or left out.
    pub is_cramped: bool,
}

impl Picture {
    pub fn size(&self) -> (usize, usize) {
        (self.shapes[self.base].width, self.shapes[self.base].height)
    }

    pub fn stop(&self, at: usize) -> Option<Stop> {
        if let Item::Judgement { stop, .. } = self.items[at] { Some(stop) } else { None }
    }

    pub fn is_open(&self, at: usize) -> bool {
        matches!(self.items[at], Item::Judgement { is_open: true, .. })
    }

    pub fn find(&self, place: Place) -> Option<usize> {
        (0..self.items.len()).find(|&at| self.stop(at).is_some_and(|stop| stop.place == place))
    }

    /// Whether every node above the base is there.
    pub fn is_complete(&self) -> bool {
        let is_missing = |item: &Item| matches!(item, Item::Count | Item::Judgement { is_open: false, .. });
        !self.items.iter().any(is_missing)
    }

    fn push(&mut self, item: Item, node: Node) -> usize {
        self.shapes.push(node.shape(&Page::terminal(0), &self.shapes));
        node.premises().for_each(|premise| self.below[premise] = Some(self.items.len()));
        self.items.push(item);
        self.nodes.push(node);
        self.below.push(None);
        self.items.len() - 1
    }

    /// Forgets all but the first `len` nodes.
    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
        self.nodes.truncate(len);
        self.shapes.truncate(len);
        self.below.truncate(len);
    }

    /// Shapes `at` and all below it again.
    pub fn reshape(&mut self, at: usize) {
        let mut next = Some(at);
        while let Some(at) = next {
            self.shapes[at] = self.nodes[at].shape(&Page::terminal(0), &self.shapes);
            next = self.below[at];
        }
    }

    /// For a picture that grew upwards only, so that each judgement comes before its premises.
    pub fn reshape_all(&mut self) {
        for at in (0..self.nodes.len()).rev() {
            self.shapes[at] = self.nodes[at].shape(&Page::terminal(0), &self.shapes);
        }
    }

    pub fn placed(self) -> Placed {
        let corners = layout::corners(&self.nodes, &self.shapes, self.base);
        Placed { picture: self, corners, area: Rect::ZERO, origin: (0, 0) }
    }
}

/// Writes the nodes of pictures, each at most once.
pub(super) struct Writer<'a> {
    pub derivation: &'a mut dyn Derivation,
    naming: &'a Naming,
    theme: &'a Theme,
    pub folds: &'a FxHashSet<Place>,
    /// A text of more columns than this, or one that breaks into more lines, is elided.
    room: usize,
    pub most_lines: usize,
    texts: FxHashMap<NodeId, Option<layout::Line>>,
    conditions: FxHashMap<NodeId, Vec<Phrase>>,
}

fn remark(text: &str) -> layout::Line {
    vec![layout::Span::new(layout::Style::Symbol, text)]
}

fn closed_sign(is_folded: bool, theme: &Theme) -> &'static str {
    if is_folded { theme.glyph("▸ ", "+ ") } else { theme.glyph("⋮ ", ": ") }
}

impl<'a> Writer<'a> {
    pub fn new(
        derivation: &'a mut dyn Derivation,
        naming: &'a Naming,
        folds: &'a FxHashSet<Place>,
        area: Rect,
        theme: &'a Theme,
    ) -> Self {
        let (room, most_lines) = (area.area() as usize, usize::from(area.height));
        let (texts, conditions) = Default::default();
        Writer { derivation, naming, theme, folds, room, most_lines, texts, conditions }
    }

    pub fn renderer(&self) -> Renderer<'_> {
        self.naming.renderer(self.derivation.forest(), self.theme)
    }

    pub fn premises(&self, stop: Stop) -> usize {
        self.derivation.forest().premises(stop.node).len()
    }

    fn label(&self, stop: Stop, mark: Mark) -> String {
        label(self.derivation.forest(), stop.node, mark, self.theme).to_string()
    }

    /// The columns that the name of a node's rule takes beside its bar.
    pub fn label_width(&mut self, stop: Stop) -> usize {
        let mark = self.derivation.mark(stop);
        Line::from(self.label(stop, mark)).width() + 1
    }

    fn conditions(&mut self, node: NodeId) -> &[Phrase] {
        self.conditions.entry(node).or_insert_with(|| self.derivation.conditions(node))
    }

    fn text(&mut self, node: NodeId, width: usize) -> Vec<layout::Line> {
        let phrase = Phrase::default().term(self.derivation.forest().judgement(node));
        if !self.texts.contains_key(&node) {
            let text = self.renderer().full(&phrase, self.room);
            self.texts.insert(node, text);
        }
        let lines = self.texts[&node].as_ref().map(|line| broken(line, width));
        let lines = lines.filter(|lines| lines.len() <= self.most_lines);
        lines.unwrap_or_else(|| self.renderer().block(&phrase, width, self.most_lines))
    }

    /// A picture of one judgement.
    pub fn seed(&mut self, stop: Stop, width: usize) -> Picture {
        let mut picture = Picture::default();
        picture.base = self.judgement(&mut picture, stop, width);
        picture
    }

    /// Adds a judgement with nothing above it yet.
    pub fn judgement(&mut self, picture: &mut Picture, stop: Stop, width: usize) -> usize {
        let (mark, mut node) = (self.derivation.mark(stop), Node::leaf(self.text(stop.node, width)));
        let is_open = self.premises(stop) == 0 && self.conditions(stop.node).is_empty();
        if is_open && self.derivation.forest().is_assumption(stop.node) && mark.admits_assumption() {
            let sign = mark.sign(self.theme).map(|sign| remark(&format!(" {}", sign.content)));
            let words = [layout::assumed(), sign.unwrap_or_default()].concat();
            node.text.last_mut().into_iter().for_each(|line| line.extend(words.clone()));
        } else if is_open {
            node.label = Some(remark(&self.label(stop, mark)));
        } else {
            let is_folded = self.folds.contains(&stop.place);
            let sign = remark(&format!("{}{}", closed_sign(is_folded, self.theme), self.label(stop, mark)));
            node.rows = vec![vec![picture.push(Item::Closed { is_folded }, Node::leaf(vec![sign]))]];
        }
        picture.push(Item::Judgement { stop, mark, is_open }, node)
    }

    pub fn can_open(&self, picture: &Picture, at: usize) -> bool {
        !picture.is_open(at) && picture.stop(at).is_some_and(|stop| !self.folds.contains(&stop.place))
    }

    /// Puts the premises and side conditions above `at`, which is then yet to be shaped. The node `kept`
    /// is one of those premises.
    pub fn open(&mut self, picture: &mut Picture, at: usize, (width, count): Room, kept: Option<usize>) {
        let Item::Judgement { stop, mark, .. } = picture.items[at] else { return };
        let kept_index = kept.and_then(|kept| picture.stop(kept)).map(|stop| stop.index as usize);
        let total = self.premises(stop);
        let first = pane::top(kept_index.unwrap_or(0), total, count);
        let last = total.min(first.saturating_add(count));
        let more = |picture: &mut Picture, count: usize| {
            (count > 0).then(|| picture.push(Item::Count, Node::leaf(vec![remark(&format!("(+{count})"))])))
        };
        let mut row = Vec::from_iter(more(picture, first));
        for index in first..last {
            let premise = stop.premise(self.derivation.forest(), index);
            let kept = kept.filter(|_| kept_index == Some(index));
            row.extend(kept.or_else(|| Some(self.judgement(picture, premise?, width))));
        }
        let conditions = self.conditions(stop.node).to_vec();
        // With room for one thing only, that is the premise on the way to the cursor.
        let shown = if kept.is_some() && count == 1 { 0 } else { conditions.len() };
        row.extend(more(picture, total - last + conditions.len() - shown));
        let mut lines = Vec::new();
        for condition in &conditions[..shown] {
            let mut block = self.renderer().block(condition, width.saturating_sub(2), self.most_lines);
            let (last, mut ends) = (block.len() - 1, bracketed(Vec::new()));
            block[last].extend(ends.pop());
            block[0].splice(0..0, ends);
            lines.extend(block);
        }
        row.extend((!lines.is_empty()).then(|| picture.push(Item::Conditions, Node::leaf(lines))));
        row.iter().for_each(|&premise| picture.below[premise] = Some(at));
        picture.items[at] = Item::Judgement { stop, mark, is_open: true };
        picture.nodes[at].label = Some(remark(&self.label(stop, mark)));
        picture.nodes[at].rows = vec![row];
    }
}

/// A picture that is finished, and where it was last drawn.
pub(super) struct Placed {
    pub picture: Picture,
    corners: Vec<(usize, usize)>,
    pub area: Rect,
    /// The point of the picture at the top left of `area`.
    pub origin: (isize, isize),
}

impl Placed {
    /// The columns of a node's text, and its top row.
    pub fn text_of(&self, at: usize) -> (isize, isize, isize) {
        let ((x, y), shape) = (self.corners[at], &self.picture.shapes[at]);
        ((x + shape.text.0) as isize, (x + shape.text.1) as isize, (y + shape.text_top) as isize)
    }

    /// The nodes that are drawn. The sign over a judgement that has since been opened is not.
    fn shown(&self) -> impl Iterator<Item = usize> {
        let Picture { items, below, .. } = &self.picture;
        let is_stale = |at: usize| below[at].is_some_and(|below| self.picture.is_open(below));
        (0..items.len()).filter(move |&at| !(matches!(items[at], Item::Closed { .. }) && is_stale(at)))
    }

    /// The judgement at `point`, or under the bar or the remark there: the depth of the base, and the path.
    pub fn hit(&self, point: Position) -> Option<(usize, Vec<usize>)> {
        let x = point.x as isize - self.area.x as isize + self.origin.0;
        let y = point.y as isize - self.area.y as isize + self.origin.1;
        let picture = &self.picture;
        let is_hit = |&at: &usize| {
            let ((start, end, top), node) = (self.text_of(at), &picture.nodes[at]);
            let (left, bar) = (self.corners[at].0, picture.shapes[at].bar);
            let label = node.label.as_ref().map(|label| Page::terminal(0).measure(label) + 1);
            let on_bar = |label| ((left + bar.0) as isize..(left + bar.1 + label) as isize).contains(&x);
            (start..end).contains(&x) && (top..top + node.text.len() as isize).contains(&y)
                || y == top - 1 && label.is_some_and(on_bar)
        };
        let at = self.shown().find(is_hit).filter(|_| self.area.contains(point))?;
        let down = std::iter::successors(Some(at), |&at| picture.below[at]).filter_map(|at| picture.stop(at));
        let mut stops: Vec<Stop> = down.collect();
        let base = stops.pop()?;
        Some((base.depth as usize, stops.iter().rev().map(|stop| stop.index as usize).collect()))
    }

    /// Notes the names that are in view, those of the cursor's judgement and its premises first.
    pub fn note_names(&self, renderer: Renderer, cursor: Place) {
        let here = self.picture.find(cursor);
        let near = here.into_iter().chain(here.into_iter().flat_map(|at| self.picture.nodes[at].premises()));
        for at in near.chain(self.shown()).filter(|&at| self.is_in_view(at)) {
            self.picture.nodes[at].text.iter().for_each(|line| renderer.note(line));
        }
    }

    fn is_in_view(&self, at: usize) -> bool {
        let ((start, end, top), (x, y)) = (self.text_of(at), self.origin);
        let bottom = top + self.picture.nodes[at].text.len() as isize;
        end > x && start < x + self.area.width as isize && bottom > y && top < y + self.area.height as isize
    }

    fn put(&self, frame: &mut Frame, line: Line, x: isize, y: isize) {
        let (x, y) = (x - self.origin.0, y - self.origin.1);
        if !(0..self.area.height as isize).contains(&y)
            || x >= self.area.width as isize
            || x + line.width() as isize <= 0
        {
            return;
        }
        let width = (line.width() as isize + x.min(0)) as u16;
        let cells = Rect::new(self.area.x + x.max(0) as u16, self.area.y + y as u16, width, 1)
            .intersection(self.area);
        match x {
            0.. => frame.render_widget(line, cells),
            _ => frame.render_widget(Paragraph::new(line).scroll((0, -x as u16)), cells),
        }
    }

    pub fn draw(&self, frame: &mut Frame, renderer: Renderer, cursor: Place) {
        let (picture, theme) = (&self.picture, renderer.theme);
        for at in self.shown() {
            let (start, _, top) = self.text_of(at);
            let style = match picture.items[at] {
                Item::Judgement { stop, mark, is_open } => {
                    if is_open && picture.nodes[at].label.is_some() {
                        self.draw_bar(frame, at, renderer, stop.place == cursor);
                    }
                    match mark {
                        _ if stop.place == cursor => theme.cursor,
                        Mark::Faulty | Mark::Blamed => theme.bad,
                        _ => Style::new(),
                    }
                }
                Item::Closed { is_folded } => {
                    let Some(Item::Judgement { stop, mark, .. }) =
                        picture.below[at].map(|it| picture.items[it])
                    else {
                        continue;
                    };
                    let mut sign = label(renderer.forest, stop.node, mark, theme);
                    sign.spans.insert(0, Span::styled(closed_sign(is_folded, theme), theme.muted));
                    self.put(frame, sign, start, top);
                    continue;
                }
                Item::Conditions => Style::new().italic(),
                Item::Count => theme.muted,
            };
            for (row, line) in picture.nodes[at].text.iter().enumerate().filter(|_| self.is_in_view(at)) {
                let mut line = Renderer { drawn: None, ..renderer }.styled(line);
                line.spans.iter_mut().for_each(|span| span.style = span.style.patch(style));
                self.put(frame, line, start, top + row as isize);
            }
        }
    }

    fn draw_bar(&self, frame: &mut Frame, at: usize, renderer: Renderer, is_cursor: bool) {
        let Item::Judgement { stop, mark, .. } = self.picture.items[at] else { return };
        let (left, bar, y) = (self.corners[at].0, self.picture.shapes[at].bar, self.text_of(at).2 - 1);
        let (start, end) = ((left + bar.0) as isize, (left + bar.1) as isize);
        let right = self.origin.0 + self.area.width as isize;
        let label_width =
            self.picture.nodes[at].label.as_ref().map_or(0, |it| Page::terminal(0).measure(it)) as isize;
        if !(0..self.area.height as isize).contains(&(y - self.origin.1))
            || start >= right
            || end + label_width < self.origin.0
        {
            return;
        }
        let style = if is_cursor { renderer.theme.accent } else { renderer.theme.muted };
        let stroke = |length: isize| Span::styled(renderer.theme.bar(length.max(0) as usize), style);
        let from = start.max(self.origin.0).min(end);
        // A bar that runs off the screen still says whose it is.
        let is_long = end > right && right - from > 2 * label_width + 4;
        let to = if is_long { right - label_width - 3 } else { end.min(right) };
        let mut line = Line::from(vec![stroke(to - from), Span::raw(" ")]);
        line.extend(label(renderer.forest, stop.node, mark, renderer.theme));
        line.extend(is_long.then(|| [Span::raw(" "), stroke(1)]).into_iter().flatten());
        self.put(frame, line, from, y);
    }
}
