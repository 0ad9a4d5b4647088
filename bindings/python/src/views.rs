//! The picture, the report and the list of one branch, from a run's tables or its folder.

use std::ffi::OsString;
use std::path::PathBuf;

use minsum::{Error, Plot};
use pyo3::prelude::*;

use crate::columns::{self, ImportedColumn};
use crate::exception;

/// A run, and what is to be shown of it.
#[derive(FromPyObject)]
pub struct View {
    tables: Vec<(String, Vec<(String, ImportedColumn)>)>,
    folder: Option<PathBuf>,
    /// Each flag with its value; a switch has none.
    options: Vec<(String, Option<OsString>)>,
    /// Names, each with what is shown in its place.
    renamed: Vec<(String, String)>,
}

impl View {
    fn plot(&self) -> Result<Plot<'_>, Error> {
        let mut plot = self
            .folder
            .as_ref()
            .map_or(Ok(Plot::new()), Plot::of_folder)?;

        for (name, columns) in &self.tables {
            plot = plot.table(name, columns.iter().map(|(name, column)| (name, &column.0)));
        }
        for (name, shown) in &self.renamed {
            plot = plot.rename(name, shown);
        }
        self.options
            .iter()
            .try_fold(plot, |plot, (name, value)| match value {
                Some(value) => plot.option(name, value),
                None => plot.switch(name),
            })
    }

    /// Works without the GIL.
    fn make<T: Send>(
        &self,
        py: Python,
        make: impl FnOnce(Plot) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        py.detach(|| make(self.plot()?)).map_err(exception)
    }
}

#[pyfunction]
pub fn svg(py: Python, view: View) -> PyResult<String> {
    view.make(py, |plot| plot.svg())
}

#[pyfunction]
pub fn save(py: Python, view: View, path: PathBuf) -> PyResult<()> {
    view.make(py, |plot| plot.save(path))
}

#[pyfunction]
pub fn report(py: Python, view: View, genes: Option<PathBuf>) -> PyResult<String> {
    view.make(py, |plot| plot.report_with(genes.as_deref()))
}

#[pyfunction]
pub fn branch<'py>(
    py: Python<'py>,
    view: View,
    leaves: &str,
    genes: Option<PathBuf>,
    background: bool,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let frame = view.make(py, |plot| match background {
        true => plot.background(leaves, genes.as_deref()),
        false => plot.branch(leaves, genes.as_deref()),
    })?;
    columns::export_frame(py, frame)
}
