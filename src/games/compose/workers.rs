//! Shares a loop among threads.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::{panic, thread};

use super::options::ComposeOptions;

/// How many threads may work at once: at least one.
#[derive(Clone, Copy)]
pub(super) struct Workers(pub usize);

impl Workers {
    pub fn of(options: &ComposeOptions) -> Self {
        let cores = || thread::available_parallelism().ok();
        Self(options.threads.or_else(cores).map_or(1, NonZeroUsize::get))
    }

    /// Cuts `0..count` into consecutive shares, one for each thread, and returns the result
    /// of `work` for each share, in order. Every share but the last has at least `smallest`
    /// items, since fewer are not worth starting a thread for.
    ///
    /// The calling thread takes the first share, and any share for which no thread can be
    /// started. So this also works where there are no threads, as in a browser.
    pub fn share<T: Send>(
        self,
        count: usize,
        smallest: usize,
        work: impl Fn(Range<usize>) -> T + Sync,
    ) -> Vec<T> {
        let size = count.div_ceil(self.0).max(smallest);
        let work_from = |start: usize| work(start..count.min(start + size));
        if count <= size {
            return vec![work_from(0)];
        }
        thread::scope(|scope| {
            let spawn = |start| {
                let started = thread::Builder::new().spawn_scoped(scope, move || work_from(start));
                started.map_err(|_| start)
            };
            let others: Vec<_> = (size..count).step_by(size).map(spawn).collect();
            let mut results = vec![work_from(0)];
            for other in others {
                results.push(match other {
                    Ok(thread) => thread
                        .join()
                        .unwrap_or_else(|cause| panic::resume_unwind(cause)),
                    Err(start) => work_from(start),
                });
            }
            results
        })
    }
}
