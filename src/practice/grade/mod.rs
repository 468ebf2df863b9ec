//! Marking proof files.
