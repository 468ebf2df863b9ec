//! Alternatives with their shared prefixes merged, on which recursive descent would take exponential time.

use super::expression::Expr;

/// Edges that read a literal come first, so a keyword beats a name.
#[derive(Default)]
pub(super) struct Trie {
    edges: Vec<(Option<usize>, Expr, Trie)>,
    ends: bool,
}

impl Trie {
    /// Each edge of `path` comes with the literal that it reads, if it reads one.
    pub fn insert(&mut self, path: &[(Option<usize>, &Expr)]) {
        let Some((&(literal, edge), rest)) = path.split_first() else { return self.ends = true };
        let index = self.edges.iter().position(|(_, other, _)| other == edge).unwrap_or_else(|| {
            let at = self.edges.iter().take_while(|edge| edge.0.is_some() || literal.is_none()).count();
            self.edges.insert(at, (literal, edge.clone(), Trie::default()));
            at
        });
        self.edges[index].2.insert(rest);
    }

    /// The literal that each edge is, if it is one.
    pub fn literals(&self) -> impl Iterator<Item = Option<usize>> {
        self.edges.iter().map(|edge| edge.0)
    }

    /// One for each edge.
    pub fn alternatives(self) -> Vec<Expr> {
        self.edges
            .into_iter()
            .map(|(_, edge, rest)| Expr::sequence([edge].into_iter().chain(rest.continuation())))
            .collect()
    }

    /// All its alternatives as one expression. `: T = e | = e` becomes `(: T)? = e`.
    fn continuation(self) -> Option<Expr> {
        let (ends, literals) = (self.ends, self.literals().flatten().count());
        let mut options: Vec<Expr> = Vec::new();
        for (index, option) in self.alternatives().into_iter().enumerate() {
            let longer = options.pop_if(|last| index < literals && last.steps().ends_with(option.steps()));
            options.push(match longer.map(Expr::into_steps) {
                Some(mut steps) => {
                    steps.truncate(steps.len() - option.steps().len());
                    Expr::sequence(steps).optional().then(option)
                }
                None => option,
            });
        }
        let all = (!options.is_empty()).then(|| Expr::choice(options))?;
        Some(if ends { all.optional() } else { all })
    }
}
