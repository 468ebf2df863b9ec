//! Integer and boolean arithmetic in side conditions.

use num_bigint::BigInt;
use num_traits::Zero;
use pest::iterators::Pair;

use crate::syntax::{Rule, parse_format};
use crate::term::{Ctor, Term, Terms};

/// Integers may grow to this many bits, about 300,000 digits.
const MAX_BITS: u64 = 1 << 20;
/// Formulas are walked recursively, so they are kept short.
const MAX_BYTES: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
    And,
    Or,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Constant(Value),
    /// The metavariable in this slot.
    Slot(usize),
    Not(Box<Formula>),
    Apply(Operator, Box<[Formula; 2]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Small(i64),
    Big(BigInt),
    Truth(bool),
}

/// Why a formula has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undefined {
    NotYet,
    /// A division by zero, or an operand of the wrong kind.
    Never,
    TooLarge,
}

/// The constructs written `false` and `true`, in each sort that has them.
pub(crate) type Booleans = Vec<[Ctor; 2]>;

impl Formula {
    /// Reads `text`, given the slot of each word that is a metavariable.
    pub fn parse(text: &str, slot: &mut dyn FnMut(&str) -> Option<usize>) -> Option<Formula> {
        let mut pairs = (text.len() <= MAX_BYTES).then(|| parse_format(Rule::formula, text).ok())??;
        Self::from_pair(pairs.next()?.into_inner().next()?, slot)
    }

    fn from_pair(pair: Pair<'_, Rule>, slot: &mut dyn FnMut(&str) -> Option<usize>) -> Option<Formula> {
        let text = pair.as_str().trim();
        match (pair.as_rule(), text) {
            (Rule::formula_word, "true" | "false") => Some(Formula::Constant(Value::Truth(text == "true"))),
            (Rule::formula_word, _) => slot(text).map(Formula::Slot),
            (Rule::integer, _) => Some(Formula::Constant(Value::Small(text.replace(' ', "").parse().ok()?))),
            (Rule::formula_not, _) => {
                Some(Formula::Not(Self::from_pair(pair.into_inner().next()?, slot)?.into()))
            }
            _ => {
                let mut parts = pair.into_inner();
                let mut left = Self::from_pair(parts.next()?, slot)?;
                while let (Some(sign), Some(right)) = (parts.next(), parts.next()) {
                    left = Formula::Apply(
                        operator(sign.as_str().trim())?,
                        [left, Self::from_pair(right, slot)?].into(),
                    );
                }
                Some(left)
            }
        }
    }

    pub fn slots(&self) -> u64 {
        match self {
            Formula::Constant(_) => 0,
            Formula::Slot(slot) => 1 << slot,
            Formula::Not(inner) => inner.slots(),
            Formula::Apply(_, operands) => operands[0].slots() | operands[1].slots(),
        }
    }

    /// Whether it is a statement rather than a number.
    pub fn is_test(&self) -> bool {
        use Operator::{Add, Divide, Multiply, Remainder, Subtract};
        !matches!(
            self,
            Formula::Slot(_)
                | Formula::Constant(_)
                | Formula::Apply(Add | Subtract | Multiply | Divide | Remainder, _)
        )
    }

    pub fn evaluate(
        &self,
        terms: &Terms,
        bindings: &[Term],
        booleans: &Booleans,
    ) -> Result<Value, Undefined> {
        let evaluate = |formula: &Formula| formula.evaluate(terms, bindings, booleans);
        match self {
            Formula::Constant(value) => Ok(value.clone()),
            Formula::Slot(slot) if bindings[*slot] == Term::UNBOUND => Err(Undefined::NotYet),
            Formula::Slot(slot) => {
                let term = terms.follow(bindings[*slot]);
                if let Some(small) = term.small() {
                    return Ok(Value::Small(small));
                }
                let truth =
                    booleans.iter().find_map(|pair| pair.iter().position(|&ctor| ctor == terms.head(term)));
                let value = truth
                    .map(|truth| Value::Truth(truth == 1))
                    .or_else(|| terms.integer_value(term).map(Value::Big));
                value.ok_or(if terms.has_unknown(term) { Undefined::NotYet } else { Undefined::Never })
            }
            Formula::Not(inner) => apply(Operator::Equal, evaluate(inner)?, Value::Truth(false)),
            Formula::Apply(operator, operands) => {
                if let [Formula::Slot(a), Formula::Slot(b)] = **operands
                    && let (Some(a), Some(b)) = (bindings[a].small(), bindings[b].small())
                {
                    return apply_small(*operator, a, b);
                }
                apply(*operator, evaluate(&operands[0])?, evaluate(&operands[1])?)
            }
        }
    }
}

fn operator(sign: &str) -> Option<Operator> {
    Some(match sign {
        "+" => Operator::Add,
        "-" | "−" => Operator::Subtract,
        "*" | "×" => Operator::Multiply,
        "/" => Operator::Divide,
        "%" => Operator::Remainder,
        "<" => Operator::Less,
        "<=" | "≤" => Operator::AtMost,
        "=" => Operator::Equal,
        "!=" | "≠" => Operator::Unequal,
        ">=" | "≥" => Operator::AtLeast,
        ">" => Operator::Greater,
        "and" => Operator::And,
        "or" => Operator::Or,
        _ => return None,
    })
}

fn compare<T: Ord>(operator: Operator, a: &T, b: &T) -> Result<Value, Undefined> {
    Ok(Value::Truth(match operator {
        Operator::Less => a < b,
        Operator::AtMost => a <= b,
        Operator::Equal => a == b,
        Operator::Unequal => a != b,
        Operator::AtLeast => a >= b,
        Operator::Greater => a > b,
        _ => return Err(Undefined::Never),
    }))
}

pub(super) fn apply(operator: Operator, a: Value, b: Value) -> Result<Value, Undefined> {
    match (a, b) {
        (Value::Truth(a), Value::Truth(b)) => match operator {
            Operator::And => Ok(Value::Truth(a && b)),
            Operator::Or => Ok(Value::Truth(a || b)),
            _ => compare(operator, &a, &b),
        },
        (Value::Truth(_), _) | (_, Value::Truth(_)) => Err(Undefined::Never),
        (Value::Small(a), Value::Small(b)) => apply_small(operator, a, b),
        (Value::Small(a), Value::Big(b)) => apply_big(operator, &a.into(), &b),
        (Value::Big(a), Value::Small(b)) => apply_big(operator, &a, &b.into()),
        (Value::Big(a), Value::Big(b)) => apply_big(operator, &a, &b),
    }
}

#[inline]
fn apply_small(operator: Operator, a: i64, b: i64) -> Result<Value, Undefined> {
    let result = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => a.checked_div(b),
        Operator::Remainder => a.checked_rem(b),
        _ => return compare(operator, &a, &b),
    };
    result.map_or_else(|| apply_big(operator, &a.into(), &b.into()), |result| Ok(Value::Small(result)))
}

fn apply_big(operator: Operator, a: &BigInt, b: &BigInt) -> Result<Value, Undefined> {
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide | Operator::Remainder if b.is_zero() => return Err(Undefined::Never),
        Operator::Divide => a / b,
        Operator::Remainder => a % b,
        _ => return compare(operator, a, b),
    };
    if result.bits() > MAX_BITS { Err(Undefined::TooLarge) } else { Ok(Value::Big(result)) }
}
