//! Choosing what to show of a tree that may have 10^17 nodes.
//!
//! The picture grows from a *focus*: its premises, its conclusion, and then alternately upwards and
//! downwards for as long as it fits. So the work depends on the size of the pane alone.

use ratatui::layout::Size;
use ratatui::text::{Line, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{Item, shape};
use super::{Derivation, Mark, Note, Place, Stop};
use crate::proof::NodeId;
use crate::syntax::Phrase;
use crate::tui::Theme;
use crate::tui::pen::{Legend, Pen};

/// A tree of at most this many nodes is first tried whole, with nothing elided.
const SMALL: usize = 120;
/// No more premises of one rule than this are shown at once.
const MAX_PREMISES: usize = 12;
/// A judgement in fewer columns says too little to be worth them.
const NARROW: usize = 20;
/// As a width: only a sign that a premise is there.
const STUB: usize = 0;

pub(super) struct Picture {
    pub items: Vec<Item>,
    pub base: usize,
    /// How many levels the base is below the focus.
    pub descent: usize,
}

pub(super) struct Fitter<'a> {
    pub derivation: &'a mut dyn Derivation,
    pub theme: &'a Theme,
    pub legend: Option<&'a Legend>,
    pub folds: &'a FxHashSet<Place>,
    pub size: Size,
    pub notes: FxHashMap<NodeId, Note>,
    pub texts: FxHashMap<(NodeId, usize), Line<'static>>,
}

/// How much room a row of premises gets: columns for each, and how many are shown.
type Room = (usize, usize);

