//! How unsure the fit leaves each branch's expected counts, by the delta method.
//!
//! The parameters' information is the sum of the outer products of the families' gradients, and the
//! prior's. Directions are drawn with the inverse of that as their covariance, and the counts'
//! derivatives along them have the variance that is sought.

mod information;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::ascent::{Slope, add_multiple};
use super::likelihood::{Likelihood, merged_parts};
use super::sample::{Part, parts};
use super::tally::{EventVisitor, Tally};
use crate::birth_death::formulas::Step;
use crate::birth_death::lanes::Lanes;
use crate::birth_death::sums::{BlockBuilder, Summer, Transitions, Visit, Visitor, changes};
use crate::failure::Failure;
use information::Information;

/// With this many, an error is itself good to about an eighth.
const DIRECTIONS: usize = 32;
/// How far along a direction the counts are taken.
const NUDGE: f64 = 1e-3;
/// The cells of a block of separate families, at least and for each node.
const BLOCK_CELLS: (usize, usize) = (1 << 14, 100);
/// The blocks whose gradients are held at a time.
const WAVE: usize = 32;

/// For each node: of the total size, the increases and the decreases.
pub fn relative_errors(likelihood: &Likelihood, peak: &[f64]) -> Result<Vec<[f64; 3]>, Failure> {
    let factor = information(likelihood, peak)?.factorise(likelihood.control.isa);
    // The errors are relative, so some of the families show them as well as all.
    let some = merged_parts(likelihood.parameters.parents, &likelihood.sample.thinned());
    let at_peak = counts(likelihood, &some, peak)?;

    let mut variances = vec![[0.0; 3]; at_peak.len()];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for _ in 0..DIRECTIONS {
        let signs = peak.iter().map(|_| if rng.random() { 1.0 } else { -1.0 });
        let mut point = peak.to_vec();
        add_multiple(&mut point, NUDGE, &factor.spread(signs.collect()));

        let nudged = counts(likelihood, &some, &point)?;
        let pairs = nudged.as_flattened().iter().zip(at_peak.as_flattened());
        for (variance, (nudged, at_peak)) in variances.as_flattened_mut().iter_mut().zip(pairs) {
            if *at_peak > 0.0 {
                *variance += ((nudged / at_peak - 1.0) / NUDGE).powi(2) / DIRECTIONS as f64;
            }
        }
    }
    Ok(variances
        .into_iter()
        .map(|node| node.map(f64::sqrt))
        .collect())
}

fn information(likelihood: &Likelihood, peak: &[f64]) -> Result<Information, Failure> {
    let Likelihood {
        parameters,
        control,
        ..
    } = likelihood;
    let (chart, parents) = (parameters.chart(peak), parameters.parents);
    let summer = Summer::new(&chart.model, control.isa);
    let of_being_seen = chart.slope(&likelihood.condition(&summer, 1.0).1).gradient;

    // Each is scaled so that its outer product counts all copies of its family.
    let gradients = |part: &Part| {
        let mut tallies = vec![Tally::new(&summer); part.copies.len()];
        likelihood.with_buffers(|sums| {
            summer.climb(&part.block, sums);
            summer.descend(
                &part.block,
                &vec![1.0; tallies.len()],
                sums,
                &mut EventVisitor::new(&mut tallies),
            );
        });

        let gradient = |(tally, copies): (&Tally, &f64)| {
            let own = chart.slope(tally).gradient.into_iter().zip(&of_being_seen);
            own.map(|(own, seen)| (own + seen) * copies.sqrt())
                .collect()
        };
        tallies
            .iter()
            .zip(&part.copies)
            .map(gradient)
            .collect::<Vec<Vec<f64>>>()
    };

    let mut prior = Slope::flat(peak.len());
    parameters.add_prior(peak, &mut prior);
    let mut information = Information::diagonal(&prior.curvature);

    let cells = BLOCK_CELLS.0.max(BLOCK_CELLS.1 * parents.len());
    let mut parts = parts(&likelihood.sample.members, cells, || {
        BlockBuilder::separate(parents)
    })
    .peekable();
    while parts.peek().is_some() {
        control.check_cancel()?;
        let wave: Vec<Part> = parts.by_ref().take(WAVE).collect();
        let gradients: Vec<Vec<f64>> = wave.par_iter().flat_map_iter(gradients).collect();
        information.add_outer_products(&gradients, control.isa);
    }
    Ok(information)
}

/// Each node's expected total size, increases and decreases at a point.
fn counts(
    likelihood: &Likelihood,
    parts: &[Part],
    point: &[f64],
) -> Result<Vec<[f64; 3]>, Failure> {
    let model = likelihood.parameters.model(point);
    let summer = Summer::new(&model, likelihood.control.isa);

    let parts = likelihood.each_part(parts, |part, sums| {
        let mut visitor = CountVisitor {
            transitions: Transitions::default(),
            counts: vec![[Lanes::ZERO; 3]; model.parents.len()],
        };
        summer.climb(&part.block, sums);
        summer.descend(&part.block, &part.copies, sums, &mut visitor);
        visitor.counts
    })?;

    let total =
        |node: usize| [0, 1, 2].map(|kind| parts.iter().map(|part| part[node][kind].sum()).sum());
    Ok((0..model.parents.len()).map(total).collect())
}

/// Adds up what [`counts`] returns.
struct CountVisitor {
    transitions: Transitions,
    counts: Vec<[Lanes; 3]>,
}

impl Visitor for CountVisitor {
    #[inline(always)]
    fn start_node(&mut self, _: usize, step: &Step<Lanes>, states: usize) {
        self.transitions.fill(step, states);
    }

    #[inline(always)]
    fn visit(&mut self, visit: &Visit) {
        let changes = changes(visit, &self.transitions);
        let [total, increased, decreased] = &mut self.counts[visit.node];
        *increased += changes.increased;
        *decreased += changes.decreased;

        for masses in [visit.inherited_mass, visit.starting_mass] {
            for (size, &mass) in masses.iter().enumerate() {
                *total += mass * (size as f64).into();
            }
        }
    }
}
