//! Sorts, productions and judgement forms to a signature and a syntax.

mod builder;
mod list;
mod named;
mod spelling;
mod variables;

use builder::Builder;
use std::sync::Arc;

use super::Judgement;
use super::file::{Line, Text, is_among};
use super::merge::{Merged, SortKind, SortText, judgement_name};
use crate::syntax::{
    Alias, Diagnostic, GrammarError, Meaning, Notation, Numerals, Printer, Production, Reader, Scope, Source,
    Syntax,
};
use crate::term::{Ctor, Kind, Shape, Signature, Sort, Term, Terms};
use named::{Outcome, slot_named, slots_named, sort_named};

const JUDGEMENT_ATTRIBUTES: [&str; 10] =
    ["called", "output", "subject", "side", "many", "final", "shown as", "incomplete", "means", "printed"];
pub(super) struct Language {
    pub syntax: Syntax,
    pub terms: Terms,
    pub judgements: Vec<Judgement>,
    pub inferred: Vec<Ctor>,
    pub unhonoured: Vec<Diagnostic>,
}

pub(super) fn compile(merged: &Merged) -> Outcome<Language> {
    let mut signature = Signature::new();
    signature.renaming = !merged.options.iter().any(|option| option == "no-renaming");
    let symbols = merged.symbols.iter().cloned().collect();
    let notation = Notation { symbols, soft: merged.soft.clone(), ..Notation::default() };
    let conclusions = merged.rules.iter().map(|rule| rule.conclusion.as_str().replace(' ', "")).collect();
    let (origins, inferred, unhonoured) = Default::default();
    let mut builder = Builder { signature, notation, origins, inferred, unhonoured, conclusions };
    let sorts = merged.sorts.iter().map(|text| builder.declare(text)).collect::<Outcome<Vec<Sort>>>()?;
    let sorts: Vec<(Sort, &SortText)> = sorts.into_iter().zip(&merged.sorts).collect();
    sorts.iter().try_for_each(|&(sort, text)| builder.shape(sort, text))?;
    sorts.iter().try_for_each(|&(sort, text)| builder.productions(sort, text))?;
    let first_judgement = builder.origins.len();
    for line in &merged.judgements {
        line.allow(&JUDGEMENT_ATTRIBUTES)?;
        builder.production(Sort::NONE, line, builder.form(&line.text)?)?;
        let mut modes = ["output", "subject", "many", "final", "incomplete"].into_iter();
        if let Some(key) = modes.find(|key| line.has(key) && line.has("means")) {
            let message = format!("`@ {key}` does nothing here: it belongs to the judgement that this means");
            builder.report(builder.origins.len() - 1, message);
        }
    }
    builder.check_precedence()?;
    builder.settle_spellings();
    builder.soften_helper_words();
    builder.settle_names();
    let Builder { mut signature, notation, origins, inferred, unhonoured, .. } = builder;
    for &(sort, text) in &sorts {
        if let Some(from) = text.head.get("read from") {
            signature.spelt_alike.push(spelt_alike(&signature, sort, &from)?);
        }
    }
    let mut syntax = Syntax::new(&signature, notation).map_err(|error| match error {
        GrammarError::Ambiguous(first, second) => {
            let first = &origins[first].0.text;
            let help = format!("the other is `{}`, at {}", first.as_str(), first.error("").place());
            origins[second]
                .0
                .text
                .error("this production is ambiguous: another is written the same way")
                .with_help(help)
        }
        GrammarError::Circular(sort) => {
            let text = sorts.iter().find(|(other, _)| Some(*other) == sort).map(|(_, text)| &text.names[0]);
            let text = text.unwrap_or(&merged.judgements[0].text);
            text.error(
                "this is ambiguous: through other sorts it can begin with itself, or repeat with no text",
            )
        }
    })?;
    // Subsets are patterns, so they are read with a draft of the signature that they then refine.
    let mut draft = Terms::new(Arc::new(signature.clone()));
    for &(sort, text) in sorts.iter().filter(|(_, text)| matches!(text.kind, SortKind::Subset(_))) {
        for line in &text.forms {
            line.allow(&["called"])?;
            let pattern =
                pattern(&syntax, &mut draft, &mut Scope::for_patterns(), &line.text, signature.root(sort))?;
            super::subset::add(&mut signature, &draft, sort, pattern)
                .map_err(|message| line.text.error(message))?;
        }
    }
    let mut terms = Terms::new(Arc::new(signature));
    for (index, (line, _)) in origins.iter().enumerate() {
        line.get("counts").map(|text| numerals(&mut syntax, &mut terms, index, &text)).transpose()?;
    }
    for (index, (line, names)) in origins.iter().enumerate() {
        complete(&mut syntax, &mut terms, index, line, names)?;
    }
    for &(sort, text) in &sorts {
        let alias =
            text.head.get("read from").map(|from| alias(&syntax, &mut terms, sort, &from, &text.head));
        syntax.notation.aliases.extend(alias.transpose()?);
    }
    if !merged.options.iter().any(|option| option == "no-printed-sugar") {
        for (index, (line, _)) in origins.iter().enumerate().filter(|(_, (line, _))| line.has("printed")) {
            print_sugar(&mut syntax.notation, &terms, index).map_err(|message| line.text.error(message))?;
        }
    }
    // In format 1 an ambiguity is only warned of.
    let is_own = |source: &Source| is_among(source, &merged.paths);
    if origins[..first_judgement].iter().all(|(line, _)| line.format > 1 || !is_own(&line.text.source))
        && origins.iter().any(|(line, _)| line.format > 1 && is_own(&line.text.source))
        && let Some(error) = syntax.ambiguities(&terms, is_own).into_iter().next()
    {
        return Err(error);
    }
    let forms = syntax.notation.productions.iter().zip(&origins).skip(first_judgement);
    let forms: Vec<_> = forms.filter(|(_, (line, _))| !line.has("means")).collect();
    let lines: Vec<&Line> = forms.iter().map(|(_, (line, _))| line).collect();
    let judgements = forms
        .iter()
        .map(|(production, (line, names))| judgement(&mut terms, production, line, names, &lines));
    let judgements: Vec<Judgement> = judgements.collect::<Outcome<_>>()?;
    let written = judgements.iter().filter(|judgement| !judgement.side && judgement.shown_as.is_none());
    syntax.notation.forms =
        written.map(|judgement| Printer::new(&syntax.notation, &terms).text(judgement.form)).collect();
    Ok(Language { syntax, terms, judgements, inferred, unhonoured })
}

