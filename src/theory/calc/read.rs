//! Reading what is to be worked out.
//!
//! A language need not have a notation for substitution, so those in brackets are read here, innermost first.
//! Each gives way to a `$name` of the same length, which the language's own reader then takes for it.

use rustc_hash::FxHashSet;

use super::brackets::{self, Bracket, Partners, trimmed};
use super::variables::{Variables, without_locations};
use crate::syntax::{
    Diagnostic, Parsed, Reader, Scope, Source, Span, SubstitutionStyle, is_name_char, words,
};
use crate::system::System;
use crate::term::{Ctor, Kind, Shape, Sort, Term, Terms};

/// Each one has the text around it read again.
const MAX_SUBSTITUTIONS: usize = 500;
/// How many places are tried for the end of a body such as `fn y => e`.
const MAX_ENDS: usize = 40;
const FORMS: &str =
    "write `fv(e)`, `{e/x}e'`, `e'[e/x]`, `[x |-> e]e'`, `rename x to y in e`, or a function of the system";

type Outcome<T> = Result<T, Diagnostic>;

pub(super) enum Task {
    /// Do the substitutions that the term has.
    Simplify,
    Free,
    Rename {
        old: Span,
        new: Span,
    },
}

pub(super) struct Reading {
    pub task: Task,
    pub term: Term,
    /// That of the first substitution.
    pub style: Option<SubstitutionStyle>,
}

struct Pieces<'a> {
    system: &'a System,
    terms: &'a mut Terms,
    source: &'a Source,
    /// The source, with a `$name` for each substitution that has been read.
    text: String,
    partners: Partners,
    done: Vec<Term>,
    /// The sorts that a piece may be of, that of programs first.
    sorts: Vec<Sort>,
}

/// The `e` of `fv(e)`.
pub(super) fn free_argument(source: &Source) -> Option<Span> {
    let whole = source.trim(source.whole());
    let text = &source.text[whole.clone()];
    let rest = ["fv", "FV"].iter().find_map(|word| text.strip_prefix(word))?.trim_start();
    let open = whole.end - rest.len();
    (rest.starts_with('(') && Partners::new(&source.text).of(open) == Some(whole.end - 1))
        .then(|| open + 1..whole.end - 1)
}

fn task(source: &Source) -> Outcome<(Task, Span)> {
    let (text, whole) = (&*source.text, source.trim(source.whole()));
    if let Some(argument) = free_argument(source) {
        return Ok((Task::Free, argument));
    }
    let first: Vec<Span> = words(text).take(5).collect();
    let starts =
        |word: &str| first.first().is_some_and(|it| it.start == whole.start && text[it.clone()] == *word);
    match &first[..] {
        [_, old, to, new, within]
            if starts("rename") && [&text[to.clone()], &text[within.clone()]] == ["to", "in"] =>
        {
            Ok((Task::Rename { old: old.clone(), new: new.clone() }, within.end..whole.end))
        }
        _ if starts("rename") => Err(source.error(whole, "a renaming is written `rename x to y in e`")),
        _ if starts("fv") || starts("FV") => {
            Err(source.error(whole, "`fv` takes one term, in parentheses, and nothing may follow them"))
        }
        _ => Ok((Task::Simplify, whole)),
    }
}

pub(super) fn expression(system: &System, terms: &mut Terms, source: &Source) -> Outcome<Reading> {
    let (task, span) = task(source)?;
    let mut pieces = Pieces::new(system, terms, source);
    let (term, style) = pieces.whole(span).map_err(|error| error.with_help(FORMS))?;
    Ok(Reading { task, term, style })
}

/// A term to compare with `model`.
pub(super) fn like(system: &System, terms: &mut Terms, source: &Source, model: Term) -> Outcome<Term> {
    let signature = terms.signature().clone();
    let mut sorts = sorts(system);
    sorts.extend(signature.all_sorts().filter(|&sort| signature.root(sort) == sort));
    sorts.sort_by_key(|&sort| !terms.is_of(model, sort));
    let mut read = |sort: Sort| {
        let mut reader = Reader { syntax: &system.syntax, terms: &mut *terms, scope: &mut Scope::default() };
        reader.term(source, source.whole(), sort).map(|parsed| parsed.term)
    };
    let first = sorts.first().ok_or_else(|| source.error(source.whole(), "this system has no terms"))?;
    read(*first).or_else(|error| sorts.iter().find_map(|&sort| read(sort).ok()).ok_or(error))
}

