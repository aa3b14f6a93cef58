//! Keeps the steps of a traced run as values, for a host that shows them.

use std::ops::Range;

use super::fallibly;
use crate::step::Step;

pub(crate) struct Recorder {
    /// The numbers of the steps to keep, counting from 0.
    wanted: Range<u64>,
    /// How many steps have run, kept or not.
    pub count: u64,
    pub steps: Vec<Step>,
    /// What the program has logged besides its trace.
    pub log: String,
    /// How many more bytes `log` may take.
    log_room: usize,
}

impl Recorder {
    pub fn new(wanted: Range<u64>, longest_log: u64) -> Self {
        Self {
            wanted,
            count: 0,
            steps: Vec::new(),
            log: String::new(),
            log_room: longest_log.try_into().unwrap_or(usize::MAX),
        }
    }

    /// Counts a step. `describe` is called only if the step is to be kept.
    pub fn offer(&mut self, describe: impl FnOnce() -> Step) {
        if self.wanted.contains(&self.count) {
            self.steps.push(describe());
        }
        self.count += 1;
    }

    /// Keeps as much of `text` as there is room for.
    pub fn add_to_log(&mut self, text: &str) {
        let kept = &text[..text.floor_char_boundary(self.log_room)];
        self.log_room = self.log_room.saturating_sub(text.len());
        match fallibly(|| self.log.try_reserve(kept.len())) {
            Ok(()) => self.log.push_str(kept),
            Err(_) => self.log_room = 0,
        }
    }

    /// Whether it wants no more steps.
    pub fn is_done(&self) -> bool {
        self.count >= self.wanted.end
    }
}
