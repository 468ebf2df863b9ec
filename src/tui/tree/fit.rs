//! Choosing what to show of a tree that may have 10^17 nodes.
//!
//! The picture grows from a *focus*: its premises, its conclusion, and then alternately upwards and
//! downwards for as long as it fits. So the work depends on the size of the pane alone. To make room, lines
//! are broken first, then subtrees are left closed. Only a pane too small for the focus elides anything.

use super::cursor::Stop;
use super::picture::{Picture, Room, Writer};

/// No more premises of one rule than this are shown at once.
const MAX_PREMISES: usize = 12;
/// A judgement broken to fewer columns is hard to read.
const NARROW: usize = 18;

pub(super) struct Fitter<'a, 'b> {
    pub writer: &'b mut Writer<'a>,
    pub width: usize,
    pub height: usize,
}

impl Fitter<'_, '_> {
    /// All above `root` but what is folded, if that fits with few lines broken.
    pub fn whole(&mut self, root: Stop) -> Option<Picture> {
        [self.width, self.share(1, 2), self.share(1, 3)].into_iter().find_map(|width| {
            let (mut picture, mut next) = (self.seed(root), 0);
            while next < picture.items.len() {
                let is_crowded =
                    picture.stop(next).is_some_and(|stop| self.writer.premises(stop) > MAX_PREMISES);
                if self.writer.can_open(&picture, next)
                    && (is_crowded || !self.try_open(&mut picture, next, (width, MAX_PREMISES)))
                {
                    return None;
                }
                next += 1;
            }
            self.fits(&picture).then_some(picture)
        })
    }

    /// `spine` leads from the lowest node that may be shown to the focus.
    pub fn around(&mut self, spine: &[Stop]) -> Picture {
        let mut picture = self.core(spine);
        self.grow(&mut picture, spine);
        picture
    }

    fn share(&self, part: usize, of: usize) -> usize {
        (self.width * part / of).max(NARROW)
    }

    fn fits(&self, picture: &Picture) -> bool {
        let (width, height) = picture.size();
        width <= self.width && height <= self.height
    }

    /// The columns that a judgement can have if it is alone on its row.
    fn full_width(&mut self, stop: Stop) -> usize {
        self.width.saturating_sub(self.writer.label_width(stop)).max(NARROW / 2)
    }

    fn seed(&mut self, stop: Stop) -> Picture {
        let width = self.full_width(stop);
        self.writer.seed(stop, width)
    }

    /// The focus with its premises, as fully as they can be shown.
    fn core(&mut self, spine: &[Stop]) -> Picture {
        let focus = spine[spine.len() - 1];
        self.writer.most_lines = self.height;
        if let Some(picture) = self.with_premises(spine, MAX_PREMISES) {
            return picture;
        }
        let fewer = [4, 2, 1].into_iter().find_map(|count| self.with_premises(spine, count));
        let picture = fewer.or_else(|| {
            self.writer.most_lines = (self.height.saturating_sub(2) / 2).max(1);
            [MAX_PREMISES, 2, 1].into_iter().find_map(|count| self.with_premises(spine, count))
        });
        Picture { is_cramped: true, ..picture.unwrap_or_else(|| self.seed(focus)) }
    }

    /// With the widest premises that fit, or somewhat narrower ones if that lets the conclusion in.
    fn with_premises(&mut self, spine: &[Stop], count: usize) -> Option<Picture> {
        let (focus, mut alone) = (spine[spine.len() - 1], None);
        let (full, mut tries) = (self.full_width(focus), 0);
        let shares = [(7, 8), (3, 4), (3, 5), (1, 2), (5, 12), (1, 3), (2, 7), (1, 4), (1, 5), (1, 8)];
        for width in std::iter::once(full).chain(shares.map(|(part, of)| self.share(part, of))) {
            let mut picture =
                self.writer.seed(focus, if tries == 0 { full } else { full.min(self.share(3, 4)) });
            let base = picture.base;
            let is_open =
                !self.writer.can_open(&picture, base) || self.try_open(&mut picture, base, (width, count));
            if is_open && self.fits(&picture) {
                if spine.len() == 1 || self.descend(&mut picture, spine) {
                    return Some(picture);
                }
                (alone, tries) = (alone.or(Some(picture)), tries + 1);
            }
            if tries > 3 {
                break;
            }
        }
        alone
    }

    fn grow(&mut self, picture: &mut Picture, spine: &[Stop]) {
        let mut can_descend = true;
        for width in [self.width, self.share(1, 3).max(NARROW * 3 / 2)] {
            let mut next = 0;
            while next < picture.items.len() || can_descend {
                let round = next..picture.items.len();
                next = round.end;
                for at in round {
                    if self.writer.can_open(picture, at) {
                        self.try_open(picture, at, (width, MAX_PREMISES));
                    }
                }
                can_descend = can_descend && self.descend(picture, spine);
            }
        }
    }

    fn try_open(&mut self, picture: &mut Picture, at: usize, room: Room) -> bool {
        let (item, node, len) = (picture.items[at], picture.nodes[at].clone(), picture.items.len());
        self.writer.open(picture, at, room, None);
        picture.reshape(at);
        let fits = self.fits(picture);
        if !fits {
            picture.truncate(len);
            (picture.items[at], picture.nodes[at]) = (item, node);
            picture.reshape(at);
        }
        fits
    }

    /// Adds the conclusion below the base, with its other premises, if there is one and it fits.
    fn descend(&mut self, picture: &mut Picture, spine: &[Stop]) -> bool {
        let (base, len) = (picture.base, picture.items.len());
        let above = picture.stop(base).map_or(0, |stop| (stop.depth - spine[0].depth) as usize);
        let Some(stop) =
            above.checked_sub(1).map(|at| spine[at]).filter(|_| picture.size().1 + 2 <= self.height)
        else {
            return false;
        };
        let full = self.full_width(stop);
        let rooms = [
            (full, MAX_PREMISES),
            (self.share(1, 3), MAX_PREMISES),
            (self.share(1, 4), MAX_PREMISES),
            (full, 1),
        ];
        let narrow = full.min(self.share(3, 5));
        for (room, own) in rooms.into_iter().flat_map(|room| [(room, full), (room, narrow)]) {
            picture.base = self.writer.judgement(picture, stop, own);
            self.writer.open(picture, picture.base, room, Some(base));
            picture.reshape(picture.base);
            if self.fits(picture) {
                return true;
            }
            picture.truncate(len);
            (picture.base, picture.below[base]) = (base, None);
        }
        false
    }
}
