//! Exercises to hand out: a proof file and a solution for each, and a sheet to print.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;

use crate::export::{Format, Marks, Options, Sheet};
use crate::layout::Names;
use crate::practice::quiz::{Exercise, Key, Kind, numbers};
use crate::proof::NodeId;
use crate::proof::write_roots;
use crate::search::Trace;
use crate::syntax::Phrase;
use crate::theory::generate::opened;

pub(super) const SOLUTIONS: &str = "solutions";

pub(super) struct Title {
    /// The system, the level and the seed.
    pub about: String,
    /// What a mock exam allows.
    pub time: Option<Duration>,
}

/// The questions, or their solutions, under `title`.
pub(super) fn sheet(
    exercises: &mut [Exercise],
    title: &Title,
    solved: bool,
    sheet: &mut Sheet,
) -> Result<()> {
    let (whole, one) =
        if title.time.is_some() { ("Mock exam", "Question") } else { ("Exercises", "Exercise") };
    let whole = if solved { format!("Solutions to the {}", whole.to_lowercase()) } else { whole.into() };
    sheet.heading(&format!("{whole} {}", title.about));
    if let Some(time) = title.time.filter(|_| !solved) {
        sheet.paragraph(&format!(
            "You have {} minutes. Each part counts the same.",
            time.as_secs().div_ceil(60)
        ));
    }
    let numbers = numbers(&*exercises).0;
    for (exercise, number) in exercises.iter_mut().zip(numbers) {
        sheet.heading(&format!("{one} {number}"));
        sheet.paragraph(exercise.task());
        if solved { solution(exercise, sheet)? } else { question(exercise, sheet)? }
    }
    Ok(())
}

fn question(exercise: &mut Exercise, sheet: &mut Sheet) -> Result<()> {
    if matches!(exercise.kind, Kind::Fault | Kind::Gaps) {
        return sheet.tree(&mut exercise.forest, exercise.given, &Marks::default());
    }
    exercise.statement().iter().for_each(|line| sheet.phrase(&exercise.forest, line));
    if let Some(attempt) = exercise.case().map(|case| case.attempt.get()) {
        for test in attempt.theorem.lemmas.iter().filter(|test| attempt.case().uses(test.lemma)) {
            let (forest, statement) = attempt.theorem.lemma_statement(test.lemma);
            sheet.phrase(&forest, &Phrase::new(format!("Lemma ({}). ", test.lemma.name())).then(statement));
        }
    }
    Ok(())
}

fn solution(exercise: &mut Exercise, sheet: &mut Sheet) -> Result<()> {
    if let Some(attempt) = exercise.case().map(|case| case.attempt.get()) {
        return sheet.case(&attempt.theorem, attempt.case());
    }
    if let Some(explanation) = exercise.explanation() {
        sheet.phrase(&exercise.forest, &explanation);
    }
    exercise.lesson().into_iter().for_each(|lesson| sheet.paragraph(lesson));
    let working = exercise.written().into_iter().flat_map(|written| &written.working);
    working.for_each(|line| sheet.phrase(&exercise.forest, line));
    if let Some(&first) = exercise.solution.first().filter(|_| exercise.has_trace()) {
        sheet.paragraph(if exercise.kind == Kind::Outcomes {
            "A run to the first of them:"
        } else {
            "The run:"
        });
        let start = exercise.forest.judgement(first);
        let trace = Trace { start: opened(&mut exercise.forest, start), steps: exercise.solution.clone() };
        let names = Names::of_trace(&exercise.forest, Some(trace.start), &trace.steps);
        return sheet.trace(&mut exercise.forest, &trace, &names);
    }
    let (roots, marked) = exercise.revealed();
    let marks: Marks = marked.map(|node| (node, Phrase::default())).into_iter().collect();
    roots.into_iter().try_for_each(|root| sheet.tree(&mut exercise.forest, root, &marks))
}

