//! Whether comparisons between schematic integers and booleans can all hold.
//!
//! A sum, a product or a quotient is taken for one more variable, which leaves only comparisons. If k variables
//! can satisfy those at all, they can with values that are at most k away from a constant. So those are tried.

use super::formula::{Booleans, Formula, Operator, Value, apply};
use crate::term::{Shape, Term, Terms};

/// With more combinations of values than this, the statements are taken to be satisfiable.
const MAX_COMBINATIONS: usize = 300_000;

/// A formula whose slots are the places of its terms in `parts`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub formula: Formula,
    pub parts: Vec<Term>,
}

impl Formula {
    fn joined(operator: Operator, left: Formula, right: Formula) -> Formula {
        Formula::Apply(operator, [left, right].into())
    }

    /// The same formula with a slot for each occurrence of one, and the slots that they were.
    pub(super) fn renumbered(&self, slots: &mut Vec<usize>) -> Formula {
        match self {
            Formula::Constant(_) => self.clone(),
            Formula::Slot(slot) => {
                slots.push(*slot);
                Formula::Slot(slots.len() - 1)
            }
            Formula::Not(inner) => Formula::Not(inner.renumbered(slots).into()),
            Formula::Apply(operator, operands) => {
                Formula::joined(*operator, operands[0].renumbered(slots), operands[1].renumbered(slots))
            }
        }
    }

    fn divisors(&self) -> Vec<&Formula> {
        match self {
            Formula::Constant(_) | Formula::Slot(_) => Vec::new(),
            Formula::Not(inner) => inner.divisors(),
            Formula::Apply(operator, operands) => {
                let own = matches!(operator, Operator::Divide | Operator::Remainder).then_some(&operands[1]);
                operands.iter().flat_map(Formula::divisors).chain(own).collect()
            }
        }
    }

    /// That it has a value: it divides by no zero.
    fn definedness(&self) -> Formula {
        self.divisors().into_iter().fold(Formula::Constant(Value::Truth(true)), |all, divisor| {
            let zero = Formula::Constant(Value::Small(0));
            Formula::joined(Operator::And, all, Formula::joined(Operator::Unequal, divisor.clone(), zero))
        })
    }

    fn value(&self, variables: &[Value]) -> Option<Value> {
        match self {
            Formula::Constant(value) => Some(value.clone()),
            Formula::Slot(slot) => Some(variables[*slot].clone()),
            Formula::Not(inner) => apply(Operator::Equal, inner.value(variables)?, Value::Truth(false)).ok(),
            Formula::Apply(operator, operands) => {
                apply(*operator, operands[0].value(variables)?, operands[1].value(variables)?).ok()
            }
        }
    }
}

impl Statement {
    /// That `formula` has a value, and that it is true.
    pub fn holds(formula: &Formula, parts: &[Term]) -> Statement {
        let formula = Formula::joined(Operator::And, formula.definedness(), formula.clone());
        Statement { formula, parts: parts.into() }
    }

    pub fn is_defined(formula: &Formula, parts: &[Term]) -> Statement {
        Statement { formula: formula.definedness(), parts: parts.into() }
    }

    /// That the last of `parts` is the value of `formula`.
    pub fn defines(formula: &Formula, parts: &[Term]) -> Statement {
        let result = Formula::Slot(parts.len() - 1);
        Statement::holds(&Formula::joined(Operator::Equal, result, formula.clone()), parts)
    }

    pub fn equal(a: Term, b: Term) -> Statement {
        Statement::defines(&Formula::Slot(0), &[a, b])
    }

    pub fn negated(self) -> Statement {
        Statement { formula: Formula::Not(self.formula.into()), ..self }
    }
}

/// What is taken for a variable.
#[derive(PartialEq)]
enum Variable {
    Term(Term),
    Operation(Formula),
}

struct Problem<'a> {
    terms: &'a Terms,
    booleans: &'a Booleans,
    /// Each with whether it is an integer.
    variables: Vec<(Variable, bool)>,
    constants: Vec<i64>,
}

impl Problem<'_> {
    fn variable(&mut self, variable: Variable, is_integer: bool) -> Formula {
        let known = self.variables.iter().position(|(other, _)| *other == variable);
        Formula::Slot(known.unwrap_or_else(|| {
            self.variables.push((variable, is_integer));
            self.variables.len() - 1
        }))
    }

    /// `formula` over the problem's variables. `None` if it has an integer too large to go by.
    fn abstracted(&mut self, formula: &Formula, parts: &[Term]) -> Option<Formula> {
        let abstracted = match formula {
            Formula::Constant(_) => formula.clone(),
            Formula::Slot(slot) => match self.terms.as_schematic(parts[*slot]) {
                Some(schematic) => {
                    let is_integer =
                        matches!(self.terms.signature().sort(schematic.sort).shape, Shape::Integer);
                    self.variable(Variable::Term(parts[*slot]), is_integer)
                }
                None => Formula::Constant(formula.evaluate(self.terms, parts, self.booleans).ok()?),
            },
            Formula::Not(inner) => Formula::Not(self.abstracted(inner, parts)?.into()),
            Formula::Apply(operator, operands) => {
                let [left, right] =
                    [self.abstracted(&operands[0], parts)?, self.abstracted(&operands[1], parts)?];
                let whole = Formula::joined(*operator, left, right);
                match (whole.is_test(), (whole.slots() == 0).then(|| whole.value(&[])).flatten()) {
                    (_, Some(value)) => Formula::Constant(value),
                    (true, None) => whole,
                    (false, None) => self.variable(Variable::Operation(whole), true),
                }
            }
        };
        match abstracted {
            Formula::Constant(Value::Small(value)) if value.unsigned_abs() < 1 << 62 => {
                self.constants.push(value)
            }
            Formula::Constant(Value::Small(_) | Value::Big(_)) => return None,
            _ => {}
        }
        (self.variables.len() < 64).then_some(abstracted)
    }
}

/// False only if no integers and booleans make all of `statements` true.
pub(super) fn may_hold(terms: &Terms, booleans: &Booleans, statements: &[Statement]) -> bool {
    let mut problem = Problem { terms, booleans, variables: Vec::new(), constants: vec![0] };
    let formulas =
        Vec::from_iter(statements.iter().filter_map(|it| problem.abstracted(&it.formula, &it.parts)));
    let reach = problem.variables.iter().filter(|(_, is_integer)| *is_integer).count() as i64;
    let mut integers =
        Vec::from_iter(problem.constants.iter().flat_map(|value| value - reach..=value + reach));
    integers.sort_unstable();
    integers.dedup();
    let sizes = Vec::from_iter(problem.variables.iter().map(|it| if it.1 { integers.len() } else { 2 }));
    let count = sizes.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
    count > MAX_COMBINATIONS
        || (0..count).any(|mut number| {
            let value = |((_, is_integer), size): (&(Variable, bool), &usize)| {
                let index = number % size;
                number /= size;
                if *is_integer { Value::Small(integers[index]) } else { Value::Truth(index == 1) }
            };
            let values = Vec::from_iter(problem.variables.iter().zip(&sizes).map(value));
            formulas.iter().all(|formula| formula.value(&values) != Some(Value::Truth(false)))
        })
}
