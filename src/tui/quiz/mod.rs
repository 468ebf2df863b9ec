//! The quiz screen.
