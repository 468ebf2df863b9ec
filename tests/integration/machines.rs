//! What other shells, terminals and keyboards need.

use std::fs;
use std::path::Path;

use crate::common::command;
use crate::common::pty::{self, ENTER, Pty};

const PROOF: &str = "system l1\n|- 1 : int by T-Int {}\n";

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The exit code, standard output with `/` in its paths, and standard error.
fn run(folder: &Path, args: &[&str]) -> (i32, String, String) {
    let output = command().current_dir(folder).args(args).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap().replace('\\', "/");
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn check_and_grade_take_folders_and_patterns() {
    let names = [
        "class/b.PROOF",
        "class/a[1].proof",
        "class/João/c.proof",
        "class/._a.proof",
        "class/late.txt",
        "none/x",
    ];
    let class = folder(&names.map(|name| (name, PROOF)));
    let checked = |argument| {
        let (code, lines, _) = run(class.path(), &["check", argument]);
        (code, Vec::from_iter(lines.lines().map(|line| line.split(':').next().unwrap())).join(" "))
    };
    assert_eq!(checked("class"), (0, "class/João/c.proof class/a[1].proof class/b.PROOF".into()));
    assert_eq!(checked("class/a[?].proof"), (0, "class/a[1].proof".into()));
    assert_eq!(checked("cl*/*/*.proof"), (0, "class/João/c.proof".into()));
    assert_eq!((checked("class/*.prof").0, checked("none").0), (2, 2));
    let grade = ["grade", "--goal", "|- 1 : int", "class"];
    let (_, plain, notes) = run(class.path(), &grade);
    assert!(
        plain.starts_with("file,") && plain.matches(",100,").count() == 3 && notes.contains("class/late.txt")
    );
    assert_eq!(run(class.path(), &[&grade[..], &["--excel"]].concat()).1, format!("\u{feff}{plain}"));
}

#[test]
fn a_path_to_a_rule_file_may_have_backslashes() {
    let files = folder(&[
        ("course/base/mine.rules", "extends l1\n"),
        ("course/top.rules", "extends base\\mine.rules\n"),
        ("work/a.proof", "system ..\\course\\top.rules\n|- 1 : int by T-Int {}\n"),
        ("work/p.l1", "// system: ..\\course\\top.rules\n1"),
    ]);
    assert_eq!(run(files.path(), &["check", "work/a.proof"]).0, 0);
    assert_eq!(run(files.path(), &["type", "work/p.l1"]).0, 0);
    assert_eq!(run(files.path(), &["type", "-s", "samples\\own\\stlc", "-e", "true"]).0, 0);
    assert_eq!(run(files.path(), &["type", "-s", "course\\top.rules", "-e", "1", "-o", "work/b.proof"]).0, 0);
    assert!(
        fs::read_to_string(files.path().join("work/b.proof"))
            .unwrap()
            .starts_with("system ../course/top.rules")
    );
}

#[test]
fn a_dumb_terminal_gets_no_colour_and_no_terminal_gets_a_pdf() {
    for (name, is_coloured) in [("dumb", false), ("xterm", true)] {
        let mut command = pty::command(&["type", "-e", "1 + true"]);
        command.env("TERM", name);
        let mut pty = Pty::spawn(command, 80, 24);
        assert_eq!((pty.exit_code(), pty.raw.contains(&0x1b)), (1, is_coloured));
    }
    assert_eq!(Pty::open(&["type", "-e", "1", "-f", "pdf"]).wait("-o tree.pdf").exit_code(), 2);
}

#[test]
fn the_ui_writes_what_the_extension_says() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = pty::command(&["-e", "1 + 2"]);
    command.cwd(folder.path());
    let mut pty = Pty::spawn(command, 80, 24);
    pty.wait("ok  int").send("e").wait("Format:").send(ENTER).wait("Export to:").send("\x15notes.pdf\r");
    pty.wait("Wrote notes.pdf")
        .send("e")
        .wait("Format:")
        .send(ENTER)
        .wait("Export to:")
        .send("\x15notes.docx\r");
    pty.wait("cannot write a `.docx`").send("e").wait("Format:").send("png\x19").wait("export it to a file");
    assert!(fs::read(folder.path().join("notes.pdf")).unwrap().starts_with(b"%PDF"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

/// The keys are spelt as the kitty protocol does, which gives the events of a Windows console.
#[test]
fn alt_codes_and_altgr_type_their_characters() {
    let release = |c: char| format!("\x1b[{};1:3u", u32::from(c));
    let mut pty = Pty::open(&["-e", "1 + 2"]);
    pty.wait("ok  int").send("e").send(&release('e')).wait("Format:").send(ENTER).wait("Export to:");
    let keys = [
        "\x15",
        &release('u'),
        "a",
        &release('a'),
        &release('~'),
        "!",
        &release('1'),
        "\x1b[64;7u",
        &release('@'),
        "z",
    ];
    pty.send(&keys.concat()).wait("Export to: a~!@z");
}

/// A shell at its prompt, in a folder with a script called `wrapper` that starts the UI.
#[cfg(target_os = "linux")]
fn shell_with_wrapper() -> (tempfile::TempDir, Pty) {
    let files =
        folder(&[("wrapper", &format!("'{}' -e '1 + 2'\necho ended $?\n", env!("CARGO_BIN_EXE_derivo")))]);
    let mut shell = portable_pty::CommandBuilder::new("sh");
    shell.arg("-i");
    shell.cwd(files.path());
    shell.env("TERM", "xterm");
    shell.env("NO_COLOR", "1");
    shell.env("PS1", "prompt> ");
    let mut pty = Pty::spawn(shell, 80, 24);
    pty.wait("prompt>");
    (files, pty)
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_z_stops_a_wrapper_script_too() {
    let (_files, mut pty) = shell_with_wrapper();
    pty.send("sh wrapper\r").wait("T-Op+").send("\x1a").wait("Stopped");
    pty.send("echo $((6 * 7))\r").wait("42").send("fg\r").wait("T-Op+").send("2").wait("ok  3");
    pty.send("q").wait("ended 0");
}

#[cfg(target_os = "linux")]
#[test]
fn the_ui_comes_back_however_soon_fg_follows_ctrl_z() {
    let (_files, mut pty) = shell_with_wrapper();
    pty.send(&format!("sh wrapper{}\r", "; fg".repeat(50))).wait("T-Op+");
    let is_back = |pty: &Pty| {
        let raw = String::from_utf8_lossy(&pty.raw);
        raw.split_once("\x1b[?1049h")
            .is_some_and(|(_, on_alternate_screen)| on_alternate_screen.contains("T-Op+"))
    };
    for _ in 0..50 {
        pty.raw.clear();
        pty.send("\x1a").until("a new frame", is_back);
    }
    pty.send("q").wait("ended 0");
}

#[cfg(unix)]
#[test]
fn an_interrupted_export_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let long = "let rec go(n) = if n = 0 then 0 else go (n - 1) in go 30000";
    let mut export = command();
    let export = export.current_dir(folder.path()).args(["eval", "-e", long, "-o", "a.json"]);
    let mut child = export.spawn().unwrap();
    // Whenever it were interrupted, there would be the whole file or nothing but a moment's copy of it.
    let (mut looks, mut strays) = (0, 0);
    while child.try_wait().unwrap().is_none() {
        let mut names = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name());
        (looks, strays) = (looks + 1, strays + usize::from(names.any(|name| name != "a.json")));
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert!(folder.path().join("a.json").exists() && strays * 5 < looks, "{strays} of {looks}");
}
