//! The way into the solvers.

use super::answer::Answer;
use super::budget::Budget;
use super::estimate::{Estimator, Size};
use super::instance::{Instance, Shape};
use super::job::Job;
use super::methods;
use super::options::SolveOptions;
use super::prices::PriceCache;
use super::refusal::Refusal;
use crate::cost::{Amount, BadModel, CostModel, ReducedModel, Total};
use crate::tree::Leaves;

/// One thread's buffers, reused from problem to problem.
#[derive(Default)]
pub struct Workspace {
    instance: Instance,
    answer: Answer,
}

/// A checked model with its options, shared by all threads.
pub struct Optimizer {
    written: CostModel,
    pub(super) reduced: ReducedModel,
    pub(super) options: SolveOptions,
    estimator: Estimator,
    budget: Budget,
    price_cache: PriceCache,
}

impl Optimizer {
    pub fn new(model: CostModel, mut options: SolveOptions) -> Result<Optimizer, BadModel> {
        options.all_nodes |= options.bounds;
        Ok(Optimizer {
            reduced: ReducedModel::new(&model)?,
            estimator: Estimator::new(&model, options.dense),
            budget: Budget::new(options.memory),
            price_cache: PriceCache::default(),
            written: model,
            options,
        })
    }

    pub fn model(&self) -> &CostModel {
        &self.written
    }

    pub fn options(&self) -> &SolveOptions {
        &self.options
    }

    /// [`Shape::weights`], given each node's branch length as written. The root's plays no part.
    pub fn edge_weights<'t>(
        &self,
        lengths: impl ExactSizeIterator<Item = &'t str>,
    ) -> Result<Vec<Amount>, Refusal> {
        let Some(weighing) = &self.reduced.weighing else {
            return Ok(Vec::new());
        };

        let nodes = lengths.len();
        let mut weights = weighing.weights(std::iter::once("1").chain(lengths.skip(1)));
        weights[0] = Amount::ONE;

        if let Some(node) = (1..weights.len()).find(|&node| !weighing.covers(&weights[node])) {
            return Err(Refusal::Weight(node));
        } else if weights.len() < nodes {
            return Err(Refusal::NoLength(weights.len()));
        }
        Ok(weights)
    }

    /// `None` where no leaf has a value. `key` tells this problem's random draw from others'.
    pub fn solve<'w>(
        &self,
        shape: Shape,
        leaves: Leaves,
        key: u64,
        workspace: &'w mut Workspace,
    ) -> Result<Option<&'w Answer>, Refusal> {
        let Workspace { instance, answer } = workspace;
        if !instance.load(&self.reduced, shape.parents, leaves)? {
            return Ok(None);
        }

        let mut job = self.job(shape, instance, key);
        job.all_nodes = self.options.all_nodes || self.options.needs_census();
        methods::optimize(&job, answer)?;
        if self.options.needs_census() {
            methods::count(&job, answer)?;
        }

        self.finish(answer)?;
        Ok(Some(answer))
    }

    /// The estimated nanoseconds for a problem. The same on every machine, as shards must agree.
    #[inline]
    pub fn work(&self, size: Size) -> f64 {
        self.estimator.nanoseconds(&self.reduced, size)
    }

    /// The cost of one edge.
    #[inline]
    pub fn edge_cost(&self, from: i32, to: i32, weight: f64) -> Total {
        let (model, from, to) = (&self.reduced, from.into(), to.into());
        model.unreduced(if model.is_whole {
            Total::Whole(model.whole(from, to))
        } else {
            Total::Real(model.rough(from, to) * weight)
        })
    }

    /// A job for all nodes.
    pub(super) fn job<'a>(&'a self, shape: Shape<'a>, instance: &'a Instance, key: u64) -> Job<'a> {
        let mut job = Job {
            model: &self.reduced,
            options: &self.options,
            budget: &self.budget,
            price_cache: &self.price_cache,
            shape,
            instance,
            all_nodes: true,
            bounds: self.options.bounds,
            key,
            floor: None,
        };
        job.bounds |= self.options.needs_census() && methods::counts_on_lattice(&job);
        job
    }

    /// Turns what the methods found into what the caller asked for.
    #[inline]
    pub(super) fn finish(&self, answer: &mut Answer) -> Result<(), Refusal> {
        if !self.options.bounds {
            answer.change.clear();
        }

        answer.total = self.reduced.unreduced(answer.total);
        match answer.total {
            Total::Real(f64::INFINITY) => Err(Refusal::Overflow),
            _ => Ok(()),
        }
    }
}
