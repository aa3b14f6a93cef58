//! A ModanShogi program: its moves, and the labels between them. The [parent
//! module](super) introduces the language.
//!
//! A label has a *number*, by which jumps name it, and a *target*, which is the index
//! of the move after it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound::{Excluded, Unbounded};
use std::ops::{Index, IndexMut, Range};

use dashu_int::{IBig, UBig};

use super::idioms::Intrinsic;
use super::listing::{LabelName, Listing, StatementKind};
use crate::reason::{Reason, reason};
use crate::source::{Offset, Report};
use crate::step::PlacedPiece;

/// One of R1 to R9.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub(crate) enum Register {
    R1,
    R2,
    R3,
    R4,
    R5,
    R6,
    R7,
    R8,
    R9,
}

impl Register {
    pub const ALL: [Self; 9] = [
        Self::R1,
        Self::R2,
        Self::R3,
        Self::R4,
        Self::R5,
        Self::R6,
        Self::R7,
        Self::R8,
        Self::R9,
    ];

    pub fn numbered(number: u32) -> Option<Self> {
        Self::ALL.get(number.checked_sub(1)? as usize).copied()
    }

    /// The register's number, which is also the value that it starts with.
    pub fn number(self) -> i64 {
        self as i64 + 1
    }

    pub fn name(self) -> &'static str {
        ["r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9"][self as usize]
    }
}

/// An array with one item for each register, which is indexed by [`Register`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Registers<T>(pub [T; 9]);

impl<T> Registers<T> {
    pub fn from_fn(make: impl FnMut(Register) -> T) -> Self {
        Self(Register::ALL.map(make))
    }
}

impl<T> Index<Register> for Registers<T> {
    type Output = T;

    fn index(&self, register: Register) -> &T {
        &self.0[register as usize]
    }
}

impl<T> IndexMut<Register> for Registers<T> {
    fn index_mut(&mut self, register: Register) -> &mut T {
        &mut self.0[register as usize]
    }
}

/// What a move does. The order is that of `sm_operation` in the C runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Operation {
    Mov,
    Add,
    Sub,
    Mul,
    /// The quotient is always a Float.
    Div,
    /// The remainder has the sign of Y.
    Mod,
    Push,
    Pop,
    Putc,
    Putn,
    /// Goes to the label whose number is in Y, if X is not 0.
    JumpIf,
    /// Goes to that label if X is 0 or more. NaN does not jump.
    JumpIfp,
}

