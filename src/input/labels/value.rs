//! One leaf's value, as people write it.

use std::sync::Arc;

use super::options::Blank;
use super::scale::{Scale, parse_number, rounded};
use crate::failure::{Cause, Failure};
use crate::warnings::quoted;

/// What a source has for one leaf and trait.
#[derive(Clone, Debug, PartialEq)]
pub enum LeafValue {
    Exact(i32),
    Range(i32, i32),
    Unknown,
    /// The source has nothing for this leaf.
    Unlisted,
    /// With the whole message for the problem's row.
    Bad(Arc<Failure>),
}

impl LeafValue {
    pub fn bad(cause: Cause, message: String) -> LeafValue {
        LeafValue::Bad(Arc::new(Failure::new(cause, message)))
    }

    /// `low` must not be above `high`.
    pub fn between(low: i32, high: i32) -> LeafValue {
        match low == high {
            true => LeafValue::Exact(low),
            false => LeafValue::Range(low, high),
        }
    }

    /// The sum of two counts. What is no count stays as it is.
    pub fn plus(self, other: LeafValue) -> LeafValue {
        match (self, other) {
            (LeafValue::Exact(a), LeafValue::Exact(b)) => a.checked_add(b).map_or_else(
                || LeafValue::bad(Cause::Value, "a count does not fit 32 signed bits".into()),
                LeafValue::Exact,
            ),
            (bad @ LeafValue::Bad(_), _) | (_, bad @ LeafValue::Bad(_)) => bad,
            _ => LeafValue::Unknown,
        }
    }

    /// As it would be written in a table.
    pub fn written(&self) -> String {
        match self {
            LeafValue::Exact(value) => value.to_string(),
            LeafValue::Range(low, high) => format!("{low}..{high}"),
            _ => "unknown".into(),
        }
    }
}

/// How a table lists genes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeneLists {
    pub separators: Separators,
    /// Otherwise 0 is a gene's id.
    pub zero_is_none: bool,
}

/// What stands between the genes of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separators {
    /// As OrthoFinder writes them, whose genes' names may hold anything else.
    Commas,
    /// Commas, semicolons, tabs or quotes.
    Marks,
    /// Those, or spaces.
    Spaces,
}

impl GeneLists {
    pub fn without_spaces(self) -> GeneLists {
        match self.separators {
            Separators::Spaces => GeneLists {
                separators: Separators::Marks,
                ..self
            },
            _ => self,
        }
    }

    fn split(self, text: &str) -> impl Iterator<Item = &str> {
        let marks: &'static [char] = match self.separators {
            Separators::Commas => &[','],
            Separators::Marks => &[',', ';', '\t', '\n', '"'],
            Separators::Spaces => &[',', ';', '\t', '\n', '"', ' '],
        };
        text.split(marks)
            .map(str::trim)
            .filter(|gene| !gene.is_empty())
    }
}

/// How a source writes its values.
#[derive(Clone, Debug, Default)]
pub struct ValueSyntax {
    /// The values of `--unknown`.
    pub unknown: Arc<[String]>,
    pub scale: Option<Scale>,
    /// Cells are separated by semicolons, as where a comma is the decimal mark.
    pub decimal_comma: bool,
    pub blank: Blank,
    /// Set where a cell lists genes, and its value is their number.
    pub genes: Option<GeneLists>,
}

impl ValueSyntax {
    pub fn scaled(scale: Option<Scale>) -> ValueSyntax {
        ValueSyntax {
            scale,
            ..ValueSyntax::default()
        }
    }

    /// Whether bare digits are their own value.
    #[inline]
    pub fn is_literal(&self) -> bool {
        self.scale.is_none() && self.genes.is_none() && self.unknown.is_empty()
    }

    /// An error gives the cause and the remedy, but not the place.
    #[inline]
    pub fn parse(&self, text: &str) -> Result<LeafValue, String> {
        match text.parse() {
            Ok(number) if self.is_literal() => Ok(LeafValue::Exact(number)),
            _ => self.parse_any(text.trim()),
        }
    }

    /// The value of a count, such as a sequence's length.
    pub fn of_count(&self, count: u64) -> Result<LeafValue, String> {
        match i32::try_from(count) {
            Ok(count) if self.scale.is_none() && self.unknown.is_empty() => {
                Ok(LeafValue::Exact(count))
            }
            _ => self.parse_range(itoa::Buffer::new().format(count)),
        }
    }

