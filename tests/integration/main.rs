//! The tests that drive the real binary. They are one crate, so that they are compiled and linked once.
//!
//! `cargo test --test integration export::` runs those of one file. Their data is in the folders beside this one.

mod assumptions;
mod background;
mod build;
mod calc;
mod ccs;
mod check;
mod common;
mod courses;
mod cycles;
mod equiv;
mod export;
mod families;
mod features;
mod grade;
mod graph;
mod hazel;
mod help;
mod judgements;
mod l1;
mod l1_variants;
mod l2;
mod machines;
mod manual;
mod marking;
mod notation;
mod paper;
mod preservation;
mod quiz;
mod quiz_calculating;
mod record;
mod robustness;
mod rule_files;
mod small20;
mod soundness;
mod start;
mod textbooks;
mod theorem;
mod theorem_ui;
mod theorems;
mod ui;
mod verdicts;
mod verona;
mod views;
mod writing;
