//! Any way of calling makes a routine, and a routine's code depends on nothing but its own
//! moves and its arguments.
//!
//! Each program is in mnemonics, with commas for line ends. `fast` compiles it and prints the IR.
//! A `call` there shows that a routine was found. A `push`, a `pop` or a `switch` shows that the
//! stack went to memory, or that a return became a computed jump. A *ticket* is the value that
//! decides where a routine returns to.

use super::{Exit, Routines};
use crate::lang::modan::asm;
use crate::lang::modan::blocks::Blocks;
use crate::lang::modan::passes::tests::fast;
use crate::lang::modan::thresholds::Thresholds;

const MAIN: &str = "set r2 30, set r3 0, call hot, putn r3, halt,";
/// A recursive routine that adds the Fibonacci number of R2 to R3.
const HOT: &str = "hot:, mov r4 r2, sub r4 #2, jump_ifp r4 deeper, add r3 r2, ret, \
                   deeper:, push r4, sub r2 r1, call hot, pop r2, call hot, ret,";

/// Code that has all that is hard to compile: a big Integer, a fraction, a
/// computed jump, and a stack that grows.
const COLD: &str = "cold:, mul r5 r5, mul r5 r5, mul r5 r5, mul r5 r5, mul r5 r5, div r6 r7, \
                    mov r4 r8, fill:, push r5, push r6, sub r4 r1, jump_if r4 fill, \
                    drain:, pop r2, pop r3, mov r4 r8, mod r4 #2, add r4 #900, jump r4, \
                    900:, putn r2, 901:, putn r3, sub r8 r1, jump_if r8 drain, ret,";

/// The lines of a function's IR, without the names of registers, labels and values.
fn shape_of(name: &str, program: &str) -> Vec<String> {
    let code = fast(program);
    let heading = format!("{name}\n");
    let function = code
        .split("function ")
        .find(|text| text.starts_with(&heading));
    let function = function.unwrap_or_else(|| panic!("no function {name} in\n{code}"));
    let shape = |line: &str| {
        let line = line.split(" at ").next().unwrap();
        let line = line.split('{').next().unwrap();
        let mut words: Vec<&str> = line.split([' ', ',', '(', ')', ':']).collect();
        words.retain(|word| !word.is_empty() && !word.starts_with('v'));
        words.sort_unstable();
        words.join(" ")
    };
    function.lines().map(shape).collect()
}

fn assert_hot_is_unchanged(program: &str) {
    let plain = shape_of("hot", &format!("{MAIN} {HOT}"));
    assert!(plain.iter().any(|line| line.contains("call")));
    assert_eq!(shape_of("hot", program), plain);
}

#[test]
fn cold_code_leaves_a_hot_routine_as_it_was() {
    assert_hot_is_unchanged(&format!("call cold, {MAIN} {HOT} {COLD}"));
    let long_table = "div r6 r7, add r6 r5, putn r6,".repeat(3000);
    assert_hot_is_unchanged(&format!("{long_table} {MAIN} {HOT}"));
}

#[test]
fn renumbering_labels_leaves_a_routine_as_it_was() {
    assert_hot_is_unchanged(&format!("0:, 1:, 2:, 3:, 5:, 8:, {MAIN} {HOT}"));
    let numbered = HOT
        .replace("deeper:", "123456:")
        .replace("deeper", "*123456");
    assert_hot_is_unchanged(&format!("{MAIN} {numbered}"));
}

#[test]
fn renaming_registers_leaves_a_routine_as_it_was() {
    let program = format!("{MAIN} {HOT}");
    let renamed = program.replace("r2", "r8").replace("r3", "r5");
    assert_hot_is_unchanged(&renamed.replace("r4", "r2"));
}

#[test]
fn reordering_routines_leaves_a_routine_as_it_was() {
    assert_hot_is_unchanged(&format!(
        "jump start, {COLD} {HOT} start:, call cold, {MAIN}"
    ));
}

