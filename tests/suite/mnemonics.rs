//! Each statement of `.mdasm` against its definition, and the help with mistakes.

mod arrays;
mod idioms;
mod paths;

use std::io;

use proptest::prelude::*;
use proptest::sample::select;
use shogimodan::{LoadOptions, Program, RunOptions};

use crate::support::{Sandbox, Way, interpret, load, run, try_random};

/// The machine at the end of a program, and what was printed.
#[derive(Clone, Debug, PartialEq)]
struct Ending {
    /// Indexed by register number, so index 0 is unused.
    registers: Vec<String>,
    /// From the top down.
    stack: Vec<String>,
    output: String,
}

/// Runs the game record that `asm` writes, read as the reference implementation reads it.
/// The error is a message without its position.
fn ending_of(source: &str) -> Result<Ending, String> {
    let mut options = LoadOptions::default();
    let record = shogimodan::assemble("a.mdasm", source.as_bytes(), &options);
    let record = record.unwrap_or_else(|error| panic!("{error}")).bytes;
    options.strict = true;
    let program = Program::load("a.modan", &record, &options).unwrap();
    let record = |steps, output: &mut Vec<u8>| {
        program.record(steps, &RunOptions::default(), &mut io::empty(), output)
    };
    let mut output = Vec::new();
    let whole = record(u64::MAX..u64::MAX, &mut output);
    if let Some(Err(error)) = whole.result {
        return Err(error.to_string().split("error: ").nth(1).unwrap().into());
    }
    let last = record(whole.count - 1..whole.count, &mut Vec::new());
    let state = &last.steps[0].state;
    let values = state.registers.iter().map(|(_, value)| value.clone());
    Ok(Ending {
        registers: [String::new()].into_iter().chain(values).collect(),
        stack: state.stack.clone(),
        output: String::from_utf8(output).unwrap(),
    })
}

fn error_of(source: &str) -> String {
    let loaded = Program::load("a.mdasm", source.as_bytes(), &LoadOptions::default());
    loaded.expect_err(source).to_string()
}

fn finite_float() -> impl Strategy<Value = f64> {
    let by_bits = any::<u64>().prop_map(f64::from_bits);
    let subnormal = (0..1_u64 << 52).prop_map(f64::from_bits);
    let decimal = (-9999..9999, 0..25).prop_map(|(digits, places)| {
        let text = format!("{digits}e-{places}");
        text.parse().unwrap()
    });
    let edges = [
        0.0,
        -0.0,
        1.0,
        2.0,
        5e-324,
        f64::MIN_POSITIVE,
        f64::MAX,
        1e23,
    ];
    let all = prop_oneof![by_bits, subnormal, decimal, select(edges.to_vec())];
    all.prop_filter("finite", |float| float.is_finite())
}

fn literal() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => (-3..12).prop_map(|small: i32| small.to_string()),
        1 => any::<i128>().prop_map(|big| big.to_string()),
        1 => any::<u16>().prop_map(|code| format!("{code:#X}")),
        1 => select(&["'A'", "';'", "' '", r"'\''", "'\"'", "'歩'"]).prop_map(String::from),
        2 => finite_float().prop_map(|float| format!("{float:e}")),
    ]
}

/// Statements that put a value in the register `$`.
fn filling() -> impl Strategy<Value = String> {
    let beyond_literals = (-1..=1).prop_map(|sign: i32| format!("set $ {sign}\ndiv $ #0\n"));
    prop_oneof![6 => literal().prop_map(|value| format!("set $ {value}\n")), 1 => beyond_literals]
}

#[derive(Clone, Debug)]
enum Operand {
    Register(usize),
    Immediate(String),
}

#[derive(Clone, Debug)]
struct Case {
    /// The statements that give R2 to R9 their values.
    fillings: [String; 8],
    mnemonic: &'static str,
    x: usize,
    y: Operand,
    /// Whether a jump or a call goes through X, and not to a name.
    is_indirect: bool,
}

