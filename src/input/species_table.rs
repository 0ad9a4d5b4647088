//! The file of `--species`: a leaf and its species in each row.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::labels::is_one_of;
use super::text_table::{TextCells, TextTable};
use crate::warnings::Warnings;

/// So many rows show which column has the species.
const TELLING_ROWS: usize = 1000;

/// Each row's leaf and species.
///
/// Headings say which columns those are. A table without known headings must have just these two,
/// after any row numbers. Its first row then stays, as a leaf that no tree has.
pub fn read_species_table(
    path: &Path,
    is_species: &dyn Fn(&str) -> bool,
    warnings: &Arc<Warnings>,
) -> Result<Vec<[String; 2]>> {
    let table = TextTable::read(path, warnings)?;
    let ((line, header), mut rows) = table
        .rows()
        .context("it has no row with a leaf and its species")?;
    let first_rows: Vec<TextCells> = rows.by_ref().take(TELLING_ROWS).collect();
    let column = |at: usize| {
        first_rows
            .iter()
            .filter_map(move |(_, cells)| cells.get(at))
    };

    let heading = |words| header.iter().position(|name| is_one_of(name, words));
    let species = heading("species").or_else(|| heading("taxon organism genome"));
    let leaf = heading("leaf gene").or_else(|| heading("tip tiplabel protein sequence"));

    let named: Vec<usize> = (0..header.len())
        .filter(|&at| !header[at].is_empty())
        .collect();
    let has_text = |at: usize| column(at).any(|cell| cell.parse::<f64>().is_err());
    // The rows' own names are the leaves' where only numbers follow the species.
    let has_row_names = header[0].is_empty()
        && has_text(0)
        && species == Some(1)
        && !(2..header.len()).any(has_text);
    let has_species = |at: usize| column(at).any(|cell| is_species(cell));
    let (leaf, species, width) = match (leaf, species, &named[..]) {
        (Some(leaf), Some(species), _) => (leaf, species, None),
        (None, Some(species), _) if has_row_names => (0, species, None),
        (None, _, &[a, b]) if species == Some(a) || has_species(a) && !has_species(b) => {
            (b, a, Some(header.len()))
        }
        (_, _, &[a, b]) => (a, b, Some(header.len())),
        _ => (0, 1, Some(2)),
    };

    let is_heading = |at: usize, words: &[&str]| {
        words
            .iter()
            .any(|word| header[at].eq_ignore_ascii_case(word))
    };
    let skips_header =
        width.is_none() && is_heading(leaf, &["leaf", "gene"]) && is_heading(species, &["species"]);
    let header = (!skips_header).then_some((line, header));

    let pair = |(line, cells): TextCells| match (cells.get(leaf), cells.get(species)) {
        (Some(leaf), Some(species)) if width.is_none_or(|width| width == cells.len()) => {
            Ok([leaf.to_string(), species.to_string()])
        }
        _ => bail!(
            "line {line} is not a leaf and its species; give those two columns, or head them leaf and species"
        ),
    };
    header
        .into_iter()
        .chain(first_rows)
        .chain(rows)
        .map(pair)
        .collect()
}
