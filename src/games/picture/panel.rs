//! Draws what is beside the board: the list of moves, the registers and the output.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::film::{Film, Motion, Pose, Window};
use super::story::{Frame, Run, Story};
use super::table::HEIGHT;
use super::text::{abridged, escaped, extent, label, shortened, wrapped};
use crate::games::programs::instruction_of;
use crate::games::shogi::{Game, Turn, spell_any_move, write_summary};
use crate::source::Offset;

pub(super) const WIDTH: i32 = 342;

/// The height of a heading, with the space below it.
const HEADING: i32 = 22;
/// The height of a move in the list, and of a register.
const ROW: i32 = 30;
/// How many moves are visible at once, if the registers and the output are shown too. The less
/// room the output needs, the more rows there are.
const FEWEST_ROWS: i32 = 5;
const MOST_ROWS: i32 = 8;

/// The height of the registers, with the space above and below them.
const REGISTERS: i32 = 16 + HEADING + 3 * (ROW + GAP) + 10;
/// The space between two registers.
const GAP: i32 = 6;
/// How many characters of a register's value are shown.
const REGISTER_COLUMNS: usize = 9;

/// The height that the list of moves and the terminal share.
const SHARED: i32 = HEIGHT - 2 * HEADING - REGISTERS;
/// The space around the terminal's text.
const PADDING: i32 = 14;
/// The width of a column and the height of a line, for a font of size 1.
const COLUMN: f32 = 0.61;
const LINE: f32 = 1.3;

pub(super) fn draw(game: &Game, story: &Story, film: &mut Film) -> String {
    let Some(run) = &story.run else {
        return moves(game, story, (HEIGHT - HEADING) / ROW, film);
    };
    let text = String::from_utf8_lossy(&run.output);
    let size = font_size(&text);
    let lines = wrapped(&text, columns_at(size)).len();
    let needed = (LINE * size * lines as f32) as i32 + 2 * PADDING + 1;
    let rows = ((SHARED - needed) / ROW).clamp(FEWEST_ROWS, MOST_ROWS);
    let height = SHARED - rows * ROW;
    let terminal = Window::new(0, HEIGHT - height, WIDTH, height);
    moves(game, story, rows, film)
        + &registers(&story.frames, HEADING + rows * ROW + 16, film)
        + &output(run, &story.frames, terminal, size, film)
}

fn heading(top: i32, words: &str) -> String {
    label("heading", 2, top + 13, words)
}

/// Draws the list of moves, which scrolls to keep the present move near its middle. Row 0 is
/// the start, and after the last move comes the result, if there is one.
fn moves(game: &Game, story: &Story, visible_rows: i32, film: &mut Film) -> String {
    let result = write_summary(game, str::to_owned);
    let last_row = game.moves.len() as i32 + i32::from(!result.is_empty());
    let mut rows: Vec<i32> = story
        .frames
        .iter()
        .map(|frame| frame.played as i32)
        .collect();
    if story.run.as_ref().is_none_or(|run| run.has_ended) {
        rows[story.frames.len() - 1] = last_row;
    }
    let top_for = |row: &i32| {
        (row - visible_rows / 2)
            .min(last_row + 1 - visible_rows)
            .max(0)
    };
    // Leave out the rows that never scroll into view, so that a long game's file stays small.
    let ever_visible: BTreeSet<i32> = rows
        .iter()
        .map(top_for)
        .flat_map(|top| top..top + visible_rows)
        .collect();

    let bar = Window::new(0, 0, WIDTH, ROW).filled("class=\"glow\" rx=\"7\"");
    let on_present_move = rows.iter().map(|row| Pose::at(0, row * ROW));
    let mut list = film.pose(on_present_move, Motion::Glide, &bar);
    list += &label("faint", 52, 20, "Start");
    for turn in game.turns() {
        if ever_visible.contains(&(turn.index as i32 + 1)) {
            list += &move_row(game, &turn);
        }
    }
    if !result.is_empty() {
        let result = shortened(result.trim_end(), 34);
        list += &label("move", 52, last_row * ROW + 21, &result);
    }
    let scrolling = rows.iter().map(|row| Pose::at(0, -top_for(row) * ROW));
    let window = Window::new(0, HEADING, WIDTH, visible_rows * ROW);
    heading(0, "MOVES")
        + &window.filled("class=\"well\" rx=\"7\"")
        + &window.showing(&film.pose(scrolling, Motion::Glide, &list))
}

fn move_row(game: &Game, turn: &Turn) -> String {
    let y = (turn.index as i32 + 1) * ROW + 20;
    let number = game.move_number(turn.index).to_string();
    let notation = spell_any_move(&turn.before, turn.played, turn.repeats_square());
    let mut row = label("faint end", 40, y, &number);
    row += &label("move", 52, y + 1, &notation);
    if let Some(instruction) = instruction_of(turn.played, Offset::default()) {
        row += &label("code", 204, y, &instruction.to_string());
    }
    row + "\n"
}

