//! Reading a whole derivation and a whole trace, through the real binary in a pseudo-terminal.

use crate::common::pty::{self, ENTER, ESC, Pty};
use crate::common::{self, svg};

const FACTORIAL: &str = "samples/l1/factorial.l1";
const SUM: &str = "samples/while/sum.while";
const FAT_3: &str = "let rec fat(x:int):int = if x = 0 then 1 else x * fat(x-1) in fat(3)";

/// The rows from the one with `first` up to the one with `end`.
fn rows(pty: &Pty, first: &str, end: &str) -> Vec<String> {
    let text = pty.text();
    let rows = text.lines().skip_while(|row| !row.contains(first)).skip(1);
    rows.take_while(|row| !row.contains(end))
        .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

fn mouse(button: u32, (column, row): (u32, u32)) -> String {
    format!("\x1b[<{button};{column};{row}M")
}

/// `UPDATE_EXPECT=1 cargo test --test integration picture` makes it again.
#[test]
fn the_picture_in_the_readme_is_of_the_real_screen() {
    let mut pty = Pty::open(&[FACTORIAL]);
    pty.wait("node 1 of 16").send("kkll").wait("node 7 of 16");
    // Only a frame of the new size reaches the new last row, and it ends there.
    pty.resize(112, 30)
        .until("the last row", |pty| pty.text().lines().nth(29).is_some_and(|row| row.contains("q quit")));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images/screen.svg");
    expect_test::expect_file![path].assert_eq(&svg::picture(pty.parser.screen()));
}

#[test]
fn the_first_screen_maps_every_node_and_the_outline_has_them_all_in_full() {
    let mut pty = Pty::open(&[FACTORIAL]);
    pty.wait("node 1 of 16").wait("o outline");
    assert_eq!(pty.text().matches("▏T-").count(), 16);
    assert!(!pty.text().contains('…'));
    pty.send("of").wait("o back").wait_gone("Source");
    let expected = [
        "T-LetRec ⊢ let rec fat:int → int = (fn x:int ⇒ e₁) in fat 5 : int",
        "├ T-If Γ₂ ⊢ if x = 0 then 1 else x * fat (x - 1) : int",
        "│ ├ T-Op= Γ₂ ⊢ x = 0 : bool",
        "│ │ ├ T-Var Γ₂ ⊢ x : int [Γ₂(x) = int]",
        "│ │ └ T-Int Γ₂ ⊢ 0 : int",
        "│ ├ T-Int Γ₂ ⊢ 1 : int",
        "│ └ T-Op* Γ₂ ⊢ x * fat (x - 1) : int",
        "│ ├ T-Var Γ₂ ⊢ x : int [Γ₂(x) = int]",
        "│ └ T-App Γ₂ ⊢ fat (x - 1) : int",
        "│ ├ T-Var Γ₂ ⊢ fat : int → int [Γ₂(fat) = int → int]",
        "│ └ T-Op- Γ₂ ⊢ x - 1 : int",
        "│ ├ T-Var Γ₂ ⊢ x : int [Γ₂(x) = int]",
        "│ └ T-Int Γ₂ ⊢ 1 : int",
        "└ T-App Γ₁ ⊢ fat 5 : int",
        "├ T-Var Γ₁ ⊢ fat : int → int [Γ₁(fat) = int → int]",
        "└ T-Int Γ₁ ⊢ 5 : int",
        "where Γ₁ = fat : int → int Γ₂ = Γ₁, x : int",
        "e₁ = if x = 0 then 1 else x * fat (x - 1)",
    ];
    pty.until("all the rows", |pty| rows(pty, "Outline", "move").starts_with(&expected.map(String::from)));
}

#[test]
fn a_click_in_the_map_goes_there_and_matches_are_marked_in_it() {
    let mut pty = Pty::open(&[FACTORIAL]);
    pty.click("T-Op-").wait("node 11 of 16").wait_cursor("Γ₂ ⊢ x - 1 : int");
    pty.send("/T-Int\r")
        .wait("node 13 of 16")
        .until("four matches", |pty| pty.text().matches("●T-Int").count() == 4);
}

#[test]
fn names_are_those_of_the_export_wherever_the_cursor_has_been() {
    let printed = common::derivo(&["eval", "-e", FAT_3, "--width", "200"]).stdout;
    let mut pty = Pty::open(&["-e", FAT_3]);
    pty.wait("ok  int").send("2").wait("of 42").send("fG").wait("⊢ x ⇓ 0").send("=").wait("─ Names");
    // The calls are on 3, 2, 1 and 0, in that order.
    pty.wait("ρ₅ = ρ₁, x ↦ 0");
    for (name, argument) in [("ρ₂", 3), ("ρ₃", 2), ("ρ₄", 1), ("ρ₅", 0)] {
        assert!(printed.contains(&format!("{name} = ρ₁, x ↦ {argument}")), "{printed}");
    }
    let trace = common::derivo(&["trace", SUM]).stdout;
    for (name, store) in [("s₁", "{l1 = 3, l2 = 0}"), ("s₂", "{l1 = 3, l2 = 3}"), ("s₃", "{l1 = 2, l2 = 3}")]
    {
        assert!(trace.contains(&format!("{name} = {store}")), "{trace}");
    }
}

#[test]
fn a_name_is_never_one_of_the_programs_variables() {
    let program = "let e1 = 1 in let rec fat(x:int):int = if x = 0 then e1 else x * fat(x-1) in fat(3)";
    let printed = common::derivo(&["type", "-e", program]).stdout;
    assert!(printed.contains("e₂ = if x = 0 then e1") && !printed.contains("e₁"), "{printed}");
}

#[test]
fn the_whole_tree_pans_and_keeps_its_layout() {
    let column = |pty: &Pty, text: &str| {
        pty.text().lines().find_map(|row| Some(row[..row.find(text)?].chars().count()))
    };
    let mut pty = Pty::open(&[FACTORIAL]);
    pty.wait("node 1 of 16").send("w").wait("w back");
    let start = column(&pty, "⊢ let rec").unwrap();
    let drag = mouse(0, (40, 22)) + &mouse(32, (45, 22));
    pty.send(&drag).until("the tree to follow the drag", |pty| column(pty, "⊢ let rec") == Some(start + 5));
    pty.send(&mouse(65, (40, 12))).until("the wheel", |pty| column(pty, "⊢ let rec") == Some(start - 3));
    pty.send("kl").wait_cursor("Γ₁ ⊢ fat 5 : int").wait("[Γ₁(fat) = int → int]");
    pty.send("hkk").wait_cursor("Γ₂ ⊢ x : int").send(ESC).wait("─ Derivation  node 4 of 16");
    let mut pty = Pty::open(&["-e", "let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go 2000"]);
    pty.wait("ok  int").send("2").wait("ok  2000").send("wG").wait("over 1,000 nodes").wait_cursor("⊢ n ⇓ 0");
}

#[test]
fn a_mark_belongs_to_a_place_and_not_to_a_shared_node() {
    let mut pty = Pty::open(&["samples/l1/ill-typed.l1"]);
    pty.wait("ill-typed").send("of").wait("o back").wait_gone("Source").wait("└ T-Int !");
    let fives: Vec<bool> = rows(&pty, "Outline", "move")
        .iter()
        .filter(|row| row.ends_with("⊢ 5 : int"))
        .map(|row| row.contains('!'))
        .collect();
    assert_eq!(fives, [false, true]);
}

#[test]
fn the_whole_trace_has_a_row_for_each_step_and_hides_steps_by_rule() {
    let mut pty = Pty::open(&[SUM]);
    pty.wait("ok  unit").send("3").wait("Step 1 of 45").send("w").wait("w back");
    let expected = [
        "2 while !l1 ≥ 1 do e₁ 3 0 seq.skip",
        "3 if !l1 ≥ 1 then (e₁; e₂) else skip 3 0 while",
        "4 if 3 ≥ 1 then (e₁; e₂) else skip 3 0 deref",
        "5 if true then (e₁; e₂) else skip 3 0 op-geq",
        "6 (l2 := !l2 + !l1; l1 := !l1 + -1); e₂ 3 0 if-tt",
        "7 (l2 := 0 + !l1; l1 := !l1 + -1); e₂ 3 0 deref",
        "8 (l2 := 0 + 3; l1 := !l1 + -1); e₂ 3 0 deref",
        "9 (l2 := 3; l1 := !l1 + -1); e₂ 3 0 op+",
        "10 (skip; l1 := !l1 + -1); e₂ 3 3 assign1",
        "11 l1 := !l1 + -1; e₂ 3 3 seq.skip",
    ];
    assert_eq!(rows(&pty, "l1  l2  rule", "where")[2..12], expected);
    pty.click("deref").wait("Step 4 of 45").send("x").wait("Step 5 of 45  hiding deref").wait_gone("0 + 3");
    pty.send("jj").wait("Step 9 of 45").send("X").wait("0 + 3").send(ENTER).wait("─ Derivation");
}

#[test]
fn the_table_says_where_a_trace_comes_back() {
    let mut pty = Pty::open(&["-s", "while", "-e", "while true do skip"]);
    pty.wait("ok  unit").send("3").wait("Step 1 of 3").wait("row 3 is row 0 again");
}

#[test]
fn the_editor_has_the_map_the_names_and_the_whole_tree_too() {
    let folder = tempfile::tempdir().unwrap();
    let goal = "|- {a = 1, b = true, c = 3} : {c: int, a: int}";
    let mut command = pty::command(&["build", "-s", "verona+sub", goal]);
    command.env("XDG_STATE_HOME", folder.path());
    let mut pty = Pty::spawn(command, 80, 24);
    pty.wait("1 open goal").send("f").wait("complete").wait("▏rec-width").send("o").wait("Outline");
    pty.wait("T₁ = {a: int, b: bool, c: int}").send("w").wait("Whole tree");
    assert!(!pty.text().contains('…'));
}
