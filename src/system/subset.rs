//! Subsets such as `v ::= n | (v, v)`, compiled to a tree automaton. Each term then learns its sorts
//! from those of its arguments when it is made, so "is this a value?" is one bit test.

use crate::term::{Kind, Shape, Signature, Sort, Term, Terms};

/// Makes every term that matches `pattern` a member of `sort`.
pub(super) fn add(
    signature: &mut Signature,
    terms: &Terms,
    sort: Sort,
    pattern: Term,
) -> Result<(), &'static str> {
    let within = signature.sort(sort).within;
    match terms.kind(pattern) {
        Kind::Meta => signature.include(sort, terms.as_meta(pattern).map_or(sort, |meta| meta.sort)),
        Kind::Entry if terms.kind(terms.arg(pattern, 1)) == Kind::Each => {
            let (empty, each) = (terms.arg(pattern, 0), terms.arg(pattern, 1));
            if terms.kind(empty) != Kind::Empty {
                return Err("in a subset, a list with `...` has that one item only");
            }
            let item = sort_of(signature, terms, terms.arg(each, 0))?;
            signature.ctor_mut(terms.head(empty)).sorts |= within;
            signature.ctor_mut(terms.head(pattern)).subsorts.push((within, vec![sort, item]));
        }
        Kind::Node | Kind::Entry | Kind::Empty => {
            let slots = terms.info(pattern).slots.clone();
            let mut needs = Vec::new();
            for (&arg, slot) in terms.args(pattern).iter().zip(slots) {
                needs.push(if arg == Term::ABSENT { slot } else { sort_of(signature, terms, arg)? });
            }
            let info = signature.ctor_mut(terms.head(pattern));
            if needs == info.slots {
                info.sorts |= within;
            } else {
                info.subsorts.push((within, needs));
            }
        }
        _ => {
            return Err("a subset is made of constructs and metavariables: test numbers in a side condition");
        }
    }
    Ok(())
}

/// The sort of the terms that match `pattern`: a nameless one, unless it is a metavariable.
fn sort_of(signature: &mut Signature, terms: &Terms, pattern: Term) -> Result<Sort, &'static str> {
    if let Some(meta) = terms.as_meta(pattern) {
        return Ok(meta.sort);
    }
    let parent = terms.info(pattern).sort;
    let noun = signature.sort(parent).noun.clone();
    let sort = signature.add_sort(Vec::new(), noun, Shape::Subset(parent));
    let sort =
        sort.ok_or("a system has at most 63 sorts, and each nested pattern of a subset counts as one")?;
    add(signature, terms, sort, pattern)?;
    Ok(sort)
}
