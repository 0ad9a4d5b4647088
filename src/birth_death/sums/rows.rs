//! The rows of a pass up the tree, scaled so that they neither underflow nor lose their meaning.

use super::block::Block;
use crate::birth_death::lanes::{Lanes, keep_lanes};

/// No cell of a scaled row is less than this. So all chances are upper bounds, and exact unless
/// a history through such a cell matters.
pub const FLOOR: f64 = 1e-140;
/// Stands in for 0 as a divisor.
pub const TINY: f64 = 1e-280;

/// For each subtree of a block, the chance of its leaves' sizes.
#[derive(Default)]
pub struct Rows {
    /// Given each size of its node.
    pub below: Vec<Lanes>,
    /// Given each size of the node's parent.
    pub passed: Vec<Lanes>,
    /// Both are to be multiplied by two to this power.
    pub exponents: Vec<Lanes>,
}

/// Makes a buffer at least this long. What it holds is of no use.
pub fn make_room(buffer: &mut Vec<Lanes>, len: usize) {
    buffer.resize(buffer.len().max(len), Lanes::ZERO);
}

impl Rows {
    pub fn prepare(&mut self, block: &Block) {
        make_room(&mut self.below, block.cells);
        make_room(&mut self.passed, block.cells);
        make_room(&mut self.exponents, block.subtrees);
    }

    /// Sets a subtree's row `below` from its children's rows `passed`.
    #[inline(always)]
    pub fn gather(&mut self, block: &Block, node: usize, place: usize) {
        let level = &block.levels[node];
        let subtree = &level.subtrees[place];
        let (row, mut exponent) = (&mut self.below[subtree.own_cells()], Lanes::ZERO);

        if level.children.is_empty() {
            row.fill(Lanes::ZERO);
            row[subtree.allowed()].fill(Lanes::ONE);
        }
        for (count, (&child, &link)) in level.children.iter().zip(level.links(place)).enumerate() {
            let child = &block.levels[child];
            let passed = &self.passed[child.subtrees[link as usize].offset..][..row.len()];
            exponent += self.exponents[child.first + link as usize];

            if count == 0 {
                row.copy_from_slice(passed);
            } else {
                for (cell, &factor) in row.iter_mut().zip(passed) {
                    *cell = *cell * factor;
                    keep_lanes();
                }
            }
            if count > 0 || level.children.len() == 1 {
                exponent += rescale(row);
            }
        }
        self.exponents[level.first + place] = exponent;
    }

    /// The greatest value that a cell of this subtree's row `below` may owe to the [`FLOOR`].
    #[inline(always)]
    pub fn doubtful_up_to(&self, block: &Block, node: usize, place: usize) -> Lanes {
        let level = &block.levels[node];
        let mut lift = Lanes::ZERO - self.exponents[level.first + place];
        for (&child, &link) in level.children.iter().zip(level.links(place)) {
            lift += self.exponents[block.levels[child].first + link as usize];
        }
        lift.max(Lanes::ZERO).power_of_two() * FLOOR.into()
    }
}

/// Brings the greatest cell to between a half and 1, and returns the exponent that was taken out.
#[inline(always)]
fn rescale(row: &mut [Lanes]) -> Lanes {
    let mut greatest = Lanes::from(TINY);
    for &cell in row.iter() {
        greatest = cell.max(greatest);
    }

    let exponent = greatest.exponent();
    let factor = (Lanes::ZERO - exponent).power_of_two();
    for cell in row {
        *cell = (*cell * factor).max(FLOOR.into());
        keep_lanes();
    }
    exponent
}
