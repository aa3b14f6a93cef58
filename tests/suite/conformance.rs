//! The cases in `tests/conformance/`, on every engine and with the runtime
//! under sanitizers.

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{Finished, Sandbox, Way, project_file};

/// Words that show a crash, whatever else a run has got right.
const ALARMS: [&str; 3] = ["panicked", "sanitizer", "runtime error:"];

/// One line of a file of cases. `docs/testing.md` has the keys.
struct Case(Value);

impl Case {
    fn all_in(file: &str) -> Vec<Self> {
        let path = project_file(&format!("tests/conformance/{file}.jsonl"));
        let text = std::fs::read_to_string(path).unwrap();
        let parse = |line| Self(serde_json::from_str(line).unwrap());
        text.lines().map(parse).collect()
    }

    /// The text under `key`, or the bytes under `key_hex`, or nothing.
    fn bytes(&self, key: &str) -> Vec<u8> {
        match self.0[format!("{key}_hex")].as_str() {
            Some(digits) => hex::decode(digits).unwrap(),
            None => self.0[key].as_str().unwrap_or_default().into(),
        }
    }

    fn list(&self, key: &str) -> Vec<&str> {
        let Some(items) = self.0.get(key) else {
            return Vec::new();
        };
        let items = items.as_array().unwrap().iter();
        items.map(|item| item.as_str().unwrap()).collect()
    }

    fn is_met_by(&self, finished: &Finished) -> bool {
        let status = self.0["exit"].as_i64().unwrap_or(0);
        i64::from(finished.status) == status
            && self.expects_output(&finished.stdout)
            && self.expects_messages(&finished.stderr)
    }

    fn expects_output(&self, output: &[u8]) -> bool {
        match self.0["stdout_sha256"].as_str() {
            Some(digest) => hex::encode(Sha256::digest(output)) == digest,
            None => output == self.bytes("stdout"),
        }
    }

    fn expects_messages(&self, messages: &str) -> bool {
        if self.0.get("stderr").is_none() {
            return messages.is_empty();
        }
        let messages = messages.to_lowercase();
        let mentions = |piece: &str| messages.contains(&piece.to_lowercase());
        self.list("stderr").into_iter().all(mentions) && !ALARMS.into_iter().any(mentions)
    }
}

/// Tries every case of a file. `run` gets a folder that holds the case's program,
/// and its arguments and input.
fn check(file: &str, run: impl Fn(&Sandbox, &[&str], &[u8]) -> Finished) {
    let cases = Case::all_in(file);
    assert!(!cases.is_empty(), "cases have gone missing");
    let mut failures = Vec::new();
    for case in cases {
        let name = case.0["file"].as_str().unwrap();
        let sandbox = Sandbox::with(name, case.bytes("source"));
        let arguments = [case.list("args"), vec![name]].concat();
        let finished = run(&sandbox, &arguments, &case.bytes("stdin"));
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

/// Links through a stand-in for clang, which swaps in a runtime compiled with
/// ASan and UBSan.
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
    let runtime = tools.path("runtime.o");
    let script = format!("cp {runtime:?} . && exec clang {FLAGS} \"$@\"");
    let linker = tools.script("linker", &script);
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

/// Builds for AArch64, and runs the executable in an emulator.
#[cfg(feature = "native")]
fn check_on_aarch64(file: &str) {
    use crate::support::CommandExt;

    check(file, |sandbox, arguments, input| {
        let build = [
            "build",
            "--target",
            "aarch64-linux-gnu",
            "--static",
            "-o",
            "built",
        ];
        let built = sandbox.run(&[&build, arguments].concat());
        if built.status != 0 {
            return built;
        }
        let finished = sandbox.tool("qemu-aarch64").arg("built").feed(input);
        Finished {
            stderr: built.stderr + &finished.stderr,
            ..finished
        }
    });
}

/// A module for each file of cases, with a test for each way to run them.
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

            #[test]
            #[cfg(feature = "native")]
            #[ignore = "needs scripts/setup --cross"]
            fn on_aarch64() {
                check_on_aarch64(stringify!($file));
            }
        }
    )*};
}
suites!(
    modan, typed, mnemonics, data, handover, games, brainfuck, twn, karakara, field
);

/// These are about reading files, which is the same for every engine.
mod records {
    use super::*;

    #[test]
    fn interp() {
        check_by(Way::Engine("interp"), "records");
    }

    #[test]
    #[cfg(feature = "native")]
    fn jit() {
        check_by(Way::Engine("jit"), "records");
    }
}

/// These are slow to compile, so each is compiled only once for each processor.
mod edges {
    use super::*;

    #[test]
    fn interp() {
        check_by(Way::Engine("interp"), "edges");
    }

    #[test]
    #[cfg(feature = "native")]
    fn jit() {
        check_by(Way::Engine("jit"), "edges");
    }

    #[test]
    #[cfg(feature = "native")]
    #[ignore = "needs scripts/setup --cross"]
    fn on_aarch64() {
        check_on_aarch64("edges");
    }
}
