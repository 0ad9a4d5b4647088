//! Matrices of characters, NEXUS or PHYLIP: a row for each taxon, and a trait in each column.

mod assumptions;
mod nexus_file;
mod states;

use anyhow::Result;

pub use nexus_file::read_nexus;

use super::matrix::LabelMatrix;
use super::phylip::PhylipRows;
use super::value::{LeafValue, ValueSyntax};
use crate::input::limits;

/// Whether a file that starts so is a matrix of TNT or Hennig86.
pub fn is_tnt(start: &str) -> bool {
    let is_command = |line: &str| {
        line.split([' ', '\''])
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case("xread"))
    };
    start.lines().take(20).any(|line| is_command(line.trim()))
}

/// Whether every symbol is a digit or stands for an unknown state.
pub fn has_states(rows: &PhylipRows) -> bool {
    let is_state = |symbol: &u8| symbol.is_ascii_digit() || b"?-".contains(symbol);
    rows.symbols.iter().flatten().all(is_state)
}

/// For rows that pass [`has_states`]. The traits are numbered from 1.
pub fn from_phylip(rows: &PhylipRows, file: &str, syntax: &ValueSyntax) -> Result<LabelMatrix> {
    let width = rows.symbols.first().map_or(0, Vec::len);
    check_size(rows.symbols.len(), width).map_err(anyhow::Error::msg)?;

    let states = (0..10).map(|digit| syntax.of_count(digit));
    let states: Vec<LeafValue> = states
        .collect::<Result<_, _>>()
        .map_err(anyhow::Error::msg)?;
    let state = |symbol: u8| match symbol {
        b'0'..=b'9' => states[usize::from(symbol - b'0')].clone(),
        _ => LeafValue::Unknown,
    };

    let columns =
        (0..width).map(|column| rows.symbols.iter().map(|row| state(row[column])).collect());
    let traits = (1..=width).map(|number| number.to_string()).collect();
    let names = rows.names.iter().collect();
    Ok(LabelMatrix::of_columns(
        file,
        names,
        traits,
        columns.collect(),
    ))
}

fn check_size(rows: usize, columns: usize) -> Result<(), String> {
    let (most_columns, most_cells) = (limits::COLUMNS, limits::CELLS);
    match columns <= most_columns && rows.saturating_mul(columns) <= most_cells {
        true => Ok(()),
        false => Err(format!(
            "the matrix is past the limit of {most_columns} columns and {most_cells} cells"
        )),
    }
}
