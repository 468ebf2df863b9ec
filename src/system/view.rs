//! Views: what `type`, `eval` and `trace` ask of a program, and how to read the answer.

use std::fmt;

use super::file::{Declaration, Text};
use super::premise::PatternReader;
use super::preserved::{self, Preserved};
use super::{Metas, Premise, System};
use crate::syntax::Diagnostic;
use crate::term::{Sort, Term};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Ok,
    Raised,
    IllTyped,
    Stuck,
    Underivable,
    /// Search found no derivation, and could not rule one out.
    Undecided,
    Limit,
}

impl Status {
    const DECLARED: [Status; 5] =
        [Status::Ok, Status::Raised, Status::IllTyped, Status::Stuck, Status::Underivable];

    pub fn word(self) -> &'static str {
        match self {
            Status::Ok => "ok",
            Status::Raised => "raised",
            Status::IllTyped => "ill-typed",
            Status::Stuck => "stuck",
            Status::Underivable => "underivable",
            Status::Undecided => "undecided",
            Status::Limit => "limit",
        }
    }

    fn named(word: &Text) -> Option<Status> {
        Self::DECLARED.into_iter().find(|status| status.word() == word.as_str())
    }

    /// Whether it says that there is a derivation, or that there is none.
    pub fn is_verdict(self) -> bool {
        !matches!(self, Status::Undecided | Status::Limit)
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Status::Ok | Status::Raised => 0,
            Status::IllTyped | Status::Stuck | Status::Underivable => 1,
            Status::Undecided | Status::Limit => 3,
        }
    }
}

/// What follows `view` in a rule file. Three names have a meaning of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ViewName<'a> {
    Type,
    Eval,
    Trace,
    /// A further judgement about programs, such as `elaborate`.
    Other(&'a str),
}

impl<'a> ViewName<'a> {
    pub const STANDARD: [ViewName<'static>; 3] = [ViewName::Type, ViewName::Eval, ViewName::Trace];

    pub fn new(name: &'a str) -> Self {
        Self::STANDARD.into_iter().find(|view| view.as_str() == name).unwrap_or(ViewName::Other(name))
    }

    pub fn as_str(self) -> &'a str {
        match self {
            ViewName::Type => "type",
            ViewName::Eval => "eval",
            ViewName::Trace => "trace",
            ViewName::Other(name) => name,
        }
    }
}

impl fmt::Display for ViewName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct View {
    name: String,
    pub title: String,
    pub metas: Metas,
    /// The forms that a program may have, each a pattern.
    pub programs: Vec<Term>,
    /// The metavariables that `--context`, `--store` and `--input` give.
    pub context: Option<Term>,
    pub store: Option<Term>,
    pub input: Option<Term>,
    /// With no store given, the item that each location of the program starts with.
    pub default: Option<Term>,
    /// The view does not cover a program with one of these in it.
    pub excluded: Vec<Term>,
    /// What must hold before the goal is set.
    pub given: Vec<Premise>,
    pub goal: Term,
    pub judgement: usize,
    /// What is worked out afterwards: for a trace, from the goal's inputs at the last step.
    pub then: Vec<Premise>,
    pub result: Option<Term>,
    pub final_store: Option<Term>,
    /// What the program has printed.
    pub output: Option<Term>,
    /// The first of these that holds gives the status.
    pub outcomes: Vec<(Status, Premise)>,
    /// The status when the goal has no derivation.
    pub failure: Status,
    /// What to say when a side condition under `given` does not hold.
    pub otherwise: Option<String>,
    /// What a step must keep, where that is not just the type.
    pub preserves: Vec<Preserved>,
    /// The slot of the goal that holds a store typing, which a step may extend.
    pub grows: Option<usize>,
}

const FIELDS: &str = "program, context, store, input, default, excludes, given, goal, then, result, final store, output, ok, raised, ill-typed, stuck, fails, otherwise, preserves, grows";

impl View {
    pub fn name(&self) -> ViewName<'_> {
        ViewName::new(&self.name)
    }

    /// Whether its goal is a step, to be taken again and again.
    pub fn is_trace(&self) -> bool {
        self.name() == ViewName::Trace
    }
}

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
