//! Saying why a goal has no derivation: which rule, which premise, what was needed and what was found.

use super::miss::{Miss, Misses, Need, Why};
use crate::proof::{By, Forest, NodeId};
use crate::syntax::{Phrase, Span};
use crate::term::{Kind, Term};

/// How many near misses are listed.
const MAX_MISSES: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Explanation {
    /// The premise indices from the root to the node where the derivation breaks.
    pub path: Vec<usize>,
    /// The premise of that node which is to blame, if one is.
    pub premise: Option<usize>,
    pub headline: Phrase,
    /// The other rules that came as close, and further advice.
    pub details: Vec<Phrase>,
    /// The subterm to underline in the program.
    pub span: Option<Span>,
}

impl Explanation {
    /// The path to the node whose subject is to blame.
    pub fn blamed(&self) -> Vec<usize> {
        [&self.path[..], self.premise.as_slice()].concat()
    }
}

fn ordinal(index: usize) -> String {
    let words = ["first", "second", "third", "fourth", "fifth", "sixth"];
    words.get(index).map_or_else(|| format!("premise {}", index + 1), |word| format!("{word} premise"))
}

fn needed(forest: &Forest, phrase: Phrase, Need(term, sort): Need) -> Phrase {
    match sort {
        Some(sort) => phrase.text(forest.terms.signature().sort(sort).noun.clone()),
        None => phrase.quoted(term),
    }
}

/// The innermost pair of subterms at which two terms differ, if that is not the terms themselves.
fn divergence(forest: &Forest, a: Term, b: Term) -> Option<(Term, Term)> {
    let (terms, mut pair) = (&forest.terms, (a, b));
    while terms.head(pair.0) == terms.head(pair.1) && terms.kind(pair.0) == Kind::Node {
        let pairs = terms.args(pair.0).iter().copied().zip(terms.args(pair.1).iter().copied());
        let Some(inner) =
            pairs.into_iter().find(|&(a, b)| a != b && terms.is_ground(a) && terms.is_ground(b))
        else {
            break;
        };
        if terms.list_info(inner.0).is_some() {
            break;
        }
        pair = inner;
    }
    (pair != (a, b)).then_some(pair)
}

fn describe(forest: &Forest, miss: &Miss) -> Phrase {
    let rule = forest.system.rule(miss.rule);
    let name = &rule.name;
    match &miss.why {
        Why::Shape { part, found } => {
            let form = &forest.system.judgements[rule.judgement];
            let subject = if form.outputs.is_empty() {
                rule.conclusion
            } else {
                forest.terms.arg(rule.conclusion, form.subject)
            };
            let phrase = Phrase::new(format!("{name} is for ")).quoted(subject).text(": it needs ");
            needed(forest, phrase, *part).text(", but found ").quoted(*found)
        }
        Why::Conclusion(phrase) => phrase.clone(),
        Why::Premise => {
            Phrase::new(format!("the {} of {name} has no derivation", ordinal(miss.premises.len() - 1)))
        }
        Why::Output { needed: whole, found, detail, .. } => {
            let index = miss.premises.len() - 1;
            let phrase = needed(forest, Phrase::new(format!("{name}, {}: needed ", ordinal(index))), *whole);
            let phrase = phrase
                .text(" for ")
                .quoted(forest.subject(miss.premises[index]))
                .text(", but found ")
                .quoted(*found);
            match divergence(forest, whole.0, *found) {
                Some((a, b)) => phrase.text(" (").quoted(b).text(" is not ").quoted(a).text(")"),
                None if detail.1 != *found => {
                    needed(forest, phrase.text(" (").quoted(detail.1).text(" is not "), detail.0).text(")")
                }
                None if forest.terms.unknowns_in(&[*found]).contains(&whole.0)
                    || forest.terms.unknowns_in(&[whole.0]).contains(found) =>
                {
                    phrase.text(", which would have to contain itself")
                }
                None => phrase,
            }
        }
        Why::Condition { plain: Some(plain), .. } => plain.clone(),
        Why::Condition { phrase, computed: None, .. }
            if phrase.terms().any(|it| forest.terms.has_schematic(it)) =>
        {
            crate::system::does_not_follow(name, phrase.clone())
        }
        Why::Condition { phrase, written, computed, .. } => {
            let start = Phrase::new(format!("{name} needs `"))
                .then(written.clone())
                .text("`, but `")
                .then(phrase.clone());
            match computed {
                Some((need, found)) => {
                    needed(forest, start.text("` is false: ").quoted(*found).text(" is not "), *need)
                }
                None => start.text("` does not hold"),
            }
        }
    }
}

