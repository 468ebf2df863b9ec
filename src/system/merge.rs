//! A system's files, each changing those before it, as one list of declarations.

use std::path::PathBuf;

use super::file::{Declaration, Item, Line, RuleText, Text};
use crate::syntax::Diagnostic;

/// What the terms of a sort are.
#[derive(Clone, Debug)]
pub(super) enum SortKind {
    Integer,
    Name,
    String,
    /// Given by productions: trees, or a list.
    Forms,
    Subset(Text),
}

#[derive(Clone, Debug)]
pub(super) struct SortText {
    pub names: Vec<Text>,
    pub kind: SortKind,
    pub head: Line,
    /// Each production or pattern, with the attributes of its line.
    pub forms: Vec<Line>,
    layer: usize,
}

#[derive(Default)]
pub(super) struct Merged {
    pub title: String,
    pub extensions: Vec<String>,
    pub options: Vec<String>,
    pub symbols: Vec<(String, String)>,
    pub soft: Vec<String>,
    pub sorts: Vec<SortText>,
    pub judgements: Vec<Line>,
    pub views: Vec<Declaration>,
    pub rules: Vec<RuleText>,
    pub paths: Vec<PathBuf>,
    /// The layer being added, and how many views those before it left.
    layer: usize,
    earlier_views: usize,
    earlier_judgements: usize,
}

const OPTIONS: [&str; 4] = ["no-renaming", "exact-names", "plain-proofs", "no-printed-sugar"];

fn listed(text: &Text) -> Vec<Text> {
    text.split(&[",", " ", "\t"])
}

fn strings(text: &Text) -> impl Iterator<Item = String> {
    listed(text).into_iter().map(|word| word.as_str().to_owned())
}

fn same_form(a: &Text, b: &Text) -> bool {
    a.as_str().split_whitespace().eq(b.as_str().split_whitespace())
}

/// What a judgement is called, which is also what makes a later one replace it.
pub(super) fn judgement_name(line: &Line) -> Text {
    line.get("called").unwrap_or_else(|| line.text.clone())
}

impl Merged {
    pub fn new(layers: Vec<Vec<Item>>, in_use: &[String], paths: Vec<PathBuf>) -> Result<Merged, Diagnostic> {
        let mut merged = Merged { paths, ..Merged::default() };
        let applies = |line: &Line| line.applies(in_use);
        for (layer, items) in layers.into_iter().enumerate() {
            (merged.layer, merged.earlier_views) = (layer, merged.views.len());
            merged.earlier_judgements = merged.judgements.len();
            for item in items {
                match item {
                    Item::Rule(rule) if applies(&rule.bar) => merged.rules.push(RuleText { layer, ..rule }),
                    Item::Declaration(mut declaration) if applies(&declaration.head) => {
                        declaration.body.retain(applies);
                        merged.declare(declaration, in_use)?;
                    }
                    _ => {}
                }
            }
        }
        Ok(merged)
    }

    fn declare(&mut self, declaration: Declaration, in_use: &[String]) -> Result<(), Diagnostic> {
        let (keyword, head) = (declaration.keyword.as_str(), &declaration.head);
        let text = &head.text;
        if let Some(line) = declaration.body.first().filter(|_| !matches!(keyword, "sort" | "view")) {
            return Err(line
                .text
                .error(format!("`{keyword}` takes one line, but this one is indented under it")));
        }
        if text.is_empty() {
            return Err(declaration.keyword.error(format!("expected something after `{keyword}`")));
        }
        match keyword {
            "sort" => return self.sort(&declaration),
            "judgement" | "judgment" => return self.judgement(head),
            "drop" => return self.drop(head),
            "view" => {
                self.drop_views(text.as_str());
                self.views.push(declaration);
                return Ok(());
            }
            "title" => self.title = text.as_str().into(),
            "files" => self.extensions = strings(text).collect(),
            "soft" => self.soft.extend(strings(text)),
            "option" => {
                if let Some(word) = listed(text).iter().find(|word| !OPTIONS.contains(&word.as_str())) {
                    return Err(word.error(format!("the options are {}", OPTIONS.join(", "))));
                }
                self.options.extend(strings(text));
            }
            "symbol" | "rename" => {
                let [old, new] = &text.split(&[" ", "\t"])[..] else {
                    return Err(
                        text.error(format!("`{keyword}` takes two words: the old one and the new one"))
                    );
                };
                if keyword == "symbol" {
                    self.symbols.push((old.as_str().into(), new.as_str().into()));
                } else {
                    for index in self.rules_named(old)? {
                        self.rules[index].name = new.as_str().into();
                    }
                }
            }
            "conflicts" => {
                if let Some(other) =
                    listed(text).iter().find(|name| in_use.iter().any(|n| n == name.as_str()))
                {
                    return Err(
                        other.error(format!("this variant cannot be combined with `+{}`", other.as_str()))
                    );
                }
            }
            _ => {}
        }
        head.allow(&[])
    }

    fn drop_views(&mut self, name: &str) {
        let later = self.views.split_off(self.earlier_views);
        self.views.retain(|view| view.head.text.as_str() != name);
        self.earlier_views = self.views.len();
        self.views.extend(later);
    }

