//! The C runtime and the interpreter find a Float's digits by different methods,
//! and must print the same.

use std::collections::HashSet;
use std::fmt::Write;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use shogimodan::Engine;

use crate::support::{
    CommandExt, Sandbox, Way, cases, interpret, load, on_engine, project_file, run,
};

/// Leaves the least positive Float, 2^-1074, in R2.
const LEAST_FLOAT: &str = "
    set r2 1
    set r3 2
    set r8 1074
    div r2 r1
shrink:
    div r2 r3
    sub r8 r1
    jump_if r8 shrink
";

const EXPONENTS: usize = 2047;
/// How many mantissas one program tries for each exponent, at most.
const MOST_MANTISSAS: u32 = 500;

/// A program that prints random mantissas for each exponent, with alternating signs.
fn random_floats(seed: u64, mantissas: u32) -> String {
    format!(
        r#"{LEAST_FLOAT}                ; R2 serves as the unit in the last place
    set r4 {seed}
    set r8 {EXPONENTS}
    set r6 0                ; the leading bit, which subnormal numbers lack
exponent:
    set r7 {mantissas}
mantissa:
    set r9 6364136223846793005
    mul r4 r9
    add r4 r1
    set r9 9223372036854775783
    mod r4 r9
    mov r5 r4
    set r9 4503599627370496
    mod r5 r9
    add r5 r6
    mul r5 r2
    set r9 -1
    mul r2 r9
    putn r5
    print "\n"
    sub r7 r1
    jump_if r7 mantissa
    jump_if r6 double
    set r6 4503599627370496
    jump next
double:
    add r2 r2
next:
    sub r8 r1
    jump_if r8 exponent
"#
    )
}

/// Runs a program on the interpreter and natively, and returns the numbers that both print.
fn printed_alike(source: &str) -> Vec<f64> {
    let program = load("floats.mdasm", source);
    let interpreted = run(&program, &on_engine(Engine::Interpreter), b"").text();
    let native = run(&program, &on_engine(Engine::Jit), b"").text();
    for (expected, actual) in interpreted.lines().zip(native.lines()) {
        assert_eq!(actual, expected);
    }
    assert_eq!(native.len(), interpreted.len());
    native.lines().map(|line| line.parse().unwrap()).collect()
}

/// A case is one mantissa for each exponent, so 50,000 cases are 100 million Floats.
#[test]
fn random_bit_patterns() {
    let cases = cases(MOST_MANTISSAS).cases;
    let mantissas = cases.min(MOST_MANTISSAS);
    for round in 0..u64::from(cases.div_ceil(mantissas)) {
        let floats = printed_alike(&random_floats(88172645463325252 + round, mantissas));
        let signs_and_exponents: HashSet<u64> =
            floats.iter().map(|float| float.to_bits() >> 52).collect();
        assert_eq!(floats.len(), EXPONENTS * mantissas as usize);
        assert_eq!(
            signs_and_exponents.len(),
            EXPONENTS * mantissas.min(2) as usize
        );
    }
}

/// Random bits almost never give few digits, a tie between two last digits, or a
/// tiny mantissa.
#[test]
fn multiples_of_round_numbers() {
    let steps = [
        LEAST_FLOAT,
        "set r2 1\n div r2 r1",
        "set r2 1\n set r3 1000\n div r2 r3",
        "set r2 1\n set r3 1073741824\n div r2 r3",
        "set r2 1000000000001\n set r3 8\n div r2 r3",
        "set r2 100000000000000000000\n div r2 r1",
    ];
    for step in steps {
        let source = format!(
            r#"{step}
    set r3 20000
multiple:
    mov r4 r3
    mul r4 r2
    putn r4
    print "\n"
    sub r3 r1
    jump_if r3 multiple"#
        );
        assert_eq!(printed_alike(&source).len(), 20000);
    }
}

