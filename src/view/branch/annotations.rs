//! What other files know of the families in a list: their descriptions, and their genes.

use std::path::Path;

use anyhow::Result;
use foldhash::HashSet;

use super::Branch;
use super::changes::Listed;
use crate::input::FamilyTable;
use crate::view::read::{RunTables, descriptions};

impl Branch {
    fn family<'r>(&self, row: &'r Listed) -> &'r str {
        if self.is_of_species {
            &row.tree
        } else {
            &row.trait_name
        }
    }

    fn families<'r>(&self, rows: &'r [Listed]) -> HashSet<&'r str> {
        rows.iter().map(|row| self.family(row)).collect()
    }
}

/// Gives each family its description, and says whether there are any.
pub fn describe(run: &RunTables, branch: &Branch, rows: &mut [Listed]) -> bool {
    let found =
        (!branch.is_of_species).then(|| descriptions(run, &branch.tree, &branch.families(rows)));
    let Some(descriptions) = found.flatten() else {
        return false;
    };

    for row in rows {
        row.description = descriptions
            .get(&row.trait_name)
            .cloned()
            .unwrap_or_default();
    }
    true
}

/// Gives each family its genes in the species below the branch.
pub fn add_genes(path: &Path, branch: &Branch, rows: &mut [Listed]) -> Result<()> {
    let species: Vec<&str> = branch.leaves().collect();
    let genes = FamilyTable::genes_at(path, &branch.families(rows), &species)?;

    for row in rows {
        row.genes = genes[branch.family(row)].concat();
    }
    Ok(())
}
