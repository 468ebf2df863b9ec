//! Reading and marking a student's answers.

use super::{Exercise, Key, plant};
use crate::practice::{Proof, grade};
use crate::proof::{Forest, NodeId};
use crate::proof::{Report, Review};
use crate::syntax::{Phrase, Reader, Scope, Source};
use crate::system::RuleId;
use crate::term::{Fit, Term};
use crate::theory::generate::{first_case, is_judged, places, replaced, rules_used};

/// What an answer earned.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mark {
    /// From 0 to 100.
    pub score: usize,
    pub remark: String,
    /// The rules that the answer got wrong or left out.
    pub missed: Vec<RuleId>,
    /// Those that it got right.
    pub right: Vec<RuleId>,
}

impl Mark {
    /// With `rules` as right too, except those that were missed elsewhere.
    fn having(mut self, rules: impl IntoIterator<Item = RuleId>) -> Mark {
        self.right.extend(rules.into_iter().filter(|rule| !self.missed.contains(rule)));
        self.right.sort_unstable();
        self.right.dedup();
        self
    }
}

/// The part of a step that a student writes: all that follows its arrow.
pub(crate) struct Blank {
    before: String,
    /// Something of the right form to start from.
    pub draft: String,
}

impl Exercise {
    fn mark(
        &self,
        score: usize,
        remark: impl Into<String>,
        missed: impl IntoIterator<Item = RuleId>,
    ) -> Mark {
        let mut missed: Vec<RuleId> =
            missed.into_iter().map(|rule| first_case(&self.forest.system, rule)).collect();
        missed.sort_unstable();
        missed.dedup();
        // A right answer has the rules that the exercise turns on right, unless it says more.
        let right = Vec::from_iter(self.crux().into_iter().map(|rule| first_case(&self.forest.system, rule)));
        Mark { score, remark: remark.into(), missed, right: Vec::new() }
            .having(right.into_iter().filter(|_| score == 100))
    }

    /// The rule that the exercise turns on.
    fn crux(&self) -> Vec<RuleId> {
        let (forest, Some(&root)) = (&self.forest, self.solution.first()) else { return Vec::new() };
        let nodes = match &self.key {
            Key::IllTyped { path, .. } | Key::Fault { path, .. } => Vec::from_iter(forest.at(root, path)),
            Key::Derivation if forest.size(self.given) > 0 => {
                let gaps =
                    plant::paths(forest, self.given).into_iter().filter(|&(_, node)| forest.size(node) == 0);
                gaps.filter_map(|(path, _)| forest.at(root, &path)).collect()
            }
            Key::Step => forest.distinct(&[root]),
            // Its derivations may be those of another system.
            Key::Written(_) | Key::Case(_) => Vec::new(),
            Key::Derivation | Key::Outcomes(_) => vec![root],
        };
        nodes.into_iter().filter_map(|node| forest.rule(node)).collect()
    }

    pub fn skipped(&self) -> Mark {
        match self.case().map(|case| case.attempt.get()) {
            Some(attempt) if attempt.at > 0 => Mark::of_case(&attempt),
            Some(attempt) => self.mark(0, "You skipped this one.", attempt.case().rules.clone()),
            None => self.mark(0, "You skipped this one.", self.crux()),
        }
    }

    /// Marks a derivation of the goal, as `derivo grade` would. Given steps earn nothing.
    pub fn mark_derivation(&self, proof: &mut Proof, review: &Review, hints: usize) -> Mark {
        if matches!(self.key, Key::IllTyped { .. }) && !review.passes() {
            return self.mark(0, "No derivation exists.", self.crux());
        }
        let used = &rules_used(&proof.forest, &review.roots) - &rules_used(&self.forest, &[self.given]);
        if review.passes() {
            let help = if hints == 0 { String::new() } else { format!(" Hints used: {hints}.") };
            return self
                .mark(
                    100,
                    format!("Every step follows by its rule.{help}"),
                    self.crux().into_iter().filter(|_| hints > 0),
                )
                .having(used);
        }
        let credit =
            grade::credit(proof, review, self.goal(), self.solution[0]).ok().flatten().unwrap_or_default();
        let first = grade::first_mistake(review, &credit)
            .map(|first| Report::new(proof, review).text(&first.message));
        let remark = format!("Your first mistake: {}", first.unwrap_or_default());
        let needed = rules_used(&self.forest, &self.solution);
        self.mark(credit.score(self.forest.size(self.given)).min(99), remark, credit.unnamed)
            .having(&used & &needed)
    }

