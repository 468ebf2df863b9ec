//! Type schemes: `S = gen(G, T)`, and `T = inst(S)`.
//!
//! Search generalises all that it can. The checker takes any scheme that is `T` with some variables bound,
//! under any names, if none of them is free in `G`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::condition::Schemes;
use super::{Matcher, System, Truth};
use crate::term::{Ctor, Kind, Order, Shape, Signature, Sort, Term, Terms, Visit};

impl Schemes {
    /// A sort of schemes includes the types, and has nothing else but constructs that bind a name in one part.
    pub(super) fn of(system: &System) -> Option<Schemes> {
        let signature = system.terms.signature();
        signature.all_sorts().find_map(|sort| {
            let mut own = signature.ctors.iter().filter(|info| info.sort == sort).peekable();
            let binder = *own.peek()?.binders.first()?;
            own.all(|info| info.binders.len() == 1 && info.slots.len() == 2).then_some(())?;
            let is_types = |&it: &Sort| {
                it != sort && matches!(signature.sort(it).shape, Shape::Tree) && signature.includes(sort, it)
            };
            let types = signature.all_sorts().find(is_types)?;
            let names = signature.all_sorts().find(|it| binder.names & it.bit() != 0)?;
            let Shape::Name(name) = signature.sort(names).shape else { return None };
            let mark = ctors(signature)
                .find(|&ctor| signature.ctor(ctor).sort == types && signature.ctor(ctor).slots == [names]);
            let mark = mark.filter(|_| !signature.includes(types, names));
            (mark.is_some() || signature.includes(types, names)).then_some(Schemes {
                sort,
                types,
                name,
                mark,
            })
        })
    }

    pub(super) fn is_type(&self, terms: &Terms, term: Term) -> bool {
        !terms.has_meta(term) && terms.kind(term) != Kind::Unknown && terms.is_of(term, self.types)
    }

    fn variable(&self, terms: &mut Terms, name: Term) -> Term {
        self.mark.map_or(name, |mark| terms.node(mark, &[name]))
    }

    fn name_of(&self, terms: &Terms, term: Term) -> Option<Term> {
        let name = if self.mark.is_some() {
            (Some(terms.head(term)) == self.mark).then(|| terms.arg(term, 0))?
        } else {
            term
        };
        (terms.head(name) == self.name).then_some(name)
    }

    /// The bound names and the type of `scheme`. `None` while that is not known.
    fn parts(&self, terms: &Terms, mut scheme: Term) -> Option<(Vec<Term>, Term)> {
        let mut names = Vec::new();
        while terms.kind(scheme) == Kind::Node && terms.info(scheme).sort == self.sort {
            let binder = terms.info(scheme).binders[0];
            terms.is_ground(terms.arg(scheme, binder.name)).then_some(())?;
            names.extend(terms.bound_by(&binder, terms.arg(scheme, binder.name)));
            scheme = terms.arg(scheme, 1 - binder.name);
        }
        let is_open = terms.kind(scheme) == Kind::Unknown
            && !terms.signature().includes(self.types, terms.unknown_sort(scheme));
        (!is_open).then_some((names, scheme))
    }

    /// `body` with `names` bound, by one construct with a list of them or by one for each.
    fn bind(&self, terms: &mut Terms, mut names: Vec<Term>, mut body: Term) -> Option<Term> {
        let signature = terms.signature().clone();
        while !names.is_empty() {
            let fits = |&ctor: &Ctor| {
                let info = signature.ctor(ctor);
                info.sort == self.sort && terms.is_of(body, info.slots[1 - info.binders[0].name])
            };
            let ctor = ctors(&signature).find(fits)?;
            let slot = signature.ctor(ctor).binders[0].name;
            let bound = match signature.list(signature.ctor(ctor).slots[slot]) {
                Some(list) => {
                    let item = |name: Term| {
                        let wrapper = ctors(&signature).find(|&it| {
                            signature.ctor(it).may_be_of(list.item) && signature.ctor(it).slots.len() == 1
                        });
                        wrapper
                            .filter(|_| !terms.is_of(name, list.item))
                            .map_or(name, |it| terms.node(it, &[name]))
                    };
                    let (items, empty) =
                        (Vec::from_iter(names.drain(..).map(item)), terms.node(list.empty, &[]));
                    terms.extend(&list, empty, items)
                }
                None => names.pop()?,
            };
            body = terms.node(ctor, &if slot == 0 { [bound, body] } else { [body, bound] });
        }
        Some(body)
    }

    /// The variables and unknowns of the type `root`, from the left.
    fn leaves(&self, terms: &Terms, root: Term) -> Vec<Term> {
        let (mut leaves, mut stack, mut seen) = (Vec::new(), vec![root], FxHashSet::default());
        while let Some(term) = stack.pop() {
            if seen.insert(term) {
                leaves.extend(
                    (terms.kind(term) == Kind::Unknown || self.name_of(terms, term).is_some())
                        .then_some(term),
                );
                stack.extend(terms.args(term).iter().rev().filter(|_| self.name_of(terms, term).is_none()));
            }
        }
        leaves
    }
}

fn ctors(signature: &Signature) -> impl Iterator<Item = Ctor> {
    (0..signature.ctors.len() as u16).map(Ctor)
}

