//! One game on its way through a script, and the moves that could continue it.

use shogi_core::PieceKind;

use super::board::{Play, QuickBoard, is_idler};
use super::estimate::moves_left;
use super::foresight::{Content, Foresight};
use super::geometry::footing;
use super::plan::Plan;
use super::script::{Action, Operand};
use super::spots::{Side, Spots};
use crate::games::compose::search::{Goal, Offer, Temper};
use crate::games::programs::piece_of;
use crate::games::shogi::mix;
use crate::lang::modan::program::Operation;

/// Where each king stays, which leaves the middle of the board to the other
/// pieces.
pub(super) const KINGS_RANKS: [Spots; 2] = [Spots::ranks(8, 9), Spots::ranks(1, 2)];

/// A beam allows one more variant of each line for this many moves with no step.
const MOVES_PER_VARIANT: usize = 5;

/// The pieces that can be held in hand.
const DROPPED: [PieceKind; 7] = [
    PieceKind::Pawn,
    PieceKind::Lance,
    PieceKind::Knight,
    PieceKind::Silver,
    PieceKind::Gold,
    PieceKind::Bishop,
    PieceKind::Rook,
];

/// What a move is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
    type Choice = (Play, Role);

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
        let mut consider = |play, role| {
            let Some(next) = self.play(line, play, role) else {
                return;
            };
            if !may_occur(next.board.key) {
                return;
            }
            // Lines that differ only in how their pieces stand would crowd out all
            // others, so they have to share a few states.
            let variant = next.board.key % variants;
            let kings = Side::BOTH.map(|side| next.board.king(side).index() as u64);
            let state = kings.into_iter().fold(next.foresight.key(), mix);
            offer(Offer {
                chosen: (play, role),
                score: -moves_left(self, &next, waited),
                done: next.step,
                state: mix(mix(state, next.step as u64), variant),
            });
        };
        self.for_each_play(line, |play| {
            if line.may_skip && play.from.is_some() {
                consider(play, Role::Skipped);
            }
            if self.is_step(line, play) {
                consider(play, Role::Step);
            }
            if self.is_worth_an_aside(line, play) {
                consider(play, Role::Aside);
            }
        });
    }

    fn after(&self, line: &ScriptLine, (play, role): Self::Choice) -> Option<ScriptLine> {
        let next = self.play(line, play, role)?;
        // The search counts only the positions after the opening.
        (!self.opening.has_passed(&next.board)).then_some(next)
    }
}

impl Plan {
    /// Visits each move that captures no fixture. Checks are not looked at.
    fn for_each_play(&self, line: &ScriptLine, mut visit: impl FnMut(Play)) {
        let board = &line.board;
        let side = board.mover;
        for from in board.of_side(side) {
            let kind = board.kind_at(from).expect("a piece stands there");
            for to in board.destinations(kind, side, from) & self.room_for(kind, side) {
                let mut play = Play {
                    kind,
                    from: Some(from),
                    to,
                    promotes: false,
                };
                if footing(kind, side).contains(to) {
                    visit(play);
                }
                play.promotes = true;
                if self.can_spare(board, kind) && play.may_promote(side) {
                    visit(play);
                }
            }
        }
        for kind in DROPPED {
            for to in board.drops(kind) & self.room_for(kind, side) {
                visit(Play {
                    kind,
                    from: None,
                    to,
                    promotes: false,
                });
            }
        }
    }

    /// Where a piece may go.
    pub fn room_for(&self, kind: PieceKind, side: Side) -> Spots {
        match kind {
            PieceKind::King => KINGS_RANKS[side as usize],
            PieceKind::ProRook | PieceKind::ProBishop => Spots::ALL,
            _ if is_idler(kind) => Spots::ALL,
            _ => self.room_for_loose,
        }
    }

    /// Whether a piece may promote. An idler is never captured, so one piece of
    /// each kind has to stay as it is.
    fn can_spare(&self, board: &QuickBoard, kind: PieceKind) -> bool {
        let promoted = match kind {
            PieceKind::Pawn => return true,
            PieceKind::Lance => PieceKind::ProLance,
            PieceKind::Knight => PieceKind::ProKnight,
            PieceKind::Silver => PieceKind::ProSilver,
            _ => return false,
        };
        board.of_kind(promoted).count() < 3
    }

