//! Runs programs with known results, and keeps count of the rules that they use.

use std::collections::BTreeSet;

use serde_json::Value;

use super::derivo;

/// Their rules are no nodes of a program's derivation: they are side conditions, or join steps.
const UNSEEN: [&str; 13] = [
    "store context",
    "next location",
    "free mutex",
    "many-step",
    "A",
    "B",
    "wp",
    "join",
    "meet",
    "exposure",
    "permutation",
    "minimal type",
    "generality",
];

fn names(array: &Value) -> impl Iterator<Item = String> {
    let seen =
        array.as_array().unwrap().iter().filter(|item| UNSEEN.iter().all(|name| item["judgement"] != *name));
    seen.map(|item| item["rule"].as_str().unwrap().to_owned())
}

/// The names on the rule sheet of `system`.
pub fn sheet(system: &str) -> BTreeSet<String> {
    let output = derivo(&["rules", system, "-f", "json"]);
    assert_eq!((output.code, output.stderr.as_str()), (0, ""), "{system}");
    names(&serde_json::from_str::<Value>(&output.stdout).unwrap()["rules"]).collect()
}

#[derive(Default)]
pub struct Usage(BTreeSet<String>);

impl Usage {
    #[track_caller]
    pub fn runs(&mut self, args: &[&str]) -> Value {
        let output = derivo(&[args, &["-f", "json"]].concat());
        assert_eq!(output.code, 0, "{args:?}: {}", output.stderr);
        let facts: Value = serde_json::from_str(&output.stdout).unwrap();
        self.0.extend(names(&facts["derivation"]));
        facts
    }

    #[track_caller]
    pub fn proves(&mut self, system: &str, goal: &str) {
        self.runs(&["prove", "-s", system, goal]);
    }

    /// Requires that each of `commands` gives `result` for `program`, and returns the facts of each.
    #[track_caller]
    pub fn gives(&mut self, commands: &str, options: &[&str], program: &str, result: &str) -> Vec<Value> {
        let mut all = Vec::new();
        for command in commands.split(' ') {
            let facts = self.runs(&[&[command, "-e", program], options].concat());
            assert_eq!(facts["result"], result, "{command} {options:?} {program}");

            all.push(facts);
        }
        all
    }

    /// Requires that the programs have used each rule of `system` that `base` lacks.
    #[track_caller]
    pub fn covers(&self, system: &str, base: Option<&str>) {
        let unused = &(&sheet(system) - &base.map(sheet).unwrap_or_default()) - &self.0;
        assert!(unused.is_empty(), "{system} has not used {unused:?}");
    }
}
