//! Whether search can run a rule: each premise's inputs must be known by the time it is reached.

use super::file::{RuleText, Text};
use super::rule::slots;
use super::{Condition, Premise, Rule, System, Test, Usage};
use crate::syntax::Diagnostic;
use crate::term::Term;

/// The metavariables that `premise` needs, and those that it makes known.
pub(super) fn needs_and_gives(system: &System, premise: &Premise, known: u64) -> (u64, u64) {
    let terms = &system.terms;
    let of = |patterns: &[Term]| slots(terms, patterns);
    let inputs = |judgement: usize, pattern: Term| {
        system.judgements[judgement].inputs.iter().fold(0, |set, &slot| set | of(&[terms.arg(pattern, slot)]))
    };
    match premise {
        Premise::Derive { judgement, pattern, .. } => (inputs(*judgement, *pattern), of(&[*pattern])),
        Premise::Not { judgement, pattern } => (inputs(*judgement, *pattern), 0),
        Premise::Condition(condition) => match condition.test {
            Test::Lookup { list, item } => (of(&[list]), of(&[item])),
            Test::HasKey { list: a, key: b, .. } | Test::Free { name: a, term: b, .. } => (of(&[a, b]), 0),
            Test::Update { result, list, item } => (of(&[list, item]), of(&[result])),
            Test::Equal(left, right) if of(&[left]) & !known == 0 => (0, of(&[right])),
            Test::Equal(left, right) => (of(&[right]), of(&[left])),
            Test::Unequal(left, _) => (of(&[left]), 0),
            Test::Compute { result, ref formula, .. } => (formula.slots(), of(result.as_slice())),
            Test::Fresh { name, besides, .. } => (of(besides.as_slice()), of(&[name])),
            Test::Nth { list, index, item } => (of(&[list, index]), of(&[item])),
            Test::Combine { result, lists, .. } => (of(&lists), of(&[result])),
            Test::Plug { whole, context, filler, .. } if of(&[whole]) & !known == 0 => {
                (0, of(&[context, filler]))
            }
            Test::Plug { whole, context, filler, .. } => (of(&[context, filler]), of(&[whole])),
            Test::Generalise([scheme, context, body], _) => (of(&[context, body]), of(&[scheme])),
            Test::Instance { scheme, instance, .. } => (of(&[scheme]), of(&[instance])),
            Test::Each(ref test, _) => needs_and_gives(
                system,
                &Premise::Condition(Condition { test: (**test).clone(), phrase: Default::default() }),
                known,
            ),
            Test::Valid(assertion, _) => (of(&[assertion]), 0),
            Test::Proviso(_) => (0, 0),
        },
    }
}

/// The types that `premise` puts in a context, if their sort has `@ inferred`. Search leaves those to unification.
fn inferred_entries(system: &System, premise: &Premise) -> u64 {
    let Premise::Derive { pattern, .. } = *premise else { return 0 };
    let (terms, signature) = (&system.terms, system.terms.signature());
    let lists =
        Vec::from_iter(terms.args(pattern).iter().copied().filter(|&part| terms.list_info(part).is_some()));
    let is_inferred = |&meta: &Term| {
        terms
            .as_meta(meta)
            .is_some_and(|meta| system.inferred.iter().any(|&ctor| signature.ctor(ctor).sort == meta.sort))
    };
    slots(terms, &Vec::from_iter(terms.metas_in(&lists).into_iter().filter(is_inferred)))
}

/// Refuses an output that nothing determines, and keeps from search a rule that it cannot run.
pub(super) fn check(
    system: &System,
    rule: &mut Rule,
    text: &RuleText,
    written: &[Text],
    free: u64,
) -> Result<(), Diagnostic> {
    let terms = &system.terms;
    let judgement = &system.judgements[rule.judgement];
    let parts =
        |places: &[usize]| places.iter().map(|&slot| terms.arg(rule.conclusion, slot)).collect::<Vec<_>>();
    let first =
        |set: u64| terms.as_meta(rule.metas.all[set.trailing_zeros() as usize]).map_or("", |meta| &meta.name);
    let mut known = free | slots(terms, &parts(&judgement.inputs));
    let mut note = None;
    for (premise, written) in rule.premises.iter().zip(written) {
        let (needs, gives) = needs_and_gives(system, premise, known);
        if let Premise::Derive { pattern, repeated: true, .. } = premise
            && slots(terms, &[*pattern]) & rule.metas.sequences == 0
        {
            return Err(written.error(
                "nothing in this premise is under `...` elsewhere, so it has nothing to repeat over",
            ));
        }
        known |= if text.bar.format > 1 { inferred_entries(system, premise) } else { 0 };
        if needs & !known != 0 && note.is_none() {
            let (name, meta) = (&rule.name, first(needs & !known));
            note = Some(
                written.error(format!("search cannot use {name}: it would have to guess `{meta}` here")),
            );
        }
        known |= needs | gives;
    }
    let open = slots(terms, &parts(&judgement.outputs)) & !known;
    if open != 0 && rule.usage != Usage::ByHand {
        let meta = first(open);
        let error = text.conclusion.error(format!("nothing determines the output `{meta}`"));
        return Err(
            error.with_help(format!("if it may be anything, write `@ any {meta}` after the rule's name"))
        );
    }
    match (note, rule.usage) {
        (Some(note), Usage::Search) => return Err(note),
        (Some(note), Usage::Everywhere) => {
            rule.usage = Usage::ByHand;
            rule.note = Some(
                note.with_help("it can still be used by hand; write `@ by hand` after its name to say so"),
            );
        }
        _ => {}
    }
    Ok(())
}
