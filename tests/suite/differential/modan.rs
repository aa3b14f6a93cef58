//! ModanShogi, aimed at the optimiser: values at the edges of each representation, types that change in loops,
//! computed jumps and returns, and big Integers shared through the stack.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use shogimodan::Engine;

use super::{Sample, engines_agree};
use crate::support::{cases, load, on_engine, run};

/// R8 is the fuel that each block spends, and R9 is scratch.
fn register() -> impl Strategy<Value = u8> {
    prop_oneof![2..=4u8, 2..=7u8]
}

fn integer() -> impl Strategy<Value = i128> {
    let edge = (
        select(vec![31, 32, 53, 53, 61, 62, 62, 63, 63, 63, 64]),
        -2..=2i128,
        any::<bool>(),
    );
    prop_oneof![
        -3..=12i128,
        edge.prop_map(|(power, by, negative)| ((1 << power) + by) * if negative { -1 } else { 1 })
    ]
}

fn condition() -> impl Strategy<Value = &'static str> {
    select(vec!["jump_if", "jump_ifp"])
}

/// A few moves without a jump.
fn action() -> impl Strategy<Value = String> {
    let arithmetic = || select(vec!["add", "add", "sub", "sub", "mul", "mov", "div"]);
    let pair = || (register(), register());
    let divisor = || integer().prop_map(|divisor| if divisor == 0 { 2 } else { divisor });
    prop_oneof![
        8 => (arithmetic(), pair()).prop_map(|(operation, (x, y))| format!("{operation} r{x} r{y}")),
        4 => (arithmetic(), register(), integer()).prop_map(|(operation, x, n)| format!("set r9 {n}\n{operation} r{x} r9")),
        2 => (register(), divisor()).prop_map(|(x, n)| format!("set r9 {n}\nmod r{x} r9")),
        1 => pair().prop_map(|(x, y)| format!("mod r{x} r{y}")),
        1 => (pair(), divisor()).prop_map(|((x, y), n)| format!("set r9 {n}\nmul r{x} r{y}\nmod r{x} r9")),
        1 => (register(), 0..6u8).prop_map(|(x, n)| format!("set r9 {}\nmov r{x} r8\nmul r{x} r9", 1u64 << (58 + n))),
        3 => register().prop_map(|x| format!("push r{x}")),
        2 => register().prop_map(|x| format!("pop r{x}")),
        2 => register().prop_map(|x| format!("putn r{x}")),
        1 => (register(), 0..0x11_1000u32).prop_map(|(x, n)| format!("set r9 {}\nmod r{x} r9\nputc r{x}", n + 1)),
    ]
}

/// What ends a block. `@` stands for the block's own label, and `#` for the next one's.
fn ending(labels: u8) -> impl Strategy<Value = String> {
    let label = move || 0..labels;
    let compare = (register(), integer(), select(vec!["sub", "add", "mod"]));
    prop_oneof![
        2 => Just(String::new()),
        2 => (condition(), register()).prop_map(|(jump, x)| format!("{jump} r{x} *@")),
        3 => (condition(), register(), label()).prop_map(|(jump, x, to)| format!("{jump} r{x} *{to}")),
        4 => (condition(), compare, label()).prop_map(|(jump, (x, n, operation), to)| {
            format!("mov r7 r{x}\nset r9 {n}\n{operation} r7 r9\n{jump} r7 *{to}")
        }),
        2 => (condition(), register(), register()).prop_map(move |(jump, x, y)| {
            format!("mov r7 r{y}\nset r9 {labels}\nmod r7 r9\n{jump} r{x} r7")
        }),
        1 => Just(format!("mov r7 r8\nset r9 {labels}\nmod r7 r9\ndiv r7 r1\njump_if r1 r7")),
        2 => label().prop_map(|to| format!("set r9 #\npush r9\njump *{to}")),
        2 => Just("pop r7\njump_if r1 r7".into()),
    ]
}

