//! The written proof as styled lines.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::export::{Format, Marks, Options, Sheet};
use crate::practice::case::{Attempt, Point};
use crate::proof::{Forest, NodeId};
use crate::syntax::Phrase;
use crate::theory::theorem::{Case, Passage, Said, Theorem};
use crate::tui::renderer::Renderer;
use crate::tui::{Theme, pane};

/// Stands for a space at which no line may end.
const TIE: &str = "\u{e000}";

pub(in crate::tui) struct Text<'a> {
    pub lines: Vec<Line<'static>>,
    width: usize,
    theme: &'a Theme,
}

impl<'a> Text<'a> {
    pub fn new(width: usize, theme: &'a Theme) -> Self {
        Text { lines: Vec::new(), width: width.max(1), theme }
    }

    pub fn gap(&mut self) {
        self.lines.extend(self.lines.last().is_some_and(|last| last.width() > 0).then(Line::default));
    }

    pub fn words(&mut self, text: &str, style: Style) {
        self.lines.extend(pane::prose(text, style, self.width));
    }

    /// `phrase` after `label`. A quoted term that fits on a line is not broken.
    pub fn sentences(&mut self, label: Span<'static>, forest: &Forest, phrase: &Phrase) {
        let renderer = Renderer::new(forest, self.theme);
        let mut pieces: Vec<Vec<Span>> = vec![vec![label]];
        for span in renderer.styled(&renderer.legend.line(phrase)) {
            for (index, text) in span.content.split('`').enumerate() {
                pieces.extend((index > 0).then(Vec::new));
                pieces
                    .last_mut()
                    .into_iter()
                    .for_each(|it| it.push(Span::styled(text.to_owned(), span.style)));
            }
        }
        let mut line = Line::default();
        for (index, mut piece) in pieces.into_iter().enumerate() {
            if index % 2 == 1 && piece.iter().map(Span::width).sum::<usize>() + 3 <= self.width {
                piece.iter_mut().for_each(|span| span.content = span.content.replace(' ', TIE).into());
            }
            line.extend((index > 0).then(|| Span::styled("`", self.theme.muted)).into_iter().chain(piece));
        }
        for mut line in pane::wrap(line, self.width, 0) {
            line.spans.iter_mut().for_each(|span| span.content = span.content.replace(TIE, " ").into());
            self.lines.push(line);
        }
    }

    fn tree(&mut self, forest: &Forest, root: NodeId) {
        let options = Options { width: Some(self.width), ascii: !self.theme.unicode, ..Options::default() };
        let drawn = Sheet::new(Format::Tree, &options).and_then(|mut sheet| {
            sheet.tree(&mut forest.clone(), root, &Marks::default()).map(|()| sheet.lines())
        });
        self.gap();
        match drawn {
            Ok(lines) => {
                self.lines.extend(lines.iter().map(|line| Renderer::new(forest, self.theme).styled(line)))
            }
            Err(error) => self.words(&error.to_string(), self.theme.bad),
        }
    }

    pub fn statement(&mut self, theorem: &Theorem) {
        let (forest, [statement, _]) = theorem.statement();
        self.sentences(Span::styled("Theorem. ", self.theme.strong), &forest, &statement);
    }

    /// The lemmas that `theorem` assumes, with how their tests went, and its method.
    pub fn preamble(&mut self, theorem: &Theorem) {
        for test in &theorem.lemmas {
            let (forest, statement) = theorem.lemma_statement(test.lemma);
            let label = Span::styled(format!("Lemma ({}). ", test.lemma.name()), self.theme.strong);
            self.sentences(label, &forest, &statement);
            self.words(&test.outcome(), if test.failure.is_some() { self.theme.bad } else { Style::new() });
            self.gap();
        }
        let (forest, [_, method]) = theorem.statement();
        self.sentences(Span::default(), &forest, &method);
    }

    fn label(&self, passage: &Passage) -> Span<'static> {
        let number = Vec::from_iter(passage.place.iter().map(usize::to_string)).join(".");
        let is_numbered = passage.is_first && !number.is_empty();
        Span::styled(if is_numbered { format!("({number}) ") } else { String::new() }, self.theme.accent)
    }

    fn passage(&mut self, case: &Case, passage: &Passage, has_tree: bool) {
        match &passage.said {
            Said::Text(text) => self.sentences(self.label(passage), &case.forest, text),
            Said::Goal(text, goal) => {
                self.sentences(self.label(passage), &goal.forest, text);
                let is_begun = |&root: &NodeId| has_tree && goal.forest.rule(root).is_some();
                goal.root.filter(is_begun).into_iter().for_each(|root| self.tree(&goal.forest, root));
            }
        }
    }

    pub fn counterexample(&mut self, case: &Case) {
        if let Some(found) = &case.counterexample {
            self.gap();
            self.words("This program goes wrong:", self.theme.bad);
            self.words(&found.program.text, self.theme.strong);
            self.words(&format!("Here {}.", found.reason), Style::new());
            self.gap();
        }
    }

    pub fn case(&mut self, theorem: &Theorem, case: &Case) {
        for passage in theorem.passages(case) {
            if passage.is_first {
                self.gap();
            }
            self.passage(case, &passage, true);
        }
    }

    /// As much of the proof as the student has done, with their own derivations. With `is_brief`, only what
    /// the current branch knows, and what has been settled since the last task.
    pub fn attempt(&mut self, attempt: &Attempt, is_brief: bool) {
        let (case, passages) = (attempt.case(), attempt.theorem.passages(attempt.case()));
        let end = attempt.task().map_or(Point { passage: passages.len(), fragment: 0 }, |task| task.point);
        let here = passages.get(end.passage).map_or(&[][..], |passage| &passage.place);
        let last = attempt.tasks[..attempt.at].last().map_or(0, |task| task.point.passage);
        for (index, passage) in passages.iter().enumerate().take(end.passage + 1) {
            let done =
                attempt.tasks.iter().position(|task| task.point == Point { passage: index, fragment: 0 });
            let done = done.filter(|_| matches!(passage.said, Said::Goal(..))).map(|at| &attempt.records[at]);
            if is_brief && !here.starts_with(&passage.place) && (index < last || done.is_some()) {
                continue;
            } else if passage.is_first && !is_brief {
                self.gap();
            }
            match (&passage.said, done.and_then(|record| record.derivation.as_deref())) {
                (Said::Text(text), _) if index == end.passage => {
                    let known = Phrase(text.0[..end.fragment].to_vec());
                    self.sentences(self.label(passage), &case.forest, &known);
                }
                _ if index == end.passage => {}
                (_, Some((forest, root))) => {
                    self.sentences(self.label(passage), forest, &Phrase::new("Your derivation:"));
                    self.tree(forest, *root);
                }
                _ => self.passage(case, passage, !is_brief),
            }
        }
    }
}
