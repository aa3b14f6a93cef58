//! Works out the depth of the stack at each address. Where it is the same on every path, codegen keeps
//! the stack's slots in SSA values and needs no checks.

use super::bytecode::{CAPACITY, Instruction, Opcode, Program, Syscall};
use crate::backend::PART_SIZE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub depth: Option<usize>,
    /// The top of the stack if it is a constant, which tells what a `SYSCALL` will do to the depth.
    pub top: Option<u8>,
}

pub(super) struct Shapes {
    /// Before each address; `None` if it is never reached.
    pub at: Vec<Option<Shape>>,
    /// After any `RET`. Which one returns where is not followed.
    pub returning: Option<Shape>,
    /// The addresses after the `CALL`s.
    pub return_sites: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Place {
    Address(usize),
    Returning,
}

impl Shapes {
    pub fn new(program: &Program) -> Self {
        let (reachable, length) = (program.reachable(), program.code.len());
        let is_call = |&address: &usize| {
            reachable[address]
                && matches!(program.decode(address), Instruction::Whole(Opcode::Call, _))
        };
        let return_sites = (0..length)
            .filter(is_call)
            .map(|address| address + 2)
            .collect();
        let mut shapes = Self {
            at: vec![None; length],
            returning: None,
            return_sites,
        };
        let mut pending = vec![(
            Place::Address(0),
            Shape {
                depth: Some(0),
                top: None,
            },
        )];
        while let Some((place, mut shape)) = pending.pop() {
            let known = match place {
                Place::Returning => &mut shapes.returning,
                Place::Address(address) if address >= length => continue,
                Place::Address(address) => {
                    // SSA values cannot cross to another function.
                    shape.depth = shape.depth.filter(|_| address < PART_SIZE);
                    &mut shapes.at[address]
                }
            };
            let old = known.unwrap_or(shape);
            let shape = Shape {
                depth: old.depth.filter(|_| old.depth == shape.depth),
                top: old.top.filter(|_| old.top == shape.top),
            };
            if known.replace(shape) != Some(shape) {
                match place {
                    Place::Returning => pending.extend(
                        shapes
                            .return_sites
                            .iter()
                            .map(|&site| (Place::Address(site), shape)),
                    ),
                    Place::Address(address) => pending.extend(successors(program, address, shape)),
                }
            }
        }
        shapes
    }
}

fn successors(program: &Program, address: usize, shape: Shape) -> Vec<(Place, Shape)> {
    let instruction = program.decode(address);
    let Instruction::Whole(opcode, operand) = instruction else {
        return Vec::new();
    };
    let (next, target) = (
        Place::Address(address + instruction.length()),
        Place::Address(operand.into()),
    );
    // Each way on, with how many values it pops and then pushes.
    let ways: Vec<(Place, usize, usize)> = match opcode {
        Opcode::Syscall => {
            let calls = [
                (Syscall::Read, 1, 1),
                (Syscall::Print, 2, 0),
                (Syscall::Dump, 1, 0),
            ]
            .into_iter();
            calls
                .filter(|&(call, ..)| shape.top.is_none_or(|top| top == call as u8))
                .map(|(_, pops, pushes)| (next, pops, pushes))
                .collect()
        }
        Opcode::Push | Opcode::LoadI => vec![(next, 0, 1)],
        Opcode::Pop | Opcode::StoreI => vec![(next, 1, 0)],
        Opcode::Dup => vec![(next, 1, 2)],
        Opcode::Swap => vec![(next, 2, 2)],
        Opcode::Binary(_) => vec![(next, 2, 1)],
        Opcode::Immediate(_) | Opcode::Load => vec![(next, 1, 1)],
        Opcode::Store => vec![(next, 2, 0)],
        Opcode::Jz => vec![(next, 1, 0), (target, 1, 0)],
        Opcode::Jmz | Opcode::Call => vec![(target, 0, 0)],
        Opcode::Ret => vec![(Place::Returning, 0, 0)],
        Opcode::Fin => Vec::new(),
    };
    let follow = |(place, pops, pushes): (Place, usize, usize)| {
        let depth = match shape.depth {
            Some(depth) => {
                Some(Some(depth.checked_sub(pops)? + pushes).filter(|&depth| depth <= CAPACITY)?)
            }
            None => None,
        };
        Some((
            place,
            Shape {
                depth,
                top: (opcode == Opcode::Push).then_some(operand),
            },
        ))
    };
    ways.into_iter().filter_map(follow).collect()
}
