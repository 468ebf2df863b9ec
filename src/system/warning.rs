//! What is allowed in a rule file, but is most likely a slip.

use super::file::is_among;
use super::{Premise, Rule, System};
use crate::syntax::{Diagnostic, Source};
use crate::term::{Kind, Term};

impl System {
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let own = |rule: &Rule| rule.note.clone().into_iter().chain(self.missing_binder(rule));
        let mut sources: Vec<&Source> = self.rules.iter().map(|rule| &rule.source).collect();
        sources.dedup_by_key(|source| source.name.clone());
        let of_files = sources.into_iter().filter_map(glued_attribute);
        let ambiguities = self.syntax.ambiguities(&self.terms, |source| is_among(source, &self.paths));
        of_files.chain(ambiguities).chain(self.rules.iter().flat_map(own)).collect()
    }

    /// A rule such as `s M / (s) M`, where parentheses only group.
    pub(super) fn idle_rules(&self) -> Vec<Diagnostic> {
        let is_idle = |rule: &&Rule| matches!(rule.premises[..], [Premise::Derive { pattern, .. }] if pattern == rule.conclusion);
        let report = |rule: &Rule| {
            let message = format!(
                "{} does nothing: its premise is read as the same judgement as its conclusion",
                rule.name
            );
            let help = "parentheses only group, unless their production is written with quotes, as in `\"(\" s \")\"`";
            rule.source.error(rule.span.clone(), message).with_help(help)
        };
        self.rules.iter().filter(is_idle).map(report).collect()
    }

    /// A rule that substitutes for one part of a construct in another takes the first to be bound there.
    fn missing_binder(&self, rule: &Rule) -> Option<Diagnostic> {
        let terms = &self.terms;
        let patterns = rule.premises.iter().filter_map(|premise| match *premise {
            Premise::Derive { pattern, .. } => Some(pattern),
            _ => None,
        });
        let patterns: Vec<Term> = patterns.chain([rule.conclusion]).collect();
        let parts: Vec<Term> = patterns.iter().flat_map(|&pattern| terms.args(pattern)).copied().collect();
        let parts = terms.subterms(&parts, |term| terms.has_meta(term));
        parts.iter().find_map(|&part| {
            let Kind::Substitution { name, body, .. } = terms.kind(part) else { return None };
            let [name, body] = [name, body].map(|slot| terms.arg(part, slot.into()));
            let lacks_binder = |&construct: &Term| {
                let args = terms.args(construct);
                terms.kind(construct) == Kind::Node
                    && [name, body].iter().all(|part| args.contains(part))
                    && terms.info(construct).binders.iter().all(|binder| args[binder.name] != name)
            };
            let construct = parts.iter().copied().find(lacks_binder)?;
            let [name, body, construct] = [name, body, construct].map(|term| self.printer(terms).text(term));
            let message = format!(
                "this substitutes for `{name}` in `{body}`, but `{construct}` does not bind `{name}`"
            );
            let help = "if it should, write `@ binds` on its production, as in `@ binds x in e`";
            Some(rule.source.error(rule.span.clone(), message).with_help(help))
        })
    }
}

/// `@left` for `@ left`, which is read as two more literals of the production.
pub(super) fn glued_attribute(source: &Source) -> Option<Diagnostic> {
    let mut start = 0;
    source.text.split_inclusive('\n').find_map(|line| {
        let (offset, code) = (start, line.split("//").next()?);
        start += line.len();
        code.match_indices(" @").find_map(|(at, _)| {
            let word = code[at + 2..]
                .split(|c: char| !c.is_ascii_lowercase())
                .next()
                .filter(|word| word.len() > 2)?;
            let message = format!("`@{word}` is no attribute: that would be written `@ {word}`");
            Some(source.error(offset + at + 1..offset + at + 2 + word.len(), message))
        })
    })
}
