//! Every sample's views, as the screens in `tests/snapshots/`. `UPDATE_EXPECT=1 cargo test snapshots`
//! writes them again.

use std::time::Duration;

use crossterm::event::{Event, KeyCode};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::{Opener, samples};
use crate::search::{Budget, Budgets, Problem};
use crate::syntax::Source;
use crate::tui::{Screen, Theme};

const SIZES: [(u16, u16); 2] = [(80, 24), (160, 48)];

/// The screen's rows, once its work is done.
fn settled(screen: &mut dyn Screen, (width, height): (u16, u16), theme: &Theme) -> Vec<String> {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    loop {
        screen.tick();
        terminal.draw(|frame| screen.draw(frame, theme)).unwrap();
        let rows = terminal.backend().buffer().content.chunks(width.into());
        let rows: Vec<String> = rows
            .map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().into())
            .collect();
        if !rows[rows.len() - 1].starts_with(" Esc stop") {
            return rows;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn each_view_of_each_sample_is_as_it_was_last_read() {
    let theme = Theme::new(true, false, false);
    let budgets = Budgets::alike(Budget {
        stops_at_cycle: true,
        applications: 100_000,
        configurations: 1_000,
        ..Budget::default()
    });
    let opener = Opener { system: None, setting: Problem::new(Source::new("", "")), budgets, theme };
    let (mut sheets, mut differing) = (Vec::new(), Vec::new());
    for sample in samples::all() {
        let mut text = String::new();
        for size in SIZES {
            let mut screen = opener.sample(&sample).unwrap();
            let head = settled(&mut *screen, (200, 48), &theme).remove(0);
            let is_tab = |word: &&str| word.len() == 1 && !sample.name.ends_with(".proof");
            let mut views: Vec<String> = head.split(' ').filter(is_tab).map(String::from).collect();
            // Samples of one system have one rule sheet.
            let system = (head.rsplit(' ').next().map(String::from), size);
            views.retain(|view| view != "5" || !sheets.contains(&system));
            sheets.push(system);
            if views.is_empty() {
                views.push(String::new());
            }
            // The first view is also seen whole and as an outline, and so is a whole trace.
            views.splice(1..1, ["w".into(), "o".into()]);
            if let Some(at) = views.iter().rposition(|view| view == "3").filter(|&at| at > 0) {
                views.insert(at + 1, "w".into());
            }
            for keys in views {
                keys.chars().for_each(|key| drop(screen.handle(&Event::Key(KeyCode::Char(key).into()))));
                let rows = settled(&mut *screen, size, &theme).join("\n");
                text += &format!("═══ {}x{}, then `{keys}` ═══\n{rows}\n", size.0, size.1);
            }
        }
        let path = format!("{}/tests/snapshots/{}.txt", env!("CARGO_MANIFEST_DIR"), sample.name);
        std::fs::create_dir_all(std::path::Path::new(&path).parent().unwrap()).unwrap();
        if std::panic::catch_unwind(|| expect_test::expect_file![path].assert_eq(&text)).is_err() {
            differing.push(sample.name);
        }
    }
    assert!(differing.is_empty(), "{differing:?}");
}
