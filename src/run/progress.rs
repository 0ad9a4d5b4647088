//! How far some work has come.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The state of a run that is under way.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The problems done.
    pub problems: u64,
    /// An estimate of the share of the work that is done, from 0 to 1.
    pub share: f64,
    /// The time since the start.
    pub elapsed: Duration,
    /// While a model is being fitted, the passes over its families so far. Solving comes after that.
    pub fitting: Option<u64>,
}

/// Counts the work that any thread has finished.
#[derive(Default)]
pub struct ProgressMeter(Mutex<MeterReading>);

/// What a [`ProgressMeter`] has counted.
#[derive(Default)]
struct MeterReading {
    problems: u64,
    /// The problems to do, where that is known.
    goal: Option<u64>,
    /// The share of all input at which the work started, and where it is.
    span: Option<Range<f64>>,
    fitting: Option<u64>,
}

impl ProgressMeter {
    pub fn count_fitting_pass(&self) {
        *self.reading().fitting.get_or_insert(0) += 1;
    }

    pub fn end_fitting(&self) {
        self.reading().fitting = None;
    }

    pub fn set_goal(&self, problems: Option<u64>) {
        self.reading().goal = problems;
    }

    pub fn advance(&self, problems: u64, span: &Range<f64>) {
        let mut reading = self.reading();
        reading.problems += problems;
        reading.span.get_or_insert(span.clone()).end = span.end;
    }

    pub fn read(&self, elapsed: Duration) -> Progress {
        let reading = self.reading();
        let share = match (reading.goal, &reading.span) {
            (Some(goal), _) => reading.problems as f64 / goal.max(1) as f64,
            (None, Some(span)) => (span.end - span.start) / (1.0 - span.start).max(1e-9),
            (None, None) => 0.0,
        };

        Progress {
            problems: reading.problems,
            share: share.clamp(0.0, 1.0),
            elapsed,
            fitting: reading.fitting,
        }
    }

    fn reading(&self) -> MutexGuard<'_, MeterReading> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
