//! Random programs that hold data: arrays, exact division and long numbers.
//!
//! The assembler expands `load`, `store` and `floor_div` into dozens of plain moves, which the
//! engines recognise and run as one instruction. The expected result comes from the literal
//! machine, which makes each of those moves. Some programs are tampered with after they are
//! assembled, so that an expansion no longer does what its statement did.

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use shogimodan::{Engine, RunOptions};

use super::actions::integer;
use crate::differential::{MOST_TRACED_MEMORY, Sample};
use crate::support::{on_engine, run, try_random};

/// The time limit of the literal run, since a tampered program may never end.
const PATIENCE: Duration = Duration::from_millis(200);
/// The label that [`Tampering::JumpInside`] adds, at any place in the program.
const STRAY_LABEL: u32 = 5000;

#[derive(Clone, Copy, Debug)]
struct CellType {
    bits: u32,
    is_signed: bool,
}

fn cell_type() -> impl Strategy<Value = CellType> {
    let bits = prop_oneof![select(vec![1, 4, 8, 16, 32, 64]), 1..=64u32];
    (bits, any::<bool>()).prop_map(|(bits, is_signed)| CellType {
        bits,
        is_signed: is_signed && bits > 1,
    })
}

impl CellType {
    fn declare(self, name: &str, register: &str) -> String {
        let letter = if self.is_signed { 'i' } else { 'u' };
        format!("array {name} = {register} {letter}{}\n", self.bits)
    }

    /// Moves that bring any Integer in `register` into the type's range.
    fn fit(self, register: &str) -> String {
        let count = 1u128 << self.bits;
        let offset = if self.is_signed { count / 2 } else { 0 };
        format!("mod {register} #{count}\nsub {register} #{offset}")
    }
}

/// The arrays `a` and `b` are R6 and R7. R2 to R4 have numbers, R5 is scratch, and R8
/// counts the turns. `FIT` brings R5 into the range of `a`, and `@` is a new label.
fn statement() -> impl Strategy<Value = String> {
    let index = prop_oneof![
        6 => (1..40u8).prop_map(|length| format!("mov r4 rX\nmod r4 #{length}")),
        3 => (0..9u8).prop_map(|step| format!("mov r4 r8\nmul r4 #{step}")),
        2 => (0..150u8).prop_map(|index| format!("set r4 {index}")),
    ];
    let access = select(vec![
        "load rY a r4",
        "load rY a r4\nadd rY r8",
        "load rY b r4\nputn rY",
        "load r4 a r4\nputn r4",
        "mov r5 rY\nFIT\nstore a r4 r5",
        "mov r5 rY\nadd r5 r8\nFIT\nstore a r4 r5",
        "load r5 a r4\nadd r5 #1\nFIT\nstore a r4 r5",
        "store a r4 #0",
        "store a r4 #1\nload rY a r4\nputn rY",
        "mov r5 rY\nFIT\nstore a r4 r5\nload rY a r4\nputn rY",
        "store b r4 #1",
        "push a\nstore a r4 #1\npop b",
        "push a\nstore a r4 #0\nload rY a r4\npop a",
        "call write",
        "push a\ncall write\npop b",
        "call read",
    ]);
    let whole = select(vec![
        "mov b a",
        "mov a b",
        "mov r5 a\nmov a b\nmov b r5",
        "jump_ifp rX @\nmov a b\n@:",
        "set a []",
        "set a [1, 0, 1]",
        "set b [1, 1, 0, 1, 0, 0, 1, 1, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1]",
        "add a b",
        "add a #1",
        "mul a #256",
        "floor_div a #4",
        "mod a #1000000007",
        "mov rX a\nmod rX #1009",
        "jump_if a @\nputc #'0'\n@:",
        "putn a",
        "push a",
        "push rX",
    ]);
    let risky = select(vec![
        "load rY a rX",
        "store a #3 rX",
        "store a rX #0",
        "store a a a",
        "load a a #1",
        "mov a rX",
        "div rX r1",
        "div rX #3",
        "floor_div rX rY",
        "pop a",
        "pop rX",
    ]);
    let statement = prop_oneof![
        10 => (index, access).prop_map(|(index, access)| format!("{index}\n{access}")),
        5 => whole.prop_map(String::from),
        5 => arithmetic(),
        1 => risky.prop_map(String::from),
    ];
    (statement, 2..=3u8, 2..=3u8).prop_map(|(text, x, y)| {
        text.replace("rX", &format!("r{x}"))
            .replace("rY", &format!("r{y}"))
    })
}

