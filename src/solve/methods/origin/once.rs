//! Dollo's rule: a family arises at most once.
//!
//! The nodes that have the family are then connected. Where some leaf has it for certain, that is
//! a rule for single edges: see [`Instance::forbids`].

use std::collections::BTreeMap;

use rand::Rng;

use crate::cost::Total;
use crate::solve::answer::Answer;
use crate::solve::count::Count;
use crate::solve::instance::Instance;
use crate::solve::job::Job;
use crate::solve::refusal::Refusal;
use crate::tree;

/// Origins times nodes: some minutes of one core.
const MAX_WORK: f64 = 2e9;

/// The job's instance with the edges on which the family may arise. `None` where it may be
/// present, but need not be anywhere.
pub fn anchored(job: &Job) -> Option<Instance> {
    let (parents, instance) = (job.shape.parents, job.instance);
    let mut carriers: Vec<u32> = (instance.allowed.iter().enumerate())
        .map(|(node, &(low, _))| u32::from(low > 0 && tree::is_leaf(parents, node)))
        .collect();
    for node in (1..parents.len()).rev() {
        carriers[parents[node] as usize] += carriers[node];
    }

    let all = carriers[0] + u32::from(job.model.ancestor.is_some_and(|label| label > 0));
    (all > 0 || instance.extent.1 == 0).then(|| Instance {
        may_arise: carriers.iter().map(|&below| below == all).collect(),
        ..instance.clone()
    })
}

/// Solves a problem in which the family need not be anywhere, and so costs nothing.
///
/// Two leaves that may each have it for free cannot both, which no rule for single edges says.
/// So each origin is a problem of its own for `solve`, and those that cost nothing are united.
pub fn try_every_origin(
    job: &Job,
    answer: &mut Answer,
    solve: impl Fn(&Job, &mut Answer) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    let (parents, origins) = (job.shape.parents, possible_origins(job));
    Refusal::check_work(origins.len() as f64 * parents.len() as f64, MAX_WORK)?;

    let mut union = OptimaSoFar::of_absence(job, answer.method);
    let mut random = job.random_source();
    for origin in origins {
        try_origin(job, origin, answer, &solve)?;
        if answer.total.to_f64() == 0.0 {
            union.add(job, answer, random.as_mut().map(|source| source.random()));
        }
    }

    *answer = union.finish();
    Ok(())
}

/// Has `solve` find the optima in which the family arises at this node.
pub fn try_origin(
    job: &Job,
    origin: usize,
    answer: &mut Answer,
    solve: impl Fn(&Job, &mut Answer) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    let instance = arising_at(job, origin);
    let job = &Job {
        all_nodes: true,
        key: job.key.wrapping_add(1 + origin as u64),
        ..job.on(&instance)
    };
    solve(job, answer)
}

/// The nodes at which the family may arise without having to be lost at a price.
fn possible_origins(job: &Job) -> Vec<usize> {
    let parents = job.shape.parents;
    let mut possible: Vec<bool> = job.instance.allowed.iter().map(|x| x.1 > 0).collect();
    if job.model.rough(1, 0) > 0.0 {
        for node in (1..parents.len()).rev() {
            possible[parents[node] as usize] &= possible[node];
        }
    }
    (0..parents.len()).filter(|&node| possible[node]).collect()
}

fn arising_at(job: &Job, origin: usize) -> Instance {
    let mut instance = job.instance.clone();
    instance.may_arise = vec![false; job.shape.parents.len()];
    (instance.allowed[origin].0, instance.may_arise[origin]) = (1, true);

    let mut node = origin;
    while node > 0 {
        node = job.shape.parents[node] as usize;
        instance.allowed[node] = (0, 0);
    }
    instance
}

/// The answer for the union of disjoint sets of optima.
struct OptimaSoFar {
    answer: Answer,
    /// By node and label.
    support: BTreeMap<(u32, i32), f64>,
}

impl OptimaSoFar {
    /// The one labeling in which no node has the family.
    fn of_absence(job: &Job, method: &'static str) -> OptimaSoFar {
        let nodes = job.shape.parents.len();
        let supported = if job.options.support { nodes } else { 0 };

        OptimaSoFar {
            support: (0..supported as u32).map(|node| ((node, 0), 1.0)).collect(),
            answer: Answer {
                total: match job.model.is_whole {
                    true => Total::Whole(0),
                    false => Total::Real(0.0),
                },
                label: vec![0; nodes],
                range: vec![(0, 0); nodes],
                change: vec![(0, 0); if job.bounds { nodes } else { 0 }],
                optima: job.options.needs_census().then_some(Count::ONE),
                support: Vec::new(),
                method,
            },
        }
    }

    /// A `draw`, from 0 to below 1, takes the place of the tie rule.
    fn add(&mut self, job: &Job, more: &Answer, draw: Option<f64>) {
        let all = &mut self.answer;
        for (range, &more) in all.range.iter_mut().zip(&more.range) {
            *range = tree::hull(*range, more);
        }
        for (bounds, more) in all.change.iter_mut().zip(&more.change) {
            *bounds = (bounds.0.min(more.0), bounds.1.max(more.1));
        }

        let mut is_chosen = ranks(job, &more.label).lt(ranks(job, &all.label));
        if let Some((before, added)) = all.optima.zip(more.optima) {
            let optima = before.plus(added);
            let [old_share, new_share] = [before, added].map(|count| count.share_of(optima));
            all.optima = Some(optima);
            is_chosen = draw.map_or(is_chosen, |draw| draw < new_share);

            self.support.values_mut().for_each(|x| *x *= old_share);
            for &(node, label, share) in &more.support {
                *self.support.entry((node, label)).or_default() += share * new_share;
            }
        }

        if is_chosen {
            all.label.clone_from(&more.label);
        }
    }

    fn finish(mut self) -> Answer {
        let rows = self.support.into_iter();
        self.answer.support = rows.map(|((node, x), share)| (node, x, share)).collect();
        self.answer
    }
}

/// The tie rule takes the labeling whose ranks come first.
fn ranks<'a>(job: &Job<'a>, labels: &'a [i32]) -> impl Iterator<Item = (i64, i32)> + use<'a> {
    let (parents, ties) = (job.shape.parents, job.options.ties);
    (0..labels.len()).map(move |node| {
        let above = (node > 0).then(|| labels[parents[node] as usize]);
        ties.rank(labels[node], above)
    })
}
