//! Properties of Small20, on programs whose generator knows whether it has put a type error in.

use super::audit::{Audit, result, text};
use super::laws::pick;
use crate::search::{Budget, Problem, Random, Run};
use crate::syntax::Source;
use crate::system::{self, Status, ViewName};

const NAMES: [&str; 6] = ["a", "b", "x", "y", "val", "num"];
const SIMPLE: [&str; 2] = ["int", "bool"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Constant,
    Variable,
    /// Of three elements.
    Array,
}

struct Generator {
    random: Random,
    scope: Vec<(&'static str, Kind, &'static str)>,
    /// One choice in this many is a mistake, unless it is 0.
    carelessness: usize,
    has_erred: bool,
}

impl Generator {
    fn program(seed: u64, carelessness: usize) -> (String, bool) {
        let mut generator =
            Generator { random: Random(seed), scope: Vec::new(), carelessness, has_erred: false };
        let mut statements: Vec<String> = (0..3).map(|_| generator.declaration() + ";").collect();
        for _ in 0..3 {
            let declares = generator.random.below(5) == 0;
            statements.push(if declares { generator.declaration() + ";" } else { generator.command(3) });
        }
        (statements.join(" "), generator.has_erred)
    }

    fn errs(&mut self) -> bool {
        let errs = self.carelessness > 0 && self.random.below(self.carelessness) == 0;
        self.has_erred |= errs;
        errs
    }

    fn name(&mut self, test: impl Fn(Kind, &str) -> bool) -> Option<&'static str> {
        let newest = NAMES.iter().filter_map(|name| self.scope.iter().rfind(|entry| entry.0 == *name));
        let names: Vec<&str> = newest.filter(|entry| test(entry.1, entry.2)).map(|entry| entry.0).collect();
        (!names.is_empty()).then(|| *pick(&mut self.random, &names))
    }

    fn declaration(&mut self) -> String {
        let (name, t) = (*pick(&mut self.random, &NAMES), *pick(&mut self.random, &SIMPLE));
        let written = if self.errs() { "void" } else { t };
        let (kind, text) = match self.random.below(4) {
            0 => (Kind::Constant, format!("const {written} {name} = {}", self.expression(t, 2))),
            1 => (Kind::Variable, format!("{written} {name} = {}", self.expression(t, 2))),
            2 => (Kind::Variable, format!("var {written} {name}")),
            _ => (Kind::Array, format!("{written}[3] {name}")),
        };
        self.scope.push((name, kind, t));
        text
    }

    /// What is ill typed both as a value and as a place.
    fn nonsense(&mut self) -> String {
        let array = self.name(|kind, _| kind == Kind::Array).unwrap_or("unbound");
        let other = self.name(|kind, _| kind != Kind::Array).unwrap_or("unbound");
        let options = [
            ("unbound", ""),
            (array, ""),
            (array, "[3]"),
            (array, "[-1]"),
            (array, "[true]"),
            (other, "[0]"),
        ];
        let (name, index) = pick(&mut self.random, &options);
        format!("{name}{index}")
    }

    fn place(&mut self, t: &str, depth: usize) -> Option<String> {
        if self.random.below(2) == 0 {
            return self.name(|kind, own| kind == Kind::Variable && own == t).map(str::to_owned);
        }
        let array = self.name(|kind, own| kind == Kind::Array && own == t)?;
        Some(match self.random.below(2) {
            0 => format!("{array}[{}]", self.random.below(3)),
            _ => format!("{array}[0 + {}]", self.expression("int", depth)),
        })
    }

    fn expression(&mut self, t: &str, depth: usize) -> String {
        if self.errs() {
            return match self.random.below(4) {
                0 => self.nonsense(),
                1 => format!("({} = 1)", self.nonsense()),
                2 => format!("({} = 1)", self.name(|kind, _| kind == Kind::Constant).unwrap_or("1")),
                _ => if t == "int" { "true" } else { "1" }.into(),
            };
        }
        let found = match if depth == 0 { 0 } else { self.random.below(6) } {
            0 => self.name(|kind, own| kind != Kind::Array && own == t).map(str::to_owned),
            1 => self.place(t, depth - 1),
            2 => self.assignment(t, depth - 1).map(|text| format!("({text})")),
            3 => Some(format!("{} {}", if t == "int" { "-" } else { "not" }, self.expression(t, depth - 1))),
            _ => {
                let (operators, operand): (&[&str], _) = match (t, self.random.below(2)) {
                    ("int", _) => (&["+", "-", "*", "div"], "int"),
                    (_, 0) => (&["==", "<", ">"], "int"),
                    _ => (&["and", "or"], "bool"),
                };
                let [left, right] = [(); 2].map(|()| self.expression(operand, depth - 1));
                Some(format!("({left} {} {right})", pick(&mut self.random, operators)))
            }
        };
        let literals: &[&str] = if t == "int" { &["0", "1", "2", "2", "-1"] } else { &["true", "false"] };
        found.unwrap_or_else(|| (*pick(&mut self.random, literals)).into())
    }

    fn assignment(&mut self, t: &str, depth: usize) -> Option<String> {
        let place = self.place(t, depth)?;
        Some(format!("{place} = {}", self.expression(t, depth)))
    }

    fn command(&mut self, depth: usize) -> String {
        match if depth == 0 { 0 } else { self.random.below(6) } {
            0 | 1 => {
                let t = *pick(&mut self.random, &SIMPLE);
                self.assignment(t, 2).unwrap_or_default() + ";"
            }
            2 => format!("{{ {} {} }}", self.command(depth - 1), self.command(depth - 1)),
            3 => format!("if ({}) {}", self.expression("bool", 2), self.command(depth - 1)),
            4 => {
                let guard = self.expression("bool", 2);
                format!("if ({guard}) {{ {} }} else {}", self.command(depth - 1), self.command(depth - 1))
            }
            // Nothing else can name `i`, so every loop ends.
            _ => {
                let [first, limit, step] =
                    ["0", "2", "1"].map(|number| if self.errs() { "true" } else { number });
                let declared = *pick(&mut self.random, &["", "", "int j = "]);
                let body = self.command(depth - 1);
                format!("for (int i = {first}; i < {limit}; {declared}i = i + {step}) {body}")
            }
        }
    }
}

