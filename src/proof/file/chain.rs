//! A bare chain of small steps: `A -> B -> C`, on one line or with each arrow starting a line.

use super::read::Parser;
use super::tokens::Kind;
use crate::proof::document::Note;
use crate::proof::{By, Decide};
use crate::syntax::{Diagnostic, Span};

/// Types and functions have arrows too. So many are tried as the end of a step.
const MAX_ENDS: usize = 24;

impl<D: Decide + Default> Parser<'_, D> {
    fn arrows(&self) -> Vec<String> {
        let signs = self.system.judgements.iter().filter_map(|form| Some(&form.many_steps.as_ref()?.arrow));
        let mut arrows: Vec<String> =
            signs.flat_map(|sign| self.system.syntax.spellings(sign)).cloned().collect();
        arrows.sort_by_key(|arrow| std::cmp::Reverse(arrow.len()));
        arrows
    }

    /// The token after the lines that belong with this one: those that are indented, or joined by an arrow.
    fn end_of_lines(&self, arrows: &[String]) -> Option<usize> {
        let (column, mut last) = (self.column(self.at), self.at);
        for index in
            (self.at + 1..self.tokens.len()).filter(|&index| self.tokens[index].kind != Kind::Comment)
        {
            let joins =
                |arrow: &String| self.text(index).starts_with(arrow) || self.text(last).ends_with(arrow);
            match self.tokens[index].kind {
                Kind::End | Kind::Def => return Some(index),
                _ if self.starts_line(index) && self.column(index) <= column && !arrows.iter().any(joins) => {
                    return Some(index);
                }
                Kind::By => return None,
                _ => last = index,
            }
        }
        None
    }

    /// Where the arrows are, up to the token `end`, each with whether it starts a line.
    fn cuts(&self, arrows: &[String], end: usize) -> Vec<(Span, bool)> {
        let mut cuts: Vec<(Span, bool)> = Vec::new();
        for index in (self.at..end).filter(|&index| self.tokens[index].kind == Kind::Text) {
            let (text, start) = (self.text(index), self.tokens[index].span.start);
            for (at, _) in text.char_indices() {
                let is_free =
                    cuts.last().is_none_or(|(last, _)| last.end <= start + at) && !text[..at].ends_with('|');
                if let Some(arrow) = arrows.iter().find(|arrow| is_free && text[at..].starts_with(*arrow)) {
                    cuts.push((start + at..start + at + arrow.len(), at == 0 && self.starts_line(index)));
                }
            }
        }
        cuts
    }

    /// The step in `text`, and where its result starts.
    fn step(&mut self, text: Span, cuts: &[Span]) -> Option<(Note, usize)> {
        let (source, text) = (self.source, self.source.trim(text));
        let parsed = self.reader().judgement_if_any(source, text.clone()).ok()?;
        let (form, places) = (self.proof.forest.form(parsed.term), &parsed.occurrences);
        form.many_steps.as_ref()?;
        let result = places.at(places.root, &form.outputs[..1]).map_or(text.end, |at| places.span(at).start);
        let arrow = cuts.iter().rfind(|cut| text.start < cut.start && cut.end <= result)?;
        Some((Note::new(parsed, text.clone(), arrow.start..text.end), arrow.end))
    }

    /// Each step ends at the first of `cuts` at which it can.
    fn steps(&mut self, whole: &Span, cuts: &[Span]) -> Option<Vec<Note>> {
        let (mut steps, mut start) = (Vec::new(), whole.start);
        loop {
            let later = &cuts[cuts.partition_point(|cut| cut.start < start)..];
            let mut ends = later.iter().skip(1).map(|cut| cut.start).chain([whole.end]).take(MAX_ENDS);
            let (note, next) =
                ends.find_map(|end| self.step(start..end, &later[..later.len().min(MAX_ENDS)]))?;
            let is_last = note.text.end == whole.end;
            steps.push(note);
            if is_last {
                return Some(steps);
            }
            start = next;
        }
    }

    /// The steps that can be read, where each line has one, and the errors of the other lines.
    fn steps_by_line(&mut self, whole: &Span, cuts: &[Span]) -> (Vec<Note>, Vec<Diagnostic>) {
        let (mut steps, mut errors, mut has_failed) = (Vec::new(), Vec::new(), false);
        let starts = std::iter::once(whole.start).chain(cuts.iter().map(|cut| cut.end));
        let ends = cuts.iter().skip(1).map(|cut| cut.start).chain([whole.end]);
        for (index, (start, end)) in starts.zip(ends).enumerate() {
            let (step, source) = (self.step(start..end, &cuts[index..=index]), self.source);
            // A line is the end of one step and the start of the next.
            has_failed = step.is_none() && !has_failed;
            if has_failed && errors.len() < super::recover::MAX_UNREAD {
                let text = source.trim(start..end);
                let error = self.reader().unplaced_judgement(source, text.clone()).err();
                errors.push(error.unwrap_or_else(|| source.error(text, "this is not a small step")));
            }
            steps.extend(step.map(|(note, _)| note));
        }
        (steps, errors)
    }

    /// Reads a chain, if one starts here.
    pub(super) fn chain(&mut self) -> bool {
        let arrows = self.arrows();
        let Some(end) = (!arrows.is_empty()).then(|| self.end_of_lines(&arrows)).flatten() else {
            return false;
        };
        let after = self.text_before(end).1;
        let last = after - usize::from(self.tokens[after - 1].kind == Kind::Semicolon);
        let (whole, all) = (self.text_before(last).0, self.cuts(&arrows, last));
        if all.is_empty() || self.tokens[last.max(1) - 1].kind == Kind::Question || self.is_judged_from(end) {
            return false;
        }
        let lines: Vec<Span> = all.iter().filter(|cut| cut.1).map(|cut| cut.0.clone()).collect();
        let all: Vec<Span> = all.into_iter().map(|cut| cut.0).collect();
        let steps = (!lines.is_empty()).then(|| self.steps(&whole, &lines)).flatten();
        let steps = match steps.or_else(|| self.steps(&whole, &all)) {
            Some(steps) => steps,
            None if lines.is_empty() => return false,
            None => {
                let (steps, errors) = self.steps_by_line(&whole, &lines);
                self.proof.unread.extend(errors);
                steps
            }
        };
        for note in steps {
            let next = (self.at..after).find(|&index| self.tokens[index].span.start >= note.text.end);
            self.skip_to(next.unwrap_or(after));
            self.add_node(note, By::Stated, &[]);
        }
        self.skip_to(after);
        true
    }

    /// Whether the text from here is one judgement with a rule, though a line starts at the token `line`.
    fn is_judged_from(&mut self, line: usize) -> bool {
        let ahead = (line..self.tokens.len()).take(MAX_ENDS * 4);
        let by =
            ahead.into_iter().find(|&index| matches!(self.tokens[index].kind, Kind::By | Kind::Question));
        let (source, text) = (self.source, by.map(|by| self.text_before(by).0));
        text.is_some_and(|text| self.reader().judgement_if_any(source, text).is_ok())
    }
}
