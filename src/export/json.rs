//! `-f json`: the summary's facts, and the derivation as a flat array, so that depth breaks no reader.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use crate::proof::{By, NodeId};
use crate::search::Run;

const VERSION: u32 = 1;

/// A node that the tree uses twice is written once.
pub(crate) fn write(run: &mut Run, out: &mut dyn Write) -> Result<()> {
    write!(out, "{{\"version\":{VERSION},\"system\":{}", json!(run.forest.system.name))?;
    for (key, value) in super::summary::facts(run) {
        // A count is written digit for digit, however large.
        let value = if matches!(key, "nodes" | "steps") { value } else { json!(value).to_string() };
        write!(out, ",\"{key}\":{value}")?;
    }
    let nodes = run.forest.distinct(&[run.roots(), run.root.as_slice()].concat());
    let index = |node: &NodeId| nodes.partition_point(|other| other < node);
    let error = run.explanation.as_ref().map(|explanation| explanation.headline.clone());
    if let Some(error) = error.or(run.limit.map(|limit| limit.phrase())) {
        write!(out, ",\"error\":{}", json!(run.forest.printer().phrase(&error)))?;
    }
    if let Some(root) = &run.root {
        write!(out, ",\"root\":{}", index(root))?;
    }
    if let Some(trace) = &run.trace {
        write!(out, ",\"trace\":")?;
        let step = |step: &NodeId| json!({"to": run.forest.printer().phrase(&run.forest.outputs(*step)), "root": index(step)});
        array(out, trace.steps.iter().map(step))?;
    }
    write!(out, ",\"derivation\":")?;
    array(
        out,
        nodes.iter().map(|&node| {
            let conditions = run.instance(node).map(|instance| instance.conditions).unwrap_or_default();
            let (forest, printer) = (&run.forest, run.forest.printer());
            let mut object = json!({
                "rule": forest.rule_name(node),
                "conclusion": printer.text(forest.judgement(node)),
                "conditions": conditions.iter().map(|phrase| printer.phrase(phrase)).collect::<Vec<_>>(),
                "premises": forest.premises(node).iter().map(index).collect::<Vec<_>>(),
            });
            if matches!(forest.by(node), By::Partial(_) | By::Failed) {
                object["failed"] = json!(true);
            }
            object
        }),
    )?;
    Ok(writeln!(out, "}}")?)
}

fn array(out: &mut dyn Write, items: impl Iterator<Item = Value>) -> Result<()> {
    write!(out, "[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n{item}", if index > 0 { "," } else { "" })?;
    }
    Ok(write!(out, "\n]")?)
}
