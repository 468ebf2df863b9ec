//! Tokens to a [`Proof`], with an explicit stack of the rules whose braces are open.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::tokens::{Kind, Token, tokens};
use super::{Given, PLAIN, given, header};
use crate::proof::Decide;
use crate::proof::Proof;
use crate::proof::document::{Comment, Item, Note};
use crate::proof::{By, Forest, NodeId};
use crate::syntax::{Diagnostic, Parsed, Part, Piece, Reader, Source, Span};
use crate::system::{Stipulated, System};
use crate::term::{Sort, Term};

/// How many `;` are tried as the end of a definition, in a language whose terms have them too.
pub(super) const MAX_ENDS: usize = 16;

/// So many judgements are kept to be recognised again.
const MAX_REMEMBERED: usize = 10_000;

pub(super) type Outcome<T> = Result<T, Diagnostic>;

impl<D: Decide + Default> Proof<D> {
    /// Reads a file in the system that `system` names, or else in that of its header, whose paths
    /// start from `near`.
    pub fn read(source: &Source, system: Option<&str>, near: Option<&Path>) -> Result<Self> {
        Self::read_leniently(source, system, near, &Stipulated::default())?.if_whole()
    }

    /// As [`Proof::read`], but it goes on after a line that cannot be read, and notes it in [`Proof::unread`].
    /// What the reader has `stipulated` holds beside what the file does.
    pub fn read_leniently(
        source: &Source,
        system: Option<&str>,
        near: Option<&Path>,
        stipulated: &Stipulated,
    ) -> Result<Self> {
        let tokens = tokens(source)?;
        let system = header::system(source, &tokens, system, near)?;
        let (system, given) = given::joined(system, stipulated, &given::stipulated(source, &tokens))?;
        Ok(Parser::run(system, given, source, &tokens)?)
    }

    /// Reads a file in `system`, whatever its header says of the system and of what is assumed.
    pub fn read_in(system: Arc<System>, source: &Source) -> Result<Self> {
        Self::read_leniently_in(system, source)?.if_whole()
    }

    pub fn read_leniently_in(system: Arc<System>, source: &Source) -> Result<Self> {
        let tokens = tokens(source)?;
        let is_overruled = tokens.iter().any(|token| token.kind == Kind::Assume);
        Ok(Parser::run(system, Given { is_overruled, ..Given::default() }, source, &tokens)?)
    }

    pub fn if_whole(self) -> Result<Self> {
        self.unread.first().cloned().map_or(Ok(self), |error| Err(error.into()))
    }
}

/// A node whose `}` is yet to come.
pub(super) struct Frame {
    pub note: Note,
    pub by: By,
    pub premises: Vec<NodeId>,
    pub brace: Span,
    /// How far its first line is indented.
    pub column: usize,
}

/// The tokens of a judgement, or of a definition and what follows it.
pub(super) struct Stretch {
    /// The index of the token that ends it.
    pub end: usize,
    /// The indices of its `;` outside braces.
    pub semicolons: Vec<usize>,
}

pub(super) struct Parser<'a, D> {
    pub proof: Proof<D>,
    pub system: Arc<System>,
    pub source: &'a Source,
    pub tokens: &'a [Token],
    pub at: usize,
    pub frames: Vec<Frame>,
    /// How many more `{` than `}` are yet to be accounted for.
    pub unclosed: isize,
    pub is_indented: bool,
    pub derivations: FxHashMap<Arc<str>, NodeId>,
    /// The name that the derivation being read is to have.
    pub naming: Option<Arc<str>>,
    /// The judgements that mean the same wherever they stand, each with where it first did. A derivation that
    /// is written out in full repeats many.
    judgements: FxHashMap<&'a str, (usize, Parsed)>,
    /// The language has a `?` of its own, so only `by ?` leaves a goal open.
    has_question: bool,
    /// A judgement has a `;`, and starts with it if the list before it is empty.
    has_semicolon: bool,
}

