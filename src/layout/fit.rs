//! Fitting a tree to a page, at the least cost to its reader.
//!
//! From the leaves down, each step gets a few layouts, from the clearest to the narrowest. A layout picks
//! a way to write the conclusion, and for each premise either one of its layouts or a reference to it as
//! a part of its own. The root takes its cheapest layout, and that settles all above it.
//!
//! Only the top row over a bar may have bars of its own: a lower one would look like the next step of a
//! chain. So premises that no single row can hold are listed, each as its judgement and `by` what.

use super::draft::{Above, Draft, Step};
use super::figure::Shape;
use super::parts::{self, Layout, Part, Text, part_name};
use super::{Line, Page, Span, Style, is_assumed};

/// What each thing that makes a tree narrower costs.
mod cost {
    pub const EARLY_BREAK: u32 = 1;
    pub const NAMED_SUBJECT: u32 = 2;
    pub const CONDITIONS_IN_COLUMN: u32 = 1;
    pub const SECOND_ROW: u32 = 3;
    pub const EXTRA_LINE: u32 = 4;
    pub const CUT_AT_TURN: u32 = 6;
    pub const CUT: u32 = 24;
    /// Of a part that is a single inference.
    pub const SMALL_CUT: u32 = 36;
    pub const LIST: u32 = 20;
    pub const NO_CONCLUSION: u32 = 40;
}

/// The most layouts that are kept of one step.
const KEPT: usize = 8;
/// Fewer premises than this may be listed under the tree of the first.
const MOST_UNDER_A_TREE: usize = 4;
/// A subtree that is used twice is written once if it has more nodes than this.
const REPEATABLE_NODES: usize = 4;
/// A judgement is not broken to fewer than this many gaps between premises: about 15 characters.
const NARROWEST: usize = 5;

/// One way to draw something, with what it takes.
#[derive(Clone)]
struct Choice<T> {
    way: T,
    width: usize,
    height: usize,
    cost: u32,
}

/// What is known of a step once its layouts are made.
struct Fitted {
    /// What can stand for it among premises.
    choices: Vec<Choice<usize>>,
    /// Its cheapest layout, which it has if it is a part.
    best: usize,
    /// What it costs to make it one.
    cut: u32,
    nodes: usize,
}

struct Fitter<'a> {
    page: &'a Page,
    steps: &'a [Step],
    /// Until parts are numbered, each name is taken to be as long as this.
    name: &'a [Span],
    dots: &'a [Span],
    layouts: Vec<Layout<'a>>,
    shapes: Vec<Shape>,
    fitted: Vec<Fitted>,
}

/// The parts of `draft` in reading order. They are numbered on from `numbered`, which is advanced.
pub(crate) fn fit(draft: &Draft, page: &Page, ascii: bool, numbered: &mut usize) -> Vec<Part> {
    let steps = &draft.steps[..];
    let name = &[part_name(*numbered + steps.len() / 2, ascii)];
    let dots = &[Span::new(Style::Symbol, if ascii { "..." } else { "⋮" })];
    let (layouts, shapes, fitted) = Default::default();
    let mut fitter = Fitter { page, steps, name, dots, layouts, shapes, fitted };
    let mut uses = vec![0usize; steps.len()];
    steps.iter().flat_map(Step::premises).for_each(|&premise| uses[premise] += 1);
    steps.iter().zip(uses).for_each(|(step, uses)| fitter.step(step, uses));
    let root = fitter.fitted.last().map(|root| root.best);
    root.map_or_else(Vec::new, |root| parts::unfold(&fitter.layouts, root, page, ascii, numbered))
}

impl<'a> Fitter<'a> {
    /// Keeps a few of `choices` that no cheaper one beats, cheapest first.
    fn prune<T>(&self, mut choices: Vec<Choice<T>>) -> Vec<Choice<T>> {
        choices.sort_by_key(|choice| (choice.cost, choice.width, choice.height));
        let third = |choice: &Choice<T>| choice.height / (self.page.height / 3).max(1);
        let mut kept: Vec<Choice<T>> = Vec::new();
        for choice in choices {
            if kept.iter().all(|other| other.width > choice.width || third(other) > third(&choice)) {
                kept.push(choice);
            }
        }
        while kept.len() > KEPT {
            let gain = |&at: &usize| kept[at - 1].width.abs_diff(kept[at].width);
            kept.remove((1..kept.len() - 1).min_by_key(gain).unwrap_or(1));
        }
        kept
    }

