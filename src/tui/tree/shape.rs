//! The geometry of an inference tree. Subtrees are packed by their outlines, so that a short premise
//! tucks in under the wide crown of its neighbour.

use ratatui::text::Line;

use super::Stop;

/// Columns between neighbouring premises, and between what is above them.
const PREMISE_GAP: i32 = 3;
const CROWN_GAP: i32 = 2;

/// The columns from the first up to the second.
pub(super) type Extent = (i32, i32);

/// A judgement, or a side condition or other remark in a row of premises.
#[derive(Clone, Default)]
pub(super) struct Item {
    pub stop: Option<Stop>,
    pub text: Line<'static>,
    /// Beside the bar if it is open, and otherwise in the bar's place.
    pub label: Line<'static>,
    pub is_open: bool,
    pub below: Option<usize>,
    pub above: Vec<usize>,
    /// Where its text starts, from the start of the text below it.
    pub offset: i32,
    /// The bar, or what stands in its place, from the start of its text.
    pub bar: Extent,
    /// What it takes of each row from its text upwards.
    pub rows: Vec<Extent>,
}

/// Places the items directly above `at`, which are already shaped, and works out its outline.
pub(super) fn shape(items: &mut [Item], at: usize) {
    let (width, label) = (items[at].text.width() as i32, items[at].label.width() as i32);
    let above = items[at].above.clone();
    let mut crown: Vec<Extent> = Vec::new();
    for &premise in &above {
        let gap = |row| if row == 0 { PREMISE_GAP } else { CROWN_GAP };
        let pairs = crown.iter().zip(&items[premise].rows).enumerate();
        let offset = pairs.map(|(row, (left, right))| left.1 + gap(row) - right.0).max().unwrap_or(0);
        for (row, &(start, end)) in items[premise].rows.iter().enumerate() {
            match crown.get_mut(row) {
                Some(extent) => extent.1 = end + offset,
                None => crown.push((start + offset, end + offset)),
            }
        }
        items[premise].offset = offset;
    }
    let span = crown.first().map_or(0, |row| row.1);
    let length = if items[at].is_open { span.max(width) } else { label };
    let start = (width - length) / 2;
    let shift = start + (length - span) / 2;
    above.iter().for_each(|&premise| items[premise].offset += shift);
    let item = &mut items[at];
    item.bar = (start, start + length);
    item.rows = vec![(0, width)];
    if item.is_open || label > 0 {
        item.rows.push((start, start + length + if item.is_open { label } else { 0 }));
        item.rows.extend(crown.into_iter().map(|(start, end)| (start + shift, end + shift)));
    }
}

impl Item {
    /// What it and all above it take.
    pub fn extent(&self) -> Extent {
        self.rows.iter().fold((0, 0), |all, row| (all.0.min(row.0), all.1.max(row.1)))
    }
}
