//! Sorts, productions and judgement forms to a signature and a syntax.

use std::sync::Arc;

use super::Judgement;
use super::file::{Line, Text};
use super::merge::{Merged, SortKind, SortText, judgement_name};
use crate::syntax::{
    ATOMIC, Alias, Assoc, Braces, Diagnostic, Form, FormError, GrammarError, ListNotation, Meaning, Notation,
    Piece, Production, Reader, Scope, Syntax, read_form,
};
use crate::term::{Binder, Ctor, CtorInfo, Kind, ListInfo, Order, Shape, Signature, Sort, Term, Terms};

type Outcome<T> = Result<T, Diagnostic>;

const ORDERS: [(&str, Order); 4] =
    [("distinct", Order::Distinct), ("context", Order::Scope), ("store", Order::Map), ("set", Order::Set)];
const LIST_ATTRIBUTES: [&str; 10] =
    ["called", "distinct", "context", "store", "set", "braced", "bare", "label", "from", "atomic"];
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
    "printed",
    "refused",
    "atomic",
    "runtime",
    "unwraps",
    "substitution",
    "inferred",
];
const JUDGEMENT_ATTRIBUTES: [&str; 10] =
    ["called", "output", "subject", "side", "many", "final", "shown as", "incomplete", "means", "printed"];
const MAX_PRODUCTIONS: usize = 2_000;

pub(super) struct Language {
    pub syntax: Syntax,
    pub terms: Terms,
    pub judgements: Vec<Judgement>,
    pub inferred: Vec<Ctor>,
}

struct Builder {
    signature: Signature,
    notation: Notation,
    /// For each production, where it is declared and what its slots are called.
    origins: Vec<(Line, Vec<String>)>,
    inferred: Vec<Ctor>,
}

pub(super) fn compile(merged: &Merged) -> Outcome<Language> {
    let mut signature = Signature::new();
    signature.renaming = !merged.options.iter().any(|option| option == "no-renaming");
    let symbols = merged.symbols.iter().cloned().collect();
    let notation = Notation { symbols, soft: merged.soft.clone(), ..Notation::default() };
    let mut builder = Builder { signature, notation, origins: Vec::new(), inferred: Vec::new() };
    let sorts = merged.sorts.iter().map(|text| builder.declare(text)).collect::<Outcome<Vec<Sort>>>()?;
    let sorts: Vec<(Sort, &SortText)> = sorts.into_iter().zip(&merged.sorts).collect();
    sorts.iter().try_for_each(|&(sort, text)| builder.shape(sort, text))?;
    sorts.iter().try_for_each(|&(sort, text)| builder.productions(sort, text))?;
    let first_judgement = builder.origins.len();
    for line in &merged.judgements {
        line.allow(&JUDGEMENT_ATTRIBUTES)?;
        builder.production(Sort::NONE, line, builder.form(&line.text)?)?;
    }
    builder.check_precedence()?;
    builder.soften_helper_words();
    let Builder { mut signature, notation, origins, inferred } = builder;
    let mut syntax = Syntax::new(&signature, notation).map_err(|error| match error {
        GrammarError::Ambiguous(first, second) => {
            let first = &origins[first].0.text;
            let help = format!("the other is `{}`, at {}", first.as_str(), first.error("").place());
            origins[second]
                .0
                .text
                .error("this production is ambiguous: another is written the same way")
                .with_help(help)
        }
        GrammarError::Circular(sort) => {
            let text = sorts.iter().find(|(other, _)| Some(*other) == sort).map(|(_, text)| &text.names[0]);
            let text = text.unwrap_or(&merged.judgements[0].text);
            text.error(
                "this is ambiguous: through other sorts it can begin with itself, or repeat with no text",
            )
        }
    })?;
    // Subsets are patterns, so they are read with a draft of the signature that they then refine.
    let mut draft = Terms::new(Arc::new(signature.clone()));
    for &(sort, text) in sorts.iter().filter(|(_, text)| matches!(text.kind, SortKind::Subset(_))) {
        for line in &text.forms {
            line.allow(&["called"])?;
            let pattern =
                pattern(&syntax, &mut draft, &mut Scope::for_patterns(), &line.text, signature.root(sort))?;
            super::subset::add(&mut signature, &draft, sort, pattern)
                .map_err(|message| line.text.error(message))?;
        }
    }
    let mut terms = Terms::new(Arc::new(signature));
    for (index, (line, names)) in origins.iter().enumerate() {
        complete(&mut syntax, &mut terms, index, line, names)?;
    }
    for &(sort, text) in &sorts {
        let alias =
            text.head.get("read from").map(|from| alias(&syntax, &mut terms, sort, &from, &text.head));
        syntax.notation.aliases.extend(alias.transpose()?);
    }
    if !merged.options.iter().any(|option| option == "no-printed-sugar") {
        for (index, (line, _)) in origins.iter().enumerate().filter(|(_, (line, _))| line.has("printed")) {
            print_sugar(&mut syntax.notation, &terms, index).map_err(|message| line.text.error(message))?;
        }
    }
    let forms = syntax.notation.productions.iter().zip(&origins).skip(first_judgement);
    let forms: Vec<_> = forms.filter(|(_, (line, _))| !line.has("means")).collect();
    let lines: Vec<&Line> = forms.iter().map(|(_, (line, _))| line).collect();
    let judgements = forms
        .iter()
        .map(|(production, (line, names))| judgement(&mut terms, production, line, names, &lines));
    let judgements = judgements.collect::<Outcome<_>>()?;
    Ok(Language { syntax, terms, judgements, inferred })
}

