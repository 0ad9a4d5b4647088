//! The table with columns `tree,leaf`. It can be as large as all trees together, so only the
//! places of each tree's rows are held, and the rows are read when their tree comes.

mod index;
mod leaf_slots;
mod regular;

use std::ops::ControlFlow;

use anyhow::Result;
use foldhash::HashMap;

use super::by_leaf::LeafRows;
use super::last_read::LastRead;
use super::lookup::warn_of_unused;
use super::matrix::LabelMatrix;
use super::table::{LabelTable, RowReader, SourceRow, SplitRow, TableSource};
use crate::failure::Failure;
use crate::forest::{Forest, ProblemEntry, Strings};
use crate::input::limits;
use crate::names::LeafMatches;
use crate::warnings::{Warnings, quoted};
use index::{ReadAhead, TreeIndex};
use leaf_slots::LeafSlots;
use regular::RegularShape;

/// Memory that one thread uses again for tree after tree.
#[derive(Default)]
pub struct RowScratch {
    window: ReadAhead,
    bytes: Vec<u8>,
    slots: LeafSlots,
}

/// A table with rows for each tree, and the way to them.
pub struct PerTreeTable {
    pub table: LabelTable,
    pub traits: Strings,
    rows: TreeRows,
}

/// Where each tree's rows are.
enum TreeRows {
    /// With the shape of a regular row, unless no row of this table can be regular.
    Text(TreeIndex, Option<RegularShape>),
    Grid(HashMap<String, Vec<usize>>),
}

impl PerTreeTable {
    pub fn open(table: LabelTable) -> Result<PerTreeTable> {
        let (plan, roles) = (&table.plan, &table.plan.roles);
        let keys = [roles.trees, roles.leaves].map(Option::unwrap_or_default);

        let rows = match &table.source {
            TableSource::Text { file, separator } => {
                let regular =
                    |separator| RegularShape::new(separator, plan.width(), keys, &roles.values);
                let index = TreeIndex::build(&table, file, *separator, keys[0])?;
                TreeRows::Text(index, table.regular_separator().map(regular))
            }
            source => {
                let mut rows = HashMap::<_, Vec<_>>::default();
                for (grid, row) in source
                    .grid()
                    .into_iter()
                    .flat_map(|grid| (plan.header.end..grid.rows()).map(move |row| (grid, row)))
                {
                    let id = grid.row(row).nth(keys[0]).map(|id| id.text().into_owned());
                    rows.entry(id.unwrap_or_default()).or_default().push(row);
                }
                TreeRows::Grid(rows)
            }
        };
        Ok(PerTreeTable {
            traits: table.trait_names().collect(),
            rows,
            table,
        })
    }

    /// Adds the problems of the forest's last tree, which has this id.
    pub fn label(
        &self,
        id: &str,
        leaves: &[&str],
        last_read: &mut LastRead<LabelMatrix>,
        scratch: &mut RowScratch,
        warnings: &Warnings,
        forest: &mut Forest,
    ) -> Result<(), Failure> {
        if !last_read.holds(id)
            && self
                .label_regular_rows(id, leaves, scratch, forest)
                .is_some()
        {
            return Ok(());
        }

        let matrix = last_read.get(id, || self.read(id))?;
        let matches = LeafMatches::of_table(&matrix.names, leaves, warnings);
        let unused = matches
            .unused(&matrix.names)
            .map(|id| matrix.names.name(id));
        warn_of_unused(&matrix.origin, "", &unused.collect(), warnings);

        matrix.label_all(leaves, &matches, forest);
        Ok(())
    }

    /// `None`, with the forest as it was, unless the tree has just one regular row for each leaf.
    fn label_regular_rows(
        &self,
        id: &str,
        leaves: &[&str],
        scratch: &mut RowScratch,
        forest: &mut Forest,
    ) -> Option<()> {
        let TreeRows::Text(index, Some(shape)) = &self.rows else {
            return None;
        };
        scratch.bytes.clear();
        for run in index.runs_of(id) {
            (scratch.bytes.len() < limits::RECORD).then_some(())?;
            (scratch.bytes).extend_from_slice(index.read(run, &mut scratch.window).ok()?);
            scratch.bytes.push(b'\n');
        }

        let cells = forest.cells.to_mut();
        let start = cells.len();
        cells.resize(start + leaves.len() * self.traits.len(), 0);
        if (shape.read(
            &scratch.bytes,
            id,
            leaves,
            &mut scratch.slots,
            &mut cells[start..],
        ))
        .is_none()
        {
            cells.truncate(start);
            return None;
        }

        for name in self.traits.iter() {
            forest.add_problem(name, ProblemEntry::default());
        }
        Some(())
    }

