//! The formats, and the page that each is fitted to.

use std::path::Path;

use clap::ValueEnum;

use super::{Options, latex, tex};
use crate::layout::Page;

/// The width of text that goes to no terminal.
const TEXT_COLUMNS: usize = 100;
/// A4 with margins of 2 cm is 48 ems wide at 10 points.
const PAPER_COLUMNS: usize = 95;
const COLUMNS: std::ops::RangeInclusive<usize> = 20..=1_000_000;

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
    /// LaTeX for the ebproof package
    #[value(alias = "ebproof")]
    Latex,
    /// LaTeX for the bussproofs package
    Bussproofs,
    /// LaTeX for the mathpartir package
    Mathpartir,
    /// Typst, which needs no package
    Typst,
    /// A picture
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

    pub fn is_text(self) -> bool {
        matches!(self, Format::Tree | Format::Outline)
    }

    /// The page for running text.
    pub(super) fn page(self, options: &Options) -> Page {
        let columns = |default| options.width.unwrap_or(default).clamp(*COLUMNS.start(), *COLUMNS.end());
        let paper = Page::paper(columns(PAPER_COLUMNS));
        let latex = Page { span_width: tex::width, ..paper };
        let page = match self {
            Format::Tree | Format::Outline => Page::terminal(columns(TEXT_COLUMNS)),
            Format::Dot => Page::terminal(columns(60)),
            Format::Html => Page { long_bars: true, ..Page::paper(columns(130)) },
            Format::Latex => latex,
            Format::Bussproofs => Page { max_premises: latex::BUSSPROOFS.len(), ..latex },
            Format::Mathpartir => Page { long_bars: true, overhang: 10, bar_height: 70, ..latex },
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
            Format::Mathpartir if options.no_fit => Page { height: levels(30), ..page },
            Format::Html => Page { height: levels(if options.no_fit { 100 } else { 40 }), ..page },
            _ if options.no_fit => Page { height: Page::ENDLESS, ..page },
            _ => page,
        }
    }
}
