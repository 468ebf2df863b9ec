//! Headings, pop-ups and lines of styled text: what every pane is made of.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::symbols::border;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Clear, Padding};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::Theme;
use crate::syntax::printable;

const ASCII_BORDER: border::Set = border::Set {
    top_left: "+",
    top_right: "+",
    bottom_left: "+",
    bottom_right: "+",
    vertical_left: "|",
    vertical_right: "|",
    horizontal_top: "-",
    horizontal_bottom: "-",
};

/// Draws a heading across the top of `area`, and returns the room below it. The screen's own sides need
/// no edge, and columns are scarce.
pub(super) fn titled<'a>(frame: &mut Frame, area: Rect, title: impl Into<Line<'a>>, theme: &Theme) -> Rect {
    let title: Line = title.into();
    let mut line = Line::from(vec![Span::styled(theme.bar(1), theme.muted), Span::raw(" ")]);
    line.extend(title.spans.into_iter().map(|span| Span { style: title.style.patch(span.style), ..span }));
    let rest = usize::from(area.width).saturating_sub(line.width() + 1);
    line.push_span(Span::styled(format!(" {}", theme.bar(rest)), theme.muted));
    frame.render_widget(line, Rect { height: area.height.min(1), ..area });
    below(area, 1).inner(Margin::new(1, 0))
}

/// Two panes side by side with an edge between them, of which the left is `width` columns wide.
pub(super) fn beside(frame: &mut Frame, area: Rect, width: u16, theme: &Theme) -> [Rect; 2] {
    let columns = [Constraint::Length(width), Constraint::Length(1), Constraint::Fill(1)];
    let [left, edge, right] = Layout::horizontal(columns).areas(area);
    for (index, cell) in edge.rows().enumerate() {
        let glyph = if index == 0 { theme.glyph("┬", "+") } else { theme.glyph("│", "|") };
        frame.render_widget(Span::styled(glyph, theme.muted), cell);
    }
    [left, right]
}

/// The first `rows` of `area`, and the rest.
pub(super) fn split(area: Rect, rows: usize) -> [Rect; 2] {
    let rest = below(area, rows);
    [Rect { height: area.height - rest.height, ..area }, rest]
}

