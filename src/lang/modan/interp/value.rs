//! ModanShogi's values, with Ruby's arithmetic on big Integers and on Floats. So a
//! remainder has the sign of its divisor, and -7 % 2 is 1. Big Integers come from the crate
//! dashu. Native code has its own arithmetic, in C and GMP. The arithmetic on small
//! Integers is in [`constants`](crate::lang::modan::constants), because the compiler uses
//! the same functions to fold constants.

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig, Word};

use super::array::{Array, show_cells};
use super::charge::Charge;
use super::float_text::float_text;
use crate::lang::modan::constants::floor_div_rem;
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::moves::Operation;
use crate::machine::{Budget, Exhausted, system_has_memory};

/// Before an operation on more words than this, we check that the system could supply
/// [`WORKING_SPACE_FACTOR`] times their size. dashu would abort if it were refused memory.
const LONG_OPERAND_WORDS: usize = 256;
const WORKING_SPACE_FACTOR: usize = 24;
/// How many characters of a value a message or a trace shows.
const LONGEST_SHOWN: usize = 100;

#[derive(Clone)]
pub(super) enum Value {
    Small(i64),
    Float(f64),
    /// Never an Integer that would fit `Small`.
    Big(Rc<Big>),
    /// An Integer of any size that is not negative, in the form that a `store` leaves.
    Array(Rc<Array>),
}

/// An Integer that does not fit 64 bits.
pub(super) struct Big {
    pub number: IBig,
    /// Dropping this gives the number's memory back to the budget.
    _charge: Option<Charge>,
}

impl Value {
    /// An Integer, which is charged to the budget if its magnitude exceeds 128 bits.
    fn integer(number: IBig, budget: &Budget) -> Result<Self, Exhausted> {
        if magnitude_of(&number).is_some() {
            return Ok(Self::wide(number));
        }
        let charge = Charge::for_value(number.bit_len().div_ceil(64) * 8, budget)?;
        Ok(Self::Big(Rc::new(Big {
            number,
            _charge: Some(charge),
        })))
    }

    /// An Integer that does not count towards the memory limit. Either it is a constant of
    /// the program, or its magnitude fits 128 bits, so that compiled code needs no memory
    /// for it.
    pub fn wide(number: IBig) -> Self {
        match i64::try_from(&number) {
            Ok(small) => Self::Small(small),
            Err(_) => Self::Big(Rc::new(Big {
                number,
                _charge: None,
            })),
        }
    }

    pub fn to_float(&self) -> f64 {
        match self {
            Self::Small(small) => *small as f64,
            Self::Float(float) => *float,
            _ => self.exact().to_f64().value(),
        }
    }

