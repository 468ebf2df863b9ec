//! A document as blocks that are already fitted to a format's page.

use anyhow::{Result, bail};

use super::network::Network;
use super::paper::Strip;
use super::table::{Align, Table};
use super::{Blank, Format, Marks, Options, TooLarge};
use crate::layout::{
    Draft, Drafter, Figure, Legend, Line, Names, Page, Part, Selection, Span, Style, fit, prose,
};
use crate::proof::{Forest, NodeId};
use crate::search::Run;
use crate::syntax::{Phrase, printable};

/// The most distinct nodes, steps or names that are written as text, and that are typeset.
pub(super) const MOST_AS_TEXT: usize = 50_000;
const MOST_TYPESET: usize = 5_000;
/// Of more than that, text shows this many.
pub(super) const EXCERPT: usize = 100;
/// Only a tree this small is tried with nothing named.
const FEW_NODES: usize = 40;

pub(super) enum Block {
    Heading(String),
    Paragraph(Vec<Line>),
    Code(Vec<String>),
    Tree(Part),
    /// Rules, side by side.
    Rules(Vec<Figure>),
    Table(Table),
    /// A reduction graph, in the formats that draw it.
    Graph(Vec<Strip>),
    PageBreak,
}

pub(crate) struct Sheet {
    pub(super) format: Format,
    pub(super) options: Options,
    pub(super) page: Page,
    pub(super) blocks: Vec<Block>,
    /// For a page that links each node to its rule: the cases of each rule that it uses.
    pub(super) schemas: Vec<(String, Vec<Figure>)>,
    /// For Graphviz, which lays a graph out itself.
    pub(super) network: Network,
    /// How many parts have a name.
    numbered: usize,
}

impl Sheet {
    pub fn new(format: Format, options: &Options) -> Result<Sheet> {
        if matches!(format, Format::Proof | Format::Summary | Format::Json | Format::Csv) {
            bail!("this cannot be written with `-f {}`: try `-f tree` or `-f latex`", format.name());
        }
        let ascii = options.ascii && (format.is_text() || format == Format::Dot);
        let options = Options { ascii, ..options.clone() };
        let (blocks, schemas, network) = Default::default();
        Ok(Sheet { format, page: format.page(&options), options, blocks, schemas, network, numbered: 0 })
    }

    pub fn heading(&mut self, text: &str) {
        self.blocks.push(Block::Heading(printable(text).replace('\n', " ")));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.text(&prose(text));
    }

    pub fn phrase(&mut self, forest: &Forest, phrase: &Phrase) {
        self.text(&Legend::new(forest, None, !self.options.ascii).line(phrase));
    }

    /// A program, with its own line breaks and indentation.
    pub fn code(&mut self, text: &str) {
        let is_in_columns = self.format.is_text() || self.format == Format::Dot;
        let columns =
            if is_in_columns { self.page.width } else { self.page.width / (Page::COLUMN + 12) }.max(1);
        let pieces = |line: &str| {
            let chars: Vec<char> = printable(&line.replace('\t', "    ")).chars().collect();
            let mut pieces: Vec<String> = chars.chunks(columns).map(String::from_iter).collect();
            pieces.resize(pieces.len().max(1), String::new());
            pieces
        };
        self.blocks.push(Block::Code(text.trim_end().lines().flat_map(pieces).collect()));
    }

    pub fn page_break(&mut self) {
        self.blocks.push(Block::PageBreak);
    }

    pub(super) fn text(&mut self, line: &Line) {
        // On paper, the backquotes around a term become quotation marks.
        let (mut line, mut quotes) = (line.clone(), ['‘', '’'].into_iter().cycle());
        for span in line.iter_mut().filter(|span| span.style == Style::Prose && !self.format.is_text()) {
            span.text =
                span.text.chars().map(|c| if c == '`' { quotes.next().unwrap_or(c) } else { c }).collect();
        }
        self.blocks.push(Block::Paragraph(self.page.wrap(&line, self.page.width, 0)));
    }

    /// Adds rows of a head and a body, breaking each body to fit beside the widest head.
    pub(super) fn table(&mut self, rows: Vec<(Line, Line)>) {
        let rows: Vec<Vec<Line>> = rows.into_iter().map(|(head, body)| vec![head, body]).collect();
        let columns = [(0, Align::Right), (self.page.measure(&[Span::space()]), Align::Body)];
        self.blocks.extend((!rows.is_empty()).then(|| Block::Table(Table::new(&self.page, &columns, &rows))));
    }

    pub(super) fn title(&self) -> &str {
        match self.blocks.first() {
            Some(Block::Heading(text)) => text,
            _ => "Derivation",
        }
    }

    pub(super) fn drafter<'a>(&self, forest: &'a mut Forest, names: Option<&'a Names>) -> Drafter<'a> {
        let names = names.filter(|_| !self.options.no_fit);
        let mut drafter = Drafter::new(forest, names, !self.options.ascii, self.options.blank.clone());
        drafter.omits_conditions = self.options.no_conditions;
        drafter.shows_working = self.options.working;
        drafter
    }

    /// Whether the block `index` introduces the next, so that no page should end between them.
    pub(super) fn leads_on(&self, index: usize) -> bool {
        matches!(
            &self.blocks[index..],
            [
                Block::Paragraph(_),
                Block::Table(_) | Block::Tree(_) | Block::Rules(_) | Block::Code(_) | Block::Graph(_),
                ..
            ] | [Block::Code(_), Block::Tree(_), ..]
        )
    }

    pub(super) fn most(&self) -> usize {
        if self.format.is_text() { MOST_AS_TEXT } else { MOST_TYPESET }
    }

