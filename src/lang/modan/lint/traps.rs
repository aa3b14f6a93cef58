//! Finds two things in mnemonics that do not do what they seem to:
//!
//! ```text
//! set r9 5                                add r2 5    ; adds R5, and not five
//! print "a"    ; builds 97 in R9
//! putn r9      ; so this prints 97
//! ```

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::lang::modan::flow::{Flow, Jump};
use crate::lang::modan::listing::{DigitRole, SCRATCH, Statement, StatementKind};
use crate::lang::modan::moves::Operation;
use crate::lang::modan::program::Program;
use crate::reason::{Code, reason};
use crate::source::{Report, Severity, Source, shortened};

/// Warns of each statement that reads R9 after the moves of an earlier statement have
/// used R9 as a temporary.
///
/// This goes down the statements once, and remembers the *culprit*: the last statement that
/// used R9 as a temporary. One pass is enough even with loops, because a jump to a named
/// label builds that label's number in R9, and so is itself the culprit for the code there.
pub(super) fn report_lost_scratch(
    program: &Program,
    flow: &Flow,
    source: &Source,
    report: &mut Report,
) {
    if program.listing.statements.is_empty() {
        return;
    }
    let arrivals = arrivals_with_culprit(program, flow);
    let dead_ends = flow.blocks.iter().filter(|block| !block.falls_through);
    let dead_ends: HashSet<usize> = dead_ends.map(|block| block.moves.end).collect();
    let mut culprit = None;
    let mut at = 0;
    for moves in program.moves.chunk_by(|mv, next| mv.site == next.site) {
        let Some(statement) = program.listing.statement_of(&moves[0]) else {
            return;
        };
        culprit = culprit.or(arrivals.get(&at).copied());
        let uses: Vec<Use> = uses_of_scratch(program, at..at + moves.len()).collect();
        let reads_first = uses.first().is_some_and(|first| first.reads);
        if reads_first && let Some(culprit) = culprit.take() {
            warn_of_lost_scratch(statement, culprit, source, report);
        }
        if uses.iter().any(|one| one.writes) {
            let is_intended = statement.kind.written() == Some(SCRATCH);
            culprit = (!is_intended).then_some(statement);
        }
        at += moves.len();
        // The next statement is not reached from this one, unless this is a `call` that
        // returns.
        if dead_ends.contains(&at) && statement.kind != StatementKind::Call {
            culprit = None;
        }
    }
}

/// Maps the index of a move to a statement that changes R9 and then jumps to that move, if
/// there is one.
fn arrivals_with_culprit<'a>(program: &'a Program, flow: &Flow) -> HashMap<usize, &'a Statement> {
    let mut arrivals = HashMap::new();
    for block in &flow.blocks {
        // A statement with a move before its jump has built a label's number in R9.
        if let Jump::To(target) = block.jump
            && let [.., before, jump] = &program.moves[..block.moves.end]
            && before.site == jump.site
            && !program.is_in_intrinsic(block.moves.end - 1)
            && let Some(statement) = program.listing.statement_of(jump)
        {
            let at = flow.blocks[target].moves.start;
            arrivals.entry(at).or_insert(statement);
        }
    }
    arrivals
}

/// What one move or intrinsic does with R9. If it does both, the read comes first.
struct Use {
    reads: bool,
    writes: bool,
}

/// The uses of R9 by these moves, in order. An intrinsic counts as one use of its operands,
/// since it restores any register that it borrows.
fn uses_of_scratch(program: &Program, moves: Range<usize>) -> impl Iterator<Item = Use> {
    let first =
        (program.intrinsics).partition_point(|intrinsic| intrinsic.moves.end <= moves.start);
    let mut intrinsics = program.intrinsics[first..].iter().peekable();
    let uses = moves.filter_map(move |at| {
        intrinsics.next_if(|intrinsic| intrinsic.moves.end <= at);
        if let Some(intrinsic) = intrinsics.peek().filter(|next| next.moves.start <= at) {
            return (intrinsic.moves.start == at).then(|| Use {
                reads: intrinsic.kind.read().any(|register| register == SCRATCH),
                writes: intrinsic.kind.written() == SCRATCH,
            });
        }
        let mv = &program.moves[at];
        Some(Use {
            reads: match mv.operation {
                Operation::Pop => false,
                Operation::Mov => mv.y == SCRATCH,
                _ => mv.x == SCRATCH || mv.y == SCRATCH,
            },
            writes: mv.operation.writes_x() && mv.x == SCRATCH,
        })
    });
    uses.filter(|one| one.reads || one.writes)
}

fn warn_of_lost_scratch(
    reader: &Statement,
    culprit: &Statement,
    source: &Source,
    report: &mut Report,
) {
    let reason = || {
        let line = source.position(culprit.site).line;
        reason!(R9Overwritten, shortened(culprit.text(source)), line)
    };
    let span = reader.span();
    report.add(Severity::Warning, Code::R9Overwritten, span, reason);
}

pub(super) fn report_bare_digits(program: &Program, report: &mut Report) {
    for digit in &program.listing.bare_digits {
        let number = digit.register.number();
        let instead = match digit.role {
            DigitRole::Destination => String::new(),
            DigitRole::Input => format!("#{number}"),
            DigitRole::Target => format!("*{number}"),
        };
        report.warning(digit.span.clone(), reason!(BareDigit, number, instead));
    }
}
