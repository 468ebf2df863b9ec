//! The arena in which terms live.

use std::hash::Hasher;
use std::sync::Arc;

use hashbrown::HashTable;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::id::SMALL;
use super::late::{LATE, Late};
use super::leaf::Unknown;
use super::memo::{Indexes, Numbers, Resolutions};
use super::{Age, ByAge, Ctor, CtorInfo, Kind, ListInfo, Meta, Schematic, Signature, Sort, SortSet, Term};

const HAS_UNKNOWN: u8 = 1;
const HAS_META: u8 = 2;
/// Another term may be equivalent to this one without being it.
const LOOSE: u8 = 4;
/// It has a list whose order does not count.
const UNORDERED: u8 = 8;
/// It has been found to have no flaw. This is the one flag that a term does not have from its parts.
const WELL_FORMED: u8 = 16;
const HAS_SCHEMATIC: u8 = 32;
/// It has a schematic constant that may stand for a term with free variables.
const HIDES_VARIABLES: u8 = 64;

#[derive(Clone, Copy)]
struct Cell {
    sorts: SortSet,
    /// Where the arguments start; for a leaf, the index of its payload.
    start: u32,
    len: u32,
    /// The variables that may be free, one bit each. With [`LATE`], a [`Late`] follows the arguments.
    free: u32,
    head: Ctor,
    flags: u8,
}

/// What making a term needs to know of its constructor, worked out once.
#[derive(Clone, Copy)]
struct Head {
    sorts: SortSet,
    flags: u8,
    /// It binds no name, has no key and is in no subset, so its cell only sums up its arguments.
    is_simple: bool,
    list: Option<ListInfo>,
}

impl Head {
    fn new(signature: &Signature, info: &CtorInfo) -> Head {
        let list = signature.list(info.sort).filter(|_| matches!(info.kind, Kind::Empty | Kind::Entry));
        let flags = match info.kind {
            Kind::Entry if list.is_some_and(|list| list.order.is_loose()) => LOOSE | UNORDERED,
            _ if signature.renaming && !info.binders.is_empty() => LOOSE,
            _ => 0,
        };
        let is_simple = info.binders.is_empty()
            && info.inert == 0
            && info.subsorts.is_empty()
            && info.substitutes.is_empty();
        Head { sorts: info.sorts, flags, is_simple, list }
    }
}

/// Keeps variables apart from the names that are spelt as they are, so that a term reads back as itself.
#[derive(Clone, Default)]
pub(super) struct Spellings {
    /// The spellings of the variables that some binder binds.
    pub(super) bound: FxHashSet<String>,
    /// The location that the input spells like such a variable.
    pub(super) locations: FxHashMap<Term, Term>,
}

