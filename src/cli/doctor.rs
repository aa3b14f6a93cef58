//! `doctor`: what was found, and how to get what was not.

use super::{Status, messages, stdio};
use crate::engine::{Finding, diagnose_toolchain};

pub(super) fn doctor() -> Status {
    let findings = diagnose_toolchain();
    let line = |Finding { tool, state }: &Finding| match state {
        Ok(found) => format!("ok       {tool}: {found}\n"),
        Err(advice) => format!("missing  {tool}: {advice}\n"),
    };
    let printed = messages::conclude(stdio::print(
        findings.iter().map(line).collect::<String>().as_bytes(),
    ));
    printed.and(if findings.iter().all(|finding| finding.state.is_ok()) {
        Status::SUCCESS
    } else {
        Status::FAILURE
    })
}
