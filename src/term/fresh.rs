//! Making a name that is not in use: a stem, and the least number that will do.
//!
//! A loop that allocates asks this of a store that grows each time. So the numbers in use are kept
//! for each subterm, as a few runs of consecutive ones.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::memo::Runs;
use super::{Ctor, Lettering, Term, Terms};

/// With more runs than this, the term is searched afresh.
const MAX_RUNS: usize = 8;
/// Nothing is kept until a term with more distinct subterms than this has been searched.
const SMALL: usize = 200;

/// The number in `text`, if that is how `stem` with a number would be written.
fn number(stem: &str, text: &str) -> Option<u32> {
    let digits = text.strip_prefix(stem)?;
    digits.parse().ok().filter(|&number: &u32| number < u32::MAX && number.to_string() == digits)
}

fn joined<'a>(parts: impl Iterator<Item = &'a Runs>) -> Runs {
    let mut all: SmallVec<[[u32; 2]; 2]> = SmallVec::new();
    for part in parts {
        all.extend_from_slice(part.as_ref()?);
    }
    all.sort_unstable();
    all.dedup_by(|next, run| {
        let touches = next[0] <= run[1];
        run[1] = if touches { run[1].max(next[1]) } else { run[1] };
        touches
    });
    (all.len() <= MAX_RUNS).then_some(all)
}

impl Terms {
    /// `text`, changed if need be to start as the names of `ctor` do.
    pub fn lettered(&self, ctor: Ctor, text: &str) -> String {
        let mut rest = text.chars();
        let first = match (self.signature().ctor(ctor).lettering, rest.next()) {
            (Lettering::Capital, Some(first)) if !first.is_uppercase() => {
                first.to_uppercase().find(|c| c.is_uppercase()).unwrap_or('X')
            }
            (Lettering::Small, Some(first)) if first.is_uppercase() => {
                first.to_lowercase().find(|c| !c.is_uppercase()).unwrap_or('x')
            }
            _ => return text.into(),
        };
        format!("{first}{}", rest.as_str())
    }

    /// The first name made of `stem` and a number from `first` on that occurs nowhere in `avoid`.
    pub fn fresh_name(&mut self, ctor: Ctor, stem: &str, mut first: u32, avoid: &[Term]) -> Term {
        let stem = &*self.lettered(ctor, stem.trim_end_matches(|c: char| c.is_ascii_digit()));
        let alike = self.signature().spelt_alike.iter().find(|pair| pair.contains(&ctor)).copied();
        loop {
            first = self.unused_number(stem, first, avoid);
            let text = format!("{stem}{first}");
            // `avoid` need not have the binders that the name will come to stand under.
            let is_usable = match alike {
                Some([variable, location]) if variable == ctor => {
                    let is_unused = !self.has_name(location, &text);
                    self.spellings.bound.extend(is_unused.then(|| text.clone()));
                    is_unused
                }
                Some(_) => !self.spellings.bound.contains(&text),
                None => true,
            };
            if is_usable {
                return self.name(ctor, &text);
            }
            first += 1;
        }
    }

    /// What to rename `name` to.
    pub fn fresh_like(&mut self, name: Term, avoid: &[Term]) -> Term {
        let stem = self.name_text(name).unwrap_or("x").to_owned();
        self.fresh_name(self.head(name), &stem, 1, avoid)
    }

    /// Notes that the input binds `variable`, and whether it has a `location` of that spelling too.
    pub fn note_bound(&mut self, variable: Term, location: Option<Term>) {
        self.spellings.bound.extend(self.name_text(variable).map(str::to_owned));
        self.spellings.locations.extend(location.map(|location| (variable, location)));
    }

    #[inline]
    pub(super) fn has_shared_spellings(&self) -> bool {
        !self.spellings.locations.is_empty()
    }

    /// Whether a binder of `variable` around `term` would capture something, or seem to when it is printed.
    pub fn has_spelling(&self, variable: Term, term: Term) -> bool {
        self.is_free(variable, term)
            || self.spellings.locations.get(&variable).is_some_and(|&location| self.is_free(location, term))
    }

    fn unused_number(&mut self, stem: &str, first: u32, avoid: &[Term]) -> u32 {
        match self.runs(stem, avoid) {
            Some(runs) => {
                runs.iter().find(|run| (run[0]..run[1]).contains(&first)).map_or(first, |run| run[1])
            }
            None => {
                let all = self.subterms(avoid, |_| true);
                let used: FxHashSet<u32> =
                    all.iter().filter_map(|&term| number(stem, self.name_text(term)?)).collect();
                if all.len() > SMALL {
                    self.numbers.0.entry(stem.into()).or_default();
                }
                (first..).find(|number| !used.contains(number)).unwrap_or(first)
            }
        }
    }

    fn runs(&mut self, stem: &str, roots: &[Term]) -> Runs {
        let known = self.numbers.0.get(stem).filter(|_| roots.iter().all(|&root| self.is_ground(root)))?;
        let mut new = self.subterms(roots, |term| !known.contains_key(&term));
        // A term is made after its arguments, but for small integers.
        new.sort_unstable_by_key(|&term| (term.small().is_none(), term));
        let (stem, mut known) = self.numbers.0.remove_entry(stem)?;
        for term in new {
            let runs = match self.name_text(term).and_then(|text| number(&stem, text)) {
                Some(number) => Some([[number, number + 1]].into_iter().collect()),
                None => joined(self.args(term).iter().map(|arg| &known[arg])),
            };
            known.insert(term, runs);
        }
        let runs = joined(roots.iter().map(|root| &known[root]));
        self.numbers.0.insert(stem, known);
        runs
    }
}
