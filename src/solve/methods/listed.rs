//! The dynamic programme over one list of labels that all nodes share.

use crate::solve::dp::{self, Extras, Outcome, Space};
use crate::solve::instance::within;
use crate::solve::kernel::{Isa, Lane};
use crate::solve::prices::{Prices, Towards};
use crate::solve::{Answer, Job, Refusal};

/// The most cells spent on remembering prices in one direction.
const MAX_REMEMBERED: usize = 1 << 21;

/// How a row over the listed labels is carried along an edge.
pub trait Convolver<L> {
    fn convolve(&mut self, list: &mut List<L>, towards: Towards, row: &[L], out: &mut [L]);

    /// Roughly how many rows one convolution touches, for this many labels.
    fn rows_touched(labels: usize) -> usize;
}

/// The labels and the prices between them.
pub struct List<'a, L> {
    pub isa: Isa,
    labels: &'a [i32],
    prices: Prices<'a, L>,
    remembers: bool,
    /// For each direction, the rows of prices made so far, and where each label's row starts.
    cells: [Vec<L>; 2],
    starts: [Vec<Option<u32>>; 2],
}

impl<L: Lane> List<'_, L> {
    /// The prices from one label to all.
    pub fn spread(&mut self, towards: Towards, state: usize) -> &[L] {
        let (cells, starts) = (&mut self.cells[towards as usize], &mut self.starts[towards as usize]);
        if self.remembers {
            starts.resize(self.labels.len(), None);
            if let Some(start) = starts[state] {
                return &cells[start as usize..][..self.labels.len()];
            }
            cells.reserve_exact(self.labels.len().pow(2) - cells.len());
            starts[state] = Some(cells.len() as u32);
        } else {
            cells.clear();
        }
        let (start, source, prices) = (cells.len(), self.labels[state].into(), self.prices);
        cells.extend(self.labels.iter().map(|&target| prices.carrying(towards, source, target.into())));
        &cells[start..]
    }
}

pub fn run<L: Lane, C: Convolver<L>>(
    job: &Job,
    labels: &[i32],
    convolver: C,
    extras: Extras,
    answer: &mut Answer,
) -> Result<Outcome, Refusal> {
    // Remembering is only a short cut, so it must not be what a problem is refused for.
    let room = MAX_REMEMBERED.min((job.solver.options.memory / 8) as usize / size_of::<L>());
    let list = List {
        isa: job.solver.options.isa,
        labels,
        prices: job.prices(),
        remembers: labels.len().pow(2) <= room,
        cells: Default::default(),
        starts: Default::default(),
    };
    let space = Listed { list, convolver, allowed: &job.instance.allowed, extent: job.instance.extent };
    dp::run(job, space, extras, std::slice::from_mut(answer))
}

struct Listed<'a, L, C> {
    list: List<'a, L>,
    convolver: C,
    allowed: &'a [(i32, i32)],
    extent: (i32, i32),
}

impl<L: Lane, C: Convolver<L>> Space<L> for Listed<'_, L, C> {
    fn width(&self, _: usize) -> usize {
        self.list.labels.len()
    }

    fn label(&self, _: usize, state: usize, _: usize) -> i32 {
        self.list.labels[state]
    }

    #[inline]
    fn observed(&self, leaf: usize) -> Option<usize> {
        let (low, high) = self.allowed[leaf];
        (low == high).then(|| self.list.labels.partition_point(|&label| label < low))
    }

    fn forbid(&self, node: usize, row: &mut [L]) {
        if self.allowed[node] != self.extent {
            let states = within(self.list.labels, self.allowed[node]);
            row[..states.start].fill(L::CAP);
            row[states.end..].fill(L::CAP);
        }
    }

    fn spread(&mut self, _: usize, towards: Towards, state: usize) -> &[L] {
        self.list.spread(towards, state)
    }

    fn convolve(&mut self, _: usize, towards: Towards, row: &[L], out: &mut [L]) {
        self.convolver.convolve(&mut self.list, towards, row, out);
    }

    fn work(&self, _: usize) -> f64 {
        (C::rows_touched(self.list.labels.len()) * self.list.labels.len()) as f64
    }

    fn own_cells(&self) -> usize {
        let labels = self.list.labels.len();
        labels * (6 + if self.list.remembers { 2 * labels } else { 0 })
    }

    fn widest_gap(&self) -> u32 {
        self.list.labels.windows(2).map(|pair| pair[0].abs_diff(pair[1]) - 1).max().unwrap_or(0)
    }
}
