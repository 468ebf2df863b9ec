//! Typing a judgement by its parts: a field for each, and keys that take parts of the conclusion.

mod draw;

use crossterm::event::{Event, KeyCode, KeyModifiers};
use ratatui::layout::Rect;

use crate::layout::{Legend, Names};
use crate::practice::{Editor, Template, pickable};
use crate::proof::Forest;
use crate::syntax::{Fragment, Phrase};
use crate::term::{Sort, Term};
use crate::tui::keys;
use crate::tui::prompt::{Prompt, Reply};

/// What was typed before, oldest first, with the sort of its field.
pub(super) type History = Vec<(Sort, String)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// With how many are still to come, if the rule says.
    Premise(Option<usize>),
    Judgement,
    /// Its fields are a name and a term.
    Name,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Focus {
    Redex,
    Field(usize),
}

pub(super) struct Entry {
    pub purpose: Purpose,
    template: Template,
    fields: Vec<Prompt>,
    focus: Focus,
    /// Paths in the conclusion: to the redex, and to the term whose parts have letters. Empty is no such term.
    redex: Vec<usize>,
    view: Vec<usize>,
    /// How far back in the history the field is, and what it held before.
    recalled: Option<(usize, String)>,
    /// What has been read so far, or why it cannot be read.
    pub reading: Result<Term, (usize, Vec<String>)>,
    /// Where the lettered parts and the fields were drawn.
    letters: Vec<(Rect, usize)>,
    boxes: Vec<(Rect, Focus)>,
}

impl Entry {
    pub fn new(purpose: Purpose, editor: &mut Editor, names: &Names) -> Entry {
        let template = if matches!(purpose, Purpose::Premise(_)) {
            editor.premise_template()
        } else {
            editor.own_template()
        };
        let (forest, source) = (editor.forest(), template.source);
        let form = &forest.system.judgements[template.form];
        let is_open =
            |&slot: &usize| template.parts[slot].same.is_some_and(|same| forest.terms.has_unknown(same));
        let open = form.outputs.iter().chain(&form.inputs).copied().find(is_open);
        let focus = match (purpose, open) {
            (Purpose::Name, _) => Focus::Field(0),
            (Purpose::Judgement, Some(slot)) if template.reduct == Some(slot) => Focus::Redex,
            (Purpose::Judgement, Some(slot)) => Focus::Field(slot),
            _ => Focus::Field(form.subject),
        };
        let count = if purpose == Purpose::Name { 2 } else { template.parts.len() };
        let fields = (0..count).map(|_| Prompt::new("", "")).collect();
        let (redex, view, recalled, letters, boxes) = Default::default();
        let mut entry = Entry {
            purpose,
            template,
            fields,
            focus,
            redex,
            view,
            recalled,
            reading: Ok(source),
            letters,
            boxes,
        };
        entry.read(editor, names);
        entry
    }

    pub fn texts(&self) -> Vec<&str> {
        self.fields.iter().map(|field| field.text().trim()).collect()
    }

    pub fn is_blank(&self) -> bool {
        self.texts().iter().all(|text| text.is_empty())
    }

    pub fn is_on_redex(&self) -> bool {
        self.focus == Focus::Redex
    }

    fn reduct(&self) -> Option<usize> {
        self.template.reduct.filter(|_| self.purpose == Purpose::Judgement)
    }

    fn sort(&self, field: usize) -> Sort {
        if self.purpose == Purpose::Name { Sort::NONE } else { self.template.parts[field].sort }
    }

    pub fn remember(&self, history: &mut History) {
        for (field, text) in self.texts().into_iter().enumerate().filter(|(_, text)| !text.is_empty()) {
            history.retain(|(sort, other)| (*sort, other.as_str()) != (self.sort(field), text));
            history.push((self.sort(field), text.into()));
        }
    }

    fn read(&mut self, editor: &mut Editor, names: &Names) {
        if self.purpose != Purpose::Name {
            let read =
                editor.compose(&self.template, &self.texts(), self.redex.get(1..).unwrap_or(&[]), &|word| {
                    names.meaning(word)
                });
            self.reading = read.map_err(|(field, error)| {
                (field, [vec![error.message.replace("$_", "")], error.help].concat())
            });
        }
    }

