//! How likely each rule is to be picked. This is taste: any weights give well-typed programs.

use super::premises::{lookup, node_patterns};
use crate::system::{Premise, Rule, System};
use crate::term::{Kind, Term, Terms};
use crate::theory::generate::grammar::{Style, USUAL, fitness};

/// The weight of `rule` for `goal`, where `size` nodes are to be made.
pub(super) fn weight(
    system: &System,
    terms: &Terms,
    style: &Style,
    rule: &Rule,
    goal: Term,
    size: usize,
) -> usize {
    let form = &system.judgements[rule.judgement];
    let subject = terms.arg(rule.conclusion, form.subject);
    let branches = node_patterns(system, rule).count();
    let mut weight = fitness(branches, size);
    for slot in (0..terms.args(goal).len()).filter(|&slot| slot != form.subject) {
        let (pattern, wanted) = (terms.arg(rule.conclusion, slot), terms.arg(goal, slot));
        if terms.kind(pattern) == Kind::Node && terms.kind(wanted) == Kind::Node {
            if terms.head(pattern) != terms.head(wanted) {
                return 0;
            }
            // Only the rule that builds a pair gets nearer to a pair, however little room is left.
            if !terms.args(pattern).is_empty() {
                weight = weight.max(USUAL) * 3;
            }
        } else if form.outputs.contains(&slot) && is_unconstrained(terms, rule, pattern, subject) {
            // It fits every goal, as `raise` does, and would be everywhere.
            weight /= 4;
        } else if form.outputs.contains(&slot) && !style.awkward {
            // An empty list of who knows what, or a projection, makes types larger than they need be.
            let is_vague = branches == 0 && terms.kind(pattern) == Kind::Node && terms.has_meta(pattern);
            let projects = branches == 1 && terms.kind(pattern) == Kind::Meta;
            weight /= if is_vague || projects { 4 } else { 1 };
        }
    }
    if branches == 0 && rule.premises.iter().any(|premise| lookup(premise).is_some()) {
        weight *= 6;
    }
    // A dozen operators share one construct, and must not crowd out the others.
    let head = terms.head(subject);
    let liking = match rule.guard {
        Some((_, operator)) => style.liking(head) * style.liking(operator) / 25,
        None => style.liking(head),
    };
    // Whatever brings a name into scope makes the rest more interesting.
    let declares =
        form.outputs.iter().any(|&slot| terms.kind(terms.arg(rule.conclusion, slot)) == Kind::Entry);
    let binds = declares || !terms.info(subject).binders.is_empty();
    (weight * liking * (1 + usize::from(binds))).max(1)
}

/// Whether `output` is a metavariable of which neither the premises nor the subject say anything.
fn is_unconstrained(terms: &Terms, rule: &Rule, output: Term, subject: Term) -> bool {
    let mentions = |premise: &Premise| match premise {
        Premise::Derive { pattern, .. } | Premise::Not { pattern, .. } => {
            terms.metas_in(&[*pattern]).contains(&output)
        }
        Premise::Condition(_) => true,
    };
    terms.kind(output) == Kind::Meta
        && !terms.metas_in(&[subject]).contains(&output)
        && !rule.premises.iter().any(mentions)
}
