//! `A ->* B`: a judgement and its rules, written for each small step that has none.

use super::ViewName;
use super::file::{self, Item, Line, Text};
use super::merge::{Merged, SortKind, judgement_name};
use crate::syntax::{Source, Span, is_name_char, words};

/// A small-step judgement and its many-step one, by their indices.
pub(super) struct Link {
    pub step: usize,
    pub many: usize,
    pub arrow: String,
}

fn stem(word: &str) -> &str {
    word.split(|c: char| !c.is_alphabetic()).next().unwrap_or(word)
}

/// The sort of a metavariable, and of a subset that of its parent.
fn root_sort(merged: &Merged, word: &str) -> Option<usize> {
    let named =
        |name: &str| merged.sorts.iter().position(|sort| sort.names.iter().any(|it| it.as_str() == name));
    let parent = |&index: &usize| match &merged.sorts[index].kind {
        SortKind::Subset(parent) => named(parent.as_str()),
        _ => None,
    };
    std::iter::successors(named(stem(word)), parent).take(merged.sorts.len()).last()
}

/// `text` with each metavariable changed.
fn rewritten(merged: &Merged, text: &str, change: impl Fn(&str) -> String) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for word in words(text).filter(|word| root_sort(merged, &text[word.clone()]).is_some()) {
        result += &text[copied..word.start];
        result += &change(&text[word.clone()]);
        copied = word.end;
    }
    result + &text[copied..]
}

/// What two spellings of one form have in common.
fn shape(merged: &Merged, text: &str) -> String {
    rewritten(merged, text, |word| format!("{:?}", root_sort(merged, word))).replace([' ', '"'], "")
}

fn outputs(line: &Line) -> Vec<String> {
    line.all("output").flat_map(|list| list.split(&[",", " "])).map(|name| name.as_str().to_owned()).collect()
}

/// The last sign or word that stands alone before the first output.
fn arrow(merged: &Merged, line: &Line) -> Option<Span> {
    let (text, outputs) = (line.text.as_str(), outputs(line));
    let first = words(text).find(|word| outputs.iter().any(|name| *name == text[word.clone()]))?;
    let pieces = text[..first.start].split_inclusive(' ').scan(0, |at, piece| {
        *at += piece.len();
        Some(*at - piece.len()..*at - piece.len() + piece.trim_end().len())
    });
    let is_arrow = |span: &Span| {
        let piece = &text[span.clone()];
        piece.contains(|c| !"<>()[]{},;".contains(c))
            && !piece.split(|c| !is_name_char(c)).any(|word| root_sort(merged, word).is_some())
    };
    pieces.filter(is_arrow).last()
}

/// The rules for `form`, whose arrow is at `at`. Search takes them in order, so it runs to the end first.
fn rules(merged: &Merged, line: &Line, at: &Span, starred: &str) -> String {
    let (form, outputs) = (line.text.as_str(), outputs(line));
    let all: Vec<&str> =
        words(form).map(|word| &form[word]).filter(|word| root_sort(merged, word).is_some()).collect();
    let primed = |word: &str| {
        let mut spellings = std::iter::successors(Some(format!("{word}'")), |name| Some(format!("{name}'")));
        spellings.find(|name| !all.contains(&name.as_str())).unwrap_or_default()
    };
    let is_output = |word: &str| outputs.iter().any(|name| name == word);
    // Each output takes the place of an input of its sort, as in a trace.
    let mut pairs: Vec<(&str, &str)> = Vec::new();
    for &output in all.iter().filter(|word| is_output(word)) {
        let is_free = |input: &&&str| {
            !is_output(input)
                && root_sort(merged, input) == root_sort(merged, output)
                && pairs.iter().all(|it| it.0 != **input)
        };
        pairs.extend(all.iter().find(is_free).map(|&input| (input, output)));
    }
    let with = |text: &str, change: &dyn Fn(&str) -> Option<String>| {
        rewritten(merged, text, |word| change(word).unwrap_or_else(|| word.into()))
    };
    let text = if pairs.len() == outputs.len() {
        let last = |word: &str| is_output(word).then(|| primed(word));
        let rest = with(starred, &|word| {
            last(word).or_else(|| Some(pairs.iter().find(|it| it.0 == word)?.1.into()))
        });
        let none = with(starred, &|word| Some(pairs.iter().find(|it| it.1 == word)?.0.into()));
        format!("{form}    {rest}\n--- star-step\n{}\n\n--- star-refl\n{none}\n", with(starred, &last))
    } else {
        // The output is a whole configuration, which may be a terminal one.
        let (from, sign) = (form[..at.start].trim(), &form[at.clone()]);
        let (next, to) = (with(from, &|word| Some(primed(word))), &form[at.end..]);
        format!(
            "{from} {sign} {next}    {next} {sign}* {to}\n--- star-step\n{starred}\n\n\
             {form}\n--- star-last\n{starred}\n\n--- star-refl\n{from} {sign}* {from}\n"
        )
    };
    text.replace('"', "")
}

