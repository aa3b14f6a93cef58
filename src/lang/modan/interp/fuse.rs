//! Fuses moves into steps, since choosing what to do next costs an interpreter more than doing it. The language has
//! two operands to a move and no literals, so what is one instruction elsewhere is a run of moves here.

use std::ops::Range;

use super::value::small_arithmetic;
use crate::lang::modan::program::{Move, Operation, Program, Register, Registers};

/// An action, and then perhaps a jump. No label is inside it.
pub(super) struct Step {
    pub action: Action,
    pub exit: Exit,
    /// The action's moves. The exit's come next, up to the following step.
    pub moves: Range<u32>,
}

/// Its fields stand outside the kinds, so that code made for one kind reads them without asking which it is.
#[derive(Clone, Copy)]
pub(super) struct Action {
    pub kind: ActionKind,
    pub result: Register,
    pub left: Register,
    pub right: Register,
    pub value: i32,
}

#[derive(Clone, Copy)]
pub(super) enum ActionKind {
    Nothing,
    /// `result = value`
    Set,
    /// `result = left`
    Copy,
    /// `result = left + right`, and so for the next four.
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    /// Pushes `left`.
    Push,
    /// Pushes `left` and then `right`.
    PushTwo,
    /// Pops into `result`.
    Pop,
    Print,
}

#[derive(Clone, Copy)]
pub(super) struct Exit {
    pub condition: Condition,
    pub destination: Destination,
    pub x: Register,
    pub y: Register,
    /// The value of Y, unless it is computed.
    pub label: i32,
}

/// When a step jumps.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Never,
    Always,
    Nonzero,
    Nonnegative,
    /// The same where X is the action's result, which then need not be read back from memory.
    ResultNonzero,
    ResultNonnegative,
}

/// How a jump's Y comes by its value. The first two are known to be labels.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// Y holds one number for good.
    Fixed,
    /// The exit's own moves build it.
    Built,
    Computed,
    /// Computed by the step's action.
    Result,
}

impl Action {
    const NOTHING: Self = Self {
        kind: ActionKind::Nothing,
        result: Register::R1,
        left: Register::R1,
        right: Register::R1,
        value: 0,
    };

    fn of(step: &Move) -> Self {
        let (kind, left) = match step.operation {
            Operation::Mov => (ActionKind::Copy, step.y),
            Operation::Add => (ActionKind::Add, step.x),
            Operation::Sub => (ActionKind::Sub, step.x),
            Operation::Mul => (ActionKind::Mul, step.x),
            Operation::Div => (ActionKind::Div, step.x),
            Operation::Mod => (ActionKind::Mod, step.x),
            Operation::Push => (ActionKind::Push, step.x),
            Operation::Pop => (ActionKind::Pop, step.x),
            Operation::Putc | Operation::Putn => (ActionKind::Print, step.x),
            Operation::JumpIf | Operation::JumpIfp => unreachable!("a jump is an exit"),
        };
        Self {
            kind,
            result: step.x,
            left,
            right: step.y,
            value: 0,
        }
    }
}

impl Exit {
    const NONE: Self = Self {
        condition: Condition::Never,
        destination: Destination::Computed,
        x: Register::R1,
        y: Register::R1,
        label: 0,
    };
}

/// The program must have fewer than 2³² moves.
pub(super) fn steps(program: &Program) -> impl Iterator<Item = Step> {
    // What comes before the first label and the first jump runs once, and is where programs build their constants.
    let first_block = &program.moves[program.blocks().next().unwrap_or_default()];
    let opening = first_block
        .iter()
        .take_while(|step| !step.operation.is_jump())
        .count();
    let fusers = [0, opening].map(|start| Fuser {
        program,
        fixed: fixed_from(start, &program.moves),
    });
    program.blocks().flat_map(move |mut block| {
        std::iter::from_fn(move || {
            fusers[usize::from(block.start >= opening)].take_step(&mut block)
        })
    })
}

/// The number in each register, where it is known.
type Known = Registers<Option<i32>>;

/// What the registers hold for good, once the moves before `start` have been made in order.
fn fixed_from(start: usize, moves: &[Move]) -> Known {
    let mut known = Known::from_fn(|register| Some(register.number() as i32));
    for (index, step) in moves
        .iter()
        .enumerate()
        .filter(|(_, step)| step.operation.writes_x())
    {
        known[step.x] = result_of(step, &known).filter(|_| index < start);
    }
    known
}

