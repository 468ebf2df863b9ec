//! The sorts and constructors of a language.

use std::sync::OnceLock;

/// A sort: expressions, types, values, contexts.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub(crate) struct Sort(pub u8);

/// A set of sorts, one bit each.
pub(crate) type SortSet = u64;

/// The numbers of the bits that are set.
pub(crate) fn members(set: u64) -> impl Iterator<Item = usize> + Clone {
    let next = |&left: &u64| Some(left & (left - 1)).filter(|&left| left != 0);
    std::iter::successors(Some(set).filter(|&set| set != 0), next).map(|left| left.trailing_zeros() as usize)
}

impl Sort {
    /// The sort of what belongs to no declared sort: judgements and the parts of patterns.
    pub const NONE: Sort = Sort(0);

    pub fn bit(self) -> SortSet {
        1 << self.0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub(crate) struct Ctor(pub u16);

impl Ctor {
    pub const INTEGER: Ctor = Ctor(0);
    pub const UNKNOWN: Ctor = Ctor(1);
    pub const META: Ctor = Ctor(2);
    pub const ABSENT: Ctor = Ctor(3);
    pub const SPLICE: Ctor = Ctor(4);
    pub const EACH: Ctor = Ctor(5);
    pub const SEQUENCE: Ctor = Ctor(6);
    pub const SCHEMATIC: Ctor = Ctor(7);
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    /// A construct or a judgement.
    Node,
    Integer,
    Name,
    /// `?T`: a term that unification has yet to find.
    Unknown,
    /// A metavariable of a rule.
    Meta,
    /// An optional part that was left out.
    Absent,
    /// The empty list of a list sort.
    Empty,
    /// A list and one more item at its end, so that extending a context shares the rest.
    Entry,
    /// In a pattern, a whole list among the items of another.
    Splice,
    /// In a pattern, `item, ...`.
    Each,
    /// What a metavariable under `...` stands for.
    Sequence,
    /// A constant that stands for any term of its sort, and equals only itself.
    Schematic,
    /// `{value/name}body`, kept only while one of the three is not yet known, or is schematic.
    Substitution {
        value: u8,
        name: u8,
        body: u8,
    },
}

/// The name in slot `name`, or each name of the pattern there, is bound in the slots of the bit set `scope`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Binder {
    pub name: usize,
    pub scope: u32,
    /// The sorts that a pattern is made of, and the sorts of the names that it binds.
    pub patterns: SortSet,
    pub names: SortSet,
}

/// Where a construct may not have one name twice.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Different {
    Slots([usize; 2]),
    /// Among the variables of one pattern or list.
    Within(Binder),
}

/// How the names of a sort are written.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Lettering {
    Any,
    Capital,
    /// With anything but a capital first.
    Small,
    /// Any text, in quotation marks: a string is a name that nothing binds.
    Quoted,
}

/// A construct that carries an environment, which gives the variables of its other parts their meaning.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Closure {
    pub environment: usize,
    /// Nothing outside gives them one, even where the environment does not.
    pub is_closed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct CtorInfo {
    pub kind: Kind,
    pub sort: Sort,
    pub slots: Vec<Sort>,
    /// Slots that may be absent.
    pub optional: u32,
    /// Slots whose names are not occurrences of variables: binders and keys.
    pub inert: u32,
    /// Of two binders with one name, the later wins.
    pub binders: Vec<Binder>,
    /// The sorts of every term with this head.
    pub sorts: SortSet,
    /// Further sorts, each with the sort that it asks of every argument.
    pub subsorts: Vec<(SortSet, Vec<Sort>)>,
    /// It is an item of a list, and its first slot is its key.
    pub has_key: bool,
    /// It is a name under a mark, as `'a` is, and a substitution replaces the whole.
    pub is_variable: bool,
    /// For a substitution, the slots of each value and its name.
    pub substitutes: Vec<[usize; 2]>,
    pub different: Option<Different>,
    pub lettering: Lettering,
    pub closure: Option<Closure>,
}

impl CtorInfo {
    pub fn new(kind: Kind, sort: Sort, slots: Vec<Sort>) -> Self {
        CtorInfo {
            kind,
            sort,
            slots,
            optional: 0,
            inert: 0,
            binders: Vec::new(),
            sorts: sort.bit(),
            subsorts: Vec::new(),
            has_key: false,
            is_variable: false,
            substitutes: Vec::new(),
            different: None,
            lettering: Lettering::Any,
            closure: None,
        }
    }

