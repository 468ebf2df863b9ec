//! Where the panes go, and the marks in the tree.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::Build;
use super::dialog::Dialog;
use crate::practice::{Editor, Mode, Standing, Trouble};
use crate::proof::{Forest, NodeId};
use crate::syntax::printable;
use crate::tui::keys::{self, Key};
use crate::tui::pen::Pen;
use crate::tui::tree::{Derivation, Mark, Note, TreeView};
use crate::tui::{Theme, pane, rule};

/// From this width on, the rule has a pane of its own beside the messages.
const WIDE: u16 = 120;
const PICKER_ROWS: u16 = 10;
/// The tree keeps its place while the messages below it are no longer than this.
const MESSAGE_ROWS: u16 = 7;

/// The student's tree, or with `is_judged` false, a right one.
struct Marked<'a> {
    editor: &'a mut Editor,
    is_judged: bool,
}

impl Derivation for Marked<'_> {
    fn forest(&self) -> &Forest {
        self.editor.forest()
    }

    fn note(&mut self, node: NodeId) -> Note {
        let (standing, mode) = (self.editor.review.standing(node), self.editor.mode());
        let mark = match standing {
            _ if !self.is_judged => Mark::Plain,
            Standing::Open if self.editor.warning(node).is_some() => Mark::Blamed,
            Standing::Open => Mark::Open,
            _ if mode == Mode::Exam => Mark::Plain,
            Standing::Correct => Mark::Correct,
            Standing::Waiting => Mark::Waiting,
            Standing::Faulty => Mark::Faulty,
        };
        // A side condition that is filled in would give a result away.
        let is_told = !self.is_judged || mode == Mode::Guided || mark == Mark::Correct;
        let instance = is_told.then(|| self.editor.proof.checker().instance(node)).flatten();
        Note { mark, conditions: instance.map(|instance| instance.conditions).unwrap_or_default() }
    }
}

impl Build {
    pub(super) fn draw_panes(&mut self, frame: &mut Frame, theme: &Theme) {
        let rows = [Constraint::Fill(1), Constraint::Length(1)];
        let [body, foot] = Layout::vertical(rows).areas(frame.area());
        keys::draw(frame, foot, &self.keys(), theme);
        let mut body = pane::titled(frame, body, self.title(theme), theme);
        let steps = self.steps(theme, usize::from(body.width), usize::from(body.height / 5).max(1));
        let count = steps.len();
        pane::lines(frame, body, steps, theme);
        body = pane::below(body, count);

        let is_wide = body.width >= WIDE && !self.is_handed_in;
        let width = usize::from(if is_wide { body.width * 3 / 5 } else { body.width });
        let is_picking = matches!(self.dialog, Some(Dialog::Rule { .. }));
        let has_prompt = self.prompt().is_some();
        let answer = self.answer.as_ref().and_then(|(_, answer)| *answer);
        let mut lines = self.messages(theme, width);
        let least = if self.is_handed_in { 4 } else { MESSAGE_ROWS.max(body.height / 4) };
        let wanted = if is_picking {
            PICKER_ROWS.max(least)
        } else {
            least.max(lines.len() as u16 + u16::from(has_prompt))
        };
        let rows = [Constraint::Fill(1), Constraint::Length((wanted + 1).min(body.height * 2 / 3))];
        let [above, below] = Layout::vertical(rows).areas(body);
        self.draw_trees(frame, above, answer, theme);

        let outer = Rect { x: frame.area().x, width: frame.area().width, ..below };
        let mut below = pane::titled(frame, outer, self.heading(), theme);
        if is_picking {
            return self.draw_picker(frame, below, theme);
        }
        if let Some(prompt) = self.prompt() {
            prompt.draw(frame, below, theme);
            below = pane::below(below, 1);
        }
        let [left, right] = Layout::horizontal([Constraint::Length(width as u16), Constraint::Fill(1)])
            .spacing(2 * u16::from(is_wide))
            .areas(below);
        let pen = self.tree.pen(self.editor.forest(), theme);
        let room = usize::from(left.height).saturating_sub(lines.len());
        lines.extend(pen.definitions(self.tree.named.clone(), width, room));
        if is_wide {
            let schema = self.schema(theme, usize::from(right.width));
            pane::lines(frame, right, schema, theme);
        } else if !self.is_handed_in {
            let schema = self.schema(theme, width);
            let gap = usize::from(left.height).checked_sub(lines.len() + schema.len());
            lines.extend(
                gap.map(|gap| [vec![Line::default(); gap.min(1)], schema].concat()).unwrap_or_default(),
            );
        }
        pane::lines(frame, left, lines, theme);
    }