    /// The parts of the program that a student may blame for its having no type.
    pub fn parts(&self) -> Vec<Term> {
        let (terms, subject) = (&self.forest.terms, self.forest.subject(self.given));
        let mut parts = Vec::new();
        for place in places(terms, subject) {
            let is_blamed = matches!(&self.key, Key::IllTyped { blamed, .. } if blamed.contains(&place.term));
            let is_part = place.path.is_empty() || is_judged(&self.forest.system, place.sort);
            if (is_part || is_blamed) && !parts.contains(&place.term) {
                parts.push(place.term);
            }
        }
        parts
    }

    pub fn mark_blame(&self, part: Term) -> Mark {
        match &self.key {
            Key::IllTyped { blamed, .. } if blamed.contains(&part) => {
                self.mark(100, "That is where it fails.", [])
            }
            Key::IllTyped { .. } => {
                self.mark(50, "It has no type, but it fails somewhere else.", self.crux())
            }
            _ => {
                let nodes = self.forest.distinct(&self.solution).into_iter();
                let doubted = nodes.filter(|&node| self.forest.subject(node) == part);
                self.mark(
                    0,
                    "This program does have a type.",
                    doubted.filter_map(|node| self.forest.rule(node)),
                )
            }
        }
    }

    pub fn mark_fault(&self, chosen: &[usize]) -> Mark {
        match &self.key {
            Key::Fault { path, .. } if path == chosen => self.mark(100, "You found it.", []),
            _ => self.mark(0, "The node that you chose follows from its premises.", self.crux()),
        }
    }

    /// Where a configuration is to be written. It starts as the one before the step, or for outcomes
    /// with the term that they all end in.
    pub fn blank(&mut self) -> Blank {
        if self.written().is_some() || self.case().is_some() {
            return Blank { before: String::new(), draft: String::new() };
        }
        let (goal, is_labelled, forest) = (self.goal(), self.is_labelled(), &mut self.forest);
        let (form, whole) = (forest.form(goal).clone(), forest.printer().text(goal));
        let first =
            form.outputs.iter().min().map(|&slot| forest.printer().text(forest.terms.arg(goal, slot)));
        let start = first.and_then(|unknown| whole.rfind(&unknown)).unwrap_or(whole.len());
        // A label is written with the arrow around it.
        let opens = |c: char| "<({".contains(c) || is_labelled && c != ' ';
        let before = whole[..start].trim_end_matches(opens).to_owned();
        let ends = if let Key::Outcomes(ends) = &self.key { &ends[..] } else { &[] };
        let (mut draft, mut inputs) = (goal, form.inputs.clone());
        for &output in &form.outputs {
            let (terms, slots) = (&forest.terms, &forest.terms.info(goal).slots);
            let is_alike = |&input: &usize| {
                terms.signature().root(slots[input]) == terms.signature().root(slots[output])
            };
            let Some(input) = inputs.iter().position(is_alike).map(|at| inputs.remove(at)) else { continue };
            let mut values = ends.iter().map(|&end| terms.arg(forest.judgement(end), output));
            let shared =
                values.next().filter(|&first| input == form.subject && values.all(|other| other == first));
            let value = shared.unwrap_or(terms.arg(goal, input));
            draft = replaced(&mut forest.terms, draft, &[output], value);
        }
        let draft = forest.printer().text(draft).strip_prefix(&before).unwrap_or_default().to_owned();
        Blank { before, draft }
    }

    /// The step that `text` makes of `blank`, or why it cannot be read.
    pub fn read(&mut self, blank: &Blank, text: &str) -> Result<Term, String> {
        let (source, system) =
            (Source::new("<answer>", &format!("{}{text}", blank.before)), self.forest.system.clone());
        let mut reader =
            Reader { syntax: &system.syntax, terms: &mut self.forest.terms, scope: &mut Scope::default() };
        let step = reader.judgement(&source, source.whole()).map_err(|error| error.message)?.term;
        match self.forest.terms.head(step) == self.forest.terms.head(self.goal())
            && self.forest.terms.is_ground(step)
        {
            true => Ok(step),
            false => Err("write the configuration out in full, with no unknowns".into()),
        }
    }

