//! Which nodes of a derivation are shown, and what each says, before any is given a place.

use clap::ValueEnum;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Legend, Line, Names, Schema, Span, Style, assumed, prose, spans};
use crate::proof::{By, Checker, Forest, NodeId};
use crate::search::{Budget, Search};
use crate::syntax::Phrase;
use crate::system::RuleId;

/// The most lines that a worksheet leaves for a subtree.
const MOST_ROOM: usize = 12;

/// What a worksheet leaves for the student to fill in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Blank {
    Rules,
    Results,
    Subtrees,
}

/// Faulty nodes, and what is wrong with each.
pub(crate) type Marks = FxHashMap<NodeId, Phrase>;

#[derive(Clone, Debug)]
pub(super) enum Above {
    Premises(Vec<usize>),
    Elided,
    /// Empty lines to write in.
    Room(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub conclusion: Line,
    /// The conclusion with its subject called by its name, if that has one.
    pub brief: Option<Line>,
    /// It starts a loop's turn or a call, where a person would cut the tree.
    pub is_turn: bool,
    pub label: Option<Line>,
    pub conditions: Vec<Line>,
    pub above: Above,
}

/// Each step comes after its premises, and may be a premise of several.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub(super) steps: Vec<Step>,
}

/// The distinct nodes nearest a root.
pub(crate) struct Selection {
    root: NodeId,
    /// Each node, and whether its premises are shown.
    nodes: FxHashMap<NodeId, bool>,
    /// The depth down to which all nodes are shown, if there were too many.
    pub overflow: Option<usize>,
}

impl Step {
    pub fn is_axiom(&self) -> bool {
        self.conditions.is_empty() && matches!(&self.above, Above::Premises(premises) if premises.is_empty())
    }

    pub fn premises(&self) -> &[usize] {
        match &self.above {
            Above::Premises(premises) => premises,
            _ => &[],
        }
    }
}

impl Selection {
    /// Whole levels, up to `depth` above the root and while there are at most `most` nodes.
    pub fn new(forest: &Forest, root: NodeId, depth: Option<usize>, most: usize) -> Selection {
        let mut selection = Selection { root, nodes: FxHashMap::default(), overflow: None };
        let mut level = vec![root];
        for reached in 0.. {
            selection.nodes.extend(level.iter().map(|&node| (node, forest.premises(node).is_empty())));
            let mut seen = FxHashSet::default();
            let premises = level.iter().flat_map(|&node| forest.premises(node)).copied();
            let next: Vec<NodeId> =
                premises.filter(|node| !selection.nodes.contains_key(node) && seen.insert(*node)).collect();
            if depth == Some(reached) {
                break;
            }
            if selection.nodes.len() + next.len() > most {
                selection.overflow = Some(reached);
                break;
            }
            selection.nodes.extend(level.iter().map(|&node| (node, true)));
            if next.is_empty() {
                break;
            }
            level = next;
        }
        selection
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.nodes.keys().copied()
    }
}

impl Draft {
    /// A rule as on a rule sheet, with `set_apart` applied to each side condition.
    pub fn of_rule(forest: &Forest, rule: RuleId, unicode: bool, set_apart: fn(Line) -> Line) -> Draft {
        let (schema, legend) = (Schema::new(&forest.system, rule), Legend::new(forest, None, unicode));
        let line = |phrase| legend.line(phrase);
        let (above, beside) =
            schema.conditions.split_at(schema.conditions.len().saturating_sub(schema.beside));
        let word = |at: usize| prose(if at == 0 { "  if " } else { " and " });
        let beside = Line::from_iter(
            beside.iter().enumerate().flat_map(|(at, phrase)| [word(at), line(phrase)].concat()),
        );
        let rule = forest.system.rule(rule);
        let (conclusion, label) = match rule.is_equation {
            _ if rule.is_assumption() => ([line(&schema.conclusion), assumed()].concat(), None),
            true => ([line(&schema.conclusion), beside].concat(), None),
            false => {
                (line(&schema.conclusion), Some([vec![Span::new(Style::Rule, &rule.name)], beside].concat()))
            }
        };
        let conditions =
            schema.premises.iter().map(line).chain(above.iter().map(line).map(set_apart)).collect();
        let step = Step {
            conclusion,
            brief: None,
            is_turn: false,
            label,
            conditions,
            above: Above::Premises(Vec::new()),
        };
        Draft { steps: vec![step] }
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.steps.iter().flat_map(|step| std::iter::once(&step.conclusion).chain(&step.conditions))
    }
}

