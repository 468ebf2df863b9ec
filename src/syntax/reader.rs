//! Text to terms: the entry points, and the choice among a language's judgement forms.

use super::assemble::Assembler;
use super::chart::Choosing;
use super::descent::{Event, Refusal};
use super::expression::{Bytes, Purpose};
use super::grammar::{META_MARK, QUOTE_MARK};
use super::input::{Input, Whole};
use super::{Diagnostic, Parsed, Scope, Source, Span, Syntax, diagnose, string, words};
use crate::term::{Sort, Term, Terms};

pub(crate) struct Reader<'a> {
    pub syntax: &'a Syntax,
    pub terms: &'a mut Terms,
    pub scope: &'a mut Scope,
}

impl Reader<'_> {
    fn input<'s>(&self, source: &'s Source, span: Span) -> Input<'s> {
        let text = &source.text[span.clone()];
        let mut input = Input::unmarked(source, span);
        let is_pattern = self.scope.metas.is_some();
        input.is_pattern = is_pattern;
        if is_pattern || self.terms.schematics().next().is_some() {
            let strings = string::all(text);
            let mut marks: Vec<(usize, char)> =
                strings.iter().filter(|_| is_pattern).map(|it| (it.start, QUOTE_MARK)).collect();
            let is_bare = |word: &Span| {
                !text[..word.start].ends_with(['?', '$'])
                    && !strings.iter().any(|it| it.contains(&word.start))
            };
            for word in words(text).filter(is_bare) {
                let is_keyword = self.syntax.grammar.reserved.contains(&text[word.clone()]);
                let sort = self.terms.signature().sort_of_metavariable(&text[word.clone()]);
                // The `Y` of a symbol such as `->Y` is no metavariable.
                let ends_symbol = |symbol: &String| {
                    symbol.len() > word.len() && text[..word.end].ends_with(symbol.as_str())
                };
                let mut symbols = self.syntax.grammar.mixed.iter();
                // Marked as of no sort, a soft word is no longer taken for a name.
                let is_soft = self.syntax.notation.soft.iter().any(|soft| *soft == text[word.clone()]);
                let sort = match is_pattern {
                    true => sort.filter(|_| !is_keyword).or(is_soft.then_some(Sort::NONE)),
                    false => self
                        .syntax
                        .schematic(self.terms, &text[word.clone()])
                        .and_then(|it| Some(self.terms.as_schematic(it)?.sort)),
                };
                if let Some(sort) = sort.filter(|_| !symbols.any(ends_symbol)) {
                    marks
                        .extend(char::from_u32(META_MARK + u32::from(sort.0)).map(|mark| (word.start, mark)));
                }
            }
            marks.sort_unstable();
            let (mut marked, mut copied) = (String::with_capacity(text.len() * 2), 0);
            for (at, mark) in marks {
                marked.push_str(&text[copied..at]);
                input.marks.push(marked.len());
                marked.push(mark);
                copied = at;
            }
            input.text = (marked + &text[copied..]).into();
        }
        input
    }

    fn assemble(&mut self, input: &Input, events: &[Event], whole: Whole) -> Result<Parsed, Diagnostic> {
        Assembler::new(self.syntax, self.terms, self.scope, input).run(events, whole)
    }

    /// Reads `span` of `source` as a term of `sort`.
    pub fn term(&mut self, source: &Source, span: Span, sort: Sort) -> Result<Parsed, Diagnostic> {
        // A top level's `;;` may have been copied along.
        let bare = source.text[span.clone()]
            .trim_end()
            .strip_suffix(";;")
            .map(|text| span.start..span.start + text.len());
        let parsed = self.read_term(source, span, sort, true);
        let parsed = parsed.or_else(|error| self.read_term(source, bare.ok_or(error)?, sort, true))?;
        self.resolve(source, parsed)
    }

    /// As [`Reader::term`], for a part of a judgement whose names are those of the judgements `near` it.
    pub fn term_near(
        &mut self,
        source: &Source,
        span: Span,
        sort: Sort,
        near: &[Term],
    ) -> Result<Term, Diagnostic> {
        super::resolve::start_from(&self.syntax.notation, self.terms, self.scope, near);
        Ok(self.term(source, span, sort)?.term)
    }

    /// As [`Reader::term_near`], but quick to fail.
    pub fn term_if_any(&mut self, source: &Source, span: Span, sort: Sort, near: &[Term]) -> Option<Term> {
        let parsed = self.read_term(source, span, sort, false).ok()?;
        Some(self.placed(source, parsed, near).ok()?.term)
    }

    /// Tells the locations of a judgement from its variables. A name has the sort that it has in the
    /// judgements `near` it, such as the conclusion that this is a premise of.
    pub fn placed(&mut self, source: &Source, parsed: Parsed, near: &[Term]) -> Result<Parsed, Diagnostic> {
        super::resolve::start_from(&self.syntax.notation, self.terms, self.scope, near);
        self.resolve(source, parsed)
    }

    fn resolve(&mut self, source: &Source, mut parsed: Parsed) -> Result<Parsed, Diagnostic> {
        if self.scope.metas.is_some() || self.syntax.notation.aliases.is_empty() {
            return Ok(parsed);
        }
        for alias in &self.syntax.notation.aliases {
            super::resolve::resolve(alias, self.terms, self.scope, &mut parsed);
        }
        let Some((part, sort)) = super::resolve::misfit(self.terms, parsed.term) else { return Ok(parsed) };
        let places = &parsed.occurrences;
        let text =
            super::Printer { limit: 40, ..super::Printer::new(&self.syntax.notation, self.terms) }.text(part);
        let message = format!("expected {}, but `{text}` is not one", self.terms.signature().sort(sort).noun);
        Err(source.error(places.span(places.find(places.root, part).unwrap_or(places.root)), message))
    }

    /// A pattern that can be read with the first alternatives that match.
    pub fn pattern_in_order(&mut self, source: &Source, span: Span, sort: Sort) -> Option<Term> {
        let input = self.input(source, span);
        let events = self.syntax.parse_in_order(self.terms.signature(), Purpose::Whole(sort), &input)?;
        Some(self.assemble(&input, &events, Whole::Term(sort)).ok()?.term)
    }

    fn read_term(
        &mut self,
        source: &Source,
        span: Span,
        sort: Sort,
        explain: bool,
    ) -> Result<Parsed, Diagnostic> {
        let input = self.input(source, span);
        let signature = self.terms.signature().clone();
        let start = Purpose::Whole(signature.root(sort));
        match self.syntax.parse(&signature, start, &input) {
            Ok(events) => self.assemble(&input, &events, Whole::Term(sort)),
            Err(_) if !explain => Err(input.error(0..0, "")),
            Err(refusal) => Err(diagnose::explain(self.syntax, &signature, &input, &[start], refusal)),
        }
    }

    /// Makes `$name` stand for `span` of `source`, whatever sort that is of.
    pub fn define(&mut self, name: &str, source: &Source, span: Span) -> Result<Vec<Term>, Diagnostic> {
        let signature = self.terms.signature().clone();
        let roots: Vec<Sort> = signature.all_sorts().filter(|&sort| signature.root(sort) == sort).collect();
        let (mut meanings, substitutions) = (Vec::new(), self.scope.substitutions.len());
        for &sort in &roots {
            if let Ok(parsed) = self.read_term(source, span.clone(), sort, false) {
                meanings.push(parsed.term);
            }
        }
        if meanings.is_empty() {
            let errors = roots.iter().filter_map(|&sort| self.term(source, span.clone(), sort).err());
            let furthest = errors.max_by_key(|error| error.span.start);
            return Err(furthest.unwrap_or_else(|| source.error(span, "this language has no terms")));
        }
        meanings.dedup();
        self.scope
            .substituting
            .extend((self.scope.substitutions.len() > substitutions).then(|| name.to_owned()));
        self.scope.abbreviations.insert(name.to_owned(), meanings.clone());
        Ok(meanings)
    }

    /// Reads `span` of `source` as any judgement of the language.
    pub fn judgement(&mut self, source: &Source, span: Span) -> Result<Parsed, Diagnostic> {
        self.judgement_near(source, span, &[])
    }

    pub fn judgement_near(
        &mut self,
        source: &Source,
        span: Span,
        near: &[Term],
    ) -> Result<Parsed, Diagnostic> {
        let parsed = self.unplaced_judgement(source, span)?;
        match parsed.stray.clone() {
            Some(stray) => Err(source.error(stray, Parsed::STRAY)),
            None => self.placed(source, parsed, near),
        }
    }

    /// A judgement that is yet to be [`placed`](Reader::placed).
    pub fn unplaced_judgement(&mut self, source: &Source, span: Span) -> Result<Parsed, Diagnostic> {
        let input = self.input(source, span);
        let syntax = self.syntax;

        let mut error = match self.try_judgement(&input) {
            Ok(parsed) => return Ok(parsed),
            Err(error) => error,
        };
        let forms = (0..syntax.grammar.judgements.len()).map(Purpose::Judgement);
        if error.is_none() {
            let refusals = forms
                .clone()
                .filter_map(|form| syntax.parse_again(self.terms.signature(), form, &input.text).err());
            let starts = Vec::from_iter(forms);
            let explain =
                |refusal| diagnose::explain(syntax, self.terms.signature(), &input, &starts, refusal);
            error = refusals.reduce(Refusal::furthest).map(explain);
            if self.scope.metas.is_none() && !syntax.notation.forms.is_empty() {
                let forms: Vec<String> =
                    syntax.notation.forms.iter().map(|form| format!("`{form}`")).collect();
                error =
                    error.map(|error| error.with_help(format!("a judgement is one of {}", forms.join(", "))));
            }
        }
        Err(error.unwrap_or_else(|| input.error(0..input.text.len(), "this system has no judgements")))
    }

    /// As [`Reader::unplaced_judgement`], but quick to fail: it has an error only if some form nearly fits.
    pub fn judgement_if_any(&mut self, source: &Source, span: Span) -> Result<Parsed, Option<Diagnostic>> {
        self.try_judgement(&self.input(source, span))
    }

    fn try_judgement(&mut self, input: &Input) -> Result<Parsed, Option<Diagnostic>> {
        let syntax = self.syntax;
        let spellings = |&literal: &usize| &syntax.grammar.literals[literal];
        // Most spellings are in Unicode, and one look at a byte rules them out.
        let bytes = Bytes::in_text(&input.text);
        let has =
            |text: &String| text.bytes().all(|byte| bytes.has(byte)) && input.text.contains(text.as_str());
        let occurs = |literal: &usize| spellings(literal).iter().any(has);
        let forms = syntax.grammar.judgements.iter().enumerate();
        let forms: Vec<_> = forms.filter(|(_, (_, literals))| literals.iter().all(occurs)).collect();
        let mut error = None;
        // A term may have taken a symbol of its judgement, as `nil : int list` does. The chart gives it back.
        for by_chart in [false, true] {
            for &(form, _) in &forms {
                let events = match by_chart {
                    false => syntax.parse_in_order(self.terms.signature(), Purpose::Judgement(form), input),
                    true => syntax.task(Purpose::Judgement(form), &input.text).by_chart(Choosing::All).ok(),
                };
                let Some(events) = events else { continue };
                let before = (self.scope.unknowns.clone(), self.scope.metas.clone(), self.terms.mark());
                match self.assemble(input, &events, Whole::Judgement(form)) {
                    Ok(parsed) => return Ok(parsed),
                    Err(wrong) => error = error.or(Some(wrong)),
                }
                (self.scope.unknowns, self.scope.metas) = (before.0, before.1);
                self.terms.undo(before.2);
            }
        }
        Err(error)
    }
}