    #[inline(always)]
    pub fn as_small(&self) -> Option<i64> {
        if let Self::Small(small) = *self {
            Some(small)
        } else {
            None
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// The value, if it is an Integer that fits.
    pub fn to_i128(&self) -> Option<i128> {
        match self {
            Self::Small(small) => Some((*small).into()),
            Self::Float(_) => None,
            _ => i128::try_from(&*self.to_integer()?).ok(),
        }
    }

    /// Gives `read` the words of the value, from the lowest up. `None` if it is a Float or
    /// negative, and so no array.
    pub fn with_words<T>(&self, read: impl FnOnce(&[Word]) -> T) -> Option<T> {
        const WORDS_OF_SMALL: usize = (u64::BITS / Word::BITS) as usize;
        let of_small: [Word; WORDS_OF_SMALL];
        let words = match *self {
            Self::Array(ref array) => &array.words,
            Self::Big(ref big) => big.number.as_ubig()?.as_words(),
            Self::Small(small @ 0..) => {
                of_small = std::array::from_fn(|n| (small >> (n as u32 * Word::BITS)) as Word);
                &of_small
            }
            _ => return None,
        };
        Some(read(words))
    }

    /// The number in a cell, if the value is an array.
    pub fn cell(&self, index: u64, cell: CellType) -> Option<i128> {
        self.with_words(|words| cell.read(words, index))
    }

    /// The result of a `load`, if its operands are valid and the result fits an `i64`.
    pub fn small_cell(&self, index: i64, cell: CellType) -> Option<i64> {
        self.cell(index.try_into().ok()?, cell)?.try_into().ok()
    }

    /// [`Self::small_cell`] for the usual case, a `Value::Array`. It makes no call, so that
    /// the handler of a path's `Load` needs no stack frame.
    #[inline(always)]
    pub fn load_in_place(&self, index: i64, cell: CellType) -> Option<i64> {
        let Self::Array(array) = self else {
            return None;
        };
        cell.read(&array.words, index.try_into().ok()?)
            .try_into()
            .ok()
    }

    /// The array, if a store may change it in place.
    #[inline(always)]
    pub fn unshared_array(&mut self) -> Option<&mut Array> {
        match self {
            Self::Array(array) => Rc::get_mut(array),
            _ => None,
        }
    }

    /// Does a `store` in the usual case: the operands are valid, and the array is not
    /// shared and need not grow. Otherwise it changes nothing, and returns `None`.
    #[inline(always)]
    pub fn store_in_place(&mut self, index: i64, number: i64, cell: CellType) -> Option<()> {
        let (array, index) = (self.unshared_array()?, index.try_into().ok()?);
        let fits = cell.value_of(number as u64) == i128::from(number);
        let is_inside = cell.words_through(index) <= array.words.len() as u64;
        (fits && is_inside).then(|| cell.write(&mut array.words, index, number as u64))
    }

    /// The Integer that this value equals, if there is one.
    pub fn to_integer(&self) -> Option<Cow<'_, IBig>> {
        match self {
            Self::Small(small) => Some(Cow::Owned((*small).into())),
            Self::Float(float) if float.fract() != 0.0 => None,
            Self::Float(float) => IBig::try_from(*float).ok().map(Cow::Owned),
            Self::Big(big) => Some(Cow::Borrowed(&big.number)),
            Self::Array(array) => Some(Cow::Owned(UBig::from_words(&array.words).into())),
        }
    }

    /// The character that `putc` prints. A Float is truncated, so -0.5 is code
    /// 0.
    pub fn to_character(&self) -> Option<char> {
        match *self {
            Self::Float(code) if code > -1.0 => char::from_u32(code as u32),
            _ => char::from_u32(self.to_i128()?.try_into().ok()?),
        }
    }

    /// The test of `jump_if`. NaN passes it.
    pub fn is_nonzero(&self) -> bool {
        match *self {
            Self::Small(small) => small != 0,
            Self::Float(float) => float != 0.0,
            Self::Big(_) => true,
            Self::Array(ref array) => array.words.iter().any(|&word| word != 0),
        }
    }

    /// The test of `jump_ifp`. NaN fails it.
    pub fn is_nonnegative(&self) -> bool {
        match self {
            Self::Small(small) => *small >= 0,
            Self::Float(float) => *float >= 0.0,
            Self::Big(big) => big.number.sign() == Sign::Positive,
            Self::Array(_) => true,
        }
    }

    /// The value's length in words of 64 bits.
    pub fn words(&self) -> usize {
        match self {
            Self::Small(_) | Self::Float(_) => 1,
            Self::Big(big) => big.number.bit_len().div_ceil(64),
            Self::Array(array) => size_of_val(&array.words[..]).div_ceil(8),
        }
    }

    /// The value for an error message: as `putn` prints it, but cut short if it is long.
    pub fn describe(&self) -> String {
        let text = self.to_string();
        if text.len() <= LONGEST_SHOWN {
            return text;
        }
        format!("{}...", &text[..LONGEST_SHOWN])
    }

    /// The value for a trace. An array is shown as its cells.
    pub fn show(&self) -> String {
        if let Self::Array(array) = self {
            return show_cells(&array.words, array.cell);
        }
        self.as_number()
    }

    /// The value for a trace, as a number even if it is an array. A long number is cut
    /// short, and followed by the count of its digits.
    pub fn as_number(&self) -> String {
        let text = self.to_string();
        if text.len() <= LONGEST_SHOWN {
            return text;
        }
        let digits = text.trim_start_matches('-').len();
        format!("{}... ({digits} digits)", &text[..LONGEST_SHOWN])
    }

    /// X = X op Y for two Integers of any size. The operation is not `div`, and
    /// a divisor is not zero.
    pub fn calculate_exactly(
        &mut self,
        operation: Operation,
        y: &Self,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let words = self.words() + y.words();
        // A huge product is refused before it is made.
        if operation == Operation::Mul && words > LONG_OPERAND_WORDS {
            budget.check(words * 8)?;
        }
        need_working_space(words)?;
        let y = y.exact();
        let result = match (operation, exponent_of(&y)) {
            (Operation::Add, _) => self.take_exact() + &*y,
            (Operation::Sub, _) => self.take_exact() - &*y,
            (Operation::Mul, Some(exponent)) => self.take_exact() << exponent,
            (Operation::Mul, None) => match exponent_of(&self.exact()) {
                Some(exponent) => &*y << exponent,
                None => self.take_exact() * &*y,
            },
            // The remaining arms are `mod`. dashu's `%` has the sign of X, so it is
            // corrected.
            (_, Some(_)) => &*self.exact() & (&*y - 1),
            (_, None) => match &*self.exact() % &*y {
                rest if !rest.is_zero() && rest.sign() != y.sign() => rest + &*y,
                rest => rest,
            },
        };
        // Free the old value first, so that it and the result are not both charged.
        *self = Self::Small(0);
        *self = Self::integer(result, budget)?;
        Ok(())
    }

    /// X // Y for two Integers of any size. Y is not zero.
    pub fn divide_exactly(&self, y: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        need_working_space(self.words() + y.words())?;
        let (x, y) = (self.exact(), y.exact());
        let quotient = match exponent_of(&y) {
            Some(exponent) => &*x >> exponent,
            None => floor_div_rem(&x, &y).0,
        };
        Self::integer(quotient, budget)
    }

    fn exact(&self) -> Cow<'_, IBig> {
        self.to_integer().expect("the value is an Integer")
    }

