//! The height of a point of the search, and its slope.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::FitControl;
use super::ascent::Slope;
use super::parameters::Parameters;
use super::sample::{Member, Part, Sample, parts};
use super::tally::{EventVisitor, Tally};
use crate::birth_death::sums::{Block, BlockBuilder, Summer, Sums};
use crate::failure::Failure;

/// The cells of a block: at least, and for each node. A larger block merges more subtrees, and a
/// smaller one stays in the cache and leaves work for other threads.
const BLOCK_CELLS: (usize, usize) = (20_000, 200);

/// The log posterior density of the parameters, given that each family is seen at all.
pub struct Likelihood<'a> {
    pub parameters: &'a Parameters<'a>,
    pub sample: &'a Sample<'a>,
    pub control: FitControl<'a>,
    parts: Vec<Part>,
    unseen: Block,
    /// The buffers that no thread is using.
    spare: Mutex<Vec<Sums>>,
}

pub fn merged_parts(parents: &[u32], members: &[Member]) -> Vec<Part> {
    let cells = BLOCK_CELLS.0.max(BLOCK_CELLS.1 * parents.len());
    parts(members, cells, || BlockBuilder::merged(parents)).collect()
}

impl<'a> Likelihood<'a> {
    pub fn new(
        parameters: &'a Parameters,
        sample: &'a Sample,
        control: FitControl<'a>,
    ) -> Likelihood<'a> {
        Likelihood {
            parameters,
            sample,
            control,
            parts: merged_parts(parameters.parents, &sample.members),
            unseen: sample.unseen_block(parameters.parents),
            spare: Mutex::default(),
        }
    }

    pub fn evaluate(&self, point: &[f64]) -> Result<(f64, Slope), Failure> {
        let chart = self.parameters.chart(point);
        if !chart.model.is_computable() {
            return Ok((f64::NEG_INFINITY, Slope::flat(point.len())));
        }
        let summer = Summer::new(&chart.model, self.control.isa);

        let parts = self.each_part(&self.parts, |part, sums| {
            let each = summer.climb(&part.block, sums);
            let mut tally = [Tally::new(&summer)];
            summer.descend(
                &part.block,
                &part.copies,
                sums,
                &mut EventVisitor::new(&mut tally),
            );

            let height: f64 = each
                .iter()
                .zip(&part.copies)
                .map(|(each, copies)| each * copies)
                .sum();
            (height, tally)
        })?;

        let (mut height, mut tally) = self.condition(&summer, self.sample.count as f64);
        for (part_height, [part_tally]) in parts {
            height += part_height;
            tally.add(&part_tally);
        }

        let mut slope = chart.slope(&tally);
        self.parameters.add_prior(point, &mut slope);
        Ok((height + self.parameters.ln_prior(point), slope))
    }

    /// What it adds to the log likelihood and the tally of this many families that each was seen:
    /// they stand for some more that were not.
    pub fn condition(&self, summer: &Summer, families: f64) -> (f64, Tally) {
        self.with_buffers(|sums| {
            let unseen = summer.climb(&self.unseen, sums)[0];
            let seen = -unseen.exp_m1();

            let (mut tally, weight) = ([Tally::new(summer)], families * unseen.exp() / seen);
            summer.descend(
                &self.unseen,
                &[weight],
                sums,
                &mut EventVisitor::new(&mut tally),
            );
            let [tally] = tally;
            (-families * seen.ln(), tally)
        })
    }

    /// One pass over the families on all threads. The results are in the parts' order.
    pub fn each_part<T: Send>(
        &self,
        parts: &[Part],
        work: impl Fn(&Part, &mut Sums) -> T + Sync,
    ) -> Result<Vec<T>, Failure> {
        let results = parts.par_iter().with_max_len(1).map(|part| {
            self.control.check_cancel()?;
            Ok(self.with_buffers(|sums| work(part, sums)))
        });

        let results = results.collect();
        (self.control.on_pass)();
        results
    }

    pub fn with_buffers<T>(&self, work: impl FnOnce(&mut Sums) -> T) -> T {
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let mut sums = spare().pop().unwrap_or_default();

        let result = work(&mut sums);
        spare().push(sums);
        result
    }
}
