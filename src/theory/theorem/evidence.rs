//! What only a test can say: whether a lemma holds of random terms, and which program an open case lets go wrong.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lemma::{self, Lemma};
use super::setting::Setting;
use super::state::State;
use super::{Case, Claim};
use crate::proof::Forest;
use crate::search::{Found, Search};
use crate::system::{Assumed, Choices, Formula, Matcher, Metas, Relation};
use crate::term::{Fit, Kind, Shape, Term, Terms, Visit};
use crate::theory::generate::theorems::{Counterexample, Property, Samples};
use crate::theory::generate::{Sampling, small_budget};

/// So many instances are drawn of a lemma, of the open branches of a case, and of those of all cases together.
const INSTANCES: usize = 1_000;
const PROGRAMS: usize = 150;
const ALL_PROGRAMS: usize = 1_200;
/// The search for a case's program ends once it has found this many.
const ENOUGH: usize = 4;

pub(crate) struct LemmaTest {
    pub lemma: Lemma,
    /// The instances whose premises and conclusion were derived.
    pub passed: usize,
    /// The shortest instance whose premises were derived and whose conclusion was refuted, in a sentence.
    pub failure: Option<String>,
}

impl LemmaTest {
    /// How the test went, in a sentence.
    pub fn outcome(&self) -> String {
        match (&self.failure, self.passed) {
            (Some(failure), _) => format!("This lemma is false: {failure}."),
            (None, 0) => "It is assumed, and is not tested.".into(),
            (None, passed) => format!("It is assumed, and held of {passed} random instances."),
        }
    }
}

fn find(forest: &mut Forest, goal: Term) -> Option<Found> {
    let mark = forest.terms.mark();
    let found = Search::new(small_budget()).find(forest, goal).ok();
    forest.terms.undo(mark);
    found
}

/// The premises and the conclusion of `rule`, where its last premise is `typing` and its first has `subject`.
fn substitution(
    forest: &mut Forest,
    rule: &Assumed,
    typing: Term,
    (slot, subject): (usize, Term),
) -> Option<Vec<Term>> {
    let metas = Metas::of(rule.metas.clone());
    let (bindings, choices, later) = (&mut metas.unbound(), &mut Choices::default(), &mut Vec::new());
    let value = forest.terms.arg(rule.premises[0], slot);
    let mut matcher = Matcher::new(&mut forest.terms, &metas, bindings, choices, later);
    matcher.matches(rule.premises[1], typing).and_then(|()| matcher.matches(value, subject)).ok()?;
    Some([rule.premises[0], rule.premises[1], rule.conclusion].map(|it| matcher.build(it)).into())
}

pub(super) fn test_lemma(setting: &Setting, samples: &mut Samples, lemma: Lemma) -> LemmaTest {
    let mut test = LemmaTest { lemma, passed: 0, failure: None };
    let (form, Some(slot)) = (setting.form(setting.typing), setting.context_slot()) else { return test };
    let mut forest = samples.forest.clone();
    let typings =
        Vec::from_iter(samples.judgements.iter().copied().filter(|&it| forest.terms.head(it) == form.ctor));
    let open = Vec::from_iter(
        typings.iter().copied().filter(|&it| forest.terms.kind(forest.terms.arg(it, slot)) == Kind::Entry),
    );
    let mut rules = Vec::new();
    if let Some(variable) = setting.variable_rule() {
        rules.extend(
            variable
                .substitutions
                .iter()
                .filter_map(|&it| lemma::substitution(setting, &mut forest.terms, &variable, it)),
        );
    }
    let mut tried = FxHashSet::default();
    for _ in 0..INSTANCES {
        let Some(typing) = samples.random().pick(if lemma == Lemma::Weakening { &typings } else { &open })
        else {
            break;
        };
        let terms = &mut forest.terms;
        let (start, items) = terms.items(terms.arg(typing, slot));
        let instance = match lemma {
            Lemma::Substitution => {
                // A term is most likely to fit if it has had the type of the newest variable somewhere.
                let wanted = items.last().map_or(&[][..], |&item| terms.args(item));
                let fits =
                    |&other: &Term| form.outputs.iter().all(|&at| wanted.contains(&terms.arg(other, at)));
                let value = samples.random().pick(&Vec::from_iter(typings.iter().copied().filter(fits)));
                let (value, rule) =
                    (value.map(|it| terms.arg(it, form.subject)), samples.random().below(rules.len().max(1)));
                value
                    .zip(rules.get(rule))
                    .and_then(|(value, rule)| substitution(&mut forest, rule, typing, (form.subject, value)))
            }
            Lemma::Weakening => samples.random().pick(&open).and_then(|other| {
                let (list, mut args) = (terms.list_info(start)?, terms.args(typing).to_vec());
                let mut own = terms.visible(&list, items);
                let keys = Vec::from_iter(own.iter().map(|&item| terms.key(&list, item)));
                own.extend(
                    terms
                        .items(terms.arg(other, slot))
                        .1
                        .into_iter()
                        .filter(|&it| !keys.contains(&terms.key(&list, it))),
                );
                samples.random().shuffle(&mut own);
                args[slot] = terms.extend(&list, start, own);
                Some(vec![typing, terms.node(form.ctor, &args)])
            }),
        };
        let Some((conclusion, premises)) =
            instance.as_ref().filter(|&it| tried.insert(it.clone())).and_then(|it| it.split_last())
        else {
            continue;
        };
        if !premises.iter().all(|&it| matches!(find(&mut forest, it), Some(Found::Derived(_)))) {
            continue;
        }
        match find(&mut forest, *conclusion) {
            Some(Found::Derived(_)) => test.passed += 1,
            Some(Found::Refuted) => {
                let text = |term: &Term| format!("`{}`", forest.printer().text(*term));
                let failure = format!(
                    "{} can be derived, but not {}",
                    Vec::from_iter(premises.iter().map(text)).join(" and "),
                    text(conclusion)
                );
                test.failure = test.failure.into_iter().chain([failure]).min_by_key(String::len);
            }
            _ => {}
        }
    }
    test
}

