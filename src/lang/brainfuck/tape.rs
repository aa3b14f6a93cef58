//! The interpreters' tape, which grows both ways. It is laid out as the runtime's is, so both fill together.

use crate::machine::{Budget, Host, Stop};
use crate::source::Offset;

pub(super) struct Tape<C> {
    pub cells: Vec<C>,
    /// The base pointer is kept this many cells away from each end, which is as far as any offset reaches.
    pub margin: usize,
}

impl<C: Copy + Default> Tape<C> {
    /// The first cell is at `margin`.
    pub fn new(margin: usize, host: &Host) -> Result<Self, Stop> {
        Ok(Self {
            cells: Budget::first_block(2 * margin)
                .map_err(|exhausted| host.fault(None, exhausted))?,
            margin,
        })
    }

    /// Grows the tape if the base pointer has left its range that way, and returns where the pointer now is.
    #[inline(always)]
    pub fn cover(
        &mut self,
        base: isize,
        leftward: bool,
        site: Offset,
        host: &Host,
    ) -> Result<isize, Stop> {
        let excess = if leftward {
            self.margin as isize - base
        } else {
            base - (self.cells.len() - self.margin) as isize
        };
        if excess > 0 {
            self.grow(base, excess as usize, leftward, site, host)
        } else {
            Ok(base)
        }
    }

    #[cold]
    fn grow(
        &mut self,
        base: isize,
        needed: usize,
        leftward: bool,
        site: Offset,
        host: &Host,
    ) -> Result<isize, Stop> {
        let extra = host
            .memory
            .grow(&mut self.cells, needed)
            .map_err(|exhausted| host.fault(site, exhausted))?;
        if !leftward {
            return Ok(base);
        }
        let old_length = self.cells.len() - extra;
        self.cells.copy_within(..old_length, extra);
        self.cells[..extra.min(old_length)].fill(C::default());
        Ok(base + extra as isize)
    }
}
