//! Tells how many moves it takes to turn one number into another.
//!
//! A move may double or square the number, or add, subtract or multiply by a
//! resident. With the residents 1 and 7, the recipe for 70 says that 10 is one
//! move away, 5 is two, and 4 is three. It is found by a breadth-first search
//! backward from 70.

use std::collections::BTreeMap;
use std::ops::Range;

/// The numbers that every recipe covers.
pub(super) const SMALL_NUMBERS: Range<i64> = -128..1024;
/// Of the large numbers at one distance, only this many of the smallest are kept.
const MOST_LARGE_NUMBERS: usize = 192;
/// Large numbers are followed for this many moves after a small one is reached.
const DETOUR: u8 = 3;

const UNREACHED: u8 = u8::MAX;

pub(super) struct Recipe {
    small: Vec<u8>,
    large: BTreeMap<i64, u8>,
}

impl Recipe {
    pub fn new(target: i64, residents: &[i64]) -> Self {
        let mut recipe = Self {
            small: vec![UNREACHED; SMALL_NUMBERS.count()],
            large: BTreeMap::new(),
        };
        let mut first_small = None;
        let mut level = vec![target];
        for distance in 0..UNREACHED {
            let follows_large = first_small.is_none_or(|first| distance <= first + DETOUR);
            let mut room_for_large = if follows_large { MOST_LARGE_NUMBERS } else { 0 };
            let mut next = Vec::new();
            level.sort_unstable_by_key(|&number| {
                (small_index(number).is_none(), number.unsigned_abs(), number)
            });
            for number in level {
                if recipe.moves_from(number).is_some() {
                    continue;
                }
                if let Some(index) = small_index(number) {
                    recipe.small[index] = distance;
                    first_small.get_or_insert(distance);
                } else if room_for_large > 0 {
                    recipe.large.insert(number, distance);
                    room_for_large -= 1;
                } else {
                    break;
                }
                next.extend(sources(number, residents).filter(|&n| recipe.moves_from(n).is_none()));
            }
            level = next;
        }
        recipe
    }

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

/// The numbers that one move turns into this one.
fn sources(number: i64, residents: &[i64]) -> impl Iterator<Item = i64> {
    let divided_by = move |factor| (number.checked_rem(factor)? == 0).then(|| number / factor);
    let root = number.checked_isqrt().filter(|root| root * root == number);
    let by_resident = move |&resident: &i64| {
        [
            number.checked_sub(resident),
            number.checked_add(resident),
            divided_by(resident),
        ]
    };
    let by_itself = [divided_by(2), root, root.map(|root| -root)];
    residents
        .iter()
        .flat_map(by_resident)
        .chain(by_itself)
        .flatten()
}

#[cfg(test)]
mod tests {
    use super::Recipe;

    #[test]
    fn distances_count_moves() {
        let recipe = Recipe::new(70, &[1, 7]);
        let distances = [70, 10, 5, 4].map(|number| recipe.moves_from(number));
        assert_eq!(distances, [0, 1, 2, 3].map(Some));
    }

    #[test]
    fn the_largest_numbers_can_be_reached_from_one() {
        for target in [i64::MAX, i64::MIN, -0x5555_5555_5555_5555] {
            assert!(Recipe::new(target, &[1]).moves_from(1).is_some());
        }
    }
}
