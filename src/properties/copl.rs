//! Every rule of every CoPL game, right and wrong. The judgements were worked out from the rules.

use std::collections::BTreeSet;

use super::laws::{assert_checked, assert_mutants_refused, assert_reads_back, prove};
use crate::search::Random;
use crate::system::{Status, Usage, load};

const NAT: &str = "S(Z) plus Z is S(Z) # S(Z) times S(Z) is S(Z) # !Z plus Z is S(Z) # !S(Z) times Z is S(Z)";
const LESS: &str = "S(Z) is less than S(S(S(S(Z)))) # !Z is less than Z # !S(S(Z)) is less than S(Z)";
const ML1: &str = "if 1 < 2 then 3 * -2 - 1 else 0 evalto -7 # if false then 0 else 1 + 1 evalto 2 # !1 + 1 evalto 3 \
    # !2 is less than 1 # 2 is not less than 1";
const ML2: &str = "x = 1, y = 2 |- if x < y then x * y - 1 else 0 evalto 1 # !|- x evalto 1 \
    # |- let x = 1 in if false then 0 else x + 1 evalto 2 # !x = 1, x = 2 |- x evalto 1";
const ML3: &str = "|- let rec f = fun x -> x in (fun y -> f y) (-1) evalto -1 # x = 1 |- fun y -> y evalto (x = 1)[fun y -> y] \
    # !|- fun y -> y evalto ()[fun z -> z] # !x = 1 |- fun y -> y evalto ()[fun y -> y]";
const ML4: &str = "|- match 1 :: [] with [] -> 0 | x :: y -> match y with [] -> x | a :: b -> 2 evalto 1 \
    # |- (1 :: []) :: [] evalto (1 :: []) :: [] # !|- [] evalto 1 :: []";
const ERRORS: &str = "if 1 then 2 else 3 evalto error # if 1 + true then 2 else 3 evalto error # !1 + 1 evalto error \
    # if true then 1 + true else 3 evalto error # if false then 2 else 1 + true evalto error";

/// Each judgement holds, or with `!` does not. Together they use every rule of the game.
fn game(name: &str, judgements: &[&str]) {
    let (system, random, mut used) =
        (load(&format!("copl/{name}"), None).unwrap(), &mut Random(0), BTreeSet::new());
    for text in judgements.iter().flat_map(|all| all.split("# ")).map(str::trim) {
        let mut run = prove(&system, text.trim_start_matches('!'));
        assert_eq!(run.status == Status::Ok, !text.starts_with('!'), "{name}: {text}");
        if run.status == Status::Ok {
            assert_checked(&mut run);
            assert_reads_back(&mut run, random);
            for node in run.forest.distinct(run.roots()) {
                assert_mutants_refused(&mut run, node);
                used.insert(run.forest.rule_name(node).unwrap().to_owned());
            }
        }
    }
    let nodes = system.rules.iter().filter(|rule| !system.judgements[rule.judgement].side);
    let all = nodes.filter(|rule| rule.usage != Usage::Search).map(|rule| rule.name.to_string());
    assert_eq!(used, all.collect(), "{name}");
}

#[test]
fn natural_numbers() {
    game("Nat", &[NAT]);
    (1..=3).for_each(|number| game(&format!("CompareNat{number}"), &[LESS]));
    game("EvalNatExp", &[NAT, "(S(Z) + Z) * S(S(Z)) evalto S(S(Z)) # !Z + Z evalto S(Z)"]);
    let reductions = "(Z + Z) * (Z * Z) ---> (Z + Z) * Z # (Z + Z) * Z ---> Z * Z # Z * Z + Z * Z ---> Z * Z + Z \
        # Z * Z + Z -*-> Z # Z -*-> Z # !Z -*-> S(Z) # (Z + Z) * Z + Z -d-> Z * Z + Z # Z + Z * (Z * Z) -d-> Z + Z * Z \
        # !Z * Z + Z * Z -d-> Z * Z + Z";
    game("ReduceNatExp", &[NAT, reductions]);
}

