//! Exact minimum-cost integer labels for the ancestors of a tree.
//!
//! Given integers on the leaves (protein lengths, copy numbers, chromosome numbers), minsum labels
//! the inner nodes so that the total cost of change along the edges is least, and gives each
//! node's range over all such labelings. The method is that of Bolshoy and Kirzhner, "Algorithms
//! of an optimal integer tree labeling".
//!
//! ```
//! use minsum::{Cost, Model, Total, Tree};
//!
//! let tree = Tree::from_newick("((a,b),c);")?;
//! let solver = Model::new(Cost::Linear).solver()?;
//! let solution = solver.solve(&tree, &[1, 5, 9])?;
//!
//! assert_eq!(solution.cost(), Total::Whole(8));
//! // Nodes are in preorder: the root, the parent of a and b, then a, b and c.
//! assert_eq!(solution.labels(), [5, 5, 1, 5, 9]);
//! assert_eq!(solution.ranges()[0], (5, 9));
//! # Ok::<(), minsum::Error>(())
//! ```
//!
//! Leaves may be unknown or ranges, and the model has more to set:
//!
//! ```
//! use minsum::{Cost, Leaf, Model, Ties, Tree};
//!
//! let tree = Tree::from_newick("((a,b),(c,d));")?;
//! let solver = Model::new(Cost::Squared).gain_and_loss(2.0, 1.0).ties(Ties::Low).count().solver()?;
//! let leaves = [Leaf::Exact(12), Leaf::Unknown, Leaf::Range(20, 24), Leaf::Exact(24)];
//! let solution = solver.solve(&tree, &leaves)?;
//!
//! // An unknown leaf takes its parent's label.
//! assert_eq!(solution.labels()[3], solution.labels()[1]);
//! assert!(solution.optima().is_some());
//! # Ok::<(), minsum::Error>(())
//! ```
//!
//! For files, many trees or many traits, use a [`Run`]: it does all that `minsum run` does.

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

mod api;
mod batch;
mod birth_death;
/// The `minsum` program. It is public only for the binary's sake; no promise covers it.
#[doc(hidden)]
pub mod cli;
mod codec;
mod collection;
mod compare;
mod cost;
mod digits;
mod failure;
mod fit;
mod folder;
mod forest;
#[cfg(any(test, feature = "internals"))]
mod fuzzing;
mod given_tree;
mod input;
mod names;
mod newick;
mod options;
mod output;
mod platform;
mod rapid;
mod reshape;
mod run;
mod simulate;
mod solve;
mod species;
mod tree;
mod view;
mod warnings;

pub use api::{Cost, Error, Leaf, Model, Solution, Solver, Tree};
pub use compare::Comparison;
pub use cost::Total;
pub use given_tree::GivenTree;
pub use input::Cells;
pub use output::{Column, Frame, TextList, Values};
pub use run::{Canceller, Progress, Results, Run, Summary};
pub use solve::{Count, Ties};
pub use view::Plot;

/// The inside of the crate, for the benchmarks and fuzz targets. No promise covers it.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::collection::CollectionWriter;
    pub use crate::cost::{ChangeCost, CostModel};
    pub use crate::forest::{Forest, Needs};
    /// One function for each fuzz target.
    pub mod fuzz {
        pub use crate::fuzzing::*;
    }
    pub use crate::input::{LabelSource, Request, Source};
    pub use crate::output::{RowWriter, as_input};
    pub use crate::simulate::{Form, Simulation};
    pub use crate::solve::kernel::{Isa, Lane, convolve};
    pub use crate::solve::{Optimizer, Shape, SolveOptions, Workspace};
}