    /// Whether it binds the names of a list or a pattern.
    #[inline]
    pub fn binds_patterns(&self) -> bool {
        self.binders.iter().any(|binder| binder.patterns != 0)
    }

    /// Whether some term with this head is of `sort`.
    pub fn may_be_of(&self, sort: Sort) -> bool {
        self.subsorts.iter().fold(self.sorts, |sorts, (more, _)| sorts | more) & sort.bit() != 0
    }
}

/// When two lists are equal, and what adding an item does. An item's key is its first slot.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Order {
    /// Compared item by item.
    Ordered,
    /// Compared item by item; no key is written twice.
    Distinct,
    /// A context: later items shadow earlier ones; order and shadowed items do not count.
    Scope,
    /// A store: kept sorted by key; adding replaces.
    Map,
    /// Keeps the written order, which does not count; adding replaces.
    Set,
    /// A multiset: keeps the written order, which does not count, though repetition does.
    Bag,
}

impl Order {
    pub fn is_loose(self) -> bool {
        matches!(self, Order::Scope | Order::Map | Order::Set | Order::Bag)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ListInfo {
    pub item: Sort,
    pub order: Order,
    /// Its items are of one form, which starts with their key. Otherwise they are the terms of a sort.
    pub keyed: bool,
    pub empty: Ctor,
    pub entry: Ctor,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    Integer,
    Name(Ctor),
    Tree,
    List(ListInfo),
    /// Some of the terms of another sort, such as the values among expressions.
    Subset(Sort),
}

#[derive(Clone, Debug)]
pub(crate) struct SortInfo {
    /// The metavariables that range over it; the first is its name.
    pub names: Vec<String>,
    /// What to call it in a message: "an expression".
    pub noun: String,
    pub shape: Shape,
    /// This sort and all that include it.
    pub within: SortSet,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub sorts: Vec<SortInfo>,
    pub ctors: Vec<CtorInfo>,
    /// Whether terms are equal up to renaming of bound variables.
    pub renaming: bool,
    /// The name sorts that some construct binds.
    pub variables: SortSet,
    /// Variables, and the names that are spelt as they are, such as locations.
    pub spelt_alike: Vec<[Ctor; 2]>,
    free: OnceLock<Vec<SortSet>>,
}

impl Signature {
    pub const MAX_SORTS: usize = SortSet::BITS as usize;
    pub const MAX_SLOTS: usize = 16;

    pub fn new() -> Self {
        let kinds = [
            Kind::Integer,
            Kind::Unknown,
            Kind::Meta,
            Kind::Absent,
            Kind::Splice,
            Kind::Each,
            Kind::Sequence,
            Kind::Schematic,
        ];
        let mut ctors: Vec<CtorInfo> = kinds.map(|kind| CtorInfo::new(kind, Sort::NONE, Vec::new())).into();
        // What is not known yet may turn out to be of any sort.
        for info in &mut ctors[1..] {
            info.sorts = SortSet::MAX;
        }
        let none = SortInfo { names: Vec::new(), noun: "a term".into(), shape: Shape::Tree, within: 1 };
        Signature {
            sorts: vec![none],
            ctors,
            renaming: true,
            variables: 0,
            spelt_alike: Vec::new(),
            free: OnceLock::new(),
        }
    }

    /// Adds a sort, unless there are too many.
    pub fn add_sort(&mut self, names: Vec<String>, noun: String, shape: Shape) -> Option<Sort> {
        let sort = Sort(u8::try_from(self.sorts.len()).ok().filter(|&n| usize::from(n) < Self::MAX_SORTS)?);
        self.sorts.push(SortInfo { names, noun, shape, within: sort.bit() });
        Some(sort)
    }

    pub fn add_ctor(&mut self, info: CtorInfo) -> Ctor {
        self.ctors.push(info);
        Ctor((self.ctors.len() - 1) as u16)
    }

    #[inline]
    pub fn ctor(&self, ctor: Ctor) -> &CtorInfo {
        &self.ctors[usize::from(ctor.0)]
    }

    pub fn ctor_mut(&mut self, ctor: Ctor) -> &mut CtorInfo {
        &mut self.ctors[usize::from(ctor.0)]
    }

    #[inline]
    pub fn sort(&self, sort: Sort) -> &SortInfo {
        &self.sorts[usize::from(sort.0)]
    }

    pub fn sort_mut(&mut self, sort: Sort) -> &mut SortInfo {
        &mut self.sorts[usize::from(sort.0)]
    }

    pub fn all_sorts(&self) -> impl Iterator<Item = Sort> + Clone + use<> {
        (1..self.sorts.len() as u8).map(Sort)
    }

    /// The sort whose grammar reads terms of `sort`.
    pub fn root(&self, mut sort: Sort) -> Sort {
        while let Shape::Subset(parent) = self.sort(sort).shape {
            sort = parent;
        }
        sort
    }

    pub fn list(&self, sort: Sort) -> Option<ListInfo> {
        match self.sort(self.root(sort)).shape {
            Shape::List(list) => Some(list),
            _ => None,
        }
    }

    /// How the terms of `sort` are written, if they are names.
    pub fn lettering(&self, sort: Sort) -> Option<Lettering> {
        match self.sort(sort).shape {
            Shape::Name(ctor) => Some(self.ctor(ctor).lettering),
            _ => None,
        }
    }

    /// Whether every term of `inner` is a term of `outer`.
    pub fn includes(&self, outer: Sort, inner: Sort) -> bool {
        self.sort(inner).within & outer.bit() != 0
    }

    /// Declares that `outer` includes `inner`, and gives each constructor the sorts that follow.
    pub fn include(&mut self, outer: Sort, inner: Sort) {
        let added = self.sort(outer).within;
        let widen = |set: &mut SortSet| *set |= if *set & inner.bit() != 0 { added } else { 0 };
        self.sorts.iter_mut().for_each(|info| widen(&mut info.within));
        for info in &mut self.ctors {
            widen(&mut info.sorts);
            info.subsorts.iter_mut().for_each(|(set, _)| widen(set));
        }
    }

    /// The constructors of the terms that may be of `sort`, but for substitutions.
    pub fn ctors_of(&self, sort: Sort) -> impl Iterator<Item = &CtorInfo> {
        self.ctors.iter().filter(move |info| info.sorts != SortSet::MAX && info.may_be_of(sort))
    }

    /// The sorts of the names that may be free in a term of each sort.
    /// It is for a signature that is complete, as the answer is kept.
    pub fn free_in_sorts(&self) -> &[SortSet] {
        self.free.get_or_init(|| self.free_sorts())
    }

    fn free_sorts(&self) -> Vec<SortSet> {
        let mut free: Vec<SortSet> = vec![0; self.sorts.len()];
        loop {
            let before = free.clone();
            for info in self.ctors.iter().filter(|info| info.sorts != SortSet::MAX) {
                let is_open =
                    |&(slot, _): &(usize, &Sort)| info.inert >> slot & 1 == 0 || info.binds_patterns();
                let own = if info.kind == Kind::Name { info.sort.bit() } else { 0 };
                let open = info.slots.iter().enumerate().filter(is_open);
                let names = open.fold(own, |all, (_, sort)| all | free[usize::from(sort.0)]);
                let sorts = info.subsorts.iter().fold(info.sorts, |sorts, (more, _)| sorts | more);
                members(sorts).for_each(|sort| free[sort] |= names);
            }
            if free == before {
                return free;
            }
        }
    }

    /// The sort of a metavariable such as `e1'` or `T_2`: a sort's name and a suffix.
    pub fn sort_of_metavariable(&self, word: &str) -> Option<Sort> {
        // A sort's name may have an underscore too, so the longest stem is tried first.
        let stems = std::iter::successors(Some(word), |stem| Some(stem.rsplit_once('_')?.0));
        stems.take_while(|stem| !stem.is_empty()).find_map(|stem| {
            let stem = stem.trim_end_matches(|c: char| c.is_numeric() || c == '\'' || c == '′');
            let is_stem = |name: &String| name.as_bytes().first() == stem.as_bytes().first() && name == stem;
            Some(Sort(self.sorts.iter().position(|sort| sort.names.iter().any(is_stem))? as u8))
        })
    }
}
