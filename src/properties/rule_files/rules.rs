//! Random rule files over constants, sets of constants, and terms with a binder.
//!
//! Rules may be recursive in any way, and may negate an earlier judgement. The terms in a rule's premises
//! are parts of its conclusion, so a derivation needs no larger term than those of its goal.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::properties::laws::pick;
use crate::search::Random;

const JUDGEMENTS: usize = 4;
/// Bounds the instances of one rule, which the enumeration goes through.
const MAX_INSTANCES: usize = 15_000;
const SORTS: &str = "format 1
sort c ::= A | B | C
sort S ::= c, ...  @ set  @ braced
sort x is name
sort t ::= x | f(t)
  | lam x. t  @ binds x in t
";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Constant,
    Set,
    Name,
    Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Meta(pub Sort, pub usize);

/// The only name that a rule binds. The terms in its scope are `t1` and `t2`, and those outside `t3` and `t4`.
pub(super) const BOUND: Meta = Meta(Sort::Name, 1);

impl Meta {
    fn text(self) -> String {
        format!("{}{}", ["c", "S", "x", "t"][self.0 as usize], self.1)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Pattern {
    Meta(Meta),
    Constant(u8),
    /// Constants and sets, united.
    Union(Vec<Pattern>),
    Apply(Meta),
    Lambda(Meta),
}

impl Pattern {
    fn text(&self) -> String {
        match self {
            Pattern::Meta(meta) => meta.text(),
            Pattern::Constant(index) => char::from(b'A' + index).to_string(),
            Pattern::Union(parts) => {
                format!("{{{}}}", Vec::from_iter(parts.iter().map(Pattern::text)).join(", "))
            }
            Pattern::Apply(meta) => format!("f({})", meta.text()),
            Pattern::Lambda(body) => format!("lam {}. {}", BOUND.text(), body.text()),
        }
    }

    fn metas(&self) -> Vec<Meta> {
        match self {
            Pattern::Meta(meta) | Pattern::Apply(meta) => vec![*meta],
            Pattern::Constant(_) => Vec::new(),
            Pattern::Union(parts) => parts.iter().flat_map(Pattern::metas).collect(),
            Pattern::Lambda(body) => vec![BOUND, *body],
        }
    }

    /// `conclusion` is given for a part of a premise.
    fn random(random: &mut Random, sort: Sort, conclusion: Option<&Claim>) -> Pattern {
        let number = 1 + random.below(2);
        let constant = |random: &mut Random| Pattern::random(random, Sort::Constant, None);
        let set = |number: usize| Pattern::Meta(Meta(Sort::Set, number));
        match (sort, random.below(8), conclusion) {
            (Sort::Constant, 0..=2, _) => Pattern::Constant(random.below(3) as u8),
            (Sort::Constant, ..) => Pattern::Meta(Meta(sort, 1 + random.below(3))),
            (Sort::Set, 0, _) => {
                Pattern::Union(Vec::from_iter((0..random.below(3)).map(|_| constant(random))))
            }
            (Sort::Set, 1, _) => Pattern::Union(vec![set(1), set(2)]),
            (Sort::Set, 2..=4, _) => Pattern::Union(vec![set(number), constant(random)]),
            (Sort::Set, ..) => set(number),
            (_, 0 | 1, Some(conclusion)) => pick(random, &conclusion.parts).clone(),
            (_, _, Some(_)) => Pattern::Meta(Meta(Sort::Term, 1 + random.below(4))),
            (_, 0, None) => Pattern::Meta(Meta(Sort::Name, 2)),
            (_, 1 | 2, None) => Pattern::Apply(Meta(Sort::Term, 2 + number)),
            (_, 3..=5, None) => Pattern::Lambda(Meta(Sort::Term, number)),
            (_, _, None) => Pattern::Meta(Meta(Sort::Term, 2 + number)),
        }
    }

    fn is_term(&self) -> bool {
        self.metas().iter().any(|meta| meta.0 >= Sort::Name)
    }
}

/// A judgement in a rule.
pub(super) struct Claim {
    pub judgement: usize,
    pub parts: Vec<Pattern>,
}

impl Claim {
    fn text(&self) -> String {
        format!("p{}({})", self.judgement, Vec::from_iter(self.parts.iter().map(Pattern::text)).join("; "))
    }

    /// The metavariables of its first `count` parts.
    fn metas(&self, count: usize) -> BTreeSet<Meta> {
        self.parts.iter().take(count).flat_map(Pattern::metas).collect()
    }
}

pub(super) enum Premise {
    Holds(Claim),
    Not(Claim),
    /// With `false`, the opposite.
    In(Meta, Meta, bool),
    Free(Meta, bool),
    Unequal(Meta, Meta),
}

impl Premise {
    fn text(&self) -> String {
        let not = |holds: bool| if holds { "" } else { "not " };
        match self {
            Premise::Holds(claim) => claim.text(),
            Premise::Not(claim) => format!("not {}", claim.text()),
            Premise::In(item, set, holds) => format!("{} {}in {}", item.text(), not(*holds), set.text()),
            Premise::Free(body, holds) => format!("{} {}free in {}", BOUND.text(), not(*holds), body.text()),
            Premise::Unequal(a, b) => format!("{} != {}", a.text(), b.text()),
        }
    }
}

pub(super) struct Rule {
    pub conclusion: Claim,
    pub premises: Vec<Premise>,
    pub metas: BTreeSet<Meta>,
    /// The constants that nothing determines.
    any: Vec<Meta>,
}

pub(super) struct Judgement {
    pub slots: Vec<Sort>,
    /// The slots after so many are outputs.
    inputs: usize,
    is_many: bool,
}

pub(super) struct RuleFile {
    pub judgements: Vec<Judgement>,
    pub rules: Vec<Rule>,
}

impl RuleFile {
    pub fn random(random: &mut Random) -> RuleFile {
        let sorts =
            [[Sort::Constant; 2], [Sort::Constant, Sort::Set], [Sort::Constant, Sort::Term], [Sort::Term; 2]];
        let sorts = pick(random, &sorts);
        let judgement = |_| {
            let slots = Vec::from_iter((0..(1 + random.below(3)).min(2)).map(|_| *pick(random, sorts)));
            Judgement { inputs: 1 + random.below(slots.len()), slots, is_many: random.below(2) == 0 }
        };
        let mut file = RuleFile { judgements: (0..JUDGEMENTS).map(judgement).collect(), rules: Vec::new() };
        for own in 0..JUDGEMENTS {
            for index in 0..2 + random.below(3) {
                let premises = if index == 0 { 0 } else { 1 + random.below(3) };
                let rule = (0..2_000).find_map(|_| file.rule(random, own, premises));
                let place = random.below(file.rules.len() + 1);
                file.rules.splice(place..place, rule);
            }
        }
        file
    }

    fn claim(&self, random: &mut Random, judgement: usize, conclusion: Option<&Claim>) -> Option<Claim> {
        let part = |&sort: &Sort| {
            Some(Pattern::random(random, sort, conclusion))
                .filter(|part| part.is_term() == (sort == Sort::Term))
        };
        Some(Claim {
            judgement,
            parts: self.judgements[judgement].slots.iter().map(part).collect::<Option<_>>()?,
        })
    }

    /// `None` if search could not run what was drawn.
    fn rule(&self, random: &mut Random, own: usize, count: usize) -> Option<Rule> {
        let conclusion = self.claim(random, own, None)?;
        let (mut known, mut premises) = (conclusion.metas(self.judgements[own].inputs), Vec::new());
        for _ in 0..count {
            let (kind, holds, judgement) = (random.below(10), random.below(2) == 0, random.below(own + 1));
            let mut meta =
                |sort: Sort| Some(Meta(sort, 1 + random.below(2))).filter(|meta| known.contains(meta));
            premises.push(match kind {
                0 => Premise::In(meta(Sort::Constant)?, meta(Sort::Set)?, holds),
                1 => Premise::Free(meta(Sort::Term).filter(|_| known.contains(&BOUND))?, holds),
                2 => Premise::Unequal(meta(Sort::Constant)?, meta(Sort::Constant)?),
                3..=4 => Premise::Not(
                    self.claim(random, judgement, Some(&conclusion))
                        .filter(|claim| judgement < own && claim.metas(2).is_subset(&known))?,
                ),
                _ => {
                    let claim = self.claim(random, judgement, Some(&conclusion))?;
                    claim.metas(self.judgements[judgement].inputs).is_subset(&known).then_some(())?;
                    known.extend(claim.metas(2));
                    Premise::Holds(claim)
                }
            });
        }
        let concluded = conclusion.metas(2);
        let any: Vec<Meta> = concluded.difference(&known).copied().collect();
        let metas = &known | &concluded;
        let is_usable = any.iter().all(|meta| meta.0 == Sort::Constant)
            && known.iter().all(|meta| meta.0 < Sort::Name || concluded.contains(meta))
            && metas.iter().map(|meta| meta.0.values().len()).product::<usize>() <= MAX_INSTANCES;
        is_usable.then_some(Rule { conclusion, premises, metas, any })
    }

    pub fn computes_terms(&self) -> bool {
        self.judgements.iter().any(|form| form.slots[form.inputs..].contains(&Sort::Term))
    }

    pub fn text(&self) -> String {
        let mut text = SORTS.to_owned();
        for (judgement, form) in self.judgements.iter().enumerate() {
            let parts = form.slots.iter().enumerate().map(|(slot, &sort)| Pattern::Meta(Meta(sort, slot)));
            let claim = Claim { judgement, parts: parts.collect() };
            let output = claim.parts.get(form.inputs).map(|part| format!("  @ output {}", part.text()));
            let many = if form.is_many { "  @ many" } else { "" };
            _ = writeln!(text, "judgement {}{}{many}", claim.text(), output.unwrap_or_default());
        }
        for (index, rule) in self.rules.iter().enumerate() {
            let premises = Vec::from_iter(rule.premises.iter().map(Premise::text)).join("    ");
            let any = String::from_iter(rule.any.iter().map(|meta| format!("  @ any {}", meta.text())));
            _ = writeln!(text, "\n{premises}\n----- R{index}{any}\n{}", rule.conclusion.text());
        }
        text
    }
}
