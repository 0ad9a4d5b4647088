//! What other files know of a run's families.

use foldhash::{HashMap, HashSet};

use super::outline::Outline;
use super::source::RunTables;
use crate::input::FamilyTable;

/// From the run's table of families, if that has any and is still as the run read it.
pub fn descriptions(
    run: &RunTables,
    tree: &Outline,
    families: &HashSet<&str>,
) -> Option<HashMap<String, String>> {
    // The first input holds the tree.
    let inputs = run.manifest()?.inputs.iter().skip(1);
    let mut tables =
        inputs.filter_map(|input| FamilyTable::if_unchanged(input.path.as_ref(), &input.checksum));

    let species: Vec<&str> = tree.leaves_below(0).collect();
    tables.find_map(|table| table.descriptions(families, &species))
}
