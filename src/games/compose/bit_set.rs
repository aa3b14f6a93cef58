//! Small sets with one bit for each member: of squares, and of registers.

/// Declares a set type. `$members` is an array of all possible members, and `$index` gives
/// a member's index in it, which is also its bit. A set iterates from its lowest bit.
macro_rules! bit_set {
    ($Set:ident($Bits:ty) of $Member:ty, $members:expr, $index:expr) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) struct $Set(pub $Bits);

        impl $Set {
            pub const NONE: Self = Self(0);
            pub const ALL: Self = Self((1 << $members.len()) - 1);

            pub fn only(member: $Member) -> Self {
                Self(1 << $index(member))
            }

            pub fn contains(self, member: $Member) -> bool {
                self.0 >> $index(member) & 1 != 0
            }

            pub fn len(self) -> usize {
                self.0.count_ones() as usize
            }
        }

        impl Iterator for $Set {
            type Item = $Member;

            fn next(&mut self) -> Option<$Member> {
                let lowest = *$members.get(self.0.trailing_zeros() as usize)?;
                self.0 &= self.0 - 1;
                Some(lowest)
            }
        }

        impl FromIterator<$Member> for $Set {
            fn from_iter<I: IntoIterator<Item = $Member>>(members: I) -> Self {
                let singles = members.into_iter().map(Self::only);
                singles.fold(Self::NONE, std::ops::BitOr::bitor)
            }
        }

        impl std::ops::BitAnd for $Set {
            type Output = Self;

            fn bitand(self, other: Self) -> Self {
                Self(self.0 & other.0)
            }
        }

        impl std::ops::BitOr for $Set {
            type Output = Self;

            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }

        impl std::ops::Not for $Set {
            type Output = Self;

            fn not(self) -> Self {
                Self(self.0 ^ Self::ALL.0)
            }
        }
    };
}
pub(super) use bit_set;
