//! The cases in `tests/conformance/`, on every engine and with the runtime under sanitizers.

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{Finished, Sandbox, Way, project_file};

struct Case(Value);

impl Case {
    fn all_in(file: &str) -> Vec<Self> {
        let text =
            std::fs::read_to_string(project_file(&format!("tests/conformance/{file}.jsonl")))
                .unwrap();
        text.lines()
            .map(|line| Self(serde_json::from_str(line).unwrap()))
            .collect()
    }

    fn bytes(&self, key: &str) -> Vec<u8> {
        match self.0[format!("{key}_hex")].as_str() {
            Some(digits) => hex::decode(digits).unwrap(),
            None => self.0[key].as_str().unwrap_or_default().into(),
        }
    }

    fn list(&self, key: &str) -> Vec<&str> {
        self.0[key]
            .as_array()
            .into_iter()
            .flatten()
            .map(|item| item.as_str().unwrap())
            .collect()
    }

    fn is_met_by(&self, finished: &Finished) -> bool {
        let has_output = match self.0["stdout_sha256"].as_str() {
            Some(digest) => hex::encode(Sha256::digest(&finished.stdout)) == digest,
            None => finished.stdout == self.bytes("stdout"),
        };
        let (messages, pieces) = (finished.stderr.to_lowercase(), self.list("stderr"));
        let has_messages = pieces
            .iter()
            .all(|piece| messages.contains(&piece.to_lowercase()))
            && (self.0.get("stderr").is_some() || messages.is_empty())
            && !["panicked", "sanitizer", "runtime error:"]
                .iter()
                .any(|alarm| messages.contains(alarm));
        has_output
            && has_messages
            && i64::from(finished.status) == self.0["exit"].as_i64().unwrap_or(0)
    }
}

/// `run` gets a folder that holds the case's file, and the arguments and input.
fn check(file: &str, run: impl Fn(&Sandbox, &[&str], &[u8]) -> Finished) {
    let (cases, mut failures) = (Case::all_in(file), Vec::new());
    assert!(cases.len() > 20);
    for case in cases {
        let name = case.0["file"].as_str().unwrap();
        let arguments = [case.list("args"), vec![name]].concat();
        let finished = run(
            &Sandbox::with(name, case.bytes("source")),
            &arguments,
            &case.bytes("stdin"),
        );
        if !case.is_met_by(&finished) {
            failures.push(format!("{}: {finished:?}", case.0["name"]));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn check_by(way: Way, file: &str) {
    check(file, |sandbox, arguments, input| {
        sandbox.run_by(way, arguments, input)
    });
}

/// Links through a stand-in for clang, which swaps in a runtime compiled with ASan and UBSan.
#[cfg(feature = "native")]
fn check_with_sanitizers(file: &str) {
    use crate::support::CommandExt;

    const FLAGS: &str = "-fsanitize=address,undefined -fno-sanitize-recover=all";
    let tools = Sandbox::new();
    let mut clang = tools.tool("clang");
    clang
        .args(FLAGS.split(' '))
        .args(["-O1", "-g", "-fPIC", "-ffp-contract=off", "-c"]);
    clang
        .arg(project_file("runtime-c/runtime.c"))
        .finish()
        .text();
    let linker = tools.script(
        "linker",
        &format!(
            "cp {:?} . && exec clang {FLAGS} \"$@\"",
            tools.path("runtime.o")
        ),
    );
    check(file, |sandbox, arguments, input| {
        let mut build = sandbox.command(&[&["build", "-o", "built"], arguments].concat());
        let built = build.env("SHOGIMODAN_CLANG", &linker).finish();
        if built.status != 0 {
            return built;
        }
        assert!(memchr::memmem::find(&sandbox.read("built"), b"__asan_report_load8").is_some());
        let finished = sandbox.tool(sandbox.path("built")).feed(input);
        Finished {
            stderr: built.stderr + &finished.stderr,
            ..finished
        }
    });
}

macro_rules! suites {
    ($($file:ident),*) => {$(
        mod $file {
            use super::*;

            #[test]
            fn interp() {
                check_by(Way::Engine("interp"), stringify!($file));
            }

            #[test]
            fn auto() {
                check_by(Way::Engine("auto"), stringify!($file));
            }

            #[test]
            #[cfg(feature = "native")]
            fn jit() {
                check_by(Way::Engine("jit"), stringify!($file));
            }

            #[test]
            #[cfg(feature = "native")]
            fn executable() {
                check_by(Way::Executable, stringify!($file));
            }

            #[test]
            #[cfg(feature = "native")]
            fn lli() {
                check_by(Way::Lli, stringify!($file));
            }

            #[test]
            #[cfg(feature = "native")]
            fn sanitized() {
                check_with_sanitizers(stringify!($file));
            }
        }
    )*};
}
suites!(modan, typed, brainfuck, twn, karakara);