impl Operation {
    /// Each operation with its piece and its mnemonic.
    pub const ALL: [(Self, char, &'static str); 12] = [
        (Self::Mov, 'と', "mov"),
        (Self::Add, '歩', "add"),
        (Self::Sub, '金', "sub"),
        (Self::Mul, '銀', "mul"),
        (Self::Div, '桂', "div"),
        (Self::Mod, '香', "mod"),
        (Self::Push, '龍', "push"),
        (Self::Pop, '馬', "pop"),
        (Self::Putc, '玉', "putc"),
        (Self::Putn, '王', "putn"),
        (Self::JumpIf, '飛', "jump_if"),
        (Self::JumpIfp, '角', "jump_ifp"),
    ];

    /// The operation that has this mnemonic, in lower case.
    pub fn with_mnemonic(mnemonic: &str) -> Option<Self> {
        let (operation, ..) = Self::ALL.into_iter().find(|&(.., own)| own == mnemonic)?;
        Some(operation)
    }

    pub fn piece(self) -> char {
        Self::ALL[self as usize].1
    }

    pub fn mnemonic(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    pub fn uses_y(self) -> bool {
        !matches!(self, Self::Push | Self::Pop | Self::Putc | Self::Putn)
    }

    pub fn writes_x(self) -> bool {
        matches!(
            self,
            Self::Mov | Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Mod | Self::Pop
        )
    }

    #[cfg(any(feature = "native", test))]
    pub fn is_arithmetic(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Mod
        )
    }

    pub fn is_jump(self) -> bool {
        matches!(self, Self::JumpIf | Self::JumpIfp)
    }

    /// Whether this jump is taken when X is the Integer `x`.
    pub fn jumps_on(self, x: i64) -> bool {
        match self {
            Self::JumpIf => x != 0,
            _ => x >= 0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub operation: Operation,
    pub x: Register,
    /// For an operation that has no Y, such as `push`, this is a copy of X.
    pub y: Register,
    /// The row as it was written, even if the operation has no Y. It serves only to
    /// show the move on a board.
    pub rank: Register,
    /// Where the move, or the statement that it was expanded from, starts in the source.
    pub site: Offset,
}

impl Move {
    pub fn new(operation: Operation, x: Register, y: Register, site: Offset) -> Self {
        Self {
            operation,
            x,
            y: if operation.uses_y() { y } else { x },
            rank: y,
            site,
        }
    }

    /// The move's piece on its square, for showing it on a board.
    pub fn placed_piece(&self) -> PlacedPiece {
        PlacedPiece {
            file: self.x.number() as u8,
            rank: self.rank.number() as u8,
            piece: self.operation.piece(),
        }
    }
}

impl fmt::Display for Move {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.operation.mnemonic(), self.x.name())?;
        if self.operation.uses_y() {
            write!(formatter, " {}", self.y.name())
        } else {
            Ok(())
        }
    }
}

pub(crate) struct Label {
    pub number: UBig,
    /// The index of the move after the label.
    pub target: usize,
    pub site: Offset,
}

pub(crate) enum Item<'a> {
    Label(&'a Label),
    Move(&'a Move),
}

#[derive(Default)]
pub(crate) struct Program {
    pub moves: Vec<Move>,
    /// In source order, with every definition of a number that is defined more than once.
    labels: Vec<Label>,
    /// The target of each label, by its number. If a number is defined twice, the last
    /// definition counts. Numbers that fit an `i64` are in `small_labels`, and the rest
    /// in `big_labels`.
    pub small_labels: BTreeMap<i64, usize>,
    pub big_labels: BTreeMap<UBig, usize>,
    /// The runs of moves that can be done in one step, as [`idioms`](super::idioms)
    /// explains. They are in order. No two overlap.
    pub intrinsics: Vec<Intrinsic>,
    /// The long numbers that intrinsics set.
    pub constants: Vec<IBig>,
    pub listing: Listing,
}

impl Program {
    /// Adds a label after the moves so far.
    pub fn define_label(&mut self, number: UBig, span: Range<usize>, report: &mut Report) {
        let target = self.moves.len();
        let replaced = match i64::try_from(&number) {
            Ok(small) => self.small_labels.insert(small, target),
            Err(_) => self.big_labels.insert(number.clone(), target),
        };
        self.labels.push(Label {
            number,
            target,
            site: Offset::new(span.start),
        });
        if replaced.is_some() {
            report.warning(span, reason!(RepeatedLabel));
        }
    }

    /// The intrinsic that starts with move `at`.
    pub fn intrinsic_at(&self, at: usize) -> Option<&Intrinsic> {
        let found = (self.intrinsics).binary_search_by_key(&at, |intrinsic| intrinsic.moves.start);
        found.ok().map(|index| &self.intrinsics[index])
    }

    pub fn is_in_intrinsic(&self, at: usize) -> bool {
        let next = (self.intrinsics).partition_point(|intrinsic| intrinsic.moves.end <= at);
        (self.intrinsics.get(next)).is_some_and(|intrinsic| intrinsic.moves.contains(&at))
    }

    /// The labels that stand before any of these moves.
    pub fn labels_in(&self, moves: Range<usize>) -> &[Label] {
        let before = |at| self.labels.partition_point(|label| label.target < at);
        &self.labels[before(moves.start)..before(moves.end)]
    }

    /// The index of the first move that has a label, or else of the end. The moves before
    /// it run at most once.
    pub fn first_label(&self) -> usize {
        (self.labels.first()).map_or(self.moves.len(), |label| label.target)
    }

    /// The first move after move `at` that has a label, or else the end.
    pub fn next_label_after(&self, at: usize) -> usize {
        let next = self.labels.partition_point(|label| label.target <= at);
        (self.labels.get(next)).map_or(self.moves.len(), |label| label.target)
    }

    /// The labels and moves, in source order.
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        let mut labels = self.labels.iter().peekable();
        let mut next_move = 0;
        std::iter::from_fn(move || {
            if let Some(label) = labels.next_if(|label| label.target == next_move) {
                return Some(Item::Label(label));
            }
            let instruction = self.moves.get(next_move)?;
            next_move += 1;
            Some(Item::Move(instruction))
        })
    }

    pub fn label_name(&self, label: &Label) -> Option<&LabelName> {
        let number = i64::try_from(&label.number).ok()?;
        self.listing.label_names.get(&number)
    }

    /// The labels just before a move.
    #[cfg(feature = "native")]
    pub fn labels_at(&self, at: usize) -> &[Label] {
        self.labels_in(at..at + 1)
    }

    /// What to call the place before a move: by its label, if it has one.
    #[cfg(feature = "native")]
    pub fn name_of(&self, at: usize) -> String {
        // Prefer a name from the source. Just after a `call`, such a name belongs to
        // the second label, because the assembler's own label comes first.
        let labels = self.labels_at(at);
        let names = labels
            .iter()
            .take(2)
            .filter_map(|label| self.label_name(label));
        let best_name = names.min_by_key(|name| !matches!(name, LabelName::Written(_)));
        match (best_name, labels.first()) {
            (Some(name), _) => name.to_string(),
            (None, Some(label)) => format!("label{}", label.number),
            _ if at == self.moves.len() => "end".into(),
            _ => format!("move{}", at + 1),
        }
    }

    /// The error for a `jump` that has found no label for `value`. It names the labels on
    /// each side of `floor`, which is the value rounded down. `runtime-c/modan/labels.c`
    /// gives the same error in native code.
    pub fn missing_label(&self, jump: &Move, value: impl fmt::Display, floor: i64) -> Reason {
        if self.listing.kind_of(jump) == Some(StatementKind::Ret) {
            reason!(BadReturn, value)
        } else if self.small_labels.is_empty() {
            reason!(NoLabels, value)
        } else {
            reason!(NoSuchLabel, value, self.nearest_labels(floor))
        }
    }

    /// The labels on each side of `floor`, with a comma between them.
    pub fn nearest_labels(&self, floor: i64) -> String {
        let below = self.small_labels.range(..=floor).next_back();
        let above = self.small_labels.range((Excluded(floor), Unbounded)).next();
        let describe = |(&number, _): (&i64, _)| self.listing.describe_label(number);
        let nearest: Vec<String> = below.into_iter().chain(above).map(describe).collect();
        nearest.join(", ")
    }
}
