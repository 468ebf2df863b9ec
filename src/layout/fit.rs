//! Fitting a tree to a page, from the leaves down.
//!
//! Where a node's premises do not fit side by side, they are cut off as named parts, widest first, each
//! leaving its name over its conclusion, or else just its name. If that is not enough they are stacked in
//! rows. A large subtree is never stacked, as a reader could not tell which bar it stands on.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::draft::{Above, Draft};
use super::figure::Shape;
use super::{Figure, Line, Node, Page, Span, Style};

/// A subtree with more levels than this is large.
const SMALL_LEVELS: usize = 2;
/// More premises than this are stacked without trying to cut each.
const MOST_IN_A_ROW: usize = 8;
/// A subtree that is used twice is written once if it has more nodes than this.
const REPEATABLE_NODES: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// Its number and its name. The part with the root has none.
    pub name: Option<(usize, Span)>,
    pub figure: Figure,
}

struct Fitter<'a> {
    page: &'a Page,
    /// What the node in hand must fit.
    width: usize,
    ascii: bool,
    /// Until parts are numbered, a node's `part` is the index here of that part's root.
    nodes: Vec<Node>,
    shapes: Vec<Shape>,
    /// The levels and the nodes of what is drawn of each subtree.
    extents: Vec<(usize, usize)>,
    /// No part has a longer name.
    longest_name: Span,
}

fn part_name(number: usize, ascii: bool) -> Span {
    let subscript = |digit: char| char::from_u32('₀' as u32 + digit as u32 - '0' as u32).unwrap_or(digit);
    let name = if ascii {
        format!("D{number}")
    } else {
        std::iter::once('𝒟').chain(number.to_string().chars().map(subscript)).collect()
    };
    Span::new(Style::Abbreviation, &name)
}

/// The parts of `draft`, its root's first. They are numbered on from `numbered`, which is advanced.
pub(crate) fn fit(draft: &Draft, page: &Page, ascii: bool, numbered: &mut usize) -> Vec<Part> {
    let longest_name = part_name(*numbered + draft.steps.len(), ascii);
    let (nodes, shapes, extents) = Default::default();
    let mut fitter = Fitter { page, width: page.width, ascii, nodes, shapes, extents, longest_name };
    let mut uses = vec![0usize; draft.steps.len()];
    let beside = |label: &Line| page.measure(label) + page.label_gap + 2 * page.overhang;
    // A premise leaves room for the label below it.
    let mut below = vec![0; draft.steps.len()];
    for step in &draft.steps {
        for &premise in step.premises() {
            uses[premise] += 1;
            below[premise] = step.label.as_ref().map_or(0, beside).max(below[premise]);
        }
    }
    // What stands alone for each step, and what stands for it among premises.
    let mut fitted: Vec<(usize, usize)> = Vec::new();
    for (index, step) in draft.steps.iter().enumerate() {
        // Any subtree but the whole may become a part, with its name beside it.
        fitter.width = page.width.saturating_sub(if uses[index] == 0 { 0 } else { page.name_width });
        let room = fitter.width.saturating_sub(step.label.as_ref().map_or(0, beside));
        let wrap = |line: &Line| page.wrap(line, room.saturating_sub(below[index]).max(room / 2), 2);
        let mut items: Vec<usize> = match &step.above {
            Above::Premises(premises) => premises.iter().map(|&premise| fitted[premise].1).collect(),
            Above::Elided => {
                let dots = Span::new(Style::Symbol, if ascii { "..." } else { "⋮" });
                vec![fitter.add(Node::leaf(vec![vec![dots]]))]
            }
            Above::Room(lines) => vec![fitter.add(Node::leaf(vec![Line::new(); *lines]))],
        };
        items.extend(step.conditions.iter().map(|line| fitter.add(Node::leaf(wrap(line)))));
        let mut node = Node { label: step.label.clone(), ..Node::leaf(wrap(&step.conclusion)) };
        fitter.arrange(&mut node, &items, room);
        let id = fitter.add(node);
        let is_shared = uses[index] > 1 && fitter.extents[id].1 > REPEATABLE_NODES;
        fitted.push((id, if is_shared { fitter.reference(id, true) } else { id }));
    }
    fitted.last().map_or_else(Vec::new, |&(root, _)| fitter.parts(root, numbered))
}

