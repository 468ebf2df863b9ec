//! One representative for terms that differ only in bound names or in the order of a context.

use super::{Age, Order, Term, Terms};

impl Terms {
    /// Whether two terms without unknowns are equal, as far as the system identifies terms.
    #[inline]
    pub fn equivalent(&mut self, a: Term, b: Term) -> bool {
        a == b || self.is_loose(a) && self.is_loose(b) && self.canonical(a) == self.canonical(b)
    }

    /// The representative of `root`'s class. It is for comparing, not for showing.
    ///
    /// A binder is named after the height of the binders inside it, which depends on the subterm
    /// alone. So each subterm is done once, wherever it stands.
    pub fn canonical(&mut self, root: Term) -> Term {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            if self.representative(term).is_some() {
                stack.pop();
                continue;
            }
            let is_fixed = |list: &_| self.has_schematic(term) && self.may_shadow(list, &self.items(term).1);
            let list = self.list_info(term).filter(|list| list.order.is_loose() && !is_fixed(list));
            let mut parts = match list {
                Some(list) => {
                    let (rest, items) = self.items(term);
                    let counted = if list.order == Order::Bag {
                        items
                    } else {
                        self.newest(items, |terms, item| terms.key(&list, item))
                    };
                    [vec![rest], counted].concat()
                }
                None => self.args(term).to_vec(),
            };
            let depth = stack.len();
            stack.extend(parts.iter().filter(|&&part| self.representative(part).is_none()));
            if stack.len() > depth {
                continue;
            }
            let mut height = 0;
            for part in &mut parts {
                let (representative, inner) = self.representative(*part).unwrap_or((*part, 0));
                (*part, height) = (representative, height.max(inner));
            }
            let result = match list {
                Some(list) => {
                    parts[1..].sort_by_key(|&item| (self.key(&list, item), item));
                    parts.dedup_by(|a, b| a == b && list.order != Order::Bag);
                    parts[1..].iter().fold(parts[0], |rest, &item| self.node(list.entry, &[rest, item]))
                }
                None => {
                    let rebuilt = self.node(self.head(term), &parts);
                    match self.number_binders(rebuilt, &mut height) {
                        // The items of a set were sorted under their old names.
                        numbered if numbered != rebuilt && self.has_unordered_list(numbered) => {
                            let Some((sorted, _)) = self.representative(numbered) else {
                                stack.push(numbered);
                                continue;
                            };
                            sorted
                        }
                        numbered => numbered,
                    }
                }
            };
            self.canonical.part(Age::of(&[term])).insert(term, (result, height));
        }
        self.representative(root).map_or(root, |(term, _)| term)
    }

    fn representative(&self, term: Term) -> Option<(Term, u32)> {
        if self.is_loose(term) {
            self.canonical.get(Age::of(&[term]))?.get(&term).copied()
        } else {
            Some((term, 0))
        }
    }

    fn number_binders(&mut self, mut term: Term, height: &mut u32) -> Term {
        let count = if self.signature().renaming { self.info(term).binders.len() } else { 0 };
        for index in (0..count).rev() {
            if self.binds_hidden_variables(term, index) {
                continue;
            }
            let binder = self.info(term).binders[index];
            for bound in self.bound_by(&binder, self.arg(term, binder.name)) {
                *height += 1;
                // No reader accepts this name, so it captures nothing.
                let name = self.name(self.head(bound), &format!("%{height}"));
                term = if bound == name { term } else { self.rebind(term, index, bound, name) };
            }
        }
        term
    }
}
