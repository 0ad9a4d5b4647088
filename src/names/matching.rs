//! Matching a tree's leaves to a source's names: exactly, or where forgiving leaves no doubt.

use foldhash::HashMap;

use super::index::{NameFit, NameIndex};
use super::spelling::Leniency;
use crate::warnings::{Warnings, quoted};

/// What a source has for one leaf.
#[derive(Clone, PartialEq)]
pub enum NameMatch {
    /// The number of its name.
    Name(u32),
    /// One row, of several that bear its name.
    Row(u32),
    None,
    /// Forgiving would be a guess, for this reason.
    Doubtful(Box<str>),
}

/// What a source has for each leaf of one tree.
pub struct LeafMatches {
    pub found: Vec<NameMatch>,
}

impl LeafMatches {
    pub fn by(leaves: &[&str], find: impl Fn(&str) -> Option<u32>) -> LeafMatches {
        let matched = |leaf: &&str| find(leaf).map_or(NameMatch::None, NameMatch::Name);
        LeafMatches {
            found: leaves.iter().map(matched).collect(),
        }
    }

    /// By the rules for species, whose names are never cut.
    pub fn of_whole_names(names: &NameIndex, leaves: &[&str], warnings: &Warnings) -> LeafMatches {
        let mut matches = LeafMatches::by(leaves, |leaf| names.exact(leaf));
        matches.forgive_spellings(names, leaves, warnings);
        matches
    }

    /// By the rules for a table whose names may be those of genes.
    pub fn of_table(names: &NameIndex, leaves: &[&str], warnings: &Warnings) -> LeafMatches {
        let mut matches = LeafMatches::of_whole_names(names, leaves, warnings);
        // OrthoFinder gives every leaf a prefix, so a single whole name shows that there are none.
        if matches.is_empty() {
            matches.forgive(Leniency::Prefix, names, leaves, warnings);
        }

        // Some headers have no description. But among whole names, a first word may be a genus.
        let unmatched = matches
            .found
            .iter()
            .zip(leaves)
            .filter(|(found, _)| **found == NameMatch::None);
        let described = unmatched
            .clone()
            .filter(|(_, leaf)| names.fit(Leniency::Description, leaf).is_some());
        if described.count() >= (leaves.len() - unmatched.count()).max(1) {
            matches.forgive(Leniency::Description, names, leaves, warnings);
        }
        matches
    }

    /// Whether the source has nothing like any leaf.
    pub fn is_empty(&self) -> bool {
        self.found.iter().all(|found| *found == NameMatch::None)
    }

    /// Tries the leaves without a match again, with each of [`Leniency::WHOLE`] in turn.
    pub fn forgive_spellings(&mut self, names: &NameIndex, leaves: &[&str], warnings: &Warnings) {
        let mut pairs = self.found.iter().zip(leaves);
        let may_fit = |leaf: &str| names.alike(leaf).next().is_some();

        if pairs.any(|(found, leaf)| *found == NameMatch::None && may_fit(leaf)) {
            for how in Leniency::WHOLE {
                self.forgive(how, names, leaves, warnings);
            }
        }
    }

    /// A name goes to one leaf only.
    fn forgive(&mut self, how: Leniency, names: &NameIndex, leaves: &[&str], warnings: &Warnings) {
        if !self.found.contains(&NameMatch::None) {
            return;
        }
        let mut owners = HashMap::<u32, &str>::default();
        for (found, leaf) in self.found.iter().zip(leaves) {
            if let NameMatch::Name(id) = found {
                owners.insert(*id, leaf);
            }
        }

        for (found, &leaf) in self.found.iter_mut().zip(leaves) {
            let fit = (*found == NameMatch::None).then(|| names.fit(how, leaf));
            let Some(NameFit { id, rival }) = fit.flatten() else {
                continue;
            };

            let (name, owner) = (names.name(id), *owners.entry(id).or_insert(leaf));
            *found = if let Some(rival) = rival {
                let (name, rival) = (quoted(name), quoted(names.name(rival)));
                NameMatch::Doubtful(format!("could be {name} or {rival}").into())
            } else if owner == leaf {
                how.warn(leaf, name, warnings);
                NameMatch::Name(id)
            } else if matches!(how, Leniency::Punctuation | Leniency::Addition) && owner == name {
                // The tree has that very name too, so no program has rewritten it.
                NameMatch::None
            } else {
                let (name, owner) = (quoted(name), quoted(owner));
                NameMatch::Doubtful(format!("is like {name}, but so is leaf {owner}").into())
            };
        }
    }

    /// Each leaf's row, where every leaf has exactly one.
    pub fn only_rows(&self, names: &NameIndex) -> Option<Vec<u32>> {
        let mut rows = Vec::with_capacity(self.found.len());
        for found in &self.found {
            rows.push(match *found {
                NameMatch::Name(id) => names.only_row(id)?,
                NameMatch::Row(row) => row,
                _ => return None,
            });
        }
        Some(rows)
    }

    /// The numbers of the names that no leaf has.
    pub fn unused(&self, names: &NameIndex) -> impl Iterator<Item = u32> + use<> {
        let mut is_used = vec![false; names.len()];
        for found in &self.found {
            if let NameMatch::Name(id) = *found {
                is_used[id as usize] = true;
            }
        }
        (0..names.len() as u32).filter(move |&id| !is_used[id as usize])
    }
}
