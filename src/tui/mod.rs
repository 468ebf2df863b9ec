//! The terminal interface: keys to actions to state to frames.
