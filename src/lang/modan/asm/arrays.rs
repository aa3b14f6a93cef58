//! Reads the operands that only arrays have: cell types, indices, values and whole arrays.
//! An immediate that is sure to fail at run time, such as the index `#-1`, is refused here.

use dashu_int::UBig;

use super::MOST_MOVES;
use super::literal::{self, Literal};
use super::names::Names;
use super::operand::Operand;
use super::problem::Problem;
use super::words::{Words, is_digits};
use crate::lang::modan::idioms::{BadOperand, CellType};
use crate::reason::{Code, reason};
use crate::source::shortened;

/// Reads a cell type, such as `u8` or `i32`.
pub(super) fn cell_type(word: &str) -> Result<CellType, Problem<'_>> {
    let bits = word.strip_prefix(['u', 'U', 'i', 'I']);
    let bits = bits.filter(|bits| is_digits(bits));
    let is_signed = word.starts_with(['i', 'I']);
    let cell = bits.and_then(|bits| CellType::new(bits.parse().ok()?, is_signed));

    cell.ok_or_else(|| Problem::about(word, Code::BadCellType))
}

/// Reads the index of a `load` or a `store`.
pub(super) fn index<'a>(word: &'a str, names: &Names) -> Result<Operand, Problem<'a>> {
    let operand = names.input(word)?;
    if let Operand::Immediate(index) = &operand
        && (index.as_integer().is_none() || index.is_negative())
    {
        let reason = BadOperand::Index.reason(shortened(word));
        return Err(Problem::new(word, reason));
    }
    Ok(operand)
}

/// Reads the value of a `store`.
pub(super) fn value<'a>(
    word: &'a str,
    cell: CellType,
    names: &Names,
) -> Result<Operand, Problem<'a>> {
    let operand = names.input(word)?;
    if let Operand::Immediate(value) = &operand {
        bits_of(value, cell).ok_or_else(|| does_not_fit(word, &shortened(word), cell))?;
    }
    Ok(operand)
}

/// The Integer that `set cells [1, 2]` or `set cells "text"` stands for.
pub(super) fn whole_array<'a>(
    words: &Words<'a>,
    cell: CellType,
    names: &Names,
) -> Result<Literal, Problem<'a>> {
    let element = |&word: &&'a str| {
        bits_of(&names.number(word)?, cell)
            .ok_or_else(|| does_not_fit(word, &shortened(word), cell))
    };
    let character = |word, character: char| {
        let code = u32::from(character);
        let shown = || format!("{character:?} ({code})");
        bits_of(&Literal::integer(code), cell).ok_or_else(|| does_not_fit(word, &shown(), cell))
    };
    let cells: Result<Vec<u64>, _> = match words.operands[1..] {
        ["[", ref elements @ .., "]"] => elements.iter().map(element).collect(),
        [word] if literal::is_text(word) => {
            let text = literal::text(word)?;
            text.chars().map(|one| character(word, one)).collect()
        }
        _ => Err(Problem::new(words.text, reason!(BadList))),
    };
    let cells = cells?;
    // Building the array takes a move for each of its bits.
    if cells.len() > MOST_MOVES / usize::from(cell.bits) {
        return Err(Problem::new(words.text, reason!(ArrayTooLong, MOST_MOVES)));
    }
    let mut packed = vec![0; cell.words_through(cells.len() as u64) as usize];
    for (index, bits) in (0..).zip(cells) {
        cell.write(&mut packed, index, bits);
    }
    Ok(Literal::integer(UBig::from_words(&packed)))
}

/// The bits of a cell that holds `value`, or `None` if the value does not fit the cell.
fn bits_of(value: &Literal, cell: CellType) -> Option<u64> {
    let value = i128::try_from(value.as_integer()?).ok()?;
    cell.range().contains(&value).then_some(value as u64)
}

fn does_not_fit<'a>(word: &'a str, shown: &str, cell: CellType) -> Problem<'a> {
    Problem::new(word, BadOperand::Value(cell).reason(shown))
}
