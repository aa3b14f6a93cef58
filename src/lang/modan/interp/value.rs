//! ModanShogi's values and what Ruby does with them, in safe Rust that shares
//! nothing with the native path.

use std::borrow::Cow;
use std::fmt;
use std::hint::cold_path;
use std::rc::Rc;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::float_text::float_text;
use crate::lang::modan::program::Operation;
use crate::machine::{Budget, Exhausted, system_has_memory};

/// Operations on longer numbers than this first ask the system for this many
/// times their size, since the library would abort if it were refused.
const LONG_OPERAND_WORDS: usize = 256;
const WORKING_SPACE_FACTOR: usize = 24;
/// What a big Integer takes besides its digits.
const BIG_OVERHEAD_BYTES: usize = 40;
/// How many characters of a value a message or a trace shows.
const LONGEST_SHOWN: usize = 100;

#[derive(Clone)]
pub(super) enum Value {
    Small(i64),
    Float(f64),
    /// Never one that would fit `Small`.
    Big(Rc<Big>),
}

/// An Integer that does not fit 64 bits.
pub(super) struct Big {
    pub number: IBig,
    _charge: Option<Charge>,
}

/// Memory that is charged to the budget until this is dropped.
struct Charge {
    bytes: usize,
    budget: Budget,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.refund(self.bytes);
    }
}

impl Value {
    pub fn integer(number: IBig, budget: &Budget) -> Result<Self, Exhausted> {
        if magnitude_of(&number).is_some() {
            return Ok(Self::wide(number));
        }
        let bytes = number.bit_len().div_ceil(64) * 8 + BIG_OVERHEAD_BYTES;
        budget.charge_piecemeal(bytes)?;
        let budget = budget.clone();
        Ok(Self::Big(Rc::new(Big {
            number,
            _charge: Some(Charge { bytes, budget }),
        })))
    }

    /// An Integer whose magnitude fits 128 bits. It is free of charge, because
    /// compiled code keeps such a one in the processor.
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
            Self::Big(big) => big.number.to_f64().value(),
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

    /// Declines to replace a big Integer, because freeing that takes a call.
    #[inline(always)]
    pub fn set_small(&mut self, small: i64) -> Option<()> {
        match self {
            Self::Small(old) => *old = small,
            Self::Float(_) => self.change_type(Self::Small(small)),
            Self::Big(_) => return None,
        }
        Some(())
    }

    /// Declines as [`Self::set_small`] does.
    #[inline(always)]
    pub fn set_float(&mut self, float: f64) -> Option<()> {
        match self {
            Self::Float(old) => *old = float,
            Self::Small(_) => self.change_type(Self::Float(float)),
            Self::Big(_) => return None,
        }
        Some(())
    }

    /// Replaces a value that owns no memory. It is forgotten and not dropped,
    /// since even a call that never happens would make each handler save its
    /// registers.
    #[inline(always)]
    fn change_type(&mut self, new: Self) {
        cold_path();
        std::mem::forget(std::mem::replace(self, new));
    }

    /// The value as a Float, unless it is a big Integer.
    #[inline(always)]
    pub fn as_plain_float(&self) -> Option<f64> {
        match *self {
            Self::Small(small) => Some(small as f64),
            Self::Float(float) => Some(float),
            Self::Big(_) => None,
        }
    }

    /// The Integer that this value equals, if there is one.
    pub fn to_integer(&self) -> Option<Cow<'_, IBig>> {
        match self {
            Self::Small(small) => Some(Cow::Owned((*small).into())),
            Self::Float(float) if float.fract() != 0.0 => None,
            Self::Float(float) => IBig::try_from(*float).ok().map(Cow::Owned),
            Self::Big(big) => Some(Cow::Borrowed(&big.number)),
        }
    }

    /// The character that `putc` prints. A Float is truncated, so -0.5 is code
    /// 0.
    pub fn to_character(&self) -> Option<char> {
        match *self {
            Self::Small(code) => char::from_u32(code.try_into().ok()?),
            Self::Float(code) if code > -1.0 => char::from_u32(code as u32),
            _ => None,
        }
    }

    pub fn is_nonzero(&self) -> bool {
        match *self {
            Self::Small(small) => small != 0,
            Self::Float(float) => float != 0.0,
            Self::Big(_) => true,
        }
    }

    pub fn is_nonnegative(&self) -> bool {
        match self {
            Self::Small(small) => *small >= 0,
            Self::Float(float) => *float >= 0.0,
            Self::Big(big) => big.number.sign() == Sign::Positive,
        }
    }

    /// Its length in machine words.
    pub fn words(&self) -> usize {
        if let Self::Big(big) = self {
            big.number.bit_len().div_ceil(64)
        } else {
            1
        }
    }

    /// As `putn` prints it, cut short if it would swamp a message.
    pub fn describe(&self) -> String {
        let text = self.to_string();
        if text.len() <= LONGEST_SHOWN {
            return text;
        }
        format!("{}...", &text[..LONGEST_SHOWN])
    }

    /// The same for a trace, which also says how long a value that is cut was.
    pub fn show(&self) -> String {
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
        let y = y.to_integer().expect("Y is an Integer");
        // An Integer that nothing else shares is updated in place.
        let x = match self {
            Self::Big(big) if Rc::strong_count(big) == 1 => {
                Rc::get_mut(big).map(|big| std::mem::take(&mut big.number))
            }
            _ => self.to_integer().map(Cow::into_owned),
        };
        let (x, y) = (x.expect("X is an Integer"), &*y);
        let result = match operation {
            Operation::Add => x + y,
            Operation::Sub => x - y,
            Operation::Mul => x * y,
            _ => match x % y {
                rest if !rest.is_zero() && rest.sign() != y.sign() => rest + y,
                rest => rest,
            },
        };
        *self = Self::Small(0);
        *self = Self::integer(result, budget)?;
        Ok(())
    }
}

/// The magnitude of an Integer, if that fits 128 bits.
pub(super) fn magnitude_of(number: &IBig) -> Option<u128> {
    let may_fit = number.bit_len() <= 128;
    may_fit.then(|| number.unsigned_abs().try_into().ok())?
}

pub(super) fn need_working_space(words: usize) -> Result<(), Exhausted> {
    let is_safe =
        words <= LONG_OPERAND_WORDS || system_has_memory(words * 8 * WORKING_SPACE_FACTOR);
    if is_safe {
        Ok(())
    } else {
        Err(Exhausted::System)
    }
}

/// The result, unless it is `mod` by zero.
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

fn float_modulo(x: f64, y: f64) -> f64 {
    // An integer division is much quicker than the general method.
    let whole_x = x as u32;
    let whole_y = y as u32;
    if whole_x > 0 && f64::from(whole_x) == x && f64::from(whole_y) == y {
        return f64::from(whole_x % whole_y);
    }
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
            Self::Big(big) => big.number.fmt(formatter),
        }
    }
}
