//! Counting the optima of a lattice, each label's share of them, and a uniform draw.
//!
//! A node's states are a box with one axis for each coordinate, and a row has a count for each.
//! Carrying a row along an edge sums it over a window on one axis after the other. A node with one
//! state cuts the tree into parts whose counts multiply, so it needs no row.

use rand::Rng;

use super::replies;
use crate::solve::answer::Answer;
use crate::solve::count::Count;
use crate::solve::job::Job;
use crate::solve::prices::Towards;
use crate::solve::refusal::Refusal;
use crate::solve::window_sums::WindowSums;

/// States times coordinates: some minutes of one core.
const MAX_WORK: f64 = 2e10;

/// The rows of one count. The last coordinate varies fastest from state to state.
struct Census<'a> {
    job: &'a Job<'a>,
    answers: &'a mut [Answer],
    /// For each state, the labelings of the node's part from the node down.
    rows: Vec<Vec<Count>>,
    /// The row that was carried along an edge last.
    carried: Vec<Count>,
    spare: Vec<Count>,
    sums: WindowSums,
}

/// Adds the counts and the draw to the coordinates' answers, which have their ranges and bounds.
/// Only sorted tuples count.
pub fn count(job: &Job, answers: &mut [Answer]) -> Result<(), Refusal> {
    let random = job.random_source();
    let keeps_rows = random.is_some() || job.options.support;
    let mut census = Census {
        job,
        answers,
        rows: Vec::new(),
        carried: Vec::new(),
        spare: Vec::new(),
        sums: WindowSums::default(),
    };

    let nodes = 0..job.shape.parents.len();
    let open: Vec<usize> = nodes.filter(|&node| census.is_open(node)).collect();
    let (bytes, work) = census.needs(&open, keeps_rows);
    Refusal::check_work(work, MAX_WORK)?;
    let _reservation = job.budget.reserve(bytes as u64)?;

    let optima = census.count_up(&open, keeps_rows)?;
    if let Some(source) = random {
        census.draw(source)?;
    }
    if job.options.support {
        census.share_out()?;
    }

    for answer in answers {
        answer.optima = Some(optima);
    }
    Ok(())
}

#[inline]
fn width((low, high): (i32, i32)) -> usize {
    low.abs_diff(high) as usize + 1
}

/// Calls `visit` with each tuple of a box, in the order of the states.
fn for_each_tuple(axes: &[(i32, i32)], mut visit: impl FnMut(&[i32])) {
    let mut tuple: Vec<i32> = axes.iter().map(|axis| axis.0).collect();
    loop {
        visit(&tuple);

        let Some(j) = (0..axes.len()).rfind(|&j| tuple[j] < axes[j].1) else {
            return;
        };
        tuple[j] += 1;
        for later in j + 1..axes.len() {
            tuple[later] = axes[later].0;
        }
    }
}

