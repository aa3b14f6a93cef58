//! `floor_div`, `load` and `store` against the plain moves that they expand to.

use shogimodan::{Engine, RunOptions};

use crate::support::{Finished, load, on_engine, run};

/// Statements that leave a value in the register `$`.
fn fillings(literals: &str) -> Vec<String> {
    let filling = |literal| match literal {
        "NaN" => "set $ 0\ndiv $ #0".into(),
        "Infinity" => "set $ 1\ndiv $ #0".into(),
        "-Infinity" => "set $ -1\ndiv $ #0".into(),
        "huge" => "set $ 0x1234567890ABCDEF123\nmul $ $\nmul $ $\nmul $ $\nmul $ $".into(),
        _ => format!("set $ {literal}"),
    };
    literals.split_whitespace().map(filling).collect()
}

/// Runs `source` and then prints the registers and the stack. Checks that the interpreter,
/// which takes an expansion as one instruction, agrees with a run move by move.
fn run_both_ways(source: &str) -> Finished {
    let show: String = (1..=8).map(|n| format!("putn r{n}\nputc #32\n")).collect();
    let source = format!("push r5\n{source}\nputn r9\nputc #32\n{show}pop r2\nputn r2");
    let program = load("a.mdasm", &source);
    let mut literally = RunOptions::default();
    literally.literal = true;
    let plain = run(&program, &literally, b"");
    let fast = run(&program, &on_engine(Engine::Interpreter), b"");
    assert_eq!(
        (fast.status, &fast.stdout),
        (plain.status, &plain.stdout),
        "{source}"
    );
    fast
}

#[test]
fn floor_div_is_what_its_moves_do() {
    let values = fillings(
        "0 1 -1 2 7 -7 256 9007199254740993 -9223372036854775808 18446744073709551616 huge \
         -340282366920938463463374607431768211457 0.0 -0.0 2.0 -7.5 1e-300 1.7e308 -1.6e308 \
         NaN Infinity -Infinity",
    );
    for x in &values {
        let x = x.replace('$', "r2");
        run_both_ways(&format!("{x}\nfloor_div r2 r2"));
        for y in &values {
            let y = y.replace('$', "r9");
            let finished = run_both_ways(&format!("{x}\n{y}\nfloor_div r2 r9"));
            assert!(finished.status == 0 || finished.stderr.contains("by zero"));
        }
    }
}

#[test]
fn load_and_store_are_what_their_moves_do() {
    let arrays = fillings("0 255 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF huge");
    for cell in ["u1", "i2", "u7", "u8", "i16", "u32", "i61", "u64", "i64"] {
        let bits: u32 = cell[1..].parse().unwrap();
        let (half, whole) = (1_i128 << (bits - 1), 1_i128 << bits);
        let values = [-half - 1, -half, -1, 0, 1, half - 1, half, whole - 1, whole];
        for array in &arrays {
            let start = format!("array a = r7 {cell}\n{}", array.replace('$', "a"));
            for (index, value) in [0, 1, 2, 9, 18, 37, 64, 3, 5].into_iter().zip(values) {
                run_both_ways(&format!("{start}\nload r2 a #{index}"));
                let access = format!("set r9 {value}\nstore a #{index} r9\nload r9 a #{index}");
                let finished = run_both_ways(&format!("{start}\n{access}"));
                let least = if cell.starts_with('i') { -half } else { 0 };
                if (least..least + whole).contains(&value) {
                    assert!(finished.text().starts_with(&format!("{value} ")));
                } else {
                    assert!(finished.stderr.contains("does not fit a cell"));
                }
            }
        }
    }
}

#[test]
fn the_operands_may_be_one_register() {
    for access in [
        "load a a a",
        "load r2 a r2",
        "store a a a",
        "store a r2 r2",
        "store a r1 a",
    ] {
        let source = format!("array a = r7 u4\nset a 1\n{access}");
        assert_eq!(run_both_ways(&source).status, 0);
    }
}

#[test]
fn a_bad_operand_fails_either_way() {
    for filling in fillings("-1 -2 -0x10000000000000000 0.0 -0.0 1.0 0.5 1e300 NaN Infinity") {
        for (register, access, error) in [
            ("a", "load r4 a r2", "holds no array"),
            ("a", "store a r2 r3", "holds no array"),
            ("r2", "load r4 a r2", "index"),
            ("r2", "store a r2 r3", "index"),
            ("r3", "store a r2 r3", "does not fit a cell of type u8"),
        ] {
            let filling = filling.replace('$', register);
            let finished = run_both_ways(&format!("array a = r7 u8\n{filling}\n{access}"));
            assert!(finished.stderr.contains(error), "{filling}: {finished:?}");
        }
    }
}
