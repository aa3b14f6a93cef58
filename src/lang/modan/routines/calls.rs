//! Recognises the jumps that look like calls. At such a jump, a register or a slot
//! holds the label just after it, as a return address:
//!
//! ```text
//!     set r9 back
//!     push r9
//!     jump square
//! back:
//! ```

use super::explore::{Explorer, Restructured};
use super::{Knowledge, MAIN, RoutineId};
use crate::lang::modan::blocks::{Action, BlockId};
use crate::lang::modan::frame::Location;
use crate::lang::modan::program::Operation;

impl Explorer<'_> {
    /// Tries `target` as a routine, if the jump that ends `source` looks like a call.
    /// That may change the graph, and the visit must then start again.
    pub(super) fn propose_if_call(
        &mut self,
        routine: RoutineId,
        source: BlockId,
        target: BlockId,
        knowledge: &Knowledge,
    ) -> Result<(), Restructured> {
        let return_labels = self.return_labels(source, knowledge);
        // A rejected routine is part of main. Its return is a computed jump there,
        // which has to be able to reach these labels.
        if routine == MAIN && self.rejection_at(target).is_some() {
            for &(_, label) in &return_labels {
                self.expect_return_to(label);
            }
        }
        // A jump to the very next block holds its own label, and is no call.
        if return_labels.is_empty() || target == source + 1 {
            return Ok(());
        }
        let return_locations = match self.exit_of_stub(target, source, knowledge) {
            Some(location) => vec![location],
            None => return_labels
                .iter()
                .map(|&(location, _)| location)
                .collect(),
        };
        self.propose(routine, target, Some(knowledge), return_locations)
    }

    /// The locations that hold a label of the block after `block`, with that label.
    fn return_labels(&self, block: BlockId, knowledge: &Knowledge) -> Vec<(Location, i64)> {
        let constants = knowledge.frame.iter();
        constants
            .filter_map(|(location, known)| Some((location, known.constant()?)))
            .filter(|&(_, number)| self.blocks.of_label(number) == Some(block + 1))
            .filter(|&(location, _)| is_set_for_the_jump(location, self.blocks.actions(block)))
            .collect()
    }

    /// Where `stub` finds the label that it goes on to, if it is indeed a *stub*: code
    /// that calls go through on their way to a routine.
    ///
    /// ```text
    ///     set r9 back
    ///     push r9
    ///     set r8 square
    ///     jump save
    /// back:
    ///     ...
    /// save:
    ///     push r2
    ///     jump r8
    /// ```
    ///
    /// The answer here is R8. We treat `save` as a routine whose return label is in R8,
    /// and which therefore "returns" to `square`.
    fn exit_of_stub(&self, stub: BlockId, caller: BlockId, call: &Knowledge) -> Option<Location> {
        if self.routine_at.contains_key(&stub) {
            return None;
        }
        let jump = self.blocks.jump(stub)?;
        let mut at_jump = call.for_callee();
        for action in self.blocks.actions(stub) {
            at_jump.make(action);
        }
        let is_argument =
            |origin: Location| is_set_for_the_jump(origin, self.blocks.actions(caller));

        // A stub jumps whatever it is passed. An ordinary routine may start with a
        // branch that this one call happens to take.
        let condition = &at_jump.frame.registers[jump.x];
        if !jump.operation.jumps_on(condition.constant()?) || is_argument(condition.origin?) {
            return None;
        }
        // A routine may also start with a call of a label that it is passed.
        if !self.return_labels(stub, &at_jump).is_empty() {
            return None;
        }
        let exit = at_jump.frame.registers[jump.y].origin?;
        let is_known_label = call.at(exit).constant().is_some();
        (is_argument(exit) && is_known_label).then_some(exit)
    }
}

/// A register that merely holds a useful constant may equal a label by chance. So
/// a register counts only if the jump's own block has set it, and not by a `pop`,
/// which restores an old value. A slot always counts.
fn is_set_for_the_jump(location: Location, actions: &[Action]) -> bool {
    let Location::Register(register) = location else {
        return true;
    };
    let last_write = actions
        .iter()
        .rfind(|action| action.written() == Some(register));
    last_write.is_some_and(|write| write.operation() != Some(Operation::Pop))
}
