//! Moving an application of a rule on by one match, in every way that this can be done.

use super::{Application, Resolution, State, asked};
use crate::proof::NodeId;
use crate::search::Limit;
use crate::search::doubt::Doubt;
use crate::system::{
    Choices, Condition, Matcher, Premise, Purpose, Renaming, Rule, RuleId, System, Test, Truth, Usage,
};
use crate::term::{Ctor, Fit, Term, Terms};

/// Marks a condition that two terms be equal. The others start with the rule and the index of the premise.
const EQUALITY: i64 = -1;

/// One way for an application to move on.
struct Way<'a> {
    system: &'a System,
    rule: &'a Rule,
    next: Application,
    choices: &'a mut Choices,
}

impl Way<'_> {
    fn matcher<'m>(&'m mut self, terms: &'m mut Terms) -> Matcher<'m> {
        let matcher = Matcher::new(
            terms,
            &self.rule.metas,
            &mut self.next.bindings,
            self.choices,
            &mut self.next.later,
        );
        Matcher { purpose: Purpose::AllAnswers, ..matcher }
    }

    /// Matches the `slots` of `judgement` that are not left out.
    fn matches(&mut self, terms: &mut Terms, slots: &[usize], pattern: Term, judgement: Term) -> bool {
        slots.iter().all(|&slot| {
            let (pattern, term) = (terms.arg(pattern, slot), terms.arg(judgement, slot));
            self.matcher(terms).matches(pattern, term).is_ok()
        })
    }

    /// Requires `judgement` to be what `goal` asks for.
    fn unify(&mut self, terms: &mut Terms, goal: Term, judgement: Term) -> bool {
        (0..terms.args(goal).len()).all(|slot| {
            let (wanted, found) = (terms.arg(goal, slot), terms.arg(judgement, slot));
            let fit = if wanted == Term::ABSENT { Fit::Yes } else { terms.unify(found, wanted) };
            self.next.later.extend((fit == Fit::Later).then_some((found, wanted)));
            !matches!(fit, Fit::No(..))
        })
    }

    /// Keeps the current premise as a condition, with what its metavariables stand for.
    fn postpone(&mut self, terms: &mut Terms) {
        let place =
            [i64::from(self.next.rule.0), self.next.premise as i64].map(|number| terms.small_integer(number));
        let bindings = self.next.bindings.iter().zip(&self.rule.metas.all);
        let bindings = bindings.map(|(&bound, &meta)| if bound == Term::UNBOUND { meta } else { bound });
        self.next
            .conditions
            .push(terms.node(Ctor::SEQUENCE, &place.into_iter().chain(bindings).collect::<Vec<_>>()));
    }
}

impl Application {
    fn resolve(&mut self, terms: &mut Terms) {
        let pairs = self.later.iter_mut().flat_map(|(expected, found)| [expected, found]);
        let others = self.premises.iter_mut().map(|(_, judgement)| judgement).chain(&mut self.conditions);
        let state = match &mut self.state {
            State::Asking(_, term) | State::Concluded(term) => Some(term),
            State::Begun | State::Running => None,
        };
        let all = self.bindings.iter_mut().chain(pairs).chain(others).chain(state).chain([&mut self.goal]);
        all.filter(|term| **term != Term::UNBOUND).for_each(|term| *term = terms.resolve(*term));
        self.repetition.iter_mut().for_each(|repetition| repetition.resolve(terms));
    }
}

