//! Families of exercises as they are declared. No program is read here: an instance is text until it is run.
//!
//! A user's are in the rule file. Those of the shipped `NAME.rules` are in `NAME.families` beside it,
//! which is not read until a quiz asks for it.

mod declaration;
mod template;

use super::file::{self, Declaration, Item, Line, Text};
use crate::syntax::{Diagnostic, Source};
pub(crate) use declaration::{Demand, Family, Requirement};
pub(crate) use template::{Piece, Template};

/// What one file of a system says of families.
#[derive(Clone, Default)]
pub(super) struct FamilyFile {
    pub declarations: Vec<Declaration>,
    /// The name and the text of a shipped file of families.
    shipped: Option<(String, &'static str)>,
}

/// The files of a system, base first, and the names that `@ with` may ask about.
#[derive(Clone, Default)]
pub(super) struct FamilyFiles {
    pub files: Vec<FamilyFile>,
    pub in_use: Vec<String>,
}

impl FamilyFile {
    /// Takes the declarations about families out of `items`.
    pub fn take(items: &mut Vec<Item>, shipped: Option<(String, &'static str)>) -> FamilyFile {
        let mut declarations = Vec::new();
        items.retain(|item| match item {
            Item::Declaration(declaration) if is_about_families(declaration) => {
                declarations.push(declaration.clone());
                false
            }
            _ => true,
        });
        FamilyFile { declarations, shipped }
    }

    fn declarations(&self) -> Result<Vec<Declaration>, Diagnostic> {
        let Some((name, text)) = &self.shipped else { return Ok(self.declarations.clone()) };
        let beside = FamilyFile::take(&mut file::parse(&Source::new(name, text))?, None);
        Ok([&self.declarations[..], &beside.declarations].concat())
    }
}

fn is_about_families(declaration: &Declaration) -> bool {
    match declaration.keyword.as_str() {
        "family" | "vary" => true,
        "drop" => declaration.head.format > 1 && declaration.head.text.strip_prefix("family ").is_some(),
        _ => false,
    }
}

impl FamilyFiles {
    /// Whether a rule file itself speaks of families.
    pub fn are_declared(&self) -> bool {
        self.files.iter().any(|file| !file.declarations.is_empty())
    }

    pub fn read(&self) -> Result<Vec<Family>, Diagnostic> {
        let applies = |line: &Line| line.applies(&self.in_use);
        let mut families: Vec<Family> = Vec::new();
        for (layer, file) in self.files.iter().enumerate() {
            let mut declarations = file.declarations()?;
            declarations.retain(|declaration| applies(&declaration.head));
            let with =
                |keyword: &'static str| declarations.iter().filter(move |it| it.keyword.as_str() == keyword);
            let mut shared = Vec::new();
            for declaration in with("vary") {
                declaration.head.allow(&[])?;
                let more = declaration.body.iter().filter(|line| applies(line)).map(|line| &line.text);
                let lines: Vec<Text> = std::iter::once(&declaration.head.text).chain(more).cloned().collect();
                template::declare(&mut shared, &lines)?;
            }
            for declaration in with("drop") {
                declaration.head.allow(&[])?;
                drop_named(&mut families, &declaration.head.text.word().1)?;
            }
            for declaration in with("family") {
                let family = declaration::read(declaration, &shared, layer, &applies)?;
                if families.iter().any(|other| other.name == family.name && other.layer == layer) {
                    return Err(declaration.head.text.error("this file already has a family of this name"));
                }
                families.retain(|other| other.name != family.name);
                families.push(family);
            }
        }
        Ok(families)
    }
}

fn drop_named(families: &mut Vec<Family>, names: &Text) -> Result<(), Diagnostic> {
    for name in names.split(&[",", " "]) {
        let is_meant = |family: &Family| match name.as_str().strip_suffix('*') {
            Some(prefix) => family.name.starts_with(prefix),
            None => family.name == name.as_str(),
        };
        if name.as_str() != "*" && !families.iter().any(is_meant) {
            let error = name.error(format!("there is no family called `{}`", name.as_str()));
            return Err(error.suggesting(name.as_str(), families.iter().map(|family| family.name.as_str())));
        }
        families.retain(|family| !is_meant(family));
    }
    Ok(())
}
