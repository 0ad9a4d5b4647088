//! What is wanted of each problem, and what may be used to get it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::kernel::Isa;
use super::refusal::Refusal;
use super::ties::Ties;

/// The settings of the solvers, beside the model.
#[derive(Clone, Debug)]
pub struct SolveOptions {
    pub ties: Ties,
    /// Whether nodes other than the root are wanted.
    pub all_nodes: bool,
    /// Whether an answer's `optima` is wanted.
    pub count: bool,
    /// Whether its `support` is wanted. That brings `optima` too.
    pub support: bool,
    /// Whether its `change` is wanted. That brings all nodes too.
    pub bounds: bool,
    /// Use the paper's dynamic programme over the whole range, whatever the cost.
    pub dense: bool,
    pub isa: Isa,
    /// Bytes for the tables of all threads together.
    pub memory: u64,
    /// Once this is set, problems under way end soon with [`Refusal::Cancelled`].
    pub cancel: Arc<AtomicBool>,
}

impl Default for SolveOptions {
    fn default() -> SolveOptions {
        SolveOptions {
            ties: Ties::Acctran,
            all_nodes: true,
            count: false,
            support: false,
            bounds: false,
            dense: false,
            isa: Isa::best(),
            memory: 4 << 30,
            cancel: Arc::default(),
        }
    }
}

impl SolveOptions {
    /// Whether the optimal labelings must be counted, as a uniform draw needs too.
    #[inline]
    pub(super) fn needs_census(&self) -> bool {
        self.count || self.support || matches!(self.ties, Ties::Random(_))
    }

    #[inline]
    pub fn check_cancel(&self) -> Result<(), Refusal> {
        if self.cancel.load(Ordering::Relaxed) {
            return Err(Refusal::Cancelled);
        }
        Ok(())
    }
}
