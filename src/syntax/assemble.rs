//! pest's pairs to terms, by a stack machine: it takes each rule's children when the rule ends.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::descent::Event;
use super::expression::Reads;
use super::grammar::{Child, QUOTE_MARK};
use super::input::{Input, Whole};
use super::notation::{Assoc, Meaning, Numerals, Production};
use super::{Diagnostic, Occurrences, Parsed, Scope, Span, Syntax, string};
use crate::term::{Ctor, Different, Kind, ListInfo, Order, Shape, Sort, Term, Terms};

/// Rules are walked recursively, so their terms may nest no deeper than this.
const MAX_PATTERN_DEPTH: u32 = 100;
/// Reading digits takes quadratic time.
const MAX_DIGITS: usize = 100_000;

#[derive(Clone, Copy)]
enum What {
    /// A literal, or a token whose meaning depends on the slot that it fills.
    Token(Reads),
    Occurrence(u32),
}

#[derive(Clone)]
struct Value {
    what: What,
    /// The sort whose grammar read it.
    sort: Sort,
    span: Span,
    depth: u32,
    parenthesised: bool,
    /// The level of its operator, if that does not associate.
    alone_at: Option<u8>,
    /// It is an infix form whose right operand is of its own sort.
    is_infix: bool,
}

type Outcome<T> = Result<T, Diagnostic>;

pub(super) struct Assembler<'a> {
    syntax: &'a Syntax,
    terms: &'a mut Terms,
    scope: &'a mut Scope,
    input: &'a Input<'a>,
    occurrences: Occurrences,
    stray: Option<Span>,
}

impl<'a> Assembler<'a> {
    pub fn new(syntax: &'a Syntax, terms: &'a mut Terms, scope: &'a mut Scope, input: &'a Input<'a>) -> Self {
        Assembler {
            syntax,
            terms,
            scope,
            input,
            occurrences: Occurrences::for_text(&input.text),
            stray: None,
        }
    }

    pub fn run(mut self, events: &[Event], whole: Whole) -> Outcome<Parsed> {
        let (mut values, mut open): (Vec<Value>, Vec<(usize, usize)>) =
            (Vec::with_capacity(16), Vec::with_capacity(16));
        for &event in events {
            let (reads, end) = match event {
                Event::Start(at) => {
                    open.push((at as usize, values.len()));
                    continue;
                }
                Event::End(reads, end) => (reads, end as usize),
            };
            let (start, mut base) = open.pop().unwrap_or_default();
            let value = match reads {
                Reads::End | Reads::Whole => continue,
                Reads::Head(sort) => self.head(sort, start, &values[base..])?,
                Reads::Tail(sort) => {
                    base -= 1;
                    self.construct(reads, sort, &values[base..])?
                }
                _ => Value::new(What::Token(reads), Sort::NONE, self.token(reads, start..end)),
            };
            if self.scope.metas.is_some() && value.depth > MAX_PATTERN_DEPTH {
                return Err(self.input.error(value.span, "a term in a rule may nest at most 100 deep"));
            }
            values.truncate(base);
            values.push(value);
        }
        self.occurrences.root = match whole {
            Whole::Term(sort) => self.fill(&values[0], sort)?,
            Whole::Judgement(form) => self.judgement(form, &values)?,
        };
        Ok(Parsed {
            term: self.occurrences.term(self.occurrences.root),
            occurrences: self.occurrences,
            stray: self.stray,
        })
    }

    /// `span` without the gap at its end.
    fn token(&self, reads: Reads, span: Span) -> Span {
        if reads == Reads::String {
            let text = self.input.text[span.clone()].trim_start_matches(QUOTE_MARK);
            return span.start..span.end - text.len() + string::length(text).unwrap_or(text.len());
        }
        let text = &self.input.text.as_bytes()[span.clone()];
        let first =
            if reads == Reads::Integer { text.iter().position(u8::is_ascii_digit).unwrap_or(0) } else { 0 };
        let ends = |&at: &usize| {
            matches!(text[at..], [b' ' | b'\n' | b'\t', ..] | [b'(', b'*', ..] | [b'/', b'/', ..])
        };
        span.start..span.start + (first + 1..text.len()).find(ends).unwrap_or(text.len())
    }

