//! Loops whose result is never printed as a number, so that the compiler may drop its
//! calculation. The result still decides whether a `mod` fails, which letter is
//! printed, or which way a jump goes. In the random loops, a constant is subtracted
//! from it, so that it is zero on one of the turns.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use shogimodan::Engine;

use super::actions::integer;
use super::edges::agreed_ending;
use super::ranges::choose;
use crate::support::{load, on_engine, run};

const TURNS: usize = 12;

/// Each step works on R2 and R3, with R4 as scratch.
const STEPS: [&str; 13] = [
    "add r2 r3",
    "sub r2 r3",
    "mul r2 r3",
    "mod r2 r3",
    "div r2 r3",
    "div r2 r1",
    "add r2 r2",
    "mul r2 r2",
    "mod r3 r2",
    "sub r3 r2",
    "mov r4 r2\nmod r4 #7",
    "mov r4 r2\nmod r4 r1\nsub r2 r4",
    "mov r4 r2\nmod r4 r3\nsub r2 r4\ndiv r2 r3",
];

/// What each ending does depends on R2, but none of them prints R2 as a number.
const ENDINGS: [&str; 8] = [
    "mod r2 r2",
    "mov r5 r1\nmod r5 r2",
    "set r5 18446744073709551616\nmod r5 r2",
    "add r2 #65\nputc r2",
    "add r2 r2\nadd r2 #66\nputc r2",
    "jump_if r2 skip\nprint \"zero\"\nskip:",
    "jump_ifp r2 skip\nprint \"negative\"\nskip:",
    "sub r2 r3\njump_ifp r2 skip\nprint \"less\"\nskip:",
];

pub fn unread_results() -> impl Strategy<Value = String> {
    let by_constant = (select(vec!["add", "sub", "mul", "div"]), integer())
        .prop_map(|(name, number)| format!("{name} r2 #{number}"));
    let step = prop_oneof![8 => select(&STEPS[..]).prop_map(String::from), 1 => by_constant];
    let operands = || vec(integer(), 1..4);
    let body = (operands(), operands(), vec(step, 1..5)).prop_map(|(left, right, steps)| {
        choose("r2", &left) + &choose("r3", &right) + &steps.join("\n")
    });
    (body, any::<Index>(), select(&ENDINGS[..])).prop_map(|(body, turn, ending)| {
        let shift = truncated_result(&body, turn);
        in_loop(
            TURNS,
            &format!("{body}\nsub r2 #{shift}\n{ending}\nputn r8"),
        )
    })
}

/// R8 counts the turns down to 1.
fn in_loop(turns: usize, body: &str) -> String {
    format!("set r8 {turns}\nturn:\n{body}\nsub r8 r1\njump_if r8 turn\n")
}

/// R2 after `body` on the chosen turn, cut off at its decimal point. It is 0 if no turn
/// gives a number.
fn truncated_result(body: &str, turn: Index) -> String {
    let printing = in_loop(TURNS, &format!("{body}\nputn r2\nprint \" \""));
    let program = load("results.mdasm", &printing);
    let output = run(&program, &on_engine(Engine::Interpreter), b"").stdout;
    let output = String::from_utf8(output).unwrap();
    let mut results: Vec<&str> = output
        .split_whitespace()
        .filter(|result| result.ends_with(|last: char| last.is_ascii_digit()))
        .filter_map(|result| result.split('.').next())
        .collect();
    if results.is_empty() {
        results.push("0");
    }
    turn.get(&results).to_string()
}

/// In each loop the compiler drops a move because a check proves it harmless. Nothing reads
/// the checked value, but the check has to stay, since the proof rests on it.
#[test]
fn a_check_stays_for_what_it_proves() {
    let outcome = |body: &str| agreed_ending(&in_loop(40, body), 1 << 20);
    let largest = i64::MAX;
    let [two_to_63, two_to_64] = [1i128 << 63, 1 << 64];

    // R2 is below zero while the sum fits a word, which it does for 10 turns.
    let overflow = format!("set r2 {two_to_63}\nsub r2 r8\nadd r2 #30\nsub r2 #{two_to_63}");
    outcome(&format!("{overflow}\nmov r3 r1\nmod r3 r2")).assert_says(1, &["mod by zero"]);

    // The divisor of a wide remainder is guessed to be positive.
    let divisor = format!("mov r2 r8\nsub r2 #30\nset r3 {two_to_64}\nmod r3 r2");
    outcome(&divisor).assert_says(1, &["mod by zero"]);

    // Half of 0 or 1 goes into a `mod`, so it is guessed to be whole, which makes it 0.
    let parity = "mov r2 r8\nmod r2 #2\ndiv r2 #2\nmov r3 r2\nmod r3 #7\nadd r2 r2";
    let letters = outcome(&format!("{parity}\nadd r2 #65\nputc r2"));
    assert_eq!(letters.text(), "AB".repeat(20));

    // R2 is 0 while the sum fits a word. On every other turn it is really 2.
    let excess = format!("mov r2 r8\nmod r2 #2\nadd r2 r2\nadd r2 #{largest}\nsub r2 #{largest}");
    let squarings = "mul r2 r2\n".repeat(30);
    outcome(&format!("{excess}\n{squarings}")).assert_says(1, &["memory limit"]);
}