const ARITHMETIC: [&str; 7] = ["mov", "add", "sub", "mul", "div", "mod", "floor_div"];
const BRANCHES: [&str; 4] = ["jump_if", "jump_ifp", "jump_zero", "jump_negative"];
const OTHERS: [&str; 6] = ["push", "putc", "putn", "jump", "call", "halt"];

fn case() -> impl Strategy<Value = Case> {
    let fillings = std::array::from_fn(|_| filling());
    let mnemonic = select([&ARITHMETIC[..], &BRANCHES, &OTHERS].concat());
    let operand = prop_oneof![
        (1..=9_usize).prop_map(Operand::Register),
        literal().prop_map(Operand::Immediate)
    ];
    let choices = (fillings, mnemonic, 2..=9_usize, operand, any::<bool>());
    choices.prop_map(|(fillings, mnemonic, x, y, is_indirect)| Case {
        fillings,
        mnemonic,
        x,
        y,
        is_indirect,
    })
}

impl Case {
    fn goes_to_a_label(&self) -> bool {
        self.mnemonic.starts_with("jump") || self.mnemonic == "call"
    }

    fn writes_r9(&self) -> bool {
        self.x == 9 && ARITHMETIC.contains(&self.mnemonic)
    }

    /// A jump builds its label in R9, so R9 cannot be its operand. Nor can one register
    /// hold both the label and the tested value.
    fn is_valid(&self) -> bool {
        let y_clashes = matches!(self.y, Operand::Register(y) if y == 9 || y == self.x);
        !self.goes_to_a_label() || !(self.x == 9 || y_clashes)
    }

    fn filling_of(&self, operand: &Operand, register: &str) -> String {
        match operand {
            Operand::Register(1) => format!("mov {register} r1\n"),
            Operand::Register(number) => self.fillings[number - 2].replace('$', register),
            Operand::Immediate(literal) => format!("set {register} {literal}\n"),
        }
    }

    /// A program that fills the machine and then has `statement`. It prints `n` if
    /// it comes to the next statement, and `t` if it comes to the target.
    fn program(&self, statement: &str) -> String {
        let mut source = String::from("push r7\npush r8\n");
        for number in 2..=9 {
            source += &self.filling_of(&Operand::Register(number), &format!("r{number}"));
        }
        if self.goes_to_a_label() && self.is_indirect {
            source += &format!("set r{} target\n", self.x);
        }
        let ret = if self.mnemonic == "call" { "ret" } else { "" };
        // A result in R9 waits on the stack while the rest prints.
        let [save, restore] = if self.writes_r9() {
            ["push r9", "pop r9"]
        } else {
            [""; 2]
        };
        source
            + &format!(
                "{statement}\n{save}\nprint \"n\"\njump end\n\
                 target: print \"t\"\n{ret}\nend: {restore}"
            )
    }

    fn statement(&self) -> String {
        let (mnemonic, x) = (self.mnemonic, format!("r{}", self.x));
        let y = match &self.y {
            Operand::Register(number) => format!("r{number}"),
            Operand::Immediate(literal) => format!("#{literal}"),
        };
        let target = if self.is_indirect { &x } else { "target" };
        match mnemonic {
            "halt" => mnemonic.into(),
            "jump" | "call" => format!("{mnemonic} {target}"),
            _ if BRANCHES.contains(&mnemonic) => format!("{mnemonic} {y} {target}"),
            _ if ARITHMETIC.contains(&mnemonic) => format!("{mnemonic} {x} {y}"),
            _ => format!("{mnemonic} {y}"),
        }
    }

    /// What plain moves do, with the value of X in R2 and that of Y in R3.
    fn plainly(&self, moves: &str) -> Result<Ending, String> {
        let x = self.filling_of(&Operand::Register(self.x), "r2");
        ending_of(&[&x, &self.filling_of(&self.y, "r3"), moves].concat())
    }