    fn text(&self, span: &Span) -> &'a str {
        &self.input.source.text[self.input.span(span.clone())]
    }

    fn add(&mut self, term: Term, span: &Span, children: &[u32]) -> u32 {
        self.occurrences.add(term, self.input.span(span.clone()), children)
    }

    fn node(&mut self, ctor: Ctor, span: &Span, children: &[u32]) -> u32 {
        let args: SmallVec<[Term; 8]> = children.iter().map(|&child| self.occurrences.term(child)).collect();
        let kind = self.terms.signature().ctor(ctor).kind;
        if let (Kind::Substitution { body, .. }, true) = (kind, self.scope.defers)
            && let Some(pairs) = self.terms.pairs(ctor, &args)
        {
            let deferred = self.terms.defer(args[usize::from(body)], &pairs);
            return self.add(deferred, span, &[]);
        }
        let term = self.terms.make(ctor, &args);
        if let (Kind::Substitution { value, name, .. }, true) = (kind, self.scope.program) {
            self.terms.add_nickname(args[usize::from(name)], args[usize::from(value)]);
        }
        if let Kind::Substitution { body, .. } = kind
            && self.occurrences.substituted(self.terms, children[usize::from(body)], term)
        {
            return children[usize::from(body)];
        }
        // A store was sorted: the children no longer say where its parts are.
        let faithful = self.terms.args(term) == &args[..];
        self.add(term, span, if faithful { children } else { &[] })
    }

    fn head(&mut self, sort: Sort, start: usize, values: &[Value]) -> Outcome<Value> {
        let shape = self.terms.signature().sort(sort).shape;
        if let Shape::List(list) = shape {
            return self.list(sort, &list, start, values);
        }
        let [Value { what: What::Token(reads), span, sort: Sort::NONE, .. }] = values else {
            return self.construct(Reads::Head(sort), sort, values);
        };
        let text = self.text(span);
        let term = match (reads, shape) {
            (Reads::Literal(_), _) => return self.construct(Reads::Head(sort), sort, values),
            (Reads::String | Reads::Name, _) if text.starts_with(QUOTE_MARK) => {
                return Err(self.input.error(span.clone(), "this character cannot be read"));
            }
            (Reads::String, Shape::Name(_)) if text.contains(char::is_control) => {
                return Err(self.input.error(span.clone(), "a string cannot hold a control character"));
            }
            (Reads::String, Shape::Name(ctor)) => self.terms.name(ctor, &string::unquoted(text)),
            (Reads::Name, Shape::Name(ctor)) if text.starts_with('"') => {
                let name = string::unquoted(text).replace('′', "'");
                if name == "by" || self.syntax.is_keyword(&name) {
                    let message = format!("`{name}` is a keyword, so it cannot be a name");
                    return Err(self.input.error(span.clone(), message));
                }
                self.terms.name(ctor, &name)
            }
            (Reads::Name, Shape::Name(_)) if self.scope.metas.is_some() => {
                return Err(super::diagnose::not_a_metavariable(
                    self.terms.signature(),
                    self.input,
                    span.clone(),
                ));
            }
            (Reads::Name, Shape::Name(ctor)) if text.is_ascii() => self.terms.name(ctor, text),
            (Reads::Name, Shape::Name(ctor)) => self.terms.name(ctor, &text.replace('′', "'")),
            (Reads::Integer, _) => self.integer(text, span)?,
            _ => return Ok(Value { sort, ..values[0].clone() }),
        };
        Ok(Value::new(What::Occurrence(self.add(term, span, &[])), sort, span.clone()))
    }

    fn integer(&mut self, text: &str, span: &Span) -> Outcome<Term> {
        if let Ok(value) = text.parse() {
            return Ok(self.terms.small_integer(value));
        }
        if text.len() > MAX_DIGITS {
            let error = self.input.error(span.clone(), "a number may have at most 100,000 digits");
            return Err(Diagnostic { is_limit: true, ..error });
        }
        let digits = text.trim_start_matches(['-', '−', ' ']);
        let value: BigInt = digits.parse().unwrap_or_default();
        Ok(self.terms.integer(if digits.len() < text.len() { -value } else { value }))
    }

    /// The occurrence of `value` in a slot of `sort`.
    fn fill(&mut self, value: &Value, sort: Sort) -> Outcome<u32> {
        if let What::Occurrence(occurrence) = value.what
            && self.terms.is_of(self.occurrences.term(occurrence), sort)
        {
            return Ok(occurrence);
        }
        let text = self.text(&value.span);
        let noun = |terms: &Terms, sort: Sort| terms.signature().sort(sort).noun.clone();
        let input = self.input;
        let wrong = |message: String| input.error(value.span.clone(), message);
        let term = match value.what {
            What::Occurrence(occurrence) => self.occurrences.term(occurrence),
            What::Token(Reads::Unknown) if self.scope.program || self.scope.metas.is_some() => {
                return Err(wrong(format!("`{text}` is an unknown, which only a goal can have")));
            }
            What::Token(Reads::Unknown) => {
                let known = self.scope.unknowns.get(&text[1..]).copied();
                let unknown = known.unwrap_or_else(|| self.terms.unknown(sort, Some(text[1..].into())));
                self.scope.unknowns.insert(text[1..].into(), unknown);
                let current = self.terms.follow(unknown);
                if self.terms.head(current) == Ctor::UNKNOWN && self.terms.narrow(current, sort).is_none() {
                    let [first, noun] =
                        [self.terms.unknown_sort(current), sort].map(|sort| noun(self.terms, sort));
                    return Err(wrong(format!("`{text}` stands for {first}, so it cannot also be {noun}")));
                }
                self.terms.resolve(unknown)
            }
            What::Token(Reads::Abbreviation) => {
                let Some(meanings) = self.scope.abbreviations.get(&text[1..]) else {
                    let names: Vec<String> =
                        self.scope.abbreviations.keys().map(|name| format!("${name}")).collect();
                    return Err(wrong(format!("`{text}` is not defined"))
                        .suggesting(text, names.iter().map(|n| &**n)));
                };
                self.scope.substitutions.extend(
                    self.scope.substituting.contains(&text[1..]).then(|| input.span(value.span.clone())),
                );
                *meanings.iter().find(|&&term| self.terms.is_of(term, sort)).unwrap_or(&meanings[0])
            }
            What::Token(_) => {
                let meta =
                    self.scope.meta(self.terms, text).or_else(|| self.syntax.schematic(self.terms, text));
                meta.ok_or_else(|| wrong("this character cannot be read".into()))?
            }
        };
        if !self.terms.is_of(term, sort)
            && !super::resolve::may_become(&self.syntax.notation, self.terms, term, sort)
        {
            let noun = noun(self.terms, sort);
            return Err(wrong(format!("expected {noun}, but `{}` is not one", super::diagnose::brief(text))));
        }
        Ok(match value.what {
            What::Occurrence(occurrence) => occurrence,
            What::Token(_) => self.add(term, &value.span, &[]),
        })
    }

    fn list(&mut self, sort: Sort, list: &ListInfo, start: usize, values: &[Value]) -> Outcome<Value> {
        let span = start..values.last().map_or(start, |last| last.span.end);
        let (mut items, mut keys): (Vec<u32>, _) = (Vec::new(), FxHashSet::default());
        let mut rest = self.node(list.empty, &(start..start), &[]);
        let first = values.iter().find(|value| !matches!(value.what, What::Token(Reads::Literal(_))));
        let first = first.map_or(start, |value| value.span.start);
        for value in values {
            let names_list = |assembler: &Self| {
                let meanings = assembler.scope.abbreviations.get(&assembler.text(&value.span)[1..]);
                meanings.is_some_and(|all| all.iter().any(|&term| assembler.terms.is_of(term, sort)))
            };
            let is_list = match value.what {
                What::Token(Reads::Literal(_)) => continue,
                What::Token(Reads::Ellipsis) => {
                    let last = items.pop().filter(|_| self.scope.metas.is_some());
                    let error =
                        || self.input.error(value.span.clone(), "`...` can only follow an item in a rule");
                    let last = last.ok_or_else(error)?;
                    items.push(self.node(Ctor::EACH, &value.span, &[last]));
                    continue;
                }
                What::Token(Reads::Unknown) => {
                    // Where it could be an item too, its name says which: `?G` is a list, and `?A` an item.
                    let named = self.terms.signature().sort_of_metavariable(&self.text(&value.span)[1..]);
                    list.keyed || value.sort == Sort::NONE || named == Some(sort) && value.span.start == first
                }
                What::Token(Reads::Abbreviation) => list.keyed || names_list(self),
                What::Token(_) => value.sort == Sort::NONE,
                What::Occurrence(_) => false,
            };
            let occurrence = self.fill(value, if is_list { sort } else { list.item })?;
            let term = self.occurrences.term(occurrence);
            if !is_list {
                let key = self.terms.key(list, term);
                let unique = list.order == Order::Distinct
                    || matches!(list.order, Order::Map | Order::Set) && list.keyed;
                if unique && self.terms.is_ground(key) && !keys.insert(key) {
                    let key = super::Printer::new(&self.syntax.notation, self.terms).text(key);
                    return Err(self.input.error(value.span.clone(), format!("`{key}` is given twice")));
                }
                items.push(occurrence);
            } else if items.is_empty() && self.terms.kind(self.occurrences.term(rest)) == Kind::Empty {
                rest = occurrence;
            } else if self.terms.has_meta(term) {
                items.push(self.node(Ctor::SPLICE, &value.span, &[occurrence]));
            } else if let (first, more) = self.terms.items(term)
                && self.terms.kind(first) == Kind::Empty
            {
                items.extend(
                    more.into_iter().map(|item| self.add(item, &value.span, &[])).collect::<Vec<_>>(),
                );
            } else {
                let kind = if self.terms.has_unknown(term) { "an unknown" } else { "a schematic" };
                return Err(self.input.error(value.span.clone(), format!("{kind} list can only come first")));
            }
        }
        let depth = items.len() as u32 + values.iter().map(|value| value.depth).max().unwrap_or(0);
        self.terms.presort(list, &mut items, |&item| self.occurrences.term(item));
        let whole = items.into_iter().fold(rest, |rest, item| self.node(list.entry, &span, &[rest, item]));
        Ok(Value { depth, ..Value::new(What::Occurrence(whole), sort, span) })
    }

    fn construct(&mut self, reads: Reads, sort: Sort, values: &[Value]) -> Outcome<Value> {
        let span = values[0].span.start..values.iter().map(|value| value.span.end).max().unwrap_or(0);
        let child = |value: &Value| match value.what {
            What::Token(Reads::Literal(literal)) => Child::Literal(literal),
            _ => Child::Term(value.sort),
        };
        let syntax = self.syntax;
        let Some(spelling) = syntax.grammar.spellings.get(&(reads, values.iter().map(child).collect()))
        else {
            return Err(self.input.error(span, "this is not a construct of the language"));
        };
        let production = &syntax.notation.productions[spelling.production];
        let operands: SmallVec<[&Value; 8]> =
            values.iter().filter(|value| value.sort != Sort::NONE).collect();
        if let Some(message) = &production.refusal {
            return Err(self.input.error(span, message));
        }
        // A lone unknown stands for a whole term, even where sugar could make one of it.
        let is_whole = matches!(production.meaning, Meaning::Sugar { .. })
            && matches!(values, [Value { what: What::Token(Reads::Unknown | Reads::Abbreviation), .. }]);
        if is_whole || matches!(production.meaning, Meaning::Same) {
            return Ok(Value {
                sort,
                span,
                parenthesised: values.len() > 1,
                alone_at: None,
                ..operands[0].clone()
            }
            .keeping_token_span(operands[0]));
        }
        if production.counts {
            return self.numeral(sort, span);
        }
        let is_tail = matches!(reads, Reads::Tail(_));
        let alone_at = spelling.precedence.filter(|&(_, assoc)| assoc == Assoc::None).map(|(level, _)| level);
        if is_tail && alone_at.is_some() && values[0].alone_at == alone_at {
            let operator = &values[1].span;
            let message = format!("`{}` cannot follow another operator of its kind", self.text(operator));
            return Err(self.input.error(operator.clone(), message).with_help("add parentheses"));
        }
        // A tighter operator would belong to the right operand, which was declared not to take it.
        let level = spelling.precedence.map_or(0, |(level, _)| level);
        if is_tail && values[0].is_infix && values[0].alone_at.is_some_and(|own| own < level) {
            let operator = &values[1].span;
            let message = format!("`{}` cannot be mixed with the operator before it", self.text(operator));
            return Err(self.input.error(operator.clone(), message).with_help("add parentheses"));
        }
        if production.runtime && self.scope.program {
            return Err(self
                .input
                .error(span, "this only arises when a program runs, so a program cannot have it"));
        }
        let mut slots: SmallVec<[Option<u32>; 8]> = production.slots.iter().map(|_| None).collect();
        for (&slot, value) in spelling.slots.iter().zip(&operands) {
            if value.alone_at.is_some_and(|own| {
                production.slot_levels.iter().any(|&(at, level)| at == slot && own < level)
            }) {
                return Err(self.input.error(value.span.clone(), "this needs parentheses here"));
            }
            let mut occurrence = self.fill(value, production.slots[slot])?;
            let head = self.terms.head(self.occurrences.term(occurrence));
            if slot + 1 == slots.len() && production.unwraps == Some(head) && !value.parenthesised {
                let inner = self.terms.arg(self.occurrences.term(occurrence), 0);
                occurrence = self.add(inner, &value.span, &[]);
            }
            slots[slot] = Some(occurrence);
        }
        if let Some((slot, operator)) = spelling.operator {
            slots[slot] = Some(self.node(operator, &values[usize::from(is_tail)].span, &[]));
        }
        let slots: SmallVec<[u32; 8]> = slots
            .into_iter()
            .map(|slot| slot.unwrap_or_else(|| self.add(Term::ABSENT, &span, &[])))
            .collect();
        production.different.map(|different| self.refuse_repetition(different, &slots)).transpose()?;
        let occurrence = self.mean(production, &span, &slots);
        let depth = 1 + values.iter().map(|value| value.depth).max().unwrap_or(0);
        let is_infix = is_tail
            && production.parts.last().is_some_and(|part| production.is_own(self.terms.signature(), part));
        Ok(Value { depth, alone_at, is_infix, ..Value::new(What::Occurrence(occurrence), sort, span) })
    }

    fn refuse_repetition(&self, different: Different, slots: &[u32]) -> Outcome<()> {
        let term = |slot: usize| self.occurrences.term(slots[slot]);
        let (slot, message) = match different {
            Different::Slots([a, b]) if term(a) == term(b) => (b, "these two names must be different".into()),
            Different::Slots(_) => return Ok(()),
            Different::Within(binder) => {
                let Some(name) = self.terms.repeated_variable(&binder, term(binder.name)) else {
                    return Ok(());
                };
                let name = self.terms.name_text(name).unwrap_or_default();
                (binder.name, format!("`{name}` occurs twice here, but these names must be different"))
            }
        };
        Err(self.input.source.error(self.occurrences.span(slots[slot]), message))
    }

    fn numeral(&mut self, sort: Sort, span: Span) -> Outcome<Value> {
        let Some(numerals) = self.syntax.notation.numerals.iter().find(|it| it.sort == sort) else {
            return Err(self.input.error(span, "a numeral cannot be used here: write its constructs"));
        };
        let Some(count) = self.text(&span).parse().ok().filter(|&count| count <= Numerals::MAX) else {
            let error = self.input.error(span, "a numeral may be at most 100,000");
            return Err(Diagnostic { is_limit: true, ..error });
        };
        let term = (0..count).fold(numerals.zero, |term, _| self.terms.node(numerals.next, &[term]));
        Ok(Value { depth: count, ..Value::new(What::Occurrence(self.add(term, &span, &[])), sort, span) })
    }

    fn mean(&mut self, production: &Production, span: &Span, slots: &[u32]) -> u32 {
        match production.meaning {
            Meaning::Same => slots[0],
            Meaning::Construct(ctor) => {
                let substitutes = !self.terms.signature().ctor(ctor).substitutes.is_empty();
                self.scope.substitutions.extend(substitutes.then(|| self.input.span(span.clone())));
                self.node(ctor, span, slots)
            }
            Meaning::Sugar { pattern, ending: None } => self.expand(pattern, span, slots),
            Meaning::Sugar { pattern, ending: Some(ending) } => {
                let (mut list, mut result) = (slots[0], self.expand(ending, span, &[]));
                while let &[rest, item] = self.occurrences.children(list) {
                    (list, result) = (rest, self.expand(pattern, span, &[item, result]));
                }
                result
            }
        }
    }

    /// `pattern` over `slots`. A part that cannot be left out takes its absence up to one that can.
    fn expand(&mut self, pattern: Term, span: &Span, slots: &[u32]) -> u32 {
        if let Some(&slot) = self.terms.as_meta(pattern).and_then(|meta| slots.get(meta.slot)) {
            return slot;
        }
        let args = self.terms.args(pattern).to_vec();
        if args.is_empty() {
            return self.add(pattern, span, &[]);
        }
        let children: Vec<u32> = args.into_iter().map(|arg| self.expand(arg, span, slots)).collect();
        let optional = self.terms.info(pattern).optional;
        let mut required = children.iter().enumerate().filter(|(index, _)| optional >> index & 1 == 0);
        if required.any(|(_, &child)| self.occurrences.term(child) == Term::ABSENT) {
            return self.add(Term::ABSENT, span, &[]);
        }
        self.node(self.terms.head(pattern), span, &children)
    }

    fn judgement(&mut self, form: usize, values: &[Value]) -> Outcome<u32> {
        let syntax = self.syntax;
        let (production, _) = &syntax.grammar.judgements[form];
        let production = &syntax.notation.productions[*production];
        let operands = values.iter().filter(|value| value.sort != Sort::NONE);
        let slots = operands.zip(&production.slots).map(|(value, &sort)| self.fill(value, sort));
        let slots: Vec<u32> = slots.collect::<Outcome<_>>()?;
        if let (Meaning::Sugar { pattern, .. }, None) = (&production.meaning, &self.scope.metas) {
            let kept = self.terms.metas_in(&[*pattern]);
            let is_kept = |slot: usize| {
                kept.iter().any(|&meta| self.terms.as_meta(meta).is_some_and(|meta| meta.slot == slot))
            };
            let is_stray = |&slot: &usize| {
                !is_kept(slot) && self.terms.kind(self.occurrences.term(slots[slot])) == Kind::Entry
            };
            self.stray = (0..slots.len()).find(is_stray).map(|slot| self.occurrences.span(slots[slot]));
        }
        let span = values[0].span.start..values[values.len() - 1].span.end;
        Ok(self.mean(production, &span, &slots))
    }
}

impl Value {
    fn new(what: What, sort: Sort, span: Span) -> Self {
        Value { what, sort, span, depth: 0, parenthesised: false, alone_at: None, is_infix: false }
    }

    /// A token's span is also its text, so parentheses around it must stay outside.
    fn keeping_token_span(self, inner: &Value) -> Self {
        if matches!(self.what, What::Token(_)) { Value { span: inner.span.clone(), ..self } } else { self }
    }
}
