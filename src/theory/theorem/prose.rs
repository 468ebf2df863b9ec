//! A proof in sentences, as a textbook would give it.

use super::argument::{Argument, Branch, Goal, Split};
use super::goal::HYPOTHESIS;
use super::inversion::related;
use super::lemma::Lemma;
use super::prover::Prover;
use super::{Case, Claim, Theorem};
use crate::proof::Forest;
use crate::syntax::{Fragment, Phrase};
use crate::term::Term;

/// More uses of the hypothesis and the lemmas than this are left to the derivation to show.
const MOST_CITED: usize = 2;

pub(crate) enum Said<'a> {
    /// Sentences over the terms of the case.
    Text(Phrase),
    /// Sentences over the terms of the goal, which lead to its derivation.
    Goal(Phrase, &'a Goal),
}

pub(crate) struct Passage<'a> {
    /// The number of the branch that it is in, within each split that has several.
    pub place: Vec<usize>,
    /// It is the first of that branch.
    pub is_first: bool,
    /// It is one judgement, to be set on a line of its own.
    pub is_displayed: bool,
    pub said: Said<'a>,
}

/// "a, b and c".
fn listed(items: impl IntoIterator<Item = Phrase>, last: &str) -> Phrase {
    let items = Vec::from_iter(items);
    let count = items.len();
    items.into_iter().enumerate().fold(Phrase::default(), |all, (at, item)| match at {
        0 => item,
        _ if at + 1 == count => all.text(format!(" {last} ")).then(item),
        _ => all.text(", ").then(item),
    })
}

fn quoted(term: Term) -> Phrase {
    Phrase::default().quoted(term)
}

fn in_quotes(phrase: Phrase) -> Phrase {
    Phrase::new("`").then(phrase).text("`")
}

impl Theorem {
    /// The theorem and how it is proved, over the terms of the forest.
    pub fn statement(&self) -> (Forest, [Phrase; 2]) {
        let (setting, mut prover) = (&self.setting, Prover::new(&self.setting));
        let phrases = match self.claim {
            Claim::Progress => {
                let about = prover.progress_statement();
                let closed = prover
                    .closed_context
                    .map(|it| Phrase::new(" and ").quoted(it).text(" declares no variable"));
                let nouns = setting
                    .finals
                    .iter()
                    .map(|&sort| format!("is {}, or ", prover.terms.signature().sort(sort).noun));
                let start =
                    Phrase::new("If ").quoted(about[0]).then(closed.unwrap_or_default()).text(", then ");
                let end = format!(" {}takes some step ", String::from_iter(nouns));
                [
                    start.quoted(prover.subject(about[0])).text(end).quoted(about[1]).text("."),
                    Phrase::new(
                        "The proof is by induction on the derivation of the typing, with a case for each rule that can end it.",
                    ),
                ]
            }
            Claim::Preservation => {
                let step = prover.any_judgement(setting.step);
                let about = prover.preservation_of(step);
                [
                    Phrase::new("If ")
                        .quoted(about[1])
                        .text(" and ")
                        .quoted(about[0])
                        .text(", then ")
                        .quoted(about[2])
                        .text("."),
                    Phrase::new(
                        "The proof is by induction on the derivation of the step, with a case for each rule that can end it.",
                    ),
                ]
            }
            Claim::Determinism => {
                let about = prover.determinism_statement();
                let equal = |&slot: &usize| {
                    in_quotes(related(
                        prover.terms.arg(about[0], slot),
                        " = ",
                        prover.terms.arg(about[1], slot),
                    ))
                };
                let results = listed(setting.form(setting.step).outputs.iter().map(equal), "and");
                let start =
                    Phrase::new("If ").quoted(about[0]).text(" and ").quoted(about[1]).text(", then ");
                [
                    start.then(results).text(", up to the choice of fresh names."),
                    Phrase::new(
                        "The proof is by induction on the derivation of the first step, with a case for each two rules whose left sides can be equal.",
                    ),
                ]
            }
        };
        let mut forest = Forest::new(setting.system.clone());
        forest.terms = prover.terms;
        (forest, phrases)
    }

