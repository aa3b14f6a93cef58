//! Each pass at work: a few moves, and the IR that they give.
//!
//! A register starts with its own number, so `r3` is 3 until it is written.

use insta::assert_snapshot;

use super::{PASSES, optimize_until};
use crate::lang::modan::asm;
use crate::lang::modan::ir::{Block, Ir, Variant, validate};
use crate::lang::modan::program::Program;

/// A program, and its IR after the pass `last`. Commas separate statements.
fn compile(last: &str, statements: &str) -> (Program, Ir) {
    let (_, program) = asm::parse_for_test(statements);
    let ir = optimize_until(&program, Default::default(), last);
    (program, ir)
}

/// The functions of one variant after the pass `last`.
fn listing(last: &str, variant: Variant, statements: &str) -> String {
    let (program, ir) = compile(last, statements);
    let functions = ir.compiled_functions();
    let wanted = functions.filter(|&id| ir.functions[id].variant() == variant);
    wanted
        .map(|id| ir.display(id, &program, None).to_string())
        .collect()
}

/// The fast code after a pass, which must have changed it.
fn after(pass: &str, statements: &str) -> String {
    let index = PASSES.iter().position(|&(name, _)| name == pass).unwrap();
    let [before, after] =
        [PASSES[index - 1].0, pass].map(|last| listing(last, Variant::Fast, statements));
    assert_ne!(before, after, "`{pass}` has done nothing");
    after
}

pub fn fast(statements: &str) -> String {
    listing("", Variant::Fast, statements)
}

fn generic(statements: &str) -> String {
    listing("", Variant::Generic, statements)
}

#[test]
fn copies_pushes_and_pops_leave_no_trace() {
    let moves = "again:, push r8, mov r2 r8, pop r3, putn r3, sub r8 r1, jump_if r8 again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r8: 8}
        goto b1(8)
      b1(v0: Integer 1..8):
        putn v0
        v1: Integer 0..7 = sub v0, 1
        branch v0 != 1, b2, b3
      b2:
        v2: Integer 1..7 = narrow v1
        goto b1(v2)
      b3:
        leave at end {}
    ");
}