/// Asserts that a recursive routine `down` becomes a function, with no stack in memory. It is
/// called by the moves in `call`, where `BACK` stands for the return label. It starts with
/// `prologue` and ends with `epilogue`.
fn assert_is_a_routine(call: &str, prologue: &str, epilogue: &str) {
    let [outer, inner] = ["first", "second"].map(|label| call.replace("BACK", label));
    let code = fast(&format!(
        "set r2 100, {outer}, first:, putn r2, halt, \
         down:, {prologue}, putn r2, jump_zero r2 done, sub r2 r1, {inner}, second:, \
         add r2 r1, done:, {epilogue}"
    ));
    assert!(code.contains("call down("), "{code}");
    for sign_of_failure in ["push", "pop", "switch"] {
        assert!(!code.contains(sign_of_failure), "{code}");
    }
}

#[test]
fn the_return_label_may_be_anywhere() {
    let over_the_argument = "push r2, set r7 BACK, push r7, jump down";
    assert_is_a_routine(over_the_argument, "pop r7, pop r2, push r7", "ret");
    let under_the_argument = "set r7 BACK, push r7, push r2, jump down";
    assert_is_a_routine(under_the_argument, "pop r2", "ret");
    let in_a_register = "set r7 BACK, jump down";
    assert_is_a_routine(in_a_register, "push r7", "pop r6, jump r6");
}

#[test]
fn moves_may_stand_between_a_call_and_its_label() {
    let call = "set r7 BACK, jump down, putn r1, putn r1";
    assert_is_a_routine(call, "push r7", "pop r6, jump r6");
}

#[test]
fn a_ticket_may_be_the_label_plus_a_constant() {
    let call = "set r7 BACK, add r7 #40, push r7, jump down";
    assert_is_a_routine(call, "mov r5 r5", "pop r6, sub r6 #40, jump r6");
}

#[test]
fn a_ticket_may_be_decoded_by_any_calculation_with_constants() {
    for (encode, decode) in [
        ("add r7 #8198", "mod r6 #4099"),
        (
            "mul r7 #-1, add r7 #900",
            "set r5 900, sub r5 r6, mov r6 r5",
        ),
        ("mul r7 #16, add r7 #35", "floor_div r6 #16, sub r6 #2"),
    ] {
        let call = format!("set r7 BACK, {encode}, push r7, jump down");
        assert_is_a_routine(&call, "mov r5 r5", &format!("pop r6, {decode}, jump r6"));
    }
}

/// The ticket is in R7. But R5 holds the return label too, so it looks like the ticket. And until
/// the second call is found, R7 looks like a constant that all calls pass.
#[test]
fn a_ticket_is_found_beside_a_label_that_is_left_by_chance() {
    let call = |back: &str| {
        format!("set r7 {back}, add r7 #8198, set r5 {back}, jump square, {back}:, putn r2")
    };
    let code = fast(&format!(
        "again:, {}, push r2, {}, pop r3, jump again, \
         square:, mul r2 r2, mod r2 #1009, set r5 0, mod r7 #4099, jump r7",
        call("first"),
        call("second"),
    ));
    assert!(!code.contains("switch") && !code.contains("pop"), "{code}");
}

#[test]
fn a_ticket_may_choose_the_caller_by_a_chain_of_tests() {
    let call = "set r7 BACK, push r7, jump down";
    let chain = "pop r6, set r5 first, jump_eq r6 r5 first, jump second";
    assert_is_a_routine(call, "mov r5 r5", chain);
}

/// The argument is tested twice in a row, at the very height at which the routine returns.
#[test]
fn an_argument_that_is_tested_like_a_ticket_gives_way_to_the_real_one() {
    let call = |argument: u8, back: &str| {
        format!("set r7 {back}, push r7, push #{argument}, jump down, {back}:, pop r3, putn r3")
    };
    let code = fast(&format!(
        "{}, push r3, {}, halt, down:, pop r4, jump_zero r2 done, \
         jump_eq r4 #1 done, jump_eq r4 #2 done, sub r2 r1, {}, done:, pop r6, push r2, jump r6",
        call(3, "first"),
        call(4, "second"),
        call(5, "third"),
    ));
    assert!(code.contains("call down("), "{code}");
    assert!(!code.contains("pop"), "{code}");
}

