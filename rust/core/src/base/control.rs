//! The deadline, the cancel flag, the threads and the work count of one run.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Below this many steps of about a nanosecond, waking other threads costs more than it saves.
const PARALLEL: usize = 1 << 19;
/// Until a run has done this many steps, starting threads costs more than it saves.
const FIRST_PARALLEL: u64 = 1 << 24;

/// The deadline passed or the run was cancelled. It proves nothing about the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

/// Shared by everything that works on one run.
pub struct Control {
    deadline: Option<Instant>,
    cancelled: AtomicBool,
    threads: usize,
    work: AtomicU64,
    // A pool per run, never rayon's global one, whose threads do not survive a fork.
    pool: OnceLock<Option<ThreadPool>>,
}

impl Control {
    /// Starts the clock. `None` means no time limit.
    pub fn new(seconds: Option<f64>, threads: usize) -> Self {
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
        Self {
            deadline: limit.and_then(|limit| Instant::now().checked_add(limit)),
            cancelled: AtomicBool::new(false),
            threads: threads.max(1),
            work: AtomicU64::new(0),
            pool: OnceLock::new(),
        }
    }

    /// One thread and no deadline.
    pub fn serial() -> Self {
        Self::new(None, 1)
    }

    /// How many threads the run may use.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Adds elementary steps, of about a nanosecond each, to the run's work.
    pub fn count(&self, steps: usize) {
        self.work.fetch_add(steps as u64, Ordering::Relaxed);
    }

    /// The steps so far, on all threads. Schedules follow this and not the clock, so runs repeat.
    pub fn work(&self) -> u64 {
        self.work.load(Ordering::Relaxed)
    }

    /// Asks all work to stop soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Seconds until the deadline, if there is one.
    pub fn remaining(&self) -> Option<f64> {
        let left = self.deadline?.saturating_duration_since(Instant::now());
        Some(left.as_secs_f64())
    }

    /// Whether work should stop.
    pub fn stopped(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// [`Self::stopped`], for use with `?`.
    pub fn check(&self) -> Result<(), Stopped> {
        if self.stopped() { Err(Stopped) } else { Ok(()) }
    }

    /// Applies `task` to each item, in parallel if `work` elementary steps make that worthwhile.
    ///
    /// Results keep the items' order.
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: usize,
        task: impl Fn(T) -> R + Sync + Send,
    ) -> Vec<R> {
        match self.pool_for(work) {
            Some(pool) => {
                let items: Vec<T> = items.into_iter().collect();
                pool.install(|| items.into_par_iter().with_max_len(1).map(task).collect())
            }
            None => items.into_iter().map(task).collect(),
        }
    }

    /// The run's pool, if `work` elementary steps are worth spreading over it.
    pub fn pool_for(&self, work: usize) -> Option<&ThreadPool> {
        let is_early = self.work().saturating_add(work as u64) < FIRST_PARALLEL;
        if self.threads == 1 || work < PARALLEL || is_early {
            return None;
        }
        let build = || ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        self.pool.get_or_init(build).as_ref()
    }
}
