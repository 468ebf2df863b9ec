//! Making a derivation readable: short names for what is long, and a place for each part.
//! Nothing here knows the terminal.

mod names;
mod schema;

pub(crate) use names::Names;
pub(crate) use schema::Schema;