    /// Whether this is what pandas and R make of an empty list of genes.
    #[inline]
    pub fn marks_absence(&self, text: &str) -> bool {
        self.genes.is_some_and(|lists| {
            let is_missing = ["NA", "NaN", "<NA>", "N/A", "#N/A", "None", "NULL", "\\N"]
                .iter()
                .any(|mark| text.eq_ignore_ascii_case(mark));
            is_missing && self.blank == Blank::Zero
                || matches!(text, "." | "[]" | "set()" | "character(0)")
                || lists.zero_is_none && matches!(text, "0" | "0.0")
        })
    }

    /// The names in a cell, where cells list genes.
    pub fn genes_in<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> + use<'t> {
        let has_none = matches!(
            self.parse(text),
            Ok(LeafValue::Exact(0) | LeafValue::Unknown)
        );
        self.genes
            .filter(|_| !has_none)
            .into_iter()
            .flat_map(|lists| lists.split(text))
    }

    fn parse_any(&self, text: &str) -> Result<LeafValue, String> {
        match (text, self.genes) {
            _ if self.unknown.iter().any(|mark| mark == text) => Ok(LeafValue::Unknown),
            ("", _) if self.blank == Blank::Zero => Ok(LeafValue::Exact(0)),
            // Some programs mark an empty list.
            ("-" | "*", Some(_)) => Ok(LeafValue::Exact(0)),
            _ if self.marks_absence(text) => Ok(LeafValue::Exact(0)),
            _ if is_unknown(text) => Ok(LeafValue::Unknown),
            (_, lists) => match truth(text)
                .map(u64::from)
                .or(lists.map(|lists| lists.split(text).count() as u64))
            {
                Some(count) => self.of_count(count),
                None => self.parse_range(text),
            },
        }
    }

    /// `--unknown=-1` holds for `-1.0` too.
    fn is_marked_unknown(&self, number: &str) -> bool {
        let number = || parse_number(&number.replacen(',', ".", 1));
        let mut marks = self.unknown.iter().filter_map(|mark| parse_number(mark));
        self.genes.is_none() && marks.any(|mark| Some(mark) == number())
    }

    fn parse_range(&self, text: &str) -> Result<LeafValue, String> {
        let ascii = text.replace(['\u{2212}', '\u{2013}'], "-");
        if self.is_marked_unknown(&ascii) {
            return Ok(LeafValue::Unknown);
        }

        let (low, high) = split_range(&ascii).unwrap_or((&ascii, &ascii));
        let number = |end: &str| {
            let number = self.number(end.trim());
            number.map_err(|reason| format!("{} {reason}", quoted(text)))
        };

        match (number(low)?, number(high)?) {
            (low, high) if low <= high => Ok(LeafValue::between(low, high)),
            _ => Err(format!(
                "{} is a range that ends below its start; swap its ends",
                quoted(text)
            )),
        }
    }

    /// Refuses a number such as `1,200` whose mark is not this source's decimal mark.
    pub fn check_mark(&self, text: &str) -> Result<(), &'static str> {
        let foreign_mark = if self.decimal_comma { '.' } else { ',' };
        let unsigned = text.trim_start_matches(['-', '+']);
        let Some((whole, rest)) = unsigned.split_once(foreign_mark) else {
            return Ok(());
        };

        let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
        let may_be_thousands = (1..=3).contains(&whole.len())
            && digits(whole) == whole.len()
            && !whole.starts_with('0')
            && digits(rest) == 3;
        match may_be_thousands {
            true => Err("is ambiguous: its mark may set off thousands or decimals; \
                         write it without thousands separators"),
            false => Ok(()),
        }
    }

    fn number(&self, text: &str) -> Result<i32, &'static str> {
        self.check_mark(text)?;
        let Some(number) = parse_number(&text.replacen(',', ".", 1)) else {
            return Err(match is_list_of_numbers(text) {
                true => {
                    "lists several values, as for a polymorphism; write one number, without \
                         spaces, or a range such as 18..36"
                }
                false => "is not a value; write an integer, a range such as 3..5, or NA",
            });
        };

        match rounded(number, self.scale) {
            Some((number, exact)) if exact || self.scale.is_some() => Ok(number),
            Some(_) if text.contains(',') && !self.decimal_comma => Err(
                "is not one whole number; if it lists several values, write one of them or their \
                 range, such as 18..36, and if it is a decimal, give --scale",
            ),
            Some(_) => Err("is not a whole number; use --scale to multiply and round"),
            None => Err("does not fit 32 signed bits; use a --scale that makes it smaller"),
        }
    }
}

/// Whether the text is one of the ways of saying that a value is not known.
pub fn is_unknown(text: &str) -> bool {
    let spellings = [
        "", "NA", "NaN", "?", "-", "\u{2212}", "\u{2013}", "N/A", "#N/A", "<NA>",
    ];
    (spellings.iter()).any(|unknown| text.eq_ignore_ascii_case(unknown))
}

