//! Reading a rule that has calls in its terms.
//!
//! Each call becomes a metavariable, and a premise that works it out. So `<x := a, s> -> s[x |-> A[[a]]s]` is
//! read as `<x := a, s> -> s_2`, from `A[[a]]s = n_1` and `s_2 = s[x |-> n_1]`. Search and the checker know
//! nothing of calls, and a rule sheet prints each such metavariable as its call.

use super::call::{self, Call, Callee, DIFFERENCES, UNIONS};
use super::file::{RuleText, Text};
use super::modes::needs_and_gives;
use super::premise::PatternReader;
use super::rule::{slots, slots_outside_dots};
use super::{Condition, Origin, Premise, Test};
use crate::syntax::{CallPart, Diagnostic, Fragment, Phrase, Piece, Source, Span, is_name_char};
use crate::term::{Sort, Term};

type Outcome<T> = Result<T, Diagnostic>;

pub(super) struct Written {
    pub premise: Premise,
    pub origin: Origin,
    pub text: Text,
    /// The metavariable that stands for the call, if it works one out.
    result: Option<Term>,
}

struct Lifter<'a, 'b> {
    reader: &'b mut PatternReader<'a>,
    is_allowed: bool,
    /// The premises for the calls in what was read last, inner ones first.
    lifted: Vec<Written>,
    count: usize,
}

/// `text` with `span` replaced by `word`, in a copy of its source in which nothing else has moved if that can be.
fn replaced(text: &Text, span: Span, word: &str) -> Text {
    let (mut all, word) = (
        text.source.text.to_string(),
        format!("{word}{}", " ".repeat(span.len().saturating_sub(word.len()))),
    );
    all.replace_range(text.span.start + span.start..text.span.start + span.end, &word);
    let whole = Text {
        source: Source::new(&text.source.name, &all),
        span: text.span.start..text.span.end + word.len() - span.len(),
    };
    whole.slice(0..whole.span.len())
}

/// The rule's conclusion with its judgement, and its premises in an order in which search can take them.
pub(super) fn read(reader: &mut PatternReader, text: &RuleText) -> Outcome<(Term, usize, Vec<Written>)> {
    let mut lifter = Lifter { reader, is_allowed: text.bar.format > 1, lifted: Vec::new(), count: 0 };
    let (conclusion, judgement) = lifter.conclusion(&text.conclusion)?;
    lifter.repeat_calls(&Premise::Not { judgement, pattern: conclusion });
    let of_conclusion = std::mem::take(&mut lifter.lifted);
    let mut groups = |texts: &[Text], origin: Origin| -> Outcome<Vec<Vec<Written>>> {
        let group = |text: &Text| {
            let premise = lifter.lift(text, 0, |reader, text| reader.premise(text))?;
            lifter.repeat_calls(&premise);
            lifter.lifted.push(Written { premise, origin: origin.clone(), text: text.clone(), result: None });
            Ok(std::mem::take(&mut lifter.lifted))
        };
        texts.iter().map(group).collect()
    };
    let (above, beside) = (groups(&text.premises, Origin::Above)?, groups(&text.beside, Origin::Beside)?);
    let system = &*lifter.reader.system;
    if lifter.reader.scope.metas.as_ref().is_some_and(|all| all.len() > 64) {
        return Err(text.bar.text.error("a rule has at most 64 metavariables"));
    }
    let inputs = system.judgements[judgement].inputs.iter().map(|&slot| system.terms.arg(conclusion, slot));
    let mut known = slots(&system.terms, &Vec::from_iter(inputs));
    // A call in an input is a condition on the goal, and one in a result is worked out last.
    let is_matched = |it: &Written| {
        needs_and_gives(system, &it.premise, known).1 & known != 0 || is_split(system, it, known)
    };
    let (first, last): (Vec<_>, Vec<_>) = of_conclusion.into_iter().partition(is_matched);
    let (mut ordered, mut waiting) =
        (Vec::new(), Vec::from_iter(first.into_iter().chain(beside.into_iter().flatten())));
    for mut group in above.into_iter().chain([last]) {
        let own = group.pop_if(|it| it.origin == Origin::Above);
        waiting.extend(group);
        while let Some(at) =
            waiting.iter().position(|it| needs_and_gives(system, &it.premise, known).0 & !known == 0)
        {
            let mut next = waiting.remove(at);
            if let (true, Premise::Condition(Condition { test: Test::Plug { context, .. }, .. })) =
                (is_split(system, &next, known), &next.premise)
            {
                let name = system.printer(&system.terms).text(*context);
                next.origin = Origin::Quiet(Some(Phrase(vec![
                    Fragment::Math(format!("{name} = ")),
                    Fragment::Term(*context),
                ])));
            }
            known |= needs_and_gives(system, &next.premise, known).1;
            ordered.push(next);
        }
        known |= own.as_ref().map_or(0, |own| needs_and_gives(system, &own.premise, known).1);
        ordered.extend(own);
    }
    ordered.extend(waiting);
    Ok((conclusion, judgement, ordered))
}

