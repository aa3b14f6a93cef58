//! Counts the memory of a big Integer or an array towards the memory limit.

use crate::machine::{Budget, Exhausted};

/// What a big Integer takes besides its digits.
const BIG_OVERHEAD_BYTES: usize = 40;

/// Memory that is charged to the budget until this is dropped.
pub(super) struct Charge {
    bytes: usize,
    budget: Budget,
}

impl Charge {
    /// The charge for a value whose digits take this many bytes.
    pub fn for_value(bytes: usize, budget: &Budget) -> Result<Self, Exhausted> {
        let budget = budget.clone();
        let mut charge = Self { bytes: 0, budget };
        charge.raise(bytes + BIG_OVERHEAD_BYTES)?;
        Ok(charge)
    }

    pub fn raise(&mut self, bytes: usize) -> Result<(), Exhausted> {
        self.budget.charge_piecemeal(bytes)?;
        self.bytes += bytes;
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.refund(self.bytes);
    }
}
