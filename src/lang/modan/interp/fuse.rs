//! Fuses runs of moves into superinstructions. With R1 holding 1, these become one:
//!
//! ```text
//! mov r2 r3, add r2 r4            the action r2 = r3 + r4
//! mov r9 r1, add r9 r9            a literal: r9 = 2
//! jump_if r2 r9                   with it, an exit to label 2 if r2 is not zero
//! ```
//!
//! Literals can be recognised because most programs leave some registers
//! *fixed*: no move writes them once the program's opening has run.

use std::ops::Range;

use crate::lang::modan::constants::{self, Constants, fold};
use crate::lang::modan::program::{Move, Operation, Program, Register};

/// An action, and then an exit.
pub(super) struct Superinstruction {
    pub action: Action,
    pub exit: Exit,
    /// The indices of the action's moves. The exit's moves come next, and end
    /// where the following superinstruction starts.
    pub moves: Range<u32>,
}

/// The operands are not inside the variants of [`ActionKind`], so that a function
/// made for one kind can read them without first testing the kind.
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
    /// `result = left + right`, and likewise for the next four.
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
    /// `putc` or `putn`, which are always left to the machine.
    Print,
}

/// A jump that tests X and goes to the label whose number is in Y.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    pub condition: Condition,
    pub destination: Destination,
    pub x: Register,
    pub y: Register,
    /// The value of Y, if the destination is `Fixed` or `Literal`.
    pub label: i32,
}

/// When an exit jumps.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Never,
    Always,
    Nonzero,
    Nonnegative,
    /// These two are for an X that is the action's result. It is then still in
    /// the processor, and need not be read back from memory.
    ResultNonzero,
    ResultNonnegative,
}

