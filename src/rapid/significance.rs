//! Each family's p, from the simulated families of its size, and its q.

use std::collections::BTreeMap;

use anyhow::Result;

use super::measure::{Measured, Yardstick};
use super::simulation::{
    Peers, Round, SimulatedFamily, Simulator, SizeClass, class_of, root_classes, score,
};
use crate::cost::rounded;

/// The families simulated from each root class in the first round. Each round doubles the total.
const FIRST_ROUND: usize = 256;
/// A class has enough once it has this many simulated families, and this many of them change at
/// least as much as its most changed real one.
const ENOUGH_FAMILIES: u64 = 4000;
const ENOUGH_BEYOND: u64 = 25;
/// With fewer simulated families than this, no p in the class can be small.
const TOO_FEW: u64 = 100;
/// A class is given up where it gets less than one family for this many from each root class.
const HOPELESS: u64 = 300;
/// Scores this close differ by rounding alone.
const ROUNDING: f64 = 1e-9;

/// The outcome for one family.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FamilyTest {
    /// The mean statistic of simulated families of its size; `None` where there were none.
    pub expected: Option<f64>,
    pub p: f64,
    pub q: f64,
}

/// The outcome for the families of one tree.
pub struct TestResults {
    /// In the order given.
    pub families: Vec<FamilyTest>,
    /// Those that changed more than every simulated one, so that their p is only an upper limit.
    pub at_the_limit: usize,
    /// Those of a size, or so one-sided at their size, that the model hardly ever gives.
    pub of_unlikely_size: usize,
}

/// The real families of one size class, and how the simulated ones fell among them.
#[derive(Default)]
struct ClassTally {
    /// Of the real families: rising, each once.
    scores: Vec<f64>,
    /// For each of those, the simulated families that reach it but not the next.
    reached: Vec<u64>,
    simulated: u64,
    total_score: f64,
    /// The least and greatest root class that has led here.
    roots: Option<(SizeClass, SizeClass)>,
}

impl ClassTally {
    fn add(&mut self, family: &SimulatedFamily) {
        let reached = self
            .scores
            .partition_point(|&real| real <= family.score * (1.0 + ROUNDING));
        if let Some(place) = reached.checked_sub(1) {
            self.reached[place] += 1;
        }

        self.simulated += 1;
        self.total_score += family.score;
        let root = (family.root_class, family.root_class);
        self.roots = Some(crate::tree::hull(self.roots.unwrap_or(root), root));
    }

    /// After `drawn` families from each root class. Past `most` simulated families, a smaller p
    /// would change no conclusion.
    fn needs_more(&self, drawn: usize, most: u64) -> bool {
        let beyond = self.reached.last().copied().unwrap_or_default();
        let is_hopeless = self.simulated < drawn as u64 / HOPELESS;

        !is_hopeless
            && (self.simulated < ENOUGH_FAMILIES || beyond < ENOUGH_BEYOND && self.simulated < most)
    }

    /// The root classes that must be drawn from for a fair sample of this class.
    fn sources(&self, class: SizeClass) -> std::ops::RangeInclusive<SizeClass> {
        let (low, high) = self.roots.unwrap_or((class.max(0), class.max(0)));
        // All classes below this one stand for a root of one copy.
        let two = class_of(1.5);
        (if low <= two { 0 } else { low - 2 })..=high.max(two) + 2
    }
}