    fn judgement(&mut self, line: &Line) -> Result<(), Diagnostic> {
        let name = judgement_name(line);
        match self.judgements.iter().position(|other| same_form(&judgement_name(other), &name)) {
            Some(index) if index < self.earlier_judgements => self.judgements[index] = line.clone(),
            Some(_) => return Err(name.error("this file already has a judgement of this name")),
            None => self.judgements.push(line.clone()),
        }
        Ok(())
    }

    /// The rules called `name`. Failing any, `B-*` means all whose names start with `B-`.
    fn rules_named(&self, name: &Text) -> Result<Vec<usize>, Diagnostic> {
        let matching = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.rules.len()).filter(|&index| test(&self.rules[index].name)).collect()
        };
        let mut found = matching(&|other| other == name.as_str());
        if let Some(prefix) = name.as_str().strip_suffix('*').filter(|_| found.is_empty()) {
            found = matching(&|other| other.starts_with(prefix));
        }
        if found.is_empty() {
            let error = name.error(format!("there is no rule called `{}`", name.as_str()));
            return Err(error.suggesting(name.as_str(), self.rules.iter().map(|rule| rule.name.as_str())));
        }
        Ok(found)
    }

    fn drop(&mut self, line: &Line) -> Result<(), Diagnostic> {
        line.allow(&["in"])?;
        let (first, rest) = line.text.word();
        if let Some((sort, form)) = line.text.split_once("::=") {
            let forms = &mut self.sort_named(&sort)?.forms;
            let index = forms.iter().position(|other| same_form(&other.text, &form));
            forms.remove(index.ok_or_else(|| form.error("no production is written exactly like this"))?);
        } else if first.as_str() == "view" && !rest.is_empty() {
            self.drop_views(rest.as_str());
        } else if first.as_str() == "judgement" && !rest.is_empty() {
            let index = self.judgements.iter().position(|other| same_form(&judgement_name(other), &rest));
            self.judgements.remove(index.ok_or_else(|| rest.error("no judgement is called this"))?);
            self.earlier_judgements = self.earlier_judgements.saturating_sub(1);
        } else {
            for name in listed(&line.text) {
                for index in self.rules_named(&name)?.into_iter().rev() {
                    match line.get("in") {
                        Some(judgement) => self.rules[index].dropped_in.push(judgement),
                        None => drop(self.rules.remove(index)),
                    }
                }
            }
        }
        Ok(())
    }

    fn sort_index(&self, name: &Text) -> Option<usize> {
        self.sorts.iter().position(|sort| sort.names.iter().any(|other| other.as_str() == name.as_str()))
    }

    fn sort_named(&mut self, name: &Text) -> Result<&mut SortText, Diagnostic> {
        match self.sort_index(name) {
            Some(index) => Ok(&mut self.sorts[index]),
            None => {
                let error = name.error(format!("there is no sort called `{}`", name.as_str()));
                Err(error
                    .suggesting(name.as_str(), self.sorts.iter().flat_map(|s| &s.names).map(Text::as_str)))
            }
        }
    }

    fn sort(&mut self, declaration: &Declaration) -> Result<(), Diagnostic> {
        let head = &declaration.head;
        let split =
            ["::=", "+=", " is "].into_iter().filter_map(|sign| Some((sign, head.text.split_once(sign)?)));
        let Some((sign, (left, right))) = split.min_by_key(|(_, (left, _))| left.span.end) else {
            let help = "write `sort e ::= ...`, `sort e += ...`, `sort n is integer` or `sort x is name`";
            return Err(head.text.error("this sort has no definition").with_help(help));
        };
        let (names, kind) = match (sign, left.split_once(" in "), right.as_str()) {
            (" is ", _, "integer") => (left, SortKind::Integer),
            (" is ", _, "name") => (left, SortKind::Name),
            (" is ", _, "string") => (left, SortKind::String),
            (" is ", ..) => return Err(right.error("expected `integer`, `name` or `string`")),
            (_, Some((names, parent)), _) => (names, SortKind::Subset(parent)),
            _ => (left, SortKind::Forms),
        };
        let names = listed(&names);
        let is_plain = |name: &&Text| {
            name.as_str().split('_').all(|word| !word.is_empty() && word.chars().all(char::is_alphabetic))
        };
        if let Some(name) =
            names.iter().find(|name| !is_plain(name)).or(names.is_empty().then_some(&head.text))
        {
            return Err(name
                .error("a sort's name is made of letters, with `_` between words: digits and primes tell its metavariables apart"));
        }
        let first = Line { text: right, ..head.clone() };
        let mut forms = Vec::new();
        for line in std::iter::once(&first).filter(|_| sign != " is ").chain(&declaration.body) {
            let text = line.text.strip_prefix("| ").unwrap_or_else(|| line.text.clone());
            forms.extend(text.split(&[" | "]).into_iter().map(|text| Line { text, ..line.clone() }));
        }
        if sign == "+=" {
            let sort = self.sort_named(&names[0])?;
            sort.forms.extend(forms);
            sort.names.extend(names.into_iter().skip(1));
            return Ok(());
        }
        let sort = SortText { names, kind, head: head.clone(), forms, layer: self.layer };
        match self.sort_index(&sort.names[0]) {
            Some(index) if self.sorts[index].layer < self.layer => self.sorts[index] = sort,
            _ => self.sorts.push(sort),
        }
        Ok(())
    }
}
