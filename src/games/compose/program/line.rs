//! One game on its way through a script, and the moves that could continue it.

use shogi_core::{Color, PieceKind};

use super::estimate::moves_left;
use super::foresight::{Content, Foresight};
use super::idlers::{can_idle, fixtures, is_idler};
use super::plan::Plan;
use super::script::{Action, Operand};
use crate::games::compose::board::{Operands, QuickBoard, Squares};
use crate::games::compose::search::{Goal, Offer, Temper};
use crate::games::programs::piece_of;
use crate::games::shogi::{Ply, mix};
use crate::lang::modan::program::Operation;

/// Where each king stays, which leaves the middle of the board to the other
/// pieces.
pub(super) const KINGS_RANKS: [Squares; 2] = [Squares::ranks(8, 9), Squares::ranks(1, 2)];

/// A beam allows one more variant of each line for this many moves with no step.
const MOVES_PER_VARIANT: usize = 5;

/// What a move is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It is the script's next step.
    Step,
    /// It runs, but the program does not notice.
    Aside,
    /// It never runs, for it stands between a jump that is always taken and the
    /// next label.
    Skipped,
}

#[derive(Clone)]
pub(super) struct ScriptLine {
    pub board: QuickBoard,
    pub foresight: Foresight,
    /// The index of the next step.
    pub step: usize,
    /// No move has run since a jump that is always taken, so the labels that
    /// have been passed can still be written later.
    may_skip: bool,
}

impl Goal for Plan {
    type Line = ScriptLine;
    type Choice = (Ply, Role);

    const TEMPER: Temper = Temper {
        noise: 0.1,
        heat: 0.04,
        restlessness: 0.2,
        urgency: 0.6,
        patience: 50,
        retreat_lengths: 5,
        smallest_share: 4,
    };

    fn start(&self) -> ScriptLine {
        let mut line = ScriptLine {
            board: self.opening.board.clone(),
            foresight: Foresight::new(self.opening.numbers),
            step: 0,
            may_skip: self.opening.label.is_some(),
        };
        for number in self.missing_labels().chain(self.opening.label) {
            line.foresight.reserve(number);
        }
        self.take_free_steps(&mut line);
        line
    }

    fn total(&self) -> usize {
        self.script.steps.len()
    }

    fn done(line: &ScriptLine) -> usize {
        line.step
    }

    fn grace(&self, done: usize) -> usize {
        self.forecasts
            .get(done)
            .map_or(0, |forecast| 2 * forecast.moves as usize)
    }

    fn position_key(line: &ScriptLine) -> u64 {
        line.board.key
    }

    fn offer(
        &self,
        line: &ScriptLine,
        waited: usize,
        may_occur: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Offer<Self::Choice>),
    ) {
        // A beam that is held up mostly needs its idlers to try other ways.
        let variants = self.variants + (waited / MOVES_PER_VARIANT) as u64;
        let mut consider = |ply, role| {
            let Some(next) = self.play(line, ply, role) else {
                return;
            };
            if !may_occur(next.board.key) {
                return;
            }
            // Lines that differ only in how their pieces stand would crowd out all
            // others, so they have to share a few states.
            let variant = next.board.key % variants;
            let kings = Color::all().map(|side| next.board.king(side).array_index() as u64);
            let state = kings.into_iter().fold(next.foresight.key(), mix);
            offer(Offer {
                chosen: (ply, role),
                score: -moves_left(self, &next, waited),
                done: next.step,
                state: mix(mix(state, next.step as u64), variant),
            });
        };
        let (board, capturable) = (&line.board, !fixtures(&line.board));
        let room = |kind| self.room_for(kind, board.mover) & capturable;
        board.for_each_ply(room, |ply| {
            if ply.promotes && !can_spare(board, ply.piece) {
                return;
            }
            if line.may_skip && ply.from.is_some() {
                consider(ply, Role::Skipped);
            }
            if self.is_step(line, ply) {
                consider(ply, Role::Step);
            }
            if self.is_worth_an_aside(line, ply) {
                consider(ply, Role::Aside);
            }
        });
    }

    fn after(&self, line: &ScriptLine, (ply, role): Self::Choice) -> Option<ScriptLine> {
        let next = self.play(line, ply, role)?;
        // The search counts only the positions after the opening.
        (!self.opening.has_passed(&next.board)).then_some(next)
    }
}

