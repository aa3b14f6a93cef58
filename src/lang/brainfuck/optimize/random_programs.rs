//! Random Brainfuck for the passes' tests and the differential ones: the idioms that the passes look for,
//! and near misses of them.

use proptest::collection::vec;
use proptest::prelude::*;

fn repeated(amount: i32, up: &str, down: &str) -> String {
    (if amount < 0 { down } else { up }).repeat(amount.unsigned_abs() as usize)
}

/// `code`, run at a distance from the current cell.
fn at(distance: i32, code: &str) -> String {
    repeated(distance, ">", "<") + code + &repeated(-distance, ">", "<")
}

pub fn input_byte() -> impl Strategy<Value = u8> {
    prop_oneof![8 => 0..6u8, 1 => any::<u8>()]
}

/// It starts with a few cells that hold input, and ends by printing those around it.
pub fn program() -> impl Strategy<Value = String> {
    let (distance, amount) = (|| -3..=3, || -3..=4);
    let simple = prop_oneof![
        8 => (distance(), amount()).prop_map(|(distance, amount)| at(distance, &repeated(amount, "+", "-"))),
        3 => distance().prop_map(|distance| at(distance, "[-]")),
        3 => (distance(), distance()).prop_map(|(from, to)| at(from, &format!("[-{}]", at(to, "+")))),
        2 => distance().prop_map(|from| at(from, "[->+>>+<<<]>>>[-<<<+>>>]<<<")),
        2 => distance().prop_map(|distance| repeated(distance, ">", "<")),
        1 => "\\[(>{1,3}|<{1,3})\\]",
        1 => distance().prop_map(|distance| at(distance, ".")),
        1 => distance().prop_map(|distance| at(distance, ",")),
    ];
    let nested = simple.prop_recursive(3, 24, 4, move |inner| {
        let ending =
            prop::sample::select(vec!["-", "-", "-", "---", "+", "--", "[-]", ">", "<<", ""]);
        (distance(), vec(inner, 0..5), ending).prop_map(|(distance, body, ending)| {
            at(distance, &format!("[{}{ending}]", body.concat()))
        })
    });
    (0..6usize, vec(nested, 1..8)).prop_map(|(reads, parts)| {
        format!(
            ">>>>{}{}{}<<<<{}",
            ",>".repeat(reads),
            "<".repeat(reads / 2 + 1),
            parts.concat(),
            ".>".repeat(9)
        )
    })
}