/// Whether `written` takes a known term apart, into a context and what is in its hole.
fn is_split(system: &super::System, written: &Written, known: u64) -> bool {
    matches!(written.premise, Premise::Condition(Condition { test: Test::Plug { whole, .. }, .. }) if slots(&system.terms, &[whole]) & !known == 0)
}

impl Lifter<'_, '_> {
    /// Reads `text`, taking its calls from `from` on out one by one until it can be read.
    fn lift<T>(
        &mut self,
        written: &Text,
        from: usize,
        read: impl Fn(&mut PatternReader, &Text) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut text = written.clone();
        loop {
            let call =
                self.is_allowed.then(|| call::innermost(self.reader.system, text.as_str(), from)).flatten();
            // A list with no brackets of its own is empty where nothing is written.
            let empty = text.as_str().rfind(['∅', '•']).filter(|_| self.is_allowed && call.is_none());
            // `E[e]` may also read as an application.
            if !call.as_ref().is_some_and(|call| matches!(call.callee, Callee::Plug(_))) {
                let before = self.reader.scope.metas.clone();
                let was_trial = self.reader.is_trial;
                self.reader.is_trial |= call.is_some();
                let outcome = read(self.reader, &text);
                self.reader.is_trial = was_trial;
                match outcome {
                    Ok(read) => return Ok(read),
                    Err(_) if empty.is_some() => {
                        self.reader.scope.metas = before;
                        text = empty.map_or(text.clone(), |at| replaced(&text, at..at + '∅'.len_utf8(), ""));
                    }
                    // The author knows nothing of the metavariables that stand for calls.
                    Err(error)
                        if call.is_none()
                            && self
                                .lifted
                                .iter()
                                .filter_map(|it| self.reader.system.terms.as_meta(it.result?))
                                .any(|meta| error.message.contains(&*meta.name)) =>
                    {
                        return Err(written.error("this is neither a judgement nor a side condition"));
                    }
                    Err(error) if call.is_none() => return Err(located(error, written)),
                    Err(_) => self.reader.scope.metas = before,
                }
            }
            if let Some(call) = call {
                text = self.take_out(&text, &call).map_err(|error| located(error, written))?;
            }
        }
    }

    /// Makes each call that is under the dots of `premise` stand for one for each item.
    fn repeat_calls(&mut self, premise: &Premise) {
        let terms = &mut self.reader.system.terms;
        let patterns = match premise {
            Premise::Derive { pattern, .. } | Premise::Not { pattern, .. } => vec![*pattern],
            Premise::Condition(Condition { test: Test::Equal(a, b) | Test::Unequal(a, b), .. }) => {
                vec![*a, *b]
            }
            Premise::Condition(_) => Vec::new(),
        };
        let mut repeated = slots(terms, &patterns) & !slots_outside_dots(terms, &patterns);
        for call in self.lifted.iter_mut().rev() {
            if premise.is_repeated() || repeated & slots(terms, call.result.as_slice()) != 0 {
                match &mut call.premise {
                    Premise::Derive { repeated: is_repeated, pattern, .. } => {
                        *is_repeated = true;
                        repeated |= slots(terms, &[*pattern]);
                    }
                    Premise::Condition(condition) => {
                        repeated |= slots(terms, &Vec::from_iter(condition.phrase.terms()));
                        *condition = condition.clone().repeated(terms);
                    }
                    Premise::Not { .. } => {}
                }
            }
        }
    }

