//! The `derivo` program.

fn main() -> std::process::ExitCode {
    derivo::main()
}
