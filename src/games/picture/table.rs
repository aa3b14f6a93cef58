//! Draws the board, the pieces, and each player's name and *stand*, as Black sees them. A stand
//! is the small table that holds a player's captured pieces.
//!
//! A position does not say which pawn is which, but an animation must know, so as to slide the
//! right pawn. So the game is followed from its start with a *set*: a list of all the pieces, in
//! which each keeps its index through promotions and captures.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use shogi_core::{Color, PieceKind, Square};

use super::film::{Film, Motion, Pose, Window};
use super::story::Frame;
use super::text::{label, shortened};
use crate::games::shogi::{Game, HAND_ORDER, Ply, in_hand, mix, unpromoted};
use crate::words::{RANKS, short_piece_name};

/// A square is a little taller than it is wide, as on a real board.
const SQUARE: (i32, i32) = (44, 48);
/// The wood around the squares, where the coordinates are.
const RIM: i32 = 20;
/// The height of a stand, and the width that it has for each kind of piece.
const STAND: i32 = 38;
const SLOT: i32 = 36;
const STAND_WIDTH: i32 = 7 * SLOT + 10;
/// How large a piece is on a stand.
const IN_HAND: f32 = 0.7;
const NAME_COLUMNS: usize = 18;

pub(super) const WIDTH: i32 = 9 * SQUARE.0 + 2 * RIM;
const BOARD: Window = Window::new(0, STAND + 10, WIDTH, 9 * SQUARE.1 + 2 * RIM);
pub(super) const HEIGHT: i32 = BOARD.y + BOARD.height + 14 + STAND;

/// Black's stand and White's. Each is at its owner's right hand.
const STANDS: [Window; 2] = [
    Window::new(WIDTH - STAND_WIDTH, HEIGHT - STAND, STAND_WIDTH, STAND),
    Window::new(0, 0, STAND_WIDTH, STAND),
];

/// A piece's outline, around the middle of its square, with its point up.
const WEDGE: &str = "M0-21l13.5 5.5 5 35.5h-37l5-35.5z";

const GRADIENTS: &str = r##"<linearGradient id="wood" x2="1" y2=".6"><stop stop-color="#ecc47a"/><stop offset=".55" stop-color="#dfae5b"/><stop offset="1" stop-color="#e6ba6b"/></linearGradient>
<linearGradient id="boxwood" x2=".5" y2="1"><stop stop-color="#fff6dc"/><stop offset="1" stop-color="#f5dfae"/></linearGradient>
"##;

/// One piece of the set, at one moment.
#[derive(Clone, Copy, PartialEq)]
struct Piece {
    owner: Color,
    kind: PieceKind,
    /// `None` if the piece is in hand.
    square: Option<Square>,
}

impl Piece {
    fn held(owner: Color, kind: PieceKind) -> Self {
        let square = None;
        Self {
            owner,
            kind,
            square,
        }
    }
}

/// The names of Black and White, or those two words if the game has none.
pub(super) fn names(game: &Game) -> [&str; 2] {
    let name_or = |index: usize, usual| match game.names[index].as_str() {
        "" => usual,
        name => name,
    };
    [name_or(0, "Black"), name_or(1, "White")]
}

pub(super) fn draw(game: &Game, frames: &[Frame], film: &mut Film) -> String {
    let sets = sets_in(game, frames);
    let mut drawing = format!("<defs>{GRADIENTS}");
    let faces: BTreeSet<_> = sets
        .iter()
        .flatten()
        .map(|piece| (piece.owner, piece.kind))
        .collect();
    drawing.extend(faces.into_iter().map(face));
    drawing += "</defs>\n";
    drawing += &wooden_block(BOARD, 5);
    drawing += &last_move(game, frames, film);
    drawing += &grid();
    drawing.extend(Color::all().map(|player| stand_and_name(game, player)));
    // An illegal game may drop a piece that is not in hand. That adds a piece to the set, so go
    // by the largest set.
    for index in 0..sets.iter().map(Vec::len).max().unwrap_or(0) {
        drawing += &piece(&sets, index, film);
    }
    drawing.extend(Color::all().map(|player| counts(&sets, player, film)));
    drawing
}

