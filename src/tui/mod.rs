//! The terminal interface: keys to state, and state to frames. A frame costs what is visible.
//!
//! [`event_loop`] runs a stack of [`Screen`]s. The other modules are screens, or the panes they are made of.

mod background;
mod browser;
pub(crate) mod build;
mod document;
mod elide;
mod event_loop;
mod export;
mod field;
mod folder;
mod held;
mod help;
mod job;
mod keys;
mod languages;
mod naming;
mod page;
mod pane;
mod paste;
mod picker;
mod prompt;
pub(crate) mod quiz;
mod renderer;
mod rule;
mod save;
mod screen;
mod source;
mod start;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod theorem;
mod tree;

pub(crate) use background::is_declared_light;
pub(crate) use browser::{Browser, side_by_side};
pub(crate) use document::Document;
pub(crate) use event_loop::run;
pub(crate) use screen::{Screen, Transition};
pub(crate) use start::{Opener, Start};
pub(crate) use terminal::is_interactive;
pub(crate) use theme::Theme;
pub(crate) use theorem::{Outcome, Theorems};
