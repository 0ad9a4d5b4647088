//! A data frame's columns on their way to the engine.

use extendr_api::prelude::*;
use minsum::Cells;

use crate::{Outcome, texts_of};

/// From a named list of plain vectors.
pub fn import(columns: &List) -> Outcome<Vec<(String, Cells)>> {
    let column = |(name, cells): (&str, Robj)| {
        let cells = cells_of(&cells)
            .ok_or("a column of the labels is no plain vector of numbers or text")?;
        Ok((name.to_owned(), cells))
    };
    columns.iter().map(column).collect()
}

fn cells_of(vector: &Robj) -> Option<Cells> {
    Some(match vector.rtype() {
        Rtype::Logicals => {
            let cell = |cell: &Rbool| (!cell.is_na()).then(|| cell.is_true());
            Cells::Booleans(vector.as_logical_slice()?.iter().map(cell).collect())
        }
        Rtype::Integers => {
            let cell = |&cell: &i32| (!cell.is_na()).then_some(cell.into());
            Cells::Integers(vector.as_integer_slice()?.iter().map(cell).collect())
        }
        Rtype::Doubles => Cells::Reals(vector.as_real_slice()?.to_vec()),
        _ => {
            let cell = |cell: &Rstr| (!cell.is_na()).then(|| cell.to_string());
            let strings = Strings::try_from(vector).ok()?;
            Cells::Texts(texts_of(&strings).iter().map(cell).collect())
        }
    })
}