    fn conclusion(&mut self, text: &Text) -> Outcome<(Term, usize)> {
        let defined = self.is_allowed.then(|| call::defined(self.reader.system, text.as_str())).flatten();
        let Some(head) = defined else { return self.lift(text, 0, |reader, text| reader.judgement(text)) };
        let (name, result) = self.placeholder(head.sort, text)?;
        let computed = std::cell::RefCell::new(None);
        let read = self.lift(text, 1, |reader, text| {
            reader.judgement(text).or_else(|error| {
                // The result is no term, so it may be arithmetic.
                let start = text.as_str().len() - text.as_str().rsplit(" = ").next().map_or(0, str::len);
                let right = text.slice(start..text.span.len());
                let condition = reader.premise(&Text::made("", &format!("{name} = {}", right.as_str())));
                let Ok(premise @ Premise::Condition(Condition { test: Test::Compute { .. }, .. })) =
                    condition
                else {
                    return Err(error);
                };
                computed.replace(Some((premise, right)));
                reader.judgement(&replaced(text, start..text.span.len(), &name))
            })
        })?;
        if let Some((premise, text)) = computed.into_inner() {
            let parts =
                premise.phrase(self.reader.system).map(|phrase| parts_of(&phrase.0[1..])).unwrap_or_default();
            self.reader.system.note_call(result, parts[3..].to_vec());
            self.lifted.push(Written { premise, origin: Origin::Call, text, result: Some(result) });
        }
        Ok(read)
    }

    /// A metavariable of `sort` that the rule's file does not use.
    fn placeholder(&mut self, sort: Sort, at: &Text) -> Outcome<(String, Term)> {
        let signature = self.reader.system.terms.signature().clone();
        let stem = signature
            .sort(sort)
            .names
            .first()
            .ok_or_else(|| at.error("the result of this call has no sort with a name"))?;
        let name = loop {
            self.count += 1;
            let name = format!("{stem}_{}", self.count);
            if !at.source.text.contains(&name) {
                break name;
            }
        };
        let meta = self.reader.scope.meta(&mut self.reader.system.terms, &name);
        Ok((name, meta.ok_or_else(|| at.error("this call cannot be read"))?))
    }

