//! Work on a pool of its own, while the calling thread keeps the caller informed.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};

use super::machine;
use super::progress::{Progress, ProgressMeter};
use crate::failure;
use crate::warnings::Warnings;

/// How soon a cancellation is noticed.
const TICK: Duration = Duration::from_millis(10);
const PROGRESS_EVERY: Duration = Duration::from_millis(100);

/// A function of the caller's that is told of each event of one kind.
type Callback<'a, Event> = Option<Box<dyn FnMut(&Event) + 'a>>;

/// The caller's callbacks. They run on the calling thread, which Python and R insist on.
#[derive(Default)]
pub struct Observers<'a> {
    pub progress: Callback<'a, Progress>,
    pub warning: Callback<'a, str>,
    /// Told that a cancelled run has saved its output, even if its threads are still busy.
    pub stopped: Callback<'a, Result<()>>,
}

/// What the work reports to while it runs.
#[derive(Clone, Copy)]
pub struct Supervisor<'a> {
    pub threads: Option<usize>,
    pub warnings: &'a Warnings,
    pub meter: &'a ProgressMeter,
}

impl Supervisor<'_> {
    /// Does `work` on a fresh pool. Meanwhile this thread tells the observers, and calls `tick`.
    pub fn run<T: Send>(
        self,
        observers: &mut Observers,
        mut tick: impl FnMut(&mut Observers),
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        let mut product = None;
        let work = || work().map(|made| product = Some(made));

        self.watch(observers, &mut tick, Box::new(work))?;
        Ok(product.expect("work that succeeds leaves its product"))
    }

    /// Takes any work as a closure, so that the pool and the channel are compiled once.
    fn watch(
        self,
        observers: &mut Observers,
        tick: &mut dyn FnMut(&mut Observers),
        work: Box<dyn FnOnce() -> Result<()> + Send + '_>,
    ) -> Result<()> {
        let threads = self.threads.unwrap_or_else(machine::default_threads);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.with_context(|| format!("cannot start {threads} threads; lower --threads"))?;

        let (sender, receiver) = mpsc::channel();
        let (started, mut next_report) = (Instant::now(), PROGRESS_EVERY);

        let outcome = pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work)))));

            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(Ok(outcome)) => break outcome,
                    Ok(Err(panic)) => {
                        break Err(anyhow!(failure::Failure::of_panic(&*panic).message));
                    }
                    Err(RecvTimeoutError::Disconnected) => unreachable!("the work always answers"),
                    Err(RecvTimeoutError::Timeout) => {}
                }

                self.pass_warnings(observers);
                tick(observers);
                if let Some(callback) = &mut observers.progress
                    && started.elapsed() >= next_report
                {
                    callback(&self.meter.read(started.elapsed()));
                    next_report = started.elapsed() + PROGRESS_EVERY;
                }
            }
        });

        self.pass_warnings(observers);
        if outcome.is_err() {
            // The work may have stopped for a cancellation that no tick has seen.
            tick(observers);
        }
        outcome
    }

    fn pass_warnings(self, observers: &mut Observers) {
        if let Some(callback) = &mut observers.warning {
            self.warnings
                .take()
                .iter()
                .for_each(|warning| callback(warning));
        }
    }
}