    fn draw_trees(&mut self, frame: &mut Frame, mut area: Rect, answer: Option<NodeId>, theme: &Theme) {
        if let Some(answer) = answer {
            let halves = [Constraint::Fill(1); 2];
            let layout = if area.width >= WIDE {
                Layout::horizontal(halves).spacing(1)
            } else {
                Layout::vertical(halves)
            };
            let [ours, theirs] = layout.areas(area);
            let theirs = pane::titled(frame, theirs, Line::styled("A right answer", theme.good), theme);
            // Both trees use the same short names.
            let mut view = TreeView::new(answer);
            std::mem::swap(&mut view.legend, &mut self.tree.legend);
            view.draw(frame, theirs, &mut Marked { editor: &mut self.editor, is_judged: false }, theme);
            std::mem::swap(&mut view.legend, &mut self.tree.legend);
            area = ours;
        }
        self.tree.draw(frame, area, &mut Marked { editor: &mut self.editor, is_judged: true }, theme);
    }

    fn draw_picker(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let Some(Dialog::Rule { picker, rules, .. }) = &mut self.dialog else { return };
        let [left, right] =
            Layout::horizontal([Constraint::Fill(4), Constraint::Fill(5)]).spacing(2).areas(area);
        picker.draw(frame, left, theme);
        let forest = self.editor.forest();
        let cases = picker.selected().map_or(&[][..], |index| forest.system.cases(rules[index]));
        let schema = |&case| {
            std::iter::once(Line::default()).chain(rule::schema(
                Pen::new(forest, theme),
                case,
                usize::from(right.width),
            ))
        };
        pane::lines(frame, right, cases.iter().flat_map(schema).collect(), theme);
    }

