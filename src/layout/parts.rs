//! From the layouts that fitting chose to figures, with the parts numbered in reading order.

use rustc_hash::FxHashMap;

use super::{Figure, Line, Node, Page, Span, Style};

#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// Its number and its name. The part with the root has none.
    pub name: Option<(usize, Span)>,
    pub figure: Figure,
}

/// A text and the width that it is broken to. Most are never drawn, so their lines are not kept.
#[derive(Clone, Copy)]
pub(super) enum Text<'a> {
    Broken(&'a [Span], usize),
    /// A judgement, and the rule or the part that derives it.
    By(&'a [Span], &'a [Span], usize),
    /// So many lines to write in.
    Empty(usize),
}

/// As a [`Node`], but `part` is the index of that part's layout.
pub(super) struct Layout<'a> {
    pub text: Text<'a>,
    pub label: Option<&'a Line>,
    pub rows: Vec<Vec<usize>>,
    pub part: Option<usize>,
}

impl Text<'_> {
    pub fn lines(self, page: &Page) -> Vec<Line> {
        match self {
            Text::Broken(line, width) => page.wrap(line, width, 2),
            Text::By(line, by, width) => {
                let by = [&[Span::space(), Span::space(), Span::new(Style::Prose, "by"), Span::space()], by]
                    .concat();
                let mut lines = page.wrap(line, width, 2);
                match lines.last_mut().filter(|last| page.measure(last) + page.measure(&by) <= width) {
                    Some(last) => last.extend(by),
                    None => lines.push(by),
                }
                lines
            }
            Text::Empty(count) => vec![Line::new(); count],
        }
    }
}

pub(super) fn part_name(number: usize, ascii: bool) -> Span {
    let subscript = |digit: char| char::from_u32('₀' as u32 + digit as u32 - '0' as u32).unwrap_or(digit);
    let name = if ascii {
        format!("D{number}")
    } else {
        std::iter::once('𝒟').chain(number.to_string().chars().map(subscript)).collect()
    };
    Span::new(Style::Abbreviation, &name)
}

fn figure(layouts: &[Layout], root: usize, page: &Page) -> Figure {
    let (mut order, mut stack) = (Vec::new(), vec![root]);
    while let Some(id) = stack.pop() {
        order.push(id);
        stack.extend(layouts[id].rows.iter().flatten());
    }
    let (mut figure, mut finished) = (Figure::default(), Vec::new());
    for Layout { text, label, rows, part } in order.into_iter().rev().map(|id| &layouts[id]) {
        let mut node =
            Node { text: text.lines(page), label: label.cloned(), rows: rows.clone(), part: *part };
        let first = finished.len() - node.premises().count();
        node.rows.iter_mut().flatten().zip(finished.drain(first..)).for_each(|(old, new)| *old = new);
        finished.push(figure.nodes.len());
        figure.nodes.push(node);
    }
    figure
}

/// A part is followed by all that it rests on, from left to right, before the next part of its parent.
pub(super) fn unfold(
    layouts: &[Layout],
    root: usize,
    page: &Page,
    ascii: bool,
    numbered: &mut usize,
) -> Vec<Part> {
    let (mut parts, mut numbers, mut stack) = (Vec::new(), FxHashMap::default(), vec![root]);
    while let Some(id) = stack.pop() {
        if numbers.contains_key(&id) {
            continue;
        }
        *numbered += usize::from(id != root);
        numbers.insert(id, *numbered);
        let figure = figure(layouts, id, page);
        stack.extend(figure.nodes.iter().rev().filter_map(|node| node.part));
        parts.push(Part { name: (id != root).then(|| (*numbered, part_name(*numbered, ascii))), figure });
    }
    for node in parts.iter_mut().flat_map(|part| &mut part.figure.nodes) {
        node.part = node.part.map(|id| numbers[&id]);
        if let Some((number, name)) = node.part.zip(node.text.last_mut().and_then(|line| line.last_mut())) {
            *name = part_name(number, ascii);
        }
    }
    parts
}
