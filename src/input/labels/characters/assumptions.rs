//! What a NEXUS file asks of its characters, which a run does not follow.

use std::borrow::Cow;

use crate::input::labels::value::LeafValue;
use crate::input::labels::value_list::ValueList;
use crate::input::nexus::{NexusWord, NexusWords, each_setting};
use crate::input::scan::starts_with_word;
use crate::warnings::{Warnings, quoted};

/// The types of character whose cost is the linear one.
const ORDERED: [&str; 3] = ["ord", "wagner", "linear"];

/// The assumptions that are in force when the file has been read.
#[derive(Default)]
pub struct Assumptions {
    /// A type other than an ordered one, from DEFTYPE and from the default TYPESET.
    default_type: Option<String>,
    listed_type: Option<String>,
    excludes: bool,
}

impl Assumptions {
    pub fn note(&mut self, command: &str) {
        let is = |keyword| starts_with_word(command, keyword);
        let unless_ordered = |name: &str| {
            let name = name.to_ascii_lowercase();
            (!ORDERED.contains(&name.as_str())).then_some(name)
        };

        if is("options") {
            each_setting(command, |key, value| {
                if key == "deftype" {
                    self.default_type = unless_ordered(value);
                }
            });
        } else if is("typeset")
            && let Some(words) = default_set(command)
        {
            self.listed_type = types(words).find_map(|name| unless_ordered(&name));
        } else if is("exset")
            && let Some(mut words) = default_set(command)
        {
            // In a vector, 0 is a character that stays.
            self.excludes = words
                .any(|word| matches!(word, NexusWord::Name(name) if name.contains(|c| c != '0')));
        }
    }

    pub fn warn(&self, file: &str, columns: &[ValueList], warnings: &Warnings) {
        // With two states, order makes no difference.
        let matters = |name: &&String| *name != "unord" || columns.iter().any(has_third_state);
        let mut types = self.listed_type.iter().chain(&self.default_type);

        if let Some(name) = types.find(matters) {
            warnings.once("character types", || {
                format!(
                    "{file} gives characters the type {}, but types are not applied: --cost holds \
                     for all, and by default states are ordered. For unordered ones, give --cost \
                     capped:1, and choose them with --traits",
                    quoted(name)
                )
            });
        }
        if self.excludes {
            warnings.once("excluded characters", || {
                format!("{file} excludes characters with EXSET, but all are read; choose them with --traits")
            });
        }
    }
}

/// The words after the `=` of a set that a star makes the default.
fn default_set(command: &str) -> Option<NexusWords<'_>> {
    let mut words = NexusWords::after_keyword(command, b"*=:,");
    words
        .next()
        .filter(|word| matches!(word, NexusWord::Mark(b'*')))?;
    words.find(|word| matches!(word, NexusWord::Mark(b'=')))?;
    Some(words)
}

/// From `unord: 1-3, ord: 4`, or from a vector such as `unord unord ord`.
fn types(words: NexusWords<'_>) -> impl Iterator<Item = Cow<'_, str>> {
    let mut is_in_list = false;
    words.filter_map(move |word| match word {
        NexusWord::Name(name) => (!is_in_list).then_some(name),
        NexusWord::Mark(mark) => {
            is_in_list = mark == b':';
            None
        }
    })
}

fn has_third_state(column: &ValueList) -> bool {
    let is_binary = |value| matches!(value, LeafValue::Exact(0 | 1) | LeafValue::Unknown);
    !(0..column.len()).all(|row| is_binary(column.get(row)))
}
