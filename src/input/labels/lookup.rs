//! The values of a tree's leaves, once their names have been matched to a source's.

use std::sync::OnceLock;

use super::value::LeafValue;
use crate::failure::Cause;
use crate::input::reading::FewNames;
use crate::names::{LeafMatches, NameIndex, NameMatch};
use crate::warnings::{Warnings, quoted};

/// A name with more rows than this has its agreed value kept, which keeps the work linear.
pub const FEW_ROWS: usize = 8;

/// Says that some names in the source `origin` match no leaf. `of_trees` may say of which trees.
pub fn warn_of_unused(origin: &str, of_trees: &str, unused: &FewNames, warnings: &Warnings) {
    if unused.count > 0 {
        warnings.once("unused names", || {
            format!(
                "{origin}: no leaf{of_trees} matches {unused}; values under such names are not used"
            )
        });
    }
}

/// The value on which a name's rows agree, or two on which they differ.
pub type Agreement = Result<LeafValue, [LeafValue; 2]>;

/// Takes the values of a name's rows, the last first.
pub fn agreement(values: impl Iterator<Item = LeafValue>) -> Agreement {
    let agreed = values
        .map(Ok)
        .reduce(|later, earlier| match (earlier?, later) {
            (bad @ LeafValue::Bad(_), _) | (_, Ok(bad @ LeafValue::Bad(_))) => Ok(bad),
            (_, Err(differing)) => Err(differing),
            (a, Ok(b)) if a == b => Ok(a),
            (a, Ok(b)) => Err([a, b]),
        });
    agreed.unwrap_or(Ok(LeafValue::Unlisted))
}

/// A tree's leaves, with what a source of labels has for each.
pub struct LeafLookup<'a> {
    leaves: &'a [&'a str],
    matches: &'a LeafMatches,
    names: &'a NameIndex,
    /// What messages call the source.
    origin: &'a str,
    unlisted: OnceLock<String>,
}

impl<'a> LeafLookup<'a> {
    pub fn new(
        leaves: &'a [&'a str],
        matches: &'a LeafMatches,
        names: &'a NameIndex,
        origin: &'a str,
    ) -> LeafLookup<'a> {
        LeafLookup {
            leaves,
            matches,
            names,
            origin,
            unlisted: OnceLock::new(),
        }
    }

    /// Each leaf's value, given that of each row. `of_many` gives that of a name with more than
    /// [`FEW_ROWS`].
    pub fn values(
        &self,
        of_row: impl Fn(usize) -> LeafValue,
        mut of_many: impl FnMut(u32) -> Agreement,
    ) -> impl Iterator<Item = LeafValue> {
        let LeafLookup {
            leaves,
            names,
            origin,
            ..
        } = *self;
        let ambiguous = move |leaf: &str, reason: String| {
            let message = format!("{origin}: leaf {} {reason}", quoted(leaf));
            LeafValue::bad(Cause::Ambiguous, message)
        };

        self.matches
            .found
            .iter()
            .zip(leaves)
            .map(move |(found, leaf)| {
                let id = match found {
                    NameMatch::Name(id) => *id,
                    NameMatch::Row(row) => return of_row(*row as usize),
                    NameMatch::None => return LeafValue::Unlisted,
                    NameMatch::Doubtful(reason) => {
                        return ambiguous(
                            leaf,
                            format!("{reason}; spell it the same in both files"),
                        );
                    }
                };

                let agreed = match names.only_row(id) {
                    Some(row) => return of_row(row as usize),
                    None if names.rows(id).nth(FEW_ROWS).is_some() => of_many(id),
                    None => agreement(names.rows(id).map(&of_row)),
                };
                agreed.unwrap_or_else(|[a, b]| {
                    let (a, b) = (a.written(), b.written());
                    ambiguous(
                        leaf,
                        format!("has two different values, {a} and {b}; remove or rename one"),
                    )
                })
            })
    }

    /// Why the first leaf without a match has no value.
    pub fn explain_unlisted(&self) -> String {
        let explain = || {
            let pairs = self.leaves.iter().zip(&self.matches.found);
            let mut unlisted = pairs.filter(|(_, found)| **found == NameMatch::None);
            let leaf = unlisted.next().map_or("", |(leaf, _)| leaf);

            let mut message = format!("leaf {} has no value in {}", quoted(leaf), self.origin);
            if let Some(nearest) = self.names.nearest(leaf) {
                message += &format!(" (the nearest name there is {})", quoted(nearest));
            }
            if let others @ 1.. = unlisted.count() {
                message += &format!(", nor have {others} more");
            }
            message + "; add it, or use --missing unknown or --missing drop"
        };
        self.unlisted.get_or_init(explain).clone()
    }
}
