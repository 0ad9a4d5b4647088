//! The engine's columns as R vectors, and back for the views.

use std::borrow::Cow;

use extendr_api::prelude::*;
use minsum::{Frame, TextList, Total, Values};

/// A double holds every integer up to here.
const EXACT: u64 = 1 << 53;

pub fn export_frame(frame: Frame) -> List {
    let columns = frame
        .columns
        .into_iter()
        .map(|column| (column.name, export(column.values)));
    List::from_pairs(columns.collect::<Vec<_>>())
}

/// Empty cells become `NA`.
fn export(values: Values) -> Robj {
    match values {
        Values::Texts { distinct, codes } => texts(&distinct, &codes),
        Values::Integers { values, empty } => integers(&values, &empty),
        Values::Reals(values) => doubles(
            values
                .into_iter()
                .map(|value| Some(value).filter(|value| !value.is_nan())),
        ),
        Values::Costs(costs)
            if costs
                .iter()
                .any(|cost| matches!(*cost, Some(Total::Whole(whole)) if whole > EXACT.into())) =>
        {
            digits(&costs)
        }
        Values::Costs(costs) => doubles(costs.into_iter().map(|cost| cost.map(Total::to_f64))),
        Values::Counts(counts)
            if counts
                .iter()
                .flatten()
                .any(|count| count.to_f64().is_infinite()) =>
        {
            digits(&counts)
        }
        Values::Counts(counts) => doubles(
            counts
                .into_iter()
                .map(|count| count.map(|count| count.to_f64())),
        ),
        _ => ().into(),
    }
}

/// The package's R half makes a character vector of these two parts.
fn texts(distinct: &TextList, codes: &[u32]) -> Robj {
    // R would raise an error for a NUL, and jump over Rust's frames.
    let strings = distinct.iter().map(|text| match text.contains('\0') {
        true => Cow::Owned(text.replace('\0', "\u{fffd}")),
        false => Cow::Borrowed(text),
    });
    let places: Vec<i32> = codes.iter().map(|&code| code as i32 + 1).collect();

    list!(distinct = Strings::from_values(strings), places = places).into()
}

/// R's integers have 32 bits, and their least value is `NA`. Larger ones become doubles.
fn integers(values: &[i64], empty: &[usize]) -> Robj {
    if values
        .iter()
        .all(|value| value.unsigned_abs() <= i32::MAX as u64)
    {
        let mut narrow = Integers::new(values.len());
        for (cell, &value) in narrow.iter_mut().zip(values) {
            *cell = (value as i32).into();
        }
        empty.iter().for_each(|&row| narrow[row] = Rint::na());
        return narrow.into();
    }

    let cell =
        |(row, &value): (usize, &i64)| empty.binary_search(&row).is_err().then_some(value as f64);
    doubles(values.iter().enumerate().map(cell))
}

fn doubles(cells: impl Iterator<Item = Option<f64>>) -> Robj {
    Doubles::from_values(
        cells
            .map(|cell| cell.map_or(Rfloat::na(), Rfloat::from))
            .collect::<Vec<_>>(),
    )
    .into()
}

/// As text, for numbers that a double would spoil.
fn digits(numbers: &[Option<impl ToString>]) -> Robj {
    let text = |number: &Option<_>| {
        number
            .as_ref()
            .map_or(Rstr::na(), |number| ToString::to_string(number).into())
    };
    numbers.iter().map(text).collect::<Strings>().into()
}

/// A column of a table that is to be drawn: numbers, or the two parts of [`texts`].
pub fn import(column: &Robj) -> Option<Values> {
    if let Some(reals) = column.as_real_slice() {
        return Some(Values::Reals(reals.to_vec()));
    }
    if let Some(cells) = column.as_integer_slice() {
        return Some(Values::Integers {
            values: cells
                .iter()
                .map(|&cell| if cell.is_na() { 0 } else { cell.into() })
                .collect(),
            empty: (0..cells.len()).filter(|&row| cells[row].is_na()).collect(),
        });
    }

    let (distinct, places) = (
        column.dollar("distinct").ok()?,
        column.dollar("places").ok()?,
    );
    Some(Values::Texts {
        distinct: distinct.as_str_iter()?.collect(),
        codes: places
            .as_integer_slice()?
            .iter()
            .map(|&place| place as u32 - 1)
            .collect(),
    })
}
