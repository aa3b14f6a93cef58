//! Each pass must do its job on small examples, and must keep what random
//! programs do.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::lang::brainfuck::ir::Op;
use crate::lang::brainfuck::syntax;
use crate::lang::brainfuck::testing::random_programs::spread_out;
use crate::lang::brainfuck::testing::{
    BYTES, SHORT_TAPE, STRICT, Sample, WORDS, for_random_programs,
};
use crate::lang::brainfuck::vectors::VectorStep;
use crate::lang::brainfuck::walk::Walk;

const WRAPPING: &[Dialect] = &[BYTES, WORDS, SHORT_TAPE];

/// Checks that random programs do the same after these passes as they do when run
/// literally.
fn keeps_behaviour(passes: &[Pass], dialects: &[Dialect]) {
    for_random_programs(3000, dialects, |sample, expected| {
        let program = sample.program(|tokens, dialect| run_passes(tokens, dialect, passes));
        prop_assert_eq!(sample.interpreted(&program), Some(expected));
        Ok(())
    });
}

fn optimized(text: &str, dialect: Dialect, passes: &[Pass]) -> Optimized {
    let tokens: Vec<Token> = syntax::tokens(text).collect();
    run_passes(&tokens, dialect, passes)
}

fn listing_in(dialect: Dialect, text: &str, passes: &[Pass]) -> String {
    one_line(&optimized(text, dialect, passes).instructions)
}

fn one_line(instructions: &[Instruction]) -> String {
    let lines: Vec<String> = instructions.iter().map(Instruction::to_string).collect();
    lines.join("; ")
}

fn listing(text: &str, passes: &[Pass]) -> String {
    listing_in(BYTES, text, passes)
}

/// `text`, with each `R` and `L` standing for 20,000 steps right or left.
fn with_far_moves(text: &str) -> String {
    text.replace('R', &">".repeat(20_000))
        .replace('L', &"<".repeat(20_000))
}

#[test]
fn moves_become_offsets() {
    assert_eq!(listing(">++>-<.", &[]), "[1] += 2; [2] += -1; write [1]");
    assert_eq!(listing("+ + -><+", &[]), "[0] += 2");
    keeps_behaviour(&[], &[BYTES, WORDS, STRICT, SHORT_TAPE]);
}

#[test]
fn only_a_loop_that_stops_by_itself_grows_the_tape_after_its_end() {
    assert_eq!(
        listing("[->]", &[]),
        "while [0]; [0] += -1; move 1; end; grow right"
    );
    assert_eq!(
        listing("[>+]", &[]),
        "while [0]; [1] += 1; move 1; grow right; end"
    );
    assert_eq!(
        listing("[<+<]", &[]),
        "while [0]; [-1] += 1; move -2; end; grow left"
    );
    assert_eq!(
        listing(">[<<+]", &[]),
        "while [1]; [-1] += 1; move -2; grow left; end"
    );
    assert_eq!(
        listing(">>[<+>>]", &[]),
        "while [2]; [1] += 1; move 1; end; grow right"
    );
}

#[test]
fn the_margin_covers_three_reaches_and_a_stride() {
    let margin = |text: &str| optimized(text, BYTES, PASSES).margin;
    let steps = |command: &str, count| command.repeat(count);
    assert_eq!(margin(","), 64);
    assert_eq!(margin(&format!("{},", steps("<", 80))), 64 + 240);
    assert_eq!(margin(&format!(",[{}]", steps("<", 80))), 64 + 80);
    assert_eq!(margin(&format!(",[-{}]", steps("<", 80))), 64 + 80);
    assert_eq!(margin(&with_far_moves(",[-R+L]")), 64);
}

#[test]
fn far_cells_are_optimised_like_near_ones() {
    assert_eq!(
        listing(&with_far_moves(",[-R+LL+R]"), PASSES),
        "read [0]; grow left to [-20000]; [-20000] = 1 * [0]; \
         grow right to [20000]; [20000] = 1 * [0]; [0] = 0"
    );
    assert_eq!(
        listing(&with_far_moves("R,>,"), PASSES),
        "move 20000; grow right; read [0]; read [1]"
    );
    for_random_programs(600, &[BYTES, WORDS, STRICT], |mut sample, expected| {
        // Spread out, the text of a long array would be huge.
        prop_assume!(sample.text.matches(".>").count() <= 20);
        // At this spacing, programs have near cells and far ones.
        sample.text = spread_out(&sample.text, 7000);
        let actual = sample.interpreted(&sample.program(optimize)).unwrap();
        prop_assert_eq!(actual.output, expected.output);
        prop_assert_eq!(actual.error.is_some(), expected.error.is_some());
        Ok(())
    });
}