/// Whether one output takes the place of an input, and another that of none. The parts of a `->*` are those
/// of its step, so it would have to pass one label off for those of a whole run.
fn is_labelled(merged: &Merged, line: &Line) -> bool {
    let (form, outputs) = (line.text.as_str(), outputs(line));
    let inputs = words(form).map(|word| &form[word]).filter(|word| outputs.iter().all(|name| name != word));
    let mut inputs: Vec<usize> = inputs.filter_map(|word| root_sort(merged, word)).collect();
    let mut takes_place = |name: &&String| {
        let at = inputs.iter().position(|&sort| Some(sort) == root_sort(merged, name));
        at.map(|at| inputs.swap_remove(at)).is_some()
    };
    (1..outputs.len()).contains(&outputs.iter().filter(|name| takes_place(name)).count())
}

/// The judgements with the arrow of a trace's step, each with the place of that arrow.
fn steps(merged: &Merged) -> Vec<(usize, Span)> {
    let traces = merged.views.iter().filter(|view| ViewName::new(view.head.text.as_str()) == ViewName::Trace);
    let goals: Vec<Text> =
        traces.flat_map(|view| &view.body).filter_map(|line| line.text.strip_prefix("goal ")).collect();
    let is_drawn = |line: &Line| !["side", "means", "shown as"].iter().any(|key| line.has(key));
    let forms = merged.judgements.iter().enumerate().filter(|(_, line)| is_drawn(line));
    let forms: Vec<(usize, Span)> =
        forms.filter_map(|(index, line)| Some((index, arrow(merged, line)?))).collect();
    let sign = |(index, at): &(usize, Span)| &merged.judgements[*index].text.as_str()[at.clone()];
    let is_goal = |(index, _): &&(usize, Span)| {
        let own = shape(merged, merged.judgements[*index].text.as_str());
        goals.iter().any(|goal| shape(merged, goal.as_str()) == own)
    };
    let signs: Vec<&str> = forms.iter().filter(is_goal).map(sign).collect();
    let is_step = |form: &&(usize, Span)| {
        signs.contains(&sign(form)) && !is_labelled(merged, &merged.judgements[form.0])
    };
    forms.iter().filter(is_step).cloned().collect()
}

/// Links each small step to its many-step judgement. With `writes`, one that is missing is added to `merged`.
pub(super) fn link(merged: &mut Merged, writes: bool) -> Vec<Link> {
    let mut links = Vec::new();
    for (step, at) in steps(merged) {
        let line = merged.judgements[step].clone();
        let (form, name) = (line.text.as_str(), judgement_name(&line));
        let arrow = form[at.clone()].replace('"', "");
        let end = at.end - usize::from(form[..at.end].ends_with('"'));
        let starred = format!("{}*{}", &form[..end], &form[end..]);
        let is_own = |other: &Line| shape(merged, other.text.as_str()) == shape(merged, &starred);
        if let Some(many) = merged.judgements.iter().position(is_own) {
            links.extend((outputs(&merged.judgements[many]).len() == outputs(&line).len()).then_some(Link {
                step,
                many,
                arrow,
            }));
            continue;
        }
        let drawn = merged.symbols.iter().rfind(|(ascii, _)| *ascii == arrow && writes);
        merged.symbols.extend(drawn.map(|(ascii, drawn)| (format!("{ascii}*"), format!("{drawn}*"))));
        let called = name
            .as_str()
            .strip_prefix("small-step")
            .map_or(format!("many {}", name.as_str()), |rest| format!("many-step{rest}"));
        let subject =
            line.get("subject").map(|name| format!("  @ subject {}", name.as_str())).unwrap_or_default();
        let text = format!(
            "judgement {starred}  @ called {called}  @ output {}{subject}\n\n{}",
            outputs(&line).join(", "),
            rules(merged, &line, &at, &starred)
        );
        for item in file::parse(&Source::new("<many steps>", &text)).into_iter().flatten().filter(|_| writes)
        {
            match item {
                Item::Rule(rule) => merged.rules.push(rule),
                Item::Declaration(declaration) => {
                    links.push(Link { step, many: merged.judgements.len(), arrow: arrow.clone() });
                    merged.judgements.push(declaration.head);
                }
            }
        }
    }
    links
}
