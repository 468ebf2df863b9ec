//! Seeded properties of the editor and of proof files, on goals of every kind of judgement.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::{Editor, Mode, Spot};
use crate::practice::Proof;
use crate::proof::{By, Forest, NodeId};
use crate::proof::{Mistake, Standing, write_roots};
use crate::search::{Budget, Problem, Random, Run};
use crate::syntax::Source;
use crate::system::{self, System, ViewName};
use crate::term::Term;
use crate::theory::generate::{Generator, Request};

const MAX_HINTS: usize = 1_000;

/// The goal that `view` sets for a program, with unknowns for its outputs.
fn goal_of(system: &Arc<System>, view: &str, program: &str) -> String {
    let problem = Problem::new(Source::new("program", program));
    let run = Run::view(system.clone(), ViewName::new(view), &problem, Budget::default()).unwrap();
    conclusion(&Editor::on_goal(&run.forest, run.forest.judgement(run.roots()[0]), Mode::Guided))
}

/// Runs `test` on each goal of the fixture with a seed, and names all the goals on which it fails.
fn for_each_goal(mut test: impl FnMut(&Arc<System>, &str, Random)) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/proof-goals.txt");
    let (text, mut failed, mut current) = (std::fs::read_to_string(path).unwrap(), Vec::new(), None);
    for (seed, line) in text.lines().enumerate().filter(|(_, line)| !line.starts_with("//")) {
        let Some((goal, system)) = line.strip_prefix("  ").zip(current.as_ref()) else {
            current = Some(system::load(line, None).unwrap());
            continue;
        };
        let run = || {
            let viewed = goal.strip_prefix('@').and_then(|rest| rest.split_once(' '));
            let goal = viewed.map_or(goal.into(), |(view, program)| goal_of(system, view, program));
            test(system, &goal, Random(seed as u64));
        };
        failed.extend(std::panic::catch_unwind(AssertUnwindSafe(run)).err().map(|_| goal));
    }
    assert!(failed.is_empty() && current.is_some(), "{failed:#?}");
}

fn editor(system: &Arc<System>, goal: &str, mode: Mode) -> Editor {
    let proof = Proof::open_goal(system.clone(), &Source::new("goal", goal));
    Editor::new(proof.unwrap_or_else(|error| panic!("{error}")), mode)
}

fn l1(goal: &str, mode: Mode) -> Editor {
    editor(&system::load("l1", None).unwrap(), goal, mode)
}