    /// How far the proof has got, in a sentence. It claims no more than was checked.
    pub fn verdict(&self) -> String {
        let (count, names) =
            (self.cases.len(), |all: Vec<&str>| listed(all.into_iter().map(Phrase::new), "and"));
        let open = Vec::from_iter(self.cases.iter().filter(|case| !case.is_closed()).map(|case| &*case.name));
        let failed = self.lemmas.iter().find(|test| test.failure.is_some());
        let lemmas = names(self.lemmas.iter().map(|test| test.lemma.name()).collect());
        let phrase = match (open.len(), failed) {
            (0, None) if self.lemmas.is_empty() => {
                Phrase::new(format!("All {count} cases are closed, with no lemma assumed."))
            }
            (0, None) => Phrase::new(format!("All {count} cases are closed, given these lemmas: "))
                .then(lemmas)
                .text("."),
            (0, Some(test)) => Phrase::new(format!(
                "The cases rest on the {} lemma, which fails its test.",
                test.lemma.name()
            )),
            (1, _) => Phrase::new(format!("Of {count} cases, one is open: {}.", open[0])),
            (many, _) => Phrase::new(format!("Of {count} cases, {many} are open: {}.", open.join("; "))),
        };
        self.system().printer(&self.system().terms).phrase(&phrase)
    }

    /// What `lemma` says, over the terms of the forest.
    pub fn lemma_statement(&self, lemma: Lemma) -> (Forest, Phrase) {
        let (setting, mut forest) = (&self.setting, Forest::new(self.setting.system.clone()));
        let rule = match lemma {
            Lemma::Weakening => {
                super::lemma::weakening(setting, &mut forest.terms, setting.form(setting.typing).form)
            }
            Lemma::Substitution => setting.variable_rule().and_then(|variable| {
                super::lemma::substitution(
                    setting,
                    &mut forest.terms,
                    &variable,
                    *variable.substitutions.first()?,
                )
            }),
        };
        let phrase = rule.map(|rule| {
            let extends =
                rule.extends.map(|[a, b]| quoted(b).text(" declares all that ").quoted(a).text(" does"));
            let premises = listed(rule.premises.into_iter().map(quoted).chain(extends), "and");
            Phrase::new("If ").then(premises).text(", then ").quoted(rule.conclusion).text(".")
        });
        (forest, phrase.unwrap_or_default())
    }

