//! Finding the traits of a tree that have the same values. Most gene families repeat another.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::forest::TreeView;
use crate::solve::Candidate;
use crate::tree::{Leaves, with_values};

/// The distinct lists of leaf values among some consecutive problems.
pub struct Patterns<'a> {
    pub distinct: Vec<Candidate<'a>>,
    /// Each problem's place among them; `None` where it has a fault.
    pub of_problem: Vec<Option<u32>>,
    /// For each of them, the first problem that has it.
    pub first_problems: Vec<usize>,
}

impl<'a> Patterns<'a> {
    pub fn find(tree: &TreeView<'a>, problems: Range<usize>) -> Patterns<'a> {
        let (mut distinct, mut first_problems) = (Vec::<Candidate>::new(), Vec::new());
        let mut places = HashTable::<u32>::with_capacity(if tree.row_count() == 0 {
            problems.len()
        } else {
            0
        });

        let mut place_of_row = vec![None; tree.row_count()];

        let place_of = |problem: usize| {
            let entry = tree.entry(problem);
            if entry.fault.is_some() {
                return None;
            }

            let next = distinct.len() as u32;
            let place = match tree.row_of(problem).filter(|_| entry.inexact.is_empty()) {
                // `pack` has compared the values.
                Some(row) => *place_of_row[row].get_or_insert(next),
                None => {
                    let leaves = tree.leaves_of(problem);
                    let seen = |&place: &u32| distinct[place as usize].leaves;
                    let entry = places.entry(
                        hash(leaves),
                        |x| are_same(seen(x), leaves),
                        |x| hash(seen(x)),
                    );
                    *entry.or_insert(next).get()
                }
            };

            match distinct.get_mut(place as usize) {
                Some(earlier) => earlier.copies += 1,
                None => {
                    let leaves = tree.leaves_of(problem);
                    distinct.push(Candidate { leaves, copies: 1 });
                    first_problems.push(problem);
                }
            }
            Some(place)
        };

        Patterns {
            of_problem: problems.map(place_of).collect(),
            distinct,
            first_problems,
        }
    }
}

fn bytes(leaves: Leaves<'_>) -> &[u8] {
    with_values!(leaves.values, values => bytemuck::cast_slice(values), sparse => bytemuck::cast_slice(sparse.cells()))
}

fn are_same(a: Leaves, b: Leaves) -> bool {
    a.values.is_sparse() == b.values.is_sparse() && bytes(a) == bytes(b) && a.inexact == b.inexact
}

fn hash(leaves: Leaves) -> u64 {
    let hasher = FixedState::default();
    let values = hasher.hash_one(bytes(leaves));
    (leaves.inexact.iter()).fold(values, |sum, x| hasher.hash_one((sum, x.leaf, x.range)))
}
