//! The cases in `tests/conformance/`, on every engine and with the runtime
//! under sanitizers.

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{Finished, Sandbox, Way, project_file, sampled};

/// A run has crashed if its messages contain one of these, even if all else is as expected.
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

/// Tries the cases of a file: all of them, or every `step`th in the quick run. `run` gets a
/// folder that holds the case's program, and its arguments and input.
fn check(file: &str, step: usize, run: impl Fn(&Sandbox, &[&str], &[u8]) -> Finished) {
    let cases = Case::all_in(file);
    assert!(!cases.is_empty(), "cases have gone missing");
    let mut failures = Vec::new();
    for case in sampled(cases, step) {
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
    // The other ways mostly repeat these two: `auto` interprets a short program, and an
    // executable and `lli` get their code from the JIT's pipeline.
    let step = match way {
        Way::Engine("interp" | "jit") => 1,
        Way::Engine(_) => 3,
        Way::Executable => 7,
        Way::Lli => 11,
    };
    check(file, step, |sandbox, arguments, input| {
        sandbox.run_by(way, arguments, input)
    });
}

#[cfg(feature = "native")]
mod native {
    use std::path::PathBuf;
    use std::sync::LazyLock;

    use super::*;
    use crate::support::CommandExt;

    const SANITIZERS: &str = "-fsanitize=address,undefined -fno-sanitize-recover=all";

    /// The runtime, compiled with ASan and UBSan. All the tests share this object file.
    static SANITIZED_RUNTIME: LazyLock<PathBuf> = LazyLock::new(|| {
        let object = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("sanitized_runtime.o");
        let sandbox = Sandbox::new();
        let mut clang = sandbox.tool("clang");
        clang.args(SANITIZERS.split(' '));
        clang.args(["-O1", "-g", "-fPIC", "-ffp-contract=off", "-c"]);
        clang.arg(project_file("runtime-c/runtime.c"));
        clang.arg("-o").arg(&object).finish().text();
        object
    });

    /// Links through a stand-in for clang, which swaps in the sanitised runtime.
    pub fn check_with_sanitizers(file: &str) {
        let runtime = &*SANITIZED_RUNTIME;
        let script = format!("cp {runtime:?} runtime.o && exec clang {SANITIZERS} \"$@\"");
        let tools = Sandbox::new();
        let linker = tools.script("linker", &script);
        check(file, 13, |sandbox, arguments, input| {
            let mut build = sandbox.command(&[&["build", "-o", "built"], arguments].concat());
            let built = build.env("SHOGIMODAN_CLANG", &linker).finish();
            if built.status != 0 {
                return built;
            }
            let executable = sandbox.read("built");
            assert!(memchr::memmem::find(&executable, b"__asan_report_load8").is_some());
            let finished = sandbox.tool(sandbox.path("built")).feed(input);
            finished.after_warnings(built.stderr)
        });
    }

    /// Builds for AArch64, and runs the executable in an emulator.
    pub fn check_on_aarch64(file: &str) {
        check(file, 1, |sandbox, arguments, input| {
            let build = ["build", "--target=aarch64-linux-gnu", "--static", "-o", "a"];
            let built = sandbox.run(&[&build, arguments].concat());
            if built.status != 0 {
                return built;
            }
            let finished = sandbox.tool("qemu-aarch64").arg("a").feed(input);
            finished.after_warnings(built.stderr)
        });
    }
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
                native::check_with_sanitizers(stringify!($file));
            }

            #[test]
            #[cfg(feature = "native")]
            #[ignore = "needs scripts/setup --cross"]
            fn on_aarch64() {
                native::check_on_aarch64(stringify!($file));
            }
        }
    )*};
}
suites!(
    modan, typed, mnemonics, data, handover, games, brainfuck, twn, karakara, field
);

/// These cases are about reading files, which is the same for every engine.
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

/// These cases are slow to compile, so each is compiled only once for each processor.
mod edges {
    use super::*;

    #[test]
    fn interp() {
        check_by(Way::Engine("interp"), "edges");
    }

    #[test]
    #[cfg(feature = "native")]
    fn jit() {
        check("edges", 4, |sandbox, arguments, input| {
            sandbox.run_by(Way::Engine("jit"), arguments, input)
        });
    }

    #[test]
    #[cfg(feature = "native")]
    #[ignore = "needs scripts/setup --cross"]
    fn on_aarch64() {
        native::check_on_aarch64("edges");
    }
}
