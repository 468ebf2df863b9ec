//! What a student is asked at a split, and what is said of each answer.

use crate::proof::Forest;
use crate::syntax::Phrase;
use crate::system::RuleId;
use crate::term::{Kind, Term};
use crate::theory::generate::first_case;
use crate::theory::theorem::{Branch, Split};

#[derive(Clone, PartialEq)]
pub(crate) enum Verdict {
    Right,
    /// It is no mistake, but the proof gets no further by it.
    Needless(Phrase),
    Wrong(Phrase),
}

#[derive(Clone)]
pub(crate) struct Answer {
    pub name: String,
    pub about: Phrase,
    pub rule: Option<RuleId>,
    pub verdict: Verdict,
}

/// Its phrases are over the terms of its case. Each right answer must be given.
#[derive(Clone)]
pub(crate) struct Choice {
    pub title: &'static str,
    pub question: Phrase,
    pub answers: Vec<Answer>,
    /// Where to look.
    pub hint: Phrase,
}

fn subject(forest: &Forest, judgement: Term) -> Term {
    forest.terms.arg(judgement, forest.form(judgement).subject)
}

impl Choice {
    /// `None` for a split that leaves the student nothing to choose. `path` has the splits that lead to it.
    pub fn at(
        forest: &mut Forest,
        split: &Split,
        branches: &[Branch],
        path: &[(&Split, &Branch)],
    ) -> Option<Choice> {
        match *split {
            Split::Inversion(judgement) => Some(Choice {
                title: "Inversion",
                question: Phrase::new("Which rule can conclude ").quoted(judgement).text("?"),
                hint: Phrase::new("Look at the outermost form of ")
                    .quoted(subject(forest, judgement))
                    .text(". Which rule concludes something of that shape?"),
                answers: rules(forest, judgement, branches)?,
            }),
            Split::CanonicalForms(typing) => Some(Choice {
                title: "Canonical forms",
                question: Phrase::new("Given ")
                    .quoted(typing)
                    .text(", which forms can ")
                    .quoted(subject(forest, typing))
                    .text(" have? Choose the rule that types each."),
                hint: Phrase::new("Look at the forms that the grammar gives ")
                    .quoted(subject(forest, typing))
                    .text(". Which of them can have this type?"),
                answers: rules(forest, typing, branches)?,
            }),
            Split::Progress(typing) => Some(Choice {
                title: "Induction hypothesis",
                question: Phrase::new("On which typing do you use the induction hypothesis?"),
                hint: Phrase::new("Look at the step rules for this term. Which part do they evaluate next?"),
                answers: typings(forest, typing, path)?,
            }),
            _ => None,
        }
    }

    pub fn right(&self) -> impl Iterator<Item = usize> {
        (0..self.answers.len()).filter(|&at| self.answers[at].verdict == Verdict::Right)
    }
}

/// Every rule of the form of `judgement`, and the answer that none concludes it.
fn rules(forest: &mut Forest, judgement: Term, branches: &[Branch]) -> Option<Vec<Answer>> {
    let system = forest.system.clone();
    let used = Vec::from_iter(branches.iter().filter_map(|it| Some(first_case(&system, it.rule?))));
    let all = system.sheet(system.judgement_of(forest.terms.head(judgement))?);
    let answer = |id: RuleId| Answer {
        name: system.rule(id).name.to_string(),
        about: Phrase::default().term(system.rule(id).conclusion),
        rule: Some(id),
        verdict: if used.contains(&id) { Verdict::Right } else { misfit(forest, judgement, id) },
    };
    let mut answers = Vec::from_iter(all.filter(|&id| first_case(&system, id) == id).map(answer));
    let verdict = match branches {
        [] => Verdict::Right,
        _ => Verdict::Wrong(Phrase::new("Some rule does conclude ").quoted(judgement).text(".")),
    };
    let about = Phrase::new("no rule, so this cannot happen");
    answers.push(Answer { name: "none".into(), about, rule: None, verdict });
    answers.iter().any(|answer| answer.verdict == Verdict::Right).then_some(answers)
}

