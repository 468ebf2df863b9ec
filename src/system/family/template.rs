//! Text with parts to vary, and the `vary` lines that say what the parts may be.

use crate::syntax::Diagnostic;
use crate::system::file::Text;

/// A range is spelt out, so it may have no more numbers than this.
const MAX_RANGE: i64 = 1000;
/// The signs that would otherwise part alternatives, part columns or start a part.
const QUOTED: [(&str, &str); 3] = [("\"|\"", "|"), ("\"&\"", "&"), ("\"$\"", "$")];

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Literal(String),
    /// `$N` or `$N1`, which is the same throughout an instance, or with no `suffix` `$$N`, which is drawn anew.
    Part {
        name: String,
        suffix: Option<String>,
        place: Box<Diagnostic>,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Template {
    pub pieces: Vec<Piece>,
}

/// One `vary` line: parts that are chosen together, and a template for each in every alternative.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub names: Vec<String>,
    pub alternatives: Vec<Vec<Template>>,
}

impl Template {
    /// `lines` as one text, with a space between them.
    pub(super) fn read(lines: &[Text]) -> Template {
        let mut template = Template::default();
        for (index, line) in lines.iter().enumerate().filter(|(_, line)| line.as_str() != "\"\"") {
            template.push(if index > 0 { " " } else { "" });
            template.read_line(line);
        }
        template
    }

    fn read_line(&mut self, line: &Text) {
        let (text, mut at) = (line.as_str(), 0);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let signs = rest.bytes().take(2).take_while(|&byte| byte == b'$').count();
            let letters = signs + rest[signs..].bytes().take_while(u8::is_ascii_alphabetic).count();
            at += if let Some((quoted, sign)) = QUOTED.iter().find(|(quoted, _)| rest.starts_with(quoted)) {
                self.push(sign);
                quoted.len()
            } else if signs > 0 && letters > signs {
                let end = letters + rest[letters..].bytes().take_while(u8::is_ascii_digit).count();
                self.pieces.push(Piece::Part {
                    name: rest[signs..letters].into(),
                    suffix: (signs == 1).then(|| rest[letters..end].into()),
                    place: Box::new(line.slice(at..at + end).error("")),
                });
                end
            } else {
                self.push(&rest[..first.len_utf8()]);
                first.len_utf8()
            };
        }
    }

    fn push(&mut self, text: &str) {
        match self.pieces.last_mut() {
            Some(Piece::Literal(last)) => last.push_str(text),
            _ => self.pieces.push(Piece::Literal(text.into())),
        }
    }

    /// Refuses a part that none of `parts` declares, here or in an alternative that this leads to.
    pub(super) fn check(&self, parts: &[Part]) -> Result<(), Diagnostic> {
        let (mut waiting, mut reached) = (vec![self], vec![false; parts.len()]);
        while let Some(template) = waiting.pop() {
            for piece in &template.pieces {
                let Piece::Part { name, place, .. } = piece else { continue };
                let Some(index) = parts.iter().position(|part| part.names.contains(name)) else {
                    let message = format!("nothing says what `${name}` may be");
                    let help = format!("add a line such as `vary {name} = 1..9` or `vary {name} = x | y`");
                    return Err(Diagnostic { message, ..(**place).clone() }.with_help(help));
                };
                if !std::mem::replace(&mut reached[index], true) {
                    waiting.extend(parts[index].alternatives.iter().flatten());
                }
            }
        }
        Ok(())
    }
}

/// Adds to `parts` what follows a `vary`. Each line after the first has more alternatives.
pub(super) fn declare(parts: &mut Vec<Part>, lines: &[Text]) -> Result<(), Diagnostic> {
    let Some((left, right)) = lines[0].split_once("=") else {
        return Err(
            lines[0].error("write the part and what it may be, as in `vary N = 1..9` or `vary op = + | *`")
        );
    };
    let mut names: Vec<String> = Vec::new();
    for name in left.split(&["&"]) {
        let word = name.as_str().to_owned();
        if !word.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            return Err(
                name.error("a part's name is made of letters, with no `$`: digits tell its draws apart")
            );
        }
        if names.contains(&word) || parts.iter().any(|part| part.names.contains(&word)) {
            return Err(name.error(format!("there is already a `vary` line for `{word}`")));
        }
        names.push(word);
    }
    let more = lines[1..].iter().map(|line| line.strip_prefix("| ").ok_or(line));
    let more = more.collect::<Result<Vec<Text>, _>>();
    let more = more.map_err(|line| line.error("a further line of alternatives starts with `| `"))?;
    let mut alternatives = Vec::new();
    for text in std::iter::once(&right).chain(&more).flat_map(|line| line.split(&[" | "])) {
        let columns = text.split(&[" & "]);
        if columns.len() != names.len() {
            let message = format!("expected a text for each of `{}`, with ` & ` between them", left.as_str());
            return Err(text
                .error(message)
                .with_help("write `\"&\"` for an `&` of the language, and `\"\"` for nothing"));
        }
        match range(&text)? {
            Some(numbers) => alternatives.extend(
                numbers.map(|number| vec![Template { pieces: vec![Piece::Literal(number.to_string())] }]),
            ),
            None => alternatives.push(columns.chunks(1).map(Template::read).collect()),
        }
    }
    if alternatives.is_empty() {
        return Err(lines[0].error("expected a name before the `=`, and alternatives after it"));
    }
    parts.push(Part { names, alternatives });
    Ok(())
}

fn range(text: &Text) -> Result<Option<std::ops::RangeInclusive<i64>>, Diagnostic> {
    let is_number = |end: &Text| {
        let digits = end.as_str().trim_start_matches('-');
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let Some((low, high)) = text.split_once("..").filter(|(low, high)| is_number(low) && is_number(high))
    else {
        return Ok(None);
    };
    match [low, high].map(|end| end.as_str().parse::<i64>()) {
        [Ok(low), Ok(high)] if low <= high && high.saturating_sub(low) < MAX_RANGE => Ok(Some(low..=high)),
        _ => Err(text.error(format!("a range goes upwards, and has at most {MAX_RANGE} numbers"))),
    }
}
