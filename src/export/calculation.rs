//! A calculation as a chain of equations, each with its reasons.

use std::io::Write;

use anyhow::Result;
use serde_json::json;

use super::data::{Facts, array};
use super::network::Edge;
use super::trace::BLANK_LENGTH;
use super::{Blank, Format, Sheet};
use crate::layout::{Line, Span, Style, prose, spans};
use crate::syntax::{Phrase, Printer, Role, Token};
use crate::theory::calc::{Calculation, Equation};

/// A side of an equation is cut off after about this many bytes. The summary has all of the result.
const LONGEST_SIDE: usize = 4_000;
const MOST_REASONS: usize = 6;

fn tokens(calculation: &Calculation, phrase: &Phrase, unicode: bool) -> Vec<Token> {
    let mut tokens = Printer { unicode, limit: LONGEST_SIDE, ..calculation.printer() }.phrase_tokens(phrase);
    if tokens.len() > LONGEST_SIDE {
        tokens.truncate(LONGEST_SIDE);
        let text = if unicode { "…" } else { "..." }.into();
        tokens.push(Token { role: Role::Ellipsis, text, marked: false, depth: 0 });
    }
    for token in &mut tokens {
        let signs = [["\\/", "∪"], ["{}", "∅"], ["\\", "∖"]];
        // A backslash may be a lambda, so only the other two are drawn.
        let signs = signs.iter().take(if unicode { 1 } else { 3 });
        if let Some(sign) = signs.into_iter().find(|sign| token.text == sign[usize::from(!unicode)]) {
            token.text = sign[usize::from(unicode)].into();
        }
    }
    tokens
}

fn ascii(calculation: &Calculation, phrase: &Phrase) -> String {
    tokens(calculation, phrase, false).into_iter().map(|token| token.text).collect()
}

pub(super) fn facts(calculation: &Calculation) -> Facts {
    let printer = calculation.printer();
    let mut facts =
        vec![("status", "ok".into()), ("result", printer.phrase(&calculation.phrase(&calculation.value)))];
    facts.push(("steps", (calculation.lines.len() - 1).to_string()));
    let renamed = |&(old, new)| ("renamed", format!("{} to {}", printer.text(old), printer.text(new)));
    facts.extend(calculation.renamed.iter().map(renamed));
    facts.extend(
        calculation
            .compared
            .iter()
            .map(|(_, is_equal)| ("equal", if *is_equal { "yes" } else { "no" }.into())),
    );
    facts
}

pub(super) fn write_json(calculation: &Calculation, out: &mut dyn Write) -> Result<()> {
    let printer = calculation.printer();
    let renamed = |&(old, new)| json!({"from": printer.text(old), "to": printer.text(new)});
    array("renamed", calculation.renamed.iter().map(renamed), out)?;
    let line = |line: &Equation| {
        let reasons = Vec::from_iter(line.reasons.iter().map(|reason| ascii(calculation, reason)));
        json!({"term": ascii(calculation, &line.side), "reasons": reasons, "skips": line.follows_gap})
    };
    array("lines", calculation.lines.iter().map(line), out)
}

impl Sheet {
    pub fn calculation(&mut self, calculation: &Calculation) {
        let unicode = !self.options.ascii;
        let line = |phrase: &Phrase| spans(tokens(calculation, phrase, unicode));
        let [hides_sides, hides_reasons] =
            [Blank::Results, Blank::Rules].map(|it| self.options.blank.contains(&it));
        let mut rows: Vec<(Line, Line)> = Vec::new();
        for (index, equation) in calculation.lines.iter().enumerate() {
            let mut reasons =
                Vec::from_iter(equation.follows_gap.then(|| prose("after more steps than are shown")));
            reasons.extend(equation.reasons.iter().take(MOST_REASONS).map(line));
            let more = equation.reasons.len().saturating_sub(MOST_REASONS);
            reasons.extend((more > 0).then(|| prose(&format!("and {more} more"))));
            let reasons = match reasons.join(&[Span::new(Style::Symbol, ";"), Span::space()][..]) {
                reasons if hides_reasons && !reasons.is_empty() => vec![Span::blank(BLANK_LENGTH / 2)],
                // A reason would give its line away.
                _ if hides_sides => Line::new(),
                reasons => reasons,
            };
            let side =
                if hides_sides && index > 0 { vec![Span::blank(BLANK_LENGTH)] } else { line(&equation.side) };
            rows.push((side, reasons));
        }
        if self.format == Format::Dot {
            for (index, (side, rules)) in rows.into_iter().enumerate() {
                let (to, label) = (self.network.states.len(), vec![Span::new(Style::Symbol, "=")]);
                self.network.edges.extend((index > 0).then(|| Edge { from: to - 1, to, label, rules }));
                self.network.states.push((side, None));
            }
        } else {
            let sign = |index: usize| Line::from_iter((index > 0).then(|| Span::new(Style::Symbol, "=")));
            let row = |(index, (side, reasons))| (sign(index), Sheet::by_rules(side, reasons));
            self.table(rows.into_iter().enumerate().map(row).collect());
        }
        if let Some((other, is_equal)) = calculation.compared.as_ref().filter(|_| !hides_sides) {
            let start = if *is_equal { "Equal to `" } else { "Not equal to `" };
            let is_term = matches!(other, crate::theory::calc::Value::Term(_));
            let end = match (is_term, is_equal) {
                (true, true) => "`, up to bound names.",
                (true, false) => "`, whatever the bound names.",
                _ => "`.",
            };
            self.text(&line(&Phrase::new(start).then(calculation.phrase(other)).text(end)));
        }
    }
}
