//! The tables. A new one is a file here and a line in each list below.

mod branches;
mod changes;
mod clades;
mod given_nodes;
mod guesses;
mod lengths;
mod nodes;
mod rapid;
mod scores;
mod species;
mod species_lengths;
mod starts;
mod support;
mod trees;
mod wide;

use super::definition::Definition;

/// Names a table, wherever its [`Definition`] need not be at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Scores,
    Nodes,
    Changes,
    Branches,
    Support,
    Clades,
    Trees,
    Wide,
    Rapid,
    Species,
    Lengths,
    SpeciesLengths,
    Starts,
    GivenNodes,
    Guesses,
}

/// In the order of the variants.
const DEFINITIONS: &[(Table, &dyn Definition)] = &[
    (Table::Scores, &scores::Scores),
    (Table::Nodes, &nodes::Nodes),
    (Table::Changes, &changes::Changes),
    (Table::Branches, &branches::Branches),
    (Table::Support, &support::Support),
    (Table::Clades, &clades::Clades),
    (Table::Trees, &trees::AnnotatedTrees),
    (Table::Wide, &wide::Wide),
    (Table::Rapid, &rapid::Rapid),
    (Table::Species, &species::Species),
    (Table::Lengths, &lengths::BranchLengths),
    (Table::SpeciesLengths, &species_lengths::SpeciesLengths),
    (Table::Starts, &starts::Starts),
    (Table::GivenNodes, &given_nodes::GivenNodes),
    (Table::Guesses, &guesses::Guesses),
];

impl Table {
    pub fn all() -> impl Iterator<Item = Table> {
        DEFINITIONS.iter().map(|&(table, _)| table)
    }

    pub fn named(name: &str) -> Option<Table> {
        Table::all().find(|table| table.name() == name)
    }

    pub fn definition(self) -> &'static dyn Definition {
        let (table, definition) = DEFINITIONS[self as usize];
        debug_assert_eq!(table, self);
        definition
    }

    pub fn name(self) -> &'static str {
        self.definition().name()
    }

    /// Whether it is kept only for the pictures and the report. Such a table is always text.
    pub fn is_for_views(self) -> bool {
        self.definition().about().is_none() && !matches!(self, Table::GivenNodes | Table::Guesses)
    }

    pub fn has_journal(self) -> bool {
        self.definition().summariser().is_some()
    }
}