/// A program that prints these positive Floats, one a line.
fn program_printing(floats: &[f64]) -> String {
    // The subroutine prints R3 times two to the R4, and returns to the label in R5.
    let mut source = format!(
        r#"{LEAST_FLOAT}
    jump start
double:
    add r3 r3
scale:
    sub r4 r1
    jump_ifp r4 double
    putn r3
    print "\n"
    jump_if r1 r5
start:
"#
    );
    for (index, float) in floats.iter().enumerate() {
        let biased_exponent = float.to_bits() >> 52;
        let fraction = float.to_bits() & ((1 << 52) - 1);
        let mantissa = fraction | u64::from(biased_exponent > 0) << 52;
        let doublings = biased_exponent.saturating_sub(1);
        source += &format!(
            "set r3 {mantissa}\nmul r3 r2\nset r4 {doublings}\nset r5 after{index}\njump scale\nafter{index}:\n"
        );
    }
    source
}

#[test]
fn every_power_of_two_and_ten_in_any_locale() {
    let twos = std::iter::successors(Some(f64::from_bits(1)), |power| Some(power * 2.0))
        .take_while(|power| power.is_finite());
    let tens = (-323..=308).map(|power| format!("1e{power}").parse::<f64>().unwrap());
    let floats: Vec<f64> = twos.chain(tens).chain([f64::MAX]).collect();
    let source = program_printing(&floats);

    let expected = interpret("powers.mdasm", &source).text();
    let read_back: Vec<f64> = expected.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(read_back, floats);
    let sandbox = Sandbox::with("powers.mdasm", source);
    let mut executable = sandbox.runner(Way::Executable, &["powers.mdasm"]);
    assert_eq!(executable.finish().text(), expected);

    sandbox
        .tool("localedef")
        .args(["-i", "de_DE", "-f", "ISO-8859-1", "./comma"])
        .finish()
        .text();
    let german = [("LOCPATH", sandbox.path("")), ("LC_ALL", "comma".into())];
    let decimal_point = sandbox
        .tool("locale")
        .arg("decimal_point")
        .envs(german.clone())
        .finish();
    assert_eq!(decimal_point.text(), ",\n");
    assert_eq!(executable.envs(german).finish().text(), expected);
}

/// The first 126 bits of a power of ten, plus one.
fn leading_bits(exponent: i32) -> u128 {
    let magnitude = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    let with_spare_bits = if exponent < 0 {
        (UBig::ONE << 2000) / magnitude
    } else {
        magnitude << 126
    };
    let spare = with_spare_bits.bit_len() - 126;
    u128::try_from(with_spare_bits >> spare).unwrap() + 1
}

/// The text of `runtime-c/powers_of_ten.h`.
fn powers_of_ten_header() -> String {
    let (least, greatest) = (-292, 324);
    let mut header = format!(
        "/* Generated and checked by tests/suite/differential/floats.rs. */
#include <stdint.h>

/* The first 126 bits of a power of ten, plus one. */
typedef struct {{
  uint64_t high, low;
}} power_of_ten;

enum {{ LEAST_POWER_OF_TEN = {least} }};

static const power_of_ten powers_of_ten[] = {{
"
    );
    for exponent in least..=greatest {
        let bits = leading_bits(exponent);
        let (high, low) = ((bits >> 64) as u64, bits as u64);
        writeln!(
            header,
            "    {{{high:#018x}, {low:#018x}}}, /* 1e{exponent} */"
        )
        .unwrap();
    }
    header + "};\n"
}

#[test]
fn the_table_of_powers_is_the_generated_one() {
    let generated = concat!(env!("CARGO_TARGET_TMPDIR"), "/powers_of_ten.h");
    let header = powers_of_ten_header();
    std::fs::write(generated, &header).unwrap();
    let committed = std::fs::read_to_string(project_file("runtime-c/powers_of_ten.h")).unwrap();
    assert!(committed == header, "copy {generated} to runtime-c/");
}

#[test]
fn the_table_of_powers_is_linked_only_where_a_float_can_arise() {
    let entry = (leading_bits(-1) as u64).to_le_bytes();
    let has_table = |source: &str| {
        let sandbox = Sandbox::with("a.mdasm", source);
        sandbox.run(&["build", "a.mdasm", "-o", "built"]).text();
        sandbox.read("built").windows(8).any(|bytes| bytes == entry)
    };
    assert!(has_table("div r2 r3\nputn r2"));
    assert!(!has_table("mul r2 r3\nputn r2"));
}
