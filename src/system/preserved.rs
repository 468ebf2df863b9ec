//! The lines `preserves` and `grows` of a view, which say how the typings before and after a step are related.

use super::file::Text;
use super::view::{Part, Preserved};
use super::{Premise, System, View};
use crate::syntax::Diagnostic;
use crate::term::Term;

fn slot_named(system: &System, view: &View, name: &str) -> Option<usize> {
    let is_named = |&arg: &Term| system.terms.as_meta(arg).is_some_and(|meta| *meta.name == *name);
    system.terms.args(view.goal).iter().position(is_named)
}

/// The slot of the store typing that `text` names.
pub(super) fn growing(system: &System, view: &View, text: &Text) -> Result<usize, Diagnostic> {
    let (form, signature) = (&system.judgements[view.judgement], system.terms.signature());
    let is_map = |&slot: &usize| {
        form.inputs.contains(&slot)
            && signature.list(signature.ctor(form.ctor).slots[slot]).is_some_and(|list| list.keyed)
    };
    slot_named(system, view, text.as_str()).filter(is_map).ok_or_else(|| {
        text.error("`grows` names an input of the goal that is a list with keys, such as a store typing")
    })
}

pub(super) fn line(
    system: &System,
    view: &View,
    premise: Premise,
    text: &Text,
) -> Result<Preserved, Diagnostic> {
    let terms = &system.terms;
    let (patterns, results): (Vec<Term>, Vec<Term>) = match premise {
        Premise::Condition(ref condition) => (condition.phrase.terms().collect(), Vec::new()),
        Premise::Derive { judgement, pattern, .. } | Premise::Not { judgement, pattern } => {
            let outputs = system.judgements[judgement].outputs.iter().map(|&slot| terms.arg(pattern, slot));
            (vec![pattern], terms.metas_in(&outputs.collect::<Vec<_>>()))
        }
    };
    let mut parts = Vec::new();
    for meta in terms.metas_in(&patterns) {
        let Some(info) = terms.as_meta(meta) else { continue };
        let before = slot_named(system, view, &info.name);
        let stem = info.name.strip_suffix('\'').filter(|_| before.is_none());
        let slot = before.or_else(|| slot_named(system, view, stem?));
        if slot.is_some() || terms.signature().list(info.sort).is_some() && !results.contains(&meta) {
            parts.push(Part { meta, slot, is_after: stem.is_some() });
        } else if !results.contains(&meta) {
            let error = text.error(format!("nothing gives `{}` to this line", info.name));
            return Err(error.with_help(
                "it may speak of the goal's parts and of the store, with a prime after the step",
            ));
        }
    }
    if !parts.iter().any(|part| part.is_after) {
        let error = text.error("this says nothing of what a step leads to");
        return Err(error.with_help("put a prime on what is meant after the step, as in `T' <: T`"));
    }
    Ok(Preserved { premise, parts })
}
