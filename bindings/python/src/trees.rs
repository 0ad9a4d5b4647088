//! Another library's tree on its way to the engine.

use minsum::GivenTree;
use pyo3::prelude::*;

use crate::exception;

/// The fields of a [`GivenTree`], as the package's Python half has them.
#[derive(FromPyObject)]
pub struct TreeArrays {
    id: Option<String>,
    parents: Vec<u32>,
    names: Vec<String>,
    lengths: Vec<f64>,
    annotations: Vec<(usize, String, String)>,
    comments: Vec<(usize, String)>,
    rooted: Option<bool>,
    weight: Option<f64>,
}

#[pyfunction]
pub fn tree_text(arrays: TreeArrays) -> PyResult<String> {
    let mut tree = GivenTree::new(arrays.parents);
    (tree.id, tree.names, tree.lengths) = (arrays.id, arrays.names, arrays.lengths);
    (tree.annotations, tree.comments) = (arrays.annotations, arrays.comments);
    (tree.rooted, tree.weight) = (arrays.rooted, arrays.weight);

    tree.to_text().map_err(exception)
}
