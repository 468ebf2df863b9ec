//! Seeded property tests, which need the engine's own types.

mod audit;
mod calc;
mod copl;
mod fuzz;
mod hazel;
mod l1;
mod laws;
mod rule_files;
mod shortcuts;
mod small20;
mod system_f;
mod verona;
mod written;
