//! A judgement that is typed by its parts. Nothing here looks at what would be right.

use std::sync::Arc;

use super::{Editor, Refusal, refusal};
use crate::proof::{Forest, Item};
use crate::syntax::{Diagnostic, Reader, Scope, Source, is_name_char, words};
use crate::system::Premise;
use crate::term::{Kind, Sort, Term};
use crate::theory::generate::replaced;

/// The term that a name on the screen stands for.
pub(crate) type Meanings<'a> = &'a dyn Fn(&str) -> Option<Term>;

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub sort: Sort,
    /// What it is if it is left empty. With `None` it is left open.
    pub same: Option<Term>,
    /// What a text that starts with a comma extends, and what an open list becomes once another result is typed.
    pub base: Option<Term>,
    pub is_output: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Template {
    /// The index of the judgement.
    pub form: usize,
    /// By slot.
    pub parts: Vec<Part>,
    /// The judgement under the cursor, from which parts are taken.
    pub source: Term,
    /// The slot of a small step's result, which can be given as a redex and what that becomes.
    pub reduct: Option<usize>,
}

/// The sort that the grammar reads at `slot` of `term`.
fn sort_at(forest: &Forest, term: Term, slot: usize) -> Sort {
    forest.terms.signature().root(forest.terms.info(term).slots[slot])
}

/// The paths to the parts of `term` that could be parts of a judgement, with lists taken apart.
pub(crate) fn pickable(forest: &Forest, term: Term) -> Vec<Vec<usize>> {
    const MOST: usize = 26;
    let (terms, signature) = (&forest.terms, forest.terms.signature());
    let is_judged = |sort: Sort| {
        let mut slots = forest
            .system
            .judgements
            .iter()
            .filter(|form| !form.side)
            .flat_map(|form| &signature.ctor(form.ctor).slots);
        slots.any(|&slot| signature.root(slot) == sort)
    };
    let (mut found, mut stack) = (Vec::new(), vec![(term, Vec::new())]);
    while let Some((outer, path)) = stack.pop().filter(|_| found.len() < 4 * MOST) {
        for (slot, &part) in terms.args(outer).iter().enumerate().take(terms.info(outer).slots.len()) {
            let (path, sort) = ([&path[..], &[slot]].concat(), sort_at(forest, outer, slot));
            let is_item =
                terms.kind(outer) == Kind::Entry && terms.list_info(outer).is_some_and(|list| list.keyed);
            if matches!(terms.kind(part), Kind::Absent | Kind::Unknown | Kind::Empty) {
                continue;
            } else if is_judged(sort) && terms.kind(outer) != Kind::Entry
                || is_judged(sort) && slot == 1 && !is_item
            {
                found.push(path);
            } else if terms.kind(part) == Kind::Entry || is_item {
                stack.push((part, path));
            }
        }
    }
    found.sort();
    found.truncate(MOST);
    found
}

impl Editor {
    /// For the next premise of the step under the cursor. Its form is the one that the rule sheet shows there.
    pub fn premise_template(&self) -> Template {
        let (forest, node) = (self.forest(), self.node());
        let (system, source) = (&forest.system, forest.judgement(node));
        let own = system.judgement_of(forest.terms.head(source)).unwrap_or(0);
        let cases = forest.rule(node).map_or(&[][..], |rule| system.cases(rule));
        let next = cases.iter().find_map(|&case| {
            let nodes =
                Vec::from_iter(system.rule(case).premises.iter().filter(|premise| premise.is_node(system)));
            let last = nodes.iter().rfind(|premise| premise.is_repeated());
            nodes.get(forest.premises(node).len()).or(last).copied().and_then(Premise::judgement)
        });
        let form = next.map_or(own, |next| system.judgements[next].shown_as.unwrap_or(next));
        let (signature, judgement) = (forest.terms.signature(), &system.judgements[form]);
        let part = |(slot, &sort): (usize, &Sort)| {
            let (sort, is_output) = (signature.root(sort), judgement.outputs.contains(&slot));
            let others =
                if is_output { &system.judgements[own].outputs } else { &system.judgements[own].inputs };
            let from = (form == own)
                .then_some(slot)
                .or_else(|| others.iter().copied().find(|&it| sort_at(forest, source, it) == sort));
            let same = from
                .map(|from| forest.terms.arg(source, from))
                .filter(|&same| !is_output || forest.terms.is_ground(same));
            Part { sort, same, base: same, is_output }
        };
        let parts = signature.ctor(judgement.ctor).slots.iter().enumerate().map(part).collect();
        Template { form, parts, source, reduct: None }
    }

