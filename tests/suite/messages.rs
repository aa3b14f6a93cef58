//! Codes, their values, and `--message-format`.

use std::collections::HashSet;
use std::fs;

use serde_json::{Value, json};
use shogimodan::games::{Game, Violation};
use shogimodan::watch::Effect;
use shogimodan::{Code, Error, LoadOptions, RunOptions, Topic};

use crate::support::{
    CommandExt, Finished, Sandbox, Way, engines, is_thorough, load, on_engine, project_file,
};

/// A file, its source, options, and the code and the values of the error that it runs into.
type FailingRun = (
    &'static str,
    &'static str,
    &'static str,
    Code,
    &'static [&'static str],
);

#[rustfmt::skip]
const FAILING_RUNS: &[FailingRun] = &[
    ("a.mdasm", "again: push r2\njump again", "--max-memory 64K", Code::MemoryLimit, &["65536"]),
    ("a.bf", "+[.]", "--max-output 3", Code::OutputLimit, &["3"]),
    ("a.mdasm", "pop r2", "", Code::EmptyStack, &[]),
    ("a.mdasm", "mod r2 #0", "", Code::ModByZero, &[]),
    ("a.mdasm", "floor_div r2 #0", "", Code::FloorDivByZero, &[]),
    ("a.mdasm", "putc #-5", "", Code::NoSuchCharacter, &["-5"]),
    ("a.mdasm", "初め:\n9: jump r5", "", Code::NoSuchLabel, &["5", "`初め` (1), *9"]),
    ("a.mdasm", "jump r5", "", Code::NoLabels, &["5"]),
    ("a.mdasm", "push r7\nret", "", Code::BadReturn, &["7"]),
    ("a.mdasm", "array a = r7 u8\nset r7 -2\nload r2 a r3", "", Code::BadArray, &["-2"]),
    ("a.mdasm", "array a = r7 u8\ndiv r3 r2\nload r2 a r3", "", Code::BadIndex, &["1.5"]),
    ("a.mdasm", "array a = r7 i3\nstore a r2 r8", "", Code::CellMisfit, &["8", "i3", "-4", "3"]),
    ("a.bf", "+[+]", "--strict", Code::CellOverflow, &[]),
    ("a.bf", "-.", "--strict", Code::NotAByte, &["-1"]),
    ("a.bf", ",,", "--strict", Code::InputEnded, &[]),
    ("a.bf", "<+", "--strict", Code::LeftOfStart, &[]),
    ("a.bf", "<+", "--tape-size 2", Code::LeftOfTape, &[]),
    ("a.bf", ">>+", "--tape-size 2", Code::RightOfTape, &["2"]),
    ("a.twn", "POP", "", Code::StackUnderflow, &["0x00"]),
    ("a.twn", "a: PUSH 0 JMZ a", "", Code::StackOverflow, &["0x00"]),
    ("a.twn", "RET", "", Code::CallUnderflow, &["0x00"]),
    ("a.twn", "a: CALL a", "", Code::CallOverflow, &["0x00"]),
    ("a.twn", "PUSH 1 PUSH 0 DIV", "", Code::DivisionByZero, &["0x04"]),
    ("a.twn", "0xEE", "", Code::UnknownOpcode, &["0xEE", "0x00"]),
    ("a.twn", "PUSH 9 SYSCALL", "", Code::UnknownSyscall, &["9", "0x02"]),
    ("a.twn", "PUSH 7 LOAD", "", Code::UnsetMemory, &["7", "0x02"]),
    ("a.twn", "PUSH", "", Code::MissingOperand, &["0x00"]),
    ("a.bsm", "まじぇまじぇ", "", Code::ShortStack, &[]),
];

fn engine_names() -> impl Iterator<Item = &'static str> {
    Way::all().into_iter().filter_map(|way| match way {
        Way::Engine(name) if name != "auto" => Some(name),
        _ => None,
    })
}

/// Every line of standard error, each of which must be an object with all the keys.
fn objects(finished: &Finished) -> Vec<Value> {
    let parse = |line: &str| {
        let object: Value = serde_json::from_str(line).expect(line);
        for key in [
            "severity", "code", "message", "help", "file", "line", "column", "values",
        ] {
            assert!(object.get(key).is_some(), "no {key} in {line}");
        }
        object
    };
    finished.stderr.lines().map(parse).collect()
}

fn assert_fails_with(finished: &Finished, code: Code, values: &[&str]) {
    let values: Vec<&dyn std::fmt::Display> = values.iter().map(|value| value as _).collect();
    let reason = code.with(&values);
    let error = objects(finished).pop().expect("there is an error");
    assert_eq!(
        (finished.status, &error["code"]),
        (1, &json!(code.name())),
        "{error}"
    );
    assert_eq!(error["values"], reason.values().collect::<Value>());
    assert_eq!(error["message"], reason.message());
    assert_eq!(error["help"], reason.help());
}

