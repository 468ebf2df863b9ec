//! Supposing that a rule was used: its metavariables become constants, and its premises become known.

use super::prover::{Obstacle, Outcome, Prover, stem_and_suffix};
use super::state::{Constraint, State};
use crate::system::{Choices, Condition, Fact, Formula, Matcher, Premise, Relation, Rule, RuleId, Test};
use crate::term::{Kind, Segment, Term, members};

const NESTED: &str = "a rule repeats something within a list that is itself repeated";

fn unrepeated(condition: &Condition) -> &Test {
    if let Test::Each(test, _) = &condition.test { test } else { &condition.test }
}

impl Prover<'_> {
    /// Adds what the rule `id` needs to `state`, and gives its conclusion. Its constraints are left to be solved.
    pub fn suppose(&mut self, state: &mut State, id: RuleId) -> Outcome<Term> {
        let system = self.setting.system.clone();
        let rule = system.rule(id);
        let (mut values, matched) = (self.constants_for(rule)?, self.matched_metas(rule));
        // What only a negation mentions stands for every term, and so stays a metavariable.
        for (value, meta) in
            values.iter_mut().zip(&rule.metas.all).filter(|(_, meta)| !matched.contains(meta))
        {
            *value = *meta;
        }
        for premise in &rule.premises {
            let phrase = premise.phrase(&system).unwrap_or_default();
            let (relation, patterns) = match premise {
                Premise::Derive { pattern, repeated, .. } => {
                    state.know(self.instance(*pattern, &values, *repeated)?);
                    continue;
                }
                Premise::Not { pattern, .. } => (Relation::Underivable, vec![*pattern]),
                Premise::Condition(condition) => self.relation(rule, condition, &matched)?,
            };
            let mut instance = |pattern: Term| self.instance(pattern, &values, premise.is_repeated());
            let parts = patterns.iter().map(|&pattern| instance(pattern)).collect::<Outcome<Vec<Term>>>()?;
            let phrase = phrase.map(|pattern| instance(pattern).unwrap_or(pattern));
            let is_ordered = self.terms.list_info(parts[0]).is_some_and(|list| !list.order.is_loose());
            match relation {
                Relation::Equal | Relation::Defines(Formula::Slot(_)) => {
                    state.pending.push(Constraint::Equal(parts[0], parts[1]))
                }
                Relation::Lookup if is_ordered && !premise.is_repeated() => {
                    state.pending.insert(0, Constraint::Contains(parts[0], parts[1]))
                }
                // The item is found as any other is, and the fact then says that its place has this number.
                Relation::Nth if is_ordered && !premise.is_repeated() => {
                    state.pending.insert(0, Constraint::Contains(parts[0], parts[2]));
                    state.facts.push((Fact { relation, parts, phrase }, true));
                }
                relation => state.facts.push((Fact { relation, parts, phrase }, true)),
            }
        }
        self.instance(rule.conclusion, &values, false)
    }

    /// The metavariables that stand somewhere other than in what a negation rules out.
    fn matched_metas(&self, rule: &Rule) -> Vec<Term> {
        let patterns = rule.premises.iter().flat_map(|premise| match premise {
            Premise::Derive { pattern, .. } => vec![*pattern],
            Premise::Not { judgement, pattern } => self
                .setting
                .form(*judgement)
                .inputs
                .iter()
                .map(|&slot| self.terms.arg(*pattern, slot))
                .collect(),
            Premise::Condition(condition) => match unrepeated(condition) {
                Test::Unequal(left, _) => vec![*left],
                _ => condition.phrase.terms().collect(),
            },
        });
        self.terms.metas_in(&Vec::from_iter(patterns.chain([rule.conclusion])))
    }

    fn relation(
        &mut self,
        rule: &Rule,
        condition: &Condition,
        matched: &[Term],
    ) -> Outcome<(Relation, Vec<Term>)> {
        let test = unrepeated(condition);
        let bound = |meta: &Term| if matched.contains(meta) { *meta } else { Term::UNBOUND };
        let (bindings, choices) =
            (&mut Vec::from_iter(rule.metas.all.iter().map(bound)), &mut Choices::default());
        let relation =
            Matcher::new(&mut self.terms, &rule.metas, bindings, choices, &mut Vec::new()).relation(test);
        relation.ok_or_else(|| match test {
            Test::Plug { .. } => format!("{} splits a term by an evaluation context", rule.name),
            _ => format!("{} generalises or instantiates a type scheme", rule.name),
        })
    }

    /// A new term for each metavariable of `rule`. Those that are repeated together are of one segment.
    fn constants_for(&mut self, rule: &Rule) -> Outcome<Vec<Term>> {
        let (mut patterns, mut repeated) = (vec![rule.conclusion], Vec::new());
        for premise in &rule.premises {
            let own = match premise {
                Premise::Derive { pattern, .. } | Premise::Not { pattern, .. } => vec![*pattern],
                Premise::Condition(condition) => condition.phrase.terms().collect(),
            };
            repeated.extend(premise.is_repeated().then(|| own.clone()));
            patterns.extend(own);
        }
        let parts = self.terms.subterms(&patterns, |_| true).into_iter();
        repeated.extend(parts.filter(|&part| self.terms.kind(part) == Kind::Each).map(|part| vec![part]));
        let mut groups: Vec<u64> = Vec::new();
        for patterns in repeated {
            let metas =
                self.terms.metas_in(&patterns).into_iter().filter_map(|meta| self.terms.as_meta(meta));
            let own = metas.fold(0, |set, meta| set | 1 << meta.slot) & rule.metas.sequences;
            let joined = groups.extract_if(.., |group| *group & own != 0).fold(own, |all, group| all | group);
            groups.push(joined);
        }
        let mut segments: Vec<Option<Segment>> = vec![None; rule.metas.all.len()];
        for group in groups {
            let segment = self.new_segment();
            members(group).for_each(|slot| segments[slot] = Some(segment));
        }
        let metas =
            Vec::from_iter(rule.metas.all.iter().filter_map(|&meta| self.terms.as_meta(meta).cloned()));
        let value = |(meta, segment): (crate::term::Meta, Option<Segment>)| {
            let signature = self.terms.signature();
            let is_ordered = signature.list(meta.sort).is_some_and(|list| !list.order.is_loose());
            match signature.sort_of_metavariable(&meta.name) == Some(meta.sort) && !is_ordered {
                true => Ok(self.constant(&meta.name, meta.sort, segment)),
                false => self.any_of(
                    meta.sort,
                    if is_ordered { stem_and_suffix(&meta.name).1 } else { "" },
                    segment,
                ),
            }
        };
        metas.into_iter().zip(segments).map(value).collect()
    }

    /// `pattern` with `values` for its metavariables. Recursion follows the pattern, whose depth is bounded.
    fn instance(&mut self, pattern: Term, values: &[Term], is_repeated: bool) -> Outcome<Term> {
        if let Some(meta) = self.terms.as_meta(pattern) {
            return Ok(values[meta.slot]);
        } else if !self.terms.has_meta(pattern) {
            return Ok(pattern);
        }
        let Some(list) = self.terms.list_info(pattern) else {
            let args = self.terms.args(pattern).to_vec().into_iter();
            let args =
                args.map(|arg| self.instance(arg, values, is_repeated)).collect::<Outcome<Vec<Term>>>()?;
            return Ok(self.terms.make(self.terms.head(pattern), &args));
        };
        let unordered = || Obstacle::from("a rule joins or takes apart lists whose order does not count");
        let ((start, patterns), mut items) = (self.terms.items(pattern), Vec::new());
        for item in patterns {
            match self.terms.kind(item) {
                Kind::Each | Kind::Splice if list.order.is_loose() => return Err(unordered()),
                Kind::Each | Kind::Splice if is_repeated => return Err(NESTED.into()),
                Kind::Each => {
                    let item = self.instance(self.terms.arg(item, 0), values, true)?;
                    items.push(self.terms.segment_of(item).map(|_| item).ok_or(NESTED)?);
                }
                Kind::Splice => {
                    let spliced = self.instance(self.terms.arg(item, 0), values, false)?;
                    let (start, more) = self.terms.items(spliced);
                    items.extend((self.terms.kind(start) == Kind::Empty).then_some(more).ok_or(NESTED)?);
                }
                _ => {
                    let item = self.instance(item, values, is_repeated)?;
                    items.push(
                        (list.order.is_loose() || self.terms.segment_of(item).is_none())
                            .then_some(item)
                            .ok_or(NESTED)?,
                    );
                }
            }
        }
        let start = self.instance(start, values, is_repeated)?;
        (list.order.is_loose() || self.terms.segment_of(start).is_none())
            .then(|| self.terms.extend(&list, start, items))
            .ok_or(NESTED.into())
    }
}
