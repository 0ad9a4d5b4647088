//! A linear cost with gain, loss or edge weights, in N log N.
//!
//! A row is convex and piecewise linear, so its break points describe it. Adding rows merges
//! their break points, and passing a row up an edge clips its slopes to what the edge charges.

mod charges;
mod climb;
mod heap;
mod heaped;
mod points;
mod runs;

use super::{Method, convex};
use crate::cost::Theta;
use crate::solve::answer::Answer;
use crate::solve::job::Job;
use crate::solve::refusal::Refusal;
use crate::solve::thresholds::descend;
use charges::Charges;
use climb::{Summit, climb};
use heaped::HeapedPoints;
use runs::Runs;

pub const METHOD: Method = Method {
    name: "breakpoints",
    suits: |model, _| matches!(model.theta, Theta::Linear),
    solve,
};

fn solve(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    let Some(charges) = Charges::new(job) else {
        return (convex::METHOD.solve)(job, answer);
    };
    let Summit {
        thresholds,
        closest,
    } = climb::<Runs>(job, &charges)
        .or_else(|| climb::<HeapedPoints>(job, &charges))
        .expect("heaps never give up");

    // Rounding may have broken a tie, as it does that of 1/3 + 1/3 + 1/3 with 1.
    if closest <= charges.slope_error() {
        return (convex::METHOD.solve)(job, answer);
    }

    let above = job.model.ancestor.map(|label| (label, label));
    let root = thresholds[0].under(above.unwrap_or(job.instance.extent));
    descend(job, root, &thresholds, answer);
    answer.total = job.checked(job.cost_of(&answer.label))?;

    // Or it may have made one.
    if !charges.ties_are_close_enough(answer.total) {
        convex::refine(job, answer)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cost::tests::seeded;
    use crate::solve::tests::linear_cases;

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn runs_and_heaps_find_the_same(case in linear_cases(40, 9)) {
            case.with_job(|job| {
                let Some(charges) = Charges::new(job) else { return };
                let runs = climb::<Runs>(job, &charges).unwrap();
                assert_eq!(runs, climb::<HeapedPoints>(job, &charges).unwrap());
            });
        }
    }
}
