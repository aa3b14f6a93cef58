//! Finds the idioms in a program's moves.

use super::long_numbers::long_number_at;
use super::sequences::{Idiom, Role, Step};
use super::{CellType, Intrinsic, IntrinsicKind};
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::{Move, Operation, Register};
use crate::lang::modan::program::Program;

/// Fills in the program's intrinsics and their constants. The program must already have all
/// its moves and labels.
pub(crate) fn recognise(program: &mut Program) {
    let idioms = Idiom::ALL.map(|idiom| (idiom, idiom.steps()));
    let mut at = 0;
    while at < program.moves.len() {
        let mut candidates = idioms.iter();
        let found =
            candidates.find_map(|(idiom, steps)| Matcher::new(program, at).run(*idiom, steps));
        match found.or_else(|| take_long_number(program, at)) {
            Some(intrinsic) => {
                at = intrinsic.moves.end;
                program.intrinsics.push(intrinsic);
            }
            None => at += 1,
        }
    }
}

fn take_long_number(program: &mut Program, at: usize) -> Option<Intrinsic> {
    let (number, length) = long_number_at(program, at)?;
    let constant = program.constants.len();
    program.constants.push(number);
    let x = program.moves[at].x;
    Some(Intrinsic {
        moves: at..at + length,
        kind: IntrinsicKind::Set { x, constant },
    })
}

/// One attempt to match one idiom. Its methods return `None` when that fails.
struct Matcher<'a> {
    program: &'a Program,
    /// The index of the next move to match.
    next: usize,
    /// The register that each role has turned out to be.
    registers: [Option<Register>; Role::COUNT],
}

impl<'a> Matcher<'a> {
    fn new(program: &'a Program, start: usize) -> Self {
        let mut registers = [None; Role::COUNT];
        registers[Role::One as usize] = Some(ONE);
        Self {
            program,
            next: start,
            registers,
        }
    }

    fn run(mut self, idiom: Idiom, steps: &[Step]) -> Option<Intrinsic> {
        let start = self.next;
        let (mut base, mut label, mut label_at) = (0, 0, 0);
        for &step in steps {
            match step {
                Step::Move(operation, x, y) => self.take_move(operation, x, y)?,
                Step::Base(x) => base = self.take_number(x)?,
                Step::LabelNumber(x) => label = self.take_number(x)?,
                Step::Label => label_at = self.next,
            }
        }
        // The idiom's jump must lead to the idiom's own label. It would not if a later
        // label had the same number.
        let target = *self.program.small_labels.get(&label.try_into().ok()?)?;
        let kind = self.kind(idiom, base)?;
        let is_sound = target == label_at && kind.written() != ONE && self.borrows_soundly();
        is_sound.then_some(Intrinsic {
            moves: start..self.next,
            kind,
        })
    }

    fn take_move(&mut self, operation: Operation, x: Role, y: Role) -> Option<()> {
        let mv = self.program.moves.get(self.next)?;
        self.next += 1;
        (mv.operation == operation && self.bind(x, mv.x) && self.bind(y, mv.y)).then_some(())
    }

    /// Binds `role` to `register` if it has no register yet. Says whether the two agree.
    fn bind(&mut self, role: Role, register: Register) -> bool {
        *self.registers[role as usize].get_or_insert(register) == register
    }

    /// Matches moves that build a number in one register, from R1 and from that register
    /// itself. Returns the number.
    fn take_number(&mut self, role: Role) -> Option<i128> {
        self.take_move(Operation::Mov, role, Role::One)?;
        let register = self.registers[role as usize]?;
        let mut number: i128 = 1;
        let is_own = |mv: &&Move| mv.x == register && (mv.y == register || mv.y == ONE);
        while let Some(mv) = self.program.moves.get(self.next).filter(is_own) {
            let y = if mv.y == ONE { 1 } else { number };
            number = match mv.operation {
                Operation::Add => number.checked_add(y)?,
                Operation::Sub => number.checked_sub(y)?,
                Operation::Mul => number.checked_mul(y)?,
                _ => break,
            };
            self.next += 1;
        }
        Some(number)
    }

    /// Whether each borrowed register has no other role, and the array is not in R1. The
    /// moves use the array's register as a temporary for a while, and need R1 to stay 1
    /// meanwhile.
    fn borrows_soundly(&self) -> bool {
        let roles_of = |register| self.registers.iter().filter(move |&&own| own == register);
        let is_alone = |role: Role| {
            let register = self.registers[role as usize];
            register.is_none() || roles_of(register).count() == 1
        };
        let array = self.registers[Role::Array as usize];
        Role::BORROWED.into_iter().all(is_alone) && array != Some(ONE)
    }

    fn kind(&self, idiom: Idiom, base: i128) -> Option<IntrinsicKind> {
        let register = |role: Role| self.registers[role as usize];
        let bits = (base.count_ones() == 1).then_some(base.trailing_zeros());
        Some(match idiom {
            Idiom::FloorDiv => IntrinsicKind::FloorDiv {
                x: register(Role::X)?,
                y: register(Role::Y)?,
            },
            Idiom::Load { is_signed } => IntrinsicKind::Load {
                x: register(Role::X)?,
                array: register(Role::Array)?,
                index: register(Role::Index)?,
                cell: CellType::new(bits?, is_signed)?,
            },
            Idiom::Store { is_signed } => IntrinsicKind::Store {
                array: register(Role::Array)?,
                index: register(Role::Index)?,
                value: register(Role::Value)?,
                cell: CellType::new(bits?, is_signed)?,
            },
        })
    }
}
