//! Turns one instruction into plain moves.
//!
//! An expansion may change R9 and the register that its statement writes, and no other
//! register. If it needs a second temporary register, it *borrows* one: it pushes the
//! register's value, and pops it again afterwards. `add r9 #10` borrows R8 to hold the
//! 10:
//!
//! ```text
//! push r8;  set r8 10;  add r9 r8;  pop r8
//! ```

use dashu_int::IBig;

use super::MOST_MOVES;
use super::literal::Literal;
use super::names::Array;
use super::operand::Operand;
use super::statement::{Comparison, Condition, Instruction};
use crate::lang::modan::idioms::{self, IntrinsicKind, Spelling};
use crate::lang::modan::listing::{ONE, SCRATCH};
use crate::lang::modan::moves::Operation::{Add, JumpIf, Mov, Mul, Pop, Push, Sub};
use crate::lang::modan::moves::{Register, Registers};
use crate::lang::modan::numbers::{self, BareMove};

/// Supplies the labels that expansions need, and that the source does not have.
pub(super) trait LabelSupply {
    /// The number of a label just after the statement that is being expanded.
    fn after_statement(&mut self) -> i64;

    /// The number of a label among the statement's own moves.
    fn inside_statement(&mut self) -> i64;

    /// The number of a label after the program's last move.
    fn end_of_program(&mut self) -> i64;
}

pub(super) fn expand(instruction: &Instruction, labels: &mut impl LabelSupply) -> Expansion {
    let mut expansion = Expansion {
        moves: Vec::new(),
        inner_label: None,
        is_busy: Registers::from_fn(|register| register == ONE),
    };
    expansion.add_instruction(instruction, labels);
    expansion
}

/// The moves of one statement.
pub(super) struct Expansion {
    pub moves: Vec<BareMove>,
    /// The number of a label among the moves, if any, and the index of the move after
    /// that label.
    pub inner_label: Option<(i64, usize)>,
    /// The registers that the statement is working with, and so cannot borrow.
    is_busy: Registers<bool>,
}

impl Expansion {
    fn add_instruction(&mut self, instruction: &Instruction, labels: &mut impl LabelSupply) {
        if let Some(x) = instruction.kind().written() {
            self.is_busy[x] = true;
        }
        match *instruction {
            Instruction::Assign(Mov, x, Operand::Immediate(ref value)) => self.set(x, value),
            // Doubling is one move, and needs no register for the 2.
            Instruction::Assign(Mul, x, Operand::Immediate(ref value)) if value.is_integer(2) => {
                self.moves.push((Add, x, x));
            }
            Instruction::Assign(operation, x, ref y) => {
                self.with_value(y, |this, y| this.moves.push((operation, x, y)));
            }
            Instruction::FloorDiv(x, ref y) => {
                self.with_value(y, |this, y| {
                    this.idiom(IntrinsicKind::FloorDiv { x, y }, labels)
                });
            }
            Instruction::Load {
                x,
                array,
                ref index,
            } => self.load(x, array, index, labels),
            Instruction::Store {
                array,
                ref index,
                ref value,
            } => self.store(array, index, value, labels),
            Instruction::Pop(x) => self.moves.push((Pop, x, x)),
            Instruction::Send(operation, ref x) => {
                self.with_value(x, |this, x| this.moves.push((operation, x, x)));
            }
            Instruction::Print(ref text) => self.moves = numbers::print(text, MOST_MOVES),
            Instruction::Jump(ref target) => self.jump(target),
            Instruction::Branch(ref condition, ref target) => {
                self.branch(condition, target, labels);
            }
            Instruction::Compare(ref comparison, ref target) => {
                self.compare(comparison, target, labels)
            }
            Instruction::Call(ref target) => {
                self.set_label(labels.after_statement());
                self.moves.push((Push, SCRATCH, SCRATCH));
                self.jump(target);
            }
            Instruction::Ret => {
                self.moves.push((Pop, SCRATCH, SCRATCH));
                self.jump(&Operand::Register(SCRATCH));
            }
            Instruction::Halt => {
                self.set_label(labels.end_of_program());
                self.jump(&Operand::Register(SCRATCH));
            }
        }
    }

    fn load(&mut self, x: Register, array: Array, index: &Operand, labels: &mut impl LabelSupply) {
        let Array {
            register: array,
            cell,
        } = array;
        self.is_busy[array] = true;
        self.with_value(index, |this, index| {
            this.idiom(
                IntrinsicKind::Load {
                    x,
                    array,
                    index,
                    cell,
                },
                labels,
            );
        });
    }

    fn store(
        &mut self,
        array: Array,
        index: &Operand,
        value: &Operand,
        labels: &mut impl LabelSupply,
    ) {
        let Array {
            register: array,
            cell,
        } = array;
        if let Some(value) = value.register() {
            self.is_busy[value] = true;
        }
        self.with_value(index, |this, index| {
            this.with_value(value, |this, value| {
                this.idiom(
                    IntrinsicKind::Store {
                        array,
                        index,
                        value,
                        cell,
                    },
                    labels,
                );
            });
        });
    }

    /// Adds the moves of a `floor_div`, a `load` or a `store`. They save and restore their
    /// own temporary registers, so they leave even R9 as it was.
    fn idiom(&mut self, kind: IntrinsicKind, labels: &mut impl LabelSupply) {
        let label = labels.inside_statement();
        let Spelling { moves, label_at } = idioms::spell(kind, label);
        self.inner_label = Some((label, self.moves.len() + label_at));
        self.moves.extend(moves);
    }

