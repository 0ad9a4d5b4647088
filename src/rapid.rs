//! Which families change more than chance allows. Nothing here knows of files.
//!
//! Chance is a fitted [`FamilyModel`](crate::birth_death::FamilyModel). A real family's amount of
//! change is set against that of simulated families which ended at about its size.

mod branch;
mod measure;
mod significance;
mod simulation;
#[cfg(test)]
mod tests;

pub use branch::branch_p;
pub use significance::{FamilyTest, test_families};

/// A family or a change is called rapid where its q or p is at most this.
pub const LEVEL: f64 = 0.05;
