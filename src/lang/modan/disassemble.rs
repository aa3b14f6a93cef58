//! Writes a program as mnemonics that assemble to the very same moves and labels.
//!
//! An [intrinsic](super::idioms) is a run of moves that does the work of one statement,
//! such as `load r2 cells r3`. It is written as that statement if the assembler would
//! expand that statement to exactly the same moves. That is always so in a file that
//! `asm` wrote. Another compiler may have borrowed other registers, or numbered its
//! labels differently. The moves are then written one by one, under a comment that says
//! what they do.

use std::collections::HashMap;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign};

use super::idioms::{CellType, Intrinsic, IntrinsicKind, spell};
use super::listing::{ONE, SCRATCH};
use super::moves::{Move, Operation, Register};
use super::numbers::{self, BareMove};
use super::program::{Item, Program};

/// A longer number is written in hexadecimal, which takes linear time.
const MOST_DECIMAL_BITS: usize = 4096;

pub(super) fn disassemble(program: &Program) -> String {
    let mut writer = Writer::new(program);
    let mut text = writer.declarations();
    let mut at = 0;
    // The moves before this index are in the text already. Each `array` declaration
    // stands for one move.
    let mut written = writer.arrays.len();
    for item in program.items() {
        match item {
            Item::Label(label) if at >= written => text += &format!("{}:\n", label.number),
            Item::Label(_) => {}
            Item::Move(mv) => {
                if let Some(intrinsic) = program.intrinsic_at(at) {
                    match writer.statement(intrinsic) {
                        Some(statement) => {
                            text += &format!("    {statement}\n");
                            written = intrinsic.moves.end;
                        }
                        None => text += &comment(intrinsic),
                    }
                }
                if at >= written {
                    text += &format!("    {mv}\n");
                }
                at += 1;
            }
        }
    }
    text
}

fn comment(intrinsic: &Intrinsic) -> String {
    let length = intrinsic.moves.len();
    format!("    ; the next {length} moves are `{}`\n", intrinsic.kind)
}

type Array = (Register, CellType);

