//! What `--help` shows beside the flags' own words: examples, and only the flags that a command reads.

use clap::Command;

pub(super) const EXAMPLES: &str = "\
Examples:
  derivo                                   pick a sample
  derivo factorial.l1                      browse a program's derivations
  derivo type -e 'fn x:int => x + 1'       print a typing derivation
  derivo trace -s l1+cbn -e '(fn x => 0) (1 / 0)'
  derivo prove '|- fn x => x + 1 : ?T'

Exit codes: 0 yes; 1 no (ill-typed, stuck, underivable, faulty); 2 unusable input; 3 a limit was reached.";

/// Each is shown in the help of the command that it starts with.
const COMMAND_EXAMPLES: &str = r"
type -e 'fn x:int => x + 1'
type -e 'x + 1' --context 'x : int' -f latex --standalone
eval -e 'let x = 2 in x * x' -f outline
eval -e 'let x = 2 in x * x' -o tree.pdf
eval -e 'let x = 2 in x * x' --blank rules,results --solution -o worksheet.html
trace -e '(fn x => x + 1) (2 * 3)' --steps-only
trace -s while -e 'l := !l + 1' --store 'l = 3'
prove '|- 1 + 2 : ?T' -o sum.proof
prove --for 'G, e' --assume 'G |- e : int' 'G |- e + 1 : ?T' -o case.proof
prove 'x |-> 2 |- x * x =>> ?v'
graph -s verona -e 'l := !l + 1 || l := !l + 7' --store 'l = 0'
calc 'fv(fn x => x + y)'
calc '{y/x}(fn y => x + y)' --equals 'fn z => y + z'
calc -s lambda '(x y){y/x, x/y}' -o swap.pdf
calc 'rename x to z in fn x => x + y'
calc -s nielson/while 'A[[x * 2 + 1]]{x = 3}'
equiv -s while -e 'skip; l := !l + 1' -e 'l := 1 + !l'
equiv -s verona -e 'l := 1 || l := 2' -e '(l := 1) (+) (l := 2)' -f summary
theorem progress -s l1+safe --rule T-If,T-App
theorem preservation -s tapl/arith -o preservation.pdf
theorem determinism -s while -f summary
view elaborate -s hazel -e '(\x:?. x)(?)'
build '|- 1 + 2 : ?T' -o mine.proof
build --for 'G, e' --assume 'G |- e : int' 'G |- e + 1 : ?T' -o my-case.proof
build mine.proof
check sum.proof --goal '|- 1 + 2 : ?T'
check case.proof --for 'G, e' --assume 'G |- e : int' --goal 'G |- e + 1 : int'
export sum.proof -o sum.svg
rules
rules l1+cbn -f latex --standalone
rules l1 --rule T-Fn,T-App -o functions.png
completions bash
man
quiz --level 2
quiz --exam --minutes 60
quiz --count 5 --seed 1 -o exercises
grade --goal '|- 1 + 2 : ?T' -o marks.csv *.proof
grade --for 'G, e' --assume 'G |- e : int' --goal 'G |- e + 1 : ?T' *.proof
test -s l1+safe --count 500";

/// The shared flags that `command` reads, in groups. It accepts the others too.
fn flags_read(command: &str) -> &'static [&'static str] {
    const PROGRAM: &str = "system store input context limit";
    const PAGE: &str = "format output ascii width standalone no_fit paper color";
    const TREES: &str = "depth no_conditions working";
    const WORKSHEET: &str = "blank solution";
    match command {
        "type" | "eval" => &[PROGRAM, PAGE, TREES, WORKSHEET],
        "trace" | "view" | "equiv" => &[PROGRAM, PAGE, TREES, WORKSHEET, "steps_only seed"],
        "graph" => &[PROGRAM, PAGE, WORKSHEET, "depth"],
        "prove" => &["system limit", PAGE, TREES, WORKSHEET],
        "export" => &["system limit", PAGE, TREES, WORKSHEET, "steps_only"],
        "calc" => &["system limit", PAGE, WORKSHEET],
        "theorem" => &["system seed", PAGE, TREES, WORKSHEET],
        "test" => &["system seed", PAGE, TREES],
        "quiz" => &["system seed", PAGE, TREES, "steps_only solution"],
        "rules" => &["system", PAGE],
        "build" => &["system output ascii color"],
        "check" => &["system limit format output color"],
        // The last two groups shape the trees of `--report`.
        "grade" => &["system limit format output color", "ascii width no_fit paper", TREES],
        _ => &["output"],
    }
}

pub(super) fn for_command(command: Command) -> Command {
    let own = COMMAND_EXAMPLES.lines().filter(|line| line.split(' ').next() == Some(command.get_name()));
    let help = own.fold(String::from("Examples:"), |help, line| help + "\n  derivo " + line);
    // The shared flags reach a command only when it is about to be used.
    command.after_help(help).defer(hide_unread_flags)
}

fn hide_unread_flags(command: Command) -> Command {
    let read = Vec::from_iter(flags_read(command.get_name()).iter().flat_map(|group| group.split(' ')));
    let formats = match command.get_name() {
        "check" => Some("`json`, for scripts [default: text]"),
        "grade" => Some("`csv` or `json` [default: csv]"),
        _ => None,
    };
    command.mut_args(|flag| match formats {
        Some(formats) if flag.get_id() == "format" => flag.help(formats).hide_possible_values(true),
        _ if flag.is_global_set() && !read.contains(&flag.get_id().as_str()) => flag.hide(true),
        _ => flag,
    })
}
