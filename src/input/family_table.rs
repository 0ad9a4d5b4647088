//! What a table with a row for each family holds beside its sizes: descriptions, and genes' names.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::file::InputFile;
use super::labels::{CellContent, LabelTable, Layout, SplitRow, TableOptions, plan_families};
use super::limits::Allowance;
use super::orthofinder::OrthoFinderRun;
use crate::names::NameIndex;
use crate::warnings::{quoted, some_of};

const DESCRIPTIONS: [&str; 5] = ["desc", "description", "annotation", "function", "product"];

/// The memory of a gene beside its name: in its list, on the heap, and in the copies that views make.
const GENE_BYTES: usize = 96;

/// For each family, its genes in each of some species.
pub type GenesByFamily = HashMap<String, Vec<Vec<String>>>;

/// A file that may be such a table.
pub struct FamilyTable(InputFile);

/// The table as its plan has it, and the families that are wanted of it.
struct FamilyRows<'a> {
    table: LabelTable,
    /// Their rows in the index are their columns.
    headings: NameIndex,
    families: &'a HashSet<&'a str>,
}

impl FamilyTable {
    /// `None` unless the file has this checksum, as `run.json` gives it.
    pub fn if_unchanged(path: &Path, checksum: &str) -> Option<FamilyTable> {
        let file = path.is_file().then(|| InputFile::open(path))?.ok()?;
        let own = xxh3_128(&file.checksum().to_le_bytes());
        (format!("{own:032x}") == checksum).then_some(FamilyTable(file))
    }

    /// `None` where it has none, or where it is not clear which of the columns beside those of
    /// the `species` names the families. Namesakes that are described differently get none.
    pub fn descriptions(
        &self,
        families: &HashSet<&str>,
        species: &[&str],
    ) -> Option<HashMap<String, String>> {
        let rows = FamilyRows::open(&self.0, families, species, None).ok()?;
        let described = DESCRIPTIONS.iter().find_map(|name| rows.column_of(name))?;

        let sizes = species.iter().filter_map(|name| rows.column_of(name));
        let taken: Vec<usize> = sizes.chain([described]).collect();
        let by_column = |(names, _): (usize, _)| {
            let mut found = HashMap::<String, String>::default();
            rows.each(names, |family, row| {
                let text = Some(row.name(Some(described)))
                    .filter(|text| text != "(null)")
                    .unwrap_or_default();
                let known = found
                    .entry(family.into())
                    .or_insert_with(|| text.to_string());
                if *known != text {
                    known.clear();
                }
                Ok(())
            })
            .ok()?;
            Some(found)
        };

        let mut readings = rows.name_columns(&taken).ok()?.into_iter().map(by_column);
        let first = readings.next()??;
        let has_text = first.values().any(|text| !text.is_empty());
        (has_text && readings.all(|other| other.as_ref() == Some(&first))).then_some(first)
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
        let genes_in = |table: &Path| {
            let file = InputFile::open(table)?;
            // A program's own table is read by that program's rules.
            let rows = match FamilyRows::open(&file, families, species, None) {
                Ok(rows) if rows.table.syntax.genes.is_some() => rows,
                _ => FamilyRows::open(&file, families, species, Some(CellContent::Genes))?,
            };
            rows.genes(species, Allowance::of(file.size))
        };
        let first = genes_in(&tables[0]);
        tables[1..].iter().fold(first, |found, table| {
            found.or_else(|first| genes_in(table).or(Err(first)))
        })
    }
}

impl<'a> FamilyRows<'a> {
    fn open(
        file: &InputFile,
        families: &'a HashSet<&str>,
        species: &[&str],
        cells: Option<CellContent>,
    ) -> Result<FamilyRows<'a>> {
        let options = TableOptions {
            layout: Some(Layout::Columns),
            cells,
            ..TableOptions::default()
        };
        let table = plan_families(file, &species.iter().collect(), &options)?;
        Ok(FamilyRows {
            headings: table.plan.header.names.iter().collect(),
            table,
            families,
        })
    }

    fn column_of(&self, heading: &str) -> Option<usize> {
        Some(self.headings.only_row(self.headings.find(heading)?)? as usize)
    }

    /// Shows `visit` the rows in which this column names one of the families.
    fn each(
        &self,
        column: usize,
        mut visit: impl FnMut(&str, &SplitRow) -> Result<()>,
    ) -> Result<()> {
        let fault = self.table.each_row(|row| {
            let family = self.families.get(&*row.name(Some(column)));
            match family.map(|family| visit(family, &row)) {
                Some(Err(fault)) => ControlFlow::Break(fault),
                _ => ControlFlow::Continue(()),
            }
        })?;
        fault.map_or(Ok(()), Err)
    }

    /// The run may have taken its names from any column that is not `taken`. These are those that
    /// hold the most of them, each with the names that it lacks.
    fn name_columns(&self, taken: &[usize]) -> Result<Vec<(usize, Vec<&'a str>)>> {
        let columns = (0..self.table.plan.width()).filter(|column| !taken.contains(column));
        let mut held: Vec<(usize, HashSet<&str>)> =
            columns.map(|column| (column, HashSet::default())).collect();
        self.table.each_row(|row| {
            for (column, held) in &mut held {
                held.extend(self.families.get(&*row.name(Some(*column))));
            }
            ControlFlow::<()>::Continue(())
        })?;

        let most = held.iter().map(|(_, held)| held.len()).max();
        let best = held
            .into_iter()
            .filter(|(_, held)| Some(held.len()) == most);
        Ok(best
            .map(|(column, held)| (column, self.families.difference(&held).copied().collect()))
            .collect())
    }

    fn genes(&self, species: &[&str], mut allowance: Allowance) -> Result<GenesByFamily> {
        let column_of = |name: &&str| {
            self.column_of(name).with_context(|| {
                let name = quoted(name);
                format!("it has no column {name}; it needs a row for each family, and in it each species' genes")
            })
        };
        let columns = species
            .iter()
            .map(column_of)
            .collect::<Result<Vec<usize>>>()?;

        // N0.tsv has its own names, and beside them those of the orthogroups.
        let best = self.name_columns(&columns)?.into_iter().next();
        let (names, mut lacking) = best.context("it has no column for the families' names")?;
        lacking.sort_unstable();
        ensure!(
            lacking.is_empty(),
            "it has no row for {}; name the table that the run's families are from",
            some_of(&lacking)
        );

        let mut found = GenesByFamily::default();
        self.each(names, |family, row| {
            let lists = found
                .entry(family.into())
                .or_insert_with(|| vec![Vec::new(); columns.len()]);
            for (list, &column) in lists.iter_mut().zip(&columns) {
                for gene in self.table.syntax.genes_in(&row.name(Some(column))) {
                    allowance.spend(GENE_BYTES + gene.len())?;
                    list.push(gene.into());
                }
            }
            Ok(())
        })?;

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