impl<'a, D: Decide + Default> Parser<'a, D> {
    fn run(system: Arc<System>, given: Given, source: &'a Source, tokens: &'a [Token]) -> Outcome<Proof<D>> {
        let mut proof = Proof::new(Forest::new(system.clone()), &[]);
        (proof.source, proof.declared) = (source.clone(), header::declared(source, tokens));
        proof.given = given;
        let (frames, derivations, naming) = Default::default();
        let notation = &system.syntax.notation;
        let has_question = notation.literals().any(|literal| literal == "?");
        let forms = notation.productions.iter().filter(|production| production.sort == Sort::NONE);
        let is_semicolon =
            |part: &Part| matches!(&part.piece, Piece::Literal(all) if all.iter().any(|one| one == ";"));
        let has_semicolon = forms.filter_map(|form| form.parts.get(1)).any(is_semicolon);
        let count = |kind: Kind| tokens.iter().filter(|token| token.kind == kind).count() as isize;
        let mut parser = Parser {
            unclosed: count(Kind::Open) - count(Kind::Close),
            is_indented: source.text.contains("\n ") || source.text.contains("\n\t"),
            proof,
            system,
            source,
            tokens,
            at: 0,
            frames,
            derivations,
            naming,
            judgements: FxHashMap::default(),
            has_question,
            has_semicolon,
        };
        while parser.tokens[parser.at].kind != Kind::End {
            if !parser.mend_braces()? {
                parser.item().or_else(|error| parser.skip_line(error))?;
            }
        }
        while !parser.frames.is_empty() {
            parser.close_unclosed()?;
        }
        parser.proof.place_names()?;
        parser.proof.unread =
            std::mem::take(&mut parser.proof.unread).into_iter().map(given::advising).collect();
        parser.proof.unsolved = parser.proof.forest.terms.mark();
        Ok(parser.proof)
    }

