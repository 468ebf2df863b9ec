//! Tokens to a [`Proof`], with an explicit stack of the rules whose braces are open.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::tokens::{Kind, Token, tokens};
use super::{PLAIN, header};
use crate::proof::Decide;
use crate::proof::Proof;
use crate::proof::document::{Comment, Item, Note};
use crate::proof::{By, Forest, NodeId};
use crate::syntax::{Diagnostic, Part, Piece, Reader, Source, Span, is_name_char};
use crate::system::System;
use crate::term::{Sort, Term};

/// How many `;` are tried as the end of a definition, in a language whose terms have them too.
const MAX_ENDS: usize = 16;

type Outcome<T> = Result<T, Diagnostic>;

impl<D: Decide + Default> Proof<D> {
    /// Reads a file in the system that `system` names, or else in that of its header, whose paths
    /// start from `near`.
    pub fn read(source: &Source, system: Option<&str>, near: Option<&Path>) -> Result<Self> {
        let tokens = tokens(source)?;
        Ok(Parser::run(header::system(source, &tokens, system, near)?, source, &tokens)?)
    }

    /// Reads a file in `system`, whatever its header says.
    pub fn read_in(system: Arc<System>, source: &Source) -> Result<Self> {
        Ok(Parser::run(system, source, &tokens(source)?)?)
    }
}

/// A node whose `}` is yet to come.
struct Frame {
    note: Note,
    by: By,
    premises: Vec<NodeId>,
    brace: Span,
}

/// The tokens of a judgement, or of a definition and what follows it.
struct Stretch {
    /// The index of the token that ends it.
    end: usize,
    /// The indices of its `;` outside braces.
    semicolons: Vec<usize>,
}

struct Parser<'a, D> {
    proof: Proof<D>,
    system: Arc<System>,
    source: &'a Source,
    tokens: &'a [Token],
    at: usize,
    frames: Vec<Frame>,
    derivations: FxHashMap<Arc<str>, NodeId>,
    /// The name that the derivation being read is to have.
    naming: Option<Arc<str>>,
    /// The language has a `?` of its own, so only `by ?` leaves a goal open.
    has_question: bool,
    /// A judgement has a `;`, and starts with it if the list before it is empty.
    has_semicolon: bool,
}

impl<'a, D: Decide + Default> Parser<'a, D> {
    fn run(system: Arc<System>, source: &'a Source, tokens: &'a [Token]) -> Outcome<Proof<D>> {
        let mut proof = Proof::new(Forest::new(system.clone()), &[]);
        (proof.source, proof.declared) = (source.clone(), header::declared(source, tokens));
        let (frames, derivations, naming) = Default::default();
        let notation = &system.syntax.notation;
        let has_question = notation.literals().any(|literal| literal == "?");
        let forms = notation.productions.iter().filter(|production| production.sort == Sort::NONE);
        let is_semicolon =
            |part: &Part| matches!(&part.piece, Piece::Literal(all) if all.iter().any(|one| one == ";"));
        let has_semicolon = forms.filter_map(|form| form.parts.get(1)).any(is_semicolon);
        let mut parser = Parser {
            proof,
            system,
            source,
            tokens,
            at: 0,
            frames,
            derivations,
            naming,
            has_question,
            has_semicolon,
        };
        while parser.item()? {}
        parser.proof.place_names()?;
        parser.proof.unsolved = parser.proof.forest.terms.mark();
        Ok(parser.proof)
    }