#[test]
fn an_end_is_checked_only_for_cells_that_may_pass_it() {
    let listing = |text| listing_in(SHORT_TAPE, text, PASSES);
    assert_eq!(
        listing(",[>,<,]"),
        "read [0]; while [0]; read [1]; read [0]; end"
    );
    assert_eq!(
        listing(",[>],>>,<,<<,"),
        "read [0]; scan [0] by 1; grow right; check [0] against the right end; read [0]; \
         check [2] against the right end; read [2]; read [1]; \
         check [-1] against the left end; read [-1]"
    );
    assert_eq!(
        listing(",[-<+>]"),
        "read [0]; if [0]; check [-1] against the left end; [-1] = 1 * [0]; [0] = 0; end"
    );
}

#[test]
fn linear_loops() {
    let pass: &[Pass] = &[linear_loops::close];
    assert_eq!(listing("[--->+<]", pass), "[1] += -85 * [0]; [0] = 0");
    assert_eq!(listing("[->[-]+<]", pass), "if [0]; [1] = 1; [0] = 0; end");
    assert!(listing("[>[->+>+<<]>>[-<<+>>]<<<-]", pass).contains("[2] += 1 * [0] * [1]"));
    let widest = Dialect {
        cell_bits: 64,
        ..BYTES
    };
    assert_eq!(
        listing_in(widest, "[--->+<]", pass),
        "[1] += -6148914691236517205 * [0]; [0] = 0"
    );
    keeps_behaviour(pass, WRAPPING);
}

#[test]
fn at_most_once() {
    let pass: &[Pass] = &[at_most_once::find];
    assert_eq!(
        listing("[.[.]]", pass),
        "if [0]; write [0]; while [0]; write [0]; end; end"
    );
    assert_eq!(listing("[[[.]]]", pass), "while [0]; write [0]; end");
    assert_eq!(
        listing("[>[.]]", pass),
        "if [0]; while [1]; write [1]; end; move 1; end; grow right"
    );
    assert_eq!(
        listing("[[.]>[.]<]", pass),
        "if [0]; while [0]; write [0]; end; while [1]; write [1]; end; end"
    );
    assert!(listing("[[.]>[<+>-]<]", pass).starts_with("while [0]"));
    keeps_behaviour(pass, WRAPPING);
}

// The next two passes work on `Set`s, and no command is a `Set` by itself. So their
// tests first run `linear_loops`, which turns `[-]` into one.

#[test]
fn known_values() {
    let passes: &[Pass] = &[linear_loops::close, known_values::propagate];
    assert_eq!(
        listing("[.]++[->+++<]", passes),
        "[0] = 2; [1] = 6; [0] = 0"
    );
    assert_eq!(
        listing(",[.,][-]>+", passes),
        "read [0]; while [0]; write [0]; read [0]; end; [1] += 1"
    );
    keeps_behaviour(&passes[1..], WRAPPING);
    keeps_behaviour(passes, WRAPPING);
}

#[test]
fn known_values_forgets_safely_when_it_follows_too_many_cells() {
    let text = format!("{}{}+.", "+>".repeat(40), "<".repeat(40));
    assert!(listing(&text, &[known_values::propagate]).ends_with("[0] += 1; write [0]"));
}

#[test]
fn dead_stores() {
    let passes: &[Pass] = &[linear_loops::close, dead_stores::remove];
    assert_eq!(listing("+>+<[-]", passes), "[1] += 1; [0] = 0");
    assert_eq!(listing("+>.<[-]", passes), "write [1]; [0] = 0");
    keeps_behaviour(passes, WRAPPING);
}

#[test]
fn scans() {
    let pass: &[Pass] = &[scans::find];
    assert_eq!(listing("[<<<]", pass), "scan [0] by -3; grow left");
    assert_eq!(
        listing(&with_far_moves("[R]"), pass),
        "while [0]; move 20000; grow right; end"
    );
    keeps_behaviour(pass, WRAPPING);
}

#[test]
fn a_nest_gets_a_shortcut_for_its_steady_turns() {
    assert_eq!(
        listing(",[>+++[>[-]++>+<<-]<-]", PASSES),
        "read [0]; while [0]; \
         [1] += 3; if [1]; [2] = 2; [3] += 1 * [1]; [1] = 0; end; [0] += -1; \
         if [1] == 0; and [2] == 2; [3] += 3 * [0]; [0] = 0; end; \
         end"
    );
    keeps_behaviour(&[linear_loops::close, nests::add_shortcuts], WRAPPING);
}

