//! A review as `derivo check` prints it: each finding at its line and column, as text or JSON.

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::{By, Finding, Mistake, Proof, Review};
use crate::syntax::{Phrase, Printer, Span, printable};

/// A term in a message is cut to about this many characters.
const MESSAGE_TERM: usize = 160;
/// How much of a line is shown on each side of what is underlined.
const CONTEXT: usize = 200;

pub(crate) struct Report<'a, D> {
    proof: &'a Proof<D>,
    review: &'a Review,
    /// In the order of the file.
    findings: Vec<&'a Finding>,
    line_starts: Vec<usize>,
}

impl<'a, D> Report<'a, D> {
    pub fn new(proof: &'a Proof<D>, review: &'a Review) -> Self {
        let ends = proof.source.text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(ends).collect();
        let mut report = Report { proof, review, findings: Vec::new(), line_starts };
        let mut findings: Vec<&Finding> = review.findings.iter().collect();
        findings.sort_by_key(|finding| report.node_span(finding).start);
        report.findings = findings;
        report
    }

    fn node_span(&self, finding: &Finding) -> Span {
        let Some((node, note)) = finding.node.and_then(|node| Some((node, self.proof.notes.get(&node)?)))
        else {
            return finding.line.as_deref().cloned().unwrap_or(0..0);
        };
        // In a chain, a step is found by its arrow.
        if self.proof.forest.by(node) == By::Stated { note.rule.clone() } else { note.text.clone() }
    }

    /// The part at fault, as nearly as the source has it.
    fn subterm_span(&self, finding: &Finding) -> Option<Span> {
        let (forest, Some(node)) = (&self.proof.forest, finding.node) else {
            return finding.line.as_deref().cloned();
        };
        let node = finding.premise.map_or(Some(node), |index| forest.premises(node).get(index).copied())?;
        let note = self.proof.notes.get(&node).filter(|note| note.unread.is_none())?;
        if finding.subterm.is_empty() && finding.premise.is_none() && finding.kind.is_fault() {
            return Some(if finding.kind == Mistake::WrongGoal { &note.text } else { &note.rule }.clone());
        }
        let places = &note.parsed.occurrences;
        let (mut at, mut span) = (places.root, note.text.clone());
        for &index in &finding.subterm {
            let child = places.children(at).get(index).filter(|_| places.is_faithful(&forest.terms, at));
            let Some(&child) = child else { break };
            (at, span) = (child, places.span(child));
        }
        Some(span)
    }

    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn locate(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        (line, self.proof.source.text[self.line_starts[line - 1]..offset].chars().count() + 1)
    }

    /// The line and column at which the node of `finding` starts.
    pub fn position(&self, finding: &Finding) -> (usize, usize) {
        self.locate(self.node_span(finding).start)
    }

    pub fn text(&self, phrase: &Phrase) -> String {
        Printer { limit: MESSAGE_TERM, ..self.proof.forest.printer() }.phrase(phrase)
    }

    /// The lines of `spans`, which are near each other, with each underlined.
    fn snippet(&self, spans: &[(Span, AnnotationKind)]) -> Snippet<'a, Annotation<'a>> {
        let source = &self.proof.source;
        let clipped = |span: &Span| span.start..span.end.min(source.boundary(span.start + CONTEXT));
        let start = spans.iter().map(|(span, _)| span.start).min().unwrap_or(0);
        let end = spans.iter().map(|(span, _)| clipped(span).end).max().unwrap_or(0);
        let line = self.line(start);
        let from = self.line_starts[line - 1].max(source.boundary(start.saturating_sub(CONTEXT)));
        let line_end = self.line_starts.get(self.line(end)).map_or(source.text.len(), |next| next - 1);
        let to = line_end.min(source.boundary(end + CONTEXT));
        let underline =
            |(span, kind): &(Span, AnnotationKind)| kind.span(span.start - from..clipped(span).end - from);
        Snippet::source(&source.text[from..to]).line_start(line).annotations(spans.iter().map(underline))
    }