    /// The Integer, for a calculation whose result will replace it. If no other value
    /// shares the Integer, it is moved out and not copied, so that dashu can update it in
    /// place.
    fn take_exact(&mut self) -> IBig {
        if let Self::Big(big) = self
            && let Some(big) = Rc::get_mut(big)
        {
            return std::mem::take(&mut big.number);
        }
        self.exact().into_owned()
    }
}

/// N, if the number is 2 to the power of N. Multiplying and dividing by it are shifts.
fn exponent_of(number: &IBig) -> Option<usize> {
    let number = number.as_ubig()?;
    number
        .trailing_zeros()
        .filter(|&zeros| zeros + 1 == number.bit_len())
}

/// The magnitude of an Integer, if that fits 128 bits.
pub(super) fn magnitude_of(number: &IBig) -> Option<u128> {
    let may_fit = number.bit_len() <= 128;
    may_fit.then(|| number.unsigned_abs().try_into().ok())?
}

/// Fails if the system could not supply the temporary memory for an operation on this many
/// words.
pub(super) fn need_working_space(words: usize) -> Result<(), Exhausted> {
    let is_safe =
        words <= LONG_OPERAND_WORDS || system_has_memory(words * 8 * WORKING_SPACE_FACTOR);
    if is_safe {
        Ok(())
    } else {
        Err(Exhausted::System)
    }
}

/// The result of arithmetic on Floats, or `None` for `mod` by zero.
#[inline(always)]
pub(super) fn float_arithmetic(operation: Operation, x: f64, y: f64) -> Option<f64> {
    match operation {
        Operation::Add => Some(x + y),
        Operation::Sub => Some(x - y),
        Operation::Mul => Some(x * y),
        Operation::Div => Some(x / y),
        _ => (y != 0.0).then(|| float_modulo(x, y)),
    }
}

/// `floor_div` on Floats, or `None` if Y is zero.
pub(super) fn float_floor_div(x: f64, y: f64) -> Option<f64> {
    Some((x - float_arithmetic(Operation::Mod, x, y)?) / y)
}

#[inline(always)]
fn float_modulo(x: f64, y: f64) -> f64 {
    // Adding 2⁵² to a smaller positive Float rounds it to a whole number, and leaves that
    // number in the lowest bits of the sum.
    const SHIFT: f64 = (1_u64 << 52) as f64;
    let is_whole = |float: f64| (1.0..SHIFT).contains(&float) && float + SHIFT - SHIFT == float;
    // An integer division is much quicker than the general method.
    if is_whole(x) && is_whole(y) {
        let digits = |float: f64| (float + SHIFT).to_bits() - SHIFT.to_bits();
        return (digits(x) % digits(y)) as i64 as f64;
    }
    general_modulo(x, y)
}

#[cold]
#[inline(never)]
fn general_modulo(x: f64, y: f64) -> f64 {
    // Ruby compares the signs by multiplying, so a product that underflows to
    // zero leaves the remainder as it is.
    let rest = x % y;
    if rest * y < 0.0 { rest + y } else { rest }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Small(small) => small.fmt(formatter),
            Self::Float(float) => formatter.write_str(&float_text(*float)),
            _ => self.exact().fmt(formatter),
        }
    }
}
