//! How long a problem is expected to take.
//!
//! Shards are cut by these estimates, and shards made by different releases must meet. So no
//! figure here may change for a model that a release could run, even where a method gets faster.

use crate::cost::{ChangeCost, CostModel, ReducedModel, Theta, Total};

/// What the time for a problem depends on.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub nodes: u64,
    /// The greatest value given less the least.
    pub span: u64,
}

/// How the time for a problem grows under one model.
pub enum Estimator {
    Matrix {
        states: f64,
    },
    PerNode(f64),
    Sweeps,
    /// Concave or convex on changes up to these sizes, and dense beyond.
    Curve {
        concave_to: u64,
        convex_to: u64,
        is_whole: bool,
    },
    Dense {
        is_whole: bool,
    },
}

impl Estimator {
    pub fn new(model: &CostModel, dense: bool) -> Estimator {
        let is_whole = model.is_whole();
        let curve = |(convex_to, concave_to)| Estimator::Curve {
            concave_to,
            convex_to,
            is_whole,
        };
        let is_symmetric = is_whole && model.gain == model.loss && model.gain.to_f64() > 0.0;
        let linear = Estimator::PerNode(if is_symmetric { 10.0 } else { 60.0 });

        match &model.cost {
            ChangeCost::Matrix(matrix) => Estimator::Matrix {
                states: matrix.states().len() as f64,
            },
            _ if dense => Estimator::Dense { is_whole },
            _ if model.zero_steps().is_some() => Estimator::Sweeps,
            ChangeCost::Linear => linear,
            ChangeCost::Power(exponent) if exponent.to_f64() == 1.0 => linear,
            ChangeCost::Power(exponent) if exponent.to_f64() < 1.0 => curve((0, u64::MAX)),
            ChangeCost::Log => curve((0, u64::MAX)),
            ChangeCost::Squared | ChangeCost::Power(_) => Estimator::PerNode(150.0),
            ChangeCost::Affine { .. } | ChangeCost::Capped(_) => Estimator::Sweeps,
            ChangeCost::Table(values) => {
                let steps = (values.windows(2)).map(|pair| pair[1].to_f64() - pair[0].to_f64());
                let steps: Vec<f64> = steps.chain([0.0]).collect();
                curve(Theta::convex_and_concave_to(&steps))
            }
        }
    }

    #[inline]
    pub fn nanoseconds(&self, model: &ReducedModel, size: Size) -> f64 {
        let nodes = size.nodes as f64;
        let distinct = (size.nodes / 2).min(size.span + 1) as f64;

        match *self {
            Estimator::Matrix { states } => nodes * (60.0 + states * (5.0 + states / 20.0)),
            Estimator::PerNode(time) => time * nodes,
            Estimator::Sweeps => nodes * (60.0 + distinct / 4.0),
            Estimator::Curve { concave_to, .. } if size.span <= concave_to => {
                nodes * (60.0 + 1.5 * distinct)
            }
            Estimator::Curve { convex_to, .. } if size.span <= convex_to => 150.0 * nodes,
            Estimator::Curve { is_whole, .. } | Estimator::Dense { is_whole } => {
                dense(model, is_whole, size)
            }
        }
    }
}

fn dense(model: &ReducedModel, is_whole: bool, size: Size) -> f64 {
    let (inner, labels) = ((size.nodes / 2) as f64, size.span as f64 + 1.0);
    let cost = |change: u64| {
        let units = Total::Real(model.rough(0, change as i64));
        model.unreduced(units).to_f64()
    };

    // A guess at the total decides the lane, and the lane how many cells a vector holds.
    let bytes = match cost(size.span) + inner * cost(size.span / 24) {
        _ if !is_whole => 8.0,
        ..32e3 => 2.0,
        ..2e9 => 4.0,
        _ => 16.0,
    };
    inner * (100.0 + bytes * labels * (labels + 100.0) / 160.0)
}
