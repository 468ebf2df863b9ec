//! What is assumed: side conditions, which are called facts, and judgements.

use std::sync::Arc;

use super::Formula;
use super::formula::Booleans;
use crate::syntax::Phrase;
use crate::term::{Kind, Sort, Term, Terms};

/// What a side condition says of its parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    /// A list, and an item of it.
    Lookup,
    /// A list and a key.
    HasKey(bool),
    /// A list, an item, and the list with that item.
    Update,
    Equal,
    Unequal,
    /// `e is not v`.
    NotOf(Sort),
    /// The formula, whose slots are the parts, is true or is not.
    Holds(Formula, bool),
    /// The last part is the formula's value.
    Defines(Formula),
    /// The name is in no other term.
    Fresh,
    /// A name and a term.
    Free(bool),
    /// A list, a number, and the item there.
    Nth,
    /// Two lists, and their union or else their difference.
    Combine(bool),
    Valid,
    /// The judgement has no derivation.
    Underivable,
}

impl Relation {
    /// Whether its last part is determined by the others.
    pub fn is_function(&self) -> bool {
        matches!(self, Relation::Update | Relation::Defines(_) | Relation::Nth | Relation::Combine(_))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fact {
    pub relation: Relation,
    pub parts: Vec<Term>,
    /// As it is written.
    pub phrase: Phrase,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub all: Vec<Fact>,
    /// The numbers of the assumed judgements that may not be used.
    pub(super) withheld: Vec<usize>,
    /// The concrete names that some assumption mentions.
    pub(super) names: Vec<Term>,
    pub(super) booleans: Booleans,
}

/// What a list has under a key.
pub(super) enum Entry {
    Item(Term),
    /// None of its items has the key. It may be in what they are added to.
    Before(Term),
    /// That depends on what the constants stand for.
    Undetermined,
}

/// A rule that is taken for granted: an assumption, an induction hypothesis or a lemma.
#[derive(Clone, Debug)]
pub(crate) struct Assumed {
    pub name: Arc<str>,
    /// The metavariables of its judgements, by slot.
    pub metas: Vec<Term>,
    pub premises: Vec<Term>,
    /// It asks that the second of these contexts declare all that the first does.
    pub extends: Option<[Term; 2]>,
    pub conclusion: Term,
}

impl Assumed {
    /// The rule name of an assumption.
    pub const NAME: &str = "assumption";

    /// Whether `name` is how an assumption is cited.
    pub fn is_name(name: &str) -> bool {
        name.trim_end_matches('\'').eq_ignore_ascii_case(Self::NAME)
    }

    pub fn leaf(conclusion: Term) -> Assumed {
        Assumed {
            name: Self::NAME.into(),
            metas: Vec::new(),
            premises: Vec::new(),
            extends: None,
            conclusion,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Assumptions {
    pub rules: Vec<Assumed>,
    pub facts: Vec<Fact>,
}

impl Assumptions {
    pub(super) fn names(&self, terms: &Terms) -> Vec<Term> {
        let judgements = self.rules.iter().flat_map(|rule| rule.premises.iter().chain([&rule.conclusion]));
        let roots = Vec::from_iter(judgements.chain(self.facts.iter().flat_map(|fact| &fact.parts)).copied());
        terms.subterms(&roots, |_| true).into_iter().filter(|&it| terms.kind(it) == Kind::Name).collect()
    }

    /// What is assumed outright, each with its number. Hypotheses and lemmas are left out.
    pub fn listed(&self) -> Vec<(usize, Phrase)> {
        let leaves = self.rules.iter().enumerate().filter(|(_, rule)| *rule.name == *Assumed::NAME);
        let leaves = leaves.map(|(number, rule)| (number, Phrase::default().term(rule.conclusion)));
        leaves.chain((self.rules.len()..).zip(self.facts.iter().map(|fact| fact.phrase.clone()))).collect()
    }
}
