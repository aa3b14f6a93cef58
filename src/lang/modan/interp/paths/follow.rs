//! Makes a path by following the run. Each move is first translated, while the machine's
//! values still show which types to expect, and is then made by the machine. This file
//! translates the jumps, and decides where a path ends. `translate` has the other moves,
//! and the [interpreter's module](super::super) defines the terms.

use std::collections::HashMap;

use super::code::{Code, ExitKind, FIRST_CONSTANT};
use super::execute::thread;
use super::knowledge::Knowledge;
use super::op::{Calculation, Copies, ExitId, Kind, Op, Signs, Slot};
use super::state::{Owed, Place, State, Word};
use crate::lang::modan::interp::machine::ModanMachine;
use crate::lang::modan::moves::{Move, Operation};
use crate::machine::{Host, Stop};

/// A path ends once it owes the stack more values than this, because each of its exits
/// keeps a copy of the list.
const MOST_OWED: usize = 96;
/// The lower limit that applies at a label, which is a better place to end. This is what
/// ends a path that follows a recursion downwards.
const MOST_OWED_AT_A_LABEL: usize = 24;

/// Makes one path.
pub(super) struct Follower<'a, 'program> {
    pub state: State,
    pub ops: Vec<Op>,
    /// The slot that holds the result of each calculation so far, so that no calculation is
    /// made twice.
    pub results: HashMap<(Kind, Word, Word), Slot>,
    pub code: &'a mut Code,
    pub knowledge: &'a mut Knowledge,
    pub machine: &'a mut ModanMachine<'program>,
    /// The kind of exit that the path starts from. `None` if the path is a root.
    from: Option<ExitKind>,
    /// How many moves and intrinsics the path has followed.
    steps: usize,
    /// The labels that the path has passed, each as the index of its move, and with what
    /// the stack was owed there.
    visits: Vec<(usize, Vec<Owed>)>,
}

