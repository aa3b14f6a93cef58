//! Chooses how to do each calculation, from the facts of its operands. Every guess
//! about a calculation is made here.
//!
//! | the result is | first choice | otherwise |
//! |---|---|---|
//! | an Integer | whole, in 64 or 128 bits | boxed |
//! | a Float | whole | a double |
//! | either | whole | a double, or boxed |
//!
//! *Whole* means held as a machine integer, and a *word* is 64 bits. The result is a
//! [`Method`], which both inference and lowering ask for, so the two cannot disagree.
//!
//! Float arithmetic on whole numbers is exact while the operands and the result stay
//! within 2^53. Integer instructions then give the same answers, except that they
//! have no -0.0. So one rule serves both types, with two more checks for Floats.

use smallvec::SmallVec;

use crate::lang::modan::ir::range::{Number, Range};
use crate::lang::modan::ir::{
    Check, Fact, Form, Instruction, Ir, Opcode, Operator, Spelling, Type, Variant,
};
use crate::lang::modan::thresholds::UNREACHABLE_TURNS;

const EXACT: Range = Range::EXACT_AS_FLOAT;

/// How to do one instruction.
pub(super) struct Method {
    /// What to convert the operands to, if they are not that already.
    pub operands: SmallVec<[Fact; 2]>,
    pub result: Fact,
    pub checks: SmallVec<[Check; 2]>,
    /// Whether a check may well fail in a program that has no error. Generic code refuses
    /// a whole method that is a guess.
    is_guess: bool,
}

impl Method {
    fn new(operands: &[Fact], result: Fact) -> Self {
        Self {
            operands: operands.into(),
            result,
            checks: SmallVec::new(),
            is_guess: false,
        }
    }

    fn guess_if(&mut self, is_needed: bool, check: Check) {
        if is_needed {
            self.checks.push(check);
            self.is_guess = true;
        }
    }

    /// Guesses that a whole operand is within `allowed`, and returns its restricted range.
    /// `None` if it is not whole, or is never within `allowed`.
    fn restrict(&mut self, index: usize, allowed: Range) -> Option<Range> {
        let range = self.operands[index].range()?;
        let restricted = range.intersection(allowed)?;
        self.operands[index].form = Form::Whole(restricted);
        self.is_guess |= restricted != range;
        Some(restricted)
    }

    /// Adds a check that the divisor is not zero, if it may be. Returns its range without zero.
    fn exclude_zero(&mut self) -> Option<Range> {
        let divisors = self.operands[1].range()?;
        if divisors.contains(0) {
            self.checks.push(Check::ZeroDivisor);
        }
        divisors.without(0)
    }

    pub fn is_boxed(&self) -> bool {
        self.operands[0].is_boxed()
    }
}

/// The method for an `Arithmetic` or a shortcut. For `Arithmetic`, `None` means a
/// division by zero, which always fails. For a shortcut it means that it cannot be used,
/// and the program's own moves give the result.
pub(super) fn choose(ir: &Ir, instruction: &Instruction, variant: Variant) -> Option<Method> {
    let [x, y] = [0, 1].map(|index| ir.fact(instruction.operands[index]));
    let is_allowed = |method: &Method| variant == Variant::Fast || !method.is_guess;
    let operator = match instruction.opcode {
        Opcode::Quotient(spelling) => return quotient(spelling, x, y).filter(is_allowed),
        Opcode::Floor => return floor(x).filter(is_allowed),
        Opcode::ProductModulo => {
            let operands = [0, 1, 2, 3].map(|index| ir.fact(instruction.operands[index]));
            return product_modulo(operands).filter(is_allowed);
        }
        Opcode::Arithmetic(operator)
            if operator.refuses_zero() && y.range() == Some(Range::exactly(0)) =>
        {
            return None;
        }
        Opcode::Arithmetic(operator) => operator,
        _ => unreachable!("the instruction calculates"),
    };
    let result = &ir.values[instruction.results[0]];
    let calculation = Calculation {
        operator,
        x,
        y,
        kind: match operator {
            Operator::Div => Type::Float,
            _ => x.kind.combined_with(y.kind),
        },
        has_equal_operands: instruction.operands[0] == instruction.operands[1],
        is_reduced: result.is_reduced,
        is_used_as_whole: result.is_used_as_whole,
        variant,
    };
    let whole = calculation.whole().filter(is_allowed);
    Some(whole.unwrap_or_else(|| calculation.double_or_boxed()))
}

struct Calculation {
    operator: Operator,
    x: Fact,
    y: Fact,
    /// The type of the result.
    kind: Type,
    has_equal_operands: bool,
    is_reduced: bool,
    is_used_as_whole: bool,
    variant: Variant,
}