#[test]
fn every_program_has_a_derivation_and_every_typing_rule_is_used() {
    for system in ["small20", "small20+abstract"] {
        let mut audit = Audit::new(system);
        for seed in 0..600 {
            let (program, has_erred) = Generator::program(seed, 25);
            let run = audit.view(ViewName::Type, &program);
            assert_eq!(result(&run), if has_erred { "terr" } else { "void" }, "{program}");
            assert_eq!(run.status == Status::IllTyped, has_erred, "{program}");
            assert_eq!(run.explanation.is_some_and(|origin| origin.span.is_some()), has_erred, "{program}");
        }
        assert_eq!(result(&audit.view(ViewName::Type, "")), "void");
        for program in ["for (;;);", "[stm1] [varN] int[2] a", "for ({1; 2;}; 3; {if (true) ;}) ;"] {
            assert_eq!(result(&audit.view(ViewName::Type, program)), "terr", "{program}");
        }
        // No declaration gives these environments.
        audit.assert_derivable("<a, a : void> ->Y (terr, a : void)");
        audit.assert_derivable("<a[0], a : mut void[1]> ->Y (terr, a : mut void[1])");
        audit.assert_derivable("<a[0], a : mut void[1]> ->DY (terr, a : mut void[1])");
        audit.assert_rules_used(|judgement| !judgement.contains("step"));
    }
}

/// Each error rule asks again for a premise of its siblings, which must not be derived again.
#[test]
fn typing_takes_work_linear_in_the_size_of_the_program() {
    const DEPTH: usize = 300;
    const APPLICATIONS_FOR_EACH_LEVEL: u64 = 20;
    let system = system::load("small20", None).unwrap();
    let budget = Budget { applications: APPLICATIONS_FOR_EACH_LEVEL * DEPTH as u64, ..Budget::default() };
    let expressions =
        [("1 + (", ")"), ("(", ") * x"), ("- ", ""), ("x = ", ""), ("a[", "]"), ("a[", "] = 1")];
    let commands = [
        ("x = 1; ", ""),
        ("int x = x; ", ""),
        ("{ x; ", " }"),
        ("{ ", " x; }"),
        ("if (true) ", ""),
        ("if (true) x; else ", ""),
        ("if (true) ", " else x;"),
        ("for (int x = 0; x < 1; x = 1) ", ""),
    ];
    let nest = |(open, close): (&str, &str), core: &str| open.repeat(DEPTH) + core + &close.repeat(DEPTH);
    for (core, expected) in [("x", "void"), ("unbound", "terr")] {
        let expressions = expressions.map(|form| nest(form, core) + ";");
        for body in expressions.into_iter().chain(commands.map(|form| nest(form, &format!("{core};")))) {
            let problem = Problem::new(Source::new("program", &format!("int x; int[2] a; {body}")));
            let run = Run::view(system.clone(), ViewName::Type, &problem, budget.clone()).unwrap();
            assert_eq!(run.limit, None, "{}", &body[..40]);
            assert_eq!(result(&run), expected, "{}", &body[..40]);
        }
    }
}

/// Whether a trace is stuck on a zero divisor, or on a number that is no index of a three-element array.
fn is_excusably_stuck(run: &Run) -> bool {
    let node = run.forest.at(run.root.unwrap(), &run.explanation.as_ref().unwrap().path).unwrap();
    let subject = text(run, run.forest.subject(node));
    let index = subject.split(['[', ']']).nth(1).and_then(|index| index.parse::<i128>().ok());
    subject.ends_with(" div 0") || index.is_some_and(|index| !(0..3).contains(&index))
}

#[test]
fn well_typed_programs_stick_only_on_an_index_or_a_divisor_and_both_semantics_agree() {
    let (mut audit, mut stuck) = (Audit::new("small20"), 0);
    let random = (0..100).map(|seed| Generator::program(seed, 0).0);
    for program in random.chain(["int i; for (; (i = i + 1) < 3;) ;".into()]) {
        let [big, small] = [ViewName::Eval, ViewName::Trace].map(|view| audit.view(view, &program));
        assert_eq!(big.status, small.status, "{program}");
        if small.status == Status::Ok {
            assert_eq!(text(&big, big.store.unwrap()), text(&small, small.store.unwrap()), "{program}");
        } else {
            assert!(small.status == Status::Stuck && is_excusably_stuck(&small), "{program}");
            stuck += 1;
        }
    }
    assert!((10..100).contains(&stuck), "{stuck} programs were stuck");
    audit.assert_rules_used(|judgement| judgement.contains("step"));
}
