//! The search's *abstract state*: [what is known](Known) of each register and of the top of the
//! stack at one point of a routine. [`Knowledge::make`] is the *transfer function*, which says
//! what a move does to the state, and [`Knowledge::join`] merges the states of two paths.
//!
//! A routine is analysed without its callers, so it starts with no slots. A caller's slot is
//! *taken* into the state when the routine first needs it. Below, `@s0` is the value that was on
//! top of the stack at the start, and the *height* is the number of slots less those taken:
//!
//! ```text
//!                 registers               slots       taken   height
//! at the start    r2: @r2, r9: @r9                    0        0
//! pop r9          r2: @r2, r9: @s0                    1       -1
//! push r2         r2: @r2, r9: @s0        @r2         1        0
//! ```

use std::collections::BTreeSet;

use super::known::{Derivation, Known, Root};
use super::number::Number;
use crate::lang::modan::blocks::{Action, BlockId};
use crate::lang::modan::frame::{Frame, Location};
use crate::lang::modan::idioms::IntrinsicKind;
use crate::lang::modan::moves::{Move, Operation, Register};

#[derive(Clone, PartialEq)]
pub struct Knowledge {
    pub frame: Frame<Known>,
    /// How many of the caller's slots have been taken into the frame, popped since or not.
    taken: usize,
    below: Below,
}

/// What lies under the slots of the frame.
#[derive(Clone, Copy, PartialEq)]
enum Below {
    /// The stack in memory, of whose values nothing is known.
    Memory,
    /// The caller's slots that have not been taken.
    Caller,
}

impl Knowledge {
    /// R1 to R9 hold 1 to 9.
    pub(super) fn at_start_of_program() -> Self {
        let initial = |location: Location| Number::Constant(location.number() as i64 + 1);
        Self {
            frame: Frame::from_fn(0, |location| Known::of_number(initial(location))),
            taken: 0,
            below: Below::Memory,
        }
    }

    /// The state at the start of a routine that is called in this state. Only the constants in
    /// registers carry over. Above all they tell that R1 holds 1: programs build their numbers from
    /// R1, so without that fact no label would be known.
    pub(super) fn for_callee(&self) -> Self {
        let parameter = |location: Location| {
            let constant = self.frame[location].constant();
            Known::given(location, constant.map_or(Number::Unknown, Number::Constant))
        };
        Self {
            frame: Frame::from_fn(0, parameter),
            taken: 0,
            below: Below::Caller,
        }
    }

    /// Changes a routine's first state so that the routine may use the stack in memory. The state
    /// takes `reach` of its caller's slots at once, and whatever lies under those is in memory.
    pub(super) fn start_using_memory(&mut self, reach: usize) {
        self.deepen(reach);
        self.below = Below::Memory;
    }

    /// Accounts for a return. A routine that returns has popped all that it had in memory, so
    /// the caller's slots lie under its frame again.
    pub(super) fn stop_using_memory(&mut self) {
        self.below = Below::Caller;
    }

    pub(super) fn forget_number(&mut self, register: Register) {
        self.frame.registers[register].number = Number::Unknown;
    }

    /// Makes a routine's first state hold for one more `call`, by forgetting each constant that
    /// the call does not pass. Returns the registers of those constants.
    pub(super) fn agree_with_call(&mut self, call: &Self) -> Vec<Register> {
        let disagrees = |&register: &Register| {
            let own = &self.frame.registers[register];
            own.constant().is_some() && own.number != call.frame.registers[register].number
        };
        let registers: Vec<Register> = Register::ALL.into_iter().filter(disagrees).collect();
        for &register in &registers {
            self.forget_number(register);
        }
        registers
    }

    /// The locations in which two ways into a block both pass constants, but not one and the
    /// same constant. If the block is a routine, its ticket is likely to be among them.
    pub(super) fn disagreements(&self, other: &Self) -> Vec<Location> {
        let differs = |&(location, own): &(Location, &Known)| {
            let other = other.at(location);
            let is_one_constant = own.constant().is_some() && own.number == other.number;
            own.comes_from_constants() && other.comes_from_constants() && !is_one_constant
        };
        let differing = self.frame.iter().filter(differs);
        differing.map(|(location, _)| location).collect()
    }

    /// Forgets which values were calculated from given ones. This is done between blocks.
    ///
    /// The runtime may enter compiled code at the start of any block. It then checks that values
    /// with one origin are equal, but it cannot check that R8 is, say, the ticket less 5. So
    /// compiled code must not rely on that from one block to the next.
    pub(super) fn forget_calculated_tickets(&mut self) {
        self.frame.values_mut().for_each(Known::forget_given_root);
    }

    pub fn taken(&self) -> usize {
        self.taken
    }

