//! What a table with a row for each family holds beside its sizes: descriptions, and genes' names.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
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

    fn headings(&self) -> Vec<String> {
        self.0
            .rows()
            .next()
            .map(|(_, cells)| cells)
            .unwrap_or_default()
    }

    /// The cells of each row of these families, after the family's name. That is in the first of
    /// the `columns` which holds the most of them.
    fn rows_of(&self, families: &HashSet<&str>, columns: &[usize]) -> Vec<(String, Vec<String>)> {
        let family_in = |cells: &[String], column: usize| {
            cells
                .get(column)
                .and_then(|cell| families.get(cell.as_str()))
        };
        let mut rows: Vec<Vec<String>> = self
            .0
            .rows()
            .skip(1)
            .map(|(_, cells)| cells)
            .filter(|cells| {
                columns
                    .iter()
                    .any(|&column| family_in(cells, column).is_some())
            })
            .collect();

        let held = |&column: &usize| {
            rows.iter()
                .filter_map(|cells| family_in(cells, column))
                .collect::<HashSet<_>>()
                .len()
        };
        let Some(column) = columns.iter().copied().rev().max_by_key(held) else {
            return Vec::new();
        };
        rows.retain(|cells| family_in(cells, column).is_some());
        rows.into_iter()
            .map(|cells| (cells[column].clone(), cells))
            .collect()
    }

    /// `None` where it has none. Families of one name that are described differently get none.
    pub fn descriptions(&self, families: &HashSet<&str>) -> Option<HashMap<String, String>> {
        let is_description =
            |heading: &String| DESCRIPTIONS.contains(&heading.to_lowercase().as_str());
        let column = self.headings().iter().position(is_description)?;

        // The names stand first, or second after the description. Sizes could be taken for them.
        let mut found = HashMap::<String, String>::default();
        for (family, cells) in self.rows_of(families, &[usize::from(column == 0)]) {
            let text = cells.get(column).filter(|text| *text != "(null)");
            let text = text.cloned().unwrap_or_default();
            let known = found.entry(family).or_insert_with(|| text.clone());
            if *known != text {
                known.clear();
            }
        }
        found.values().any(|text| !text.is_empty()).then_some(found)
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

        let mut lacking = Vec::new();
        for table in tables {
            let genes = FamilyTable::read(&table)?.genes(families, species)?;
            lacking = families
                .iter()
                .filter(|family| !genes.contains_key(**family))
                .collect();
            if lacking.is_empty() {
                return Ok(genes);
            }
        }

        lacking.sort_unstable();
        bail!(
            "it has no row for {}; name the table that the run's families are from",
            some_of(&lacking)
        )
    }

    fn genes(&self, families: &HashSet<&str>, species: &[&str]) -> Result<GenesByFamily> {
        let mut headings = NameIndex::default();
        for (column, heading) in self.headings().iter().enumerate() {
            headings.insert(heading, column);
        }
        let column_of = |name: &&str| {
            let column = headings.find(name).and_then(|id| headings.only_row(id));
            let column = column.map(|column| column as usize);
            column.with_context(|| format!("it has no column {}; it needs a row for each family, and in it each species' genes", quoted(name)))
        };
        let columns = species
            .iter()
            .map(column_of)
            .collect::<Result<Vec<usize>>>()?;

        // N0.tsv has its own names first, and then those of the orthogroups.
        let mut found = GenesByFamily::default();
        for (family, cells) in self.rows_of(families, &[0, 1]) {
            let lists = found
                .entry(family)
                .or_insert_with(|| vec![Vec::new(); columns.len()]);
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