/// The set in each frame.
fn sets_in(game: &Game, frames: &[Frame]) -> Vec<Vec<Piece>> {
    let on_board = |square| {
        let (kind, owner) = game.start.piece_at(square)?.to_parts();
        Some(Piece {
            owner,
            kind,
            square: Some(square),
        })
    };
    let mut set: Vec<Piece> = Square::all().filter_map(on_board).collect();
    for owner in Color::all() {
        for kind in HAND_ORDER {
            let count = in_hand(&game.start, owner, kind).into();
            set.extend(std::iter::repeat_n(Piece::held(owner, kind), count));
        }
    }
    let mut wanted: BTreeMap<usize, Vec<Piece>> = frames
        .iter()
        .map(|frame| (frame.played, set.clone()))
        .collect();
    for (played, next) in (1..).zip(&game.moves) {
        play(next.ply, &mut set);
        if let Some(kept) = wanted.get_mut(&played) {
            kept.clone_from(&set);
        }
    }
    frames
        .iter()
        .map(|frame| wanted[&frame.played].clone())
        .collect()
}

/// Makes a move in a set. A dropped piece that is not in hand is added.
fn play(ply: Ply, set: &mut Vec<Piece>) {
    // A move takes the piece on its origin, and a drop any such piece in the player's hand.
    let is_mover = |piece: &Piece| {
        piece.square == ply.from
            && (ply.from.is_some() || (piece.owner, piece.kind) == (ply.player, ply.piece))
    };
    let mover = set.iter().position(is_mover);
    if let Some(captured) = set.iter_mut().find(|piece| piece.square == Some(ply.to)) {
        *captured = Piece::held(ply.player, unpromoted(captured.kind));
    }
    let moved = Piece {
        owner: ply.player,
        kind: ply.piece_after(),
        square: Some(ply.to),
    };
    match mover {
        Some(index) => set[index] = moved,
        None => set.push(moved),
    }
}

/// Each kind that a player holds, with its number, in the order of the stand's slots.
fn hand(set: &[Piece], owner: Color) -> impl Iterator<Item = (PieceKind, usize)> {
    let count = move |kind| {
        let held = Piece::held(owner, kind);
        set.iter().filter(|&&piece| piece == held).count()
    };
    let all = HAND_ORDER.into_iter().map(move |kind| (kind, count(kind)));
    all.filter(|&(_, count)| count > 0)
}

/// Files count from the right, and ranks from the top.
fn middle_of(square: Square) -> (i32, i32) {
    let (column, row) = (9 - i32::from(square.file()), i32::from(square.rank()) - 1);
    (
        RIM + column * SQUARE.0 + SQUARE.0 / 2,
        BOARD.y + RIM + row * SQUARE.1 + SQUARE.1 / 2,
    )
}

/// Each player fills the stand from that player's own left.
fn middle_of_slot(owner: Color, slot: usize) -> (i32, i32) {
    let stand = STANDS[owner.array_index()];
    let slot = if owner == Color::Black {
        slot
    } else {
        HAND_ORDER.len() - 1 - slot
    };
    (
        stand.x + 1 + slot as i32 * SLOT + SLOT / 2,
        stand.y + STAND / 2 - 1,
    )
}