    /// The proof of `case`, which is one of its own.
    pub fn passages<'a>(&self, case: &'a Case) -> Vec<Passage<'a>> {
        self.written(case, false)
    }

    /// With `displays`, each judgement that a branch learns is a passage of its own, as on a page.
    pub fn written<'a>(&self, case: &'a Case, displays: bool) -> Vec<Passage<'a>> {
        let mut writer = Writer { theorem: self, case, displays, passages: Vec::new(), place: Vec::new() };
        writer.argument(&case.argument);
        writer.passages
    }

    /// How a split of `case` is introduced.
    pub fn introduction(&self, case: &Case, split: &Split, branches: &[Branch]) -> Phrase {
        let terms = &case.forest.terms;
        let subject = |typing: Term| terms.arg(typing, self.setting.form(self.setting.typing).subject);
        let mut names =
            Vec::from_iter(branches.iter().filter_map(|it| Some(&*case.forest.system.rule(it.rule?).name)));
        names.dedup();
        let rules = listed(names.iter().map(|&name| Phrase::new(name)), "or");
        match (split, branches.len()) {
            (Split::Start, 0) if case.rules.is_empty() => {
                Phrase::new("No rule has such a term on its left side.")
            }
            (Split::Start, 0) if self.claim == Claim::Progress => {
                Phrase::new("This rule types no closed term, so there is nothing to show.")
            }
            (Split::Start, 0) => Phrase::new("This rule never applies, so there is nothing to show."),
            (Split::Start, _) if case.rules.is_empty() => Phrase::new(
                "By induction on the derivation of the step. These rules could make such a term step.",
            ),
            (Split::Start, 1) => Phrase::default(),
            (Split::Start, count) if self.claim == Claim::Determinism => {
                Phrase::new(format!("The left sides can be equal in {count} ways."))
            }
            (Split::Start, count) => Phrase::new(format!("The rule has {count} forms.")),
            (Split::Inversion(typing) | Split::CanonicalForms(typing), 0) => {
                Phrase::new("No rule concludes ").quoted(*typing).text(", so this cannot happen.")
            }
            (Split::Inversion(typing), _) => {
                Phrase::new("Only ").then(rules).text(" can conclude ").quoted(*typing).text(".")
            }
            (Split::CanonicalForms(typing), 1) => {
                Phrase::new("By canonical forms for ").quoted(*typing).text(" (").then(rules).text("),")
            }
            (Split::CanonicalForms(typing), _) => Phrase::new("By canonical forms for ")
                .quoted(*typing)
                .text(", ")
                .quoted(subject(*typing))
                .text(" is typed by ")
                .then(rules)
                .text("."),
            (Split::Progress(typing), _) if terms.segment_of(*typing).is_some() => {
                Phrase::new("The induction hypothesis holds for each of ")
                    .quoted(*typing)
                    .text(". Either all are values, or there is a first that is not.")
            }
            (Split::Progress(typing), _) => {
                let nouns = self
                    .setting
                    .finals
                    .iter()
                    .map(|&sort| Phrase::new(format!("is {}", terms.signature().sort(sort).noun)));
                let options = listed([Phrase::new("takes a step")].into_iter().chain(nouns), "or");
                Phrase::new("By the induction hypothesis for ")
                    .quoted(*typing)
                    .text(", ")
                    .quoted(subject(*typing))
                    .text(" ")
                    .then(options)
                    .text(".")
            }
            (Split::Determinism([a, b]), count) => Phrase::new("By the induction hypothesis, ")
                .quoted(*a)
                .text(" and ")
                .quoted(*b)
                .text(if count == 0 { " have one result, which cannot be." } else { " have one result." }),
            (Split::Function(phrase), count) => {
                Phrase::new("The side condition ").then(in_quotes(phrase.clone())).text(if count == 0 {
                    " has one result, so the two rules cannot both apply."
                } else {
                    " has one result."
                })
            }
            (Split::Forms(constant), count) => {
                Phrase::new("By the grammar, ").quoted(*constant).text(if count == 1 {
                    " has one form.".into()
                } else {
                    format!(" has one of {count} forms.")
                })
            }
            (Split::Test(phrase), _) => {
                Phrase::new("Either ").then(in_quotes(phrase.clone())).text(", or not.")
            }
        }
    }

    /// What `branch` of a split of `case` supposes and learns. It is the only one unless `is_among_others`.
    pub fn supposition(&self, case: &Case, split: &Split, branch: &Branch, is_among_others: bool) -> Phrase {
        self.supposing(case, split, branch, &branch.gives, is_among_others)
    }

    fn supposing(
        &self,
        case: &Case,
        split: &Split,
        branch: &Branch,
        gives: &[Phrase],
        is_among_others: bool,
    ) -> Phrase {
        let (terms, about) = (&case.forest.terms, &branch.about);
        let name = branch.rule.map_or("", |id| &case.forest.system.rule(id).name);
        let equations = branch.equations.iter().map(|&[old, now]| in_quotes(related(old, " = ", now)));
        let all = listed(equations.chain(gives.iter().cloned()), "and");
        let with = |start: &str, end: &str| match all.0.is_empty() {
            true => Phrase::default(),
            false => Phrase::new(start).then(all.clone()).text(end),
        };
        match split {
            Split::Start => match (self.claim, &about[..]) {
                (Claim::Progress, [typing, ..]) => {
                    Phrase::new("Suppose ").quoted(*typing).then(with(", from ", "")).text(".")
                }
                (Claim::Preservation, [step, before, _]) => Phrase::new("The step is ")
                    .quoted(*step)
                    .then(with(", from ", ""))
                    .text(". Suppose ")
                    .quoted(*before)
                    .text("."),
                (_, [first, second]) if first == second => {
                    Phrase::new("Both steps are ").quoted(*first).then(with(", from ", "")).text(".")
                }
                (_, [first, second]) => Phrase::new("The steps are ")
                    .quoted(*first)
                    .text(" and ")
                    .quoted(*second)
                    .then(with(", from ", ""))
                    .text("."),
                _ => Phrase::new(format!("{name} gives "))
                    .then(listed(about.iter().copied().map(quoted), "and"))
                    .then(with(", from ", ""))
                    .text("."),
            },
            Split::Inversion(_) | Split::CanonicalForms(_) if is_among_others => {
                Phrase::new(format!("If it is {name}")).then(with(", then ", "")).text(".")
            }
            Split::Inversion(_) => with("By inversion, ", "."),
            Split::CanonicalForms(_) => with("", "."),
            Split::Progress(typing) if terms.segment_of(*typing).is_some() => {
                let subject = terms.arg(about[0], self.setting.form(self.setting.typing).subject);
                Phrase::new("Suppose that the term is ").quoted(subject).then(with(", where ", "")).text(".")
            }
            Split::Progress(_) if branch.gives.is_empty() && branch.equations.len() == 1 => {
                let [old, now] = branch.equations[0];
                let sort = terms.as_schematic(now).map_or(terms.info(now).sort, |it| it.sort);
                Phrase::new("Suppose ")
                    .quoted(old)
                    .text(format!(" is {} ", terms.signature().sort(sort).noun))
                    .quoted(now)
                    .text(".")
            }
            _ if is_among_others => with("Suppose ", "."),
            _ => with("So ", "."),
        }
    }

    /// What leads to the derivation of `goal`, or to the partial one.
    pub fn conclusion(&self, goal: &Goal) -> Phrase {
        let forest = &goal.forest;
        let (Some(root), None) = (goal.root, &goal.failure) else {
            let why = goal.failure.clone().unwrap_or_default();
            return Phrase::new("This is open. It remains to show ")
                .quoted(goal.judgement)
                .text(", but ")
                .then(why)
                .text(".");
        };
        let mut all = Phrase::default();
        let uses = [HYPOTHESIS].into_iter().chain(Lemma::ALL.map(Lemma::name).into_iter().rev());
        let uses =
            Vec::from_iter(uses.flat_map(|name| goal.uses(name).into_iter().map(move |node| (name, node))));
        if uses.len() > MOST_CITED {
            let names =
                Lemma::ALL.map(Lemma::name).into_iter().filter(|name| uses.iter().any(|it| it.0 == *name));
            let lemmas = names.map(|name| Phrase::new(format!("the {name} lemma")));
            let hypothesis = (uses[0].0 == HYPOTHESIS).then(|| Phrase::new("the induction hypothesis"));
            return Phrase::new("With ")
                .then(listed(hypothesis.into_iter().chain(lemmas), "and"))
                .text(", this types the result:");
        }
        for (name, node) in uses {
            let source =
                if name == HYPOTHESIS { "induction hypothesis".into() } else { format!("{name} lemma") };
            all = all.text(format!("The {source} gives ")).quoted(forest.judgement(node)).text(". ");
        }
        let is_assumed = forest.rule(root).is_some_and(|id| forest.system.rule(id).is_assumed);
        match self.claim {
            Claim::Determinism => all.text("The two steps are the same:"),
            Claim::Progress => {
                all.text(format!("Then {} gives a step:", forest.rule_name(root).unwrap_or_default()))
            }
            Claim::Preservation if is_assumed && all.0.is_empty() => {
                all.text("So the typing of the result is known:")
            }
            Claim::Preservation if is_assumed => all.text("That is the typing of the result:"),
            Claim::Preservation => {
                all.text(format!("Then {} types the result:", forest.rule_name(root).unwrap_or_default()))
            }
        }
    }
}