impl Calculation {
    /// The method that uses machine integers, if there is one.
    fn whole(&self) -> Option<Method> {
        // `x % 2^128` only keeps the low 128 bits, although the divisor itself is boxed.
        let wraps = self.operator == Operator::Mod && self.y == Fact::TWO_TO_THE_128;
        if wraps && self.x.kind == Type::Integer {
            let results = self.x.range()?.modulo(Range::TWO_TO_THE_128);
            return Some(Method::new(
                &[self.x, self.y],
                Fact::whole(Type::Integer, results),
            ));
        }
        let [x, y] = [self.x.range()?, self.y.range()?];
        let is_sure_to_round = [x, y].iter().any(|each| each.intersection(EXACT).is_none());
        if self.kind == Type::Float && is_sure_to_round {
            return None;
        }
        match self.operator {
            Operator::Div => self.exact_division(),
            Operator::Mod => self.modulo(x, y),
            Operator::FloorDiv => self.floor_division(x),
            _ => self.sum_or_product(x, y),
        }
    }

    /// A method with no checks yet, whose result the caller will fill in.
    fn method(&self) -> Method {
        Method::new(&[self.x, self.y], Fact::new(self.kind, Form::Boxed))
    }

    /// Whether an Integer operand may be rounded because the other one is a Float.
    fn may_round_an_operand(&self) -> bool {
        let rounds = |own: Fact, other: Fact| other.kind.may_be_float() && !own.fits_double();
        rounds(self.x, self.y) || rounds(self.y, self.x)
    }

    fn sum_or_product(&self, x: Range, y: Range) -> Option<Method> {
        let exact = match self.has_equal_operands {
            true => x.calculate_with_itself(self.operator),
            false => x.calculate(self.operator, y),
        };
        if self.kind == Type::Integer && exact == Range::TWO_TO_THE_128 {
            return Some(Method::new(&[self.x, self.y], Fact::TWO_TO_THE_128));
        }
        let capacity = self.capacity(x, y, exact)?;
        let results = exact.intersection(capacity)?;
        let mut method = self.method();
        method.result = Fact::whole(self.kind, results);
        if results != exact {
            method.checks.push(Check::Overflow);
            method.is_guess = !self.only_counts(x, y, capacity);
        }
        if self.kind.may_be_float() {
            let may_round = self.may_round_an_operand() || !results.fits(EXACT);
            method.guess_if(may_round, Check::Rounding);
            // As Floats, 0 * -3 is -0.0, which a machine integer cannot hold.
            let is_signed_zero =
                |zero: Range, other: Range| zero.contains(0) && other.has_negatives();
            let is_product = self.operator == Operator::Mul && !self.has_equal_operands;
            let may_be_signed = is_signed_zero(x, y) || is_signed_zero(y, x);
            method.guess_if(is_product && may_be_signed, Check::NegativeZero);
        }
        Some(method)
    }

    /// The range to keep the result in. A result outside it fails an `Overflow` check.
    /// It has 53 bits for a possible Float, 64 if the result fits those or is expected
    /// to, and otherwise 128. `None` if the operands are too wide for that.
    fn capacity(&self, x: Range, y: Range, exact: Range) -> Option<Range> {
        let operands = x.union(y);
        let are_words = operands.fits(Range::I64);
        let wants_wide = self.is_reduced && self.is_probably_wide(x, y);
        if self.kind == Type::Float || (self.kind == Type::Either && !wants_wide) {
            return are_words.then_some(EXACT);
        }
        let expects_word = match self.variant {
            Variant::Fast => !wants_wide && exact.intersection(Range::I64).is_some(),
            Variant::Generic => self.only_counts(x, y, Range::I64),
        };
        if are_words && (exact.fits(Range::I64) || expects_word) {
            return Some(Range::I64);
        }
        // A product of two 64-bit hashes needs all 128 bits, with none for a sign.
        let needs_every_bit = !operands.fits(Range::I128)
            || (!exact.fits(Range::I128) && (self.is_reduced || exact.fits(Range::U128)));
        match needs_every_bit && !operands.union(exact).has_negatives() {
            true => Some(Range::U128),
            false => operands.fits(Range::I128).then_some(Range::I128),
        }
    }

