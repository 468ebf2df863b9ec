//! The layout of a rule file: lines, attributes, declarations and rules. No term is read here.

use pest::iterators::Pair;

use crate::syntax::{Diagnostic, Rule, Source, Span, is_name_char, parse_format};

/// The newest version of the format that this build reads.
const FORMAT: u32 = 2;

const KEYWORDS: [&str; 14] = [
    "format",
    "title",
    "extends",
    "files",
    "option",
    "symbol",
    "soft",
    "sort",
    "judgement",
    "judgment",
    "view",
    "drop",
    "rename",
    "conflicts",
];

/// In format 1, a rule may begin with one of these.
const LATER_KEYWORDS: [&str; 5] = ["course", "function", "context", "family", "vary"];

/// A stretch of a rule file.
#[derive(Clone, Debug)]
pub(super) struct Text {
    pub source: Source,
    pub span: Span,
}

impl Text {
    /// Text that is in no file.
    pub fn made(name: &str, text: &str) -> Text {
        Text { source: Source::new(name, text), span: 0..text.len() }
    }

    pub fn as_str(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    pub fn is_empty(&self) -> bool {
        self.span.is_empty()
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.span.clone(), message)
    }

    /// The bytes `range` of this text, trimmed.
    pub fn slice(&self, range: Span) -> Text {
        let span = self.source.trim(self.span.start + range.start..self.span.start + range.end);
        Text { source: self.source.clone(), span }
    }

    fn around(&self, at: usize, len: usize) -> (Text, Text) {
        (self.slice(0..at), self.slice(at + len..self.span.len()))
    }

    /// The first word, and the rest.
    pub fn word(&self) -> (Text, Text) {
        self.around(self.as_str().find([' ', '\t']).unwrap_or(self.span.len()), 0)
    }

    pub fn split_once(&self, separator: &str) -> Option<(Text, Text)> {
        self.as_str().find(separator).map(|at| self.around(at, separator.len()))
    }

    pub fn strip_prefix(&self, prefix: &str) -> Option<Text> {
        self.as_str().starts_with(prefix).then(|| self.slice(prefix.len()..self.span.len()))
    }

    pub fn strip_suffix(&self, suffix: &str) -> Option<Text> {
        self.as_str().strip_suffix(suffix).map(|rest| self.slice(0..rest.len()))
    }

    /// The pieces between any of `separators`, without the empty ones.
    pub fn split(&self, separators: &[&str]) -> Vec<Text> {
        let (mut pieces, mut rest) = (Vec::new(), self.clone());
        loop {
            let first = separators.iter().filter_map(|s| Some((rest.as_str().find(s)?, s.len()))).min();
            let (piece, after) = first.map_or((rest.clone(), None), |(at, len)| {
                let (piece, after) = rest.around(at, len);
                (piece, Some(after))
            });
            pieces.extend((!piece.is_empty()).then_some(piece));
            match after {
                Some(after) => rest = after,
                None => return pieces,
            }
        }
    }
}

/// A line's text, and what follows each ` @ ` on it.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub text: Text,
    pub attributes: Vec<Text>,
    pub is_bar: bool,
    pub is_indented: bool,
    /// That of its file.
    pub format: u32,
}

impl Line {
    /// What follows `key` in each attribute that starts with it.
    pub fn all<'a>(&'a self, key: &'a str) -> impl Iterator<Item = Text> + 'a {
        self.attributes
            .iter()
            .filter(move |text| is_attribute(text, key))
            .filter_map(move |text| text.strip_prefix(key))
    }

    pub fn get(&self, key: &str) -> Option<Text> {
        self.all(key).next()
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// Whether its `@ with` and `@ without` let it count, given the systems and variants `in_use`.
    pub fn applies(&self, in_use: &[String]) -> bool {
        let used = |name: Text| in_use.iter().any(|other| other == name.as_str().trim_start_matches('+'));
        self.all("with").all(used) && !self.all("without").any(used)
    }

    /// Refuses any attribute that is not `known`. `with` and `without` are known everywhere.
    pub fn allow(&self, known: &[&str]) -> Result<(), Diagnostic> {
        let is_known =
            |text: &&Text| known.iter().chain(&["with", "without"]).any(|key| is_attribute(text, key));
        let Some(text) = self.attributes.iter().find(|text| !is_known(text)) else { return Ok(()) };
        let word = text.word().0;
        let error = word.error(format!("`@ {}` means nothing here", word.as_str()));
        let error = error.suggesting(word.as_str(), known.iter().copied());
        Err(if known.is_empty() {
            error
        } else {
            error.with_help(format!("known here: {}", known.join(", ")))
        })
    }
}

fn is_attribute(text: &Text, key: &str) -> bool {
    text.as_str().strip_prefix(key).is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t']))
}

/// A line that starts with a keyword, and the indented lines under it.
#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub keyword: Text,
    pub head: Line,
    pub body: Vec<Line>,
}

