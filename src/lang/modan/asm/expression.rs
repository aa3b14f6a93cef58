//! Calculates the value of a `const`, such as `(N + 1) * N`. The operators bind as in
//! Python, and `//` and `%` round down as `floor_div` and `mod` do.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "//" | "%") signed)*
//! signed  = ("+" | "-") signed | power
//! power   = atom ("**" signed)?
//! atom    = "(" sum ")" | literal | name
//! ```

use std::iter::Peekable;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};

use super::MOST_MOVES;
use super::literal::Literal;
use super::problem::Problem;
use super::words::quoted_length;
use crate::lang::modan::constants::floor_div_rem;
use crate::reason::{Code, reason};
use crate::source::shortened;

/// How deep brackets, signs and powers may nest. The parser recurses once for each level.
const DEEPEST: usize = 100;

/// How many more bits the expressions of one source may read and produce, in all. This
/// bounds the time and the memory that a source with many huge constants can take.
pub(super) struct Allowance(usize);

impl Default for Allowance {
    fn default() -> Self {
        // Enough for eight numbers of the greatest length that a program can build.
        Self(8 * MOST_MOVES)
    }
}

/// The operators, brackets, literals and names of an expression.
pub(super) struct Tokens<'a>(pub &'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let text = self.0.trim_start();
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let length = match text.chars().next()? {
            '\'' | '"' => quoted_length(text),
            _ if text.starts_with("**") || text.starts_with("//") => Some(2),
            first if is_in_word(first) => text.find(|c| !is_in_word(c)),
            first => Some(first.len_utf8()),
        };
        let (token, rest) = text.split_at(length.unwrap_or(text.len()));
        self.0 = rest;
        Some(token)
    }
}

/// The value of the expression `text`. `value_of` reads a literal or a name.
pub(super) fn calculate<'a>(
    text: &'a str,
    value_of: &dyn Fn(&'a str) -> Result<Literal, Problem<'a>>,
    allowance: &mut Allowance,
) -> Result<IBig, Problem<'a>> {
    let mut parser = Parser {
        text,
        tokens: Tokens(text).peekable(),
        value_of,
        allowance,
        depth: 0,
    };
    let value = parser.sum()?;
    match parser.tokens.next() {
        None => Ok(value),
        Some(token) => Err(Problem::about(token, Code::OutOfPlace)),
    }
}

struct Parser<'a, 'b> {
    text: &'a str,
    tokens: Peekable<Tokens<'a>>,
    value_of: &'b dyn Fn(&'a str) -> Result<Literal, Problem<'a>>,
    allowance: &'b mut Allowance,
    depth: usize,
}

impl<'a> Parser<'a, '_> {
    fn take(&mut self, wanted: &[&str]) -> Option<&'a str> {
        self.tokens.next_if(|token| wanted.contains(token))
    }

    fn sum(&mut self) -> Result<IBig, Problem<'a>> {
        let mut left = self.product()?;
        while let Some(operator) = self.take(&["+", "-"]) {
            let right = self.product()?;
            left = self.apply(operator, left, right)?;
        }
        Ok(left)
    }

    fn product(&mut self) -> Result<IBig, Problem<'a>> {
        let mut left = self.signed()?;
        while let Some(operator) = self.take(&["*", "//", "%"]) {
            let right = self.signed()?;
            left = self.apply(operator, left, right)?;
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<IBig, Problem<'a>> {
        if self.depth == DEEPEST {
            return Err(Problem::new(self.text, reason!(ExpressionTooDeep, DEEPEST)));
        }
        self.depth += 1;
        let value = match self.take(&["+", "-"]) {
            Some("-") => -self.signed()?,
            Some(_) => self.signed()?,
            None => self.power()?,
        };
        self.depth -= 1;
        Ok(value)
    }

    fn power(&mut self) -> Result<IBig, Problem<'a>> {
        let base = self.atom()?;
        let Some(operator) = self.take(&["**"]) else {
            return Ok(base);
        };
        let exponent = self.signed()?;
        self.apply(operator, base, exponent)
    }

    fn atom(&mut self) -> Result<IBig, Problem<'a>> {
        let Some(token) = self.tokens.next() else {
            return Err(Problem::about(self.text, Code::ExpressionEnds));
        };
        if token == "(" {
            let value = self.sum()?;
            return match self.tokens.next() {
                Some(")") => Ok(value),
                Some(other) => Err(Problem::about(other, Code::OutOfPlace)),
                None => Err(Problem::new(token, reason!(UnclosedBracket))),
            };
        }
        let literal = (self.value_of)(token)?;
        let Some(value) = literal.as_integer() else {
            return Err(Problem::about(token, Code::FloatInExpression));
        };
        self.spend(value.bit_len())?;
        Ok(value.clone())
    }

    fn apply(&mut self, operator: &'a str, left: IBig, right: IBig) -> Result<IBig, Problem<'a>> {
        if operator == "**" {
            return self.raise(operator, left, right);
        }
        // Charge for about as many bits as the result can have.
        self.spend(match operator {
            "*" => left.bit_len() + right.bit_len(),
            _ => left.bit_len().max(right.bit_len()),
        })?;
        Ok(match operator {
            "+" => left + right,
            "-" => left - right,
            "*" => left * right,
            _ if right.is_zero() => return Err(Problem::about(operator, Code::ZeroDivisor)),
            "//" => floor_div_rem(&left, &right).0,
            _ => floor_div_rem(&left, &right).1,
        })
    }

    fn raise(
        &mut self,
        operator: &'a str,
        base: IBig,
        exponent: IBig,
    ) -> Result<IBig, Problem<'a>> {
        if exponent.sign() == Sign::Negative {
            return Err(Problem::new(operator, reason!(NegativeExponent)));
        }
        let magnitude = (&base).unsigned_abs();
        // The powers of 0, 1 and -1 never grow, so any exponent is allowed. Only its lowest
        // bit matters.
        if magnitude <= UBig::ONE && !exponent.is_zero() {
            return Ok(base.pow(if exponent.bit(0) { 1 } else { 2 }));
        }
        let exponent = usize::try_from(exponent).unwrap_or(usize::MAX);
        let length = magnitude.bit_len() as f64;
        // A base too large for a Float has an infinite logarithm, so its length is the
        // bound.
        let bits_of_base = magnitude.to_f64().value().log2().min(length);
        self.spend((bits_of_base * exponent as f64) as usize)?;
        Ok(base.pow(exponent))
    }

    /// Charges the allowance for a number of about this length, before the number is made.
    fn spend(&mut self, bits: usize) -> Result<(), Problem<'a>> {
        /// Short numbers cost nothing, so a source may have any number of ordinary
        /// constants.
        const FREE_BITS: usize = 256;

        // Building a number takes a move for each of its bits.
        if bits > MOST_MOVES {
            let reason = reason!(NumberTooLong, shortened(self.text), MOST_MOVES);
            return Err(Problem::new(self.text, reason));
        }
        let left = self.allowance.0.checked_sub(bits.saturating_sub(FREE_BITS));
        self.allowance.0 = left.ok_or_else(|| Problem::about(self.text, Code::ConstantsTooLong))?;
        Ok(())
    }
}
