//! A rule as a rule sheet shows it.

use crate::syntax::{Fragment, Phrase};
use crate::system::{Origin, Premise, RuleId, System};

/// Its terms belong to the system, so any forest of that system prints them.
#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub premises: Vec<Phrase>,
    pub conditions: Vec<Phrase>,
    /// How many of the conditions, at their end, are written beside the bar.
    pub beside: usize,
    pub conclusion: Phrase,
}

impl Schema {
    pub fn new(system: &System, rule: RuleId) -> Schema {
        let rule = system.rule(rule);
        let conclusion = Phrase::default().term(rule.conclusion);
        let mut schema = Schema { premises: Vec::new(), conditions: Vec::new(), beside: 0, conclusion };
        let of = |origin: Origin| {
            rule.premises.iter().zip(&rule.origins).filter(move |it| *it.1 == origin).map(|it| it.0)
        };
        schema.beside = of(Origin::Beside).count();
        for premise in of(Origin::Above).chain(of(Origin::Beside)) {
            let (list, mut phrase) = match (premise.phrase(system), premise) {
                (None, Premise::Derive { pattern, .. }) => {
                    (&mut schema.premises, Phrase::default().term(*pattern))
                }
                (phrase, _) => (&mut schema.conditions, phrase.unwrap_or_default()),
            };
            phrase.0.extend(premise.is_repeated().then(|| Fragment::Math(" ...".into())));
            list.push(phrase);
        }
        schema
    }
}
