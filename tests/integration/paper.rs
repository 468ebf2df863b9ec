//! What is handed in: PDF and PNG, trees that are cut, and rule sheets. `.ci/exports` reads the PDFs with poppler.

use crate::common::{command, derivo};

const SUM: &str = "samples/while/sum.while";
const FAT_7: &str = "let rec fat(x:int):int = if x = 0 then 1 else x * fat(x-1) in fat(7)";

#[track_caller]
fn bytes(args: &[&str]) -> Vec<u8> {
    let output = command().args(args).env("PATH", "").env_remove("PAPERSIZE").output().unwrap();
    assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[track_caller]
fn text(args: &[&str]) -> String {
    String::from_utf8_lossy(&bytes(args)).into()
}

/// The parts of a tree in text, each with its heading.
fn parts(tree: &str) -> Vec<String> {
    let tree = tree.split("\nwhere\n").next().unwrap();
    let mut parts = vec![String::new()];
    for line in tree.lines() {
        parts.extend((line.starts_with('D') && line.ends_with(':')).then(String::new));
        *parts.last_mut().unwrap() += &format!("{line}\n");
    }
    parts
}

fn cited(part: &str) -> Vec<usize> {
    let words = part.split_whitespace().filter_map(|word| word.strip_prefix('D')?.parse().ok());
    let mut numbers = Vec::from_iter(words);
    numbers.sort_unstable();
    numbers
}

#[test]
fn everything_becomes_a_pdf_and_a_picture() {
    for args in [
        &["eval", SUM][..],
        &["trace", SUM, "--steps-only"],
        &["graph", "samples/verona/lost-update.verona"],
        &["rules", "while"],
        &["eval", SUM, "--blank", "rules,results", "--solution"],
        &["quiz", "--seed", "1", "--count", "3"],
    ] {
        let pdf = text(&[args, &["-f", "pdf"]].concat());
        assert!(
            pdf.starts_with("%PDF-") && pdf.contains("/FontFile3") && pdf.contains("/ToUnicode"),
            "{args:?}"
        );
        assert!(pdf.contains("/MediaBox [0 0 595.28 841.89]"), "{args:?}");
        let picture = bytes(&[args, &["-f", "png"]].concat());
        let mut reader = png::Decoder::new(std::io::Cursor::new(picture)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut pixels).unwrap().width as usize;
        let inked = pixels.iter().filter(|&&pixel| pixel > 0).count();
        assert!((pixels.len() / 200..pixels.len() / 5).contains(&inked), "{args:?}");
        assert!(pixels.chunks(width).all(|row| row[0] == 0 && row[width - 1] == 0), "{args:?} is cut off");
    }
    assert!(text(&["eval", SUM, "-f", "pdf", "--paper", "letter"]).contains("/MediaBox [0 0 612 792]"));
    assert!(text(&["type", "-e", "1", "-f", "pdf", "--blank", "rules", "--solution"]).contains("/Count 2"));
}

#[test]
fn an_svg_has_the_shape_of_each_glyph_that_it_shows() {
    let svg = text(&["eval", SUM, "-f", "svg"]);
    let used =
        Vec::from_iter(svg.split("xlink:href=\"#").skip(1).map(|rest| rest.split('"').next().unwrap()));
    assert!(used.len() > 500 && used.iter().all(|id| svg.contains(&format!("<path id=\"{id}\" d=\"M"))));
    assert_eq!(svg.matches("<text ").count(), svg.matches("fill-opacity=\"0\"").count());
}

#[test]
fn no_file_gets_an_extension_that_it_does_not_deserve() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &[&str]| command().current_dir(folder.path()).args(args).output().unwrap().status.code();
    let proof = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/proofs/steps.proof");
    for args in [
        &["type", "-e", "1", "-f", "tree", "-o", "a.pdf"][..],
        &["type", "-e", "1", "-f", "pdf", "-o", "a.txt"],
        &["type", "-e", "1", "-f", "svg", "-o", "a.png"],
        &["type", "-e", "1", "-f", "png", "-o", "a.jpg"],
        &["check", proof, "-o", "a.pdf"],
        &["grade", proof, "--goal", "|- 1 : int", "-o", "a.xlsx"],
        &["build", "|- 1 : int", "-o", "a.pdf"],
        &["man", "-o", "a.pdf"],
    ] {
        assert_eq!(run(args), Some(2), "{args:?}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    for (args, start) in
        [(["export", proof, "-o", "b.PDF"], &b"%PDF"[..]), (["quiz", "--count=2", "-o", "c.png"], b"\x89PNG")]
    {
        assert_eq!(run(&args), Some(0));
        assert!(std::fs::read(folder.path().join(args[3])).unwrap().starts_with(start));
    }
}

#[test]
fn a_loop_is_cut_at_its_turns_in_few_parts_in_reading_order() {
    let parts = parts(&text(&["eval", SUM, "--width", "80", "--ascii"]));
    assert!(parts.len() <= 13, "{}", parts.concat());
    let turns =
        parts.iter().filter(|part| part.trim_end().lines().last().unwrap().trim().starts_with("<while"));
    assert_eq!(turns.count(), 4, "{}", parts.concat());
    let (mut order, mut stack) = (Vec::new(), vec![0]);
    while let Some(number) = stack.pop() {
        order.push(number);
        stack.extend(cited(&parts[number]).into_iter().rev());
    }
    assert_eq!(order, Vec::from_iter(0..parts.len()));
    // Under each name that stands alone is what that part concludes.
    for part in &parts {
        let lines = Vec::from_iter(part.lines());
        for pair in lines.windows(2).filter(|pair| !cited(pair[0]).is_empty() && !pair[0].contains("by D")) {
            assert!(pair[1].contains('<'), "{part}");
        }
    }
}

#[test]
fn no_premise_stands_on_the_bar_of_its_sibling() {
    let record = "{a = 1, b = 2 + 3, c = true, d = 4, e = 5}";
    let tree = text(&["type", "-e", record, "--width", "50", "--ascii"]);
    let root = &parts(&tree)[0];
    assert!(root.matches("--- ").count() == 1 && root.matches("  by ").count() == 5, "{tree}");
    assert!(root.contains("|- 1 : int  by T-Int") && root.contains("|- 2 + 3 : int  by D1"), "{tree}");
    // An axiom has nothing on its bar, at any width.
    for width in (40..=100).step_by(5) {
        let args =
            ["type", "samples/verona/record-subtyping.verona", "--ascii", "--width", &width.to_string()];
        let tree = text(&args);
        let lines = Vec::from_iter(tree.lines());
        for (at, line) in lines.iter().enumerate() {
            for (end, _) in line
                .match_indices("- int")
                .chain(line.match_indices("- bool"))
                .filter(|it| line[..it.0].ends_with("--"))
            {
                let start = line[..end].trim_end_matches('-').len();
                let mut above = lines[at.saturating_sub(2)..at].iter().filter(|line| !line.ends_with(':'));
                assert!(above.all(|line| line.chars().take(end).skip(start).all(|c| c == ' ')), "{tree}");
            }
        }
    }
}

#[test]
fn side_conditions_can_be_left_out() {
    let [with, without] = [&[][..], &["--no-conditions"]].map(|flag| text(&[&["eval", SUM], flag].concat()));
    assert!(
        with.contains("dom(") && !without.contains("dom(") && !without.contains("3 = 0 + 3"),
        "{without}"
    );
    assert_eq!(without.matches(" B-").count(), 46);
}

#[test]
fn a_rule_sheet_begins_with_its_grammar() {
    let sheet = text(&["rules", "l1", "--ascii"]);
    let grammar = sheet.split("Typing\n").next().unwrap();
    for definition in [
        "Teq ::= int | bool ",
        "exn ::= raise v ",
        " r ::= v | exn ",
        " G ::= x : T, ... ",
        " n is any integer",
    ] {
        assert!(grammar.contains(definition), "{definition}:\n{grammar}");
    }
    let picked = derivo(&["rules", "l1", "--rule", "t-app,T-Fn", "-f", "summary"]);
    assert_eq!(picked.all("rule"), ["T-Fn", "T-App"]);
    assert_eq!(text(&["rules", "--rule", "T-Fn"]).matches("─ ").count(), 1);
    assert!(derivo(&["rules", "l1", "--rule", "T-Ap"]).stderr.contains("did you mean `T-App`"));
}

#[test]
fn a_list_in_a_rule_has_its_own_separator() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("block.rules");
    let rules = "sort e ::= skip | begin es end\nsort es ::= e; ...\njudgement e ok\n\ne ok ...\n--- Block\nbegin e; ... end ok\n";
    std::fs::write(&file, rules).unwrap();
    let sheet = text(&["rules", file.to_str().unwrap(), "--ascii"]);
    assert!(sheet.contains("es ::= e; ...") && sheet.contains("begin e; ... end ok"), "{sheet}");
}

#[test]
fn what_tex_or_a_page_cannot_hold_is_refused() {
    for format in ["latex", "bussproofs", "mathpartir", "pdf"] {
        let output = derivo(&["eval", "-e", FAT_7, "--no-fit", "-f", format]);
        assert!(
            output.code == 3 && output.stdout.is_empty() && output.stderr.contains("--no-fit"),
            "{format}"
        );
    }
    let nested = format!("{}true{}", "not (".repeat(25), ")".repeat(25));
    let latex = text(&["type", "-e", &nested, "--no-fit", "-f", "mathpartir"]);
    assert!(latex.split("\\dvShow{").all(|part| part.matches("\\inferrule*").count() <= 16), "{latex}");
}
