//! The model of family sizes: fitting it, solving under it, and drawing from it. Nothing here knows
//! of files.
//!
//! A family has one of K equally likely multipliers, and starts at one node. On each branch below
//! that, its copies are duplicated and lost, and new ones come from outside.
//!
//! [`fit`] makes a [`FamilyModel`] of a tree's [`Families`], and a [`FamilySolver`] gives each
//! family's cheapest history and chances under it. Both run on the [`sums`], with the multipliers
//! in vector lanes, and all take their chances from the [`formulas`].

mod draw;
mod families;
mod fit;
mod formulas;
mod lanes;
mod model;
mod solver;
mod sums;
#[cfg(test)]
pub mod tests;

pub use draw::{Origin, Sampler};
pub use families::{Families, MAX_SIZE, SizeRange};
pub use fit::{Design, Fit, FitControl, Rates, fit};
pub use formulas::{Amounts, Step};
pub use model::FamilyModel;
pub use solver::{Chances, FamilySolver, History};
