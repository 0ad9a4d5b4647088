//! What the user sees on standard error: warnings, a bar or now and then a line, and the summary.

use std::cell::{Cell, OnceCell};
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::Result;
use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::run::supervise::{Observers, Supervisor};
use crate::run::{Progress, Summary};

/// The first line of a job log comes after this long; the gaps then double up to `LONGEST_GAP`.
const FIRST_GAP: Duration = Duration::from_secs(5);
const LONGEST_GAP: Duration = Duration::from_secs(300);

/// A line on standard error. A log that cannot be written is no reason to stop.
pub fn say(message: impl std::fmt::Display) {
    io::stderr()
        .write_all(format!("minsum: {message}\n").as_bytes())
        .ok();
}

pub fn warn(warning: &str) {
    say(format_args!("warning: {warning}"));
}

pub fn summarise(summary: &Summary, how: &str) {
    let Summary {
        problems,
        ok,
        no_data,
        failed,
        ..
    } = *summary;
    let all = summary.unit.counted(problems);
    let no_data = if no_data > 0 {
        format!(", {no_data} without data")
    } else {
        String::new()
    };

    summary
        .read
        .iter()
        .for_each(|line| say(format_args!("read {line}")));
    say(format_args!(
        "{all} {how}: {ok} ok{no_data}, {failed} failed"
    ));
    if let Some(first) = &summary.first_failure {
        say(format_args!("first failure: {first}"));
    }
    summary
        .remarks
        .iter()
        .for_each(|remark| say(format_args!("note: {remark}")));
}

/// Shows the progress and warnings of one command. The bar goes when this does.
pub struct Console {
    quiet: bool,
    bar: OnceCell<ProgressBar>,
    next_line: Cell<Duration>,
    gap: Cell<Duration>,
    /// The time spent on fitting, which says nothing of the speed of solving.
    fitting_time: Cell<Duration>,
}

impl Console {
    pub fn new(quiet: bool) -> Console {
        Console {
            quiet,
            bar: OnceCell::new(),
            next_line: FIRST_GAP.into(),
            gap: FIRST_GAP.into(),
            fitting_time: Cell::default(),
        }
    }

    pub fn observers(&self) -> Observers<'_> {
        Observers {
            progress: Some(Box::new(|progress| self.show(progress))),
            warning: Some(Box::new(|warning| match self.bar.get() {
                Some(bar) => bar.suspend(|| warn(warning)),
                None => warn(warning),
            })),
            stopped: None,
        }
    }

    /// Shows work that is not a run.
    pub fn watch<T: Send>(
        self,
        supervisor: Supervisor,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        supervisor.run(&mut self.observers(), |_| (), work)
    }

    fn show(&self, progress: &Progress) {
        if self.quiet {
            return;
        }

        let line = match progress.fitting {
            Some(passes) => {
                self.fitting_time.set(progress.elapsed);
                format!(
                    "fitting the model: pass {} over the families",
                    HumanCount(passes)
                )
            }
            None => describe(progress, progress.elapsed - self.fitting_time.get()),
        };

        if io::stderr().is_terminal() {
            let bar = self.bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{bar:30} {wide_msg}");
                ProgressBar::new(1000).with_style(style.unwrap_or(ProgressStyle::default_bar()))
            });
            bar.set_position((1000.0 * progress.share) as u64);
            bar.set_message(line);
        } else if progress.elapsed >= self.next_line.get() {
            say(line);
            self.gap.set(LONGEST_GAP.min(2 * self.gap.get()));
            self.next_line.set(self.next_line.get() + self.gap.get());
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.bar.get().inspect(|bar| bar.finish_and_clear());
    }
}

fn describe(
    &Progress {
        problems, share, ..
    }: &Progress,
    elapsed: Duration,
) -> String {
    let rate = match problems as f64 / elapsed.as_secs_f64() {
        rate @ ..10.0 => format!("{rate:.1}"),
        rate => HumanCount(rate as u64).to_string(),
    };
    let left = match Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - share) / share) {
        Ok(left) => format!(", about {} left", HumanDuration(left)),
        Err(_) => String::new(),
    };

    format!(
        "{:.0}%, {} done, {rate}/s{left}",
        100.0 * share,
        HumanCount(problems)
    )
}
