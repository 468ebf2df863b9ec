//! Derivations to the text of a proof file.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, anyhow};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Given, PLAIN, abbreviate, given, header};
use crate::proof::Decide;
use crate::proof::Proof;
use crate::proof::document::{Comment, Item, Note, Notes};
use crate::proof::{By, Forest, NodeId};

use crate::syntax::{Diagnostic, Printer, Source};
use crate::term::Term;

/// Deeper premises are indented no further, or a deep chain would be mostly spaces.
const MAX_INDENT: usize = 40;

/// Writes derivations as the proof file `file`.
pub(crate) fn write_roots(
    forest: &Forest,
    roots: &[NodeId],
    file: Option<&Path>,
    out: &mut dyn Write,
) -> Result<()> {
    let header = (!forest.system.has_option(PLAIN)).then_some(Item::System);
    let items: Vec<Item> = header.into_iter().chain(roots.iter().copied().map(Item::Root)).collect();
    let items = given::with_header(items, &forest.system, &Given::default());
    Writer::new(forest, &Notes::default(), &Source::new("", ""), out).file(&items, file)
}

impl<D: Decide + Default> Proof<D> {
    /// The text to save as `file`, with unknowns as they were written.
    pub fn text_for(&self, file: Option<&Path>) -> Result<String> {
        let (mut text, mut items) = (Vec::new(), self.items.clone());
        if !items.contains(&Item::System) {
            items.insert(0, Item::System);
        }
        let items = given::with_header(items, &self.forest.system, &self.given);
        let mut forest = self.forest.clone();
        forest.terms.undo(self.unsolved);
        // A larger file could not be read again.
        let excess = || anyhow!("the proof is larger than the limit of {} MB", Source::MAX_BYTES >> 20);
        super::bounded(&mut text, Source::MAX_BYTES, excess, |out| {
            Writer::new(&forest, &self.notes, &self.source, out).file(&items, file)
        })?;
        Ok(String::from_utf8(text)?)
    }
}

struct Writer<'a> {
    forest: &'a Forest,
    notes: &'a Notes,
    source: &'a Source,
    out: &'a mut dyn Write,
    is_plain: bool,
    /// The names defined so far, without their `$`.
    terms: FxHashMap<Term, String>,
    nodes: FxHashMap<NodeId, String>,
    taken: FxHashSet<String>,
    counts: FxHashMap<String, usize>,
    is_started: bool,
    /// The line ends in a `//` comment, so nothing more fits on it.
    is_line_closed: bool,
}

impl<'a> Writer<'a> {
    fn new(forest: &'a Forest, notes: &'a Notes, source: &'a Source, out: &'a mut dyn Write) -> Self {
        let is_plain = forest.system.has_option(PLAIN);
        let (terms, nodes, taken, counts, is_started, is_line_closed) = Default::default();
        Writer {
            forest,
            notes,
            source,
            out,
            is_plain,
            terms,
            nodes,
            taken,
            counts,
            is_started,
            is_line_closed,
        }
    }

    fn file(mut self, items: &[Item], file: Option<&Path>) -> Result<()> {
        let forest = self.forest;
        let (mut named_terms, mut named_nodes) = (FxHashSet::default(), FxHashSet::default());
        for item in items {
            match item {
                Item::Term { name, meanings, .. } => {
                    named_terms
                        .extend(meanings.iter().filter(|&&term| abbreviate::can_be_named(forest, term)));
                    self.taken.insert(name.to_string());
                }
                Item::Derivation { name, node } => {
                    named_nodes.insert(*node);
                    self.taken.insert(name.to_string());
                }
                _ => {}
            }
        }
        let tops: Vec<NodeId> = items.iter().filter_map(Item::node).collect();
        let nodes = if self.is_plain { Vec::new() } else { forest.distinct(&tops) };
        let printed = nodes.iter().rev().filter(|&&node| self.as_written(node).is_none());
        let printed: Vec<Term> = printed.map(|&node| forest.judgement(node)).collect();
        let mut long = abbreviate::long_terms(forest, &printed, &named_terms);
        let mut shared = abbreviate::shared_nodes(forest, &tops, &nodes);
        shared.retain(|node| !named_nodes.contains(node));

        // A blank line follows the header and each derivation, and comes before the first derivation.
        let (mut wants_gap, mut after_term) = (false, false);
        for item in items {
            let is_trailing = matches!(item, Item::Comment(comment) if comment.trailing);
            let is_header = item.is_header();
            if !is_trailing && !is_header && (wants_gap || after_term && !matches!(item, Item::Term { .. })) {
                self.line(0)?;
            }
            if let Some(node) = item.node() {
                self.define_terms(std::mem::take(&mut long))?;
                self.define_nodes(node, &shared)?;
            }
            self.item(item, file)?;
            if !is_trailing {
                (wants_gap, after_term) =
                    (is_header || item.node().is_some(), matches!(item, Item::Term { .. }));
            }
        }
        self.line(0)
    }

