//! What the generator needs to know of a rule's premises.

use crate::system::{Premise, Rule, System, Test};
use crate::term::Term;

pub(super) fn lookup(premise: &Premise) -> Option<(Term, Term)> {
    let Premise::Condition(condition) = premise else { return None };
    if let Test::Lookup { list, item } = condition.test { Some((list, item)) } else { None }
}

pub(super) fn node_patterns<'r>(system: &'r System, rule: &'r Rule) -> impl Iterator<Item = Term> + 'r {
    rule.premises.iter().filter_map(|premise| match premise {
        Premise::Derive { pattern, .. } if premise.is_node(system) => Some(*pattern),
        _ => None,
    })
}
