//! The leaves' values of a group, turned so that each trait has a lane.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x8};

use super::lanes::{GROUP, Lanes, lanes};
use super::member::Member;
use crate::tree::{LeafValues, Value, with_values};

/// Values are turned in squares of this many traits and leaves.
const SQUARE: usize = 8;

/// What the traits of a group allow. Lanes without a trait hold zeros.
#[derive(Default)]
pub struct LeafLanes {
    /// Each leaf's least allowed label.
    lows: Vec<Lanes>,
    /// Its greatest. Empty where all values are exact.
    highs: Vec<Lanes>,
    /// For each trait, [`Member::extent`] and [`Member::base`].
    traits: Vec<([i16; 2], i16)>,
    /// The values of the traits that are being turned, trait after trait.
    unturned: Vec<[i16; SQUARE]>,
}

impl LeafLanes {
    pub fn load(&mut self, members: &[Member]) {
        self.traits.clear();
        (self.traits).extend(members.iter().map(|member| (member.extent, member.base)));
        self.load_values(members);

        self.highs.clear();
        for (lane, member) in members.iter().enumerate() {
            for inexact in member.leaves.inexact {
                if self.highs.is_empty() {
                    self.highs.extend_from_slice(&self.lows);
                }
                let given = inexact.range.map(|(low, high)| [low as i16, high as i16]);
                let ([low, high], leaf) = (given.unwrap_or(member.extent), inexact.leaf as usize);
                (self.lows[leaf][lane], self.highs[leaf][lane]) = (low, high);
            }
        }
    }

    fn load_values(&mut self, members: &[Member]) {
        let leaves = members[0].leaves.values.len();
        let squares = leaves.div_ceil(SQUARE);
        self.lows.resize(squares * SQUARE, [0; GROUP]);
        self.unturned.resize(squares * SQUARE, [0; SQUARE]);

        let is_dense = |member: &Member| !member.leaves.values.is_sparse();
        if members.len() < GROUP || !members.iter().all(is_dense) {
            self.lows.fill([0; GROUP]);
        }

        for (first, square) in (0..).step_by(SQUARE).zip(members.chunks(SQUARE)) {
            if square.iter().any(is_dense) {
                self.turn_dense(square, first);
            }
            for (lane, member) in (first..).zip(square) {
                if let LeafValues::Sparse(sparse) = member.leaves.values {
                    sparse
                        .listed()
                        .for_each(|(leaf, value)| self.lows[leaf][lane] = value);
                }
            }
        }
        self.lows.truncate(leaves);
    }

    /// Fills [`SQUARE`] lanes from `first` on, with zeros for a trait that is sparse.
    fn turn_dense(&mut self, members: &[Member], first: usize) {
        let squares = self.unturned.len() / SQUARE;
        for (lane, row) in self.unturned.chunks_exact_mut(squares).enumerate() {
            let Some(member) = members.get(lane) else {
                row.fill([0; SQUARE]);
                continue;
            };
            with_values!(
                member.leaves.values,
                values => for (cell, value) in row.as_flattened_mut().iter_mut().zip(values) {
                    *cell = value.wide() as i16;
                },
                _ => row.fill([0; SQUARE]),
            );
        }
        dispatch!(Level::baseline(), simd => turn(simd, &self.unturned, first, &mut self.lows));
    }

    pub fn leaf_count(&self) -> usize {
        self.lows.len()
    }

    pub fn trait_count(&self) -> usize {
        self.traits.len()
    }

    /// A leaf's least and greatest allowed labels.
    #[inline(always)]
    pub fn allowed(&self, leaf: usize) -> [&Lanes; 2] {
        let lows = &self.lows[leaf];
        [lows, self.highs.get(leaf).unwrap_or(lows)]
    }

    /// The same for a node that nothing is known about.
    pub fn extent(&self) -> [Lanes; 2] {
        [0, 1].map(|end| lanes(|lane| self.traits.get(lane).map_or(0, |x| x.0[end])))
    }

    pub fn base(&self) -> Lanes {
        lanes(|lane| self.traits.get(lane).map_or(0, |x| x.1))
    }
}

/// Puts the rows of [`SQUARE`] traits into the lanes from `first` on.
#[inline(always)]
fn turn<S: Simd>(simd: S, rows: &[[i16; SQUARE]], first: usize, leaves: &mut [Lanes]) {
    let squares = rows.len() / SQUARE;

    for (square, leaves) in leaves.as_chunks_mut::<SQUARE>().0.iter_mut().enumerate() {
        let mut vectors = [i16x8::splat(simd, 0); SQUARE];
        for (row, vector) in vectors.iter_mut().enumerate() {
            *vector = i16x8::from_slice(simd, &rows[row * squares + square]);
        }

        // Three perfect shuffles transpose it.
        for _ in 0..3 {
            let before = vectors;
            for i in 0..SQUARE / 2 {
                (vectors[2 * i], vectors[2 * i + 1]) = before[i].interleave(before[i + SQUARE / 2]);
            }
        }

        for (vector, leaf) in vectors.iter().zip(leaves) {
            vector.store_slice(&mut leaf[first..][..SQUARE]);
        }
    }
}
