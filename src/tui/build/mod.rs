//! The screen on which a derivation is built by hand.

mod act;
mod dialog;
mod draw;
mod entry;
mod files;
mod message;
mod writing;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use crossterm::event::Event;
use ratatui::Frame;

use super::naming::Naming;
use super::tree::TreeView;
use super::{Screen, Theme, Transition, pane};
use crate::layout::Names;
use crate::practice::{CancelToken, Editor, Hint, Mode, Proof, Refusal, SaveError, Spot, Store};
use crate::proof::{Forest, Item, NodeId};
use crate::syntax::{Source, printable};
use crate::term::Term;
use dialog::Dialog;

/// What the last key has to say. The next key clears it.
enum Notice {
    Plain(String),
    Refused(Refusal),
    Hint(Hint),
}

/// A quiz's question, which is handed in rather than saved.
pub(crate) struct Question {
    pub title: String,
    /// Called after each edit, and when the answer is handed in.
    pub on_change: Box<dyn FnMut(&mut Editor) + Send>,
    /// When a mock exam ends. The editor closes then, and it reviews no answer.
    pub deadline: Option<Instant>,
}

pub(crate) struct Build {
    editor: Editor,
    store: Store,
    /// The file that rescued work belongs to.
    origin: Option<PathBuf>,
    tree: TreeView,
    naming: Naming,
    /// The review that the names are those of.
    named: (Vec<NodeId>, u64),
    history: entry::History,
    /// Which root the tree shows.
    root: usize,
    dialog: Option<Dialog>,
    notice: Option<Notice>,
    question: Option<Question>,

    /// In a review, the right derivation for the place of the cursor, if search found one.
    answer: Option<(Spot, Option<TreeView>)>,
    /// The revision that the store has.
    kept: u64,
    is_unicode: bool,
}

/// Derives a judgement of another forest by hand.
pub(crate) fn by_hand(forest: &Forest, judgement: Term) -> Box<dyn Screen> {
    Box::new(Build::new(Editor::on_goal(forest, judgement, Mode::Guided), Store::default()))
}

/// Goes on with the proof in `source`, which is saved to `path` if it came from there.
pub(crate) fn open(source: Source, path: Option<PathBuf>, system: Option<&str>) -> Result<Box<dyn Screen>> {
    let editor =
        Editor::resume(Proof::read(&source, system, path.as_deref().and_then(Path::parent))?, Mode::Guided)?;
    Ok(Box::new(Build::new(editor, Store::new(path, Some(source)))))
}

impl Build {
    pub fn new(editor: Editor, store: Store) -> Build {
        let earlier =
            Store::rescued(store.path.as_deref()).filter(|earlier| Some(earlier) != store.rescue.as_ref());
        let newer = earlier.clone().filter(|earlier| store.is_older_than(earlier));
        let notice = earlier.filter(|_| newer.is_none()).map(|path| {
            Notice::Plain(format!(
                "Work that was never saved is in {0}. `derivo build {0}` opens it.",
                path.display()
            ))
        });
        let (tree, kept) = (TreeView::new(editor.forest(), editor.review.roots[0]), editor.revision);
        let dialog = newer.map(Dialog::Rescued);
        let (naming, named, root, history, question, answer, is_unicode) = Default::default();
        let mut build = Build {
            editor,
            store,
            origin: None,
            tree,
            naming,
            named,
            history,
            root,
            dialog,
            notice,
            question,
            answer,
            kept,
            is_unicode,
        };
        build.follow_editor();
        build
    }

    /// It is saved to a file only if the user asks.
    pub fn question(editor: Editor, question: Question) -> Build {
        Build { question: Some(question), notice: None, dialog: None, ..Build::new(editor, Store::default()) }
    }

    fn deadline(&self) -> Option<Instant> {
        self.question.as_ref()?.deadline
    }

    /// Writes the file now, though nothing has changed yet.
    pub fn saved(mut self) -> Build {
        self.store.keep(&mut self.editor);
        self
    }

