//! The states that a vector of traits shares, and the prices between them.

use std::cmp::Reverse;

use super::cost::LaneCost;
use crate::solve::optimizer::Optimizer;

/// With more, even a full vector is slower than its traits alone.
pub const MAX_STATES: usize = 64;
/// No state's label is farther from 0.
pub const MAX_STATE_LABEL: u32 = 4000;

/// The first states of a matrix, or the labels from 0 on, counted from each trait's base.
pub struct StateTable<T> {
    pub labels: Vec<T>,
    /// A row for each state of the parent.
    pub prices: Vec<T>,
    /// For each state of the parent, the child's states. The tie rule prefers the later ones.
    pub preferences: Vec<u8>,
    /// Whether the last state stands for all further states of a matrix, at the least of their
    /// prices. A trait for which even that is not optimal needs none of them.
    pub is_cut_short: bool,
    /// The prices of a step up and a step down, where whole prices are just sums of those.
    pub steps: Option<[T; 2]>,
}

impl<T: LaneCost> StateTable<T> {
    pub fn new(optimizer: &Optimizer, count: usize) -> StateTable<T> {
        let model = &optimizer.reduced;
        let consecutive: Vec<i32> = (0..count as i32).collect();
        let all = model.theta.states().unwrap_or(&consecutive);
        let stands_for = |state: usize| match state + 1 < count {
            true => &all[state..=state],
            false => &all[state..],
        };

        let (mut prices, mut preferences) = (Vec::new(), Vec::new());
        for above in 0..count {
            for below in 0..count {
                let mut least = T::CAP;
                for &from in stands_for(above) {
                    for &to in stands_for(below) {
                        let price = T::price(model, from.into(), to.into());
                        least = if price < least { price } else { least };
                    }
                }
                prices.push(least);
            }

            let ties = optimizer.options.ties;
            let rank = |&state: &u8| Reverse(ties.rank(all[usize::from(state)], Some(all[above])));
            preferences.extend(0..count as u8);
            preferences[above * count..].sort_by_key(rank);
        }

        let is_sum_of_steps = |above: usize, below: usize| {
            let step = model.whole(0, (below as i64 - above as i64).signum());
            model.whole(above as i64, below as i64)
                == step.saturating_mul(above.abs_diff(below) as u128)
        };
        let has_steps = model.is_whole
            && model.depends_on_change_alone()
            && (0..count).all(|above| (0..count).all(|below| is_sum_of_steps(above, below)));

        StateTable {
            steps: has_steps.then(|| [1, -1].map(|to| T::price(model, 0, to))),
            labels: (all[..count].iter().map(|&x| T::of_label(x as i16))).collect(),
            prices,
            preferences,
            is_cut_short: count < all.len(),
        }
    }
}
