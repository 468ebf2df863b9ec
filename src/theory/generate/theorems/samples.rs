//! Small programs and their typings, for testing a lemma and for making a schematic term real.

use std::sync::Arc;

use anyhow::Result;

use super::Property;
use super::check::{Counterexample, Finding};
use super::property::SIZES;
use super::tester::Tester;
use crate::proof::Forest;
use crate::search::Random;
use crate::system::System;
use crate::term::{Term, Terms};
use crate::theory::generate::grammar::Style;
use crate::theory::generate::{Generator, Program};

const DRAFTS: usize = 400;

pub(crate) struct Samples {
    generator: Generator,
    /// It has the terms below.
    pub forest: Forest,
    /// Closed programs, the smallest first, each with its typing if there are types.
    pub programs: Vec<(Term, Option<Term>)>,
    /// The judgements of all their typing derivations.
    pub judgements: Vec<Term>,
}

impl Samples {
    pub fn new(system: &Arc<System>, seed: u64) -> Result<Samples> {
        let (mut generator, mut forest) =
            (Generator::new(system.clone(), seed)?, Forest::new(system.clone()));
        let (mut programs, mut judgements) = (Vec::new(), Vec::new());
        for round in 0..DRAFTS {
            let style = Style::swarm(system, &mut generator.random);
            let size = if round % 2 == 0 { 1 + round / 2 % 3 } else { SIZES[round / 2 % SIZES.len()] };
            let Some(run) = generator.draft(size, &style).and_then(|draft| generator.confirm(&draft)) else {
                continue;
            };
            let mut import = |term: Term| forest.terms.import(&run.forest.terms, term);
            judgements.extend(
                run.forest.distinct(run.roots()).into_iter().map(|node| import(run.forest.judgement(node))),
            );
            programs.push((import(run.parsed.term), run.root.map(|root| import(run.forest.judgement(root)))));
        }
        programs.sort_by_key(|&(program, _)| (forest.terms.unfolded_size(&[program]), program));
        programs.dedup();
        judgements.sort_unstable();
        judgements.dedup();
        Ok(Samples { generator, forest, programs, judgements })
    }

    pub fn random(&mut self) -> &mut Random {
        &mut self.generator.random
    }

    /// Solves the unknowns of `root` with small terms from the grammar.
    pub fn fill(&mut self, terms: &mut Terms, root: Term) -> Option<Term> {
        let Generator { grammar, random, system, .. } = &mut self.generator;
        grammar.filler(random, &Style::readable(system)).ground(terms, &[root])?;
        Some(terms.resolve(root))
    }

    /// How `program` shows that `property` fails, if it is well typed and does.
    pub fn counterexample(
        &self,
        property: Property,
        forest: &Forest,
        program: Term,
    ) -> Option<Counterexample> {
        let program = Program::print(forest, program, None)?;
        self.generator.confirm(&program)?;
        match Tester::new(forest.system.clone()).examine(&program, |other| other == property).pop()? {
            (_, Finding::Fails(found)) => Some(*found),
            _ => None,
        }
    }
}