fn program(labels: std::ops::Range<u8>, longest_block: usize) -> impl Strategy<Value = String> {
    let blocks = labels.prop_flat_map(move |labels| {
        vec(
            (vec(action(), 0..longest_block), ending(labels)),
            labels as usize,
        )
    });
    (vec(integer(), 6), 1..14u8, blocks).prop_map(|(values, fuel, blocks)| {
        let mut text = format!("set r8 {fuel}\n");
        for (register, value) in (2..).zip(values) {
            text += &format!(
                "set r9 {}\npush r9\nset r{register} {value}\npush r{register}\n",
                register % blocks.len()
            );
        }
        let end = blocks.len();
        for (label, (actions, ending)) in blocks.into_iter().enumerate() {
            let ending = ending
                .replace('@', &label.to_string())
                .replace('#', &(label + 1).to_string());
            let spend_fuel = format!("sub r8 r1\njump_ifp r8 go{label}\njump end\ngo{label}:");
            text += &format!("{label}:\n{spend_fuel}\n{}\n{ending}\n", actions.join("\n"));
        }
        text + &format!("{end}:\njump_ifp r8 *0\nend:\n")
            + "putn r2\nputn r3\nputn r4\npop r5\nputn r5\n"
    })
}

/// Any moves on any registers, with labels that the registers' first values name. Runs on one register are likely.
fn bare_moves() -> impl Strategy<Value = String> {
    let any_register = || prop_oneof![Just(1u8), 1..=4u8, 1..=9u8];
    let binary = select(vec![
        "mov", "mov", "add", "add", "sub", "sub", "mul", "div", "mod", "jump_if", "jump_ifp",
    ]);
    let run_on_one = (
        prop_oneof![2..=4u8, 1..=9u8],
        vec((binary, prop::option::weighted(0.7, any_register())), 1..4),
    )
        .prop_map(|(x, moves)| {
            moves
                .iter()
                .map(|(name, y)| format!("{name} {x} {}\n", y.unwrap_or(x)))
                .collect()
        });
    let piece = prop_oneof![
        6 => run_on_one,
        2 => (condition(), any_register(), any_register()).prop_map(|(jump, x, y)| format!("{jump} {x} {y}\n")),
        1 => (condition(), any_register(), 2..=4u8).prop_map(|(jump, x, y)| format!("mov {y} 1\nadd {y} 9\n{jump} {x} {y}\n")),
        4 => (select(vec!["push", "push", "pop", "putn"]), any_register()).prop_map(|(name, x)| format!("{name} {x}\n")),
        1 => (2..=4u8, 1..7usize).prop_map(|(x, times)| format!("mul {x} {x}\n").repeat(times)),
    ];
    let labels = Just((0..=10).collect::<Vec<u8>>()).prop_shuffle();
    (vec(vec(piece, 0..3), 12), labels).prop_map(|(blocks, labels)| {
        let labels = labels
            .iter()
            .map(|label| format!("{label}:\n"))
            .chain([String::new()]);
        let body: String = blocks
            .iter()
            .zip(labels)
            .map(|(block, label)| block.concat() + &label)
            .collect();
        (1..=9).fold(body, |text, x| format!("{text}putn {x}\n"))
    })
}

/// The JIT prints what the interpreter does, which is returned.
fn agreed_output(text: &str) -> String {
    let program = load("edges.mdasm", text);
    let [interpreted, compiled] =
        [Engine::Interpreter, Engine::Jit].map(|e| run(&program, &on_engine(e), b"").text());
    assert_eq!(interpreted, compiled, "{text}");
    interpreted
}

fn samples(programs: impl Strategy<Value = String>) -> impl Strategy<Value = Sample> {
    programs.prop_map(|text| Sample::new("random.mdasm", text))
}

#[test]
fn random_programs() {
    engines_agree(300, samples(program(1..3, 5)));
}

#[test]
fn medium_programs() {
    engines_agree(60, samples(program(3..6, 6)));
}

#[test]
fn programs_of_bare_moves() {
    engines_agree(100, samples(bare_moves()));
}

