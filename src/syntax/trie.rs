//! Alternatives with their shared prefixes merged, on which pest would take exponential time.

use super::grammar::Child;

/// Edges are pest expressions. Those that read a literal come first, so a keyword beats a name.
#[derive(Default)]
pub(super) struct Trie {
    edges: Vec<(Option<usize>, String, Trie)>,
    ends: bool,
}

impl Trie {
    pub fn insert(&mut self, path: &[(Child, String)]) {
        let Some(((child, edge), rest)) = path.split_first() else { return self.ends = true };
        let index = self.edges.iter().position(|(_, other, _)| other == edge).unwrap_or_else(|| {
            let literal = if let Child::Literal(literal) = *child { Some(literal) } else { None };
            let at = self.edges.iter().take_while(|edge| edge.0.is_some() || literal.is_none()).count();
            self.edges.insert(at, (literal, edge.clone(), Trie::default()));
            at
        });
        self.edges[index].2.insert(rest);
    }

    /// The literal that each alternative starts with, if it starts with one.
    pub fn literals(&self) -> impl Iterator<Item = Option<usize>> {
        self.edges.iter().map(|edge| edge.0)
    }

    pub fn alternatives(&self) -> Vec<String> {
        let written = |(_, edge, rest): &(_, String, Trie)| {
            let mut text = edge.clone();
            rest.write_after(&mut text);
            text
        };
        self.edges.iter().map(written).collect()
    }

    /// Writes these alternatives as what follows `text`.
    fn write_after(&self, text: &mut String) {
        let is_group = self.edges.len() > 1 || self.ends && !self.edges.is_empty();
        for (index, (_, edge, rest)) in self.edges.iter().enumerate() {
            text.push_str(if index > 0 {
                " | "
            } else if is_group {
                " ~ ("
            } else {
                " ~ "
            });
            text.push_str(edge);
            rest.write_after(text);
        }
        if is_group {
            text.push_str(if self.ends { ")?" } else { ")" });
        }
    }
}
