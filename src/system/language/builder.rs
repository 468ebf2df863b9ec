//! Declaring sorts and productions, before there is a grammar to read any term with.

use super::named::{Outcome, slot_named, slots_named, sort_named};
use crate::syntax::{
    ATOMIC, Assoc, Diagnostic, Form, FormError, Meaning, Notation, Piece, Production, is_name_char, read_form,
};
use crate::system::file::{Line, Text};
use crate::system::merge::{SortKind, SortText};
use crate::term::{Binder, Ctor, CtorInfo, Different, Kind, Lettering, Order, Shape, Signature, Sort, Term};

pub(super) const ORDERS: [(&str, Order); 5] = [
    ("distinct", Order::Distinct),
    ("context", Order::Scope),
    ("store", Order::Map),
    ("set", Order::Set),
    ("multiset", Order::Bag),
];

const PRODUCTION_ATTRIBUTES: &[&str] = &[
    "different",
    "called",
    "left",
    "right",
    "alone",
    "level",
    "binds",
    "label",
    "means",
    "ending",
    "counts",
    "printed",
    "refused",
    "atomic",
    "runtime",
    "unwraps",
    "substitution",
    "inferred",
];
/// What only a construct can be said to do, and not sugar for one.
const CONSTRUCT_ATTRIBUTES: [&str; 4] = ["binds", "label", "substitution", "inferred"];
const MAX_PRODUCTIONS: usize = 2_000;

pub(super) struct Builder {
    pub signature: Signature,
    pub notation: Notation,
    /// For each production, where it is declared and what its slots are called.
    pub origins: Vec<(Line, Vec<String>)>,
    pub inferred: Vec<Ctor>,
    pub unhonoured: Vec<Diagnostic>,
    /// The conclusions of the rules, without their spaces.
    pub conclusions: Vec<String>,
}

fn level(text: &Text) -> Outcome<u8> {
    let level = text.as_str().parse().ok().filter(|&level| level < 99);
    level.ok_or_else(|| text.error("expected a level from 0 to 98: a higher one binds tighter"))
}

fn lettering(text: &SortText) -> Outcome<Lettering> {
    Ok(match (&text.kind, text.head.has("capital"), text.head.has("small")) {
        (SortKind::String, ..) => Lettering::Quoted,
        (_, true, true) => {
            return Err(text.head.text.error("a name is `@ capital` or `@ small`, but not both"));
        }
        (_, true, _) => Lettering::Capital,
        (_, _, true) => Lettering::Small,
        _ => Lettering::Any,
    })
}

fn is_list(text: &SortText) -> bool {
    matches!(&text.forms[..], [first, ..] if matches!(text.kind, SortKind::Forms) && first.text.as_str().ends_with("..."))
}

impl Builder {
    pub fn add_sort(&mut self, names: Vec<String>, noun: String, at: &Text) -> Outcome<Sort> {
        self.signature
            .add_sort(names, noun, Shape::Tree)
            .ok_or_else(|| at.error("a system has at most 63 sorts"))
    }

    pub fn declare(&mut self, text: &SortText) -> Outcome<Sort> {
        let taken = |name: &&Text| {
            self.signature.sorts.iter().any(|sort| sort.names.iter().any(|n| n == name.as_str()))
        };
        if let Some(name) = text.names.iter().find(taken) {
            let error = name.error(format!("there is already a sort called `{}`", name.as_str()));
            return Err(error.with_help("to add productions to it, write `+=`"));
        }
        let noun = match (text.head.get("called"), &text.kind) {
            (Some(noun), _) => noun.as_str().into(),
            (None, SortKind::Integer) => "an integer".into(),
            (None, SortKind::Name) if text.head.has("capital") => "a name that starts with a capital".into(),
            (None, SortKind::Name) if text.head.has("small") => "a name that starts with no capital".into(),
            (None, SortKind::Name) => "a name".into(),
            (None, SortKind::String) => "a string".into(),
            (None, _) if text.head.has("context") || text.forms.iter().any(|line| line.has("context")) => {
                "a context".into()
            }
            (None, _) if text.head.has("store") => "a store".into(),
            (None, _) => format!("a term of sort {}", text.names[0].as_str()),
        };
        self.add_sort(text.names.iter().map(|name| name.as_str().into()).collect(), noun, &text.names[0])
    }

