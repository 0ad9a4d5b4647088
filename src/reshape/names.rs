//! The leaves that `--drop` or `--outgroup` names.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::{Cause, Failure};
use crate::names::{LeafMatches, Leniency, NameIndex, NameMatch};
use crate::warnings::{Warnings, quoted};

/// Some names, each with whether a tree has had it.
pub struct NameList {
    /// Sorted.
    names: Vec<(String, AtomicBool)>,
    /// The rows of an entry are the places of the names that it stands for.
    index: Box<NameIndex>,
}

impl NameList {
    /// A `list` has commas between its names, but is tried as one name too.
    pub fn new<'a>(single: impl IntoIterator<Item = &'a str>, lists: &[&'a str]) -> NameList {
        let parts = |list: &'a str| {
            list.split(',')
                .map(str::trim)
                .filter(|name| !name.is_empty())
        };
        let mut names: Vec<&str> = single
            .into_iter()
            .chain(lists.iter().copied().flat_map(parts))
            .collect();
        names.sort_unstable();
        names.dedup();

        let mut index: NameIndex = names.iter().collect();
        for &list in lists.iter().filter(|list| list.contains(',')) {
            for place in parts(list).flat_map(|name| names.binary_search(&name)) {
                index.insert(list, place);
            }
        }

        let names = names
            .iter()
            .map(|&name| (name.into(), AtomicBool::new(false)))
            .collect();
        NameList {
            names,
            index: index.into(),
        }
    }

    /// For each of a tree's leaves, the number of the entry that names it.
    pub fn find(&self, leaves: &[&str], warnings: &Warnings) -> Result<Vec<Option<u32>>, Failure> {
        let matches = LeafMatches::of_whole_names(&self.index, leaves, warnings);
        let is_another_leaf = |leaf: &str| {
            let fit = self.index.fit_of_any(&Leniency::WHOLE, leaf);
            fit.is_some_and(|fit| leaves.contains(&self.index.name(fit.id)))
        };

        let entry = |(found, leaf): (&NameMatch, &&str)| match found {
            NameMatch::Name(id) => {
                self.index
                    .rows(*id)
                    .for_each(|place| self.names[place].1.store(true, Ordering::Relaxed));
                Ok(Some(*id))
            }
            NameMatch::Doubtful(reason) if !is_another_leaf(leaf) => {
                let message = format!(
                    "leaf {} {reason}; in --drop and --outgroup, spell it as the tree does",
                    quoted(leaf)
                );
                Err(Failure::new(Cause::Ambiguous, message))
            }
            _ => Ok(None),
        };
        matches.found.iter().zip(leaves).map(entry).collect()
    }

    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The names that [`NameList::find`] never found.
    pub fn unmet(&self) -> Vec<&str> {
        let unmet = self
            .names
            .iter()
            .filter(|(_, met)| !met.load(Ordering::Relaxed));
        unmet.map(|(name, _)| name.as_str()).collect()
    }
}
