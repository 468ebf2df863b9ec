//! What follows from the declarations about names once all productions are known: which names a pattern
//! binds, what a substitution replaces, what an entry's key is, and which constructs are closures.

use super::builder::Builder;
use crate::syntax::{Meaning, Piece, Production};
use crate::term::{
    Binder, Closure, Ctor, Different, Kind, Lettering, Order, Shape, Signature, Sort, SortSet, members,
};

fn is_name(signature: &Signature, sort: Sort) -> bool {
    matches!(signature.sort(sort).shape, Shape::Name(_))
}

fn sorts(set: SortSet) -> impl Iterator<Item = Sort> {
    members(set).map(|index| Sort(index as u8))
}

/// The sorts that `sort` includes, and those of the parts of its constructs.
fn parts(signature: &Signature, sort: Sort) -> SortSet {
    let own = signature.ctors_of(signature.root(sort)).flat_map(|info| info.slots.iter().chain([&info.sort]));
    own.fold(0, |set, sort| set | sort.bit()) & !Sort::NONE.bit()
}

/// `start`, and all that is reached from it by `next`.
fn closure_of(start: SortSet, next: impl Fn(Sort) -> SortSet) -> SortSet {
    let mut reached = start;
    loop {
        let more = sorts(reached).fold(reached, |set, sort| set | next(sort));
        if std::mem::replace(&mut reached, more) == more {
            return reached;
        }
    }
}

fn contained(signature: &Signature, sort: Sort) -> SortSet {
    closure_of(parts(signature, sort), |inner| parts(signature, inner))
}

/// The sorts that a pattern of `sort` is made of. The others in it, as in an annotation, are ordinary terms.
fn pattern_sorts(signature: &Signature, sort: Sort, scope: SortSet) -> SortSet {
    let next = |outer: Sort| {
        let is_pattern = |&inner: &Sort| {
            let is_item = signature.list(outer).is_some_and(|list| list.item == inner);
            let is_piece = signature.includes(outer, inner) || is_item || signature.list(inner).is_some();
            let leads_back = scope & inner.bit() == 0 && contained(signature, inner) & sort.bit() != 0;
            !is_name(signature, inner) && (is_piece || leads_back)
        };
        sorts(parts(signature, outer)).filter(is_pattern).fold(0, |set, inner| set | inner.bit())
    };
    closure_of(sort.bit(), next)
}

/// The sorts that a binder of `sort` is made of, and those of the names that it binds.
fn pattern_and_names(signature: &Signature, sort: Sort, scope: SortSet) -> (SortSet, SortSet) {
    if is_name(signature, sort) {
        return (0, sort.bit());
    }
    let patterns = pattern_sorts(signature, sort, scope);
    let inside = sorts(patterns).fold(0, |set, sort| set | parts(signature, sort));
    let is_word =
        |&sort: &Sort| is_name(signature, sort) && signature.lettering(sort) != Some(Lettering::Quoted);
    let names = sorts(inside).filter(is_word).fold(0, |set, sort| set | sort.bit());
    // A tag or a label in a pattern is no variable, as no term is such a name alone.
    let is_variable = |&sort: &Sort| {
        signature.variables & sort.bit() != 0 || signature.sort(sort).within & !sort.bit() != 0
    };
    let variables = sorts(names).filter(is_variable).fold(0, |set, sort| set | sort.bit());
    (patterns, if variables == 0 { names } else { variables })
}

impl Builder {
    pub fn settle_names(&mut self) {
        for index in 0..self.origins.len() {
            let production = self.notation.productions[index].clone();
            if let Meaning::Construct(ctor) = production.meaning {
                self.find_key(ctor, &production);
                self.find_environment(ctor, &production);
                self.find_marks(ctor, index);
            }
        }
        for index in 0..self.origins.len() {
            if let Meaning::Construct(ctor) = self.notation.productions[index].meaning {
                self.find_patterns(ctor, index);
            }
        }
        (0..self.origins.len()).for_each(|index| self.find_linear_pattern(index));
    }

    pub fn report(&mut self, production: usize, message: impl Into<String>) {
        self.unhonoured.push(self.origins[production].0.text.error(message));
    }

    /// Whether some judgement that is drawn has a part of `sort`.
    fn is_judged(&self, sort: Sort) -> bool {
        let mut forms = self.notation.productions.iter().zip(&self.origins);
        forms.any(|(form, (line, _))| {
            form.sort == Sort::NONE && !line.has("side") && form.slots.contains(&sort)
        })
    }

    /// In a context with several kinds of entry, one that starts with a name has that as its key.
    fn find_key(&mut self, ctor: Ctor, production: &Production) {
        let (signature, sort) = (&self.signature, production.sort);
        let holds = |list: Sort| {
            signature.list(list).is_some_and(|list| {
                matches!(list.order, Order::Scope | Order::Map) && signature.includes(list.item, sort)
            })
        };
        let is_entry = production.parts[0].piece == Piece::Slot(0)
            && production.slots.len() > 1
            && is_name(signature, production.slots[0])
            && signature.all_sorts().any(holds)
            && !sorts(signature.sort(sort).within).any(|outer| self.is_judged(outer))
            && production.slots.iter().all(|&slot| slot != sort);
        if is_entry {
            let info = self.signature.ctor_mut(ctor);
            (info.has_key, info.inert) = (true, info.inert | 1);
        }
    }

