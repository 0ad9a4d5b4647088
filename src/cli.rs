//! The command line: a thin layer that fills in a run's settings, shows its progress, and turns
//! signals and failures into exit statuses.

mod args;
mod compare;
mod console;
mod info;
mod new_file;
mod pack;
mod run;
mod signals;
mod simulate;
mod unpack;
mod views;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::ArgMatches;

use crate::api::Error;
use crate::folder;
use crate::run::Summary;
use crate::warnings::Warnings;
use args::CommandLine;
use console::say;

const SIGPIPE: u8 = 13;

/// Runs the `minsum` program on the process's arguments.
pub fn main() -> ExitCode {
    crate::platform::keep_freed_memory();
    ExitCode::from(main_with(std::env::args_os().collect()))
}

/// Runs the program on these arguments, of which the first is its name, and returns its exit
/// status. It takes over the process's signals.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let matches = args::command().get_matches_from(&arguments);

    match execute(&matches, &arguments[1..]) {
        Ok(failed) => u8::from(failed > 0),
        // The reader has what it wanted. The status is that of a program which SIGPIPE ended.
        Err(error) if is_broken_pipe(&error) => 128 + SIGPIPE,
        Err(error) => {
            say(format_args!("error: {error:#}"));
            2
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    let cause = error.root_cause();
    matches!(
        cause.downcast_ref(),
        Some(Error::Io(io::ErrorKind::BrokenPipe, _))
    ) || cause
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// Returns the number of problems that failed.
fn execute(matches: &ArgMatches, arguments: &[OsString]) -> Result<u64> {
    signals::install()?;
    let (command, given) = matches.subcommand().expect("clap insists on a command");
    let given = CommandLine(given);

    match command {
        "run" => return run::run(given, arguments),
        "compare" => return compare::compare(given),
        "pack" => return pack::pack(given),
        "merge" => return merge(given),
        "info" => info::info(given)?,
        "unpack" => unpack::unpack(given)?,
        "simulate" => simulate::simulate(given)?,
        "plot" => views::plot(given)?,
        "report" => views::report(given)?,
        "branch" => views::branch(given)?,
        "completions" => {
            let (shell, mut script): (clap_complete::Shell, _) = (given.value("shell"), Vec::new());
            clap_complete::generate(shell, &mut args::command(), "minsum", &mut script);
            io::stdout().write_all(&script)?;
        }
        _ => unreachable!("clap knows no other command"),
    }
    Ok(0)
}

fn merge(given: CommandLine) -> Result<u64> {
    let (shards, warnings) = (given.paths("shards")?, Warnings::default());
    let counts = folder::merge(
        &shards,
        &given.path("out"),
        given.switch("force"),
        &warnings,
    );
    warnings
        .take()
        .iter()
        .for_each(|warning| console::warn(warning));

    let summary = Summary::of(counts?);
    if !given.switch("quiet") {
        console::summarise(&summary, &format!("from {} shards", shards.len()));
    }
    Ok(summary.failed)
}