    /// Text goes on with an excerpt. A typeset excerpt could be taken for the whole, so that is refused.
    pub(super) fn overflow(&self, most: usize, what: &str, advice: &str) -> Result<()> {
        if self.format.is_text() {
            return Ok(());
        }
        let format = self.format.name();
        Err(TooLarge(format!("too large for `-f {format}`: more than {most} {what}; {advice}")).into())
    }

    pub(super) fn select(&self, forest: &Forest, root: NodeId, most: usize) -> Selection {
        let depth = self.options.depth.or(self.options.blank.contains(&Blank::Subtrees).then_some(1));
        Selection::new(forest, root, depth, most)
    }

    /// The tree or the trace of `run`.
    pub(super) fn run(&mut self, run: &mut Run) -> Result<()> {
        let (mut marks, names) = (Marks::default(), Names::of_run(run));
        // As text, the explanation is on standard error just below.
        if let (Some(root), Some(explanation)) = (run.root, &run.explanation) {
            let note = if self.format.is_text() { Phrase::default() } else { explanation.headline.clone() };
            marks.extend(run.forest.at(root, &explanation.path).map(|node| (node, note)));
        }
        if let Some(trace) = &run.trace {
            self.trace(&mut run.forest, trace, &names)?;
            if run.root.is_some() {
                self.paragraph("Stuck: no step can be derived.");
            }
        }
        let shows_stuck = !self.options.steps_only && !self.options.blank.contains(&Blank::Results);
        match run.root {
            Some(root) if run.trace.is_none() || shows_stuck => {
                self.subtree(&mut run.forest, root, &marks, &names)?
            }
            _ => {}
        }
        if let Some(limit) = run.limit.filter(|_| !self.format.is_text()) {
            self.phrase(&run.forest, &Phrase::new("Unfinished: ").then(limit.phrase()));
        }
        Ok(())
    }

    pub fn tree(&mut self, forest: &mut Forest, root: NodeId, marks: &Marks) -> Result<()> {
        let names = Names::of(forest, &[root]);
        self.subtree(forest, root, marks, &names)
    }

    /// A tree with the names of the derivation that it is part of.
    pub(super) fn subtree(
        &mut self,
        forest: &mut Forest,
        root: NodeId,
        marks: &Marks,
        names: &Names,
    ) -> Result<()> {
        let mut selection = self.select(forest, root, self.most());
        let mut excerpt = None;
        if selection.overflow.is_some() {
            selection = self.select(forest, root, EXCERPT);
            let depth = selection.overflow.unwrap_or(0);
            self.overflow(
                self.most(),
                "distinct nodes",
                &format!("limit its depth, as with `--depth {depth}`"),
            )?;
            excerpt = Some(depth);
        }
        self.cite(forest, &selection);

        let naming = !self.options.no_fit && !self.fits_unnamed(forest, &selection, marks);
        let mut drafter = self.drafter(forest, naming.then_some(names));
        let used = self.draft(&drafter.draft(&selection, marks));
        self.footnotes(&drafter, [&used].into_iter(), excerpt.is_some())?;
        if let Some(depth) = excerpt {
            let nodes = forest.exact_size(&[root]);
            self.paragraph(&format!(
                "This tree has {nodes} nodes, too many to print: it is shown to depth {depth}. \
                 `--depth N` shows more, `-f summary` gives the result, and `derivo FILE` browses it all."
            ));
        }
        Ok(())
    }

    /// Whether the tree fits as it is, so that names would only get in the way.
    fn fits_unnamed(&self, forest: &mut Forest, selection: &Selection, marks: &Marks) -> bool {
        if selection.count() > FEW_NODES {
            return false;
        }
        let draft = self.drafter(forest, None).draft(selection, marks);
        let page = Page { width: Page::ENDLESS, ..self.format.tree_page(&self.options) };
        if matches!(self.format, Format::Outline | Format::Dot) {
            return draft.lines().all(|line| page.measure(line) <= self.page.width / 3 * 2);
        }
        fit(&draft, &page, self.options.ascii, &mut 0)
            .iter()
            .all(|part| part.figure.size(&page).0 <= self.page.width)
    }

    /// Adds the parts of `draft`, and gives the names that they use.
    pub(super) fn draft(&mut self, draft: &Draft) -> Line {
        let parts = fit(draft, &self.format.tree_page(&self.options), self.options.ascii, &mut self.numbered);
        let spans = parts.iter().flat_map(|part| part.figure.lines()).flatten();
        let names = spans.filter(|span| span.style == Style::Abbreviation).cloned().collect();
        self.blocks.extend(parts.into_iter().map(Block::Tree));
        names
    }

    /// Adds what the marks say, and what the names in `lines` stand for.
    pub(super) fn footnotes<'a>(
        &mut self,
        drafter: &'a Drafter,
        lines: impl Iterator<Item = &'a Line>,
        is_excerpt: bool,
    ) -> Result<()> {
        drafter.notes.iter().for_each(|note| self.text(note));
        let most = if is_excerpt { EXCERPT } else { self.most() };
        let legend = drafter.legend();
        let (entries, is_whole) =
            legend.entries(lines.chain(&drafter.notes).flat_map(|line| legend.mentioned(line)), most);
        if !is_whole {
            self.overflow(
                self.most(),
                "named terms",
                "limit the depth with `--depth N`, or cut long terms off with `--no-fit`",
            )?;
        }
        if !entries.is_empty() {
            self.paragraph("where");
        }
        let row = |(name, meaning)| (vec![name, Span::space(), Span::new(Style::Symbol, "=")], meaning);
        self.table(entries.into_iter().map(row).collect());
        if !is_whole {
            self.paragraph("There are too many names to list them all.");
        }
        Ok(())
    }
}
