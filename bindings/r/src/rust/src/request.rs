//! What `run` was given, sorted out by the package's R half, and what comes of it.

use std::cell::RefCell;
use std::ffi::OsString;

use extendr_api::prelude::*;
use minsum::{Canceller, Cost, Error, Frame, Model, Run, Summary};

use crate::{Outcome, cells, columns, part, texts_of, words};

/// Each flag with its value; a switch has none.
pub type Flags = Vec<(String, Option<OsString>)>;

#[cfg(unix)]
fn from_bytes(bytes: &[u8]) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

/// The package's R half sends UTF-8 here.
#[cfg(windows)]
fn from_bytes(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// From a named list of raw vectors and `NULL`s.
pub fn flags(list: &List) -> Flags {
    let value = |value: &Robj| Some(from_bytes(value.as_raw_slice()?));
    list.iter()
        .map(|(name, cell)| (name.to_owned(), value(&cell)))
        .collect()
}

/// From a list of raw vectors.
pub fn paths(request: &List, name: &str) -> Outcome<Vec<OsString>> {
    let paths = flags(&part(request, name)?).into_iter();
    Ok(paths.filter_map(|(_, path)| path).collect())
}

fn configure<'a>(request: &List) -> Outcome<Run<'a>> {
    let mut run = paths(request, "paths")?.iter().fold(Run::new(), Run::path);
    let texts: Strings = part(request, "texts")?;
    for (name, text) in texts.names().into_iter().flatten().zip(texts_of(&texts)) {
        run = run.text(name, text.as_ref() as &str);
    }

    let columns = cells::import(&part(request, "columns")?)?;
    if !columns.is_empty() {
        let row_names = cells::import(&part(request, "row_names")?)?;
        run = run.label_frame(row_names, columns).map_err(words)?;
    }
    if let Nullable::NotNull(matrix) = part::<Nullable<List>>(request, "costs")? {
        let (states, costs): (Vec<i32>, Vec<f64>) =
            (part(&matrix, "states")?, part(&matrix, "costs")?);
        let costs = costs.chunks(states.len()).map(Vec::from).collect();
        run = run
            .model(Model::new(Cost::Matrix { states, costs }))
            .map_err(words)?;
    }

    for (name, value) in flags(&part(request, "flags")?) {
        let set = match value {
            Some(value) => run.option(&name, value),
            None => run.switch(&name),
        };
        run = set.map_err(words)?;
    }
    Ok(run)
}

/// Sets the run up and has `finish` end it. `tick` is called with the progress, and stops the run
/// unless it returns `TRUE`.
pub fn carry_out(
    request: &List,
    tick: &Function,
    finish: impl FnOnce(Run) -> std::result::Result<(Summary, Vec<Frame>), Error>,
) -> Outcome<List> {
    let (canceller, warnings) = (Canceller::default(), RefCell::new(Vec::new()));

    let run = configure(request)?
        .cancelled_by(&canceller)
        .on_warning(|warning| warnings.borrow_mut().push(warning.to_owned()))
        .on_progress(|now| {
            let seconds = now.elapsed.as_secs_f64();
            let answer = tick.call(pairlist!(now.problems as f64, now.share, seconds));
            if !answer.is_ok_and(|answer| answer.as_bool() == Some(true)) {
                canceller.cancel();
            }
        });
    let outcome = finish(run);

    let (warnings, interrupted) = (warnings.take(), canceller.is_cancelled());
    Ok(match outcome {
        Ok((summary, tables)) => list!(
            warnings = warnings,
            interrupted = interrupted,
            summary = describe(summary),
            tables = export(tables)
        ),
        Err(error) => list!(
            warnings = warnings,
            interrupted = interrupted,
            failure = words(error)
        ),
    })
}

fn describe(summary: Summary) -> List {
    list!(
        problems = summary.problems as f64,
        ok = summary.ok as f64,
        no_data = summary.no_data as f64,
        failed = summary.failed as f64,
        first_failure = Vec::from_iter(summary.first_failure.map(words)),
        notes = summary.remarks,
        read = summary.read
    )
}

fn export(tables: Vec<Frame>) -> List {
    let table = |frame: Frame| {
        (
            frame.name.to_owned(),
            Robj::from(columns::export_frame(frame)),
        )
    };
    List::from_pairs(tables.into_iter().map(table).collect::<Vec<_>>())
}
