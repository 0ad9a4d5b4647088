//! The states that the down phase passes to the judge.

use std::ops::Range;

use crate::solve::job::Job;
use crate::solve::refusal::Refusal;

/// What one candidate may come to take while it is judged, its row of `support` included.
const BYTES_EACH: u64 = 136;

/// For each node, a list of states that holds all its optimal ones. They are numbered through.
pub struct Candidates {
    /// Whether they were found without rounding, so that the ranges and bounds are already right.
    pub are_all_optimal: bool,
    coordinates: usize,
    labels: Vec<i32>,
    /// Empty for a node that cannot matter to what is wanted.
    of_node: Vec<Range<usize>>,
    count: usize,
    /// How many there are beyond one for each node.
    surplus: usize,
    memory: u64,
}

impl Candidates {
    pub fn new(job: &Job, coordinates: usize) -> Candidates {
        let nodes = job.shape.parents.len();
        Candidates {
            are_all_optimal: false,
            coordinates,
            labels: Vec::with_capacity(nodes * coordinates),
            of_node: vec![0..0; nodes],
            count: 0,
            surplus: 0,
            memory: job.options.memory,
        }
    }

    /// Takes the labels of a node's candidates, one tuple after the other.
    #[inline]
    pub fn record(&mut self, node: usize, labels: &[i32]) -> Result<(), Refusal> {
        let added = match self.coordinates {
            1 => labels.len(),
            coordinates => labels.len() / coordinates,
        };
        self.of_node[node] = self.count..self.count + added;
        self.count += added;
        self.surplus += added - 1;

        if self.bytes() > self.memory {
            return Err(Refusal::Memory(self.bytes()));
        }
        self.labels.extend(labels.iter().copied());
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether any node has more than one.
    pub fn leave_a_choice(&self) -> bool {
        self.surplus > 0
    }

    /// The memory for judging them, beyond what any answer takes for each node.
    #[inline]
    pub fn bytes(&self) -> u64 {
        self.surplus as u64 * BYTES_EACH
    }

    #[inline]
    pub fn of_node(&self, node: usize) -> Range<usize> {
        self.of_node[node].clone()
    }

    /// The labels of each of the node's candidates.
    #[inline]
    pub fn tuples(&self, node: usize) -> impl Iterator<Item = &[i32]> {
        let Range { start, end } = self.of_node(node);
        self.labels[start * self.coordinates..end * self.coordinates].chunks_exact(self.coordinates)
    }

    #[inline]
    pub fn labels(&self, candidate: usize) -> &[i32] {
        &self.labels[candidate * self.coordinates..][..self.coordinates]
    }
}
