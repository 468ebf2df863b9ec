//! A program, with the context, store and input that it is given.

use crate::syntax::Source;

/// A program and what it runs with.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub program: Source,
    pub context: Option<Source>,
    pub store: Option<Source>,
    /// What the program reads.
    pub input: Option<Source>,
    /// Picks among possible steps at random, rather than taking the first.
    pub seed: Option<u64>,
}

impl Problem {
    pub fn new(program: Source) -> Self {
        Problem { program, context: None, store: None, input: None, seed: None }
    }

    /// The system that a comment `// system: l1+cbn` among the program's first lines names.
    pub fn declared_system(&self) -> Option<&str> {
        let comments = self.program.text.lines().map_while(|line| line.trim().strip_prefix("//"));
        comments.into_iter().find_map(|comment| comment.trim().strip_prefix("system:")).map(str::trim)
    }
}
