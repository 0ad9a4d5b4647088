//! Labels held in memory: a caller's own, or those of any file that is not streamed.

use std::ops::Range;
use std::sync::OnceLock;

use anyhow::{Result, bail, ensure};
use foldhash::HashMap;
use xxhash_rust::xxh3::Xxh3;

use super::lookup::{Agreement, FEW_ROWS, LeafLookup, agreement};
use super::problem::add_problem;
use super::value::{LeafValue, ValueSyntax};
use super::value_list::ValueList;
use crate::failure::Cause;
use crate::forest::{Forest, ProblemEntry, Strings};
use crate::names::{LeafMatches, NameIndex};
use crate::warnings::quoted;

/// A value for each of some named rows, which leaves are matched to, under each of some traits.
#[derive(Clone, Debug)]
pub struct LabelMatrix {
    /// What messages call it.
    pub(super) origin: String,
    pub(super) names: NameIndex,
    pub(super) traits: Strings,
    /// For each trait, a value for each row.
    columns: Vec<ValueList>,
    /// As many as a caller must give values for.
    rows: usize,
    /// For the names with many rows, what those rows agree on under each trait.
    agreements: OnceLock<HashMap<u32, Vec<Agreement>>>,
}

impl LabelMatrix {
    /// A matrix without traits. Messages call it `name`.
    pub fn new(name: &str, leaves: impl IntoIterator<Item = impl AsRef<str>>) -> LabelMatrix {
        let mut rows = 0;
        let names = leaves.into_iter().inspect(|_| rows += 1).collect();
        LabelMatrix {
            rows,
            ..LabelMatrix::of_columns(name, names, Strings::default(), Vec::new())
        }
    }

    pub(super) fn of_columns(
        origin: &str,
        names: NameIndex,
        traits: Strings,
        columns: Vec<ValueList>,
    ) -> LabelMatrix {
        LabelMatrix {
            origin: origin.into(),
            names,
            traits,
            rows: columns.first().map_or(0, ValueList::len),
            columns,
            agreements: OnceLock::new(),
        }
    }

    pub(super) fn of_one_trait(
        origin: &str,
        names: NameIndex,
        name: &str,
        values: ValueList,
    ) -> LabelMatrix {
        LabelMatrix::of_columns(origin, names, [name].into_iter().collect(), vec![values])
    }

    /// Adds a trait, given each leaf's least and greatest value, or `None` where it is unknown.
    /// After an error the matrix is as it was.
    pub fn add_trait(
        &mut self,
        name: &str,
        cells: impl IntoIterator<Item = Option<(i32, i32)>>,
    ) -> Result<()> {
        let place = || format!("{}: trait {}", self.origin, quoted(name));

        let mut column = ValueList::default();
        for cell in cells {
            column.push(match cell {
                None => LeafValue::Unknown,
                Some((low, high)) if low <= high => LeafValue::between(low, high),
                Some((low, high)) => {
                    bail!(
                        "{} has the range {low}..{high}, which ends below its start",
                        place()
                    )
                }
            });
        }
        let (values, rows) = (column.len(), self.rows);
        ensure!(
            values == rows,
            "{} has {values} values for {rows} leaves",
            place()
        );

        self.traits.push(name);
        self.columns.push(column);
        Ok(())
    }

    /// A caller's matrix with its values scaled, or unknown, as `syntax` says.
    pub(super) fn reread(&self, syntax: &ValueSyntax) -> LabelMatrix {
        let scale = |value: LeafValue| match value {
            LeafValue::Unknown => value,
            _ => syntax.parse(&value.written()).unwrap_or_else(|reason| {
                LeafValue::bad(Cause::Value, format!("{}: {reason}", self.origin))
            }),
        };
        let column =
            |column: &ValueList| (0..self.rows).map(|row| scale(column.get(row))).collect();

        let columns = self.columns.iter().map(column).collect();
        LabelMatrix::of_columns(
            &self.origin,
            self.names.clone(),
            self.traits.clone(),
            columns,
        )
    }

