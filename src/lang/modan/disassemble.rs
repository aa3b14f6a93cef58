//! Writes a program as mnemonics that assemble to the very same moves and labels.
//!
//! An intrinsic becomes its statement again wherever the assembler would expand that
//! to those moves. This always holds in a file that `asm` wrote. Another compiler may
//! have borrowed other registers, or numbered its labels otherwise. Its moves then
//! stay, under a comment that says what they do.

use std::collections::HashMap;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign};

use super::idioms::{CellType, Intrinsic, IntrinsicKind, spell};
use super::listing::{ONE, SCRATCH};
use super::numbers::{self, BareMove};
use super::program::{Item, Move, Operation, Program, Register};

/// A longer number is written in hexadecimal, which takes linear time.
const MOST_DECIMAL_BITS: usize = 4096;

pub(super) fn disassemble(program: &Program) -> String {
    let mut writer = Writer::new(program);
    let mut text = writer.declarations();
    let mut at = 0;
    // The moves before this index are in the text already.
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
    /// One for each of the first moves, which an `array` statement would make.
    arrays: Vec<Array>,
    /// A program that writes R1 can have no expansions.
    writes_r1: bool,
    /// How often each label is defined, from 1 up to the first that is not.
    definitions: Vec<usize>,
    /// The label in the last statement that had one.
    last_label: usize,
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program) -> Self {
        let writes_r1 = (program.moves.iter()).any(|mv| mv.x == ONE && mv.operation.writes_x());
        let mut counts: HashMap<usize, usize> = HashMap::new();
        for label in program.labels_in(0..usize::MAX) {
            *counts
                .entry((&label.number).try_into().unwrap_or(0))
                .or_default() += 1;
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
            format!(
                "array {} = {} {cell}\n",
                self.name_at(place),
                register.name()
            )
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
                format!(
                    "load {} {} {}",
                    x.name(),
                    self.name_of((array, cell))?,
                    index.name()
                )
            }
            IntrinsicKind::Store {
                array,
                index,
                value,
                cell,
            } => {
                format!(
                    "store {} {} {}",
                    self.name_of((array, cell))?,
                    index.name(),
                    value.name()
                )
            }
        };
        let label = self.label_that_assembler_gives(intrinsic)?;
        self.is_spelt(intrinsic, &spell(intrinsic.kind, label as i64).moves)
            .then(|| {
                self.last_label = label;
                text
            })
    }

    /// The assembler gives each expansion the least number that is free. So the label
    /// comes back if it follows the last such one, and no smaller number is missing.
    fn label_that_assembler_gives(&self, intrinsic: &Intrinsic) -> Option<usize> {
        let [label] = self
            .program
            .labels_in(intrinsic.moves.start + 1..intrinsic.moves.end)
        else {
            return None;
        };
        let number = usize::try_from(&label.number).ok()?;
        (number > self.last_label && self.definitions.get(number - 1) == Some(&1)).then_some(number)
    }

    fn is_spelt(&self, intrinsic: &Intrinsic, spelling: &[BareMove]) -> bool {
        let moves = self.program.moves[intrinsic.moves.clone()].iter();
        moves
            .map(|mv| (mv.operation, mv.x, mv.y))
            .eq(spelling.iter().copied())
    }

    fn set(&self, x: Register, number: &IBig) -> String {
        let place = self.arrays.iter().position(|&(register, _)| register == x);
        match (place, number.as_sign_words()) {
            (Some(place), (Sign::Positive, words)) => {
                let (_, cell) = self.arrays[place];
                let cells =
                    (0..cell.count_in(words)).map(|index| cell.read(words, index).to_string());
                format!(
                    "set {} [{}]",
                    self.name_at(place),
                    cells.collect::<Vec<_>>().join(", ")
                )
            }
            _ if number.bit_len() <= MOST_DECIMAL_BITS => format!("set {} {number}", x.name()),
            _ => format!("set {} {number:#x}", x.name()),
        }
    }
}

/// The arrays whose declarations give the program's first moves, each of which clears a
/// register. One that is never accessed could have any type.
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
    let opening = &program.moves[..program.first_label()];
    let mut arrays = Vec::new();
    let mut needed = 0;
    for mv in opening.iter().take_while(is_clearing) {
        match undeclared
            .iter()
            .position(|&(register, _)| register == mv.x)
        {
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