#[derive(Clone, Debug)]
pub(super) struct RuleText {
    pub name: String,
    pub bar: Line,
    pub premises: Vec<Text>,
    /// The side conditions that are written beside the bar, or after an equation.
    pub beside: Vec<Text>,
    pub conclusion: Text,
    /// It is one equation of a `function`.
    pub is_equation: bool,
    /// Which file of the system it is in, counting from the base.
    pub layer: usize,
    /// The judgements in which a later file drops a rule of this name.
    pub dropped_in: Vec<Text>,
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Declaration(Declaration),
    Rule(RuleText),
}

fn line(source: &Source, pair: Pair<'_, Rule>) -> Option<Line> {
    let is_indented = pair.as_str().starts_with([' ', '\t']);
    let is_comment = !pair.as_str().trim().is_empty();
    let (mut texts, mut is_bar) = (Vec::new(), false);
    for part in pair.into_inner() {
        let span = source.trim(part.as_span().start()..part.as_span().end());
        match part.as_rule() {
            Rule::bar => is_bar = true,
            Rule::remark => {}
            _ => texts.push(Text { source: source.clone(), span }),
        }
    }
    let text = texts.remove(0);
    // A line that is only a comment does not end a paragraph.
    (is_bar || !text.is_empty() || !texts.is_empty() || !is_comment).then_some(Line {
        text,
        attributes: texts,
        is_bar,
        is_indented,
        format: 1,
    })
}

pub(super) fn parse(source: &Source) -> Result<Vec<Item>, Diagnostic> {
    let pairs = parse_format(Rule::rule_file, &source.text).map_err(|error| {
        let (pest::error::InputLocation::Pos(at) | pest::error::InputLocation::Span((at, _))) =
            error.location;
        source.error(at..at, "a `(* *)` comment here must be closed, and nothing may follow it on its line")
    })?;
    let lines = pairs.flat_map(Pair::into_inner).filter(|pair| pair.as_rule() == Rule::rule_line);
    let mut lines: Vec<Line> = lines.filter_map(|pair| line(source, pair)).collect();
    let declared = lines.iter().find_map(|line| line.text.strip_prefix("format ")?.as_str().parse().ok());
    lines.iter_mut().for_each(|line| line.format = declared.unwrap_or(1));
    let mut items = Vec::new();
    for paragraph in lines.split(|line| !line.is_bar && line.text.is_empty() && line.attributes.is_empty()) {
        let mut rest = paragraph;
        while let Some(first) = rest.first() {
            let (keyword, text) = first.text.word();
            let is_later = first.format > 1 && LATER_KEYWORDS.contains(&keyword.as_str());
            if first.is_bar || !is_later && !KEYWORDS.contains(&keyword.as_str()) {
                items.push(Item::Rule(rule(rest)?));
                break;
            }
            let continues = |line: &&Line| line.is_indented && !line.is_bar;
            let body: Vec<Line> = rest[1..].iter().take_while(continues).cloned().collect();
            rest = &rest[1 + body.len()..];
            let head = Line { text, ..first.clone() };
            let declaration = Declaration { keyword, head, body };
            match declaration.keyword.as_str() {
                "format" => check_format(&declaration.head.text)?,
                "function" => items.extend(function(declaration)?),
                "context" => items.extend(context(declaration, &items)?),
                _ => items.push(Item::Declaration(declaration)),
            }
        }
    }
    Ok(items)
}

/// `line` up to `word`, and the side conditions after that.
fn conditions(line: &Line, word: &str) -> (Text, Vec<Text>) {
    let split = line.text.split_once(word).filter(|_| line.format > 1);
    split.map_or((line.text.clone(), Vec::new()), |(text, rest)| (text, rest.split(&["   ", "\t"])))
}