struct Writer<'a> {
    program: &'a Program,
    /// The arrays to declare. Each declaration stands for one of the program's first moves,
    /// which clears the array's register.
    arrays: Vec<Array>,
    /// If the program writes R1, the assembler would reject any statement that has to be
    /// expanded.
    writes_r1: bool,
    /// How often labels 1, 2, 3 and so on are defined, up to the first number that has no
    /// label.
    definitions: Vec<usize>,
    /// The number of the label inside the last intrinsic that was written as a statement.
    last_label: usize,
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program) -> Self {
        let writes_r1 = (program.moves.iter()).any(|mv| mv.x == ONE && mv.operation.writes_x());
        let mut counts: HashMap<usize, usize> = HashMap::new();
        for label in program.labels_in(0..usize::MAX) {
            let number = usize::try_from(&label.number).unwrap_or(0);
            *counts.entry(number).or_default() += 1;
        }
        Self {
            program,
            arrays: if writes_r1 {
                Vec::new()
            } else {
                arrays_of(program)
            },
            writes_r1,
            definitions: (1..)
                .map_while(|number| counts.get(&number).copied())
                .collect(),
            last_label: 0,
        }
    }

    fn declarations(&self) -> String {
        let declare = |(place, &(register, cell)): (usize, &Array)| {
            let name = self.name_at(place);
            format!("array {name} = {} {cell}\n", register.name())
        };
        self.arrays.iter().enumerate().map(declare).collect()
    }

    fn name_at(&self, place: usize) -> String {
        match self.arrays.len() {
            1 => "cells".into(),
            _ => format!("cells{}", place + 1),
        }
    }

    fn name_of(&self, array: Array) -> Option<String> {
        Some(self.name_at(self.arrays.iter().position(|&own| own == array)?))
    }

    /// The statement that assembles to exactly the moves of an intrinsic, if there is one.
    fn statement(&mut self, intrinsic: &Intrinsic) -> Option<String> {
        if self.writes_r1 {
            return None;
        }
        let text = match intrinsic.kind {
            IntrinsicKind::Set { x, constant } => {
                let number = &self.program.constants[constant];
                let is_same = self.is_spelt(intrinsic, &numbers::set(x, number));
                return is_same.then(|| self.set(x, number));
            }
            IntrinsicKind::FloorDiv { .. } => intrinsic.kind.to_string(),
            IntrinsicKind::Load {
                x,
                array,
                index,
                cell,
            } => {
                let array = self.name_of((array, cell))?;
                format!("load {} {array} {}", x.name(), index.name())
            }
            IntrinsicKind::Store {
                array,
                index,
                value,
                cell,
            } => {
                let array = self.name_of((array, cell))?;
                format!("store {array} {} {}", index.name(), value.name())
            }
        };
        let label = self.label_that_assembler_gives(intrinsic)?;
        if !self.is_spelt(intrinsic, &spell(intrinsic.kind, label as i64).moves) {
            return None;
        }
        self.last_label = label;
        Some(text)
    }

    /// The number of the one label inside an intrinsic, if the assembler would choose
    /// that same number. The assembler gives each expansion the least number that is
    /// free. So the number must be defined only once, be greater than `last_label`, and
    /// have no unused number below it.
    fn label_that_assembler_gives(&self, intrinsic: &Intrinsic) -> Option<usize> {
        let inside = intrinsic.moves.start + 1..intrinsic.moves.end;
        let [label] = self.program.labels_in(inside) else {
            return None;
        };
        let number = usize::try_from(&label.number).ok()?;
        let is_next = number > self.last_label && self.definitions.get(number - 1) == Some(&1);
        is_next.then_some(number)
    }

    fn is_spelt(&self, intrinsic: &Intrinsic, spelling: &[BareMove]) -> bool {
        let moves = self.program.moves[intrinsic.moves.clone()].iter();
        moves
            .map(|mv| (mv.operation, mv.x, mv.y))
            .eq(spelling.iter().copied())
    }

    /// The `set` statement for a long number. In an array's register it is a list of cells.
    fn set(&self, x: Register, number: &IBig) -> String {
        let place = self.arrays.iter().position(|&(register, _)| register == x);
        match (place, number.as_sign_words()) {
            (Some(place), (Sign::Positive, words)) => {
                let (_, cell) = self.arrays[place];
                let show_cell = |index| cell.read(words, index).to_string();
                let cells: Vec<String> = (0..cell.count_in(words)).map(show_cell).collect();
                format!("set {} [{}]", self.name_at(place), cells.join(", "))
            }
            _ if number.bit_len() <= MOST_DECIMAL_BITS => format!("set {} {number}", x.name()),
            _ => format!("set {} {number:#x}", x.name()),
        }
    }
}

/// The arrays to declare, in order. Each `array` statement makes one move at the start of
/// the program, such as `sub r7 r7`, so the declarations are read off those moves. The cell
/// types come from the `load`s and `store`s. An array that is never accessed may have any
/// type.
fn arrays_of(program: &Program) -> Vec<Array> {
    const ANY_TYPE: CellType = CellType {
        bits: 8,
        is_signed: false,
    };
    let mut undeclared = Vec::new();
    for intrinsic in &program.intrinsics {
        if let IntrinsicKind::Load { array, cell, .. } | IntrinsicKind::Store { array, cell, .. } =
            intrinsic.kind
            && !undeclared.contains(&(array, cell))
        {
            undeclared.push((array, cell));
        }
    }
    let is_clearing =
        |mv: &&Move| mv.operation == Operation::Sub && mv.x == mv.y && mv.x != SCRATCH;
    let before_labels = &program.moves[..program.first_label()];
    let mut arrays = Vec::new();
    let mut needed = 0;
    for mv in before_labels.iter().take_while(is_clearing) {
        let is_cleared = |&(register, _): &Array| register == mv.x;
        match undeclared.iter().position(is_cleared) {
            Some(place) => {
                arrays.push(undeclared.remove(place));
                needed = arrays.len();
            }
            None => arrays.push((mv.x, ANY_TYPE)),
        }
    }
    arrays.truncate(needed);
    arrays
}
