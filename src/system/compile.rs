//! A system's merged declarations to a [`System`].

use super::judgement::ManySteps;
use super::{System, language, many_step, merge, schema, view_lines};
use crate::syntax::Diagnostic;

impl System {
    pub(super) fn compile(name: &str, mut merged: merge::Merged) -> Result<System, Diagnostic> {
        let own = (merged.judgements.len(), merged.rules.len());
        let writes = !merged.options.iter().any(|option| option == "plain-proofs");
        let links = many_step::link(&mut merged, writes);
        System::compile_linked(name, &merged, links).or_else(|error| {
            // Where `->*` cannot be written for a step, the system does without it.
            (merged.judgements.len() > own.0).then_some(()).ok_or(error)?;
            merged.judgements.truncate(own.0);
            merged.rules.truncate(own.1);
            let links = many_step::link(&mut merged, false);
            System::compile_linked(name, &merged, links)
        })
    }

    fn compile_linked(
        name: &str,
        merged: &merge::Merged,
        links: Vec<many_step::Link>,
    ) -> Result<System, Diagnostic> {
        let language = language::compile(merged)?;
        let mut judgement_of = vec![None; language.terms.signature().ctors.len()];
        for (index, judgement) in language.judgements.iter().enumerate() {
            judgement_of[usize::from(judgement.ctor.0)] = Some(index);
        }
        let mut system = System {
            name: name.into(),
            title: merged.title.clone(),
            extensions: merged.extensions.clone(),
            paths: merged.paths.clone(),
            options: merged.options.clone(),
            syntax: language.syntax.into(),
            assumptions: None,
            terms: language.terms,
            judgements: language.judgements,
            rules: Vec::new(),
            views: Vec::new(),
            inferred: language.inferred,
            unhonoured: language.unhonoured,
            sorts: merged.sorts.clone(),
            judgement_of,
            family_files: Default::default(),
        };
        // Another spelling of a judgement is a line of the file, but no judgement.
        let index = |line: usize| merged.judgements[..line].iter().filter(|line| !line.has("means")).count();
        for link in links.into_iter().filter(|link| !merged.judgements[link.many].has("means")) {
            system.judgements[index(link.step)].many_steps =
                Some(ManySteps { judgement: index(link.many), arrow: link.arrow });
        }
        system.views = merged
            .views
            .iter()
            .map(|view| view_lines::compile(&mut system, view))
            .collect::<Result<_, _>>()?;
        schema::compile(&mut system, &merged.rules)?;
        Ok(system)
    }
}
