//! A data frame's columns on their way to the engine.

use minsum::Cells;
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;

/// A column with its name.
pub struct LabelColumn(String, Cells);

impl FromPyObject<'_, '_> for LabelColumn {
    type Error = PyErr;

    fn extract(column: Borrowed<PyAny>) -> PyResult<LabelColumn> {
        let (name, (form, cells, missing)): (String, (String, Bound<PyAny>, Bound<PyAny>)) =
            column.extract()?;

        let cells = match form.as_str() {
            "integers" => Cells::Integers(masked(&cells, &missing)?),
            "booleans" => Cells::Booleans(masked(&cells, &missing)?),
            "reals" => Cells::Reals(copied(&cells)?),
            "reals32" => Cells::Reals32(copied(&cells)?),
            _ => Cells::Texts(cells.extract()?),
        };
        Ok(LabelColumn(name, cells))
    }
}

impl From<LabelColumn> for (String, Cells) {
    fn from(LabelColumn(name, cells): LabelColumn) -> (String, Cells) {
        (name, cells)
    }
}

pub fn copied<T: Element + Copy>(array: &Bound<PyAny>) -> PyResult<Vec<T>> {
    Ok(array.extract::<PyReadonlyArray1<T>>()?.as_array().to_vec())
}

fn masked<T: Element + Copy>(
    cells: &Bound<PyAny>,
    missing: &Bound<PyAny>,
) -> PyResult<Vec<Option<T>>> {
    let cells = copied(cells)?.into_iter().zip(copied::<bool>(missing)?);
    Ok(cells
        .map(|(cell, is_missing)| (!is_missing).then_some(cell))
        .collect())
}
