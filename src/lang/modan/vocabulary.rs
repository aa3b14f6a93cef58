//! Every mnemonic, with an example and its meaning, for errors and for editors.

use std::sync::LazyLock;

use super::moves::{Move, Operation};
use crate::lang::survey::TokenKind::{Calculation, Declaration, InputOutput, Jump, Storage};
use crate::lang::survey::{Mnemonic, Operands, Span, Statement};

/// In a meaning, `$1` stands for the first operand. Completion reads from the example what
/// each operand may be: `r2` is a register, `name` a label and `cells` an array.
#[rustfmt::skip]
pub(super) static MNEMONICS: [Mnemonic; 32] = [
    Mnemonic::new("mov r2 r3", Calculation, "Copies $2 to $1."),
    Mnemonic::new("add r2 r3", Calculation, "Adds $2 to $1."),
    Mnemonic::new("sub r2 r3", Calculation, "Subtracts $2 from $1."),
    Mnemonic::new("mul r2 r3", Calculation, "Multiplies $1 by $2."),
    Mnemonic::new("div r2 r3", Calculation, "Divides $1 by $2. The result is always a Float."),
    Mnemonic::new("mod r2 r3", Calculation, "Sets $1 to its remainder by $2, which has the sign of $2."),
    Mnemonic::new("floor_div r2 r3", Calculation, "Divides $1 by $2, and rounds down."),
    Mnemonic::new("set r2 100", Calculation, "Sets $1 to $2."),
    Mnemonic::new("load r2 cells r3", Storage, "Copies cell $3 of the array $2 to $1."),
    Mnemonic::new("store cells r3 r2", Storage, "Copies $3 to cell $2 of the array $1."),
    Mnemonic::new("push r2", Storage, "Pushes $1 onto the stack."),
    Mnemonic::new("pop r2", Storage, "Pops the top of the stack into $1."),
    Mnemonic::new("putc r2", InputOutput, "Prints the character whose code is $1."),
    Mnemonic::new("putn r2", InputOutput, "Prints $1 as a number, with no line end."),
    Mnemonic::new(r#"print "text\n""#, InputOutput, "Prints the text."),
    Mnemonic::new("jump name", Jump, "Goes to the label $1."),
    Mnemonic::new("jump_if r2 name", Jump, "Goes to the label $2 if $1 is not 0."),
    Mnemonic::new("jump_ifp r2 name", Jump, "Goes to the label $2 if $1 is 0 or more."),
    Mnemonic::new("jump_zero r2 name", Jump, "Goes to the label $2 if $1 is 0."),
    Mnemonic::new("jump_negative r2 name", Jump, "Goes to the label $2 if $1 is less than 0, or NaN."),
    Mnemonic::new("jump_eq r2 r3 name", Jump, "Goes to the label $3 if $1 equals $2."),
    Mnemonic::new("jump_ne r2 r3 name", Jump, "Goes to the label $3 if $1 does not equal $2."),
    Mnemonic::new("jump_lt r2 r3 name", Jump, "Goes to the label $3 if $1 is less than $2."),
    Mnemonic::new("jump_le r2 r3 name", Jump, "Goes to the label $3 if $1 is at most $2."),
    Mnemonic::new("jump_gt r2 r3 name", Jump, "Goes to the label $3 if $1 is greater than $2."),
    Mnemonic::new("jump_ge r2 r3 name", Jump, "Goes to the label $3 if $1 is at least $2."),
    Mnemonic::new("call name", Jump, "Pushes the label of what follows, and goes to the label $1."),
    Mnemonic::new("ret", Jump, "Pops a label, and goes to it."),
    Mnemonic::new("halt", Jump, "Ends the program."),
    Mnemonic::new("const N = 25", Declaration, "Gives the name $1 to a number."),
    Mnemonic::new("alias total = r6", Declaration, "Gives the name $1 to the register $3."),
    Mnemonic::new("array cells = r7 u8", Declaration, "Keeps the array $1 in the register $3, with cells of type $4."),
];

/// Finds a mnemonic in any letter case.
pub(super) fn named(word: &str) -> Option<&'static Mnemonic> {
    (MNEMONICS.iter()).find(|mnemonic| mnemonic.name().eq_ignore_ascii_case(word))
}

/// A shogi move takes its label from a register, and cannot name it. So in that
/// notation the two jumps are explained in other words.
#[rustfmt::skip]
static JUMPS_OF_MOVES: [Mnemonic; 2] = [
    Mnemonic::new("jump_if r2 r3", Jump, "If $1 is not 0, goes to the label whose number is in $2."),
    Mnemonic::new("jump_ifp r2 r3", Jump, "If $1 is 0 or more, goes to the label whose number is in $2."),
];

/// Describes a move to an editor. `label` is where it jumps to, if that is known.
pub(super) fn statement_of(mv: &Move, span: Span, label: Option<i64>) -> Statement {
    let piece = mv.placed_piece();
    Statement {
        span,
        mnemonic: of_operation(mv.operation),
        operands: Operands::Square { piece, label },
    }
}

/// The mnemonic of a move.
fn of_operation(operation: Operation) -> &'static Mnemonic {
    static BY_OPERATION: LazyLock<[&Mnemonic; 12]> = LazyLock::new(|| {
        Operation::ALL.map(|(.., name)| {
            let mut all = JUMPS_OF_MOVES.iter().chain(&MNEMONICS);
            let found = all.find(|mnemonic| mnemonic.name() == name);
            found.expect("every operation is in the list")
        })
    });
    BY_OPERATION[operation as usize]
}
