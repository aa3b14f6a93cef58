//! `doctor`: what was found, and how to get what was not.

use shogimodan::toolchain::{self, Finding};

use super::{Status, messages, stdio};

pub(super) fn doctor() -> Status {
    let mut text = String::new();
    let mut status = Status::SUCCESS;
    for Finding {
        tool,
        target,
        state,
        ..
    } in toolchain::diagnose()
    {
        let label = match (target, &state) {
            (None, Ok(_)) => "ok       ".into(),
            (None, Err(_)) => "missing  ".into(),
            (Some(platform), _) => format!("cross    {platform} "),
        };
        // Few people build for another machine, so lacking the means is no failure.
        if target.is_none() && state.is_err() {
            status = Status::FAILURE;
        }
        let details = state.unwrap_or_else(|advice| advice.to_string());
        text += &format!("{label}{tool}: {details}\n");
    }
    messages::conclude(stdio::print(text.as_bytes())).and(status)
}
