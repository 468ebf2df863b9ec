//! The arena's shortcuts for large terms give what the plain definitions give. Search and the checker
//! both rest on them, so neither would notice a fault.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::laws::pick;
use crate::search::Random;
use crate::term::{Binder, Ctor, CtorInfo, Kind, ListInfo, Order, Shape, Signature, Sort, Term, Terms};

/// Names, pairs, a binder, and contexts of pairs. It has more variables than there are bits for them.
struct Toy {
    terms: Terms,
    random: Random,
    sort: Sort,
    names: Vec<Term>,
    constant: Ctor,
    pair: Ctor,
    lambda: Ctor,
    context: ListInfo,
}

impl Toy {
    fn new(seed: u64) -> Toy {
        let mut signature = Signature::new();
        let sort = signature.add_sort(vec!["e".into()], String::new(), Shape::Tree).unwrap();
        let list = signature.add_sort(vec!["G".into()], String::new(), Shape::Tree).unwrap();
        let other = signature.add_sort(vec!["c".into()], String::new(), Shape::Tree).unwrap();
        let mut add = |kind, sort, slots| signature.add_ctor(CtorInfo::new(kind, sort, slots));
        let (name, constant) = (add(Kind::Name, sort, vec![]), add(Kind::Name, other, vec![]));
        let (pair, lambda) = (add(Kind::Node, sort, vec![sort; 2]), add(Kind::Node, sort, vec![sort; 2]));
        let (empty, entry) = (add(Kind::Empty, list, vec![]), add(Kind::Entry, list, vec![list, sort]));
        let context = ListInfo { item: sort, order: Order::Scope, keyed: true, empty, entry };
        signature.sorts[usize::from(list.0)].shape = Shape::List(context);
        signature.ctor_mut(lambda).binders.push(Binder { name: 0, scope: 2, ..Binder::default() });
        signature.ctor_mut(lambda).inert = 1;
        signature.variables = sort.bit();
        let mut terms = Terms::new(Arc::new(signature));
        let names = (0..38).map(|index| terms.name(name, &format!("x{index}"))).skip(29).collect();
        Toy { terms, random: Random(seed), sort, names, constant, pair, lambda, context }
    }

    fn name(&mut self) -> Term {
        *pick(&mut self.random, &self.names)
    }

    fn free(&self, term: Term) -> BTreeSet<Term> {
        match *self.terms.args(term) {
            [name, body] if self.terms.head(term) == self.lambda => &self.free(body) - &[name].into(),
            [left, right] => &self.free(left) | &self.free(right),
            _ => [term].into(),
        }
    }

    fn replaced(&mut self, term: Term, leaf: &dyn Fn(&mut Toy, Term) -> Term, stop: Option<Term>) -> Term {
        let (head, args) = (self.terms.head(term), self.terms.args(term).to_vec());
        let args = match args[..] {
            [name, _] if head == self.lambda && Some(name) == stop => return term,
            [name, body] if head == self.lambda => [name, self.replaced(body, leaf, stop)],
            [left, right] => [left, right].map(|arg| self.replaced(arg, leaf, stop)),
            _ => return leaf(self, term),
        };
        self.terms.node(head, &args)
    }

    fn resolved(&mut self, term: Term) -> Term {
        let leaf = |toy: &mut Toy, leaf| match toy.terms.follow(leaf) {
            solution if solution == leaf => leaf,
            solution => toy.resolved(solution),
        };
        self.replaced(term, &leaf, None)
    }
}

#[test]
fn free_variables_and_substitution() {
    for seed in 0..200 {
        let mut toy = Toy::new(seed);
        let mut pool = toy.names.clone();
        for _ in 0..30 {
            let (name, last, other) = (toy.name(), pool[pool.len() - 1], *pick(&mut toy.random, &pool));
            let (head, first) =
                *pick(&mut toy.random, &[(toy.lambda, name), (toy.pair, name), (toy.pair, other)]);
            let term = toy.terms.node(head, &[first, if toy.random.below(4) == 0 { other } else { last }]);
            pool.push(term);
            let (free, mut values, mut all) = (toy.free(term), FxHashMap::default(), term);
            for name in toy.names.clone() {
                assert_eq!(toy.terms.is_free(name, term), free.contains(&name), "seed {seed}");
                let value = toy.terms.name(toy.constant, &format!("{name:?}"));
                let leaf = |_: &mut Toy, leaf| if leaf == name { value } else { leaf };
                assert_eq!(toy.terms.substitute(term, name, value), toy.replaced(term, &leaf, Some(name)));
                all = toy.replaced(all, &leaf, Some(name));
                values.insert(name, value);
            }
            assert_eq!(toy.terms.substitute_all(term, values), all, "seed {seed}");
        }
    }
}

#[test]
fn resolving_while_solutions_come_and_go() {
    for seed in 0..100 {
        let mut toy = Toy::new(seed);
        let (mut unknowns, mut chain, mut marks) = (Vec::new(), vec![toy.name()], vec![toy.terms.mark()]);
        for step in 0..300 {
            if step % 10 == 0 {
                unknowns.push(toy.terms.unknown(toy.sort, None));
            }
            let [a, b] = [(); 2].map(|()| *pick(&mut toy.random, &unknowns));
            chain.push(toy.terms.node(toy.pair, &[chain[step], a]));
            match toy.random.below(12) {
                0 => marks.pop().into_iter().for_each(|mark| toy.terms.undo(mark)),
                kind @ 1..=3 => {
                    marks.push(toy.terms.mark());
                    let name = toy.name();
                    let value = [name, b, toy.terms.node(toy.pair, &[name, b])][kind - 1];
                    toy.terms.unify(a, value);
                }
                _ => {}
            }
            let term = chain[step - toy.random.below(step.min(20))];
            let resolved = toy.terms.resolve(term);
            assert_eq!(resolved, toy.resolved(term), "seed {seed}");
            if toy.random.below(20) == 0 {
                chain[step + 1] = resolved;
            }
        }
    }
}

#[test]
fn looking_far_back_in_contexts_that_branch() {
    for seed in 0..30 {
        let mut toy = Toy::new(seed);
        let mut contexts = vec![toy.terms.node(toy.context.empty, &[])];
        for step in 0..1500 {
            let key = |toy: &mut Toy| {
                let number = toy.random.below(150);
                toy.terms.small_integer(number as i64)
            };
            let args = [key(&mut toy), toy.terms.small_integer(step as i64)];
            let item = toy.terms.node(toy.pair, &args);
            let rest =
                if toy.random.below(80) == 0 { *pick(&mut toy.random, &contexts) } else { contexts[step] };
            contexts.push(toy.terms.node(toy.context.entry, &[rest, item]));
            let (context, key) = (*pick(&mut toy.random, &contexts), key(&mut toy));
            let newest = toy.terms.items(context).1.into_iter().rfind(|&item| toy.terms.arg(item, 0) == key);
            assert_eq!(toy.terms.item_with(context, key), Some(newest), "seed {seed}");
        }
    }
}
