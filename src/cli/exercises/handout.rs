//! Exercises to hand out: a proof file and a solution for each, and a sheet to print.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::export::{Format, Marks, Options, Sheet};
use crate::layout::Names;
use crate::practice::quiz::{Exercise, Key, Kind};
use crate::proof::NodeId;
use crate::proof::write_roots;
use crate::search::Trace;
use crate::syntax::Phrase;

pub(super) const SOLUTIONS: &str = "solutions";

/// The questions, or their solutions, under `title`.
pub(super) fn sheet(exercises: &mut [Exercise], title: &str, solved: bool, sheet: &mut Sheet) -> Result<()> {
    sheet.heading(&format!("{} {title}", if solved { "Solutions to the exercises" } else { "Exercises" }));
    for (index, exercise) in exercises.iter_mut().enumerate() {
        sheet.heading(&format!("Exercise {}", index + 1));
        sheet.paragraph(exercise.task());
        if solved { solution(exercise, sheet)? } else { question(exercise, sheet)? }
    }
    Ok(())
}

fn question(exercise: &mut Exercise, sheet: &mut Sheet) -> Result<()> {
    if matches!(exercise.kind, Kind::Fault | Kind::Gaps) {
        return sheet.tree(&mut exercise.forest, exercise.given, &Marks::default());
    }
    sheet.phrase(&exercise.forest, &exercise.statement());
    Ok(())
}

fn solution(exercise: &mut Exercise, sheet: &mut Sheet) -> Result<()> {
    if let Some(explanation) = exercise.explanation() {
        sheet.phrase(&exercise.forest, &explanation);
    }
    if exercise.kind == Kind::Outcomes {
        sheet.paragraph("A run to the first of them:");
        let trace = Trace { start: exercise.goal(), steps: exercise.solution.clone() };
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
    title: &str,
    folder: &Path,
    format: Format,
    options: &Options,
) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let (mut files, digits) = (Vec::new(), exercises.len().to_string().len().max(2));
    for (index, exercise) in exercises.iter().enumerate() {
        let (name, printer) = (format!("exercise-{:0digits$}.proof", index + 1), exercise.forest.printer());
        let mut comments = vec![format!("Exercise {}. {}", index + 1, exercise.task())];
        comments.extend(match exercise.kind {
            Kind::Fault => Some("Then put the derivation right.".into()),
            Kind::Outcomes => Some("List them in a comment, and derive the steps to one of them.".into()),
            _ => None,
        });
        let path = folder.join(&name);
        files.push((path.clone(), file(exercise, &comments, &[exercise.given], &path)?));
        let mut comments = vec![format!("Solution to exercise {}.", index + 1)];
        comments.extend(exercise.explanation().map(|explanation| printer.phrase(&explanation)));
        let roots =
            &exercise.solution[..if exercise.kind == Kind::Step { 1 } else { exercise.solution.len() }];
        let goal = match exercise.key {
            Key::Derivation | Key::Step => Some(exercise.goal()),
            // The fault may be in the conclusion that was given.
            Key::Fault { .. } => roots.first().map(|&root| exercise.forest.judgement(root)),
            Key::IllTyped { .. } | Key::Outcomes(_) => None,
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