    fn find_environment(&mut self, ctor: Ctor, production: &Production) {
        let is_environment =
            |&sort: &Sort| self.signature.list(sort).is_some_and(|list| list.keyed) && self.is_judged(sort);
        let environment =
            production.slots.iter().position(is_environment).filter(|_| production.sort != Sort::NONE);
        self.signature.ctor_mut(ctor).closure =
            environment.map(|environment| Closure { environment, is_closed: production.runtime });
    }

    /// The sorts of the names, and of the values, that the slots of one pair of a substitution hold.
    fn substituted_sorts(&self, slots: &[Sort], [value, name]: [usize; 2]) -> Option<(SortSet, Sort)> {
        let signature = &self.signature;
        let (mut names, mut values) = (slots[name], slots[value]);
        if let Some(list) = signature.list(names) {
            let item = signature.ctors_of(list.item).next().filter(|_| list.keyed);
            names = item.map_or(list.item, |item| item.slots[0]);
            values = if value == name { *item?.slots[1..].last()? } else { signature.list(values)?.item };
        } else if value == name {
            return None;
        }
        let is_replaced = |&sort: &Sort| is_name(signature, sort) && signature.includes(names, sort);
        let names = signature.all_sorts().filter(is_replaced).fold(0, |set, sort| set | sort.bit());
        (names != 0).then(|| (names, signature.root(values)))
    }

    /// Where a sort has no bare names, the one construct that marks a name is its variable.
    fn find_marks(&mut self, ctor: Ctor, production: usize) {
        let info = self.signature.ctor(ctor).clone();
        for &pair in &info.substitutes {
            let Some((names, values)) = self.substituted_sorts(&info.slots, pair) else {
                self.report(
                    production,
                    "this substitution replaces nothing: it must be for a name, or a list of names",
                );
                continue;
            };
            self.signature.variables |= names;
            for name in sorts(names) {
                let signature = &self.signature;
                // A value may be of a narrower sort than the terms in which the variable stands.
                let homes = signature.sort(values).within;
                if signature.sort(name).within & homes != 0 {
                    continue;
                }
                let is_mark = |&index: &usize| {
                    let info = &signature.ctors[index];
                    info.kind == Kind::Node
                        && homes & info.sort.bit() != 0
                        && info.slots == [name]
                        && info.inert == 0
                };
                match (0..signature.ctors.len()).filter(is_mark).collect::<Vec<_>>()[..] {
                    [mark] => self.signature.ctors[mark].is_variable = true,
                    _ => {
                        let [name, values] = [name, values].map(|sort| {
                            signature.sort(sort).names.first().unwrap_or(&signature.sort(sort).noun)
                        });
                        let message = format!(
                            "this substitution cannot tell what to replace: `{values}` needs exactly one production that is `{name}` alone, or `{name}` under a mark"
                        );
                        self.report(production, message);
                    }
                }
            }
        }
    }

    fn find_patterns(&mut self, ctor: Ctor, production: usize) {
        let info = self.signature.ctor(ctor).clone();
        for (index, binder) in info.binders.iter().enumerate() {
            let scope = members(binder.scope.into()).fold(0, |set, slot| set | info.slots[slot].bit());
            let (patterns, names) = pattern_and_names(&self.signature, info.slots[binder.name], scope);
            if names == 0 {
                self.report(production, "`@ binds` binds nothing here: that part holds no name");
            }
            self.signature.variables |= names;
            let binder = &mut self.signature.ctor_mut(ctor).binders[index];
            (binder.patterns, binder.names) = (patterns, names);
        }
    }

    /// The variables of `@ different p` are those that `p` binds, or would bind in the other parts.
    fn find_linear_pattern(&mut self, index: usize) {
        let production = &self.notation.productions[index];
        let Some(Different::Within(Binder { name, .. })) = production.different else { return };
        let ctor = if let Meaning::Construct(ctor) = production.meaning { Some(ctor) } else { None };
        let binders = ctor.map_or(&[][..], |ctor| &self.signature.ctor(ctor).binders);
        let binder = binders.iter().copied().find(|binder| binder.name == name).unwrap_or_else(|| {
            let sort = production.slots[name];
            let others = production.slots.iter().fold(production.sort.bit(), |set, slot| set | slot.bit());
            let (patterns, names) = pattern_and_names(&self.signature, sort, others & !sort.bit());
            Binder { name, scope: 0, patterns, names }
        });
        if binder.patterns == 0 || binder.names == 0 {
            self.report(index, "`@ different` does nothing here: that part cannot hold two names");
        }
        self.notation.productions[index].different = Some(Different::Within(binder));
        if let Some(ctor) = ctor {
            self.signature.ctor_mut(ctor).different = Some(Different::Within(binder));
        }
    }
}
