//! `-f summary`: ASCII lines of `key: value`.

use crate::search::Run;

/// The facts that apply to `run`, in the order in which they are printed.
pub(crate) fn facts(run: &Run) -> Vec<(&'static str, String)> {
    let printer = run.forest.printer();
    let mut facts = vec![("status", run.status.word().to_owned())];
    facts.extend(run.result.map(|term| ("result", printer.text(term))));
    facts.extend(run.store.map(|term| ("store", printer.text(term))));
    if run.root.is_some() || run.trace.is_some() {
        facts.push(("nodes", run.nodes().to_string()));
    }
    facts.extend(run.trace.as_ref().map(|trace| ("steps", trace.steps.len().to_string())));
    facts
}

pub(crate) fn write(run: &Run) -> String {
    facts(run).into_iter().map(|(key, value)| format!("{key}: {value}\n")).collect()
}