/// Why inverting `judgement` gives no branch for the rule `id`. It is wrong only if no case of it can fit.
fn misfit(forest: &mut Forest, judgement: Term, id: RuleId) -> Verdict {
    let (system, form) = (forest.system.clone(), forest.form(judgement).clone());
    let (facts, name) = (system.facts(Vec::new()), &system.rule(id).name);
    let start = Phrase::new(format!("{name} cannot conclude ")).quoted(judgement);
    let mut clash = |case: RuleId| {
        let mut slots = [form.subject].into_iter().chain(form.outputs.iter().copied());
        slots.find_map(|slot| {
            let [ours, own] = [judgement, system.rule(case).conclusion].map(|it| forest.terms.arg(it, slot));
            let terms = &mut forest.terms;
            let is_other_form = terms.kind(own) == Kind::Node
                && terms.as_schematic(ours).is_some_and(|it| !terms.info(own).may_be_of(it.sort));
            (is_other_form || facts.are_apart(terms, ours, own)).then_some((slot, ours, own))
        })
    };
    let clashes = system.cases(id).iter().map(|&case| clash(case)).collect::<Option<Vec<_>>>();
    let Some(&(slot, ours, own)) = clashes.as_ref().and_then(|all| all.first()) else {
        return Verdict::Needless(Phrase::new(format!(
            "{name} has the right form, but what it needs cannot hold here, so it gives no branch."
        )));
    };
    Verdict::Wrong(match forest.terms.as_schematic(ours) {
        _ if slot != form.subject => start.text(": it gives ").quoted(own).text("."),
        Some(constant) => {
            let noun = &forest.terms.signature().sort(constant.sort).noun;
            start.text(": it is for ").quoted(own).text(format!(", which is not {noun}."))
        }
        None => start.text(": it is for ").quoted(own).text("."),
    })
}

/// The premises of the case's rule that are typings, and its conclusion.
fn typings(forest: &Forest, wanted: Term, path: &[(&Split, &Branch)]) -> Option<Vec<Answer>> {
    let (terms, form, start) = (&forest.terms, forest.form(wanted), path.first()?.1);
    let conclusion = *start.about.first()?;
    let is_typing = |&term: &Term| terms.head(term) == terms.head(wanted);
    let mut premises = Vec::from_iter(start.gives.iter().flat_map(Phrase::terms).filter(is_typing));
    // A split may have told more about its type since the case began.
    let is_about = |&it: &Term| subject(forest, it) == subject(forest, wanted);
    match premises.iter().position(|&it| it == wanted).or(premises.iter().position(is_about)) {
        Some(at) => premises[at] = wanted,
        None => premises.push(wanted),
    }
    let is_used = |premise: Term| {
        let is_same = |it: Term| subject(forest, it) == subject(forest, premise);
        path.iter().any(|(split, _)| matches!(split, Split::Progress(it) if is_same(*it)))
    };
    let is_closed = |premise: Term| {
        let is_same = |&slot: &usize| terms.arg(premise, slot) == terms.arg(conclusion, slot);
        form.inputs.iter().filter(|&&slot| slot != form.subject).all(is_same)
    };
    let verdict = |typing: Term| match typing {
        _ if typing == wanted => Verdict::Right,
        _ if typing == conclusion => Verdict::Wrong(Phrase::new(
            "That is the conclusion. The hypothesis holds only for the smaller derivations above it.",
        )),
        _ if is_used(typing) => Verdict::Needless(Phrase::new("This branch has used it on that already.")),
        _ if !is_closed(typing) => Verdict::Wrong(
            Phrase::new("The theorem is about closed terms, and ")
                .quoted(subject(forest, typing))
                .text(" is typed in a larger context."),
        ),
        _ => Verdict::Needless(
            Phrase::new("The hypothesis does hold for ")
                .quoted(typing)
                .text(", but this proof needs it for another premise now."),
        ),
    };
    let answer = |(at, typing): (usize, Term)| Answer {
        name: (at + 1).to_string(),
        about: Phrase::default().term(typing),
        rule: None,
        verdict: verdict(typing),
    };
    Some(premises.into_iter().chain([conclusion]).enumerate().map(answer).collect())
}
