//! Drawing a small graph as a history is drawn: a row for each state, and a lane for each state that
//! is yet to come. Steps leave a state sideways or downwards, and always arrive from above.

use crate::search::Graph;

const MAX_STATES: usize = 300;

/// The lines on each row, with `●` for the state, or `None` if they need more than `width` columns.
/// Steps to earlier rows are not drawn.
pub(super) fn draw(graph: &Graph, width: usize) -> Option<Vec<Vec<char>>> {
    if graph.states.len() > MAX_STATES {
        return None;
    }
    let (mut lanes, mut rows): (Vec<Option<usize>>, Vec<Vec<char>>) = (vec![Some(0)], Vec::new());
    for state in 0..graph.states.len() {
        let own = lanes.iter().position(|&lane| lane == Some(state))?;
        let before = lanes.clone();
        lanes[own] = None;
        let mut joined = vec![own];
        for target in graph.successors(state).iter().map(|&target| target as usize).filter(|&it| it > state) {
            let free = || {
                (0..=lanes.len())
                    .filter(|&at| lanes.get(at).is_none_or(Option::is_none))
                    .min_by_key(|at| at.abs_diff(own))
            };
            let lane = lanes.iter().position(|&lane| lane == Some(target)).or_else(free)?;
            lanes.resize(lanes.len().max(lane + 1), None);
            lanes[lane] = Some(target);
            joined.push(lane);
        }
        let (left, right) = (*joined.iter().min()?, *joined.iter().max()?);
        let cell = |lane: usize| {
            let is_old = before.get(lane).is_some_and(Option::is_some);
            let side = usize::from(lane > left) + usize::from(lane == right);
            let glyph = match (joined.contains(&lane), is_old) {
                _ if lane == own => '●',
                (true, true) => ['├', '┼', '┤'][side],
                (true, false) => ['╭', '┬', '╮'][side],
                (false, true) => '│',
                (false, false) if (left..right).contains(&lane) => '─',
                (false, false) => ' ',
            };
            [glyph, if (left..right).contains(&lane) { '─' } else { ' ' }]
        };
        rows.push((0..lanes.len()).flat_map(cell).collect());
    }
    rows.iter_mut().for_each(|row| row.resize(2 * lanes.len(), ' '));
    (2 * lanes.len() <= width).then_some(rows)
}

pub(super) fn ascii(glyph: char) -> char {
    match glyph {
        '●' => '*',
        '│' => '|',
        '─' => '-',
        '╭' | '┬' | '╮' => '.',
        ' ' => ' ',
        _ => '+',
    }
}