    /// The ending that the statement's definition gives.
    fn expected(&self) -> Result<Ending, String> {
        let mut ending = ending_of(&self.program(""))?;
        let is_taken = |test: &str| {
            let moves = format!("{test} r3 taken\nputn r1\ntaken:");
            self.plainly(&moves).unwrap().output.is_empty()
        };
        let output_if = |jumps: bool| String::from(if jumps { "t" } else { "n" });
        match self.mnemonic {
            "halt" => ending.output.clear(),
            "call" => ending.output = "tn".into(),
            "jump" => ending.output = output_if(true),
            "jump_if" | "jump_ifp" => ending.output = output_if(is_taken(self.mnemonic)),
            "jump_zero" => ending.output = output_if(!is_taken("jump_if")),
            "jump_negative" => ending.output = output_if(!is_taken("jump_ifp")),
            "push" => (ending.stack).insert(0, self.plainly("")?.registers.remove(3)),
            "putc" | "putn" => {
                ending.output = self.plainly(&format!("{} r3", self.mnemonic))?.output + "n";
            }
            operation => {
                let mut plain = self.plainly(&format!("{operation} r2 r3"))?;
                ending.registers[self.x] = plain.registers.remove(2);
            }
        }
        Ok(ending)
    }
}

#[test]
fn each_statement_has_its_effect_and_changes_nothing_else_but_r9() {
    let valid = case().prop_filter("valid", Case::is_valid);
    try_random(400, valid, |case| {
        let without_r9 = |mut ending: Ending| {
            ending
                .registers
                .truncate(if case.writes_r9() { 10 } else { 9 });
            ending
        };
        let actual = ending_of(&case.program(&case.statement()));
        prop_assert_eq!(actual.map(without_r9), case.expected().map(without_r9));
        Ok(())
    });
}

#[test]
fn a_float_literal_is_exactly_its_double() {
    let literals = (finite_float(), 2..=9_usize, any::<bool>());
    try_random(1000, literals, |(float, x, has_exponent)| {
        let literal = match has_exponent {
            true => format!("{float:e}"),
            false => format!("{float:?}"),
        };
        let ending = ending_of(&format!("set r{x} {literal}")).unwrap();
        let shown = &ending.registers[x];
        prop_assert!(shown.contains('.'), "{shown} is no Float");
        prop_assert_eq!(shown.parse::<f64>().unwrap().to_bits(), float.to_bits());
        for other in (1..9).filter(|&other| other != x) {
            prop_assert_eq!(&ending.registers[other], &other.to_string());
        }
        prop_assert!(ending.stack.is_empty());
        Ok(())
    });
}

#[test]
fn literals_and_names_have_their_values() {
    for (source, output) in [
        ("putn #0xff\nputn #-0X10\nputn #+3", "255-163"),
        ("putc #';' ; note\nputc #','\nputc #':'\nputc #'='", ";,:="),
        (r"putn #'\u{3042}'", "12354"),
        ("putn #A\nconst A = B\nconst B='='", "61"),
        ("alias b = a\nALIAS a = 7\nadd b a\nputn r7", "14"),
        ("const add = 3\nalias ret = r2\nadd ret #add\nputn ret", "5"),
        ("push #back\nret\nputn r2\nback: putn r3", "3"),
        ("jump #12\nputn r2\n12: putn r3", "3"),
        // The name of a statement may also be a label.
        ("jump halt\ncall: putn r2\nhalt: ret: const: putn r3", "3"),
        // The source's labels are numbered in a row. The assembler's own labels, as for
        // `call`, take none of those numbers.
        ("call a\na: halt: b: putn #a\nputn #b\nhalt", "13"),
    ] {
        assert_eq!(interpret("a.mdasm", source).text(), output, "{source}");
    }
}