    fn text(&self, index: usize) -> &'a str {
        &self.source.text[self.tokens[index].span.clone()]
    }

    fn error(&self, index: usize, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.tokens[index].span.clone(), message)
    }

    fn reader(&mut self) -> Reader<'_> {
        Reader {
            syntax: &self.system.syntax,
            terms: &mut self.proof.forest.terms,
            scope: &mut self.proof.scope,
        }
    }

    /// The first token from `index` on that is no comment.
    fn solid(&self, index: usize) -> usize {
        (index..self.tokens.len()).find(|&at| self.tokens[at].kind != Kind::Comment).unwrap_or(index)
    }

    fn starts_line(&self, index: usize) -> bool {
        let gap = |before: usize| self.tokens[before].span.end..self.tokens[index].span.start;
        index.checked_sub(1).is_none_or(|before| self.source.text[gap(before)].contains('\n'))
    }

    /// Moves to the token `to`, keeping the comments on the way.
    fn skip_to(&mut self, to: usize) {
        for index in (self.at..to).filter(|&index| self.tokens[index].kind == Kind::Comment) {
            let comment = Comment { text: self.text(index).into(), trailing: !self.starts_line(index) };
            match self.frames.last_mut() {
                Some(frame) => frame.note.comments.push((frame.premises.len(), comment)),
                None => self.proof.items.push(Item::Comment(comment)),
            }
        }
        self.at = to;
    }

    /// Reads what comes next. Says whether there was anything.
    fn item(&mut self) -> Outcome<bool> {
        let at = self.at;
        let is_header = self.proof.declared.as_ref().is_some_and(|span| span.end == self.tokens[at].span.end);
        match self.tokens[at].kind {
            Kind::End => {
                let unclosed =
                    |frame: &Frame| self.source.error(frame.brace.clone(), "this `{` is never closed");
                return self.frames.last().map_or(Ok(false), |frame| Err(unclosed(frame)));
            }
            Kind::System | Kind::Comment if is_header => {
                self.proof.items.push(Item::System);
                self.at += 1;
            }
            Kind::System => return Err(self.error(at, "a file has only one `system` line")),
            Kind::Format => {
                self.proof.items.push(Item::Format);
                self.at += 1;
            }
            Kind::Comment => self.skip_to(at + 1),
            Kind::Def if self.frames.is_empty() => self.definition()?,
            Kind::Def => {
                return Err(self.error(at, "a `def` cannot be inside a derivation: is a `}` missing?"));
            }
            Kind::Close => {
                let frame = self.frames.pop().ok_or_else(|| self.error(at, "this `}` closes nothing"))?;
                self.at += 1;
                self.add(frame.note, frame.by, &frame.premises)?;
            }
            Kind::Semicolon if self.has_semicolon => self.derivation()?,
            Kind::Semicolon | Kind::By => {
                return Err(self.error(at, format!("expected a judgement before this `{}`", self.text(at))));
            }
            _ => self.derivation()?,
        }
        Ok(true)
    }

    fn stretch(&self) -> Stretch {
        let (mut depth, mut semicolons) = (0usize, Vec::new());
        let ends_goal = |index: usize| {
            let next = self.tokens[self.solid(index + 1)].kind;
            let is_last = matches!(next, Kind::Semicolon | Kind::Close | Kind::End);
            !self.has_question && (is_last || self.system.has_option(PLAIN))
        };
        let mut end = self.at;
        loop {
            match self.tokens[end].kind {
                Kind::By | Kind::Def | Kind::End => break,
                Kind::Close if depth == 0 => break,
                Kind::Question if depth == 0 && ends_goal(end) => break,
                Kind::Semicolon if depth == 0 => semicolons.push(end),
                Kind::Open => depth += 1,
                Kind::Close => depth -= 1,
                _ => {}
            }
            end += 1;
        }
        Stretch { end, semicolons }
    }

    /// The text from here to the token `end`, and the index after its last token that is no comment.
    fn text_before(&self, end: usize) -> (Span, usize) {
        let start = self.tokens[self.at].span.start;
        let last = (self.at..end).rfind(|&index| self.tokens[index].kind != Kind::Comment);
        last.map_or((start..start, self.at), |last| (start..self.tokens[last].span.end, last + 1))
    }

    fn definition(&mut self) -> Outcome<()> {
        let (named, source) = (self.at + 1, self.source);
        let name: Arc<str> = self.text(named)[1..].into();
        if self.derivations.contains_key(&name) {
            return Err(self.error(named, format!("`${name}` already names a derivation")));
        }
        self.at += 2;
        self.skip_to(self.solid(self.at));
        let Stretch { end, semicolons } = self.stretch();
        let ends_line = |&index: &usize| {
            let next = &self.tokens[self.solid(index + 1)];
            next.kind == Kind::End || source.text[self.tokens[index].span.end..next.span.start].contains('\n')
        };
        let (last_first, inline): (Vec<usize>, Vec<usize>) = semicolons.iter().copied().partition(ends_line);
        let whole = self.text_before(end).0;
        let is_concluded = matches!(self.tokens[end].kind, Kind::By | Kind::Question);
        let is_derivation = semicolons.is_empty() && is_concluded
            || is_concluded
                && last_first.is_empty()
                && self.reader().judgement_if_any(source, whole.clone()).is_ok();
        let ends = last_first.iter().rev().take(MAX_ENDS).chain(inline.iter().rev().take(MAX_ENDS));
        let mut error = None;
        for &semicolon in ends.filter(|_| !is_derivation) {
            let (span, after) = self.text_before(semicolon);
            match self.reader().define(&name, source, span.clone()) {
                Ok(meanings) => {
                    self.proof.items.push(Item::Term { name, text: source.text[span].into(), meanings });
                    self.at = after;
                    self.skip_to(semicolon + 1);
                    return Ok(());
                }
                Err(wrong) => error = Some(wrong),
            }
        }
        let is_goal = self.tokens[self.stretch().end].kind == Kind::Question;
        if !(is_derivation
            || is_goal
            || is_concluded && self.reader().judgement_if_any(source, whole).is_ok())
        {
            return Err(error.unwrap_or_else(|| self.error(named, "this definition does not end with a `;`")));
        }
        if self.proof.scope.abbreviations.contains_key(&*name) {
            return Err(self.error(named, format!("`${name}` already names a term")));
        }
        self.naming = Some(name);
        self.derivation()
    }

    /// The derivation that the next token names, if it is such a name.
    fn named(&self) -> Outcome<Option<NodeId>> {
        let name = self.text(self.at).strip_prefix('$').filter(|name| name.chars().all(is_name_char));
        let Some(name) = name else { return Ok(None) };
        let next = self.tokens[self.solid(self.at + 1)].kind;
        let stands_alone = matches!(next, Kind::Semicolon | Kind::Close | Kind::End);
        match self.derivations.get(name) {
            None if stands_alone && !self.proof.scope.abbreviations.contains_key(name) => {
                let names: Vec<String> = self.derivations.keys().map(|name| format!("${name}")).collect();
                let error = self.error(self.at, format!("no derivation above is called `${name}`"));
                Err(error.suggesting(self.text(self.at), names.iter().map(String::as_str)))
            }
            found => Ok(found.copied()),
        }
    }

    fn derivation(&mut self) -> Outcome<()> {
        if let Some(node) = self.named()? {
            self.at += 1;
            return self.place(node);
        }
        let (Stretch { end, semicolons }, source) = (self.stretch(), self.source);
        let (text, after) = self.text_before(end);
        let lacks_rule = |at: usize| {
            let help = "write `by RULE { PREMISES }`, or `by ?` to leave it open";
            source.error(text.start..at, "this judgement has no `by`").with_help(help)
        };
        if !matches!(self.tokens[end].kind, Kind::By | Kind::Question) {
            let error = lacks_rule(text.end);
            let is_judgement = self.reader().judgement_if_any(source, text.clone()).is_ok();
            return Err(match is_judgement || self.frames.is_empty() {
                true => error,
                false => {
                    error.with_help("if it is a side condition, leave it out: the checker works those out")
                }
            });
        }
        let parsed = self.reader().unplaced_judgement(source, text.clone()).map_err(|error| {
            let first = semicolons.first().map(|&index| self.tokens[index].span.start);
            let is_whole = |&at: &usize| self.reader().judgement_if_any(source, text.start..at).is_ok();
            first.filter(is_whole).map_or(error, lacks_rule)
        })?;
        let inner = self.tokens[self.at..after].iter().filter(|token| token.kind == Kind::Comment);
        let inner = inner.map(|token| token.span.clone()).collect();
        self.at = after;
        let named = if self.tokens[end].kind == Kind::By { self.solid(end + 1) } else { end };
        let note = Note { parsed, text, rule: self.tokens[named].span.clone(), inner, comments: Vec::new() };
        if named != end && self.tokens[named].kind != Kind::Rule {
            return Err(self.error(end, "expected a rule's name, or `?`, after `by`"));
        }
        if self.text(named) == "?" {
            self.skip_to(named + 1);
            return self.add(note, By::Open, &[]);
        }
        let brace = self.solid(named + 1);
        if self.tokens[brace].kind != Kind::Open {
            let error = self.error(named, "expected `{` after the rule's name");
            return Err(error.with_help("a rule with no premises is followed by `{}`"));
        }
        let name = self.text(named);
        let name = name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(name);
        let by = self.proof.rule_called(note.parsed.term, name);
        self.frames.push(Frame { note, by, premises: Vec::new(), brace: self.tokens[brace].span.clone() });
        self.skip_to(brace + 1);
        Ok(())
    }

    fn add(&mut self, note: Note, by: By, premises: &[NodeId]) -> Outcome<()> {
        let node = self.proof.forest.add(note.parsed.term, by, premises);
        self.proof.notes.insert(node, Arc::new(note));
        self.place(node)
    }

    /// Puts a whole derivation where it belongs, and reads the `;` after it.
    fn place(&mut self, node: NodeId) -> Outcome<()> {
        if let Some(frame) = self.frames.last_mut() {
            frame.premises.push(node);
        } else if let Some(name) = self.naming.take() {
            self.derivations.insert(name.clone(), node);
            self.proof.items.push(Item::Derivation { name, node });
        } else {
            self.proof.items.push(Item::Root(node));
        }
        let next = self.solid(self.at);
        match self.tokens[next].kind {
            Kind::Semicolon if self.has_semicolon && self.frames.is_empty() && self.starts_line(next) => {}
            Kind::Semicolon => self.skip_to(next + 1),
            Kind::Close | Kind::End | Kind::Def => {}
            _ if self.frames.is_empty() => {}
            _ => return Err(self.error(self.at - 1, "expected `;` or `}` after this premise")),
        }
        Ok(())
    }
}

impl<D: Decide + Default> Proof<D> {
    /// What `name` means beside the bar over `judgement`.
    pub(crate) fn rule_called(&mut self, judgement: Term, name: &str) -> By {
        let system = &self.forest.system;
        let form = system.judgement_of(self.forest.terms.head(judgement));
        match form.and_then(|form| system.find_rule(form, name)) {
            Some(rule) => By::Rule(rule),
            None => self.forest.misnamed(name),
        }
    }
}
