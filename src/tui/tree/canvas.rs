//! The whole tree in full, laid out once and looked at through the pane.

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::cursor::{Place, Stop};
use super::picture::{Placed, Writer};
use crate::layout::Extents;
use crate::proof::NodeId;

/// A tree of more nodes than this is laid out only around the cursor.
pub(super) const MOST_NODES: usize = 1_000;
/// Such a part has about this many nodes, and starts at most so many levels below the cursor.
const PART_NODES: usize = 300;
const PART_LEVELS: usize = 6;
/// A judgement is broken at this width, however wide the terminal is.
const WIDEST: usize = 100;
/// What a turn of the wheel moves, and what is kept in view beside the cursor, in columns and rows.
const WHEEL: (isize, isize) = (8, 2);
const MARGIN: (isize, isize) = (12, 3);

/// What a layout is made from: the root, the zoom, the number of folds, the width, and whether names are off.
pub(super) type Basis = (NodeId, usize, usize, u16, bool);

#[derive(Default)]
pub(super) struct Canvas {
    placed: Option<Placed>,
    basis: Option<Basis>,
    /// Where the cursor was when the view last followed it.
    followed: Option<Place>,
    /// Where the mouse button is held.
    grip: Option<Position>,
}

impl Canvas {
    pub fn placed(&self) -> Option<&Placed> {
        self.placed.as_ref()
    }

    pub fn invalidate(&mut self) {
        self.basis = None;
    }

    /// Lays the tree out, unless the last layout still has the cursor with its premises and conclusion.
    /// `stops` lead from the lowest node that may be shown to the cursor.
    pub fn prepare(
        &mut self,
        writer: &mut Writer,
        stops: &[Stop],
        extents: &Extents,
        basis: Basis,
    ) -> &Placed {
        let here = stops[stops.len() - 1];
        let serves = |placed: &Placed| {
            let picture = &placed.picture;
            let has_conclusion = |at: usize| at != picture.base || stops.len() == 1;
            picture.find(here.place).is_some_and(|at| !writer.can_open(picture, at) && has_conclusion(at))
        };
        let is_same = self.basis.replace(basis) == Some(basis);
        let placed = match self.placed.take() {
            Some(old) if is_same && serves(&old) => old,
            old => {
                let mut new = lay_out(writer, stops, extents, usize::from(basis.3).min(WIDEST));
                // The judgement under the cursor stays where it is on the screen.
                let spot = |placed: &Placed| placed.picture.find(here.place).map(|at| placed.text_of(at));
                if let Some(((old, before), after)) =
                    old.as_ref().and_then(|old| Some((old, spot(old)?))).zip(spot(&new))
                {
                    new.origin = (old.origin.0 + after.0 - before.0, old.origin.1 + after.2 - before.2);
                }
                self.followed = None;
                new
            }
        };
        self.placed.insert(placed)
    }

    /// Looks at the picture through `area`, moving just enough to see a cursor that has moved.
    pub fn show(&mut self, area: Rect, cursor: Place) -> Option<&Placed> {
        let placed = self.placed.as_mut()?;
        let has_moved =
            self.followed.replace(cursor) != Some(cursor) || placed.area.as_size() != area.as_size();
        let (width, height) = (area.width as isize, area.height as isize);
        if let Some(at) = placed.picture.find(cursor).filter(|_| has_moved) {
            let ((start, end, top), lines) =
                (placed.text_of(at), placed.picture.nodes[at].text.len() as isize);
            placed.origin.0 = follow(placed.origin.0, width, (start, end), MARGIN.0);
            placed.origin.1 = follow(placed.origin.1, height, (top - 1, top + lines), MARGIN.1);
        }
        let size = placed.picture.size();
        placed.origin = (confine(placed.origin.0, width, size.0), confine(placed.origin.1, height, size.1));
        placed.area = area;
        Some(placed)
    }

    /// Takes the wheel and drags. A wheel goes sideways with Shift, or if all the rows are in view.
    pub fn pan(&mut self, event: &Event) -> bool {
        let (Some(mouse), Some(placed)) = (event.as_mouse_event(), &mut self.placed) else { return false };
        let point = Position::new(mouse.column, mouse.row);
        let is_sideways = mouse.modifiers.contains(KeyModifiers::SHIFT)
            || placed.picture.size().1 <= usize::from(placed.area.height);
        let (x, y) = match (mouse.kind, self.grip.replace(point)) {
            (MouseEventKind::Drag(MouseButton::Left), Some(grip)) => {
                (grip.x as isize - point.x as isize, grip.y as isize - point.y as isize)
            }
            (MouseEventKind::ScrollUp, _) if !is_sideways => (0, -WHEEL.1),
            (MouseEventKind::ScrollDown, _) if !is_sideways => (0, WHEEL.1),
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollLeft, _) => (-WHEEL.0, 0),
            (MouseEventKind::ScrollDown | MouseEventKind::ScrollRight, _) => (WHEEL.0, 0),
            _ => return false,
        };
        placed.origin = (placed.origin.0 + x, placed.origin.1 + y);
        true
    }
}

/// Where a view of `length` must start to have `wanted` in it. After a long jump that is in its middle.
fn follow(start: isize, length: isize, wanted: (isize, isize), margin: isize) -> isize {
    let margin = margin.min((length - (wanted.1 - wanted.0)) / 2).max(0);
    let moved = start.max(wanted.1 + margin - length).min(wanted.0 - margin);
    if (moved - start).abs() > length / 2 {
        ((wanted.0 + wanted.1 - length) / 2).min(wanted.0)
    } else {
        moved
    }
}

/// What is smaller than the view is centred in it, and what is larger fills it.
fn confine(start: isize, length: isize, size: usize) -> isize {
    let excess = size as isize - length;
    if excess <= 0 { excess / 2 } else { start.clamp(0, excess) }
}

/// Opens the way to the cursor, and then the nodes that are nearest the base.
fn lay_out(writer: &mut Writer, stops: &[Stop], extents: &Extents, width: usize) -> Placed {
    let is_small = |stop: &Stop| extents.of(stop.node).nodes <= MOST_NODES as u128;
    let small = stops.partition_point(|stop| !is_small(stop));
    let first = small.min(stops.len().saturating_sub(PART_LEVELS));
    let (most, stops) = (if is_small(&stops[first]) { usize::MAX } else { PART_NODES }, &stops[first..]);
    let room = (width.saturating_sub(writer.label_width(stops[0])).max(1), MOST_NODES);
    let (mut picture, mut next, mut count) = (writer.seed(stops[0], room.0), 0, 1);
    while next < picture.items.len() {
        if let Some(stop) = picture.stop(next).filter(|_| writer.can_open(&picture, next)) {
            let on_path =
                stops.get((stop.depth - stops[0].depth) as usize).is_some_and(|it| it.place == stop.place);
            if on_path || count + writer.premises(stop) <= most {
                count += writer.premises(stop);
                writer.open(&mut picture, next, (room.0, if on_path { usize::MAX } else { room.1 }), None);
            }
        }
        next += 1;
    }
    picture.reshape_all();
    picture.placed()
}
