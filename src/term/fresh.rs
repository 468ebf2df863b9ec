//! Making a name that is not in use: a stem, and the least number that will do.
//!
//! A loop that allocates asks this of a store that grows each time. So the numbers in use are kept
//! for each subterm, as a few runs of consecutive ones.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Ctor, Term, Terms};

/// With more runs than this, the term is searched afresh.
const MAX_RUNS: usize = 8;
/// Nothing is kept until a term with more distinct subterms than this has been searched.
const SMALL: usize = 200;

/// In order, each from its first number up to but not including its second. `None` if they are too many.
type Runs = Option<SmallVec<[[u32; 2]; 2]>>;

/// For each stem, the numbers that follow it in the names of each term.
#[derive(Clone, Default)]
pub(super) struct Numbers(FxHashMap<String, FxHashMap<Term, Runs>>);

impl Numbers {
    pub fn bytes(&self) -> usize {
        self.0.values().map(|known| known.capacity() * size_of::<(Term, Runs)>()).sum()
    }
}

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
    /// The first name made of `stem` and a number from `first` on that occurs nowhere in `avoid`.
    pub fn fresh_name(&mut self, ctor: Ctor, stem: &str, first: u32, avoid: &[Term]) -> Term {
        let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        let free = match self.runs(stem, avoid) {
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
        };
        self.name(ctor, &format!("{stem}{free}"))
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