pub(super) fn pattern(
    syntax: &Syntax,
    terms: &mut Terms,
    scope: &mut Scope,
    text: &Text,
    sort: Sort,
) -> Outcome<Term> {
    Ok(Reader { syntax, terms, scope }.term(&text.source, text.span.clone(), sort)?.term)
}

/// A pattern of the first sort that reads `text`.
pub(super) fn any_pattern(
    syntax: &Syntax,
    terms: &mut Terms,
    scope: &mut Scope,
    text: &Text,
) -> Outcome<Term> {
    let (signature, before) = (terms.signature().clone(), scope.metas.clone());
    let mut furthest = text.error("expected a term");
    for sort in signature.all_sorts().filter(|&sort| signature.root(sort) == sort) {
        match pattern(syntax, terms, scope, text, sort) {
            // One item is taken as an item, rather than as a list of it.
            Ok(term)
                if terms.kind(term) == Kind::Entry
                    && terms.kind(terms.arg(term, 0)) == Kind::Empty
                    && !text.as_str().starts_with('{')
                    && terms.kind(terms.arg(term, 1)) == Kind::Node =>
            {
                return Ok(terms.arg(term, 1));
            }
            Ok(term) => return Ok(term),
            Err(error) if error.span.start > furthest.span.start => furthest = error,
            Err(_) => {}
        }
        scope.metas.clone_from(&before);
    }
    Err(furthest)
}

fn alias(syntax: &Syntax, terms: &mut Terms, sort: Sort, from: &Text, line: &Line) -> Outcome<Alias> {
    let shapes = [sort_named(terms.signature(), from)?, sort].map(|sort| terms.signature().sort(sort).shape);
    let [Shape::Name(from), Shape::Name(to)] = shapes else {
        return Err(from.error("only names can be read from other names"));
    };
    let places = line.all("at").map(|text| any_pattern(syntax, terms, &mut Scope::for_patterns(), &text));
    Ok(Alias { from, to, places: places.collect::<Outcome<_>>()? })
}

/// Has the production `index` printed wherever it fits.
fn print_sugar(notation: &mut Notation, terms: &Terms, index: usize) -> Result<(), &'static str> {
    let production = &notation.productions[index];
    let Meaning::Sugar { pattern, ending: None } = production.meaning else {
        return Err("`@ printed` is for sugar with `@ means`, and without `@ ending`");
    };
    if terms.metas_in(&[pattern]).len() != production.slots.len() {
        return Err("to be printed, sugar must use each of its parts in what it means");
    }
    match &production.parts[..] {
        _ if terms.as_meta(pattern).is_none() => {
            notation.printed_sugar.entry(terms.head(pattern)).or_default().push(index);
        }
        [_, inner, _] if production.is_own(terms.signature(), inner) => {
            notation.brackets.insert(production.sort, index);
        }
        _ => return Err("sugar that means its one part is printed as brackets, so write it like `{ c }`"),
    }
    Ok(())
}

fn sort_named(signature: &Signature, name: &Text) -> Outcome<Sort> {
    signature.sort_of_metavariable(name.as_str()).ok_or_else(|| {
        let names = signature.sorts.iter().flat_map(|sort| &sort.names).map(String::as_str);
        name.error(format!("there is no sort called `{}`", name.as_str())).suggesting(name.as_str(), names)
    })
}