fn read(system: &Arc<System>, text: &str) -> Proof {
    Proof::read_in(system.clone(), &Source::new("saved", text))
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn apply(editor: &mut Editor, name: &str) {
    editor.apply(editor.rule_called(name).unwrap()).unwrap();
    editor.advance();
}

fn conclusion(editor: &Editor) -> String {
    editor.typeable(editor.forest().judgement(editor.review.roots[0]))
}

/// The trees without their judgements: a line for each node, with its depth, rule and standing.
fn outline(editor: &Editor) -> Vec<(usize, Option<String>, Standing)> {
    let (forest, mut lines) = (editor.forest(), Vec::new());
    let mut stack: Vec<(NodeId, usize)> = editor.review.roots.iter().rev().map(|&root| (root, 0)).collect();
    while let Some((node, depth)) = stack.pop() {
        lines.push((depth, forest.rule_name(node).map(String::from), editor.review.standing(node)));
        stack.extend(forest.premises(node).iter().rev().map(|&premise| (premise, depth + 1)));
    }
    lines
}

/// The saved text reads back as the same trees with the same verdicts, and saves as the same text.
fn assert_survives_saving(editor: &mut Editor) {
    let text = editor.text(None).unwrap();
    let mut again = Editor::resume(read(&editor.forest().system.clone(), &text), editor.mode()).unwrap();
    assert_eq!(outline(&again), outline(editor), "{text}");
    assert_eq!(again.text(None).unwrap(), text);
}

/// With `by_name`, a rule that a hint names is applied as the student would apply it.
fn follow_hints(editor: &mut Editor, goal: &str, by_name: bool) {
    let is_sound = editor.review.count(Standing::Faulty) == 0 && editor.revision == 0;
    for _ in 0..MAX_HINTS {
        assert!(!is_sound || editor.review.count(Standing::Faulty) == 0, "{}", editor.text(None).unwrap());
        if editor.is_complete {
            let (system, text) = (editor.forest().system.clone(), editor.text(None).unwrap());
            let mut proof = read(&system, &text);
            let (mut review, goal) = (proof.check(), proof.judgement(&Source::new("goal", goal)).unwrap());
            proof.demand(&mut review, goal);
            return assert!(review.passes(), "{text}");
        }
        let hint = editor.hint().unwrap_or_else(|refusal| {
            let why = editor.forest().printer().phrase(&refusal.message);
            panic!("no hint for {goal}: {why}\n{}", editor.text(None).unwrap())
        });
        let text = editor.forest().printer().phrase(&hint.text);
        let name = text
            .strip_prefix("Use ")
            .and_then(|rest| rest.strip_suffix('.'))
            .filter(|name| !name.contains('`'));
        if let Some(name) = name.filter(|_| by_name) {
            apply(editor, name);
        }
    }
    panic!("the hints for {goal} do not end:\n{}", editor.text(None).unwrap());
}

fn random_spot(editor: &Editor, random: &mut Random) -> Spot {
    let mut spots = editor.spots(|_| true, usize::MAX);
    spots.swap_remove(random.below(spots.len()))
}

/// Any edit anywhere. Most are mistakes, and many are refused.
fn fumble(editor: &mut Editor, random: &mut Random) {
    editor.spot = random_spot(editor, random);
    let other = editor.typeable(editor.forest().judgement(editor.shown(&random_spot(editor, random))));
    let rules = editor.rules();
    let _ = match random.below(12) {
        0 => editor.delete(),
        1 => editor.remove(),
        2 => editor.shift(1),
        3 => editor.add_premise(&other),
        4 => editor.restate(&other),
        5 => editor.finish_trivial().map(drop),
        6 | 7 => (0..3).try_for_each(|_| editor.hint().map(drop)),
        _ => (0..6)
            .map(|_| editor.apply(rules[random.below(rules.len())]))
            .find(Result::is_ok)
            .unwrap_or(Ok(())),
    };
}

#[test]
fn following_the_hints_completes_every_derivable_goal() {
    for_each_goal(|system, goal, _| {
        for (mode, by_name) in [(Mode::Guided, true), (Mode::Guided, false), (Mode::Practice, false)] {
            follow_hints(&mut editor(system, goal, mode), goal, by_name);
        }
    });
}

#[test]
fn following_the_hints_completes_generated_goals() {
    let mut count = 0;
    let variants = |listing: system::Listing| {
        let names = Vec::from_iter(
            listing.variants.iter().map(|variant| format!("{}+{}", listing.name, variant.name)),
        );
        std::iter::once(listing.name).chain(names)
    };
    for name in system::shipped().into_iter().flat_map(variants) {
        let Ok(mut generator) = Generator::new(system::load(&name, None).unwrap(), 3) else { continue };
        let system = generator.system.clone();
        let views = Vec::from_iter(system.views.iter().map(|view| view.name()));
        for view in views.iter().copied().cycle().take(views.len().max(3)) {
            let Some((_, run)) = generator.program(Request { view, size: 8, rules: &[] }, |_, _| true) else {
                continue;
            };
            let Some(&root) = run.roots().first() else { continue };
            let mut editor = Editor::on_goal(&run.forest, run.forest.judgement(root), Mode::Guided);
            let goal = conclusion(&editor);
            follow_hints(&mut editor, &goal, true);
            count += 1;
        }
    }
    assert!(count >= 100, "{count}");
}

#[test]
fn rules_that_search_cannot_run_are_named_and_applied_by_hand() {
    let system = system::load(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/own/logic.rules"), None).unwrap();
    let mut editor = editor(&system, "p /\\ q |- q", Mode::Guided);
    let refusal = editor.hint().unwrap_err();
    let help = editor.forest().printer().phrase(&refusal.help[0]);
    assert!(help.contains("And-E2") && !help.contains("And-I"), "{help}");
    apply(&mut editor, "And-E2");
    apply(&mut editor, "Hyp");
    assert!(editor.review.passes(), "{}", editor.text(None).unwrap());
}

#[test]
fn finishing_completes_a_goal_from_any_point_on_the_way() {
    for_each_goal(|system, goal, _| {
        let mut editor = editor(system, goal, Mode::Guided);
        (0..6).for_each(|_| drop(editor.hint()));
        while editor.review.count(Standing::Open) > 0 {
            assert!(editor.dead_end(editor.node()).is_none(), "{}", editor.text(None).unwrap());
            assert!(editor.finish().is_ok(), "{}", editor.text(None).unwrap());
        }
        assert_eq!(editor.review.count(Standing::Faulty), 0, "{}", editor.text(None).unwrap());
    });
}

#[test]
fn any_edits_survive_saving_can_be_undone_and_are_mended_by_hints() {
    for_each_goal(|system, goal, mut random| {
        for mode in [Mode::Guided, Mode::Practice] {
            let mut editor = editor(system, goal, mode);
            let start = editor.text(None).unwrap();
            for _ in 0..6 {
                fumble(&mut editor, &mut random);
                assert_survives_saving(&mut editor);
            }
            let end = editor.text(None).unwrap();
            while editor.undo() {}
            assert_eq!(editor.text(None).unwrap(), start);
            while editor.redo() {}
            assert_eq!(editor.text(None).unwrap(), end);
            follow_hints(&mut editor, goal, false);
        }
    });
}

/// `term` with the leaf at the end of a random path replaced by another of `leaves`, of its sort.
fn mutated(forest: &mut Forest, term: Term, leaves: &[Term], random: &mut Random) -> Option<Term> {
    let terms = &mut forest.terms;
    let mut args = terms.args(term).to_vec();
    let index = random.below(args.len());
    let (arg, sort) = (*args.get(index)?, *terms.info(term).slots.get(index)?);
    args[index] = match terms.args(arg) {
        [] => {
            let others: Vec<Term> =
                leaves.iter().copied().filter(|&leaf| leaf != arg && terms.is_of(leaf, sort)).collect();
            *others.get(random.below(others.len()))?
        }
        _ => mutated(forest, arg, leaves, random)?,
    };
    Some(forest.terms.make(forest.terms.head(term), &args))
}

#[test]
fn a_mutation_is_reported_at_its_node_or_its_parent() {
    let (mut made, mut caught) = (0, 0);
    for_each_goal(|system, goal, mut random| {
        let run = Run::prove(system.clone(), &Source::new("goal", goal), Budget::default()).unwrap();
        let root = run.root.unwrap();
        for round in 0..12 {
            let (mut forest, mut path) = (run.forest.clone(), Vec::new());
            let mut node = root;
            while !forest.premises(node).is_empty() && random.below(4) > 0 {
                path.push(random.below(forest.premises(node).len()));
                node = forest.premises(node)[path[path.len() - 1]];
            }
            let (judgement, by, premises) =
                (forest.judgement(node), forest.by(node), forest.premises(node).to_vec());
            let mut leaves = forest.terms.subterms(&[forest.judgement(root)], |_| true);
            leaves.retain(|&leaf| forest.terms.args(leaf).is_empty() && leaf != Term::ABSENT);
            let rules: Vec<_> = system.sheet(system.rule(forest.rule(node).unwrap()).judgement).collect();
            let changed = match round % 4 {
                0 => forest.add(judgement, By::Rule(rules[random.below(rules.len())]), &premises),
                1 if !premises.is_empty() => forest.add(judgement, by, &premises[1..]),
                1 => forest.add(judgement, by, &[node]),
                _ => match mutated(&mut forest, judgement, &leaves, &mut random) {
                    Some(judgement) => forest.add(judgement, by, &premises),
                    None => continue,
                },
            };
            let root = forest.replaced(root, &path, changed, |by| by);
            let parent = forest.at(root, &path[..path.len().saturating_sub(1)]).unwrap();
            let mut proof = Proof::new(forest, &[root]);
            let review = proof.check();
            let is_near = |node: Option<NodeId>| node == Some(changed) || node == Some(parent);
            assert!(
                review.findings.iter().all(|finding| is_near(finding.node)),
                "{}",
                proof.text_for(None).unwrap()
            );
            assert_eq!(review.passes(), proof.checker().first_fault(&[root]).is_none());
            (made, caught) = (made + 1, caught + usize::from(!review.passes()));
        }
    });
    // A few mutations are harmless, such as another rule that fits as well.
    assert!(caught * 10 > made * 8, "{caught} of {made}");
}

#[test]
fn what_search_finds_is_written_as_a_file_that_passes() {
    for_each_goal(|system, goal, _| {
        let run = Run::prove(system.clone(), &Source::new("goal", goal), Budget::default()).unwrap();
        let mut text = Vec::new();
        write_roots(&run.forest, run.roots(), None, &mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        let mut proof = read(system, &text);
        let review = proof.check();
        assert!(review.passes(), "{text}");
        assert_eq!(proof.forest.exact_size(&review.roots), run.nodes());
    });
}

#[test]
fn no_damage_to_a_file_makes_the_reader_panic_or_the_writer_lose_a_comment() {
    const FILE: &str = include_str!("../../../tests/fixtures/proof-format-1.proof");
    const SCRAPS: [&str; 16] = [
        "{",
        "}",
        ";",
        "?",
        " by ",
        "by ?",
        "def $G = ",
        "$G",
        "$sum",
        "(*",
        "*)",
        "//",
        "\n",
        "\"",
        "?T",
        " (* c *) ",
    ];
    let (system, mut random, mut read_count) = (system::load("l1", None).unwrap(), Random(1), 0);
    let body = FILE.find("\ndef").unwrap();
    for _ in 0..500 {
        let mut chars: Vec<char> = FILE.chars().collect();
        for _ in 0..=random.below(2) {
            let at = body + random.below(chars.len() - body);
            let end = chars.len().min(at + random.below(3) * random.below(12));
            chars.splice(at..end, SCRAPS.get(random.below(20)).copied().unwrap_or("").chars());
        }
        let source = Source::new("damaged", &String::from_iter(chars));
        let mut proof = match Proof::read_in(system.clone(), &source) {
            Ok(proof) => proof,
            Err(error) => {
                assert!(error.to_string().contains("damaged:"), "{error}");
                continue;
            }
        };
        let review = proof.check();
        assert_eq!(
            crate::proof::Report::new(&proof, &review).diagnostics(false).len(),
            review.findings.len()
        );
        let text = proof.text_for(None).unwrap();
        for mark in ["(*", "//"] {
            assert_eq!(
                text.matches(mark).count(),
                source.text.matches(mark).count(),
                "{}\n{text}",
                source.text
            );
        }
        let mut again = read(&system, &text);
        assert_eq!(again.check().findings.len(), review.findings.len(), "{}\n{text}", source.text);
        assert_eq!(again.text_for(None).unwrap(), text, "{}", source.text);
        read_count += 1;
    }
    assert!(read_count > 50, "{read_count}");
}

#[test]
fn deleting_a_step_takes_back_what_it_solved_even_after_reopening() {
    let mut editor = l1("|- if true then 1 else raise 0 : ?T", Mode::Guided);
    for name in ["T-If", "T-Bool", "T-Int", "T-Rs-v"] {
        apply(&mut editor, name);
    }
    assert_eq!(conclusion(&editor), "|- if true then 1 else raise 0 : int");
    let text = editor.text(None).unwrap();
    let reopened = Editor::resume(read(&editor.forest().system.clone(), &text), Mode::Guided).unwrap();
    for mut editor in [editor, reopened] {
        editor.spot.path = vec![1];
        editor.delete().unwrap();
        assert_eq!(conclusion(&editor), "|- if true then 1 else raise 0 : ?T");
        assert!(editor.undo());
        assert_eq!(conclusion(&editor), "|- if true then 1 else raise 0 : int");
    }
}

#[test]
fn a_side_condition_waits_for_its_inputs() {
    let mut editor = l1("|- 2 + 3 =>> ?v", Mode::Guided);
    apply(&mut editor, "BS-Sum");
    apply(&mut editor, "BS-Num");
    assert_eq!(editor.review.standing(editor.review.roots[0]), Standing::Waiting);
    apply(&mut editor, "BS-Num");
    assert_eq!(conclusion(&editor), "|- 2 + 3 =>> 5");
    assert!(editor.review.passes());
}

#[test]
fn a_dead_end_is_claimed_only_when_it_is_certain() {
    let is_dead = |system: &str, goal: &str, mode: Mode| {
        let mut editor = editor(&system::load(system, None).unwrap(), goal, mode);
        editor.dead_end(editor.node()).is_some()
    };
    assert!(is_dead("l1", "1 -> ?e", Mode::Guided));
    assert!(is_dead("l1", "|- 1 + 2 : bool", Mode::Practice));
    assert!(!is_dead("l1", "|- 1 + 2 : bool", Mode::Exam));
    assert!(!is_dead("l1", "?G |- x + y : bool", Mode::Guided));
    assert!(!is_dead("l1", "|- let rec f = (fn x => f (x + 1)) in f 0 =>> ?v", Mode::Guided));
    assert!(!is_dead("verona+sub", "|- 1 + true : ?T", Mode::Guided));
    assert!(!is_dead("verona", "<ref 1, {}> -> <here, {here = 1}>", Mode::Practice));
}

#[test]
fn practice_fills_nothing_in_and_keeps_the_goal() {
    let mut editor = l1("|- 1 : ?T", Mode::Practice);
    apply(&mut editor, "T-Int");
    assert_eq!(conclusion(&editor), "|- 1 : ?T");
    assert_eq!(editor.review.findings[0].kind, Mistake::Unsolved);
    assert!(editor.restate("|- 2 : int").is_err());
    editor.restate("|- 1 : bool").unwrap();
    assert_eq!(editor.review.findings[0].kind, Mistake::WrongResult);
    editor.restate("|- 1 : int").unwrap();
    assert!(editor.review.passes());
}

#[test]
fn an_exam_gives_no_help() {
    let mut editor = l1("|- 1 : ?T", Mode::Exam);
    assert!(editor.hint().is_err() && editor.finish().is_err() && editor.finish_trivial().is_err());
    apply(&mut editor, "T-Bool");
    editor.restate("|- 1 : bool").unwrap();
    assert!(!editor.needs_work(editor.node()) && !editor.review.passes());
}

#[test]
fn an_edit_within_a_named_derivation_reaches_all_its_uses_and_keeps_names_and_comments() {
    let file = |step: &str| {
        format!(
            "system l1\n\ndef $G = x : int;\n\n// twice\ndef $D = $G |- x : int by {step};\n\n$G |- x + x : int by T-Op+ {{  // sum\n  $D;\n  $D  (* again *)\n}}\n"
        )
    };
    let mut editor =
        Editor::resume(read(&system::load("l1", None).unwrap(), &file("?")), Mode::Guided).unwrap();
    apply(&mut editor, "T-Var");
    assert_eq!(editor.text(None).unwrap(), file("T-Var {}"));
}
