//! Rules made ready for search: indexed by their subject, with their patterns taken apart ahead of time.
//!
//! A [`Pattern`] only shortens the common case, a term without unknowns. All else goes to
//! [`Matcher::matches`] and [`Matcher::build`], which say what a pattern means and which the checker uses.

use super::lookahead;
use super::schema::slots;
use super::{Condition, Judgement, Matcher, Mismatch, Premise, Rule, RuleId, System, Test, Truth, Usage};
use crate::term::{Ctor, Kind, ListInfo, Order, Shape, Signature, Sort, Term, Terms};

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    term: Term,
    form: Form,
}

#[derive(Clone, Debug)]
#[repr(u8)]
enum Form {
    Meta {
        slot: usize,
        sort: Sort,
    },
    /// A construct with no arguments.
    Constant,
    /// A construct. The metavariables in the set `binders` name its binders.
    Node {
        head: Ctor,
        binders: u64,
        args: Box<[Pattern]>,
    },
    /// A list and one more item. It is built ahead, but matched in the general way.
    Entry(Ctor, Box<[Pattern; 2]>),
    Other,
}

/// The patterns of a judgement in a rule, each with its slot in the judgement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    pub inputs: Box<[(usize, Pattern)]>,
    pub outputs: Box<[(usize, Pattern)]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub conclusion: Parts,
    /// One for each premise. That of a side condition is empty.
    pub premises: Box<[Parts]>,
    /// One for each premise: what it looks up, if it does.
    lookups: Box<[Option<Lookup>]>,
    /// It opens a binder, or makes a term that may have a flaw, so each of its steps is to be watched.
    pub is_watched: bool,
    pub may_make_flaw: bool,
    /// It is a case of a function or has a negation, so a premise's failure must be a refutation.
    pub needs_certainty: bool,
    /// A later rule may be about the same subject.
    pub overlaps: bool,
}

/// `G(x) = T`: the slots of the list and of the key, and the item.
#[derive(Clone, Debug)]
struct Lookup(usize, usize, Pattern);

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

/// A rule to try, with its [`Rule::guard`] at hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub rule: RuleId,
    /// It has only side conditions, none about freshness, and its bindings are few.
    pub is_axiom: bool,
    guard: Option<(u8, Ctor)>,
}

impl Candidate {
    pub fn new(id: RuleId, rule: &Rule) -> Self {
        let is_plain = |premise: &Premise| matches!(premise, Premise::Condition(_)) && !premise.is_fresh();
        let is_axiom = rule.premises.iter().all(is_plain)
            && !rule.plan.is_watched
            && rule.metas.all.len() <= Signature::MAX_SLOTS;
        Candidate { rule: id, is_axiom, guard: rule.guard.map(|(index, head)| (index as u8, head)) }
    }

    /// A quick test of the arguments of a subject without unknowns: it tells the rule for `+` from that for `*`.
    #[inline]
    pub fn may_match(self, terms: &Terms, args: &[Term]) -> bool {
        self.guard.is_none_or(|(index, head)| {
            args.get(usize::from(index)).is_none_or(|&arg| terms.head(arg) == head)
        })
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

impl Matcher<'_> {
    /// Matches each of `parts` against its slot of `args`.
    #[inline(always)]
    pub fn fast_match_all(&mut self, parts: &[(usize, Pattern)], args: &[Term]) -> Result<(), Mismatch> {
        for (slot, pattern) in parts {
            self.fast_match(pattern, args[*slot])?;
        }
        Ok(())
    }

    /// Builds each of `parts` in its slot of `args`.
    #[inline(always)]
    pub fn fast_build_all(&mut self, parts: &[(usize, Pattern)], args: &mut [Term]) {
        for (slot, pattern) in parts {
            args[*slot] = self.fast_build(pattern);
        }
    }

    /// A shortcut to [`Matcher::decide`], for `test`, the premise `index` of the rule that has `plan`.
    #[inline]
    pub fn fast_decide(&mut self, plan: &Plan, index: usize, test: &Test, inputs: &[Term]) -> Truth {
        if let Some(Lookup(list, key, item)) = &plan.lookups[index]
            && let [list, key] = [self.bindings[*list], self.bindings[*key]]
            && [list, key].iter().all(|&term| term != Term::UNBOUND && self.terms.is_ground(term))
            && let Some(Some(found)) = self.terms.item_with(list, key)
        {
            return self.fast_match(item, found).into();
        }
        self.decide(test, inputs)
    }

    /// A shortcut to [`Matcher::matches`].
    #[inline(always)]
    pub fn fast_match(&mut self, pattern: &Pattern, term: Term) -> Result<(), Mismatch> {
        if !self.terms.is_written(term) {
            return self.matches(pattern.term, term);
        }
        let fits = match pattern.form {
            Form::Meta { slot, sort } if self.bindings[slot] == Term::UNBOUND => {
                let fits = self.terms.is_of(term, sort);
                self.bindings[slot] = if fits { term } else { Term::UNBOUND };
                fits
            }
            Form::Meta { slot, .. } if self.bindings[slot] == term => true,
            Form::Constant => pattern.term == term,
            Form::Node { head, binders, ref args } if self.terms.head(term) == head => {
                return self.fast_match_arguments(pattern.term, binders, args, term);
            }
            Form::Node { .. } => false,
            _ => return self.matches(pattern.term, term),
        };
        if fits { Ok(()) } else { Err(Mismatch { pattern: pattern.term, found: term, earlier: None }) }
    }

    fn fast_match_arguments(
        &mut self,
        whole: Term,
        mut binders: u64,
        args: &[Pattern],
        term: Term,
    ) -> Result<(), Mismatch> {
        while binders != 0 {
            // The binder may have to be renamed.
            if self.bindings[binders.trailing_zeros() as usize] != Term::UNBOUND || !self.names.is_empty() {
                return self.matches(whole, term);
            }
            binders &= binders - 1;
        }
        for (index, arg) in args.iter().enumerate() {
            self.fast_match(arg, self.terms.arg(term, index))?;
        }
        Ok(())
    }

    /// A shortcut to [`Matcher::build`].
    #[inline(always)]
    fn fast_build(&mut self, pattern: &Pattern) -> Term {
        if let Form::Meta { slot, .. } = pattern.form
            && let bound = self.bindings[slot]
            && bound != Term::UNBOUND
            && !self.terms.has_unknown(bound)
        {
            return bound;
        }
        self.fast_build_structure(pattern)
    }

    fn fast_build_structure(&mut self, pattern: &Pattern) -> Term {
        let (head, patterns) = match &pattern.form {
            Form::Node { head, args, .. } => (*head, &args[..]),
            Form::Entry(head, args) => (*head, &args[..]),
            Form::Meta { .. } | Form::Constant | Form::Other => return self.build(pattern.term),
        };
        let args = &mut [Term::ABSENT; Signature::MAX_SLOTS][..patterns.len()];
        for (arg, pattern) in args.iter_mut().zip(patterns) {
            *arg = self.fast_build(pattern);
        }
        self.terms.make(head, args)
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
