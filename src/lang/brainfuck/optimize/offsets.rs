//! Turns runs into instructions. `>` and `<` become offsets, and the base pointer moves only at the end
//! of a loop that does not come back to where it began.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Term};
use crate::lang::brainfuck::syntax::{Command, Run};
use crate::source::Offset;

/// The tape's margins are as wide as the largest offset, so beyond this the base pointer moves after all.
pub(super) const FURTHEST_OFFSET: Cell = 1 << 14;

pub(super) fn lower(runs: &[Run], dialect: Dialect) -> Vec<Instruction> {
    let mut lowering = Lowering {
        output: Vec::new(),
        dialect,
        head: 0,
        checked: None,
    };
    let mut open: Vec<Cell> = Vec::new();
    for &Run {
        command,
        count,
        site,
    } in runs
    {
        match command {
            Command::Forward => lowering.head += count as Cell,
            Command::Backward => lowering.head -= count as Cell,
            Command::Increment => lowering.add(count.into(), site),
            Command::Decrement => lowering.add(-i64::from(count), site),
            Command::Output => lowering.use_cell(Op::Write, site),
            Command::Input => lowering.use_cell(Op::Read, site),
            Command::Open => {
                lowering.use_cell(Op::Loop, site);
                open.push(lowering.head);
            }
            Command::Close => {
                lowering.move_head_to(open.pop().expect("brackets match"), site);
                lowering.use_cell(Op::End, site);
            }
        }
    }
    lowering.output
}

struct Lowering {
    output: Vec<Instruction>,
    dialect: Dialect,
    /// The cell that the program is at.
    head: Cell,
    /// The leftmost cell known to exist, in a strict program.
    checked: Option<Cell>,
}

impl Lowering {
    /// Moves the base pointer so that the program's cell has the offset `head`.
    fn move_head_to(&mut self, head: Cell, site: Offset) {
        if self.head != head {
            self.output.push(Instruction {
                op: Op::Move(self.head - head),
                at: 0,
                site,
            });
            (self.head, self.checked) = (head, None);
        }
    }

    fn use_cell(&mut self, op: Op, site: Offset) {
        if self.head.abs() > FURTHEST_OFFSET {
            self.move_head_to(0, site);
        }
        let is_checked = self.checked.is_some_and(|checked| checked <= self.head);
        if self.dialect.is_strict && !is_checked {
            self.output.push(Instruction {
                op: Op::CheckLeftEnd,
                at: self.head,
                site,
            });
        }
        // Two ways meet after a bracket, and all they share is that this cell was tested.
        if !is_checked || matches!(op, Op::Loop | Op::End) {
            self.checked = Some(self.head);
        }
        self.output.push(Instruction {
            op,
            at: self.head,
            site,
        });
    }

    fn add(&mut self, amount: i64, site: Offset) {
        match self.output.last_mut() {
            Some(Instruction {
                op: Op::Add(term),
                at,
                ..
            }) if *at == self.head => term.factor = self.dialect.wrap(term.factor + amount),
            _ => self.use_cell(Op::Add(Term::constant(self.dialect.wrap(amount))), site),
        }
    }
}