    /// Adds the premise for `call`, and gives `text` with its metavariable in its place.
    fn take_out(&mut self, text: &Text, call: &Call) -> Outcome<Text> {
        let whole = text.slice(call.span.clone());
        let (name, result) = self.placeholder(call.sort, &whole)?;
        let argument = |index: usize| text.slice(call.arguments[index].clone());
        let sign = |text: &str| CallPart::Literal(text.into());
        let made = |reader: &mut PatternReader, text: String| {
            reader
                .premise(&Text::made("", &text))
                .map_err(|error| Diagnostic { help: error.help, ..whole.error(error.message) })
        };
        let (premise, origin, parts) = match &call.callee {
            &Callee::Function(judgement) => {
                let system = &*self.reader.system;
                let form = &system.judgements[judgement];
                let (ctor, written) = (form.ctor, system.syntax.notation.production(form.ctor).cloned());
                let written = written.ok_or_else(|| whole.error("this call cannot be read"))?;
                let sorts = written.slots.iter().take(call.arguments.len()).enumerate();
                let mut args: Vec<Term> = sorts
                    .map(|(index, &sort)| self.reader.term(&argument(index), sort))
                    .collect::<Outcome<_>>()?;
                let parts = written.parts[..written.parts.len() - 2].iter().flat_map(|part| {
                    let own = match &part.piece {
                        Piece::Slot(slot) => CallPart::Term(args[*slot]),
                        Piece::Angle(side) => sign(["<", ">"][*side]),
                        Piece::Literal(all) => sign(&all[0]),
                    };
                    part.space_before.then_some(CallPart::Space).into_iter().chain([own])
                });
                let parts = parts.collect();
                args.push(result);
                let pattern = self.reader.system.terms.node(ctor, &args);
                (
                    Premise::Derive { judgement, pattern, repeated: false, subterm: None, tabled: true },
                    Origin::Call,
                    parts,
                )
            }
            Callee::Lookup | Callee::Update | Callee::Generalise => {
                let is_lookup = matches!(call.callee, Callee::Lookup);
                let sides = if is_lookup { [whole.as_str(), &name] } else { [&name, whole.as_str()] };
                // What is looked up in a part of a term or a type is in plain view.
                let list = self.reader.system.terms.signature().sort_of_metavariable(argument(0).as_str());
                let is_plain = list
                    .and_then(|sort| {
                        self.reader
                            .system
                            .terms
                            .signature()
                            .list(self.reader.system.terms.signature().root(sort))
                    })
                    .is_some_and(|list| !list.order.is_loose());
                let is_quiet = matches!(call.callee, Callee::Update) || is_lookup && is_plain;
                let origin = if is_quiet { Origin::Quiet(None) } else { Origin::Call };
                (made(self.reader, sides.join(" = "))?, origin, parts_of(&self.reader.phrase(&whole).0))
            }
            Callee::Union | Callee::Difference => {
                let [left, right] =
                    [self.list(&argument(0), call.sort)?, self.list(&argument(1), call.sort)?];
                let is_union = matches!(call.callee, Callee::Union);
                let operator = sign(if is_union { UNIONS[1] } else { DIFFERENCES[1] });
                let operand = |index: usize, term: Term| match argument(index).as_str().starts_with('{') {
                    true => parts_of(&[
                        Fragment::Math("{".into()),
                        Fragment::Term(term),
                        Fragment::Math("}".into()),
                    ]),
                    false => vec![CallPart::Term(term)],
                };
                let parts =
                    [operand(0, left), vec![CallPart::Space, operator, CallPart::Space], operand(1, right)]
                        .concat();
                let operator = Fragment::Math(if is_union { " ∪ " } else { " ∖ " }.into());
                let phrase = Phrase(vec![
                    Fragment::Operand(result),
                    Fragment::Math(" = ".into()),
                    Fragment::Operand(left),
                    operator,
                    Fragment::Operand(right),
                ]);
                let test = Test::Combine { result, lists: [left, right], is_union };
                (Premise::Condition(Condition { test, phrase }), Origin::Quiet(None), parts)
            }
            Callee::Plug(contexts) => {
                let [context, filler] =
                    [self.reader.any_term(&argument(0))?, self.reader.term(&argument(1), call.sort)?];
                let written = [
                    Fragment::Operand(context),
                    Fragment::Math("[".into()),
                    Fragment::Term(filler),
                    Fragment::Math("]".into()),
                ];
                let phrase =
                    Phrase([&[Fragment::Term(result), Fragment::Math(" = ".into())], &written[..]].concat());
                let test = Test::Plug { whole: result, context, filler, contexts: *contexts };
                (Premise::Condition(Condition { test, phrase }), Origin::Quiet(None), parts_of(&written))
            }
        };
        self.reader.system.note_call(result, parts);
        self.lifted.push(Written { premise, origin, text: whole, result: Some(result) });
        let needs_space = text.as_str()[..call.span.start].ends_with(is_name_char);
        Ok(replaced(text, call.span.clone(), &format!("{}{name}", if needs_space { " " } else { "" })))
    }

    /// An operand of `∪`, whose braces only say that it is a list.
    fn list(&mut self, text: &Text, sort: Sort) -> Outcome<Term> {
        let inner = text.strip_prefix("{").and_then(|text| text.strip_suffix("}"));
        self.reader.term(inner.as_ref().unwrap_or(text), sort)
    }
}

/// `error`, which may be about a copy of the file with calls taken out, about the file itself.
fn located(error: Diagnostic, written: &Text) -> Diagnostic {
    let is_in_place = error.source.text.len() == written.source.text.len()
        && written.source.text.get(error.span.clone()).is_some();
    let span = if is_in_place { error.span.clone() } else { written.span.clone() };
    Diagnostic { source: written.source.clone(), span, ..error }
}

fn parts_of(fragments: &[Fragment]) -> Vec<CallPart> {
    let parts = |fragment: &Fragment| match fragment {
        Fragment::Term(term) | Fragment::Operand(term) => vec![CallPart::Term(*term)],
        Fragment::Math(text) | Fragment::Text(text) => {
            let words =
                text.split(' ').flat_map(|word| [CallPart::Space, CallPart::Literal(word.into())]).skip(1);
            words.filter(|part| !matches!(part, CallPart::Literal(word) if word.is_empty())).collect()
        }
    };
    fragments.iter().flat_map(parts).collect()
}