/// What has become of a path after one move.
enum Progress {
    /// The run goes on at this move, without a jump.
    Next(usize),
    /// The run has jumped to this move.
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
            ops: Vec::new(),
            results: HashMap::new(),
            code,
            knowledge,
            machine,
            from,
            steps: 0,
            visits: Vec::new(),
        }
    }

    /// Follows the run to the end of a path, and adds the path to the code. Returns the
    /// index of the machine's next move, and how many moves and intrinsics were followed.
    pub fn follow(mut self, host: &mut Host) -> Result<(usize, usize), Stop> {
        let next = self.follow_to_end(host)?;
        self.code.instructions.extend(thread(&self.ops));
        Ok((next, self.steps))
    }

    fn follow_to_end(&mut self, host: &mut Host) -> Result<usize, Stop> {
        let program = self.machine.program;
        let mut next_label = self.state.at;
        loop {
            let at = self.state.at;
            let is_at_label = at >= next_label;
            if at >= program.moves.len() || self.should_end(is_at_label) {
                self.end();
                return Ok(at);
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
                Progress::Ended(next) => return Ok(next),
            };
        }
    }

    /// Whether the path should end before the next move. At a label, this also notes the
    /// visit, and so finds the heads of loops.
    fn should_end(&mut self, is_at_label: bool) -> bool {
        let State {
            at,
            ref owed,
            tree,
            next_slot,
            ..
        } = self.state;
        if is_at_label {
            // A second visit means a loop only if the stack is owed the same values. So
            // calling one routine from two places is no loop, as the return labels differ.
            let visit = (at, owed.clone());
            if self.visits.contains(&visit) {
                self.knowledge.loop_heads.insert((at, owed.len()));
            }
            self.visits.push(visit);
            self.code.tree_sizes[tree] += 1;
        }
        // A path with no move in it could lead back to itself for ever. The path from a
        // `Branch` exit may be empty, because the jump before it has been made.
        if self.steps == 0 && self.from != Some(ExitKind::Branch) {
            return false;
        }
        // End well before the slots for results run into those for constants.
        if owed.len() > MOST_OWED || next_slot > FIRST_CONSTANT / 2 {
            return true;
        }
        // A tree that has outgrown its allowance ends at the next label. Between labels,
        // only a path that exceeds the allowance all by itself is ended.
        let allowance = self.code.allowance();
        if !is_at_label {
            return self.ops.len() > allowance;
        }
        owed.len() > MOST_OWED_AT_A_LABEL
            || self.code.tree_sizes[tree] > allowance
            || self.knowledge.loop_heads.contains(&(at, owed.len()))
    }

    fn step(&mut self, host: &mut Host) -> Result<Progress, Stop> {
        let at = self.state.at;
        if let Some(intrinsic) = self.machine.program.intrinsic_at(at) {
            // While R1 is not 1, leave the intrinsic's moves to the machine. A path through
            // them would keep making them slowly after R1 had become 1 again.
            if !self.machine.holds_one() {
                let exit = self.code.add_exit(ExitKind::Leave, self.state.clone());
                self.emit(Op::End(Copies::of(&[]), exit));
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
        // A jump whose label is not a constant is expected to have the same label as this
        // time. But if the path starts from a retry of this very jump, that guess has
        // already failed, so the jump looks its label up in a table.
        let has_many_labels = self.steps == 0 && self.from == Some(ExitKind::Retry);
        match self.read(jump.y) {
            Place::Integer(Word::Known(_)) | Place::Float(Word::Known(_)) => {}
            Place::Integer(word) | Place::Float(word) if !has_many_labels => {
                self.require_same_value(jump.y, word);
            }
            _ => {
                self.end_in_dispatch(jump.y);
                return Ok(Progress::Ended(target));
            }
        }
        Ok(Progress::Jumped(target))
    }

    /// Emits a test that the jump goes the same way as it has now, while the path is being
    /// made. A jump whose condition X is a constant needs no test.
    fn require_same_way(&mut self, jump: &Move, is_taken: bool) {
        let x = self.read(jump.x);
        if let Place::Integer(Word::Known(_)) | Place::Float(Word::Known(_)) = x {
            return;
        }
        let (kind, signs) = match (jump.operation, is_taken) {
            (Operation::JumpIf, true) => (Kind::Nonzero, !Signs::ZERO),
            (Operation::JumpIf, false) => (Kind::Zero, Signs::ZERO),
            (_, true) => (Kind::Nonnegative, Signs::ZERO | Signs::POSITIVE),
            (_, false) => (Kind::Negative, Signs::OTHER),
        };
        let exit = self.exit_for_other_way(jump, is_taken);
        match (x, self.ops.last_mut()) {
            // If the previous op has made X by subtracting, that op can test X too.
            (Place::Integer(Word::In(x)), Some(Op::Calculate(sub)))
                if sub.kind == Kind::Sub && sub.to == x =>
            {
                (sub.kind, sub.exit) = (kind, exit);
            }
            (Place::Integer(x), _) => self.test(kind, x, Word::Known(0), 0, exit),
            (Place::Float(x), _) => self.test(Kind::TestFloat, x, x, signs, exit),
            (Place::Boxed, _) => {
                let at = self.state.at as u32;
                self.emit(Op::BoxedTest { at, is_taken, exit });
            }
        }
    }

    /// Emits a test of X - Y, or of the Float X, whose result no later op needs. The op
    /// takes `exit` if the test fails, and also if the subtraction overflows.
    pub fn test(&mut self, kind: Kind, x: Word, y: Word, extra: u16, exit: ExitId) {
        let calculation = self.calculation(kind, x, y);
        self.emit(Op::Calculate(Calculation {
            extra,
            retry: exit,
            exit,
            ..calculation
        }));
    }

    /// The exit for when a jump does not go as it has this time. It leads straight to the
    /// other successor if that is known, and otherwise back to the jump.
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

    pub fn emit(&mut self, op: Op) {
        self.ops.push(op);
        self.code.tree_sizes[self.state.tree] += 1;
    }

    /// A new exit, after which the move that is being translated is made again.
    pub fn retry(&mut self) -> ExitId {
        self.code.add_exit(ExitKind::Retry, self.state.clone())
    }

    pub fn new_slot(&mut self) -> Slot {
        self.state.next_slot += 1;
        Slot(self.state.next_slot - 1)
    }
}