/// Division, and products that only a remainder keeps short.
fn arithmetic() -> impl Strategy<Value = String> {
    let long = select(vec![
        "2 ** 128",
        "2 ** 128",
        "2 ** 127 - 1",
        "2 ** 100",
        "2 ** 89 - 1",
        "2 ** 64",
        "2 ** 64 + 13",
        "2 ** 192",
        "2 ** 255 - 19",
        "3 ** 90",
        "0 - 2 ** 130",
        "2 ** 128 - 159",
        "256",
        "0 - 8",
    ]);
    let number = prop_oneof![long.prop_map(String::from), integer()];
    let nonzero = number.prop_filter("it is a divisor", |number| number != "0");
    let moves = select(vec![
        "floor_div rX #N",
        "add rX r8\nfloor_div rX #N",
        "mul rX #N",
        "add rX #N",
        "mod rX #N",
        "mul rX rY\nmod rX #N",
        "mul rX rX\nadd rX r8\nmod rX #N",
        "mul rX #47026247687942121848144207491837523525\nadd rX r1\nmod rX #N",
        "add rX rY\nmod rX #N",
        "set r5 N\nfloor_div r5 r8\nadd rX r5",
    ]);
    (moves, nonzero).prop_map(|(moves, number)| {
        format!("const N@ = {number}\n{}\nputn rX", moves.replace('N', "N@"))
    })
}

fn program() -> impl Strategy<Value = String> {
    let start = ([cell_type(), cell_type()], [integer(), integer()], 2..9u8);
    (start, vec(statement(), 2..7)).prop_map(|(([a, b], [r2, r3], turns), statements)| {
        let mut text = a.declare("a", "r6") + &b.declare("b", "r7");
        text += &format!("set r2 {r2}\nset r3 {r3}\nset r8 {turns}\nagain:\n");
        for (number, statement) in statements.iter().enumerate() {
            text += &statement.replace('@', &format!("at{number}"));
            text += "\n";
        }
        text += &format!(
            "sub r8 r1\njump_if r8 again\nputn r2\nputn r3\nputn a\nputn b\n\
             set r5 {STRAY_LABEL}\n; STRAY\nhalt\n\
             write:\nmov r5 r8\nFIT\nstore a r4 r5\nsub r4 #7\njump_negative r4 .done\n\
             call write\n.done:\nret\n\
             read:\nload r5 a r4\nadd r2 r5\nsub r4 #5\njump_ifp r4 read\nret\n"
        );
        text.replace("FIT", &a.fit("r5"))
    })
}

#[derive(Clone, Debug)]
enum Tampering {
    /// A move somewhere becomes this one, or nothing.
    Damage(&'static str),
    /// This move, which changes R1, is added.
    ChangeOne(&'static str),
    /// The program ends by jumping once to a label that is added.
    JumpInside,
}

fn tampering() -> impl Strategy<Value = Tampering> {
    let moves = vec!["", "▲９一歩", "▲８九金", "▲５五と", "▲９九龍", "▲２三香"];
    prop_oneof![
        select(moves).prop_map(Tampering::Damage),
        select(vec!["▲１一桂", "▲１一歩", "▲１八と"]).prop_map(Tampering::ChangeOne),
        Just(Tampering::JumpInside),
    ]
}

fn tampered(source: &str, tampering: &Tampering, place: Index) -> String {
    // The stray jump must be taken only once. The loop ends with 0 in R8 the first time, and
    // with a negative number if the stray jump has led back into it.
    let stray_jump = "jump_negative r8 over\nsub r8 r1\npush r8\npush r2\npush r3\npush r1\n\
                      push r4\npush r8\njump r5\nover:";
    let source = match tampering {
        Tampering::JumpInside => (source.replace("; STRAY", stray_jump)).replace(
            "jump_if r8 again",
            "sub r8 r1\njump_negative r8 out\nadd r8 r1\njump again\nout:\nadd r8 r1",
        ),
        _ => source.into(),
    };
    let record = shogimodan::assemble("a.mdasm", source.as_bytes(), &Default::default());
    let record = String::from_utf8(record.unwrap().bytes).unwrap();
    let mut words: Vec<&str> = record.split_ascii_whitespace().collect();
    // The first move has to stay, since the second may repeat its square.
    let at = 1 + place.index(words.len() - 1);
    let label = format!("*{STRAY_LABEL}");
    match *tampering {
        Tampering::Damage(other) => words[at] = other,
        Tampering::ChangeOne(change) => words.insert(at, change),
        Tampering::JumpInside => words.insert(at, &label),
    }
    words.join(" ")
}

/// A recognised statement fails with a clearer message than its plain moves do. So the literal
/// machine gives only the expected output and status, and the interpreter gives the message.
fn check(sample: Sample) -> Result<(), TestCaseError> {
    let program = sample.load();
    let mut options = RunOptions::default();
    options.literal = true;
    options.max_memory = MOST_TRACED_MEMORY;
    options.time_limit = Some(PATIENCE);
    let literal = run(&program, &options, b"");
    if literal.stderr.contains(" limit") {
        return Err(TestCaseError::reject("it takes much time or memory"));
    }
    let interpreted = run(&program, &on_engine(Engine::Interpreter), b"");
    prop_assert_eq!(interpreted.status, literal.status, "{}", literal.stderr);
    prop_assert_eq!(&interpreted.stdout, &literal.stdout);
    sample.compare(&program, &interpreted)
}

#[test]
fn random_programs_with_data() {
    let samples = program().prop_map(|text| Sample::new("random.mdasm", text));
    try_random(40, samples, check);
}

#[test]
fn random_expansions_that_are_tampered_with() {
    let samples = (program(), tampering(), any::<Index>()).prop_map(|(text, tampering, place)| {
        Sample::new("random.modan", tampered(&text, &tampering, place))
    });
    try_random(20, samples, check);
}