impl Fitter<'_> {
    fn add(&mut self, node: Node) -> usize {
        let own = usize::from(node.label.is_some());
        let above = node.premises().map(|id| self.extents[id]);
        let (levels, count) = above.fold((0, 0), |all, one| (all.0.max(one.0), all.1 + one.1));
        self.extents.push((levels + own, count + own));
        self.shapes.push(node.shape(self.page, &self.shapes));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The root of the part that `id` already stands for.
    fn part_of(&self, id: usize) -> Option<usize> {
        self.nodes[id].cited(&self.nodes)
    }

    /// What stands for `id` once it is cut off: its name, over its conclusion if that is short.
    fn reference(&mut self, id: usize, with_conclusion: bool) -> usize {
        let name = Node::leaf(vec![vec![self.longest_name.clone()]]);
        let text = self.nodes[id].text.clone();
        let name = self.add(Node { part: self.part_of(id).or(Some(id)), ..name });
        if with_conclusion && text.len() == 1 {
            self.add(Node { rows: vec![vec![name]], ..Node::leaf(text) })
        } else {
            name
        }
    }

    /// Puts `rows` above `node`, and says whether it fits.
    fn fits(&self, node: &mut Node, rows: Vec<Vec<usize>>) -> bool {
        node.rows = rows;
        let shape = node.shape(self.page, &self.shapes);
        let is_narrow = node.rows.iter().all(|row| row.len() <= self.page.max_premises);
        is_narrow && shape.width <= self.width.max(self.bare_width(node)) && shape.height <= self.page.height
    }

    /// No arrangement of premises makes a node narrower than it is without them.
    fn bare_width(&self, node: &Node) -> usize {
        let bare = Node { label: node.label.clone(), ..Node::leaf(node.text.clone()) };
        bare.shape(self.page, &[]).width
    }

    /// Cuts off as few of `items` as lets them fit in one row, and says whether they do.
    fn cut(&mut self, node: &mut Node, items: &[usize]) -> bool {
        let mut trees: Vec<usize> = (0..items.len()).filter(|&at| self.is_tree(items[at])).collect();
        trees.sort_by_key(|&at| Reverse((self.part_of(items[at]).is_some(), self.shapes[items[at]].width)));
        let (mut full, mut bare) = (items.to_vec(), items.to_vec());
        trees.into_iter().any(|at| {
            full[at] = self.reference(items[at], self.nodes[items[at]].part.is_none());
            bare[at] = self.reference(items[at], false);
            self.fits(node, vec![full.clone()]) || self.fits(node, vec![bare.clone()])
        })
    }

    /// Whether `id` is more than a side condition or one inference from side conditions.
    fn is_tree(&self, id: usize) -> bool {
        let mut near = self.nodes[id].premises().chain([id]);
        self.extents[id].0 > 1 || near.any(|id| self.part_of(id).is_some())
    }

    fn arrange(&mut self, node: &mut Node, items: &[usize], room: usize) {
        if items.is_empty() || self.fits(node, vec![items.to_vec()]) {
            return;
        }
        let is_few = items.len() <= MOST_IN_A_ROW;
        if is_few && self.cut(node, items) {
            return;
        }
        let mut row = items.to_vec();
        for id in &mut row {
            // Among very many premises, a part for each small tree would be harder to read than a stack.
            let is_large = if is_few { self.is_tree(*id) } else { self.extents[*id].0 > SMALL_LEVELS };
            let is_large = is_large || self.shapes[*id].width > room;
            if is_large && self.nodes[*id].label.is_some() {
                *id = self.reference(*id, true);
            }
        }
        if self.fits(node, self.stack(&row, room)) {
            return;
        }
        // Too tall even so: only names are left.
        for id in &mut row {
            if self.nodes[*id].label.is_some() || self.part_of(*id).is_some() {
                *id = self.reference(*id, false);
            }
        }
        node.rows = self.stack(&row, room);
    }

    /// Fills rows from the top.
    fn stack(&self, items: &[usize], room: usize) -> Vec<Vec<usize>> {
        let (mut rows, mut used): (Vec<Vec<usize>>, usize) = (Vec::new(), 0);
        for &id in items {
            used += self.page.gap + self.shapes[id].width;
            match rows.last_mut() {
                Some(row) if used <= room && row.len() < self.page.max_premises => row.push(id),
                _ => {
                    rows.push(vec![id]);
                    used = self.shapes[id].width;
                }
            }
        }
        rows
    }

    /// Unfolds each part, and numbers parts as they are first mentioned.
    fn parts(&self, root: usize, numbered: &mut usize) -> Vec<Part> {
        let (mut roots, mut numbers) = (vec![root], FxHashMap::default());
        let mut parts: Vec<Part> = Vec::new();
        while let Some(&root) = roots.get(parts.len()) {
            let (mut order, mut stack) = (Vec::new(), vec![root]);
            while let Some(id) = stack.pop() {
                order.push(id);
                stack.extend(self.nodes[id].premises());
            }
            let (mut figure, mut finished) = (Figure::default(), Vec::new());
            for &id in order.iter().rev() {
                let mut node = self.nodes[id].clone();
                let first = finished.len() - node.premises().count();
                node.rows.iter_mut().flatten().zip(finished.drain(first..)).for_each(|(old, new)| *old = new);
                if let Some(target) = node.part {
                    let number = *numbers.entry(target).or_insert_with(|| {
                        roots.push(target);
                        *numbered += 1;
                        *numbered
                    });
                    (node.part, node.text) = (Some(number), vec![vec![part_name(number, self.ascii)]]);
                }
                finished.push(figure.nodes.len());
                figure.nodes.push(node);
            }
            let name = numbers.get(&root).map(|&number| (number, part_name(number, self.ascii)));
            parts.push(Part { name, figure });
        }
        parts
    }
}
