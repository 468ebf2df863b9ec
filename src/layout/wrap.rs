//! Breaking a line where a reader would.

use super::Page;
use super::text::{Line, Span, Style};

/// 1 where the brackets of a configuration open, and -1 where they close. Unlike `<` between two numbers,
/// they have no space on the inside.
fn angle(line: &[Span], at: usize) -> i32 {
    let is_tight = |side: Option<&Span>| side.is_some_and(|span| span.style != Style::Space);
    match &*line[at].text {
        "⟨" | "<" => i32::from(is_tight(line.get(at + 1))),
        "⟩" | ">" => -i32::from(is_tight(line[..at].last())),
        _ => 0,
    }
}

/// How bad it is to break at the space `at`: better in an outer construct, before `then` or after a comma.
fn badness(line: &[Span], at: usize) -> u32 {
    let (before, after) = (&line[at - 1], line.get(at + 1));
    let leads = |span: &Span| span.style == Style::Keyword || span.style == Style::Symbol && span.text != "(";
    let closes = matches!(&*before.text, ")" | "]" | "}") || angle(line, at - 1) < 0;
    let is_natural =
        matches!(&*before.text, "," | ";") || after.is_some_and(leads) && (closes || !leads(before));
    let is_prose = before.style == Style::Prose || after.is_some_and(|span| span.style == Style::Prose);
    let starts_body = before.style == Style::Symbol && after.is_some_and(|span| span.style == Style::Keyword);
    let penalty = if is_natural { 0 } else { 3 - 2 * u32::from(starts_body) };
    if is_prose { 0 } else { 2 * line[at].depth + penalty }
}

impl Page {
    /// Breaks `line` to fit `width`, indenting all but the first line by `indent` spaces.
    pub fn wrap(&self, mut line: &[Span], width: usize, indent: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        loop {
            let mut current = vec![Span::space(); if lines.is_empty() { 0 } else { indent }];
            let (mut used, mut best, mut end) = (self.measure(&current), None, line.len());
            let mut angles: i32 = 0;
            for (at, span) in line.iter().enumerate() {
                angles += angle(line, at);
                if span.style == Style::Space && at > 0 {
                    // A break that leaves most of the line empty is a last resort.
                    let cost =
                        if used < width / 3 { i32::MAX } else { badness(line, at) as i32 + 2 * angles };
                    best = best.filter(|&(least, _)| least < cost).or(Some((cost, at)));
                }
                used += (self.span_width)(span);
                if used > width && at > 0 {
                    end = best.map_or(at, |(_, at)| at);
                    break;
                }
            }
            current.extend_from_slice(&line[..end]);
            lines.push(current);
            line = &line[end..];
            line = &line[line.iter().take_while(|span| span.style == Style::Space).count()..];
            if line.is_empty() {
                return lines;
            }
        }
    }
}
