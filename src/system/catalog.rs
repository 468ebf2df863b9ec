//! Finding a system's files: shipped ones by name, and a user's by path.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use anyhow::{Result, anyhow, bail};
use include_dir::{Dir, include_dir};
use rustc_hash::FxHashMap;

use super::family::{FamilyFile, FamilyFiles};
use super::file::{self, Item, Text};
use super::merge::Merged;
use super::{System, warning};
use crate::syntax::{Diagnostic, Source, closest};

static SYSTEMS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/systems");

pub(crate) static SAMPLES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/samples");

/// A shipped system or variant.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub name: String,
    pub title: String,
    /// The course or the book that a system is from.
    pub course: Option<&'static str>,
    /// Whether its programs have an extension.
    pub has_files: bool,
    pub variants: Vec<Listing>,
}

/// A name has no extension, so it hides no file on disk.
fn embedded(name: &str) -> Option<&'static str> {
    let name = &*name.replace('\\', "/");
    let (folder, name) = name.strip_prefix("samples/").map_or((&SYSTEMS, name), |name| (&SAMPLES, name));
    folder.get_file(format!("{name}.rules"))?.contents_utf8()
}

/// The name and the text of the file of families beside the shipped rule file `name`.
fn embedded_families(name: &str) -> Option<(String, &'static str)> {
    let file = format!("{}.families", name.replace('\\', "/"));
    Some((format!("systems/{file}"), SYSTEMS.get_file(&file)?.contents_utf8()?))
}

/// What follows `keyword` on a line of a shipped file, found without parsing the file.
fn declared(text: &'static str, keyword: &'static str) -> impl Iterator<Item = &'static str> {
    text.lines().filter_map(move |line| Some(line.strip_prefix(keyword)?.strip_prefix(' ')?.trim()))
}

/// The names, without `.rules`, of the files in `dir`.
fn names_in(dir: &Dir<'static>) -> Vec<String> {
    let names = dir.files().filter_map(|file| file.path().to_str()?.strip_suffix(".rules"));
    let mut names: Vec<String> = names.map(|name| name.replace('\\', "/")).collect();
    names.sort();
    names
}

/// The variants of the shipped system `name` and of those it extends: each name, and its file's.
fn variants_of(name: &str) -> Vec<(String, String)> {
    let parents = embedded(name).into_iter().flat_map(|text| declared(text, "extends"));
    let files = SYSTEMS.get_dir(name).map(names_in).unwrap_or_default();
    let mut all: Vec<_> = files.into_iter().map(|file| (file[name.len() + 1..].to_owned(), file)).collect();
    for inherited in parents.flat_map(variants_of) {
        if all.iter().all(|(own, _)| *own != inherited.0) {
            all.push(inherited);
        }
    }
    all.sort();
    all
}

/// The course of the shipped system `name`, or else that of a system which it extends.
fn course_of(name: &str) -> Option<&'static str> {
    let text = embedded(name)?;
    declared(text, "course").next().or_else(|| declared(text, "extends").find_map(course_of))
}

/// The files that are no variants. A folder beside `NAME.rules` holds its variants; any other, more systems.
fn system_files() -> impl Iterator<Item = String> {
    let families = SYSTEMS.dirs().filter(|dir| dir.path().to_str().and_then(embedded).is_none());
    names_in(&SYSTEMS).into_iter().chain(families.flat_map(names_in))
}

/// The shipped systems. A file with no title is only a part of others.
pub(crate) fn shipped() -> Vec<Listing> {
    let title = |file: &str| Some(declared(embedded(file)?, "title").next()?.to_owned());
    let listing = |name: String| {
        let variant = |(name, file): (String, String)| {
            Some(Listing { name, title: title(&file)?, course: None, has_files: false, variants: Vec::new() })
        };
        Some(Listing {
            title: title(&name)?,
            course: course_of(&name),
            has_files: declared(embedded(&name)?, "files").next().is_some(),
            variants: variants_of(&name).into_iter().filter_map(variant).collect(),
            name,
        })
    };
    system_files().filter_map(listing).collect()
}

