//! The down phase: each node's optimal states, and the one that the tie rule takes.

use super::candidates::Candidates;
use super::free::FreeSubtrees;
use super::space::Space;
use super::up::Programme;
use crate::solve::answer::Answer;
use crate::solve::kernel::{self, Lane};
use crate::solve::prices::Towards;
use crate::solve::refusal::Refusal;
use crate::tree;

/// The walk from the root that turns rows into answers.
///
/// Where the lane rounds, "optimal" here means that a state may be: none that is gets lost.
pub struct DownPhase<'a, 'b, L> {
    programme: Programme<'a, L>,
    best: L,
    /// A state counts as optimal where its excess over `best` is at most this.
    margin: L,
    /// The most that rounding can add to an excess along one edge. Where it is 0, this phase
    /// settles everything.
    error: L,
    excess: Vec<L>,
    /// For each settled node that has just one optimal state, that state. The row of any other holds
    /// the excess of its optimal states.
    only_states: Vec<Option<usize>>,
    /// The optimal states of the node in hand and of its parent, each with its excess.
    optimal: Vec<(usize, L)>,
    optimal_above: Vec<(usize, L)>,
    /// The labels of the node's optimal states, one tuple after the other.
    labels: Vec<i32>,
    candidates: Option<&'b mut Candidates>,
    answers: &'b mut [Answer],
}

impl<'a, 'b, L: Lane> DownPhase<'a, 'b, L> {
    pub fn new(
        programme: Programme<'a, L>,
        best: L,
        margin: L,
        candidates: Option<&'b mut Candidates>,
        answers: &'b mut [Answer],
    ) -> Self {
        let mut error = L::ZERO;
        if L::ROUNDS {
            // On its way up, a cost is added to its siblings' and passes one convolution an edge,
            // which rounds at most three times a state. An excess combines four such sums.
            let (job, widest) = (programme.job, programme.rows.widest());
            let (_, levels) = tree::depths(job.shape.parents);
            let operations = job.shape.parents.len() + (levels + 1) * (3 * widest + 8);
            let operations = operations * programme.coordinates;
            error = (best + margin).weighted(4.0 * job.model.rough_error(operations));
        }

        DownPhase {
            excess: programme.rows.get(0).iter().map(|&x| x - best).collect(),
            only_states: vec![None; programme.job.shape.parents.len()],
            programme,
            best,
            margin,
            error,
            optimal: Vec::new(),
            optimal_above: Vec::new(),
            labels: Vec::new(),
            candidates,
            answers,
        }
    }

