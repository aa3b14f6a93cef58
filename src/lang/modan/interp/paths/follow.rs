//! Makes a path by following the run. Each move is first translated, with the machine's
//! values at hand to say what to expect, and is then made by the machine. This file has
//! the jumps, and decides where a path ends.

use std::collections::HashMap;

use super::Knowledge;
use super::code::{Code, ExitKind, FIRST_CONSTANT};
use super::execute::thread;
use super::op::{Calculation, Copies, ExitId, Kind, Op, Signs, Slot};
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
    pub ops: Vec<Op>,
    /// The slot that has the result of each of their calculations.
    pub results: HashMap<(Kind, Word, Word), Slot>,
    pub code: &'a mut Code,
    pub knowledge: &'a mut Knowledge,
    pub machine: &'a mut ModanMachine<'program>,
    /// The kind of exit that the path starts from, unless it is a root.
    from: Option<ExitKind>,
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

    /// Adds the path to the code. Returns the move that the machine has got to, and how
    /// many it has made.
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
                self.knowledge.loop_heads.insert((at, owed.len()));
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
            return self.ops.len() > allowance;
        }
        owed.len() > MOST_OWED_AT_A_LABEL
            || self.code.tree_sizes[tree] > allowance
            || self.knowledge.loop_heads.contains(&(at, owed.len()))
    }

    fn step(&mut self, host: &mut Host) -> Result<Progress, Stop> {
        let at = self.state.at;
        if let Some(intrinsic) = self.machine.program.intrinsic_at(at) {
            // A path through its moves would take them even when R1 is 1 again.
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
        // The first label that a jump is seen to have is expected again. If this path
        // starts here, that has failed already, and the jump gets a table.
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
            // If the op before has made X by subtracting, it can test X too.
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

    /// A test whose difference nothing needs. An overflow fails it too.
    pub fn test(&mut self, kind: Kind, x: Word, y: Word, extra: u16, exit: ExitId) {
        let calculation = self.calculation(kind, x, y);
        self.emit(Op::Calculate(Calculation {
            extra,
            retry: exit,
            exit,
            ..calculation
        }));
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

    pub fn emit(&mut self, op: Op) {
        self.ops.push(op);
        self.code.tree_sizes[self.state.tree] += 1;
    }

    /// An exit to the move that is being translated.
    pub fn retry(&mut self) -> ExitId {
        self.code.add_exit(ExitKind::Retry, self.state.clone())
    }

    pub fn new_slot(&mut self) -> Slot {
        self.state.next_slot += 1;
        Slot(self.state.next_slot - 1)
    }
}
