//! A substitution that is yet to be done, whatever notation the language has for one.

use super::{Ctor, Term, Terms};

pub(crate) struct Deferred {
    pub body: Term,
    /// Each name with its value. They are replaced simultaneously.
    pub pairs: Vec<(Term, Term)>,
}

impl Terms {
    /// A sequence is of every sort, so it can stand wherever the body can. An empty sequence comes first, to
    /// tell it from what a rule's metavariable stands for.
    pub fn defer(&mut self, body: Term, pairs: &[(Term, Term)]) -> Term {
        let parts = pairs.iter().flat_map(|&(name, value)| [name, value]);
        let mark = self.node(Ctor::SEQUENCE, &[]);
        self.node(Ctor::SEQUENCE, &Vec::from_iter([mark, body].into_iter().chain(parts)))
    }

    pub fn as_deferred(&self, term: Term) -> Option<Deferred> {
        let (Ctor::SEQUENCE, &[mark, body, ref pairs @ ..]) = (self.head(term), self.args(term)) else {
            return None;
        };
        (self.head(mark) == Ctor::SEQUENCE && self.args(mark).is_empty() && !pairs.is_empty())
            .then_some(())?;
        Some(Deferred { body, pairs: pairs.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect() })
    }
}
