//! The geometry of a directed graph, in layers from the top, by Sugiyama's method.
//!
//! Nodes are on the even layers, and the labels of edges on the odd ones. An edge has a vertex on each
//! layer that it passes, so every piece of it joins two layers that are next to each other.

/// How often the vertices are sorted, and then moved, towards their neighbours.
const SWEEPS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Node(usize),
    /// That of the edge with this index.
    Label(usize),
    /// An edge passes through.
    Bend,
}

#[derive(Clone, Debug)]
pub(crate) struct Vertex {
    pub kind: Kind,
    pub size: (f32, f32),
    /// Where its middle is.
    pub x: f32,
    layer: usize,
}

/// A piece of an edge, from a vertex to one on the next layer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub ends: [usize; 2],
    /// The end, if either, at which the edge arrives.
    pub head: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Layered {
    /// The nodes come first.
    pub vertices: Vec<Vertex>,
    pub links: Vec<Link>,
    /// The vertices of each layer, from the left.
    pub layers: Vec<Vec<usize>>,
    pub width: f32,
}

/// The rank of each node: the longest way to it, without the edges that close a cycle.
fn ranks(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut next = vec![Vec::new(); count];
    edges.iter().for_each(|&(from, to)| next[from].push(to));
    let (mut is_seen, mut finished) = (vec![false; count], Vec::new());
    let mut stack: Vec<(usize, bool)> = (0..count).rev().map(|node| (node, false)).collect();
    while let Some((node, is_done)) = stack.pop() {
        if is_done {
            finished.push(node);
        } else if !std::mem::replace(&mut is_seen[node], true) {
            stack.push((node, true));
            stack.extend(next[node].iter().rev().map(|&to| (to, false)));
        }
    }
    let (mut ranks, mut is_ranked) = (vec![0; count], vec![false; count]);
    for &node in finished.iter().rev() {
        is_ranked[node] = true;
        for &to in next[node].iter().filter(|&&to| !is_ranked[to]) {
            ranks[to] = ranks[to].max(ranks[node] + 1);
        }
    }
    ranks
}

impl Layered {
    /// Lays out nodes and labels of these sizes, `gap` apart, and within `room` if the layers allow it.
    /// `None` if that takes more than `most` vertices.
    pub fn new(
        nodes: &[(f32, f32)],
        edges: &[(usize, usize)],
        labels: &[(f32, f32)],
        (gap, room): (f32, f32),
        most: usize,
    ) -> Option<Layered> {
        let (ranks, mut graph) = (ranks(nodes.len(), edges), Layered::default());
        for (node, &size) in nodes.iter().enumerate() {
            graph.add(Kind::Node(node), size, 2 * ranks[node]);
        }
        for (edge, &(from, to)) in edges.iter().enumerate() {
            let [upper, lower] = if ranks[from] <= ranks[to] { [from, to] } else { [to, from] };
            let mut last = graph.add(Kind::Label(edge), labels[edge], 2 * ranks[upper] + 1);
            graph.links.push(Link { ends: [upper, last], head: (to == upper).then_some(0) });
            if from == to {
                graph.links.push(Link { ends: [upper, last], head: None });
                continue;
            }
            for layer in 2 * ranks[upper] + 2..2 * ranks[lower] {
                let bend = graph.add(Kind::Bend, (0.0, 0.0), layer);
                graph.links.push(Link { ends: [std::mem::replace(&mut last, bend), bend], head: None });
            }
            graph.links.push(Link { ends: [last, lower], head: (to == lower).then_some(1) });
            (graph.vertices.len() <= most).then_some(())?;
        }
        graph.place(gap, room);
        Some(graph)
    }

    fn add(&mut self, kind: Kind, size: (f32, f32), layer: usize) -> usize {
        self.layers.resize(self.layers.len().max(layer + 1), Vec::new());
        self.layers[layer].push(self.vertices.len());
        self.vertices.push(Vertex { kind, size, x: 0.0, layer });
        self.vertices.len() - 1
    }

    pub fn links_below(&self, layer: usize) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(move |link| self.vertices[link.ends[0]].layer == layer)
    }

    fn place(&mut self, gap: f32, room: f32) {
        let length =
            |layer: &Vec<usize>| layer.iter().map(|&id| self.vertices[id].size.0 + gap).sum::<f32>() - gap;
        let widest = self.layers.iter().map(length).fold(0.0, f32::max);
        self.width = widest.max(room.min(1.3 * widest));
        // For each vertex, those above it and those below it.
        let mut neighbours = vec![[Vec::new(), Vec::new()]; self.vertices.len()];
        for &Link { ends: [upper, lower], .. } in &self.links {
            neighbours[lower][0].push(upper);
            neighbours[upper][1].push(lower);
        }
        self.vertices.iter_mut().for_each(|vertex| vertex.x = self.width / 2.0);
        for sweep in 0..2 * SWEEPS {
            let (is_sorting, side) = (sweep <= SWEEPS, sweep % 2);
            for step in 0..self.layers.len() {
                let layer = if side == 0 { step } else { self.layers.len() - 1 - step };
                let wanted = |&id: &usize| {
                    let near =
                        if is_sorting { neighbours[id][side].clone() } else { neighbours[id].concat() };
                    let sum: f32 = near.iter().map(|&other| self.vertices[other].x).sum();
                    (id, if near.is_empty() { self.vertices[id].x } else { sum / near.len() as f32 })
                };
                let mut wanted: Vec<(usize, f32)> = self.layers[layer].iter().map(wanted).collect();
                if is_sorting {
                    wanted.sort_by(|a, b| a.1.total_cmp(&b.1));
                }
                self.layers[layer] = wanted.iter().map(|&(id, _)| id).collect();
                self.spread(&wanted, gap);
            }
        }
        let left = self.vertices.iter().map(|it| it.x - it.size.0 / 2.0).fold(self.width, f32::min);
        self.vertices.iter_mut().for_each(|vertex| vertex.x -= left);
        self.width = self.vertices.iter().map(|it| it.x + it.size.0 / 2.0).fold(0.0, f32::max);
    }

    /// Puts the vertices of a layer in their order, as near as can be to where each is `wanted`.
    /// Those that would overlap move as one group, to the mean of their wishes.
    fn spread(&mut self, wanted: &[(usize, f32)], gap: f32) {
        let (mut packed, mut length) = (Vec::new(), 0.0);
        // The sum of the shifts that a group's vertices want, and how many they are.
        let mut groups: Vec<(f32, usize)> = Vec::new();
        for &(id, x) in wanted {
            let middle = length + self.vertices[id].size.0 / 2.0;
            length += self.vertices[id].size.0 + gap;
            packed.push((id, middle));
            let mut group = (x - middle, 1);
            while let Some(last) = groups.pop_if(|last| last.0 / last.1 as f32 > group.0 / group.1 as f32) {
                group = (group.0 + last.0, group.1 + last.1);
            }
            groups.push(group);
        }
        let spare = (self.width - length + gap).max(0.0);
        let shifts =
            groups.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f32, count));
        for ((id, middle), shift) in packed.into_iter().zip(shifts) {
            self.vertices[id].x = middle + shift.clamp(0.0, spare);
        }
    }
}