impl Fitter<'_> {
    /// `spine` leads from the lowest node that may be shown to the focus.
    pub fn picture(&mut self, spine: &[Stop]) -> Picture {
        self.whole(spine).unwrap_or_else(|| {
            let mut picture = self.core(spine);
            self.grow(&mut picture, spine);
            picture
        })
    }

    fn whole(&mut self, spine: &[Stop]) -> Option<Picture> {
        let width = usize::from(self.size.width);
        if self.derivation.forest().size(spine[0].node) > SMALL {
            return None;
        }
        let mut picture = Picture { descent: spine.len() - 1, ..self.seed(spine[0], 2 * width) };
        let mut next = 0;
        while next < picture.items.len() {
            if self.can_open(&picture.items[next]) {
                self.open(&mut picture, next, (2 * width, MAX_PREMISES), None);
            }
            let premises =
                picture.items[next].stop.map_or(0, |stop| self.derivation.forest().premises(stop.node).len());
            if premises > MAX_PREMISES || !self.fits(&picture) {
                return None;
            }
            next += 1;
        }
        Some(picture)
    }

    /// The focus with its premises and its conclusion, as fully written as they can be.
    fn core(&mut self, spine: &[Stop]) -> Picture {
        let (width, focus) = (usize::from(self.size.width), spine[spine.len() - 1]);
        let full = self.full_width(focus.node);
        let shares =
            [(5, 8), (1, 2), (2, 5), (1, 3), (1, 4)].map(|(part, of)| (width * part / of).max(NARROW));
        let rooms = shares.into_iter().map(|share| (share, MAX_PREMISES));
        let mut picture = self.seed(focus, full);
        for room in rooms.chain([(NARROW * 2 / 3, MAX_PREMISES), (NARROW, 4), (NARROW, 2), (NARROW, 1)]) {
            for own in [full, full.min(width * 3 / 4)] {
                picture = self.seed(focus, own);
                if self.can_open(&picture.items[0]) {
                    self.open(&mut picture, 0, room, None);
                }
                let is_low = self.size.height < 8;
                if self.fits(&picture) && (spine.len() == 1 || is_low || self.descend(&mut picture, spine)) {
                    return picture;
                }
            }
        }
        picture
    }

    fn grow(&mut self, picture: &mut Picture, spine: &[Stop]) {
        let roomy = (usize::from(self.size.width) / 3).max(2 * NARROW);
        let (mut next, mut can_descend) = (0, true);
        while next < picture.items.len() || can_descend {
            let round = next..picture.items.len();
            next = round.end;
            for at in round {
                if self.can_open(&picture.items[at]) {
                    [roomy, NARROW * 3 / 2, NARROW]
                        .into_iter()
                        .any(|width| self.try_open(picture, at, width));
                }
            }
            can_descend = can_descend && self.descend(picture, spine);
        }
    }

    fn try_open(&mut self, picture: &mut Picture, at: usize, width: usize) -> bool {
        let (closed, len) = (picture.items[at].clone(), picture.items.len());
        self.open(picture, at, (width, MAX_PREMISES), None);
        let fits = self.fits(picture);
        if !fits {
            picture.items.truncate(len);
            picture.items[at] = closed;
            reshape(picture, at);
        }
        fits
    }

    /// Adds the conclusion below the base, with its other premises, if there is one and it fits.
    fn descend(&mut self, picture: &mut Picture, spine: &[Stop]) -> bool {
        let Some(&stop) = spine.iter().rev().nth(picture.descent + 1) else { return false };
        let (width, base, len) = (usize::from(self.size.width), picture.base, picture.items.len());
        if picture.items[base].rows.len() + 2 > usize::from(self.size.height) {
            return false;
        }
        let full = self.full_width(stop.node);
        let rooms = [
            ((width / 3).max(NARROW), MAX_PREMISES),
            (NARROW, MAX_PREMISES),
            (NARROW * 3 / 4, MAX_PREMISES),
            (STUB, 5),
            (STUB, 1),
        ];
        for (room, own) in rooms.into_iter().flat_map(|room| [(room, full), (room, full.min(width / 2))]) {
            picture.base = self.node(picture, stop, own);
            self.open(picture, picture.base, room, Some(base));
            if self.fits(picture) {
                picture.descent += 1;
                return true;
            }
            picture.items.truncate(len);
            (picture.base, picture.items[base].below) = (base, None);
        }
        false
    }

    fn fits(&self, picture: &Picture) -> bool {
        let base = &picture.items[picture.base];
        let (start, end) = base.extent();
        end - start <= i32::from(self.size.width) && base.rows.len() <= usize::from(self.size.height)
    }

    /// The columns that a judgement can have if it is alone on its row.
    fn full_width(&mut self, node: NodeId) -> usize {
        usize::from(self.size.width).saturating_sub(self.label(node, " ").width()).max(NARROW / 2)
    }

    fn seed(&mut self, stop: Stop, width: usize) -> Picture {
        let mut picture = Picture { items: Vec::new(), base: 0, descent: 0 };
        self.node(&mut picture, stop, width);
        picture
    }

    fn can_open(&self, item: &Item) -> bool {
        !item.is_open
            && !item.label.spans.is_empty()
            && item.stop.is_some_and(|stop| !self.folds.contains(&stop.place))
    }

    fn note(&mut self, node: NodeId) -> &Note {
        self.notes.entry(node).or_insert_with(|| self.derivation.note(node))
    }

    fn pen(&self) -> Pen<'_> {
        Pen { legend: self.legend, ..Pen::new(self.derivation.forest(), self.theme) }
    }

    fn label(&mut self, node: NodeId, lead: &'static str) -> Line<'static> {
        let (mark, theme) = (self.note(node).mark, self.theme);
        let name = self.derivation.forest().rule_name(node);
        let style = if mark == Mark::Faulty { theme.bad } else { theme.accent };
        let mut label = Line::from(Span::styled(lead, theme.muted));
        label.extend(name.map(|name| Span::styled(name.to_owned(), style)));
        label.extend(
            mark.sign(theme)
                .into_iter()
                .flat_map(|sign| [Span::raw(if name.is_some() { " " } else { "" }), sign]),
        );
        label
    }

    /// Adds a judgement with nothing above it yet.
    fn node(&mut self, picture: &mut Picture, stop: Stop, width: usize) -> usize {
        let mut item = Item { stop: Some(stop), ..Item::default() };
        if width == STUB {
            item.text = Line::styled(self.theme.ellipsis(), self.theme.muted);
            return push(picture, item);
        }
        if !self.texts.contains_key(&(stop.node, width)) {
            let text = self.pen().term(self.derivation.forest().judgement(stop.node), width);
            self.texts.insert((stop.node, width), text);
        }
        item.text = self.texts[&(stop.node, width)].clone();
        if matches!(self.note(stop.node).mark, Mark::Faulty | Mark::Blamed) {
            item.text.spans.iter_mut().for_each(|span| span.style = span.style.patch(self.theme.bad));
        }
        item.is_open = self.derivation.forest().premises(stop.node).is_empty()
            && self.note(stop.node).conditions.is_empty();
        let lead = match self.folds.contains(&stop.place) {
            _ if item.is_open => " ",
            true => self.theme.glyph("▸ ", "+ "),
            false => self.theme.glyph("⋮ ", ": "),
        };
        item.label = self.label(stop.node, lead);
        push(picture, item)
    }

    /// Puts the premises and side conditions above `at`. The item `kept` is one of those premises.
    fn open(&mut self, picture: &mut Picture, at: usize, (width, count): Room, kept: Option<usize>) {
        let Some(stop) = picture.items[at].stop else { return };
        let total = self.derivation.forest().premises(stop.node).len();
        let kept_index = kept.and_then(|kept| picture.items[kept].stop).map(|stop| stop.index as usize);
        let first = crate::tui::pane::top(kept_index.unwrap_or(0), total, count);
        let (last, theme) = (total.min(first + count), self.theme);
        let remark = |picture: &mut Picture, text| push(picture, Item { text, ..Item::default() });
        let more = |count: usize| Line::styled(format!("(+{count})"), theme.muted);
        let mut above = Vec::from_iter((first > 0).then(|| remark(picture, more(first))));
        for index in first..last {
            let premise = stop.premise(self.derivation.forest(), index);
            let kept = kept.filter(|_| kept_index == Some(index));
            above.extend(kept.or_else(|| Some(self.node(picture, premise?, width))));
        }
        above.extend((last < total).then(|| remark(picture, more(total - last))));
        let conditions: Vec<Phrase> = self.note(stop.node).conditions.clone();
        let shown = if width == STUB { 0 } else { count.min(conditions.len()) };
        for condition in &conditions[..shown] {
            let mut text = self.pen().line(condition, width.max(NARROW * 5 / 4));
            text.spans.iter_mut().for_each(|span| span.style = span.style.italic());
            above.push(remark(picture, text));
        }
        if shown < conditions.len() {
            above.push(remark(picture, Line::styled(theme.ellipsis(), theme.muted)));
        }
        above.iter().for_each(|&premise| picture.items[premise].below = Some(at));
        let label = self.label(stop.node, " ");
        let item = &mut picture.items[at];
        (item.above, item.label, item.is_open) = (above, label, true);
        reshape(picture, at);
    }
}

fn push(picture: &mut Picture, item: Item) -> usize {
    let at = picture.items.len();
    picture.items.push(item);
    shape(&mut picture.items, at);
    at
}

/// Shapes `at` and all below it again.
fn reshape(picture: &mut Picture, at: usize) {
    let mut next = Some(at);
    while let Some(at) = next {
        shape(&mut picture.items, at);
        next = picture.items[at].below;
    }
}