/// `TRUE` and `FALSE`, in any letter case.
pub fn truth(text: &str) -> Option<bool> {
    [false, true]
        .into_iter()
        .find(|&truth| text.eq_ignore_ascii_case(if truth { "true" } else { "false" }))
}

/// The ends of `3..5` or `3-5`.
fn split_range(text: &str) -> Option<(&str, &str)> {
    // A dash that follows a digit is no sign.
    let follows_digit = |at: usize| {
        text[..at]
            .trim_end()
            .ends_with(|c: char| c.is_ascii_digit())
    };
    let at_dash = || {
        let (at, _) = text.match_indices('-').find(|&(at, _)| follows_digit(at))?;
        Some((&text[..at], &text[at + 1..]))
    };

    let at_dots = text.split_once("..");
    (at_dots.filter(|(_, high)| !high.starts_with('.'))).or_else(at_dash)
}

/// Such as `18/36`, or ChromEvol's `9=0.5_12=0.5`.
pub fn is_list_of_numbers(text: &str) -> bool {
    let marks = [',', ';', '/', '|', '&', '_', ' ', '(', ')', '{', '}'];
    let parts = (text.split(marks)).filter(|part| !matches!(*part, "" | "or" | "and"));
    let is_number = |part: &str| part.split('=').all(|side| side.parse::<f64>().is_ok());

    parts.clone().nth(1).is_some() && parts.clone().all(is_number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_read_as_written() {
        let unscaled = ValueSyntax::default();
        for (text, want) in [
            ("12.0", 12),
            ("1e+05", 100_000),
            ("+7", 7),
            ("12,0", 12),
            ("120e-1", 12),
            ("\u{2212}3", -3),
            ("-2147483648.00", i32::MIN),
            ("4..4", 4),
        ] {
            assert_eq!(unscaled.parse(text), Ok(LeafValue::Exact(want)), "{text}");
        }
        for (text, low, high) in [
            ("300..320", 300, 320),
            ("300 - 320", 300, 320),
            ("-5--3", -5, -3),
            ("-5..1e1", -5, 10),
        ] {
            assert_eq!(
                unscaled.parse(text),
                Ok(LeafValue::Range(low, high)),
                "{text}"
            );
        }
        for text in ["", "NA", "nan", "?", "-"] {
            assert_eq!(unscaled.parse(text), Ok(LeafValue::Unknown), "{text}");
        }
        let tiny_fraction = format!("12.{}1", "0".repeat(40));
        for (text, cause) in [
            ("2147483648", "32 signed"),
            ("1e999", "32 signed"),
            ("1.5", "--scale"),
            (&tiny_fraction, "--scale"),
            ("1,000", "ambiguous"),
            ("5..3", "below"),
            ("1...3", "not a value"),
            ("2024-03-05", "not a value"),
            ("inf", "not a value"),
            ("18,36", "several"),
            ("18, 36, 54", "several"),
            ("18/36", "several"),
            ("9=0.5_12=0.5", "several"),
            ("18 or 36", "several"),
        ] {
            assert!(unscaled.parse(text).unwrap_err().contains(cause), "{text}");
        }
    }

    #[test]
    fn scaling_is_exact_and_a_semicolon_file_has_decimal_commas() {
        let scaled = ValueSyntax {
            scale: "100".parse().ok(),
            decimal_comma: true,
            ..ValueSyntax::default()
        };
        assert_eq!(scaled.parse("1,005"), Ok(LeafValue::Exact(101)));
        assert_eq!(scaled.parse("-0,125..3"), Ok(LeafValue::Range(-13, 300)));
        assert!(scaled.parse("1.005").unwrap_err().contains("ambiguous"));
    }

    #[test]
    fn a_list_of_genes_is_counted() {
        let count = |separators, text| {
            let syntax = ValueSyntax {
                genes: Some(GeneLists {
                    separators,
                    zero_is_none: true,
                }),
                blank: Blank::Zero,
                ..ValueSyntax::default()
            };
            syntax.parse(text).unwrap().written()
        };

        for (separators, text, genes) in [
            (Separators::Commas, "10452", "1"),
            (Separators::Commas, "a;b c, d,", "2"),
            (Separators::Marks, "a;b\tc, d e", "4"),
            (Separators::Spaces, "a b  c", "3"),
            (Separators::Marks, "", "0"),
            (Separators::Marks, "*", "0"),
            (Separators::Marks, "NA", "0"),
            (Separators::Marks, "FALSE", "0"),
            (Separators::Marks, "?", "unknown"),
        ] {
            assert_eq!(count(separators, text), genes, "{text}");
        }
    }
}
