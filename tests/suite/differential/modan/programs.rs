//! Random programs of five kinds: a loop over awkward operands, a tight loop,
//! blocks that jump anywhere, routines that call each other, and bare moves.

use std::ops::Range;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::actions::{action, integer, register, stackless_action};

const PRINT_RESULTS: &str = "putn r2\nputn r3\nputn r4\npop r5\nputn r5\n";

fn condition() -> impl Strategy<Value = &'static str> {
    select(vec!["jump_if", "jump_ifp"])
}

/// Changes a register's kind, or narrows its range.
fn preparation(x: u8) -> impl Strategy<Value = String> {
    let make_whole = format!("set r9 2\nmov r7 r{x}\nmod r7 r9\nsub r{x} r7\ndiv r{x} r9");
    prop_oneof![
        6 => Just(String::new()),
        3 => Just(make_whole.clone()),
        1 => Just(format!("{make_whole}\npush r{x}\npush r{x}")),
        1 => Just(format!("set r9 3\ndiv r{x} r9")),
        1 => Just(format!("mul r{x} r{x}")),
        1 => Just(format!("set r9 {}\nmod r{x} r9", 1u128 << 64)),
    ]
}

/// One loop, whose operands come off the stack so that nothing is folded. They
/// are mostly small, so that the compiler's guess holds for some turns before it fails.
pub fn operand_loops() -> impl Strategy<Value = String> {
    let small = (-2..=4i8).prop_map(|small| small.to_string());
    let operand = prop_oneof![small, integer()];
    let on_operands = select(vec![
        "add r2 r3",
        "sub r2 r3",
        "mul r2 r3",
        "mod r2 r3",
        "div r2 r3\nmod r2 r7",
        "mul r2 r2\nmul r2 r3\nmod r2 r7",
        "set r9 18446744073709551616\nmod r2 r9\nmul r2 r2\nsub r2 r3",
        "set r9 18446744073709551616\nmod r2 r9\nmul r2 r2\npush r2",
        "set r9 18446744073709551616\nmod r2 r9\nmul r2 r2\nmul r2 r2",
        "sub r2 r7\ndiv r2 r1\nmod r2 r7",
        "div r2 r7\nadd r2 r3\nmov r9 r2\nmod r9 r1\nsub r2 r9",
        "div r2 r1\nmul r2 r3\nmod r2 r7",
        "div r2 r1\nadd r2 r3\nmod r2 r7",
        "pop r3",
        "putc r2",
    ]);
    let step = prop_oneof![3 => on_operands.prop_map(String::from), 2 => stackless_action()];
    let body = (preparation(2), preparation(3), vec(step, 1..3));
    (vec([operand.clone(), operand], 2..6), body).prop_map(|(pairs, (first, second, steps))| {
        let mut text = format!("set r8 {}\n", pairs.len());
        for operand in pairs.concat() {
            text += &format!("set r2 {operand}\npush r2\n");
        }
        text += &format!("again:\npop r2\npop r3\n{first}\n{second}\nset r7 7\n");
        text + &steps.join("\n") + "\nputn r2\nputn r3\nsub r8 r1\njump_if r8 again\n"
    })
}

/// A very short loop, whose counter its moves may disturb.
pub fn tight_loops() -> impl Strategy<Value = String> {
    let quick_move = select(vec![
        "add r2 r8",
        "sub r3 r2",
        "add r2 r2",
        "mul r3 r2",
        "push r2",
        "push r8",
        "pop r3",
        "sub r8 r1",
        "pop r8",
    ]);
    let start = ([integer(), integer()], 1..32u8, 1..=2u8);
    let choices = (filling(), start, vec(quick_move, 1..4), condition());
    choices.prop_map(|(filling, ([r2, r3], turns, step), moves, jump)| {
        let start = format!("set r2 {r2}\nset r3 {r3}\nset r8 {turns}\nset r7 {step}");
        let body = moves.join("\n");
        format!("{filling}{start}\nturn:\n{body}\nsub r8 r7\n{jump} r8 turn\n{PRINT_RESULTS}")
    })
}

