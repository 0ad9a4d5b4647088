//! The expected events in some families' histories, from which the gradient follows.

use crate::birth_death::formulas::{Events, Step};
use crate::birth_death::lanes::{LANES, Lanes};
use crate::birth_death::sums::{Summer, Visit, Visitor};

/// What some families did, each history counted with its chance.
#[derive(Clone)]
pub struct Tally {
    /// For each group of lanes, and in it for each node.
    events: Vec<Events<Lanes>>,
    /// The families that start at each node.
    pub starts: Vec<f64>,
    /// Those of each first size, at the root and below it.
    pub first_sizes: [Vec<f64>; 2],
}

impl Tally {
    pub fn new(summer: &Summer) -> Tally {
        let nodes = summer.model.parents.len();
        Tally {
            events: vec![Events::default(); summer.groups.len() * nodes],
            starts: vec![0.0; nodes],
            first_sizes: Default::default(),
        }
    }

    /// On the branch above a node, under one multiplier.
    #[inline]
    pub fn events(&self, node: usize, multiplier: usize) -> Events {
        let (events, lane) = (
            &self.events[multiplier / LANES * self.starts.len() + node],
            multiplier % LANES,
        );
        Events {
            families: events.families.0[lane],
            survivors: events.survivors.0[lane],
            lost: events.lost.0[lane],
            added: events.added.0[lane],
            arrived: events.arrived.0[lane],
        }
    }

    pub fn add(&mut self, other: &Tally) {
        for (sum, more) in self.events.iter_mut().zip(&other.events) {
            sum.families += more.families;
            sum.survivors += more.survivors;
            sum.lost += more.lost;
            sum.added += more.added;
            sum.arrived += more.arrived;
        }

        let sums = [&mut self.starts].into_iter().chain(&mut self.first_sizes);
        for (sums, more) in sums.zip([&other.starts].into_iter().chain(&other.first_sizes)) {
            sums.resize(sums.len().max(more.len()), 0.0);
            sums.iter_mut()
                .zip(more)
                .for_each(|(sum, more)| *sum += more);
        }
    }
}

/// Fills one tally for a whole block, or one for each of its families if those are separate.
pub struct EventVisitor<'a> {
    tallies: &'a mut [Tally],
    group: usize,
    /// For each size: the size itself, and how many of so many copies would have come from outside
    /// had they all been added on this branch.
    scales: Vec<[Lanes; 2]>,
}

impl<'a> EventVisitor<'a> {
    pub fn new(tallies: &'a mut [Tally]) -> EventVisitor<'a> {
        EventVisitor {
            tallies,
            group: 0,
            scales: Vec::new(),
        }
    }

    /// The sums of both scales over the sizes, each with its mass.
    #[inline(always)]
    fn weigh(&self, masses: &[Lanes]) -> [Lanes; 2] {
        let (mut copies, mut arrived) = (Lanes::ZERO, Lanes::ZERO);
        for (&mass, scale) in masses.iter().zip(&self.scales) {
            copies += mass * scale[0];
            arrived += mass * scale[1];
        }
        [copies, arrived]
    }
}

impl Visitor for EventVisitor<'_> {
    #[inline(always)]
    fn start_node(&mut self, group: usize, step: &Step<Lanes>, states: usize) {
        self.group = group;
        self.scales.clear();

        let mut arrived = Lanes::ZERO;
        for size in 0..states {
            self.scales.push([(size as f64).into(), arrived]);
            arrived += step.inflow / step.addition(size).max(f64::MIN_POSITIVE.into());
        }
    }

    #[inline(always)]
    fn visit(&mut self, visit: &Visit) {
        let (mut families, mut before) = (Lanes::ZERO, Lanes::ZERO);
        for (&mass, scale) in visit.parent_mass.iter().zip(&self.scales) {
            families += mass;
            before += mass * scale[0];
        }
        let [survivors, arrived_before] = self.weigh(visit.survivor_mass);
        let [after, arrived_after] = self.weigh(visit.inherited_mass);

        let tally = &mut self.tallies[visit.place.min(self.tallies.len() - 1)];
        let events = &mut tally.events[self.group * tally.starts.len() + visit.node];
        events.families += families;
        events.survivors += survivors;
        events.lost += before - survivors;
        events.added += after - survivors;
        events.arrived += arrived_after - arrived_before;

        let first_sizes = &mut tally.first_sizes[usize::from(visit.node > 0)];
        if first_sizes.len() < visit.starting_mass.len() {
            first_sizes.resize(visit.starting_mass.len(), 0.0);
        }
        for (count, mass) in first_sizes.iter_mut().zip(visit.starting_mass) {
            *count += mass.sum();
            tally.starts[visit.node] += mass.sum();
        }
    }
}