/// Without shortcuts, the shallowest of these nests would take 23^9 turns.
#[test]
fn nests_of_any_depth_end_at_once() {
    let count = "+".repeat(23);
    let innermost = [
        (">+>[-]+<<", 1),
        (">>+++[-<+>]<<", 3),
        (">>++[<+>[-]]<<", 1),
    ];
    let at_each_depth = |inner| [9, 40, 200].map(|depth| (depth, inner));
    for (depth, (work, gain)) in innermost.into_iter().flat_map(at_each_depth) {
        let opening = format!(">{count}[").repeat(depth);
        let closing = "-]<".repeat(depth);
        let there = ">".repeat(depth + 1);
        for cell_bits in [8, 16, 32, 64] {
            let sample = Sample {
                // After the scan, nothing is known of the cells.
                text: format!(",[>]{opening}{work}{closing}{there}."),
                input: vec![1],
                dialect: Dialect { cell_bits, ..BYTES },
            };
            let output = sample
                .interpreted(&sample.program(optimize))
                .unwrap()
                .output;
            let turns = 23_u8.wrapping_pow(depth as u32);
            assert_eq!(output, [turns.wrapping_mul(gain)], "{depth} {work}");
        }
    }
}

#[test]
fn strict_loops() {
    assert_eq!(
        listing_in(STRICT, "[+>++<]", STRICT_PASSES),
        "if [0]; check that [0] reaches 0 by 1; [1] += -2 * [0]; [0] = 0; end"
    );
    let short = Dialect {
        tape_size: SHORT_TAPE.tape_size,
        ..STRICT
    };
    keeps_behaviour(STRICT_PASSES, &[STRICT, short]);
}

#[test]
fn a_cascade_becomes_arithmetic() {
    let passes: &[Pass] = &[linear_loops::close, at_most_once::find, cascades::flatten];
    assert_eq!(
        listing("[->+<[->+<[->+<[.[-]]]]]", passes),
        "[1] += 1 * min([0], 3); [0] += -1 * min([0], 3); if [0]; write [0]; [0] = 0; end"
    );
    keeps_behaviour(passes, WRAPPING);
}

#[test]
fn a_walk_that_shifts_an_array_only_copies() {
    let unpeeled = optimized(",[>[->>+<<]<<<]", BYTES, PASSES).instructions;
    assert_eq!(
        one_line(&peeling::peel(unpeeled, BYTES)),
        "read [0]; if [0]; [3] += 1 * [1]; move -2; \
         while [0]; [3] = 1 * [1]; move -2; end; [3] = 0; end; grow left"
    );
}

/// A random test proves nothing about an optimisation that it never meets.
#[test]
fn random_programs_reach_every_optimisation() {
    let counts = RefCell::new(BTreeMap::new());
    for_random_programs(2000, &[BYTES], |sample, _| {
        let code = sample.program(optimize).optimized.instructions;
        let unpeeled = optimized(&sample.text, BYTES, PASSES).instructions;
        let has = |wanted: fn(Op) -> bool| code.iter().any(|step| wanted(step.op));
        let walks = || (0..code.len()).filter_map(|index| Walk::at(&code, index));
        let by_vectors = || walks().filter(|&walk| VectorStep::of(walk, 8).is_some());
        let changes = |walk: Walk| walk.glide.is_none() && !walk.body.is_empty();
        for (name, is_met) in [
            ("cascade", has(|op| matches!(op, Op::AddCapped { .. }))),
            ("shortcut", has(|op| matches!(op, Op::AndEqual(_)))),
            ("peeling", code != unpeeled),
            ("vector walk", by_vectors().any(changes)),
            (
                "vector glide",
                by_vectors().any(|walk| walk.glide.is_some()),
            ),
        ] {
            *counts.borrow_mut().entry(name).or_insert(0) += usize::from(is_met);
        }
        Ok(())
    });
    let counts = counts.into_inner();
    assert!(counts.values().all(|&count| count >= 20), "{counts:?}");
}

#[test]
fn all_passes_together() {
    let wide = |cell_bits| Dialect { cell_bits, ..BYTES };
    let dialects = [BYTES, WORDS, wide(32), wide(64), STRICT, SHORT_TAPE];
    for_random_programs(3000, &dialects, |sample, expected| {
        let program = sample.program(optimize);
        prop_assert_eq!(sample.interpreted(&program), Some(expected));
        Ok(())
    });
}
