//! The rule picker, the prompts, and the questions about files.

use std::path::{Path, PathBuf};

use crossterm::event::{Event, KeyCode};

use super::Build;
use super::entry::Entry;
use crate::practice::Way;
use crate::syntax::Printer;
use crate::system::RuleId;
use crate::tui::picker::Picker;
use crate::tui::prompt::{Prompt, Reply};
use crate::tui::{Transition, keys};

const NEW_FILE: &str = "derivation.proof";

pub(super) enum Dialog {
    /// `is_typed` says that the selection follows from the text, and not from the arrows.
    Rule {
        picker: Picker,
        rules: Vec<RuleId>,
        is_typed: bool,
    },
    /// The rule fits in several ways.
    Way {
        picker: Picker,
        rule: RuleId,
        ways: Vec<Way>,
    },
    Entry(Box<Entry>),
    /// This rescue file is newer than the proof's own.
    Rescued(PathBuf),
    SaveAs {
        prompt: Prompt,
        then_leave: bool,
    },
    Export(Prompt),
    /// The file holds other work.
    Overwrite {
        path: PathBuf,
        purpose: Purpose,
    },
    HandIn,
    Leave,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Save { then_leave: bool },
    Export,
}

impl Build {
    pub(super) fn rule_dialog(&self) -> Dialog {
        let (forest, rules) = (self.editor.forest(), self.editor.rules());
        let printer = Printer { unicode: self.is_unicode, ..forest.printer() };
        let item = |&rule: &RuleId| {
            let rule = forest.system.rule(rule);
            if rule.is_assumption() {
                return (rule.name.to_string(), "what is assumed".into());
            }
            let aliases: String = rule.aliases.iter().map(|alias| format!("  ({alias})")).collect();
            (rule.name.to_string(), printer.text(rule.conclusion) + &aliases)
        };
        Dialog::Rule { picker: Picker::new("Rule", rules.iter().map(item).collect()), rules, is_typed: true }
    }

    pub(super) fn save_as_dialog(&self, then_leave: bool) -> Dialog {
        let name = self
            .store
            .path
            .as_ref()
            .or(self.origin.as_ref())
            .map_or(NEW_FILE.into(), |path| path.display().to_string());
        Dialog::SaveAs { prompt: Prompt::new("Save as", &name), then_leave }
    }

    pub(super) fn export_dialog(&self) -> Dialog {
        let path = self.store.path.as_deref().unwrap_or(Path::new(NEW_FILE)).with_extension("tex");
        Dialog::Export(Prompt::new("Export to", &path.display().to_string()))
    }

    /// Gives an event to the open dialog, which stays open unless it has ended.
    pub(super) fn converse(&mut self, mut dialog: Dialog, event: &Event) -> Transition {
        self.tree.refresh();
        let key = keys::plain(event);
        let reply = match &mut dialog {
            Dialog::Rule { picker, rules, is_typed } => {
                let before = (picker.prompt.text().to_owned(), picker.selected());
                let reply = picker.handle(event);
                let text = picker.prompt.text().trim();
                *is_typed = before.0 != picker.prompt.text() || *is_typed && before.1 == picker.selected();
                let named = self.editor.rule_called(text);
                let index = named.as_ref().ok().and_then(|named| rules.iter().position(|rule| rule == named));
                match reply {
                    Reply::Pending => {
                        index.filter(|_| *is_typed).into_iter().for_each(|index| picker.select(index))
                    }
                    Reply::Cancelled => return Transition::Stay,
                    Reply::Done(index) => {
                        let is_named = named.is_ok() && *is_typed && key.is_some();
                        let rule = index.filter(|_| !is_named).map_or(named, |index| Ok(rules[index]));
                        self.choose(rule);
                        return Transition::Stay;
                    }
                }
                Reply::Pending
            }
            Dialog::Way { picker, rule, ways } => match picker.handle(event) {
                Reply::Done(Some(index)) => {
                    self.editor.apply_way(*rule, &ways[index]);
                    self.go_on(true);
                    Reply::Cancelled
                }
                Reply::Cancelled => Reply::Cancelled,
                _ => Reply::Pending,
            },
            Dialog::Entry(entry) => {
                let names = (&self.naming.names, !self.naming.is_off);
                entry.handle(event, &mut self.editor, names, &self.history).map(|()| String::new())
            }
            Dialog::Export(prompt) | Dialog::SaveAs { prompt, .. } => prompt.handle(event),
            _ => match key {
                Some(KeyCode::Char(letter)) => Reply::Done(letter.to_string()),
                Some(KeyCode::Esc) => Reply::Cancelled,
                _ => Reply::Pending,
            },
        };
        match reply {
            Reply::Pending => self.dialog = Some(dialog),
            Reply::Cancelled => {}
            Reply::Done(text) => return self.conclude(dialog, text.trim()),
        }
        Transition::Stay
    }

    fn conclude(&mut self, dialog: Dialog, text: &str) -> Transition {
        if let Dialog::Entry(entry) = dialog {
            self.submit(entry);
            return Transition::Stay;
        }
        match (&dialog, text) {
            (_, "") | (Dialog::Rescued(_), "k") => {}
            (Dialog::Rescued(_), "q") => return Transition::Pop,
            (Dialog::Rescued(path), "o") => return self.open_rescued(path),
            (&Dialog::SaveAs { then_leave, .. }, _) => {
                let path = PathBuf::from(text);
                if self.store.path.as_ref() == Some(&path) {
                    self.save(then_leave);
                    return self.leaving(then_leave);
                }
                return self.write(path, Purpose::Save { then_leave }, false);
            }
            (Dialog::Export(_), _) => return self.write(text.into(), Purpose::Export, false),
            (Dialog::Overwrite { path, purpose }, "o") => return self.write(path.clone(), *purpose, true),
            (&Dialog::Overwrite { purpose, .. }, "a") => {
                self.dialog = Some(match purpose {
                    Purpose::Save { then_leave } => self.save_as_dialog(then_leave),
                    Purpose::Export => self.export_dialog(),
                });
            }
            (Dialog::HandIn, "y") => self.hand_in(),
            (Dialog::HandIn, "n") => {}
            (Dialog::Leave, "H") if self.question.is_some() => self.hand_in(),
            (Dialog::Leave, "s") if self.question.is_none() => {
                self.save(true);
                return self.leaving(true);
            }
            (Dialog::Leave, "d") => {
                self.store.discard();
                return Transition::Pop;
            }
            (Dialog::Leave, "q") if self.store.rescue.is_some() => return Transition::Pop,
            // What was typed stays, to be mended.
            _ => self.dialog = Some(dialog),
        }
        Transition::Stay
    }
}
