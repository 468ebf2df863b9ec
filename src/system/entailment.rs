//! `|= P`: whether an assertion holds in every state, its variables being integers.
//!
//! The language's own signs say what each construct means. The negation is put in disjunctive form, and each
//! part is shown to have no solution by Fourier-Motzkin elimination, with a product of variables taken for a
//! variable. That is incomplete, so there are three answers, and a state is given only if it has been tried.

use std::collections::BTreeMap;

use super::System;
use super::condition::{Sign, Signs};
use crate::syntax::{Meaning, Piece};
use crate::term::{Kind, Schematic, Shape, Term, Terms};

/// Bounds on the nesting of an assertion, the parts of its disjunctive form, the inequalities or terms of one
/// part, and the states that are tried.
const MAX_DEPTH: usize = 200;
const MAX_PARTS: usize = 4_000;
const MAX_ROWS: usize = 2_000;
const MAX_STATES: usize = 20_000;

pub(super) enum Validity {
    Proved,
    /// It is false in this state.
    Refuted(Vec<(Term, i128)>),
    Open,
}

/// Each product of variables with its coefficient. The empty product has the constant.
type Sum = BTreeMap<Vec<Term>, i128>;
/// Alternatives, each of which says that all its sums are at least 0.
type Disjunction = Vec<Vec<Sum>>;

fn sign(text: &str, operands: usize) -> Option<Sign> {
    Some(match (text, operands) {
        ("true" | "false", 0) => Sign::Truth(text == "true"),
        ("not" | "¬" | "~" | "!", 1) => Sign::Not,
        ("and" | "∧" | "/\\" | "&&", 2) => Sign::And,
        ("or" | "∨" | "\\/" | "||", 2) => Sign::Or,
        ("=>" | "⇒" | "->" | "→" | "implies", 2) => Sign::Implies,
        ("<", 2) => Sign::Compare([true, false, false]),
        ("<=" | "≤", 2) => Sign::Compare([true, true, false]),
        ("=" | "==", 2) => Sign::Compare([false, true, false]),
        ("!=" | "≠", 2) => Sign::Compare([true, false, true]),
        (">=" | "≥", 2) => Sign::Compare([false, true, true]),
        (">", 2) => Sign::Compare([false, false, true]),
        ("+", 2) => Sign::Add,
        ("-", 2) => Sign::Subtract,
        ("*" | "×" | "⋆", 2) => Sign::Multiply,
        _ => return None,
    })
}

/// `a * left + b * right`, unless that overflows.
fn combined(a: i128, left: &Sum, b: i128, right: &Sum) -> Option<Sum> {
    let mut sum = Sum::new();
    for (factor, (product, &coefficient)) in
        left.iter().map(|it| (a, it)).chain(right.iter().map(|it| (b, it)))
    {
        let entry = sum.entry(product.clone()).or_default();
        *entry = entry.checked_add(factor.checked_mul(coefficient)?).filter(|&it| it != i128::MIN)?;
    }
    sum.retain(|_, coefficient| *coefficient != 0);
    Some(sum)
}

fn constant(value: i128) -> Sum {
    Sum::from([(Vec::new(), value)])
}

/// `2x - 1 >= 0` says of an integer that `x - 1 >= 0`.
fn tightened(mut sum: Sum) -> Sum {
    let gcd = |mut a: i128, mut b: i128| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a.abs()
    };
    let divisor = sum.iter().filter(|it| !it.0.is_empty()).fold(0, |all, it| gcd(all, *it.1)).max(1);
    sum.values_mut().for_each(|coefficient| *coefficient = coefficient.div_euclid(divisor));
    sum
}