    fn add(&mut self, layout: Layout<'a>, size: (usize, usize), cost: u32) -> Choice<usize> {
        let label = layout.label.map(|label| self.page.measure(label));
        let shape = Shape::new(self.page, size, label, &layout.rows, &self.shapes);
        let choice = Choice { way: self.layouts.len(), width: shape.width, height: shape.height, cost };
        self.layouts.push(layout);
        self.shapes.push(shape);
        choice
    }

    fn leaf(&mut self, text: Text<'a>, part: Option<usize>) -> Choice<usize> {
        let size = self.page.size(&text.lines(self.page));
        self.add(Layout { text, label: None, rows: Vec::new(), part }, size, 0)
    }

    /// The ways to write the conclusion of `step` in `room`.
    fn conclusions(&self, step: &'a Step, room: usize) -> Vec<Choice<Text<'a>>> {
        let mut choices = Vec::new();
        let brief = step.brief.iter().map(|line| (line, cost::NAMED_SUBJECT));
        for (line, cost) in std::iter::once((&step.conclusion, 0)).chain(brief) {
            let length = self.page.measure(line);
            let narrower = [length * 3 / 4, length * 3 / 5, length * 2 / 5].into_iter();
            let is_useful = |&width: &usize| {
                (NARROWEST * self.page.gap..room).contains(&width) && self.page.width < Page::ENDLESS
            };
            for width in std::iter::once(room).chain(narrower.filter(is_useful)) {
                let (way, cost) =
                    (Text::Broken(line, width), cost + if width < room { cost::EARLY_BREAK } else { 0 });
                let (width, height) = if length <= width {
                    (length, self.page.line_height)
                } else {
                    self.page.size(&way.lines(self.page))
                };
                let cost = cost + cost::EXTRA_LINE * (height / self.page.line_height - 1) as u32;
                choices.push(Choice { way, width, height, cost });
            }
        }
        self.prune(choices)
    }

    /// The ways to put one choice for each of `items` side by side in `room`.
    fn side_by_side(&self, items: &[Vec<Choice<usize>>], room: usize) -> Vec<Choice<Vec<usize>>> {
        let mut rows = vec![Choice { way: Vec::new(), width: 0, height: 0, cost: 0 }];
        for (index, item) in items.iter().enumerate() {
            let gap = if index > 0 { self.page.gap } else { 0 };
            let pairs = rows.iter().flat_map(|row| item.iter().map(move |next| (row, next)));
            let longer = pairs.map(|(row, next)| Choice {
                way: (&row.way, next.way),
                width: row.width + gap + next.width,
                height: row.height.max(next.height),
                cost: row.cost.saturating_add(next.cost),
            });
            let kept = self.prune(longer.filter(|row| row.width <= room).collect()).into_iter();
            rows = kept
                .map(|Choice { way, width, height, cost }| Choice {
                    way: [way.0, &[way.1][..]].concat(),
                    width,
                    height,
                    cost,
                })
                .collect();
        }
        rows
    }

    /// Fills rows from the top.
    fn stack(&self, items: &[usize], room: usize) -> Vec<Vec<usize>> {
        let (mut rows, mut used): (Vec<Vec<usize>>, usize) = (Vec::new(), 0);
        for &id in items {
            used += self.page.gap + self.shapes[id].width;
            match rows.last_mut() {
                Some(row) if used <= room => row.push(id),
                _ => {
                    rows.push(vec![id]);
                    used = self.shapes[id].width;
                }
            }
        }
        rows
    }

    /// Several side conditions, one above the other.
    fn column(&mut self, conditions: &[usize]) -> Option<usize> {
        let (&last, others) = conditions.split_last().filter(|(_, others)| !others.is_empty())?;
        let rows = others.iter().map(|&id| vec![id]).collect();
        let size = (self.shapes[last].width, self.shapes[last].height);
        Some(self.add(Layout { rows, ..self.layouts[last] }, size, 0).way)
    }

    /// What can be above the bar of `step` with its premises in one row, and the cost of each.
    fn arrangements(
        &mut self,
        step: &'a Step,
        conditions: &[usize],
        width: usize,
        room: usize,
    ) -> Vec<(Vec<Vec<usize>>, u32)> {
        let items: Vec<Vec<Choice<usize>>> = match &step.above {
            Above::Premises(premises) => {
                premises.iter().map(|&premise| self.fitted[premise].choices.clone()).collect()
            }
            Above::Elided => vec![vec![self.leaf(Text::Broken(self.dots, room), None)]],
            Above::Room(lines) => vec![vec![self.leaf(Text::Empty(*lines), None)]],
        };
        let (mut all, column) = (Vec::new(), self.column(conditions));
        for row in self.side_by_side(&items, width) {
            let rows =
                |rows: Vec<Vec<usize>>| rows.into_iter().filter(|row| !row.is_empty()).collect::<Vec<_>>();
            all.push((rows(vec![[&row.way, conditions].concat()]), row.cost));
            let beside =
                column.filter(|_| !items.is_empty()).map(|column| vec![[&row.way[..], &[column]].concat()]);
            all.extend(beside.map(|rows| (rows, row.cost.saturating_add(cost::CONDITIONS_IN_COLUMN))));
            let widths = [room, row.width.min(room)].into_iter().filter(|_| !conditions.is_empty());
            for below in widths.map(|width| self.stack(conditions, width)) {
                let rows = rows([vec![row.way.clone()], below].concat());
                let cost = row.cost.saturating_add(cost::SECOND_ROW * (rows.len() as u32 - 1));
                all.push((rows, cost));
            }
        }
        if let [first, rest @ ..] = step.premises()
            && (2..MOST_UNDER_A_TREE).contains(&rest.len())
            && width < Page::ENDLESS / 2
        {
            let (below, cost) = self.list(rest, conditions, room, true);
            let trees = self.fitted[*first].choices.iter().filter(|it| self.layouts[it.way].label.is_some());
            all.extend(
                trees.map(|tree| ([&[vec![tree.way]], &below[..]].concat(), cost.saturating_add(tree.cost))),
            );
        }
        all
    }

    /// `premises` as a list, with or without their judgements.
    fn list(
        &mut self,
        premises: &[usize],
        conditions: &[usize],
        room: usize,
        has_judgements: bool,
    ) -> (Vec<Vec<usize>>, u32) {
        let (mut items, mut cost) = (Vec::new(), cost::LIST);
        for &index in premises {
            let (premise, Fitted { best, cut, .. }) = (&self.steps[index], &self.fitted[index]);
            let by = match &premise.label {
                Some(label) if premise.is_axiom() => Some(&label[..]),
                Some(_) => None,
                None => Some(self.dots),
            };
            let (part, cut) = if by.is_none() { (Some(*best), *cut) } else { (None, 0) };
            let (text, more) = match by {
                None if !has_judgements => (Text::Broken(self.name, room), cost::NO_CONCLUSION),
                None => (Text::By(premise.brief.as_ref().unwrap_or(&premise.conclusion), self.name, room), 0),
                Some(_) if is_assumed(&premise.conclusion) => (Text::Broken(&premise.conclusion, room), 0),
                Some(by) => (Text::By(&premise.conclusion, by, room), cost::SMALL_CUT),
            };
            cost = cost.saturating_add(cut).saturating_add(more);
            items.push(self.leaf(text, part).way);
        }
        (self.stack(&[&items, conditions].concat(), room), cost)
    }

    /// The layouts of `step` within `width`, or else the one that is least too large.
    fn layouts(
        &mut self,
        step: &'a Step,
        width: usize,
        texts: &[Choice<Text<'a>>],
        room: usize,
    ) -> Vec<Choice<usize>> {
        let (page, label) = (self.page, step.label.as_ref().map(|label| self.page.measure(label)));
        let condition = |line: &'a Line| self.leaf(Text::Broken(line, room), None).way;
        let conditions: Vec<usize> = step.conditions.iter().map(condition).collect();
        let mut above = self.arrangements(step, &conditions, width, room);
        let mut lists = [true, false].into_iter().filter(|_| !step.premises().is_empty());
        let chosen = loop {
            let pairs = (0..above.len()).flat_map(|at| texts.iter().map(move |text| (at, text)));
            let choice = |(at, text): (usize, &Choice<Text<'a>>)| {
                let (rows, cost) = &above[at];
                let Shape { width, height, .. } =
                    Shape::new(page, (text.width, text.height), label, rows, &self.shapes);
                Choice { way: (at, text.clone()), width, height, cost: cost.saturating_add(text.cost) }
            };
            let (fitting, others): (Vec<_>, Vec<_>) =
                pairs.map(choice).partition(|choice| choice.width <= width && choice.height <= page.height);
            let is_good = fitting.iter().any(|it| self.names_judgements(&above[it.way.0].0));
            match lists.next().filter(|_| !is_good) {
                Some(has_judgements) => {
                    above.push(self.list(step.premises(), &conditions, room, has_judgements))
                }
                None if fitting.is_empty() => {
                    break Vec::from_iter(
                        others.into_iter().min_by_key(|it| (it.width.max(width), it.height, it.cost)),
                    );
                }
                None => break self.prune(fitting),
            }
        };
        let add = |Choice { way: (at, text), cost, .. }: Choice<(usize, Choice<Text<'a>>)>| {
            let layout =
                Layout { text: text.way, label: step.label.as_ref(), rows: above[at].0.clone(), part: None };
            self.add(layout, (text.width, text.height), cost)
        };
        chosen.into_iter().map(add).collect()
    }

    /// Whether no premise among `rows` is only the name of a part.
    fn names_judgements(&self, rows: &[Vec<usize>]) -> bool {
        let is_name = |layout: &Layout| layout.part.is_some() && matches!(layout.text, Text::Broken(..));
        rows.iter().flatten().all(|&id| !is_name(&self.layouts[id]))
    }

    fn step(&mut self, step: &'a Step, uses: usize) {
        let page = self.page;
        // Any subtree but the whole may become a part, with its name beside it.
        let width = page.width.saturating_sub(if uses == 0 { 0 } else { page.name_width });
        let beside = |label: &Line| page.measure(label) + page.label_gap + 2 * page.overhang;
        let room = width.saturating_sub(step.label.as_ref().map_or(0, beside)).max(width / 3);
        let texts = self.conclusions(step, room);
        let mut choices = self.layouts(step, width, &texts, room);
        let drawn = |&premise: &usize| self.fitted[premise].nodes;
        let nodes = step.premises().iter().map(drawn).fold(1, usize::saturating_add);
        let (best, is_shared) = (choices[0].way, uses > 1 && nodes > REPEATABLE_NODES);
        let cut = match () {
            _ if is_shared => 0,
            _ if step.premises().is_empty() => choices[0].cost + cost::SMALL_CUT,
            _ => choices[0].cost.saturating_add(if step.is_turn { cost::CUT_AT_TURN } else { cost::CUT }),
        };
        if step.label.is_some() {
            choices.retain(|_| !is_shared);
            let name = self.leaf(Text::Broken(self.name, room), Some(best));
            for text in texts {
                let layout = Layout { text: text.way, label: None, rows: vec![vec![name.way]], part: None };
                choices.push(self.add(layout, (text.width, text.height), cut.saturating_add(text.cost)));
            }
            choices.push(Choice { cost: cut.saturating_add(cost::NO_CONCLUSION), ..name });
        }
        self.fitted.push(Fitted {
            choices: self.prune(choices),
            best,
            cut,
            nodes: if is_shared { 0 } else { nodes },
        });
    }
}
