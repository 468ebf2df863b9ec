//! A terminal's screen as a picture. Each run of text is set on the grid, whatever font the reader has.

use std::fmt::Write;

use vt100::{Cell, Color, Screen};

const CELL: (usize, usize) = (9, 19);
const MARGIN: usize = 12;
const PAPER: &str = "#1e2127";
const INK: &str = "#d7dae0";
const PALETTE: [&str; 8] =
    ["#000000", "#e06c75", "#98c379", "#e5c07b", "#61afef", "#d18fe6", "#56b6c2", "#dddddd"];

fn hex(color: Color, default: &str) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let (red, green, blue) = match color {
        Color::Default => return default.into(),
        Color::Idx(index @ ..16) => return PALETTE[usize::from(index % 8)].into(),
        Color::Idx(index @ 16..232) => {
            (level((index - 16) / 36), level((index - 16) / 6 % 6), level((index - 16) % 6))
        }
        Color::Idx(index) => (8 + 10 * (index - 232), 8 + 10 * (index - 232), 8 + 10 * (index - 232)),
        Color::Rgb(red, green, blue) => (red, green, blue),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The ink, the paper, and the attributes of the text.
fn look(cell: &Cell) -> (String, String, String) {
    let (mut ink, mut paper) = (hex(cell.fgcolor(), INK), hex(cell.bgcolor(), PAPER));
    if cell.inverse() {
        std::mem::swap(&mut ink, &mut paper);
    }
    let attributes = [
        (cell.bold(), r#" font-weight="bold""#),
        (cell.italic(), r#" font-style="italic""#),
        (cell.dim(), r#" opacity=".6""#),
    ];
    (ink, paper, attributes.iter().filter(|it| it.0).map(|it| it.1).collect())
}

/// Lines are drawn, as no font makes them meet.
fn stroke(glyph: &str, (x, y): (usize, usize), count: usize) -> Option<String> {
    let (across, down) = (format!("M{x} {}.5h{}", y + CELL.1 / 2, count * CELL.0), |x: usize| {
        format!("M{x}.5 {y}v{}", CELL.1)
    });
    Some(match glyph {
        "─" => across,
        "│" => down(x + CELL.0 / 2),
        "▏" => down(x),
        "┬" => format!("{across}M{}.5 {}v{}", x + CELL.0 / 2, y + CELL.1 / 2, CELL.1 / 2 + 1),
        _ => return None,
    })
}

pub fn picture(screen: &Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) =
        (usize::from(columns) * CELL.0 + 2 * MARGIN, usize::from(rows) * CELL.1 + 2 * MARGIN);
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" font-size=\"15\" \
         font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\">\n<rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"{PAPER}\"/>\n"
    );
    for row in 0..rows {
        let cells: Vec<&Cell> = (0..columns).filter_map(|column| screen.cell(row, column)).collect();
        let kind = |cell: &Cell| stroke(cell.contents(), (0, 0), 1);
        let (mut x, y) = (MARGIN, MARGIN + usize::from(row) * CELL.1);
        for run in cells.chunk_by(|a, b| {
            look(a) == look(b) && a.underline() == b.underline() && kind(a) == kind(b) && a.contents() != "▏"
        }) {
            let ((ink, paper, attributes), length) = (look(run[0]), run.len() * CELL.0);
            if paper != PAPER {
                write!(out, r#"<rect x="{x}" y="{y}" width="{length}" height="{}" fill="{paper}" shape-rendering="crispEdges"/>"#, CELL.1).unwrap();
            }
            let underline = run[0].underline().then(|| format!("M{x} {}.5h{length}", y + CELL.1 - 2));
            let line = stroke(run[0].contents(), (x, y), run.len());
            let letters = run
                .iter()
                .enumerate()
                .filter(|(_, cell)| line.is_none() && !cell.contents().trim().is_empty());
            let (places, text): (Vec<String>, String) =
                letters.map(|(at, cell)| ((x + at * CELL.0).to_string(), cell.contents())).unzip();
            for path in line.iter().chain(&underline) {
                write!(out, r#"<path d="{path}" stroke="{ink}"{attributes}/>"#).unwrap();
            }
            if !text.is_empty() {
                let text = text.replace('&', "&amp;").replace('<', "&lt;");
                write!(
                    out,
                    r#"<text x="{}" y="{}" fill="{ink}"{attributes}>{text}</text>"#,
                    places.join(" "),
                    y + CELL.1 - 5
                )
                .unwrap();
            }
            x += length;
        }
        out.push('\n');
    }
    out + "</svg>\n"
}