    /// Whether a result that may outgrow a word is likely to do so. A range that ends near 2^63
    /// usually comes from widening, and says only that nothing is known. Such a number is
    /// probably small. So the product in `counter * 7 % 10` is guessed to fit a word, while
    /// that in `a * b % m` is not.
    fn is_probably_wide(&self, x: Range, y: Range) -> bool {
        let is_unknown = |range: Range| {
            let is_near = |limit: Range| (range.magnitude() - limit.most).abs() < 1 << 20;
            is_near(Range::I64) || is_near(EXACT)
        };
        let is_short = |range: Range| range.fits(Range::signed(32));
        match self.operator {
            Operator::Mul => !((is_unknown(x) && is_short(y)) || (is_unknown(y) && is_short(x))),
            _ => !is_unknown(x) && !is_unknown(y),
        }
    }

    /// Whether this is `counter ± step`, with a step so short that the counter would take hours
    /// to overflow `capacity`. Its check for overflow then does not count as a guess, so generic
    /// code too keeps `i + 1` in a word and does not box it. If a counter does start near the
    /// limit and passes it, neither variant can go on, and the stepper runs that loop.
    fn only_counts(&self, x: Range, y: Range, capacity: Range) -> bool {
        let middle = Range::new(capacity.least / 2, capacity.most / 2);
        let counts = |counter: Range, step: Range| {
            step.magnitude() <= capacity.most / UNREACHABLE_TURNS
                && counter.fits(capacity)
                && counter.intersection(middle).is_some()
        };
        self.operator != Operator::Mul && (counts(x, y) || counts(y, x))
    }

    fn modulo(&self, x: Range, y: Range) -> Option<Method> {
        let mut method = self.method();
        // A wide remainder by a negative number is too rare to deserve code.
        if !x.union(y).fits(Range::I64) && y.has_negatives() {
            method.restrict(1, Range::POSITIVE)?;
        }
        let mut results = x.modulo(method.exclude_zero()?);
        if self.kind == Type::Float {
            results = results.intersection(EXACT)?;
        }
        method.result = Fact::whole(self.kind, results);
        method.guess_if(self.may_round_an_operand(), Check::Rounding);
        // A Float remainder of zero keeps the sign of the dividend.
        let may_be_signed = self.kind.may_be_float() && x.has_negatives();
        method.guess_if(may_be_signed, Check::NegativeZero);
        Some(method)
    }

    /// This guesses that the divisor is not negative, which is too rare to deserve code.
    fn floor_division(&self, x: Range) -> Option<Method> {
        if self.kind.may_be_float() {
            // With a Float, `floor_div` is `(x - x % y) / y`.
            let mut method = quotient(Spelling::LessRemainder, self.x, self.y)?;
            method.result.kind = self.kind;
            return Some(method);
        }
        let mut method = self.method();
        method.restrict(1, Range::NONNEGATIVE)?;
        method.result = Fact::whole(Type::Integer, x.quotients(method.exclude_zero()?));
        Some(method)
    }

    /// `div` as an integer division, on the guess that it leaves no remainder. The guess is
    /// made only if the result is used as a whole number.
    fn exact_division(&self) -> Option<Method> {
        let mut method = self.method();
        let x = method.restrict(0, EXACT)?;
        let y = method.restrict(1, EXACT.intersection(Range::POSITIVE)?)?;
        let remainders = x.modulo(y);
        method.guess_if(remainders != Range::exactly(0), Check::Remainder);
        method.result = Fact::whole(Type::Float, x.quotients(y));
        (self.is_used_as_whole && remainders.contains(0)).then_some(method)
    }

    fn double_or_boxed(&self) -> Method {
        let has_boxed_operand = self.x.is_boxed() || self.y.is_boxed();
        // If the type is not known, a double serves as long as no Integer is beyond 2^53. Fast
        // code guesses so. Generic code does too if an operand is a double already, since a
        // register that sometimes holds a fraction seldom holds a huge Integer at other times.
        let has_double_operand = self.x.form == Form::Double || self.y.form == Form::Double;
        let guesses_double = self.variant == Variant::Fast || has_double_operand;
        let operands = match self.kind {
            Type::Float => [Fact::DOUBLE; 2],
            // On doubles, the steps of `floor_div` could round two Integers, and no check of
            // the result would show it.
            _ if self.operator == Operator::FloorDiv => return self.boxed(),
            Type::Either if guesses_double && !has_boxed_operand => {
                [self.x, self.y].map(|operand| Fact::new(operand.kind, Form::Double))
            }
            _ => return self.boxed(),
        };
        let mut method = Method::new(&operands, Fact::new(self.kind, Form::Double));
        let may_be_zero = self.y.range().is_none_or(|divisors| divisors.contains(0));
        if self.operator.refuses_zero() && may_be_zero {
            method.checks.push(Check::ZeroDivisor);
        }
        method.guess_if(self.kind == Type::Either, Check::Rounding);
        method
    }

