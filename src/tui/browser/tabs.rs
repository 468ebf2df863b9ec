//! The views that a system offers, each behind a digit, and the state of each.

use std::sync::Arc;

use anyhow::Result;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::panel::{Bookmark, Panel};
use crate::search::{Budget, Graph, Run, Watch};
use crate::syntax::printable;
use crate::system::{System, ViewName};
use crate::tui::document::Document;
use crate::tui::export::Exported;
use crate::tui::job::Job;
use crate::tui::{Theme, pane};

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Kind {
    View(String),
    /// The program is itself a judgement, as in a system with no views.
    Judgement,
    Graph,
    Rules,
}

/// What a job hands back: the panel, and how an export went.
pub(super) type Finished = (Box<Panel>, Option<Result<Exported>>);

pub(super) enum State {
    /// Nothing is worked out until it is looked at.
    Waiting(Bookmark),
    Working(Job<Finished>),
    Failed(anyhow::Error),
    Ready(Box<Panel>),
}

pub(super) struct Tab {
    pub key: char,
    pub kind: Kind,
    pub state: State,
    title: String,
    /// Where its name was drawn.
    pub area: Rect,
}

impl Kind {
    pub fn run(&self, document: &Document, watch: Arc<Watch>) -> Result<Run> {
        let (system, budgets) = (document.system.clone(), &document.budgets);
        let view = match self {
            Kind::View(name) => ViewName::new(name),
            Kind::Graph => ViewName::Trace,
            Kind::Judgement | Kind::Rules => {
                let budget = Budget { watch, ..budgets.derivation.clone() };
                return Run::prove(system, &document.problem.program, budget);
            }
        };
        Run::view(system, view, &document.problem, Budget { watch, ..budgets.for_view(view) })
    }

    pub fn start(&self, document: &Document, bookmark: Bookmark) -> State {
        let (kind, document) = (self.clone(), document.clone());
        State::Working(Job::start(move |cancel_token| {
            let watch = cancel_token.watch;
            let panel = if kind == Kind::Graph {
                let budget = Budget { watch, ..document.budgets.graph };
                let (run, graph) = Graph::explore(document.system, &document.problem, budget)?;
                Panel::of_graph(run, graph)
            } else {
                Panel::new(kind.run(&document, watch)?, bookmark)
            };
            Ok((Box::new(panel), None))
        }))
    }
}

pub(super) fn of(system: &System) -> Vec<Tab> {
    let tab = |key, kind, title: &str| Tab {
        key,
        kind,
        title: printable(title),
        state: State::Waiting(Bookmark::default()),
        area: Rect::ZERO,
    };
    let (mut tabs, mut further) = (vec![tab('5', Kind::Rules, "Rules")], '6'..='9');
    for view in &system.views {
        let kind = Kind::View(view.name().to_string());
        let key = match view.name() {
            _ if tabs.iter().any(|tab| tab.kind == kind) => None,
            ViewName::Type => Some('1'),
            ViewName::Eval => Some('2'),
            ViewName::Trace => Some('3'),
            ViewName::Other(_) => further.next(),
        };
        tabs.extend(key.map(|key| tab(key, kind, &view.title)));
    }
    tabs.extend(system.views.is_empty().then(|| tab('1', Kind::Judgement, "Derivation")));
    tabs.extend(system.views_named(ViewName::Trace).next().map(|_| tab('4', Kind::Graph, "Graph")));
    tabs.sort_by_key(|tab| tab.key);
    tabs
}

/// The top line: the tabs, and `place` at the right. The names of other tabs shrink if they must.
pub(super) fn line(
    tabs: &mut [Tab],
    current: usize,
    place: &str,
    area: Rect,
    theme: &Theme,
) -> Line<'static> {
    let width = usize::from(area.width);
    let mut line = Line::default();
    for most in [usize::MAX, 10, 6, 0] {
        line = Line::default();
        for (index, tab) in tabs.iter_mut().enumerate() {
            let start = line.width() as u16;
            if index == current {
                line.push_span(Span::styled(
                    format!(" {} {} ", tab.key, tab.title),
                    theme.accent.bold().reversed(),
                ));
            } else {
                line.push_span(Span::styled(format!(" {} ", tab.key), theme.accent.bold()));
                let is_long = tab.title.chars().count() > most;
                let title = if is_long {
                    format!("{}. ", pane::prefix(&tab.title, 4))
                } else {
                    format!("{} ", tab.title)
                };
                line.extend((most > 0).then(|| Span::raw(title)));
            }
            tab.area = Rect::new(area.x + start, area.y, line.width() as u16 - start, 1);
        }
        if line.width() + 10 <= width {
            break;
        }
    }
    // The end, which names the system, matters most.
    let place = printable(place);
    let room = width.saturating_sub(line.width() + 2);
    let starts = std::iter::once(0).chain(place.match_indices("  ").map(|(at, _)| at + 2));
    let shown = starts.map(|at| &place[at..]).find(|rest| Line::from(*rest).width() <= room);
    let shown = shown.or(place.rsplit(['/', ' ']).next()).unwrap_or_default();
    pane::justified(
        line,
        pane::cut(Line::from(Span::styled(shown.to_owned(), theme.strong)), room, theme),
        width.saturating_sub(1),
    )
}