    /// How far the stack has grown since the routine started, not counting values in memory.
    pub fn height(&self) -> isize {
        self.frame.slots.len() as isize - self.taken as isize
    }

    /// What is known of a location, which may be a slot under the frame.
    pub fn at(&self, location: Location) -> Known {
        match (self.frame.get(location), location, self.below) {
            (Some(known), ..) => known.clone(),
            (None, Location::Slot(depth), Below::Caller) => {
                let depth_at_start = usize::from(depth) - self.frame.slots.len() + self.taken;
                Known::given(Location::slot(depth_at_start), Number::Unknown)
            }
            _ => Known::UNKNOWN,
        }
    }

    /// Whether the value that was in `origin` at the start may still be somewhere.
    pub(super) fn has_kept(&self, origin: Location) -> bool {
        // Locations are ordered with the registers first, and then the slots from the top down.
        let is_untaken_slot = origin >= Location::slot(self.taken);
        let may_be_in_memory = self.below == Below::Memory;
        let is_in_frame = || (self.frame.values()).any(|known| known.origin == Some(origin));
        is_untaken_slot || may_be_in_memory || is_in_frame()
    }

    /// Takes slots from below the frame until the frame has at least `depth`.
    fn deepen(&mut self, depth: usize) {
        while self.frame.slots.len() < depth {
            let next = self.at(Location::slot(self.frame.slots.len()));
            self.frame.slots.insert(0, next);
            if self.below == Below::Caller {
                self.taken += 1;
            }
        }
    }

    /// If `action` is a `store`, the constants that it may put in its array.
    pub(super) fn stored_by(&self, action: &Action) -> BTreeSet<i64> {
        let Action::Intrinsic(IntrinsicKind::Store { value, .. }) = *action else {
            return BTreeSet::new();
        };
        let number = &self.frame.registers[value].number;
        number.constants().unwrap_or_default()
    }

    /// Changes the state as a move or an intrinsic would.
    pub fn make(&mut self, action: &Action) {
        match action {
            Action::Move(mv) => self.make_move(mv),
            &Action::Intrinsic(IntrinsicKind::FloorDiv { x, y }) => {
                let registers = &mut self.frame.registers;
                registers[x] = Known::floor_div(&registers[x], &registers[y]);
            }
            Action::Intrinsic(kind) => self.frame.registers[kind.written()] = Known::UNKNOWN,
        }
    }

    fn make_move(&mut self, mv: &Move) {
        let (operation, x, y) = (mv.operation, mv.x, mv.y);
        if operation == Operation::Pop {
            self.deepen(1);
        }
        let Frame { registers, slots } = &mut self.frame;
        match operation {
            Operation::Mov => registers[x] = registers[y].clone(),
            Operation::Push => slots.push(registers[x].clone()),
            Operation::Pop => registers[x] = slots.pop().expect("the frame was deepened"),
            _ if operation.is_arithmetic() => {
                registers[x] = Known::calculate(operation, &registers[x], &registers[y]);
            }
            _ => {}
        }
    }

    /// The state after a call that is made in this state. The callee touches `reach` of the
    /// slots, and `summary` is its state when it returns.
    pub(super) fn after_call(&self, summary: &Self, reach: usize) -> Self {
        let mut after = self.clone();
        after.deepen(reach);
        let depth = after.frame.slots.len().strict_add_signed(summary.height());
        after.frame = Frame::from_fn(depth, |location| self.result_of_call(summary.at(location)));
        after
    }

    /// Puts a value of a callee's summary in the terms of its caller, whose state this is. If
    /// the callee returns "the given R2, plus 1" and R2 holds 7 here, the result is 8.
    fn result_of_call(&self, returned: Known) -> Known {
        if let Some(origin) = returned.origin {
            return self.at(origin);
        }
        let Some(Derivation {
            root: Root::Given(origin),
            formula,
        }) = returned.derivation()
        else {
            return Known::of_number(returned.number);
        };
        let argument = self.at(origin).constant();
        let result = argument.and_then(|argument| formula.apply(argument));
        Known::of_number(result.map_or(Number::Unknown, Number::Constant))
    }

    /// Keeps only what also holds in `other`, and says whether this state has changed. The two
    /// states must have the same height. `block` is where they meet, or `None` at a node that is
    /// not a block.
    pub(super) fn join(
        &mut self,
        other: &Self,
        block: Option<BlockId>,
        most_constants: usize,
    ) -> bool {
        self.deepen(other.frame.slots.len());
        let joined = self.frame.map(|location, own| {
            let here = block.map(|block| Root::Merged(block, location));
            own.join(&other.at(location), here, most_constants)
        });
        let has_changed = joined != self.frame;
        self.frame = joined;
        has_changed
    }
}
