//! `graph`, and `view` for a system's further judgements.

use anyhow::Result;
use clap::Subcommand;

use super::arguments::{Options, Program};
use super::{derive, elsewhere, input, output};
use crate::search::{Graph, Run};
use crate::system::{Status, ViewName};
use crate::theory::generate::small_budget;

#[derive(Subcommand, Debug)]
pub(super) enum Command {
    /// Explore every configuration that a program can reach, and list the outcomes
    Graph(Program),
    /// Run one of a system's further views on a program
    View {
        /// The view's name in the rule file
        name: String,
        #[command(flatten)]
        program: Program,
    },
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    let program = match command {
        Command::View { name, program } => return derive::view(ViewName::new(name), program, options),
        Command::Graph(program) => program,
    };
    let (problem, system) = input::load(program, options)?;
    let is_readable = |system| Run::prepare(system, ViewName::Trace, &problem, small_budget()).is_ok();
    let explored = Graph::explore(system.clone(), &problem, input::budgets(options).graph);
    let (mut run, graph) = explored.map_err(|error| elsewhere::advising(error, &system, is_readable))?;
    if graph.ends.iter().any(|end| end.status == Status::Stuck) {
        elsewhere::note_free_keywords(&mut run, is_readable);
    }
    if graph.states.is_empty() {
        return derive::finish(run, options);
    }
    let written = output::write(crate::export::Subject::Graph(&mut run, &graph), options);
    output::explain(&run, options);
    written.map(|()| run.status.exit_code())
}
