//! Interned terms, substitution and unification. Nothing here knows a language.
//!
//! Equal terms share one 32-bit id, so comparing, hashing and copying cost nothing, and a term
//! that doubles at each step stays small. Every walk uses an explicit stack: input controls depth.

mod arena;
mod binders;
mod by_age;
mod deferred;
mod equivalence;
mod flaw;
mod free;
mod fresh;
mod id;
mod import;
mod index;
mod late;
mod leaf;
mod list;
mod memo;
mod rewrite;
mod schematic;
mod seen;
mod signature;
mod solved;
mod substitute;
mod unify;

pub(crate) use arena::Terms;
pub(crate) use by_age::{Age, ByAge};
pub(crate) use deferred::Deferred;
pub(crate) use flaw::Flaw;
pub(crate) use id::Term;
pub(crate) use leaf::{Meta, Schematic, Segment};
pub(crate) use rewrite::{Visit, has};
pub(crate) use signature::{
    Binder, Closure, Ctor, CtorInfo, Different, Kind, Lettering, ListInfo, Order, Shape, Signature, Sort,
    SortSet, members,
};
pub(crate) use unify::{Fit, Mark};
