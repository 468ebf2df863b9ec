//! Inference rules: reading them, and replacing those of earlier files.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::convention;
use super::file::{RuleText, Text};
use super::lift;
use super::plan::Plan;
use super::premise::PatternReader;
use super::rule::slots;
use super::{Metas, Premise, Rule, RuleId, System, Usage, coverage, modes, planner};
use crate::syntax::{Diagnostic, Phrase};
use crate::term::{Ctor, Kind, Term, Terms};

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
    planner::compile(system);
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
