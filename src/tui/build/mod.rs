//! The screen on which a derivation is built by hand.
