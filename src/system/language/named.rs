//! Finding the sort or the slot that a declaration names.

use crate::syntax::Diagnostic;
use crate::system::file::Text;
use crate::term::{Signature, Sort};

pub(super) type Outcome<T> = Result<T, Diagnostic>;

pub(super) fn sort_named(signature: &Signature, name: &Text) -> Outcome<Sort> {
    signature.sort_of_metavariable(name.as_str()).ok_or_else(|| {
        let names = signature.sorts.iter().flat_map(|sort| &sort.names).map(String::as_str);
        name.error(format!("there is no sort called `{}`", name.as_str())).suggesting(name.as_str(), names)
    })
}

/// The slot that an attribute means by `name`.
pub(super) fn slot_named(names: &[String], name: &Text) -> Outcome<usize> {
    let mut slots = (0..names.len()).filter(|&slot| names[slot] == name.as_str());
    match (slots.next(), slots.next()) {
        (Some(slot), None) => Ok(slot),
        (Some(_), _) => {
            Err(name.error(format!("`{}` is used twice in this form: number them", name.as_str())))
        }
        _ => Err(name.error(format!("this form has no metavariable `{}`", name.as_str()))),
    }
}

pub(super) fn slots_named(names: &[String], list: &Text) -> Outcome<Vec<usize>> {
    list.split(&[",", " "]).iter().map(|name| slot_named(names, name)).collect()
}