    /// The rule of the node under the cursor, and when guided, what its metavariables stand for.
    fn schema(&mut self, theme: &Theme, width: usize) -> Vec<Line<'static>> {
        let node = self.editor.node();
        let Some(named) = self.editor.forest().rule(node) else { return Vec::new() };
        let is_told = self.editor.mode() == Mode::Guided;
        let instance = is_told.then(|| self.editor.proof.checker().instance(node)).flatten();
        let pen = self.tree.pen(self.editor.forest(), theme);
        let mut lines = rule::schema(pen, instance.as_ref().map_or(named, |instance| instance.rule), width);
        lines
            .extend(instance.into_iter().flat_map(|instance| rule::bindings(pen, &instance.bindings, width)));
        lines
    }

    fn title(&self, theme: &Theme) -> Line<'static> {
        let (editor, dot) = (&self.editor, format!(" {} ", theme.glyph("·", "-")));
        let name = self
            .store
            .path
            .as_deref()
            .and_then(|path| path.file_name())
            .map(|name| name.display().to_string());
        let name = self.question.as_ref().map(|question| question.title.clone()).or(name);
        // The folders of a rule file would push the verdict off the screen.
        let system = editor.forest().system.name.rsplit(std::path::is_separator).next();
        let is_users = !editor.forest().system.paths.is_empty();
        let mut parts = vec![
            Span::styled(printable(name.as_deref().unwrap_or("By hand")), theme.strong),
            Span::raw(printable(system.filter(|_| is_users).unwrap_or(&editor.forest().system.name))),
            Span::raw(if self.is_handed_in { "review" } else { editor.mode().word() }),
        ];
        let (open, faulty) = (editor.review.count(Standing::Open), editor.review.count(Standing::Faulty));
        let is_judged = editor.mode() != Mode::Exam;
        parts.extend((open > 0).then(|| Span::styled(pane::counted(open, "open goal"), theme.notice)));
        parts.extend(
            (faulty > 0 && is_judged).then(|| Span::styled(pane::counted(faulty, "mistake"), theme.bad)),
        );
        parts.extend((editor.review.passes() && is_judged).then(|| Span::styled("complete", theme.good)));
        parts.extend(match (&self.store.trouble, &self.store.path) {
            (Some(Trouble::Unnamed), _) => Some(Span::styled("no file yet", theme.muted)),
            (Some(_), _) => Some(Span::styled("NOT SAVED", theme.bad)),
            (None, path) => path.as_ref().map(|_| Span::styled("saved", theme.muted)),
        });
        parts.into_iter().flat_map(|part| [Span::styled(dot.clone(), theme.muted), part]).skip(1).collect()
    }

    /// The roots near the one that is shown, if there are several.
    fn steps(&self, theme: &Theme, width: usize, height: usize) -> Vec<Line<'static>> {
        let (editor, forest) = (&self.editor, self.editor.forest());
        let roots = if editor.review.roots.len() > 1 { &editor.review.roots[..] } else { &[] };
        let line = |(index, &root): (usize, &NodeId)| {
            let mut nodes = forest.distinct(&[root]).into_iter().filter(|&node| editor.needs_work(node));
            let mark = match nodes.clone().any(|node| editor.review.standing(node) == Standing::Faulty) {
                true if editor.mode() != Mode::Exam => Mark::Faulty,
                _ if nodes.next().is_some() => Mark::Open,
                _ if editor.mode() == Mode::Exam => Mark::Plain,
                _ => Mark::Correct,
            };
            let pointer = if index == self.root { theme.glyph("▸", ">") } else { " " };
            let mut line = Line::from(Span::styled(format!("{pointer}{:>3} ", index + 1), theme.accent));
            line.extend([mark.sign(theme).unwrap_or(Span::raw(" ")), Span::raw(" ")]);
            line.extend(
                self.tree.pen(forest, theme).term(forest.judgement(root), width.saturating_sub(line.width())),
            );
            line
        };
        roots
            .iter()
            .enumerate()
            .skip(pane::top(self.root, roots.len(), height))
            .take(height)
            .map(line)
            .collect()
    }

    fn keys(&self) -> Vec<Key> {
        let (editor, cancel) = (&self.editor, ("Esc", "cancel"));
        let mut keys = match &self.dialog {
            Some(Dialog::Rule { .. }) => {
                return vec![("a name", "filter"), ("↑↓", "choose"), ("Enter", "apply"), cancel];
            }
            Some(Dialog::Premise(..)) => {
                return vec![
                    ("Tab", "copy the conclusion"),
                    ("Ctrl-U", "clear"),
                    ("Enter", "add"),
                    ("Esc", "no more"),
                ];
            }
            Some(Dialog::Overwrite { .. }) => {
                return vec![("o", "overwrite it"), ("a", "use another name"), cancel];
            }
            Some(Dialog::HandIn) => return vec![("y", "hand in"), ("n", "go on working")],
            Some(Dialog::Leave) if self.question.is_some() => {
                return vec![("H", "hand in"), ("d", "discard"), cancel];
            }
            Some(Dialog::Leave) if self.store.rescue.is_some() => {
                return vec![("s", "save"), ("d", "discard"), ("q", "leave it for later"), cancel];
            }
            Some(Dialog::Leave) => return vec![("s", "save"), ("d", "discard"), cancel],
            Some(_) => return vec![("Ctrl-U", "clear"), ("Enter", "done"), cancel],
            None if self.is_handed_in && self.question.is_some() => {
                vec![("n p", "mistakes"), ("Enter", "go on")]
            }
            None if self.is_handed_in => vec![("n p", "mistakes"), ("m", "mend them"), ("e", "export")],
            None => vec![("r", "rule"), ("Enter", "edit")],
        };
        if !self.is_handed_in {
            let is_exam = editor.mode() == Mode::Exam;
            keys.extend((is_exam || self.question.is_some()).then_some(("H", "hand in")));
            keys.extend(editor.is_sequence().then_some(("s", "next step")));
            keys.extend((!is_exam).then_some(("t", "hint")));
            keys.extend([
                ("u", "undo"),
                ("d", "delete"),
                ("n p", "goals"),
                ("←↑↓→", "move"),
                ("i", "premise"),
            ]);
            keys.extend([("f", "finish"), ("m", "mode")].into_iter().filter(|_| !is_exam));
            keys.push(("e", "export"));
        }
        [keys, vec![("?", "help"), ("q", "quit")]].concat()
    }
}