pub(super) fn pattern(
    syntax: &Syntax,
    terms: &mut Terms,
    scope: &mut Scope,
    text: &Text,
    sort: Sort,
) -> Outcome<Term> {
    Ok(Reader { syntax, terms, scope }.term(&text.source, text.span.clone(), sort)?.term)
}

/// A pattern of the first sort that reads `text`.
pub(super) fn any_pattern(
    syntax: &Syntax,
    terms: &mut Terms,
    scope: &mut Scope,
    text: &Text,
) -> Outcome<Term> {
    let (signature, before) = (terms.signature().clone(), scope.metas.clone());
    let mut furthest = text.error("expected a term");
    let roots = signature.all_sorts().filter(|&sort| signature.root(sort) == sort);
    // It takes long to fail thoroughly, and most sorts fail.
    for (is_thorough, sort) in
        [false, true].into_iter().flat_map(|it| roots.clone().map(move |sort| (it, sort)))
    {
        let read = match is_thorough {
            true => pattern(syntax, terms, scope, text, sort),
            false => {
                let term =
                    Reader { syntax, terms, scope }.pattern_in_order(&text.source, text.span.clone(), sort);
                term.ok_or_else(|| furthest.clone())
            }
        };
        match read {
            // One item is taken as an item, rather than as a list of it.
            Ok(term)
                if terms.kind(term) == Kind::Entry
                    && terms.kind(terms.arg(term, 0)) == Kind::Empty
                    && !text.as_str().starts_with('{')
                    && terms.kind(terms.arg(term, 1)) == Kind::Node =>
            {
                return Ok(terms.arg(term, 1));
            }
            Ok(term) => return Ok(term),
            Err(error) if error.span.start > furthest.span.start => furthest = error,
            Err(_) => {}
        }
        scope.metas.clone_from(&before);
    }
    Err(furthest)
}

fn spelt_alike(signature: &Signature, sort: Sort, from: &Text) -> Outcome<[Ctor; 2]> {
    match [sort_named(signature, from)?, sort].map(|sort| signature.sort(sort).shape) {
        [Shape::Name(from), Shape::Name(to)] => Ok([from, to]),
        _ => Err(from.error("only names can be read from other names")),
    }
}

fn alias(syntax: &Syntax, terms: &mut Terms, sort: Sort, from: &Text, line: &Line) -> Outcome<Alias> {
    let [from, to] = spelt_alike(terms.signature(), sort, from)?;
    let places = line.all("at").map(|text| any_pattern(syntax, terms, &mut Scope::for_patterns(), &text));
    Ok(Alias { from, to, places: places.collect::<Outcome<_>>()? })
}

/// Has the production `index` printed wherever it fits.
fn print_sugar(notation: &mut Notation, terms: &Terms, index: usize) -> Result<(), &'static str> {
    let production = &notation.productions[index];
    let Meaning::Sugar { pattern, ending: None } = production.meaning else {
        return Err("`@ printed` is for sugar with `@ means`, and without `@ ending`");
    };
    if terms.metas_in(&[pattern]).len() != production.slots.len() {
        return Err("to be printed, sugar must use each of its parts in what it means");
    }
    match &production.parts[..] {
        _ if terms.as_meta(pattern).is_none() => {
            notation.printed_sugar.entry(terms.head(pattern)).or_default().push(index);
        }
        [_, inner, _] if production.is_own(terms.signature(), inner) => {
            notation.brackets.insert(production.sort, index);
        }
        _ => return Err("sugar that means its one part is printed as brackets, so write it like `{ c }`"),
    }
    Ok(())
}

