//! The lines of one `family` declaration.

use super::template::{self, Part, Template};
use crate::syntax::Diagnostic;
use crate::system::file::{Declaration, Line, Text};
use crate::system::{Status, ViewName};

const KEYWORDS: [&str; 9] =
    ["program", "store", "vary", "lesson", "uses", "ends", "differs", "outcomes", "deadlocks"];
const ENDINGS: [Status; 4] = [Status::Ok, Status::Raised, Status::Stuck, Status::IllTyped];

#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub name: String,
    /// Which file of the system it is in, counting from the base.
    pub layer: usize,
    /// Each `program` line, and its place as an error with no message.
    pub programs: Vec<(Template, Diagnostic)>,
    pub store: Option<Template>,
    /// Its own come before those of its file.
    pub parts: Vec<Part>,
    /// Each with the views that it is for, or with none for all the others.
    lessons: Vec<(Template, Vec<ViewName<'static>>)>,
    pub requirements: Vec<Requirement>,
}

/// A line that says what must hold of an instance.
#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub demand: Demand,
    /// Its place, as an error with no message.
    pub place: Diagnostic,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Demand {
    /// At least so often, in one of these views.
    Uses {
        rule: String,
        times: usize,
        views: Vec<ViewName<'static>>,
    },
    Ends(Status),
    Differs {
        variant: String,
    },
    /// At least so many.
    Outcomes(usize),
    Deadlocks,
}

impl Family {
    /// With none, the family is not for questions on this view.
    pub fn lesson(&self, view: ViewName) -> Option<&Template> {
        let own = self.lessons.iter().find(|(_, views)| views.contains(&view));
        own.or_else(|| self.lessons.iter().find(|(_, views)| views.is_empty())).map(|(lesson, _)| lesson)
    }

    pub fn demands(&self, demand: &Demand) -> bool {
        self.requirements.iter().any(|requirement| requirement.demand == *demand)
    }
}

fn indentation(line: &Line) -> usize {
    let before = &line.text.source.text[..line.text.span.start];
    before.bytes().rev().take_while(|&byte| byte != b'\n').count()
}

/// The lines of `body`, each with those that are indented further and so continue it.
fn entries(body: &[Line]) -> Vec<(Line, Vec<Text>)> {
    let mut entries: Vec<(Line, Vec<Text>)> = Vec::new();
    for line in body {
        match entries.last_mut().filter(|(first, _)| indentation(line) > indentation(first)) {
            Some((first, more)) => {
                first.attributes.extend(line.attributes.iter().cloned());
                more.push(line.text.clone());
            }
            None => entries.push((line.clone(), Vec::new())),
        }
    }
    entries
}

pub(super) fn read(
    declaration: &Declaration,
    shared: &[Part],
    layer: usize,
    applies: &dyn Fn(&Line) -> bool,
) -> Result<Family, Diagnostic> {
    let name = &declaration.head.text;
    declaration.head.allow(&[])?;
    if name.is_empty() || name.as_str().contains([' ', '\t', ',']) {
        return Err(declaration.keyword.error("expected a name of one word after `family`"));
    }
    let (programs, store, parts, lessons, requirements) = Default::default();
    let mut family =
        Family { name: name.as_str().into(), layer, programs, store, parts, lessons, requirements };
    let entries = entries(&declaration.body);
    for (line, more) in entries.iter().filter(|(line, _)| applies(line)) {
        family.add(line, more)?;
    }
    for needed in ["program", "lesson"] {
        if entries.iter().all(|(line, _)| line.text.word().0.as_str() != needed) {
            return Err(name.error(format!("this family needs a `{needed}` line, indented under it")));
        }
    }
    family.parts.extend(shared.iter().cloned());
    let texts = family.programs.iter().map(|(program, _)| program).chain(&family.store);
    for template in texts.chain(family.lessons.iter().map(|(lesson, _)| lesson)) {
        template.check(&family.parts)?;
    }
    Ok(family)
}

impl Family {
    fn add(&mut self, line: &Line, more: &[Text]) -> Result<(), Diagnostic> {
        let (keyword, rest) = line.text.word();
        let word = keyword.as_str();
        if !KEYWORDS.contains(&word) {
            let error =
                keyword.error(format!("a line of a family starts with one of: {}", KEYWORDS.join(", ")));
            return Err(error.suggesting(word, KEYWORDS));
        }
        line.allow(if matches!(word, "lesson" | "uses") { &["in"] } else { &[] })?;
        if rest.is_empty() && word != "deadlocks" {
            return Err(keyword.error(format!("expected something after `{word}`")));
        }
        let lines = [std::slice::from_ref(&rest), more].concat();
        match word {
            "program" => self.programs.push((Template::read(&lines), rest.error(""))),
            "store" if self.store.is_some() => return Err(keyword.error("this family already has a store")),
            "store" => self.store = Some(Template::read(&lines)),
            "vary" => template::declare(&mut self.parts, &lines)?,
            "lesson" => self.lessons.push((Template::read(&lines), views(line)?)),
            _ => match more.first() {
                Some(next) => {
                    return Err(
                        next.error(format!("`{word}` takes one line, but this one is indented under it"))
                    );
                }
                None => {
                    self.requirements.push(Requirement { demand: demand(line)?, place: line.text.error("") })
                }
            },
        }
        Ok(())
    }
}

/// The views that `@ in` names.
fn views(line: &Line) -> Result<Vec<ViewName<'static>>, Diagnostic> {
    let name = |view: Text| {
        let standard = ViewName::STANDARD.into_iter().find(|name| name.as_str() == view.as_str());
        standard.ok_or_else(|| view.error("expected `type`, `eval` or `trace`"))
    };
    line.all("in").flat_map(|list| list.split(&[",", " "])).map(name).collect()
}

fn demand(line: &Line) -> Result<Demand, Diagnostic> {
    let words: Vec<&str> = line.text.as_str().split_whitespace().collect();
    let views = views(line)?;
    let uses = |rule: &str, times| Demand::Uses { rule: rule.into(), times, views };
    let demand = match words[..] {
        ["uses", rule] => Some(uses(rule, 1)),
        ["uses", rule, times, "times"] => times.parse().ok().map(|times| uses(rule, times)),
        ["ends", word] => ENDINGS.into_iter().find(|status| status.word() == word).map(Demand::Ends),
        ["differs", "under", variant] => {
            Some(Demand::Differs { variant: variant.trim_start_matches('+').into() })
        }
        ["outcomes", count] => count.parse().ok().map(Demand::Outcomes),
        ["deadlocks"] => Some(Demand::Deadlocks),
        _ => None,
    };
    demand.ok_or_else(|| {
        line.text.error(match words.first().copied() {
            Some("uses") => "write `uses RULE`, or `uses RULE 2 times`",
            Some("ends") => "write `ends ok`, `ends raised`, `ends stuck` or `ends ill-typed`",
            Some("differs") => "write the variant after `under`, as in `differs under +dynamic`",
            Some("outcomes") => "write the least number of outcomes, as in `outcomes 2`",
            _ => "nothing follows `deadlocks`",
        })
    })
}
