//! `-f outline`: one judgement a line, with its premises and side conditions indented below it.

use super::Sheet;
use crate::layout::{Figure, Line, Span, Style};

pub(super) fn draw(sheet: &Sheet, figures: &[Figure]) -> Vec<Line> {
    let [fork, last_fork, trunk] =
        if sheet.options.ascii { ["+ ", "` ", "| "] } else { ["├ ", "└ ", "│ "] };
    let mut lines = Vec::new();
    for figure in figures {
        // Each node to come, with its depth and whether it is the last premise.
        let mut stack = Vec::from_iter(figure.nodes.len().checked_sub(1).map(|root| (root, 0, true)));
        let mut guides: Vec<&str> = Vec::new();
        while let Some((id, depth, is_last)) = stack.pop() {
            let node = &figure.nodes[id];
            let mut line = node.text.concat();
            let mut premises: Vec<usize> = node.premises().collect();
            match &node.label {
                Some(label) => line = Sheet::by_rules(line, label.clone()),
                // The name of a part, or the dots for what is left out, go where a rule's name would.
                None => {
                    if let Some(above) = premises.pop() {
                        line = Sheet::by_rules(line, figure.nodes[above].text.concat());
                    }
                }
            }
            guides.truncate(depth);
            let first =
                guides.concat() + if depth == 0 { "" } else { [fork, last_fork][usize::from(is_last)] };
            guides.push(if depth == 0 { "" } else { [trunk, "  "][usize::from(is_last)] });
            let further = guides.concat() + if premises.is_empty() { "  " } else { trunk };
            let room = sheet.page.width.saturating_sub(2 * depth + 2);
            for (index, piece) in sheet.page.wrap(&line, room, 0).into_iter().enumerate() {
                let guide = Span::new(Style::Symbol, if index == 0 { &first } else { &further });
                lines.push([vec![guide], piece].concat());
            }
            let count = premises.len();
            stack.extend(
                premises.into_iter().enumerate().rev().map(|(at, id)| (id, depth + 1, at + 1 == count)),
            );
        }
    }
    lines
}
