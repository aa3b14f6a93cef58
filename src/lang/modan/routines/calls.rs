//! Recognises the jumps that look like calls: those that leave the number of the
//! next label behind.

use super::explore::{Explorer, Restructured};
use super::{Knowledge, MAIN, RoutineId};
use crate::lang::modan::flow::BlockId;
use crate::lang::modan::frame::Location;
use crate::lang::modan::program::{Move, Operation};

impl Explorer<'_> {
    /// Proposes `target` if the jump that ends `block` looks like a call.
    pub(super) fn propose_if_call(
        &mut self,
        routine: RoutineId,
        block: BlockId,
        target: BlockId,
        knowledge: &Knowledge,
    ) -> Result<(), Restructured> {
        let left_behind = self.next_label_in(knowledge, block);
        if routine == MAIN && self.rejection_at(target).is_some() {
            for &(_, label) in &left_behind {
                self.expect_return_to(label);
            }
        }
        if left_behind.is_empty() || target == block + 1 {
            return Ok(());
        }
        let hints = match self.exit_of_stub(target, block, knowledge) {
            Some(location) => vec![location],
            None => left_behind.iter().map(|&(location, _)| location).collect(),
        };
        self.propose(routine, target, Some(knowledge), hints)
    }

    /// The locations that hold a label of the block after `block`, with that label.
    fn next_label_in(&self, knowledge: &Knowledge, block: BlockId) -> Vec<(Location, i64)> {
        let moves = &self.program.moves[self.flow.moves_of(block)];
        let constants = knowledge.frame.iter();
        constants
            .filter_map(|(location, known)| Some((location, known.constant()?)))
            .filter(|&(_, number)| self.block_of_label(number) == Some(block + 1))
            .filter(|&(location, _)| is_set_for_the_jump(location, moves))
            .collect()
    }

    /// Where `block` finds the label that it goes on to, if it is a *stub*: code
    /// that calls go through on their way to a routine.
    ///
    /// ```text
    ///     set r9 back;  push r9;  set r8 square;  jump save        save:
    /// back:                                                            push r2;  push r3
    ///                                                                  jump r8
    /// ```
    ///
    /// Here `save` is a routine that returns through R8, straight into `square`. The
    /// label must be one that `caller` has just set, and the jump must not depend on what
    /// it has set. Otherwise this is an ordinary routine that starts with a branch.
    fn exit_of_stub(&self, block: BlockId, caller: BlockId, call: &Knowledge) -> Option<Location> {
        if self.routine_at.contains_key(&block) {
            return None;
        }
        let moves = &self.program.moves[self.flow.moves_of(block)];
        let jump = moves.last().filter(|last| last.operation.is_jump())?;
        let mut inside = call.for_callee();
        moves
            .iter()
            .for_each(|instruction| inside.make(instruction));
        let [condition, label] = [jump.x, jump.y].map(|register| &inside.frame.registers[register]);
        let callers_moves = &self.program.moves[self.flow.moves_of(caller)];
        let is_passed = |origin: Location| is_set_for_the_jump(origin, callers_moves);
        let always_jumps =
            jump.operation.jumps_on(condition.constant()?) && !is_passed(condition.origin?);
        let exit = label
            .origin
            .filter(|&origin| is_passed(origin) && call.at(origin).constant().is_some());
        exit.filter(|_| always_jumps && self.next_label_in(&inside, block).is_empty())
    }
}

/// A register that merely holds a useful constant may equal a label by chance. So
/// a register counts only if the jump's own block has set it.
fn is_set_for_the_jump(location: Location, moves: &[Move]) -> bool {
    let Location::Register(register) = location else {
        return true;
    };
    let writes_it = |write: &&Move| write.operation.writes_x() && write.x == register;
    let last_write = moves.iter().rfind(writes_it);
    last_write.is_some_and(|write| write.operation != Operation::Pop)
}
