//! From the checker's faults to sentences that teach: what kind of slip it is, and where.

use super::subterm::{breaking_point, parting, path_to};
use super::{Finding, Mistake, Proof};
use crate::proof::{Checked, Decide, Fault, NodeId, Verdict, describe_capture, describe_flaw};
use crate::syntax::{Phrase, closest, without_article};
use crate::system::{Assumed, Choices, Matcher, Mismatch, Premise, does_not_follow};
use crate::term::{Flaw, Kind, Term, Terms};

/// With more premises than this, no other order of them is tried.
const MAX_REORDERED: usize = 5;

fn ordinal(index: usize) -> String {
    let words = ["first", "second", "third", "fourth", "fifth", "sixth"];
    words.get(index).map_or_else(|| format!("premise {}", index + 1), |word| format!("the {word} premise"))
}

fn premises(count: usize) -> String {
    match count {
        0 => "no premises".into(),
        1 => "1 premise".into(),
        _ => format!("{count} premises"),
    }
}

/// A step that the checker has refused.
struct Step<'a, D> {
    proof: &'a mut Proof<D>,
    conclusion: Term,
    premises: &'a [Term],
    checked: &'a Checked,
    name: &'a str,
}

impl<D: Decide + Default> Proof<D> {
    pub fn unknown_rule(&self, node: NodeId) -> Finding {
        let finding =
            self.unknown_name(self.forest.judgement(node), self.forest.rule_name(node).unwrap_or(""));
        Finding { node: Some(node), ..finding }
    }

    /// What to say of `name`, which is no rule of `judgement`.
    pub fn unknown_name(&self, judgement: Term, name: &str) -> Finding {
        let (system, form) = (&self.forest.system, self.forest.form(judgement));
        let own = system.judgement_of(form.ctor).unwrap_or(0);
        if Assumed::is_name(name)
            && system.rules.iter().all(|it| it.is_assumed || !Assumed::is_name(&it.name))
        {
            return self.not_assumed(judgement);
        }
        let is_shown = |&other: &usize| system.judgements[other].shown_as.is_none();
        let mut others = (0..system.judgements.len()).filter(is_shown);
        if let Some(other) = others.find(|&other| system.find_rule(other, name).is_some()) {
            let other = &system.judgements[other];
            let message = Phrase::new(format!("{name} is a rule for ")).quoted(other.form);
            let message = message.text(", but this judgement has the form ").quoted(form.form);
            return Finding::new(None, Mistake::RuleDoesNotFit, message);
        }
        let message = Phrase::new(format!("there is no rule called `{name}`"));
        let (terms, subject) = (&self.forest.terms, self.forest.terms.arg(judgement, form.subject));
        let rules = system.sheet(own).filter(|&rule| system.may_be_about(rule, terms, subject));
        let help = match closest(name, rules.map(|rule| &*system.rule(rule).name)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("`derivo rules {}` lists the rules", system.name),
        };
        Finding { help: vec![Phrase::new(help)], ..Finding::new(None, Mistake::UnknownRule, message) }
    }

    pub fn explain_node(&mut self, node: NodeId, checked: &Checked, fault: Fault) -> Finding {
        let premises: Vec<Term> =
            self.forest.premises(node).iter().map(|&id| self.forest.judgement(id)).collect();
        Finding { node: Some(node), ..self.explain(self.forest.judgement(node), &premises, checked, fault) }
    }

    pub fn explain(
        &mut self,
        conclusion: Term,
        premises: &[Term],
        checked: &Checked,
        fault: Fault,
    ) -> Finding {
        let name = self.forest.system.rule(checked.rule).name.clone();
        Step { proof: self, conclusion, premises, checked, name: &name }.explain(fault)
    }
}

