//! Telling the author of a family that a quiz could not use it.

use std::sync::Arc;

use super::requirements::{Judge, Unmet};
use super::{instance, is_usable};
use crate::search::{Random, Run};
use crate::syntax::Diagnostic;
use crate::system::{Demand, Family, Requirement, System, ViewName};
use crate::theory::generate::{Program, small_budget, view_named};

/// How many instances of a `program` line are read, and how many are tried for one that can be set.
const READ: usize = 20;
const TRIED: usize = 100;

/// What is wrong with the families of the last file of `system`.
pub(crate) fn family_warnings(system: &Arc<System>) -> Vec<Diagnostic> {
    let (mut judge, mut warnings) = (Judge::new(system.clone()), Vec::new());
    for family in system.own_families() {
        let unknown: Vec<_> =
            family.requirements.iter().filter_map(|it| unknown_name(&mut judge, it)).collect();
        if unknown.is_empty() {
            warnings
                .extend((0..family.programs.len()).filter_map(|index| unusable(&mut judge, &family, index)));
        }
        warnings.extend(unknown);
    }
    warnings
}

fn at(place: &Diagnostic, message: String) -> Diagnostic {
    Diagnostic { message, ..place.clone() }
}

/// A rule or a variant that the system does not have.
fn unknown_name(judge: &mut Judge, Requirement { demand, place }: &Requirement) -> Option<Diagnostic> {
    match demand {
        Demand::Uses { rule, views, .. } if judge.rules_called(rule, views).is_empty() => {
            let warning =
                at(place, format!("search uses no rule called `{rule}` here, so this family is never set"));
            Some(warning.suggesting(rule, judge.system.rules.iter().map(|rule| &*rule.name)))
        }
        Demand::Differs { variant } => {
            let reason = judge.variant(variant, place).err()?;
            Some(at(place, format!("this family is never set: {reason}")))
        }
        _ => None,
    }
}

/// Why the `program` line `index` has an instance that cannot be read, or none that can be set.
fn unusable(judge: &mut Judge, family: &Family, index: usize) -> Option<Diagnostic> {
    let (system, place, mut random) = (judge.system.clone(), &family.programs[index].1, Random(0));
    let is_asked = |&view: &ViewName| view_named(&system, view).is_some() && family.lesson(view).is_some();
    let views: Vec<ViewName> = ViewName::STANDARD.into_iter().filter(is_asked).collect();
    let Some(first) = views.first().copied() else {
        return Some(at(
            place,
            "this is never set: the system has no view that a lesson of the family is for".into(),
        ));
    };
    let programs: Vec<Program> =
        (0..TRIED).filter_map(|_| instance::draw(family, index, first, &mut random)).collect();
    let example = |program: &Program| match &program.store {
        Some(store) => format!("one instance is `{}`, with the store `{store}`", program.text),
        None => format!("one instance is `{}`", program.text),
    };
    for program in programs.iter().take(READ) {
        let read =
            |&view: &ViewName| Run::prepare(system.clone(), view, &program.problem(), small_budget()).err();
        if let Some(errors) = views.iter().map(read).collect::<Option<Vec<_>>>() {
            let reason =
                errors[0].downcast_ref::<Diagnostic>().map_or(errors[0].to_string(), |it| it.message.clone());
            return Some(
                at(place, format!("an instance of this cannot be read: {reason}"))
                    .with_help(example(program)),
            );
        }
    }
    // The instance that came furthest says most about what is in the way.
    let mut furthest: Option<(usize, String, &Program)> = None;
    for program in &programs {
        let runs =
            |&view: &ViewName| program.run(&system, view).is_some_and(|run| is_usable(family, view, &run));
        let (progress, reason) = match judge.check(family, program) {
            Ok(()) if views.iter().any(runs) => return None,
            Ok(()) => (usize::MAX, "runs to its end within the budget of a quiz".into()),
            Err(Unmet::IllTyped) => (0, "has a type; if that is meant, add `ends ill-typed`".into()),
            Err(Unmet::Requirement(Requirement { place, .. })) => {
                (place.span.start, format!("meets `{}`", &place.source.text[place.span.clone()]))
            }
        };
        if furthest.as_ref().is_none_or(|(most, ..)| progress > *most) {
            furthest = Some((progress, reason, program));
        }
    }
    Some(match furthest {
        Some((_, reason, program)) => {
            at(place, format!("of {} instances of this, none {reason}", programs.len()))
                .with_help(example(program))
        }
        None => {
            at(place, "every instance of this is too long: a part may hold itself with no way out".into())
        }
    })
}
