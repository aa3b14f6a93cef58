//! Reads the words of one statement as an instruction.

use super::arrays;
use super::literal::{self, Literal};
use super::names::{Array, LabelWord, Names};
use super::operand::Operand;
use super::problem::Problem;
use super::words::{Words, is_digits};
use crate::lang::modan::listing::{SCRATCH, StatementKind};
use crate::lang::modan::moves::Operation::{self, JumpIf, JumpIfp};
use crate::lang::modan::moves::Register;
use crate::lang::modan::vocabulary::{self, MNEMONICS};
use crate::lang::survey::Mnemonic;
use crate::reason::{Code, Reason, reason};
use crate::source::{closest, shortened};

/// One statement, with its operands read. Most take several moves.
pub(super) enum Instruction {
    /// `mov` or arithmetic, with its X and its Y. `set` is a `mov` of an immediate.
    Assign(Operation, Register, Operand),
    FloorDiv(Register, Operand),
    Load {
        x: Register,
        array: Array,
        index: Operand,
    },
    Store {
        array: Array,
        index: Operand,
        value: Operand,
    },
    Pop(Register),
    /// `push`, `putc` or `putn`.
    Send(Operation, Operand),
    Print(String),
    /// `jump`, and where it goes.
    Jump(Operand),
    /// `jump_if`, `jump_ifp`, `jump_zero` or `jump_negative`, and where it goes.
    Branch(Condition, Operand),
    /// `jump_eq` or another comparison of two values, and where it goes.
    Compare(Comparison, Operand),
    Call(Operand),
    Ret,
    Halt,
}

pub(super) struct Condition {
    /// `JumpIf`, which tests for not 0, or `JumpIfp`, which tests for 0 or more.
    pub test: Operation,
    pub tested: Operand,
    /// Whether the statement jumps exactly where `test` would not.
    pub is_opposite: bool,
}

/// A [`Condition`] on `left - right`.
pub(super) struct Comparison {
    pub test: Operation,
    pub left: Operand,
    pub right: Operand,
    pub is_opposite: bool,
}

/// Mnemonics that people bring from other languages. Each group has its own error, and our
/// mnemonic for the same thing if there is one.
const FOREIGN_WORDS: [(&str, Code, &str); 4] = [
    (
        "getc getn get getchar getch gets read readc readn input in scan scanf",
        Code::NoInput,
        "",
    ),
    (
        "jz jnz je jne jl jle jg jge beq bne cmp",
        Code::ForeignJump,
        "",
    ),
    ("return", Code::ForeignMnemonic, "ret"),
    ("exit stop end quit", Code::ForeignMnemonic, "halt"),
];

