//! Terms to text, with just the parentheses that reading it back needs.

mod construct;
mod deferred;
mod phrase;

use super::notation::{ATOMIC, Braces, CallPart, Notation, Numerals, Part, Piece, TIGHTEST};
use super::string;
use super::symbols::{ends_in_word, is_name_char, spelt_out, typeset_suffix};
use crate::term::{Kind, Lettering, Sort, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Role {
    Keyword,
    Symbol,
    Name,
    Number,
    Meta,
    Unknown,
    /// The short name of a context, a store or a closure.
    Abbreviation,
    /// A place where a line may break.
    Space,
    /// Something was left out here.
    Ellipsis,
    /// The words of a [`Phrase`].
    Text,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct Token {
    pub role: Role,
    pub text: String,
    /// It is part of the subterm that [`Printer::mark`] leads to.
    pub marked: bool,
    /// How many constructs it is inside, so that lines can break at the shallowest space.
    pub depth: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Printer<'a> {
    pub notation: &'a Notation,
    pub terms: &'a Terms,
    pub unicode: bool,
    /// Without `unicode`, a sign that is declared in Unicode is printed so all the same.
    pub as_declared: bool,
    /// Output ends with an ellipsis after about this many bytes. A term may be exponentially long.
    pub limit: usize,
    /// Constructs nested deeper than this, below the marked path, become an ellipsis.
    pub depth: u32,
    /// The path of argument indices to a subterm to mark.
    pub mark: Option<&'a [usize]>,
    /// Short names for subterms. The term being printed is itself always written out.
    pub names: Option<&'a dyn Fn(Term) -> Option<String>>,
}

/// What comes straight after a term, which its last part must not swallow.
#[derive(Clone, Copy)]
enum Next<'a> {
    Nothing,
    /// An operator of this level, which starts with this.
    Operator(u8, &'a Piece),
    Literal(&'a Piece),
}

/// How a subterm stands to the marked one.
#[derive(Clone, Copy, PartialEq)]
enum Marking {
    Off,
    /// This many indices of the path lead here.
    Toward(usize),
    Inside,
}

#[derive(Clone, Copy)]
struct Place<'a> {
    /// The sort that the grammar reads here, which may have sugar of its own.
    sort: Sort,
    level: u8,
    next: Next<'a>,
    argument: bool,
    /// Its first token comes straight after another term, so a minus sign there would subtract.
    follows_term: bool,
    parenthesise: bool,
    /// It is a part of a judgement, or stands alone, or alone in square brackets.
    top: bool,
    depth: u32,
    /// The depth that counts for elision.
    below: u32,
    marking: Marking,
    /// This many constructs from here down are known to start no numeral.
    uncounted: u32,
}

enum Task<'a> {
    Term(Term, Place<'a>),
    Token(Role, &'a str, Place<'a>),
}

impl<'a> Printer<'a> {
    /// The default bound on the length of one printed term.
    pub const MAX_BYTES: usize = 32 << 20;

    /// Prints whole terms in ASCII.
    pub fn new(notation: &'a Notation, terms: &'a Terms) -> Self {
        Printer {
            notation,
            terms,
            unicode: false,
            as_declared: false,
            limit: Self::MAX_BYTES,
            depth: u32::MAX,
            mark: None,
            names: None,
        }
    }

    pub fn text(&self, term: Term) -> String {
        let mut text = String::new();
        let printer = Printer { as_declared: self.notation.is_stored_as_declared, ..*self };
        printer.write(term, false, &mut |_, piece, _, _| text.push_str(piece));
        text
    }

    fn shown<'t>(&self, literal: &'t str) -> &'t str
    where
        'a: 't,
    {
        match (self.unicode, self.as_declared) {
            (true, _) => self.notation.drawn(literal),
            (_, true) => literal,
            _ => self.notation.in_ascii(literal),
        }
    }

    /// `text` as it is printed between the parts `near` it. A backslash is a lambda only in front of a term.
    fn literal<'t>(&self, text: &'t str, near: [Option<&Part>; 2]) -> &'t str
    where
        'a: 't,
    {
        let slots = near.map(|part| part.is_some_and(|part| matches!(part.piece, Piece::Slot(_))));
        let opens = matches!(near[1], Some(Part { piece: Piece::Literal(all), .. }) if all[0] == "(");
        let is_lambda =
            !slots[0] && (slots[1] || opens || matches!(near[1], Some(Part { piece: Piece::Angle(0), .. })));
        let is_plain = text == "\\" && !is_lambda && !self.notation.symbols.contains_key(text);
        if is_plain { text } else { self.shown(text) }
    }

    /// A metavariable or an abbreviation as on paper: `G1'` is `Γ₁′`.
    pub fn metavariable(&self, name: &str) -> String {
        if !self.unicode {
            return spelt_out(name);
        }
        let stem_end =
            |also: char| name.find(|c: char| !c.is_alphabetic() && c != also).unwrap_or(name.len());
        let whole = Some(stem_end('_')).filter(|&end| self.notation.symbols.contains_key(&name[..end]));
        let (stem, suffix) = name.split_at(whole.unwrap_or_else(|| stem_end('a')));
        self.notation.symbols.get(stem).map_or(stem, String::as_str).to_owned() + &typeset_suffix(suffix)
    }

    fn ellipsis(&self) -> &'static str {
        if self.unicode { "…" } else { "..." }
    }

    fn write(&self, root: Term, operand: bool, emit: &mut dyn FnMut(Role, &str, bool, u32)) {
        let marking = self.mark.map_or(Marking::Off, |_| Marking::Toward(0));
        let level = if operand { TIGHTEST } else { 0 };
        let (sort, next, top) = (Sort::NONE, Next::Nothing, !operand);
        let place = Place {
            sort,
            level,
            next,
            argument: false,
            follows_term: false,
            parenthesise: false,
            top,
            depth: 0,
            below: 0,
            marking,
            uncounted: 0,
        };
        let mut tasks = vec![Task::Term(root, self.arrive(place))];
        // A judgement about a segment stands for one about each of its items.
        if self.terms.segment_of(root).is_some()
            && self.terms.kind(root) == Kind::Node
            && self.terms.info(root).sort == Sort::NONE
        {
            tasks.splice(
                ..0,
                [Task::Token(Role::Symbol, self.ellipsis(), place), Task::Token(Role::Space, "", place)],
            );
        }
        let (mut written, mut last, mut space): (usize, String, Option<Place>) = (0, String::new(), None);
        let mut abbreviate = operand;
        while let Some(task) = tasks.pop() {
            let (role, text, place): (Role, std::borrow::Cow<str>, Place) = match task {
                Task::Token(Role::Space, _, place) => {
                    space = space.or(Some(place));
                    continue;
                }
                Task::Token(role, text, place) => (role, text.into(), place),
                Task::Term(term, place) => {
                    let start = tasks.len();
                    let leaf = self.expand(self.terms.follow(term), place, abbreviate, &mut tasks);
                    abbreviate = true;
                    tasks[start..].reverse();
                    let Some((role, text)) = leaf else { continue };
                    (role, text.into(), place)
                }
            };
            let marked = place.marking == Marking::Inside;
            match space.take() {
                Some(gap) if written > 0 => emit(Role::Space, " ", gap.marking == Marking::Inside, gap.depth),
                None if self.would_fuse(&last, &text) => emit(Role::Space, " ", marked, place.depth),
                _ => {}
            }
            if written >= self.limit {
                return emit(Role::Ellipsis, self.ellipsis(), false, 0);
            }
            emit(role, &text, marked, place.depth);
            written += text.len() + 1;
            last.clear();
            last.push_str(&text);
        }
    }

    /// Whether `left` and `right` would be read as something else with no space between them.
    fn would_fuse(&self, left: &str, right: &str) -> bool {
        let (Some(a), Some(b)) = (left.chars().last(), right.chars().next()) else { return false };
        if is_name_char(b) {
            return ends_in_word(left) || left == "-" && b.is_ascii_digit();
        }
        if matches!((a, b), ('(', '*') | ('/', '/')) {
            return true;
        }
        let continues = |literal: &str| {
            let rest = literal.strip_prefix(left).unwrap_or("");
            !rest.is_empty() && (rest.starts_with(right) || right.starts_with(rest))
        };
        let may_continue =
            left.is_ascii() && !is_name_char(a) && !",)]}>".contains(a) && !",)]}(".contains(b);
        may_continue
            && self.notation.literals().chain(self.notation.twins.values().map(String::as_str)).any(continues)
    }

    fn arrive(&self, place: Place<'a>) -> Place<'a> {
        let arrived = self.mark.is_some_and(|path| place.marking == Marking::Toward(path.len()));
        if arrived { Place { marking: Marking::Inside, ..place } } else { place }
    }

    /// The place of the argument `index` of the term at `place`.
    fn inside(&self, place: Place<'a>, index: usize) -> Place<'a> {
        let marking = match (place.marking, self.mark) {
            (Marking::Toward(done), Some(path)) if path[done] == index => Marking::Toward(done + 1),
            (Marking::Inside, _) => Marking::Inside,
            _ => Marking::Off,
        };
        let below = if matches!(marking, Marking::Toward(_)) { 0 } else { place.below + 1 };
        let (level, next, depth) = (0, Next::Nothing, place.depth + 1);
        self.arrive(Place {
            sort: Sort::NONE,
            level,
            next,
            argument: false,
            follows_term: false,
            parenthesise: false,
            top: false,
            depth,
            below,
            marking,
            uncounted: place.uncounted.saturating_sub(1),
        })
    }

    /// Gives the one token of a leaf, or adds the tasks that print `term`, first to last.
    fn expand(
        &self,
        term: Term,
        mut place: Place<'a>,
        abbreviate: bool,
        tasks: &mut Vec<Task<'a>>,
    ) -> Option<(Role, String)> {
        let terms = self.terms;
        let on_path = matches!(place.marking, Marking::Toward(_));
        if let Some(name) = self.names.filter(|_| abbreviate && !on_path).and_then(|names| names(term)) {
            return Some((Role::Abbreviation, name));
        }
        if place.uncounted == 0 {
            match self.count(term) {
                Ok(count) => return Some((Role::Number, count.to_string())),
                Err(depth) => place.uncounted = depth,
            }
        }
        let token = |role, text| Task::Token(role, text, place);
        match terms.kind(term) {
            Kind::Integer => {
                let text = term.small().map_or_else(
                    || terms.integer_value(term).unwrap_or_default().to_string(),
                    |n| n.to_string(),
                );
                let is_tight = place.argument || place.follows_term || place.level >= ATOMIC;
                let wrap = text.starts_with('-')
                    && is_tight
                    && (place.sort == Sort::NONE || self.has_parentheses(place.sort));
                return Some((Role::Number, if wrap { format!("({text})") } else { text }));
            }
            Kind::Name if terms.info(term).lettering == Lettering::Quoted => {
                return Some((Role::Name, string::quoted(terms.name_text(term).unwrap_or(""))));
            }
            Kind::Name => return Some((Role::Name, terms.name_text(term).unwrap_or("").into())),
            Kind::Meta if self.notation.calls.contains_key(&term) => {
                tasks.extend(self.notation.calls[&term].iter().map(|part| match part {
                    CallPart::Literal(text) if self.unicode => {
                        token(literal_role(text), self.notation.drawn(text))
                    }
                    CallPart::Literal(text) => token(literal_role(text), self.shown(text)),
                    CallPart::Space => token(Role::Space, ""),
                    CallPart::Term(inner) | CallPart::Operand(inner) => Task::Term(
                        *inner,
                        Place {
                            sort: Sort::NONE,
                            level: if matches!(part, CallPart::Term(_)) { 0 } else { TIGHTEST },
                            depth: place.depth + u32::from(matches!(part, CallPart::Operand(_))),
                            next: Next::Nothing,
                            argument: false,
                            follows_term: false,
                            top: matches!(part, CallPart::Term(_)),
                            ..place
                        },
                    ),
                }));
            }
            Kind::Meta => return terms.as_meta(term).map(|meta| (Role::Meta, self.metavariable(&meta.name))),
            Kind::Schematic => {
                return terms.as_schematic(term).map(|it| (Role::Meta, self.metavariable(&it.name)));
            }
            Kind::Unknown => return Some((Role::Unknown, format!("?{}", terms.unknown_name(term)))),
            Kind::Absent => return Some((Role::Unknown, "?".into())),
            _ if place.below > self.depth && !terms.args(term).is_empty() => {
                return Some((Role::Ellipsis, self.ellipsis().into()));
            }
            Kind::Splice | Kind::Each => tasks.push(Task::Term(terms.arg(term, 0), place)),
            Kind::Sequence => {
                if let Some(deferred) = terms.as_deferred(term) {
                    self.deferred(deferred, place, tasks);
                    return None;
                }
                for (index, &item) in terms.args(term).iter().enumerate().take(self.limit) {
                    tasks.extend(
                        [token(Role::Symbol, ","), token(Role::Space, "")].into_iter().filter(|_| index > 0),
                    );
                    tasks.push(Task::Term(item, self.inside(place, index)));
                }
            }
            Kind::Empty | Kind::Entry => self.list(term, place, tasks),
            Kind::Node | Kind::Substitution { .. } => self.construct(term, place, tasks),
        }
        None
    }

    /// The number that `term` is written as, or else how many constructs down the next numeral may start.
    fn count(&self, mut term: Term) -> Result<u32, u32> {
        let numerals =
            self.notation.numerals.iter().find(|it| it.next == self.terms.head(term)).ok_or(0u32)?;
        let mut count = 0;
        while term != numerals.zero && self.terms.head(term) == numerals.next {
            (term, count) = (self.terms.follow(self.terms.arg(term, 0)), count + 1);
        }
        match count {
            _ if term != numerals.zero => Err(count),
            0..=Numerals::MAX => Ok(count),
            _ => Err(count - Numerals::MAX),
        }
    }

    fn list(&self, list: Term, place: Place<'a>, tasks: &mut Vec<Task<'a>>) {
        let Some(notation) = self.notation.lists.get(&self.terms.info(list).sort) else { return };
        let token = |role, text| Task::Token(role, text, place);
        let mut items = Vec::new();
        let (mut rest, mut at) = (list, place);
        // Only the newest items are printed if there is no room for all.
        while self.terms.kind(rest) == Kind::Entry && items.len() <= self.limit {
            let on_path = matches!(at.marking, Marking::Toward(_));
            if rest != list && !on_path && self.names.is_some_and(|names| names(rest).is_some()) {
                break;
            }
            let item = self.terms.arg(rest, 1);
            if self.terms.kind(item) == Kind::Each
                || self.terms.may_have_segments(rest) && self.terms.segment_of(item).is_some()
            {
                items.push(token(Role::Symbol, self.ellipsis()));
            }
            items.push(Task::Term(
                self.terms.arg(rest, 1),
                Place { below: place.below, ..self.inside(at, 1) },
            ));
            at = Place { depth: place.depth, below: place.below, ..self.inside(at, 0) };
            rest = self.terms.follow(self.terms.arg(rest, 0));
        }
        if items.len() > self.limit {
            items.push(token(Role::Ellipsis, self.ellipsis()));
        } else if self.terms.kind(rest) != Kind::Empty {
            items.push(Task::Term(rest, at));
        } else if let Some(start) = &notation.start {
            items.push(token(Role::Abbreviation, self.shown(start)));
        }
        let alone = place.depth == 0 && items.is_empty();
        let braced = match notation.braces {
            Braces::Never => false,
            Braces::Nested => !place.top || alone,
            Braces::Always => true,
        };
        if braced && items.is_empty() && self.unicode && notation.braces == Braces::Nested {
            return tasks.push(token(Role::Symbol, "∅"));
        }
        let is_operand = notation.start.is_some() && place.level >= TIGHTEST && items.len() > 1;
        let [open, close] = if braced { ["{", "}"] } else { ["(", ")"] };
        tasks.extend((braced || is_operand).then(|| token(Role::Symbol, open)));
        for (index, item) in items.into_iter().rev().enumerate() {
            if index > 0 {
                let separator =
                    if self.unicode { &notation.separator } else { self.shown(&notation.separator) };
                tasks.extend(notation.is_spaced.then(|| token(Role::Space, "")));
                tasks.extend((!separator.is_empty()).then(|| token(Role::Symbol, separator)));
                tasks.push(token(Role::Space, ""));
            }
            tasks.push(item);
        }
        tasks.extend((braced || is_operand).then(|| token(Role::Symbol, close)));
    }
}

fn literal_role(text: &str) -> Role {
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) { Role::Keyword } else { Role::Symbol }
}
