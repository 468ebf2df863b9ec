//! Prepares two things that the program includes: the fonts of exports, and the tokens of `grammar.pest` as data.

use std::error::Error;
use std::path::{Path, PathBuf};

use pest_meta::ast::{Expr, Rule};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// By their PostScript names. `docs/export.md` has their notices.
const FONTS: [&str; 4] = ["NewCMMath-Regular", "NewCM10-Italic", "NewCM10-Bold", "DejaVuSansMono"];

fn is_called(font: &[u8], name: &str) -> bool {
    let is_own = |entry: ttf_parser::name::Name| {
        entry.name_id == ttf_parser::name_id::POST_SCRIPT_NAME && entry.to_string().as_deref() == Some(name)
    };
    ttf_parser::Face::parse(font, 0).is_ok_and(|face| face.names().into_iter().any(is_own))
}

/// Only these are copied, so that the binary does not hold all of `typst-assets`.
fn copy_fonts(folder: &Path) -> Outcome<()> {
    for name in FONTS {
        let font = typst_assets::fonts().find(|font| is_called(font, name));
        std::fs::write(folder.join(name), font.ok_or(format!("typst-assets has no font called {name}"))?)?;
    }
    Ok(())
}

/// Rust code that makes `expr` out of the parts in `src/syntax/expression.rs`.
fn code(expr: &Expr, rules: &[Rule]) -> Outcome<String> {
    let inner = |expr: &Expr| code(expr, rules);
    Ok(match expr {
        Expr::Str(text) => format!("Expr::text({text:?})"),
        Expr::Range(from, to) => {
            format!("Expr::from(Operation::Range({:?}, {:?}))", from.parse::<char>()?, to.parse::<char>()?)
        }
        Expr::Ident(name) => match rules.iter().position(|rule| rule.name == *name) {
            Some(index) => format!("Expr::rule({index})"),
            None => format!("Expr::from(Operation::Class({name}))"),
        },
        Expr::PosPred(expr) => format!("{}.ahead(true)", inner(expr)?),
        Expr::NegPred(expr) => format!("{}.ahead(false)", inner(expr)?),
        Expr::Seq(first, second) => format!("{}.then({})", inner(first)?, inner(second)?),
        Expr::Choice(first, second) => format!("{}.or({})", inner(first)?, inner(second)?),
        Expr::Opt(expr) => format!("{}.optional()", inner(expr)?),
        Expr::Rep(expr) => format!("{}.repeated()", inner(expr)?),
        Expr::RepOnce(expr) => format!("{0}.then({0}.repeated())", inner(expr)?),
        _ => return Err(format!("a token of grammar.pest cannot use `{expr}`").into()),
    })
}

/// Every language's rules begin with these, and reading them at each start would take a fifteenth of it.
fn write_tokens(folder: &Path) -> Outcome<()> {
    let grammar = std::fs::read_to_string("grammar.pest")?;
    let section = grammar.split("\n// == ").find_map(|section| section.strip_prefix("tokens =="));
    let pairs = pest_meta::parser::parse(
        pest_meta::parser::Rule::grammar_rules,
        section.ok_or("grammar.pest has no section of tokens")?,
    )?;
    let rules = pest_meta::parser::consume_rules(pairs).map_err(|errors| format!("{errors:?}"))?;
    let line = |rule: &Rule| Ok(format!("({:?}, {}),\n", rule.name, code(&rule.expr, &rules)?));
    let lines = rules.iter().map(line).collect::<Outcome<String>>()?;
    Ok(std::fs::write(folder.join("tokens.rs"), format!("[\n{lines}]\n"))?)
}

fn main() -> Outcome<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=grammar.pest");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    copy_fonts(&folder)?;
    write_tokens(&folder)
}
