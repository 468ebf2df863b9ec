//! Exercises made from a system.
