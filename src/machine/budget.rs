//! A run's own memory limit, `--max-memory`. For the system's limits, see `system_memory.rs`.

use std::cell::Cell;
use std::rc::Rc;

use super::system_memory::{Exhausted, system_has_memory, try_reserve_exact};

/// A stack or tape starts with this many bytes, which do not count towards the limit.
const FIRST_SIZE: usize = 4096;

/// Counts what one run has allocated, against its limit. Clones share the count.
#[derive(Clone)]
pub(crate) struct Budget {
    limit: u64,
    charged: Rc<Cell<u64>>,
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self {
            limit,
            charged: Rc::default(),
        }
    }

    pub fn charged(&self) -> u64 {
        self.charged.get()
    }

    fn left(&self) -> u64 {
        self.limit.saturating_sub(self.charged.get())
    }

    pub fn check(&self, bytes: usize) -> Result<(), Exhausted> {
        if bytes as u64 > self.left() {
            Err(Exhausted::Limit(self.limit))
        } else {
            Ok(())
        }
    }

    /// Charges for a small allocation that would abort if it were refused, such as a big
    /// Integer's. Asking the system about each would be slow. So each time that the total
    /// passes a multiple of `STEP`, this asks whether there is ample room to reach the next.
    pub fn charge_piecemeal(&self, bytes: usize) -> Result<(), Exhausted> {
        const STEP: u64 = 1 << 18;
        self.check(bytes)?;
        let passes_step = self.charged.get() % STEP + bytes as u64 >= STEP;
        if passes_step && !system_has_memory(16 * STEP as usize) {
            return Err(Exhausted::System);
        }
        self.charge(bytes);
        Ok(())
    }

    fn charge(&self, bytes: usize) {
        self.charged.set(self.charged.get() + bytes as u64);
    }

    pub fn refund(&self, bytes: usize) {
        self.charged.set(self.charged.get() - bytes as u64);
    }

    /// A new stack or tape of `FIRST_SIZE` bytes and `margin` more items. None of it is charged.
    pub fn first_block<T: Clone + Default>(margin: usize) -> Result<Vec<T>, Exhausted> {
        let mut block = Vec::new();
        lengthen(&mut block, FIRST_SIZE / size_of::<T>() + margin)?;
        Ok(block)
    }

    /// Lengthens a stack or tape by at least `needed` items, and returns by how
    /// many. The block grows by a quarter, but by no more than half of what the limit has left,
    /// so that its unused room does not starve other blocks. The runtime's `sm_grow` has the
    /// same rule, so that every engine stops at the same place.
    #[cold]
    pub fn grow<T: Clone + Default>(
        &self,
        block: &mut Vec<T>,
        needed: usize,
    ) -> Result<usize, Exhausted> {
        let usual_step = size_of_val(&block[..]) as u64 / 4 + 4096;
        let wanted = usual_step.min(self.left() / 2) as usize;
        let bytes = wanted.max(needed * size_of::<T>()).next_multiple_of(8);
        self.check(bytes)?;
        lengthen(block, bytes / size_of::<T>())?;
        self.charge(bytes);
        Ok(bytes / size_of::<T>())
    }
}

fn lengthen<T: Clone + Default>(block: &mut Vec<T>, extra: usize) -> Result<(), Exhausted> {
    try_reserve_exact(block, extra)?;
    block.resize(block.len() + extra, T::default());
    Ok(())
}