#[test]
fn a_comparison_tests_the_difference() {
    let values = ["-1", "0", "2", "2.0", "2.5", "0x10000000000000000"];
    let tests = [
        ("eq", "zero"),
        ("ne", "if"),
        ("ge", "ifp"),
        ("lt", "negative"),
    ];
    let fill = |register, value| match value {
        "NaN" => format!("set {register} 0\ndiv {register} #0\n"),
        _ => format!("set {register} {value}\n"),
    };
    for x in values.into_iter().chain(["NaN"]) {
        for y in values {
            let start = fill("r8", x) + &fill("r7", y);
            let ending = |jump: String| {
                let source = format!("{start}{jump} on\nputn r1\non: set r9 0");
                ending_of(&source).unwrap()
            };
            for (relation, test) in tests {
                let mut expected = ending(format!("mov r2 r8\nsub r2 r7\njump_{test} r2"));
                expected.registers[2] = "2".into();
                assert_eq!(ending(format!("jump_{relation} r8 r7")), expected);
                assert_eq!(ending(format!("jump_{relation} r8 #{y}")), expected);
                let mirrored = relation.replace("ge", "le").replace("lt", "gt");
                assert_eq!(ending(format!("jump_{mirrored} #{y} r8")), expected);
            }
        }
    }
}

#[test]
fn a_comparison_cannot_keep_r9() {
    assert!(error_of("a: jump_lt r2 r9 a").contains("cannot use R9"));
}

#[test]
fn a_constant_is_calculated_as_in_python() {
    for (expression, value) in [
        ("1+2*3-4", "3"),
        ("(1 + 2) * -N", "-24"),
        ("-2 ** 2 + 2 ** 3 ** 2", "508"),
        ("-7 // 2 * 10 + -7 % 2", "-39"),
        ("7 % -2", "-1"),
        ("N*';'-(' ')+0x10", "456"),
        ("(-1) ** 10 ** 30 + 0 ** 0", "2"),
        ("2 ** 64 - 1", "18446744073709551615"),
        ("-1e-7", "-1.0e-07"),
    ] {
        let source =
            format!("const A = {expression} ; note\nconst N = M + M\nconst M = 4\nputn #A");
        assert_eq!(interpret("a.mdasm", source).text(), value, "{expression}");
    }
    for (expression, error) in [
        ("9 ** 9 ** 9", "limit"),
        ("2 ** 4000000 * 2 ** 4000000", "limit"),
        (&"(".repeat(100_000), "limit"),
        ("1 // 0", "divides by zero"),
        ("2 ** -1", "negative exponent"),
        ("1.5 * 2", "is a Float"),
        ("4 / 2", "`//` divides"),
        ("1 2", "`2` is out of place"),
        ("(1", "not closed"),
        ("1 +", "ends too soon"),
        ("1 + A", "in terms of itself"),
        ("1 + r2", "`r2` is not a literal"),
    ] {
        let message = error_of(&format!("const A = {expression}"));
        assert!(message.contains(error), "{message}");
    }
}

#[test]
fn a_local_label_belongs_to_the_label_above() {
    let source = "jump .a\n.a: putn #.a\nb: .a: putn #.a\n7: .a: set r2 .a\nputn r2";
    assert_eq!(interpret("a.mdasm", source).text(), "134");
    assert!(error_of("a: .out:\nb: jump .out").contains("there is no label `.out`"));
    assert!(error_of("a: .out:\n.out:").contains("defined again"));
    let trace = Sandbox::with("a.mdasm", "a: jump_lt r2 r3 .out\n.out: jump_ge r2 r3 a");
    assert_eq!(
        trace.run(&["--trace", "a.mdasm"]).stderr,
        "a.mdasm:1:4: jump_lt r2 r3 .out       to a.out\n\
         a.mdasm:2:7: jump_ge r2 r3 a          not taken\n"
    );
}

#[test]
fn lang_reads_mnemonics_from_anywhere() {
    let source = "mul r7 r6\nputn r7";
    let sandbox = Sandbox::with("a.txt", source);
    let by_flag = |arguments: &[&str]| sandbox.run(&[arguments, &["--lang", "mdasm"]].concat());
    assert_eq!(by_flag(&["-e", source]).text(), "42");
    assert_eq!(
        by_flag(&["disasm", "a.txt"]).text().trim_start(),
        "mul r7 r6\n    putn r7\n"
    );
    assert_eq!(
        by_flag(&["asm", "a.txt", "-o", "-"]).text(),
        "▲７六銀 △同　王\n"
    );
}

