//! Finding the optimal labels. Nothing here knows of files.
//!
//! [`Optimizer::solve`] picks one of the [`methods`] by the cost's shape. Those for convex costs
//! describe all optima as a [`lattice`]. The others describe their states to the one dynamic
//! programme in [`dp`], which runs on the [`kernel`]s.
//!
//! Where costs are not whole, `f64` only narrows the search, by a known bound on its error.
//! Whatever it leaves open is decided with 128 bits.

mod answer;
mod budget;
mod count;
mod dp;
mod estimate;
mod group;
mod instance;
mod job;
pub mod kernel;
mod label_list;
mod lattice;
mod methods;
mod optimizer;
mod options;
mod prices;
mod refusal;
#[cfg(test)]
mod tests;
mod thresholds;
mod ties;
mod tuple;
mod window_sums;

pub use answer::Answer;
pub use count::Count;
pub use estimate::Size;
pub use group::{Candidate, GROUP, GroupWorkspace, Lanes, NodeLanes, TraitGroup};
pub use instance::Shape;
pub use kernel::Isa;
pub use optimizer::{Optimizer, Workspace};
pub use options::SolveOptions;
pub use refusal::Refusal;
pub use ties::Ties;
