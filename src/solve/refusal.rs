//! Why one problem was not solved.

use crate::failure::Cause;

/// Why one problem was not solved. A variant about one node holds that node's number first.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("too large for memory: it needs {} MiB; raise --max-memory, or narrow the range of the values", .0.div_ceil(1 << 20))]
    Memory(u64),
    #[error(
        "too large: it needs about {0:.0e} steps, past the limit of {1:.0e}; narrow the range of the values"
    )]
    Work(f64, f64),
    #[error(
        "too large: the joint search has {0:.0e} tuples at one node, past the limit of {1}; use a convex cost, or fewer or coarser values"
    )]
    Tuples(f64, usize),
    #[error("the total cost is too large to hold; use smaller cost parameters")]
    Overflow,
    #[error(
        "its costs differ too much in size to tell which labels tie; raise --min-length, or use cost parameters that lie closer together"
    )]
    Undecided,
    #[error("no labeling has a finite cost: the matrix forbids a change that the leaves need")]
    Forbidden,
    #[error("its value {1} is not a state of the cost matrix; add that state")]
    NoState(usize, i32),
    #[error("its value {1} is negative, but --origin and --extinction count copies from 0")]
    Negative(usize, i32),
    #[error(
        "--origin and --extinction are about the size of a family, which the values of a tuple are not; leave them out, or --tuple"
    )]
    TupleWithOrigin,
    #[error("the branch above it has no length, which --edge-exponent needs")]
    NoLength(usize),
    #[error("the weight of the branch above it is out of range; lower --edge-exponent")]
    Weight(usize),
    #[error(
        "its tuple has unknown or range cells and cannot be sorted as it stands; write it in rising order"
    )]
    Unsorted(usize),
    #[error("its value {1} is no number of copies from 0 to {2}, which --cost birth-death needs")]
    NoSize(usize, i32, i32),
    #[error("the model gives these sizes no chance; use a model that was fitted to this table")]
    NoChance,
    #[error("too large: the model leaves room for more than {0} copies at a node")]
    Unbounded(usize),
    /// No fault of the problem, so it must not be stored as its result.
    #[error("the run was cancelled")]
    Cancelled,
}

impl Refusal {
    /// The node that the message is about.
    pub fn node(self) -> Option<usize> {
        use Refusal::*;
        match self {
            NoState(node, _) | NoLength(node) | Weight(node) | Unsorted(node) => Some(node),
            Negative(node, _) | NoSize(node, ..) => Some(node),
            TupleWithOrigin | NoChance | Unbounded(_) => None,
            Memory(_) | Work(..) | Tuples(..) | Overflow | Undecided | Forbidden | Cancelled => {
                None
            }
        }
    }

    pub fn cause(self) -> Cause {
        use Refusal::*;
        match self {
            Memory(_) | Work(..) | Tuples(..) | Overflow | Undecided => Cause::TooLarge,
            NoSize(_, 0.., _) | Unbounded(_) => Cause::TooLarge,
            Forbidden | NoChance => Cause::Forbidden,
            NoSize(..) => Cause::Value,
            NoState(..) | Negative(..) | Unsorted(_) | TupleWithOrigin => Cause::Value,
            NoLength(_) | Weight(_) => Cause::Length,
            Cancelled => Cause::Internal,
        }
    }

    /// Refuses work of more than `limit` steps.
    pub(super) fn check_work(steps: f64, limit: f64) -> Result<(), Refusal> {
        if steps > limit {
            return Err(Refusal::Work(steps, limit));
        }
        Ok(())
    }
}
