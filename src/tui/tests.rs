//! What needs the screens themselves: random keys, the time of a frame, and a panic.

use std::io::Read;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::backend::TestBackend;
use ratatui::{Frame, Terminal};

use super::screen::Stack;
use super::{Browser, Document, Screen, Theme, Theorems, Transition};
use crate::search::{Budget, Budgets, Problem, Random};
use crate::syntax::Source;
use crate::system;

fn browser(system: &str, program: &str, budget: Budget, theme: Theme) -> Browser {
    let problem = Problem::new(Source::new("program", program));
    let system = system::load(system, None).unwrap();
    Browser::new(Document::new(problem, system, None, Budgets::alike(budget)), theme)
}

fn finish(browser: &mut Browser) {
    while browser.is_working() {
        std::thread::sleep(Duration::from_millis(2));
        browser.tick();
    }
}

fn key(code: KeyCode) -> Event {
    Event::Key(code.into())
}

fn text(terminal: &Terminal<TestBackend>) -> String {
    terminal.backend().buffer().content.iter().map(|cell| cell.symbol()).collect()
}

/// No key here writes a file: there is no `e`, `b` or Ctrl-S.
fn random_event(random: &mut Random, (width, height): (u16, u16), ascii: bool) -> Event {
    use KeyCode::{Backspace, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};
    let letters: Vec<char> = "12345671234nnnpphjklkk  zZafowwW=xX/cCdgGPrtsvi.,?qR".chars().collect();
    let codes = [
        Up, Up, Up, Down, Left, Right, Right, Enter, Esc, Esc, Esc, Tab, Home, End, PageUp, PageDown,
        Backspace,
    ];
    match random.below(40) {
        0 => Event::Paste(if ascii { "x + 1" } else { "漢字 é\u{1b}[31m\t\n" }.into()),
        1..=4 => Event::Mouse(MouseEvent {
            kind: [
                MouseEventKind::Down(MouseButton::Left),
                MouseEventKind::Drag(MouseButton::Left),
                MouseEventKind::ScrollUp,
            ][random.below(5) / 2],
            column: random.below(width.into()) as u16,
            row: random.below(height.into()) as u16,
            modifiers: KeyModifiers::NONE,
        }),
        5..=19 => key(codes[random.below(codes.len())]),
        _ => key(KeyCode::Char(letters[random.below(letters.len())])),
    }
}

#[test]
fn random_keys_at_any_size_draw_only_what_is_printable() {
    let record = format!("{{{}}}", (0..40).map(|n| format!("a{n} = {n}")).collect::<Vec<_>>().join(", "));
    let programs = [
        ("l1", include_str!("../../samples/l1/factorial.l1")),
        ("l1", "let 漢字 = 1 in (fn 変数:int => 変数 + true) 漢字"),
        ("l1", "let rec f(x:int):int = 1 + f(x + 1) in f 0"),
        ("l1", "let x = 1\tx + (* \u{1b}"),
        ("l1", &record),
        ("verona", include_str!("../../samples/verona/lost-update.verona")),
        ("lambda", include_str!("../../samples/lambda/omega.lambda")),
        ("hazel", include_str!("../../samples/hazel/hole.hz")),
        ("small20", include_str!("../../samples/small20/leftmost-error.s20")),
        ("copl/EvalML1", "1 + 2 * 3 evalto ?v"),
    ];
    let sizes = [(1, 1), (2, 30), (30, 2), (5, 5), (12, 17), (33, 13), (80, 24), (80, 24), (125, 34)];
    let budget = Budget { applications: 2000, steps: 40, configurations: 60, ..Budget::default() };
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    for (seed, &(system, program)) in programs.iter().cycle().take(rounds * programs.len()).enumerate() {
        let ascii = program.is_ascii() && !program.contains('\u{1b}') && system != "l1" && seed % 3 == 0;
        let (theme, mut random) = (Theme::new(seed % 2 == 0, false, ascii), Random(seed as u64));
        let (mut browser, mut above) = (browser(system, program, budget.clone(), theme), Stack(Vec::new()));
        for _ in 0..25 {
            let size = sizes[random.below(sizes.len())];
            let mut terminal = Terminal::new(TestBackend::new(size.0, size.1)).unwrap();
            for _ in 0..10 {
                finish(&mut browser);
                let screen =
                    above.0.last_mut().map_or(&mut browser as &mut dyn Screen, |screen| &mut **screen);
                screen.tick();
                terminal.draw(|frame| screen.draw(frame, &theme)).unwrap();
                let text = text(&terminal);
                assert!(!text.contains(char::is_control), "seed {seed}: {text:?}");
                assert!(!text.contains("a fault in derivo"), "seed {seed}: a worker panicked");
                assert!(!ascii || text.replace('β', "").is_ascii(), "seed {seed}: {text}");
                let transition = screen.handle(&random_event(&mut random, size, ascii));
                above.follow(transition);
            }
        }
    }
}

