//! Where the panes go, and the marks in the tree.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span};

use super::Build;
use super::dialog::Dialog;
use super::entry::Purpose;
use crate::practice::{Editor, Mode, SaveError};
use crate::proof::Standing;
use crate::proof::{Forest, NodeId};
use crate::syntax::{Phrase, printable};
use crate::tui::keys::{self, Key};
use crate::tui::renderer::Renderer;
use crate::tui::tree::{self, Derivation, Mark, Stop};
use crate::tui::{Theme, pane, rule};

/// From this width on, the rule has a pane of its own beside the messages.
const WIDE: u16 = 100;
const PICKER_ROWS: u16 = 10;
const ENTRY_ROWS: u16 = 8;
/// The tree keeps its place while the messages below it are no longer than this.
const MESSAGE_ROWS: u16 = 6;

/// The student's tree, or with `is_judged` false, a right one.
struct Marked<'a> {
    editor: &'a mut Editor,
    is_judged: bool,
}

impl Derivation for Marked<'_> {
    fn forest(&self) -> &Forest {
        self.editor.forest()
    }

    fn mark(&mut self, Stop { node, .. }: Stop) -> Mark {
        match self.editor.review.standing(node) {
            _ if !self.is_judged => Mark::Plain,
            Standing::Open if self.editor.warning(node).is_some() => Mark::Blamed,
            Standing::Open => Mark::Open,
            _ if self.editor.mode() == Mode::Exam => Mark::Plain,
            Standing::Correct => Mark::Correct,
            Standing::Waiting => Mark::Waiting,
            Standing::Faulty => Mark::Faulty,
        }
    }

    fn conditions(&mut self, node: NodeId) -> Vec<Phrase> {
        // A side condition that is filled in would give a result away.
        let is_told = match self.editor.mode() {
            Mode::Guided => true,
            Mode::Practice => self.editor.review.standing(node) == Standing::Correct,
            Mode::Exam => false,
        };
        let instance =
            (is_told || !self.is_judged).then(|| self.editor.proof.checker().instance(node)).flatten();
        instance.map(|instance| instance.conditions).unwrap_or_default()
    }
}

impl Build {
    pub(super) fn draw_panes(&mut self, frame: &mut Frame, theme: &Theme) {
        let [head, body, foot] = pane::frame_rows(frame.area());
        frame.render_widget(self.title(theme), head.inner(Margin::new(1, 0)));
        keys::draw(frame, foot, &self.keys(), theme);
        if self.naming.begin(frame, body, self.editor.forest(), theme) {
            return;
        }
        let given =
            self.given(theme, usize::from(body.width).saturating_sub(2), usize::from(body.height / 4));
        let [list, body] = pane::split(body, given.len());
        pane::lines(frame, list.inner(Margin::new(1, 0)), given, theme);
        let steps =
            self.steps(theme, usize::from(body.width).saturating_sub(2), usize::from(body.height / 5).max(1));
        let [list, body] = pane::split(body, steps.len());
        pane::lines(frame, list.inner(Margin::new(1, 0)), steps, theme);

        let is_picking = matches!(self.dialog, Some(Dialog::Rule { .. } | Dialog::Way { .. }));
        let is_wide = body.width >= WIDE && !self.editor.is_handed_in() && !is_picking;
        let outer = if is_wide { body.width * 3 / 5 } else { body.width };
        let width = usize::from(outer).saturating_sub(2);
        let picture = match &self.dialog {
            Some(Dialog::Entry(entry)) => {
                entry.picture(self.naming.renderer(self.editor.forest(), theme), width)
            }
            _ => Default::default(),
        };
        let mut lines = [picture.lines.clone(), self.messages(theme, width)].concat();
        let needed =
            if is_picking { PICKER_ROWS } else { lines.len() as u16 + u16::from(self.prompt().is_some()) };
        let least = match self.tree.mode {
            // While typing, the rule stays in view and the tree does not jump.
            _ if !picture.lines.is_empty() && !is_wide => ENTRY_ROWS,
            tree::Mode::Tree if !self.editor.is_handed_in() => MESSAGE_ROWS.max(body.height / 4),
            _ => 2,
        };
        let rows =
            [Constraint::Fill(1), Constraint::Length((needed.max(least) + 1).min(body.height * 2 / 3))];
        let [above, mut below] = Layout::vertical(rows).areas(body);
        self.draw_trees(frame, above, theme);

        if is_wide {
            let [left, right] = pane::beside(frame, below, outer, theme);
            let right = pane::titled(frame, right, Line::styled("Rule", theme.strong), theme);
            pane::lines(frame, right, self.schema(theme, usize::from(right.width)), theme);
            below = left;
        }
        let mut below = pane::titled(frame, below, Line::styled(self.heading(), theme.strong), theme);
        if is_picking {
            return self.draw_picker(frame, below, theme);
        }
        if let Some(Dialog::Entry(entry)) = &mut self.dialog {
            entry.place(frame, below, &picture);
        }
        if let Some(prompt) = self.prompt() {
            prompt.draw(frame, below, theme);
            below = pane::below(below, 1);
        }
        if !is_wide && !self.editor.is_handed_in() {
            let schema = self.schema(theme, width);
            let gap = usize::from(below.height).checked_sub(lines.len() + schema.len());
            lines.extend(
                gap.map(|gap| [vec![Line::default(); gap.min(1)], schema].concat()).unwrap_or_default(),
            );
        }
        pane::lines(frame, below, lines, theme);
    }

