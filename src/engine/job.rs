//! A compilation on a thread of its own, which can be waited for or abandoned.
//!
//! LLVM cannot be stopped in the middle of a step. So a job that is dropped goes
//! on to the end of its step, and nobody waits for that.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::Progress;
use crate::backend::{internal_error, thread};
use crate::error::Error;
use crate::machine::{Deadline, TICK};

/// A job's `work` calls this to announce each step. The call fails if the job has been dropped,
/// and `work` then stops.
pub(super) type StepHook<'a> = &'a (dyn Fn(Progress) -> Result<(), Error> + Sync);

enum Event<T> {
    Step(Progress),
    End(Result<T, Error>),
}

pub(super) struct Job<T> {
    events: Receiver<Event<T>>,
    has_ended: bool,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(
        work: impl FnOnce(StepHook) -> Result<T, Error> + Send + 'static,
    ) -> Result<Self, Error> {
        let (sender, events) = mpsc::channel();
        thread::spawn(move || {
            // Sending fails once the job has been dropped.
            let announce = |step| sender.send(Event::Step(step)).or(Err(Error::Cancelled));
            _ = sender.send(Event::End(work(&announce)));
        })?;
        Ok(Self {
            events,
            has_ended: false,
        })
    }

    /// Waits for the result, and passes each announced step to `on_step`. Returns `None`
    /// if `timeout` passes with neither a step nor the result.
    pub fn poll(
        &mut self,
        timeout: Duration,
        on_step: &mut dyn FnMut(Progress),
    ) -> Option<Result<T, Error>> {
        let result = loop {
            match self.events.recv_timeout(timeout) {
                Ok(Event::Step(step)) => on_step(step),
                Ok(Event::End(result)) => break result,
                Err(RecvTimeoutError::Timeout) => return None,
                Err(RecvTimeoutError::Disconnected) => break Err(internal_error("a panic")),
            }
        };
        self.has_ended = true;
        Some(result)
    }

    /// Waits for the result, or abandons the job at the deadline.
    pub fn wait(
        mut self,
        deadline: &Deadline,
        on_step: &mut dyn FnMut(Progress),
    ) -> Result<T, Error> {
        loop {
            deadline.check()?;
            if let Some(result) = self.poll(TICK, on_step) {
                return result;
            }
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        if !self.has_ended {
            thread::wait_at_exit();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Stage;

    /// This is how `auto` returns at once when its program ends first.
    #[test]
    fn a_dropped_job_is_not_waited_for_and_stops_at_its_next_step() {
        let (end_step, step_ended) = mpsc::channel::<()>();
        let (report, reported) = mpsc::channel();
        let job = Job::start(move |announce| {
            _ = step_ended.recv();
            let next = Progress {
                stage: Stage::Emitting,
                step: 2,
                steps: 2,
            };
            _ = report.send(announce(next));
            Ok(())
        });
        drop(job.unwrap());
        drop(end_step);
        assert!(matches!(reported.recv(), Ok(Err(Error::Cancelled))));
    }
}