#[test]
fn a_parameter_that_always_gets_one_value_is_removed() {
    let moves = "again:, sub r8 r1, jump_if r8 skip, putn r1, skip:, putn r8, jump_if r8 again";
    assert_snapshot!(after("parameters", moves), @r"
    function main
      b0: entry at again {r1: 1, r8: 8}
        c0: checkpoint at again {r1: 1, r8: 8}
        goto b1(8)
      b1(v0): entry at again {r1: 1, r8: v0}
        c1: checkpoint at again {r1: 1, r8: v0}
        v1 = sub v0, 1
        branch v1 != 0, b3, b2
      b2:
        c2: checkpoint at move5 {r1: 1, r8: v1}
        putn 1
        c3: checkpoint at skip {r1: 1, r8: v1}
        goto b3
      b3:
        c4: checkpoint at skip {r1: 1, r8: v1}
        putn v1
        c5: checkpoint at move7 {r1: 1, r8: v1}
        branch v1 != 0, b1(v1), b4
      b4:
        leave at end {}
    ");
}

#[test]
fn a_spelled_out_division_becomes_a_quotient() {
    let moves = "again:, mov r2 r8, mod r2 r3, sub r8 r2, div r8 r3, jump_if r8 again";
    assert_snapshot!(after("quotients", moves), @r"
    function main
      b0: entry at again {r1: 1, r3: 3, r8: 8}
        c0: checkpoint at again {r1: 1, r3: 3, r8: 8}
        goto b1(8)
      b1(v0): entry at again {r1: 1, r3: 3, r8: v0}
        c1: checkpoint at again {r1: 1, r3: 3, r8: v0}
        v1 = mod v0, 3
        v2 = sub v0, v1
        v3 = div v2, 3
        v4 = quotient v0, 3, v3
        branch v4 != 0, b1(v4), b2
      b2:
        leave at end {}
    ");
}

#[test]
fn a_quotient_may_also_be_spelled_as_a_float_less_its_fraction() {
    let moves = "set r8 1000, again:, div r8 r3, mov r2 r8, mod r2 r1, sub r8 r2, putn r8, jump_if r8 again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at move1 {r1: 1, r3: 3}
        goto b1(1000)
      b1(v0: Either 1..1000): entry at again {r1: 1, r3: 3, r8: v0}
        v1: Float 0..333 = quotient v0, 3
        putn v1
        branch v1 != 0, b2, b3
      b2:
        v2: Float 1..333 = narrow v1
        goto b1(v2)
      b3:
        leave at end {}
    ");
}

#[test]
fn a_test_of_a_difference_narrows_its_operands() {
    let moves = "again:, add r2 r1, mov r4 r7, sub r4 r2, jump_ifp r4 again, putn r2";
    assert_snapshot!(after("narrow", moves), @r"
    function main
      b0: entry at again {r1: 1, r2: 2, r7: 7}
        c0: checkpoint at again {r1: 1, r2: 2, r7: 7}
        goto b1(2)
      b1(v0): entry at again {r1: 1, r2: v0, r7: 7}
        c1: checkpoint at again {r1: 1, r2: v0, r7: 7}
        v1 = add v0, 1
        v2 = sub 7, v1
        branch v2 >= 0, b2, b3
      b2:
        v3 = narrow v2 >= 0
        v4 = narrow v1 <= 7
        goto b1(v4)
      b3:
        v5 = narrow v2 < 0
        v6 = narrow v1 > 7
        goto b4
      b4:
        c2: checkpoint at move6 {r2: v1}
        putn v6
        c3: checkpoint at end {}
        goto b5
      b5:
        leave at end {}
    ");
}

#[test]
fn a_range_is_widened_and_then_narrowed_again() {
    let moves = "again:, mul r2 r7, add r2 r1, mod r2 #1000, jump_if r2 again";
    assert_snapshot!(after("infer", moves), @r"
    function main
      b0: entry at again {r1: 1, r2: 2, r7: 7}
        c0: checkpoint at again {r1: 1, r2: 2, r7: 7}
        goto b1(2)
      b1(v0: Integer 1..999): entry at again {r1: 1, r2: v0, r7: 7}
        c1: checkpoint at again {r1: 1, r2: v0, r7: 7}
        v1: Integer 7..6993 = mul v0, 7
        v2: Integer 8..6994 = add v1, 1
        v3: Integer 0..999 = mod v2, 1000
        branch v3 != 0, b2, b3
      b2:
        v4: Integer 1..999 = narrow v3 != 0
        goto b1(v4)
      b3:
        narrow v3 == 0
        goto b4
      b4:
        leave at end {}
    ");
}

#[test]
fn a_product_that_is_reduced_gets_two_words() {
    let moves = "again:, mul r2 r2, mod r2 #1000000000039, jump_if r2 again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r2: 2}
        goto b1(2)
      b1(v0: Integer 1..1000000000038): entry at again {r1: 1, r2: v0}
        v1: Integer 1..1000000000076000000001444 = mul v0, v0
        v2: Integer 0..1000000000038 = mod v1, 1000000000039
        branch v2 != 0, b2, b3
      b2:
        v3: Integer 1..1000000000038 = narrow v2
        goto b1(v3)
      b3:
        leave at end {}
    ");
    assert_eq!(generic(moves), "", "nothing is guessed");
}

#[test]
fn fast_code_checks_what_generic_code_boxes() {
    let moves = "again:, mul r2 r3, putn r2, jump again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r2: 2, r3: 3}
        goto b1(2)
      b1(v0: Integer 2..2^63-1): entry at again {r1: 1, r2: v0, r3: 3}
        c0: checkpoint at again {r1: 1, r2: v0, r3: 3}
        v1: Integer 6..2^63-1 = mul v0, 3  [overflow -> c0]
        putn v1
        goto b1(v1)
    ");
    assert_snapshot!(generic(moves), @r"
    function main.generic
      b0: entry at again {r1: 1, r2: 2, r3: 3}
        v0: Integer boxed = convert 2
        goto b1(v0)
      b1(v1: Integer boxed): entry at again {r1: 1, r2: v1, r3: 3}
        c0: checkpoint at again {r1: 1, r2: v1, r3: 3}
        guard  [back to fast code -> c0]
        v2: Integer boxed = convert 3
        v3: Integer boxed = mul v1, v2
        putn v3
        goto b1(v3)
    ");
}

#[test]
fn a_boxed_value_is_retained_when_shared_and_released_when_dead() {
    let moves = "again:, mul r2 r3, mov r3 r2, mov r4 r2, add r4 r1, putn r4, jump again";
    assert_snapshot!(generic(moves), @r"
    function main.generic
      b0: entry at again {r1: 1, r2: 2, r3: 3}
        v0: Integer boxed = convert 2
        v1: Integer boxed = convert 3
        goto b1(v0, v1)
      b1(v2: Integer boxed, v3: Integer boxed): entry at again {r1: 1, r2: v2, r3: v3}
        c0: checkpoint at again {r1: 1, r2: v2, r3: v3}
        guard  [back to fast code -> c0]
        v4: Integer boxed = mul v2, v3
        v5: Integer boxed = convert 1
        v6: Integer boxed = add v4, v5
        putn v6
        release v6
        retain v4
        goto b1(v4, v4)
    ");
}

#[test]
fn a_fraction_is_a_double() {
    let moves = "again:, mov r2 r1, div r2 r8, putn r2, sub r8 r1, jump_if r8 again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r8: 8}
        goto b1(8)
      b1(v0: Integer 1..8):
        v1: Float double = convert 1
        v2: Float double = convert v0
        v3: Float double = div v1, v2
        putn v3
        v4: Integer 0..7 = sub v0, 1
        branch v0 != 1, b2, b3
      b2:
        v5: Integer 1..7 = narrow v4
        goto b1(v5)
      b3:
        leave at end {}
    ");
}

#[test]
fn checks_share_a_checkpoint_up_to_the_next_effect() {
    let moves = "again:, mul r2 r3, mul r2 r4, putn r2, mul r2 r5, jump again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r2: 2, r3: 3, r4: 4, r5: 5}
        goto b1(2)
      b1(v0: Integer 2..2^63-1): entry at again {r1: 1, r2: v0, r3: 3, r4: 4, r5: 5}
        c0: checkpoint at again {r1: 1, r2: v0, r3: 3, r4: 4, r5: 5}
        v1: Integer 6..2^63-1 = mul v0, 3  [overflow -> c0]
        v2: Integer 24..2^63-1 = mul v1, 4  [overflow -> c0]
        putn v2
        c1: checkpoint at move4 {r1: 1, r2: v2, r3: 3, r4: 4, r5: 5}
        v3: Integer 120..2^63-1 = mul v2, 5  [overflow -> c1]
        goto b1(v3)
    ");
}

#[test]
fn a_lone_addition_is_moved_above_its_branch() {
    let moves = "again:, mul r2 r7, mod r2 #11, mov r4 r2, sub r4 r5, jump_ifp r4 skip, \
                 add r6 r6, skip:, putn r6, jump again";
    assert_snapshot!(after("hoist", moves), @r"
    function main
      b0: entry at again {r1: 1, r2: 2, r5: 5, r6: 6, r7: 7}
        goto b1(2, 6)
      b1(v0: Integer 0..10, v1: Integer 6..2^63-1): entry at again {r1: 1, r2: v0, r5: 5, r6: v1, r7: 7}
        c0: checkpoint at again {r1: 1, r2: v0, r5: 5, r6: v1, r7: 7}
        v2: Integer 0..70 = mul v0, 7
        v3: Integer 0..10 = mod v2, 11
        v4: Integer 12..2^63-1 = add v1, v1  [overflow -> c0]
        branch v3 >= 5, b3(v1), b2
      b2:
        goto b3(v4)
      b3(v5: Integer 6..2^63-1):
        putn v5
        goto b1(v3, v5)
    ");
}

#[test]
fn what_nothing_reads_is_removed() {
    let moves = "again:, sub r8 r1, mov r4 r8, sub r4 r3, jump_ifp r4 again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r3: 3, r8: 8}
        goto b1(8)
      b1(v0: Integer 3..8):
        v1: Integer 2..7 = sub v0, 1
        branch v1 >= 3, b2, b3
      b2:
        v2: Integer 3..7 = narrow v1
        goto b1(v2)
      b3:
        leave at end {}
    ");
}

#[test]
fn a_total_is_a_bystander_of_a_loop_that_does_not_use_it() {
    let moves = "outer:, mul r2 r3, putn r2, set r8 100, \
                 inner:, putn r8, sub r8 r1, jump_if r8 inner, jump outer";
    assert!(after("bystanders", moves).contains("with bystanders"));
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at outer {r1: 1, r2: 2, r3: 3}
        goto b1(2)
      b1(v0: Integer 2..2^63-1): entry at outer {r1: 1, r2: v0, r3: 3}
        c0: checkpoint at outer {r1: 1, r2: v0, r3: 3}
        v1: Integer 6..2^63-1 = mul v0, 3  [overflow -> c0]
        putn v1
        goto b2(v1, 100)
      b2(v2: Integer 6..2^63-1, v3: Integer 1..100): entry at inner {r1: 1, r2: v2, r3: 3, r8: v3} with bystanders v2
        putn v3
        c1: checkpoint at move10 {r1: 1, r2: v2, r3: 3, r8: v3}
        v4: Integer 0..99 = sub v3, 1
        branch v3 != 1, b4, b3
      b3:
        guard  [end of loop -> c1]
        goto b1(v2)
      b4:
        v5: Integer 1..99 = narrow v4
        goto b2(v2, v5)
    ");
}

#[test]
fn a_short_inner_loop_has_no_entry() {
    let moves = "outer:, set r8 4, inner:, putn r8, sub r8 r1, jump_if r8 inner, jump outer";
    assert!(!after("short-loops", moves).contains("entry at inner"));
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at outer {r1: 1}
        goto b1
      b1: entry at outer {r1: 1}
        goto b2(4)
      b2(v0: Integer 1..4):
        putn v0
        v1: Integer 0..3 = sub v0, 1
        branch v0 != 1, b3, b1
      b3:
        v2: Integer 1..3 = narrow v1
        goto b2(v2)
    ");
}

#[test]
fn a_stack_that_grows_is_in_memory() {
    let moves = "fill:, push r8, sub r8 r1, jump_if r8 fill, empty:, pop r2, putn r2, jump empty";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at fill {r1: 1, r8: 8}
        goto b1(8)
      b1(v0: Integer 1..8):
        c0: checkpoint at fill {r1: 1, r8: v0}
        v1: Integer 0..7 = sub v0, 1
        push v0  [stack full -> c0]
        branch v0 != 1, b2, b3
      b2:
        v2: Integer 1..7 = narrow v1
        goto b1(v2)
      b3: entry at empty {r1: 1}
        c1: checkpoint at empty {r1: 1}
        v3: Integer 1..8 = pop  [unexpected pop -> c1]
        putn v3
        goto b3
    ");
}

#[test]
fn a_computed_jump_is_a_switch() {
    let moves = "again:, mov r4 r8, mod r4 r2, add r4 #20, sub r8 r1, jump r4, \
                 20:, putn r2, 21:, jump_if r8 again";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r2: 2, r8: 8}
        goto b1(8)
      b1(v0: Integer 1..8):
        v1: Integer 0..1 = mod v0, 2
        v2: Integer 20..21 = add v1, 20
        v3: Integer 0..7 = sub v0, 1
        switch v2, 20: b2, 21: b3, else b6
      b2:
        putn 2
        goto b3
      b3:
        branch v0 != 1, b4, b5
      b4:
        v4: Integer 1..7 = narrow v3
        goto b1(v4)
      b5:
        leave at end {}
      b6:
        unreachable
    ");
}

#[test]
fn a_small_routine_is_inlined_with_the_types_of_each_caller() {
    let moves = "again:, mov r2 r8, call double, mov r2 r1, div r2 r8, call double, \
                 sub r8 r1, jump_if r8 again, halt, \
                 double:, add r2 r2, putn r2, ret";
    assert_snapshot!(fast(moves), @r"
    function main
      b0: entry at again {r1: 1, r8: 8}
        goto b1(8)
      b1(v0: Integer 1..8):
        v1: Integer 2..16 = add v0, v0
        putn v1
        v2: Float double = convert 1
        v3: Float double = convert v0
        v4: Float double = div v2, v3
        v5: Float double = add v4, v4
        putn v5
        v6: Integer 0..7 = sub v0, 1
        branch v0 != 1, b2, b3
      b2:
        v7: Integer 1..7 = narrow v6
        goto b1(v7)
      b3:
        leave at end_of_program {}
    ");
}

const TRIANGLE: &str = "triangle:, jump_zero r2 done, push r2, sub r2 r1, call triangle, \
                        pop r3, add r2 r3, mod r2 #1000, done:, ret";

#[test]
fn a_recursive_routine_is_a_function() {
    let moves = format!("set r2 100, call triangle, putn r2, halt, {TRIANGLE}");
    assert_snapshot!(fast(&moves), @r"
    function main
      b0: entry at move1 {r1: 1}
        v0: Integer 0..999 = call triangle(100) {r1: 1, s0: 3}
        putn v0
        leave at end_of_program {}
    function triangle
      b0(v0: Integer 0..100): entry at triangle {r1: 1, r2: v0}
        c0: checkpoint at triangle {r1: 1, r2: v0}
        branch v0 != 0, b1, b4(0)
      b1:
        v1: Integer 1..100 = narrow v0
        v2: Integer 0..99 = sub v1, 1
        branch v1 != 1, b2, b3(0)
      b2:
        v3: Integer 1..99 = narrow v2
        v4: Integer 0..98 = sub v3, 1
        guard  [deep recursion -> c0]
        v5: Integer 0..999 = call triangle(v4) {r1: 1, r9: 1, s4: @s0, s3: v0, s2: 6, s1: v2, s0: 6}
        v6: Integer 1..1098 = add v5, v3
        v7: Integer 0..999 = mod v6, 1000
        goto b3(v7)
      b3(v8: Integer 0..999):
        v9: Integer 1..1099 = add v8, v1
        v10: Integer 0..999 = mod v9, 1000
        goto b4(v10)
      b4(v11: Integer 0..999):
        goto b5(v11)
      b5(v12: Integer 0..999):
        return {r2: v12, r9: @s0}
    ");
}

#[test]
fn a_call_with_the_same_arguments_on_every_turn_is_made_once() {
    let moves = format!("again:, set r2 100, call triangle, putn r2, jump again, {TRIANGLE}");
    assert!(after("invariant-calls", &moves).contains("call once triangle"));
    let printing = moves.replace("done:,", "done:, putn r2,");
    assert!(!fast(&printing).contains("call once"));
}

#[test]
fn a_long_loop_is_cut_into_parts() {
    let step = |n| format!("add r2 r4, mod r2 #11, jump_if r2 skip{n}, putn r2, skip{n}:,");
    let body: String = (0..600).map(step).collect();
    let parts = after("split", &format!("again:, {body} add r4 r1, jump again"));
    assert!(parts.contains("function main.part1"));
    assert!(parts.contains("leave at skip"));
}

#[test]
fn a_long_stretch_that_runs_once_is_left_to_the_stepper() {
    let stretch = "div r2 r3, putn r2,".repeat(200);
    let code = fast(&format!("{stretch} again:, sub r8 r1, jump_if r8 again"));
    assert!(code.contains("entry at again") && !code.contains("putn"));
}

#[test]
fn a_long_stretch_is_optimised_only_if_compiled_code_follows() {
    let stretch = "putn r2, ".repeat(400);
    let prints = |statements: String| {
        let listing = listing("entries", Variant::Fast, &statements);
        listing.matches("putn").count()
    };
    let a_loop = "again: sub r2 r1, jump_if r2 again";
    assert_eq!(prints(format!("{a_loop}, {stretch}")), 0);
    assert_eq!(prints(format!("{stretch} {a_loop}")), 400);
}

#[test]
fn the_validator_finds_a_broken_block() {
    let problem = |damage: fn(&mut Block)| {
        let (_, mut ir) = compile("", "again: mul r2 r3, jump_ifp r2 again");
        assert_eq!(validate(&ir, true), Ok(()));
        ir.blocks.iter_mut().for_each(damage);
        validate(&ir, true).unwrap_err()
    };
    let without_parameters = problem(|block| block.parameters.clear());
    assert!(without_parameters.contains("the wrong number of arguments"));
    let without_instructions = problem(|block| block.instructions.clear());
    assert!(without_instructions.contains("read where it is not defined"));
    let reversed = problem(|block| block.instructions.reverse());
    assert!(reversed.contains("a check has no checkpoint"));
    let moved = problem(|block| block.at += 1);
    assert!(moved.contains("not at the move that its snapshot describes"));
}

#[test]
fn the_validator_finds_a_graph_that_is_out_of_date() {
    let (_, mut ir) = compile("", "again: mul r2 r3, jump_ifp r2 again");
    for block in &mut ir.blocks {
        block.terminator.edges.clear();
    }
    assert!(validate(&ir, true).unwrap_err().contains("the old graph"));
}

#[test]
fn a_cell_has_the_range_of_its_type() {
    let code = fast(
        "array a = r7 u16, set r8 1000, again:, load r2 a r8, add r2 r8, store a r8 r2, \
         sub r8 r1, jump_if r8 again, load r2 a #5, putn r2",
    );
    assert!(code.contains("Integer 0..65535 = load"), "{code}");
    assert!(code.contains("Integer array = store"), "{code}");
    assert!(!code.contains("retain"), "{code}");
}

#[test]
fn a_long_product_and_its_remainder_are_one_instruction() {
    let code = fast(
        "const P = 2 ** 127 - 1, again:, mul r2 r2, add r2 r1, mod r2 #P, putn r2, jump again",
    );
    assert!(code.contains("= product_mod"), "{code}");
    assert!(!code.contains("= mul "), "{code}");
}
