//! Printing a substitution that is yet to be done, in a language with a notation for it or without.

use super::{Next, Place, Printer, Role, Task};
use crate::syntax::notation::{Piece, SubstitutionStyle, TIGHTEST};
use crate::term::{Ctor, Deferred, Kind, Sort};

impl<'a> Printer<'a> {
    /// The nearest to the language's own.
    fn own_style(&self) -> Option<SubstitutionStyle> {
        self.terms.signature().ctors.iter().enumerate().rev().find_map(|(ctor, info)| {
            let Kind::Substitution { body, name, value } = info.kind else { return None };
            let parts = &self.notation.production(Ctor(ctor as u16))?.parts;
            let is_square = parts.iter().any(|part| part.piece == Piece::Literal(vec!["[".into()]));
            Some(SubstitutionStyle {
                is_prefix: parts[0].piece != Piece::Slot(body.into()),
                is_square,
                maps: name < value,
            })
        })
    }

    pub(super) fn deferred(
        &self,
        Deferred { body, pairs }: Deferred,
        place: Place<'a>,
        tasks: &mut Vec<Task<'a>>,
    ) {
        let usual = SubstitutionStyle { is_prefix: true, is_square: false, maps: false };
        let style = self.notation.substitution_style.or_else(|| self.own_style()).unwrap_or(usual);
        let (sort, next, depth) = (Sort::NONE, Next::Nothing, place.depth + 1);
        let within = Place { sort, next, depth, argument: false, follows_term: false, top: false, ..place };
        let part = |term, level| Task::Term(term, Place { level, argument: level > 0, ..within });
        let (sign, space) =
            (|text| Task::Token(Role::Symbol, text, place), || Task::Token(Role::Space, "", within));
        let [open, close] = if style.is_square { ["[", "]"] } else { ["{", "}"] };
        tasks.extend((!style.is_prefix).then(|| part(body, TIGHTEST)));
        for (index, (name, value)) in pairs.into_iter().enumerate() {
            tasks.extend(if index == 0 { vec![sign(open)] } else { vec![sign(","), space()] });
            match style.maps {
                true => {
                    tasks.extend([part(name, 0), space(), sign(self.shown("|->")), space(), part(value, 0)])
                }
                false => tasks.extend([part(value, TIGHTEST), sign("/"), part(name, 0)]),
            }
        }
        tasks.push(sign(close));
        tasks.extend(style.is_prefix.then(|| part(body, TIGHTEST)));
    }
}