/// Draws the nine registers in a grid, and highlights the one that the last move used.
fn registers(frames: &[Frame], top: i32, film: &mut Film) -> String {
    let width = (WIDTH - 2 * GAP) / 3;
    let cell = |index: usize| {
        let (column, row) = (index as i32 % 3, index as i32 / 3);
        let y = top + HEADING + row * (ROW + GAP);
        Window::new(column * (width + GAP), y, width, ROW)
    };
    let mut drawing = heading(top, "REGISTERS");
    drawing.extend((0..9).map(|index| cell(index).filled("class=\"well\" rx=\"7\"")));
    let glow = Window::new(0, 0, width, ROW).filled("class=\"glow\" rx=\"7\"");
    let on_used = |frame: &Frame| match frame.used.map(cell) {
        Some(used) => Pose::at(used.x, used.y),
        None => Pose::NOWHERE,
    };
    drawing += &film.pose(frames.iter().map(on_used), Motion::Cut, &glow);
    for index in 0..9 {
        let cell = cell(index);
        let name = format!("r{}", index + 1);
        drawing += &label("code faint", cell.x + 8, cell.y + 20, &name);
        let value = |frame: &Frame| {
            let number = abridged(&frame.registers[index], REGISTER_COLUMNS);
            label("code end", width - 7, 20, &number)
        };
        drawing += &film.one_per_frame(cell, frames.iter().map(value));
    }
    drawing
}

/// Draws the terminal with what has been printed by each frame. The last frame also says
/// whether the program ended.
fn output(run: &Run, frames: &[Frame], terminal: Window, size: f32, film: &mut Film) -> String {
    let printed =
        |frame: &Frame| String::from_utf8_lossy(&run.output[..frame.printed.min(run.output.len())]);
    let top = terminal.y - HEADING;
    let screens = frames
        .iter()
        .map(|frame| screen(&printed(frame), terminal, size));

    let verdict = if run.has_ended {
        "ended"
    } else {
        "still running"
    };
    let plural = if run.steps == 1 { "" } else { "s" };
    let note = format!("{verdict} after {} step{plural}", run.steps);
    let note = label("faint end", WIDTH - 2, top + 13, &note);
    let at_end = (1..=frames.len()).map(|count| Pose::Shown(count == frames.len()));
    heading(top, "OUTPUT")
        + &film.pose(at_end, Motion::Glide, &note)
        + &terminal.filled("class=\"terminal\" rx=\"9\"")
        + &film.one_per_frame(terminal, screens)
}

/// Chooses the size of the terminal's font. A short output such as a greeting is shown large,
/// and long prose is wrapped at the usual size. Many wide lines are probably a table or a
/// drawing, which wrapping would ruin, so the font shrinks until they fit.
fn font_size(output: &str) -> f32 {
    const LARGEST: f32 = 34.0;
    const USUAL: f32 = 14.0;
    const SMALLEST: f32 = 5.0;
    let (columns, lines) = extent(output);
    // The cursor takes a column too.
    let by_width = (WIDTH - 2 * PADDING) as f32 / (COLUMN * (columns + 1) as f32);
    let by_height = (SHARED - FEWEST_ROWS * ROW - 2 * PADDING) as f32 / (LINE * lines as f32);
    let whole = by_width.min(by_height);
    let is_drawing = lines > 4 && (SMALLEST..USUAL).contains(&by_width);
    let size = match is_drawing {
        true if whole >= SMALLEST => whole,
        true => by_width,
        false => whole.clamp(USUAL, LARGEST),
    };
    // Round down to a quarter of a pixel.
    (size * 4.0).floor() / 4.0
}

fn columns_at(size: f32) -> usize {
    ((WIDTH - 2 * PADDING) as f32 / (COLUMN * size)) as usize
}

/// The last lines of what has been printed, and a cursor.
fn screen(printed: &str, terminal: Window, size: f32) -> String {
    let rows = (terminal.height - 2 * PADDING) as f32 / (LINE * size);
    let lines = wrapped(printed, columns_at(size));
    let lines = &lines[lines.len().saturating_sub(rows as usize)..];
    let mut drawing =
        format!("<text class=\"screen\" style=\"font-size:{size}px\" xml:space=\"preserve\">");
    for (row, line) in lines.iter().enumerate() {
        let y = PADDING as f32 + size * (1.0 + LINE * row as f32);
        let is_last = row + 1 == lines.len();
        let cursor = if is_last {
            "<tspan class=\"cursor\">▍</tspan>"
        } else {
            ""
        };
        _ = write!(
            drawing,
            "<tspan x=\"{PADDING}\" y=\"{y:.1}\">{}{cursor}</tspan>",
            escaped(line)
        );
    }
    drawing + "</text>"
}