impl Resolution<'_> {
    /// With `answer`, the application has been waiting for one.
    pub(super) fn in_every_way(
        &mut self,
        application: &Application,
        answer: Option<usize>,
    ) -> Result<(), Limit> {
        let (system, choices) = (self.forest.system.clone(), &mut Choices::default());
        loop {
            self.charge(std::mem::take(&mut choices.work) as usize / 8);
            self.spend()?;
            let mark = self.forest.terms.mark();
            let way = &mut Way {
                system: &system,
                rule: system.rule(application.rule),
                next: application.clone(),
                choices,
            };
            let holds = match (application.state, answer) {
                (State::Asking(_, goal), Some(answer)) => Ok(self.resume(way, goal, answer)),
                (State::Begun, _) => Ok(self.begin(way)),
                _ => self.proceed(way),
            };
            let next = (holds == Ok(true)).then(|| {
                way.next.resolve(&mut self.forest.terms);
                way.next.clone()
            });
            self.forest.terms.undo(mark);
            holds?;
            next.into_iter().for_each(|next| self.file(next));
            if !choices.advance(0) {
                return Ok(());
            }
        }
    }

    /// Gives up this way, though it might hold.
    fn give_up(&mut self, way: &Way, doubt: Doubt) -> bool {
        self.tables[way.next.table].doubt.get_or_insert(doubt);
        false
    }

    fn begin(&mut self, way: &mut Way) -> bool {
        let (rule, goal) = (way.rule, way.next.goal);
        let (form, is_known) = (&way.system.judgements[rule.judgement], self.forest.has_known_inputs(goal));
        let terms = &mut self.forest.terms;
        // What is matched in an output would not follow if a binder were renamed.
        let steers = !is_known || !rule.opens_binders() && !rule.compares_bound_names();
        let is_given = |&slot: &usize| {
            steers && !matches!(terms.head(terms.arg(goal, slot)), Ctor::ABSENT | Ctor::UNKNOWN)
        };
        let outputs = form.outputs.iter().copied().filter(is_given);
        let mut slots: Vec<usize> = form.inputs.iter().copied().chain(outputs).collect();
        // A pattern that meets an unknown is built, which goes best once the other parts are matched.
        slots.sort_by_key(|&slot| (terms.has_unknown(terms.arg(goal, slot)), slot != form.subject));
        if !way.matches(terms, &slots, rule.conclusion, goal) {
            return false;
        }
        if way.next.renaming == Renaming::Capturing
            && rule.compares_bound_names()
            && way.choices.choose(2) == 0
        {
            way.next.renaming = Renaming::Compared;
        }
        way.next.state = State::Running;
        rule.usage != Usage::ByHand || self.give_up(way, Doubt::ByHand(way.next.rule))
    }

    fn proceed(&mut self, way: &mut Way) -> Result<bool, Limit> {
        let (rule, index, renaming) = (way.rule, way.next.premise, way.next.renaming);
        way.matcher(&mut self.forest.terms).rename_apart(index, renaming);
        match rule.premises.get(index) {
            None => self.conclude(way),
            Some(&Premise::Derive { judgement, pattern, repeated, .. }) => {
                if repeated {
                    match self.next_repetition(way, pattern) {
                        Some(true) => {}
                        ended => {
                            way.next.premise += 1;
                            return Ok(ended.is_some());
                        }
                    }
                }
                self.call(way, judgement, pattern)
            }
            Some(premise) => {
                if let Premise::Condition(Condition { test: Test::Fresh { name, .. }, .. }) = *premise
                    && !self.choose_name(way, name)
                {
                    return Ok(false);
                }
                let truth = self.decide(way, premise)?;
                if truth == Truth::Waits {
                    if let Premise::Condition(condition) = premise
                        && !matches!(condition.test, Test::Unequal(..))
                    {
                        condition
                            .phrase
                            .terms()
                            .for_each(|meta| _ = way.matcher(&mut self.forest.terms).build(meta));
                    }
                    way.postpone(&mut self.forest.terms);
                }
                way.next.premise += 1;
                Ok(matches!(truth, Truth::Holds | Truth::Waits))
            }
        }
    }

    /// Moves a repeated premise to its next item, and says whether there is one. `None` if it has no items.
    fn next_repetition(&mut self, way: &mut Way, pattern: Term) -> Option<bool> {
        let (earlier, terms) = (way.next.repetition.take(), &mut self.forest.terms);
        let is_open =
            way.next.bindings.iter().any(|&bound| bound != Term::UNBOUND && terms.has_unknown(bound));
        let mut matcher = way.matcher(terms);
        let repetition = match earlier {
            Some(mut repetition) => {
                matcher.leave(&mut repetition);
                Some(repetition)
            }
            None => matcher.repeat(pattern, None),
        };
        let more = repetition.as_ref().map(|repetition| matcher.enter(repetition));
        if more.is_none() && is_open {
            self.give_up(way, Doubt::Unknown(way.next.rule));
        }
        way.next.repetition = repetition.filter(|_| more == Some(true));
        more
    }

    /// Lets a fresh name be one that the first goal wants, or leaves it to be a new one.
    fn choose_name(&mut self, way: &mut Way, name: Term) -> bool {
        let mut matcher = way.matcher(&mut self.forest.terms);
        let (shown, sort) = (matcher.show(name), matcher.terms.as_meta(name).map(|meta| meta.sort));
        let is_option =
            |&other: &Term| !matcher.terms.is_ground(shown) && sort == Some(matcher.terms.info(other).sort);
        let options: Vec<Term> = self.wanted_names.iter().copied().filter(is_option).collect();
        options
            .get(matcher.choices.choose(options.len() + 1))
            .is_none_or(|&option| matcher.matches(name, option).is_ok())
    }

    /// Decides a side condition or a negation.
    fn decide(&mut self, way: &mut Way, premise: &Premise) -> Result<Truth, Limit> {
        let (terms, goal) = (&mut self.forest.terms, way.next.goal);
        let (judgement, pattern) = match *premise {
            Premise::Derive { judgement, pattern, .. } | Premise::Not { judgement, pattern } => {
                (judgement, pattern)
            }
            Premise::Condition(ref condition) => {
                let mut avoid = Vec::new();
                if let Test::Fresh { name, .. } = condition.test {
                    avoid.extend(
                        way.system.judgements[way.rule.judgement]
                            .inputs
                            .iter()
                            .map(|&slot| terms.arg(goal, slot)),
                    );
                    let shown = way.matcher(terms).show(name);
                    avoid.extend((!terms.is_ground(shown)).then_some(self.root));
                }
                let mut matcher = way.matcher(terms);
                let truth = match &condition.test {
                    Test::Generalise(parts, schemes) if !matcher.has_open_list(&parts[1..]) => {
                        matcher.generalise_fully(schemes, *parts, &[])
                    }
                    test => matcher.decide(test, &avoid),
                };
                return if truth == Truth::TooLarge { Err(Limit::Integer) } else { Ok(truth) };
            }
        };
        let negated = way.matcher(terms).show(pattern);
        if terms.has_unknown(negated) || !self.forest.has_known_inputs(negated) {
            return Ok(Truth::Waits);
        }
        let answers = self.search.ask(self.forest, judgement, negated)?;
        let judgements = Vec::from_iter(answers.nodes.iter().map(|&node| self.forest.judgement(node)));
        let holds = match way.matcher(&mut self.forest.terms).can_match_any(pattern, judgements) {
            Some(true) => false,
            Some(false) => answers.doubt.is_none_or(|doubt| self.give_up(way, doubt)),
            None => self.give_up(way, Doubt::Unknown(way.next.rule)),
        };
        Ok(if holds { Truth::Holds } else { Truth::Fails(None) })
    }

    fn call(&mut self, way: &mut Way, judgement: usize, pattern: Term) -> Result<bool, Limit> {
        let (form, mut matcher) = (&way.system.judgements[judgement], way.matcher(&mut self.forest.terms));
        let mut is_known = true;
        for &slot in &form.inputs {
            let input = matcher.build(matcher.terms.arg(pattern, slot));
            is_known &= matcher.terms.is_ground(input);
        }
        let mut args = matcher.terms.args(pattern).to_vec();
        for (slot, arg) in args.iter_mut().enumerate() {
            let is_left_out = is_known && form.outputs.contains(&slot) && !matcher.is_bound(*arg);
            *arg = if is_left_out { Term::ABSENT } else { matcher.build(*arg) };
        }
        let goal = self.forest.terms.node(way.system.shown_ctor(form), &args);
        let goal = asked(self.forest, judgement, goal);
        if is_known && form.is_function() {
            match self.result_of(judgement, goal) {
                Ok(Some(Some(node))) => return Ok(self.take(way, self.forest.judgement(node))),
                Ok(Some(None)) => return Ok(false),
                Ok(None) => {}
                Err(Limit::Cancelled) => return Err(Limit::Cancelled),
                Err(Limit::Loop(_) | Limit::Undecided) => return Ok(self.give_up(way, Doubt::Circular)),
                Err(_) => return Ok(self.give_up(way, Doubt::Budget)),
            }
        }
        way.next.state = State::Asking(judgement, goal);
        Ok(true)
    }

    /// The result of a function's first case that applies, or that none does. `None` if that is not sure.
    fn result_of(&mut self, judgement: usize, goal: Term) -> Result<Option<Option<NodeId>>, Limit> {
        self.search.with_helper(self.forest, false, |helper, forest| {
            let nodes = helper.all(forest, judgement, goal)?;
            Ok(helper
                .is_sure(forest, judgement, goal, &nodes)
                .then(|| nodes.first().map(|&node| forest.resolved(node))))
        })
    }

    fn resume(&mut self, way: &mut Way, goal: Term, answer: usize) -> bool {
        let claim = self.renamed(self.answers[answer].claim, false);
        let terms = &mut self.forest.terms;
        let judgement = terms.arg(claim, 0);
        way.next.conditions.extend(&terms.args(claim)[1..]);
        if way.rule.premises[way.next.premise].is_node(way.system) {
            way.next.premises.push((answer, judgement));
        }
        (terms.is_ground(goal) || way.unify(terms, goal, judgement)) && self.take(way, judgement)
    }

    /// Matches the outputs of the current premise with `answer`.
    fn take(&mut self, way: &mut Way, answer: Term) -> bool {
        let Premise::Derive { judgement, pattern, repeated, .. } = way.rule.premises[way.next.premise] else {
            return false;
        };
        way.next.premise += usize::from(!repeated);
        way.next.state = State::Running;
        way.matches(&mut self.forest.terms, &way.system.judgements[judgement].outputs, pattern, answer)
    }

    fn conclude(&mut self, way: &mut Way) -> Result<bool, Limit> {
        let (rule, goal, terms) = (way.rule, way.next.goal, &mut self.forest.terms);
        let mut args = terms.args(goal).to_vec();
        for &slot in &way.system.judgements[rule.judgement].outputs {
            let pattern = terms.arg(rule.conclusion, slot);
            args[slot] = way.matcher(terms).build(pattern);
        }
        let conclusion = terms.node(terms.head(goal), &args);
        if !way.unify(terms, goal, conclusion) || !self.settle(way)? {
            return Ok(false);
        }
        if let Some(capture) = way.matcher(&mut self.forest.terms).capture() {
            let (table, rule) = (way.next.table, way.next.rule);
            if !capture.escapes {
                self.give_up(way, Doubt::Unknown(rule));
            } else if !self.tables[table].renamed.contains(&rule) {
                self.tables[table].renamed.push(rule);
                self.start(table, rule, Renaming::All);
            }
            return Ok(false);
        }
        let conclusion = self.forest.terms.resolve(conclusion);
        way.next.state = State::Concluded(conclusion);
        Ok(self.forest.terms.flaw(conclusion).is_none())
    }

    /// Decides what it can of all that waits. The rest become the conditions of the answer.
    fn settle(&mut self, way: &mut Way) -> Result<bool, Limit> {
        let mut before = usize::MAX;
        while (1..before).contains(&(way.next.later.len() + way.next.conditions.len())) {
            before = way.next.later.len() + way.next.conditions.len();
            let mut matcher = way.matcher(&mut self.forest.terms);
            if matcher.settle().is_err() || matcher.match_waiting().is_err() {
                return Ok(false);
            }
            self.charge(before);
            for condition in std::mem::take(&mut way.next.conditions) {
                if !self.reconsider(way, condition)? {
                    return Ok(false);
                }
            }
        }
        let terms = &mut self.forest.terms;
        if way.next.later.iter().any(|&(expected, _)| terms.has_meta(expected)) {
            return Ok(self.give_up(way, Doubt::Unknown(way.next.rule)));
        }
        let mark = terms.small_integer(EQUALITY);
        let equalities = way
            .next
            .later
            .drain(..)
            .map(|(expected, found)| terms.node(Ctor::SEQUENCE, &[mark, expected, found]));
        way.next.conditions.extend(equalities);
        way.next.conditions.sort_unstable();
        way.next.conditions.dedup();
        Ok(true)
    }

    /// Whether a condition that waited may still hold. If it still waits, it is kept.
    fn reconsider(&mut self, way: &mut Way, condition: Term) -> Result<bool, Limit> {
        let condition = self.forest.terms.resolve(condition);
        let parts = self.forest.terms.args(condition).to_vec();
        let Some(id) = parts[0].small().and_then(|number| u16::try_from(number).ok()).map(RuleId) else {
            let fit = self.forest.terms.unify(parts[1], parts[2]);
            way.next.conditions.extend((fit == Fit::Later).then_some(condition));
            return Ok(!matches!(fit, Fit::No(..)));
        };
        let rule = way.system.rule(id);
        let bindings = parts[2..].iter().zip(&rule.metas.all);
        let bindings =
            bindings.map(|(&bound, &meta)| if bound == meta { Term::UNBOUND } else { bound }).collect();
        let next = Application { rule: id, bindings, later: Vec::new(), ..way.next.clone() };
        let own = &mut Way { system: way.system, rule, next, choices: way.choices };
        let premise = &rule.premises[parts[1].small().unwrap_or(0) as usize];
        // Freshness is judged against its own conclusion, which only the checker still has.
        let truth = if premise.is_fresh() { Truth::Holds } else { self.decide(own, premise)? };
        let waits = truth == Truth::Waits || !own.next.later.is_empty();
        way.next.conditions.extend(waits.then_some(condition));
        Ok(matches!(truth, Truth::Holds | Truth::Waits))
    }
}
