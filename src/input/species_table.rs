//! The file of `--species`: a leaf and its species in each row.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};

use super::labels::{RowReader, is_one_of};
use super::text::read_text;
use crate::warnings::Warnings;

/// Each row's leaf and species.
///
/// Headings say which columns those are. A table without known headings must have just these two,
/// in this order, after any row numbers. Its first row then stays, as a leaf that no tree has.
pub fn read_species_table(path: &Path, warnings: &Arc<Warnings>) -> Result<Vec<[String; 2]>> {
    let text = read_text(path, warnings)?;
    let rows =
        RowReader::new(&text, RowReader::separator(&text), 1).filter(|row| !row.is_comment());
    let mut rows = rows
        .map(|row| {
            let mut cells: Vec<_> = row.cells().collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            (row, cells)
        })
        .peekable();

    // A title fills one cell, and so does Excel's hint of the separator.
    let Some((first, mut header)) =
        rows.find(|(row, cells)| cells.len() > 1 && !row.text.starts_with("sep="))
    else {
        bail!("it has no row with a leaf and its species")
    };
    // R writes no name over its row names.
    if rows.peek().is_some_and(|(row, cells)| {
        cells.len() == header.len() + 1 && (row.text.starts_with('"') || cells[0] == "1")
    }) {
        header.insert(0, "".into());
    }

    let heading = |words| header.iter().position(|name| is_one_of(name, words));
    let named: Vec<usize> = (0..header.len())
        .filter(|&at| !header[at].is_empty())
        .collect();
    let species = heading("species").or_else(|| heading("taxon organism genome"));
    let leaf = heading("leaf gene").or_else(|| heading("tip tiplabel protein sequence"));
    let (leaf, species, width) = match (leaf, species, &named[..]) {
        (Some(leaf), Some(species), _) => (leaf, species, None),
        (None, Some(species), &[a, b]) if a == species => (b, a, Some(header.len())),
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
    let all = [(first, header)]
        .into_iter()
        .skip(usize::from(skips_header))
        .chain(rows);

    all.map(|(row, cells)| match (cells.get(leaf), cells.get(species)) {
        (Some(leaf), Some(species)) if width.is_none_or(|width| width == cells.len()) => {
            Ok([leaf.to_string(), species.to_string()])
        }
        _ => bail!(
            "line {} is not a leaf and its species; give those two columns, or head them leaf and species",
            row.line
        ),
    })
    .collect()
}
