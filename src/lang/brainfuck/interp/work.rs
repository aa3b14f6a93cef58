//! What a step does to cells. Each kind of work is a type, so that a handler has the
//! code for just that kind.
//!
//! Names such as `at`, `of` and `factor` are fields of [`Step`]. Work that *gives up*
//! leaves its instruction to the `TapeMachine`, which is slower but handles every case.

use std::marker::PhantomData;

use super::threaded::Step;
use crate::lang::brainfuck::machine::Word;
use crate::lang::brainfuck::tape::View;

pub(super) trait Work {
    /// Does the step's work. Returns `None` if the work gives up, in which case it has
    /// changed nothing.
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()>;
}

pub(super) struct Nothing;
/// An instruction that only the `TapeMachine` executes, such as input or output.
pub(super) struct Other;
/// `[at] += constant` if `ADDS`, and otherwise `[at] = constant`.
pub(super) struct Constant<const ADDS: bool>;
/// `[at] += factor * [of]` if `ADDS`, and otherwise the same with `=`.
pub(super) struct Multiple<const ADDS: bool>;
/// `[at] += factor * min([of], constant)`.
pub(super) struct Capped;
/// `[at] += factor * [of] + constant` for strict cells. It gives up on an overflow.
pub(super) struct Strict;
/// A bounds check. Here `of` is the index of the tape's end, on the left if `LEFT` and
/// otherwise on the right. The work gives up if `[at]` lies beyond that end.
pub(super) struct CheckEnd<const LEFT: bool>;
/// `CheckReachesZero`. It gives up if the sign of `[at]` is `constant`.
pub(super) struct CheckSign;
/// The work `W`, and then the step's [`Adjustment`](super::threaded::Adjustment).
pub(super) struct AndAdjust<W>(PhantomData<W>);

impl Work for Nothing {
    #[inline(always)]
    fn apply<C: Word>(_: &Step<C>, _: &mut View<C>) -> Option<()> {
        Some(())
    }
}

impl Work for Other {
    #[inline(always)]
    fn apply<C: Word>(_: &Step<C>, _: &mut View<C>) -> Option<()> {
        None
    }
}

impl<const ADDS: bool> Work for Constant<ADDS> {
    #[inline(always)]
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()> {
        add_or_set(ADDS, tape.cell(step.at), step.constant);
        Some(())
    }
}

impl<const ADDS: bool> Work for Multiple<ADDS> {
    #[inline(always)]
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()> {
        let amount = tape.cell(step.of).times(step.factor);
        add_or_set(ADDS, tape.cell(step.at), amount);
        Some(())
    }
}

impl Work for Capped {
    #[inline(always)]
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()> {
        let amount = step.constant.min(*tape.cell(step.of)).times(step.factor);
        tape.cell(step.at).increase(amount);
        Some(())
    }
}

impl Work for Strict {
    #[inline(always)]
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()> {
        let operand = tape.cell(step.of).widen();
        let multiple = operand.checked_mul(step.factor.widen())?;
        let amount = multiple.checked_add(step.constant.widen())?;
        let cell = tape.cell(step.at);
        *cell = C::narrow(cell.widen().checked_add(amount)?);
        Some(())
    }
}

impl<const LEFT: bool> Work for CheckEnd<LEFT> {
    #[inline(always)]
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()> {
        let (index, end) = (tape.base + step.at as isize, step.of as isize);
        let is_past = if LEFT { index < end } else { index > end };
        (!is_past).then_some(())
    }
}

impl Work for CheckSign {
    #[inline(always)]
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()> {
        (tape.cell(step.at).widen().signum() != step.constant.widen()).then_some(())
    }
}

impl<W: Work> Work for AndAdjust<W> {
    #[inline(always)]
    fn apply<C: Word>(step: &Step<C>, tape: &mut View<C>) -> Option<()> {
        W::apply(step, tape)?;
        let cell = tape.cell(step.adjustment.at);
        *cell = *cell & step.adjustment.kept;
        cell.increase(step.adjustment.added);
        Some(())
    }
}

#[inline(always)]
fn add_or_set<C: Word>(adds: bool, cell: &mut C, amount: C) {
    if adds {
        cell.increase(amount);
    } else {
        *cell = amount;
    }
}
