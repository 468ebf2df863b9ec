//! Drawing a reduction graph, a strip for each layer so that a page can end between any two.

use super::drawing::HAIRLINE;
use super::{Ink, Mark, Point, Segment, Strip};
use crate::export::network::Network;
use crate::layout::layered::{Kind, Layered, Link};
use crate::layout::{Line, Page};
use crate::system::Status;

/// A graph that needs more vertices is too tangled to read.
const MOST_VERTICES: usize = 4_000;
/// Between a frame and its text, and between the two frames of a final configuration.
const PADDING: Point = (45.0, 30.0);
const DOUBLE: f32 = 14.0;
/// Between vertices on a layer, and at least between layers.
const GAP: Point = (70.0, 110.0);
const ARROWHEAD: Point = (17.0, 48.0);
const DASH: f32 = 30.0;

struct Painter<'a> {
    graph: Layered,
    network: &'a Network,
    states: Vec<Vec<Line>>,
    page: &'a Page,
}

/// `network` with its configurations broken to `columns`, if that is no wider than `room`.
pub(in crate::export) fn draw(
    network: &Network,
    page: &Page,
    columns: usize,
    room: usize,
) -> Option<Vec<Strip>> {
    let states: Vec<Vec<Line>> =
        network.states.iter().map(|(line, _)| page.wrap(line, columns * Page::COLUMN, 2)).collect();
    let framed =
        |(width, height): (usize, usize)| (width as f32 + 2.0 * PADDING.0, height as f32 + 2.0 * PADDING.1);
    let nodes: Vec<Point> = states.iter().map(|lines| framed(page.size(lines))).collect();
    let label = |line: &Line| {
        (page.measure(line) as f32, if line.is_empty() { 0.0 } else { page.line_height as f32 })
    };
    let (edges, labels): (Vec<_>, Vec<_>) =
        network.edges.iter().map(|edge| ((edge.from, edge.to), label(&edge.caption()))).unzip();
    let graph = Layered::new(&nodes, &edges, &labels, (GAP.0, room.min(page.width) as f32), MOST_VERTICES)?;
    let painter = Painter { graph, network, states, page };
    (painter.graph.width <= room as f32)
        .then(|| (0..painter.graph.layers.len()).map(|layer| painter.layer(layer)).collect())
}

impl Painter<'_> {
    fn height(&self, layer: usize) -> f32 {
        let vertices = self.graph.layers.get(layer).into_iter().flatten();
        vertices.map(|&id| self.graph.vertices[id].size.1).fold(0.0, f32::max)
    }

    /// Where each of `links` meets its upper (0) or lower (1) end. Those of one node are spread along it.
    fn ports(&self, links: &[&Link], end: usize) -> Vec<f32> {
        let far = |at: usize| self.graph.vertices[links[at].ends[1 - end]].x;
        let port = |at: usize| {
            let vertex = &self.graph.vertices[links[at].ends[end]];
            let all = || (0..links.len()).filter(|&other| links[other].ends[end] == links[at].ends[end]);
            let before = all().filter(|&other| (far(other), other) < (far(at), at)).count();
            let count = all().count() as f32;
            vertex.x + (vertex.size.0 / count).min(150.0) * (before as f32 - (count - 1.0) / 2.0)
        };
        (0..links.len()).map(port).collect()
    }

    fn state(&self, strip: &mut Strip, state: usize, (left, top): Point, (right, bottom): Point) {
        for (index, line) in self.states[state].iter().enumerate() {
            strip.line(line, (left + PADDING.0, top + PADDING.1 + (index * self.page.line_height) as f32));
        }
        let status = self.network.states[state].1;
        if status == Some(Status::Limit) {
            let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
            return corners.windows(2).for_each(|side| dashed(strip, side[0], side[1]));
        }
        let ink =
            if matches!(status, None | Some(Status::Ok | Status::Raised)) { Ink::Black } else { Ink::Red };
        strip.frame((left, top), (right, bottom), ink);
        if status.is_some() {
            strip.frame((left + DOUBLE, top + DOUBLE), (right - DOUBLE, bottom - DOUBLE), ink);
        }
    }

    /// The vertices of `layer`, which hang from its top, and the links from them to the next.
    fn layer(&self, layer: usize) -> Strip {
        let (links, height) = (Vec::from_iter(self.graph.links_below(layer)), self.height(layer));
        let (starts, ends) = (self.ports(&links, 0), self.ports(&links, 1));
        // Links that go far across are told apart more easily if they also go further down.
        let across = starts.iter().zip(&ends).map(|(start, end)| (start - end).abs()).fold(0.0, f32::max);
        let bottom = if links.is_empty() { height } else { height + GAP.1 + (across / 7.0).min(3.0 * GAP.1) };
        let keeps_with_next = layer % 2 == 1;
        let mut strip = Strip {
            width: self.graph.width,
            height: bottom,
            is_centred: true,
            keeps_with_next,
            ..Strip::default()
        };
        for vertex in self.graph.layers[layer].iter().map(|&id| &self.graph.vertices[id]) {
            let left = vertex.x - vertex.size.0 / 2.0;
            match vertex.kind {
                Kind::Node(state) => {
                    self.state(&mut strip, state, (left, 0.0), (left + vertex.size.0, vertex.size.1))
                }
                Kind::Label(edge) => strip.line(&self.network.edges[edge].caption(), (left, 0.0)),
                Kind::Bend => {}
            }
        }
        for (link, (start, end)) in links.iter().zip(starts.into_iter().zip(ends)) {
            let top = self.graph.vertices[link.ends[0]].size.1;
            let head = |side: usize| if link.head == Some(side) { ARROWHEAD.1 } else { 0.0 };
            let (from, to) = (height.max(top + head(0)), bottom - head(1));
            let middle = (from + to) / 2.0;
            let curve = Segment::Curve([(start, middle), (end, middle), (end, to)]);
            let path = vec![Segment::Move((start, top + head(0))), Segment::Line((start, from)), curve];
            strip.marks.push((Mark::Stroke(path, HAIRLINE), Ink::Black));
            if let Some(side) = link.head {
                let (x, tip, base) = [(start, top, top + ARROWHEAD.1), (end, bottom, to)][side];
                let [left, right] = [-ARROWHEAD.0, ARROWHEAD.0].map(|side| Segment::Line((x + side, base)));
                strip.marks.push((
                    Mark::Fill(vec![Segment::Move((x, tip)), left, right, Segment::Close]),
                    Ink::Black,
                ));
            }
        }
        Strip { width: self.graph.width, ..strip }
    }
}

fn dashed(strip: &mut Strip, from: Point, to: Point) {
    let count = ((to.0 - from.0).hypot(to.1 - from.1) / DASH) as usize | 1;
    let at = |index: usize| {
        let share = index as f32 / count as f32;
        (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
    };
    let dashes =
        (0..count).step_by(2).flat_map(|index| [Segment::Move(at(index)), Segment::Line(at(index + 1))]);
    strip.marks.push((Mark::Stroke(dashes.collect(), HAIRLINE), Ink::Black));
}
