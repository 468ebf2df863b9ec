//! `-f summary`: ASCII lines of `key: value`.

use std::io::Write;

use anyhow::Result;

use super::data::Facts;
use super::{Subject, assumptions, calculation, equivalence, graph, rules, theorem};
use crate::proof::By;
use crate::search::Run;
use crate::theory::generate::first_case;

/// The facts that apply to `subject`, in the order in which they are printed.
pub(super) fn facts(subject: &Subject) -> Facts {
    match subject {
        Subject::Run(run) => of_run(run),
        Subject::Tree { forest, root, marks, .. } => {
            let nodes = forest.distinct(&[*root]);
            let is_faulty = |&node| {
                marks.contains_key(&node) || !matches!(forest.by(node), By::Rule(_) | By::Open | By::Stated)
            };
            let status = match nodes.iter().any(|&node| forest.by(node) == By::Open) {
                _ if nodes.iter().any(is_faulty) => "faulty",
                true => "unfinished",
                false => "ok",
            };
            let own = vec![("status", status.into()), ("nodes", forest.exact_size(&[*root]).to_string())];
            [own, if status == "ok" { assumptions::facts(forest, &[*root]) } else { Facts::new() }].concat()
        }
        Subject::Graph(run, graph) => {
            let mut facts = vec![
                ("status", run.status.word().to_owned()),
                ("states", graph.states.len().to_string()),
                ("cycle", if graph.has_cycle { "yes" } else { "no" }.to_owned()),
            ];
            let text =
                |state: usize| run.forest.printer().phrase(&run.forest.configuration(graph.states[state]));
            let mut ends: Facts =
                graph.ends.iter().map(|end| (graph::outcome(end.status), text(end.state))).collect();
            ends.sort();
            facts.extend(ends);
            facts
        }
        Subject::Calculation(worked) => calculation::facts(worked),
        Subject::Comparison(comparison) => equivalence::facts(comparison),
        Subject::Theorem(proved, _) => theorem::facts(proved),
        Subject::Rules(system, picked) => {
            let sections = rules::sections(system, picked);
            let firsts =
                sections.iter().flat_map(|(_, rules)| rules).filter(|&&id| first_case(system, id) == id);
            let mut facts = vec![("title", system.title.clone())];
            facts.extend(firsts.map(|&id| ("rule", system.rule(id).name.to_string())));
            facts
        }
    }
}

fn of_run(run: &Run) -> Facts {
    let printer = run.forest.printer();
    let mut facts = vec![("status", run.status.word().to_owned())];
    facts.extend(run.result.map(|term| ("result", printer.text(term))));
    facts.extend(run.store.map(|term| ("store", printer.text(term))));
    facts.extend(run.output_phrase().map(|output| ("output", printer.phrase(&output))));
    if run.root.is_some() || run.trace.is_some() {
        facts.push(("nodes", run.nodes().to_string()));
    }
    facts.extend(run.trace.as_ref().map(|trace| ("steps", trace.steps.len().to_string())));
    facts.extend(run.cycle.map(|_| ("cycle", "yes".to_owned())));
    if run.status.exit_code() == 0 {
        facts.extend(assumptions::facts(&run.forest, run.roots()));
    }
    facts
}

pub(super) fn write(subject: &Subject, out: &mut dyn Write) -> Result<()> {
    for (key, value) in facts(subject) {
        writeln!(out, "{key}: {}", crate::syntax::printable(&value))?;
    }
    Ok(())
}
