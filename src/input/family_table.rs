//! What a table with a row for each family holds beside its sizes: descriptions, and genes' names.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::file::InputFile;
use super::orthofinder::OrthoFinderRun;
use super::text_table::TextTable;
use crate::names::NameIndex;
use crate::warnings::{quoted, some_of};

const DESCRIPTIONS: [&str; 5] = ["desc", "description", "annotation", "function", "product"];

/// For each family, its genes in each of some species.
pub type GenesByFamily = HashMap<String, Vec<Vec<String>>>;

/// Its first row is its headings.
pub struct FamilyTable(TextTable);

impl FamilyTable {
    fn read(path: &Path) -> Result<FamilyTable> {
        TextTable::read(path, &Arc::default()).map(FamilyTable)
    }

    /// `None` unless the file has this checksum, as `run.json` gives it.
    pub fn if_unchanged(path: &Path, checksum: &str) -> Option<FamilyTable> {
        let file = path.is_file().then(|| InputFile::open(path))?.ok()?;
        let own = xxh3_128(&file.checksum().to_le_bytes());
        let is_same = format!("{own:032x}") == checksum;
        is_same.then(|| FamilyTable::read(path).ok())?
    }

    /// The headings, whose rows in the index are their columns, and how many there are.
    fn headings(&self) -> (NameIndex, usize) {
        let cells = self
            .0
            .rows()
            .next()
            .map(|(_, cells)| cells)
            .unwrap_or_default();
        let mut headings = NameIndex::default();
        for (column, heading) in cells.iter().enumerate() {
            headings.insert(heading, column);
        }
        (headings, cells.len())
    }

    /// The rows in which this column names one of the families.
    fn rows_of(
        &self,
        families: &HashSet<&str>,
        column: usize,
    ) -> impl Iterator<Item = Vec<String>> {
        let rows = self.0.rows().skip(1).map(|(_, cells)| cells);
        rows.filter(move |cells| {
            cells
                .get(column)
                .is_some_and(|cell| families.contains(cell.as_str()))
        })
    }

    /// Of some columns, those that hold the names of the most families, with the names that they lack.
    fn name_columns<'f>(
        &self,
        families: &HashSet<&'f str>,
        columns: Vec<usize>,
    ) -> Vec<(usize, Vec<&'f str>)> {
        let mut held = vec![HashSet::default(); columns.len()];
        for (_, cells) in self.0.rows().skip(1) {
            for (held, &column) in held.iter_mut().zip(&columns) {
                held.extend(
                    cells
                        .get(column)
                        .and_then(|cell| families.get(cell.as_str()).copied()),
                );
            }
        }

        let most = held.iter().map(HashSet::len).max();
        let best = columns
            .into_iter()
            .zip(held)
            .filter(|(_, held)| Some(held.len()) == most);
        best.map(|(column, held)| (column, families.difference(&held).copied().collect()))
            .collect()
    }

    /// `None` where it has none, or where it is not clear which of the columns beside those of
    /// the `species` names the families. Namesakes that are described differently get none.
    pub fn descriptions(
        &self,
        families: &HashSet<&str>,
        species: &[&str],
    ) -> Option<HashMap<String, String>> {
        let (headings, width) = self.headings();
        let column_of = |name: &&str| Some(headings.only_row(headings.find(name)?)? as usize);
        let described = DESCRIPTIONS.iter().find_map(column_of)?;

        let sizes: Vec<usize> = species.iter().filter_map(column_of).collect();
        let others = (0..width).filter(|column| *column != described && !sizes.contains(column));
        let by_column = |(names, _): (usize, _)| {
            let mut found = HashMap::<String, String>::default();
            for cells in self.rows_of(families, names) {
                let text = cells.get(described).filter(|text| *text != "(null)");
                let text = text.cloned().unwrap_or_default();

                let known = found
                    .entry(cells[names].clone())
                    .or_insert_with(|| text.clone());
                if *known != text {
                    known.clear();
                }
            }
            found
        };

        let mut readings = self
            .name_columns(families, others.collect())
            .into_iter()
            .map(by_column);
        let first = readings.next()?;
        let has_text = first.values().any(|text| !text.is_empty());
        (has_text && readings.all(|other| other == first)).then_some(first)
    }

    /// The genes that each of these families has in these species, from a table or from OrthoFinder's results.
    pub fn genes_at(
        path: &Path,
        families: &HashSet<&str>,
        species: &[&str],
    ) -> Result<GenesByFamily> {
        let mut tables = vec![path.to_owned()];
        if path.is_dir() {
            let run = OrthoFinderRun::recognise(path)?;
            let lists = run
                .iter()
                .flat_map(|run| [run.gene_lists(), run.better_families()]);
            tables = lists.flatten().collect();
        }
        ensure!(
            !tables.is_empty(),
            "it is no OrthoFinder folder with Orthogroups.tsv or N0.tsv; name a table of gene lists"
        );

        // The run's families are those of one of OrthoFinder's tables.
        let mut found = FamilyTable::read(&tables[0])?.genes(families, species);
        for table in &tables[1..] {
            found = found.or_else(|first| {
                FamilyTable::read(table)?
                    .genes(families, species)
                    .or(Err(first))
            });
        }
        found
    }

    fn genes(&self, families: &HashSet<&str>, species: &[&str]) -> Result<GenesByFamily> {
        let (headings, width) = self.headings();
        let column_of = |name: &&str| {
            let column = headings.find(name).and_then(|id| headings.only_row(id));
            column.map(|column| column as usize).with_context(|| {
                let name = quoted(name);
                format!("it has no column {name}; it needs a row for each family, and in it each species' genes")
            })
        };
        let columns = species
            .iter()
            .map(column_of)
            .collect::<Result<Vec<usize>>>()?;

        // N0.tsv has its own names, and beside them those of the orthogroups.
        let others = (0..width).filter(|column| !columns.contains(column));
        let best = self
            .name_columns(families, others.collect())
            .into_iter()
            .next();
        let (names, mut lacking) = best.context("it has no column for the families' names")?;
        lacking.sort_unstable();
        ensure!(
            lacking.is_empty(),
            "it has no row for {}; name the table that the run's families are from",
            some_of(&lacking)
        );

        let mut found = GenesByFamily::default();
        for cells in self.rows_of(families, names) {
            let lists = found.entry(cells[names].clone());
            let lists = lists.or_insert_with(|| vec![Vec::new(); columns.len()]);

            for (list, &column) in lists.iter_mut().zip(&columns) {
                let genes = cells
                    .get(column)
                    .map_or("", String::as_str)
                    .split(',')
                    .map(str::trim);
                list.extend(
                    genes
                        .filter(|gene| !["", "*", "NA"].contains(gene))
                        .map(String::from),
                );
            }
        }

        // Genes that are called by numbers do not repeat.
        let genes: Vec<&String> = found.values().flatten().flatten().collect();
        let are_numbers = genes.iter().all(|gene| gene.parse::<u64>().is_ok());
        let repeat = genes.iter().collect::<HashSet<_>>().len() < genes.len();
        ensure!(
            !(are_numbers && repeat),
            "it holds numbers of genes, not their names; name a table such as Orthogroups.tsv"
        );
        Ok(found)
    }
}