/// What ends a block. `@` stands for the block's own label, and `#` for the
/// next one's.
fn ending(labels: u8) -> impl Strategy<Value = String> {
    let label = move || 0..labels;
    let compare = (register(), integer(), select(vec!["sub", "add", "mod"]));
    prop_oneof![
        2 => Just(String::new()),
        2 => (condition(), register()).prop_map(|(jump, x)| format!("{jump} r{x} *@")),
        3 => (condition(), register(), label()).prop_map(|(jump, x, to)| format!("{jump} r{x} *{to}")),
        4 => (condition(), compare, label()).prop_map(|(jump, (x, n, operation), to)| {
            format!("mov r7 r{x}\nset r9 {n}\n{operation} r7 r9\n{jump} r7 *{to}")
        }),
        2 => (condition(), register(), register()).prop_map(move |(jump, x, y)| {
            format!("mov r7 r{y}\nset r9 {labels}\nmod r7 r9\n{jump} r{x} r7")
        }),
        1 => Just(format!("mov r7 r8\nset r9 {labels}\nmod r7 r9\ndiv r7 r1\njump_if r1 r7")),
        2 => label().prop_map(|to| format!("set r9 #\npush r9\njump *{to}")),
        2 => Just("pop r7\njump_if r1 r7".into()),
        // This looks like a return, but its label is computed, so the compiler may not expect it.
        1 => Just(format!("mov r7 r8\nset r9 {labels}\nmod r7 r9\npush r7\npop r7\njump_if r1 r7")),
    ]
}

/// Each block counts down R8, and then does some actions and its ending. The program ends
/// when R8 is negative, so it cannot loop for ever.
pub fn jumping_blocks(labels: Range<u8>, longest_block: usize) -> impl Strategy<Value = String> {
    let blocks = labels.prop_flat_map(move |labels| {
        let block = (vec(action(), 0..longest_block), ending(labels));
        vec(block, labels as usize)
    });
    (vec(integer(), 6), 1..14u8, blocks).prop_map(|(values, turns, blocks)| {
        let end = blocks.len();
        let mut text = format!("set r8 {turns}\n");
        // Labels and data take turns on the stack, so a pop may find either.
        for (register, value) in (2..).zip(values) {
            text += &format!("set r9 {}\npush r9\n", register % end.min(3));
            text += &format!("set r{register} {value}\npush r{register}\n");
        }
        for (label, (actions, ending)) in blocks.into_iter().enumerate() {
            let ending = ending.replace('@', &label.to_string());
            let ending = ending.replace('#', &(label + 1).to_string());
            text += &format!("{label}:\nsub r8 r1\njump_ifp r8 go{label}\njump end\ngo{label}:\n");
            text += &format!("{}\n{ending}\n", actions.join("\n"));
        }
        text + &format!("{end}:\njump_ifp r8 *0\nend:\n{PRINT_RESULTS}")
    })
}

/// Pushes some registers before a call, and pops as many after it, though sometimes into
/// other registers. `@` stands for a label of the call's own.
fn call(routines: u8) -> impl Strategy<Value = String> {
    let restored = prop::option::weighted(0.2, register());
    (vec((register(), restored), 0..5), 0..routines).prop_map(|(saved, routine)| {
        let mut text = String::new();
        for (register, _) in &saved {
            text += &format!("push r{register}\n");
        }
        text += &format!("set r9 @\npush r9\njump routine{routine}\n@:\n");
        for (register, other) in saved.iter().rev() {
            text += &format!("pop r{}\n", other.unwrap_or(*register));
        }
        text
    })
}

fn statement(routines: u8) -> impl Strategy<Value = String> {
    prop_oneof![
        5 => stackless_action(),
        4 => call(routines),
        1 => register().prop_map(|x| format!("add r{x} r{x}")),
        // These take the caller's frame apart, and put it together again.
        1 => Just("pop r9\npush r9".into()),
        1 => register().prop_map(|x| format!("pop r9\npop r{x}\npush r{x}\nadd r9 r1\nsub r9 r1\npush r9")),
    ]
}

/// Sometimes fills the stack almost to the end of its first block of memory.
fn filling() -> impl Strategy<Value = String> {
    let fill = |turns: u8| {
        format!(
            "set r8 {turns}\nfill:\n{}sub r8 r1\njump_if r8 fill\n",
            "push r1\n".repeat(8)
        )
    };
    prop_oneof![3 => Just(fill(1)), 1 => (58..=60u8).prop_map(fill)]
}

