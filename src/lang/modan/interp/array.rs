//! The form that an Integer takes once a `store` has written to it. `docs/arrays.md`
//! explains arrays and their cells. Other big Integers come from the crate dashu, but an
//! array's words can be changed in place, and it has spare room to grow into.

use dashu_int::Word;

use super::charge::Charge;
use crate::lang::modan::idioms::CellType;
use crate::machine::{Exhausted, Host, Stop, try_reserve_exact};
use crate::source::Offset;

/// Copying and clearing may reach a safepoint after this many words, so that a time limit
/// holds even for a huge array.
const WORDS_AT_A_TIME: usize = 1 << 18;

pub(super) struct Array {
    /// From the lowest up. The last of them may be 0.
    pub words: Vec<Word>,
    /// The cell type of the `store` that made the array. A trace shows the array in that
    /// type.
    pub cell: CellType,
    /// The memory that is charged for the capacity of `words`.
    charge: Charge,
}

impl Array {
    /// `site` is where to report that memory has run out.
    pub fn copy_of(
        words: &[Word],
        cell: CellType,
        site: Offset,
        host: &mut Host,
    ) -> Result<Self, Stop> {
        let charge = Charge::for_value(0, &host.memory);
        let mut copy = Self {
            words: Vec::new(),
            cell,
            charge: charge.map_err(|full| host.fault(site, full))?,
        };
        copy.reserve(words.len())
            .map_err(|full| host.fault(site, full))?;
        for some in words.chunks(WORDS_AT_A_TIME) {
            host.costly(some.len() as u64, || copy.words.extend_from_slice(some))?;
        }
        Ok(copy)
    }

    /// Appends zeros until the array has at least `length` words.
    pub fn lengthen(&mut self, length: u64, site: Offset, host: &mut Host) -> Result<(), Stop> {
        let length = usize::try_from(length).unwrap_or(usize::MAX);
        if length > self.words.capacity() {
            // Growing by a quarter takes constant time for each cell, on average. Near the
            // memory limit the spare words take at most half of what is left, so that all
            // of the memory can be used.
            let mut spare = self.words.len() / 4;
            while spare > 0 && host.memory.check(2 * spare * size_of::<Word>()).is_err() {
                spare /= 2;
            }
            let reserved = self.reserve(length.max(self.words.len() + spare));
            reserved.map_err(|full| host.fault(site, full))?;
        }
        while self.words.len() < length {
            let more = (length - self.words.len()).min(WORDS_AT_A_TIME);
            host.costly(more as u64, || {
                self.words.resize(self.words.len() + more, 0)
            })?;
        }
        Ok(())
    }

    fn reserve(&mut self, capacity: usize) -> Result<(), Exhausted> {
        let more = capacity - self.words.capacity();
        self.charge.raise(more.saturating_mul(size_of::<Word>()))?;
        let additional = capacity - self.words.len();
        try_reserve_exact(&mut self.words, additional)
    }
}

/// The first cells of an array, as in `[3, 1, 4]`. The zeros at its end are left out.
pub(super) fn show_cells(words: &[Word], cell: CellType) -> String {
    const MOST_SHOWN: u64 = 16;
    let count = cell.count_in(words);
    let shown = first_cells(words, cell, MOST_SHOWN);
    let rest = (count > MOST_SHOWN).then(|| format!("... ({count} cells)"));
    format!("[{}]", shown.chain(rest).collect::<Vec<_>>().join(", "))
}

/// The first `most` cells as text, without the zeros at the array's end.
pub(super) fn first_cells(
    words: &[Word],
    cell: CellType,
    most: u64,
) -> impl Iterator<Item = String> {
    (0..cell.count_in(words).min(most)).map(move |index| cell.read(words, index).to_string())
}
