//! Finding the peak, by limited-memory BFGS.
//!
//! Each step starts from the curvature that the parameters would have if the histories were known,
//! which makes it a step of expectation-maximisation until the search has learnt better. That
//! curvature changes on the way, which the optimisers of other crates do not allow for.

use std::collections::VecDeque;

/// The last steps that the curvature is learnt from.
const MEMORY: usize = 100;
const MAX_STEPS: usize = 2000;
/// No logarithm changes by more than this in one step.
const LONGEST_STEP: f64 = 2.0;
/// The search has converged once some steps together gain next to nothing: this many, and one more
/// for so many parameters, since more of them hide more flat ridges.
const CALM_STEPS: (usize, usize) = (3, 40);
const MAX_CALM_STEPS: usize = 20;

/// A gradient, with a guess at each parameter's curvature.
#[derive(Clone)]
pub struct Slope {
    pub gradient: Vec<f64>,
    pub curvature: Vec<f64>,
}

impl Slope {
    pub fn flat(len: usize) -> Slope {
        Slope {
            gradient: vec![0.0; len],
            curvature: vec![0.0; len],
        }
    }

    #[inline]
    pub fn add(&mut self, place: usize, gradient: f64, curvature: f64) {
        self.gradient[place] += gradient;
        self.curvature[place] += curvature;
    }
}

/// Where the search ended.
pub struct Peak {
    pub point: Vec<f64>,
    pub height: f64,
    pub steps: usize,
    pub converged: bool,
}

/// One step, and by how much the gradient fell over it.
struct Lesson {
    step: Vec<f64>,
    fall: Vec<f64>,
    product: f64,
}

/// `evaluate` gives the height and slope at a point. A height that is no number turns the search back.
pub fn climb<E>(
    mut point: Vec<f64>,
    evaluate: impl Fn(&[f64]) -> Result<(f64, Slope), E>,
) -> Result<Peak, E> {
    // A gain of a half in the log likelihood is one standard error in one parameter.
    let tolerance = 0.005 + 2e-5 * point.len() as f64;
    let calm_steps = MAX_CALM_STEPS.min(CALM_STEPS.0 + point.len() / CALM_STEPS.1);
    let (mut height, mut slope) = evaluate(&point)?;
    let (mut heights, mut lessons) = (vec![height], VecDeque::new());

    let converged = loop {
        let is_level = dot(&slope.gradient, &direction(&slope, &VecDeque::new())) < tolerance;
        let is_calm = heights
            .iter()
            .rev()
            .nth(calm_steps)
            .is_some_and(|before| height - before < tolerance);
        if is_level && is_calm || heights.len() > MAX_STEPS {
            break is_level && is_calm;
        }

        let direction = direction(&slope, &lessons);
        let Some((next, next_height, next_slope)) =
            search(&point, height, &slope, &direction, &evaluate)?
        else {
            if lessons.is_empty() {
                break is_level;
            }
            lessons.clear();
            continue;
        };

        let (step, fall) = (
            difference(&next, &point),
            difference(&slope.gradient, &next_slope.gradient),
        );
        let product = dot(&step, &fall);
        if product > 0.0 {
            lessons.truncate(MEMORY - 1);
            lessons.push_front(Lesson {
                step,
                fall,
                product,
            });
        }
        (point, height, slope) = (next, next_height, next_slope);
        heights.push(height);
    };

    Ok(Peak {
        point,
        height,
        steps: heights.len() - 1,
        converged: converged && height.is_finite(),
    })
}

/// The gradient times the inverse of the curvature, as the lessons amend it. The latest comes first.
fn direction(slope: &Slope, lessons: &VecDeque<Lesson>) -> Vec<f64> {
    let mut direction = slope.gradient.clone();
    let mut parts = Vec::new();

    for lesson in lessons {
        let part = dot(&lesson.step, &direction) / lesson.product;
        add_multiple(&mut direction, -part, &lesson.fall);
        parts.push(part);
    }
    for (cell, curvature) in direction.iter_mut().zip(&slope.curvature) {
        *cell /= curvature;
    }
    for (lesson, part) in lessons.iter().zip(parts).rev() {
        let back = dot(&lesson.fall, &direction) / lesson.product;
        add_multiple(&mut direction, part - back, &lesson.step);
    }
    direction
}

/// A point in this direction that is higher by a fair part of what the slope promises.
fn search<E>(
    point: &[f64],
    height: f64,
    slope: &Slope,
    direction: &[f64],
    evaluate: impl Fn(&[f64]) -> Result<(f64, Slope), E>,
) -> Result<Option<(Vec<f64>, f64, Slope)>, E> {
    let promise = dot(&slope.gradient, direction);
    let longest = direction
        .iter()
        .fold(0.0, |longest, cell| cell.abs().max(longest));
    let mut length = (LONGEST_STEP / longest).min(1.0);

    // A smaller gain would be lost in the rounding of the height.
    while length * promise > 1e-13 * (1.0 + height.abs()) {
        let mut next = point.to_vec();
        add_multiple(&mut next, length, direction);
        let (next_height, next_slope) = evaluate(&next)?;

        let (gain, promised) = (next_height - height, length * promise);
        if gain > 1e-4 * promised {
            return Ok(Some((next, next_height, next_slope)));
        }
        // The top of the parabola through both points.
        length *= (0.5 * promised / (promised - gain)).max(0.1);
    }
    Ok(None)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub fn add_multiple(sum: &mut [f64], factor: f64, more: &[f64]) {
    for (sum, more) in sum.iter_mut().zip(more) {
        *sum += factor * more;
    }
}