/// `function f(e) = n` is a side judgement, and each equation under it a rule.
fn function(Declaration { keyword, mut head, body }: Declaration) -> Result<Vec<Item>, Diagnostic> {
    let Some((call, result)) = head.text.as_str().rsplit_once(" = ") else {
        return Err(head
            .text
            .error("write the call and the sort of its result, as in `function size(e) = n`"));
    };
    let first = call.split(|c| !is_name_char(c)).find(|word| !word.is_empty()).unwrap_or("function");
    let name = head.get("called").map_or(first.into(), |name| name.as_str().to_owned());
    let attributes = ["side".into(), format!("output {result}"), format!("called {name}")];
    head.attributes.extend(attributes.map(|text| Text::made(&keyword.source.name, &text)));
    let mut items =
        vec![Item::Declaration(Declaration { keyword: Text::made("", "judgement"), head, body: Vec::new() })];
    for (index, line) in body.into_iter().enumerate() {
        // One space is not enough, as a term may have an `if` of its own.
        let (conclusion, beside) = conditions(&line, "  if ");
        let name = format!("{}.{}", name.replace(' ', "-"), index + 1);
        let (premises, dropped_in) = Default::default();
        items.push(Item::Rule(RuleText {
            name,
            bar: line,
            premises,
            beside,
            conclusion,
            is_equation: true,
            layer: 0,
            dropped_in,
        }));
    }
    Ok(items)
}

/// `context E in e ::= [] | E e` is a subset of `e`, which gains the hole unless an `earlier` context gave it one.
fn context(declaration: Declaration, earlier: &[Item]) -> Result<Vec<Item>, Diagnostic> {
    let (keyword, head) = (Text::made("", "sort"), &declaration.head);
    let parts = head.text.split_once("::=").and_then(|(left, right)| {
        Some((left.split_once(" in ")?.1, right.split(&[" | "]).into_iter().next()?))
    });
    let Some((sort, hole)) = parts else {
        return Err(head
            .text
            .error("write the sort that it is in, and the hole first, as in `context E in e ::= [] | E e`"));
    };
    let made = |text: &str| Text::made(&head.text.source.name, text);
    let text = made(&format!("{} += {}", sort.as_str(), hole.as_str()));
    let is_known = earlier
        .iter()
        .any(|item| matches!(item, Item::Declaration(it) if it.head.text.as_str() == text.as_str()));
    let head = Line { text, attributes: vec![made("runtime")], ..head.clone() };
    let hole = (!is_known).then(|| Declaration { keyword: keyword.clone(), head, body: Vec::new() });
    Ok(hole.into_iter().chain([Declaration { keyword, ..declaration }]).map(Item::Declaration).collect())
}

fn check_format(version: &Text) -> Result<(), Diagnostic> {
    match version.as_str().parse() {
        Ok(1..=FORMAT) => Ok(()),
        Ok(_) => Err(version.error(format!("this derivo reads format {FORMAT}: the file needs a newer one"))),
        Err(_) => Err(version.error("expected the format's version, as in `format 1`")),
    }
}

fn rule(lines: &[Line]) -> Result<RuleText, Diagnostic> {
    let Some(at) = lines.iter().position(|line| line.is_bar) else {
        let word = lines[0].text.word().0;
        let error = word.error("expected a declaration, or a rule with a line of `---` in it");
        if LATER_KEYWORDS.contains(&word.as_str()) {
            return Err(error.with_help(format!("`{}` needs the line `format 2` in its file", word.as_str())));
        }
        return Err(error.suggesting(word.as_str(), KEYWORDS));
    };
    let (bar, below) = (&lines[at], &lines[at + 1..]);
    if let Some(second) = below.iter().find(|line| line.is_bar) {
        return Err(second.text.error("this is a second rule: put a blank line between rules"));
    }
    if let Some(attribute) = lines.iter().filter(|line| !line.is_bar).find_map(|line| line.attributes.first())
    {
        return Err(attribute.error("a rule's attributes go after its name"));
    }
    let (name, beside) = conditions(bar, " if ");
    let bar = &Line { text: name, ..bar.clone() };
    let name = bar.text.as_str();
    if name.is_empty() || name.contains([' ', '\t', '{', '}', ';']) {
        return Err(bar
            .text
            .error("expected the rule's name after the bar: one word, without `{`, `}` or `;`"));
    }
    let (Some(first), Some(last)) = (below.first(), below.last()) else {
        return Err(bar.text.error("this rule has no conclusion under its bar"));
    };
    Ok(RuleText {
        name: name.into(),
        bar: bar.clone(),
        premises: lines[..at].iter().flat_map(|line| line.text.split(&["   ", "\t"])).collect(),
        conclusion: Text {
            source: first.text.source.clone(),
            span: first.text.span.start..last.text.span.end,
        },
        beside,
        is_equation: false,
        layer: 0,
        dropped_in: Vec::new(),
    })
}

/// Whether `source` was read from one of the user's files.
pub(super) fn is_among(source: &Source, paths: &[std::path::PathBuf]) -> bool {
    paths.iter().any(|path| path.display().to_string() == *source.name)
}
