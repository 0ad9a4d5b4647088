//! One cell of a table, and what it looks like.

use std::borrow::Cow;

use super::rows::is_formula_error;
use crate::input::labels::scale::parse_number;
use crate::input::labels::value::{self, ValueSyntax};

/// What a cell holds. Delimited text has only the first two kinds.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    /// Empty, or missing in a frame.
    Blank,
    Text(Cow<'a, str>),
    Integer(i32),
    Real(f64),
    Truth(bool),
    /// Spreadsheets turn a range such as 3-5 into one.
    Date,
    /// A formula that a program wrote and no spreadsheet has computed.
    Uncomputed,
}

/// What a cell seems to be, whatever its column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Look {
    /// Blank, or `NA` or the like.
    Unknown,
    /// A number or a range, right or wrong.
    Number,
    Truth,
    /// What a program writes where it has no number to write.
    Failure,
    Text,
}

impl<'a> Cell<'a> {
    #[inline]
    pub fn of_text(text: Cow<'a, str>) -> Cell<'a> {
        match text.is_empty() {
            true => Cell::Blank,
            false => Cell::Text(text),
        }
    }

    /// NaN is missing.
    #[inline]
    pub fn of_number(number: f64) -> Cell<'a> {
        match number as i32 {
            whole if f64::from(whole) == number => Cell::Integer(whole),
            _ if number.is_nan() => Cell::Blank,
            _ => Cell::Real(number),
        }
    }

    /// The cell as a name, or in a message.
    #[inline]
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Cell::Blank => "".into(),
            Cell::Text(text) => Cow::Borrowed(text),
            Cell::Integer(number) => number.to_string().into(),
            Cell::Real(number) => number.to_string().into(),
            Cell::Truth(truth) => truth.to_string().into(),
            Cell::Date => "(a date)".into(),
            Cell::Uncomputed => "(a formula)".into(),
        }
    }

    pub fn look(&self) -> Look {
        match self {
            Cell::Blank => Look::Unknown,
            Cell::Text(text) => look_of_text(text),
            Cell::Integer(_) | Cell::Real(_) => Look::Number,
            Cell::Truth(_) => Look::Truth,
            Cell::Date | Cell::Uncomputed => Look::Failure,
        }
    }
}

fn look_of_text(text: &str) -> Look {
    if text.starts_with(|c: char| c.is_ascii_digit()) && !text.contains(char::is_alphabetic) {
        return Look::Number;
    }

    // With so small a scale, any decimal fits.
    let is_range = || {
        ValueSyntax::scaled("1e-99".parse().ok())
            .parse(text)
            .is_ok()
    };
    if value::is_unknown(text) {
        Look::Unknown
    } else if value::truth(text).is_some() {
        Look::Truth
    } else if text == "failed" || is_formula_error(text.as_bytes()) {
        Look::Failure
    } else if !text.starts_with(char::is_alphabetic) && (parse_number(text).is_some() || is_range())
    {
        Look::Number
    } else {
        Look::Text
    }
}

/// The decimal that a stored number stands for. Past the 15 digits that a spreadsheet shows there
/// is only the noise of arithmetic, or of a 32-bit number that was widened.
pub fn meant_decimal(number: f64) -> String {
    let (shown, narrow) = (format!("{number:.14e}"), number as f32);
    match shown.parse::<f64>() {
        Ok(rounded) if rounded != number && f64::from(narrow) == number => narrow.to_string(),
        rounded => rounded.unwrap_or(number).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_number_is_the_decimal_that_was_meant() {
        for (number, meant) in [
            (7.000000000000001, "7"),
            (0.1 + 0.2, "0.3"),
            (f64::from(1.005f32), "1.005"),
            (100000.0625, "100000.0625"),
            (7.00000000001, "7.00000000001"),
            (f64::INFINITY, "inf"),
        ] {
            assert_eq!(meant_decimal(number), meant);
        }
    }
}
