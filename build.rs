//! The systems and samples are embedded, so a change to them must rebuild the crate.

fn main() {
    for path in ["systems", "samples", "grammar.pest"] {
        println!("cargo::rerun-if-changed={path}");
    }
}
