//! The memory limit, and allocations that fail with an error where Rust would
//! abort.

use std::cell::Cell;

use std::rc::Rc;

use crate::reason::{Reason, reason};

/// A stack or tape starts with this many bytes free of charge.
const FIRST_SIZE: usize = 4096;

thread_local! {
    static EXPECTS_REFUSAL: Cell<bool> = const { Cell::new(false) };
}

/// Runs a `try_reserve`. Each must go through here: the command's allocator ends
/// the process when any other allocation is refused.
pub(crate) fn fallibly<T>(reserve: impl FnOnce() -> T) -> T {
    EXPECTS_REFUSAL.set(true);
    let result = reserve();
    EXPECTS_REFUSAL.set(false);
    result
}

/// Whether this thread's allocation may be refused with no abort. It is for the
/// command's allocator, and is not among the library's promises.
#[doc(hidden)]
pub fn expects_refusal() -> bool {
    EXPECTS_REFUSAL.get()
}

/// Whether the system would give this much more memory now.
pub(crate) fn system_has_memory(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let granted = fallibly(|| trial.try_reserve_exact(bytes)).is_ok();
    std::hint::black_box(trial);
    granted
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Exhausted {
    Limit(u64),
    System,
}

impl From<Exhausted> for Reason {
    fn from(exhausted: Exhausted) -> Self {
        match exhausted {
            Exhausted::Limit(bytes) => reason!(MemoryLimit, bytes),
            Exhausted::System => reason!(MemoryRefused),
        }
    }
}

/// What one run may still allocate. Clones share the account.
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

    /// Charges for one of many small allocations that have no way to fail.
    /// Whenever their total passes another step, the system is asked whether it
    /// has room for the next.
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

    /// A new stack or tape, with `margin` further items that are free of charge
    /// too.
    pub fn first_block<T: Clone + Default>(margin: usize) -> Result<Vec<T>, Exhausted> {
        let mut block = Vec::new();
        lengthen(&mut block, FIRST_SIZE / size_of::<T>() + margin)?;
        Ok(block)
    }

    /// Lengthens a stack or tape by at least `needed` items, and returns by how
    /// many. The rule is that of `sm_grow` in the runtime, so that every engine
    /// stops at the same place.
    #[cold]
    pub fn grow<T: Clone + Default>(
        &self,
        block: &mut Vec<T>,
        needed: usize,
    ) -> Result<usize, Exhausted> {
        let wanted = (size_of_val(&block[..]) as u64 / 4 + 4096).min(self.left() / 2) as usize;
        let bytes = wanted.max(needed * size_of::<T>()).next_multiple_of(8);
        self.check(bytes)?;
        lengthen(block, bytes / size_of::<T>())?;
        self.charge(bytes);
        Ok(bytes / size_of::<T>())
    }
}

fn lengthen<T: Clone + Default>(block: &mut Vec<T>, extra: usize) -> Result<(), Exhausted> {
    fallibly(|| block.try_reserve_exact(extra)).map_err(|_| Exhausted::System)?;
    block.resize(block.len() + extra, T::default());
    Ok(())
}
