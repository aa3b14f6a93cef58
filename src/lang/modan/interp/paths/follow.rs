//! Makes a path by following the run. Each move is first translated, with the machine's
//! values at hand to say what to expect, and is then made by the machine. This file has
//! the jumps, and decides where a path ends.

use super::Knowledge;
use super::code::{Code, ExitKind, FIRST_CONSTANT};
use super::op::{Assignment, ExitId, Op, Slot, Test};
use super::state::{Place, State, Word};
use crate::lang::modan::interp::machine::ModanMachine;
use crate::lang::modan::program::{Move, Operation};
use crate::machine::{Host, Stop};

/// Every exit keeps a list of what the stack is owed, so a path ends before that is long.
const MOST_OWED: usize = 96;
/// The same at a label, which is a better place to end. This is what ends a recursion.
const MOST_OWED_AT_A_LABEL: usize = 24;

pub(super) struct Follower<'a, 'program> {
    pub state: State,
    pub code: &'a mut Code,
    pub knowledge: &'a mut Knowledge,
    pub machine: &'a mut ModanMachine<'program>,
    /// The kind of exit that the path starts from, unless it is a root.
    from: Option<ExitKind>,
    /// The index of the path's first op.
    first_op: usize,
    /// How many moves and intrinsics it has followed.
    steps: usize,
    /// The labels that it has come to, each with what the stack was owed there.
    visits: Vec<(usize, Vec<Place>)>,
}

/// What has become of a path after one move.
enum Progress {
    Next(usize),
    Jumped(usize),
    /// The path has ended, and the run goes on at this move.
    Ended(usize),
}

impl<'a, 'program> Follower<'a, 'program> {
    pub fn new(
        state: State,
        from: Option<ExitKind>,
        code: &'a mut Code,
        knowledge: &'a mut Knowledge,
        machine: &'a mut ModanMachine<'program>,
    ) -> Self {
        Self {
            state,
            first_op: code.ops.len(),
            code,
            knowledge,
            machine,
            from,
            steps: 0,
            visits: Vec::new(),
        }
    }

    /// Returns the move that the machine has got to, and how many it has made.
    pub fn follow(mut self, host: &mut Host) -> Result<(usize, usize), Stop> {
        let program = self.machine.program;
        let mut next_label = self.state.at;
        loop {
            let at = self.state.at;
            let is_at_label = at >= next_label;
            if at >= program.moves.len() || self.should_end(is_at_label) {
                self.end();
                return Ok((at, self.steps));
            }
            if is_at_label {
                next_label = program.next_label_after(at);
            }
            let progress = self.step(host)?;
            self.steps += 1;
            self.state.at = match progress {
                Progress::Next(next) => next,
                Progress::Jumped(target) => {
                    next_label = target;
                    target
                }
                Progress::Ended(next) => return Ok((next, self.steps)),
            };
        }
    }

    fn should_end(&mut self, is_at_label: bool) -> bool {
        let State {
            at,
            ref owed,
            tree,
            next_slot,
            ..
        } = self.state;
        if is_at_label {
            // A routine that is called from two places is owed two different labels,
            // so coming to it twice is not taken for a loop.
            let visit = (at, owed.clone());
            if self.visits.contains(&visit) {
                self.knowledge.loop_heads.insert(at);
            }
            self.visits.push(visit);
            self.code.tree_sizes[tree] += 1;
        }
        // A path with no move in it could lead back to itself for ever.
        if self.steps == 0 && self.from != Some(ExitKind::Branch) {
            return false;
        }
        if owed.len() > MOST_OWED || next_slot > FIRST_CONSTANT / 2 {
            return true;
        }
        // Within a block a tree may pass its allowance, but a path may not be of any length.
        let allowance = self.code.allowance();
        if !is_at_label {
            return self.code.ops.len() - self.first_op > allowance;
        }
        owed.len() > MOST_OWED_AT_A_LABEL
            || self.code.tree_sizes[tree] > allowance
            || self.knowledge.loop_heads.contains(&at)
    }

