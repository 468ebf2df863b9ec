//! Styles and glyphs. Only the terminal's own palette and background are used, and no meaning rests
//! on colour alone.

use ratatui::style::{Color, Style};

use crate::layout::{self, Span};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Theme {
    pub unicode: bool,
    pub color: bool,
    /// The terminal's background is light.
    pub is_light: bool,
    /// Rule names, keys and headings.
    pub accent: Style,
    pub muted: Style,
    pub strong: Style,
    pub good: Style,
    pub bad: Style,
    /// Open goals, unknowns and short names.
    pub notice: Style,
    pub cursor: Style,
    /// A redex, or a subterm in the source.
    pub marked: Style,
}

impl Theme {
    pub fn new(color: bool, is_light: bool, ascii: bool) -> Theme {
        // `--color always` outranks `NO_COLOR`, which crossterm would otherwise obey by itself.
        crossterm::style::force_color_output(true);
        let ink = |hue: Color| if color { Style::new().fg(hue) } else { Style::new() };
        // Plain red and magenta sink into a dark background, and cyan into a light one.
        let [accent, bad, notice] = match is_light {
            true => [Color::Blue, Color::Red, Color::Magenta].map(ink),
            false => [Color::Cyan, Color::LightRed, Color::LightMagenta].map(ink),
        };
        Theme {
            unicode: !ascii,
            color,
            is_light,
            accent,
            muted: Style::new().dim(),
            strong: Style::new().bold(),
            good: ink(Color::Green),
            bad: bad.bold(),
            notice,
            cursor: Style::new().fg(Color::Reset).not_dim().reversed(),
            marked: accent.bold().underlined(),
        }
    }

    pub fn glyph(&self, unicode: &'static str, ascii: &'static str) -> &'static str {
        if self.unicode { unicode } else { ascii }
    }

    pub fn ellipsis(&self) -> &'static str {
        self.glyph("…", "...")
    }

    /// A horizontal line.
    pub fn bar(&self, width: usize) -> String {
        self.glyph("─", "-").repeat(width)
    }

    /// How a piece of a term or of a tree is drawn.
    pub fn of(&self, span: &Span) -> Style {
        match span.style {
            _ if span.marked => self.marked,
            layout::Style::Keyword => self.strong,
            layout::Style::Abbreviation => self.notice,
            layout::Style::Meta if span.text.starts_with('?') => self.notice.bold(),
            layout::Style::Rule => self.accent,
            _ => Style::new(),
        }
    }

    /// A node in the map. The sixteen colours have no quiet greys, so these are fixed, each with its ink.
    pub fn band(&self, is_on_path: bool, is_odd: bool) -> Style {
        let [ink, even, odd, path_ink, path] =
            if self.is_light { [236, 254, 252, 16, 153] } else { [250, 236, 238, 231, 24] }
                .map(Color::Indexed);
        match (self.color, is_on_path) {
            (false, true) => self.strong,
            (false, false) => Style::new(),
            (true, true) => Style::new().fg(path_ink).bg(path),
            (true, false) => Style::new().fg(ink).bg(if is_odd { odd } else { even }),
        }
    }
}
