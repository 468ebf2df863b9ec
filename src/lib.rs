//! derivo builds typing and evaluation derivations as proof trees.
//!
//! It is a program rather than a library: its interface is the command line. `docs/code.md` maps the code.

mod cli;
mod export;
mod layout;
mod practice;
mod proof;
#[cfg(test)]
mod properties;
mod search;
mod syntax;
mod system;
mod term;
mod theory;
mod tui;

#[doc(hidden)]
pub use cli::main;
