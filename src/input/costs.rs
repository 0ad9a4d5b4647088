//! The files of `--cost table:FILE` and `--cost matrix:FILE`.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::labels::{RowReader, ValueSyntax};
use super::text::read_text;
use crate::cost::{ChangeCost, Decimal, Matrix};
use crate::warnings::{Warnings, quoted};

/// A row's line, and its cells up to the last that is not empty.
type CostRow<'a> = (u64, Vec<Cow<'a, str>>);

pub fn read_table(path: &Path, warnings: &Arc<Warnings>) -> Result<ChangeCost> {
    let table = read_text(path, warnings).and_then(|text| parse_table(&text));
    table.with_context(|| format!("cannot use the cost table {}", path.display()))
}

pub fn read_matrix(path: &Path, warnings: &Arc<Warnings>) -> Result<ChangeCost> {
    let matrix = read_text(path, warnings).and_then(|text| parse_matrix(&text));
    matrix.with_context(|| format!("cannot use the cost matrix {}", path.display()))
}

fn parse_table(text: &str) -> Result<ChangeCost> {
    let costs = match two_columns(text)? {
        Some(costs) => costs,
        None => one_column(text)?,
    };

    let table = ChangeCost::Table(costs);
    table.check()?;
    Ok(table)
}

/// Words above the first number are a heading.
fn is_heading(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err()
}

fn one_column(text: &str) -> Result<Vec<Decimal>> {
    let lines = (1..).zip(text.lines().map(|line| line.trim().trim_matches('"')));
    let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));

    let values = lines.skip_while(|(_, line)| is_heading(line));
    values
        .map(|(line, text)| number(text, line, false))
        .collect()
}

/// The costs of a table with each change beside its cost; `None` where it has a single column.
fn two_columns(text: &str) -> Result<Option<Vec<Decimal>>> {
    let separator = RowReader::separator(text);
    let all = rows(text, separator);
    let is_title = |(_, cells): &&CostRow| cells.last().is_none_or(|cell| is_heading(cell));
    let (titles, body) = all.split_at(all.iter().take_while(is_title).count());
    if body.is_empty() || body.iter().any(|(_, cells)| cells.len() != 2) {
        return Ok(None);
    }

    let change = |(line, cells): &CostRow| state(&cells[0], *line).ok();
    let changes: Vec<Option<i32>> = body.iter().map(change).collect();
    let counts_from = |first: i32| {
        (first..)
            .zip(&changes)
            .all(|(due, change)| *change == Some(due))
    };
    let heading = titles.last().map_or(&[][..], |(_, cells)| cells);

    // `1,5` is also one and a half.
    let fractions: Option<Vec<u64>> = body
        .iter()
        .map(|(_, cells)| cells[1].parse().ok())
        .collect();
    if let Some(fractions) = fractions.filter(|_| separator == b',' && heading.len() != 2) {
        let both_rise = changes.is_sorted_by(|a, b| a < b) && fractions.is_sorted();
        // No cost of its own is written as 00 or 05.
        let is_padded = body
            .iter()
            .any(|(_, cells)| cells[1].len() > 1 && cells[1].starts_with('0'));
        ensure!(
            is_padded || !heading.is_empty() || !(counts_from(0) || counts_from(1) || both_rise),
            "its commas may be decimal marks, or may stand between a change and its cost; put the \
             line \"cost\" above it for the one, or \"change,cost\" for the other"
        );
        return Ok(None);
    }

    // R numbers its rows from 1, and gives that column no name.
    let first_is_unnamed =
        heading.len() == 1 || heading.first().is_some_and(|name| name.is_empty());
    let has_row_numbers = counts_from(1) && first_is_unnamed;
    ensure!(
        counts_from(0) || has_row_numbers,
        "it has two columns, so the first must list every change from 0 on: 0, 1, 2 and so on"
    );
    let costs = body
        .iter()
        .map(|(line, cells)| number(&cells[1], *line, separator == b';'));
    costs.collect::<Result<_>>().map(Some)
}

fn parse_matrix(text: &str) -> Result<ChangeCost> {
    let separator = RowReader::separator(text);
    let rows = rows(text, separator);

    // Rows that do not end in a number are titles.
    let ends_in_number = |(line, cells): &CostRow| {
        cells
            .last()
            .is_some_and(|cell| number(cell, *line, true).is_ok())
    };
    let first = rows.iter().position(ends_in_number).unwrap_or(0);
    let Some(((line, header), body)) = rows[first..].split_first() else {
        bail!("it is empty")
    };

    // R writes no cell in the corner.
    let has_corner = body
        .first()
        .is_none_or(|(_, cells)| cells.len() <= header.len());
    let states = header.iter().skip(usize::from(has_corner));
    let states: Vec<i32> = states
        .map(|cell| state(cell, *line))
        .collect::<Result<_>>()?;

    let row = |(line, cells): &CostRow| {
        let costs = cells
            .iter()
            .skip(1)
            .map(|cell| number(cell, *line, separator == b';'));
        let costs = costs.collect::<Result<_>>()?;
        anyhow::Ok((state(cells.first().map_or("", |cell| cell), *line)?, costs))
    };
    let rows = body.iter().map(row).collect::<Result<_>>()?;
    Ok(ChangeCost::Matrix(Matrix::new(&states, rows)?))
}

fn rows(text: &str, separator: u8) -> Vec<CostRow<'_>> {
    let rows = RowReader::new(text, separator, 1).filter(|row| !row.is_comment());
    let split = rows.map(|row| {
        let mut cells: Vec<_> = row.cells().collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        (row.line, cells)
    });
    split.collect()
}

fn state(text: &str, line: u64) -> Result<i32> {
    match number(text, line, true).map(Decimal::to_f64) {
        Ok(state) if f64::from(state as i32) == state => Ok(state as i32),
        _ => bail!("line {line}: the state {} is not an integer", quoted(text)),
    }
}

fn number(text: &str, line: u64, decimal_comma: bool) -> Result<Decimal> {
    let placed = |reason: &dyn std::fmt::Display| anyhow!("line {line}: {} {reason}", quoted(text));
    let syntax = ValueSyntax {
        decimal_comma,
        ..ValueSyntax::default()
    };

    syntax.check_mark(text).map_err(|reason| placed(&reason))?;
    text.replacen(',', ".", 1)
        .parse()
        .map_err(|reason| placed(&reason))
}