impl Plan {
    /// Where a piece may go.
    fn room_for(&self, kind: PieceKind, side: Color) -> Squares {
        match kind {
            PieceKind::King => KINGS_RANKS[side.array_index()],
            PieceKind::ProRook | PieceKind::ProBishop => Squares::ALL,
            _ if is_idler(kind) => Squares::ALL,
            _ => self.room_for_loose,
        }
    }

    /// Whether this move is the next step.
    fn is_step(&self, line: &ScriptLine, ply: Ply) -> bool {
        let foresight = &line.foresight;
        let action = self.script.steps[line.step].action;
        let (x, y) = (ply.to.x(), ply.to.y());
        let fits = match action {
            Action::Calculate(operation, variable, operand) => {
                ply.piece == piece_of(operation)
                    && x == variable
                    && !foresight.origins().contains(x)
                    && foresight.holds(y, operand)
            }
            Action::Push(operand) => ply.piece == PieceKind::ProRook && foresight.holds(x, operand),
            Action::Pop(variable) => ply.piece == PieceKind::ProBishop && x == variable,
            Action::Print(_, operand) => {
                ply.piece == PieceKind::King && foresight.holds(x, operand)
            }
            Action::Jump {
                operation,
                condition,
                label,
                ..
            } => {
                jumping_pieces(operation, condition).contains(&ply.piece)
                    && foresight.holds(x, condition)
                    && foresight.holds(y, label)
            }
            Action::Set(..) | Action::Label(_) => false,
        };
        fits && (foresight.pushed().is_empty() || !action.needs_tidy_stack())
    }

    /// A move on the board may capture, or get out of the way. A drop only adds
    /// to the clutter, so it has to bring an operand nearer.
    fn is_worth_an_aside(&self, line: &ScriptLine, ply: Ply) -> bool {
        if ply.from.is_some() {
            return !(line.may_skip && is_idler(ply.piece));
        }
        let Some(new) = self.calculate_aside(line, ply) else {
            return false;
        };
        let x = ply.to.x();
        let old = line.foresight.registers[x];
        self.coming(line.step).any(|(step, forecast)| {
            let operand = match step.action {
                // 0 or 1 becomes a copy of any variable in one move.
                Action::Set(variable, Operand::Variable(_)) if variable == x => {
                    if old.number != new.number && matches!(new.number, Some(0 | 1)) {
                        return true;
                    }
                    step.action.operand()
                }
                Action::Set(variable, _) if variable != x => None,
                action => action.operand(),
            };
            let distance = |content: Content| match operand {
                Some(operand) if line.foresight.serves(content, operand) => 0,
                Some(Operand::Constant(_)) => forecast.moves_from(content).unwrap_or(u8::MAX),
                Some(Operand::Place(_)) if content.number.is_some() => 1,
                _ => u8::MAX,
            };
            distance(new) < distance(old)
        })
    }

    /// What an aside by a loose piece leaves in X, if it is allowed.
    fn calculate_aside(&self, line: &ScriptLine, ply: Ply) -> Option<Content> {
        let operation = match ply.piece {
            PieceKind::ProPawn => Operation::Mov,
            PieceKind::Pawn => Operation::Add,
            PieceKind::Gold => Operation::Sub,
            PieceKind::Silver => Operation::Mul,
            PieceKind::Lance => Operation::Mod,
            _ => return None,
        };
        let (foresight, x) = (&line.foresight, ply.to.x());
        if self.script.steps[line.step].live.contains(x) && !foresight.origins().contains(x) {
            return None;
        }
        foresight.result(operation, ply.to, self.only_integers)
    }