/// Each call counts down R8, and once that is negative a routine returns at once. In some
/// programs a call leaves its label in R7, and the routine pushes it.
pub fn calling_routines() -> impl Strategy<Value = String> {
    let routines =
        (1..=3u8).prop_flat_map(|count| vec(vec(statement(count), 1..5), count as usize));
    // Only Integers of one word can be in a frame, and these may outgrow that.
    let small = prop_oneof![1..9i64, Just(1 << 61), Just((1 << 62) - 1)];
    let small = small.prop_map(|small| small.to_string());
    let values = prop_oneof![vec(small, 6), vec(integer(), 6)];
    let programs =
        (filling(), values, 1..20u8, routines).prop_map(|(mut text, values, turns, routines)| {
            for (register, value) in (2..).zip(values) {
                text += &format!("set r{register} {value}\n");
            }
            text += &format!("set r8 {turns}\nmain:\nset r9 back\npush r9\njump routine0\n");
            text += "back:\njump_ifp r8 main\njump end\n";
            for (routine, statements) in routines.iter().enumerate() {
                text += &format!("routine{routine}:\nsub r8 r1\njump_ifp r8 body{routine}\n");
                text += &format!("pop r9\njump_if r1 r9\nbody{routine}:\n");
                for (index, statement) in statements.iter().enumerate() {
                    text += &statement.replace('@', &format!("back{routine}_{index}"));
                    text += "\n";
                }
                text += "pop r9\njump_if r1 r9\n";
            }
            text + "end:\n" + PRINT_RESULTS
        });
    (programs, prop::bool::weighted(0.3)).prop_map(|(text, uses_link_register)| {
        if !uses_link_register {
            return text;
        }
        let text = text
            .replace("set r9 back", "set r7 back")
            .replace("push r9\njump routine", "jump routine");
        (0..3).fold(text, |text, n| {
            text.replace(&format!("routine{n}:"), &format!("routine{n}:\npush r7"))
        })
    })
}

/// Any moves on any registers. The labels are 0 to 10, so a jump through a register's first
/// value finds one. Several moves in a row often have the same register.
pub fn bare_moves() -> impl Strategy<Value = String> {
    let any_register = || prop_oneof![Just(1u8), 1..=4u8, 1..=9u8];
    let binary = select(vec![
        "mov", "mov", "add", "add", "sub", "sub", "mul", "div", "mod", "jump_if", "jump_ifp",
    ]);
    let run_on_one = (
        prop_oneof![2..=4u8, 1..=9u8],
        vec((binary, prop::option::weighted(0.7, any_register())), 1..4),
    )
        .prop_map(|(x, moves)| {
            moves
                .iter()
                .map(|(name, y)| format!("{name} {x} {}\n", y.unwrap_or(x)))
                .collect()
        });
    let piece = prop_oneof![
        6 => run_on_one,
        2 => (condition(), any_register(), any_register()).prop_map(|(jump, x, y)| format!("{jump} {x} {y}\n")),
        1 => (condition(), any_register(), 2..=4u8).prop_map(|(jump, x, y)| format!("mov {y} 1\nadd {y} 9\n{jump} {x} {y}\n")),
        4 => (select(vec!["push", "push", "pop", "putn"]), any_register()).prop_map(|(name, x)| format!("{name} {x}\n")),
        1 => (2..=4u8, 1..7usize).prop_map(|(x, times)| format!("mul {x} {x}\n").repeat(times)),
    ];
    let labels = Just((0..=10).collect::<Vec<u8>>()).prop_shuffle();
    (vec(vec(piece, 0..3), 12), labels).prop_map(|(blocks, labels)| {
        let labels = labels
            .iter()
            .map(|label| format!("{label}:\n"))
            .chain([String::new()]);
        let body: String = blocks
            .iter()
            .zip(labels)
            .map(|(block, label)| block.concat() + &label)
            .collect();
        (1..=9).fold(body, |text, x| format!("{text}putn {x}\n"))
    })
}
