//! A system with assumptions. Each assumed judgement becomes one more rule, so search, the checker, the editor
//! and the exports need to know nothing else about it.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::condition::Proviso;
use super::file::Text;
use super::plan::Plan;
use super::premise::PatternReader;
use super::{
    Assumed, Assumptions, Choices, Fact, Facts, Matcher, Metas, Origin, Premise, Relation, Rule, RuleId,
    System, Usage, coverage, planner, proviso, schema,
};
use crate::syntax::{Diagnostic, Fragment, Phrase, Printer, Reader, Scope, Source, Span, words};
use crate::term::{Fit, Schematic, Shape, Term, Terms};

/// Each assumption is a rule, and rules are numbered in 16 bits.
const MAX_ASSUMPTIONS: usize = 1_000;
/// The reader looks each word up among them.
const MAX_SCHEMATICS: usize = 1_000;

const KINDS: &str =
    "an assumption is a judgement, `not` a judgement, or a side condition as a rule would have it";
/// The words of side conditions, which are no names.
const CONDITION_WORDS: [&str; 9] = ["and", "dom", "for", "free", "fresh", "in", "is", "not", "or"];

/// The texts that [`System::given`] reads, from flags or from the header of a proof file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stipulated {
    pub schematic: Vec<(Source, Span)>,
    pub assumed: Vec<(Source, Span)>,
}

/// Where in [`Assumptions`] a text has gone.
enum Place {
    Rule(usize),
    Fact(usize),
}

impl Stipulated {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.schematic
            .iter()
            .flat_map(|(source, span)| source.text[span.clone()].split([',', ' ']))
            .map(str::trim)
    }

    pub fn is_empty(&self) -> bool {
        self.schematic.is_empty() && self.assumed.is_empty()
    }

    pub fn apply(&self, system: Arc<System>) -> Result<Arc<System>, Diagnostic> {
        Ok(if self.is_empty() { system } else { system.given(&self.schematic, &self.assumed)?.into() })
    }
}

impl Rule {
    /// Whether it is an assumed judgement, rather than a rule, a hypothesis or a lemma.
    pub fn is_assumption(&self) -> bool {
        self.is_assumed && Assumed::is_name(&self.name)
    }
}

impl System {
    /// As [`Assumptions::listed`].
    pub fn assumed(&self) -> Vec<(usize, Phrase)> {
        self.assumptions.as_ref().map(|all| all.listed()).unwrap_or_default()
    }

    /// This system without the assumptions that have these numbers. Its terms and rules keep their ids.
    pub fn withholding(&self, numbers: &[usize]) -> System {
        let mut system = self.clone();
        let Some(all) = &self.assumptions else { return system };
        let kept = (all.rules.len()..).zip(&all.facts).filter(|(number, _)| !numbers.contains(number));
        let kept = kept.map(|(_, fact)| fact.clone()).collect();
        let facts =
            Arc::new(Facts { withheld: numbers.into(), names: all.names(&self.terms), ..self.facts(kept) });
        system.rules.iter_mut().for_each(|rule| rule.metas.facts = Some(facts.clone()));
        system
    }

    /// What `facts` say, for deciding side conditions.
    pub fn facts(&self, facts: Vec<Fact>) -> Facts {
        Facts {
            all: facts,
            withheld: Vec::new(),
            names: Vec::new(),
            booleans: super::premise::booleans(self),
        }
    }

    /// This system with more rules. `terms` has grown from its own, and has the schematic constants.
    pub fn assuming(&self, terms: Terms, assumptions: Assumptions) -> System {
        let mut system = System { terms, ..self.clone() };
        for index in 0..system.rules.len() {
            let provisos = proviso::of_rule(&system, index);
            let rule = &mut system.rules[index];
            rule.origins.extend(provisos.iter().map(|_| Origin::Quiet(None)));
            rule.premises.extend(provisos);
        }
        let added = assumptions.rules.iter().enumerate();
        let added = Vec::from_iter(added.filter_map(|(number, it)| system.assumed_rule(number, it)));
        system.rules.extend(added);
        let facts = Arc::new(Facts {
            names: assumptions.names(&system.terms),
            ..self.facts(assumptions.facts.clone())
        });
        for rule in &mut system.rules {
            rule.metas.facts = Some(facts.clone());
            rule.namesakes.clear();
        }
        system.assumptions = Some(assumptions.into());
        system.judgements.iter_mut().for_each(|form| form.by_hand.clear());
        // The system's own rules were linked before, and the new ones give no error.
        let _ = schema::link(&mut system);
        planner::compile(&mut system);
        // Search takes an assumption before it derives anything, and a lemma only if it must.
        let System { judgements, rules, .. } = &mut system;
        for candidates in judgements.iter_mut().flat_map(|form| &mut form.index) {
            let rule = |id: RuleId| &rules[usize::from(id.0)];
            candidates.sort_by_key(|it| !(rule(it.rule).is_assumed && rule(it.rule).metas.all.is_empty()));
        }
        coverage::compile(&mut system);
        system
    }

