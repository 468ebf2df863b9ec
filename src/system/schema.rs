//! Inference rules: reading them, and replacing those of earlier files.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::convention::{self, Opening};
use super::file::{Line, RuleText, Text};
use super::lift::{self, Origin};
use super::plan::{self, Plan};
use super::premise::PatternReader;
use super::{Condition, Facts, System, coverage, modes};
use crate::syntax::{Diagnostic, Fragment, Phrase, Source, Span};
use crate::term::{Ctor, Kind, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, PartialOrd, Ord)]
pub(crate) struct RuleId(pub u16);

const MAX_RULES: usize = 10_000;
const ATTRIBUTES: [&str; 10] = [
    "also",
    "called",
    "any",
    "by hand",
    "admissible",
    "search",
    "transparent",
    "extra",
    "before",
    "explains",
];

/// The metavariables of a rule. Sets of them have one bit for each slot.
#[derive(Clone, Debug, Default)]
pub(crate) struct Metas {
    pub all: Vec<Term>,
    /// Those that stand for sequences, being under `...`.
    pub sequences: u64,
    /// Those that an annotation which was left out leaves open, rather than binds to its absence.
    pub inferred: u64,
    /// Those that stand only once in the rule.
    pub(super) unused: u64,
    /// Its judgement has one answer, so the likeliest way to split a list may come first.
    pub(super) wants_one_answer: bool,
    /// What its side conditions forbid them to be.
    pub(super) exclusions: Vec<super::lookahead::Exclusion>,
    /// The binders that the rule takes apart.
    pub(super) openings: Vec<Opening>,
    /// In a system with assumptions, the side conditions that are among them.
    pub(super) facts: Option<Arc<Facts>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Premise {
    Derive {
        judgement: usize,
        pattern: Term,
        /// It is followed by `...`, and stands for one premise for each item.
        repeated: bool,
        /// The path from the conclusion's subject to this premise's subject, if that is a part of it.
        subterm: Option<Vec<usize>>,
        /// Whether search should remember its answer, as it may well be asked for again.
        tabled: bool,
    },
    /// `not J`: the judgement has no derivation.
    Not {
        judgement: usize,
        pattern: Term,
    },
    Condition(Condition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Everywhere,
    /// Search does not use it.
    ByHand,
    /// Only search uses it. It is shown and checked as the rule of the same name.
    Search,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: Arc<str>,
    pub aliases: Vec<Arc<str>>,
    pub judgement: usize,
    pub premises: Vec<Premise>,
    /// One for each premise.
    pub origins: Vec<Origin>,
    /// It is one equation of a function, and is printed without a bar.
    pub is_equation: bool,
    pub conclusion: Term,
    pub metas: Metas,
    pub usage: Usage,
    /// Its author says that whatever it gives, other rules give too.
    pub is_admissible: bool,
    /// It is no rule of the system, but an assumption, a hypothesis or a lemma.
    pub is_assumed: bool,
    /// Why search cannot run it, if its author did not say `@ by hand`.
    pub note: Option<Diagnostic>,
    /// What it means that this rule applies, or fails, over its metavariables.
    pub explains: Option<Phrase>,
    /// The rule that a derivation shows for this one: itself, unless it is for search only.
    pub shown: RuleId,
    pub(super) cases: Vec<RuleId>,
    /// The other rules that answer to its name too.
    pub namesakes: Vec<RuleId>,
    /// It makes no node: its derivation is that of its last premise.
    pub transparent: bool,
    /// An argument of the subject and the head that it must have, which search tests first.
    pub guard: Option<(usize, Ctor)>,
    pub plan: Plan,
    pub source: Source,
    pub span: Span,
}

impl Rule {
    /// The side conditions that a derivation shows, over the rule's metavariables, each with its premise.
    pub fn conditions(&self, system: &System) -> Vec<(&Premise, Phrase)> {
        let phrase = |premise: &Premise, origin: &Origin| match origin {
            Origin::Quiet(phrase) => phrase.clone(),
            _ => premise.phrase(system),
        };
        self.premises
            .iter()
            .zip(&self.origins)
            .filter_map(|(premise, origin)| Some((premise, phrase(premise, origin)?)))
            .collect()
    }
}

impl Premise {
    /// Whether it is a premise in the tree, rather than a side condition.
    pub fn is_node(&self, system: &System) -> bool {
        matches!(*self, Premise::Derive { judgement, .. } if !system.judgements[judgement].side)
    }

    /// The judgement that it derives.
    pub fn judgement(&self) -> Option<usize> {
        if let Premise::Derive { judgement, .. } = *self { Some(judgement) } else { None }
    }

    pub fn is_repeated(&self) -> bool {
        matches!(
            self,
            Premise::Derive { repeated: true, .. }
                | Premise::Condition(Condition { test: super::Test::Each(..), .. })
        )
    }

    pub fn is_fresh(&self) -> bool {
        matches!(self, Premise::Condition(condition) if condition.is_fresh())
    }

    /// How it is written, if it is a side condition.
    pub fn phrase(&self, system: &System) -> Option<Phrase> {
        match self {
            Premise::Condition(condition) => Some(condition.phrase.clone()),
            Premise::Not { pattern, .. } => {
                Some(Phrase(vec![Fragment::Math("not ".into()), Fragment::Term(*pattern)]))
            }
            Premise::Derive { pattern, .. } => {
                (!self.is_node(system)).then(|| Phrase::default().term(*pattern))
            }
        }
    }
}

impl Metas {
    pub(super) fn new(
        terms: &Terms,
        all: Vec<Term>,
        patterns: &[Term],
        premises: &[Premise],
        at: &Line,
    ) -> Result<Metas, Diagnostic> {
        if all.len() > 64 {
            return Err(at.text.error("a rule has at most 64 metavariables"));
        }
        let (mut once, mut repeated) = (patterns.to_vec(), Vec::new());
        for premise in premises {
            match premise {
                Premise::Derive { pattern, repeated: true, .. } => repeated.push(*pattern),
                Premise::Derive { pattern, .. } | Premise::Not { pattern, .. } => once.push(*pattern),
                Premise::Condition(Condition {
                    test: super::Test::Equal(a, b) | super::Test::Unequal(a, b),
                    ..
                }) => once.extend([a, b]),
                Premise::Condition(Condition { test: super::Test::Each(_, patterns), .. }) => {
                    repeated.push(*patterns)
                }
                Premise::Condition(condition) => once.extend(condition.phrase.terms()),
            }
        }
        let parts = terms.subterms(&[&once[..], &repeated].concat(), |term| terms.has_meta(term));
        let under_dots: Vec<Term> =
            parts.iter().copied().filter(|&part| terms.kind(part) == Kind::Each).collect();
        // From format 2 on, what the conclusion has outside its dots is the same for each item.
        let constant = if at.format > 1 { slots_outside_dots(terms, &patterns[..1]) } else { 0 };
        let sequences =
            slots(terms, &under_dots) & !constant | slots(terms, &repeated) & !slots(terms, &once);
        let required = |&part: &Term| {
            let args = terms.args(part).iter().enumerate();
            args.filter(move |(index, _)| terms.info(part).optional >> index & 1 == 0).map(|(_, &arg)| arg)
        };
        let used: Vec<Term> =
            parts.iter().flat_map(required).chain(once).filter(|&t| terms.kind(t) == Kind::Meta).collect();
        Ok(Metas { all, sequences, inferred: slots(terms, &used), ..Metas::default() })
    }

    /// For a rule with no `...` and no binder.
    pub fn of(all: Vec<Term>) -> Metas {
        Metas { all, ..Metas::default() }
    }

    pub fn unbound(&self) -> Vec<Term> {
        vec![Term::UNBOUND; self.all.len()]
    }
}

/// The set of the metavariables in `patterns`.
pub(super) fn slots(terms: &Terms, patterns: &[Term]) -> u64 {
    let of = |&pattern: &Term| match terms.as_meta(pattern) {
        Some(meta) => 1 << meta.slot,
        None if terms.has_meta(pattern) => slots(terms, terms.args(pattern)),
        None => 0,
    };
    patterns.iter().map(of).fold(0, |all, set| all | set)
}

pub(super) fn slots_outside_dots(terms: &Terms, patterns: &[Term]) -> u64 {
    let parts = terms.subterms(patterns, |term| terms.has_meta(term) && terms.kind(term) != Kind::Each);
    parts.iter().filter_map(|&part| terms.as_meta(part)).fold(0, |all, meta| all | 1 << meta.slot)
}

pub(super) fn compile(system: &mut System, texts: &[RuleText]) -> Result<(), Diagnostic> {
    if let Some(text) = texts.get(MAX_RULES) {
        return Err(text.bar.text.error("a system has at most 10,000 rules"));
    }
    let (mut rules, mut names) = (Vec::<(Rule, usize)>::with_capacity(texts.len()), FxHashSet::default());
    for (index, text) in texts.iter().enumerate() {
        let is_replaced =
            texts[index..].iter().any(|later| later.name == text.name && later.layer > text.layer);
        // A later file may have dropped the constructs that the rule it replaces was written with.
        let may_fail = is_replaced || !text.dropped_in.is_empty();
        let rule = match read(system, text, may_fail) {
            Ok(rule) => rule,
            Err(_) if may_fail => continue,
            Err(error) => return Err(error),
        };
        if text.dropped_in.iter().any(|name| name.as_str() == system.judgements[rule.judgement].name) {
            continue;
        }
        let is_same = |other: &Rule| {
            other.name == rule.name
                && other.judgement == rule.judgement
                && (other.usage == Usage::Search) == (rule.usage == Usage::Search)
        };
        let replaces =
            |(other, layer): &(Rule, usize)| is_same(other) && *layer < text.layer && !text.bar.has("extra");
        let mut place = None;
        if !names.insert(text.name.as_str()) {
            place = rules.iter().position(replaces);
            rules.retain(|other| !replaces(other));
            place = place.or_else(|| rules.iter().rposition(|(other, _)| is_same(other)).map(|at| at + 1));
        }
        if let Some(name) = text.bar.get("before") {
            let at = rules
                .iter()
                .position(|(other, _)| *other.name == *name.as_str() && other.judgement == rule.judgement);
            place = Some(at.ok_or_else(|| name.error("no earlier rule of this judgement is called this"))?);
        }
        rules.insert(place.unwrap_or(rules.len()), (rule, text.layer));
    }
    system.rules = rules.into_iter().map(|(rule, _)| rule).collect();
    rename(&mut system.rules, texts);
    link(system)?;
    convention::compile(system);
    plan::compile(system);
    coverage::compile(system);
    system.unhonoured.extend(system.idle_rules());
    Ok(())
}

/// Gives rules the names of their `@ called`, now that later files have had their say under the other names.
/// A name that some rule keeps is not given to another.
fn rename(rules: &mut [Rule], texts: &[RuleText]) {
    let called: Vec<(&RuleText, Text)> =
        texts.iter().filter_map(|text| Some((text, text.bar.get("called")?))).collect();
    let new_name = |rule: &Rule| {
        let is_own = |text: &RuleText| {
            text.bar.text.span == rule.span && text.bar.text.source.name == rule.source.name
        };
        called
            .iter()
            .find(|(text, _)| is_own(text) && text.name == text.bar.text.as_str())
            .map(|(_, name)| name.as_str())
    };
    let is_kept = |name: &str| rules.iter().any(|other| *other.name == *name && new_name(other).is_none());
    let names: Vec<Option<&str>> =
        rules.iter().map(|rule| new_name(rule).filter(|name| !is_kept(name))).collect();
    for (rule, name) in rules.iter_mut().zip(names) {
        rule.aliases.extend(name.map(|name| std::mem::replace(&mut rule.name, name.into())));
    }
}

fn read(system: &mut System, text: &RuleText, is_trial: bool) -> Result<Rule, Diagnostic> {
    let bar = &text.bar;
    bar.allow(&ATTRIBUTES)?;
    let mut reader = PatternReader { format: bar.format, is_trial, ..PatternReader::new(system) };
    let (conclusion, judgement, read) = lift::read(&mut reader, text)?;
    let (mut premises, origins, written): (Vec<_>, Vec<_>, Vec<_>) =
        read.into_iter().map(|it| (it.premise, it.origin, it.text)).collect();
    let free = bar.all("any").flat_map(|list| list.split(&[",", " "]));
    let free = free.map(|name| reader.any_term(&name)).collect::<Result<Vec<_>, _>>()?;
    let all = reader.scope.metas.take().unwrap_or_default();
    let mut metas = Metas::new(&system.terms, all, &[conclusion], &premises, bar)?;
    metas.wants_one_answer = !system.judgements[judgement].many;
    let (terms, form) = (&system.terms, &system.judgements[judgement]);
    let explains = bar
        .get("explains")
        .map(|words| sentence(terms, &metas, &format!("{}: {}", text.name, words.as_str())));
    let subject = terms.arg(conclusion, form.subject);
    let steps = system.is_step(judgement);
    for premise in &mut premises {
        if let Premise::Derive { judgement: own, pattern, repeated: false, subterm, tabled } = premise {
            *subterm = path_to(terms, subject, terms.arg(*pattern, system.judgements[*own].subject));
            // A walk down the subject meets each part once, but each step walks down much the same term.
            *tabled = *own != judgement
                || steps
                || form.many
                || form.side
                || subterm.as_ref().is_none_or(Vec::is_empty);
        }
    }
    let is_constant = |&(index, &arg): &(usize, &Term)| {
        terms.kind(arg) == Kind::Node && terms.info(subject).optional >> index & 1 == 0
    };
    let guard = terms
        .args(subject)
        .iter()
        .enumerate()
        .find(is_constant)
        .filter(|_| terms.kind(subject) == Kind::Node);
    let mut rule = Rule {
        name: text.name.as_str().into(),
        aliases: bar
            .all("also")
            .flat_map(|list| list.split(&[",", " "]))
            .map(|name| name.as_str().into())
            .collect(),
        judgement,
        premises,
        origins,
        is_equation: text.is_equation,
        conclusion,
        metas,
        usage: match () {
            () if bar.has("search") || bar.has("transparent") || form.shown_as.is_some() => Usage::Search,
            () if bar.has("by hand") || bar.has("admissible") => Usage::ByHand,
            () => Usage::Everywhere,
        },
        is_admissible: bar.has("admissible"),
        is_assumed: false,
        note: None,
        explains,
        shown: RuleId(0),
        cases: Vec::new(),
        namesakes: Vec::new(),
        transparent: bar.has("transparent"),
        guard: guard.map(|(index, &arg)| (index, terms.head(arg))),
        plan: Plan::default(),
        source: bar.text.source.clone(),
        span: bar.text.span.clone(),
    };
    modes::check(system, &mut rule, text, &written, slots(terms, &free))?;
    Ok(rule)
}

/// `text` with each metavariable between backquotes as a term.
fn sentence(terms: &Terms, metas: &Metas, text: &str) -> Phrase {
    text.split('`').enumerate().fold(Phrase::default(), |phrase, (index, piece)| {
        match metas.all.iter().find(|&&meta| terms.as_meta(meta).is_some_and(|meta| *meta.name == *piece)) {
            _ if index % 2 == 0 => phrase.text(piece),
            Some(&meta) => phrase.quoted(meta),
            None => phrase.text(format!("`{piece}`")),
        }
    })
}

fn path_to(terms: &Terms, within: Term, target: Term) -> Option<Vec<usize>> {
    if within == target {
        return Some(Vec::new());
    }
    let args = terms.args(within).iter().enumerate().filter(|_| terms.kind(within) == Kind::Node);
    args.into_iter().find_map(|(index, &arg)| Some([vec![index], path_to(terms, arg, target)?].concat()))
}

/// Gives each rule its cases, and each rule for search the rule that it is shown as.
pub(super) fn link(system: &mut System) -> Result<(), Diagnostic> {
    let mut sheet: FxHashMap<(usize, Arc<str>), Vec<RuleId>> = FxHashMap::default();
    for (id, rule) in system.rules.iter().enumerate().filter(|(_, rule)| rule.usage != Usage::Search) {
        sheet.entry((rule.judgement, rule.name.clone())).or_default().push(RuleId(id as u16));
    }
    for index in 0..system.rules.len() {
        let rule = &system.rules[index];
        let own = &system.judgements[rule.judgement];
        let judgement = own.shown_as.unwrap_or(rule.judgement);
        let cases = sheet.get(&(judgement, rule.name.clone())).cloned().unwrap_or_default();
        let error = |message: &str| Err(rule.source.error(rule.span.clone(), message));
        let slots = |ctor: Ctor| system.terms.signature().ctor(ctor).slots.len();
        if slots(own.ctor) != slots(system.judgements[judgement].ctor) {
            return error("this judgement must have as many parts as the one that it is shown as");
        }
        let mut nodes = rule.premises.iter().filter_map(|premise| match premise {
            Premise::Derive { judgement, repeated, .. } if !system.judgements[*judgement].side => {
                Some((system.judgements[*judgement].shown_as.unwrap_or(*judgement), *repeated))
            }
            _ => None,
        });
        if rule.transparent && nodes.next_back() != Some((judgement, false)) {
            return error(
                "a transparent rule's last premise must be shown as the same judgement as its conclusion",
            );
        }
        let shown = match cases.first() {
            _ if rule.usage != Usage::Search || rule.transparent => RuleId(index as u16),
            Some(&first) => first,
            None => {
                return error("a rule for search needs a rule of the same name to be shown and checked as");
            }
        };
        (system.rules[index].shown, system.rules[index].cases) = (shown, cases);
    }
    for index in 0..system.rules.len() {
        let (own, aliases) = (system.rules[index].judgement, system.rules[index].aliases.clone());
        for &other in aliases.into_iter().filter_map(|alias| sheet.get(&(own, alias))).flatten() {
            system.rules[usize::from(other.0)].namesakes.push(RuleId(index as u16));
        }
    }
    Ok(())
}
