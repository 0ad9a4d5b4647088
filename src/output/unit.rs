//! What messages call a run's problems, since a user takes that word for errors.

use crate::forest::Forest;

/// A model cannot be fitted to fewer families.
const MANY_FAMILIES: usize = 100;

/// The forests of one input may differ, and then the greatest of their units holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    /// No forest has been seen.
    #[default]
    Unknown,
    /// Each tree has one trait.
    Trees,
    Reconstructions,
    Families,
}

impl Unit {
    pub fn of(forest: &Forest) -> Unit {
        let problems = forest.problems.len();
        match forest.slice_of {
            _ if problems == 0 => Unit::Unknown,
            None if problems == forest.trees.len() => Unit::Trees,
            // Tables of families come in slices. Their values are counts, of which some are 0.
            Some(_) if problems >= MANY_FAMILIES && forest.extent().0 == 0 => Unit::Families,
            _ => Unit::Reconstructions,
        }
    }

    /// Takes one more forest of the same input into account.
    pub fn meet(&mut self, forest: &Forest) {
        if *self != Unit::Families {
            *self = Unit::of(forest).max(*self);
        }
    }

    /// As in "1 tree" and "12 families".
    pub fn counted(self, count: u64) -> String {
        let [one, many] = match self {
            Unit::Trees => ["tree", "trees"],
            Unit::Families => ["family", "families"],
            Unit::Unknown | Unit::Reconstructions => ["reconstruction", "reconstructions"],
        };
        format!("{count} {}", if count == 1 { one } else { many })
    }
}
