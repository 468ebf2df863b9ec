//! The programs that are timed, each in any size.

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(part)).join(separator)
}

pub fn fib(n: usize) -> String {
    format!("let rec fib(n:int):int = if n < 2 then n else fib(n-1) + fib(n-2) in fib {n}")
}

pub fn go(n: usize) -> String {
    format!("let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go {n}")
}

pub fn lets(count: usize) -> String {
    let inner = joined(count, "", |index| format!("let x{}:int = x{index} + 1 in ", index + 1));
    format!("let x0:int = 0 in {inner}x{count}")
}

/// `term + term + ...`. Equal terms share a derivation, so typing this is nearly all reading.
pub fn sum(term: &str, count: usize) -> String {
    vec![term; count].join(" + ")
}

/// A record whose fields each take one step.
pub fn record(fields: usize) -> String {
    format!("{{{}}}", joined(fields, ", ", |index| format!("a{index} = {index} + 1")))
}

pub fn assignments(locations: usize) -> String {
    joined(locations, "; ", |index| format!("l{index} := {index}"))
}

/// Three threads that each take `steps` steps, and the number of edges in their graph.
pub fn threads(steps: usize) -> (String, usize) {
    let threads = ["a", "b", "c"].map(|last| format!("({}{last})", "skip; ".repeat(steps)));
    (threads.join(" || "), 3 * steps * (steps + 1).pow(2))
}
