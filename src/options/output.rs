//! The flags that say what is written.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use super::flag::{Choice, Flag};
use super::model::ModelSettings;
use crate::output::{Format, Style, Table, TreeFormat};

/// The kind of place that a run's tables go to.
#[derive(Clone, Copy, PartialEq)]
pub enum Destination {
    Folder,
    Writer,
    Memory,
}

/// Which tables are wanted, and in what form.
#[derive(Default)]
pub struct OutputSettings {
    pub tables: Vec<Table>,
    gzip: bool,
    raw_names: bool,
    tree_format: Option<TreeFormat>,
    tree_key: Option<String>,
    /// Whether a run in memory keeps what a folder keeps for the pictures and the report.
    pub for_views: bool,
    /// Whether a run in memory says which nodes of the given trees its nodes are.
    pub given_nodes: bool,
    pub reference: Option<PathBuf>,
}

pub const FLAGS: &[Flag<OutputSettings>] = &[
    Flag::<OutputSettings>::value(
        "write",
        "NAME,...",
        "The tables to write, in place of the default ones [default: scores; with --out also nodes, species with --species-tree, and changes and branches with --cost birth-death]",
        |output, value| {
            output.tables.extend(Table::named(value.text()?));
            Ok(())
        },
    )
    .one_of(|| {
        let choice = |table: Table| Some(Choice::new(table.name(), table.definition().about()?));
        Table::all().filter_map(choice).collect()
    }),
    Flag::switch("gzip", "Compress the tables with gzip", |output| {
        output.gzip = true
    }),
    Flag::switch(
        "raw-names",
        "Write names that start with = + - or @ as they are, not behind a ' for spreadsheets",
        |output| {
            output.raw_names = true;
        },
    ),
    Flag::<OutputSettings>::value(
        "tree-format",
        "FORMAT",
        "The format of --write trees [default: nexus]",
        |output, value| {
            output.tree_format = Some(match value.text()? {
                "nhx" => TreeFormat::Nhx,
                _ => TreeFormat::Nexus,
            });
            Ok(())
        },
    )
    .one_of(|| {
        vec![
            Choice::new("nexus", "trees.nex, with [&label=...,min=...,max=...]"),
            Choice::new("nhx", "trees.nhx, with [&&NHX:label=...:min=...:max=...]"),
        ]
    }),
    Flag::value("tree-key", "KEY", "The annotation that holds the label in --write trees; treeio and FigTree need another than the default [default: label]", |output, value| {
        let key = value.text()?;
        let is_word = key.starts_with(|c: char| c.is_ascii_alphabetic())
            && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte));
        ensure!(is_word, "give a word of letters, digits, _ and . that starts with a letter");
        ensure!(!["min", "max", "tree"].contains(&key), "minsum writes another annotation of that name");

        output.tree_key = Some(key.into());
        Ok(())
    }),
    Flag::value(
        "reference",
        "FILE",
        "Limit --write clades to the clades of this tree",
        |output, value| {
            output.reference = Some(value.path());
            Ok(())
        },
    ),
];

impl OutputSettings {
    /// `species` says that a flag about the species tree was given.
    pub fn format(
        &self,
        destination: Destination,
        model: &ModelSettings,
        species: bool,
    ) -> Result<Format> {
        let (count, fitted) = (model.count, model.is_fitted());
        let mut tables = match (&self.tables[..], destination) {
            ([], Destination::Writer) => vec![Table::Scores],
            ([], _) if fitted => vec![Table::Scores, Table::Nodes, Table::Changes, Table::Branches],
            ([], Destination::Folder) if species => {
                vec![Table::Scores, Table::Nodes, Table::Species]
            }
            ([], _) => vec![Table::Scores, Table::Nodes],
            (tables, _) => tables.to_vec(),
        };
        tables.sort_unstable();
        tables.dedup();

        ensure!(
            destination != Destination::Writer || tables.len() == 1,
            "standard output takes one table; give --out DIR for several"
        );
        ensure!(
            destination == Destination::Folder || !self.gzip,
            "--gzip needs --out"
        );
        if fitted {
            self.check_fitted(&tables, species)?;
        }
        for (is_given, flag, table) in [
            (
                count && !tables.contains(&Table::Support),
                "--count",
                Table::Scores,
            ),
            (self.tree_format.is_some(), "--tree-format", Table::Trees),
            (self.tree_key.is_some(), "--tree-key", Table::Trees),
            (self.reference.is_some(), "--reference", Table::Clades),
        ] {
            let name = table.name();
            ensure!(
                !is_given || tables.contains(&table),
                "{flag} has no effect unless --write includes {name}"
            );
        }

        if destination == Destination::Folder
            || destination == Destination::Memory && self.for_views
        {
            // The expected counts that a figure shows cannot be had from nodes.
            if fitted && tables.contains(&Table::Nodes) && !tables.contains(&Table::Branches) {
                tables.push(Table::Branches);
                tables.sort_unstable();
            }
            tables.extend(for_views(&tables));
        }

        if destination == Destination::Memory && self.given_nodes {
            tables.push(Table::GivenNodes);
        }

        let style = Style {
            count,
            fitted,
            species: species || tables.contains(&Table::Species),
            rapid: tables.contains(&Table::Rapid),
            changes: tables.contains(&Table::Changes),
            raw_names: self.raw_names,
            tree_key: self.tree_key.clone().filter(|key| key != Style::TREE_KEY),
            tree_format: self.tree_format.unwrap_or_default(),
            ..Style::default()
        };
        Ok(Format {
            tables,
            style,
            gzip: self.gzip,
        })
    }

    /// What has no meaning under `--cost birth-death`.
    fn check_fitted(&self, tables: &[Table], species: bool) -> Result<()> {
        ensure!(
            !tables.contains(&Table::Support),
            "--write support is about ties, which say little under --cost birth-death; nodes has each label's probability"
        );
        ensure!(
            !species && !tables.contains(&Table::Species),
            "--cost birth-death is for the sizes of families on a species tree, so it cannot be used for gene trees that are laid on one"
        );

        let is_taken = |key: &&str| ["probability", "mean", "low", "high"].contains(key);
        match self.tree_key.as_deref().filter(is_taken) {
            Some(key) => bail!(
                "--tree-key cannot be {key}: --cost birth-death writes another annotation of that name"
            ),
            None => Ok(()),
        }
    }
}

/// What the pictures and the report need beside these tables.
fn for_views(tables: &[Table]) -> Vec<Table> {
    let companions: [(Table, &[Table]); 3] = [
        (Table::Lengths, &[Table::Nodes, Table::Branches]),
        (Table::SpeciesLengths, &[Table::Species]),
        (
            Table::Starts,
            &[Table::Scores, Table::Nodes, Table::Changes],
        ),
    ];

    let needed = companions
        .into_iter()
        .filter(|(_, others)| others.iter().any(|other| tables.contains(other)));
    needed.map(|(table, _)| table).collect()
}