    fn assumed_rule(&self, number: usize, assumed: &Assumed) -> Option<Rule> {
        let form = |judgement: Term| self.judgement_of(self.terms.head(judgement));
        let extension = assumed.extends.map(|[smaller, larger]| {
            let parts = [Fragment::Operand(smaller), Fragment::Math(" ⊆ ".into()), Fragment::Operand(larger)];
            Proviso::Extends([smaller, larger]).premise(Phrase(parts.into()))
        });
        let derive = |&pattern: &Term| {
            Some(Premise::Derive {
                judgement: form(pattern)?,
                pattern,
                repeated: false,
                subterm: None,
                tabled: true,
            })
        };
        let is_leaf = *assumed.name == *Assumed::NAME;
        let grant = is_leaf.then(|| Proviso::Granted(number).premise(Phrase::new("it is assumed")));
        // Natural deduction may have a rule of that name already.
        let is_taken = |rule: &Rule| {
            let mut names = std::iter::once(&rule.name).chain(&rule.aliases);
            !rule.is_assumed && names.any(|name| name.eq_ignore_ascii_case(Assumed::NAME))
        };
        let prime = if is_leaf && self.rules.iter().any(is_taken) { "'" } else { "" };
        let premises: Vec<Premise> = extension
            .into_iter()
            .chain(grant)
            .map(Some)
            .chain(assumed.premises.iter().map(derive))
            .collect::<Option<_>>()?;
        let origin =
            |it: &Premise| if it.judgement().is_some() { Origin::Above } else { Origin::Quiet(None) };
        Some(Rule {
            name: format!("{}{prime}", assumed.name).into(),
            aliases: Vec::from_iter(is_leaf.then(|| format!("assumed{prime}").into())),
            judgement: form(assumed.conclusion)?,
            origins: premises.iter().map(origin).collect(),
            premises,
            is_equation: false,
            conclusion: assumed.conclusion,
            metas: Metas::of(assumed.metas.clone()),
            usage: Usage::Everywhere,
            is_admissible: false,
            is_assumed: true,
            note: None,
            explains: None,
            shown: RuleId(0),
            cases: Vec::new(),
            namesakes: Vec::new(),
            transparent: false,
            guard: None,
            plan: Plan::default(),
            source: Source::new("<assumption>", ""),
            span: 0..0,
        })
    }

    /// This system with the metavariables that `schematic` lists as constants, and with each of `assumed`,
    /// which is a judgement, its negation or a side condition. Each text is a span of its source.
    pub fn given(
        &self,
        schematic: &[(Source, Span)],
        assumed: &[(Source, Span)],
    ) -> Result<System, Diagnostic> {
        Ok(self.given_numbered(schematic, assumed)?.0)
    }

    /// As [`System::given`], with the number that each of `assumed` has got. Two that are the same share one.
    pub fn given_numbered(
        &self,
        schematic: &[(Source, Span)],
        assumed: &[(Source, Span)],
    ) -> Result<(System, Vec<usize>), Diagnostic> {
        let text = |(source, span): &(Source, Span)| Text {
            source: source.clone(),
            span: source.trim(span.clone()),
        };
        if let Some(excess) = assumed.get(MAX_ASSUMPTIONS) {
            return Err(text(excess).error("there may be at most 1,000 assumptions"));
        }
        let mut scratch = self.clone();
        for name in schematic.iter().flat_map(|list| text(list).split(&[",", " "])) {
            scratch.declare_schematic(&name)?;
            if scratch.terms.schematics().count() > MAX_SCHEMATICS {
                return Err(name.error("there may be at most 1,000 schematic names"));
            }
        }
        let mut all = Assumptions::default();
        let places = assumed.iter().map(|it| scratch.read_assumption(&text(it), &mut all));
        let places: Vec<Place> = places.collect::<Result<_, _>>()?;
        let number = |place| match place {
            Place::Rule(index) => index,
            Place::Fact(index) => all.rules.len() + index,
        };
        let numbers = places.into_iter().map(number).collect();
        Ok((self.assuming(scratch.terms, all), numbers))
    }

