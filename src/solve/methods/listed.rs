//! The dynamic programme over one list of labels that all nodes share.
//!
//! Rows are padded to whole blocks with states that no node may take.

use super::intervals;
use crate::cost::Total;
use crate::solve::answer::Answer;
use crate::solve::dp::{self, Goal, Space};
use crate::solve::instance::within;
use crate::solve::job::Job;
use crate::solve::kernel::{BLOCK, Isa, Lane, Summable};
use crate::solve::label_list::LabelList;
use crate::solve::prices::{Prices, Towards};
use crate::solve::refusal::Refusal;

/// The most cells spent on remembering prices in one direction.
const MAX_REMEMBERED: usize = 1 << 21;

/// How a row over the listed labels is carried along an edge. What it leaves in the padding may
/// be any cost.
pub trait Convolver<L: Lane> {
    fn convolve(&mut self, list: &mut PricedLabels<L>, towards: Towards, row: &[L], out: &mut [L]);

    /// The prices from one label to all.
    fn spread<'a>(
        &'a mut self,
        list: &'a mut PricedLabels<L>,
        towards: Towards,
        state: usize,
    ) -> &'a [L] {
        list.spread(towards, state)
    }

    /// Roughly how many rows one convolution touches, for this many labels.
    fn rows_touched(labels: usize) -> usize;
}

/// The labels and the prices between them.
pub struct PricedLabels<'a, L> {
    pub isa: Isa,
    pub labels: &'a [i32],
    width: usize,
    prices: Prices<'a, L>,
    remembers: bool,
    /// Whether both directions have the same prices, and so share their rows.
    is_symmetric: bool,
    /// For each direction, the rows of prices made so far, and where each label's row starts.
    cells: [Vec<L>; 2],
    starts: [Vec<Option<u32>>; 2],
}

impl<L: Lane> PricedLabels<'_, L> {
    /// The prices from one label to all.
    pub fn spread(&mut self, towards: Towards, state: usize) -> &[L] {
        let towards = if self.is_symmetric {
            Towards::Parent
        } else {
            towards
        };
        let (cells, starts) = (
            &mut self.cells[towards as usize],
            &mut self.starts[towards as usize],
        );

        if self.remembers {
            if starts.is_empty() {
                starts.resize(self.labels.len(), None);
                cells.reserve_exact(self.labels.len() * self.width);
            }
            if let Some(start) = starts[state] {
                return &cells[start as usize..][..self.width];
            }
            starts[state] = Some(cells.len() as u32);
        } else {
            cells.clear();
        }

        let start = cells.len();
        (self.prices).extend_to_each(towards, self.labels[state], self.labels, cells);
        cells.resize(start + self.width, L::CAP);
        &cells[start..]
    }
}

/// The values given, which are enough for a concave cost, and a cost that no optimum exceeds.
///
/// Shifting all labels inside one gap between given values by the same amount changes a concave
/// total concavely, so one end of the gap is no worse. The least and greatest optimal labels and
/// changes are therefore found on given values, and so is whatever a tie rule takes.
pub fn given_values(job: &Job) -> (LabelList, Total) {
    let given = LabelList::new(job.model, std::slice::from_ref(job.instance));
    let bound = if job.model.is_whole {
        flat_bound(job, given.labels()[given.labels().len() / 2])
    } else {
        Total::Real(f64::INFINITY)
    };
    (given, bound)
}

/// The whole cost of giving every inner node one label: a loose bound, but a quick one.
fn flat_bound(job: &Job, label: i32) -> Total {
    let prices = job.prices::<u32>();
    let edges = (job.instance.allowed.iter())
        .map(|&(low, high)| prices.between(label, label.max(low).min(high)));
    let entry = (job.model.ancestor).map_or(0, |ancestor| prices.between(ancestor, label));

    match edges.map(u64::from).sum::<u64>() + u64::from(entry) {
        total if total < u32::CAP.into() => Total::Whole(total.into()),
        _ => intervals::upper_bound(job, &mut Answer::default()),
    }
}

pub fn run<L: Lane, C: Convolver<L>>(
    job: &Job,
    given: &LabelList,
    convolver: C,
    goal: Goal,
    answer: &mut Answer,
) -> Result<Total, Refusal> {
    // Remembering is only a short cut, so it must not be what a problem is refused for.
    let room = MAX_REMEMBERED.min((job.options.memory / 8) as usize / size_of::<L>());
    let (labels, width) = (given.labels(), given.labels().len().next_multiple_of(BLOCK));
    let list = PricedLabels {
        isa: job.options.isa,
        labels,
        width,
        prices: job.prices(),
        remembers: labels.len() * width <= room,
        is_symmetric: job.model.is_symmetric(),
        cells: Default::default(),
        starts: Default::default(),
    };

    let mut space = Listed {
        list,
        given,
        convolver,
        allowed: &job.instance.allowed,
        extent: job.instance.extent,
    };
    dp::run(job, &mut space, goal, std::slice::from_mut(answer))
}

/// The space in which every node's states are the listed labels.
struct Listed<'a, L, C> {
    list: PricedLabels<'a, L>,
    given: &'a LabelList,
    convolver: C,
    allowed: &'a [(i32, i32)],
    extent: (i32, i32),
}

impl<L: Lane, C: Convolver<L>> Space<L> for Listed<'_, L, C> {
    fn width(&self, _: usize) -> usize {
        self.list.width
    }

    fn label(&self, _: usize, state: usize, _: usize) -> i32 {
        self.list.labels[state.min(self.list.labels.len() - 1)]
    }

    fn is_fixed(&self, node: usize) -> bool {
        self.allowed[node].0 == self.allowed[node].1
    }

    #[inline]
    fn fixed_state(&self, node: usize) -> usize {
        self.given.place(self.allowed[node].0)
    }

    fn fixed_label(&self, node: usize, _: usize) -> i32 {
        self.allowed[node].0
    }

    #[inline(always)]
    fn forbid(&self, node: usize, row: &mut [L]) {
        let mut states = 0..self.list.labels.len();
        if self.allowed[node] != self.extent {
            states = within(self.list.labels, self.allowed[node]);
            row[..states.start].fill(L::CAP);
        }
        row[states.end..].fill(L::CAP);
    }

    #[inline]
    fn spread(&mut self, _: usize, towards: Towards, state: usize) -> &[L] {
        self.convolver.spread(&mut self.list, towards, state)
    }

    fn convolve(&mut self, _: usize, towards: Towards, row: &[L], out: &mut [L]) {
        self.convolver.convolve(&mut self.list, towards, row, out);
    }

    fn work(&self, _: usize) -> f64 {
        (C::rows_touched(self.list.labels.len()) * self.list.width) as f64
    }

    fn total_work(&self, row_widths: &[usize]) -> f64 {
        self.work(0) * row_widths.len() as f64 / 2.0
    }

    fn own_cells(&self) -> usize {
        self.list.width
            * (8 + if self.list.remembers {
                2 * self.list.labels.len()
            } else {
                0
            })
    }
}