impl Instruction {
    pub fn parse<'a>(words: &Words<'a>, names: &Names) -> Result<Self, Problem<'a>> {
        let mnemonic = words.mnemonic.to_ascii_lowercase();
        if let Some(operation) = Operation::with_mnemonic(&mnemonic) {
            return Self::parse_move(operation, words, names);
        }
        Ok(match (mnemonic.as_str(), &words.operands[..]) {
            ("set", &[x, first, ..]) if first.starts_with(['[', '"']) => {
                let array = names.array(x)?;
                let cells = arrays::whole_array(words, array.cell, names)?;
                Self::Assign(Operation::Mov, array.register, Operand::Immediate(cells))
            }
            ("set", &[x, value]) => {
                let x = names.destination(x)?;
                Self::Assign(Operation::Mov, x, Operand::Immediate(names.number(value)?))
            }
            ("floor_div", &[x, y]) => Self::FloorDiv(names.destination(x)?, names.input(y)?),
            ("load", &[x, array, index]) => Self::Load {
                x: names.destination(x)?,
                array: names.array(array)?,
                index: arrays::index(index, names)?,
            },
            ("store", &[array, index, value]) => {
                let array = names.array(array)?;
                Self::Store {
                    array,
                    index: arrays::index(index, names)?,
                    value: arrays::value(value, array.cell, names)?,
                }
            }
            ("print", &[text]) => Self::Print(literal::text(text)?),
            ("jump", &[target]) => Self::Jump(lone_target(target, names)?),
            // The Boolean is `is_opposite`: `jump_zero` jumps where `jump_if` would
            // not. `jump_le` and `jump_gt` also exchange X and Y.
            ("jump_zero", &[x, y]) => Self::parse_branch(JumpIf, true, [x, y], names)?,
            ("jump_negative", &[x, y]) => Self::parse_branch(JumpIfp, true, [x, y], names)?,
            ("jump_ne", &[x, y, to]) => Self::parse_compare(JumpIf, false, [x, y, to], names)?,
            ("jump_eq", &[x, y, to]) => Self::parse_compare(JumpIf, true, [x, y, to], names)?,
            ("jump_ge", &[x, y, to]) => Self::parse_compare(JumpIfp, false, [x, y, to], names)?,
            ("jump_lt", &[x, y, to]) => Self::parse_compare(JumpIfp, true, [x, y, to], names)?,
            ("jump_le", &[x, y, to]) => Self::parse_compare(JumpIfp, false, [y, x, to], names)?,
            ("jump_gt", &[x, y, to]) => Self::parse_compare(JumpIfp, true, [y, x, to], names)?,
            ("call", &[target]) => {
                refuse_scratch(target, names)?;
                Self::Call(lone_target(target, names)?)
            }
            ("ret", []) => Self::Ret,
            ("halt", []) => Self::Halt,
            _ => return Err(unrecognised(words)),
        })
    }

    /// Reads one of the language's own twelve operations.
    fn parse_move<'a>(
        operation: Operation,
        words: &Words<'a>,
        names: &Names,
    ) -> Result<Self, Problem<'a>> {
        Ok(match words.operands[..] {
            [x, y] if operation.is_jump() => Self::parse_branch(operation, false, [x, y], names)?,
            [x, y] if operation.uses_y() => {
                Self::Assign(operation, names.destination(x)?, names.input(y)?)
            }
            [x] if operation == Operation::Pop => Self::Pop(names.destination(x)?),
            [x] if !operation.uses_y() => Self::Send(operation, names.input(x)?),
            _ => return Err(unrecognised(words)),
        })
    }

    fn parse_branch<'a>(
        test: Operation,
        is_opposite: bool,
        [x, y]: [&'a str; 2],
        names: &Names,
    ) -> Result<Self, Problem<'a>> {
        let condition = Condition {
            test,
            tested: names.input(x)?,
            is_opposite,
        };
        let target = names.target(y)?;
        // These jumps build a label's number in R9 before they read their operands.
        if is_opposite || target.register().is_none() {
            refuse_scratch(x, names)?;
            refuse_scratch(y, names)?;
        }
        Ok(Self::Branch(condition, target))
    }

    fn parse_compare<'a>(
        test: Operation,
        is_opposite: bool,
        [left, right, target]: [&'a str; 3],
        names: &Names,
    ) -> Result<Self, Problem<'a>> {
        refuse_scratch(left, names)?;
        refuse_scratch(right, names)?;
        refuse_scratch(target, names)?;
        let comparison = Comparison {
            test,
            left: names.input(left)?,
            right: names.input(right)?,
            is_opposite,
        };
        Ok(Self::Compare(comparison, names.target(target)?))
    }

    pub fn kind(&self) -> StatementKind {
        match *self {
            Self::Assign(_, x, _) | Self::FloorDiv(x, _) | Self::Load { x, .. } => {
                StatementKind::Assign(x)
            }
            Self::Store { array, .. } => StatementKind::Assign(array.register),
            Self::Pop(x) => StatementKind::Pop(x),
            Self::Send(Operation::Push, _) => StatementKind::Push,
            Self::Send(..) => StatementKind::Put,
            Self::Print(_) => StatementKind::Print,
            Self::Jump(_) | Self::Branch(..) | Self::Compare(..) | Self::Halt => {
                StatementKind::Jump
            }
            Self::Call(_) => StatementKind::Call,
            Self::Ret => StatementKind::Ret,
        }
    }

    /// Whether the instruction's moves are right only while R1 holds 1, as they are if
    /// they build a number or always jump.
    pub fn relies_on_one(&self) -> bool {
        let is_immediate = |operand: &Operand| operand.register().is_none();
        match self {
            Self::Assign(_, _, y) | Self::Send(_, y) => is_immediate(y),
            Self::Pop(_) => false,
            Self::Branch(condition, target) => {
                condition.is_opposite || is_immediate(&condition.tested) || is_immediate(target)
            }
            _ => true,
        }
    }
}

impl Condition {
    /// Whether the jump is taken when the tested value is `literal`.
    pub fn holds_for(&self, literal: &Literal) -> bool {
        let test_fails = match self.test {
            JumpIf => literal.is_zero(),
            _ => literal.is_negative(),
        };
        test_fails == self.is_opposite
    }
}

/// Reads the operand of `jump` or `call`. In `jump 4` the 4 means R4, as it does anywhere
/// else. But if the source has a label `4:`, that was probably meant, so it is an error.
fn lone_target<'a>(word: &'a str, names: &Names) -> Result<Operand, Problem<'a>> {
    if is_digits(word)
        && let Some(LabelWord::Number(number)) = LabelWord::parse(word)
        && names.register_named(word).is_some()
        && names.has_numbered_label(&number)
    {
        let reason = reason!(AmbiguousTarget, shortened(word), number);
        return Err(Problem::new(word, reason));
    }
    names.target(word)
}

/// Fails if `word` names R9, in a jump whose own moves overwrite R9 before reading it.
fn refuse_scratch<'a>(word: &'a str, names: &Names) -> Result<(), Problem<'a>> {
    if names.register_named(word) != Some(SCRATCH) {
        return Ok(());
    }
    Err(Problem::new(word, reason!(R9InJump)))
}

/// The error for a statement whose mnemonic is unknown, or has the wrong number of
/// operands.
fn unrecognised<'a>(words: &Words<'a>) -> Problem<'a> {
    let Some(mnemonic) = vocabulary::named(words.mnemonic) else {
        return Problem::new(words.mnemonic, unknown_mnemonic(words));
    };
    Problem::new(
        words.text,
        reason!(WrongOperands, mnemonic.name(), mnemonic.example),
    )
}

fn unknown_mnemonic(words: &Words) -> Reason {
    let word = shortened(words.mnemonic);
    if words.operands.first() == Some(&"=") {
        return reason!(NoAssignment, word);
    }
    for (foreign_words, code, ours) in FOREIGN_WORDS {
        if foreign_words.split(' ').any(|foreign| words.is(foreign)) {
            return code.with(&[&word, &ours]);
        }
    }
    let mnemonics = MNEMONICS.each_ref().map(Mnemonic::name);
    let likely = closest(words.mnemonic, mnemonics).unwrap_or_default();
    reason!(UnknownMnemonic, word, likely, mnemonics.join(" "))
}
