//! Interrupts, which only Unix sends as signals.

use std::sync::{Arc, Once};

use rustix::process::Signal;

pub const INTERRUPTS: [Signal; 2] = [Signal::INT, Signal::TERM];

/// A shell starts a background job with SIGINT ignored, and the suite's children would
/// ignore it too. So this installs a handler, which `exec` resets to the default action.
pub(super) fn let_interrupts_reach_children() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        for which in INTERRUPTS {
            signal_hook::flag::register_conditional_default(which.as_raw(), Arc::new(true.into()))
                .unwrap();
        }
    });
}