/// Draws the piece with this index. A *face* is how a piece looks with one owner and one kind,
/// so promotion and capture change it. The element holds every face that the piece ever shows,
/// and each frame makes one of them visible.
fn piece(sets: &[Vec<Piece>], index: usize, film: &mut Film) -> String {
    let face_in = |set: &Vec<Piece>| set.get(index).map(|piece| (piece.owner, piece.kind));
    let mut faces = String::new();
    for face in sets.iter().filter_map(face_in).collect::<BTreeSet<_>>() {
        let poses = sets
            .iter()
            .map(|set| Pose::Shown(face_in(set) == Some(face)));
        let drawing = format!("<use href=\"#{}\"/>", face_id(face));
        faces += &film.pose(poses, Motion::Glide, &drawing);
    }
    let pose_in = |set: &Vec<Piece>| {
        let piece = set.get(index)?;
        if let Some((x, y)) = piece.square.map(middle_of) {
            return Some(Pose::at(x, y));
        }
        let slot = hand(set, piece.owner).position(|(kind, _)| kind == piece.kind)?;
        let (x, y) = middle_of_slot(piece.owner, slot);
        Some(Pose::At(x, y, IN_HAND))
    };
    let poses = sets.iter().map(|set| pose_in(set).unwrap_or(Pose::NOWHERE));
    film.pose(poses, Motion::Glide, &faces) + "\n"
}

fn face_id((owner, kind): (Color, PieceKind)) -> String {
    format!("{owner:?}{kind:?}")
}

/// Defines the drawing of one face, for pieces to refer to by its [`face_id`].
fn face((owner, kind): (Color, PieceKind)) -> String {
    // The pieces of a set come in several sizes.
    let scale = match unpromoted(kind) {
        PieceKind::King => 1.0,
        PieceKind::Rook | PieceKind::Bishop => 0.97,
        PieceKind::Gold | PieceKind::Silver => 0.93,
        PieceKind::Knight | PieceKind::Lance => 0.89,
        _ => 0.84,
    };
    let turn = format!("rotate({}) scale({scale})", 180 * owner.array_index());
    let class = if kind.unpromote().is_some() {
        "face promoted"
    } else {
        "face"
    };
    // The first path is the piece's thickness. It is offset outside the rotation, so that it
    // lies below the piece on the screen for both players.
    format!(
        "<g id=\"{}\"><path d=\"{WEDGE}\" fill=\"#8f6426\" transform=\"translate(.8 1.9) {turn}\"/>\
         <g transform=\"{turn}\"><path d=\"{WEDGE}\" fill=\"url(#boxwood)\" stroke=\"#8a6630\" \
         stroke-width=\".9\" stroke-linejoin=\"round\"/>{}</g></g>\n",
        face_id((owner, kind)),
        label(class, 0, 12, short_piece_name(kind))
    )
}

/// Draws the number of pieces in each slot of a stand, where there is more than one.
fn counts(sets: &[Vec<Piece>], owner: Color, film: &mut Film) -> String {
    let in_slot = |slot| {
        let count_in = |set: &Vec<Piece>| match hand(set, owner).nth(slot) {
            Some((_, count @ 2..)) => label("count", 0, 15, &count.to_string()),
            _ => String::new(),
        };
        let (x, y) = middle_of_slot(owner, slot);
        film.one_per_frame(Window::new(x + 12, y, 18, 20), sets.iter().map(count_in))
    };
    (0..HAND_ORDER.len()).map(in_slot).collect()
}

/// Tints the squares that the last move left and reached.
fn last_move(game: &Game, frames: &[Frame], film: &mut Film) -> String {
    let tint = Window::new(-SQUARE.0 / 2, -SQUARE.1 / 2, SQUARE.0, SQUARE.1);
    let mut mark = |opacity: &str, square_of: fn(Ply) -> Option<Square>| {
        let pose_in = |frame: &Frame| {
            let last = game.moves[..frame.played].last()?;
            let (x, y) = middle_of(square_of(last.ply)?);
            Some(Pose::at(x, y))
        };
        let poses = frames
            .iter()
            .map(|frame| pose_in(frame).unwrap_or(Pose::NOWHERE));
        let drawing = tint.filled(&format!("fill=\"#d64023\" opacity=\"{opacity}\""));
        film.pose(poses, Motion::Cut, &drawing)
    };
    mark(".2", |ply| ply.from) + &mark(".55", |ply| Some(ply.to))
}

