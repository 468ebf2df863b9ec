//! Giving what is declared in Unicode a spelling in ASCII, and the other way round.

use super::builder::Builder;
use crate::syntax::{Part, Piece, ascii_twin};

fn is(part: &Part, text: &str) -> bool {
    matches!(&part.piece, Piece::Literal(all) if *all == [text])
}

/// Whether `text` is some of `literals`, one after another.
fn is_made_of(text: &str, literals: &[String]) -> bool {
    let mut reached = vec![0];
    for at in 0..text.len() {
        let next = literals.iter().filter(|literal| text.as_bytes()[at..].starts_with(literal.as_bytes()));
        if reached.contains(&at) {
            reached.extend(next.map(|literal| at + literal.len()));
        }
    }
    reached.contains(&text.len())
}

/// The places of the first `open` and of the next `close` after it, each of `len` parts with no space between.
fn bracket_pair(parts: &[Part], [open, close]: [&str; 2], len: usize) -> Option<[usize; 2]> {
    let run = |from: usize, text: &str| {
        let is_run = |run: &[Part]| {
            run.iter().all(|part| is(part, text)) && run[1..].iter().all(|part| !part.space_before)
        };
        parts[from..].windows(len).position(is_run).map(|at| from + at)
    };
    let start = run(0, open)?;
    Some([start, run(start + len, close)?])
}

impl Builder {
    pub fn settle_spellings(&mut self) {
        self.find_brackets();
        let literals: Vec<String> = self.notation.literals().map(str::to_owned).collect();
        let twin = |literal: &str| {
            let declared =
                self.notation.symbols.iter().filter(|(ascii, drawn)| *drawn == literal && ascii.is_ascii());
            declared.map(|(ascii, _)| ascii.as_str()).min().or_else(|| ascii_twin(literal)).map(str::to_owned)
        };
        // A new spelling could change how a text is read, which format 1 does not allow.
        let is_new = self.origins.iter().any(|(line, _)| line.format > 1);
        let all_are_new =
            is_new && self.origins.iter().all(|(line, _)| line.format > 1 || line.text.as_str().is_ascii());
        let mut twins: Vec<(String, String)> = Vec::new();
        for literal in literals.iter().filter(|literal| !literal.is_ascii()) {
            let Some(ascii) = twin(literal) else { continue };
            let is_taken = literals.contains(&ascii)
                || twins.iter().any(|(_, other)| *other == ascii)
                || self.signature.sort_of_metavariable(&ascii).is_some();
            let is_harmless = !ascii.starts_with(char::is_alphabetic) && !is_made_of(&ascii, &literals);
            if !is_taken && (all_are_new || is_harmless) {
                twins.push((literal.clone(), ascii));
            }
        }
        let mut parts = self.notation.productions.iter().flat_map(|production| &production.parts);
        if !parts.any(|part| matches!(part.piece, Piece::Angle(_)) || is(part, "<") || is(part, ">")) {
            let angles = [("⟨", "<"), ("⟩", ">")].map(|(drawn, ascii)| (drawn.to_owned(), ascii.to_owned()));
            twins.extend(angles.into_iter().filter(|(drawn, _)| literals.contains(drawn)));
        }
        self.notation.twins.extend(twins);
        self.notation.is_stored_as_declared = !all_are_new;
    }

    /// In format 2, `⟨e⟩` has the brackets of `<e>`, and `[[e]]` has those of `⟦e⟧`.
    fn find_brackets(&mut self) {
        let parts = || self.notation.productions.iter().flat_map(|production| &production.parts);
        let has_angles = parts().any(|part| matches!(part.piece, Piece::Angle(_)));
        for (production, (line, _)) in self.notation.productions.iter_mut().zip(&self.origins) {
            let (parts, is_new) = (&mut production.parts, line.format > 1);
            let may_be_angles = is_new && !has_angles;
            while let Some([open, close]) = bracket_pair(parts, ["⟨", "⟩"], 1).filter(|_| may_be_angles) {
                (parts[open].piece, parts[close].piece) = (Piece::Angle(0), Piece::Angle(1));
            }
            while let Some([open, close]) = bracket_pair(parts, ["[", "]"], 2).filter(|_| is_new) {
                for (at, ascii, drawn) in [(close, "]]", "⟧"), (open, "[[", "⟦")] {
                    parts.remove(at + 1);
                    parts[at].piece = Piece::Literal(vec![ascii.into()]);
                    self.notation.symbols.entry(ascii.into()).or_insert(drawn.into());
                }
            }
        }
    }
}