    fn declare_schematic(&mut self, text: &Text) -> Result<(), Diagnostic> {
        let (signature, printer) =
            (self.terms.signature().clone(), Printer { unicode: true, ..self.printer(&self.terms) });
        // It may be written as the screen shows it, as `Γ₁` is.
        let plain = String::from_iter(text.as_str().replace('′', "'").nfkc());
        let mut stems = signature.sorts.iter().flat_map(|sort| &sort.names);
        let spelt = stems
            .find_map(|stem| Some(format!("{stem}{}", plain.strip_prefix(&printer.metavariable(stem))?)));
        let name = match signature.sort_of_metavariable(text.as_str()) {
            Some(_) if signature.sort_of_metavariable(&plain).is_none() => text.as_str(),
            Some(_) => &plain,
            None => spelt.as_deref().unwrap_or(text.as_str()),
        };
        let is_word = words(name).next() == Some(0..name.len()) && !self.syntax.is_keyword(name);
        let Some(sort) = signature.sort_of_metavariable(name).filter(|_| is_word) else {
            let names = Vec::from_iter(signature.sorts.iter().filter_map(|sort| sort.names.first()).cloned());
            let help =
                format!("a metavariable is one of {}, perhaps with digits or primes", names.join(", "));
            let message = format!("`{}` is no metavariable of this system", text.as_str());
            return Err(text.error(message).with_help(help));
        };
        let alike = self.syntax.schematic(&self.terms, &printer.metavariable(name));
        match alike.and_then(|it| self.terms.as_schematic(it)) {
            Some(other) if *other.name == *name => {}
            Some(other) => return Err(text.error(format!("`{name}` would be shown as `{}` is", other.name))),
            None => _ = self.terms.schematic(Schematic { name: name.into(), sort, segment: None }),
        }
        Ok(())
    }

    fn read_assumption(&mut self, text: &Text, all: &mut Assumptions) -> Result<Place, Diagnostic> {
        let syntax = self.syntax.clone();
        let mut reader = Reader { syntax: &syntax, terms: &mut self.terms, scope: &mut Scope::default() };
        let stated = |relation, sign: &str, term| {
            let phrase = Phrase(vec![Fragment::Math(sign.into()), Fragment::Term(term)]);
            Fact { relation, parts: vec![term], phrase }
        };
        let negated = text.strip_prefix("not ");
        let (place, parts) = match reader.judgement(&text.source, text.span.clone()) {
            Ok(parsed) => {
                let is_same =
                    |rule: &Assumed| self.terms.would_unify(rule.conclusion, parsed.term) == Fit::Yes;
                let known = all.rules.iter().position(is_same);
                all.rules.extend(known.is_none().then(|| Assumed::leaf(parsed.term)));
                (Place::Rule(known.unwrap_or(all.rules.len() - 1)), vec![parsed.term])
            }
            Err(error) => {
                let negated = negated.and_then(|rest| reader.judgement(&rest.source, rest.span.clone()).ok());
                let fact = match (negated, text.strip_prefix("|= ").or_else(|| text.strip_prefix("⊨ "))) {
                    (Some(parsed), _) => stated(Relation::Underivable, "not ", parsed.term),
                    (_, Some(assertion)) => stated(Relation::Valid, "|= ", self.read_assertion(&assertion)?),
                    _ => self.read_condition(text)?.ok_or_else(|| error.with_help(self.advice(text)))?,
                };
                let known =
                    all.facts.iter().position(|it| it.relation == fact.relation && it.parts == fact.parts);
                all.facts.extend(known.is_none().then(|| fact.clone()));
                (Place::Fact(known.unwrap_or(all.facts.len() - 1)), fact.parts)
            }
        };
        match self.terms.unknowns_in(&parts).first() {
            Some(_) => Err(text
                .error("an assumption cannot have an unknown")
                .with_help("`--for` makes a term schematic")),
            None => Ok(place),
        }
    }