#[test]
fn a_routine_may_hold_sixty_values() {
    let call = "set r7 BACK, push r7, jump down";
    let [save, restore] = ["push r2,", "pop r5,"].map(|line| line.repeat(60));
    assert_is_a_routine(call, &save, &format!("{restore} ret"));
}

#[test]
fn no_cut_of_a_long_block_comes_between_a_ticket_and_its_jump() {
    let call = "set r7 BACK, add r7 #40, push r7, jump down";
    for count in 28..34 {
        let [save, restore] = ["push r2,", "pop r5,"].map(|line| line.repeat(count));
        let epilogue = format!("{restore} pop r6, sub r6 #40, push r2, pop r2, jump r6");
        assert_is_a_routine(call, &save, &epilogue);
    }
}

#[test]
fn a_routine_that_keeps_a_list_leaves_its_callers_as_functions() {
    let code = fast(
        "set r2 5000, call down, halt, \
         down:, jump_zero r2 done, push r2, call digits, pop r2, sub r2 r1, call down, \
         done:, ret, \
         digits:, push #-1, more:, mov r3 r2, mod r3 #10, push r3, floor_div r2 #10, \
         jump_if r2 more, next:, pop r3, jump_negative r3 printed, putn r3, jump next, \
         printed:, ret",
    );
    assert!(code.contains("call down("), "{code}");
    assert!(code.contains("call digits("), "{code}");
}

#[test]
fn a_routine_may_end_in_a_tail_call() {
    let call = "set r7 BACK, push r7, jump down";
    assert_is_a_routine(call, "push r5", "pop r5, jump last, last:, putn r1, ret");
}

#[test]
fn a_label_may_be_an_argument() {
    let code = fast(
        "again:, set r6 double, call apply, set r6 negate, call apply, putn r2, jump again, \
         apply:, call r6, mod r2 #1000, ret, double:, add r2 r2, ret, negate:, mul r2 #-1, ret",
    );
    assert!(!code.contains("push") && !code.contains("pop"), "{code}");
}

#[test]
fn a_call_may_go_through_a_stub() {
    let call = "set r7 BACK, push r7, set r8 down, jump save";
    assert_is_a_routine(call, "", "pop r5, ret, save:, push r5, jump r8");
}

/// The jump into the table leaves its first label, 20, behind in R6.
#[test]
fn a_jump_that_only_looks_like_a_call_spoils_nothing() {
    let table = "set r6 20, mov r4 r6, add r4 r1, jump r4, 20:, putn r1, 21:";
    assert_is_a_routine("set r7 BACK, push r7, jump down", table, "ret");
}

#[test]
fn a_return_through_a_number_that_is_no_label_is_left_to_the_stepper() {
    let code = fast("3:, jump_if 1 2, 2:, sub 2 3, jump_if 1 1, 5:, 1:, jump_if 1 3");
    assert!(code.contains("unexpected label"), "{code}");
}

#[test]
fn a_routine_that_starts_with_a_jump_through_a_register_is_no_stub() {
    let call = "set r7 BACK, push r7, jump down";
    for jump in ["jump r6", "jump_if r2 r6"] {
        let [outer, inner] = ["first", "second"].map(|label| call.replace("BACK", label));
        let code = fast(&format!(
            "set r6 body, jump start, start:, set r2 100, {outer}, first:, halt, \
             down:, {jump}, ret, body:, putn r2, jump_zero r2 done, sub r2 r1, {inner}, second:, done:, ret"
        ));
        assert!(
            code.contains("call down(") && !code.contains("pop"),
            "{code}"
        );
    }
}

