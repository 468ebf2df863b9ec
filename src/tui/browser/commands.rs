//! The keys that belong to no one view, and what is done with the answers that they ask for.

use anyhow::{Context, Result, anyhow};

use super::compare::Comparison;
use super::dialog::{Answer, Dialog, Purpose};
use super::editor::Editor;
use super::panel::Request;
use super::tabs::{Kind, State};
use super::{Browser, manual, systems};
use crate::export::Subject;
use crate::practice::CancelToken;
use crate::syntax::Diagnostic;
use crate::tui::export::Export;
use crate::tui::help::Help;
use crate::tui::picker::Picker;
use crate::tui::prompt::Prompt;
use crate::tui::save::SaveAs;
use crate::tui::{Theorems, Transition, build};

impl Browser {
    pub(super) fn save(&mut self) -> Result<Transition> {
        match self.document.path.clone().filter(|_| !self.document.is_stale) {
            Some(path) => return self.answer(Answer::Save(path)),
            None => {
                let name = self.document.path.as_ref().map(|path| path.display().to_string());
                let extension = self.document.system.extensions.first().map_or("txt", String::as_str);
                let name = name.unwrap_or_else(|| format!("{}.{extension}", self.document.stem()));
                self.dialog = Some(Dialog::Save(SaveAs::new("Save as:", &name)));
            }
        }
        Ok(Transition::Stay)
    }

    pub(super) fn answer(&mut self, answer: Answer) -> Result<Transition> {
        match answer {
            Answer::Text(Purpose::Search, text) if self.shows_rules() => self.sheet.search(&text),
            Answer::Text(Purpose::Search, text) => {
                let request = self.panel().map_or(Request::Ignored, |panel| panel.search(&text));
                self.serve(request);
            }
            Answer::Text(Purpose::Jump, text) => {
                let number = text.trim().replace(',', "").parse::<usize>();
                let number = number.map_err(|_| anyhow!("`{text}` is not the number of a step"))?;
                self.panel().into_iter().for_each(|panel| panel.go(number.saturating_sub(1)));
            }
            Answer::Text(Purpose::Switch, name) => {
                self.document.switch(&name)?;
                self.restart();
            }
            Answer::Text(Purpose::Compare, name) => {
                let mut documents = [self.document.clone(), self.document.clone()];
                documents[1].switch(&name)?;
                return Ok(Transition::Push(Box::new(Comparison::new(
                    self.tabs[self.current].kind.clone(),
                    documents,
                ))));
            }
            Answer::Export(order) if self.shows_rules() => {
                let rules = Subject::Rules(&self.document.system, &[]);
                return Ok(self.deliver(order.carry_out(
                    rules,
                    !self.theme.unicode,
                    &CancelToken::default(),
                )));
            }
            Answer::Export(order) => {
                let ascii = !self.theme.unicode;
                self.work(move |mut panel, cancel_token| {
                    let exported = panel.export(&order, ascii, cancel_token);
                    (panel, Some(exported))
                });
            }
            Answer::Program(text, saves) => {
                let is_changed = self.document.differs_from(&text);
                if std::mem::take(&mut self.is_new) && !is_changed && !saves {
                    return Ok(Transition::Pop);
                }
                if is_changed {
                    let (broken, edited) = (self.broken.take(), self.document.edit(&text));
                    self.restart();
                    (self.broken, self.message) = (broken, edited.err().map(|error| format!("{error:#}")));
                }
                if saves {
                    return self.save();
                }
            }
            Answer::Save(path) => {
                self.document.save(path)?;
                self.message = Some(format!("Saved {}", self.document.problem.program.name));
            }
        }
        Ok(Transition::Stay)
    }

    pub(super) fn command(&mut self, key: char, was_leaving: bool) -> Result<Transition> {
        let theme = self.theme;
        let is_stepping = self.panel().is_some_and(|panel| panel.stepper.is_some());
        match key {
            '1'..='9' => {
                let index = self.tabs.iter().position(|tab| tab.key == key);
                self.select(index.ok_or_else(|| anyhow!("{} has no view {key}", self.document.system.name))?);
            }
            '?' => return Ok(Help::open(&manual::HELP)),
            'q' if self.document.is_edited && !was_leaving => {
                self.is_leaving = true;
                self.message = Some("Your edits are not saved: Ctrl-S saves them, q leaves anyway".into());
            }
            'q' => return Ok(Transition::Pop),
            'R' => self.tabs[self.current].state = State::Waiting(Default::default()),
            '/' => {
                self.dialog =
                    Some(Dialog::Ask(Purpose::Search, Prompt::new("Search for a rule or text:", "")))
            }
            't' if is_stepping => {
                self.dialog = Some(Dialog::Ask(Purpose::Jump, Prompt::new("Go to step:", "")))
            }
            'r' if is_stepping => {
                let rules =
                    self.panel().map(|panel| systems::step_rules(&panel.run, &theme)).unwrap_or_default();
                self.dialog = Some(Dialog::Pick(
                    Purpose::Search,
                    "Run to the next use of a rule",
                    Picker::new("Rule:", rules),
                ));
            }
            's' => {
                let picker = Picker::new("System or rule file:", systems::near(&self.document.system));
                self.dialog = Some(Dialog::Pick(Purpose::Switch, "Switch system", picker));
            }
            'v' if self.tabs[self.current].kind == Kind::Rules => {
                return Err(anyhow!("Choose the view to compare first, such as 3 for the steps"));
            }
            'v' => {
                let picker = Picker::new("System or rule file:", systems::near(&self.document.system));
                self.dialog = Some(Dialog::Pick(Purpose::Compare, "Compare with", picker));
            }
            'b' => {
                let at = self.panel().and_then(|panel| Some((panel.node()?, &panel.run.forest)));
                let (node, forest) = at.context("There is no judgement under the cursor")?;
                return Ok(Transition::Push(build::by_hand(forest, forest.judgement(node))));
            }
            'T' => return Ok(Transition::Push(Box::new(Theorems::of(self.document.clone())))),
            'e' => {
                let rules = self.shows_rules().then_some(("the rule sheet", false));
                let shown = rules.or(self.panel().map(|panel| (panel.noun(), panel.node().is_some())));
                let (whole, has_subtree) = shown.context("There is nothing to export here")?;
                let part = has_subtree.then_some(["the subtree at the cursor", "only the subtree"]);
                self.dialog = Some(Dialog::Export(Box::new(Export::new(whole, part, self.document.stem()))));
            }
            'i' => {
                let program = &self.document.problem.program;
                let span = match &self.tabs[self.current].state {
                    State::Failed(error) => error
                        .downcast_ref::<Diagnostic>()
                        .filter(|it| it.source == *program)
                        .map(|it| it.span.clone()),
                    State::Ready(panel) => panel.run.explanation.as_ref().and_then(|it| it.span.clone()),
                    _ => None,
                };
                let offset = span.map_or(program.text.trim_end().len(), |span| span.start);
                self.dialog = Some(Dialog::Edit(Box::new(Editor::new(&self.document, offset))));
            }
            _ => {}
        }
        Ok(Transition::Stay)
    }
}