/// The slot that an attribute means by `name`.
fn slot_named(names: &[String], name: &Text) -> Outcome<usize> {
    let mut slots = (0..names.len()).filter(|&slot| names[slot] == name.as_str());
    match (slots.next(), slots.next()) {
        (Some(slot), None) => Ok(slot),
        (Some(_), _) => {
            Err(name.error(format!("`{}` is used twice in this form: number them", name.as_str())))
        }
        _ => Err(name.error(format!("this form has no metavariable `{}`", name.as_str()))),
    }
}

fn slots_named(names: &[String], list: &Text) -> Outcome<Vec<usize>> {
    list.split(&[",", " "]).iter().map(|name| slot_named(names, name)).collect()
}

fn level(text: &Text) -> Outcome<u8> {
    let level = text.as_str().parse().ok().filter(|&level| level < 99);
    level.ok_or_else(|| text.error("expected a level from 0 to 98: a higher one binds tighter"))
}

fn is_list(text: &SortText) -> bool {
    matches!(&text.forms[..], [first, ..] if matches!(text.kind, SortKind::Forms) && first.text.as_str().ends_with("..."))
}

impl Builder {
    fn add_sort(&mut self, names: Vec<String>, noun: String, at: &Text) -> Outcome<Sort> {
        self.signature
            .add_sort(names, noun, Shape::Tree)
            .ok_or_else(|| at.error("a system has at most 63 sorts"))
    }

