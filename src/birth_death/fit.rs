//! Fitting the model to the families of one tree, by its greatest posterior density.

mod adequacy;
mod ascent;
mod errors;
mod likelihood;
mod multipliers;
mod parameters;
mod sample;
mod tally;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};

use super::families::Families;
use super::model::FamilyModel;
use crate::failure::{Cause, Failure};
use crate::solve::Isa;
use likelihood::Likelihood;
use parameters::Parameters;
use sample::Sample;

/// As a first guess, no branch is shorter than this share of the mean. The prior would otherwise
/// hold a branch of length 0 still, and push its changes onto its neighbours.
const SHORTEST_GUESS: f64 = 0.05;

/// How the branches' amounts hang together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rates {
    /// Each branch has its own three.
    Branch,
    /// Duplication and loss are one rate times the length, and there is no gain. The rate is
    /// fitted unless it is given.
    One(Option<f64>),
}

/// What is to be fitted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Design {
    pub rates: Rates,
    /// The number of multipliers.
    pub categories: usize,
    /// Shorter branches count as this long.
    pub min_length: f64,
}

/// How a fit is carried out. None of it changes the model.
#[derive(Clone, Copy)]
pub struct FitControl<'a> {
    pub isa: Isa,
    /// Whether [`FitReport::errors`] is wanted.
    pub errors: bool,
    pub cancelled: &'a AtomicBool,
    /// Is called after each pass over the families.
    pub on_pass: &'a (dyn Fn() + Sync),
}

/// A model, and how it came about.
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub model: FamilyModel,
    pub report: FitReport,
}

/// What a fit says of itself.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FitReport {
    pub converged: bool,
    pub steps: usize,
    /// Of the fitted families, given that each is seen at all.
    pub log_likelihood: f64,
    /// The families that it was fitted to, and those that were too large for that.
    pub families: u64,
    pub too_large: u64,
    /// Under [`Rates::One`].
    pub rate: Option<f64>,
    /// Of the gamma distribution, where there are several multipliers.
    pub shape: Option<f64>,
    /// The share of the families by which the table differs from what the model gives, beyond chance.
    pub misfit: f64,
    /// For each node, the relative standard errors that the fit gives the expected total size,
    /// increases and decreases. Empty unless they were asked for.
    pub errors: Vec<[f64; 3]>,
}

impl FitControl<'_> {
    fn check_cancel(&self) -> Result<(), Failure> {
        match self.cancelled.load(Ordering::Relaxed) {
            true => Err(Failure::new(Cause::Internal, "the run was cancelled")),
            false => Ok(()),
        }
    }
}

/// `lengths` are those of the branches above the nodes. The order of the families plays no part,
/// and nor does the number of threads.
pub fn fit(
    parents: &[u32],
    lengths: &[Option<f64>],
    families: &Families,
    design: Design,
    control: FitControl,
) -> Result<Fit, Failure> {
    let lengths = usable_lengths(lengths, design)?;
    let sample = Sample::choose(families)?;
    let parameters = Parameters::new(parents, lengths, design, &sample);
    let likelihood = Likelihood::new(&parameters, &sample, control);

    let peak = ascent::climb(parameters.first_guess(&sample), |point| {
        likelihood.evaluate(point)
    })?;
    let model = parameters.model(&peak.point);

    let report = FitReport {
        converged: peak.converged,
        steps: peak.steps,
        log_likelihood: peak.height - parameters.ln_prior(&peak.point),
        families: sample.count,
        too_large: sample.too_large.len() as u64,
        rate: parameters.rate(&peak.point),
        shape: parameters.shape(&peak.point),
        misfit: adequacy::misfit(&model, &sample),
        errors: match control.errors {
            true => errors::relative_errors(&likelihood, &peak.point)?,
            false => Vec::new(),
        },
    };
    Ok(Fit { model, report })
}

/// Where lengths are only a first guess, a missing one is the mean of the others.
fn usable_lengths(lengths: &[Option<f64>], design: Design) -> Result<Vec<f64>, Failure> {
    let usable = |length: &Option<f64>| {
        Some(
            length
                .filter(|length| length.is_finite())?
                .max(design.min_length),
        )
    };
    let given: Vec<f64> = lengths[1..].iter().filter_map(usable).collect();
    let mean = match given.len() {
        0 => 1.0,
        count => given.iter().sum::<f64>() / count as f64,
    };

    let length = |(node, length)| match (node, usable(length), design.rates) {
        (0, ..) => Ok(0.0),
        (_, length, Rates::Branch) => Ok(length.unwrap_or(mean).max(SHORTEST_GUESS * mean)),
        (_, Some(length), Rates::One(_)) => Ok(length),
        (_, None, Rates::One(_)) => Err(Failure::new(
            Cause::Length,
            format!(
                "there is no branch length above node {node}, and one rate needs the time that each branch \
                 stands for; give a tree with lengths, or use --cost birth-death --rates branch"
            ),
        )),
    };
    lengths.iter().enumerate().map(length).collect()
}