/// A set of names, with or without its braces.
pub(super) fn names(terms: &mut Terms, source: &Source) -> Outcome<Vec<Term>> {
    let text = &*source.text;
    let is_stray = |&(_, c): &(usize, char)| !is_name_char(c) && !c.is_whitespace() && !"{},∅".contains(c);
    let is_number = |&(at, c): &(usize, char)| c.is_numeric() && !text[..at].ends_with(is_name_char);
    if let Some((at, c)) = text.char_indices().find(|it| is_stray(it) || is_number(it)) {
        return Err(source.error(at..at + c.len_utf8(), "expected a set of names, such as `{x, y}` or `{}`"));
    }
    // Sets are compared by spelling, so any sort of names will do.
    let ctor = terms.signature().ctors.iter().position(|info| info.kind == Kind::Name);
    let name = |word: Span| match ctor {
        Some(ctor) => Ok(terms.name(Ctor(ctor as u16), &text[word].replace('′', "'"))),
        None => Err(source.error(word, "this system has no names")),
    };
    words(text).map(name).collect()
}

fn sorts(system: &System) -> Vec<Sort> {
    let signature = system.terms.signature();
    let subjects =
        system.views.iter().map(|view| &system.judgements[view.judgement]).chain(&system.judgements);
    let subjects = subjects.map(|form| signature.ctor(form.ctor).slots[form.subject]);
    let mut sorts = Vec::new();
    for sort in subjects.chain(signature.all_sorts()).map(|sort| signature.root(sort)) {
        if matches!(signature.sort(sort).shape, Shape::Tree) && !sorts.contains(&sort) {
            sorts.push(sort);
        }
    }
    sorts
}

/// The `$name` of a piece, without its `$`.
fn placeholder(index: usize) -> String {
    format!("s{index}")
}

impl<'a> Pieces<'a> {
    fn new(system: &'a System, terms: &'a mut Terms, source: &'a Source) -> Self {
        let (text, partners) = (source.text.to_string(), Partners::new(&source.text));
        Pieces { system, terms, source, text, partners, done: Vec::new(), sorts: sorts(system) }
    }

    fn whole(&mut self, span: Span) -> Outcome<(Term, Option<SubstitutionStyle>)> {
        let (system, source, partners) = (self.system, self.source, Partners::new(&self.source.text));
        let span = source.trim(span);
        let is_term = |span: Span| self.any(span).is_ok();
        let mut found = brackets::find(&system.syntax, &source.text, span.clone(), &partners, is_term);
        if let Some(extra) = found.get(MAX_SUBSTITUTIONS) {
            let message = format!("an expression may have at most {MAX_SUBSTITUTIONS} substitutions");
            return Err(Diagnostic { is_limit: true, ..source.error(extra.span.clone(), message) });
        }
        let style = found.first().map(|first| first.style);
        // One that follows its body binds tighter than one that comes before it.
        found.sort_by_key(|it| {
            let place = if it.style.is_prefix { usize::MAX - it.span.start } else { it.span.start };
            (std::cmp::Reverse(it.depth), it.style.is_prefix, place)
        });
        let read = found.iter().try_for_each(|bracket| self.substitution(bracket));
        let term = match read.and_then(|()| self.any(span.clone())) {
            Ok(parsed) => parsed.term,
            // The brackets may be the system's own, with a pattern where a name was expected.
            Err(error) => {
                self.text = source.text.to_string();
                let own = self.any(span).ok().map(|parsed| parsed.term);
                own.filter(|&term| !self.deferred(term).is_empty()).ok_or(error)?
            }
        };
        // What is substituted for is a variable, even where a free name would be a location.
        let names = self.deferred(term).into_iter().filter_map(|part| self.terms.as_deferred(part));
        let names: FxHashSet<Term> = names.flat_map(|it| it.pairs).map(|(name, _)| name).collect();
        Ok((without_locations(self.terms, term, |name| names.contains(&name)), style))
    }