impl<D: Decide + Default> Step<'_, D> {
    fn terms(&self) -> &Terms {
        &self.proof.forest.terms
    }

    /// `pattern` with what the step has made of its metavariables. Unknowns that only the check made
    /// would mean nothing to a reader, so theirs stay metavariables.
    fn show(&mut self, pattern: Term) -> Term {
        self.matching(|matcher| matcher.show(pattern))
    }

    fn matching<T>(&mut self, act: impl FnOnce(&mut Matcher) -> T) -> T {
        let system = self.proof.forest.system.clone();
        let (terms, metas) = (&mut self.proof.forest.terms, &system.rule(self.checked.rule).metas);
        let is_made_up =
            |term: Term| terms.unknowns_in(&[term]).iter().any(|&unknown| !terms.is_named(unknown));
        let known =
            |&term: &Term| if term == Term::UNBOUND || is_made_up(term) { Term::UNBOUND } else { term };
        let bindings = &mut self.checked.bindings.iter().map(known).collect::<Vec<_>>()[..];
        let (choices, later) = (&mut Choices::default(), &mut Vec::new());
        act(&mut Matcher::new(terms, metas, bindings, choices, later))
    }

    /// What the rule wanted where `mismatch` is: a term, or any term of some sort.
    fn wanted(&mut self, mismatch: &Mismatch) -> Phrase {
        let shown = self.show(mismatch.pattern);
        match self.terms().as_meta(shown) {
            Some(meta) => Phrase::new(self.terms().signature().sort(meta.sort).noun.clone()),
            None => Phrase::default().quoted(shown),
        }
    }

    fn explain(mut self, fault: Fault) -> Finding {
        let (system, name) = (self.proof.forest.system.clone(), self.name);
        let rule = system.rule(self.checked.rule);
        if let Some(finding) = self.reordered(fault) {
            return finding;
        }
        match fault {
            Fault::Conclusion { .. } | Fault::Computed { .. } if rule.is_assumption() => {
                self.proof.not_assumed(self.conclusion)
            }
            Fault::OtherJudgement => self.proof.unknown_name(self.conclusion, name),
            Fault::Conclusion { slot, mismatch } => self.mismatch(None, rule.conclusion, slot, &mismatch),
            Fault::Premise { index, pattern, part: Some((slot, mismatch)) } => {
                self.mismatch(Some(index), pattern, slot, &mismatch)
            }
            Fault::Premise { index, pattern, part: None } => {
                let message = Phrase::new(format!("{name} needs ")).quoted(self.show(pattern));
                let message =
                    message.text(format!(" as {}, which is another form of judgement", ordinal(index)));
                Finding { premise: Some(index), ..Finding::new(None, Mistake::WrongPremise, message) }
            }
            Fault::PremiseCount { expected, found } => self.count(expected, found),
            Fault::Condition { index, mismatch } => self.condition(&rule.premises[index], mismatch),
            Fault::Capture(capture) => {
                let mut finding = Finding::new(None, Mistake::Capture, describe_capture(name, capture));
                let advice = Phrase::new("open the binder under a name that is not in use");
                finding.help.extend((!capture.escapes).then_some(advice));
                self.pointing(finding, capture.within, capture.within)
            }
            Fault::Malformed(flaw) => {
                let (Flaw::Sort(part, _) | Flaw::Twice(_, part) | Flaw::Substitution(part)) = flaw;
                self.pointing(
                    Finding::new(None, Mistake::Malformed, describe_flaw(self.terms(), flaw)),
                    part,
                    part,
                )
            }
            Fault::Computed { expected, found } => {
                let message =
                    Phrase::new(format!("{name} gives ")).quoted(expected).text(" here, not ").quoted(found);
                self.pointing(Finding::new(None, Mistake::WrongResult, message), expected, found)
            }
        }
    }

    /// Points at where `found`, which is somewhere in the step, differs from `expected`.
    fn pointing(&self, finding: Finding, expected: Term, found: Term) -> Finding {
        let (terms, form) = (self.terms(), self.proof.forest.form(self.conclusion));
        let in_slot = |&slot: &usize| {
            Some((None, [vec![slot], path_to(terms, terms.arg(self.conclusion, slot), found)?].concat()))
        };
        let in_premise = |(index, &premise)| Some((Some(index), path_to(terms, premise, found)?));
        let place = form.outputs.iter().chain([&form.subject]).chain(&form.inputs).find_map(in_slot);
        let place = place.or_else(|| self.premises.iter().enumerate().find_map(in_premise));
        let Some((premise, path)) = place else { return finding };
        Finding { premise, subterm: [path, parting(terms, expected, found)].concat(), ..finding }
    }

    fn reordered(&mut self, fault: Fault) -> Option<Finding> {
        let count = self.premises.len();
        if !(2..=MAX_REORDERED).contains(&count)
            || matches!(fault, Fault::Conclusion { .. } | Fault::PremiseCount { .. } | Fault::Malformed(_))
        {
            return None;
        }
        let digits =
            |code: usize| (0..count as u32).rev().map(|place| code / count.pow(place) % count).collect();
        let is_permutation = |order: &Vec<usize>| (0..count).all(|index| order.contains(&index));
        let order = (0..count.pow(count as u32)).map(digits).filter(is_permutation).find(|order| {
            let (mark, premises) = (self.terms().mark(), order.iter().map(|&index| self.premises[index]));
            let premises: Vec<Term> = premises.collect();
            let verdict = self.proof.checker().step(self.conclusion, self.checked.rule, &premises).verdict;
            self.proof.forest.terms.undo(mark);
            !matches!(verdict, Verdict::Faulty(_))
        })?;
        let (place, &index) = order.iter().enumerate().find(|(place, index)| place != *index)?;
        let message = Phrase::new(format!("the premises of {} are in the wrong order: ", self.name));
        let message = message.quoted(self.premises[index]).text(format!(" must be {}", ordinal(place)));
        Some(Finding { premise: Some(index), ..Finding::new(None, Mistake::PremiseOrder, message) })
    }

    fn count(&mut self, expected: usize, found: usize) -> Finding {
        let system = self.proof.forest.system.clone();
        let rule = system.rule(self.checked.rule);
        let has = if found == 0 { "none".into() } else { found.to_string() };
        let message =
            Phrase::new(format!("{} takes {} here, but this step has {has}", self.name, premises(expected)));
        let mut needed: Vec<Term> = Vec::new();
        for premise in rule.premises.iter().filter(|premise| premise.is_node(&system)) {
            if let Premise::Derive { pattern, .. } = *premise {
                needed.push(self.show(pattern));
            }
        }
        // The premises up to the first that is about something else are taken to be the right ones.
        let subject = |term: Term| self.terms().arg(term, self.proof.forest.form(term).subject);
        let agrees =
            |&(&a, &b): &(&Term, &Term)| subject(a) == subject(b) || self.terms().has_meta(subject(a));
        let first = needed.iter().zip(self.premises).take_while(agrees).count();
        let is_listed = needed.len() == expected;
        if found < expected {
            let missing = needed.get(first).filter(|_| is_listed);
            let help =
                missing.map(|&term| Phrase::new(format!("{} is missing: ", ordinal(first))).quoted(term));
            return Finding {
                help: help.into_iter().collect(),
                ..Finding::new(None, Mistake::MissingPremise, message)
            };
        }
        let surplus = if is_listed { first } else { expected };
        let mut help = vec![Phrase::default().quoted(self.premises[surplus]).text(" is not needed")];
        if rule.premises.iter().any(|premise| !premise.is_node(&system)) {
            help.push(Phrase::new("a side condition has no `by`, and may be left out"));
        }
        Finding { help, premise: Some(surplus), ..Finding::new(None, Mistake::SurplusPremise, message) }
    }

    fn condition(&mut self, premise: &Premise, mismatch: Option<Mismatch>) -> Finding {
        let written = premise.phrase(&self.proof.forest.system).unwrap_or_default();
        let plain = match premise {
            Premise::Condition(condition) => {
                let name = self.name;
                self.matching(|matcher| matcher.failure_in_words(condition, name))
            }
            _ => None,
        };
        let shown = written.clone().map(|term| self.show(term));
        let is_schematic = shown.terms().any(|term| self.terms().has_schematic(term));
        let plain = plain.or_else(|| is_schematic.then(|| does_not_follow(self.name, shown.clone())));
        let message = Phrase::new(format!("the side condition of {} fails: it needs `", self.name));
        let message = message.then(written.clone()).text("`, but `").then(shown).text("` does not hold");
        let mut finding = Finding::new(None, Mistake::SideCondition, plain.unwrap_or(message));
        let Some(mismatch) = mismatch else {
            let is_part =
                |&term: &Term| self.terms().list_info(term).is_none() && !self.terms().has_meta(term);
            let terms: Vec<Term> = written.terms().collect();
            let terms: Vec<Term> = self.terms().metas_in(&terms);
            let bound = terms.iter().filter_map(|&meta| self.terms().as_meta(meta));
            let bound =
                bound.map(|meta| self.checked.bindings[meta.slot]).filter(|&term| term != Term::UNBOUND);
            let subject = self.proof.forest.form(self.conclusion).subject;
            let within = self.terms().arg(self.conclusion, subject);
            let path = bound.filter(is_part).find_map(|term| path_to(self.terms(), within, term));
            return Finding { subterm: [vec![subject], path.unwrap_or_default()].concat(), ..finding };
        };
        let help = Phrase::new("it gives ").quoted(mismatch.found).text(", where this step needs ");
        finding.help.push(help.then(self.wanted(&mismatch)));
        let claimed = self.show(mismatch.pattern);
        self.pointing(finding, mismatch.found, claimed)
    }

    /// The part `slot` of the conclusion, or of a premise, does not fit the rule's `pattern`.
    fn mismatch(
        &mut self,
        premise: Option<usize>,
        pattern: Term,
        slot: usize,
        mismatch: &Mismatch,
    ) -> Finding {
        let (name, judgement) = (self.name, premise.map_or(self.conclusion, |index| self.premises[index]));
        let form = self.proof.forest.form(judgement).clone();
        let (part, found) = (self.terms().arg(pattern, slot), self.terms().arg(judgement, slot));
        let (needed, wanted) = (self.show(part), self.wanted(mismatch));
        let place = premise.map_or("the conclusion".into(), ordinal);
        let sort = self.terms().info(judgement).slots[slot];
        let is_context = slot != form.subject
            && form.inputs.contains(&slot)
            && self.terms().signature().list(sort).is_some();
        let earlier = mismatch.earlier.filter(|_| self.terms().as_meta(mismatch.pattern).is_some());
        let mut help = Vec::new();
        let (kind, message) = match (earlier, premise) {
            _ if is_context && premise.is_some() => {
                let noun = &self.terms().signature().sort(sort).noun;
                let noun = without_article(noun).unwrap_or(noun);
                let message = Phrase::new(format!("wrong {noun} in {place}: {name} needs ")).quoted(needed);
                help.push(Phrase::new(format!("in the rule, {place} is ")).quoted(pattern));
                (Mistake::WrongContext, message.text(", but it has ").quoted(found))
            }
            // What the metavariable stood for is only the first way to split the list, of which all failed.
            (Some(_), _) if self.is_piece(mismatch.pattern) => {
                let message = Phrase::new(format!("{name} needs ")).quoted(mismatch.pattern);
                help.push(Phrase::new(format!("in the rule, {place} is ")).quoted(pattern));
                (
                    Mistake::Conflict,
                    message.text(" to be the same everywhere, and no way to split the list allows that"),
                )
            }
            (Some(earlier), _) => {
                let message =
                    Phrase::new(format!("{name} uses ")).quoted(mismatch.pattern).text(" for two things: ");
                let (first, message) = (self.first_use(mismatch.pattern), message.quoted(earlier));
                help.push(Phrase::new(format!("in the rule, {place} is ")).quoted(pattern));
                let [between, after] = match first == *place {
                    true => [" and ".into(), format!(", both in {place}")],
                    false => [format!(" in {first}, and "), format!(" in {place}")],
                };
                (Mistake::Conflict, message.text(between).quoted(mismatch.found).text(after))
            }
            (None, None) if form.outputs.contains(&slot) => {
                let message =
                    Phrase::new(format!("{name} concludes ")).quoted(pattern).text(", so it needs ");
                (
                    Mistake::WrongResult,
                    message.then(wanted).text(" where this step has ").quoted(mismatch.found),
                )
            }
            (None, None) => {
                let message = Phrase::new(format!("{name} cannot fit "))
                    .quoted(found)
                    .text(": it is for ")
                    .quoted(part);
                if mismatch.found != found || self.terms().as_meta(part).is_some() {
                    help.push(
                        Phrase::new("it needs ").then(wanted).text(" in place of ").quoted(mismatch.found),
                    );
                }
                (Mistake::RuleDoesNotFit, message)
            }
            (None, Some(_)) => {
                let message = Phrase::new(format!("{name} needs ")).then(wanted);
                help.push(Phrase::new(format!("here {place} must be ")).quoted(self.show(pattern)));
                (Mistake::WrongPremise, message.text(format!(" where {place} has ")).quoted(mismatch.found))
            }
        };
        let expected = self.show(mismatch.pattern);
        let terms = self.terms();
        let path =
            breaking_point(terms, part, found, mismatch).or_else(|| path_to(terms, found, mismatch.found));
        let path = path.map(|path| [path, parting(terms, expected, mismatch.found)].concat());
        let subterm = [vec![slot], path.unwrap_or_default()].concat();
        Finding { help, premise, subterm, ..Finding::new(None, kind, message) }
    }

    /// Whether `meta` is one of several pieces of a list, as in `{ts, ts'}`.
    fn is_piece(&self, meta: Term) -> bool {
        let (terms, rule) = (self.terms(), self.proof.forest.system.rule(self.checked.rule));
        let is_split = |list: Term| {
            let (rest, items) = terms.items(list);
            let spliced = items.into_iter().filter(|&item| terms.kind(item) == Kind::Splice);
            let pieces: Vec<Term> =
                spliced.map(|item| terms.arg(item, 0)).chain(terms.as_meta(rest).map(|_| rest)).collect();
            pieces.len() > 1 && pieces.contains(&meta)
        };
        terms.subterms(&[rule.conclusion], |_| true).into_iter().any(is_split)
    }

    /// Where the rule first has the metavariable `meta`.
    fn first_use(&self, meta: Term) -> String {
        let system = &self.proof.forest.system;
        let rule = system.rule(self.checked.rule);
        let has = |pattern: Term| self.terms().metas_in(&[pattern]).contains(&meta);
        let mut nodes = rule.premises.iter().filter(|premise| premise.is_node(system));
        match nodes.position(|premise| matches!(*premise, Premise::Derive { pattern, .. } if has(pattern))) {
            _ if has(rule.conclusion) => "the conclusion".into(),
            Some(index) => ordinal(index),
            None => "a side condition".into(),
        }
    }
}