impl Listing {
    /// The shipped systems under their headings. Courses whose programs have files come first, since the
    /// others are long lists of exercises.
    pub fn by_course() -> Vec<(&'static str, Vec<Listing>)> {
        let mut courses: Vec<(&str, Vec<Listing>)> = Vec::new();
        for system in shipped() {
            let heading = system.course.unwrap_or("Others");
            match courses.iter_mut().find(|(other, _)| *other == heading) {
                Some((_, systems)) => systems.push(system),
                None => courses.push((heading, vec![system])),
            }
        }
        courses.sort_by_key(|(heading, systems)| (!systems.iter().any(|system| system.has_files), *heading));
        courses
    }
}

/// The shipped system whose programs end in `.extension`.
pub(crate) fn system_of_extension(extension: &str) -> Option<String> {
    let claims = |text: &'static str| {
        declared(text, "files")
            .flat_map(|all| all.split([' ', ',']))
            .any(|own| own.eq_ignore_ascii_case(extension))
    };
    system_files().find(|name| embedded(name).is_some_and(claims))
}

/// A system, with the real path and the text of each of the user's files that it was made from.
#[derive(Clone)]
struct Loaded {
    system: Arc<System>,
    texts: Vec<(String, Arc<str>)>,
}

/// The system that each name gave last.
static LOADED: LazyLock<Mutex<FxHashMap<String, Loaded>>> = LazyLock::new(Mutex::default);

/// Loads `l1`, `verona+cbn+sub` or the path of a rule file, which is looked for in `near` first.
/// A system is compiled once. A user's files are read each time, so that no edit is missed.
pub(crate) fn load(name: &str, near: Option<&Path>) -> Result<Arc<System>> {
    let loaded = || LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    let last = loaded().get(name).cloned();
    if let Some(shipped) = last.as_ref().filter(|last| last.texts.is_empty()) {
        return Ok(shipped.system.clone());
    }
    let mut loader = Loader::default();
    loader.system(name, near)?;
    let texts = std::mem::take(&mut loader.texts);
    if let Some(unchanged) = last.filter(|last| last.texts == texts) {
        // The screen tells that files were read again by getting another system.
        return Ok(Arc::new(System { paths: loader.paths, ..System::clone(&unchanged.system) }));
    }
    let system = compile(name, loader)?;
    loaded().insert(name.into(), Loaded { system: system.clone(), texts });
    Ok(system)
}

fn compile(name: &str, loader: Loader) -> Result<Arc<System>> {
    let merged = Merged::new(loader.layers, &loader.names, loader.paths)?;
    if merged.judgements.is_empty() {
        bail!("{name} declares no judgement: add one, such as `judgement G |- e : T  @ output T`");
    }
    let with_likely_cause = |error: Diagnostic| match warning::glued_attribute(&error.source) {
        Some(slip) => {
            error.with_help(format!("on line {}, {}", slip.source.position(slip.span.start).0, slip.message))
        }
        None => error,
    };
    let mut system = System::compile(name, merged).map_err(with_likely_cause)?;
    system.family_files = FamilyFiles { files: loader.families, in_use: loader.names };
    if system.family_files.are_declared() {
        system.families()?;
    }
    Ok(Arc::new(system))
}

#[derive(Default)]
struct Loader {
    layers: Vec<Vec<Item>>,
    families: Vec<FamilyFile>,
    /// The systems and variants in use, for `@ with` and `conflicts`.
    names: Vec<String>,
    paths: Vec<PathBuf>,
    texts: Vec<(String, Arc<str>)>,
    /// The files being read, to catch a cycle, and those already read.
    open: Vec<String>,
    done: Vec<String>,
}

/// A path may have been written on another machine, so both `/` and `\` part its folders.
fn user_file(name: &str, near: Option<&Path>) -> Option<PathBuf> {
    let places = |name: &str| near.map(|dir| dir.join(name)).into_iter().chain([PathBuf::from(name)]);
    places(name).chain(places(&name.replace('\\', "/"))).find(|path| path.is_file())
}

