//! The names in one exported tree or trace, and what they stand for.
//!
//! Contexts, stores and closures are named as on screen. So are the pieces of a term too long to read
//! in one judgement, which keeps the output as small as the term's graph, however long its text.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::names::{SHORT, stem};
use super::{Line, Span, Style, spans};
use crate::proof::Forest;
use crate::syntax::{Braces, Fragment, Phrase, Piece, Printer, Token};
use crate::term::{Kind, Term};

/// A subterm of more than about this many characters gets a name.
const LONG: usize = 200;
/// With nothing named, a term is cut off after this many bytes.
const UNNAMED_LIMIT: usize = 20_000;

#[derive(Default)]
pub(crate) struct Legend {
    unicode: bool,
    enabled: bool,
    /// Lists up to this long are written out.
    short_list: usize,
    /// About how many characters each term takes, once its own subterms are named.
    lengths: FxHashMap<Term, usize>,
    /// The lists that occur whole, and not just as the start of a longer one.
    whole: FxHashSet<Term>,
    /// The names in the program, which an abbreviation must not be taken for.
    taken: FxHashSet<String>,
    given: RefCell<Given>,
}

#[derive(Default)]
struct Given {
    names: FxHashMap<Term, Option<String>>,
    /// Each name's stem, number and term.
    meanings: FxHashMap<String, (String, usize, Term)>,
    counts: FxHashMap<String, usize>,
}

impl Legend {
    /// Unless it is `enabled`, it names nothing.
    pub fn new(unicode: bool, enabled: bool) -> Legend {
        Legend { unicode, enabled, short_list: SHORT, ..Legend::default() }
    }

    /// Where a store is shown once and is the point, it gets a name only if it is long.
    pub fn spell_out_lists(&mut self) {
        self.short_list = LONG / 3;
    }

    /// Takes note of terms that will be printed.
    pub fn survey(&mut self, forest: &Forest, roots: impl IntoIterator<Item = Term>) {
        let terms = &forest.terms;
        let roots = roots.into_iter().filter(|_| self.enabled);
        let mut stack: Vec<(Term, bool)> = roots.map(|term| (terms.follow(term), false)).collect();
        self.whole.extend(stack.iter().map(|&(term, _)| term));
        while let Some((term, is_ready)) = stack.pop() {
            let args = terms.args(term).iter().map(|&arg| terms.follow(arg));
            if is_ready {
                let shown = |arg| match self.lengths.get(&arg) {
                    Some(&length) if self.stem(forest, arg).is_none() || length <= SHORT => length,
                    _ => 3,
                };
                let length = own_length(forest, term) + args.map(shown).sum::<usize>();
                self.lengths.insert(term, length);
            } else if !self.lengths.contains_key(&term) {
                let whole = args.clone().skip(usize::from(terms.kind(term) == Kind::Entry));
                self.whole.extend(whole.filter(|&arg| terms.kind(arg) == Kind::Entry));
                self.taken.extend(terms.name_text(term).map(|name| name.nfkc().collect()));
                stack.push((term, true));
                stack.extend(args.map(|arg| (arg, false)));
            }
        }
    }

