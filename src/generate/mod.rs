//! Programs generated from a system's own rules, and what is built on them.
