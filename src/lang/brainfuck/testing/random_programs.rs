//! Random Brainfuck for the unit tests, and for the tests that compare the engines: the
//! idioms that the optimiser looks for, and near misses of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// `amount` copies of `up`, or of `down` if it is negative.
fn repeated(amount: i32, up: &str, down: &str) -> String {
    let command = if amount < 0 { down } else { up };
    command.repeat(amount.unsigned_abs() as usize)
}

fn moved(distance: i32) -> String {
    repeated(distance, ">", "<")
}

/// `code`, run at a distance from the current cell.
fn at(distance: i32, code: &str) -> String {
    moved(distance) + code + &moved(-distance)
}

fn distance() -> impl Strategy<Value = i32> {
    -3..=3
}

/// A byte of input. Most are small, so that a loop which counts one down ends soon.
pub fn input_byte() -> impl Strategy<Value = u8> {
    prop_oneof![8 => 0..6u8, 1 => any::<u8>()]
}

/// Nested brackets that each count the same cell down. One level may differ from the
/// others.
fn cascade() -> impl Strategy<Value = String> {
    let level = || select(vec!["-", "->+<", "-<++>>-<", ">+<-", "--", "->[-]<", "-."]);
    let innermost = select(vec!["[-]", "[->>+<<]", "[>>+<<[-]]", "[.-]"]);
    let choices = (level(), level(), 0..12usize, 1..7usize, innermost);
    choices.prop_map(|(usual, odd, odd_depth, depth, innermost)| {
        let opening = |depth| format!("[{}", if depth == odd_depth { odd } else { usual });
        (0..depth).map(opening).collect::<String>() + innermost + &"]".repeat(depth)
    })
}

/// Arithmetic on many cells, often more than there are registers for.
fn spread_and_gather() -> impl Strategy<Value = String> {
    (2..11i32).prop_map(|count| {
        let spread = format!("[-{}{}]", ">+".repeat(count as usize), moved(-count));
        let gather = |from| at(from, &format!("[-{}]", at(-from, "+")));
        spread + &(1..count).map(gather).collect::<String>()
    })
}

fn idiom() -> impl Strategy<Value = String> {
    let somewhere = |code: &'static str| distance().prop_map(move |distance| at(distance, code));
    let add = |(distance, amount)| at(distance, &repeated(amount, "+", "-"));
    let transfer = |(from, to)| at(from, &format!("[-{}]", at(to, "+")));
    prop_oneof![
        8 => (distance(), -3..=4).prop_map(add),
        3 => somewhere("[-]"),
        3 => (distance(), distance()).prop_map(transfer),
        2 => somewhere("[->+>>+<<<]>>>[-<<<+>>>]<<<"),
        2 => distance().prop_map(moved),
        1 => "\\[(>{1,3}|<{1,3})\\]",
        1 => somewhere("."),
        1 => somewhere(","),
        1 => (distance(), cascade()).prop_map(|(distance, code)| at(distance, &code)),
        1 => spread_and_gather(),
    ]
}

/// An idiom, or a loop around several of them.
fn statement() -> impl Strategy<Value = String> {
    idiom().prop_recursive(3, 24, 4, |inner| {
        let endings = ["-", "-", "-", "---", "+", "--", "[-]", ">", "<<", ""];
        let choices = (distance(), vec(inner, 0..5), select(endings.to_vec()));
        choices.prop_map(|(distance, body, ending)| {
            at(distance, &format!("[{}{ending}]", body.concat()))
        })
    })
}

/// What a level of a nest does besides counting. It is nearly all arithmetic.
fn side_effect() -> impl Strategy<Value = String> {
    let effects = vec![
        "",
        "+",
        "---",
        "[-]",
        "[-]++",
        "[->+<]",
        "[->+>+<<]>>[-<<+>>]<<",
        "[->+>+<<]>>[-<<+>>]<[->>[-]+<<]<",
        "[>+<[-]]",
        "[-]+++[>+<[-]]",
    ];
    (select(effects), 1..6).prop_map(|(code, distance)| at(distance, code))
}