    /// Goes to the field that cannot be read.
    pub fn show_error(&mut self) {
        self.focus = self.reading.as_ref().err().map_or(self.focus, |&(field, _)| Focus::Field(field));
    }

    fn term_at(&self, forest: &Forest, path: &[usize]) -> Term {
        path.iter().fold(self.template.source, |term, &index| forest.terms.arg(term, index))
    }

    /// The paths from the view to the parts that have letters. A part inside a short name has none.
    fn lettered(&self, forest: &Forest, names: Option<&Names>) -> Vec<Vec<usize>> {
        let (shown, form) = (self.term_at(forest, &self.view), forest.form(self.template.source));
        let is_offered = |&slot: &usize| {
            forest.terms.list_info(forest.terms.arg(shown, slot)).is_none()
                && (self.reduct().is_none() || slot == form.subject)
        };
        let within = |slot: usize| {
            pickable(forest, forest.terms.arg(shown, slot))
                .into_iter()
                .map(move |path| [vec![slot], path].concat())
        };
        let mut paths = if self.view.is_empty() {
            (0..form.arity()).filter(is_offered).flat_map(within).collect()
        } else {
            pickable(forest, shown)
        };
        let start = |path: &Vec<usize>| {
            let line =
                Legend { mark: Some(path), limit: draw::MAX_SHOWN, ..Legend::new(forest, names, false) }
                    .line(&Phrase::default().term(shown));
            line.iter()
                .position(|span| span.marked)
                .map(|at| line[..at].iter().map(|span| span.text.len()).sum::<usize>())
        };
        paths.retain(|path| start(path).is_some());
        paths.sort_by_cached_key(start);
        paths.truncate(26);
        paths
    }

    fn order(&self) -> Vec<Focus> {
        let with_redex = |field: usize| {
            (self.reduct() == Some(field)).then_some(Focus::Redex).into_iter().chain([Focus::Field(field)])
        };
        (0..self.fields.len()).flat_map(with_redex).collect()
    }

    fn turn(&mut self, by: isize) {
        let order = self.order();
        let at = order.iter().position(|&focus| focus == self.focus).unwrap_or(0);
        self.focus = order[(at as isize + by).rem_euclid(order.len() as isize) as usize];
        self.recalled = None;
    }

    /// The field that takes text. Text that is typed at the redex goes to what it becomes.
    fn field(&mut self) -> usize {
        if self.focus == Focus::Redex {
            self.turn(1);
        }
        if let Focus::Field(field) = self.focus { field } else { 0 }
    }

    fn insert(&mut self, forest: &Forest, names: &Names, term: Term) {
        let field = if self.purpose == Purpose::Name { 1 } else { self.field() };
        let fragment = if self.fields[field].text().trim().is_empty() {
            Fragment::Term(term)
        } else {
            Fragment::Operand(term)
        };
        let text = Legend::new(forest, Some(names), false).line(&Phrase(vec![fragment]));
        let text = match names.get(term).filter(|_| forest.terms.list_info(term).is_some()) {
            Some(name) => names.spelling(name, &forest.printer()),
            None => text.into_iter().map(|span| span.text).collect(),
        };
        self.fields[field].handle(&Event::Paste(text));
        (self.focus, self.view) = (Focus::Field(field), self.redex.clone());
    }

    /// Takes the part with the letter `index`, or with `enters`, gives its own parts the letters.
    fn pick(&mut self, forest: &Forest, names: (&Names, bool), index: usize, enters: bool) -> bool {
        let Some(path) = self.lettered(forest, names.1.then_some(names.0)).into_iter().nth(index) else {
            return false;
        };
        let path = [&self.view[..], &path].concat();
        if enters {
            self.redex = if self.focus == Focus::Redex { path.clone() } else { self.redex.clone() };
            self.view = path;
        } else {
            self.insert(forest, names.0, self.term_at(forest, &path));
        }
        true
    }

