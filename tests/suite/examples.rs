//! Every program in `examples/`, against output that is worked out here in Rust.

use dashu_int::{IBig, UBig};

use crate::support::{Sandbox, Way, example, example_names, project_file};

fn lines(items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string() + "\n").collect()
}

pub fn fizzbuzz() -> String {
    lines((1..=100).map(|n| match (n % 3, n % 5) {
        (0, 0) => "FizzBuzz".into(),
        (0, _) => "Fizz".into(),
        (_, 0) => "Buzz".into(),
        _ => n.to_string(),
    }))
}

fn mandelbrot() -> String {
    let point = |real: f64, imaginary: f64| {
        let orbit = std::iter::successors(Some((real, imaginary)), |(x, y)| {
            Some((x * x - y * y + real, 2.0 * (y * x) + imaginary))
        });
        match orbit.take(60).position(|(x, y)| x * x + y * y >= 4.0) {
            None => '#',
            Some(0..=4) => ' ',
            Some(_) => '.',
        }
    };
    let row = |y: i32| {
        (-50..16)
            .map(|x| point(f64::from(x) / 24.0, f64::from(y) / 10.0))
            .collect::<String>()
    };
    lines((-11..=11).rev().map(row))
}

fn bottles() -> String {
    let beer = |count| match count {
        0 => "no more bottles of beer".into(),
        1 => "1 bottle of beer".into(),
        _ => format!("{count} bottles of beer"),
    };
    let verses = lines((1..=99).rev().map(|count| {
        let (now, next) = (beer(count), beer(count - 1));
        format!(
            "{now} on the wall, {now}.\nTake one down and pass it around, {next} on the wall.\n"
        )
    }));
    verses
        + "No more bottles of beer on the wall, no more bottles of beer.\n"
        + "Go to the store and buy some more, 99 bottles of beer on the wall.\n"
}

/// By Machin's formula, 16 atan(1/5) - 4 atan(1/239), with ten digits to spare.
fn pi() -> String {
    let one = IBig::from(10).pow(1010);
    let arctangent_of_inverse = |x: i32| -> IBig {
        let powers = std::iter::successors(Some(&one / x), |power| Some(power / -(x * x)));
        let terms = powers.zip((1..1500).step_by(2));
        terms.map(|(power, odd)| power / odd).sum()
    };
    let pi: IBig = 16 * arctangent_of_inverse(5) - 4 * arctangent_of_inverse(239);
    let digits = pi.to_string();
    let decimals = digits.as_bytes()[1..=1000].chunks(50);
    format!("3.\n{}", lines(decimals.map(String::from_utf8_lossy)))
}

/// Adds each solution whose first rows have their queens in `columns`. It tries the
/// rightmost column first, as the example does.
fn place_queens(columns: &[usize], solutions: &mut Vec<Vec<usize>>) {
    if columns.len() == 8 {
        return solutions.push(columns.to_vec());
    }
    for column in (0..8_usize).rev() {
        let mut earlier = columns.iter().rev().zip(1..);
        if earlier.all(|(&other, distance)| ![0, distance].contains(&column.abs_diff(other))) {
            place_queens(&[columns, &[column]].concat(), solutions);
        }
    }
}

fn queens() -> String {
    let mut solutions = Vec::new();
    place_queens(&[], &mut solutions);
    let row = |&column: &usize| " .".repeat(column) + " Q" + &" .".repeat(7 - column);
    let board = lines(solutions[0].iter().rev().map(row));
    format!("{board}{} solutions\n", solutions.len())
}

fn life() -> String {
    let mut cells = vec![(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)];
    let mut shown = String::new();
    for generation in 0..=24 {
        let row = |y| -> String {
            let square = |x| if cells.contains(&(x, y)) { " #" } else { " ." };
            (0..12).map(square).collect()
        };
        if generation % 6 == 0 {
            shown += &format!("generation {generation}\n{}", lines((0..8).map(row)));
        }
        let lives = |&(x, y): &(i32, i32)| {
            let is_near = |&&(u, v): &&(i32, i32)| {
                (u - x + 13) % 12 < 3 && (v - y + 9) % 8 < 3 && (u, v) != (x, y)
            };
            let neighbours = cells.iter().filter(is_near).count();
            neighbours == 3 || (neighbours == 2 && cells.contains(&(x, y)))
        };
        cells = (0..96).map(|n| (n % 12, n / 12)).filter(lives).collect();
    }
    shown
}

fn sort() -> String {
    let mut list = [31, -4, 159, 26, 5, -358, 97, 93, 0, 238, -46, 26];
    let line = |list: [i32; 12]| list.map(|item| item.to_string()).join(" ") + "\n";
    let before = line(list);
    list.sort();
    before + &line(list)
}

/// The input and the output of the example with this stem.
fn expected(stem: &str) -> (&'static str, String) {
    let pairs = std::iter::successors(Some((UBig::ONE, UBig::ONE)), |(a, b)| {
        Some((b.clone(), a + b))
    });
    match stem {
        "hello" | "shortest_hello" => ("", "Hello, world!\n".into()),
        "fibonacci" => ("", lines(pairs.take(100).map(|(a, _)| a))),
        "fizzbuzz" => ("", fizzbuzz()),
        "legal_hello" => ("", "Hello, shogi!\n".into()),
        "primes" | "sieve" => (
            "",
            lines((2..200).filter(|n| (2..*n).all(|divisor| n % divisor != 0))),
        ),
        "mandelbrot" => ("", mandelbrot()),
        "bottles" => ("", bottles()),
        "pi" => ("", pi()),
        "queens" => ("", queens()),
        "life" => ("", life()),
        "sort" => ("", sort()),
        "brainfuck" => ("", "Shogi\n".into()),
        "alphabet" => ("", ('A'..='Z').chain(['\n']).collect()),
        "reverse" => ("shogi", "igohs".into()),
        "guess" => (
            "9\n70\n58\n",
            "Guess: Higher\nGuess: Lower\nGuess: Yes!\n".into(),
        ),
        "countdown" => ("", "54321\n".into()),
        "legal_countdown" => ("", lines((1..=5).rev())),
        _ => panic!("say here what {stem} prints"),
    }
}

#[test]
fn each_prints_what_it_should_and_has_no_warning() {
    let names = example_names();
    for (index, name) in names.iter().enumerate() {
        let source = std::fs::read(project_file("examples").join(name)).unwrap();
        let sandbox = Sandbox::with(name, source);
        let (input, output) = expected(name.split('.').next().unwrap());
        // A record that was assembled from mnemonics has the same moves as they do. The
        // mnemonics run in the other ways, so the interpreter is enough for the record.
        let has_mnemonics =
            name.ends_with(".modan") && names.contains(&name.replace(".modan", ".mdasm"));
        let ways = match has_mnemonics {
            true => vec![Way::Engine("interp")],
            false => Way::in_turn(index),
        };
        for way in ways {
            let finished = sandbox.run_by(way, &[name], input.as_bytes());
            assert_eq!(finished.text(), output, "{name} by {way:?}");
        }
        assert_eq!(sandbox.run(&["check", "--deny-warnings", name]).text(), "");
    }
}

#[test]
fn game_records_match_their_mnemonics() {
    for name in example_names()
        .iter()
        .filter(|name| name.ends_with(".mdasm"))
    {
        let record = Sandbox::with(name, example(name))
            .run(&["asm", name, "-o", "-"])
            .text();
        assert_eq!(
            record,
            example(&name.replace(".mdasm", ".modan")),
            "run `shogimodan asm examples/{name}`"
        );
    }
}