    pub(super) fn text(&self, index: usize) -> &'a str {
        &self.source.text[self.tokens[index].span.clone()]
    }

    pub(super) fn error(&self, index: usize, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.tokens[index].span.clone(), message)
    }

    pub(super) fn reader(&mut self) -> Reader<'_> {
        Reader {
            syntax: &self.system.syntax,
            terms: &mut self.proof.forest.terms,
            scope: &mut self.proof.scope,
        }
    }

    /// The first token from `index` on that is no comment.
    pub(super) fn solid(&self, index: usize) -> usize {
        (index..self.tokens.len()).find(|&at| self.tokens[at].kind != Kind::Comment).unwrap_or(index)
    }

    pub(super) fn starts_line(&self, index: usize) -> bool {
        let gap = |before: usize| self.tokens[before].span.end..self.tokens[index].span.start;
        index
            .checked_sub(1)
            .is_none_or(|before| self.source.text.get(gap(before)).is_some_and(|gap| gap.contains('\n')))
    }

    /// Moves to the token `to`, keeping the comments on the way.
    pub(super) fn skip_to(&mut self, to: usize) {
        for index in (self.at..to).filter(|&index| self.tokens[index].kind == Kind::Comment) {
            let comment = Comment { text: self.text(index).into(), trailing: !self.starts_line(index) };
            match self.frames.last_mut() {
                Some(frame) => frame.note.comments.push((frame.premises.len(), comment)),
                None => self.proof.items.push(Item::Comment(comment)),
            }
        }
        self.at = to;
    }

    /// Reads what comes next.
    fn item(&mut self) -> Outcome<()> {
        let at = self.at;
        let is_header = self.proof.declared.as_ref().is_some_and(|span| span.end == self.tokens[at].span.end);
        match self.tokens[at].kind {
            Kind::System | Kind::Comment if is_header => {
                self.proof.items.push(Item::System);
                self.at += 1;
            }
            Kind::System => return Err(self.error(at, "a file has only one `system` line")),
            Kind::Format => {
                self.proof.items.push(Item::Format(self.text(at).parse().unwrap_or(1)));
                self.at += 1;
            }
            Kind::For | Kind::Assume => {
                let is_read = self.proof.given.additions.is_some();
                self.proof.items.extend(is_read.then(|| Item::Given(self.text(at).into())));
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
        Ok(())
    }

    pub(super) fn stretch(&self) -> Stretch {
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
    pub(super) fn text_before(&self, end: usize) -> (Span, usize) {
        let start = self.tokens[self.at].span.start;
        let last = (self.at..end).rfind(|&index| self.tokens[index].kind != Kind::Comment);
        last.map_or((start..start, self.at), |last| (start..self.tokens[last].span.end, last + 1))
    }

    pub(super) fn derivation(&mut self) -> Outcome<()> {
        if let Some(node) = self.named()? {
            self.at += 1;
            self.place(node);
            return self.separator();
        }
        if self.frames.is_empty() && self.naming.is_none() && self.chain() {
            return Ok(());
        }
        let (stretch, column) = (self.stretch(), self.column(self.at));
        let (end, (text, after)) = (stretch.end, self.text_before(stretch.end));
        let named = if self.tokens[end].kind == Kind::By { self.solid(end + 1) } else { end };
        let rule = self.tokens[named].span.clone();
        let mut note = match self.judgement(&stretch) {
            Ok(parsed) => Note::new(parsed, text, rule),
            Err(_) if self.side_condition(&stretch) => return Ok(()),
            Err(error) if self.is_one_judgement(&stretch) => self.placeholder(text, rule, error)?,
            Err(error) => return Err(error),
        };
        let inner = self.tokens[self.at..after].iter().filter(|token| token.kind == Kind::Comment);
        note.inner = inner.map(|token| token.span.clone()).collect();
        self.at = after;
        let is_named = named == end || self.tokens[named].kind == Kind::Rule;
        if !is_named {
            self.note_unread(self.error(end, "expected a rule's name, or `?`, after `by`"))?;
            note.unread = Some(self.proof.unread.len() - 1);
        } else if self.text(named) == "?" {
            self.skip_to(named + 1);
            return self.add(note, By::Open, &[]);
        }
        let name = if is_named { self.text(named) } else { "" };
        let name = name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(name);
        let (by, brace) =
            (self.proof.rule_called(note.parsed.term, name), self.solid(named + usize::from(is_named)));
        let is_open = self.tokens[brace].kind == Kind::Open;
        if !is_open {
            let error = self.error(named, "expected `{` after the rule's name");
            self.note_unread(error.with_help("a rule with no premises is followed by `{}`"))?;
            self.at = brace;
            let has_more = self.tokens[brace].kind == Kind::Close && !self.starts_line(brace)
                || self.tokens[brace].kind == Kind::Text
                    && (!self.starts_line(brace) || self.column(brace) > column);
            if self.unclosed >= 0 || !has_more {
                return self.add(note, by, &[]);
            }
            self.unclosed += 1;
        }
        self.frames.push(Frame {
            note,
            by,
            premises: Vec::new(),
            brace: self.tokens[brace].span.clone(),
            column,
        });
        self.skip_to(brace + usize::from(is_open));
        Ok(())
    }

    /// The judgement that starts here, which must be followed by its rule.
    fn judgement(&mut self, stretch: &Stretch) -> Outcome<Parsed> {
        let (source, text) = (self.source, self.text_before(stretch.end).0);
        let lacks_rule = |at: usize| {
            let help = "write `by RULE { PREMISES }`, or `by ?` to leave it open";
            source.error(text.start..at, "this judgement has no `by`").with_help(help)
        };
        if !matches!(self.tokens[stretch.end].kind, Kind::By | Kind::Question) {
            let is_judgement = self.reader().judgement_if_any(source, text.clone()).is_ok();
            return Err(match is_judgement || self.frames.is_empty() {
                true => lacks_rule(text.end),
                false => lacks_rule(text.end)
                    .with_help("if it is a side condition, it cannot be read: it may be left out"),
            });
        }
        let written = &source.text[text.clone()];
        if let Some((start, first)) = self.judgements.get(written).filter(|(start, _)| *start <= text.start) {
            return Ok(Parsed {
                term: first.term,
                occurrences: first.occurrences.moved(text.start - start),
                stray: None,
            });
        }
        let substitutions = self.proof.scope.substitutions.len();
        let parsed = self.reader().unplaced_judgement(source, text.clone()).map_err(|error| {
            let first = stretch.semicolons.first().map(|&index| self.tokens[index].span.start);
            let is_whole = |&at: &usize| self.reader().judgement_if_any(source, text.start..at).is_ok();
            first.filter(is_whole).map_or(error, lacks_rule)
        })?;
        let is_constant = !written.contains(['$', '?'])
            && parsed.stray.is_none()
            && self.proof.scope.substitutions.len() == substitutions;
        if is_constant && self.judgements.len() < MAX_REMEMBERED {
            self.judgements.insert(written, (text.start, parsed.clone()));
        }
        Ok(parsed)
    }

    /// Whether a stretch that cannot be read is meant as one judgement, rather than running on into the next line's.
    fn is_one_judgement(&mut self, stretch: &Stretch) -> bool {
        let (source, end) = (self.source, self.text_before(stretch.end).0.end);
        let lines = Vec::from_iter(
            (self.at + 1..stretch.end).filter(|&index| self.starts_line(index)).take(MAX_ENDS),
        );
        let tokens = self.tokens;
        matches!(tokens[stretch.end].kind, Kind::By | Kind::Question)
            && !lines.into_iter().any(|line| {
                matches!(tokens[line - 1].kind, Kind::Open | Kind::Close)
                    || self.reader().judgement_if_any(source, tokens[line].span.start.min(end)..end).is_ok()
            })
    }

    /// Reads a side condition among the premises, if one starts here.
    fn side_condition(&mut self, stretch: &Stretch) -> bool {
        let Some(conclusion) = self.frames.last().map(|frame| frame.note.parsed.term) else { return false };
        let last = (self.tokens[stretch.end].kind == Kind::Close).then_some(stretch.end);
        for end in stretch.semicolons.iter().copied().take(MAX_ENDS).chain(last) {
            let (text, after) = self.text_before(end);
            if self.proof.is_claim(text.clone(), conclusion) {
                self.frames.last_mut().into_iter().for_each(|frame| frame.note.claims.push(text.clone()));
                self.at = after;
                self.skip_to(end + usize::from(Some(end) != last));
                return true;
            }
        }
        false
    }

    fn add(&mut self, note: Note, by: By, premises: &[NodeId]) -> Outcome<()> {
        self.add_node(note, by, premises);
        self.separator()
    }

    pub(super) fn add_node(&mut self, note: Note, by: By, premises: &[NodeId]) {
        let node = self.proof.forest.add(note.parsed.term, by, premises);
        self.proof.notes.insert(node, Arc::new(note));
        self.place(node);
    }

    /// Puts a whole derivation where it belongs.
    fn place(&mut self, node: NodeId) {
        if let Some(frame) = self.frames.last_mut() {
            frame.premises.push(node);
        } else if let Some(name) = self.naming.take() {
            self.derivations.insert(name.clone(), node);
            self.proof.items.push(Item::Derivation { name, node });
        } else {
            self.proof.items.push(Item::Root(node));
        }
    }

    /// Reads the `;` after a derivation.
    fn separator(&mut self) -> Outcome<()> {
        let next = self.solid(self.at);
        match self.tokens[next].kind {
            Kind::Semicolon if self.has_semicolon && self.frames.is_empty() && self.starts_line(next) => {}
            Kind::Semicolon => self.skip_to(next + 1),
            Kind::Close | Kind::End | Kind::Def => {}
            _ if self.frames.is_empty() => {}
            // A missing `}` is told by the indentation of the next line.
            _ if self.unclosed > 0
                && self.frames.last().is_some_and(|frame| self.column(next) <= frame.column) => {}
            // One line that lacks both its braces and its `;` is one mistake.
            _ if self.proof.unread.last().is_some_and(|last| last.span == self.tokens[self.at - 1].span) => {}
            _ => self.note_unread(self.error(self.at - 1, "expected `;` or `}` after this premise"))?,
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