#[test]
fn each_run_time_error_is_the_same_json_on_every_engine() {
    for (index, &(name, source, options, code, values)) in FAILING_RUNS.iter().enumerate() {
        let sandbox = Sandbox::with(name, source);
        let mut seen = HashSet::new();
        // `aot` has the JIT's code and takes long to link, so the quick run seldom tries it.
        let tries_aot = is_thorough() || index % 5 == 0;
        for engine in engine_names().filter(|&engine| engine != "aot" || tries_aot) {
            let mut command = sandbox.command(&[name, "--engine", engine, "--message-format=json"]);
            let finished = command.args(options.split_whitespace()).feed("a");
            assert_fails_with(&finished, code, values);
            seen.insert(finished.stderr);
        }
        assert_eq!(seen.len(), 1, "{seen:#?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_stream_that_fails_is_the_same_json_on_every_engine() {
    let sandbox = Sandbox::with("a.bf", ",.");
    sandbox.write("binary", b"\xFF");
    for engine in engine_names() {
        let run = |redirections: &str| {
            let line =
                format!("shogimodan a.bf --engine {engine} --message-format json {redirections}");
            sandbox.tool("sh").args(["-c", &line]).finish()
        };
        let full = run("< a.bf > /dev/full");
        assert_fails_with(
            &full,
            Code::OutputFailed,
            &["No space left on device (os error 28)"],
        );
        assert_eq!(objects(&full)[0]["file"], "a.bf");
        assert_fails_with(
            &run("< ."),
            Code::InputFailed,
            &["Is a directory (os error 21)"],
        );
        assert_fails_with(&run("--strict < binary"), Code::InputNotUtf8, &[]);
    }
}

/// One engine is enough, because the command keeps this limit itself.
#[test]
fn the_time_limit_is_reported_as_json() {
    let arguments = ["a.bf", "--time-limit=0.05", "--message-format=json"];
    let finished = Sandbox::with("a.bf", "+[]").run(&arguments);
    assert_fails_with(&finished, Code::TimeLimit, &["0.05"]);
}

#[test]
fn a_file_name_stays_text_in_every_format() {
    let name = r#"$1 $$ %s "\歩.modan"#;
    let sandbox = Sandbox::with(name, "\n ▲７六馬");
    for engine in engine_names() {
        let run = |format| sandbox.run(&[name, "--engine", engine, "--message-format", format]);
        let line =
            format!("{name}:2:2: error: cannot pop: the stack is empty; push a value first\n");
        assert_eq!(run("human").stderr, line);
        assert_eq!(run("short").stderr, line);
        let [error] = &objects(&run("json"))[..] else {
            panic!("there is one error");
        };
        assert_eq!(
            [&error["file"], &error["line"], &error["column"]],
            [&json!(name), &json!(2), &json!(2)]
        );
    }
}

#[test]
fn every_subcommand_takes_the_format() {
    let sandbox = Sandbox::with("bad.modan", "▲同　歩");
    sandbox.write("bad.mdasm", "jump nowhere");
    sandbox.write("loose.modan", "▲７六歩 △34歩");
    sandbox.write("foul.modan", "▲７六歩 △３四歩 ▲５五金");
    sandbox.write("game.modan", "▲７六歩");
    for (line, status, codes) in [
        ("bad.modan", 1, "no-previous-square"),
        ("run absent.bf .", 1, "cannot-read is-a-folder"),
        ("build bad.modan", 1, "no-previous-square"),
        ("build game.modan -o game.modan", 1, "output-is-source"),
        ("build game.modan --no-runtime", 2, "wrong-usage"),
        (
            "check --deny-warnings loose.modan",
            1,
            "loose-spelling warnings-denied",
        ),
        ("check --legal foul.modan", 1, "illegal-move"),
        ("check", 2, "wrong-usage"),
        ("convert game.modan -o a.mdasm", 0, "misleading-extension"),
        ("convert game.modan -o absent/a.kif", 1, "cannot-write"),
        ("compose --program game.modan --free", 2, "wrong-usage"),
        ("compose --free a -o a.kif", 1, "failed"),
        ("board foul.modan", 1, "illegal-move legal-only-up-to"),
        ("asm bad.mdasm", 1, "unknown-label"),
        ("disasm bad.modan", 1, "no-previous-square"),
        ("fmt --check loose.modan", 1, "not-formatted"),
        ("completions bash", 0, ""),
        ("completions nonsense", 2, "wrong-usage"),
        ("man", 0, ""),
    ] {
        let words: Vec<&str> = line.split(' ').collect();
        let after = sandbox.run(&[&words[..], &["--message-format", "json"]].concat());
        let found: Vec<Value> = objects(&after)
            .iter()
            .map(|one| one["code"].clone())
            .collect();
        assert_eq!(
            found,
            codes.split_whitespace().collect::<Vec<_>>(),
            "{line}"
        );
        assert_eq!(after.status, status, "{line}");

        let before = sandbox.run(&[&["--message-format", "short"], &words[..]].concat());
        assert_eq!(
            before.stderr.lines().count(),
            found.len(),
            "{line}: {before:?}"
        );
        assert_eq!(before.status, status, "{line}");
    }
}

#[test]
fn what_is_not_shown_is_counted() {
    let sandbox = Sandbox::with("a.bf", "]\n".repeat(8));
    let run = |format| sandbox.run(&["check", "a.bf", "--message-format", format]);
    assert_eq!(objects(&run("json"))[4]["repeats"], 3);
    let last = "a.bf:5:1: error: unmatched `]`; add a `[` before it, or remove it; \
                brackets count in comments too (3 more like this are not shown)";
    assert_eq!(run("short").stderr.lines().last(), Some(last));
}

#[test]
fn the_library_gives_a_fault_its_code_and_values() {
    let program = load("a.twn", "PUSH 7 LOAD");
    for engine in engines() {
        let (mut input, mut output, mut log) = (&b""[..], Vec::new(), Vec::new());
        let result = program.run(&on_engine(engine), &mut input, &mut output, &mut log);
        let Err(Error::Fault(fault)) = result else {
            panic!("{result:?}");
        };
        assert_eq!(fault.code(), Code::UnsetMemory);
        assert_eq!(fault.reason().value("cell"), Some("7"));
        assert_eq!(
            fault.message,
            "read of unset memory 7 at 0x02; store to it first"
        );
        assert!(!fault.is_out_of_memory());
    }
}

#[test]
fn an_illegal_move_names_its_rule() {
    let source = "▲７六歩 △３四歩 ▲５五金".as_bytes();
    let (_, foul) = Game::replay("a.modan", source, &LoadOptions::default()).unwrap();
    let foul = foul.unwrap();
    assert_eq!(foul.violation, Violation::CannotReach);
    let values: Vec<_> = foul.diagnostic.reason().values().take(4).collect();
    assert_eq!(
        values,
        [
            ("number", "3"),
            ("rule", "cannot-reach"),
            ("piece", "▲金"),
            ("square", "５五")
        ]
    );
}

#[test]
fn a_step_has_its_effect_as_a_type() {
    let program = load("a.modan", "▲７六銀 △同　龍 ▲２一馬 △１三飛 *3");
    let recording = program.record(0..4, &RunOptions::default(), &mut &b""[..], &mut Vec::new());
    let [product, push, pop, jump] = &recording.steps[..] else {
        panic!("{recording:?}");
    };
    assert!(
        matches!(&product.change, Effect::Assigned { name, value, .. } if name == "r7" && value == "42")
    );
    assert!(matches!(&push.change, Effect::Pushed { stack, .. } if stack.depth == 1));
    assert!(
        matches!(&pop.change, Effect::Popped { name, stack, .. } if name == "r2" && stack.top.is_none())
    );
    assert!(matches!(&jump.change, Effect::Jumped { label, .. } if label == "*3"));
    assert_eq!(push.effect, "pushed 42  [depth 1, top 42]");
}

#[test]
fn every_code_has_its_own_name_and_says_what_to_do() {
    for code in Code::all() {
        assert_eq!(Code::named(code.name()), Some(code));
        // These codes pass on a message that already has its advice, so they add no help.
        let is_relayed =
            code.topic() == Topic::Requests || [Code::CannotWrite, Code::Failed].contains(&code);
        assert_eq!(code.with(&[]).help().is_empty(), is_relayed, "{code}");
    }
}

/// This also keeps a code or a value from being renamed or dropped by accident.
#[test]
fn the_manual_lists_every_code_with_its_values() {
    let entry = |code: Code| match code.value_names() {
        [] => format!("`{code}`"),
        names => format!("`{code}` ({})", names.join(", ")),
    };
    let codes: Vec<Code> = Code::all().collect();
    let list = |codes: &[Code]| {
        codes
            .iter()
            .copied()
            .map(entry)
            .collect::<Vec<_>>()
            .join(", ")
            + "."
    };
    let topics = codes.chunk_by(|one, next| one.topic() == next.topic());
    let expected: Vec<String> = topics.map(list).collect();

    let page = fs::read_to_string(project_file("docs/messages.md")).unwrap();
    let (_, lists) = page.split_once("## The codes").unwrap();
    let paragraphs = lists
        .trim_end()
        .split("\n\n")
        .filter(|text| text.starts_with('`'));
    let listed: Vec<String> = paragraphs.map(|text| text.replace('\n', " ")).collect();
    assert_eq!(listed, expected);
}
