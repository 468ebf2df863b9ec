//! Filling in the parts of a family's templates.

use rustc_hash::FxHashMap;

use crate::search::Random;
use crate::system::{Demand, Family, Piece, Template, ViewName};
use crate::theory::generate::program::MAX_TEXT;
use crate::theory::generate::{Lesson, Program};

/// A part may hold itself, so an instance is given up after this many parts. It bounds the depth too.
const MAX_PARTS: usize = 300;

/// An instance of the `program` line `index`, with its lesson if it has one for `view`. `None` if it is too long.
pub(super) fn draw(family: &Family, index: usize, view: ViewName, random: &mut Random) -> Option<Program> {
    let (chosen, unused) = Default::default();
    let mut filler = Filler { family, random, chosen, unused, parts: 0 };
    let text = filler.fill(&family.programs[index].0)?;
    let store = match &family.store {
        Some(store) => Some(filler.fill(store)?),
        None => None,
    };
    let contrast = family.requirements.iter().find_map(|requirement| match &requirement.demand {
        Demand::Differs { variant } => Some(super::requirements::variant_name(variant, &requirement.place)),
        _ => None,
    });
    let lesson = family.lesson(view).and_then(|lesson| filler.fill(lesson));
    Some(Program { text, store, lesson: lesson.map(|text| Lesson { text, contrast }) })
}

struct Filler<'a> {
    family: &'a Family,
    random: &'a mut Random,
    /// The texts of a `vary` line's parts, by its index and the digits after the name.
    chosen: FxHashMap<(usize, &'a str), Vec<String>>,
    /// The alternatives of each line that have not been drawn, so that `$x1` and `$x2` differ.
    unused: FxHashMap<usize, Vec<usize>>,
    parts: usize,
}

impl<'a> Filler<'a> {
    fn fill(&mut self, template: &'a Template) -> Option<String> {
        let mut text = String::new();
        for piece in &template.pieces {
            match piece {
                Piece::Literal(literal) => text += literal,
                Piece::Part { name, suffix, .. } => text += &self.part(name, suffix.as_deref())?,
            }
            (text.len() <= MAX_TEXT).then_some(())?;
        }
        Some(text)
    }

    fn part(&mut self, name: &str, suffix: Option<&'a str>) -> Option<String> {
        let mut parts = self.family.parts.iter().enumerate();
        let (line, part, column) = parts.find_map(|(line, part)| {
            Some((line, part, part.names.iter().position(|other| other == name)?))
        })?;
        if let Some(texts) = suffix.and_then(|suffix| self.chosen.get(&(line, suffix))) {
            return Some(texts[column].clone());
        }
        self.parts += 1;
        (self.parts <= MAX_PARTS).then_some(())?;
        let unused = self.unused.entry(line).or_default();
        if unused.is_empty() {
            unused.extend(0..part.alternatives.len());
        }
        let alternative = &part.alternatives[unused.swap_remove(self.random.below(unused.len()))];
        let Some(suffix) = suffix else { return self.fill(&alternative[column]) };
        let texts = alternative.iter().map(|template| self.fill(template)).collect::<Option<Vec<_>>>()?;
        Some(self.chosen.entry((line, suffix)).or_insert(texts)[column].clone())
    }
}