impl Census<'_> {
    #[inline]
    fn is_open(&self, node: usize) -> bool {
        self.answers.iter().any(|answer| answer.is_open(node))
    }

    /// The node's parent, if that has more than one state.
    #[inline]
    fn open_parent(&self, node: usize) -> Option<usize> {
        Some(self.job.shape.parents[node] as usize).filter(|&up| node > 0 && self.is_open(up))
    }

    fn axes(&self, node: usize) -> Vec<(i32, i32)> {
        self.answers.iter().map(|one| one.range[node]).collect()
    }

    /// The bytes and the steps that the count will take.
    fn needs(&self, open: &[usize], keeps_rows: bool) -> (f64, f64) {
        // The most states that a row has on its way between two nodes.
        let states = |a: usize, b: usize| -> f64 {
            let widest = |one: &Answer| width(one.range[a]).max(width(one.range[b])) as f64;
            self.answers.iter().map(widest).product()
        };

        let (mut all, mut largest, mut work) = (0.0, 0.0f64, 0.0);
        // The rows that are started and not yet passed on, each with the states of all up to it.
        let (mut started, mut most_at_once) = (Vec::<(usize, f64)>::new(), 0.0f64);
        for &node in open.iter().rev() {
            let parent = self.open_parent(node);
            let on_edge = states(node, parent.unwrap_or(node));
            all += states(node, node);
            largest = largest.max(on_edge);
            work += on_edge * self.answers.len() as f64;

            started.pop_if(|(last, _)| *last == node);
            let (last, before) = started.last().copied().unwrap_or((node, 0.0));
            if let Some(parent) = parent.filter(|&parent| parent != last) {
                let at_once = before + states(parent, parent);
                started.push((parent, at_once));
                most_at_once = most_at_once.max(at_once);
            }
        }

        // A row of `support` is as large as a count.
        let rows = match (keeps_rows, self.job.options.support) {
            (false, _) => most_at_once,
            (true, false) => all,
            (true, true) => 2.0 * all,
        };
        ((rows + 4.0 * largest) * size_of::<Count>() as f64, work)
    }

    /// The node's row so far. It starts with 1 for each sorted tuple.
    fn take_row(&mut self, node: usize) -> Vec<Count> {
        let mut row = std::mem::take(&mut self.rows[node]);
        match &*self.answers {
            _ if !row.is_empty() => {}
            [only] => row = vec![Count::ONE; width(only.range[node])],
            _ => {
                let axes = self.axes(node);
                row.reserve_exact(axes.iter().copied().map(width).product());
                for_each_tuple(&axes, |tuple| {
                    row.push(if tuple.is_sorted() {
                        Count::ONE
                    } else {
                        Count::ZERO
                    });
                });
            }
        }
        row
    }

    /// Sets `carried`: for each state at one end of the edge above `node`, the sum of `row` over
    /// the states at the other end that go with it.
    fn carry(&mut self, node: usize, towards: Towards, row: &[Count]) {
        let parent = self.job.shape.parents[node] as usize;

        // Each axis is the fastest when its turn comes, and the slowest afterwards.
        for (turn, answer) in self.answers.iter().rev().enumerate() {
            let (source, target) = towards.edge(answer.range[parent], answer.range[node]);
            let (least, most) = answer.change[node];
            let (first, last) = match towards {
                Towards::Parent => (least, most),
                Towards::Child => (-most, -least),
            };
            let offset = i64::from(target.0) - i64::from(source.0);

            let input = if turn == 0 { row } else { &self.carried };
            let lines = input.chunks_exact(width(source));
            let count = lines.len();
            self.spare.resize(count * width(target), Count::ZERO);
            for (index, line) in lines.enumerate() {
                let out = self.spare[index..].iter_mut().step_by(count);
                self.sums.slide(line, (offset + first, offset + last), out);
            }
            std::mem::swap(&mut self.carried, &mut self.spare);
        }
    }

    /// Fills the rows, and returns the number of optima.
    fn count_up(&mut self, open: &[usize], keeps_rows: bool) -> Result<Count, Refusal> {
        self.rows.resize(self.job.shape.parents.len(), Vec::new());

        let mut optima = Count::ONE;
        for &node in open.iter().rev() {
            self.job.options.check_cancel()?;
            let row = self.take_row(node);

            if let Some(parent) = self.open_parent(node) {
                self.carry(node, Towards::Parent, &row);
                let mut above = self.take_row(parent);
                for (ways, &below) in above.iter_mut().zip(&self.carried) {
                    *ways = ways.times(below);
                }
                self.rows[parent] = above;
            } else {
                optima = optima.times(Count::sum(&row));
            }

            if keeps_rows {
                self.rows[node] = row;
            }
        }
        Ok(optima)
    }

    /// Takes each state in proportion to the labelings below it, which makes the whole uniform.
    fn draw(&mut self, mut source: impl Rng) -> Result<(), Refusal> {
        for (node, &parent) in self.job.shape.parents.iter().enumerate() {
            let draw: f64 = source.random();
            if !self.is_open(node) {
                continue;
            }
            self.job.options.check_cancel()?;

            let axes = self.axes(node);
            let window = |answer: &Answer| match node {
                0 => answer.range[0],
                _ => replies(
                    answer.range[node],
                    answer.change[node],
                    answer.label[parent as usize],
                ),
            };
            let windows: Vec<(i32, i32)> = self.answers.iter().map(window).collect();

            self.carried.clear();
            for_each_tuple(&windows, |tuple| {
                let places = axes.iter().zip(tuple);
                let state = places.fold(0, |state, (&axis, label)| {
                    state * width(axis) + label.abs_diff(axis.0) as usize
                });
                self.carried.push(self.rows[node][state]);
            });
            let options = self.carried.iter().copied().enumerate();
            let place = Count::sum(&self.carried).pick(draw, options);
            let mut place = place.ok_or(Refusal::Undecided)?;

            for (answer, &window) in self.answers.iter_mut().zip(&windows).rev() {
                answer.label[node] = window.0.wrapping_add((place % width(window)) as i32);
                place /= width(window);
            }
        }
        Ok(())
    }

    /// Turns each row into the labelings of the whole part through each state, and reports it.
    fn share_out(&mut self) -> Result<(), Refusal> {
        for node in 0..self.rows.len() {
            if !self.is_open(node) {
                for answer in self.answers.iter_mut() {
                    answer.support.push((node as u32, answer.label[node], 1.0));
                }
                continue;
            }
            self.job.options.check_cancel()?;

            let mut row = std::mem::take(&mut self.rows[node]);
            if let Some(parent) = self.open_parent(node) {
                // The labelings outside the subtree are all of them, less the factor it passed up.
                self.carry(node, Towards::Parent, &row);
                let ends = self.rows[parent].iter().zip(&self.carried);
                let outside: Vec<Count> = ends.map(|(all, &passed)| all.over(passed)).collect();

                self.carry(node, Towards::Child, &outside);
                for (ways, &outside) in row.iter_mut().zip(&self.carried) {
                    *ways = ways.times(outside);
                }
            }

            self.report_support(node, &row);
            self.rows[node] = row;
        }
        Ok(())
    }

    fn report_support(&mut self, node: usize, row: &[Count]) {
        // The states in a row that share their label in the coordinate in hand.
        let mut run = row.len();

        for answer in self.answers.iter_mut() {
            let (low, high) = answer.range[node];
            run /= width((low, high));
            self.spare.clear();
            self.spare.resize(width((low, high)), Count::ZERO);
            for (states, place) in row.chunks_exact(run).zip((0..self.spare.len()).cycle()) {
                self.spare[place] = self.spare[place].plus(Count::sum(states));
            }

            let all = Count::sum(&self.spare);
            let labels = (low..=high).zip(&self.spare);
            (answer.support).extend(labels.map(|(x, ways)| (node as u32, x, ways.share_of(all))));
        }
    }
}