    pub fn shape(&mut self, sort: Sort, text: &SortText) -> Outcome<()> {
        let shape = match &text.kind {
            SortKind::Integer => {
                self.signature.ctor_mut(Ctor::INTEGER).sorts |= sort.bit();
                Shape::Integer
            }
            SortKind::Name | SortKind::String => {
                let info =
                    CtorInfo { lettering: lettering(text)?, ..CtorInfo::new(Kind::Name, sort, Vec::new()) };
                Shape::Name(self.signature.add_ctor(info))
            }
            SortKind::Forms => return Ok(()),
            SortKind::Subset(name) => {
                let parent = sort_named(&self.signature, name)?;
                if self.signature.root(parent) == sort || self.signature.includes(sort, parent) {
                    return Err(name.error("a sort cannot be a subset of itself"));
                }
                self.signature.include(parent, sort);
                Shape::Subset(parent)
            }
        };
        self.signature.sort_mut(sort).shape = shape;
        if let Some(place) = text.head.get("at").filter(|_| !text.head.has("read from")) {
            self.unhonoured.push(place.error("`@ at` does nothing without `@ read from`"));
        }
        match text.forms.first().filter(|_| !matches!(shape, Shape::Subset(_))) {
            Some(line) => Err(line.text.error("integers, names and strings have no productions")),
            None if matches!(text.kind, SortKind::Name) => {
                text.head.allow(&["called", "read from", "at", "capital", "small"])
            }
            None if matches!(text.kind, SortKind::String) => text.head.allow(&["called"]),
            None => text.head.allow(&["called", "read from", "at"]),
        }
    }

    pub fn form(&self, text: &Text) -> Outcome<Form> {
        read_form(text.as_str(), &self.signature)
            .map_err(|FormError(span, message)| text.slice(span).error(message))
    }

    pub fn productions(&mut self, sort: Sort, text: &SortText) -> Outcome<()> {
        if is_list(text) {
            let item = self.dotted_list(sort, &text.forms[0])?;
            return text.forms[1..].iter().try_for_each(|line| self.item_sugar(item, line));
        }
        if !matches!(text.kind, SortKind::Forms) {
            return Ok(());
        }
        if let Some(line) = text.forms.iter().find(|line| ORDERS.iter().any(|(name, _)| line.has(name))) {
            return self.growing_list(sort, text, line);
        }
        let first = self.origins.len();
        for line in &text.forms {
            line.allow(PRODUCTION_ATTRIBUTES)?;
            if line.text.as_str().ends_with("...") {
                return Err(line.text.error("a list is a sort of its own, with this as its only production"));
            }
            let mut form = self.form(&line.text)?;
            if line.format > 1 {
                if line.text.as_str().contains(", ...") {
                    let help =
                        "declare `sort ts ::= t, ...`, and write `ts` here: rules may still say `t, ...`";
                    return Err(line.text.error("a list is a sort of its own").with_help(help));
                }
                if line.text.as_str() == "ε" && form.slots.is_empty()
                    || line.text.as_str() == "\"\"" && !line.has("means")
                {
                    form.parts[0].piece = Piece::nothing();
                }
            }
            self.production(sort, line, form)?;
        }
        let (signature, own) = (&self.signature, &self.notation.productions[first..]);
        let is_open =
            |p: &Production| p.is_tail(signature) || p.parts.last().is_some_and(|l| p.is_own(signature, l));
        let groups =
            |p: &Production| p.is_parenthesised(signature) && !matches!(p.meaning, Meaning::Sugar { .. });
        let constructs = own.iter().any(|p| matches!(p.meaning, Meaning::Construct(_)));
        if constructs && own.iter().any(is_open) && !own.iter().any(groups) {
            let line = Line { attributes: Vec::new(), ..text.head.clone() };
            let form = read_form(&format!("({})", text.names[0].as_str()), signature);
            self.production(sort, &line, form.map_err(|FormError(_, message)| line.text.error(message))?)?;
        }
        Ok(())
    }