    /// Each finding with its place, the source underlined, and advice.
    pub fn diagnostics(&self, color: bool) -> Vec<String> {
        let renderer = if color { Renderer::styled() } else { Renderer::plain() }.term_width(100);
        let render = |finding: &&Finding| {
            let (line, column) = self.position(finding);
            let name = printable(&self.proof.source.name);
            let title = format!("{name}:{line}:{column}: {}", self.text(&finding.message));
            let note = finding.node.and_then(|node| self.proof.notes.get(&node));
            let rule = note.filter(|_| finding.premise.is_some()).map(|note| note.rule.clone());
            let part = self.subterm_span(finding).map(|span| (span, AnnotationKind::Primary));
            let spans: Vec<_> =
                rule.map(|span| (span, AnnotationKind::Context)).into_iter().chain(part).collect();
            let snippets = spans
                .chunk_by(|a, b| a.0.start.abs_diff(b.0.start) < 4 * CONTEXT)
                .map(|near| self.snippet(near));
            let group = Level::ERROR.no_name().primary_title(title).elements(snippets);
            renderer.render(&[
                group.elements(finding.help.iter().map(|help| Level::HELP.message(self.text(help))))
            ])
        };
        self.findings.iter().map(render).collect()
    }

    /// `ok`, `faulty`, `conditional` or `unfinished`.
    pub fn status(&self) -> &'static str {
        match self.findings.iter().any(|finding| finding.kind.is_fault()) {
            true => "faulty",
            false if self.review.passes() && self.review.assumed.is_empty() => "ok",
            false if self.findings.iter().all(|finding| finding.kind.is_condition()) => "conditional",
            false => "unfinished",
        }
    }

    /// The verdict in one line.
    pub fn summary(&self) -> String {
        let assumed = Vec::from_iter(self.review.assumed.iter().map(|it| format!("`{}`", self.text(it))));
        let start = if assumed.is_empty() { "" } else { ", assuming " };
        format!("{} ({}){start}{}", self.status(), self.counts(), assumed.join(", "))
    }

    /// How many problems there are of each kind, or else how many nodes.
    pub fn counts(&self) -> String {
        let count = |noun: &str, test: fn(Mistake) -> bool| {
            let count = self.findings.iter().filter(|finding| test(finding.kind)).count();
            (count > 0).then(|| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
        };
        let nodes = self.proof.forest.exact_size(&self.review.roots).to_string();
        let stated =
            self.review.roots.iter().filter(|&&root| self.proof.forest.by(root) == By::Stated).count();
        let parts = [
            count("mistake", Mistake::is_fault),
            count("open goal", |kind| kind == Mistake::Open),
            count("unknown", |kind| kind == Mistake::Unsolved),
            count("undecided step", |kind| kind == Mistake::Undecided),
            count("obligation", |kind| kind == Mistake::Obligation),
            count("unproved assumption", |kind| kind == Mistake::Assumption),
            self.review.roots.is_empty().then(|| "no derivation".into()),
            (self.review.passes() && nodes != "0")
                .then(|| format!("{nodes} node{}", if nodes == "1" { "" } else { "s" })),
            (self.review.passes() && stated > 0)
                .then(|| format!("{stated} step{} with no derivation", if stated == 1 { "" } else { "s" })),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub fn json(&self) -> Value {
        let forest = &self.proof.forest;
        let conclusion = |node| self.text(&Phrase::default().term(forest.judgement(node)));
        let problem = |finding: &&Finding| {
            let (line, column) = self.position(finding);
            let at = self.subterm_span(finding).map(|span| {
                let ((line, column), (end_line, end_column)) =
                    (self.locate(span.start), self.locate(span.end));
                json!({"line": line, "column": column, "end_line": end_line, "end_column": end_column})
            });
            json!({
                "kind": finding.kind.word(),
                "line": line,
                "column": column,
                "rule": finding.node.and_then(|node| forest.rule_name(node)),
                "conclusion": finding.node.map(conclusion),
                "message": self.text(&finding.message),
                "help": finding.help.iter().map(|help| self.text(help)).collect::<Vec<_>>(),
                "at": at,
            })
        };
        let mut file = json!({
            "file": *self.proof.source.name,
            "system": forest.system.name,
            "status": self.status(),
            "problems": self.findings.iter().map(problem).collect::<Vec<_>>(),
        });
        if !self.review.assumed.is_empty() {
            file["assumes"] =
                self.review.assumed.iter().map(|phrase| forest.printer().phrase(phrase)).collect();
        }
        file
    }
}
