//! The variable convention: a bound name may be chosen so that nothing outside its scope mentions it.

use super::inversion::related;
use super::prover::Prover;
use super::state::State;
use crate::system::{Fact, Relation};
use crate::term::{Term, has};

impl Prover<'_> {
    /// The constants that `roots` have outside the scope of `name`, and those that they have in it.
    fn sides_of_scope(&self, roots: &[Term], name: Term) -> [Vec<Term>; 2] {
        let (terms, mut sides) = (&self.terms, [Vec::new(), Vec::new()]);
        let mut stack = Vec::from_iter(roots.iter().map(|&root| (root, false)));
        while let Some((term, is_inside)) = stack.pop() {
            sides[usize::from(is_inside)].extend(terms.as_schematic(term).map(|_| term));
            let own = terms.info(term).binders.iter().filter(|binder| terms.arg(term, binder.name) == name);
            let (scope, names) =
                own.fold((0, 0), |(scope, names), it| (scope | it.scope, names | 1 << it.name));
            let args = terms.args(term).iter().enumerate().filter(|&(slot, _)| !has(names, slot));
            stack.extend(args.map(|(slot, &arg)| (arg, is_inside || has(scope, slot))));
        }
        sides
    }

    /// What may be supposed of the names that the term of `state` binds.
    pub fn conventions(&self, state: &State) -> Vec<Fact> {
        let (terms, mut facts) = (&self.terms, Vec::new());
        let inputs = state.tracked.iter().take(2).flat_map(|&judgement| {
            let form =
                self.setting.system.judgement_of(terms.head(judgement)).map(|it| self.setting.form(it));
            form.into_iter().flat_map(|form| &form.inputs).map(move |&slot| terms.arg(judgement, slot))
        });
        let inputs = Vec::from_iter(inputs.filter(|_| terms.signature().renaming));
        for part in terms.subterms(&inputs, |_| true) {
            let binders = terms.info(part).binders.iter().filter(|binder| binder.patterns == 0);
            for name in
                binders.map(|binder| terms.arg(part, binder.name)).filter(|&it| terms.has_schematic(it))
            {
                let [outside, inside] = self.sides_of_scope(&inputs, name);
                // A name that is also free cannot be chosen.
                for &other in outside.iter().filter(|it| !inside.contains(it) && !outside.contains(&name)) {
                    let is_context = terms.signature().list(self.described(other).sort).is_some();
                    let declares = Fact {
                        relation: Relation::HasKey(false),
                        parts: vec![other, name],
                        phrase: related(name, " not in ", other),
                    };
                    let mentions = Fact {
                        relation: Relation::Free(false),
                        parts: vec![name, other],
                        phrase: related(name, " not free in ", other),
                    };
                    facts.extend(Some(declares).filter(|it| is_context && !facts.contains(it)));
                    facts.extend(
                        Some(mentions).filter(|it| terms.hides_variables(other) && !facts.contains(it)),
                    );
                }
            }
        }
        facts
    }
}
