//! ChromEvol's counts: a line `>name`, then a number.

use anyhow::{Result, ensure};

use super::matrix::LabelMatrix;
use super::own::UNNAMED_TRAIT;
use super::table::doubt_of_digits;
use super::value::{LeafValue, ValueSyntax, is_list_of_numbers};
use crate::failure::Cause;
use crate::input::file::InputFile;
use crate::input::limits::Allowance;
use crate::input::text::TextWindow;
use crate::names::NameIndex;
use crate::warnings::{Warnings, quoted};

fn content_lines(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Whether a file that starts so has this layout. A title may come first.
pub fn is_chromevol(start: &str) -> bool {
    let mut lines = content_lines(start).take(2);
    lines.any(|line| line.starts_with('>') && !line.contains(['\t', ',']))
}

/// The values in the start of such a file, as written.
fn first_values(start: &str) -> Vec<&str> {
    let pairs = content_lines(start).zip(content_lines(start).skip(1));
    let values = pairs.filter(|(name, value)| name.starts_with('>') && !value.starts_with('>'));
    values.map(|(_, value)| value).take(100).collect()
}

pub fn read(
    text: &mut TextWindow,
    file: &InputFile,
    syntax: &ValueSyntax,
    warnings: &Warnings,
) -> Result<LabelMatrix> {
    let (mut allowance, file) = (Allowance::of(file.size), &file.name);
    if let Some(doubt) = doubt_of_digits(first_values(text.rest()).into_iter()) {
        warnings.once(doubt.0, || format!("{file}: {}", doubt.1));
    }

    let (mut names, mut values, mut has_value) = (NameIndex::default(), Vec::new(), false);

    while let Some(len) = text.lines()? {
        for (number, line) in (text.line()..).zip(text.rest()[..len].lines().map(str::trim)) {
            let bad = |reason: &str| {
                LeafValue::bad(Cause::Value, format!("{file}, line {number}: {reason}"))
            };

            if let Some(name) = line.strip_prefix('>') {
                allowance.spend(NameIndex::bytes_for(name) + 200)?;
                names.insert(name.trim(), values.len());
                values.push(bad(
                    "no number follows this name; write one, or X for unknown",
                ));
                has_value = false;
            } else if let Some(last) = values.last_mut()
                && !line.is_empty()
                && !line.starts_with('#')
            {
                *last = match std::mem::replace(&mut has_value, true) {
                    false => value(line, syntax).unwrap_or_else(|reason| bad(&reason)),
                    true => bad(
                        "a name has several lines; write one number (for sequences, use --fasta)",
                    ),
                };
            }
        }
        text.consume(len);
    }

    ensure!(!values.is_empty(), "no line starts with >");
    let values = values.into_iter().collect();
    Ok(LabelMatrix::of_one_trait(
        file,
        names,
        UNNAMED_TRAIT,
        values,
    ))
}

fn value(line: &str, syntax: &ValueSyntax) -> Result<LeafValue, String> {
    if line.eq_ignore_ascii_case("x") {
        return Ok(LeafValue::Unknown);
    }

    // Here a comma is far more often between two counts than within a decimal.
    syntax.parse(line).map_err(|reason| match line {
        _ if is_list_of_numbers(line) => format!(
            "{} lists several counts, as for a polymorphism; write one of them, or their range, \
             such as 18..36",
            quoted(line)
        ),
        _ if line.starts_with(char::is_alphabetic) => {
            format!("{reason} (for sequences, use --fasta)")
        }
        _ => reason,
    })
}