/// Puts `items` side by side, on as few lines as `width` allows. One of several lines stands alone.
pub(super) fn flow(items: impl IntoIterator<Item = Vec<Line<'static>>>, width: usize) -> Vec<Line<'static>> {
    const GAP: &str = "    ";
    let (mut rows, mut is_full): (Vec<Line>, _) = (Vec::new(), true);
    for mut item in items {
        let is_tall = item.len() != 1;
        let has_room =
            |row: &&mut Line| !is_full && !is_tall && row.width() + GAP.len() + item[0].width() <= width;
        match rows.last_mut().filter(has_room) {
            Some(row) => row.extend([Span::raw(GAP)].into_iter().chain(item.remove(0))),
            None => rows.extend(item),
        }
        is_full = is_tall;
    }
    rows
}

/// `area` without its first `rows`.
pub(super) fn below(area: Rect, rows: usize) -> Rect {
    let rows = rows.min(usize::from(area.height)) as u16;
    Rect { y: area.y + rows, height: area.height - rows, ..area }
}

/// Clears a box in the middle of `area`, and returns its inside.
pub(super) fn popup(frame: &mut Frame, area: Rect, size: (u16, u16), title: &str, theme: &Theme) -> Rect {
    let area = area.centered(Constraint::Length(size.0), Constraint::Length(size.1));
    let block = Block::bordered()
        .border_set(if theme.unicode { border::ROUNDED } else { ASCII_BORDER })
        .border_style(theme.accent)
        .padding(Padding::horizontal(1))
        .title(Span::styled(format!(" {title} "), theme.strong));
    frame.render_widget(Clear, area);
    frame.render_widget(&block, area);
    block.inner(area).intersection(area)
}

/// Draws `lines` from the top of `area`. A line that is too long ends in an ellipsis.
pub(super) fn lines(frame: &mut Frame, area: Rect, lines: Vec<Line<'static>>, theme: &Theme) {
    for (line, row) in lines.into_iter().zip(area.rows()) {
        frame.render_widget(cut(line, usize::from(area.width), theme), row);
    }
}

/// `line`, ending in an ellipsis if it is wider than `width`.
pub(super) fn cut(mut line: Line<'static>, width: usize, theme: &Theme) -> Line<'static> {
    if line.width() <= width {
        return line;
    }
    let mut room = width.saturating_sub(theme.ellipsis().width());
    for span in std::mem::take(&mut line.spans) {
        let kept = prefix(&span.content, room);
        room -= kept.width().min(room);
        line.push_span(Span::styled(kept.to_owned(), span.style));
        if kept.len() < span.content.len() {
            break;
        }
    }
    line.push_span(Span::styled(theme.ellipsis(), theme.muted));
    line
}

/// As much of the start of `text` as fits in `width` columns.
pub(super) fn prefix(text: &str, width: usize) -> &str {
    let mut used = 0;
    let overflows = |&(_, c): &(usize, char)| {
        used += c.width().unwrap_or(0);
        used > width
    };
    &text[..text.char_indices().find(overflows).map_or(text.len(), |(at, _)| at)]
}

/// Breaks `line` at spaces. Lines after the first are indented by `indent`.
pub(super) fn wrap(line: Line<'static>, width: usize, indent: usize) -> Vec<Line<'static>> {
    let indent = if width > 2 * indent + 2 { indent } else { 0 };
    let mut words: Vec<Vec<Span<'static>>> = vec![Vec::new()];
    for span in &line.spans {
        for piece in span.content.split_inclusive(' ') {
            let last = words.len() - 1;
            words[last].push(Span::styled(piece.to_owned(), line.style.patch(span.style)));
            words.extend(piece.ends_with(' ').then(Vec::new));
        }
    }
    let (mut lines, mut current, mut used) = (Vec::new(), Line::default(), 0);
    let mut start_line = |current: &mut Line<'static>| {
        lines.push(std::mem::replace(current, Line::from(" ".repeat(indent))));
        indent
    };
    for word in words {
        if used > indent
            && used + word.iter().map(|span| span.content.trim_end().width()).sum::<usize>() > width
        {
            used = start_line(&mut current);
        }
        for span in word {
            let mut rest = &*span.content;
            // Only a word that is longer than a line is broken.
            while width >= 2 && used + rest.trim_end().width() > width && !rest.trim_end().is_empty() {
                let head = prefix(rest, width.saturating_sub(used));
                let head = if head.len() == rest.len() {
                    &rest[..rest.chars().next().map_or(0, char::len_utf8)]
                } else {
                    head
                };
                current.push_span(Span::styled(head.to_owned(), span.style));
                (rest, used) = (&rest[head.len()..], start_line(&mut current));
            }
            let rest = if used + rest.width() > width { rest.trim_end() } else { rest };
            used += span.content.ends_with(' ') as usize + rest.trim_end().width();
            current.push_span(Span::styled(rest.to_owned(), span.style));
        }
    }
    lines.push(current);
    lines
}

/// Text from anywhere, such as an error, as lines that fit and are safe to draw.
pub(super) fn prose(text: &str, style: Style, width: usize) -> Vec<Line<'static>> {
    let text = printable(&text.replace('\t', "    "));
    text.lines().flat_map(|line| wrap(Line::styled(line.to_owned(), style), width, 0)).collect()
}

/// The first row to show of `len`, so that `at` is near the middle of `height`.
pub(super) fn top(at: usize, len: usize, height: usize) -> usize {
    at.saturating_sub(height / 2).min(len.saturating_sub(height))
}

/// `1234567` as `1,234,567`.
pub(super) fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 step`, `2 steps`.
pub(super) fn counted(number: impl ToString, noun: &str) -> String {
    let number = grouped(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// `left`, and `right` against the right edge.
pub(super) fn justified(mut left: Line<'static>, right: Line<'static>, width: usize) -> Line<'static> {
    left.push_span(" ".repeat(width.saturating_sub(left.width() + right.width())));
    left.extend(right);
    left
}

/// Draws `text` over the last rows of `area`.
pub(super) fn message(frame: &mut Frame, area: Rect, text: &str, theme: &Theme) {
    let text = prose(text, theme.notice.bold(), usize::from(area.width).saturating_sub(2));
    let area = below(area, usize::from(area.height).saturating_sub(text.len()));
    frame.render_widget(Clear, area);
    lines(frame, area.inner(Margin::new(1, 0)), text, theme);
}

/// A screen's top line, its body, and its line of keys.
pub(super) fn frame_rows(area: Rect) -> [Rect; 3] {
    Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)]).areas(area)
}

/// How often a clock on the screen is drawn.
pub(super) const CLOCK_PACE: std::time::Duration = std::time::Duration::from_secs(1);

pub(super) fn clock(deadline: std::time::Instant) -> String {
    let seconds = deadline.saturating_duration_since(std::time::Instant::now()).as_secs();
    format!("{}:{:02} left", seconds / 60, seconds % 60)
}
