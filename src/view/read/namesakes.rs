//! Trees of one id, and problems of one name. Where the tables cannot tell them apart, that is said.

use anyhow::Result;
use foldhash::HashSet;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128_with_seed};

use super::source::RunTables;
use super::starts::StartsReader;
use crate::output::Table;

/// Passes on the tree and trait of each solved problem, from the shortest table that lists them.
pub fn each_solved(run: &RunTables, mut each: impl FnMut([&str; 2]) -> Result<()>) -> Result<()> {
    let (table, column, wanted) = match run.has(Table::Scores) {
        true => (Table::Scores, "status", "ok"),
        false => (Table::Nodes, "node", "0"),
    };
    let mut rows = run.open(table)?;
    let [tree, name, column] = rows.columns(["tree", "trait", column])?;

    while rows.has_row() {
        if rows.text(column) == wanted {
            each([rows.text(tree), rows.text(name)])?;
        }
        rows.advance()?;
    }
    Ok(())
}

/// How many trees of this id have a solved problem. `None` where the tables do not say.
pub fn trees_with_id(run: &RunTables, id: &str) -> Result<Option<u64>> {
    if run.has(Table::Branches) {
        return rows_with_id(run, Table::Branches, id).map(Some);
    }

    if let Some(mut starts) = StartsReader::open(run)? {
        let mut trees = 0;
        each_solved(run, |[tree, _]| {
            trees += u64::from(starts.read()?.starts_tree && tree == id);
            Ok(())
        })?;
        return Ok(Some(trees));
    }

    // A tree has at least one row of lengths, and a second tree of its id would repeat its traits.
    let has_one_row = run.has(Table::Lengths) && rows_with_id(run, Table::Lengths, id)? == 1;
    let is_one = has_one_row || SharedNames::among(run, |tree| tree == id)?.0.is_empty();
    Ok(is_one.then_some(1))
}

/// Of a table with a row for each node, only the roots count.
fn rows_with_id(run: &RunTables, table: Table, id: &str) -> Result<u64> {
    let (mut rows, mut count) = (run.open(table)?, 0);
    let ([tree], node) = (rows.columns(["tree"])?, rows.optional_column("node"));

    while rows.has_row() {
        let is_root = node.is_none_or(|node| rows.text(node) == "0");
        count += u64::from(is_root && rows.text(tree) == id);
        rows.advance()?;
    }
    Ok(count)
}

/// The pairs of tree and trait that several solved problems have.
#[derive(Default)]
pub struct SharedNames(HashSet<u128>);

impl SharedNames {
    /// Of the trees whose ids are `wanted`.
    pub fn among(run: &RunTables, wanted: impl Fn(&str) -> bool) -> Result<SharedNames> {
        let (mut met, mut shared) = (HashSet::default(), SharedNames::default());
        each_solved(run, |names| {
            if wanted(names[0]) && !met.insert(checksum(names)) {
                shared.0.insert(checksum(names));
            }
            Ok(())
        })?;
        Ok(shared)
    }

    pub fn has(&self, names: [&str; 2]) -> bool {
        !self.0.is_empty() && self.0.contains(&checksum(names))
    }
}

fn checksum([tree, name]: [&str; 2]) -> u128 {
    xxh3_128_with_seed(name.as_bytes(), xxh3_64(tree.as_bytes()))
}
