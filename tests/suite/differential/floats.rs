//! The C runtime and the interpreter find a Float's digits by different methods, and must print the same.

use shogimodan::Engine;

use crate::support::{CommandExt, Sandbox, Way, interpret, load, on_engine, run};

/// For each of the 2047 exponents, 500 mantissas from a generator of 64-bit numbers, with alternating signs.
const RANDOM_BITS: &str = "
    set r2 1
    set r3 2
    set r8 1074
    div r2 r1
shrink:
    div r2 r3
    sub r8 r1
    jump_if r8 shrink       ; R2 is now the least Float, and serves as the unit in the last place
    set r4 88172645463325252
    set r8 2047
    set r6 0                ; the leading bit, which subnormal numbers lack
exponent:
    set r7 500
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
    print \"\\n\"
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
";

#[test]
fn a_million_bit_patterns() {
    let program = load("floats.mdasm", RANDOM_BITS);
    let [interpreted, native] = [Engine::Interpreter, Engine::Jit]
        .map(|engine| run(&program, &on_engine(engine), b"").text());
    let exponents: std::collections::HashSet<u64> = interpreted
        .lines()
        .map(|line| line.parse::<f64>().unwrap().to_bits() >> 52)
        .collect();
    assert_eq!(
        (interpreted.lines().count(), exponents.len()),
        (1_023_500, 2 * 2047)
    );
    assert_eq!(
        interpreted
            .lines()
            .zip(native.lines())
            .find(|(ours, theirs)| ours != theirs),
        None
    );
    assert_eq!(interpreted.len(), native.len());
}

/// Moves that print a positive Float and a line end.
fn printing(float: f64) -> String {
    let (biased, fraction) = (float.to_bits() >> 52, float.to_bits() & ((1 << 52) - 1));
    let (mantissa, twos) = if biased == 0 {
        (fraction, 0)
    } else {
        (fraction | 1 << 52, biased - 1)
    };
    format!(
        "set r3 {mantissa}\nmul r3 r2\nset r4 {twos}\nset r5 after{0}\njump scale\nafter{0}:\n",
        float.to_bits()
    )
}

#[test]
fn every_power_of_two_and_ten_in_any_locale() {
    let twos = std::iter::successors(Some(f64::from_bits(1)), |power| {
        Some(power * 2.0).filter(|next| next.is_finite())
    });
    let tens = (-323..=308).map(|power| format!("1e{power}").parse::<f64>().unwrap());
    let mut floats: Vec<f64> = twos.chain(tens).collect();
    floats.sort_by(f64::total_cmp);
    floats.dedup();
    let least = RANDOM_BITS.split("set r4").next().unwrap();
    let scale = "jump start\ndouble:\nadd r3 r3\nscale:\nsub r4 r1\njump_ifp r4 double\nputn r3\nprint \"\\n\"\njump_if r1 r5\nstart:\n";
    let source =
        [least, scale].concat() + &floats.iter().copied().map(printing).collect::<String>();

    let expected = interpret("powers.mdasm", &source).text();
    assert_eq!(
        expected
            .lines()
            .map(|line| line.parse().unwrap())
            .collect::<Vec<f64>>(),
        floats
    );
    let sandbox = Sandbox::with("powers.mdasm", source);
    let mut executable = sandbox.runner(Way::Executable, &["powers.mdasm"]);
    assert_eq!(executable.finish().text(), expected);

    sandbox
        .tool("localedef")
        .args(["-i", "de_DE", "-f", "ISO-8859-1", "./comma"])
        .finish()
        .text();
    let german = [("LOCPATH", sandbox.path("")), ("LC_ALL", "comma".into())];
    assert_eq!(
        sandbox
            .tool("locale")
            .arg("decimal_point")
            .envs(german.clone())
            .finish()
            .text(),
        ",\n"
    );
    assert_eq!(executable.envs(german).finish().text(), expected);
}
