//! Reading what stands above a rule's bar: a judgement, its negation, or a side condition.

use super::condition::{Schemes, Signs};
use super::file::Text;
use super::formula::{Booleans, Formula};
use super::{Condition, Premise, System, Test};
use crate::syntax::{Diagnostic, Fragment, Meaning, Phrase, Piece, Production, Reader, Scope, words};
use crate::term::{Ctor, ListInfo, Order, Shape, Sort, Term};

type Outcome<T> = Result<T, Diagnostic>;

const REPEATED_CONDITION: &str =
    "only a judgement can be repeated in format 1: write `format 2`, or declare one with `@ side`";

/// Reads the patterns of one rule, which share their metavariables.
pub(super) struct PatternReader<'a> {
    pub system: &'a mut System,
    pub scope: Scope,
    /// That of the rule's file.
    pub format: u32,
    /// An error will be thrown away, so it need not say much.
    pub is_trial: bool,
}

impl<'a> PatternReader<'a> {
    pub fn new(system: &'a mut System) -> Self {
        PatternReader { system, scope: Scope::for_patterns(), format: 1, is_trial: false }
    }

    fn reader(&mut self) -> Reader<'_> {
        Reader { syntax: &self.system.syntax, terms: &mut self.system.terms, scope: &mut self.scope }
    }

    pub fn term(&mut self, text: &Text, sort: Sort) -> Outcome<Term> {
        let before = self.scope.metas.clone();
        let read = self.reader().term(&text.source, text.span.clone(), sort);
        read.map(|parsed| parsed.term).inspect_err(|_| self.scope.metas = before)
    }

    /// A lone metavariable, or a pattern of the first sort that reads it.
    pub fn any_term(&mut self, text: &Text) -> Outcome<Term> {
        if let Some((meta, _)) = self.meta(text) {
            return Ok(meta);
        }
        super::language::any_pattern(&self.system.syntax, &mut self.system.terms, &mut self.scope, text)
    }

    /// A judgement, and the index of its form.
    pub fn judgement(&mut self, text: &Text) -> Outcome<(Term, usize)> {
        if self.is_trial && self.reader().judgement_if_any(&text.source, text.span.clone()).is_err() {
            return Err(text.error("this is not a judgement"));
        }
        let term = self.reader().judgement(&text.source, text.span.clone())?.term;
        self.classify(term, text)
    }

    fn classify(&self, term: Term, text: &Text) -> Outcome<(Term, usize)> {
        let judgement = self.system.judgement_of(self.system.terms.head(term));
        Ok((term, judgement.ok_or_else(|| text.error("this is not a judgement"))?))
    }

    /// The metavariable that `text` is, and the sort whose grammar it belongs to.
    fn meta(&mut self, text: &Text) -> Option<(Term, Sort)> {
        let word = text.as_str();
        let meta = (words(word).next()? == (0..word.len()))
            .then(|| self.scope.meta(&mut self.system.terms, word))??;
        Some((meta, self.system.terms.signature().root(self.system.terms.as_meta(meta)?.sort)))
    }

    fn list(&mut self, text: &Text) -> Option<(Term, ListInfo)> {
        let text =
            text.strip_prefix("dom(").and_then(|text| text.strip_suffix(")")).unwrap_or_else(|| text.clone());
        let (meta, sort) = self.meta(&text)?;
        Some((meta, self.system.terms.signature().list(sort)?))
    }

    pub fn premise(&mut self, text: &Text) -> Outcome<Premise> {
        let single = text
            .strip_suffix(" ...")
            .or_else(|| text.strip_suffix(" …"))
            .filter(|t| !t.as_str().ends_with(','));
        // In `ms = m ...`, the dots belong to the list.
        let single = single.filter(|_| {
            self.format == 1 || text.split_once(" = ").is_none_or(|(left, _)| self.list(&left).is_none())
        });
        let (repeated, text) = (single.is_some(), single.as_ref().unwrap_or(text));
        let nearly = match self.reader().judgement_if_any(&text.source, text.span.clone()) {
            Ok(parsed) => {
                let (pattern, judgement) = self.classify(parsed.term, text)?;
                return Ok(Premise::Derive { judgement, pattern, repeated, subterm: None, tabled: true });
            }
            Err(nearly) => nearly,
        };
        if let Some(rest) = text.strip_prefix("not ")
            && let Ok(parsed) = self.reader().judgement_if_any(&rest.source, rest.span.clone())
        {
            let (pattern, judgement) = self.classify(parsed.term, text)?;
            return Ok(Premise::Not { judgement, pattern });
        }
        match (self.test(text), nearly) {
            (Some(Ok(test)), _) if repeated && self.format > 1 => Ok(Premise::Condition(
                Condition { test, phrase: self.phrase(text) }.repeated(&mut self.system.terms),
            )),
            (Some(Ok(_)), _) if repeated => Err(text.error(REPEATED_CONDITION)),
            // Its lists are printed item by item, which the words as they were written cannot do.
            (Some(Ok(test @ Test::Equal(left, right))), _)
                if text.as_str().contains("...") && text.as_str().contains(" = ") =>
            {
                let phrase =
                    Phrase(vec![Fragment::Term(left), Fragment::Math(" = ".into()), Fragment::Term(right)]);
                Ok(Premise::Condition(Condition { test, phrase }))
            }
            (Some(Ok(test)), _) => Ok(Premise::Condition(Condition { test, phrase: self.phrase(text) })),
            (_, Some(error)) | (Some(Err(error)), None) => Err(error),
            (None, None) => {
                let error = self.judgement(text).err().unwrap_or_else(|| text.error("this is not a premise"));
                Err(error.with_help(
                    "a premise is a judgement or a side condition; three spaces set premises apart",
                ))
            }
        }
    }

    /// `None` if `text` does not even look like a side condition.
    fn test(&mut self, text: &Text) -> Option<Outcome<Test>> {
        if let Some(test) = self.later_test(text) {
            return Some(test);
        }
        if let Some((name, rest)) =
            text.split_once(" fresh").filter(|(_, rest)| rest.is_empty() || rest.as_str().starts_with("for "))
        {
            return Some(self.fresh(&name, rest.strip_prefix("for "), false));
        }
        for (words, wanted) in [(" not free in ", false), (" free in ", true)] {
            if let Some((name, term)) = text.split_once(words) {
                return Some(
                    self.any_term(&name)
                        .and_then(|name| Ok(Test::Free { name, term: self.any_term(&term)?, wanted })),
                );
            }
        }
        for (words, wanted) in [(" not in ", false), (" ∉ ", false), (" in ", true), (" ∈ ", true)] {
            if let Some(at) = text.as_str().rfind(words)
                && let Some((list, info)) = self.list(&text.slice(at + words.len()..text.span.len()))
            {
                return Some(self.membership(&text.slice(0..at), list, &info, wanted));
            }
        }
        if let Some((call, value)) = text.split_once(") = ")
            && let Some((name, key)) = call.split_once("(")
            && let Some((list, info)) = self.list(&name)
        {
            return Some(self.item(&info, &key, &value).map(|item| Test::Lookup { list, item }));
        }
        if let Some(test) = self.arithmetic(text) {
            return Some(Ok(test));
        }
        let signs = [(" is not ", false), (" != ", false), (" ≠ ", false), (" is ", true), (" = ", true)];
        let splits = signs.into_iter().filter_map(|(sign, equal)| Some((text.split_once(sign)?, equal)));
        let ((left, right), equal) = splits.min_by_key(|((left, _), _)| left.span.end)?;
        let signature = self.system.terms.signature().clone();
        let mut any = |word: &str| signature.sort_of_metavariable(word).map(|_| 0);
        Some(self.equation(&left, &right, equal).map_err(|error| match Formula::parse(right.as_str(), &mut any) {
            Some(_) => error.with_help("arithmetic takes only metavariables of an integer sort, or of a sort that is just `true | false`"),
            None => error,
        }))
    }

    /// The side conditions that format 1 lacks.
    fn later_test(&mut self, text: &Text) -> Option<Outcome<Test>> {
        (self.format > 1).then_some(())?;
        if let Some(name) = text.strip_suffix(" fresh everywhere") {
            return Some(self.fresh(&name, None, true));
        } else if let Some(assertion) = text.strip_prefix("|= ").or_else(|| text.strip_prefix("⊨ ")) {
            return Some(self.any_term(&assertion).map(|term| Test::Valid(term, Signs::of(self.system))));
        }
        let call = |name: &str| {
            let (result, rest) = text.split_once(&format!(" = {name}("))?;
            Some((result, rest.strip_suffix(")")?))
        };
        let no_schemes = || {
            text.error("this needs a sort of schemes, such as `sort S ::= T | forall a. S  @ binds a in S`")
        };
        if let Some((scheme, (context, body))) =
            call("gen").and_then(|(result, rest)| Some((result, rest.split_once(",")?)))
        {
            return Some(Schemes::of(self.system).ok_or_else(no_schemes).and_then(|schemes| {
                Ok(Test::Generalise(
                    [
                        self.term(&scheme, schemes.sort)?,
                        self.any_term(&context)?,
                        self.term(&body, schemes.sort)?,
                    ],
                    schemes,
                ))
            }));
        } else if let Some((instance, scheme)) =
            call("inst").or_else(|| text.split_once(" is an instance of "))
        {
            return Some(Schemes::of(self.system).ok_or_else(no_schemes).and_then(|schemes| {
                Ok(Test::Instance {
                    scheme: self.term(&scheme, schemes.sort)?,
                    instance: self.term(&instance, schemes.sort)?,
                    schemes,
                })
            }));
        }
        let (call, item) = text.split_once(") = ")?;
        let (name, index) = call.split_once("(")?;
        let (list, info) =
            self.list(&name).filter(|(_, info)| !info.keyed && info.order == Order::Ordered)?;
        Some(
            self.any_term(&index)
                .and_then(|index| Ok(Test::Nth { list, index, item: self.term(&item, info.item)? })),
        )
    }

    fn fresh(&mut self, text: &Text, besides: Option<Text>, is_global: bool) -> Outcome<Test> {
        let signature = self.system.terms.signature().clone();
        let meta = self.meta(text).filter(|&(_, sort)| matches!(signature.sort(sort).shape, Shape::Name(_)));
        let (name, _) = meta.ok_or_else(|| text.error("only a name can be fresh"))?;
        Ok(Test::Fresh { name, is_global, besides: besides.map(|text| self.any_term(&text)).transpose()? })
    }

    /// The constructor of a list's items, if they are a key and one value.
    fn pair(&self, list: &ListInfo) -> Option<(Ctor, [Sort; 2])> {
        let ctors = &self.system.terms.signature().ctors;
        let index = ctors.iter().position(|info| info.sort == list.item).filter(|_| list.keyed)?;
        Some((Ctor(index as u16), ctors[index].slots[..].try_into().ok()?))
    }

    fn item(&mut self, list: &ListInfo, key: &Text, value: &Text) -> Outcome<Term> {
        let error = || key.error("this list's items are not a key and one value: write `ITEM in LIST`");
        let (ctor, sorts) = self.pair(list).ok_or_else(error)?;
        let args = [self.term(key, sorts[0])?, self.term(value, sorts[1])?];
        Ok(self.system.terms.node(ctor, &args))
    }

    fn membership(&mut self, text: &Text, list: Term, info: &ListInfo, wanted: bool) -> Outcome<Test> {
        let signature = self.system.terms.signature().clone();
        let is_key = |&(_, sort): &(Term, Sort)| {
            info.keyed || signature.ctors_of(info.item).any(|item| item.has_key && item.slots[0] == sort)
        };
        match self.meta(text).filter(is_key) {
            Some((key, _)) => Ok(Test::HasKey { list, key, wanted }),
            None if wanted => Ok(Test::Lookup { list, item: self.term(text, info.item)? }),
            None => Ok(Test::HasKey { list, key: self.any_term(text)?, wanted }),
        }
    }

    fn equation(&mut self, left: &Text, right: &Text, equal: bool) -> Outcome<Test> {
        if let Some((result, _)) = self.list(left).filter(|_| equal)
            && let Some((name, entry)) = right.strip_suffix("]").and_then(|text| text.split_once("["))
            && let Some((key, value)) = entry.split_once("|->").or_else(|| entry.split_once("↦"))
            && let Some((list, info)) = self.list(&name)
        {
            return Ok(Test::Update { result, list, item: self.item(&info, &key, &value)? });
        }
        let (left, right) = match (self.meta(left), self.meta(right)) {
            (Some((left, _)), Some((right, _))) => (left, right),
            (Some((left, sort)), None) => (left, self.term(right, sort)?),
            (None, Some((right, sort))) => (self.term(left, sort)?, right),
            (None, None) => (self.any_term(left)?, self.any_term(right)?),
        };
        Ok(if equal { Test::Equal(left, right) } else { Test::Unequal(left, right) })
    }

    /// A formula over metavariables that can only be integers or booleans.
    fn arithmetic(&mut self, text: &Text) -> Option<Test> {
        let (booleans, signature) = (booleans(self.system), self.system.terms.signature().clone());
        let is_boolean = |sort: Sort| {
            let own = signature
                .ctors
                .iter()
                .skip(Ctor::SEQUENCE.0 as usize + 1)
                .filter(|info| info.sorts != u64::MAX && info.sorts & sort.bit() != 0);
            own.count() == 2 && booleans.iter().any(|pair| signature.ctor(pair[0]).sorts & sort.bit() != 0)
        };
        let is_plain = |word: &str| {
            let sort = signature.sort_of_metavariable(word);
            sort.is_some_and(|sort| matches!(signature.sort(sort).shape, Shape::Integer) || is_boolean(sort))
        };
        let (scope, terms) = (&mut self.scope, &mut self.system.terms);
        let mut slot = |word: &str| {
            let meta = is_plain(word).then(|| scope.meta(terms, word))??;
            terms.as_meta(meta).map(|meta| meta.slot).filter(|&slot| slot < 64)
        };
        if let Some((left, right)) = text.split_once(" = ")
            && words(left.as_str()).next() == Some(0..left.span.len())
            && let Some(result) = slot(left.as_str())
            && let Some(formula) = Formula::parse(right.as_str(), &mut slot)
        {
            return Some(Test::Compute {
                result: Some(self.scope.metas.as_ref()?[result]),
                formula,
                booleans,
            });
        }
        let formula = Formula::parse(text.as_str(), &mut slot).filter(Formula::is_test)?;
        Some(Test::Compute { result: None, formula, booleans })
    }

    /// A condition as it is written, with its metavariables picked out.
    pub fn phrase(&mut self, text: &Text) -> Phrase {
        // A call that was taken out leaves spaces behind.
        let tidied = text
            .as_str()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .replace(" )", ")")
            .replace(" ]", "]")
            .replace(" ,", ",");
        let text = &if self.format > 1 { Text::made("", &tidied) } else { text.clone() };
        let (written, mut phrase, mut copied) = (text.as_str(), Phrase::default(), 0);
        for word in words(written) {
            let Some((meta, _)) = self.meta(&text.slice(word.clone())) else { continue };
            let (before, after) = (&written[..word.start], &written[word.end..]);
            let opens = before.is_empty()
                || ["(", "= ", " is ", " not ", " in "].iter().any(|sign| before.ends_with(sign));
            let closes = after.is_empty()
                || [")", " = ", " != ", " is ", " not ", " in "].iter().any(|sign| after.starts_with(sign));
            let (opens, closes) = (
                opens || self.format > 1 && [", ", " of ", ":"].iter().any(|sign| before.ends_with(sign)),
                closes || self.format > 1 && after.starts_with(','),
            );
            let is_list = self.list(&text.slice(word.clone())).is_some();
            phrase.0.push(Fragment::Math(written[copied..word.start].into()));
            phrase.0.push(if opens && closes && !is_list {
                Fragment::Term(meta)
            } else {
                Fragment::Operand(meta)
            });
            copied = word.end;
        }
        phrase.0.push(Fragment::Math(written[copied..].into()));
        phrase.0.retain(|fragment| *fragment != Fragment::Math(String::new()));
        phrase
    }
}

pub(super) fn booleans(system: &System) -> Booleans {
    let productions = &system.syntax.notation.productions;
    let constant = |production: &Production, word: &str| match (&production.parts[..], &production.meaning) {
        ([part], Meaning::Construct(ctor)) if matches!(&part.piece, Piece::Literal(all) if all[0] == word) => {
            Some(*ctor)
        }
        _ => None,
    };
    let pair = |falsity: &Production| {
        let mut same_sort = productions.iter().filter(|other| other.sort == falsity.sort);
        Some([constant(falsity, "false")?, same_sort.find_map(|other| constant(other, "true"))?])
    };
    productions.iter().filter_map(pair).collect()
}