    fn deferred(&self, term: Term) -> Vec<Term> {
        let mut all = self.terms.subterms(&[term], |_| true);
        all.retain(|&part| self.terms.head(part) == Ctor::SEQUENCE);
        all
    }

    /// The places in the result count from the start of `span`.
    fn read(&mut self, span: Span, sort: Sort) -> Outcome<Parsed> {
        let piece = Source { name: self.source.name.clone(), text: self.text[span.clone()].into() };
        let mut scope = Scope::default();
        scope.defers = true;
        if piece.text.contains('$') {
            let named = |(index, &term): (usize, &Term)| (placeholder(index), vec![term]);
            scope.abbreviations = self.done.iter().enumerate().map(named).collect();
        }
        let mut reader = Reader { syntax: &self.system.syntax, terms: self.terms, scope: &mut scope };
        let parsed = reader.term(&piece, piece.whole(), sort).map_err(|error| Diagnostic {
            source: self.source.clone(),
            span: span.start + error.span.start..span.start + error.span.end,
            // Columns would count from the start of the piece.
            help: error.help.into_iter().filter(|help| span.start == 0 || !help.contains("column")).collect(),
            ..error
        })?;
        match self.terms.is_ground(parsed.term) {
            true => Ok(parsed),
            false => Err(self.source.error(span, "this has an unknown in it, which only a goal can have")),
        }
    }

    /// As a term of the first sort that reads it. Failing that, the error of the sort that reads furthest.
    fn any(&mut self, span: Span) -> Outcome<Parsed> {
        let mut furthest: Option<Diagnostic> = None;
        for sort in self.sorts.clone() {
            match self.read(span.clone(), sort) {
                Err(error) if !error.is_limit => {
                    furthest = furthest.filter(|it| it.span.start >= error.span.start).or(Some(error))
                }
                read => return read,
            }
        }
        Err(furthest.unwrap_or_else(|| self.source.error(span, "this system has no terms")))
    }

    /// The word, the `$name` or the brackets just before `at`.
    fn operand_before(&self, at: usize) -> Span {
        let before = self.text[..at].trim_end();
        let group = before.ends_with([')', ']', '}']).then(|| self.partners.of(before.len() - 1)).flatten();
        let word = || before.trim_end_matches(is_name_char).trim_end_matches('$').len();
        group.unwrap_or_else(word)..before.len()
    }

    /// As an operand after it, or else a construct that starts with a word or a sign, as far as that reaches.
    fn operand_after(&mut self, within: Span) -> Outcome<Span> {
        let Span { start, end } = trimmed(&self.text, within);
        let (text, syntax) = (&self.text[start..end], &self.system.syntax);
        let word = &text[..text.len() - text.trim_start_matches('$').trim_start_matches(is_name_char).len()];
        let operand = match self.partners.of(start).filter(|_| text.starts_with(['(', '[', '{'])) {
            Some(close) => start..close + 1,
            None if syntax.is_keyword(word) || word.starts_with(['λ', 'μ', 'Λ']) => start..start,
            None => start..start + word.len(),
        };
        // A construct may also start with a bracket and go on after it.
        let (is_group, word_end) = (operand.len() > word.len(), start + word.len());
        if !operand.is_empty() && (!is_group || operand.end == end || self.any(operand.clone()).is_ok()) {
            return Ok(operand);
        }
        let ends_body = |&at: &usize| {
            let rest = &self.text[at..end];
            let word = &rest[..rest.len() - rest.trim_start_matches(is_name_char).len()];
            rest.starts_with([',', '|', ';', '.'])
                || !self.text[..at].ends_with(is_name_char) && syntax.is_keyword(word)
        };
        let ends: Vec<usize> =
            self.partners.outside(&self.text, start..end).skip(1).filter(ends_body).collect();
        let parsed = self.any(start..end).or_else(|error| {
            ends.into_iter()
                .rev()
                .take(MAX_ENDS)
                .chain([word_end])
                .find_map(|end| self.any(start..end).ok())
                .ok_or(error)
        })?;
        // An operator after the construct is outside the substitution.
        let (places, mut at) = (&parsed.occurrences, parsed.occurrences.root);
        let is_first = |&child: &u32| places.span(child).start == 0 && !places.span(child).is_empty();
        while let Some(first) =
            places.children(at).iter().copied().find(|it| is_first(it) && places.span(*it) != places.span(at))
        {
            at = first;
        }
        Ok(start..start + places.span(at).end)
    }