fn integers_in(formula: &Formula, all: &mut Vec<i64>) {
    match formula {
        Formula::Constant(crate::system::Value::Small(value)) => all.push(*value),
        Formula::Not(inner) => integers_in(inner, all),
        Formula::Apply(_, operands) => operands.iter().for_each(|it| integers_in(it, all)),
        _ => {}
    }
}

/// The term of `state`, with something real for each constant.
fn instance(setting: &Setting, samples: &mut Samples, forest: &mut Forest, state: &State) -> Option<Term> {
    let (terms, typing) = (&mut forest.terms, setting.form(setting.typing));
    // A rule that is wrong for one rare number names that number.
    let mut integers =
        Vec::from_iter(terms.subterms(&state.terms(), |_| true).iter().filter_map(|it| it.small()));
    for (fact, _) in &state.facts {
        if let Relation::Holds(formula, _) | Relation::Defines(formula) = &fact.relation {
            integers_in(formula, &mut integers);
        }
    }
    integers.extend([0, 1]);
    let mut values = FxHashMap::default();
    for (index, constant) in terms.schematics_in(&state.terms()).into_iter().enumerate() {
        let about = terms.as_schematic(constant)?.clone();
        values.insert(
            constant,
            match terms.signature().sort(about.sort).shape {
                Shape::Integer => {
                    let near = samples
                        .random()
                        .pick(&integers)?
                        .saturating_add(samples.random().pick(&[0, 0, 1, -1])?);
                    terms.small_integer(near)
                }
                Shape::Name(ctor) => {
                    let wanted = terms.lettered(ctor, &about.name.replace('\'', &index.to_string()));
                    terms.name(ctor, &wanted)
                }
                _ => terms.unknown(about.sort, None),
            },
        );
    }
    let mut real = |root: Term| {
        terms.rewrite(root, |terms, part| match values.get(&part) {
            Some(&value) => Visit::Replace(value),
            None if terms.has_schematic(part) => Visit::Descend(part, 0),
            None => Visit::Replace(part),
        })
    };
    let (first, known) =
        (real(state.tracked[0]), Vec::from_iter(state.known.iter().map(|it| real(it.judgement))));
    let subject_of = |terms: &Terms, judgement: Term| {
        Some(terms.arg(
            judgement,
            forest.system.judgements[forest.system.judgement_of(terms.head(judgement))?].subject,
        ))
    };
    for judgement in known {
        let subject = terms.follow(subject_of(terms, judgement)?);
        if terms.kind(subject) != Kind::Unknown {
            continue;
        }
        let is_typing = terms.head(judgement) == typing.ctor && setting.typing != setting.step;
        let declared = setting
            .context_slot()
            .filter(|_| is_typing)
            .map(|slot| terms.items(terms.arg(judgement, slot)).1);
        let variable =
            samples.random().pick(&declared.unwrap_or_default()).filter(|_| samples.random().chance(60));
        if let Some(&name) = variable.and_then(|item| terms.args(item).first()) {
            terms.unify(subject, name);
            continue;
        }
        let (count, most) = (samples.programs.len(), samples.programs.len().max(1));
        let reach = 1 + samples.random().below(most);
        let start = samples.random().below(reach);
        for &(program, typed) in samples.programs.iter().cycle().skip(start).take(count) {
            let (mark, program) = (terms.mark(), terms.import(&samples.forest.terms, program));
            let typed = typed
                .filter(|&it| is_typing && samples.forest.terms.head(it) == typing.ctor)
                .map(|it| terms.import(&samples.forest.terms, it));
            let outputs =
                typed.iter().flat_map(|&typed| typing.outputs.iter().map(move |&slot| (typed, slot)));
            let pairs = Vec::from_iter(
                outputs.map(|(typed, slot)| (terms.arg(judgement, slot), terms.arg(typed, slot))),
            );
            if pairs.into_iter().chain([(subject, program)]).all(|(a, b)| terms.unify(a, b) == Fit::Yes) {
                break;
            }
            terms.undo(mark);
        }
    }
    let subject = subject_of(terms, first)?;
    samples.fill(terms, subject)
}

/// The shortest program that was found to go wrong in an open branch of `case`, one of so many that are `open`.
pub(super) fn counterexample(
    setting: &Setting,
    samples: &mut Samples,
    claim: Claim,
    case: &Case,
    open: usize,
) -> Option<Counterexample> {
    let property = match claim {
        Claim::Progress => Property::Progress,
        Claim::Preservation => Property::Preservation,
        Claim::Determinism => Property::Determinism,
    };
    let (mut forest, mut tried) = (case.forest.clone(), FxHashSet::default());
    let attempt = |state: &State| {
        let program =
            instance(setting, samples, &mut forest, state).filter(|&program| tried.insert(program))?;
        // One that goes wrong after some steps does so in another case.
        let found = samples.counterexample(property, &forest, program)?;
        (claim == Claim::Preservation || found.later.as_ref().is_none_or(|it| it.text == found.program.text))
            .then_some(found)
    };
    let states = case.open.iter().filter(|state| !state.tracked.is_empty()).cycle();
    states
        .take(PROGRAMS.min(ALL_PROGRAMS.div_ceil(open)))
        .filter_map(attempt)
        .take(ENOUGH)
        .min_by_key(|found| found.program.text.len())
}
