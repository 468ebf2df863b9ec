use super::*;
use crate::system::load;

#[test]
fn show() {
    let name = std::env::var("SYS").unwrap_or("l1".into());
    let mut generator = Generator::new(load(&name, None).unwrap(), 1).unwrap();
    let (mut drafted, mut ok) = (0, 0);
    let style = Style::readable(&generator.system, &[]);
    for i in 0..300 {
        if let Some(p) = generator.draft(10, &style) {
            drafted += 1;
            if generator.confirm(&p).is_some() {
                ok += 1
            } else if i < 30 {
                println!("BAD {p:?}")
            }
        }
    }
    println!("{drafted} drafted {ok} ok");
    for view in ["type", "eval", "trace"] {
        for size in [5, 5, 9, 9, 15, 15] {
            let t = std::time::Instant::now();
            let found = generator.program(Request { view, size, rules: &[] }, |_, _| true);
            println!(
                "{view} {size} {:?} {:?}",
                t.elapsed(),
                found.map(|(p, r)| (p.text, p.store, r.nodes()))
            );
        }
    }
    for size in [5, 9, 15] {
        println!("miss {:?}", generator.near_miss(Request { view: "type", size, rules: &[] }).map(|p| p.0));
    }
}