    fn item(&mut self, item: &Item, file: Option<&Path>) -> Result<()> {
        match item {
            Item::Format(version) => self.begin(0, &format!("format {version}")),
            Item::Given(line) => self.begin(0, line),
            Item::System => {
                let start = if self.is_plain && !self.is_started { header::AS_COMMENT } else { "system " };
                self.begin(0, &format!("{start}{}", header::name(&self.forest.system, file)))?;
                self.is_line_closed = start == header::AS_COMMENT;
                Ok(())
            }
            Item::Comment(comment) => self.comment(comment, 0),
            Item::Term { name, text, meanings } => {
                if self.counts.insert(format!("${name}"), 1).is_some() {
                    self.terms.retain(|_, other| **other != **name);
                }
                let usable = meanings.iter().filter(|&&term| abbreviate::can_be_named(self.forest, term));
                self.terms.extend(usable.map(|&term| (term, name.to_string())));
                self.begin(0, &format!("def ${name} = {text};"))
            }
            Item::Derivation { name, node } => self.define_node(name.to_string(), *node),
            Item::Root(node) => {
                self.tree("", *node)?;
                // Without it, a name would run on into the next judgement.
                let runs_on = self.nodes.contains_key(node) || self.forest.by(*node) == By::Stated;
                Ok(self.out.write_all(if runs_on { b";" } else { b"" })?)
            }
        }
    }

    fn fresh_name(&mut self, stem: &str) -> String {
        let count = self.counts.entry(stem.into()).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}{count}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    fn define_terms(&mut self, long: Vec<Term>) -> Result<()> {
        let terms = &self.forest.terms;
        for &term in &long {
            let name = self.fresh_name(&terms.signature().sort(terms.info(term).sort).names[0]);
            self.begin(0, &format!("def ${name} = {};", self.print(term)?))?;
            self.terms.insert(term, name);
        }
        if long.is_empty() { Ok(()) } else { self.line(0) }
    }

    /// Defines those of `shared` that `top` needs, each after those that it needs itself.
    fn define_nodes(&mut self, top: NodeId, shared: &FxHashSet<NodeId>) -> Result<()> {
        let (mut stack, mut seen) = (vec![(top, false)], FxHashSet::default());
        while let Some((node, is_ready)) = stack.pop().filter(|_| !shared.is_empty()) {
            if is_ready {
                let name = self.fresh_name("D");
                self.define_node(name, node)?;
                self.line(0)?;
            } else if !self.nodes.contains_key(&node) && seen.insert(node) {
                stack.extend(shared.contains(&node).then_some((node, true)));
                stack.extend(self.forest.premises(node).iter().rev().map(|&premise| (premise, false)));
            }
        }
        Ok(())
    }

    fn define_node(&mut self, name: String, node: NodeId) -> Result<()> {
        self.tree(&format!("def ${name} = "), node)?;
        self.nodes.entry(node).or_insert(name);
        Ok(self.out.write_all(b";")?)
    }

    fn line(&mut self, depth: usize) -> Result<()> {
        if std::mem::replace(&mut self.is_started, true) {
            write!(self.out, "\n{:1$}", "", 2 * depth.min(MAX_INDENT))?;
        }
        self.is_line_closed = false;
        Ok(())
    }

    fn begin(&mut self, depth: usize, text: &str) -> Result<()> {
        self.line(depth)?;
        Ok(self.out.write_all(text.as_bytes())?)
    }

