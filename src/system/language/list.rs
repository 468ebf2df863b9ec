//! Declaring a sort of lists.

use super::builder::{Builder, ORDERS};
use super::named::Outcome;
use crate::syntax::{Braces, Form, ListNotation, Piece};
use crate::system::file::Line;
use crate::system::merge::SortText;
use crate::term::{CtorInfo, Kind, ListInfo, Order, Shape, Sort};

const LIST_ATTRIBUTES: [&str; 11] = [
    "called", "distinct", "context", "store", "set", "multiset", "braced", "bare", "label", "from", "atomic",
];
const GROWING: &str = "a list is written like `x:T, ...`, or like `∅ | G, x:T | G, X`";

impl Builder {
    /// Another way to write the items of a list, if they have a sort of their own.
    pub fn item_sugar(&mut self, item: Sort, line: &Line) -> Outcome<()> {
        if !line.has("means") || !self.signature.sort(item).names.is_empty() {
            return Err(line
                .text
                .error("a list is a sort of its own: only sugar for a keyed item may follow it"));
        }
        line.allow(&["means", "printed"])?;
        self.production(item, line, self.form(&line.text)?)
    }

    /// `x : T, ...`, or with no separator `m ...`. Gives the sort of the items.
    pub fn dotted_list(&mut self, sort: Sort, line: &Line) -> Outcome<Sort> {
        line.allow(&LIST_ATTRIBUTES)?;
        let mut form = self.form(&line.text)?;
        form.parts.pop();
        let is_spaced = line.format > 1 && form.parts.last().is_some_and(|part| part.space_before);
        let separator = match form.parts.last().map(|part| part.piece.clone()) {
            _ if form.slots.is_empty() => {
                return Err(line.text.error("a list is an item, a separator and `...`, as in `x : T, ...`"));
            }
            Some(Piece::Literal(all)) if line.format == 1 || !matches!(&*all[0], ")" | "]" | "}") => {
                form.parts.pop();
                all[0].clone()
            }
            _ => String::new(),
        };
        self.list(sort, line, vec![(line, form)], (separator, is_spaced), None)
    }

    /// `∅ | G, x:T | G, X<:T`, where `line` says what kind of list it is.
    pub fn growing_list(&mut self, sort: Sort, text: &SortText, line: &Line) -> Outcome<()> {
        let (mut entries, mut separator, mut empty) = (Vec::new(), None, None);
        for own in &text.forms {
            own.allow(&LIST_ATTRIBUTES)?;
            let mut form = self.form(&own.text)?;
            let pieces: Vec<&Piece> = form.parts.iter().map(|part| &part.piece).collect();
            match pieces[..] {
                [Piece::Literal(all)] if empty.is_none() => empty = Some(all[0].clone()),
                [Piece::Slot(0), Piece::Literal(all), _, ..]
                    if form.slots[0] == sort
                        && form.slots.len() > 1
                        && *separator.get_or_insert(all[0].clone()) == all[0] =>
                {
                    form.parts.drain(..2);
                    form.parts[0].space_before = false;
                    form.names.remove(0);
                    form.slots.remove(0);
                    for part in &mut form.parts {
                        if let Piece::Slot(slot) = &mut part.piece {
                            *slot -= 1;
                        }
                    }
                    entries.push((own, form));
                }
                _ => return Err(own.text.error(GROWING)),
            }
        }
        let separator = separator.ok_or_else(|| line.text.error(GROWING))?;
        self.list(sort, line, entries, (separator, false), empty.filter(|text| !text.is_empty())).map(drop)
    }

    fn list(
        &mut self,
        sort: Sort,
        line: &Line,
        entries: Vec<(&Line, Form)>,
        (separator, is_spaced): (String, bool),
        other_empty: Option<String>,
    ) -> Outcome<Sort> {
        let is_mixed = entries.len() > 1;
        let is_compound = !is_mixed && entries[0].1.parts.len() > 1;
        // In a plain list of `C f`, nothing sets `C` apart as a key.
        let is_plain = line.format > 1 && ORDERS.iter().all(|(name, _)| !line.has(name));
        let keyed = is_compound
            && !(is_plain && entries[0].1.parts[..2].iter().all(|part| matches!(part.piece, Piece::Slot(_))));
        let mut item = entries[0].1.slots[0];
        if is_compound || is_mixed {
            let noun = if is_compound { self.signature.sort(item).noun.clone() } else { "an entry".into() };
            item = self.add_sort(Vec::new(), noun, &line.text)?;
            entries.into_iter().try_for_each(|(line, form)| self.production(item, line, form))?;
        }
        if let Some(info) = self.signature.ctors.last_mut().filter(|_| keyed) {
            (info.inert, info.has_key) = (info.inert | 1, true);
        }
        if ORDERS.iter().filter(|(name, _)| line.has(name)).count() > 1 {
            let message = "a list is only one of `distinct`, `context`, `store`, `set` and `multiset`: the first of these counts";
            self.unhonoured.push(line.text.error(message));
        }
        let order =
            ORDERS.iter().find(|(name, _)| line.has(name)).map_or(Order::Ordered, |&(_, order)| order);
        let empty = self.signature.add_ctor(CtorInfo::new(Kind::Empty, sort, Vec::new()));
        let entry = self.signature.add_ctor(CtorInfo::new(Kind::Entry, sort, vec![sort, item]));
        self.signature.sort_mut(sort).shape = Shape::List(ListInfo { item, order, keyed, empty, entry });
        for ctor in [empty, entry] {
            self.signature.ctor_mut(ctor).sorts = self.signature.sort(sort).within;
        }
        let braces = match order {
            _ if line.has("bare") || line.has("from") => Braces::Never,
            _ if line.has("braced") => Braces::Always,
            Order::Map => Braces::Always,
            Order::Scope => Braces::Nested,
            _ => Braces::Never,
        };
        let start = line.get("from").map(|name| name.as_str().to_owned()).filter(|name| !name.is_empty());
        let origin = (line.text.source.clone(), line.text.span.clone());
        self.notation
            .lists
            .insert(sort, ListNotation { separator, is_spaced, braces, start, empty: other_empty, origin });
        Ok(item)
    }
}