impl Loader {
    fn system(&mut self, name: &str, near: Option<&Path>) -> Result<()> {
        // A path may have a `+` of its own.
        let ends = name.match_indices('+').map(|(at, _)| at).chain([name.len()]);
        let is_system =
            |&end: &usize| embedded(&name[..end]).is_some() || user_file(&name[..end], near).is_some();
        let Some(end) = ends.into_iter().find(is_system) else {
            let base = name.split('+').next().unwrap_or(name);
            let all = shipped();
            let hint = match closest(base, all.iter().map(|system| system.name.as_str())) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "`derivo rules` lists the systems".into(),
            };
            bail!("there is no system or rule file called `{base}`: {hint}");
        };
        let first = self.names.len();
        self.file(&name[..end], &name[..end], near)?;
        if end == name.len() {
            return Ok(());
        }
        let known: Vec<(String, String)> = self.names[first..]
            .iter()
            .map(String::as_str)
            .chain([&name[..end]])
            .flat_map(variants_of)
            .collect();
        let mut variants: Vec<&str> = name[end..].split('+').skip(1).collect();
        // Shipped variants apply in one order, however they are written; a user's come last.
        variants.sort_by_key(|&variant| {
            known.iter().find(|(name, _)| name == variant).map_or((1, ""), |_| (0, variant))
        });
        for variant in variants {
            match known.iter().rfind(|(name, _)| name == variant) {
                Some((_, file)) => self.file(variant, file, None)?,
                None if user_file(variant, near).is_some() => self.file(variant, variant, near)?,
                None => {
                    let mut all: Vec<String> = known.iter().map(|(name, _)| format!("+{name}")).collect();
                    all.sort();
                    all.dedup();
                    let all = if all.is_empty() { "none".into() } else { all.join(", ") };
                    bail!("`{}` has no variant `+{variant}`: it has {all}", &name[..end]);
                }
            }
        }
        Ok(())
    }

    fn file(&mut self, name: &str, file: &str, near: Option<&Path>) -> Result<()> {
        let path = embedded(file).is_none().then(|| user_file(file, near)).flatten();
        let (key, source) = match &path {
            Some(path) => (path.canonicalize()?.display().to_string(), Source::read(path)?),
            None => {
                (file.to_owned(), Source::new(&format!("systems/{file}.rules"), embedded(file).unwrap_or("")))
            }
        };
        if self.open.contains(&key) {
            bail!("`{name}` extends itself: these files form a cycle");
        }
        if self.done.contains(&key) {
            return Ok(());
        }
        self.open.push(key.clone());
        let mut items = file::parse(&source)?;
        for parent in items.iter().filter_map(extended) {
            let located = |error: anyhow::Error| match error.is::<crate::syntax::Diagnostic>() {
                true => error,
                false => anyhow!(parent.error(error.to_string())),
            };
            self.system(parent.as_str(), path.as_deref().and_then(Path::parent)).map_err(located)?;
        }
        self.open.pop();
        self.texts.extend(path.is_some().then(|| (key.clone(), source.text.clone())));
        self.done.push(key);
        self.families.push(FamilyFile::take(&mut items, embedded_families(file)));
        self.layers.push(items);
        self.names.push(name.into());
        self.paths.extend(path);
        Ok(())
    }
}

fn extended(item: &Item) -> Option<&Text> {
    match item {
        Item::Declaration(declaration) if declaration.keyword.as_str() == "extends" => {
            Some(&declaration.head.text)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    const HEADING: &str = "Any other language gets the same rules at run time.\n";

    #[test]
    fn grammar_pest_has_the_shipped_languages() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/grammar.pest");
        let actual = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        let mut expected = actual[..actual.find(HEADING).unwrap() + HEADING.len()].to_owned();
        // A section costs build time, so a system without one is loaded just as a user's file is.
        let sections = actual[expected.len()..]
            .lines()
            .filter_map(|line| line.strip_prefix("// == ")?.strip_suffix(" =="));
        for name in sections {
            let system = super::load(name, None).unwrap();
            expected += &system.syntax.section(system.terms.signature(), name);
        }
        if std::env::var_os("UPDATE_GRAMMAR").is_some() {
            return std::fs::write(path, expected).unwrap();
        }
        assert!(actual == expected, "grammar.pest is out of date: run `UPDATE_GRAMMAR=1 cargo test grammar`");
    }
}