/// `Some(None)` if `rows` have no solution, or else values that may be one. `None` past the bounds.
fn solve(mut rows: Vec<Sum>) -> Option<Option<Sum>> {
    let mut eliminated: Vec<(Vec<Term>, Vec<Sum>)> = Vec::new();
    loop {
        rows = rows.into_iter().map(tightened).collect();
        rows.sort();
        rows.dedup();
        let Some(variable) = rows.iter().flat_map(Sum::keys).find(|product| !product.is_empty()).cloned()
        else {
            break;
        };
        let (bounds, mut rest): (Vec<Sum>, Vec<Sum>) =
            rows.into_iter().partition(|row| row.contains_key(&variable));
        for lower in bounds.iter().filter(|row| row[&variable] > 0) {
            for upper in bounds.iter().filter(|row| row[&variable] < 0) {
                rest.push(
                    combined(-upper[&variable], lower, lower[&variable], upper)
                        .filter(|_| rest.len() < MAX_ROWS)?,
                );
            }
        }
        eliminated.push((variable, bounds));
        rows = rest;
    }
    if rows.iter().flat_map(Sum::values).any(|&value| value < 0) {
        return Some(None);
    }
    let mut values = constant(1);
    for (variable, bounds) in eliminated.into_iter().rev() {
        let mut value = 0;
        for row in &bounds {
            let mut others = row.iter().filter(|it| *it.0 != variable);
            let rest = others.try_fold(0i128, |all, (it, factor)| {
                all.checked_add(factor.checked_mul(*values.get(it).unwrap_or(&0))?)
            })?;
            let (factor, limit) = (row[&variable], rest.div_euclid(row[&variable].abs()));
            value = if factor > 0 { value.max(limit.checked_neg()?) } else { value.min(limit) };
        }
        values.insert(variable, value);
    }
    Some(Some(values))
}

impl Signs {
    pub(super) fn of(system: &System) -> Signs {
        let meaning = |production: &crate::syntax::Production| {
            let mut literals = production.parts.iter().filter(|part| !matches!(part.piece, Piece::Slot(_)));
            match (&production.meaning, &literals.next()?.piece, literals.next()) {
                (Meaning::Construct(ctor), Piece::Literal(all), None) => {
                    Some((*ctor, sign(&all[0], production.slots.len())?))
                }
                _ => None,
            }
        };
        Signs(system.syntax.notation.productions.iter().filter_map(meaning).collect())
    }

    fn sign(&self, terms: &Terms, term: Term, depth: usize) -> Option<Sign> {
        self.0.iter().find(|it| it.0 == terms.head(term) && depth < MAX_DEPTH).map(|it| it.1)
    }

    /// Recursion is bounded by [`MAX_DEPTH`], and its breadth by `fuel`.
    fn sum(&self, terms: &Terms, term: Term, depth: usize, fuel: &mut usize) -> Option<Sum> {
        *fuel = fuel.checked_sub(1)?;
        let is_atomic =
            |it: &Schematic| matches!(terms.signature().sort(it.sort).shape, Shape::Integer | Shape::Name(_));
        if let Some(value) = terms.integer_value(term) {
            return combined(value.try_into().ok()?, &constant(1), 0, &Sum::new());
        } else if terms.kind(term) == Kind::Name || terms.as_schematic(term).is_some_and(is_atomic) {
            return Some(Sum::from([(vec![term], 1)]));
        }
        let (sign, &[left, right]) = (self.sign(terms, term, depth)?, terms.args(term)) else { return None };
        let (left, right) =
            (self.sum(terms, left, depth + 1, fuel)?, self.sum(terms, right, depth + 1, fuel)?);
        match sign {
            Sign::Add => combined(1, &left, 1, &right),
            Sign::Subtract => combined(1, &left, -1, &right),
            Sign::Multiply if left.len() * right.len() < MAX_ROWS => {
                left.iter().try_fold(Sum::new(), |all, (first, &factor)| {
                    let longer = |(second, &coefficient): (&Vec<Term>, &i128)| {
                        let mut product = [&first[..], second].concat();
                        product.sort_unstable();
                        (product, coefficient)
                    };
                    combined(1, &all, factor, &right.iter().map(longer).collect())
                })
            }
            _ => None,
        }
    }