/// Counted loops inside one another, each on the cell right of the one before.
fn nest() -> impl Strategy<Value = String> {
    let counts = vec![
        "+",
        "++",
        "+++",
        "[-]+++",
        "",
        // A copy of the cell two to the right.
        ">>[-<<+>>>+<]>[-<+>]<<<",
    ];
    let level = (select(counts), side_effect(), side_effect());
    vec(level, 2..7).prop_map(|levels| {
        let enclose =
            |inner: String, (count, before, after)| format!("{count}[{before}>{inner}<{after}-]");
        levels.into_iter().fold(String::new(), enclose)
    })
}

/// A program that reads input into a few cells, runs random statements, and then prints
/// the cells around the pointer.
pub fn program() -> impl Strategy<Value = String> {
    let statements = prop_oneof![3 => vec(statement(), 1..8), 1 => vec(nest(), 1..3)];
    (0..6usize, statements).prop_map(|(reads, statements)| {
        let read = ",>".repeat(reads) + &"<".repeat(reads / 2 + 1);
        let print = ".>".repeat(16);
        format!(">>>>{read}{}<<<<{print}", statements.concat())
    })
}

/// A loop that moves along an array by `stride`.
fn walk(stride: i32) -> impl Strategy<Value = String> {
    let nearby = move || prop_oneof![2 => -1..=1, 1 => distance(), 1 => -2 * stride.abs()..=2 * stride.abs()];
    let constant = (nearby(), select(vec!["+", "-", "---", "[-]", "[-]++"]))
        .prop_map(|(distance, code)| at(distance, code));
    let target = prop_oneof![Just(-stride), nearby()];
    let transfer =
        (nearby(), target).prop_map(|(from, to)| at(from, &format!("[-{}]", at(to, "+"))));
    let step = moved(stride);
    let glide = (1..3usize, any::<bool>()).prop_map(move |(amount, is_marked)| {
        let (up, down) = ("+".repeat(amount), "-".repeat(amount));
        let before = if is_marked { &up[..] } else { "" };
        format!("{before}[{down}{step}{up}]")
    });
    let looped = move |body: Vec<String>| format!("[{}{}]", body.concat(), moved(stride));
    prop_oneof![
        2 => vec(constant.clone(), 0..3).prop_map(looped),
        3 => vec(prop_oneof![constant, transfer], 1..5).prop_map(looped),
        1 => glide,
    ]
}

/// A program that fills an array, walks along it from either end, and prints it. The
/// array is often long enough to reach a walk's unrolled turns and its vectors.
pub fn array_program() -> impl Strategy<Value = String> {
    let strides = select(vec![1, 1, 2, 2, 3, 4, 4, 9]);
    let choices = (strides, any::<bool>()).prop_flat_map(|(width, is_leftward)| {
        let stride = if is_leftward { -width } else { width };
        let end = select(vec!["", "-", "--"]);
        (
            Just(stride),
            vec(1..4i32, 0..130),
            end,
            walk(stride),
            any::<bool>(),
        )
    });
    choices.prop_map(|(stride, values, end, walk, has_grown)| {
        let width = stride.abs();
        let length = values.len() as i32 / width * width;
        let mut text = moved(24);
        // The tape starts with no room on its left, and vectors need some.
        if has_grown {
            text += "+[<]>-";
        }
        text += &at(-width, end);
        for &value in &values[..length as usize] {
            text += &repeated(value, "+", "-");
            text += ">";
        }
        text += end;
        text += &moved(if stride < 0 { -width } else { -length });
        text += &walk;
        text += &moved(if stride < 0 { -4 } else { -length - 12 });
        text + &".>".repeat(length as usize + 24)
    })
}

/// A [`program`] or an [`array_program`].
pub fn any_program() -> impl Strategy<Value = String> {
    prop_oneof![3 => program(), 1 => array_program()]
}

/// The same program with its cells `spacing` apart. It does the same on an
/// endless tape.
pub fn spread_out(program: &str, spacing: usize) -> String {
    let mut spread = String::new();
    let mut distance = 0;
    for command in program.chars() {
        match command {
            '>' => distance += spacing as i32,
            '<' => distance -= spacing as i32,
            _ => {
                spread += &moved(std::mem::take(&mut distance));
                spread.push(command);
            }
        }
    }
    spread
}