    /// Leaves out the subtrees that `free` takes.
    pub fn run(mut self, mut free: Option<&mut FreeSubtrees>) -> Result<(), Refusal> {
        let job = self.programme.job;
        let descends = job.all_nodes || self.rounds();
        let nodes = if descends { job.shape.parents.len() } else { 1 };
        for answer in self.answers.iter_mut() {
            answer.reset(nodes);
            if job.bounds {
                answer.change.resize(nodes, (0, 0));
            }
        }
        list_optimal(&self.excess, self.margin + self.error, &mut self.optimal);
        self.settle(0)?;

        // A checkpoint's subtree waits until the stretch above it is done with its rows.
        let (mut waiting, mut stretch) = (vec![(1, nodes)], Vec::new());
        while let Some((mut place, end)) = waiting.pop() {
            while place < end {
                let rows = &self.programme.rows;
                let node = rows.order[place] as usize;
                let skipped = rows.places_to_next(node);

                let subtree = node..node + rows.subtree_sizes[node] as usize;
                let above = self.answers[0].range[job.shape.parents[node] as usize];

                // Nothing below a node with one state can decide a tie at the root.
                if (!job.all_nodes && above.0 == above.1)
                    || (free.as_mut()).is_some_and(|free| free.take(subtree.clone(), above))
                {
                    place += subtree.len();
                    continue;
                }

                if rows.width(node) == 0 {
                    self.report_only(node, |space, j| space.fixed_label(node, j))?;
                } else {
                    if !rows.is_present(node) {
                        self.programme.refill(place, &mut stretch)?;
                    }
                    self.find_optimal(node)?;
                    self.settle(node)?;
                }
                if skipped > 1 {
                    waiting.push((place + 1, place + skipped));
                }
                place += skipped;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn rounds(&self) -> bool {
        L::ROUNDS && self.error > L::ZERO
    }

    /// Reports a node that has one optimal state, given its label in each coordinate.
    #[inline(always)]
    fn report_only(
        &mut self,
        node: usize,
        label: impl Fn(&dyn Space<L>, usize) -> i32,
    ) -> Result<(), Refusal> {
        self.labels.clear();
        for (j, answer) in self.answers.iter_mut().enumerate() {
            let label = label(self.programme.space, j);
            (answer.label[node], answer.range[node]) = (label, (label, label));
            self.labels.push(label);
        }
        self.record(node)
    }

    /// Sets `optimal` and `optimal_above`.
    #[inline]
    fn find_optimal(&mut self, node: usize) -> Result<(), Refusal> {
        let Programme {
            job,
            space,
            rows,
            carried,
            ..
        } = &mut self.programme;
        let (parent, limit) = (job.shape.parents[node] as usize, self.margin + self.error);

        let Some(state) = self.only_states[parent] else {
            list_optimal(rows.get(parent), limit, &mut self.optimal_above);
            self.find_excess(node)?;
            list_optimal(&self.excess, limit, &mut self.optimal);
            return Ok(());
        };

        // The parent's only state has no excess, so the node's is that over its best reply.
        self.optimal_above.clear();
        self.optimal.clear();
        let prices = space.spread(node, Towards::Child, state);
        let terms = (rows.get(node), prices, job.shape.weight(node));
        let sums = &mut carried[..rows.width(node)];
        kernel::for_each_near_least(job.options.isa, terms, limit, sums, |state, excess| {
            self.optimal.push((state, excess));
        });
        job.options.check_cancel()
    }

    /// Sets `excess` from the node's row and its parent's optimal states.
    fn find_excess(&mut self, node: usize) -> Result<(), Refusal> {
        let programme = &mut self.programme;
        let (job, width) = (programme.job, programme.rows.width(node));
        let (isa, weight) = (job.options.isa, job.shape.weight(node));
        let parent = job.shape.parents[node] as usize;
        for (_, excess) in &mut self.optimal_above {
            // The least that it can truly be.
            *excess = *excess - self.error.least(*excess);
        }
        self.excess.clear();

        // A parent mostly has a few optimal states, and following each beats two convolutions.
        let states = self.optimal_above.len();
        if states <= 8 || states <= 8 + (programme.space.work(node) / 4.0) as usize / width {
            self.excess.resize(width, L::CAP);
            for &(state, above) in &self.optimal_above {
                job.options.check_cancel()?;
                let through = &mut programme.carried[..width];
                through.copy_from_slice(programme.rows.get(node));
                let prices = programme.space.spread(node, Towards::Child, state);
                kernel::add_row(isa, through, prices, weight);

                let least = kernel::least(isa, through);
                kernel::lower_to_excess(isa, &mut self.excess, through, least, above);
            }
            return Ok(());
        }

        // The cost outside the subtree is the total less what the subtree passed up.
        programme.carry(node, None)?;
        self.excess.resize(programme.rows.width(parent), L::CAP);
        for &(state, above) in &self.optimal_above {
            self.excess[state] = self.best + above - programme.carried[state].weighted(weight);
        }
        programme.carry(node, Some(&self.excess))?;

        let ends = programme.rows.get(node).iter().zip(&programme.carried);
        let totals = ends.map(|(&below, outside)| below.plus(outside.weighted(weight)));
        self.excess.clear();
        self.excess.extend(totals.map(|total| total - self.best));
        Ok(())
    }

    /// Reports the node's optimal states, and keeps them for its children.
    #[inline]
    fn settle(&mut self, node: usize) -> Result<(), Refusal> {
        if let [(state, _)] = self.optimal[..] {
            self.only_states[node] = Some(state);
            return self.report_only(node, |space, j| space.label(node, state, j));
        }
        self.settle_tie(node)
    }

    fn settle_tie(&mut self, node: usize) -> Result<(), Refusal> {
        let (space, coordinates) = (&self.programme.space, self.answers.len());
        self.labels.clear();
        for &(state, _) in &self.optimal {
            (self.labels).extend((0..coordinates).map(|j| space.label(node, state, j)));
        }

        let chosen = if self.rounds() { 0 } else { self.choose(node) };
        for (j, answer) in self.answers.iter_mut().enumerate() {
            let label = self.labels[chosen * coordinates + j];
            let labels = self.labels[j..].iter().step_by(coordinates);
            answer.label[node] = label;
            answer.range[node] = labels.fold((label, label), |all, &x| tree::hull(all, (x, x)));
        }

        self.record(node)?;
        if !self.rounds() && self.programme.job.bounds && self.optimal_above.len() > 1 {
            self.narrow_bounds(node)?;
        }

        let row = self.programme.rows.get_mut(node);
        row.fill(L::CAP);
        for &(state, excess) in &self.optimal {
            row[state] = excess;
        }
        Ok(())
    }

    /// Notes the widest bounds that the node's range allows, and hands `labels` to the judge.
    #[inline]
    fn record(&mut self, node: usize) -> Result<(), Refusal> {
        let job = self.programme.job;
        if job.bounds {
            let parent = job.shape.parents[node] as usize;
            for answer in self.answers.iter_mut() {
                answer.change[node] = answer.widest_change(node, parent, job.model.ancestor);
            }
        }

        match &mut self.candidates {
            Some(candidates) => candidates.record(node, &self.labels),
            None => Ok(()),
        }
    }

    /// The place in `optimal` of the state that the tie rule takes below the parent's choice.
    /// It needs no edge weight: a weighted problem comes here only where its optimum is 0.
    fn choose(&self, node: usize) -> usize {
        let Programme { job, prices, .. } = self.programme;
        let (row, parent) = (self.programme.rows.get(node), job.shape.parents[node]);
        let above = |j: usize| self.answers[j].label[parent as usize];
        let labels =
            |place: usize| &self.labels[place * self.answers.len()..][..self.answers.len()];
        let cost = |place: usize| {
            let below = row[self.optimal[place].0];
            let steps = labels(place).iter().enumerate().filter(|_| node > 0);
            steps.fold(below, |sum, (j, &to)| {
                match job.instance.forbids(node, above(j).into(), to.into()) {
                    true => L::CAP,
                    false => sum.plus(prices.between(above(j), to)),
                }
            })
        };

        let places = 0..self.optimal.len();
        let least = places.clone().map(cost).fold(L::CAP, L::least);
        let ranks = |place: usize| job.ranks(node, labels(place), above);
        let tied = places.filter(|&place| cost(place) == least);
        tied.min_by(|&a, &b| ranks(a).cmp(ranks(b))).unwrap_or(0)
    }

    /// Bounds the change above the node by the pairs of states that are optimal together.
    fn narrow_bounds(&mut self, node: usize) -> Result<(), Refusal> {
        let Programme {
            job, space, rows, ..
        } = &mut self.programme;
        let (row, parent) = (rows.get(node), job.shape.parents[node] as usize);
        let coordinates = self.answers.len();

        for (j, answer) in self.answers.iter_mut().enumerate() {
            let mut bounds = (i64::MAX, i64::MIN);
            // Where a tie is wide, the parent's outermost states mostly leave nothing to widen.
            let (low, high) = answer.range[node];
            for &(above, _) in self
                .optimal_above
                .last()
                .into_iter()
                .chain(&self.optimal_above)
            {
                let from = i64::from(space.label(parent, above, j));
                if bounds.0 <= i64::from(low) - from && i64::from(high) - from <= bounds.1 {
                    continue;
                }
                job.options.check_cancel()?;
                let prices = space.spread(node, Towards::Child, above);
                let costs = (self.optimal.iter()).map(|&(state, _)| row[state].plus(prices[state]));
                let least = costs.clone().fold(L::CAP, L::least);

                let labels = self.labels[j..].iter().step_by(coordinates);
                for (_, &to) in costs.zip(labels).filter(|&(cost, _)| cost == least) {
                    let change = i64::from(to) - from;
                    bounds = (bounds.0.min(change), bounds.1.max(change));
                }
            }
            answer.change[node] = bounds;
        }
        Ok(())
    }
}

/// Lists the states whose excess is at most `limit`, with that excess.
#[inline]
fn list_optimal<L: Lane>(excess: &[L], limit: L, optimal: &mut Vec<(usize, L)>) {
    optimal.clear();
    kernel::for_each_up_to(excess, limit, |state, excess| optimal.push((state, excess)));
}
