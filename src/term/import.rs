//! Taking a term from one arena to another of the same language.

use rustc_hash::FxHashMap;

use super::{Signature, Term, Terms};

impl Terms {
    /// An empty arena in which bound names never count, even where they do in this one.
    pub fn up_to_renaming(&self) -> Terms {
        let mut signature = Signature::clone(self.signature());
        signature.renaming = true;
        Terms::new(signature.into())
    }

    /// The term that `root` is in `other`. What is unknown there is absent here.
    pub fn import(&mut self, other: &Terms, root: Term) -> Term {
        let (mut done, mut stack) = (FxHashMap::<Term, Term>::default(), vec![other.follow(root)]);
        while let Some(&term) = stack.last() {
            let args = || other.args(term).iter().map(|&arg| other.follow(arg));
            let depth = stack.len();
            stack.extend(args().filter(|arg| !done.contains_key(arg)));
            if stack.len() > depth {
                continue;
            }
            let copy = match (other.name_text(term), other.integer_value(term)) {
                (Some(text), _) => self.name(other.head(term), text),
                (_, Some(value)) => self.integer(value),
                _ if args().len() == 0 && !other.is_written(term) => Term::ABSENT,
                _ => self.node(other.head(term), &Vec::from_iter(args().map(|arg| done[&arg]))),
            };
            done.insert(term, copy);
            stack.pop();
        }
        done[&other.follow(root)]
    }
}