/// Only the interpreter runs here, so far more programs can be tried.
#[test]
fn fused_moves_do_what_single_ones_do() {
    let check = |sample: Sample| {
        let program = sample.load();
        let Some(traced) = sample.traced(&program) else {
            return Err(TestCaseError::reject("it may not end"));
        };
        let fused = run(&program, &on_engine(Engine::Interpreter), b"");
        prop_assert_eq!((fused.stdout, fused.stderr), traced);
        Ok(())
    };
    TestRunner::new(cases(3000))
        .run(&samples(bare_moves()), check)
        .unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn a_label_number_is_built_before_its_jump_and_stays() {
    let jumping_on =
        |x| format!("sub 2 2\nsub 3 3\nmov 2 1\nadd 2 9\njump_if {x} 2\nputn 1\n10:\nputn 2\n");
    assert_eq!(agreed_output(&jumping_on(2)), "10");
    assert_eq!(agreed_output(&jumping_on(3)), "110");
}

/// These are cut into several functions, and their computed jumps share a dispatcher.
#[test]
fn large_programs() {
    engines_agree(10, samples(program(18..40, 4)));
}

/// So many loops share functions, and the module is compiled in several units.
#[test]
fn hundreds_of_loops() {
    let small_loop = vec(
        action().prop_filter("it may fail", |text| {
            !["pop", "mod", "mul"].iter().any(|m| text.contains(m))
        }),
        1..3,
    );
    let programs = vec(small_loop, 130).prop_map(|loops| {
        let text = |(n, body): (usize, Vec<String>)| {
            format!(
                "set r8 3\nloop{n}:\n{}\nsub r8 r1\njump_if r8 loop{n}\nputn r2\n",
                body.join("\n")
            )
        };
        loops.into_iter().enumerate().map(text).collect()
    });
    engines_agree(2, samples(programs));
}

/// Each arithmetic move on each pair of edge values, which come off the stack so that nothing is folded.
#[test]
fn every_pair_of_edges() {
    let edges = [
        0,
        1,
        2,
        7,
        (1 << 53) + 1,
        (1 << 62) - 1,
        1 << 62,
        i64::MAX.into(),
        1 << 63,
        1 << 64,
        3i128 << 100,
    ];
    let pairs = || {
        edges.iter().flat_map(|&x| {
            edges
                .iter()
                .flat_map(move |&y| [(x, y), (-x, y), (x, -y), (-x, -y)])
        })
    };
    for operation in ["add", "sub", "mul", "div", "mod"] {
        for conversion in ["", "div r2 r1", "div r3 r1"] {
            let pairs: Vec<_> = pairs()
                .filter(|&(_, y)| y != 0 || operation != "mod")
                .collect();
            let pushes: String = pairs
                .iter()
                .map(|(x, y)| format!("set r2 {x}\npush r2\nset r2 {y}\npush r2\n"))
                .collect();
            let body =
                format!("pop r3\npop r2\n{conversion}\n{operation} r2 r3\nputn r2\nprint \" \"");
            let text = format!(
                "{pushes}set r8 {}\nagain:\n{body}\nsub r8 r1\njump_if r8 again",
                pairs.len()
            );
            assert_eq!(agreed_output(&text).split_whitespace().count(), pairs.len());
        }
    }
}

/// A loop applies one move with a constant to a register that starts near each edge in turn, and so counts across it.
#[test]
fn every_edge_with_constants() {
    let starts = [0, 1 << 32, 1 << 53, 1 << 62, 1i128 << 63]
        .into_iter()
        .flat_map(|edge| [edge - 3, 3 - edge]);
    let calls: String = (0..)
        .zip(starts)
        .map(|(n, start)| format!("set r2 {start}\nset r5 back{n}\njump work\nback{n}:\n"))
        .collect();
    for operation in ["add", "sub", "mul", "mod"] {
        for constant in [1, -1, 2, 7, -7, 1 << 40, i64::MAX] {
            for conversion in ["", "div r2 r1"] {
                let turn = format!(
                    "{operation} r2 r3\nputn r2\npush r2\npop r4\nputn r4\nsub r8 r1\njump_if r8 turn"
                );
                let work = format!("work:\n{conversion}\nset r8 5\nturn:\n{turn}\njump_if r1 r5");
                agreed_output(&format!("set r3 {constant}\n{calls}jump end\n{work}\nend:"));
            }
        }
    }
}