/// The entries of `context` that count.
fn entries(terms: &mut Terms, context: Term) -> Vec<Term> {
    let (start, items) = terms.items(context);
    let scope = terms.list_info(context).filter(|list| {
        list.order == Order::Scope && items.iter().all(|&it| terms.is_ground(terms.key(list, it)))
    });
    [vec![start], scope.map_or(items.clone(), |list| terms.visible(&list, items))].concat()
}

impl Matcher<'_> {
    pub(super) fn instantiate(&mut self, schemes: &Schemes, scheme: Term, instance: Term) -> Option<Truth> {
        let scheme = self.is_bound(scheme).then(|| self.build(scheme))?;
        let (names, body) = schemes.parts(self.terms, scheme)?;
        let pair = |name: Term| (schemes.variable(self.terms, name), self.terms.unknown(schemes.types, None));
        let unknowns = FxHashMap::from_iter(names.into_iter().map(pair));
        let replace = |_: &mut Terms, term: Term| {
            unknowns.get(&term).map_or(Visit::Descend(term, 0), |&it| Visit::Replace(it))
        };
        let body = if unknowns.is_empty() { body } else { self.terms.rewrite(body, replace) };
        Some(self.matches(instance, body).into())
    }

    /// Whether `patterns` stand for something with a list that is not known yet, such as the fields of a record.
    pub fn has_open_list(&mut self, patterns: &[Term]) -> bool {
        let built = Vec::from_iter(patterns.iter().map(|&pattern| self.build(pattern)));
        self.terms
            .unknowns_in(&built)
            .iter()
            .any(|&it| self.terms.signature().list(self.terms.unknown_sort(it)).is_some())
    }

    /// For search, once the type's derivation is complete: makes a variable of each unknown that nothing else
    /// has a say in, and binds all that it may. Side conditions that wait have a say in those of `held`.
    pub fn generalise_fully(
        &mut self,
        schemes: &Schemes,
        [scheme, context, body]: [Term; 3],
        held: &[Term],
    ) -> Truth {
        let (context, open) = (self.build(context), self.build(body));
        // A schematic constant may mention any variable.
        if self.terms.hides_variables(context) || self.terms.hides_variables(open) {
            return self.matches(scheme, open).into();
        }
        let mut outside = entries(self.terms, context);
        let is_free =
            |terms: &Terms, name: Term, outside: &[Term]| outside.iter().any(|&it| terms.is_free(name, it));
        let declared = outside.len();
        outside.extend(held.iter().filter(|&&it| it != Term::UNBOUND).map(|&it| self.terms.resolve(it)));
        let (fixed, mut names) = (FxHashSet::from_iter(self.terms.unknowns_in(&outside)), Vec::new());
        for leaf in schemes.leaves(self.terms, open) {
            if let Some(name) = schemes.name_of(self.terms, leaf) {
                names.extend((!is_free(self.terms, name, &outside[..declared])).then_some(name));
            } else if self.terms.unknown_sort(leaf) == schemes.types && !fixed.contains(&leaf) {
                // An enclosing `let` will name the unknowns of this context, so no name may be used twice.
                let name = self.terms.unused_name(schemes.name);
                let variable = schemes.variable(self.terms, name);
                self.terms.unify(leaf, variable);
                names.push(name);
            }
        }
        let body = self.build(body);
        schemes
            .bind(self.terms, names, body)
            .map_or(Truth::Fails(None), |whole| self.matches(scheme, whole).into())
    }

    pub(super) fn generalise(
        &mut self,
        schemes: &Schemes,
        parts @ [scheme, context, body]: [Term; 3],
    ) -> Option<Truth> {
        let given =
            self.is_bound(scheme).then(|| self.build(scheme)).and_then(|it| schemes.parts(self.terms, it));
        let Some((bound, inner)) = given else {
            self.known(context).zip(self.known(body))?;
            return Some(self.generalise_fully(schemes, parts, &[]));
        };
        if bound.is_empty() {
            return Some(self.matches(body, inner).into());
        }
        let (scheme, context, body) = (self.known(scheme)?, self.known(context)?, self.known(body)?);
        // Each bound variable stands for a variable of its own, which is free neither in the context nor in the scheme.
        let mut outside = entries(self.terms, context);
        outside.push(scheme);
        let (mut pairs, mut seen, mut images) =
            (vec![(inner, body)], FxHashSet::default(), FxHashMap::default());
        while let Some((ours, theirs)) = pairs.pop() {
            let terms = &*self.terms;
            let fits = match schemes.name_of(terms, ours).filter(|name| bound.contains(name)) {
                Some(name) => schemes.name_of(terms, theirs).is_some_and(|image| {
                    *images.entry(name).or_insert(image) == image
                        && outside.iter().all(|&it| !terms.is_free(image, it))
                }),
                None if terms.args(ours).is_empty() => ours == theirs,
                None => {
                    let args = terms.args(ours).iter().copied().zip(terms.args(theirs).iter().copied());
                    pairs.extend(args.filter(|&pair| seen.insert(pair)));
                    terms.head(ours) == terms.head(theirs)
                }
            };
            if !fits {
                return Some(Truth::Fails(None));
            }
        }
        Some(if FxHashSet::from_iter(images.values()).len() == images.len() {
            Truth::Holds
        } else {
            Truth::Fails(None)
        })
    }
}