/// Where an exit's Y comes from. The first two are known to be labels.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// Y is a fixed register.
    Fixed,
    /// The exit's own moves build it.
    Literal,
    /// It is known only at run time.
    Computed,
    /// It is the action's result.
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

    /// The action of one move, which is not a jump.
    fn of(mv: &Move) -> Self {
        let kind = match mv.operation {
            Operation::Mov => ActionKind::Copy,
            Operation::Add => ActionKind::Add,
            Operation::Sub => ActionKind::Sub,
            Operation::Mul => ActionKind::Mul,
            Operation::Div => ActionKind::Div,
            Operation::Mod => ActionKind::Mod,
            Operation::Push => ActionKind::Push,
            Operation::Pop => ActionKind::Pop,
            Operation::Putc | Operation::Putn => ActionKind::Print,
            Operation::JumpIf | Operation::JumpIfp => unreachable!("a jump is an exit"),
        };
        Self {
            kind,
            result: mv.x,
            left: if mv.operation == Operation::Mov {
                mv.y
            } else {
                mv.x
            },
            right: mv.y,
            value: 0,
        }
    }

    /// The one action that does the work of two moves, if there is one.
    fn of_pair(first: &Move, second: &Move) -> Option<Self> {
        match first.operation {
            Operation::Mov if second.operation.is_arithmetic() && second.x == first.x => {
                // By the second move, the first one's X is a copy of its Y.
                let right = if second.y == first.x {
                    first.y
                } else {
                    second.y
                };
                Some(Self {
                    left: first.y,
                    right,
                    ..Self::of(second)
                })
            }
            Operation::Push if second.operation == Operation::Push => Some(Self {
                kind: ActionKind::PushTwo,
                right: second.x,
                ..Self::of(first)
            }),
            _ => None,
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

/// The whole program as superinstructions. It must have fewer than 2³² moves.
pub(super) fn fuse(program: &Program) -> impl Iterator<Item = Superinstruction> {
    let opening = opening_length(program);
    let in_opening = Fuser::after(0, program);
    let after_opening = Fuser::after(opening, program);
    program.blocks().flat_map(move |mut block| {
        std::iter::from_fn(move || {
            let fuser = if block.start < opening {
                &in_opening
            } else {
                &after_opening
            };
            fuser.take_superinstruction(&mut block)
        })
    })
}

/// The *opening* is the moves before the first label and the first jump. They
/// run exactly once, and are where programs build their constants.
fn opening_length(program: &Program) -> usize {
    let first_block = program.blocks().next().unwrap_or_default();
    let moves = program.moves[first_block].iter();
    moves.take_while(|mv| !mv.operation.is_jump()).count()
}

/// Something that was recognised at the start of some moves.
#[derive(Clone, Copy)]
struct Match<T> {
    found: T,
    /// How many moves it stands for.
    length: usize,
}

impl<T> Match<T> {
    fn new(found: T, length: usize) -> Self {
        Self { found, length }
    }
}

#[derive(Clone, Copy)]
struct Fuser<'a> {
    program: &'a Program,
    fixed: Constants,
}

impl<'a> Fuser<'a> {
    /// A fuser for code that runs after the first `start` moves have run in order.
    fn after(start: usize, program: &'a Program) -> Self {
        let (before, after) = program.moves.split_at(start);
        let mut fixed = constants::at_start();
        for mv in before.iter().filter(|mv| mv.operation.writes_x()) {
            fixed[mv.x] = fold(mv, &fixed);
        }
        for mv in after.iter().filter(|mv| mv.operation.writes_x()) {
            fixed[mv.x] = None;
        }
        Self { program, fixed }
    }

    /// Fuses the first moves of `block`, and takes them off it.
    fn take_superinstruction(&self, block: &mut Range<usize>) -> Option<Superinstruction> {
        let start = block.start;
        let moves = &self.program.moves[block.clone()];
        // A literal that builds a jump's label belongs to the exit.
        let action = match self.exit(moves, None) {
            Some(_) => Match::new(Action::NOTHING, 0),
            None => self.action(moves)?,
        };
        let exit = self.exit(&moves[action.length..], Some(action.found.result));
        let exit = exit.unwrap_or(Match::new(Exit::NONE, 0));
        block.start += action.length + exit.length;
        Some(Superinstruction {
            action: action.found,
            exit: exit.found,
            moves: start as u32..(start + action.length) as u32,
        })
    }

    fn action(&self, moves: &[Move]) -> Option<Match<Action>> {
        let first = moves.first()?;
        if let Some(literal) = self.literal(moves) {
            let set = Action {
                kind: ActionKind::Set,
                value: literal.found,
                ..Action::of(first)
            };
            return Some(Match::new(set, literal.length));
        }
        if let Some(second) = moves.get(1)
            && let Some(pair) = Action::of_pair(first, second)
        {
            return Some(Match::new(pair, 2));
        }
        Some(Match::new(Action::of(first), 1))
    }

    /// A jump, with the moves before it if they build the number of its label.
    /// `result` is the register that the action before it has as its result.
    fn exit(&self, moves: &[Move], result: Option<Register>) -> Option<Match<Exit>> {
        let literal = self.literal(moves);
        let before_jump = literal.map_or(0, |literal| literal.length);
        let jump = moves.get(before_jump).filter(|mv| mv.operation.is_jump())?;
        let mut exit = Exit {
            condition: self.condition(jump, result),
            x: jump.x,
            y: jump.y,
            ..Exit::NONE
        };
        if let Some(literal) = literal {
            // The fast path tests X before it sets Y, so the two must differ.
            let builds_only_y = moves[0].x == jump.y && jump.x != jump.y;
            if !builds_only_y || !self.is_label(literal.found) {
                return None;
            }
            exit.destination = Destination::Literal;
            exit.label = literal.found;
        } else if let Some(number) = self.fixed[jump.y]
            && let Ok(number) = i32::try_from(number)
            && self.is_label(number)
        {
            exit.destination = Destination::Fixed;
            exit.label = number;
        } else if result == Some(jump.y) {
            exit.destination = Destination::Result;
        }
        Some(Match::new(exit, before_jump + 1))
    }

    fn condition(&self, jump: &Move, result: Option<Register>) -> Condition {
        if self.fixed[jump.x].is_some_and(|x| x > 0) {
            return Condition::Always;
        }
        let tests_result = result == Some(jump.x);
        match jump.operation {
            Operation::JumpIf if tests_result => Condition::ResultNonzero,
            Operation::JumpIf => Condition::Nonzero,
            _ if tests_result => Condition::ResultNonnegative,
            _ => Condition::Nonnegative,
        }
    }

    /// The number that a run of moves builds in one register, out of fixed ones.
    fn literal(&self, moves: &[Move]) -> Option<Match<i32>> {
        let register = moves.first()?.x;
        let mut known = self.fixed;
        let mut literal = None;
        for (index, mv) in moves.iter().enumerate() {
            match fold(mv, &known).and_then(|value| i32::try_from(value).ok()) {
                Some(value) if mv.x == register => {
                    known[register] = Some(value.into());
                    literal = Some(Match::new(value, index + 1));
                }
                _ => break,
            }
        }
        literal
    }

    fn is_label(&self, number: i32) -> bool {
        self.program.small_labels.contains_key(&number.into())
    }
}