/// Reads `@ counts succ t from 0`.
fn numerals(syntax: &mut Syntax, terms: &mut Terms, index: usize, text: &Text) -> Outcome<()> {
    let wrong = || text.error("expected a construct with one part, `from` and a term, as in `succ t from 0`");
    let (next, zero) = text.split_once(" from ").ok_or_else(wrong)?;
    let sort = syntax.notation.productions[index].sort;
    let mut read = |text| pattern(syntax, terms, &mut Scope::for_patterns(), text, sort);
    let (next, zero) = (read(&next)?, read(&zero)?);
    let is_step =
        matches!(terms.args(next), &[part] if terms.as_meta(part).is_some_and(|meta| meta.sort == sort));
    if !is_step || !terms.is_written(zero) {
        return Err(wrong());
    }
    syntax.notation.numerals.push(Numerals { sort, next: terms.head(next), zero });
    Ok(())
}

/// Reads the attributes of a production that are terms, now that there is a grammar to read them.
fn complete(
    syntax: &mut Syntax,
    terms: &mut Terms,
    index: usize,
    line: &Line,
    names: &[String],
) -> Outcome<()> {
    let production = &syntax.notation.productions[index];
    let (sort, last) = (production.sort, production.slots.last().copied());
    let mut scope = Scope::for_patterns();
    if let Some(text) = line.get("unwraps") {
        let wrapper = pattern(syntax, terms, &mut scope, &text, last.unwrap_or(sort))?;
        if terms.args(wrapper).len() != 1 {
            return Err(text.error("expected a construct with one part, such as `T list`"));
        }
        syntax.notation.productions[index].unwraps = Some(terms.head(wrapper));
    }
    let Some(text) = line.get("means") else { return Ok(()) };
    let ending =
        line.get("ending").map(|text| pattern(syntax, terms, &mut scope, &text, sort)).transpose()?;
    let mut scope = Scope::for_patterns();
    let declared =
        if ending.is_some() { 2 } else { names.iter().filter_map(|name| scope.meta(terms, name)).count() };
    let pattern = match sort {
        Sort::NONE => {
            Reader { syntax, terms, scope: &mut scope }.judgement(&text.source, text.span.clone())?.term
        }
        _ => pattern(syntax, terms, &mut scope, &text, sort)?,
    };
    let used = scope.metas.unwrap_or_default();
    if pattern == Term::ABSENT || ending.is_some_and(|ending| terms.has_meta(ending) || names.len() != 1) {
        return Err(
            text.error("this must be written with real constructs, and `ending` needs one list to fold")
        );
    }
    if let Some(meta) = used.get(declared).and_then(|&meta| terms.as_meta(meta)) {
        return Err(text.error(format!("`{}` is not a part of the form that this explains", meta.name)));
    }
    syntax.notation.productions[index].meaning = Meaning::Sugar { pattern, ending };
    Ok(())
}

fn judgement(
    terms: &mut Terms,
    production: &Production,
    line: &Line,
    names: &[String],
    all: &[&Line],
) -> Outcome<Judgement> {
    let signature = terms.signature().clone();
    let Meaning::Construct(ctor) = production.meaning else {
        return Err(line.text.error("a judgement needs a symbol or a word of its own"));
    };
    let outputs =
        line.all("output").map(|list| slots_named(names, &list)).collect::<Outcome<Vec<_>>>()?.concat();
    let (outputs, inputs): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|slot| outputs.contains(slot));
    let is_tree = |&&slot: &&usize| signature.list(production.slots[slot]).is_none();
    let subject = match line.get("subject") {
        Some(name) => Some(slot_named(names, &name)?).filter(|slot| inputs.contains(slot)),
        None => inputs.iter().find(is_tree).or(inputs.first()).copied(),
    };
    let shown_as = line.get("shown as").map(|name| {
        let index = all.iter().position(|other| judgement_name(other).as_str() == name.as_str());
        index.ok_or_else(|| name.error("no judgement is called this"))
    });
    let finals = line.all("final").flat_map(|list| list.split(&[",", " "]));
    let mut scope = Scope::for_patterns();
    let metas: Vec<Term> = names.iter().filter_map(|name| scope.meta(terms, name)).collect();
    Ok(Judgement {
        name: judgement_name(line).as_str().into(),
        ctor,
        form: terms.node(ctor, &metas),
        subject: subject.ok_or_else(|| line.text.error("a judgement needs an input to be its subject"))?,
        inputs,
        outputs,
        side: line.has("side"),
        many: line.has("many"),
        finals: finals.map(|name| sort_named(&signature, &name)).collect::<Outcome<_>>()?,
        shown_as: shown_as.transpose()?,
        incomplete: line.has("incomplete"),
        index: Vec::new(),
        by_hand: Vec::new(),
        is_partial: false,
        picks_names: false,
        depends_on: Vec::new(),
        many_steps: None,
    })
}
