//! A trace as numbered steps, each with its rules and perhaps its derivation.

use anyhow::Result;

use super::sheet::EXCERPT;
use super::{Blank, Format, Marks, Sheet};
use crate::layout::{Line, Names, Scribe, Span, Style};
use crate::proof::{By, Forest, NodeId};
use crate::search::Trace;

/// Of a longer chain of rules, only the ends are named.
const MOST_RULES: usize = 6;
/// The room that a worksheet leaves for a configuration.
pub(super) const BLANK_LENGTH: usize = 40;

/// The rules from the root of a step to its redex.
pub(super) fn rules_of(scribe: &Scribe, step: NodeId, ascii: bool) -> Line {
    let forest = &*scribe.forest;
    let head = |node: NodeId| forest.terms.head(forest.judgement(node));
    // A step may hand over to another judgement, as a command's does to an expression's.
    let mut chain = vec![step];
    for index in forest.path_to(step, forest.redex(step).0).unwrap_or_default() {
        chain.push(forest.premises(chain[chain.len() - 1])[index]);
    }
    while let Some(&inner) =
        forest.premises(chain[chain.len() - 1]).iter().find(|&&it| head(it) == head(step))
    {
        chain.push(inner);
    }
    let is_cut = chain.len() > MOST_RULES;
    if is_cut {
        chain.drain(2..chain.len() - 2);
    }
    let mut names: Vec<Span> = chain.into_iter().filter_map(|node| scribe.rule(node)).collect();
    if is_cut {
        names.insert(names.len() / 2, Span::new(Style::Symbol, if ascii { "..." } else { "…" }));
    }
    let comma = || [Span::new(Style::Symbol, ","), Span { depth: 1, ..Span::space() }];
    names.into_iter().flat_map(|name| comma().into_iter().chain([name])).skip(2).collect()
}

impl Sheet {
    pub(super) fn arrow(&self) -> Span {
        Span::new(Style::Symbol, if self.options.ascii { "->" } else { "→" })
    }

    /// `line` followed by `rules` in brackets, which go on a line of their own before `line` is broken.
    pub(super) fn by_rules(mut line: Line, rules: Line) -> Line {
        if rules.is_empty() {
            return line;
        }
        line.iter_mut().for_each(|span| span.depth += 2);
        let bracket = |text| vec![Span::new(Style::Symbol, text)];
        [line, vec![Span::space(); 3], bracket("["), rules, bracket("]")].concat()
    }

    pub fn trace(&mut self, forest: &mut Forest, trace: &Trace, names: &Names) -> Result<()> {
        if self.format == Format::Dot {
            return self.path(forest, trace, names);
        }
        let (steps, most) = (&trace.steps, self.most());
        let mut selections = Vec::new();
        let mut left = most.checked_sub(steps.len());
        // A step's derivation would give the result of the step before it away.
        let steps_only = self.options.steps_only || self.options.blank.contains(&Blank::Results);
        for &step in steps.iter().filter(|_| !steps_only) {
            let Some(room) = left else { break };
            let selection = self.select(forest, step, room + 1);
            left = (room + 1).checked_sub(selection.count()).filter(|_| selection.overflow.is_none());
            selections.push(selection);
        }
        let is_excerpt = left.is_none();
        if is_excerpt {
            self.overflow(
                self.most(),
                "steps and nodes",
                "try `--steps-only`, `--depth N`, or fewer steps with `--limit N`",
            )?;
            selections.clear();
        }
        let skipped = if steps.len() > most { EXCERPT..steps.len() - 1 } else { 0..0 };
        let (ascii, blanks) = (self.options.ascii, self.options.blank.clone());
        let start = forest.inputs(trace.start);
        let mut scribe = Scribe::new(forest, (!self.options.no_fit).then_some(names), !ascii, &blanks);
        scribe.spells_out_stores = steps_only;
        let mut lines = vec![scribe.line(&start)];
        let indent = vec![Span::space(); 1 + self.arrow().text.chars().count()];
        let mut rows = vec![([vec![Span::new(Style::Prose, "0.")], indent].concat(), lines[0].clone())];
        for (index, &step) in steps.iter().enumerate().filter(|(index, _)| !skipped.contains(index)) {
            let after = scribe.forest.outputs(step);
            let after = if scribe.hides(Blank::Results) {
                vec![Span::blank(BLANK_LENGTH)]
            } else {
                scribe.line(&after)
            };
            let head = vec![Span::new(Style::Prose, &format!("{}.", index + 1)), Span::space(), self.arrow()];
            rows.push((head, Sheet::by_rules(after.clone(), rules_of(&scribe, step, ascii))));
            lines.push(after);
            if let Some(selection) = selections.get(index).filter(|_| scribe.forest.by(step) != By::Stated) {
                self.cite(scribe.forest, selection);
                self.table(std::mem::take(&mut rows));
                let draft = scribe.draft(selection, &Marks::default());
                self.draft(&draft);
                lines.extend(draft.lines().cloned());
            }
        }
        self.table(rows);
        self.footnotes(&scribe, lines.iter(), !skipped.is_empty())?;
        if !skipped.is_empty() {
            self.paragraph(&format!(
                "This trace has {} steps, too many to print: the first {EXCERPT} and the last are shown. \
                 `derivo FILE` browses them all.",
                steps.len()
            ));
        } else if is_excerpt {
            self.paragraph(
                "The derivations of these steps are too large to print: `--depth N` shows their roots.",
            );
        }
        Ok(())
    }

    /// The trace as a graph with one path.
    fn path(&mut self, forest: &mut Forest, trace: &Trace, names: &Names) -> Result<()> {
        if trace.steps.len() > self.most() {
            self.overflow(self.most(), "steps", "take fewer with `--limit N`")?;
        }
        let (ascii, blanks) = (self.options.ascii, self.options.blank.clone());
        let phrases = std::iter::once(forest.inputs(trace.start));
        let phrases: Vec<_> = phrases.chain(trace.steps.iter().map(|&step| forest.outputs(step))).collect();
        let mut scribe = Scribe::new(forest, (!self.options.no_fit).then_some(names), !ascii, &blanks);
        scribe.spells_out_stores = true;
        let mut lines: Vec<Line> = phrases.iter().map(|phrase| scribe.line(phrase)).collect();
        if scribe.hides(Blank::Results) {
            lines[1..].fill(vec![Span::blank(BLANK_LENGTH)]);
        }
        let first = self.network.states.len();
        self.network.states.extend(lines.iter().map(|line| (line.clone(), None)));
        let edge = |(index, &step)| (first + index, first + index + 1, rules_of(&scribe, step, ascii));
        self.network.edges.extend(trace.steps.iter().enumerate().map(edge));
        self.footnotes(&scribe, lines.iter(), false)
    }
}