    /// When the assertion `term` has the value `wanted`.
    fn cases(
        &self,
        terms: &Terms,
        term: Term,
        wanted: bool,
        depth: usize,
        fuel: &mut usize,
    ) -> Option<Disjunction> {
        *fuel = fuel.checked_sub(1)?;
        // A schematic assertion is true or false in each state, as a variable is positive or not.
        if terms.as_schematic(term).is_some() || terms.is_stuck_substitution(term) {
            let (factor, least) = if wanted { (1, 1) } else { (-1, 0) };
            return Some(vec![vec![combined(factor, &Sum::from([(vec![term], 1)]), -least, &constant(1))?]]);
        }
        let (sign, args) = (self.sign(terms, term, depth)?, terms.args(term));
        match sign {
            Sign::Truth(value) => Some(Vec::from_iter((value == wanted).then(Vec::new))),
            Sign::Not => self.cases(terms, args[0], !wanted, depth + 1, fuel),
            Sign::And | Sign::Or | Sign::Implies => {
                let left = self.cases(terms, args[0], wanted != (sign == Sign::Implies), depth + 1, fuel)?;
                let right = self.cases(terms, args[1], wanted, depth + 1, fuel)?;
                if (sign == Sign::And) != wanted {
                    return Some([left, right].concat());
                }
                let both = left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], b].concat()));
                (left.len() * right.len() <= MAX_PARTS).then(|| both.collect())
            }
            Sign::Compare(holds) => {
                let above = combined(
                    1,
                    &self.sum(terms, args[0], depth, fuel)?,
                    -1,
                    &self.sum(terms, args[1], depth, fuel)?,
                )?;
                let row = |factor: i128, least: i128| combined(factor, &above, -least, &constant(1));
                Some(match holds.map(|holds| holds == wanted) {
                    [true, false, true] => vec![vec![row(-1, 1)?], vec![row(1, 1)?]],
                    [false, true, false] => vec![vec![row(-1, 0)?, row(1, 0)?]],
                    [is_less, is_equal, _] => {
                        vec![vec![row(if is_less { -1 } else { 1 }, i128::from(!is_equal))?]]
                    }
                })
            }
            _ => None,
        }
    }

    pub(super) fn decide(&self, terms: &Terms, assertion: Term) -> Validity {
        let Some(mut cases) = self.cases(terms, assertion, false, 0, &mut (MAX_STATES * 2)) else {
            return Validity::Open;
        };
        let mut names = terms.subterms(&[assertion], |_| true);
        names.retain(|&term| terms.kind(term) == Kind::Name);
        names.sort_by_key(|&name| terms.name_text(name));
        let mut guesses = Vec::new();
        cases.retain(|rows| match solve(rows.clone()) {
            Some(None) => false,
            values => {
                let value = |values: &Sum, name: Term| *values.get(&vec![name]).unwrap_or(&0);
                guesses.extend(
                    values
                        .flatten()
                        .map(|values| Vec::from_iter(names.iter().map(|&name| value(&values, name)))),
                );
                true
            }
        });
        let small = |mut number: usize| {
            let digit = |_| {
                let value = [0, 1, -1, 2, -2, 3, -3][number % 7];
                number /= 7;
                value
            };
            Vec::from_iter((0..names.len()).map(digit))
        };
        let is_solution = |state: &Vec<i128>| {
            let value = |name: &Term| names.iter().position(|it| it == name).map(|at| state[at]);
            let total = |sum: &Sum| {
                let term = |(product, &factor): (&Vec<Term>, &i128)| {
                    product.iter().try_fold(factor, |all, name| all.checked_mul(value(name)?))
                };
                sum.iter().try_fold(0i128, |all, one| all.checked_add(term(one)?))
            };
            cases.iter().any(|rows| rows.iter().all(|row| total(row).is_some_and(|total| total >= 0)))
        };
        let count = 7usize.saturating_pow(names.len() as u32).min(MAX_STATES / cases.len().max(1));
        match guesses.into_iter().chain((0..count).map(small)).find(is_solution) {
            Some(state) => Validity::Refuted(names.iter().copied().zip(state).collect()),
            None if cases.is_empty() => Validity::Proved,
            None => Validity::Open,
        }
    }
}