    fn stem<'a>(&self, forest: &'a Forest, term: Term) -> Option<&'a str> {
        let (terms, kind) = (&forest.terms, forest.terms.kind(term));
        let is_long = self.lengths.get(&term).is_some_and(|&length| length > LONG);
        let carried = stem(forest, term).filter(|_| kind != Kind::Entry || self.whole.contains(&term));
        carried.or_else(|| {
            let sort = terms.signature().sort(terms.info(term).sort);
            sort.names
                .first()
                .filter(|_| is_long && matches!(kind, Kind::Node | Kind::Entry))
                .map(String::as_str)
        })
    }

    /// A list is named after those that it extends, so that the legend reads downwards.
    fn name(&self, forest: &Forest, term: Term) -> Option<String> {
        self.stem(forest, term)?;
        let terms = &forest.terms;
        let is_new =
            |&list: &Term| terms.kind(list) == Kind::Entry && !self.given.borrow().names.contains_key(&list);
        let shorter = |&list: &Term| Some(terms.follow(terms.arg(list, 0))).filter(is_new);
        let lists: Vec<Term> = std::iter::successors(Some(term).filter(is_new), shorter).collect();
        for &list in lists.iter().rev() {
            self.give(forest, list);
        }
        self.give(forest, term)
    }

    fn give(&self, forest: &Forest, term: Term) -> Option<String> {
        let stem = self.stem(forest, term)?;
        let Given { names, meanings, counts } = &mut *self.given.borrow_mut();
        if forest.terms.nickname(term).is_some() {
            meanings.insert(stem.to_owned(), (stem.to_owned(), 0, term));
            return Some(stem.to_owned());
        }
        let name = names.entry(term).or_insert_with(|| {
            let short = if forest.terms.kind(term) == Kind::Entry { self.short_list } else { SHORT };
            let printer = Printer { unicode: self.unicode, limit: 4 * short, ..forest.printer() };
            (printer.text(term).chars().count() > short).then(|| {
                let count = counts.entry(stem.to_owned()).or_default();
                *count += 1;
                while self.taken.contains(&format!("{stem}{count}")) {
                    *count += 1;
                }
                let name = printer.metavariable(&format!("{stem}{count}"));
                meanings.insert(name.clone(), (stem.to_owned(), *count, term));
                name
            })
        });
        name.clone()
    }

    /// The tokens of `phrase`, with the part `mark` of its term marked. `subject` is written out.
    pub(super) fn tokens(
        &self,
        forest: &Forest,
        phrase: &Phrase,
        subject: Option<Term>,
        mark: Option<&[usize]>,
    ) -> Vec<Token> {
        let subject = subject.filter(|&term| stem(forest, term).is_none());
        let names = |term| if Some(term) == subject { None } else { self.name(forest, term) };
        let printer = Printer { unicode: self.unicode, mark, ..forest.printer() };
        if self.enabled {
            Printer { names: Some(&names), ..printer }.phrase_tokens(phrase)
        } else {
            Printer { limit: UNNAMED_LIMIT, ..printer }.phrase_tokens(phrase)
        }
    }

    pub fn line(&self, forest: &Forest, phrase: &Phrase) -> Line {
        // The printer writes a whole term out, but an operand may be a name.
        let is_named =
            |term| self.enabled && stem(forest, term).is_some() && self.name(forest, term).is_some();
        // Among other notation, a list with no braces of its own would run into what is around it.
        let is_bare = |term| {
            let notation = forest.system.syntax.notation.lists.get(&forest.terms.info(term).sort);
            let is_item = forest.terms.kind(term) == Kind::Entry && !forest.terms.has_meta(term);
            is_item && notation.is_some_and(|notation| notation.braces == Braces::Never)
        };
        let is_membership =
            |at: usize| matches!(phrase.0[..at].last(), Some(Fragment::Math(sign)) if sign.ends_with(" in "));
        let fragments = phrase.0.iter().enumerate().flat_map(|(at, fragment)| match *fragment {
            Fragment::Term(term) if is_named(term) => vec![Fragment::Operand(term)],
            Fragment::Term(term) | Fragment::Operand(term) if is_membership(at) && is_bare(term) => {
                vec![Fragment::Math("{".into()), fragment.clone(), Fragment::Math("}".into())]
            }
            _ => vec![fragment.clone()],
        });
        spans(self.tokens(forest, &Phrase(fragments.collect()), None, None))
    }

    /// The names that `lines` use, at first or second hand, each with its meaning, and whether that is
    /// all of them: there are at most `most`.
    pub fn entries<'a>(
        &self,
        forest: &Forest,
        lines: impl IntoIterator<Item = &'a Line>,
        most: usize,
    ) -> (Vec<(Span, Line)>, bool) {
        let (mut seen, mut names) = (FxHashSet::default(), Vec::new());
        let mut notice = |line: &Line, names: &mut Vec<Span>| {
            let used = line.iter().filter(|span| span.style == Style::Abbreviation);
            names.extend(used.filter(|span| seen.insert(span.text.clone())).cloned());
        };
        lines.into_iter().for_each(|line| notice(line, &mut names));
        let (mut entries, mut next) = (Vec::new(), 0);
        while let Some(name) = names.get(next).filter(|_| entries.len() < most).cloned() {
            next += 1;
            let Some((stem, number, term)) = self.given.borrow().meanings.get(&name.text).cloned() else {
                continue;
            };
            let meaning = spans(self.tokens(forest, &Phrase::default().term(term), None, None));
            notice(&meaning, &mut names);
            entries.push(((stem, number), (name, meaning)));
        }
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        (entries.into_iter().map(|(_, entry)| entry).collect(), next == names.len())
    }
}

/// The characters that `term` adds to those of its arguments.
fn own_length(forest: &Forest, term: Term) -> usize {
    let piece = |piece: &Piece| match piece {
        Piece::Literal(spellings) => spellings[0].len() + 1,
        _ => 0,
    };
    match forest.system.syntax.notation.production(forest.terms.head(term)) {
        Some(production) => 1 + production.parts.iter().map(|part| piece(&part.piece)).sum::<usize>(),
        None if forest.terms.kind(term) == Kind::Integer && term.small().is_none() => SHORT,
        None => forest.terms.name_text(term).map_or(2, str::len),
    }
}
