//! Reading a production as its author writes it: `fn x[:T]? => e`.

use pest::iterators::Pair;

use super::notation::{Part, Piece};
use super::{Rule, Span, parse_format, words};
use crate::term::{Signature, Sort};

/// What is wrong with a form, and where in its text.
pub(crate) struct FormError(pub Span, pub String);

/// The parts of a form, and the name and sort of each slot.
#[derive(Default)]
pub(crate) struct Form {
    pub parts: Vec<Part>,
    pub names: Vec<String>,
    pub slots: Vec<Sort>,
}

/// Each optional group doubles the spellings of a production.
const MAX_GROUPS: usize = 5;

pub(crate) fn read_form(text: &str, signature: &Signature) -> Result<Form, FormError> {
    let whole = |message: &str| FormError(0..text.len(), message.into());
    let pairs = parse_format(Rule::form, text).map_err(|_| whole("a quotation mark here is never closed"))?;
    let (mut form, mut space, mut groups) = (Form::default(), false, 0);
    for pair in pairs.flat_map(Pair::into_inner) {
        if pair.as_rule() == Rule::form_optional {
            pair.into_inner().for_each(|pair| form.add(pair, Some(groups), &mut space, signature));
            groups += 1;
        } else {
            form.add(pair, None, &mut space, signature);
        }
    }
    let is = |part: &Part, text: &str| matches!(&part.piece, Piece::Literal(all) if all == &[text]);
    let mut open = Vec::new();
    for index in 0..form.parts.len() {
        if is(&form.parts[index], "<") {
            open.push(index);
        } else if let Some(start) = is(&form.parts[index], ">").then(|| open.pop()).flatten() {
            (form.parts[start].piece, form.parts[index].piece) = (Piece::Angle(0), Piece::Angle(1));
        }
    }
    let has_space = |part: &Part| matches!(&part.piece, Piece::Literal(all) if all.concat().contains(' '));
    if form.parts.iter().all(|part| part.optional.is_some()) {
        Err(whole("this form is empty, or all of it is optional"))
    } else if form.parts.iter().any(has_space) {
        Err(whole("a quoted symbol cannot contain a space: quote each word by itself"))
    } else if form.slots.len() > Signature::MAX_SLOTS || form.parts.len() > 64 || groups > MAX_GROUPS {
        Err(whole("a form has at most 16 metavariables, 5 optional parts and 64 parts in all"))
    } else {
        Ok(form)
    }
}

impl Form {
    fn add(
        &mut self,
        pair: Pair<'_, Rule>,
        optional: Option<usize>,
        space: &mut bool,
        signature: &Signature,
    ) {
        let text = pair.as_str();
        // `λx` is a lambda and a variable.
        let (binder, name) = text.split_at(words(text).next().map_or(0, |word| word.end));
        let is_meta = |word: &str| signature.sort_of_metavariable(word).is_some();
        let is_binding = pair.as_rule() == Rule::form_word && is_meta(name) && !is_meta(text);
        if is_binding {
            let piece = Piece::Literal(vec![binder.into()]);
            self.parts.push(Part { piece, space_before: std::mem::take(space), optional });
        }
        let text = if is_binding { name } else { text };
        let piece = match pair.as_rule() {
            Rule::EOI => return,
            Rule::form_space => return *space = true,
            Rule::form_literals => Piece::Literal(
                pair.into_inner().map(|quoted| quoted.as_str().trim_matches('"').into()).collect(),
            ),
            _ => match signature.sort_of_metavariable(text) {
                Some(sort) => {
                    self.names.push(text.into());
                    self.slots.push(sort);
                    Piece::Slot(self.slots.len() - 1)
                }
                None => Piece::Literal(vec![text.into()]),
            },
        };
        self.parts.push(Part { piece, space_before: std::mem::take(space), optional });
    }
}