    /// The line after a move, unless the move is illegal or cannot have this role.
    fn play(&self, line: &ScriptLine, ply: Ply, role: Role) -> Option<ScriptLine> {
        let foresight = match role {
            Role::Step => self.after_step(line, ply),
            Role::Aside => self.after_aside(line, ply)?,
            Role::Skipped => line.foresight.clone(),
        };
        let board = line.board.after(ply);
        // A king cannot flee without printing. So a check must have an answer by an
        // idler, which also rules out mate.
        if board.is_in_check(line.board.mover)
            || (board.is_in_check(board.mover) && !can_idle(&board))
        {
            return None;
        }
        let is_last_to_run = self.script.steps[line.step].action.always_jumps();
        let mut next = ScriptLine {
            board,
            foresight,
            step: line.step + usize::from(role == Role::Step),
            may_skip: role == Role::Skipped || (role == Role::Step && is_last_to_run),
        };
        self.take_free_steps(&mut next);
        Some(next)
    }

    fn after_step(&self, line: &ScriptLine, ply: Ply) -> Foresight {
        let mut foresight = line.foresight.clone();
        match self.script.steps[line.step].action {
            Action::Calculate(_, x, _) | Action::Pop(x) => {
                foresight.write(x, Content::default(), line.step);
                foresight.define(x);
            }
            Action::Jump {
                label: Operand::Place(place),
                ..
            } => foresight.claim(ply.to.y(), place),
            _ => {}
        }
        foresight
    }

    fn after_aside(&self, line: &ScriptLine, ply: Ply) -> Option<Foresight> {
        let live = self.script.steps[line.step].live;
        let x = ply.to.x();
        match ply.piece {
            PieceKind::ProRook => line.foresight.after_push(x, live),
            PieceKind::ProBishop => line.foresight.after_pop(x, live, line.step),
            kind if is_idler(kind) => Some(line.foresight.clone()),
            _ => {
                let content = self.calculate_aside(line, ply)?;
                let mut foresight = line.foresight.clone();
                foresight.write(x, content, line.step);
                Some(foresight)
            }
        }
    }

    /// Passes the steps that take no move: a label, and a value that is already
    /// where it belongs.
    fn take_free_steps(&self, line: &mut ScriptLine) {
        let foresight = &mut line.foresight;
        while let Some(step) = self.script.steps.get(line.step) {
            match step.action {
                Action::Label(_) if foresight.pushed().is_empty() => {
                    let first_jump = self.forecasts[line.step].first_jump;
                    foresight.arrive(step.live, first_jump);
                    for &(x, number) in &self.script.residents {
                        if (step.live & self.lasting_residents).contains(x) {
                            foresight.recall(x, number, line.step);
                        }
                    }
                }
                Action::Set(x, operand)
                    if foresight.holds(x, operand) && !foresight.origins().contains(x) =>
                {
                    foresight.define(x);
                }
                _ => break,
            }
            line.step += 1;
        }
    }
}

/// Whether a piece may promote. An idler is never captured, so one of the four lances,
/// knights and silvers has to stay as it is.
pub(super) fn can_spare(board: &QuickBoard, kind: PieceKind) -> bool {
    let idler = kind.promote().filter(|&promoted| is_idler(promoted));
    kind == PieceKind::Pawn || idler.is_some_and(|idler| board.of_kind(idler).len() < 3)
}

/// The pieces that can make a jump.
pub(super) fn jumping_pieces(operation: Operation, condition: Operand) -> &'static [PieceKind] {
    match (operation, condition) {
        (_, Operand::Positive) => &[PieceKind::Rook, PieceKind::Bishop],
        (Operation::JumpIf, _) => &[PieceKind::Rook],
        _ => &[PieceKind::Bishop],
    }
}