/// Asserts that `hot` is a function, with no stack in memory, if it runs the moves in `leaf`
/// wherever its recursion ends. `rest` has the code that `leaf` jumps to.
fn assert_hot_is_a_function(main: &str, leaf: &str, rest: &str) {
    let hot = HOT.replace("add r3 r2", leaf);
    let code = fast(&format!("{main} {hot} {rest}"));
    assert!(code.contains("call hot("), "{code}");
    assert!(!code.contains("push") && !code.contains("pop"), "{code}");
}

/// The search meets `call r6` before any `ret`, and must not take that jump for the return.
#[test]
fn a_recursive_routine_may_call_a_pointer() {
    let main = format!("set r6 count, call hot, set r6 sum, {MAIN}");
    let pointed_to = "count:, add r3 r1, ret, sum:, add r3 r2, ret";
    assert_hot_is_a_function(&main, "call r6", pointed_to);
}

#[test]
fn a_routine_may_hold_a_state_machine() {
    let machine = "set r8 even, set r5 3, step:, jump_zero r5 out, sub r5 r1, jump r8, \
                   even:, add r3 r1, set r8 odd, jump step, \
                   odd:, add r3 r2, set r8 even, jump step, out:";
    assert_hot_is_a_function(MAIN, machine, "");
}

#[test]
fn an_error_handler_may_be_reached_at_two_heights() {
    let checks = "jump_negative r3 fail, push r2, sub r3 r2, jump_negative r3 fail, pop r2";
    assert_hot_is_a_function(MAIN, checks, "fail:, putn r3, halt");
}

/// `step` jumps through R8 as if it returned. But on the way through `odd` it overwrites R8 and
/// starts again. As a call, that jump would never return, and the native stack would keep growing.
#[test]
fn a_state_machine_is_no_recursion() {
    let code = fast(
        "set r8 even, set r5 1000, step:, sub r5 r1, jump_zero r5 out, \
         mov r4 r5, mod r4 #7, jump_zero r4 odd, jump r8, \
         even:, add r3 r1, set r8 odd, jump step, \
         odd:, add r3 r2, set r8 even, jump step, out:, putn r3",
    );
    assert!(!code.contains("call"), "{code}");
}

/// In this program and the next two, a small number that is pushed equals a label by chance. Here
/// the 2 makes label 4 a routine while its ticket in R7 still looks like a constant. So the routine
/// is explored on into its caller's code, and must forget the `pop` that it has met there.
#[test]
fn a_routine_is_explored_afresh_when_its_ticket_turns_out_to_vary() {
    let code = fast(
        "1:, push #2, set r7 42, jump *4, 2:, pop r5, set r7 43, jump *4, 3:, putn r3, halt, \
         4:, push r7, push #8, set r7 45, push r7, jump *7, \
         5:, pop r4, set r7 46, push r7, jump *7, 6:, pop r7, sub r7 #40, jump r7, \
         7:, pop r7, sub r7 #40, jump r7",
    );
    assert!(!code.contains("pop"), "{code}");
}

/// The 8 is the number of the label `four`.
#[test]
fn a_routine_is_explored_afresh_when_a_label_that_it_jumped_to_turns_out_to_vary() {
    let code = fast(
        "start:, set r7 one, jump outer, one:, set r7 two, jump outer, two:, putn r3, halt, \
         outer:, push r7, set r7 three, jump_if r3 a, a:, jump inner, \
         three:, push #8, set r7 four, jump_if r3 b, b:, jump inner, \
         four:, pop r4, pop r7, jump r7, \
         inner:, jump_if r3 fine, call fail, fine:, jump r7, fail:, putn r1, halt",
    );
    assert!(!code.contains("pop"), "{code}");
}

/// The 7 is popped into R5 before the return that label 7 follows, so that jump looks like a call.
#[test]
fn a_register_that_is_restored_holds_no_return_label() {
    let code = fast(
        "1:, push r2, push #6, set r7 42, push r7, jump *4, \
         2:, pop r5, pop r5, set r7 43, push r7, jump *4, 3:, putn r3, halt, \
         4:, set r7 45, jump *7, 5:, push #7, set r7 46, jump *7, \
         6:, pop r5, pop r7, sub r7 #40, jump r7, 7:, sub r7 #40, jump r7",
    );
    assert!(!code.contains("pop"), "{code}");
}