    /// An error is the whole message.
    fn read(&self, id: &str) -> Result<LabelMatrix, String> {
        let (table, file) = (&self.table, &self.table.name);
        let mut rows = LeafRows::new(table);
        // Two ids may have the same hash.
        let mut add = |row: SplitRow| match row.name(table.plan.roles.trees) == id {
            true => rows.add(&row),
            false => ControlFlow::Continue(()),
        };

        match &self.rows {
            TreeRows::Text(index, _) => {
                for run in index.runs_of(id) {
                    let mut window = ReadAhead::default();
                    let bytes = index
                        .read(run, &mut window)
                        .map_err(|error| format!("cannot read {file}: {error}"))?;
                    let text = std::str::from_utf8(bytes)
                        .map_err(|_| format!("{file} changed while it was being read"))?;

                    let run = RowReader::new(text, index.separator, run.line).map(SourceRow::Text);
                    table
                        .each_row_of(run, &mut add)
                        .break_value()
                        .map_or(Ok(()), Err)?;
                }
            }
            TreeRows::Grid(all) => {
                let numbers = all.get(id).into_iter().flatten();
                let own =
                    numbers.filter_map(|&row| Some(SourceRow::Grid(table.source.grid()?, row)));
                table
                    .each_row_of(own, &mut add)
                    .break_value()
                    .map_or(Ok(()), Err)?;
            }
        }
        Ok(rows.finish(&format!("{file} under tree {}", quoted(id))))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::sync::Arc;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::input::file::InputFile;
    use crate::input::labels::options::TableOptions;
    use crate::input::labels::table::Collector;
    use crate::input::testing::check;
    use crate::input::text::TextWindow;

    fn open(rows: &str) -> PerTreeTable {
        let text = format!("tree,x,leaf,y\nother,1,a,1\n{rows}");
        let (file, warnings) = (
            InputFile::in_memory("x", text.as_bytes().into()),
            Arc::default(),
        );
        let mut text = TextWindow::open(&file, &warnings).unwrap();

        let options = &TableOptions::default();
        let collector = Collector {
            options,
            unknown: &[],
            leaves: &Default::default(),
            warnings: &warnings,
        };
        let seen = collector.of_text(&file, &mut text).unwrap();
        let table = LabelTable::open("x", seen, options, &Default::default(), &warnings);
        PerTreeTable::open(table.unwrap()).unwrap()
    }

    fn mostly(
        usual: &[&'static str],
        odd: &[&'static str],
    ) -> impl Strategy<Value = &'static str> + use<> {
        prop_oneof![20 => select(usual.to_vec()), 1 => select(odd.to_vec())]
    }

    #[test]
    fn the_regular_reader_agrees_with_the_general_one_or_declines() {
        let value = || {
            mostly(
                &["0", "-7", "123456789"],
                &["", "-", "NA", "1..2", "4294967297", "1 ", "\"2\"", "1,2"],
            )
        };
        let row = (
            mostly(&["t", "\"t\""], &["other", " t", "\"t\"x"]),
            value(),
            mostly(
                &["@", "\"@\""],
                &["a", " @", "@\u{a0}", "\"@", "\"@\"\"\"", "", "z"],
            ),
            value(),
        );
        let leaves = select(vec![
            ["a", "b c"],
            ["b c", "a"],
            ["a", "a"],
            [" a", "a"],
            ["", "é"],
        ]);
        let accepted = Cell::new(0);

        check(
            1000,
            (leaves, vec(row, 2..4), any::<bool>()),
            |(leaves, rows, backwards)| {
                let line = |(at, (tree, x, leaf, y)): (usize, &(&str, &str, &str, &str))| {
                    let leaf = leaf.replace('@', leaves[(at + usize::from(backwards)) % 2]);
                    format!("{tree},{x},{leaf},{y}\n")
                };
                let mut table = open(&rows.iter().enumerate().map(line).collect::<String>());

                let mut fast = Forest::default();
                fast.add_tree("t", 0, leaves.len());
                let (mut general, mut last_read, warnings) =
                    (fast.clone(), LastRead::default(), Warnings::default());
                if table
                    .label_regular_rows("t", &leaves, &mut RowScratch::default(), &mut fast)
                    .is_none()
                {
                    return assert_eq!(fast.cells.to_mut().len(), 0);
                }

                let TreeRows::Text(_, regular) = &mut table.rows else {
                    unreachable!()
                };
                *regular = None;
                table
                    .label(
                        "t",
                        &leaves,
                        &mut last_read,
                        &mut RowScratch::default(),
                        &warnings,
                        &mut general,
                    )
                    .unwrap();
                assert_eq!(fast.cells.to_mut(), general.cells.to_mut());
                assert_eq!(
                    (fast.traits, fast.problems),
                    (general.traits, general.problems)
                );
                assert!(warnings.take().is_empty());
                accepted.set(accepted.get() + 1);
            },
        );
        assert!(accepted.get() > 100, "{accepted:?}");
    }

    #[test]
    fn rows_are_found_across_the_readers_buffers() {
        // Each tree has a cell of two lines, whose second looks like a row of the same tree.
        let rows = |tree| {
            format!(
                "t{tree},{tree},a,1\n\nt{tree},2,\"b\nt{tree},\",3\nt{tree},4,{},5\n",
                "c".repeat(300)
            )
        };
        let table = open(&(0..1500).map(rows).collect::<String>());

        for tree in 0..1500 {
            let matrix = table.read(&format!("t{tree}")).unwrap();
            let names: Vec<&str> = matrix.names.names().iter().collect();
            assert_eq!(names, ["a", &format!("b\nt{tree},"), &"c".repeat(300)]);

            let TreeRows::Text(index, _) = &table.rows else {
                unreachable!()
            };
            let first = index.runs_of(&format!("t{tree}")).next().unwrap().line;
            assert_eq!(first, 3 + 5 * tree);
        }
    }
}
