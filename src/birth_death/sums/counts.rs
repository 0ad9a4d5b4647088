//! How the sizes change on a branch.

use super::Visit;
use super::tables::Transitions;
use crate::birth_death::lanes::{Lanes, dot};

/// The families of one subtree that change in each way on the branch above it.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub increased: Lanes,
    pub decreased: Lanes,
    pub arose: Lanes,
    pub vanished: Lanes,
}

/// A start below the root counts as an increase, and as arising.
#[inline(always)]
pub fn changes(visit: &Visit, transitions: &Transitions) -> Changes {
    let mut sums = Changes::default();
    let (below, allowed) = (visit.below, &visit.allowed);

    for (from, &weight) in visit.parent_weight.iter().enumerate() {
        let row = transitions.row(from);
        let smaller = allowed.start..from.clamp(allowed.start, allowed.end);
        let greater = (from + 1).clamp(allowed.start, allowed.end)..allowed.end;

        sums.decreased += weight * dot(&row[smaller.clone()], &below[smaller]);
        sums.increased += weight * dot(&row[greater.clone()], &below[greater]);
        match from {
            0 => sums.arose = sums.increased,
            _ => sums.vanished += weight * row[0] * below[0],
        }
    }

    if visit.node > 0 {
        for &starting in visit.starting_mass {
            sums.increased += starting;
            sums.arose += starting;
        }
    }
    sums
}