    fn declare(&mut self, text: &SortText) -> Outcome<Sort> {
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
            (None, SortKind::Name) => "a name".into(),
            (None, _) => format!("a term of sort {}", text.names[0].as_str()),
        };
        self.add_sort(text.names.iter().map(|name| name.as_str().into()).collect(), noun, &text.names[0])
    }

    fn shape(&mut self, sort: Sort, text: &SortText) -> Outcome<()> {
        let shape = match &text.kind {
            SortKind::Integer => {
                self.signature.ctor_mut(Ctor::INTEGER).sorts |= sort.bit();
                Shape::Integer
            }
            SortKind::Name => {
                Shape::Name(self.signature.add_ctor(CtorInfo::new(Kind::Name, sort, Vec::new())))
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
        match text.forms.first().filter(|_| !matches!(shape, Shape::Subset(_))) {
            Some(line) => Err(line.text.error("integers and names have no productions")),
            None => text.head.allow(&["called", "read from", "at"]),
        }
    }

    fn form(&self, text: &Text) -> Outcome<Form> {
        read_form(text.as_str(), &self.signature)
            .map_err(|FormError(span, message)| text.slice(span).error(message))
    }

    fn productions(&mut self, sort: Sort, text: &SortText) -> Outcome<()> {
        if is_list(text) {
            let item = self.list(sort, &text.forms[0])?;
            return text.forms[1..].iter().try_for_each(|line| self.item_sugar(item, line));
        }
        if !matches!(text.kind, SortKind::Forms) {
            return Ok(());
        }
        let first = self.origins.len();
        for line in &text.forms {
            line.allow(PRODUCTION_ATTRIBUTES)?;
            if line.text.as_str().ends_with("...") {
                return Err(line.text.error("a list is a sort of its own, with this as its only production"));
            }
            self.production(sort, line, self.form(&line.text)?)?;
        }
        let (signature, own) = (&self.signature, &self.notation.productions[first..]);
        let is_open =
            |p: &Production| p.is_tail(signature) || p.parts.last().is_some_and(|l| p.is_own(signature, l));
        let groups = |p: &Production| matches!(p.meaning, Meaning::Same) && p.parts.len() > 1;
        let constructs = own.iter().any(|p| matches!(p.meaning, Meaning::Construct(_)));
        if constructs && own.iter().any(is_open) && !own.iter().any(groups) {
            let line = Line { attributes: Vec::new(), ..text.head.clone() };
            let form = read_form(&format!("({})", text.names[0].as_str()), signature);
            self.production(sort, &line, form.map_err(|FormError(_, message)| line.text.error(message))?)?;
        }
        Ok(())
    }

    /// Another way to write the items of a list, if they have a sort of their own.
    fn item_sugar(&mut self, item: Sort, line: &Line) -> Outcome<()> {
        if !line.has("means") || !self.signature.sort(item).names.is_empty() {
            return Err(line
                .text
                .error("a list is a sort of its own: only sugar for a keyed item may follow it"));
        }
        line.allow(&["means", "printed"])?;
        self.production(item, line, self.form(&line.text)?)
    }

    /// Gives the sort of the items.
    fn list(&mut self, sort: Sort, line: &Line) -> Outcome<Sort> {
        line.allow(&LIST_ATTRIBUTES)?;
        let mut form = self.form(&line.text)?;
        form.parts.pop();
        let Some(Piece::Literal(separator)) =
            form.parts.pop().map(|part| part.piece).filter(|_| !form.slots.is_empty())
        else {
            return Err(line.text.error("a list is an item, a separator and `...`, as in `x : T, ...`"));
        };
        let keyed = form.parts.len() > 1;
        let mut item = form.slots[0];
        if keyed {
            let key = self.signature.sort(form.slots[0]).noun.clone();
            item = self.add_sort(Vec::new(), key, &line.text)?;
            self.production(item, line, form)?;
            if let Some(info) = self.signature.ctors.last_mut() {
                info.inert |= 1;
            }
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
        self.notation.lists.insert(sort, ListNotation { separator: separator[0].clone(), braces, start });
        Ok(item)
    }

    fn production(&mut self, sort: Sort, line: &Line, form: Form) -> Outcome<()> {
        if self.origins.len() == MAX_PRODUCTIONS {
            return Err(line.text.error("a system has at most 2,000 productions"));
        }
        let Form { parts, names, slots } = form;
        let mut production = Production::new(sort, parts, slots, Meaning::Same);
        let is =
            |index: usize, text: &str| production.parts[index].piece == Piece::Literal(vec![text.into()]);
        let includes = sort != Sort::NONE && production.parts.len() == 1 && production.slots.len() == 1;
        let groups = production.parts.len() == 3
            && (is(0, "(") && is(2, ")"))
            && production.is_own(&self.signature, &production.parts[1]);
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
        if line.has("means") || line.has("refused") {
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
            && let Kind::Substitution { value, .. } = self.signature.ctor(ctor).kind
        {
            // In `{v/x}`, the `/` must not be read as a division.
            production.slot_levels.push((value.into(), ATOMIC));
            production.precedence = production.precedence.or(Some((98, Assoc::Left)));
        }
        if let Some(text) = line.get("different") {
            let pair = slots_named(&names, &text)?.try_into();
            production.different = Some(pair.map_err(|_| text.error("expected two metavariables"))?);
        }
        production.runtime = line.has("runtime");
        self.notation.productions.push(production);
        self.origins.push((line.clone(), names));
        Ok(())
    }

    fn constructor(&mut self, production: &Production, line: &Line, names: &[String]) -> Outcome<CtorInfo> {
        let mut info = CtorInfo::new(Kind::Node, production.sort, production.slots.clone());
        info.sorts = self.signature.sort(production.sort).within;
        for part in production.parts.iter().filter(|part| part.optional.is_some()) {
            if let Piece::Slot(slot) = part.piece {
                info.optional |= 1 << slot;
            }
        }
        let is_name =
            |slot: usize| matches!(self.signature.sort(production.slots[slot]).shape, Shape::Name(_));
        let bits = |slots: Vec<usize>| slots.into_iter().fold(0, |bits, slot| bits | 1 << slot);
        let mut variables = 0;
        for text in line.all("binds") {
            let (bound, scope) = text.split_once(" in ").ok_or_else(|| text.error("write `binds x in e`"))?;
            for name in slots_named(names, &bound)? {
                let sort = production.slots[name];
                // A binder may also be a pattern that includes names, such as `p ::= a | ?`.
                let bindable = self.signature.all_sorts().filter(|&inner| {
                    matches!(self.signature.sort(inner).shape, Shape::Name(_))
                        && (inner == sort || !is_name(name))
                });
                variables |= bindable.fold(0, |set, inner| set | inner.bit());
                info.binders.push(Binder { name, scope: bits(slots_named(names, &scope)?) });
                info.inert |= 1 << name;
            }
        }
        for text in line.all("label") {
            info.inert |= bits(slots_named(names, &text)?);
        }
        if let Some(text) = line.get("substitution") {
            let wrong = || text.error("name the three parts, as in `@ substitution e1 for x in e2`");
            let (value, rest) = text.split_once(" for ").ok_or_else(wrong)?;
            let (name, body) = rest.split_once(" in ").ok_or_else(wrong)?;
            let [value, name, body] = [value, name, body].map(|text| slot_named(names, &text));
            let (value, name, body) = (value?, name?, body?);
            variables |= production.slots[name].bit();
            info.kind = Kind::Substitution { value: value as u8, name: name as u8, body: body as u8 };
            info.sorts = u64::MAX;
        }
        self.signature.variables |= variables;
        Ok(info)
    }

    /// A word that only helper judgements use stays free for programs to use as a name.
    fn soften_helper_words(&mut self) {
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

    fn check_precedence(&self) -> Outcome<()> {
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

/// Reads the attributes of a production that are terms, now that there is a grammar to read them.
fn complete(
    syntax: &mut Syntax,
    terms: &mut Terms,
    index: usize,
    line: &Line,
    names: &[String],
) -> Outcome<()> {
    let production = &syntax.notation.productions[index];
    let (sort, last) = (production.sort, production.slots.last().copied());
    let mut scope = Scope::for_patterns();
    if let Some(text) = line.get("unwraps") {
        let wrapper = pattern(syntax, terms, &mut scope, &text, last.unwrap_or(sort))?;
        if terms.args(wrapper).len() != 1 {
            return Err(text.error("expected a construct with one part, such as `T list`"));
        }
        syntax.notation.productions[index].unwraps = Some(terms.head(wrapper));
    }
    let Some(text) = line.get("means") else { return Ok(()) };
    let ending =
        line.get("ending").map(|text| pattern(syntax, terms, &mut scope, &text, sort)).transpose()?;
    let mut scope = Scope::for_patterns();
    let declared =
        if ending.is_some() { 2 } else { names.iter().filter_map(|name| scope.meta(terms, name)).count() };
    let pattern = match sort {
        Sort::NONE => {
            Reader { syntax, terms, scope: &mut scope }.judgement(&text.source, text.span.clone())?.term
        }
        _ => pattern(syntax, terms, &mut scope, &text, sort)?,
    };
    let used = scope.metas.unwrap_or_default();
    if pattern == Term::ABSENT || ending.is_some_and(|ending| terms.has_meta(ending) || names.len() != 1) {
        return Err(
            text.error("this must be written with real constructs, and `ending` needs one list to fold")
        );
    }
    if let Some(meta) = used.get(declared).and_then(|&meta| terms.as_meta(meta)) {
        return Err(text.error(format!("`{}` is not a part of the form that this explains", meta.name)));
    }
    syntax.notation.productions[index].meaning = Meaning::Sugar { pattern, ending };
    Ok(())
}

fn judgement(
    terms: &mut Terms,
    production: &Production,
    line: &Line,
    names: &[String],
    all: &[&Line],
) -> Outcome<Judgement> {
    let signature = terms.signature().clone();
    let Meaning::Construct(ctor) = production.meaning else {
        return Err(line.text.error("a judgement needs a symbol or a word of its own"));
    };
    let outputs =
        line.all("output").map(|list| slots_named(names, &list)).collect::<Outcome<Vec<_>>>()?.concat();
    let (outputs, inputs): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|slot| outputs.contains(slot));
    let is_tree = |&&slot: &&usize| signature.list(production.slots[slot]).is_none();
    let subject = match line.get("subject") {
        Some(name) => Some(slot_named(names, &name)?).filter(|slot| inputs.contains(slot)),
        None => inputs.iter().find(is_tree).or(inputs.first()).copied(),
    };
    let shown_as = line.get("shown as").map(|name| {
        let index = all.iter().position(|other| judgement_name(other).as_str() == name.as_str());
        index.ok_or_else(|| name.error("no judgement is called this"))
    });
    let finals = line.all("final").flat_map(|list| list.split(&[",", " "]));
    let mut scope = Scope::for_patterns();
    let metas: Vec<Term> = names.iter().filter_map(|name| scope.meta(terms, name)).collect();
    Ok(Judgement {
        name: judgement_name(line).as_str().into(),
        ctor,
        form: terms.node(ctor, &metas),
        subject: subject.ok_or_else(|| line.text.error("a judgement needs an input to be its subject"))?,
        inputs,
        outputs,
        side: line.has("side"),
        many: line.has("many"),
        finals: finals.map(|name| sort_named(&signature, &name)).collect::<Outcome<_>>()?,
        shown_as: shown_as.transpose()?,
        incomplete: line.has("incomplete"),
        index: Vec::new(),
    })
}