    /// The configuration that `step`, from [`Exercise::read`], ends in.
    pub fn ending(&self, step: Term) -> Phrase {
        let outputs = self.forest.form(step).outputs.iter().map(|&slot| self.forest.terms.arg(step, slot));
        let parts: Vec<Term> = outputs.collect();
        let join = |phrase: Phrase, &part: &Term| phrase.text(", ").term(part);
        parts[1..].iter().fold(Phrase::default().term(parts[0]), join)
    }

    /// The rules that `text` names, or why it cannot be read.
    pub fn read_rules(&self, text: &str) -> Result<Vec<RuleId>, String> {
        let system = &self.forest.system;
        let own = system.judgement_of(self.forest.terms.head(self.goal()));
        let find = |name: &str| {
            let mut judgements = own.into_iter().chain(0..system.judgements.len());
            let found = judgements.find_map(|judgement| system.find_rule(judgement, name));
            found.map(|rule| first_case(system, rule)).ok_or_else(|| {
                let near = crate::syntax::closest(name, system.rules.iter().map(|rule| &*rule.name));
                format!(
                    "no rule is called `{name}`{}",
                    near.map(|near| format!(": did you mean `{near}`?")).unwrap_or_default()
                )
            })
        };
        text.split([' ', ',']).filter(|name| !name.is_empty()).map(find).collect()
    }

    /// Half is for the configuration. The other half is for the rules, less for each one left out or added.
    pub fn mark_step(&mut self, step: Term, named: &[RuleId]) -> Mark {
        let mut marks = Vec::new();
        for model in self.solution.clone() {
            let is_right = ends_alike(&mut self.forest, step, model);
            let used = rules_used(&self.forest, &[model]);
            let left_out: Vec<RuleId> = used.iter().copied().filter(|rule| !named.contains(rule)).collect();
            let added: rustc_hash::FxHashSet<&RuleId> =
                named.iter().filter(|rule| !used.contains(rule)).collect();
            let for_rules = 50 * (used.len() - left_out.len()) / (used.len() + added.len());
            let remark = match (is_right, for_rules == 50) {
                (true, true) => "The step and its rules are right.",
                (true, false) => "The step is right, but those are not its rules.",
                (false, true) => "The rules are right, but they lead somewhere else.",
                (false, false) => "That is not the next step, and those are not its rules.",
            };

            let mark = self.mark(50 * usize::from(is_right) + for_rules, remark, left_out);
            marks.push(mark.having(used));
        }
        marks.into_iter().max_by_key(|mark| mark.score).unwrap_or_default()
    }

    /// Marks a typed line, or says why it cannot be read.
    pub fn mark_written(&mut self, text: &str) -> Result<Mark, String> {
        let judge = self
            .written()
            .map(|written| written.judge.clone())
            .ok_or("this question takes no typed answer")?;
        judge(&mut self.forest, text)
    }

    /// The share of right outcomes among the real ones and the wrong ones together.
    pub fn mark_outcomes(&mut self, given: &[Term]) -> Mark {
        let Key::Outcomes(ends) = self.key.clone() else { return self.skipped() };
        let forest = &mut self.forest;
        let found =
            ends.iter().filter(|&&end| given.iter().any(|&step| ends_alike(forest, step, end))).count();
        let wrong =
            given.iter().filter(|&&step| !ends.iter().any(|&end| ends_alike(forest, step, end))).count();
        let score = 100 * found / (ends.len() + wrong);
        let extra = if wrong == 0 { String::new() } else { format!(", and {wrong} that cannot happen") };
        let missed = if score == 100 { Vec::new() } else { self.crux() };
        self.mark(score, format!("You gave {found} of the {} outcomes{extra}.", ends.len()), missed)
    }
}

/// Whether the judgement `step` has the outputs of the node `model`.
fn ends_alike(forest: &mut Forest, step: Term, model: NodeId) -> bool {
    let (model, mark) = (forest.judgement(model), forest.terms.mark());
    let outputs = forest.form(model).outputs.clone();
    let terms = &mut forest.terms;
    let is_alike =
        outputs.iter().all(|&slot| terms.unify(terms.arg(step, slot), terms.arg(model, slot)) == Fit::Yes);
    terms.undo(mark);
    is_alike
}
