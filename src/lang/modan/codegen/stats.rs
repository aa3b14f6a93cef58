//! The sentences with which `--stats` tells a programmer why a run was slow.
//! `runtime-c/modan/stats.c` counts what happens, and prints them.

use super::abi::Call;
use crate::backend::Builder;
use crate::lang::modan::ir::{Check, Ir};
use crate::lang::modan::program::Program;

/// The explanation of an exit at which no check has failed.
pub(super) const END_OF_PART: &str =
    "the code after this is not compiled with it, since it runs only once or is very large";

/// The line that explains to the programmer why a check has failed.
pub(super) fn explanation(check: Check) -> &'static str {
    match check {
        Check::Overflow => {
            "this result outgrew a machine word; a `mod` straight after it avoids that"
        }
        Check::Rounding => {
            "a Float met a number of more than 53 bits; `floor_div` keeps Integers exact"
        }
        Check::NegativeZero => "a whole Float came out as -0.0, which an integer cannot stand for",
        Check::Remainder => "this quotient was expected to be whole, and was not",
        Check::Operand => "a number was larger than expected, or had another sign",
        Check::ZeroDivisor => "the divisor was zero",
        Check::Character => "the code was no character",
        Check::StackFull => "the stack had to grow, which it does less and less often",
        Check::Popped => "the stack was empty, or had another kind of number on top than expected",
        Check::Label => "nothing showed that this jump could go to that label",
        Check::Fence => "the routine went on after a slow spell, or left values on the stack",
        Check::One => "R1 did not hold 1, so the statement's moves ran one by one",
        Check::Depth => "the calls were too deep for the processor's stack, and moved to memory",
        Check::Bystander(_) => "a loop ended that had run beside a big Integer, without using it",
        Check::TurnsSpent => {
            "slower code that allows for big Integers ran here, many turns for each exit"
        }
        Check::Forced => "a test asked for this exit",
    }
}

/// Turns the report on, if `--stats` was given. `ir` is `None` for code that is not optimised.
pub(super) fn enable(builder: &Builder, program: &Program, ir: Option<&Ir>) {
    if builder.keeps_stats() {
        let file = builder.file_name();
        let notes = ir.map_or(String::new(), |ir| notes_on_calls(builder, program, ir));
        let texts = [file, notes].map(|text| builder.string("stats", &text).into());
        builder.call(Call::EnableStats, &texts);
    }
}

/// A line for each routine that has not become a function.
fn notes_on_calls(builder: &Builder, program: &Program, ir: &Ir) -> String {
    let file = builder.file_name();
    let mut notes = String::new();
    if !ir.has_looked_for_routines {
        notes += &format!(
            "{file}: stats: no calls became functions, because they were too deep or too tangled\n"
        );
    }
    for &(at, reason) in &ir.rejections {
        let position = builder.position(program.moves[at].site);
        let name = program.name_of(at);
        notes += &format!(
            "{file}:{position}: stats: calls of `{name}` are plain jumps, because it {reason}\n"
        );
    }
    notes
}
