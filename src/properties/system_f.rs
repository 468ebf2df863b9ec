//! System F, with its rules as the book prints them, against a type checker that has no names to capture.

use super::laws::{assert_checked, pick, result, run};
use crate::search::Random;
use crate::system::{self, Status, ViewName};

const VARIABLES: [&str; 2] = ["x", "y"];
const TYPE_VARIABLES: [&str; 2] = ["X", "Y"];

/// A bound variable is the number of binders between it and its own.
#[derive(Clone, Debug, PartialEq)]
enum Type {
    /// A base type, or a variable that nothing binds.
    Constant(String),
    Bound(usize),
    Arrow(Box<Type>, Box<Type>),
    All(Box<Type>),
}

impl Type {
    /// Replaces each variable by what `change` makes of it and the number of binders around it.
    fn map(&self, depth: usize, change: &dyn Fn(usize, usize) -> Type) -> Type {
        match self {
            Type::Constant(_) => self.clone(),
            Type::Bound(index) => change(*index, depth),
            Type::Arrow(from, to) => {
                Type::Arrow(from.map(depth, change).into(), to.map(depth, change).into())
            }
            Type::All(body) => Type::All(body.map(depth + 1, change).into()),
        }
    }

    fn shifted(&self, by: usize) -> Type {
        self.map(0, &|index, depth| Type::Bound(if index >= depth { index + by } else { index }))
    }

    fn instance(&self, argument: &Type) -> Type {
        self.map(0, &|index, depth| match index.cmp(&depth) {
            std::cmp::Ordering::Less => Type::Bound(index),
            std::cmp::Ordering::Equal => argument.shifted(depth),
            std::cmp::Ordering::Greater => Type::Bound(index - 1),
        })
    }

    /// `scope` has the type variables, the innermost last.
    fn read(text: &str, scope: &[&str]) -> Type {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace('.', " ");
        let mut words: Vec<&str> = spaced.split_whitespace().rev().collect();
        let read = Type::from_words(&mut words, scope);
        assert!(words.is_empty(), "{text}");
        read
    }

    fn from_words<'a>(words: &mut Vec<&'a str>, scope: &[&'a str]) -> Type {
        let first = match words.pop().unwrap() {
            "All" => {
                let scope = [scope, &[words.pop().unwrap()]].concat();
                return Type::All(Type::from_words(words, &scope).into());
            }
            "(" => (Type::from_words(words, scope), words.pop()).0,
            name => {
                scope.iter().rev().position(|&it| it == name).map_or(Type::Constant(name.into()), Type::Bound)
            }
        };
        match words.pop_if(|word| *word == "->") {
            Some(_) => Type::Arrow(first.into(), Type::from_words(words, scope).into()),
            None => first,
        }
    }
}

fn type_text(random: &mut Random, depth: usize) -> String {
    match random.below(if depth == 0 { 4 } else { 6 }) {
        0 => "Nat".into(),
        1..=3 => pick(random, &TYPE_VARIABLES).to_string(),
        4 => format!("({} -> {})", type_text(random, depth - 1), type_text(random, depth - 1)),
        _ => format!("(All {}. {})", pick(random, &TYPE_VARIABLES), type_text(random, depth - 1)),
    }
}

#[derive(Clone, Default)]
struct Scope {
    types: Vec<&'static str>,
    variables: Vec<(&'static str, Type)>,
}

/// A term and its type, if it has one. Most parts are drawn again until they have.
fn term(random: &mut Random, scope: &Scope, depth: usize) -> (String, Option<Type>) {
    loop {
        let drawn = draw(random, scope, depth);
        if drawn.1.is_some() || random.below(40) == 0 {
            return drawn;
        }
    }
}

fn draw(random: &mut Random, scope: &Scope, depth: usize) -> (String, Option<Type>) {
    let (name, type_name, mut inner) =
        (*pick(random, &VARIABLES), *pick(random, &TYPE_VARIABLES), scope.clone());
    let annotation = type_text(random, 2);
    let annotated = Type::read(&annotation, &scope.types);
    match if depth == 0 { random.below(4) } else { 3 + random.below(11) } {
        0 => ("0".into(), Some(Type::Constant("Nat".into()))),
        1..=3 => {
            (name.into(), scope.variables.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1.clone()))
        }
        4..=6 => {
            inner.variables.push((name, annotated.clone()));
            let (body, to) = term(random, &inner, depth - 1);
            (
                format!("(\\{name}:{annotation}. {body})"),
                to.map(|to| Type::Arrow(annotated.into(), to.into())),
            )
        }
        7..=9 => {
            inner.types.push(type_name);
            inner.variables.iter_mut().for_each(|entry| entry.1 = entry.1.shifted(1));
            let (body, found) = term(random, &inner, depth - 1);
            (format!("(\\{type_name}. {body})"), found.map(|found| Type::All(found.into())))
        }
        10..=11 => {
            let (function, found) = term(random, scope, depth - 1);
            let found =
                if let Some(Type::All(body)) = found { Some(body.instance(&annotated)) } else { None };
            (format!("({function} [{annotation}])"), found)
        }
        _ => {
            let ((function, found), (argument, given)) =
                (term(random, scope, depth - 1), term(random, scope, depth / 2));
            let found = match found {
                Some(Type::Arrow(from, to)) if given.as_ref() == Some(&from) => Some(*to),
                _ => None,
            };
            (format!("({function} {argument})"), found)
        }
    }
}

#[test]
fn typing_agrees_with_a_nameless_reference() {
    let system =
        system::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rules/system-f.rules"), None).unwrap();
    let (random, mut ill_typed, mut renamed) = (&mut Random(14), 0, 0);
    for round in 0..3_000 {
        let (program, expected) = draw(random, &Scope::default(), 3 + round % 4);
        let mut typing = run(&system, ViewName::Type, &program);
        assert_eq!(
            typing.status,
            if expected.is_some() { Status::Ok } else { Status::IllTyped },
            "{program}"
        );
        let Some(expected) = expected else {
            ill_typed += 1;
            continue;
        };
        let found = result(&typing).unwrap();
        assert_eq!(Type::read(&found, &[]), expected, "{program} : {found}");
        assert_checked(&mut typing);
        renamed += usize::from(found.contains(|c: char| c == '\'' || c.is_ascii_digit()));
        // Evaluation substitutes types under binders, and must keep the type.
        let value = result(&run(&system, ViewName::Trace, &program)).unwrap();
        let kept = result(&run(&system, ViewName::Type, &value))
            .unwrap_or_else(|| panic!("{program} gives {value}"));
        assert_eq!(Type::read(&kept, &[]), expected, "{program} gives {value}");
    }
    assert!(ill_typed > 300 && renamed > 300, "{ill_typed} are ill-typed, and {renamed} need a new name");
}