    /// Whether this move is the next step.
    fn is_step(&self, line: &ScriptLine, play: Play) -> bool {
        let foresight = &line.foresight;
        let action = self.script.steps[line.step].action;
        let (x, y) = (play.to.x(), play.to.y());
        let fits = match action {
            Action::Calculate(operation, variable, operand) => {
                play.kind == piece_of(operation)
                    && x == variable
                    && !foresight.origins().contains(x)
                    && foresight.holds(y, operand)
            }
            Action::Push(operand) => play.kind == PieceKind::ProRook && foresight.holds(x, operand),
            Action::Pop(variable) => play.kind == PieceKind::ProBishop && x == variable,
            Action::Print(_, operand) => {
                play.kind == PieceKind::King && foresight.holds(x, operand)
            }
            Action::Jump {
                operation,
                condition,
                label,
                ..
            } => {
                jumping_pieces(operation, condition).contains(&play.kind)
                    && foresight.holds(x, condition)
                    && foresight.holds(y, label)
            }
            Action::Set(..) | Action::Label(_) => false,
        };
        fits && (foresight.pushed().is_empty() || !action.needs_tidy_stack())
    }

    /// A move on the board may capture, or get out of the way. A drop only adds
    /// to the clutter, so it has to bring an operand nearer.
    fn is_worth_an_aside(&self, line: &ScriptLine, play: Play) -> bool {
        if play.from.is_some() {
            return !(line.may_skip && is_idler(play.kind));
        }
        let Some(new) = self.calculate_aside(line, play) else {
            return false;
        };
        let x = play.to.x();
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
    fn calculate_aside(&self, line: &ScriptLine, play: Play) -> Option<Content> {
        let operation = match play.kind {
            PieceKind::ProPawn => Operation::Mov,
            PieceKind::Pawn => Operation::Add,
            PieceKind::Gold => Operation::Sub,
            PieceKind::Silver => Operation::Mul,
            PieceKind::Lance => Operation::Mod,
            _ => return None,
        };
        let (foresight, x) = (&line.foresight, play.to.x());
        if self.script.steps[line.step].live.contains(x) && !foresight.origins().contains(x) {
            return None;
        }
        foresight.result(operation, play.to, self.only_integers)
    }

    /// The line after a move, unless the move is illegal or cannot have this role.
    fn play(&self, line: &ScriptLine, play: Play, role: Role) -> Option<ScriptLine> {
        let foresight = match role {
            Role::Step => self.after_step(line, play),
            Role::Aside => self.after_aside(line, play)?,
            Role::Skipped => line.foresight.clone(),
        };
        let board = line.board.after(play);
        // A king cannot flee without printing. So a check must have an answer by an
        // idler, which also rules out mate.
        if board.is_in_check(line.board.mover)
            || (board.is_in_check(board.mover) && !board.can_idle())
        {
            return None;
        }
        let is_last_to_run = matches!(
            self.script.steps[line.step].action,
            Action::Jump {
                falls_through: false,
                ..
            }
        );
        let mut next = ScriptLine {
            board,
            foresight,
            step: line.step + usize::from(role == Role::Step),
            may_skip: role == Role::Skipped || (role == Role::Step && is_last_to_run),
        };
        self.take_free_steps(&mut next);
        Some(next)
    }

    fn after_step(&self, line: &ScriptLine, play: Play) -> Foresight {
        let mut foresight = line.foresight.clone();
        match self.script.steps[line.step].action {
            Action::Calculate(_, x, _) | Action::Pop(x) => {
                foresight.write(x, Content::default(), line.step);
                foresight.define(x);
            }
            Action::Jump {
                label: Operand::Place(place),
                ..
            } => foresight.claim(play.to.y(), place),
            _ => {}
        }
        foresight
    }

    fn after_aside(&self, line: &ScriptLine, play: Play) -> Option<Foresight> {
        let live = self.script.steps[line.step].live;
        let x = play.to.x();
        match play.kind {
            PieceKind::ProRook => line.foresight.after_push(x, live),
            PieceKind::ProBishop => line.foresight.after_pop(x, live, line.step),
            kind if is_idler(kind) => Some(line.foresight.clone()),
            _ => {
                let content = self.calculate_aside(line, play)?;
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

/// The pieces that can make a jump.
pub(super) fn jumping_pieces(operation: Operation, condition: Operand) -> &'static [PieceKind] {
    match (operation, condition) {
        (_, Operand::Positive) => &[PieceKind::Rook, PieceKind::Bishop],
        (Operation::JumpIf, _) => &[PieceKind::Rook],
        _ => &[PieceKind::Bishop],
    }
}
