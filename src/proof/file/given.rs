//! The `for` and `assume` lines of a header, which are format 2.

use std::sync::Arc;

use super::tokens::{Kind, Token};
use crate::proof::Item;
use crate::proof::document::Given;
use crate::syntax::{Diagnostic, Source};
use crate::system::{Stipulated, System};
use crate::term::Term;

/// What follows the first word of each `for` and `assume` line.
pub(super) fn stipulated(source: &Source, tokens: &[Token]) -> Stipulated {
    let lines = |kind: Kind, word: &str| {
        let lines = tokens.iter().filter(|token| token.kind == kind);
        lines
            .map(|token| (source.clone(), source.trim(token.span.start + word.len()..token.span.end)))
            .collect()
    };
    Stipulated { schematic: lines(Kind::For, "for"), assumed: lines(Kind::Assume, "assume") }
}

/// `system` with what the reader of a file stipulates, and with what the file does.
pub(super) fn joined(
    system: Arc<System>,
    readers: &Stipulated,
    own: &Stipulated,
) -> Result<(Arc<System>, Given), Diagnostic> {
    if readers.is_empty() && own.is_empty() {
        return Ok((system, Given::default()));
    }
    let (schematic, assumed) =
        ([&readers.schematic[..], &own.schematic].concat(), [&readers.assumed[..], &own.assumed].concat());
    let (system, numbers) = system.given_numbered(&schematic, &assumed)?;
    let (granted, written) = numbers.split_at(readers.assumed.len());
    let lines = written.iter().copied().zip(own.assumed.iter().map(|(_, span)| span.clone()));
    // A name has several spellings, so each side's are told by reading them.
    let declared = |by: &Stipulated| {
        Vec::from_iter(by.names().filter_map(|it| system.syntax.schematic(&system.terms, it)))
    };
    let (theirs, ours) = (declared(readers), declared(own));
    let given = Given {
        own: lines.filter(|(number, _)| !granted.contains(number)).collect(),
        own_constants: ours.iter().copied().filter(|it| !theirs.contains(it)).collect(),
        granted: granted.into(),
        is_overruled: false,
        additions: Some(self::lines(&system, &ours, written)),
    };
    Ok((system.into(), given))
}

/// The lines for what `system` takes for granted, but for the `constants` and `assumptions` that have one.
fn lines(system: &System, constants: &[Term], assumptions: &[usize]) -> Vec<Item> {
    let printer = system.printer(&system.terms);
    let names = system.terms.schematics().filter(|(_, term)| !constants.contains(term));
    let names = Vec::from_iter(names.map(|(_, term)| printer.text(term)));
    let assumed = system.assumed().into_iter().filter(|(number, _)| !assumptions.contains(number));
    let assumed = assumed.map(|(_, phrase)| format!("assume {}", printer.phrase(&phrase)));
    let all = (!names.is_empty()).then(|| format!("for {}", names.join(", "))).into_iter().chain(assumed);
    all.map(|line| Item::Given(line.into())).collect()
}

/// `items` with a header that says all that `system` takes for granted. With nothing to say, it stays as it is.
pub(super) fn with_header(mut items: Vec<Item>, system: &System, given: &Given) -> Vec<Item> {
    let added = given.additions.clone().unwrap_or_else(|| lines(system, &[], &[]));
    if added.is_empty() {
        return items;
    }
    if !items.contains(&Item::System) {
        items.insert(0, Item::System);
    }
    if !items.contains(&Item::Format(2)) {
        items.retain(|item| !matches!(item, Item::Format(_)));
        let at = items.iter().position(|item| *item == Item::System).unwrap_or(0);
        items.insert(at, Item::Format(2));
    }
    let last = items.iter().rposition(Item::is_header).map_or(0, |at| at + 1);
    let trailing = items[last..].iter().take_while(|item| matches!(item, Item::Comment(it) if it.trailing));
    let end = last + trailing.count();
    items.splice(end..end, added);
    items
}

/// `error`, with advice if it is at what looks like a `for` or `assume` line.
pub(super) fn advising(error: Diagnostic) -> Diagnostic {
    let text = &error.source.text;
    let line = text[..error.span.start].rfind('\n').map_or(0, |at| at + 1);
    let is_given = ["for ", "assume "].iter().any(|word| text[line..].starts_with(word));
    let help = "`for` and `assume` lines belong in the header, after a line `format 2`, and each is one line";
    if is_given { error.with_help(help) } else { error }
}