fn file(exercise: &Exercise, comments: &[String], roots: &[NodeId], path: &Path) -> Result<Vec<u8>> {
    let mut text: Vec<u8> = comments.iter().flat_map(|line| format!("// {line}\n").into_bytes()).collect();
    write_roots(&exercise.forest, roots, Some(path), &mut text)?;
    Ok(text)
}

/// Every file of a handout in `folder`, with its contents. All that gives an answer away is in one subfolder.
pub(super) fn files(
    exercises: &mut [Exercise],
    title: &Title,
    folder: &Path,
    format: Format,
    options: &Options,
) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let (mut files, (numbers, count)) = (Vec::new(), numbers(&*exercises));
    for (exercise, number) in exercises.iter().zip(numbers) {
        let width = count.to_string().len().max(2) + usize::from(exercise.part.is_some());
        let (stem, printer) = (format!("exercise-{number:0>width$}"), exercise.forest.printer());
        let mut comments = vec![format!("Exercise {number}. {}", exercise.task())];
        let mut remarks = vec![format!("Solution to exercise {number}.")];
        remarks.extend(exercise.explanation().map(|explanation| printer.phrase(&explanation)));
        remarks.extend(exercise.lesson().map(String::from));
        // An answer that is no derivation has no proof file.
        if let Some(written) = exercise.written() {
            let name = format!("{stem}.txt");
            for (mut lines, phrases, path) in [
                (comments, &written.statement, folder.join(&name)),
                (remarks, &written.working, folder.join(SOLUTIONS).join(&name)),
            ] {
                lines.extend(phrases.iter().map(|phrase| printer.phrase(phrase)));
                files.push((path, (lines.join("\n") + "\n").into_bytes()));
            }
            continue;
        }
        if exercise.case().is_some() {
            let name = format!("{stem}.txt");
            for (solved, path) in [(false, folder.join(&name)), (true, folder.join(SOLUTIONS).join(&name))] {
                let (mut page, mut text) = (Sheet::new(Format::Tree, options)?, Vec::new());
                page.paragraph(if solved { &remarks[0] } else { &comments[0] });
                let add = if solved { solution } else { question };
                add(&mut exercise.clone(), &mut page)?;
                page.write(&mut text)?;
                files.push((path, text));
            }
            continue;
        }
        let name = format!("{stem}.proof");
        // Where the program was spoilt, a student cannot know what it was, so any program will do.
        let subject = |node| exercise.forest.subject(node);
        let is_other_program =
            exercise.solution.first().is_some_and(|&root| subject(root) != subject(exercise.given));
        comments.extend(match exercise.kind {
            Kind::Fault if is_other_program => {
                Some("Then put the derivation right. You may change the program.".into())
            }
            Kind::Fault => Some("Then put the derivation right.".into()),
            Kind::Outcomes => Some("List them in a comment, and derive the steps to one of them.".into()),
            _ => None,
        });
        let path = folder.join(&name);
        files.push((path.clone(), file(exercise, &comments, &[exercise.given], &path)?));
        let mut comments = remarks;
        let roots =
            &exercise.solution[..if exercise.kind == Kind::Step { 1 } else { exercise.solution.len() }];
        let goal = match exercise.key {
            Key::Derivation | Key::Step => Some(exercise.goal()),
            // The fault may be in the conclusion that was given.
            Key::Fault { .. } => {
                roots.first().filter(|_| !is_other_program).map(|&root| exercise.forest.judgement(root))
            }
            Key::IllTyped { .. } | Key::Outcomes(_) | Key::Written(_) | Key::Case(_) => None,
        };
        comments.extend(goal.map(|goal| format!("Goal: {}", printer.text(goal))));
        let path = folder.join(SOLUTIONS).join(&name);
        files.push((path.clone(), file(exercise, &comments, roots, &path)?));
    }
    for (solved, folder) in [(false, folder.to_owned()), (true, folder.join(SOLUTIONS))] {
        let (mut page, mut text) = (Sheet::new(format, options)?, Vec::new());
        sheet(exercises, title, solved, &mut page)?;
        page.write(&mut text)?;
        files.push((folder.join(format!("sheet.{}", format.extension())), text));
    }
    Ok(files)
}
