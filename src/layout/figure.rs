//! The geometry of a tree, for the screen and for paper alike.
//!
//! Each subtree has a box that holds its rule's name too, and the boxes of premises stand side by side.
//! So nothing of one premise is ever above or below any part of another.

use super::{Line, Page};

/// An inference, or with no bar and no rows, a side condition.
#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    /// The conclusion's lines, flush left.
    pub text: Vec<Line>,
    /// What is beside the bar. Without it there is no bar.
    pub label: Option<Line>,
    /// What is above it: rows of indices of earlier nodes, top row first.
    pub rows: Vec<Vec<usize>>,
    /// The number of the part that its text ends by naming.
    pub part: Option<usize>,
}

/// Each node comes after its premises, in their order, and the root is last.
#[derive(Clone, Debug, Default)]
pub(crate) struct Figure {
    pub nodes: Vec<Node>,
}

/// The box of a subtree, with what is in it measured from its top left corner.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    pub width: usize,
    pub height: usize,
    /// Where the conclusion starts and ends, and its top.
    pub text: (usize, usize),
    pub text_top: usize,
    /// Where the bar starts and ends. It is just above the conclusion.
    pub bar: (usize, usize),
    /// The corner of each premise's box.
    premises: Vec<(usize, usize)>,
}

impl Node {
    pub fn leaf(text: Vec<Line>) -> Node {
        Node { text, ..Node::default() }
    }

    pub fn premises(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.rows.iter().flatten().copied()
    }

    /// The part that it stands for, alone or as a name over a conclusion. `nodes` has its premises.
    pub fn cited(&self, nodes: &[Node]) -> Option<usize> {
        self.part.or_else(|| nodes[self.premises().next().filter(|_| self.label.is_none())?].part)
    }

    /// Its box, given those of earlier nodes.
    pub fn shape(&self, page: &Page, shapes: &[Shape]) -> Shape {
        let label = self.label.as_ref().map(|label| page.measure(label));
        Shape::new(page, page.size(&self.text), label, &self.rows, shapes)
    }
}

impl Shape {
    /// The box of a conclusion of `size` under `rows` of `shapes`, with a bar if it has a `label` of some
    /// width. Rows, bar and conclusion are centred on one axis.
    pub(super) fn new(
        page: &Page,
        size: (usize, usize),
        label: Option<usize>,
        rows: &[Vec<usize>],
        shapes: &[Shape],
    ) -> Shape {
        let text = size.0 as isize;
        let (mut bar, mut top, mut corners) = (text, 0, Vec::new());
        let (mut left, mut right) = (0, 0);
        for (index, row) in rows.iter().enumerate() {
            let (Some(&first), Some(&last)) = (row.first(), row.last()) else { continue };
            let width = row.iter().map(|&id| shapes[id].width + page.gap).sum::<usize>() - page.gap;
            let height = row.iter().map(|&id| shapes[id].height).max().unwrap_or(0);
            let (start, end) = if rows.len() >= page.long_bars_from {
                (0, width)
            } else {
                (shapes[first].text.0, width - shapes[last].width + shapes[last].text.1)
            };
            let covered = (end - start) as isize;
            let mut x = -(covered / 2) - start as isize;
            (bar, left, right) = (bar.max(covered), left.min(x), right.max(x + width as isize));
            if index > 0 && height > page.line_height {
                top += page.row_gap;
            }
            for &id in row {
                corners.push((x, top + height - shapes[id].height));
                x += (shapes[id].width + page.gap) as isize;
            }
            top += height;
        }
        if label.is_some() {
            bar += 2 * page.overhang as isize;
            top += page.bar_height;
        }
        let label = label.map_or(0, |width| page.label_gap + width);
        (left, right) = (left.min(-(bar / 2)), right.max(bar - bar / 2 + label as isize));
        let centred = |width: isize| ((-(width / 2) - left) as usize, (width - width / 2 - left) as usize);
        Shape {
            width: (right - left) as usize,
            height: top + size.1,
            text: centred(text),
            text_top: top,
            bar: centred(bar),
            premises: corners.into_iter().map(|(x, y)| ((x - left) as usize, y)).collect(),
        }
    }
}

/// Where the box of each node above `root` is in the box of `root`.
pub(crate) fn corners(nodes: &[Node], shapes: &[Shape], root: usize) -> Vec<(usize, usize)> {
    let mut corners = vec![(0, 0); nodes.len()];
    let mut stack = Vec::from_iter((root < nodes.len()).then_some(root));
    while let Some(id) = stack.pop() {
        for (premise, (x, y)) in nodes[id].premises().zip(&shapes[id].premises) {
            corners[premise] = (corners[id].0 + x, corners[id].1 + y);
            stack.push(premise);
        }
    }
    corners
}

impl Figure {
    /// The box of each node, and where its corner is in the root's.
    pub fn place(&self, page: &Page) -> Vec<(Shape, (usize, usize))> {
        let mut shapes: Vec<Shape> = Vec::new();
        for node in &self.nodes {
            shapes.push(node.shape(page, &shapes));
        }
        let corners = corners(&self.nodes, &shapes, self.nodes.len().saturating_sub(1));
        shapes.into_iter().zip(corners).collect()
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.nodes.iter().flat_map(|node| &node.text)
    }

    /// The width and height of the whole.
    pub fn size(&self, page: &Page) -> (usize, usize) {
        self.place(page).last().map_or((0, 0), |(shape, _)| (shape.width, shape.height))
    }
}