struct Writer<'a, 'b> {
    theorem: &'b Theorem,
    case: &'a Case,
    displays: bool,
    passages: Vec<Passage<'a>>,
    place: Vec<usize>,
}

impl<'a> Writer<'a, '_> {
    fn push(&mut self, said: Said<'a>) {
        let is_first = self.passages.last().is_none_or(|last| last.place != self.place);
        self.passages.push(Passage { place: self.place.clone(), is_first, is_displayed: false, said });
    }

    /// Goes on in the paragraph of this branch, if the last one is.
    fn say(&mut self, phrase: Phrase) {
        match self.passages.last_mut() {
            _ if phrase.0.is_empty() => {}
            Some(Passage { place, said: Said::Text(text), is_displayed: false, .. })
                if *place == self.place =>
            {
                *text = std::mem::take(text).text(" ").then(phrase)
            }
            _ => self.push(Said::Text(phrase)),
        }
    }

    fn suppose(&mut self, split: &Split, branch: &Branch, is_among_others: bool) {
        let is_inversion = matches!(split, Split::Inversion(_) | Split::CanonicalForms(_));
        let is_typing_rule = matches!(split, Split::Start) && self.theorem.claim == Claim::Progress;
        if !self.displays || branch.gives.is_empty() || !is_inversion && !is_typing_rule {
            return self.say(self.theorem.supposition(self.case, split, branch, is_among_others));
        }
        self.say(self.theorem.supposing(self.case, split, branch, &[], is_among_others));
        self.say(Phrase::new(
            match (branch.equations.is_empty() && !is_among_others && is_inversion, branch.gives.len()) {
                (true, _) => "By inversion:",
                (_, 1) => "The rule's premise is:",
                _ => "The rule's premises are:",
            },
        ));
        for Phrase(quoted) in &branch.gives {
            let said = Said::Text(Phrase(quoted[1..quoted.len() - 1].into()));
            self.passages.push(Passage {
                place: self.place.clone(),
                is_first: false,
                is_displayed: true,
                said,
            });
        }
    }

    /// Recursion follows the splits, whose depth is bounded.
    fn argument(&mut self, argument: &'a Argument) {
        match argument {
            Argument::Immediate(reason) => {
                let is_term = matches!(reason.0.first(), Some(Fragment::Text(text)) if text.starts_with('`'));
                self.say(
                    if is_term {
                        Phrase::new("Then ").then(reason.clone())
                    } else {
                        reason.clone().capitalised()
                    }
                    .text("."),
                )
            }
            Argument::Goal(goal) => self.push(Said::Goal(self.theorem.conclusion(goal), goal)),
            Argument::Obstacle(left, why) => {
                let left = (!left.0.is_empty())
                    .then(|| Phrase::new(" It remains to show ").then(left.clone()).text("."));
                self.say(
                    Phrase::new("This is open: ").then(why.clone()).text(".").then(left.unwrap_or_default()),
                )
            }
            Argument::Split(split, branches) => {
                self.say(self.theorem.introduction(self.case, split, branches));
                let is_many = branches.len() > 1;
                for (index, branch) in branches.iter().enumerate() {
                    self.place.extend(is_many.then_some(index + 1));
                    self.suppose(split, branch, is_many);
                    self.argument(&branch.then);
                    self.place.truncate(self.place.len() - usize::from(is_many));
                }
            }
        }
    }
}