    /// Of all that a caller can put into it.
    pub(super) fn checksum(&self) -> u128 {
        let mut hasher = Xxh3::new();
        let mut add = |bytes: &[u8]| {
            hasher.update(&(bytes.len() as u64).to_le_bytes());
            hasher.update(bytes);
        };

        for (id, name) in (0..).zip(self.names.names().iter()) {
            let rows: Vec<u64> = self.names.rows(id).map(|row| row as u64).collect();
            add(name.as_bytes());
            add(bytemuck::cast_slice(&rows));
        }

        for (name, column) in self.traits.iter().zip(&self.columns) {
            // No range has crossed ends, so these stand for unknown.
            let ends = |row| match column.get(row) {
                LeafValue::Exact(value) => [value, value],
                LeafValue::Range(low, high) => [low, high],
                _ => [1, 0],
            };
            add(name.as_bytes());
            match column.exact() {
                Some(values) => add(bytemuck::cast_slice(values)),
                None => add(bytemuck::cast_slice(
                    &(0..self.rows).map(ends).collect::<Vec<_>>(),
                )),
            }
        }
        hasher.digest128()
    }

    pub(super) fn value(&self, number: usize, row: usize) -> LeafValue {
        self.columns[number].get(row)
    }

    pub(super) fn count_unknown(&self) -> usize {
        self.columns
            .iter()
            .map(|column| column.count_unknown(self.names.len()))
            .sum()
    }

    pub(super) fn label_all(&self, leaves: &[&str], matches: &LeafMatches, forest: &mut Forest) {
        self.label(0..self.traits.len(), leaves, matches, forest);
    }

    /// Adds some traits to the forest's last tree.
    pub(super) fn label(
        &self,
        traits: Range<usize>,
        leaves: &[&str],
        matches: &LeafMatches,
        forest: &mut Forest,
    ) {
        let rows = matches.only_rows(&self.names);
        let lookup = LeafLookup::new(leaves, matches, &self.names, &self.origin);

        for number in traits {
            match rows.as_ref().zip(self.columns[number].exact()) {
                Some((rows, values)) => {
                    let gathered = rows.iter().map(|&row| values[row as usize]);
                    forest.cells.to_mut().extend(gathered);
                    forest.add_problem(self.traits.get(number), ProblemEntry::default());
                }
                None => self.label_leaf_by_leaf(number, &lookup, forest),
            }
        }
    }

    fn label_leaf_by_leaf(&self, number: usize, lookup: &LeafLookup, forest: &mut Forest) {
        let of_row = |row| self.columns[number].get(row);
        let of_many = |id| self.agreements()[&id][number].clone();

        let values = lookup.values(of_row, of_many);
        let explain = || lookup.explain_unlisted();
        add_problem(forest, self.traits.get(number), values, explain);
    }

    fn agreements(&self) -> &HashMap<u32, Vec<Agreement>> {
        self.agreements.get_or_init(|| {
            let rows = |id| self.names.rows(id);
            let of_name = |id| {
                let agreed = |column: &ValueList| agreement(rows(id).map(|row| column.get(row)));
                (id, self.columns.iter().map(agreed).collect())
            };

            let ids = 0..self.names.len() as u32;
            ids.filter(|&id| rows(id).nth(FEW_ROWS).is_some())
                .map(of_name)
                .collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::testing::check;
    use crate::warnings::Warnings;

    #[test]
    fn gathering_gives_what_going_leaf_by_leaf_gives() {
        let name = || (0..5u8).prop_map(|letter| char::from(b'a' + letter).to_string());
        let cell = prop_oneof![9 => (0..3).prop_map(|v| Some((v, v))), 1 => Just(None), 1 => Just(Some((i32::MIN, i32::MIN)))];
        let rows = prop::collection::vec((name(), cell), 1..6);

        check(
            500,
            (rows, prop::collection::vec(name(), 1..3)),
            |(rows, leaves)| {
                let mut matrix = LabelMatrix::new("m", rows.iter().map(|row| &row.0));
                matrix.add_trait("x", rows.iter().map(|row| row.1)).unwrap();
                let leaves: Vec<&str> = leaves.iter().map(String::as_str).collect();
                let matches = LeafMatches::of_table(&matrix.names, &leaves, &Warnings::default());

                let mut fast = Forest::default();
                fast.add_tree("t", 0, leaves.len());
                let mut plain = fast.clone();
                matrix.label_all(&leaves, &matches, &mut fast);
                let lookup = LeafLookup::new(&leaves, &matches, &matrix.names, "m");
                matrix.label_leaf_by_leaf(0, &lookup, &mut plain);

                assert_eq!(fast.cells.to_mut(), plain.cells.to_mut());
                assert_eq!(fast.problems, plain.problems);
            },
        );
    }
}
