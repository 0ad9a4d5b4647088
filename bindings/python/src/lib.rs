//! The native part of the Python package: it fills in a [`minsum::Run`], and hands its columns back.

mod cells;
mod columns;
mod trees;
mod views;

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::PathBuf;

use minsum::{Canceller, Comparison, Error, Frame, Run, Summary};
use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyPermissionError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use cells::LabelColumn;

pyo3::create_exception!(
    minsum,
    MinsumError,
    PyValueError,
    "A run could not start or finish."
);

/// What `minsum.run` was given, sorted out by its Python half.
#[derive(FromPyObject)]
struct Request {
    paths: Vec<PathBuf>,
    /// Each with its name.
    texts: Vec<(String, String)>,
    /// The row names and the columns.
    labels: Option<(Vec<LabelColumn>, Vec<LabelColumn>)>,
    /// Each flag with its value; a switch has none.
    options: Vec<(String, Option<OsString>)>,
}

impl Request {
    fn into_run<'a>(self) -> Result<Run<'a>, Error> {
        let mut run = self.paths.iter().fold(Run::new(), Run::path);
        for (name, text) in self.texts {
            run = run.text(&name, text);
        }

        if let Some((row_names, columns)) = self.labels {
            let named = |columns: Vec<LabelColumn>| columns.into_iter().map(Into::into).collect();
            run = run.label_frame(named(row_names), named(columns))?;
        }
        for (name, value) in &self.options {
            run = match value {
                Some(value) => run.option(name, value)?,
                None => run.switch(name)?,
            };
        }
        Ok(run)
    }
}

#[pyfunction]
fn run<'py>(
    py: Python<'py>,
    request: Request,
    on_progress: Py<PyAny>,
    on_warning: Py<PyAny>,
    out: Option<PathBuf>,
) -> PyResult<Bound<'py, PyDict>> {
    carry_out(py, request, [on_progress, on_warning], |run| match out {
        Some(folder) => Ok((run.to_folder(folder)?, Vec::new())),
        None => {
            let results = run.for_views().with_given_nodes().to_memory()?;
            Ok((results.summary, results.tables))
        }
    })
}

/// `own` are the flags that only a comparison has.
#[pyfunction]
fn compare<'py>(
    py: Python<'py>,
    request: Request,
    on_progress: Py<PyAny>,
    on_warning: Py<PyAny>,
    own: Vec<(String, Option<OsString>)>,
) -> PyResult<Bound<'py, PyDict>> {
    carry_out(py, request, [on_progress, on_warning], |run| {
        let mut comparison = Comparison::of(run);
        for (name, value) in own {
            comparison = comparison.option(&name, value.unwrap_or_default())?;
        }

        let results = comparison.to_memory()?;
        Ok((results.summary, results.tables))
    })
}

/// Runs without the GIL. `on_progress` and `on_warning` are called on this thread, and an exception
/// in either, or from a signal, stops the run and is raised.
fn carry_out<'py>(
    py: Python<'py>,
    request: Request,
    [on_progress, on_warning]: [Py<PyAny>; 2],
    finish: impl FnOnce(Run) -> Result<(Summary, Vec<Frame>), Error> + Send,
) -> PyResult<Bound<'py, PyDict>> {
    let (summary, tables) = py.detach(|| {
        let (canceller, raised) = (Canceller::default(), RefCell::new(None));
        let call = |callback: &dyn Fn(Python) -> PyResult<Py<PyAny>>| {
            if let Err(error) = Python::attach(|py| py.check_signals().and_then(|()| callback(py)))
            {
                raised.borrow_mut().get_or_insert(error);
                canceller.cancel();
            }
        };

        let outcome = request.into_run().and_then(|run| {
            let run = run
                .cancelled_by(&canceller)
                .on_progress(|now| {
                    call(&|py| {
                        on_progress.call1(py, (now.problems, now.share, now.elapsed.as_secs_f64()))
                    })
                })
                .on_warning(|warning| call(&|py| on_warning.call1(py, (warning,))));

            finish(run)
        });
        raised
            .take()
            .map_or_else(|| outcome.map_err(exception), Err)
    })?;

    describe(py, summary, tables)
}

fn describe(py: Python, summary: Summary, tables: Vec<Frame>) -> PyResult<Bound<PyDict>> {
    let frames = PyDict::new(py);
    for frame in tables {
        frames.set_item(frame.name, columns::export_frame(py, frame)?)?;
    }

    let outcome = PyDict::new(py);
    outcome.set_item("tables", frames)?;
    outcome.set_item(
        "counts",
        (
            summary.problems,
            summary.ok,
            summary.no_data,
            summary.failed,
        ),
    )?;
    outcome.set_item("first_failure", summary.first_failure)?;
    outcome.set_item("notes", summary.remarks)?;
    outcome.set_item("read", summary.read)?;
    Ok(outcome)
}

fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io(std::io::ErrorKind::NotFound, _) => PyFileNotFoundError::new_err(message),
        Error::Io(std::io::ErrorKind::PermissionDenied, _) => PyPermissionError::new_err(message),
        Error::Io(..) => PyOSError::new_err(message),
        _ => MinsumError::new_err(message),
    }
}

/// Runs the `minsum` program on these arguments, and returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| minsum::cli::main_with(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MinsumError", module.py().get_type::<MinsumError>())?;

    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(compare, module)?)?;
    module.add_function(wrap_pyfunction!(trees::tree_text, module)?)?;
    module.add_function(wrap_pyfunction!(views::svg, module)?)?;
    module.add_function(wrap_pyfunction!(views::save, module)?)?;
    module.add_function(wrap_pyfunction!(views::report, module)?)?;
    module.add_function(wrap_pyfunction!(views::branch, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