#[test]
fn random_keys_in_a_theorem_and_its_cases_draw_only_what_is_printable() {
    let sizes = [(1, 1), (2, 30), (30, 2), (5, 5), (12, 17), (33, 13), (80, 24), (125, 34)];
    let (theme, mut random) = (Theme::new(true, false, true), Random(1));
    let mut view = Theorems::of(Document::of_rules(system::load("tapl/arith", None).unwrap()));
    for _ in 0..120 {
        let (size, mut above) = (sizes[random.below(sizes.len())], Stack(Vec::new()));
        let mut terminal = Terminal::new(TestBackend::new(size.0, size.1)).unwrap();
        for turn in 0..30 {
            while view.pace().is_some() {
                std::thread::sleep(Duration::from_millis(2));
                view.tick();
            }
            // In the editor, `b` would begin a proof that is kept in a file.
            let begins_case = above.0.is_empty() && turn % 5 == 4;
            let screen = above.0.last_mut().map_or(&mut view as &mut dyn Screen, |screen| &mut **screen);
            terminal.draw(|frame| screen.draw(frame, &theme)).unwrap();
            let text = text(&terminal);
            assert!(text.is_ascii() && !text.contains(char::is_control), "{text:?}");
            assert!(!text.contains("a fault in derivo"), "a worker panicked");
            let event = match random.below(3) {
                _ if begins_case => key(KeyCode::Char('b')),
                0 => key(KeyCode::Char('t')),
                _ => random_event(&mut random, size, true),
            };
            let transition = screen.handle(&event);
            above.follow(transition);
        }
    }
}

/// `cargo test --release --lib frame_times -- --ignored --nocapture`
#[test]
#[ignore = "a measurement"]
fn frame_times() {
    let go = |n: u32| format!("let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go {n}");
    let fib =
        |n: u32| format!("let rec fib(n:int):int = if n < 2 then n else fib(n-1) + fib(n-2) in fib {n}");
    let cases = [
        ("go 8: 97 nodes", go(8)),
        ("fib 28: 10 million nodes", fib(28)),
        ("fib 80: 10^17 nodes", fib(80)),
        ("go 33333: depth 100,000", go(33_333)),
        ("go 200000: depth 600,000", go(200_000)),
    ];
    let theme = Theme::new(true, false, false);
    for (name, program) in cases {
        let mut browser = browser("l1", &program, Budget::default(), theme);
        browser.handle(&key(KeyCode::Char('2')));
        finish(&mut browser);
        for (width, height) in [(80, 24), (160, 48)] {
            let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
            let mut press = |code| {
                let start = Instant::now();
                browser.handle(&key(code));
                terminal.draw(|frame| browser.draw(frame, &theme)).unwrap();
                start.elapsed()
            };
            press(KeyCode::Home);
            let jump = press(KeyCode::End);
            let walk = "jjjjjjhljjjjjjkkkkkkkkkkkk".chars().cycle().take(208);
            let mut times: Vec<Duration> = walk.map(|letter| press(KeyCode::Char(letter))).collect();
            times.sort();
            let [median, slow] = [times[times.len() / 2], times[times.len() * 95 / 100]];
            println!(
                "{name:<26} {width}x{height}: median {median:.2?}, 95% {slow:.2?}, G to the top {jump:.2?}"
            );
        }
    }
}

struct Panics;

impl Screen for Panics {
    fn draw(&mut self, _: &mut Frame, _: &Theme) {
        panic!("on purpose");
    }

    fn handle(&mut self, _: &Event) -> Transition {
        Transition::Stay
    }
}

/// The test runs itself again in a pseudo-terminal, and there it panics.
#[test]
fn a_panic_restores_the_terminal_before_it_is_reported() {
    const CHILD: &str = "DERIVO_TEST_PANICS";
    if std::env::var_os(CHILD).is_some() {
        return super::run(Box::new(Panics), Theme::new(true, false, false)).unwrap();
    }
    let pty = portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["a_panic_restores_the_terminal", "--nocapture"]);
    command.env(CHILD, "1");
    command.env("TERM", "xterm");
    let mut child = pty.slave.spawn_command(command).unwrap();
    drop(pty.slave);
    let mut output = Vec::new();
    let _ = pty.master.try_clone_reader().unwrap().read_to_end(&mut output);
    let output = String::from_utf8_lossy(&output);
    let places = ["\x1b[?1049h", "\x1b[?1049l", "on purpose\r\n"].map(|text| output.find(text));
    assert!(places[0].is_some() && places.is_sorted(), "{output:?}");
    assert!(!child.wait().unwrap().success());
}
