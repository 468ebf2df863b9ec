//! `-f json`: the summary's facts, and the derivation as a flat array, so that depth breaks no reader.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::data::array;
use super::{Marks, Subject, TooLarge, calculation, equivalence, graph, rules, summary, theorem, trace};
use crate::layout::Schema;
use crate::proof::{By, Checker, NodeId};
use crate::search::{Budget, Graph, Run, Search};
use crate::syntax::Phrase;
use crate::system::{RuleId, System};

const VERSION: u32 = 1;
/// So many take a gigabyte, and a minute to print before the limit on output would stop them.
const MAX_SUBTERMS: u64 = 1 << 29;
/// Facts that are counts, which are written digit for digit, however large.
const COUNTS: &[&str] = &["cases", "closed", "nodes", "steps", "states", "stores", "undecided"];
/// Facts that a summary repeats, and that get a richer form here.
const LISTS: &[&str] =
    &["open", "counterexample", "fails", "assumes", "rule", "final", "stuck", "renamed", "first", "second"];

pub(super) fn write(mut subject: Subject, out: &mut dyn Write) -> Result<()> {
    let nodes = if let Subject::Run(run) = &mut subject { nodes_of(run)? } else { Vec::new() };
    let system = match &subject {
        Subject::Run(run) | Subject::Graph(run, _) => &run.forest.system,
        Subject::Tree { forest, .. } => &forest.system,
        Subject::Calculation(calculation) => &calculation.system,
        Subject::Comparison(comparison) => &comparison.system,
        Subject::Theorem(proved, _) => proved.system(),
        Subject::Rules(system, _) => system,
    };
    write!(out, "{{\"version\":{VERSION},\"system\":{}", json!(system.name))?;
    let facts = summary::facts(&subject);
    let assumed = Vec::from_iter(facts.iter().filter(|(key, _)| *key == "assumes").map(|(_, text)| text));
    if !assumed.is_empty() {
        write!(out, ",\"assumes\":{}", json!(assumed))?;
    }
    for (key, value) in facts.into_iter().filter(|(key, _)| !LISTS.contains(key)) {
        let value = if COUNTS.contains(&key) { value } else { json!(value).to_string() };
        write!(out, ",\"{key}\":{value}")?;
    }
    match subject {
        Subject::Run(run) => write_run(run, &nodes, out)?,
        Subject::Tree { forest, root, marks, .. } => {
            let nodes = forest.distinct(&[root]);
            write!(out, ",\"root\":{}", nodes.len() - 1)?;
            derivation(Checker { forest, decide: &mut Search::new(Budget::default()) }, &nodes, marks, out)?;
        }
        Subject::Graph(run, graph) => write_graph(run, graph, out)?,
        Subject::Calculation(worked) => calculation::write_json(worked, out)?,
        Subject::Comparison(comparison) => equivalence::write_json(comparison, out)?,
        Subject::Theorem(proved, _) => theorem::write_json(proved, out)?,
        Subject::Rules(system, picked) => write_rules(system, picked, out)?,
    }
    Ok(writeln!(out, "}}")?)
}

fn index(nodes: &[NodeId], node: &NodeId) -> usize {
    nodes.partition_point(|other| other < node)
}

/// The distinct nodes of a run, unless they are too much to write.
fn nodes_of(run: &mut Run) -> Result<Vec<NodeId>> {
    let nodes = run.forest.distinct(&[run.roots(), run.root.as_slice()].concat());
    let judgements: Vec<_> = nodes.iter().map(|&node| run.forest.judgement(node)).collect();
    if run.forest.terms.unfolded_size(&judgements) > MAX_SUBTERMS {
        let message = "as JSON this would be over the limit of 1 GB: try `-f proof`, which names long terms, or `-f summary`";
        return Err(TooLarge(message.into()).into());
    }
    run.check_up_to(usize::MAX);
    Ok(if run.roots().is_empty() && run.root.is_none() { Vec::new() } else { nodes })
}

/// `object`, which describes `step`, with its label if it has one.
fn labelled(run: &Run, step: NodeId, mut object: Value) -> Value {
    if let Some(label) = run.forest.label(step) {
        object["label"] = json!(run.forest.printer().phrase(&label));
    }
    object
}

