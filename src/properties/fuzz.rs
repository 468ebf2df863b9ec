//! Damaged programs and rule files get an answer or a located error, never a panic.
//! `FUZZ_ROUNDS` multiplies the number of tries.

use super::laws::pick;
use crate::search::{Budget, Problem, Random, Run};
use crate::syntax::Source;
use crate::system::{SAMPLES, load, system_of_extension};

const PIECES: [&str; 34] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "]?",
    "<",
    ">",
    ",",
    "...",
    " ... ",
    ";",
    ":",
    "?",
    "?x",
    "$a",
    "-",
    "\n",
    "\n\n",
    " @ ",
    " | ",
    "\"",
    "::=",
    "(*",
    "é",
    "⊢",
    "\u{e001}",
    " e ",
    " G ",
    " T ",
    " x ",
    "\n--- R\n",
    " = ",
    "0",
];

fn rounds(base: usize) -> usize {
    base * std::env::var("FUZZ_ROUNDS").map_or(1, |text| text.parse().unwrap())
}

fn damage(random: &mut Random, text: &str) -> String {
    let mut words: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    for _ in 0..1 + random.below(2) {
        let (at, other) = (random.below(words.len()), *pick(random, &words));
        match random.below(4) {
            0 if words.len() > 1 => _ = words.remove(at),
            1 => words.insert(at, other),
            2 => words[at] = other,
            _ => words.insert(at, PIECES[random.below(PIECES.len())]),
        }
    }
    words.concat()
}

fn try_views(system: &std::sync::Arc<crate::system::System>, program: &str) -> usize {
    let problem = Problem::new(Source::new("fuzz", program));
    let budget = Budget { applications: 2_000, steps: 30, ..Budget::default() };
    let views =
        system.views.iter().map(|view| Run::view(system.clone(), view.name(), &problem, budget.clone()));
    let shown = views.map(|run| {
        run.map(|mut run| run.root.map(|root| run.instance(root))).map_err(|error| error.to_string())
    });
    shown.filter(|outcome| outcome.as_ref().map_err(|message| assert!(!message.is_empty())).is_ok()).count()
}

#[test]
fn programs() {
    let (random, mut ran) = (&mut Random(1), 0);
    for folder in SAMPLES.dirs() {
        let Some(first) = folder.files().next().filter(|_| !folder.path().ends_with("own")) else { continue };
        let Some(name) = system_of_extension(first.path().extension().unwrap().to_str().unwrap()) else {
            continue;
        };
        let (system, files) = (load(&name, None).unwrap(), folder.files().collect::<Vec<_>>());
        for _ in 0..rounds(40) {
            let lines =
                pick(random, &files).contents_utf8().unwrap().lines().filter(|line| !line.starts_with("//"));
            ran += try_views(&system, &damage(random, &lines.collect::<Vec<_>>().join("\n")));
        }
    }
    assert!(ran > 20, "only {ran} damaged programs could be read");
}

#[test]
fn pest_and_descent_read_alike() {
    let (random, mut read) = (&mut Random(3), 0);
    for file in SAMPLES.dirs().flat_map(|folder| folder.files()) {
        let Some(name) = system_of_extension(file.path().extension().unwrap().to_str().unwrap()) else {
            continue;
        };
        let (system, program) = (load(&name, None).unwrap(), file.contents_utf8().unwrap());
        let damaged = (0..rounds(10)).map(|_| damage(random, program));
        // Only descent reads the mark of a metavariable.
        for text in damaged.chain([program.into()]).filter(|text| !text.contains('\u{e001}')) {
            let agreed = system.syntax.agreed_readings(system.terms.signature(), &text);
            read += agreed.unwrap_or_else(|| panic!("they differ in {name} on {text}"));
        }
    }
    assert!(read > 100, "only {read} texts could be read");
}

#[test]
fn rule_files() {
    let (random, folder, mut loaded) = (&mut Random(2), tempfile::tempdir().unwrap(), 0);
    let path = folder.path().join("damaged.rules");
    let languages = [
        (include_str!("../../samples/own/stlc.rules"), r"(\b:Bool. if b then b else true) true"),
        (include_str!("../../samples/own/logic.rules"), "p"),
        (include_str!("../../systems/while.rules"), "l := !l + 1; skip"),
    ];
    for _ in 0..rounds(120) {
        let (rules, program) = *pick(random, &languages);
        std::fs::write(&path, damage(random, rules)).unwrap();
        match load(path.to_str().unwrap(), None) {
            Ok(system) => loaded += 1 + try_views(&system, program),
            Err(error) => assert!(error.to_string().contains("damaged.rules"), "{error}"),
        }
    }
    assert!(loaded > 10, "only {loaded} damaged files could be loaded");
}
