//! What `/` looks for.

use rustc_hash::FxHashMap;

use crate::proof::{Forest, NodeId};
use crate::syntax::Printer;
use crate::system::{RuleId, System};

/// Only about this many characters of each judgement are searched.
const TEXT: usize = 2000;

/// The name of a rule, or else text, whatever its case and its spaces.
pub(super) struct Query {
    pub typed: String,
    text: String,
    rules: Vec<RuleId>,
    known: FxHashMap<NodeId, bool>,
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<String>().to_lowercase()
}

impl Query {
    pub fn new(system: &System, typed: &str) -> Self {
        let named =
            (0..system.judgements.len()).filter_map(|judgement| system.find_rule(judgement, typed.trim()));
        let rules = named.flat_map(|rule| system.cases(rule).iter().copied()).collect();
        Query { typed: typed.trim().into(), text: squeezed(typed), rules, known: FxHashMap::default() }
    }

    pub fn is_rule(&self) -> bool {
        !self.rules.is_empty()
    }

    pub fn is_in(&self, text: &str) -> bool {
        squeezed(text).contains(&self.text)
    }

    /// As [`Query::matches`], for the nodes that each frame asks about again.
    pub fn marks(&mut self, forest: &Forest, node: NodeId) -> bool {
        let is_match = self.known.get(&node).copied().unwrap_or_else(|| self.matches(forest, node));
        self.known.insert(node, is_match);
        is_match
    }

    pub fn matches(&self, forest: &Forest, node: NodeId) -> bool {
        if self.is_rule() {
            return forest.rule(node).is_some_and(|rule| self.rules.contains(&rule));
        }
        let depth = TEXT as u32;
        let printer = Printer { unicode: !self.text.is_ascii(), limit: TEXT, depth, ..forest.printer() };
        forest.rule_name(node).is_some_and(|name| self.is_in(name))
            || self.is_in(&printer.text(forest.judgement(node)))
    }
}
