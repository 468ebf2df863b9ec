//! The terminal interface: keys to state, and state to frames. A frame costs what is visible.
//!
//! [`terminal`] runs a stack of [`Screen`]s. The other modules are screens, or the panes they are made of.

pub(crate) mod build;
mod help;
mod keys;
mod pane;
mod pen;
mod picker;
mod prompt;
pub(crate) mod quiz;
mod rule;
mod screen;
mod terminal;
mod theme;
mod tree;

pub(crate) use screen::{Screen, Transition};
pub(crate) use terminal::{is_interactive, run};
pub(crate) use theme::Theme;
