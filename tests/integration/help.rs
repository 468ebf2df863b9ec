//! A command's `--help` shows only the shared flags that it reads, and it accepts them all.

use crate::common::derivo;

/// Each shared flag, with a value if it takes one.
const SHARED: &str = "system=l1 store=l=0 input=1 context=x:int format=tree output=out.txt ascii width=40 standalone \
    depth=0 no-fit steps-only no-conditions working paper=letter blank=rules solution color=never limit=1 seed=1";

/// Each command, and the shared flags that its help leaves out.
const HIDDEN: [(&str, &str); 16] = [
    ("type", "steps-only seed"),
    ("eval", "steps-only seed"),
    ("trace", ""),
    ("view", ""),
    ("equiv", ""),
    ("graph", "steps-only no-conditions working seed"),
    ("prove", "store input context steps-only seed"),
    ("export", "store input context seed"),
    ("calc", "store input context depth steps-only no-conditions working seed"),
    ("theorem", "store input context steps-only limit"),
    ("test", "store input context steps-only blank solution limit"),
    ("quiz", "store input context blank limit"),
    ("rules", "store input context depth steps-only no-conditions working blank solution limit seed"),
    ("grade", "store input context standalone steps-only blank solution seed"),
    (
        "check",
        "store input context ascii width standalone depth no-fit steps-only no-conditions working paper blank solution seed",
    ),
    (
        "build",
        "store input context format width standalone depth no-fit steps-only no-conditions working paper blank solution limit seed",
    ),
];

fn name(flag: &str) -> &str {
    flag.split('=').next().unwrap()
}

/// The shared flags that the help of `command` does not list.
fn hidden(command: &str) -> Vec<&'static str> {
    let help = derivo(&[command, "--help"]).stdout;
    let lines = help.lines().filter(|line| line.trim_start().starts_with('-'));
    let listed = Vec::from_iter(lines.filter_map(|line| line.split_once("--")?.1.split(' ').next()));
    SHARED.split(' ').filter(|flag| !listed.contains(&name(flag))).collect()
}

#[test]
fn help_lists_only_what_a_command_reads() {
    for (command, expected) in HIDDEN {
        assert_eq!(Vec::from_iter(hidden(command).into_iter().map(name)).join(" "), expected, "{command}");
    }
    for command in ["completions", "man"] {
        let hidden = hidden(command);
        let shown = Vec::from_iter(SHARED.split(' ').filter(|flag| !hidden.contains(flag)).map(name));
        assert_eq!(shown, ["output"], "{command}");
    }
    assert!(!derivo(&["grade", "--help"]).stdout.contains("latex"));
}

#[test]
fn a_hidden_flag_is_accepted_and_changes_nothing() {
    let commands: [&[&str]; 7] = [
        &["type", "-e", "let x = 1 in x + 2"],
        &["eval", "-e", "let x = 1 in x + 2"],
        &["graph", "-e", "let x = 1 in x + 2"],
        &["prove", "|- 1 + 2 =>> ?v"],
        &["calc", "{y/x}(fn y => x + y)"],
        &["rules", "l1"],
        &["check", "tests/fixtures/proof-format-1.proof"],
    ];
    for args in commands {
        let plain = derivo(args);
        assert_eq!(plain.code, 0, "{plain:?}");
        // `--working` conflicts with `--no-conditions`, and `--blank` with `--solution` writes anything twice.
        for left_out in [["working", "blank"], ["no-conditions", "solution"]] {
            let flags = hidden(args[0]).into_iter().filter(|&flag| !left_out.contains(&name(flag)));
            let flags = Vec::from_iter(flags.map(|flag| format!("--{flag}")));
            let flagged = derivo(&[args, &Vec::from_iter(flags.iter().map(String::as_str))].concat());
            assert_eq!((flagged.code, &flagged.stdout), (0, &plain.stdout), "{} {flags:?}", args[0]);
        }
    }
}