    /// Goes `by` places back through what the field would be if left empty, and then what was typed before.
    fn recall(&mut self, by: isize, editor: &Editor, history: &History) {
        let field = self.field();
        let same = self
            .template
            .parts
            .get(field)
            .and_then(|part| part.base.or(part.same))
            .filter(|_| self.purpose != Purpose::Name);
        let own = self.sort(field);
        let earlier = history.iter().rev().filter(|(sort, _)| *sort == own).map(|(_, text)| text.clone());
        let same =
            same.filter(|&same| editor.forest().terms.is_ground(same)).map(|same| editor.typeable(same));
        let (at, typed) = self.recalled.take().unwrap_or_else(|| (0, self.fields[field].text().into()));
        let mut all = vec![typed.clone()];
        for text in same.into_iter().chain(earlier).filter(|text| !text.is_empty()) {
            all.extend((!all.contains(&text)).then_some(text));
        }
        let at = at.saturating_add_signed(by).min(all.len() - 1);
        (self.fields[field], self.recalled) = (Prompt::new("", &all[at]), Some((at, typed)));
    }

    /// The result of the premise `index` that suits the field.
    fn take_result(&mut self, editor: &Editor, names: &Names, index: usize) {
        let (forest, field) = (editor.forest(), self.field());
        let Some(&premise) = forest.premises(editor.node()).get(index) else { return };
        let results = Vec::from_iter(forest.outputs(premise).terms());
        let suits = |&&term: &&Term| forest.terms.is_of(term, self.sort(field));
        results
            .iter()
            .find(suits)
            .or(results.first())
            .into_iter()
            .for_each(|&term| self.insert(forest, names, term));
    }

    /// `names` come with whether they are shown.
    pub fn handle(
        &mut self,
        event: &Event,
        editor: &mut Editor,
        names: (&Names, bool),
        history: &History,
    ) -> Reply<()> {
        let forest = editor.forest();
        let alt =
            event.as_key_press_event().filter(|key| key.modifiers - KeyModifiers::SHIFT == KeyModifiers::ALT);
        let letter = |c: char| usize::from(c.to_ascii_lowercase() as u8 - b'a');
        let clicked = |area: &Rect| keys::click(event).is_some_and(|point| area.contains(point));
        let (is_on_redex, subject) = (self.is_on_redex(), forest.form(self.template.source).subject);
        match (keys::plain(event), alt.and_then(|key| key.code.as_char())) {
            (Some(KeyCode::Enter), _) => return Reply::Done(()),
            (Some(KeyCode::Esc), _) => return Reply::Cancelled,
            (Some(KeyCode::Tab), _) => self.turn(1),
            (Some(KeyCode::BackTab), _) => self.turn(-1),
            (Some(KeyCode::Up), _) => self.recall(1, editor, history),
            (Some(KeyCode::Down), _) => self.recall(-1, editor, history),
            (Some(KeyCode::Backspace), _) if is_on_redex => (self.redex, self.view) = Default::default(),
            (Some(KeyCode::Char(c @ 'a'..='z')), _)
                if is_on_redex && self.pick(forest, names, letter(c), true) => {}
            (_, Some(c))
                if c.is_ascii_alphabetic() && self.pick(forest, names, letter(c), c.is_ascii_uppercase()) => {
            }
            (_, Some('.')) => {
                let whole = if self.view.is_empty() { &[subject][..] } else { &self.view };
                self.insert(forest, names.0, self.term_at(forest, whole));
            }
            (_, Some(',')) => self.view.clear(),
            (_, Some(c @ '1'..='9')) => self.take_result(editor, names.0, c as usize - '1' as usize),
            _ if event.is_mouse() => {
                if let Some(&(_, index)) = self.letters.iter().find(|(area, _)| clicked(area)) {
                    self.pick(forest, names, index, is_on_redex);
                }
                self.focus =
                    self.boxes.iter().find(|(area, _)| clicked(area)).map_or(self.focus, |&(_, focus)| focus);
            }
            _ => {
                let field = self.field();
                self.fields[field].handle(event);
                self.recalled = None;
            }
        }
        self.read(editor, names.0);
        Reply::Pending
    }
}