    fn substitution(&mut self, bracket: &Bracket) -> Outcome<()> {
        let body = match bracket.style.is_prefix {
            true => self.operand_after(bracket.span.end..bracket.end)?,
            false => self.operand_before(bracket.span.start),
        };
        let mut outcome = Err(None);
        for sort in self.sorts.clone() {
            let Ok(parsed) = self.read(body.clone(), sort) else { continue };
            let body = without_locations(self.terms, parsed.term, |_| true);
            match self.pairs(bracket, body) {
                Ok(pairs) => {
                    outcome = Ok(self.terms.defer(body, &pairs));
                    break;
                }
                Err(error) => outcome = outcome.map_err(|first| first.or(Some(error))),
            }
        }
        let term = match outcome {
            Ok(term) => term,
            Err(Some(error)) => return Err(error),
            Err(None) => return self.any(body).map(|_| ()),
        };
        let span = body.start.min(bracket.span.start)..body.end.max(bracket.span.end);
        let name = format!("${}", placeholder(self.done.len()));
        self.text.replace_range(
            span.clone(),
            &format!("{name}{}", " ".repeat(span.len().saturating_sub(name.len()))),
        );
        self.done.push(term);
        Ok(())
    }

    fn pairs(&mut self, bracket: &Bracket, body: Term) -> Outcome<Vec<(Term, Term)>> {
        let used: FxHashSet<Term> = self.terms.subterms(&[body], |_| true).into_iter().collect();
        let (signature, mut pairs) = (self.terms.signature().clone(), Vec::<(Term, Term)>::new());
        let variables = Variables::of(self.system);
        let ctors = variables.ctors(self.terms);
        for [name, value] in &bracket.pairs {
            let text = self.source.text[name.clone()].trim_start_matches('\'').replace('′', "'");
            let mut names: Vec<Term> = ctors.iter().map(|&ctor| self.terms.name(ctor, &text)).collect();
            // A name that the body has is of the sort that it has there.
            if names.iter().any(|name| used.contains(name)) {
                names.retain(|name| used.contains(name));
            }
            let message = format!("`{}` has no variables to substitute for", self.system.name);
            let (mut found, mut errors) = (None, Vec::new());
            for name in names {
                let own = self.terms.info(name).sort;
                let marks = (0..signature.ctors.len() as u16)
                    .map(Ctor)
                    .filter(|&it| variables.is_mark(self.terms, it));
                let marked = marks.map(|it| signature.ctor(it)).filter(|info| info.slots == [own]);
                let including = self.sorts.iter().copied().filter(|&sort| signature.includes(sort, own));
                for sort in Vec::from_iter(including.chain(marked.map(|info| info.sort)).chain([own])) {
                    match found.is_none().then(|| self.read(value.clone(), sort)) {
                        Some(Ok(parsed)) => {
                            found = Some((name, without_locations(self.terms, parsed.term, |_| true)))
                        }
                        other => errors.extend(other.and_then(Result::err)),
                    }
                }
            }
            let error =
                || errors.into_iter().next().unwrap_or_else(|| self.source.error(name.clone(), message));
            let pair = found.ok_or_else(error)?;
            if pairs.iter().any(|other| other.0 == pair.0) {
                return Err(self.source.error(name.clone(), format!("`{text}` is given two values at once")));
            }
            pairs.push(pair);
        }
        Ok(pairs)
    }
}