    /// For an assumption that cannot be read. Most often, a metavariable is missing from `--for`.
    fn advice(&self, text: &Text) -> String {
        let (text, signature) = (text.as_str(), self.terms.signature());
        let is_missing = |word: &&str| {
            let is_list =
                signature.sort_of_metavariable(word).is_some_and(|sort| signature.list(sort).is_some());
            let is_capital =
                word.starts_with(char::is_uppercase) && signature.sort_of_metavariable(word).is_some();
            (is_list || is_capital) && self.syntax.schematic(&self.terms, word).is_none()
        };
        let missing = words(text).map(|word| &text[word]).find(is_missing);
        missing.map_or(KINDS.into(), |word| format!("if `{word}` stands for any term, list it with `--for`"))
    }

    /// Reads what follows `|=`, in the sort that the rules have there.
    fn read_assertion(&mut self, text: &Text) -> Result<Term, Diagnostic> {
        let sort = self.rules.iter().flat_map(|rule| &rule.premises).find_map(|premise| match premise {
            Premise::Condition(super::Condition { test: super::Test::Valid(pattern, _), .. }) => {
                Some(self.terms.as_meta(*pattern).map_or(self.terms.info(*pattern).sort, |meta| meta.sort))
            }
            _ => None,
        });
        let sort = sort.ok_or_else(|| text.error("no rule of this system asks for `|=`"))?;
        let mut reader =
            Reader { syntax: &self.syntax, terms: &mut self.terms, scope: &mut Scope::default() };
        Ok(reader.term(&text.source, text.span.clone(), sort)?.term)
    }

    /// `text` as a rule would have it: each constant in ASCII, and if `quotes`, each other name in quotes.
    fn as_in_a_rule(&self, text: &str, quotes: bool) -> Text {
        let (mut made, mut copied) = (String::new(), 0);
        for span in words(text) {
            let word = &text[span.clone()];
            let is_name = word.starts_with(char::is_alphabetic)
                && !self.syntax.is_keyword(word)
                && !CONDITION_WORDS.contains(&word)
                && !text[..span.start].ends_with('"');
            made += &text[std::mem::replace(&mut copied, span.end)..span.start];
            match self.syntax.schematic(&self.terms, word).and_then(|it| self.terms.as_schematic(it)) {
                Some(constant) => made += &constant.name,
                None if quotes && is_name => made += &format!("\"{word}\""),
                None => made += word,
            }
        }
        Text::made("", &(made + &text[copied..]))
    }

    /// `None` if `text` is no side condition that can be assumed.
    fn read_condition(&mut self, text: &Text) -> Result<Option<Fact>, Diagnostic> {
        let [bare, quoted] = [false, true].map(|quotes| self.as_in_a_rule(text.as_str(), quotes));
        let mut reader = PatternReader { format: 2, ..PatternReader::new(self) };
        let condition = match reader.premise(&bare).or_else(|_| reader.premise(&quoted)) {
            Ok(Premise::Condition(condition)) => condition,
            _ => return Ok(None),
        };
        let condition = super::Condition { phrase: reader.phrase(&bare), ..condition };
        let metas = Metas::of(reader.scope.metas.take().unwrap_or_default());
        let mut bindings = metas.unbound();
        for (bound, &meta) in bindings.iter_mut().zip(&metas.all) {
            let Some(meta) = self.terms.as_meta(meta).cloned() else { continue };
            *bound = match (
                self.syntax.schematic(&self.terms, &meta.name),
                self.terms.signature().sort(meta.sort).shape,
            ) {
                (Some(constant), _) => constant,
                (None, Shape::Name(ctor)) => self.terms.name(ctor, &meta.name),
                _ => Term::UNBOUND,
            };
        }
        let (choices, later) = (&mut Choices::default(), &mut Vec::new());
        let mut matcher = Matcher::new(&mut self.terms, &metas, &mut bindings, choices, later);
        let relation = matcher.relation(&condition.test);
        let (relation, patterns) =
            relation.ok_or_else(|| text.error("a condition of this kind cannot be assumed"))?;
        let parts = Vec::from_iter(patterns.iter().map(|&pattern| matcher.show(pattern)));
        let phrase = condition.phrase.map(|term| matcher.show(term));
        if let Some(meta) = self.terms.metas_in(&parts).first().and_then(|&meta| self.terms.as_meta(meta)) {
            return Err(text
                .error(format!("`{}` is not schematic", meta.name))
                .with_help("list it with `--for`"));
        }
        Ok(Some(Fact { relation, parts, phrase }))
    }
}