    pub fn production(&mut self, sort: Sort, line: &Line, form: Form) -> Outcome<()> {
        if self.origins.len() == MAX_PRODUCTIONS {
            return Err(line.text.error("a system has at most 2,000 productions"));
        }
        let Form { parts, names, slots } = form;
        let mut production = Production::new(sort, parts, slots, Meaning::Same);
        production.origin = Some((line.text.source.clone(), line.text.span.clone()));
        let includes = sort != Sort::NONE && production.parts.len() == 1 && production.slots.len() == 1;
        let groups =
            production.is_parenthesised(&self.signature) && !self.has_rule_for_parentheses(sort, line);
        if line.has("means") || sort == Sort::NONE {
            let repeated = (0..names.len()).find(|&slot| names[..slot].contains(&names[slot]));
            if let Some(name) = repeated.map(|slot| &names[slot]) {
                return Err(line
                    .text
                    .error(format!("`{name}` is used twice here: write `{name}1` and `{name}2`")));
            }
        }
        if sort == Sort::NONE
            && (names.is_empty() || production.parts.iter().any(|part| part.optional.is_some()))
        {
            return Err(line
                .text
                .error("a judgement needs a metavariable of a declared sort, and has no optional part"));
        }
        production.refusal = line.get("refused").map(|text| text.as_str().into());
        production.counts = line.has("counts");
        let is_integer = |sort: Sort| matches!(self.signature.sort(sort).shape, Shape::Integer);
        if production.counts && (!includes || !is_integer(production.slots[0]) || line.has("means")) {
            let message = "`@ counts` is for a lone integer, as in `| n  @ counts succ t from 0`";
            return Err(line
                .text
                .error(message)
                .with_help("attributes apply to all productions on their line"));
        }
        if line.has("means") || line.has("refused") || production.counts {
            production.meaning = Meaning::Sugar { pattern: Term::ABSENT, ending: None };
        } else if includes {
            let inner = production.slots[0];
            if self.signature.includes(inner, sort) || self.signature.root(inner) == sort {
                return Err(line.text.error("a sort cannot include itself"));
            }
            self.signature.include(sort, inner);
        } else if !groups {
            let info = self.constructor(&production, line, &names)?;
            let ctor = self.signature.add_ctor(info);
            production.meaning = Meaning::Construct(ctor);
            self.notation.printed_by.insert(ctor, self.origins.len());
            self.inferred.extend(line.has("inferred").then_some(ctor));
        }
        for (key, assoc) in [("left", Assoc::Left), ("right", Assoc::Right), ("alone", Assoc::None)] {
            if let Some(text) = line.get(key) {
                production.precedence = Some((level(&text)?, assoc));
            }
        }
        for text in line.all("level") {
            let (name, value) = text.word();
            production.slot_levels.push((slot_named(&names, &name)?, level(&value)?));
        }
        for text in line.all("atomic") {
            production.slot_levels.extend(slots_named(&names, &text)?.into_iter().map(|slot| (slot, ATOMIC)));
        }
        if let Meaning::Construct(ctor) = production.meaning
            && let values @ [_, ..] = &self.signature.ctor(ctor).substitutes[..]
        {
            // In `{v/x}`, the `/` must not be read as a division.
            production.slot_levels.extend(values.iter().map(|&[value, _]| (value, ATOMIC)));
            production.precedence = production.precedence.or(Some((98, Assoc::Left)));
        }
        if let Some(text) = line.get("different") {
            production.different = Some(match slots_named(&names, &text)?[..] {
                [name] => Different::Within(Binder { name, ..Binder::default() }),
                [first, second] => Different::Slots([first, second]),
                _ => return Err(text.error("expected two names, or one pattern or list")),
            });
        }
        let ignored = match production.meaning {
            Meaning::Construct(ctor) => {
                self.signature.ctor_mut(ctor).different = production.different;
                line.has("ending").then_some("ending")
            }
            _ => CONSTRUCT_ATTRIBUTES.into_iter().find(|key| line.has(key) && line.has("means")),
        };
        if let Some(key) = ignored {
            let message = match key {
                "ending" => "`@ ending` does nothing without `@ means`".into(),
                _ => format!("`@ {key}` does nothing on sugar: it belongs to the construct that this means"),
            };
            self.unhonoured.push(line.text.error(message));
        }
        production.runtime = line.has("runtime");
        self.notation.productions.push(production);
        self.origins.push((line.clone(), names));
        Ok(())
    }