fn result_of(step: &Move, known: &Known) -> Option<i32> {
    match step.operation {
        Operation::Mov => known[step.y],
        operation => small_arithmetic(operation, known[step.x]?.into(), known[step.y]?.into())?
            .try_into()
            .ok(),
    }
}

/// Each of its recognisers reads from the start of some moves, and says how many it took.
#[derive(Clone, Copy)]
struct Fuser<'a> {
    program: &'a Program,
    fixed: Known,
}

impl Fuser<'_> {
    fn take_step(&self, block: &mut Range<usize>) -> Option<Step> {
        let (start, moves) = (block.start, &self.program.moves[block.clone()]);
        let (action, action_length) = if self.exit(moves, None).is_some() {
            (Action::NOTHING, 0)
        } else {
            self.action(moves)?
        };
        let (exit, exit_length) = self
            .exit(&moves[action_length..], Some(action.result))
            .unwrap_or((Exit::NONE, 0));
        block.start += action_length + exit_length;
        Some(Step {
            action,
            exit,
            moves: start as u32..(start + action_length) as u32,
        })
    }

    fn action(&self, moves: &[Move]) -> Option<(Action, usize)> {
        let first = moves.first()?;
        let alone = Action::of(first);
        if let Some((value, length)) = self.literal(moves) {
            return Some((
                Action {
                    kind: ActionKind::Set,
                    value,
                    ..alone
                },
                length,
            ));
        }
        Some(match (first.operation, moves.get(1)) {
            (Operation::Mov, Some(second))
                if second.operation.is_arithmetic() && second.x == first.x =>
            {
                let right = if second.y == first.x {
                    first.y
                } else {
                    second.y
                };
                (
                    Action {
                        left: first.y,
                        right,
                        ..Action::of(second)
                    },
                    2,
                )
            }
            (Operation::Push, Some(second)) if second.operation == Operation::Push => (
                Action {
                    kind: ActionKind::PushTwo,
                    right: second.x,
                    ..alone
                },
                2,
            ),
            _ => (alone, 1),
        })
    }

    /// A jump, with the moves before it if they build the number of its label.
    fn exit(&self, moves: &[Move], result: Option<Register>) -> Option<(Exit, usize)> {
        let is_label = |number: i32| self.program.small_labels.contains_key(&number.into());
        let literal = self.literal(moves);
        let length = literal.map_or(0, |(_, length)| length);
        let jump = moves.get(length).filter(|step| step.operation.is_jump())?;
        let (destination, label) = match (literal, self.fixed[jump.y]) {
            (Some((label, _)), _)
                if moves[0].x == jump.y && jump.x != jump.y && is_label(label) =>
            {
                (Destination::Built, label)
            }
            (Some(_), _) => return None,
            (None, Some(label)) if is_label(label) => (Destination::Fixed, label),
            (None, _) if result == Some(jump.y) => (Destination::Result, 0),
            (None, _) => (Destination::Computed, 0),
        };
        let condition = match jump.operation {
            _ if self.fixed[jump.x].is_some_and(|x| x > 0) => Condition::Always,
            Operation::JumpIf if result == Some(jump.x) => Condition::ResultNonzero,
            Operation::JumpIf => Condition::Nonzero,
            _ if result == Some(jump.x) => Condition::ResultNonnegative,
            _ => Condition::Nonnegative,
        };
        Some((
            Exit {
                condition,
                destination,
                x: jump.x,
                y: jump.y,
                label,
            },
            length + 1,
        ))
    }

    /// The number that a run of moves builds in one register, out of fixed ones.
    fn literal(&self, moves: &[Move]) -> Option<(i32, usize)> {
        let (register, mut known, mut length) = (moves.first()?.x, self.fixed, 0);
        for step in moves.iter().take_while(|step| step.x == register) {
            let Some(value) = result_of(step, &known) else {
                break;
            };
            (known[register], length) = (Some(value), length + 1);
        }
        known[register]
            .filter(|_| length > 0)
            .map(|value| (value, length))
    }
}