    fn step(&mut self, host: &mut Host) -> Result<Progress, Stop> {
        let at = self.state.at;
        if let Some(intrinsic) = self.machine.program.intrinsic_at(at) {
            // A path through its moves would take them even when R1 is 1 again.
            if !self.machine.holds_one() {
                let exit = self.code.add_exit(ExitKind::Leave, self.state.clone());
                let length = self.state.length;
                self.emit(Op::End {
                    length,
                    copies: [Assignment::IDLE; 2],
                    exit,
                });
                return Ok(Progress::Ended(at));
            }
            self.translate_intrinsic(intrinsic.kind);
            self.machine.perform(intrinsic, host)?;
            return Ok(Progress::Next(intrinsic.moves.end));
        }
        let mv = &self.machine.program.moves[at];
        if mv.operation.is_jump() {
            return self.follow_jump(mv, host);
        }
        self.translate_move(mv);
        self.machine.make(mv, host)?;
        Ok(Progress::Next(at + 1))
    }

    fn follow_jump(&mut self, jump: &Move, host: &mut Host) -> Result<Progress, Stop> {
        let is_taken = self.machine.make(jump, host)?;
        self.require_same_way(jump, is_taken);
        if !is_taken {
            return Ok(Progress::Next(self.state.at + 1));
        }
        let target = self.machine.find_label(jump, host)?;
        // The first label that a jump is seen to have is expected again. If this path
        // starts here, that has failed already, and the jump gets a table.
        let has_many_labels = self.steps == 0 && self.from == Some(ExitKind::Retry);
        match self.read(jump.y) {
            Place::Integer(Word::Known(_)) | Place::Float(Word::Known(_)) => {}
            Place::Integer(Word::In(slot)) | Place::Float(Word::In(slot)) if !has_many_labels => {
                self.require_same_value(jump.y, slot);
            }
            _ => {
                self.end_in_dispatch(jump.y);
                return Ok(Progress::Ended(target));
            }
        }
        Ok(Progress::Jumped(target))
    }

    fn require_same_way(&mut self, jump: &Move, is_taken: bool) {
        let test = match (jump.operation, is_taken) {
            (Operation::JumpIf, true) => Test::Nonzero,
            (Operation::JumpIf, false) => Test::Zero,
            (_, true) => Test::Nonnegative,
            (_, false) => Test::Negative,
        };
        let x = self.read(jump.x);
        if let Place::Integer(Word::Known(_)) | Place::Float(Word::Known(_)) = x {
            return;
        }
        let exit = self.exit_for_other_way(jump, is_taken);
        let op = match x {
            Place::Integer(Word::In(x)) => self.integer_test(x, test, exit),
            Place::Float(Word::In(x)) => Op::FloatTest(x, test, exit),
            _ => {
                let at = self.state.at as u32;
                Op::BoxedTest { at, is_taken, exit }
            }
        };
        self.emit(op);
    }

    fn exit_for_other_way(&mut self, jump: &Move, is_taken: bool) -> ExitId {
        let other_way = match self.state.registers[jump.y] {
            _ if is_taken => Some(self.state.at + 1),
            Place::Integer(Word::Known(label)) => {
                self.machine.program.small_labels.get(&label).copied()
            }
            _ => None,
        };
        match other_way {
            Some(at) => self.code.add_exit(
                ExitKind::Branch,
                State {
                    at,
                    ..self.state.clone()
                },
            ),
            None => self.retry(),
        }
    }

    /// If the op before has made X by subtracting, the two become one.
    fn integer_test(&mut self, x: Slot, test: Test, exit: ExitId) -> Op {
        if let Some(&mut Op::Sub(slots, retry)) = self.last_op()
            && slots.to == x
        {
            self.code.ops.pop();
            return match test {
                Test::Zero => Op::SubZero(slots, retry, exit),
                Test::Nonzero => Op::SubNonzero(slots, retry, exit),
                Test::Negative => Op::SubNegative(slots, retry, exit),
                Test::Nonnegative => Op::SubNonnegative(slots, retry, exit),
            };
        }
        match test {
            Test::Zero => Op::Zero(x, exit),
            Test::Nonzero => Op::Nonzero(x, exit),
            Test::Negative => Op::Negative(x, exit),
            Test::Nonnegative => Op::Nonnegative(x, exit),
        }
    }

    pub fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
        self.code.tree_sizes[self.state.tree] += 1;
        self.state.length = self.state.length.saturating_add(1);
    }

    pub fn last_op(&mut self) -> Option<&mut Op> {
        self.code.ops[self.first_op..].last_mut()
    }

    /// An exit to the move that is being translated.
    pub fn retry(&mut self) -> ExitId {
        self.code.add_exit(ExitKind::Retry, self.state.clone())
    }

    pub fn new_slot(&mut self) -> Slot {
        self.state.next_slot += 1;
        self.state.next_slot - 1
    }
}