/// The result of the search alone.
fn search(thresholds: Thresholds, statements: &str) -> Routines {
    let (_, program) = asm::parse_for_test(statements);
    Routines::find(&Blocks::new(&program, thresholds), thresholds)
}

/// The labels that are guessed for each computed jump, in ascending order.
fn guesses(thresholds: Thresholds, statements: &str) -> Vec<Vec<i64>> {
    let found = search(thresholds, statements);
    let mut guesses = Vec::new();
    for &node in found.routines.iter().flat_map(|routine| &routine.nodes) {
        if let Exit::Switch(arms) = &found.nodes[node].exit {
            let mut labels: Vec<i64> = arms.iter().map(|&(label, _)| label).collect();
            labels.sort_unstable();
            guesses.push(labels);
        }
    }
    guesses
}

/// `choose` is given an index in R5, and its ticket in R7. Only the table is a `switch`.
#[test]
fn the_index_of_a_jump_table_is_no_ticket() {
    let program = "again:, set r5 0, set r7 first, jump choose, first:, \
                   set r5 1, set r7 second, jump choose, second:, jump again, \
                   choose:, jump_zero r3 done, add r5 #100, jump r5, \
                   100:, add r3 r1, 101:, add r3 r2, done:, jump r7";
    assert_eq!(guesses(Thresholds::default(), program), [[100, 101]]);
}

/// `digits` leaves a list for its caller, so it is rejected. Its return comes out of memory, and
/// `sum` would mistake that jump for its own return on every call.
#[test]
fn a_routine_that_uses_memory_is_rejected_with_its_callee() {
    let code = fast(
        "again:, call sum, add r8 r1, call sum, putn r3, jump again, \
         sum:, push #-1, mov r2 r8, call digits, mov r2 r3, call digits, \
         next:, pop r4, jump_negative r4 done, add r3 r4, jump next, done:, ret, \
         digits:, pop r7, more:, mov r4 r2, mod r4 #10, push r4, floor_div r2 #10, \
         jump_if r2 more, jump r7",
    );
    assert!(!code.contains("call sum("), "{code}");
}

#[test]
fn a_jump_to_an_unknown_label_may_go_to_any_orphan() {
    let program = "pop r7, jump r7, 100:, putn r1, 121:, putn r2";
    assert_eq!(guesses(Thresholds::default(), program), [[100, 121]]);
}

/// Label 100 goes into an array, which explains the computed jump. Nothing uses label 50.
#[test]
fn an_unused_label_that_is_fallen_into_is_no_orphan() {
    let program = "array a = r7 u8, putn r1, 50:, store a r2 #100, load r4 a r2, jump r4, \
                   100:, putn r2";
    assert_eq!(guesses(Thresholds::default(), program), [[100]]);
}

#[test]
fn without_routines_a_slot_still_stays_out_of_memory_across_a_label() {
    let thresholds = Thresholds {
        finds_routines: 0,
        ..Thresholds::default()
    };
    let program = "push r2, again:, sub r8 r1, jump_if r8 again, pop r3, putn r3";
    let found = search(thresholds, program);
    let mut nodes = found.nodes.iter();
    assert!(nodes.any(|node| node.knowledge.height() == 1));
}

#[test]
fn a_search_that_is_over_its_budget_leaves_out_the_labels_of_direct_jumps() {
    let thresholds = Thresholds {
        work_per_block: 0,
        spare_work: 0,
        ..Thresholds::default()
    };
    let program = "push #100, jump *50, 100:, jump *70, \
                   50:, jump_ifp r8 *55, jump *60, 55:, sub r8 r1, push #200, jump *50, \
                   200:, putn r8, 60:, pop r7, jump r7, 70:, putn r1";
    assert_eq!(guesses(thresholds, program), [[100, 200]]);
}
