//! Random Brainfuck for the unit tests and the differential ones: the idioms
//! that the optimiser looks for, and near misses of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// `amount` copies of `up`, or of `down` if it is negative.
fn repeated(amount: i32, up: &str, down: &str) -> String {
    let command = if amount < 0 { down } else { up };
    command.repeat(amount.unsigned_abs() as usize)
}

fn moved(distance: i32) -> String {
    repeated(distance, ">", "<")
}

/// `code`, run at a distance from the current cell.
fn at(distance: i32, code: &str) -> String {
    moved(distance) + code + &moved(-distance)
}

fn distance() -> impl Strategy<Value = i32> {
    -3..=3
}

/// Mostly small, so that loops which count them end soon.
pub fn input_byte() -> impl Strategy<Value = u8> {
    prop_oneof![8 => 0..6u8, 1 => any::<u8>()]
}

fn idiom() -> impl Strategy<Value = String> {
    let somewhere = |code: &'static str| distance().prop_map(move |distance| at(distance, code));
    let add = |(distance, amount)| at(distance, &repeated(amount, "+", "-"));
    let transfer = |(from, to)| at(from, &format!("[-{}]", at(to, "+")));
    prop_oneof![
        8 => (distance(), -3..=4).prop_map(add),
        3 => somewhere("[-]"),
        3 => (distance(), distance()).prop_map(transfer),
        2 => somewhere("[->+>>+<<<]>>>[-<<<+>>>]<<<"),
        2 => distance().prop_map(moved),
        1 => "\\[(>{1,3}|<{1,3})\\]",
        1 => somewhere("."),
        1 => somewhere(","),
    ]
}

/// An idiom, or a loop around several of them.
fn statement() -> impl Strategy<Value = String> {
    idiom().prop_recursive(3, 24, 4, |inner| {
        let endings = ["-", "-", "-", "---", "+", "--", "[-]", ">", "<<", ""];
        let parts = (distance(), vec(inner, 0..5), select(endings.to_vec()));
        parts.prop_map(|(distance, body, ending)| {
            at(distance, &format!("[{}{ending}]", body.concat()))
        })
    })
}

/// What a level of a nest does besides counting. It is nearly all arithmetic.
fn side_effect() -> impl Strategy<Value = String> {
    let effects = vec![
        "",
        "+",
        "---",
        "[-]",
        "[-]++",
        "[->+<]",
        "[->+>+<<]>>[-<<+>>]<<",
        "[->+>+<<]>>[-<<+>>]<[->>[-]+<<]<",
        "[>+<[-]]",
        "[-]+++[>+<[-]]",
    ];
    (select(effects), 1..6).prop_map(|(code, distance)| at(distance, code))
}

/// Counted loops inside one another, each on the cell right of the one before.
fn nest() -> impl Strategy<Value = String> {
    let counts = vec![
        "+",
        "++",
        "+++",
        "[-]+++",
        "",
        // A copy of the cell two to the right.
        ">>[-<<+>>>+<]>[-<+>]<<<",
    ];
    let level = (select(counts), side_effect(), side_effect());
    vec(level, 2..6).prop_map(|levels| {
        let enclose =
            |inner: String, (count, before, after)| format!("{count}[{before}>{inner}<{after}-]");
        levels.into_iter().fold(String::new(), enclose)
    })
}

/// It starts with a few cells that hold input, and ends by printing those
/// around it.
pub fn program() -> impl Strategy<Value = String> {
    let statements = prop_oneof![3 => vec(statement(), 1..8), 1 => vec(nest(), 1..3)];
    (0..6usize, statements).prop_map(|(reads, statements)| {
        let read = ",>".repeat(reads) + &"<".repeat(reads / 2 + 1);
        let print = ".>".repeat(16);
        format!(">>>>{read}{}<<<<{print}", statements.concat())
    })
}

/// The same program with its cells `spacing` apart. It does the same on an
/// endless tape.
pub fn spread_out(program: &str, spacing: usize) -> String {
    let mut spread = String::new();
    let mut distance = 0;
    for command in program.chars() {
        match command {
            '>' => distance += spacing as i32,
            '<' => distance -= spacing as i32,
            _ => {
                spread += &moved(std::mem::take(&mut distance));
                spread.push(command);
            }
        }
    }
    spread
}