pub fn test_families(
    simulator: &Simulator,
    rate: f64,
    families: &[Measured],
) -> Result<TestResults> {
    let mut tallies = BTreeMap::<Peers, ClassTally>::new();
    for family in families {
        if let Some(peers) = Peers::of(family) {
            tallies
                .entry(peers)
                .or_default()
                .scores
                .push(score(family.statistic, family.size));
        }
    }
    for tally in tallies.values_mut() {
        tally.scores.sort_by(f64::total_cmp);
        tally.scores.dedup();
        tally.reached = vec![0; tally.scores.len()];
    }

    simulate_in_rounds(simulator, rate, families, &mut tallies)?;

    // From here on, each count includes those that go further.
    for tally in tallies.values_mut() {
        for place in (1..tally.reached.len()).rev() {
            tally.reached[place - 1] += tally.reached[place];
        }
    }

    let mut results = TestResults {
        families: Vec::new(),
        at_the_limit: 0,
        of_unlikely_size: 0,
    };
    for family in families {
        let test = match Peers::of(family).map(|peers| &tallies[&peers]) {
            Some(tally) => results.judge(family, tally),
            None => FamilyTest {
                expected: Some(0.0),
                p: 1.0,
                q: 1.0,
            },
        };
        results.families.push(test);
    }
    benjamini_hochberg(&mut results.families);
    Ok(results)
}

/// Draws more for the classes that need it, until none does or the work allowed is used up.
fn simulate_in_rounds(
    simulator: &Simulator,
    rate: f64,
    families: &[Measured],
    tallies: &mut BTreeMap<Peers, ClassTally>,
) -> Result<()> {
    // Enough for one family alone to get a q below 0.05.
    let most = (40 * families.len() as u64).max(20_000);
    let nodes = simulator.tree.parents.len();
    let mut allowed = (30_000_000 / nodes)
        .clamp(1_000_000, 2_000_000)
        .min(1_000_000_000 / nodes);

    let possible = root_classes(families);
    let mut roots: Vec<SizeClass> = possible.clone().collect();
    let (mut done, mut more) = (0, FIRST_ROUND);

    while more > 0 {
        let needy = tallies
            .iter()
            .filter(|(_, tally)| tally.needs_more(done, most));
        // They come from the map in order, so they can be searched.
        let needy: Vec<Peers> = needy.map(|(&peers, _)| peers).collect();
        let round = Round {
            rate,
            yardstick: Yardstick::Statistic,
            root_classes: &roots,
            families: done..done + more,
            is_wanted: &|peers| needy.binary_search(&peers).is_ok(),
        };
        simulator.simulate(&round, |family| {
            tallies.entry(family.peers).or_default().add(&family)
        })?;
        (done, allowed) = (done + more, allowed.saturating_sub(more * roots.len()));

        let needy = tallies
            .iter()
            .filter(|(_, tally)| tally.needs_more(done, most));
        let sources: Vec<SizeClass> = needy
            .flat_map(|(peers, tally)| tally.sources(peers.class))
            .collect();
        roots = possible
            .clone()
            .filter(|class| sources.contains(class))
            .collect();
        more = done.min(allowed.checked_div(roots.len()).unwrap_or(0));
    }
    Ok(())
}

impl TestResults {
    /// The real family counts as one more draw, so p is never 0.
    fn judge(&mut self, family: &Measured, tally: &ClassTally) -> FamilyTest {
        let own = score(family.statistic, family.size);
        let reached = tally.reached[tally.scores.partition_point(|&other| other < own)];

        self.of_unlikely_size += usize::from(tally.simulated < TOO_FEW);
        self.at_the_limit += usize::from(tally.simulated >= TOO_FEW && reached == 0);

        let mean_score = (tally.simulated > 0).then(|| tally.total_score / tally.simulated as f64);
        FamilyTest {
            expected: mean_score.map(|score| score * family.size.sqrt()),
            p: rounded((reached + 1) as f64 / (tally.simulated + 1) as f64, 3),
            q: 1.0,
        }
    }
}

pub(super) fn benjamini_hochberg(tests: &mut [FamilyTest]) {
    let mut order: Vec<usize> = (0..tests.len()).collect();
    order.sort_by(|&a, &b| tests[a].p.total_cmp(&tests[b].p));

    let mut least = 1.0f64;
    for (before, &place) in order.iter().enumerate().rev() {
        least = least.min(tests[place].p * tests.len() as f64 / (before + 1) as f64);
        tests[place].q = least;
    }
}
