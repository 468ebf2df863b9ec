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
        let continued =
            |(_, edge, rest): &(_, String, Trie)| match (rest.alternatives().as_slice(), rest.ends) {
                ([], _) => edge.clone(),
                ([only], false) => format!("{edge} ~ {only}"),
                (many, ends) => format!("{edge} ~ ({}){}", many.join(" | "), if ends { "?" } else { "" }),
            };
        self.edges.iter().map(continued).collect()
    }
}
