//! Turns instructions into x86-64 code in one pass, by a template for each.
//! This file has control flow and checks, and its children have arithmetic and
//! scans.
//!
//! A loop looks like this.
//!
//! ```text
//!         jump to `after` if the counter is zero
//! head:   burn a turn's fuel, and ask for a checkpoint if it has run out
//!         the body
//!         jump to `head` unless the counter is zero
//! after:
//! ```

mod arithmetic;
mod scan;

use super::cache::Cache;
use super::frame::CHECKPOINT;
use super::routines::{BASE, FUEL, HIGH, LOW, Routines, ZERO};
use super::x86::Arithmetic::{Add, Cmp, Sub};
use super::x86::Register::{Rax, Rcx};
use super::x86::Width::{self, Qword};
use super::x86::{Arithmetic, Assembler, Condition, Label, Operand};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, partners};

pub(super) struct Translation {
    pub code: Vec<u8>,
    /// The position of the program's first instruction.
    pub start: u32,
}

pub(super) fn translate(instructions: &[Instruction], dialect: Dialect) -> Translation {
    let width = match dialect.cell_bits {
        8 => Width::Byte,
        16 => Width::Word,
        32 => Width::Dword,
        _ => Width::Qword,
    };
    let mut asm = Assembler::default();
    let routines = Routines::assemble(&mut asm, width);
    let start = asm.position();
    let mut translator = Translator {
        asm,
        routines,
        instructions,
        dialect,
        width,
        turn_costs: turn_costs(instructions).into_iter(),
        single_steps: crate::lang::brainfuck::scan::single_steps(instructions),
        index: 0,
        cache: Cache::default(),
        open: Vec::new(),
        rare_paths: Vec::new(),
    };
    for index in 0..instructions.len() {
        translator.translate(index);
    }
    translator.asm.jump(routines.leave);
    translator.assemble_rare_paths();
    Translation {
        code: translator.asm.finish(),
        start,
    }
}

/// The fuel that a turn of each loop burns, in the order of the opening brackets:
/// one for each instruction outside its inner loops.
fn turn_costs(instructions: &[Instruction]) -> Vec<i32> {
    let partners = partners(instructions);
    let mut costs = Vec::new();
    let mut open_loops: Vec<usize> = Vec::new();
    for (instruction, &partner) in instructions.iter().zip(&partners) {
        if let Some(&innermost) = open_loops.last() {
            costs[innermost] += 1;
        }
        if instruction.op == Op::Loop {
            open_loops.push(costs.len());
            costs.push(0);
        } else if instructions[partner as usize].op == Op::Loop {
            open_loops.pop();
        }
    }
    costs
}

struct Translator<'a> {
    asm: Assembler,
    routines: Routines,
    instructions: &'a [Instruction],
    dialect: Dialect,
    /// The size of a cell.
    width: Width,
    /// Those of the loops that are still to come.
    turn_costs: std::vec::IntoIter<i32>,
    /// How many cells a scan tests one by one, before it turns to vectors.
    single_steps: usize,
    /// The index of the current instruction.
    index: usize,
    cache: Cache,
    open: Vec<OpenLoop>,
    /// These are assembled last, so that the code which runs stays close
    /// together.
    rare_paths: Vec<(Label, RarePath)>,
}

struct OpenLoop {
    /// An `If` has none.
    head: Option<Label>,
    after: Label,
    /// What the registers hold on the jumps that lead straight to `after`.
    cache_if_skipped: Cache,
}

enum RarePath {
    /// The rest of a scan that its first step has not ended.
    Scan { at: Cell, stride: i32, done: Label },
    /// Has Rust execute the instruction with this index, and then jumps back.
    Assist { index: usize, back: Label },
}