#[test]
fn every_engine_calls_a_label_by_its_name() {
    for (source, error) in [
        (
            "call f\nhalt\nf: push #31.0\nret",
            "4:1: error: there is no label 31.0 to jump to; \
             `ret` took that from the stack, so look for a `push` with no `pop`",
        ),
        (
            "0: 最初: jump r5\nsecond: 9:",
            "1:8: error: there is no label 5 to jump to; define it, or jump to another (nearest: `second` (2), *9)",
        ),
        (
            "7: first: jump #-1\nsecond: 9:",
            "1:11: error: there is no label -1 to jump to; define it, or jump to another (nearest: `first` (1))",
        ),
    ] {
        let sandbox = Sandbox::with("a.mdasm", source);
        for way in Way::all() {
            let finished = sandbox.run_by(way, &["a.mdasm"], b"");
            assert_eq!(finished.stderr, format!("a.mdasm:{error}\n"), "{way:?}");
        }
    }
}

#[test]
fn a_trace_has_a_line_for_each_statement_or_for_each_move() {
    let source = "alias n = r2\ncall twice\nhalt\ntwice: jump_zero n, twice\npush #1.5\npop n\nret";
    let sandbox = Sandbox::with("a.mdasm", source);
    assert_eq!(
        sandbox.run(&["--trace", "a.mdasm"]).stderr,
        "\
a.mdasm:2:1: call twice               to twice  [depth 1, top after_line_2]
a.mdasm:4:8: jump_zero n twice        not taken
a.mdasm:5:1: push #1.5                pushed 1.5  [depth 2, top 1.5]
a.mdasm:6:1: pop n                    n = 1.5  [depth 1, top after_line_2]
a.mdasm:7:1: ret                      to after_line_2  [depth 0]
a.mdasm:3:1: halt                     to end_of_program
"
    );
    let moves = sandbox.run(&["--trace=moves", "a.mdasm"]).stderr;
    assert!(moves.starts_with(
        "\
a.mdasm:2:1: mov r9 r1        r9 = 1
a.mdasm:2:1: add r9 r9        r9 = 2
a.mdasm:2:1: push r9          pushed 2  [depth 1, top after_line_2]
a.mdasm:2:1: mov r9 r1        r9 = 1
a.mdasm:2:1: jump_if r1 r9    to twice
"
    ));

    let mut options = RunOptions::default();
    options.trace_statements = true;
    let recording = load("a.mdasm", source).record(3..4, &options, &mut io::empty(), &mut vec![]);
    let step = &recording.steps[0];
    assert_eq!(step.instruction, "pop n");
    assert_eq!(step.state.aliases, [("r2", "n".to_owned())]);
    assert_eq!(step.state.stack, ["after_line_2"]);
}