/// What to say when no rule's conclusion even resembles the goal.
fn no_rule(forest: &Forest, node: NodeId) -> Phrase {
    let (subject, form, terms) = (forest.subject(node), forest.form(forest.judgement(node)), &forest.terms);
    let signature = terms.signature();
    let is_variable =
        terms.kind(subject) == Kind::Name && signature.variables & terms.info(subject).sort.bit() != 0;
    if let Some(&sort) = form.finals.iter().find(|&&sort| terms.is_of(subject, sort)) {
        return Phrase::default()
            .quoted(subject)
            .text(format!(" is {}, so it takes no step", signature.sort(sort).noun));
    }
    let own = forest.system.judgement_of(form.ctor);
    let is_left_out =
        forest.system.rules.iter().any(|rule| rule.note.is_some() && Some(rule.judgement) == own);
    let which = if is_left_out { " that search can use" } else { "" };
    let phrase = Phrase::new(format!("no {} rule{which} has a conclusion about ", form.name));
    let phrase =
        if is_variable { phrase.text("a variable, and nothing binds ") } else { phrase.text("a term like ") };
    match form.finals.first().filter(|_| !is_variable) {
        Some(&sort) => phrase.quoted(subject).text(format!(", and it is not {}", signature.sort(sort).noun)),
        None => phrase.quoted(subject),
    }
}

/// Explains the partial derivation `root`.
pub(super) fn explain(forest: &Forest, root: NodeId, misses: &Misses) -> Explanation {
    let (mut node, mut path) = (root, Vec::new());
    let reason = |node: NodeId| misses.at.get(&node)?.first()?.explanation.clone();
    let mut reasons = Vec::new();
    let is_broken = |&premise: &NodeId| matches!(forest.by(premise), By::Partial(_) | By::Failed);
    while let Some(index) = forest.premises(node).iter().position(is_broken) {
        reasons.extend(reason(node));
        node = forest.premises(node)[index];
        path.push(index);
    }
    let nearest = misses.at.get(&node).map_or(&[][..], Vec::as_slice);
    let mut details: Vec<Phrase> = Vec::new();
    for phrase in nearest.iter().map(|miss| describe(forest, miss)) {
        if !details.contains(&phrase) && details.len() < MAX_MISSES {
            details.push(phrase);
        }
    }
    let judgement = forest.judgement(node);
    let is_relation = forest.form(judgement).outputs.is_empty();
    let unfit =
        Phrase::new("no rule fits ").quoted(if is_relation { judgement } else { forest.subject(node) });
    let (headline, premise) = match (nearest.first().map(|miss| &miss.why), reason(node)) {
        (None | Some(Why::Shape { .. }), _) if forest.terms.as_schematic(forest.subject(node)).is_some() => {
            details = forest.assumed_like(judgement);
            let start =
                Phrase::default().quoted(judgement).text(" is not assumed, and no rule gives it for every ");
            (start.quoted(forest.subject(node)), None)
        }
        (None, _) => (no_rule(forest, node), None),
        (_, Some(reason)) => {
            details.truncate(usize::from(!is_relation));
            (reason.text(", so ").quoted(judgement).text(" has no derivation"), None)
        }
        (Some(Why::Shape { .. }), _) if details.len() > 1 || is_relation => (unfit, None),
        (Some(Why::Shape { .. }), _) => (unfit.text(". ").then(details.remove(0)), None),
        (Some(Why::Output { .. }), _) => (details.remove(0), forest.premises(node).len().checked_sub(1)),
        _ => (details.remove(0), None),
    };
    details.splice(0..0, reasons.into_iter().rev().take(MAX_MISSES));
    Explanation { path, premise, headline, details, span: None }
}

/// The terms that an explanation mentions.
pub(super) fn mentioned(explanation: &Explanation) -> Vec<Term> {
    std::iter::once(&explanation.headline).chain(&explanation.details).flat_map(Phrase::terms).collect()
}
