//! Turns instructions into x86-64 code in one pass, by a template for each.
//! This file has control flow and checks, and its children have arithmetic and
//! scans.
//!
//! A loop looks like this. The line in brackets is there once LLVM has compiled
//! it.
//!
//! ```text
//!         jump to `after` if the counter is zero
//! head:   burn a turn's fuel, and pause if it has run out
//! entry:  [call LLVM's code for the rest of the loop, and jump to `after`]
//!         the body
//!         jump to `head` unless the counter is zero
//! after:
//! ```

mod arithmetic;
mod scan;

use super::cache::Cache;
use super::routines::{BASE, FINISHED, FUEL, HIGH, LOW, Routines, ZERO};
use super::x86::Arithmetic::{Add, Cmp, Sub};
use super::x86::Register::{Rax, Rcx};
use super::x86::Width::{self, Qword};
use super::x86::{Arithmetic, Assembler, Condition, Label, Operand};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Side};
use crate::lang::brainfuck::loops::{Loop, LoopId};

pub(super) struct Translation {
    pub code: Vec<u8>,
    /// The position of the program's first instruction.
    pub start: u32,
    /// For each loop, the position to go on at after a pause there.
    pub entries: Vec<u32>,
}

/// `compiled` has, for each loop, the address of LLVM's function for it.
pub(super) fn translate(
    instructions: &[Instruction],
    dialect: Dialect,
    loops: &[Loop],
    compiled: &[Option<usize>],
) -> Translation {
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
        loops,
        compiled,
        single_steps: crate::lang::brainfuck::scan::single_steps(instructions),
        index: 0,
        cache: Cache::default(),
        open: Vec::new(),
        rare_paths: Vec::new(),
        entries: Vec::with_capacity(loops.len()),
    };
    for index in 0..instructions.len() {
        translator.translate(index);
    }
    translator.leave_with(FINISHED);
    translator.assemble_rare_paths();
    Translation {
        code: translator.asm.finish(),
        start,
        entries: translator.entries,
    }
}

struct Translator<'a> {
    asm: Assembler,
    routines: Routines,
    instructions: &'a [Instruction],
    dialect: Dialect,
    /// The size of a cell.
    width: Width,
    loops: &'a [Loop],
    compiled: &'a [Option<usize>],
    /// How many cells a scan tests one by one, before it turns to vectors.
    single_steps: usize,
    /// The index of the current instruction.
    index: usize,
    cache: Cache,
    open: Vec<OpenLoop>,
    /// These are assembled last, so that the code which runs stays close
    /// together.
    rare_paths: Vec<(Label, RarePath)>,
    entries: Vec<u32>,
}

struct OpenLoop {
    /// An `If` has none.
    head: Option<Label>,
    after: Label,
    /// What the registers hold on the jumps that lead straight to `after`.
    cache_if_skipped: Cache,
}

enum RarePath {
    Pause(LoopId),
    /// The rest of a scan that its first step has not ended.
    Scan {
        at: Cell,
        stride: i32,
        done: Label,
    },
    /// Has Rust execute the instruction with this index, and then jumps back.
    Assist {
        index: usize,
        back: Label,
    },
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
        let mut open = OpenLoop {
            head: None,
            after,
            cache_if_skipped: self.cache,
        };
        if op == Op::Loop {
            self.start_turn(&mut open);
        }
        self.open.push(open);
    }

    fn start_turn(&mut self, open: &mut OpenLoop) {
        let id = self.entries.len();
        self.cache.clear();
        open.head = Some(self.asm.label_here());
        self.burn(self.loops[id].turn_cost);
        self.take_rare_path_if(Condition::Less, RarePath::Pause(id));
        self.entries.push(self.asm.position());

        // The body is still needed after this, because the run may be in the
        // middle of it.
        if let Some(function) = self.compiled[id] {
            self.asm.load_constant(Rax, function as i64);
            self.asm.call(self.routines.call_out);
            self.asm.jump(open.after);
            open.cache_if_skipped.clear();
        }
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
        let index = self.index;
        let back = self.asm.new_label();
        self.take_rare_path_if(condition, RarePath::Assist { index, back });
        self.asm.bind(back);
    }

    fn assist(&mut self, index: usize) {
        self.asm.load_constant(Rcx, index as i64);
        self.asm.call(self.routines.assist);
    }

    fn leave_with(&mut self, result: u32) {
        self.asm.load_constant(Rax, result.into());
        self.asm.jump(self.routines.leave);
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
                RarePath::Pause(id) => self.leave_with(id as u32),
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
