//! Side conditions: what they say. `decide` works out whether they hold.

use super::formula::{Booleans, Formula};
use crate::syntax::Phrase;
use crate::term::{Ctor, Sort, SortSet, Term, Terms};

#[derive(Clone, Debug)]
pub(crate) enum Test {
    /// `G(x) = T`, or `x : T in G`.
    Lookup { list: Term, item: Term },
    /// `x in G`, or `x not in G`.
    HasKey { list: Term, key: Term, wanted: bool },
    /// `s' = s[l |-> v]`.
    Update { result: Term, list: Term, item: Term },
    /// `T = T1 -> T2`, or `e is v`.
    Equal(Term, Term),
    /// `x != y`, or `e is not v`: the first does not match the second.
    Unequal(Term, Term),
    /// `n = n1 + n2`, or with no result, `n1 < n2`.
    Compute { result: Option<Term>, formula: Formula, booleans: Booleans },
    /// `l fresh`: it is new to the conclusion's inputs. `l fresh for s'`: to that term too.
    /// `X fresh everywhere`: and no other step of the derivation picks it.
    Fresh { name: Term, besides: Option<Term>, is_global: bool },
    /// `a not free in t`, or `a free in t`.
    Free { name: Term, term: Term, wanted: bool },
    /// `Ts(n) = T`, in a list without keys. The first item is number 1.
    Nth { list: Term, index: Term, item: Term },
    /// `C = C1 ∪ C2`, or `xs' = xs ∖ {x}`.
    Combine { result: Term, lists: [Term; 2], is_union: bool },
    /// `e = E[e']`.
    Plug { whole: Term, context: Term, filler: Term, contexts: Contexts },
    /// `S = gen(G, T)`, as its three parts.
    Generalise([Term; 3], Schemes),
    /// `T = inst(S)`.
    Instance { scheme: Term, instance: Term, schemes: Schemes },
    /// A test followed by `...`, and its patterns as one term.
    Each(Box<Test>, Term),
    /// `|= P`.
    Valid(Term, Signs),
    /// What a rule asks besides, once there are schematic constants.
    Proviso(Proviso),
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub test: Test,
    /// As it is written, with its metavariables as terms.
    pub phrase: Phrase,
}

impl Condition {
    /// The same for each item of its sequences.
    pub(super) fn repeated(self, terms: &mut Terms) -> Condition {
        let patterns = terms.node(Ctor::SEQUENCE, &Vec::from_iter(self.phrase.terms()));
        Condition { test: Test::Each(self.test.into(), patterns), phrase: self.phrase }
    }

    pub fn is_fresh(&self) -> bool {
        matches!(self.test, Test::Fresh { .. })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Truth(bool),
    Not,
    And,
    Or,
    Implies,
    /// Whether it holds when the left side is less, equal, and greater.
    Compare([bool; 3]),
    Add,
    Subtract,
    Multiply,
}

/// The constructs of a language that have a meaning here.
#[derive(Clone, Debug)]
pub(crate) struct Signs(pub(super) Vec<(Ctor, Sign)>);

/// How a language writes its evaluation contexts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contexts {
    pub(super) sort: Sort,
    pub(super) hole: Ctor,
    /// The subsets whose terms have the hole in them.
    pub(super) holed: SortSet,
}

/// How a language writes its schemes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schemes {
    pub sort: Sort,
    pub(super) types: Sort,
    /// That of the names of type variables, and the construct that makes a type of one, as `'a` does.
    pub(super) name: Ctor,
    pub(super) mark: Option<Ctor>,
}

#[derive(Clone, Debug)]
pub(crate) enum Proviso {
    /// The judgement of a premise `not J` has no constant, or its negation is assumed.
    Negation(Term),
    /// The inputs of a function's case can fit none of the earlier cases, whose inputs follow.
    FirstCase(Vec<Term>, Vec<Vec<Term>>),
    /// The variable convention holds, though the constants hide their variables.
    NoCapture,
    /// The keys that must differ in the outputs do, if those of the inputs do.
    DistinctKeys { inputs: Vec<Term>, outputs: Vec<Term> },
    /// No segment of items is taken for one item, unless the inputs are about each item of that segment.
    Single(Vec<Term>),
    /// The second context is another than the first, and declares all that the first does.
    Extends([Term; 2]),
    /// The assumption with this number is not withheld.
    Granted(usize),
}