    fn comment(&mut self, comment: &Comment, depth: usize) -> Result<()> {
        if comment.trailing && self.is_started && !self.is_line_closed {
            write!(self.out, "  {}", comment.text)?;
        } else {
            self.begin(depth, &comment.text)?;
        }
        self.is_line_closed = comment.text.starts_with("//");
        Ok(())
    }

    fn print(&self, term: Term) -> Result<String> {
        let names = |term: Term| self.terms.get(&term).map(|name| format!("${name}"));
        let text = Printer { names: Some(&names), ..self.forest.printer() }.text(term);
        if text.len() > Printer::MAX_BYTES / 4 && text.ends_with("...") {
            let error = Source::new("<proof>", "").error(0..0, "a term is too long to write out");
            return Err(Diagnostic { is_limit: true, ..error }.into());
        }
        Ok(text)
    }

    fn note(&self, node: NodeId) -> Option<&'a Note> {
        self.notes.get(&node).map(|note| &**note)
    }

    fn as_written(&self, node: NodeId) -> Option<&'a str> {
        // A step of a chain shares its text with its neighbours.
        let note = self.note(node).filter(|_| self.forest.by(node) != By::Stated);
        let note = note.filter(|note| note.parsed.term == self.forest.judgement(node))?;
        Some(&self.source.text[note.text.clone()])
    }

    /// Writes a node up to its premises. Says whether a `{` is left open.
    fn head(&mut self, prefix: &str, node: NodeId, depth: usize) -> Result<bool> {
        if let Some(name) = self.nodes.get(&node) {
            self.begin(depth, &format!("{prefix}${name}"))?;
            return Ok(false);
        }
        let (forest, note, written) = (self.forest, self.note(node), self.as_written(node));
        let comments = note.map_or(&[][..], |note| &note.comments);
        let rule = forest.rule_name(node);
        // Comments that have lost their place go above the node.
        for span in note.iter().filter(|_| written.is_none()).flat_map(|note| &note.inner) {
            self.begin(depth, &self.source.text[span.clone()])?;
        }
        for (_, comment) in comments.iter().filter(|_| rule.is_none()) {
            self.begin(depth, &comment.text)?;
        }
        let judgement = written.map_or_else(|| self.print(forest.judgement(node)), |text| Ok(text.into()))?;
        self.begin(depth, &format!("{prefix}{judgement}"))?;
        let Some(rule) = rule else {
            let ending = if self.is_plain { " ?" } else { " by ?" };
            self.out.write_all(if forest.by(node) == By::Stated { "" } else { ending }.as_bytes())?;
            return Ok(false);
        };
        let is_odd =
            rule.contains([' ', '{', '}', ';']) || rule.contains("//") || rule.contains("(*") || rule == "?";
        let quote = if is_odd { "\"" } else { "" };
        let is_leaf = forest.premises(node).is_empty()
            && comments.is_empty()
            && note.is_none_or(|note| note.claims.is_empty());
        write!(self.out, " by {quote}{rule}{quote} {}", if is_leaf { "{}" } else { "{" })?;
        Ok(!is_leaf)
    }

    fn tree(&mut self, prefix: &str, root: NodeId) -> Result<()> {
        let mut stack = Vec::new();
        stack.extend(self.head(prefix, root, 0)?.then_some((root, 0)));
        while let Some((node, done)) = stack.pop() {
            let (premises, depth) = (self.forest.premises(node), stack.len());
            let claims = self.note(node).map_or(&[][..], |note| &note.claims);
            if 0 < done && done < premises.len() + claims.len() {
                self.out.write_all(b";")?;
            }
            let comments = self.note(node).into_iter().flat_map(|note| &note.comments);
            for (_, comment) in comments.filter(|(before, _)| done == premises.len().min(*before)) {
                self.comment(comment, depth + 1)?;
            }
            let Some(&premise) = premises.get(done) else {
                for (index, claim) in claims.iter().enumerate() {
                    let separator = if index + 1 < claims.len() { ";" } else { "" };
                    self.begin(depth + 1, &format!("{}{separator}", &self.source.text[claim.clone()]))?;
                }
                self.begin(depth, "}")?;
                continue;
            };
            stack.push((node, done + 1));
            stack.extend(self.head("", premise, depth + 1)?.then_some((premise, 0)));
        }
        Ok(())
    }
}
