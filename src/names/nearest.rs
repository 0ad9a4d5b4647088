//! Finding the name that a misspelt one was most likely meant to be.

use std::cmp::{Ordering, Reverse};

use crate::forest::Strings;

/// How many names on each side of a misspelt one's place are compared with it.
const NEIGHBOURS: usize = 24;

/// Names are ordered from their start, and from their end.
const ORDERS: [fn(&str, &str) -> Ordering; 2] =
    [|a, b| a.cmp(b), |a, b| a.bytes().rev().cmp(b.bytes().rev())];

/// The numbers of some names, in each of the two orders.
#[derive(Clone, Debug)]
pub struct SortedNames([Vec<u32>; 2]);

impl SortedNames {
    pub fn new(names: &Strings) -> SortedNames {
        SortedNames(ORDERS.map(|order| {
            let mut ids: Vec<u32> = (0..names.len() as u32).collect();
            ids.sort_unstable_by(|&a, &b| order(names.get(a as usize), names.get(b as usize)));
            ids
        }))
    }

    pub fn nearest<'a>(&self, names: &'a Strings, name: &str) -> Option<&'a str> {
        let near = self.0.iter().zip(ORDERS).flat_map(|(ids, order)| {
            let place = ids.partition_point(|&id| order(names.get(id as usize), name).is_lt());
            let first = place.saturating_sub(NEIGHBOURS);
            ids[first..].iter().take(2 * NEIGHBOURS)
        });

        let short = |name: &str| name.chars().take(100).collect::<String>().to_lowercase();
        let wanted = short(name);
        near.map(|&id| names.get(id as usize)).min_by_key(|other| {
            let shared = name.bytes().zip(other.bytes()).take_while(|(a, b)| a == b);
            let edits = strsim::levenshtein(&wanted, &short(other));
            (edits, Reverse(shared.count()), *other)
        })
    }
}
