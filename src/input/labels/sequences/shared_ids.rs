//! OrthoFinder runs in which several species use the same gene ids.
//!
//! A family's FASTA file does not say whose each sequence is. But OrthoFinder writes them species
//! by species, in the order of its tables' columns, and each leaf starts with its species' name.

use std::sync::Arc;

use foldhash::HashMap;

use crate::input::file::InputFile;
use crate::input::text::TextWindow;
use crate::names::{LeafMatches, NameIndex, NameMatch, endings};

/// A run's species, in the order in which OrthoFinder writes their sequences.
#[derive(Default)]
pub struct SpeciesOrder(NameIndex);

impl SpeciesOrder {
    /// From the header of the run's table of families.
    pub fn read(table: &InputFile) -> Option<SpeciesOrder> {
        let mut text = TextWindow::open(table, &Arc::default()).ok()?;
        let len = text.line_len().ok()?;
        Some(SpeciesOrder(
            text.rest()[..len].split('\t').map(str::trim).collect(),
        ))
    }

    /// Gives each leaf whose id several sequences have the one of its species, where the order of
    /// all the file's sequences bears that out.
    pub fn tell_apart(&self, matches: &mut LeafMatches, names: &NameIndex, leaves: &[&str]) {
        // For each name, its leaves with their species.
        let mut bearers = HashMap::<u32, Vec<(u32, usize)>>::default();
        for (place, (found, leaf)) in matches.found.iter().zip(leaves).enumerate() {
            if let NameMatch::Name(id) = *found {
                let Some(species) = self.species_of(leaf, names.name(id)) else {
                    return;
                };
                bearers.entry(id).or_default().push((species, place));
            }
        }

        // Each row with its species and leaf. A name whose rows and leaves do not pair off is left.
        let mut assigned = Vec::new();
        for (id, mut bearers) in bearers {
            bearers.sort_unstable_by(|a, b| b.cmp(a));
            let is_one_each = bearers.is_sorted_by(|a, b| a.0 > b.0);
            if is_one_each && names.rows(id).take(bearers.len() + 1).count() == bearers.len() {
                assigned.extend(names.rows(id).zip(bearers));
            }
        }

        assigned.sort_unstable();
        if assigned.is_sorted_by_key(|&(_, (species, _))| species) {
            for (row, (_, place)) in assigned {
                matches.found[place] = NameMatch::Row(row as u32);
            }
        }
    }

    /// The place in the order of the species whose name stands before `gene` in a leaf's.
    fn species_of(&self, leaf: &str, gene: &str) -> Option<u32> {
        endings(leaf).find(|&ending| ending == gene)?;
        let prefix = &leaf[..leaf.len() - gene.len() - 1];

        self.0.find(prefix)
    }
}
