//! The sizes of families at a tree's leaves.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::tree::Leaves;

/// The greatest size that is solved.
pub const MAX_SIZE: i32 = 10_000;

/// The sizes that one leaf allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SizeRange {
    pub low: u16,
    pub high: u16,
}

impl SizeRange {
    pub const UNKNOWN: SizeRange = SizeRange {
        low: 0,
        high: u16::MAX,
    };

    pub const fn exact(size: u16) -> SizeRange {
        SizeRange {
            low: size,
            high: size,
        }
    }

    /// Each leaf's; or the place and value of the first that is negative or above [`MAX_SIZE`].
    pub fn of_leaves(leaves: Leaves) -> Result<Vec<SizeRange>, (usize, i32)> {
        let convert = |(leaf, range)| match range {
            None => Ok(SizeRange::UNKNOWN),
            Some((low @ ..0, _)) => Err((leaf, low)),
            Some((_, high)) if high > MAX_SIZE => Err((leaf, high)),
            Some((low, high)) => Ok(SizeRange {
                low: low as u16,
                high: high as u16,
            }),
        };
        leaves.ranges().enumerate().map(convert).collect()
    }

    pub fn is_unknown(self) -> bool {
        self == SizeRange::UNKNOWN
    }
}

/// The greatest size given; `None` where all leaves are unknown.
pub(super) fn largest(family: &[SizeRange]) -> Option<usize> {
    let known = family.iter().filter(|leaf| !leaf.is_unknown());
    known.map(|leaf| usize::from(leaf.high)).max()
}

/// The distinct families of one tree, each with how often it occurs.
#[derive(Default)]
pub struct Families {
    /// Family by family.
    sizes: Vec<SizeRange>,
    copies: Vec<u64>,
    places: HashTable<usize>,
}

impl Families {
    /// Returns the family's place among the distinct ones. All must have the same number of leaves.
    pub fn add(&mut self, family: &[SizeRange], copies: u64) -> usize {
        let place = self.place_of(family).unwrap_or_else(|| {
            let (place, sizes) = (self.copies.len(), &mut self.sizes);
            sizes.extend(family);
            self.copies.push(0);

            let rehash = |&other: &usize| hash(&sizes[other * family.len()..][..family.len()]);
            self.places.insert_unique(hash(family), place, rehash);
            place
        });

        self.copies[place] += copies;
        place
    }

    pub fn place_of(&self, family: &[SizeRange]) -> Option<usize> {
        let is_same = |&place: &usize| self.get(place) == family;
        self.places.find(hash(family), is_same).copied()
    }

    pub fn get(&self, place: usize) -> &[SizeRange] {
        let leaves = self.sizes.len() / self.copies.len();
        &self.sizes[place * leaves..][..leaves]
    }

    /// Each distinct family with its copies, in the order in which they first came.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[SizeRange], u64)> + Clone {
        (0..self.copies.len()).map(|place| (self.get(place), self.copies[place]))
    }
}

fn hash(family: &[SizeRange]) -> u64 {
    FixedState::default().hash_one(family)
}
