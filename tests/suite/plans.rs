//! Pins what each of ModanShogi's optimisations does to a small program, so
//! that a test fails when one stops working. Results alone would not show that.

use insta::assert_snapshot;
use shogimodan::{BuildOptions, Emit};

use crate::support::load;

/// The loops of the first tier and the frames, as `--debug` shows them. Every
/// other function gets only its heading.
fn plan(source: &str) -> String {
    // A later tier adds its name after a second dot, as in `loop.label1.wide`.
    let is_first_tier = |heading: &str| heading.matches('.').count() == 1;
    plan_showing(source, is_first_tier)
}

/// As [`plan`], but `is_chosen` picks by its heading each loop to show in full.
fn plan_showing(source: &str, is_chosen: impl Fn(&str) -> bool) -> String {
    let mut dump = Vec::new();
    load("small.mdasm", source).dump(&mut dump).unwrap();
    let dump = String::from_utf8(dump).unwrap();
    let (_, plan) = dump.split_once("=== PLAN ===\n").unwrap();
    let mut is_wanted = false;
    let mut text = format!("{}\n\n", source.trim());
    for line in plan.lines() {
        let is_heading = !line.starts_with(' ');
        if is_heading {
            is_wanted = line.starts_with("function loop.") && is_chosen(line);
        }
        if is_heading || is_wanted {
            text += line;
            text += "\n";
        }
    }
    text
}

/// A body that runs a million times, with R2 counting down.
fn in_loop(before: &str, body: &str) -> String {
    format!("set r2 1000000\n{before}\nagain:\n{body}\nsub r2 r1\njump_if r2 again\nputn r3")
}

fn optimised_ir(source: &str) -> String {
    let mut options = BuildOptions::default();
    options.emit = Emit::LlvmIr;
    options.omit_runtime = true;
    String::from_utf8(load("small.mdasm", source).compile(&options).unwrap()).unwrap()
}

#[test]
fn ranges_remove_overflow_checks() {
    assert_snapshot!(plan(&in_loop("set r4 1000", "mul r3 r2\nmod r3 r4")));
}

#[test]
fn a_comparison_narrows_what_it_compared() {
    let source =
        "set r3 0\nset r4 100\nagain:\nputn r3\nadd r3 r1\nmov r5 r4\nsub r5 r3\njump_ifp r5 again";
    assert_snapshot!(plan(source));
}

#[test]
fn a_sum_that_overflows_goes_on_in_128_bits_and_then_boxed() {
    assert_snapshot!(plan(&in_loop("", "add r3 r3")));
}

#[test]
fn a_hash_stays_in_registers() {
    let source = in_loop(
        "set r4 6364136223846793005\nset r5 18446744073709551616",
        "mul r3 r4\nadd r3 r2\nmod r3 r5",
    );
    assert_snapshot!(plan(&source));
    assert!(!optimised_ir(&source).contains("mul i128"));
}

#[test]
fn a_wide_product_is_reduced_without_dividing() {
    let source = in_loop("set r4 2305843009213693951", "mul r3 r3\nmod r3 r4");
    assert_snapshot!(plan(&source));
    assert!(!optimised_ir(&source).contains("urem i128"));
}

#[test]
fn taking_off_the_remainder_makes_a_division_whole() {
    let source = "set r3 123456789\nset r4 10\nagain:\nmov r5 r3\nmod r5 r4\nputn r5\nsub r3 r5\ndiv r3 r4\njump_if r3 again";
    assert_snapshot!(plan(source));
    assert!(!optimised_ir(source).contains("fdiv"));
}

#[test]
fn taking_off_the_fraction_makes_a_division_whole() {
    let source = in_loop(
        "",
        "mov r3 r2\ndiv r3 r7\nmov r5 r3\nmod r5 r1\nsub r3 r5\nputn r3",
    );
    assert_snapshot!(plan(&source));
    assert!(!optimised_ir(&source).contains("fdiv"));
}

#[test]
fn a_quotient_is_guessed_whole_only_if_it_is_used_so() {
    assert_snapshot!(plan(&in_loop(
        "",
        "mov r3 r2\ndiv r3 r4\nmod r3 r7\nmov r5 r1\ndiv r5 r2\nputn r5"
    )));
}

#[test]
fn a_pop_that_follows_its_push_needs_no_memory() {
    assert_snapshot!(plan(&in_loop("", "push r2\nputn r2\npop r3")));
}

#[test]
fn a_routine_is_copied_into_its_callers() {
    let call = |label: &str| format!("set r8 {label}\npush r8\njump show\n{label}:");
    let calls = in_loop("", &format!("{}\n{}", call("first"), call("second")));
    assert_snapshot!(plan(&format!(
        "{calls}\njump end\nshow:\nputn r2\npop r8\njump_if r1 r8\nend:"
    )));
}

