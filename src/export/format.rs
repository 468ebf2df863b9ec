//! The formats, and the page that each is fitted to.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::{paper, tex};
use crate::layout::{Blank, Page};

/// The width of text that goes to no terminal.
const TEXT_COLUMNS: usize = 100;
/// A4 with margins of 2 cm is 48 ems wide at 10 points.
const PAPER_COLUMNS: usize = 95;
const COLUMNS: std::ops::RangeInclusive<usize> = 20..=1_000_000;

/// mathpartir opens about ten groups for each inference, and TeX allows 255 within each other.
const MATHPARTIR_LEVELS: usize = 16;
/// Extensions of files that only a viewer opens, which text would not be, and that derivo does not write.
const FOREIGN: [&str; 12] =
    ["jpg", "jpeg", "gif", "webp", "eps", "ps", "doc", "docx", "odt", "pptx", "xls", "xlsx"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Paper {
    #[default]
    A4,
    Letter,
}

impl Paper {
    /// That of `PAPERSIZE`, which other programs use too.
    pub fn usual() -> Paper {
        std::env::var("PAPERSIZE").ok().and_then(|name| Paper::from_str(&name, true).ok()).unwrap_or_default()
    }

    pub(super) fn points(self) -> (f32, f32) {
        match self {
            Paper::A4 => (595.28, 841.89),
            Paper::Letter => (612.0, 792.0),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// An inference tree in text
    Tree,
    /// One judgement a line, with its premises indented below it
    Outline,
    /// A proof file, which `check` and `build` read
    Proof,
    /// Lines of `key: value`
    Summary,
    /// The summary and the derivation, for scripts
    Json,
    /// Pages to print or hand in
    Pdf,
    /// A picture in pixels
    Png,
    /// LaTeX for the ebproof package
    #[value(alias = "ebproof")]
    Latex,
    /// LaTeX for the bussproofs package
    Bussproofs,
    /// LaTeX for the mathpartir package
    Mathpartir,
    /// Typst, which needs no package
    Typst,
    /// A picture that scales
    Svg,
    /// One page, with folding and links to the rules
    Html,
    /// For Graphviz
    Dot,
    /// For `grade`
    Csv,
}

impl Format {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn extension(self) -> &'static str {
        match self {
            Format::Tree | Format::Outline | Format::Summary => "txt",
            Format::Proof => "proof",
            Format::Json => "json",
            Format::Latex | Format::Bussproofs | Format::Mathpartir => "tex",
            Format::Typst => "typ",
            Format::Pdf => "pdf",
            Format::Png => "png",
            Format::Svg => "svg",
            Format::Html => "html",
            Format::Dot => "dot",
            Format::Csv => "csv",
        }
    }

    /// The format that a file's extension stands for.
    pub fn of_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        let extension = match extension.as_str() {
            "htm" => "html",
            "gv" => "dot",
            other => other,
        };
        Format::value_variants().iter().copied().find(|format| format.extension() == extension)
    }

    /// The format of a file at `path`: the one that was `asked` for, or that of its extension, or else text.
    pub fn for_file(path: &Path, asked: Option<Format>) -> Result<Format> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if FOREIGN.contains(&&*extension) {
            bail!(
                "derivo cannot write a `.{extension}` file: end the name in `.pdf`, `.png`, `.svg` or, for marks, `.csv`"
            );
        }
        match (asked, Format::of_path(path)) {
            (Some(asked), Some(named)) if asked != named && (asked.is_binary() || named.is_drawn()) => {
                bail!("this is not written as `.{extension}`: end the name in `.{}`", asked.extension())
            }
            (asked, named) => Ok(asked.or(named).unwrap_or(Format::Tree)),
        }
    }

    /// As [`Format::for_file`], but the extension overrules `picked`, as the name was typed after the pick.
    pub fn for_typed_file(path: &Path, picked: Format) -> Result<Format> {
        let agrees = |named: Format| {
            named.extension() == picked.extension() || named == Format::Tree && !picked.is_binary()
        };
        Format::for_file(path, Format::of_path(path).is_none_or(agrees).then_some(picked))
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Format::Pdf | Format::Png)
    }

    /// Whether derivo itself sets the glyphs.
    pub(super) fn is_drawn(self) -> bool {
        self.is_binary() || self == Format::Svg
    }

    pub fn is_text(self) -> bool {
        matches!(self, Format::Tree | Format::Outline)
    }

    /// The page for running text.
    pub(super) fn page(self, options: &Options) -> Page {
        let columns = |default| options.width.unwrap_or(default).clamp(*COLUMNS.start(), *COLUMNS.end());
        let paper = Page::paper(columns(PAPER_COLUMNS), paper::width);
        let latex = Page { span_width: tex::width, long_bars_from: 2, ..paper };
        let page = match self {
            Format::Tree | Format::Outline => Page::terminal(columns(TEXT_COLUMNS)),
            Format::Dot => Page::terminal(columns(60)),
            Format::Html => Page { long_bars_from: 1, ..Page::paper(columns(130), paper::width) },
            Format::Latex | Format::Bussproofs => latex,
            Format::Typst => Page { span_width: tex::loose_width, ..paper },
            Format::Mathpartir => Page { long_bars_from: 1, overhang: 10, bar_height: 70, ..latex },
            _ => paper,
        };
        if options.no_fit { Page { width: Page::ENDLESS, ..page } } else { page }
    }

    /// The page for trees.
    pub(super) fn tree_page(self, options: &Options) -> Page {
        let page = self.page(options);
        let levels = |count: usize| count * (page.line_height + page.bar_height);
        match self {
            // An outline is cut only where its indentation would leave no room.
            Format::Outline if !options.no_fit => {
                Page { width: Page::ENDLESS, height: levels((page.width / 5).max(4)), ..page }
            }
            Format::Dot => Page { width: Page::ENDLESS, height: Page::ENDLESS, ..page },
            // TeX and browsers nest only so deep.
            Format::Mathpartir => Page { height: levels(MATHPARTIR_LEVELS), ..page },
            Format::Html => Page { height: levels(if options.no_fit { 100 } else { 40 }), ..page },
            _ if options.no_fit => Page { height: Page::ENDLESS, ..page },
            _ => page,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Only `tree`, `outline` and `dot` use this.
    pub ascii: bool,
    pub color: bool,
    /// The colours are for a light background.
    pub is_light: bool,
    /// A whole LaTeX or Typst document, rather than a fragment.
    pub standalone: bool,
    /// Name nothing, break nothing and cut nothing.
    pub no_fit: bool,
    /// A trace without each step's derivation.
    pub steps_only: bool,
    /// Trees without their side conditions.
    pub no_conditions: bool,
    pub working: bool,
    pub paper: Paper,
    /// In columns. On paper a column is half an em.
    pub width: Option<usize>,
    /// How many levels above the root are shown.
    pub depth: Option<usize>,
    pub blank: Vec<Blank>,
    /// Follow a worksheet with its solution.
    pub solution: bool,
    /// Where the output goes, as a proof file names a rule file relative to itself.
    pub file: Option<PathBuf>,
}