    /// Shows the editor's proof and cursor, and saves the proof if it has changed.
    fn follow_editor(&mut self) {
        let (forest, spot) = (self.editor.forest(), &self.editor.spot);
        let root = self.editor.review.roots[spot.root];
        if std::mem::replace(&mut self.root, spot.root) != spot.root {
            self.tree.start_over(forest, root);
        } else if self.tree.root() != root {
            self.tree.set_root(forest, root);
        }
        if (&self.named.0, self.named.1) != (&self.editor.review.roots, self.editor.revision) {
            self.named = (self.editor.review.roots.clone(), self.editor.revision);
            self.naming.names = Names::of(forest, &self.named.0);
            for item in &self.editor.proof.items {
                // One like `$e1` was made up for the file, and would be taken for the screen's own.
                if let Item::Term { name, meanings, .. } = item
                    && !(name.ends_with(char::is_numeric)
                        && forest.terms.signature().sort_of_metavariable(name).is_some())
                    && let Some(&term) = meanings.iter().find(|&&term| !forest.terms.args(term).is_empty())
                {
                    self.naming.names.adopt(format!("${name}"), term);
                }
            }
        }
        if self.tree.cursor.path() != spot.path {
            self.tree.go(forest, &spot.path);
        }
        if std::mem::replace(&mut self.kept, self.editor.revision) != self.editor.revision {
            self.question.iter_mut().for_each(|question| (question.on_change)(&mut self.editor));
            if self.question.is_none() || self.store.path.is_some() {
                self.store.keep(&mut self.editor);
            }
        }
    }

    /// Makes the searches that the next frame needs, here where they can be stopped.
    fn search_ahead(&mut self) {
        let (spot, node) = (self.editor.spot.clone(), self.editor.node());
        self.editor.warning(node);
        if !self.editor.is_handed_in() || !self.editor.needs_work(node) {
            self.answer = None;
        } else if self.answer.as_ref().is_none_or(|(known, _)| *known != spot) {
            let answer =
                self.editor.right_answer(&spot).map(|root| TreeView::new(self.editor.forest(), root));
            self.answer = self.editor.cancel_token.check().ok().map(|()| (spot, answer));
        }
    }

    fn say(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice::Plain(text.into()));
    }

    /// Says whether the edit was made.
    fn attempt(&mut self, edit: impl FnOnce(&mut Editor) -> Result<(), Refusal>) -> bool {
        edit(&mut self.editor).map_err(|refusal| self.notice = Some(Notice::Refused(refusal))).is_ok()
    }
}

impl Screen for Build {
    fn takes_text(&self) -> bool {
        self.prompt().is_some()
            || matches!(self.dialog, Some(Dialog::Rule { .. } | Dialog::Way { .. } | Dialog::Entry(_)))
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        self.is_unicode = theme.unicode;
        self.draw_panes(frame, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.notice = None;
        let transition = match self.dialog.take() {
            Some(dialog) => self.converse(dialog, event),
            None => self.act(event),
        };
        self.follow_editor();
        if self.deadline().is_some() && self.editor.is_handed_in() {
            return Transition::Pop;
        }
        self.search_ahead();
        transition
    }

    fn pace(&self) -> Option<Duration> {
        self.deadline().map(|_| pane::CLOCK_PACE)
    }

    fn tick(&mut self) -> Transition {
        if self.deadline().is_some_and(|deadline| deadline <= Instant::now()) {
            Transition::Pop
        } else {
            Transition::Stay
        }
    }

    fn set_cancel_token(&mut self, cancel_token: CancelToken) {
        self.editor.cancel_token = cancel_token;
    }

    fn interrupted(&mut self) -> Option<String> {
        self.store.trouble.as_ref()?;
        self.store.keep(&mut self.editor);
        let text = match (&self.store.rescue, self.store.trouble.as_ref()?) {
            (Some(path), _) => format!("Your work is in {0}. `derivo build {0}` opens it.", path.display()),
            (None, trouble) => {
                let why =
                    if let SaveError::Failed(why) = trouble { why } else { "your work could not be saved" };
                format!("{why}. Here it is:\n\n{}", self.editor.text(None).ok()?)
            }
        };
        Some(printable(&text))
    }
}