    fn boxed(&self) -> Method {
        let operands = [self.x, self.y].map(|operand| Fact::new(operand.kind, Form::Boxed));
        Method::new(&operands, Fact::new(self.kind, Form::Boxed))
    }
}

/// One integer division, where that gives the Float that the program's moves do.
///
/// `div` converts both operands to Floats, so `(x - x % y) / y` is exact only if that
/// loses no bits. A Float has 53 significant bits, and trailing zeros are free. If `y`
/// is 2^32, then `x - x % y` ends in 32 zeros, and an Integer `x` may have 85 bits.
///
/// `x / y - x / y % 1` rounds the quotient first. Below 2^52 that cannot carry it up
/// to the next whole number.
fn quotient(spelling: Spelling, x: Fact, y: Fact) -> Option<Method> {
    // For a negative `x`, `x - x % y` is up to `y` further from zero. So each of the
    // two then gets half of the exact range.
    let half = Range::signed(53);
    let mut method = Method::new(&[x, y], Fact::DOUBLE);
    let (dividends, divisors) = match spelling {
        Spelling::LessFraction => {
            let dividends = half.intersection(Range::NONNEGATIVE)?;
            (dividends, half.intersection(Range::POSITIVE)?)
        }
        Spelling::LessRemainder => {
            let safe = if x.range()?.has_negatives() {
                half
            } else {
                EXACT
            };
            let are_integers = x.kind.combined_with(y.kind) == Type::Integer;
            let constant = y.constant().filter(|&y| are_integers && y > 0);
            let scale = Number::ONE << constant.map_or(0, Number::trailing_zeros);
            let safe = Range::new(safe.least * scale, (safe.most + 1) * scale - 1);
            (safe, safe.intersection(Range::NONNEGATIVE)?)
        }
    };
    let dividends = method.restrict(0, dividends)?;
    method.restrict(1, divisors)?;
    let divisors = method.exclude_zero()?;
    method.result = Fact::whole(Type::Float, dividends.quotients(divisors));
    Some(method)
}

/// `x - x % 1` as a conversion to an integer, on the guess that `x` is neither negative nor huge.
fn floor(x: Fact) -> Option<Method> {
    let results = EXACT.intersection(Range::NONNEGATIVE)?;
    let mut method = Method::new(&[x], Fact::whole(Type::Float, results));
    method.guess_if(true, Check::Operand);
    (x == Fact::DOUBLE).then_some(method)
}

/// `(a * b + c) % m` as one step, if `a * b + c` may need more than 128 bits. A remainder
/// by a power of two needs only the low ones, whatever the signs.
fn product_modulo(operands: [Fact; 4]) -> Option<Method> {
    let [a, b, c, m] = operands;
    if operands.iter().any(|operand| operand.kind != Type::Integer) {
        return None;
    }
    // The range of the product is tested first. It may be at the limit of `Number`, and
    // adding to it would then overflow.
    let product = a.range()?.calculate(Operator::Mul, b.range()?);
    let addend = c.range()?;
    let fits = |range: Range| range.fits(Range::I128) || range.fits(Range::U128);
    if fits(product) && fits(product.calculate(Operator::Add, addend)) {
        return None;
    }
    let mut method = Method::new(&operands, Fact::whole(Type::Integer, Range::U128));
    if m == Fact::TWO_TO_THE_128 {
        return Some(method);
    }
    let divisors = method.restrict(3, Range::POSITIVE)?;
    if divisors.power_of_two().is_none() {
        for index in 0..3 {
            method.restrict(index, Range::NONNEGATIVE)?;
        }
    }
    method.result = Fact::whole(Type::Integer, Range::I128.modulo(divisors));
    Some(method)
}

/// The fact of a parameter that is passed both a `first` and a `second`.
pub(super) fn join(first: Fact, second: Fact, variant: Variant) -> Fact {
    let kind = first.kind.join(second.kind);
    let are_doubles = first.fits_double() && second.fits_double();
    let may_become_array =
        |fact: Fact| fact.is_natural() || (variant == Variant::Fast && fact.kind == Type::Integer);
    match (first.form, second.form) {
        (Form::Whole(first), Form::Whole(second)) => Fact::whole(kind, first.union(second)),
        _ if first == second => first,
        // A loop that fills an array usually starts from a plain Integer, such as 0. The
        // parameter stays an array, and that Integer is converted on its way in.
        (Form::Array, _) if may_become_array(second) => first,
        (_, Form::Array) if may_become_array(first) => second,
        _ if first.is_boxed() || second.is_boxed() => Fact::new(kind, Form::Boxed),
        _ if are_doubles || variant == Variant::Fast => Fact::new(kind, Form::Double),
        _ => Fact::new(kind, Form::Boxed),
    }
}
