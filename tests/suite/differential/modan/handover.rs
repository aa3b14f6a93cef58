//! Small programs whose runs pass to and fro between the stepper and compiled code.
//!
//! A few routines, each with a loop and two returns, are called from several places. Numbers
//! overflow on the way, so the stepper meets every block from every caller. Some jumps come
//! into a routine's loop from outside, with a stack that no call would have made. The label
//! of that loop is the routine's *side door*.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const ROUTINES: usize = 2;
const LONG: u128 = 1 << 64;

/// The number of the label at a routine's loop.
fn side_door(routine: usize) -> usize {
    200 + routine
}

fn routine() -> impl Strategy<Value = String> {
    let work = || {
        select(vec![
            "",
            "putn r1",
            "add r5 r1",
            "putn r5\nputn r1",
            "mul r5 #99991",
        ])
    };
    let saving = select(vec![
        None,
        Some((2, 3)),
        Some((3, 3)),
        Some((5, 3)),
        Some((5, 5)),
    ]);
    (saving, any::<bool>(), work(), work()).prop_map(|(saving, loops, first, second)| {
        let (save, restore) = match saving {
            Some((from, to)) => (format!("push r{from}"), format!("pop r{to}")),
            None => ("push r1".into(), "pop r9".into()),
        };
        let turn = if loops {
            "sub r4 r1\njump_if r4 *DOOR"
        } else {
            ""
        };
        format!(
            "{save}\nDOOR:\n{turn}\n{restore}\njump_zero r6 otherDOOR\n\
             {first}\nret\notherDOOR:\n{second}\nret\n"
        )
    })
}

/// `@` is a number that no other statement has.
fn statement() -> impl Strategy<Value = String> {
    let call = (0..ROUTINES, 1..4u8, 2..40u8).prop_map(|(callee, period, turns)| {
        format!("mov r6 r8\nmod r6 #{period}\nset r4 {turns}\ncall routine{callee}\nputc #'@'")
    });
    // The label is the difference of two numbers beyond 64 bits. The compiler does not fold
    // those, so it cannot tell that this jump goes to the side door.
    let stray_call = (0..ROUTINES, 2..=5u8).prop_map(|(callee, changed)| {
        format!(
            "push #30@\nset r{changed} 12@\npush #77@\nset r4 40\n\
             set r7 {LONG}\nsub r7 #{}\njump r7\n30@:",
            LONG - side_door(callee) as u128
        )
    });
    // The compiler takes this jump for a table with one label, `10@`. The code there pops the
    // pushed copy of R8 unused and makes an ordinary call, so the copy looks dead. But on odd
    // turns the jump goes to the side door, and the routine then pops the copy and uses it.
    let hidden_call = (0..ROUTINES).prop_map(|callee| {
        format!(
            "push #30@\npush r8\nset r4 40\nputc #'>'\n\
             mov r7 r8\nmod r7 #2\nmul r7 r7\nset r6 {}\nsub r6 #10@\nmul r7 r6\n\
             add r7 #10@\njump r7\n10@:\npop r7\njump routine{callee}\n30@:\nputn r3\nputn r5",
            side_door(callee)
        )
    });
    let moves = select(vec![
        "mul r3 #1000000",
        "mul r2 #1000000",
        "mul r5 #1000000",
        "mod r3 #1000",
        "set r2 5@",
        "putn r2",
        "putn r3",
        "putn r5",
    ]);
    prop_oneof![4 => call, 1 => stray_call, 3 => hidden_call, 5 => moves.prop_map(String::from)]
}

pub fn programs_with_many_exits() -> impl Strategy<Value = String> {
    (vec(routine(), ROUTINES), vec(statement(), 3..10)).prop_map(|(routines, statements)| {
        // R8 starts even, so the first turn takes the jump that the compiler expects. Otherwise
        // the compiler would conclude that no later turn is reached.
        let mut text = String::from("set r8 6\nagain:\n");
        for (number, statement) in statements.iter().enumerate() {
            text += &(statement.replace('@', &number.to_string()) + "\n");
        }
        text += "sub r8 r1\njump_if r8 again\nputn r2\nhalt\n";
        for (number, routine) in routines.iter().enumerate() {
            text += &format!("routine{number}:\n");
            text += &routine.replace("DOOR", &side_door(number).to_string());
        }
        text
    })
}