    /// The student's tree, and in a review a right answer beside or below it, with the same names.
    fn draw_trees(&mut self, frame: &mut Frame, mut area: Rect, theme: &Theme) {
        if let Some((_, Some(answer))) = self.answer.as_mut().filter(|_| self.tree.mode == tree::Mode::Tree) {
            let [ours, theirs] = match area.width >= WIDE {
                true => pane::beside(frame, area, area.width / 2, theme),
                false => pane::split(area, usize::from(area.height).div_ceil(2)),
            };
            answer.title = Some(Span::styled("A right answer", theme.good));
            answer.draw(
                frame,
                (theirs, theirs.height),
                &mut Marked { editor: &mut self.editor, is_judged: false },
                &self.naming,
                theme,
            );
            area = ours;
        }
        self.tree.draw(
            frame,
            (area, area.height),
            &mut Marked { editor: &mut self.editor, is_judged: true },
            &self.naming,
            theme,
        );
    }

    fn draw_picker(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let (picker, rules) = match &mut self.dialog {
            Some(Dialog::Rule { picker, rules, .. }) => (picker, rules),
            Some(Dialog::Way { picker, .. }) => return picker.draw(frame, area, theme),
            _ => return,
        };
        let [left, right] =
            Layout::horizontal([Constraint::Fill(4), Constraint::Fill(5)]).spacing(2).areas(area);
        picker.draw(frame, left, theme);
        let forest = self.editor.forest();
        let cases = picker.selected().map_or(&[][..], |index| forest.system.cases(rules[index]));
        let schema = |&case| {
            std::iter::once(Line::default()).chain(rule::schema(
                Renderer::new(forest, theme),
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
        let renderer = self.naming.renderer(self.editor.forest(), theme);
        let mut lines =
            rule::schema(renderer, instance.as_ref().map_or(named, |instance| instance.rule), width);
        lines.extend(
            instance.into_iter().flat_map(|instance| rule::bindings(renderer, &instance.bindings, width)),
        );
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
            Span::raw(if self.editor.is_handed_in() { "review" } else { editor.mode().word() }),
        ];
        parts.extend(self.deadline().map(|deadline| Span::styled(pane::clock(deadline), theme.notice)));
        let (open, faulty) = (editor.review.count(Standing::Open), editor.review.count(Standing::Faulty));
        let is_judged = editor.mode() != Mode::Exam;
        parts.extend((open > 0).then(|| Span::styled(pane::counted(open, "open goal"), theme.notice)));
        parts.extend(
            (faulty > 0 && is_judged).then(|| Span::styled(pane::counted(faulty, "mistake"), theme.bad)),
        );
        parts.extend((editor.is_complete && is_judged).then(|| Span::styled("complete", theme.good)));
        parts.extend(match (&self.store.trouble, &self.store.path) {
            (Some(SaveError::Unnamed), _) => Some(Span::styled("no file yet", theme.muted)),
            (Some(_), _) => Some(Span::styled("NOT SAVED", theme.bad)),
            (None, path) => path.as_ref().map(|_| Span::styled("saved", theme.muted)),
        });
        parts.into_iter().flat_map(|part| [Span::styled(dot.clone(), theme.muted), part]).skip(1).collect()
    }

    /// The schematic constants and the assumptions. Those about the term under the cursor come first if not all fit.
    fn given(&self, theme: &Theme, width: usize, height: usize) -> Vec<Line<'static>> {
        let (forest, renderer) = (self.editor.forest(), self.naming.renderer(self.editor.forest(), theme));
        let constants = Vec::from_iter(forest.system.terms.schematics().map(|(_, term)| term));
        let mut assumed = Vec::from_iter(forest.system.assumed().into_iter().map(|(_, phrase)| phrase));
        if constants.is_empty() && assumed.is_empty() {
            return Vec::new();
        }
        let start = match (constants.is_empty(), assumed.is_empty()) {
            (true, _) => Phrase::new("Assume:"),
            (_, true) => Forest::constants_phrase(&constants),
            _ => Forest::constants_phrase(&constants).text(", assume:"),
        };
        let flowed = |assumed: &[Phrase]| {
            let items = std::iter::once(&start).chain(assumed).map(|it| vec![renderer.line(it, width)]);
            pane::flow(items, width)
        };
        let mut lines = flowed(&assumed);
        if lines.len() > height {
            let subject = forest.subject(self.editor.node());
            let mentions = |term| term == subject || forest.terms.args(term).contains(&subject);
            assumed.sort_by_key(|phrase| !phrase.terms().any(mentions));
            lines = flowed(&assumed);
            lines.truncate(height.saturating_sub(1));
            lines.extend((height > 0).then(|| Line::styled("and more: r lists the judgements", theme.muted)));
        }
        lines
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
                self.naming
                    .renderer(forest, theme)
                    .term(forest.judgement(root), width.saturating_sub(line.width())),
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
            _ if self.naming.is_paging() => return vec![("↑↓", "scroll"), ("Esc", "back")],
            Some(Dialog::Rule { .. }) => {
                return vec![("a name", "filter"), ("↑↓", "choose"), ("Enter", "apply"), cancel];
            }
            Some(Dialog::Way { .. }) => return vec![("↑↓", "choose"), ("Enter", "apply"), cancel],
            Some(Dialog::Entry(entry)) => {
                let pick = if entry.is_on_redex() {
                    ("a b", "pick the redex")
                } else {
                    ("Alt-a b", "take that part")
                };
                let has_premises = entry.purpose == Purpose::Judgement
                    && !editor.forest().premises(editor.node()).is_empty();
                let more = if has_premises { ("Alt-1", "premise's result") } else { (",", "extend") };
                let done = if matches!(entry.purpose, Purpose::Premise(_)) { "add" } else { "done" };
                return vec![
                    pick,
                    ("Tab", "next"),
                    more,
                    ("↑", "earlier"),
                    ("Alt-A", "go inside"),
                    ("Enter", done),
                    ("Esc", "stop"),
                ];
            }
            Some(Dialog::Rescued(_)) => {
                return vec![("o", "open it"), ("k", "keep to this file"), ("q", "quit")];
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
            None if self.editor.is_handed_in() && self.question.is_some() => {
                vec![("n p", "mistakes"), ("Enter", "go on")]
            }
            None if self.editor.is_handed_in() => {
                vec![("n p", "mistakes"), ("m", "mend them"), ("e", "export")]
            }
            None => vec![("r", "rule"), ("Enter", "edit")],
        };
        if !self.editor.is_handed_in() {
            let is_exam = editor.mode() == Mode::Exam;
            keys.extend((is_exam || self.question.is_some()).then_some(("H", "hand in")));
            keys.extend(editor.assumption().is_ok().then_some(("A", "assumption")));
            keys.extend(editor.is_sequence().then_some(("s", "next step")));
            keys.extend((!is_exam).then_some(("t", "hint")));
            keys.extend([
                ("u", "undo"),
                ("d", "delete"),
                ("n p", "goals"),
                ("←↑↓→", "move"),
                ("i", "premise"),
                ("w", "whole"),
                ("o", "outline"),
            ]);
            keys.extend([("f", "finish"), ("m", "mode")].into_iter().filter(|_| !is_exam));
            keys.push(("e", "export"));
        }
        [keys, vec![("?", "help"), ("q", "quit")]].concat()
    }
}
