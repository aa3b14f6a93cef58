//! How the values in one block depend on each other, where ranges alone would
//! lose it.
//!
//! The language has no comparison and no integer division, so programs spell
//! them out:
//!
//! ```text
//! x < y        mov t x;  sub t y;  jump_ifp t ...
//! x / d        mov t x;  mod t d;  sub x t;  div x d
//! x / d        div x d;  mov t x;  mod t 1;  sub x t
//! ```
//!
//! To see these whatever registers they use and whatever lies between them,
//! each value is named by its *origin*, which a copy shares. This is local
//! value numbering.

use super::facts::{Fact, Kind};
use super::range::{Number, Range};
use crate::lang::modan::program::{Move, Operation, Register, Registers};

/// Values with the same origin are equal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Constant(Number),
    /// What a register held at the start of the block.
    Start(Register),
    /// The result of the move with this index.
    Move(usize),
}

/// An earlier `div` or `mod` in the block, whose operands were both in integer
/// registers.
#[derive(Clone, Copy)]
pub struct Division {
    pub at: usize,
    pub dividends: Range,
    pub divisors: Range,
}

/// How a value was calculated.
#[derive(Clone, Copy)]
enum Relation {
    /// It is another value plus something.
    Offset { from: Origin, added: Range },
    /// It is a constant less another value.
    Complement { of: Origin, total: Range },
    /// It is `of mod by`.
    Remainder {
        of: Origin,
        by: Origin,
        division: Option<Division>,
    },
    /// It is the dividend of a division less its remainder, and so a multiple
    /// of the divisor.
    Multiple { of: Origin, division: Division },
    /// It is the Float that a division gave.
    Quotient(Division),
}

/// What the two operands of a move have to do with each other.
#[derive(Clone, Copy)]
pub enum Link {
    Unrelated,
    Equal,
    /// Y is X modulo something, and both are in integer registers.
    YIsRemainder,
    /// Y is X modulo 1, and X is a Float: perhaps the result of this division.
    YIsFraction(Option<Division>),
    /// X is the dividend of this division less its remainder, and Y is its
    /// divisor.
    XIsMultiple(Division),
}

#[derive(Clone, Copy)]
struct Definition {
    origin: Origin,
    relation: Option<Relation>,
}

pub struct Relations(Registers<Definition>);

impl Relations {
    pub fn at_start_of_block(facts: &Registers<Fact>) -> Self {
        Self(Registers::from_fn(|register| Definition {
            origin: origin_of(facts[register], Origin::Start(register)),
            relation: None,
        }))
    }

    /// The link between a move's operands, where `x_fact` describes X.
    pub fn link(&self, instruction: &Move, x_fact: Fact) -> Link {
        let x = self.0[instruction.x];
        let y = self.0[instruction.y];
        if x.origin == y.origin {
            return Link::Equal;
        }
        if let Some(Relation::Multiple { of, division }) = x.relation
            && of == y.origin
        {
            return Link::XIsMultiple(division);
        }
        match y.relation {
            Some(Relation::Remainder { of, by, division }) if of == x.origin => {
                if division.is_some() {
                    Link::YIsRemainder
                } else if x_fact.kind == Kind::Float && by == Origin::Constant(Number::ONE) {
                    Link::YIsFraction(x.quotient())
                } else {
                    Link::Unrelated
                }
            }
            _ => Link::Unrelated,
        }
    }

    pub fn copy(&mut self, instruction: &Move) {
        self.0[instruction.x] = self.0[instruction.y];
    }

    /// Accounts for an arithmetic move, given the facts before it and that of
    /// its result.
    pub fn calculate(
        &mut self,
        at: usize,
        instruction: &Move,
        facts: &Registers<Fact>,
        result: Fact,
    ) {
        self.0[instruction.x] = Definition {
            origin: origin_of(result, Origin::Move(at)),
            relation: self.relation_of_result(at, instruction, facts, result),
        };
    }

    fn relation_of_result(
        &self,
        at: usize,
        instruction: &Move,
        facts: &Registers<Fact>,
        result: Fact,
    ) -> Option<Relation> {
        let x = self.0[instruction.x];
        let y = self.0[instruction.y];
        let x_fact = facts[instruction.x];
        let y_fact = facts[instruction.y];
        let division = Division {
            at,
            dividends: x_fact.range,
            divisors: y_fact.range,
        };
        let has_integer_operands = x_fact.kind.has_range() && y_fact.kind.has_range();
        let is_exact = has_integer_operands && result.kind.has_range();
        match instruction.operation {
            Operation::Div if has_integer_operands => Some(Relation::Quotient(division)),
            Operation::Mod => Some(Relation::Remainder {
                of: x.origin,
                by: y.origin,
                division: is_exact.then_some(division),
            }),
            _ if !is_exact => None,
            Operation::Add if x_fact.constant().is_some() => {
                Some(y.offset(Operation::Add, x_fact.range))
            }
            Operation::Add => Some(x.offset(Operation::Add, y_fact.range)),
            Operation::Sub => x.less_remainder(y).or(Some(match x_fact.constant() {
                Some(_) => Relation::Complement {
                    of: y.origin,
                    total: x_fact.range,
                },
                None => x.offset(Operation::Sub, y_fact.range),
            })),
            _ => None,
        }
    }

    /// Narrows the facts of `register`, and of those related to it, given that
    /// it lies in `range`. Returns `None` if it cannot.
    pub fn assume(
        &self,
        facts: &mut Registers<Fact>,
        register: Register,
        range: Range,
    ) -> Option<()> {
        let tested = self.0[register];
        for other in Register::ALL {
            let origin = self.0[other].origin;
            let implied = match tested.relation {
                _ if origin == tested.origin => range,
                Some(Relation::Offset { from, added }) if from == origin => {
                    range.calculate(Operation::Sub, added)
                }
                Some(Relation::Complement { of, total }) if of == origin => {
                    total.calculate(Operation::Sub, range)
                }
                _ => continue,
            };
            facts[other] = facts[other].narrowed(implied)?;
        }
        Some(())
    }
}

impl Definition {
    fn quotient(self) -> Option<Division> {
        match self.relation {
            Some(Relation::Quotient(division)) => Some(division),
            _ => None,
        }
    }

    /// The relation of `self - y`, if `y` is a remainder of this value.
    fn less_remainder(self, y: Self) -> Option<Relation> {
        match y.relation? {
            Relation::Remainder { of, by, division } if of == self.origin => {
                Some(Relation::Multiple {
                    of: by,
                    division: division?,
                })
            }
            _ => None,
        }
    }

    /// The relation of this value plus or minus something in `amount`.
    fn offset(self, operation: Operation, amount: Range) -> Relation {
        Relation::Offset {
            from: self.origin,
            added: Range::exactly(0).calculate(operation, amount),
        }
    }
}

fn origin_of(fact: Fact, otherwise: Origin) -> Origin {
    fact.constant().map_or(otherwise, Origin::Constant)
}
