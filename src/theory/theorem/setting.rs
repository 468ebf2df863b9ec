//! What a system's theorems are about: its step, its typing and its values.

use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::Claim;
use crate::system::{Condition, Judgement, Premise, RuleId, Status, System, Test, ViewName};
use crate::term::{Sort, Term};

pub(super) struct Setting {
    pub system: Arc<System>,
    pub step: usize,
    /// The output of a step that has the place of its subject.
    pub result: usize,
    /// Determinism needs none, and has the step here.
    pub typing: usize,
    /// The sorts of the terms with which a run ends well.
    pub finals: Vec<Sort>,
}

impl Setting {
    pub fn of(system: Arc<System>, claim: Claim) -> Result<Setting> {
        let signature = system.terms.signature();
        let refusal = |why: &str| anyhow!("{} cannot be stated for `{}`: {why}", claim.name(), system.name);
        let shown = |judgement: usize| system.judgements[judgement].shown_as.unwrap_or(judgement);
        let sort = |form: &Judgement, slot: usize| signature.root(signature.ctor(form.ctor).slots[slot]);
        let view =
            system.views_named(ViewName::Trace).next().ok_or_else(|| refusal("it has no `view trace`"))?;
        let step = shown(view.judgement);
        let form = &system.judgements[step];
        let subject = sort(form, form.subject);
        let result = form.outputs.iter().copied().find(|&slot| sort(form, slot) == subject);
        let typing = match claim {
            Claim::Determinism => step,
            _ => {
                let types = system
                    .views_named(ViewName::Type)
                    .next()
                    .ok_or_else(|| refusal("it has no `view type`"))?;
                // Where programs are elaborated first, a further view types what steps work on.
                let others = system.views.iter().filter(|it| matches!(it.name(), ViewName::Other(_)));
                let mut typings = [types].into_iter().chain(others).map(|view| shown(view.judgement));
                let is_about_steps = |&index: &usize| {
                    sort(&system.judgements[index], system.judgements[index].subject) == subject
                        && result.is_some()
                };
                typings
                    .find(is_about_steps)
                    .ok_or_else(|| refusal("its typing is not of the terms that its steps take and give"))?
            }
        };
        let ends_in = |(status, premise): &(Status, Premise)| match premise {
            Premise::Condition(Condition { test: Test::Equal(left, right), .. })
                if matches!(status, Status::Ok | Status::Raised)
                    && *left == system.terms.arg(view.goal, form.subject) =>
            {
                system.terms.as_meta(*right).map(|meta| meta.sort)
            }
            _ => None,
        };
        // As in a trace, the view's outcomes say what a good end is, and without any the judgement does.
        let finals = match view.outcomes.is_empty() {
            true => form.finals.clone(),
            false => view.outcomes.iter().filter_map(ends_in).collect(),
        };
        Ok(Setting { step, result: result.unwrap_or(form.outputs[0]), typing, finals, system })
    }

    pub fn form(&self, judgement: usize) -> &Judgement {
        &self.system.judgements[judgement]
    }

    /// The rules of `judgement`, with those of one name together.
    pub fn named_rules(&self, judgement: usize) -> Vec<Vec<RuleId>> {
        let first = |&id: &RuleId| self.system.cases(id).first() == Some(&id);
        self.system.sheet(judgement).filter(first).map(|id| self.system.cases(id).to_vec()).collect()
    }

    /// A typing rule, such as subsumption, that concludes a typing of any term from another typing of it.
    pub fn undirected_rule(&self) -> Option<RuleId> {
        let (terms, slot) = (&self.system.terms, self.form(self.typing).subject);
        self.system.sheet(self.typing).find(|&id| {
            let rule = self.system.rule(id);
            let subject = terms.arg(rule.conclusion, slot);
            let is_about = |premise: &Premise| {
                matches!(*premise, Premise::Derive { judgement, pattern, .. } if judgement == self.typing && terms.arg(pattern, slot) == subject)
            };
            terms.as_meta(subject).is_some() && rule.premises.iter().any(is_about)
        })
    }

    /// Whether the keys of the list `sort` are variables: some of them, and all of them.
    pub fn declares_variables(&self, sort: Sort) -> [bool; 2] {
        let signature = self.system.terms.signature();
        let Some(list) = signature.list(sort).filter(|list| list.order.is_loose()) else { return [false; 2] };
        let keys = signature.ctors_of(list.item).flat_map(|item| match item.slots.first() {
            Some(&key) => signature.ctors_of(key).map(|info| info.sort).collect(),
            None => vec![item.sort],
        });
        let are_variables = Vec::from_iter(keys.map(|key| signature.variables & key.bit() != 0));
        [are_variables.contains(&true), are_variables.contains(&true) && !are_variables.contains(&false)]
    }

    /// The input of the typing that declares variables.
    pub fn context_slot(&self) -> Option<usize> {
        let form = self.form(self.typing);
        let slots = &self.system.terms.signature().ctor(form.ctor).slots;
        form.inputs
            .iter()
            .copied()
            .find(|&slot| slot != form.subject && self.declares_variables(slots[slot])[0])
    }

    /// Whether some rule takes a step in the scope of a binder, where the term may have free variables.
    pub fn steps_under_binders(&self) -> bool {
        let (terms, slot) = (&self.system.terms, self.form(self.step).subject);
        self.system.sheet(self.step).map(|id| self.system.rule(id)).any(|rule| {
            let parts = terms.subterms(&[terms.arg(rule.conclusion, slot)], |_| true);
            let open = parts.iter().flat_map(|&part| {
                let scope = terms.info(part).binders.iter().fold(0, |all, binder| all | binder.scope);
                let args = terms.args(part).iter().enumerate();
                args.filter(move |&(at, _)| crate::term::has(scope, at)).map(|(_, &arg)| arg)
            });
            let scopes: Vec<Term> = terms.metas_in(&Vec::from_iter(open));
            rule.premises.iter().any(|premise| {
                matches!(*premise, Premise::Derive { judgement, pattern, .. } if judgement == self.step && scopes.contains(&terms.arg(pattern, slot)))
            })
        })
    }
}
