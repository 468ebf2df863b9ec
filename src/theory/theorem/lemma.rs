//! The two lemmas that a proof of preservation assumes, as rules.

use super::setting::Setting;
use crate::system::{Assumed, Condition, Premise, Test};
use crate::term::{Ctor, Kind, Meta, Shape, Term, Terms, Visit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lemma {
    Substitution,
    Weakening,
}

impl Lemma {
    pub const ALL: [Lemma; 2] = [Lemma::Substitution, Lemma::Weakening];

    pub fn name(self) -> &'static str {
        match self {
            Lemma::Substitution => "substitution",
            Lemma::Weakening => "weakening",
        }
    }
}

/// How a system types a variable: `G |- x : T` if `G` has the item `x : T`.
pub(super) struct VariableRule {
    pub conclusion: Term,
    pub item: Term,
    /// The constructs that substitute one term for such a variable in another.
    pub substitutions: Vec<Ctor>,
}

impl Setting {
    pub fn variable_rule(&self) -> Option<VariableRule> {
        let (terms, form, slot) = (&self.system.terms, self.form(self.typing), self.context_slot()?);
        let signature = terms.signature();
        let sort = signature.ctor(form.ctor).slots[form.subject];
        self.system.sheet(self.typing).map(|id| self.system.rule(id)).find_map(|rule| {
            let [Premise::Condition(Condition { test: Test::Lookup { list, item }, .. })] = rule.premises[..]
            else {
                return None;
            };
            let name = terms.as_meta(terms.arg(rule.conclusion, form.subject))?.sort;
            let is_variable =
                matches!(signature.sort(name).shape, Shape::Name(_)) && signature.variables & name.bit() != 0;
            let is_plain = terms.args(rule.conclusion).iter().all(|&part| terms.as_meta(part).is_some());
            let substitutes = |ctor: &Ctor| match signature.ctor(*ctor) {
                info @ crate::term::CtorInfo {
                    kind: Kind::Substitution { value, name: own, body }, ..
                } => {
                    let slot = |index: &u8| info.slots[usize::from(*index)];
                    info.slots.len() == 3
                        && slot(own) == name
                        && [value, body].iter().all(|it| signature.root(slot(it)) == signature.root(sort))
                }
                _ => false,
            };
            let substitutions = (0..signature.ctors.len() as u16).map(Ctor).filter(substitutes).collect();
            (is_variable && is_plain && list == terms.arg(rule.conclusion, slot)).then_some(VariableRule {
                conclusion: rule.conclusion,
                item,
                substitutions,
            })
        })
    }
}

/// Makes the metavariables of one rule.
struct Metas<'a> {
    terms: &'a mut Terms,
    all: Vec<Term>,
}

impl Metas<'_> {
    /// The metavariable that has the name of `model` with `suffix`.
    fn like(&mut self, model: Term, suffix: &str) -> Term {
        let Some(Meta { name, sort, .. }) = self.terms.as_meta(model).cloned() else { return model };
        let name = format!("{name}{suffix}");
        let known = self.all.iter().find(|&&it| self.terms.as_meta(it).is_some_and(|it| *it.name == *name));
        known.copied().unwrap_or_else(|| {
            self.all.push(self.terms.meta(Meta { slot: self.all.len(), sort, name: name.into() }));
            self.all[self.all.len() - 1]
        })
    }
}

/// From `G |- e' : T'` and `G, x : T' |- e : T`, conclude `G |- {e'/x}e : T`.
pub(super) fn substitution(
    setting: &Setting,
    terms: &mut Terms,
    variable: &VariableRule,
    ctor: Ctor,
) -> Option<Assumed> {
    let (form, context) = (setting.form(setting.typing), setting.context_slot()?);
    let Kind::Substitution { value, name, body } = terms.signature().ctor(ctor).kind else { return None };
    let list = terms.signature().list(terms.signature().ctor(form.ctor).slots[context])?;
    let (models, written) = (terms.args(form.form).to_vec(), terms.args(variable.conclusion).to_vec());
    let mut metas = Metas { terms, all: Vec::new() };
    let mut typing = Vec::from_iter(models.iter().map(|&model| metas.like(model, "")));
    let is_own = |slot: usize| slot == form.subject || form.outputs.contains(&slot);
    let of_value =
        Vec::from_iter((0..models.len()).map(|at| metas.like(models[at], if is_own(at) { "'" } else { "" })));
    let x = metas.like(written[form.subject], "");
    let Metas { terms, all } = metas;
    // The item of the variable's rule, with the value's type in it.
    let item = terms.rewrite(variable.item, |_, part| match written.iter().position(|&it| it == part) {
        Some(slot) => Visit::Replace(if slot == form.subject { x } else { of_value[slot] }),
        None => Visit::Descend(part, 0),
    });
    terms.metas_in(&[item]).iter().all(|meta| all.contains(meta)).then_some(())?;
    let mut of_body = typing.clone();
    of_body[context] = terms.node(list.entry, &[typing[context], item]);
    let mut parts = [x; 3];
    (parts[usize::from(value)], parts[usize::from(name)]) = (of_value[form.subject], x);
    parts[usize::from(body)] = typing[form.subject];
    typing[form.subject] = terms.node(ctor, &parts);
    let [of_value, of_body, conclusion] =
        [of_value, of_body, typing].map(|parts| terms.node(form.ctor, &parts));
    let name = Lemma::Substitution.name().into();
    Some(Assumed { name, metas: all, premises: vec![of_value, of_body], extends: None, conclusion })
}

/// From `typing`, conclude the same in any context that declares all that its own does.
pub(super) fn weakening(setting: &Setting, terms: &mut Terms, typing: Term) -> Option<Assumed> {
    let (form, slot) = (setting.form(setting.typing), setting.context_slot()?);
    (terms.head(typing) == form.ctor).then_some(())?;
    let (model, mut parts) = (terms.arg(form.form, slot), terms.args(typing).to_vec());
    let larger = Metas { terms, all: Vec::new() }.like(model, "'");
    let smaller = std::mem::replace(&mut parts[slot], larger);
    let (name, conclusion) = (Lemma::Weakening.name().into(), terms.node(form.ctor, &parts));
    Some(Assumed {
        name,
        metas: vec![larger],
        premises: vec![typing],
        extends: Some([smaller, larger]),
        conclusion,
    })
}

/// The lemmas for a branch that knows these judgements.
pub(super) fn rules(setting: &Setting, terms: &mut Terms, known: &[Term]) -> Vec<Assumed> {
    let mut rules = Vec::from_iter(known.iter().filter_map(|&typing| weakening(setting, terms, typing)));
    if let Some(variable) = setting.variable_rule() {
        rules.extend(
            variable.substitutions.iter().filter_map(|&ctor| substitution(setting, terms, &variable, ctor)),
        );
    }
    rules
}