/// A block of wood, with its grain, its front and its shadow.
fn wooden_block(top: Window, thickness: i32) -> String {
    let lowered = |by| Window {
        y: top.y + by,
        ..top
    };
    let mut drawing = lowered(thickness + 2).filled("rx=\"7\" opacity=\".1\"");
    drawing += &lowered(thickness).filled("rx=\"5\" fill=\"#a9772f\"");
    drawing += &top.filled("rx=\"5\" fill=\"url(#wood)\"");
    drawing += "<g fill=\"none\" stroke=\"#8a5517\" stroke-opacity=\".075\">";
    for x in (top.x + 6..top.x + top.width - 12).step_by(7) {
        // A hash of its place makes each line of the grain differ, and the same in every run.
        let random = mix(mix(x as u64, top.y as u64), 0).to_le_bytes();
        let [shift, bend, width, ..] = random.map(|byte| i32::from(byte % 7));
        let (bend, width, height) = (bend - 3, 1 + width / 3, top.height);
        _ = write!(
            drawing,
            "<path d=\"M{} {}q{bend} {} 0 {height}\" stroke-width=\"{width}\"/>",
            x + shift,
            top.y,
            height / 2
        );
    }
    drawing + "</g>\n"
}

/// Draws the board's lines, its four dots, and the numbers of its files and ranks.
fn grid() -> String {
    let (width, height) = (9 * SQUARE.0, 9 * SQUARE.1);
    let mut drawing = format!(
        "<g transform=\"translate({RIM} {})\" fill=\"#4d3312\"><path d=\"",
        BOARD.y + RIM
    );
    for line in 1..9 {
        let (x, y) = (line * SQUARE.0, line * SQUARE.1);
        _ = write!(drawing, "M{x} 0v{height}M0 {y}h{width}");
    }
    drawing += "\" stroke=\"#4d3312\" stroke-width=\".8\"/>";
    drawing += &Window::new(0, 0, width, height)
        .filled("fill=\"none\" stroke=\"#4d3312\" stroke-width=\"1.6\"");
    for (column, row) in [(3, 3), (3, 6), (6, 3), (6, 6)] {
        let (x, y) = (column * SQUARE.0, row * SQUARE.1);
        _ = write!(drawing, "<circle cx=\"{x}\" cy=\"{y}\" r=\"2.6\"/>");
    }
    for (index, rank) in (0..).zip(RANKS) {
        let x = index * SQUARE.0 + SQUARE.0 / 2;
        let y = index * SQUARE.1 + SQUARE.1 / 2 + 4;
        drawing += &label("coordinate", x, -6, &(9 - index).to_string());
        drawing += &label("coordinate", width + RIM / 2, y, &rank.to_string());
    }
    drawing + "</g>\n"
}

/// A player's stand, mark and name.
fn stand_and_name(game: &Game, player: Color) -> String {
    let stand = STANDS[player.array_index()];
    let width = WIDTH - STAND_WIDTH - 6;
    let (left, mark_x, colour, class, name_x) = match player {
        Color::Black => (0, 9, "#1d150b", "name", 23),
        Color::White => (WIDTH - width, width - 9, "#fffdf9", "name end", width - 23),
    };
    let y = STAND / 2;
    let mark = format!(
        "<path class=\"mark\" d=\"{WEDGE}\" fill=\"{colour}\" stroke-width=\"3\" \
         transform=\"translate({mark_x} {y}) scale(.36)\"/>"
    );
    let name = shortened(names(game)[player.array_index()], NAME_COLUMNS);
    let plate = Window::new(left, stand.y, width, STAND);
    wooden_block(stand, 3) + &plate.showing(&(mark + &label(class, name_x, y + 5, &name)))
}
