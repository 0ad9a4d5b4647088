//! What a change of label along an edge costs.
//!
//! A [`CostModel`] holds the numbers as they were written. The solvers work on its
//! [`ReducedModel`], in which the common factor of all costs is taken out.

mod amount;
mod change;
mod decimal;
mod matrix;
mod model;
mod precise;
mod reduced;
mod theta;
mod total;
mod weighing;

pub use amount::Amount;
pub use change::ChangeCost;
pub use decimal::Decimal;
pub use matrix::Matrix;
pub use model::{CostModel, Origin};
pub use precise::Precise;
pub use reduced::ReducedModel;
pub use theta::{Ramp, Theta};
pub use total::{Total, rounded};

/// Why a model was refused.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadModel(pub String);

#[cfg(test)]
pub mod tests {
    use proptest::test_runner::{Config, RngSeed};

    /// The same cases in every run, and no file of failures.
    pub fn seeded(cases: u32) -> Config {
        Config {
            cases,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        }
    }
}