#[derive(Clone)]
pub(crate) struct Terms {
    signature: Arc<Signature>,
    heads: Arc<[Head]>,
    cells: Vec<Cell>,
    args: Vec<Term>,
    /// Each shared term with its hash, so that growing the table reads no cell.
    table: ByAge<HashTable<(Term, u32)>>,
    shared: usize,
    integers: Vec<Arc<BigInt>>,
    integer_ids: FxHashMap<Arc<BigInt>, Term>,
    integer_bytes: usize,
    /// Each with its number among the variables, if it is one.
    names: Vec<(Arc<str>, u32)>,
    name_ids: FxHashMap<(Ctor, Arc<str>), Term>,
    variables: u32,
    names_made: usize,
    metas: Vec<Meta>,
    pub(super) schematics: Vec<(Schematic, Term)>,
    pub(super) unknowns: Vec<Unknown>,
    pub(super) trail: Vec<u32>,
    pub(super) resolutions: Resolutions,
    pub(super) indexes: Indexes,
    pub(super) numbers: Numbers,
    pub(super) spellings: Spellings,
    /// Each name with a term in which a binder of that name was found to capture nothing.
    pub(super) uncaptured: FxHashSet<(Term, Term)>,
    /// What the program called some terms, as `type Nat = t in e` does: each name, and its term.
    pub(super) nicknames: Vec<(Term, Term)>,
    pub(super) canonical: ByAge<FxHashMap<Term, (Term, u32)>>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Terms {
    pub fn new(signature: Arc<Signature>) -> Self {
        let mut terms = Terms {
            heads: signature.ctors.iter().map(|info| Head::new(&signature, info)).collect(),
            signature,
            cells: Vec::new(),
            args: Vec::new(),
            table: ByAge::default(),
            shared: 0,
            integers: Vec::new(),
            integer_ids: FxHashMap::default(),
            integer_bytes: 0,
            names: Vec::new(),
            name_ids: FxHashMap::default(),
            variables: 0,
            names_made: 0,
            metas: Vec::new(),
            schematics: Vec::new(),
            unknowns: Vec::new(),
            trail: Vec::new(),
            resolutions: Resolutions::default(),
            indexes: Indexes::default(),
            numbers: Numbers::default(),
            spellings: Spellings::default(),
            uncaptured: FxHashSet::default(),
            nicknames: Vec::new(),
            canonical: ByAge::default(),
        };
        terms.leaf(Ctor::ABSENT, 0, 0, 0);
        terms.leaf(Ctor::INTEGER, 0, 0, 0);
        terms
    }

    #[inline]
    pub fn signature(&self) -> &Arc<Signature> {
        &self.signature
    }

    /// Roughly the memory in use, for budgets.
    pub fn bytes(&self) -> usize {
        let own = self.cells.len() * size_of::<Cell>() + self.args.len() * 4 + self.shared * 14;
        own + self.unknowns.len() * size_of::<Unknown>()
            + self.uncaptured.len() * 14
            + self.integer_bytes
            + self.resolutions.bytes()
            + self.numbers.bytes()
    }

    #[inline]
    fn cell(&self, term: Term) -> &Cell {
        &self.cells[if term.0 & SMALL != 0 { Term::INTEGERS } else { term.0 as usize }]
    }

    #[inline]
    pub fn head(&self, term: Term) -> Ctor {
        self.cell(term).head
    }

    #[inline]
    pub fn info(&self, term: Term) -> &CtorInfo {
        self.signature.ctor(self.head(term))
    }

    #[inline]
    pub fn kind(&self, term: Term) -> Kind {
        self.info(term).kind
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let cell = self.cell(term);
        if cell.len == 0 { &[] } else { &self.args[cell.start as usize..][..cell.len as usize] }
    }

    #[inline]
    pub fn arg(&self, term: Term, index: usize) -> Term {
        self.args[self.cell(term).start as usize + index]
    }

    /// The subterm that `path` leads to, if there is one.
    pub fn at(&self, term: Term, path: &[usize]) -> Option<Term> {
        path.iter().try_fold(term, |term, &index| self.args(term).get(index).copied())
    }

    /// Whether `term` is of `sort`, taking its unknowns to be whatever that needs.
    #[inline]
    pub fn is_of(&self, term: Term, sort: Sort) -> bool {
        self.cell(term).sorts & sort.bit() != 0
    }

    /// Whether `term` is all there: it has no unknown or metavariable, and was not left out.
    #[inline]
    pub fn is_written(&self, term: Term) -> bool {
        self.is_ground(term) && term != Term::ABSENT
    }

    /// How the lists with this head behave, if it makes lists.
    #[inline]
    pub(super) fn list_of(&self, head: Ctor) -> Option<ListInfo> {
        self.heads[usize::from(head.0)].list
    }

    #[inline]
    pub fn has_unknown(&self, term: Term) -> bool {
        self.cell(term).flags & HAS_UNKNOWN != 0
    }

    #[inline]
    pub fn has_meta(&self, term: Term) -> bool {
        self.cell(term).flags & HAS_META != 0
    }

    #[inline]
    pub fn is_ground(&self, term: Term) -> bool {
        self.cell(term).flags & (HAS_META | HAS_UNKNOWN) == 0
    }

    #[inline]
    pub fn has_schematic(&self, term: Term) -> bool {
        self.cell(term).flags & HAS_SCHEMATIC != 0
    }

    /// Whether `term` is one term: it has no unknown, metavariable or schematic constant.
    #[inline]
    pub fn is_concrete(&self, term: Term) -> bool {
        self.cell(term).flags & (HAS_META | HAS_UNKNOWN | HAS_SCHEMATIC) == 0
    }

    /// Whether `term` may stand for one with free variables that it does not show.
    #[inline]
    pub fn hides_variables(&self, term: Term) -> bool {
        self.cell(term).flags & HIDES_VARIABLES != 0
    }

    #[inline]
    pub fn is_loose(&self, term: Term) -> bool {
        self.cell(term).flags & LOOSE != 0
    }

    pub fn has_unordered_list(&self, term: Term) -> bool {
        self.cell(term).flags & UNORDERED != 0
    }

    pub(super) fn is_well_formed(&self, term: Term) -> bool {
        let cell = self.cell(term);
        cell.len == 0 || cell.flags & WELL_FORMED != 0
    }

    /// For a term with arguments.
    pub(super) fn note_well_formed(&mut self, term: Term) {
        self.cells[term.0 as usize].flags |= WELL_FORMED;
    }

    #[inline]
    pub(super) fn free_bits(&self, term: Term) -> u32 {
        self.cell(term).free
    }

    /// The late variables that may be free in `term`.
    #[inline]
    pub(super) fn late(&self, term: Term) -> Late {
        let Cell { free, start, len, .. } = *self.cell(term);
        match (free & LATE, len) {
            (0, _) => Late::NONE,
            (_, 0) => Late::only(self.names[start as usize].1),
            _ => Late([0, 1].map(|end| self.args[(start + len + end) as usize].0)),
        }
    }

    #[inline]
    pub(super) fn payload(&self, term: Term) -> usize {
        self.cell(term).start as usize
    }

    fn leaf(&mut self, head: Ctor, payload: usize, flags: u8, free: u32) -> Term {
        let sorts = self.signature.ctor(head).sorts;
        self.cells.push(Cell { sorts, start: payload as u32, len: 0, free, head, flags });
        Term(self.cells.len() as u32 - 1)
    }

    #[inline]
    pub fn small_integer(&mut self, value: i64) -> Term {
        if (-(1 << 30)..1 << 30).contains(&value) {
            Term(value as u32 | SMALL)
        } else {
            self.big(value.into())
        }
    }

    pub fn integer(&mut self, value: BigInt) -> Term {
        match value.to_i64() {
            Some(value) => self.small_integer(value),
            None => self.big(value),
        }
    }

    fn big(&mut self, value: BigInt) -> Term {
        if let Some(&term) = self.integer_ids.get(&value) {
            return term;
        }
        let term = self.leaf(Ctor::INTEGER, self.integers.len(), 0, 0);
        self.integer_bytes += value.bits() as usize / 8 + 96;
        let value = Arc::new(value);
        self.integers.push(value.clone());
        self.integer_ids.insert(value, term);
        term
    }

    pub fn integer_value(&self, term: Term) -> Option<BigInt> {
        match term.small() {
            Some(value) => Some(value.into()),
            None => (self.head(term) == Ctor::INTEGER).then(|| (*self.integers[self.payload(term)]).clone()),
        }
    }

    /// The name `text` of the name sort whose constructor is `ctor`.
    pub fn name(&mut self, ctor: Ctor, text: &str) -> Term {
        let key = (ctor, Arc::<str>::from(text));
        if let Some(&term) = self.name_ids.get(&key) {
            return term;
        }
        let mut free = 0;
        if self.signature.variables & self.signature.ctor(ctor).sort.bit() != 0 {
            free = 1 << self.variables.min(31);
            self.variables += 1;
        }
        let term = self.leaf(ctor, self.names.len(), 0, free);
        self.names.push((key.1.clone(), self.variables));
        self.name_ids.insert(key, term);
        term
    }

    /// A name that no term has had, such as `a1`.
    pub fn unused_name(&mut self, ctor: Ctor) -> Term {
        let sort = self.signature.sort(self.signature.ctor(ctor).sort);
        let stem = self.lettered(ctor, sort.names.first().map_or("", String::as_str));
        loop {
            self.names_made += 1;
            let text = format!("{stem}{}", self.names_made);
            if !self.has_name(ctor, &text) {
                return self.name(ctor, &text);
            }
        }
    }

    pub(super) fn has_name(&self, ctor: Ctor, text: &str) -> bool {
        self.name_ids.contains_key(&(ctor, text.into()))
    }

    pub fn name_text(&self, term: Term) -> Option<&str> {
        (self.kind(term) == Kind::Name).then(|| &*self.names[self.payload(term)].0)
    }

    pub fn meta(&mut self, meta: Meta) -> Term {
        self.metas.push(meta);
        self.leaf(Ctor::META, self.metas.len() - 1, HAS_META, 0)
    }

    #[inline]
    pub fn as_meta(&self, term: Term) -> Option<&Meta> {
        let cell = self.cell(term);
        (cell.head == Ctor::META).then(|| &self.metas[cell.start as usize])
    }

    /// The sort of a metavariable, or else that of the pattern's constructor.
    pub fn pattern_sort(&self, pattern: Term) -> Sort {
        self.as_meta(pattern).map_or(self.info(pattern).sort, |meta| meta.sort)
    }

    /// A new schematic constant.
    pub fn schematic(&mut self, schematic: Schematic) -> Term {
        let free = self.signature.free_in_sorts()[usize::from(schematic.sort.0)] & self.signature.variables;
        let flags = if free == 0 { HAS_SCHEMATIC } else { HAS_SCHEMATIC | HIDES_VARIABLES };
        let term = self.leaf(Ctor::SCHEMATIC, self.schematics.len(), flags, 0);
        self.cells[term.0 as usize].sorts = self.signature.sort(schematic.sort).within;
        self.schematics.push((schematic, term));
        term
    }

    /// A new unknown. One without a name is shown by its number.
    pub fn unknown(&mut self, sort: Sort, name: Option<Arc<str>>) -> Term {
        self.unknowns.push(Unknown { sort, name, value: None });
        self.leaf(Ctor::UNKNOWN, self.unknowns.len() - 1, HAS_UNKNOWN, 0)
    }

    /// The term `head(args)`, exactly as given. [`Terms::make`] also sorts stores and substitutes.
    #[inline]
    pub fn node(&mut self, head: Ctor, args: &[Term]) -> Term {
        let mut hasher = FxHasher::default();
        hasher.write_u16(head.0);
        args.iter().for_each(|arg| hasher.write_u32(arg.0));
        let hash = hasher.finish() as u32;
        let same = |&(term, other): &(Term, u32)| {
            other == hash && self.head(term) == head && self.args(term).iter().eq(args)
        };
        let age = Age::of(args);
        if let Some(&(term, _)) = self.table.get(age).and_then(|part| part.find(spread(hash), same)) {
            return term;
        }
        let term = self.unshared(head, args);
        self.table.part(age).insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        self.shared += 1;
        term
    }

    /// A term with an id of its own, which is faster to make. It suits judgements: they are never
    /// part of another term, and are compared by their arguments.
    #[inline(always)]
    pub fn unshared(&mut self, head: Ctor, args: &[Term]) -> Term {
        let Head { sorts, flags, is_simple, .. } = self.heads[usize::from(head.0)];
        let mut cell =
            Cell { sorts, start: self.args.len() as u32, len: args.len() as u32, free: 0, head, flags };
        for &arg in args {
            let Cell { flags, free, .. } = *self.cell(arg);
            (cell.flags, cell.free) = (cell.flags | flags, cell.free | free);
            self.args.push(arg);
        }
        cell.flags &= !WELL_FORMED;
        if !is_simple {
            (cell.free, cell.sorts) = self.free_and_sorts(head, args);
        }
        if cell.free & LATE != 0 {
            match self.late_in(head, args) {
                Late::NONE => cell.free &= !LATE,
                Late(ends) => self.args.extend(ends.map(Term)),
            }
        }
        self.cells.push(cell);
        Term(self.cells.len() as u32 - 1)
    }

    fn free_and_sorts(&self, head: Ctor, args: &[Term]) -> (u32, SortSet) {
        let info = self.signature.ctor(head);
        let (mut free, mut sorts): (u32, SortSet) = (0, info.sorts);
        for (index, &arg) in args.iter().enumerate() {
            let slot = 1u32.checked_shl(index as u32).unwrap_or(0);
            let mut names = if info.inert & slot != 0 { 0 } else { self.free_bits(arg) };
            for binder in info.binders.iter().filter(|binder| binder.scope & slot != 0) {
                names &= !(self.free_bits(args[binder.name]) & !LATE);
            }
            free |= names;
        }
        if info.binds_patterns() {
            free = self.open_parts(head, args).iter().fold(0, |free, (part, bound)| {
                free | bound
                    .iter()
                    .fold(self.free_bits(*part), |free, &name| free & !(self.free_bits(name) & !LATE))
            });
        }
        // A substitution that waits may give a term of any subset. One that is stuck is known to be in none.
        if !info.substitutes.is_empty()
            && args.iter().any(|&arg| self.has_schematic(arg))
            && args.iter().all(|&arg| self.is_ground(arg))
        {
            sorts = self.signature.sort(info.sort).within;
        }
        for (set, needs) in &info.subsorts {
            if needs.iter().zip(args).all(|(&sort, &arg)| self.is_of(arg, sort)) {
                sorts |= set;
            }
        }
        (free, sorts)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cell_stays_small() {
        assert_eq!(size_of::<super::Cell>(), 24);
    }
}
