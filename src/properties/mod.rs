//! Seeded property tests, which need the engine's own types.

mod hazel;
mod small20;