#[test]
fn evaluation() {
    game("EvalML1", &[ML1]);
    let operands = |op: &str| format!("true {op} 1 # 1 {op} true # (1 + true) {op} 1 # 1 {op} (1 + true) ");
    let errors = ["+", "-", "*", "<"].map(|op| operands(op).replace('#', "evalto error #") + "evalto error");
    game("EvalML1Err", &[ML1, ERRORS, &errors.join("# ")]);
    game("EvalML2", &[ML2]);
    game("EvalML3", &[ML2, ML3]);
    game("EvalML4", &[ML2, ML3, ML4]);
}

#[test]
fn patterns() {
    let judgements = "|- match (1 :: []) :: [] with [] -> 0 | [] :: _ -> 1 | _ :: y :: z -> 2 | (x :: []) :: _ -> x evalto 1 \
        # |- match 1 with x -> (match [] with y :: z -> 0 | [] -> x) | _ -> 2 evalto 1 # !|- match [] with x :: y -> 0 evalto 0 \
        # x :: x matches 1 :: 2 when (x = 1, x = 2) # !x :: y matches 1 :: 2 when (y = 2, x = 1) # ![] doesn't match 1";
    game("EvalML5", &[ML2, ML3, judgements]);
}

#[test]
fn indices() {
    let translations = "x, y |- if x < y then x * 2 else y - 1 + 0 ==> if #2 < #1 then #2 * 2 else #1 - 1 + 0 \
        # |- let a = true in let rec f = fun x -> f a in fun a -> a ==> let . = true in let rec . = fun . -> #2 #3 in fun . -> #1 \
        # !x, x |- x ==> #2 # !|- x ==> #1";
    game("NamelessML3", &[translations]);
    let evaluations = "1, 2 |- if #2 < #1 then #1 * 3 - #2 else 0 evalto 5 # !1 |- #0 evalto 1 # !1 |- #2 evalto 1 \
        # |- let . = 4 in let rec . = fun . -> #1 + #3 in (fun . -> #2 #1) (if false then 0 else 1) evalto 5 \
        # 7 |- fun . -> #2 evalto (7)[fun . -> #2]";
    game("EvalNamelessML3", &[evaluations]);
}

#[test]
fn continuations() {
    game(
        "EvalContML1",
        &[ML1, "3 >> {10 - _} evalto 7 # 3 => {_ - 10} >> {2 * _} evalto -14 # !3 => _ evalto 4"],
    );
    let jumps = "|- 1 + (letcc k in 10 * k 2) evalto 3 # !|- 1 + (letcc k in 10 * k 2) evalto 21 \
        # |- letcc k in k evalto [_] # 1 => {|- _ -2} evalto -1";
    game("EvalContML4", &[ML2, ML3, ML4, jumps]);
}

#[test]
fn references() {
    let judgements = "|- let r = ref 1 in ref r evalto @b / @z = 1, @b = @z # @l = 2 / x = @l |- 3 * (x := !x + 3) evalto 15 / @l = 5 \
        # !@l = 2 / x = @l |- 3 * (x := 5) evalto 15 / @l = 2 # !@l = 1 / |- ref 2 evalto @l / @l = 1, @l = 2 # !|- ref 1 evalto @l \
        # @b = 1, @a = 2 / x = @b |- x := 0 evalto 0 / @b = 0, @a = 2 # !@b = 1, @a = 2 / |- 0 evalto 0 / @a = 2, @b = 1";
    game("EvalRefML3", &[ML2, ML3, judgements]);
}

#[test]
fn typing() {
    let judgements = "|- let rec f = fun x -> if x < 1 then 1 else x * f (x - 1) + 0 in f : int -> int \
        # |- let k = fun x -> true in match [] with [] -> k 1 :: [] | x :: x -> x : bool list \
        # |- (fun x -> 1) [] : int # !|- fun x -> x : int -> bool # !x : int, x : bool |- x : int";
    game("TypingML4", &[judgements]);
}

#[test]
fn commands() {
    let judgements = "while (x < 2 && !(x = 5) || false) do x := x * 2 - 0 + 1; skip changes x = 0 to x = 3 \
        # if 1 <= 1 then skip else x := 1 changes to # if false then skip else x := 1 changes x = 0, y = 0 to x = 1, y = 0 \
        # !x := 1 changes to x = 1 # !x := 1 changes x = 0, y = 0 to y = 0, x = 1";
    game("While", &[judgements]);
}