    /// Parentheses in quotes are a construct like any other if a rule is about them, as in `(s) M`.
    fn has_rule_for_parentheses(&self, sort: Sort, line: &Line) -> bool {
        let is_about = |conclusion: &String| {
            let mut inner = conclusion.split('(').skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
            inner.any(|word| {
                word.chars().all(is_name_char) && self.signature.sort_of_metavariable(word) == Some(sort)
            })
        };
        line.text.as_str().starts_with('"') && self.conclusions.iter().any(is_about)
    }

    fn constructor(&mut self, production: &Production, line: &Line, names: &[String]) -> Outcome<CtorInfo> {
        let mut info = CtorInfo::new(Kind::Node, production.sort, production.slots.clone());
        info.sorts = self.signature.sort(production.sort).within;
        for part in production.parts.iter().filter(|part| part.optional.is_some()) {
            if let Piece::Slot(slot) = part.piece {
                info.optional |= 1 << slot;
            }
        }
        let bits = |slots: Vec<usize>| slots.into_iter().fold(0, |bits, slot| bits | 1 << slot);

        for text in line.all("binds") {
            let (bound, scope) = text.split_once(" in ").ok_or_else(|| text.error("write `binds x in e`"))?;
            for name in slots_named(names, &bound)? {
                info.binders.push(Binder {
                    name,
                    scope: bits(slots_named(names, &scope)?),
                    ..Binder::default()
                });
                info.inert |= 1 << name;
            }
        }
        for text in line.all("label") {
            info.inert |= bits(slots_named(names, &text)?);
        }
        if let Some(text) = line.get("substitution") {
            let wrong = || text.error("name the three parts, as in `@ substitution e1 for x in e2`");
            let (pairs, body) = text.split_once(" in ").ok_or_else(wrong)?;
            let (values, replaced) = pairs.split_once(" for ").unwrap_or_else(|| (pairs.clone(), pairs));
            let (values, replaced) = (slots_named(names, &values)?, slots_named(names, &replaced)?);
            let (Some(&value), Some(&name), true) =
                (values.first(), replaced.first(), values.len() == replaced.len())
            else {
                return Err(wrong());
            };
            info.kind = Kind::Substitution {
                value: value as u8,
                name: name as u8,
                body: slot_named(names, &body)? as u8,
            };
            info.substitutes = values.into_iter().zip(replaced).map(|(value, name)| [value, name]).collect();
            info.sorts = u64::MAX;
        }

        Ok(info)
    }

    /// A word that only helper judgements use stays free for programs to use as a name.
    pub fn soften_helper_words(&mut self) {
        let mut helpers = Vec::new();
        let mut others: Vec<_> = self.notation.lists.values().filter_map(|list| list.start.clone()).collect();
        for (production, (line, _)) in self.notation.productions.iter().zip(&self.origins) {
            let words = if line.has("side") || line.has("shown as") { &mut helpers } else { &mut others };
            for part in &production.parts {
                if let Piece::Literal(spellings) = &part.piece {
                    words.extend(spellings.iter().cloned());
                }
            }
        }
        helpers.retain(|word| word.starts_with(char::is_alphabetic) && !others.contains(word));
        self.notation.soft.extend(helpers);
    }

    pub fn check_precedence(&self) -> Outcome<()> {
        let lacks = |p: &Production| {
            p.is_tail(&self.signature)
                && p.precedence.is_none()
                && self.notation.operator_slot(&self.signature, p).is_none()
        };
        let Some(index) = self.notation.productions.iter().position(lacks) else { return Ok(()) };
        let error = self.origins[index].0.text.error("this production is ambiguous without a precedence");
        Err(error.with_help("add `@ left 5`, `@ right 5` or `@ alone 5`: a higher level binds tighter"))
    }
}
