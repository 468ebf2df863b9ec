//! Making rules ready for search: each gets a plan, and is indexed by its subject.

use super::plan::{Form, Lookup, Parts, Pattern, Plan};
use super::rule::slots;
use super::{Candidate, Condition, Judgement, Premise, RuleId, System, Test, Usage, lookahead};
use crate::term::{Ctor, Kind, ListInfo, Order, Shape, Sort, Term, Terms};

impl Lookup {
    fn new(terms: &Terms, premise: &Premise) -> Option<Lookup> {
        let Premise::Condition(Condition { test: Test::Lookup { list, item }, .. }) = *premise else {
            return None;
        };
        let list = terms.as_meta(list)?;
        let key = terms.as_meta(terms.key(&terms.signature().list(list.sort)?, item))?;
        Some(Lookup(list.slot, key.slot, Pattern::new(terms, item)))
    }
}

impl Pattern {
    fn new(terms: &Terms, term: Term) -> Pattern {
        let (info, head, args) = (terms.info(term), terms.head(term), terms.args(term));
        let part = |&arg: &Term| Pattern::new(terms, arg);
        let form = match (terms.as_meta(term), info.kind) {
            (Some(meta), _) => Form::Meta { slot: meta.slot, sort: meta.sort },
            (_, Kind::Node) if args.is_empty() => Form::Constant,
            _ if !terms.has_meta(term) => Form::Other,
            (_, Kind::Node) => {
                let binders =
                    info.binders.iter().fold(0, |set, binder| set | slots(terms, &[args[binder.name]]));
                Form::Node { head, binders, args: args.iter().map(part).collect() }
            }
            (_, Kind::Entry) if !matches!(terms.kind(args[1]), Kind::Each | Kind::Splice) => {
                Form::Entry(head, [part(&args[0]), part(&args[1])].into())
            }
            _ => Form::Other,
        };
        Pattern { term, form }
    }
}

impl Parts {
    fn new(terms: &Terms, form: &Judgement, judgement: Term) -> Parts {
        let part = |&slot: &usize| (slot, Pattern::new(terms, terms.arg(judgement, slot)));
        Parts {
            inputs: form.inputs.iter().map(part).collect(),
            outputs: form.outputs.iter().map(part).collect(),
        }
    }
}

/// Whether sound parts may give a term with a flaw in a slot of `sort`. Recursion follows the pattern.
fn may_have_flaw(terms: &Terms, pattern: Term, sort: Sort) -> bool {
    let (signature, info) = (terms.signature(), terms.info(pattern));
    if let Some(meta) = terms.as_meta(pattern) {
        return sort != Sort::NONE && !signature.includes(sort, meta.sort);
    }
    let is_distinct = |list: ListInfo| list.order == Order::Distinct && info.kind == Kind::Entry;
    let sorts = info.slots.iter().copied().chain(std::iter::repeat(Sort::NONE));
    terms.has_meta(pattern)
        && (terms.list_info(pattern).is_some_and(is_distinct)
            || info.different.is_some()
            || info
                .substitutes
                .iter()
                .any(|&[_, name]| !matches!(signature.sort(info.slots[name]).shape, Shape::Name(_)))
            || terms.args(pattern).iter().zip(sorts).any(|(&arg, sort)| may_have_flaw(terms, arg, sort)))
}

/// Whether a term with this head may match `subject`, a rule's pattern.
fn may_match(terms: &Terms, subject: Term, head: Ctor) -> bool {
    let info = terms.signature().ctor(head);
    matches!(info.kind, Kind::Unknown | Kind::Substitution { .. })
        || match terms.as_meta(subject) {
            Some(meta) => info.may_be_of(meta.sort),
            None => {
                terms.head(subject) == head
                    || !matches!(terms.kind(subject), Kind::Node | Kind::Integer | Kind::Schematic)
                        && !terms.is_stuck_substitution(subject)
            }
        }
}

impl System {
    /// Whether, at a glance, some case of `rule` may conclude something about `subject`.
    pub fn may_be_about(&self, rule: RuleId, terms: &Terms, subject: Term) -> bool {
        self.cases(rule).iter().any(|&id| {
            let case = self.rule(id);
            let own = terms.arg(case.conclusion, self.judgements[case.judgement].subject);
            may_match(terms, own, terms.head(subject))
                && (terms.has_unknown(subject)
                    || Candidate::new(id, case).may_match(terms, terms.args(subject)))
        })
    }
}

/// Gives each rule that search may use its plan, and its places in its judgement's index.
pub(super) fn compile(system: &mut System) {
    let (terms, signature) = (&system.terms, system.terms.signature());
    for judgement in &mut system.judgements {
        judgement.index = vec![Vec::new(); signature.ctors.len()];
    }
    for (id, rule) in system.rules.iter_mut().enumerate().filter(|(_, rule)| rule.usage != Usage::ByHand) {
        let parts = |premise: &Premise| match *premise {
            Premise::Derive { judgement, pattern, .. } | Premise::Not { judgement, pattern } => {
                Parts::new(terms, &system.judgements[judgement], pattern)
            }
            Premise::Condition(_) => Parts::default(),
        };
        let outputs = &system.judgements[rule.judgement].outputs;
        let sorts = &terms.info(rule.conclusion).slots;
        let may_make_flaw =
            outputs.iter().any(|&slot| may_have_flaw(terms, terms.arg(rule.conclusion, slot), sorts[slot]));
        rule.metas.exclusions = lookahead::exclusions(terms, rule);
        rule.plan = Plan {
            is_watched: may_make_flaw || rule.opens_binders(),
            may_make_flaw,
            needs_certainty: system.judgements[rule.judgement].is_function()
                || rule.premises.iter().any(|premise| matches!(premise, Premise::Not { .. })),
            overlaps: false,
            conclusion: Parts::new(terms, &system.judgements[rule.judgement], rule.conclusion),
            premises: rule.premises.iter().map(parts).collect(),
            lookups: rule
                .premises
                .iter()
                .map(|premise| Lookup::new(terms, premise).filter(|_| rule.metas.facts.is_none()))
                .collect(),
        };
        let judgement = &mut system.judgements[rule.judgement];
        let subject = terms.arg(rule.conclusion, judgement.subject);
        for (head, candidates) in judgement.index.iter_mut().enumerate() {
            if may_match(terms, subject, Ctor(head as u16)) {
                candidates.push(Candidate::new(RuleId(id as u16), rule));
            }
        }
    }
}
