//! Columns on their way to Python and back. numpy takes over their arrays without a copy.

use std::cmp::Ordering;

use minsum::{Column, Frame, TextList, Total, Values};
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::cells::copied;

/// Counts are exact up to here.
const EXACT_COUNTS: f64 = (1u64 << 53) as f64;

pub fn export_frame(py: Python, frame: Frame) -> PyResult<Vec<Bound<PyAny>>> {
    frame
        .columns
        .into_iter()
        .map(|column| export(py, column))
        .collect()
}

/// Gives the column's name, the word for its form, and the one or two parts that this form has.
fn export(py: Python, Column { name, values, .. }: Column) -> PyResult<Bound<PyAny>> {
    match simplified(values) {
        Values::Texts { distinct, codes } => {
            let (codes, categories) = categories(py, &distinct, codes);
            let parts = (codes.into_pyarray(py), categories.into_pyarray(py));
            (name, "texts", parts.0, parts.1).into_bound_py_any(py)
        }
        Values::Integers { values, empty } => {
            let parts = (values.into_pyarray(py), empty.into_pyarray(py));
            (name, "integers", parts.0, parts.1).into_bound_py_any(py)
        }
        Values::Reals(values) => (name, "reals", values.into_pyarray(py), ()).into_bound_py_any(py),
        Values::Costs(costs) => (name, "huge", digits(costs), ()).into_bound_py_any(py),
        Values::Counts(counts) => (name, "huge", digits(counts), ()).into_bound_py_any(py),
        _ => Err(PyValueError::new_err(format!(
            "the column {name} is of an unknown kind"
        ))),
    }
}

/// The codes and categories of pandas, where an empty cell is no category and has the code -1.
fn categories(py: Python, distinct: &TextList, codes: Vec<u32>) -> (Vec<i32>, Vec<Py<PyAny>>) {
    let (mut strings, mut empty) = (Vec::with_capacity(distinct.len()), usize::MAX);
    for text in distinct.iter() {
        match text {
            "" => empty = strings.len(),
            _ => strings.push(PyString::new(py, text).into_any().unbind()),
        }
    }

    let recode = |code: u32| match (code as usize).cmp(&empty) {
        Ordering::Less => code as i32,
        Ordering::Equal => -1,
        Ordering::Greater => code as i32 - 1,
    };
    (codes.into_iter().map(recode).collect(), strings)
}

fn digits(numbers: Vec<Option<impl ToString>>) -> Vec<Option<String>> {
    numbers
        .iter()
        .map(|number| number.as_ref().map(ToString::to_string))
        .collect()
}

/// Costs and counts as plain integers or reals, wherever that loses nothing.
fn simplified(values: Values) -> Values {
    match &values {
        Values::Costs(costs)
            if costs
                .iter()
                .any(|cost| matches!(cost, Some(Total::Real(_)))) =>
        {
            Values::Reals(
                costs
                    .iter()
                    .map(|cost| cost.map_or(f64::NAN, Total::to_f64))
                    .collect(),
            )
        }
        Values::Costs(costs) => {
            let narrow = |cost| {
                if let Total::Whole(whole) = cost {
                    whole.try_into().ok()
                } else {
                    None
                }
            };
            integers(costs, narrow).unwrap_or(values)
        }
        Values::Counts(counts) => {
            let narrow = |count: minsum::Count| {
                (count.to_f64() <= EXACT_COUNTS).then(|| count.to_f64() as i64)
            };
            integers(counts, narrow).unwrap_or(values)
        }
        _ => values,
    }
}

/// `None` unless every number can be narrowed.
fn integers<T: Copy>(cells: &[Option<T>], narrow: impl Fn(T) -> Option<i64>) -> Option<Values> {
    let values = cells
        .iter()
        .map(|cell| cell.map_or(Some(0), &narrow))
        .collect::<Option<_>>()?;
    let empty = (0..cells.len())
        .filter(|&row| cells[row].is_none())
        .collect();
    Some(Values::Integers { values, empty })
}

/// A column from Python, in the forms of [`export`].
pub struct ImportedColumn(pub Values);

impl FromPyObject<'_, '_> for ImportedColumn {
    type Error = PyErr;

    fn extract(column: Borrowed<PyAny>) -> PyResult<ImportedColumn> {
        let (form, first, second): (String, Bound<PyAny>, Bound<PyAny>) = column.extract()?;

        Ok(ImportedColumn(match form.as_str() {
            "texts" => Values::Texts {
                codes: copied(&first)?,
                distinct: second.extract::<Vec<String>>()?.iter().collect(),
            },
            "reals" => Values::Reals(copied(&first)?),
            _ => Values::Integers {
                values: copied(&first)?,
                empty: copied(&second)?,
            },
        }))
    }
}