    fn jump(&mut self, target: &Operand) {
        let y = self.label_register(target);
        // R1 is never 0, so this jump is always taken.
        self.moves.push((JumpIf, ONE, y));
    }

    fn branch(&mut self, condition: &Condition, target: &Operand, labels: &mut impl LabelSupply) {
        match condition.tested {
            Operand::Immediate(ref value) if condition.holds_for(value) => self.jump(target),
            Operand::Immediate(_) => {}
            // The language has no jump on zero or on a negative number, and no
            // arithmetic can invert its tests for every value, NaN included. So the
            // opposite test skips over an unconditional jump.
            Operand::Register(x) if condition.is_opposite => {
                self.set_label(labels.after_statement());
                self.moves.push((condition.test, x, SCRATCH));
                self.jump(target);
            }
            Operand::Register(x) => {
                let y = self.label_register(target);
                self.moves.push((condition.test, x, y));
            }
        }
    }

    /// Expands `jump_eq` and the other comparisons. X - Y goes in a borrowed register,
    /// since R9 is needed for the labels. That register has to be popped whichever way the
    /// test goes:
    ///
    /// ```text
    ///         push r8;  r8 = X - Y;  jump_ifp r8 holds
    ///         pop r8;   jump target                      ; `jump_lt` has this line,
    /// holds:  pop r8;   jump target                      ; and `jump_ge` this one
    /// ```
    fn compare(
        &mut self,
        comparison: &Comparison,
        target: &Operand,
        labels: &mut impl LabelSupply,
    ) {
        let &Comparison {
            test,
            ref left,
            ref right,
            is_opposite,
        } = comparison;
        // A comparison with 0 needs no subtraction.
        if matches!(right, Operand::Immediate(value) if value.is_integer(0)) {
            let condition = Condition {
                test,
                tested: left.clone(),
                is_opposite,
            };
            return self.branch(&condition, target, labels);
        }
        for register in [left, right].into_iter().filter_map(Operand::register) {
            self.is_busy[register] = true;
        }
        // The difference must not go in R9. But R9 may hold an immediate Y, so it is
        // marked busy only while the register for the difference is chosen.
        self.is_busy[SCRATCH] = true;
        let difference = self.next_spare();
        self.is_busy[SCRATCH] = false;
        self.is_busy[difference] = true;

        self.moves.push((Push, difference, difference));
        match left {
            Operand::Register(left) => self.moves.push((Mov, difference, *left)),
            Operand::Immediate(value) => self.set(difference, value),
        }
        self.with_value(right, |this, right| {
            this.moves.push((Sub, difference, right))
        });
        let holds = labels.inside_statement();
        self.set_label(holds);
        self.moves.push((test, difference, SCRATCH));

        self.moves.push((Pop, difference, difference));
        if is_opposite {
            self.jump(target);
        } else {
            self.set_label(labels.after_statement());
            self.jump(&Operand::Register(SCRATCH));
        }
        self.inner_label = Some((holds, self.moves.len()));
        self.moves.push((Pop, difference, difference));
        if !is_opposite {
            self.jump(target);
        }
    }

    /// A register that holds the number of a jump's label. A constant number is always
    /// built in R9, because no move could pop a borrowed register after the jump.
    fn label_register(&mut self, target: &Operand) -> Register {
        match target {
            Operand::Register(register) => *register,
            Operand::Immediate(number) => {
                self.set(SCRATCH, number);
                SCRATCH
            }
        }
    }

    fn set_label(&mut self, number: i64) {
        self.moves
            .extend(numbers::set(SCRATCH, &IBig::from(number)));
    }

    fn set(&mut self, x: Register, value: &Literal) {
        match *value {
            Literal::Integer(ref value) => self.moves.extend(numbers::set(x, value)),
            Literal::Float(value) => {
                // A whole number, such as 2.0, may need no second register.
                let spare = self.next_spare();
                let moves = numbers::set_float(x, value, spare);
                if moves.iter().any(|&(_, written, _)| written == spare) {
                    self.with_spare(|this, _| this.moves.extend(moves));
                } else {
                    self.moves.extend(moves);
                }
            }
        }
    }

    /// Calls `add_moves` with a register that holds the operand. An immediate is first
    /// built in a spare register.
    fn with_value(&mut self, operand: &Operand, add_moves: impl FnOnce(&mut Self, Register)) {
        match operand {
            Operand::Register(register) => {
                self.is_busy[*register] = true;
                add_moves(self, *register);
            }
            Operand::Immediate(value) if value.is_integer(1) => add_moves(self, ONE),
            Operand::Immediate(value) => self.with_spare(|this, spare| {
                this.set(spare, value);
                add_moves(this, spare);
            }),
        }
    }

    /// Calls `add_moves` with a register that it may change: R9 if that is free, and
    /// otherwise a borrowed one.
    fn with_spare(&mut self, add_moves: impl FnOnce(&mut Self, Register)) {
        let spare = self.next_spare();
        let is_borrowed = spare != SCRATCH;
        self.is_busy[spare] = true;
        self.moves
            .extend(is_borrowed.then_some((Push, spare, spare)));
        add_moves(self, spare);
        self.moves
            .extend(is_borrowed.then_some((Pop, spare, spare)));
        self.is_busy[spare] = false;
    }

    fn next_spare(&self) -> Register {
        let mut from_r9_down = Register::ALL.into_iter().rev();
        let spare = from_r9_down.find(|&register| !self.is_busy[register]);
        spare.expect("no statement works with more than five registers")
    }
}
