//! `minsum compare`.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::args::CommandLine;
use super::console::{self, Console};
use super::new_file::NewFile;
use crate::compare::{self, Comparison};
use crate::run::Run;

/// Returns the number of problems that failed.
pub fn compare(given: CommandLine) -> Result<u64> {
    let (started, quiet) = (Instant::now(), given.switch("quiet"));
    let console = Console::new(quiet);

    let mut run = Run::new();
    run.settings = given.settings_where(compare::takes)?;
    run.observers = console.observers();

    let mut comparison = Comparison::of(run);
    for flag in compare::own_flags() {
        for value in given.0.get_raw(flag.name).into_iter().flatten() {
            comparison = comparison.option(flag.name, value)?;
        }
    }

    // The bar must be gone before the table comes.
    let mut table = Vec::new();
    let summary = comparison.to_writer(&mut table)?;
    drop(console);
    NewFile::write(Path::new("-"), &table)?;

    if !quiet {
        let seconds = started.elapsed().as_secs_f64();
        console::summarise(&summary, &format!("in {seconds:.2} s"));
    }
    Ok(summary.failed)
}