#[test]
fn check_warns_of_the_traps_and_of_nothing_else() {
    let cases: [(&str, &[u32]); 33] = [
        ("set r9 5\nprint \"a\"\nputn r9\nputn r9", &[3]),
        (
            "set r9 5\nagain: putn r9\nsub r2 r1\njump_if r2 again",
            &[2],
        ),
        ("set r9 5\ncall f\nputn r9\nhalt\nf: ret", &[3]),
        ("set r9 5\nset r2 1.5\nadd r9 #3", &[3]),
        ("set r9 5\nset r2 300\nadd r2 #1\nadd r9 #3\nputn r9", &[]),
        ("print \"a\"\nset r9 5\nputn r9", &[]),
        ("call f\nhalt\nf: pop r9\njump r9", &[]),
        (
            "set r4 on\nset r9 5\njump_if r2 r4\nhalt\non: putn r9",
            &[4],
        ),
        ("add r2 5", &[1]),
        ("alias n = r2\nadd n 5\npush 7\npop 7", &[2, 3]),
        ("add 2 5\nputn 2\nset 2 5", &[]),
        ("set r2 5\nadd 2 5", &[]),
        ("3: jump_zero r2 3", &[1]),
        // Some moves of each of these statements are never reached, which is no fault.
        ("jump_zero r2 end\njump_negative r2 end\nend:", &[]),
        ("halt\nputn r2", &[2]),
        ("call f\nputn r2\nhalt\nf: ret", &[]),
        // The moves of `load` and `store` save and restore R9, and have jumps that fail on purpose.
        (
            "array a = r7 u8\nprint \"a\"\nstore a r2 r3\nload r4 a r2",
            &[],
        ),
        ("array a = r7 u8\nset r9 1\nstore a r2 r3\nputn r9", &[]),
        ("array a = r7 u8\nprint \"a\"\nstore a r2 r9", &[3]),
        ("array a = r7 u8\nset a [1, 2]\nstore a 2 3", &[3, 3]),
        // A `ret` with a value in its way.
        ("call f\nhalt\nf: push r2\nret", &[4]),
        ("call f\nhalt\nf: push r2\ncall g\nret\ng: ret", &[5]),
        (
            "div r2 r3\ncall f\nhalt\nf: push r2\njump_if r2 .on\nret\n.on: pop r2\nret",
            &[6],
        ),
        ("call f\nhalt\nf: pop r3\npush r2\npush r3\nret", &[]),
        ("call f\nhalt\nf: push #on\nret\non: ret", &[]),
        (
            "call f\nhalt\nf: push r2\ncall g\nret\ng: pop r3\npop r2\njump r3",
            &[],
        ),
        (
            "div r2 r3\ncall f\nhalt\nf: jump_if r2 .on\npush r2\n.on: ret",
            &[],
        ),
        // Falling into a routine.
        ("call f\nf: putn r2\nret", &[2]),
        ("f: ret\nmain: call f", &[1]),
        ("call f\nf: putn r2\nhalt", &[]),
        ("call end\nf: ret\nend: call f\nhalt", &[]),
        ("call f\npush #end\nf: ret\nend:", &[]),
        ("call f\ncall g\nhalt\nf: putn r2\ng: ret", &[]),
    ];
    for (source, lines) in cases {
        let warnings = load("a.mdasm", source).check();
        let warned = warnings.iter().map(|each| each.position().unwrap().line);
        assert_eq!(warned.collect::<Vec<_>>(), lines, "{source}\n{warnings:?}");
    }
}

#[test]
fn a_long_chain_of_constants_needs_no_deep_stack() {
    let links = (0..50_000).map(|link| format!("const c{link} = c{}\n", link + 1));
    let source = links.collect::<String>() + "putn #c0\nconst c50000 = ";
    let program = load("a.mdasm", source.clone() + "7");
    assert_eq!(run(&program, &RunOptions::default(), b"").text(), "7");
    let cycle = Program::load("a.mdasm", (source + "c0").as_bytes(), &Default::default());
    let error = cycle.err().unwrap().to_string();
    assert!(
        error.contains("`c0` is defined in terms of itself"),
        "{error}"
    );
}

#[test]
fn expansion_stops_at_the_limit_of_a_source() {
    let constant = format!("const BIG = 0x{}\n", "8".repeat(100_000));
    let source = constant + &"push #BIG\n".repeat(100_000);
    let loaded = Program::load("a.mdasm", source.as_bytes(), &Default::default());
    let error = loaded.err().unwrap().to_string();
    assert!(error.contains("passes the limit"), "{error}");
}

#[test]
fn debug_shows_labels_and_statements_as_the_source_has_them() {
    let sandbox = Sandbox::with("a.mdasm", "again: mul r2 r3\njump_negative r2 again");
    let dump = sandbox.run(&["--debug", "a.mdasm"]).stderr;
    let start = "\
=== ISEQ ===
again:                  ; *1
    mul r2 r3
    mov r9 r1           ; jump_negative r2 again
    add r9 r9
    jump_ifp r2 r9
";
    assert!(dump.contains(start), "{dump}");
    assert!(dump.contains("*2 after_line_2"), "{dump}");
}
