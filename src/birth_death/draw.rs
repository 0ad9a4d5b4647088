//! Drawing families from the model, exactly.

use rand::Rng;
use rand_distr::{Binomial, Distribution, Exp1, Gamma, Poisson};

use super::formulas::Step;
use super::model::FamilyModel;
use crate::tree;

/// Past this many changed copies, drawing them one by one is the slower way.
const FEW: f64 = 12.0;
/// Sizes stop here, far above any real one, so that sums of them cannot wrap.
const HUGE: f64 = 1e12;

/// One branch under one multiplier, ready for drawing.
#[derive(Clone, Copy)]
pub(super) struct BranchDraw {
    step: Step,
    /// Minus the logarithm of the chance that a copy leaves exactly one descendant.
    copy_hazard: f64,
    /// The same for the chance of no newcomer.
    gain_hazard: f64,
    /// Among the other copies, the share that leave none.
    lost_share: f64,
    /// One over minus the logarithm of [`Step::grows`].
    mean_extra: f64,
}

impl BranchDraw {
    pub fn new(step: Step) -> BranchDraw {
        let changes = step.ends + step.survives * step.grows;
        BranchDraw {
            step,
            copy_hazard: -(-changes.min(1.0 - f64::EPSILON)).ln_1p(),
            gain_hazard: -step.no_newcomer.ln(),
            lost_share: step.ends / changes,
            mean_extra: (step.stops / step.grows).ln_1p().recip(),
        }
    }

    /// `wait` is an exponential draw, of which each branch without a change uses up a part. That
    /// spares most branches a draw of their own.
    #[inline]
    fn draw(&self, copies: i64, wait: &mut f64, rng: &mut impl Rng) -> i64 {
        let hazard = copies as f64 * self.copy_hazard + self.gain_hazard;
        if hazard > FEW {
            self.draw_at_once(copies, rng)
        } else if hazard > *wait {
            self.draw_each_change(copies, wait, rng)
        } else {
            *wait -= hazard;
            copies
        }
    }

    /// Skips from one copy that changes to the next.
    pub fn draw_each_change(&self, copies: i64, wait: &mut f64, rng: &mut impl Rng) -> i64 {
        let (mut size, mut unseen) = (copies, copies as f64);

        while unseen * self.copy_hazard > *wait {
            unseen = (unseen - (*wait / self.copy_hazard) as i64 as f64 - 1.0).max(0.0);
            *wait = rng.sample(Exp1);

            if rng.random::<f64>() < self.lost_share {
                size -= 1;
            } else {
                size += 1 + (rng.sample::<f64, _>(Exp1) * self.mean_extra).min(HUGE) as i64;
            }
        }
        *wait -= unseen * self.copy_hazard;

        if self.gain_hazard <= *wait {
            *wait -= self.gain_hazard;
        } else {
            size += self.some_newcomers(rng);
            *wait = rng.sample(Exp1);
        }
        size.min(HUGE as i64)
    }

    /// Their number, given that there are any.
    fn some_newcomers(&self, rng: &mut impl Rng) -> i64 {
        let (mut count, mut chance) = (0, self.step.no_newcomer);
        let mut left = rng.random::<f64>() * (1.0 - chance);

        while left >= 0.0 && chance > 1e-300 {
            count += 1;
            chance = self.step.more_newcomers(chance, count);
            left -= chance;
        }
        count as i64
    }

    /// The copies that survive are binomial, and those that are added negative binomial.
    pub fn draw_at_once(&self, copies: i64, rng: &mut impl Rng) -> i64 {
        let step = &self.step;
        let survival = Binomial::new(copies as u64, step.survives.min(1.0));
        let survivors = survival.map_or(0, |survival| survival.sample(rng)) as f64;

        // Neither distribution exists where it could only give 0.
        let mean = match step.grows {
            0.0 => step.inflow,
            grows => Gamma::new(survivors + step.inflow / grows, grows / step.stops)
                .map_or(0.0, |gamma| gamma.sample(rng)),
        };
        let added = Poisson::new(mean.min(HUGE)).map_or(0.0, |poisson| poisson.sample(rng));
        (survivors + added).min(HUGE) as i64
    }
}

/// Where a family starts, and with how many copies.
#[derive(Clone, Copy)]
pub struct Origin {
    pub node: usize,
    pub size: i64,
}

/// Draws the histories of families.
pub struct Sampler<'a> {
    parents: &'a [u32],
    subtree_sizes: Vec<u32>,
    /// For each multiplier and node.
    branches: Vec<Vec<BranchDraw>>,
    starts: Lottery,
    /// At the root, and below it.
    first_sizes: [Lottery; 2],
}

impl<'a> Sampler<'a> {
    pub fn new(model: &'a FamilyModel) -> Sampler<'a> {
        let mut branches = vec![Vec::new(); model.multipliers.len()];
        for node in 0..model.parents.len() {
            for (branches, step) in branches.iter_mut().zip(model.steps(node)) {
                branches.push(BranchDraw::new(step));
            }
        }

        Sampler {
            parents: &model.parents,
            subtree_sizes: tree::subtree_sizes(&model.parents),
            branches,
            starts: Lottery::new(&model.start),
            first_sizes: [Lottery::new(&model.root), Lottery::new(&model.young)],
        }
    }

    pub fn origin(&self, rng: &mut impl Rng) -> Origin {
        let node = self.starts.draw(rng);
        let size = self.first_sizes[usize::from(node > 0)].draw(rng) as i64;
        Origin { node, size }
    }

    /// Draws a multiplier, and the size of every node.
    pub fn draw(
        &self,
        Origin { node: start, size }: Origin,
        sizes: &mut [i64],
        rng: &mut impl Rng,
    ) {
        let branches = &self.branches[rng.random_range(0..self.branches.len() as u32) as usize];
        let mut wait = rng.sample(Exp1);

        sizes.fill(0);
        sizes[start] = size;
        for node in start + 1..start + self.subtree_sizes[start] as usize {
            sizes[node] = branches[node].draw(sizes[self.parents[node] as usize], &mut wait, rng);
        }
    }
}

/// Draws a place with the chance that its weight gives it.
pub(super) struct Lottery(Vec<f64>);

impl Lottery {
    pub fn new(weights: &[f64]) -> Lottery {
        let running = weights.iter().scan(0.0, |sum, weight| {
            *sum += weight;
            Some(*sum)
        });
        Lottery(running.collect())
    }

    pub fn draw(&self, rng: &mut impl Rng) -> usize {
        let ticket = rng.random::<f64>() * self.0[self.0.len() - 1];
        self.0
            .partition_point(|&sum| sum <= ticket)
            .min(self.0.len() - 1)
    }
}
