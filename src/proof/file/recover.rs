//! Going on after a line that cannot be read, so that the rest is still checked and marked.

use super::read::{Frame, Outcome, Parser};
use super::tokens::Kind;
use crate::proof::document::Note;
use crate::proof::{By, Decide};
use crate::syntax::{Diagnostic, Parsed, Span};

/// A file with more such lines is hardly a proof, and each takes a while to explain.
pub(super) const MAX_UNREAD: usize = 40;

impl<D: Decide + Default> Parser<'_, D> {
    pub(super) fn column(&self, index: usize) -> usize {
        let start = self.tokens[index].span.start;
        self.source.text[..start].bytes().rev().take_while(|&byte| byte == b' ' || byte == b'\t').count()
    }

    /// Fails if there is no going on.
    pub(super) fn note_unread(&mut self, error: Diagnostic) -> Outcome<()> {
        if error.is_limit {
            return Err(error);
        }
        self.proof.unread.push(error);
        match &self.proof.unread[..] {
            [first, rest @ ..] if rest.len() >= MAX_UNREAD => Err(first.clone()),
            _ => Ok(()),
        }
    }

    pub(super) fn close_unclosed(&mut self) -> Outcome<()> {
        let Some(frame) = self.frames.pop() else { return Ok(()) };
        self.unclosed -= 1;
        self.note_unread(self.source.error(frame.brace, "this `{` is never closed"))?;
        self.add_node(frame.note, frame.by, &frame.premises);
        Ok(())
    }

    /// Where the braces of a file do not match, its indentation says which is at fault. Says whether one was.
    pub(super) fn mend_braces(&mut self) -> Outcome<bool> {
        let (at, next) = (self.at, self.solid((self.at + 1).min(self.tokens.len() - 1)));
        let Some(own) = self.frames.last().filter(|_| self.unclosed != 0).map(|frame| frame.column) else {
            return Ok(false);
        };
        let is_left_of = |index: usize, column: usize| self.starts_line(index) && self.column(index) < column;
        let is_closed_here = |kind: Kind| match kind {
            Kind::Comment => false,
            Kind::Close => is_left_of(at, own),
            Kind::Def => true,
            Kind::Semicolon => self.tokens[at - 1].kind == Kind::Open,
            _ => self.is_indented && is_left_of(at, own + 1),
        };
        if self.unclosed > 0 && is_closed_here(self.tokens[at].kind) {
            self.close_unclosed()?;
            self.at += usize::from(self.tokens[at].kind == Kind::Semicolon);
            return Ok(true);
        }
        let after = if self.tokens[next].kind == Kind::Semicolon { self.solid(next + 1) } else { next };
        let goes_on = match self.tokens[after].kind {
            Kind::End => false,
            Kind::Close => self.starts_line(after) && self.column(after) == own,
            _ => self.starts_line(after) && self.column(after) > own,
        };
        let is_surplus = self.unclosed < 0 && self.tokens[at].kind == Kind::Close && goes_on;
        if is_surplus {
            self.unclosed += 1;
            self.note_unread(self.error(at, "this `}` closes nothing"))?;
            self.skip_to(after);
        }
        Ok(is_surplus)
    }

    /// A judgement of unknowns, to stand for the text that could not be read.
    pub(super) fn placeholder(&mut self, text: Span, rule: Span, error: Diagnostic) -> Outcome<Note> {
        self.note_unread(error)?;
        let (system, terms) = (self.system.clone(), &mut self.proof.forest.terms);
        let below =
            self.frames.last().and_then(|frame| system.judgement_of(terms.head(frame.note.parsed.term)));
        let name = &self.source.text[rule.clone()];
        let mut forms = below.into_iter().chain(0..system.judgements.len());
        let form = forms.find(|&form| system.find_rule(form, name).is_some()).or(below).unwrap_or(0);
        let ctor = system.judgements[form].ctor;
        let args = Vec::from_iter(
            terms.signature().ctor(ctor).slots.clone().into_iter().map(|sort| terms.unknown(sort, None)),
        );
        let parsed = Parsed::without_text(terms.node(ctor, &args));
        Ok(Note { unread: Some(self.proof.unread.len() - 1), ..Note::new(parsed, text, rule) })
    }

    /// The step of the line `text`, if all that it lacks is the `by` before its rule.
    fn without_by(&mut self, text: &Span) -> Outcome<Option<(Note, By)>> {
        let source = self.source;
        let line = source.text[text.clone()].trim_end_matches([';', '}', '{', ' ']);
        let Some((judgement, name)) = line.rsplit_once(' ') else { return Ok(None) };
        let (own, rule) = (
            source.trim(text.start..text.start + judgement.len()),
            text.start + line.len() - name.len()..text.start + line.len(),
        );
        let Ok(parsed) = self.reader().judgement_if_any(source, own.clone()) else { return Ok(None) };
        let by @ By::Rule(_) = self.proof.rule_called(parsed.term, name) else { return Ok(None) };
        self.note_unread(source.error(rule.clone(), format!("`by` is missing before `{name}`")))?;
        Ok(Some((Note::new(parsed, own, rule), by)))
    }

    /// Passes over the rest of a line. If it looks like a step, a step that is not known stands for it.
    pub(super) fn skip_line(&mut self, error: Diagnostic) -> Outcome<()> {
        let (start, mut depth, mut end) = (self.at, 0, self.at);
        while self.tokens[end].kind != Kind::End && (end == start || !self.starts_line(end)) {
            match self.tokens[end].kind {
                Kind::Close if depth == 0 && end > start => break,
                Kind::Close => depth -= 1,
                Kind::Open => depth += 1,
                _ => {}
            }
            end += 1;
        }
        let (text, after) = self.text_before(end);
        // A judgement may go on in the next line, so that is where reading this one failed.
        let is_elsewhere = error.span.start > text.end;
        let error = if is_elsewhere {
            self.source.error(text.clone(), "this line is neither a step nor a comment")
        } else {
            error
        };
        let has = |kind: Kind| self.tokens[start..end].iter().any(|token| token.kind == kind);
        let opens = depth > 0 && self.tokens[after - 1].kind == Kind::Open;
        let is_step =
            opens || has(Kind::By) || !self.frames.is_empty() && (has(Kind::Open) || has(Kind::Semicolon));
        let is_step = is_step && self.tokens[start].kind == Kind::Text;
        (self.at, self.unclosed) =
            (end.max(start + 1).min(self.tokens.len() - 1), self.unclosed - depth + isize::from(opens));
        if !is_step {
            return self.note_unread(error);
        }
        let (note, by) = match self.without_by(&text)? {
            Some(step) => step,
            None => (self.placeholder(text.clone(), text.end..text.end, error)?, By::Failed),
        };
        if opens {
            let (brace, column) = (self.tokens[after - 1].span.clone(), self.column(start));
            self.frames.push(Frame { note, by, premises: Vec::new(), brace, column });
        } else {
            self.add_node(note, by, &[]);
        }
        Ok(())
    }
}
