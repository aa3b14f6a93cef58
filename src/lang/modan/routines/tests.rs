//! Any way of calling makes a routine, and a routine's code depends on nothing but its own
//! moves and its arguments.
//!
//! Each program is in mnemonics, with commas for line ends. `fast` compiles it and prints the IR.
//! A `call` there shows that a routine was found. A `push`, a `pop` or a `switch` shows that the
//! stack went to memory, or that a return became a computed jump. A *ticket* is the value that
//! decides where a routine returns to.

use crate::lang::modan::passes::tests::fast;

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