impl Translator<'_> {
    fn translate(&mut self, index: usize) {
        self.index = index;
        let Instruction { op, at, .. } = self.instructions[index];
        match op {
            Op::Add(term) if self.dialect.is_strict => self.add_strictly(at, term),
            Op::Add(term) => self.add(at, term),
            Op::Set(term) => self.set(at, term),
            Op::Read => {
                self.transfer_byte(at, self.routines.read);
                self.cache.forget(at);
            }
            Op::Write => self.transfer_byte(at, self.routines.write),
            Op::Loop | Op::If | Op::IfNot => self.open_bracket(op, at),
            Op::End => self.close_loop(at),
            Op::Move(by) => self.move_base(by),
            Op::Scan(stride) => self.scan(at, stride),
            Op::Grow(side) => self.grow(at, side),
            Op::CheckEnd(side) => self.check_end(at, side),
            Op::CheckReachesZero(step) => {
                self.compare_with_zero(at);
                self.assist_if(beyond(Side::of(step)));
            }
        }
    }

    fn open_bracket(&mut self, op: Op, tested: Cell) {
        let after = self.asm.new_label();
        let skips = match op {
            Op::IfNot => Condition::NotZero,
            _ => Condition::Zero,
        };
        self.compare_with_zero(tested);
        self.asm.jump_if(skips, after);
        let cache_if_skipped = self.cache;
        let head = (op == Op::Loop).then(|| self.start_turn());
        self.open.push(OpenLoop {
            head,
            after,
            cache_if_skipped,
        });
    }

    /// Returns the label to go back to.
    fn start_turn(&mut self) -> Label {
        self.cache.clear();
        let head = self.asm.label_here();
        let cost = self.turn_costs.next().expect("each loop has one");
        self.burn(cost);
        self.ask_if(Condition::Less, CHECKPOINT as usize);
        head
    }

    fn close_loop(&mut self, counter: Cell) {
        let open = self.open.pop().expect("brackets match");
        if let Some(head) = open.head {
            self.compare_with_zero(counter);
            self.asm.jump_if(Condition::NotZero, head);
        }
        self.asm.bind(open.after);
        self.cache.join(&open.cache_if_skipped);
    }

    fn burn(&mut self, fuel: i32) {
        self.asm.arithmetic_constant(Sub, Qword, FUEL, fuel);
    }

    fn move_base(&mut self, by: i32) {
        let bytes = self.bytes(by);
        self.asm.arithmetic_constant(Add, Qword, BASE, bytes);
        self.cache.move_base(by);
    }

    fn transfer_byte(&mut self, at: Cell, routine: Label) {
        // A strict program reads characters, and checks what it writes.
        if self.dialect.is_strict {
            return self.assist(self.index);
        }
        self.asm.lea(Rax, self.memory(at));
        self.asm.load_constant(Rcx, self.index as i64);
        self.asm.call(routine);
    }

    fn grow(&mut self, at: Cell, side: Side) {
        let bound = match side {
            Side::Left => LOW,
            Side::Right => HIGH,
        };
        if at == 0 {
            self.asm.arithmetic(Cmp, Qword, BASE, bound);
        } else {
            self.asm.lea(Rax, self.memory(at));
            self.asm.arithmetic(Cmp, Qword, Rax, bound);
        }
        self.assist_if(beyond(side));
    }

    fn check_end(&mut self, at: Cell, side: Side) {
        let end = self.dialect.end(side).expect("only an end is checked");
        // The range of a tape with ends starts at its first cell.
        self.asm.lea(Rax, self.memory(at));
        self.asm.arithmetic(Sub, Qword, Rax, LOW);
        let end_in_bytes = end * i64::from(self.dialect.cell_bytes());
        self.with_constant(Cmp, Qword, Rax.into(), end_in_bytes);
        self.assist_if(beyond(side));
    }

    fn compare_with_zero(&mut self, at: Cell) {
        if self.is_used_soon(at) {
            self.load(at, None);
        }
        match self.cache.find(at) {
            Some(register) => self.asm.test(self.width, register),
            None => self.asm.arithmetic(Cmp, self.width, self.memory(at), ZERO),
        }
    }

    /// An instruction holds a constant of 32 bits at most. A longer one goes
    /// through `rcx`.
    fn with_constant(&mut self, operation: Arithmetic, width: Width, left: Operand, right: i64) {
        if let Ok(right) = i32::try_from(right) {
            self.asm.arithmetic_constant(operation, width, left, right);
        } else {
            self.asm.load_constant(Rcx, right);
            self.asm.arithmetic(operation, width, left, Rcx);
        }
    }

    /// The size of this many cells. No source is long enough for that to
    /// overflow.
    fn bytes(&self, cells: i32) -> i32 {
        cells * self.dialect.cell_bytes()
    }

    fn memory(&self, at: Cell) -> Operand {
        Operand::Memory(BASE, self.bytes(at))
    }

    /// Leaves the current instruction to Rust if `condition` holds.
    fn assist_if(&mut self, condition: Condition) {
        self.ask_if(condition, self.index);
    }

    fn ask_if(&mut self, condition: Condition, index: usize) {
        let back = self.asm.new_label();
        self.take_rare_path_if(condition, RarePath::Assist { index, back });
        self.asm.bind(back);
    }

    fn assist(&mut self, index: usize) {
        self.asm.load_constant(Rcx, index as i64);
        self.asm.call(self.routines.assist);
    }

    fn take_rare_path_if(&mut self, condition: Condition, path: RarePath) {
        let label = self.asm.new_label();
        self.asm.jump_if(condition, label);
        self.rare_paths.push((label, path));
    }

    fn assemble_rare_paths(&mut self) {
        for (label, path) in std::mem::take(&mut self.rare_paths) {
            self.asm.bind(label);
            match path {
                RarePath::Scan { at, stride, done } => self.finish_scan(at, stride, done),
                RarePath::Assist { index, back } => {
                    self.assist(index);
                    self.asm.jump(back);
                }
            }
        }
    }
}

/// After a comparison, whether its left operand lies to that side of its right
/// one.
fn beyond(side: Side) -> Condition {
    match side {
        Side::Left => Condition::Less,
        Side::Right => Condition::Greater,
    }
}
