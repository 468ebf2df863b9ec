//! Reading the lines of a `view` declaration.

use super::file::Declaration;
use super::premise::PatternReader;
use super::preserved;
use super::{Metas, Premise, Status, System, View, ViewName};
use crate::syntax::Diagnostic;
use crate::term::{Sort, Term};

const FIELDS: &str = "program, context, store, input, default, excludes, given, goal, then, result, final store, output, ok, raised, ill-typed, stuck, fails, otherwise, preserves, grows";

pub(super) fn compile(system: &mut System, declaration: &Declaration) -> Result<View, Diagnostic> {
    let head = &declaration.head;
    head.allow(&["called"])?;
    let name = head.text.as_str();
    let (title, failure) = match ViewName::new(name) {
        ViewName::Type => ("Typing", Status::IllTyped),
        ViewName::Eval => ("Evaluation", Status::Stuck),
        ViewName::Trace => ("Steps", Status::Stuck),
        ViewName::Other(_) => (name, Status::Underivable),
    };
    let mut view = View {
        name: name.into(),
        title: head.get("called").map_or(title.into(), |text| text.as_str().into()),
        metas: Metas::default(),
        programs: Vec::new(),
        context: None,
        store: None,
        input: None,
        default: None,
        excluded: Vec::new(),
        given: Vec::new(),
        goal: Term::ABSENT,
        judgement: 0,
        then: Vec::new(),
        result: None,
        final_store: None,
        output: None,
        outcomes: Vec::new(),
        failure,
        otherwise: None,
        preserves: Vec::new(),
        grows: None,
    };
    let (mut preserves, mut grows) = (Vec::new(), None);
    let mut reader = PatternReader { format: head.format, ..PatternReader::new(system) };
    for line in &declaration.body {
        line.allow(&[])?;
        let (field, text) = line.text.word();
        match (field.as_str(), Status::named(&field)) {
            (_, Some(status)) => view.outcomes.push((status, reader.premise(&text)?)),
            ("program", _) => view.programs.push(reader.any_term(&text)?),
            ("context", _) => view.context = Some(reader.any_term(&text)?),
            ("store", _) => view.store = Some(reader.any_term(&text)?),
            ("input", _) => view.input = Some(reader.any_term(&text)?),
            ("output", _) => view.output = Some(reader.any_term(&text)?),
            ("excludes", _) => view.excluded.push(reader.any_term(&text)?),
            ("default", _) => {
                let signature = reader.system.terms.signature().clone();
                let store =
                    view.store.and_then(|store| signature.list(reader.system.terms.as_meta(store)?.sort));
                let store = store
                    .filter(|list| list.keyed)
                    .ok_or_else(|| field.error("`default` must follow `store s`"))?;
                view.default = Some(reader.term(&text, store.item)?);
            }
            ("given", _) => view.given.push(reader.premise(&text)?),
            ("goal", _) => (view.goal, view.judgement) = reader.judgement(&text)?,
            ("then", _) => view.then.push(reader.premise(&text)?),
            ("result", _) => view.result = Some(reader.any_term(&text)?),
            ("final", _) => view.final_store = Some(reader.any_term(&text.word().1)?),
            ("fails", _) => {
                view.failure = Status::named(&text)
                    .ok_or_else(|| text.error("expected `ill-typed`, `stuck` or `underivable`"))?
            }
            ("otherwise", _) => view.otherwise = Some(text.as_str().into()),
            ("preserves" | "grows", _) if view.name() != ViewName::Type => {
                return Err(field.error("only `view type` says what a step preserves"));
            }
            ("preserves", _) => preserves.push((reader.premise(&text)?, text)),
            ("grows", _) => grows = Some(text),
            _ => return Err(field.error(format!("a view's lines start with one of: {FIELDS}"))),
        }
    }
    let all = reader.scope.metas.take().unwrap_or_default();
    if view.goal == Term::ABSENT {
        return Err(head
            .text
            .error("this view has no goal")
            .with_help("add an indented line such as `goal G |- e : T`"));
    }
    view.grows = grows.map(|text| preserved::growing(system, &view, &text)).transpose()?;
    let lines = preserves.into_iter().map(|(premise, text)| preserved::line(system, &view, premise, &text));
    view.preserves = lines.collect::<Result<_, _>>()?;
    let (terms, judgement) = (&system.terms, &system.judgements[view.judgement]);
    let subject = terms.arg(view.goal, judgement.subject);
    let signature = terms.signature();
    let roots = |slots: &[usize]| {
        slots
            .iter()
            .map(|&slot| signature.root(signature.ctor(judgement.ctor).slots[slot]))
            .collect::<Vec<_>>()
    };
    let (ins, outs) = (roots(&judgement.inputs), roots(&judgement.outputs));
    // Outputs beyond the next inputs are the step's label.
    let has_next_subject = outs.contains(&roots(&[judgement.subject])[0]);
    if view.is_trace() && (outs.is_empty() || ins.len() < outs.len() && !has_next_subject) {
        return Err(head.text.error("a step's outputs are its next inputs: mark them with `@ output`"));
    }
    let holds_inputs = |&sort: &Sort| {
        signature
            .ctors_of(sort)
            .any(|info| info.slots.iter().map(|&slot| signature.root(slot)).eq(ins.iter().copied()))
    };
    let leads_on = |sort: &Sort| {
        ins.iter().any(|&input| signature.includes(input, *sort) || signature.includes(*sort, input))
            || holds_inputs(sort)
    };
    if view.is_trace() && !outs.iter().any(leads_on) {
        system.unhonoured.push(
            head.text
                .error("a trace cannot go on from a step: none of its outputs has the form of its inputs"),
        );
    }
    if view.programs.is_empty() {
        view.programs.push(subject);
    }
    let options = [view.context, view.store, view.input].into_iter().flatten();
    let given = terms.metas_in(&view.programs.iter().copied().chain(options).collect::<Vec<_>>());
    let inputs: Vec<Term> = judgement.inputs.iter().map(|&slot| terms.arg(view.goal, slot)).collect();
    for meta in
        terms.metas_in(&inputs).into_iter().filter(|meta| view.given.is_empty() && !given.contains(meta))
    {
        if let Some(meta) = terms.as_meta(meta).filter(|meta| terms.signature().list(meta.sort).is_none()) {
            let help = format!(
                "if search is to work it out, write `@ output {}` after the judgement's form",
                meta.name
            );
            return Err(head
                .text
                .error(format!("nothing gives `{}` to this view's goal", meta.name))
                .with_help(help));
        }
    }
    let output = judgement.outputs.first().map(|&slot| terms.arg(view.goal, slot));
    view.result = view.result.or(if view.is_trace() { Some(subject) } else { output });
    let patterns = [&view.programs[..], &[view.goal], view.result.as_slice()].concat();
    let kept = view.preserves.iter().map(|line| &line.premise);
    let premises: Vec<Premise> = view.given.iter().chain(&view.then).chain(kept).cloned().collect();
    view.metas = Metas::new(terms, all, &patterns, &premises, head)?;
    Ok(view)
}
