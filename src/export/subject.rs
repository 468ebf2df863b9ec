//! What can be written out.

use std::sync::Arc;

use crate::layout::{Marks, Names};
use crate::proof::{Forest, NodeId};
use crate::search::{Graph, Run};
use crate::system::{RuleId, System};
use crate::theory::{Calculation, Comparison, Theorem};

pub(crate) enum Subject<'a> {
    /// Its tree or its trace.
    Run(&'a mut Run),
    Tree {
        forest: &'a mut Forest,
        root: NodeId,
        marks: &'a Marks,
        /// Those of the whole derivation, of which this may be a part.
        names: &'a Names,
    },
    Graph(&'a mut Run, &'a Graph),
    Calculation(&'a Calculation),
    Comparison(&'a mut Comparison),
    /// The cases of the rules that are picked, or with none, all.
    Theorem(&'a Theorem, &'a [RuleId]),
    /// Those that are picked, or with none, the whole sheet.
    Rules(&'a Arc<System>, &'a [RuleId]),
}