#[test]
fn a_return_through_a_link_register_is_a_branch() {
    let calls = in_loop(
        "",
        "set r8 first\njump show\nfirst:\nset r8 second\njump show\nsecond:",
    );
    assert_snapshot!(plan(&format!(
        "{calls}\njump end\nshow:\nputn r2\njump_if r1 r8\nend:"
    )));
}

#[test]
fn the_high_half_of_a_hash_is_whole() {
    let constants = "set r4 6364136223846793005\nset r5 18446744073709551616\nset r6 4294967296";
    let body =
        "mul r3 r4\nmod r3 r5\nmov r7 r3\nmov r8 r3\nmod r8 r6\nsub r7 r8\ndiv r7 r6\nputn r7";
    assert_snapshot!(plan(&in_loop(constants, body)));
}

#[test]
fn the_high_half_of_a_negative_number_needs_no_check() {
    let constants = "set r4 6364136223846793005\nset r5 9223372036854775783\nset r6 4294967296";
    let negative = "mul r3 r4\nmod r3 r5\nmov r7 r3\nsub r7 r5";
    let body = format!("{negative}\nmov r8 r7\nmod r8 r6\nsub r7 r8\ndiv r7 r6\nputn r7");
    assert_snapshot!(plan(&in_loop(constants, &body)));
}

#[test]
fn a_wide_integer_is_popped_into_registers() {
    let fill = "set r4 18446744073709551616\nset r5 1000\n\
        fill:\nmov r3 r5\nadd r3 r4\npush r3\nsub r5 r1\njump_if r5 fill";
    assert_snapshot!(plan(&in_loop(fill, "pop r3\nputn r3")));
}

#[test]
fn the_big_tier_pops_a_wide_integer_as_a_boxed_one() {
    let fill = "set r4 18446744073709551616\nset r5 1000\n\
        fill:\npush r4\nsub r5 r1\njump_if r5 fill";
    let source = in_loop(fill, "pop r4\nmul r3 r4");
    assert_snapshot!(plan_showing(&source, |heading| heading.ends_with(".big")));
}

#[test]
fn recursion_leaves_frames() {
    let source = "set r2 50\nset r8 end\npush r8\njump sum\n\
        sum:\njump_if r2 deeper\npop r8\njump_if r1 r8\n\
        deeper:\npush r2\nsub r2 r1\nset r8 back\npush r8\njump sum\n\
        back:\npop r3\nadd r2 r3\npop r8\njump_if r1 r8\n\
        end:\nputn r2";
    assert_snapshot!(plan(source));
}

/// The block `frame_with_tags` handles a value that is too large for a frame.
/// It shows that frames are written, since no other code has it.
#[test]
fn compiled_recursion_writes_the_planned_frame() {
    let source = "set r2 50\nset r8 end\npush r8\njump double\n\
        double:\njump_if r2 deeper\npop r8\njump_if r1 r8\n\
        deeper:\nadd r3 r3\npush r3\nsub r2 r1\nset r8 back\npush r8\njump double\n\
        back:\npop r3\nputn r3\npop r8\njump_if r1 r8\n\
        end:";
    let ir = optimised_ir(source);
    assert!(ir.contains("frame_with_tags"), "{ir}");
}

#[test]
fn a_big_integer_that_dies_leads_back_to_the_first_tier() {
    let power = format!("mov r4 r2\n{}putn r4", "mul r4 r4\n".repeat(4));
    assert_snapshot!(plan(&in_loop("", &power)));
}

#[test]
fn floats_on_the_stack_are_whole_until_one_is_not() {
    let fill = "set r5 1000\n\
        fill:\nmov r3 r5\ndiv r3 r4\nmod r3 r2\npush r3\nsub r5 r1\njump_if r5 fill";
    assert_snapshot!(plan_showing(&in_loop(fill, "pop r3\nputn r3"), |_| true));
}

#[test]
fn a_whole_float_may_be_negative() {
    let body = "mov r3 r4\nsub r3 r2\ndiv r3 r1\nmov r5 r3\nmod r5 r7\nmul r3 r2\nputn r5";
    assert_snapshot!(plan(&in_loop("", body)));
}

#[test]
fn a_tight_loop_is_unrolled() {
    assert_snapshot!(plan(&in_loop("", "push r2")));
}

#[test]
fn a_loop_that_fills_the_stack_is_vectorised_and_recursion_is_not() {
    let recursion = include_str!("../../benches/modan/hofstadter.mdasm");
    let ir = optimised_ir(&format!("{}\n{recursion}", in_loop("", "push r2")));
    let functions = ir.split("\ndefine ");
    let vectorised: Vec<&str> = functions.filter(|text| text.contains("store <")).collect();
    assert_eq!(vectorised.len(), 1, "{ir}");
    assert!(!vectorised[0].contains("return_to_label"), "{ir}");
}