    /// For changing the judgement under the cursor.
    pub fn own_template(&self) -> Template {
        let (forest, node) = (self.forest(), self.node());
        let (source, terms) = (forest.judgement(node), &forest.terms);
        let judgement = forest.form(source);
        let part = |slot: usize| {
            let (sort, own) = (sort_at(forest, source, slot), terms.arg(source, slot));
            let is_output = judgement.outputs.contains(&slot);
            // A store goes on from the last premise that gives one, or else from the conclusion's own.
            let above = forest
                .premises(node)
                .iter()
                .rev()
                .flat_map(|&premise| Vec::from_iter(forest.outputs(premise).terms()));
            let mut earlier = above.chain(forest.inputs(source).terms().collect::<Vec<_>>());
            let earlier = earlier.find(|&it| terms.list_info(it).is_some() && terms.info(it).sort == sort);
            Part {
                sort,
                same: Some(own),
                base: if terms.kind(own) == Kind::Unknown { earlier } else { Some(own) },
                is_output,
            }
        };
        let parts: Vec<Part> = (0..judgement.arity()).map(part).collect();
        let reduct =
            judgement.outputs.iter().copied().find(|&slot| parts[slot].sort == parts[judgement.subject].sort);
        let form = forest.system.judgement_of(judgement.ctor).unwrap_or(0);
        Template {
            form,
            parts,
            source,
            reduct: reduct.filter(|_| judgement.many_steps.is_some() || self.proof.is_step(source)),
        }
    }

    /// `text` with each name on the screen as a `$name` of `scope`.
    fn with_names(text: &str, scope: &mut Scope, meanings: Meanings) -> Source {
        let text = Source::new("", text).text;
        let (mut spelt, mut copied) = (String::new(), 0);
        for word in words(&text).filter(|word| !text[..word.start].ends_with(['?', '$'])) {
            if let Some(term) = meanings(&text[word.clone()]) {
                let name = format!("_{}", &text[word.clone()]);
                spelt += &format!("{}${name}", &text[copied..word.start]);
                scope.abbreviations.insert(name, vec![term]);
                copied = word.end;
            }
        }
        Source::new("<typed>", &(spelt + &text[copied..]))
    }

    /// Reads with a copy of the proof's names, and solves nothing.
    fn reading<T>(&mut self, text: &str, meanings: Meanings, read: impl FnOnce(Reader, &Source) -> T) -> T {
        let (system, scope, mark) =
            (self.forest().system.clone(), &mut self.proof.scope.clone(), self.forest().terms.mark());
        let source = Editor::with_names(text, scope, meanings);
        let read =
            read(Reader { syntax: &system.syntax, terms: &mut self.proof.forest.terms, scope }, &source);
        self.proof.forest.terms.undo(mark);
        read
    }

    fn part(
        &mut self,
        template: &Template,
        part: &Part,
        text: &str,
        meanings: Meanings,
    ) -> Result<Term, Diagnostic> {
        let (terms, near) = (&mut self.proof.forest.terms, [template.source]);
        if text == "?" {
            return Ok(terms.unknown(part.sort, None));
        }
        let extended = text.strip_prefix(',').zip(terms.signature().list(part.sort)).zip(part.base);
        let text = extended.map_or(text, |((rest, _), _)| rest);
        let read = self.reading(text, meanings, |mut reader, source| {
            reader.term_near(source, source.whole(), part.sort, &near)
        })?;
        let terms = &mut self.proof.forest.terms;
        Ok(extended.map_or(read, |((_, list), base)| terms.extend(&list, base, terms.items(read).1)))
    }

