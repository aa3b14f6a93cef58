//! Tells how many operations it takes to turn any number into one given constant.
//!
//! An operation may double or square the number, or add, subtract or multiply by a pinned
//! constant. With 1 and 7 pinned, the table for 70 says that 10 is one operation away, 5 is
//! two, and 4 is three: `(4 + 1) * 2 * 7`.
//!
//! The table is filled by a breadth-first search backward from the constant, like a pattern
//! database. It ignores the board, and leaves out most large numbers.

use std::collections::BTreeMap;

use crate::games::compose::tuning::program::{DETOUR, MOST_LARGE_NUMBERS, SMALL_NUMBERS};

const UNREACHED: u8 = u8::MAX;

pub(super) struct DistanceTable {
    /// The distance of each of the [`SMALL_NUMBERS`], or [`UNREACHED`].
    small: Vec<u8>,
    large: BTreeMap<i64, u8>,
}

impl DistanceTable {
    pub fn new(target: i64, pinned: &[i64]) -> Self {
        let mut table = Self {
            small: vec![UNREACHED; SMALL_NUMBERS.count()],
            large: BTreeMap::new(),
        };
        // The distance at which the search first reached a small number.
        let mut first_small = None;
        let mut level = vec![target];
        for distance in 0..UNREACHED {
            let follows_large = first_small.is_none_or(|first| distance <= first + DETOUR);
            let mut room_for_large = if follows_large { MOST_LARGE_NUMBERS } else { 0 };
            let mut next = Vec::new();
            // Small numbers come first, and then the large ones by size, as room for those
            // runs out.
            level.sort_unstable_by_key(|&number| {
                (small_index(number).is_none(), number.unsigned_abs(), number)
            });
            for number in level {
                if table.moves_from(number).is_some() {
                    continue;
                }
                if let Some(index) = small_index(number) {
                    table.small[index] = distance;
                    first_small.get_or_insert(distance);
                } else if room_for_large > 0 {
                    table.large.insert(number, distance);
                    room_for_large -= 1;
                } else {
                    break;
                }
                let is_new = |&source: &i64| table.moves_from(source).is_none();
                next.extend(sources(number, pinned).filter(is_new));
            }
            level = next;
        }
        table
    }

    /// The number of operations from `number` to the constant, if the table has it.
    pub fn moves_from(&self, number: i64) -> Option<u8> {
        match small_index(number) {
            Some(index) => Some(self.small[index]).filter(|&moves| moves != UNREACHED),
            None => self.large.get(&number).copied(),
        }
    }
}

fn small_index(number: i64) -> Option<usize> {
    SMALL_NUMBERS
        .contains(&number)
        .then(|| (number - SMALL_NUMBERS.start) as usize)
}

/// The numbers that one operation turns into `number`.
fn sources(number: i64, pinned: &[i64]) -> impl Iterator<Item = i64> {
    let divided_by = move |factor| (number.checked_rem(factor)? == 0).then(|| number / factor);
    let root = number.checked_isqrt().filter(|root| root * root == number);
    let by_pinned = move |&constant: &i64| {
        [
            number.checked_sub(constant),
            number.checked_add(constant),
            divided_by(constant),
        ]
    };
    let by_itself = [divided_by(2), root, root.map(|root| -root)];
    pinned.iter().flat_map(by_pinned).chain(by_itself).flatten()
}

#[cfg(test)]
mod tests {
    use super::DistanceTable;

    #[test]
    fn distances_count_moves() {
        let table = DistanceTable::new(70, &[1, 7]);
        let distances = [70, 10, 5, 4].map(|number| table.moves_from(number));
        assert_eq!(distances, [0, 1, 2, 3].map(Some));
    }

    #[test]
    fn the_largest_numbers_can_be_reached_from_one() {
        for target in [i64::MAX, i64::MIN, -0x5555_5555_5555_5555] {
            assert!(DistanceTable::new(target, &[1]).moves_from(1).is_some());
        }
    }
}
