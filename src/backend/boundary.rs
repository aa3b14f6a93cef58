//! Checks what Rust assumes of the C runtime, for the tests that the macros in
//! `runtime.rs` declare.

use std::io::Write;
use std::process::{Command, Stdio};

use inkwell::context::Context;

use super::runtime;

pub(crate) fn assert_declared(symbols: &[&str]) {
    let context = Context::create();
    let prelude = runtime::parse(runtime::PRELUDE.host, &context);
    for symbol in symbols {
        assert!(
            prelude.get_function(symbol).is_some(),
            "prelude.c does not list {symbol}"
        );
    }
}

/// Has clang check that each C expression has the given value. Returns clang's complaints,
/// or an empty string if all the values agree.
pub(crate) fn disagreements(claims: &[(&str, i64)]) -> String {
    let mut source = String::from("#include \"runtime-c/runtime.c\"\n");
    for (expression, value) in claims {
        source += &format!(
            "_Static_assert((long long)({expression}) == (long long){value}ULL, \
             \"Rust has {value} for {expression}\");\n"
        );
    }
    let mut clang = Command::new(env!("SHOGIMODAN_RUNTIME_CLANG"))
        .args(["-std=gnu11", "-w", "-fsyntax-only", "-x", "c", "-"])
        .args(["-I", env!("CARGO_MANIFEST_DIR"), "-I", env!("OUT_DIR")])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    clang
        .stdin
        .take()
        .unwrap()
        .write_all(source.as_bytes())
        .unwrap();
    let output = clang.wait_with_output().unwrap();
    if output.status.success() {
        return String::new();
    }
    format!(
        "{}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    )
}

#[test]
fn a_wrong_value_is_caught() {
    assert_eq!(disagreements(&[("SM_FAULTED", -1)]), "");
    assert!(disagreements(&[("SM_FAULTED", 1)]).contains("Rust has 1 for SM_FAULTED"));
}
