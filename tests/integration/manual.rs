//! Every command in the manual and in `--help` runs: in a pseudo-terminal, in a copy of the samples, page by page.
//! It must exit with 0, or with what its comment `# exit N` says, and print what `# prints TEXT` says. One that opens the UI is quit.
#![cfg(unix)]

use std::io::{Read, Write};
use std::path::Path;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::common;

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

fn run(line: &str, folder: &Path) {
    let pty = native_pty_system().openpty(PtySize { rows: 24, cols: 80, ..PtySize::default() }).unwrap();
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", &format!("derivo() {{ \"$DERIVO\" \"$@\"; }}; {line}")]);
    command.cwd(folder);
    command.env("TERM", "xterm-256color");
    command.env("DERIVO", env!("CARGO_BIN_EXE_derivo"));
    ["HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"].into_iter().for_each(|name| command.env(name, folder));
    let mut child = pty.slave.spawn_command(command).unwrap();
    drop(pty.slave);
    let (mut reader, mut writer) =
        (pty.master.try_clone_reader().unwrap(), pty.master.take_writer().unwrap());
    let (mut screen, mut buffer, mut is_open) =
        (vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0), [0; 4096], false);
    while let Ok(count @ 1..) = reader.read(&mut buffer) {
        screen.process(&buffer[..count]);
        if !is_open && screen.screen().alternate_screen() && !screen.screen().contents().trim().is_empty() {
            is_open = true;
            writer.write_all(b"\x03").unwrap();
        }
    }
    let expected = line.split_once("# exit ").map_or(0, |(_, code)| code[..1].parse().unwrap());
    let code = child.wait().unwrap().exit_code();
    assert!(
        is_open && code != 101 || code == expected,
        "{line}\nexit {code}\n{}",
        screen.screen().contents()
    );
    if let Some((_, text)) = line.split_once("# prints ") {
        assert!(screen.screen().contents().contains(text), "{line}\n{}", screen.screen().contents());
    }
}

/// Prose also names a command alone, or with `FILE` for its argument.
fn is_whole_command(code: &str) -> bool {
    code.starts_with("derivo ") && code.split(' ').count() > 2 && !code.contains("FILE")
}

#[test]
fn every_command_runs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in pages.filter(|page| page.is_file()).chain([root.join("README.md")]) {
        let folder = tempfile::tempdir().unwrap();
        copy(&root.join("samples"), &folder.path().join("samples"));
        let mut open = None;
        for line in std::fs::read_to_string(page).unwrap().lines() {
            if let Some(info) = line.strip_prefix("```") {
                // Blocks with no name build up the rule file of the teacher's page.
                let name =
                    info.strip_prefix("rules").map(|name| name.strip_prefix(' ').unwrap_or("stlc.rules"));
                open = name.map(|name| {
                    std::fs::File::options().create(true).append(true).open(folder.path().join(name)).unwrap()
                });
                open.iter_mut().for_each(|file| writeln!(file).unwrap());
            } else if let Some(file) = &mut open {
                writeln!(file, "{line}").unwrap();
            } else if line.starts_with("    ") && line.trim().split(' ').next() == Some("derivo") {
                run(line.trim(), folder.path());
                count += 1;
            } else {
                for command in line.split('`').skip(1).step_by(2).filter(|code| is_whole_command(code)) {
                    run(command, folder.path());
                    count += 1;
                }
            }
        }
    }
    assert!(count > 30, "only {count} commands were found");
}

#[test]
fn every_example_in_the_help_runs() {
    let help = |args: &[&str]| common::derivo(&[args, &["--help"]].concat()).stdout;
    let (folder, overview) = (tempfile::tempdir().unwrap(), help(&[]));
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/l1"), folder.path());
    let list = overview.split_once("Commands:\n").unwrap().1.split_once("\n\n").unwrap().0;
    let names = list.lines().filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    let pages: Vec<String> = names.map(|name| help(&[name])).chain([overview.clone()]).collect();
    assert!(pages.len() > 15);
    for page in pages {
        let examples = page.split_once("Examples:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
        let examples: Vec<&str> = examples.filter_map(|line| line.trim().split("  ").next()).collect();
        assert!(!examples.is_empty(), "{page}");
        examples.into_iter().for_each(|example| run(example, folder.path()));
    }
}