fn write_run(run: &mut Run, nodes: &[NodeId], out: &mut dyn Write) -> Result<()> {
    let error = run.explanation.as_ref().map(|explanation| explanation.headline.clone());
    if let Some(error) = error.or(run.why_stopped()) {
        write!(out, ",\"error\":{}", json!(run.forest.printer().phrase(&error)))?;
    }
    if let Some(root) = &run.root {
        write!(out, ",\"root\":{}", index(nodes, root))?;
    }
    if let Some(trace) = &run.trace {
        let to = |step: &NodeId| run.forest.printer().phrase(&run.forest.target(*step));
        array(
            "trace",
            trace.steps.iter().map(|step| labelled(run, *step, json!({"to": to(step), "root": index(nodes, step), "rule": run.forest.rule_name(run.forest.redex(*step).0)}))),
            out,
        )?;
    }
    derivation(run.checker(), nodes, &Marks::default(), out)
}

/// A node that the tree uses twice is written once.
fn derivation(mut checker: Checker, nodes: &[NodeId], marks: &Marks, out: &mut dyn Write) -> Result<()> {
    let object = |&node: &NodeId| {
        let conditions = checker.instance(node).map(|instance| instance.conditions).unwrap_or_default();
        let (forest, printer) = (&*checker.forest, checker.forest.printer());
        let mut object = json!({
            "rule": forest.rule_name(node),
            "conclusion": printer.text(forest.judgement(node)),
            "conditions": conditions.iter().map(|phrase| printer.phrase(phrase)).collect::<Vec<_>>(),
            "premises": forest.premises(node).iter().map(|premise| index(nodes, premise)).collect::<Vec<_>>(),
        });
        match forest.by(node) {
            By::Partial(_) | By::Failed | By::Misnamed(_) => object["failed"] = json!(true),
            By::Open => object["open"] = json!(true),
            By::Stated => object["stated"] = json!(true),
            By::Rule(_) if forest.is_assumption(node) && !marks.contains_key(&node) => {
                object["assumed"] = json!(true)
            }
            By::Rule(_) => {}
        }
        if let Some(fault) = marks.get(&node) {
            (object["failed"], object["error"]) = (json!(true), json!(printer.phrase(fault)));
        }
        object
    };
    array("derivation", nodes.iter().map(object), out)
}

fn write_graph(run: &mut Run, graph: &Graph, out: &mut dyn Write) -> Result<()> {
    let text =
        |run: &Run, state: usize| run.forest.printer().phrase(&run.forest.configuration(graph.states[state]));
    for key in ["final", "stuck"] {
        let ends = graph.ends.iter().filter(|end| graph::outcome(end.status) == key);
        let mut texts: Vec<String> = ends.map(|end| text(run, end.state)).collect();
        texts.sort();
        array(key, texts.into_iter().map(Value::from), out)?;
    }
    let object = |state| {
        let next = (state < graph.explored).then(|| graph.successors(state));
        let steps = next.map(|_| graph.steps(run, state));
        let edge = |(step, to): (NodeId, usize)| {
            let rules = trace::chain(&run.forest, step).into_iter().map(|node| run.forest.rule_name(node));
            labelled(
                run,
                step,
                json!({"to": to, "rule": run.forest.rule_name(run.forest.redex(step).0), "rules": Vec::from_iter(rules)}),
            )
        };
        let edges: Option<Vec<Value>> = steps.map(|steps| steps.into_iter().map(edge).collect());
        json!({"configuration": text(run, state), "next": next, "edges": edges})
    };
    array("graph", (0..graph.states.len()).map(object), out)
}

fn write_rules(system: &System, picked: &[RuleId], out: &mut dyn Write) -> Result<()> {
    let printer = system.printer(&system.terms);
    let texts = |phrases: &[Phrase]| phrases.iter().map(|phrase| printer.phrase(phrase)).collect::<Vec<_>>();
    let object = |id| {
        let (rule, schema) = (system.rule(id), Schema::new(system, id));
        json!({
            "rule": *rule.name,
            "judgement": system.judgements[rule.judgement].name,
            "conclusion": printer.phrase(&schema.conclusion),
            "conditions": texts(&schema.conditions),
            "premises": texts(&schema.premises),
        })
    };
    array("rules", rules::sections(system, picked).into_iter().flat_map(|(_, rules)| rules).map(object), out)
}