    /// The judgement that `texts` make, one for each part. `redex` is a path in the subject. An error comes with its part.
    pub fn compose(
        &mut self,
        template: &Template,
        texts: &[&str],
        redex: &[usize],
        meanings: Meanings,
    ) -> Result<Term, (usize, Diagnostic)> {
        let system = self.forest().system.clone();
        let form = &system.judgements[template.form];
        let has_result = form.outputs.iter().any(|&slot| !texts[slot].is_empty());
        let mut args = Vec::new();
        for (slot, (part, &text)) in template.parts.iter().zip(texts).enumerate() {
            let forest = &mut self.proof.forest;
            if text.is_empty() {
                let is_open = part.same.is_some_and(|same| forest.terms.kind(same) == Kind::Unknown);
                let empty = forest.terms.signature().list(part.sort).filter(|_| !part.is_output);
                let same = part.base.filter(|_| is_open && has_result).or(part.same);
                let same = same.or_else(|| Some(forest.terms.node(empty?.empty, &[])));
                args.push(same.unwrap_or_else(|| forest.terms.unknown(part.sort, None)));
                continue;
            }
            let subject = forest.terms.arg(template.source, forest.form(template.source).subject);
            let within = redex.split_last().filter(|_| template.reduct == Some(slot));
            let sort = within.map_or(part.sort, |(&last, path)| {
                sort_at(forest, path.iter().fold(subject, |term, &index| forest.terms.arg(term, index)), last)
            });
            match self.part(template, &Part { sort, ..part.clone() }, text, meanings) {
                Ok(term) if within.is_some() => {
                    args.push(replaced(&mut self.proof.forest.terms, subject, redex, term))
                }
                Ok(term) => args.push(term),
                Err(error) if texts.iter().filter(|text| !text.is_empty()).count() > 1 => {
                    return Err((slot, error));
                }
                // It may be the whole judgement, typed out.
                Err(error) => {
                    let near = [template.source];
                    let whole = self.reading(text, meanings, |mut reader, source| {
                        reader.judgement_near(source, source.whole(), &near)
                    });
                    let furthest =
                        |other: Diagnostic| if other.span.start > error.span.start { other } else { error };
                    return whole.map(|parsed| parsed.term).map_err(|other| (slot, furthest(other)));
                }
            }
        }
        let judgement = self.proof.forest.terms.node(form.ctor, &args);
        self.proof.name_unknowns(&[judgement]);
        Ok(judgement)
    }

    /// Makes `$name` stand for the term in `text`, here and in the file.
    pub fn define(&mut self, name: &str, text: &str, meanings: Meanings) -> Result<(), Refusal> {
        let name: Arc<str> = name.trim_start_matches('$').into();
        if name.is_empty() || !name.chars().all(is_name_char) {
            return Err(refusal("a name is made of letters and digits"));
        }
        let is_taken = |item: &Item| matches!(item, Item::Term { name: other, .. } | Item::Derivation { name: other, .. } if *other == name);
        if self.proof.items.iter().any(is_taken) {
            return Err(refusal(format!("`${name}` is in use")));
        }
        let read =
            self.reading(text, meanings, |mut reader, source| reader.define(&name, source, source.whole()));
        let terms = read.map_err(|error| refusal(error.message))?;
        let term = terms
            .iter()
            .copied()
            .find(|&term| self.forest().terms.is_ground(term) && !self.forest().terms.args(term).is_empty());
        let term =
            term.ok_or_else(|| refusal("only a term with parts, and with no unknown, can be named"))?;
        self.proof.scope.abbreviations.insert(name.to_string(), terms.clone());
        let item = Item::Term { name, text: self.forest().printer().text(term).into(), meanings: terms };
        let mut items = self.proof.items.clone();
        items.insert(items.iter().position(|item| item.node().is_some()).unwrap_or(0), item);
        self.commit(items);
        Ok(())
    }
}