/// Writes the drafts that share one legend.
pub(crate) struct Drafter<'a> {
    pub forest: &'a mut Forest,
    names: Option<&'a Names>,
    /// As in [`Legend`].
    pub spells_out_stores: bool,
    pub omits_conditions: bool,
    pub shows_working: bool,
    /// What the numbered marks say.
    pub notes: Vec<Line>,
    search: Search,
    blanks: Vec<Blank>,

    unicode: bool,
}

impl<'a> Drafter<'a> {
    pub fn new(forest: &'a mut Forest, names: Option<&'a Names>, unicode: bool, blanks: Vec<Blank>) -> Self {
        let search = Search::new(Budget::default());
        Drafter {
            forest,
            names,
            spells_out_stores: false,
            omits_conditions: false,
            shows_working: false,
            notes: Vec::new(),
            search,
            blanks,
            unicode,
        }
    }

    pub fn legend(&self) -> Legend<'_> {
        Legend {
            spells_out_stores: self.spells_out_stores,
            ..Legend::new(self.forest, self.names, self.unicode)
        }
    }

    pub fn hides(&self, blank: Blank) -> bool {
        self.blanks.contains(&blank)
    }

    pub fn line(&self, phrase: &Phrase) -> Line {
        self.legend().line(phrase)
    }

    pub fn draft(&mut self, selection: &Selection, marks: &Marks) -> Draft {
        let mut order: Vec<NodeId> = selection.nodes().collect();
        order.sort_unstable();
        // Notes are numbered in reading order: from the root, left to right.
        let (mut steps, mut stack) = (vec![None; order.len()], vec![(selection.root, [None; 2])]);
        let index = |node: &NodeId| order.partition_point(|other| other < node);
        while let Some((node, below)) = stack.pop() {
            if steps[index(&node)].is_some() {
                continue;
            }
            let is_whole = selection.nodes[&node];
            let premises = if is_whole { self.forest.premises(node) } else { &[] };
            stack.extend(
                premises
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(at, &premise)| (premise, [Some((node, at)), below[0]])),
            );
            let above = Above::Premises(premises.iter().map(index).collect());
            let conclusion = self.conclusion(node, false);
            let has_name = self.legend().name(self.forest.subject(node)).is_some();
            let brief = has_name.then(|| self.conclusion(node, true)).filter(|brief| *brief != conclusion);
            let is_turn = !premises.is_empty() && self.is_turn(node, below);
            let mut step = Step { conclusion, brief, is_turn, label: None, conditions: Vec::new(), above };
            if self.forest.is_assumption(node) && !marks.contains_key(&node) {
                let lines = std::iter::once(&mut step.conclusion).chain(&mut step.brief);
                lines.for_each(|line| line.extend(assumed()));
            } else if is_whole {
                step.label = Some(self.label(node, marks));
                step.conditions = self.conditions(node);
            } else if self.hides(Blank::Subtrees) {
                step.label = Some(vec![Span::blank(8)]);
                step.above = Above::Room((2 * self.forest.size(node)).clamp(2, MOST_ROOM));
            } else {
                step.above = Above::Elided;
            }
            steps[index(&node)] = Some(step);
        }
        Draft { steps: steps.into_iter().flatten().collect() }
    }

    /// Whether `node` goes back to an earlier subject, or on to one from elsewhere, as a call does to a body.
    /// `below` has the two nodes under it, each with the premise that leads here.
    fn is_turn(&self, node: NodeId, below: [Option<(NodeId, usize)>; 2]) -> bool {
        let (forest, Some((parent, index))) = (&*self.forest, below[0]) else { return false };
        let subject = forest.subject(node);
        // A rule may unroll a loop to `c; while b do c`, in which the turn is the inner loop.
        let is_unrolled = forest.terms.args(subject).contains(&forest.subject(parent));
        below.iter().flatten().any(|&(earlier, _)| forest.subject(earlier) == subject)
            || !is_unrolled && forest.declared_path(parent, index).is_none()
    }

    fn conclusion(&self, node: NodeId, names_subject: bool) -> Line {
        let forest = &*self.forest;
        let judgement = forest.judgement(node);
        let phrase = Phrase::default().term(judgement);
        let tokens = |mark: Option<&[usize]>| Legend { mark, names_subject, ..self.legend() }.tokens(&phrase);
        let all = tokens(None);
        if !self.hides(Blank::Results) {
            return spans(all);
        }
        let outputs: Vec<_> =
            forest.form(judgement).outputs.iter().map(|&slot| tokens(Some(&[slot]))).collect();
        let mut line = Line::new();
        for (at, token) in all.into_iter().enumerate() {
            if !outputs.iter().any(|tokens| tokens.get(at).is_some_and(|token| token.marked)) {
                line.extend(spans([token]));
            } else if let Some(blank) = line.last_mut().filter(|span| span.style == Style::Blank) {
                // A long answer gets more room, but the length of a short one is no hint.
                blank.text.extend((blank.text.len() < 20).then_some('_'));
            } else {
                line.push(Span::blank(6));
            }
        }
        line
    }

    fn conditions(&mut self, node: NodeId) -> Vec<Line> {
        if self.omits_conditions {
            return Vec::new();
        }
        let instance = Checker { forest: self.forest, decide: &mut self.search }.instance(node);
        let mut conditions = instance.map(|instance| instance.conditions).unwrap_or_default();
        if self.shows_working {
            let mut calls = Checker { forest: self.forest, decide: &mut self.search }.working(node);
            // The innermost first, as one works them out.
            calls.sort_by_key(|&(depth, _)| std::cmp::Reverse(depth));
            let inner = calls.iter().filter(|it| it.0 > 0).map(|it| Phrase::default().term(it.1));
            conditions = inner.chain(conditions).fold(Vec::new(), |mut all, phrase| {
                if !all.contains(&phrase) {
                    all.push(phrase);
                }
                all
            });
        }
        // A side condition would give the result away.
        let is_hidden = self.hides(Blank::Results);
        conditions
            .iter()
            .map(|phrase| if is_hidden { vec![Span::blank(10)] } else { self.line(phrase) })
            .collect()
    }

    /// The name of a node's rule, or a blank for it.
    pub fn rule(&self, node: NodeId) -> Option<Span> {
        let name = self.forest.rule_name(node)?;
        // A name that a student made up can be of any length.
        let most = if self.forest.rule(node).is_some() { usize::MAX } else { 24 };
        let name: String = name.chars().take(most).collect();
        Some(if self.hides(Blank::Rules) { Span::blank(8) } else { Span::new(Style::Rule, &name) })
    }

    fn label(&mut self, node: NodeId, marks: &Marks) -> Line {
        let mut words: Vec<Span> = self.rule(node).into_iter().collect();
        let by = self.forest.by(node);
        words.extend((by == By::Open).then(|| Span::new(Style::Open, "?")));
        if marks.contains_key(&node) || matches!(by, By::Partial(_) | By::Failed | By::Misnamed(_)) {
            words.push(Span::new(Style::Fault, if self.unicode { "✗" } else { "(!)" }));
        }
        if let Some(note) = marks.get(&node).filter(|note| !note.0.is_empty()) {
            let number = Span::new(Style::Fault, &format!("[{}]", self.notes.len() + 1));
            let note = [vec![number.clone(), Span::space()], self.line(note)].concat();
            self.notes.push(note);
            words.push(number);
        }
        words.into_iter().flat_map(|word| [Span::space(), word]).skip(1).collect()
    }
}
