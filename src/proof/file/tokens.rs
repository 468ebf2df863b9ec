//! A proof file as a flat list of tokens.

use crate::syntax::{Diagnostic, Rule, Source, Span, parse_format};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Format,
    /// What follows `system`.
    System,
    /// A whole `for` line.
    For,
    /// A whole `assume` line.
    Assume,
    Comment,
    Def,
    /// The `$name` of a `def`.
    Name,
    By,
    Rule,
    Open,
    Close,
    Semicolon,
    Question,
    /// A stretch of a judgement or a term.
    Text,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The last token is always [`Kind::End`].
pub(super) fn tokens(source: &Source) -> Result<Vec<Token>, Diagnostic> {
    // Any text is some run of tokens, so only pest's limits refuse one.
    let too_deep = |_| Diagnostic { is_limit: true, ..source.error(0..0, "comments nest too deeply here") };
    let mut tokens = Vec::new();
    for pair in parse_format(Rule::proof_file, &source.text).map_err(too_deep)?.flatten() {
        let mut span = pair.as_span().start()..pair.as_span().end();
        let kind = match (pair.as_rule(), pair.as_str()) {
            (Rule::proof_unclosed, _) => {
                return Err(source.error(span.start..span.start + 2, "this comment is never closed"));
            }
            // A file with no `format` line is in version 1.
            (Rule::proof_version, "1" | "2") => Kind::Format,
            (Rule::proof_version, version) => {
                let message =
                    format!("this file is in format {version}, but this derivo reads format 1 or 2");
                return Err(source.error(span, message));
            }
            (Rule::proof_setting, _) => Kind::System,
            (Rule::proof_for, _) => Kind::For,
            (Rule::proof_assume, _) => Kind::Assume,
            (Rule::proof_comment, _) => Kind::Comment,
            (Rule::proof_def, _) => Kind::Def,
            (Rule::proof_name, _) => Kind::Name,
            (Rule::proof_by, _) => {
                span.end = span.start + "by".len();
                Kind::By
            }
            (Rule::proof_rule, _) => Kind::Rule,
            (Rule::proof_symbols, text) => {
                let kind = |symbol: u8| match symbol {
                    b'{' => Kind::Open,
                    b'}' => Kind::Close,
                    _ => Kind::Semicolon,
                };
                tokens.extend(
                    text.bytes().zip(span).map(|(symbol, at)| Token { kind: kind(symbol), span: at..at + 1 }),
                );
                continue;
            }
            (Rule::proof_question, _) => Kind::Question,
            // A token for each line, so that reading can go on at the next.
            (Rule::proof_text, text) => {
                for line in text.split_inclusive('\n') {
                    let own = source.trim(span.start..span.start + line.len());
                    tokens.extend((!own.is_empty()).then_some(Token { kind: Kind::Text, span: own }));
                    span.start += line.len();
                }
                continue;
            }
            _ => continue,
        };
        tokens.push(Token { kind, span: source.trim(span) });
    }
    let end = source.text.trim_end().len();
    tokens.push(Token { kind: Kind::End, span: end..end });
    Ok(tokens)
}
