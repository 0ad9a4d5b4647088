//! The flags that drop leaves and root trees.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::flag::{Description, Flag, given};
use crate::input::{self, Missing};
use crate::reshape::{NameList, Reshaping, Rooting};
use crate::warnings::Warnings;

/// A longer list of names is described by its checksum.
const LONGEST_DESCRIPTION: usize = 200;

/// What is done to the trees, as it was given.
#[derive(Default)]
pub struct ReshapeSettings {
    drop: Vec<String>,
    outgroup: Vec<String>,
    midpoint: bool,
    pub by_species: bool,
}

pub const FLAGS: &[Flag<ReshapeSettings>] = &[
    Flag::value(
        "drop",
        "NAME,...",
        "Remove these leaves, or all genes of these species; @FILE gives one name a line",
        |reshape, value| {
            reshape.drop.push(value.text()?.into());
            Ok(())
        },
    ),
    Flag::value(
        "outgroup",
        "NAME,...",
        "Root in the middle of the branch that parts these leaves, or species, from the rest; @FILE gives one name a line",
        |reshape, value| {
            reshape.outgroup.push(value.text()?.into());
            Ok(())
        },
    ),
    Flag::switch(
        "midpoint",
        "Root in the middle of the longest path between two leaves",
        |reshape| {
            reshape.midpoint = true;
        },
    ),
    Flag::switch(
        "root-by-species",
        "Root each gene tree on the branch with the fewest duplications plus losses; it needs a species tree",
        |reshape| {
            reshape.by_species = true;
        },
    ),
];

impl ReshapeSettings {
    pub fn load(&self, missing: Missing, warnings: &Arc<Warnings>) -> Result<Reshaping> {
        let outgroup = names("--outgroup", &self.outgroup, warnings)?;
        let asked = [
            ("--outgroup", outgroup.map(Rooting::Outgroup)),
            ("--midpoint", self.midpoint.then_some(Rooting::Midpoint)),
            (
                "--root-by-species",
                self.by_species.then_some(Rooting::BySpecies),
            ),
        ];

        let mut asked = asked
            .into_iter()
            .filter_map(|(flag, rooting)| Some((flag, rooting?)));
        let (flag, rooting) = asked.next().unwrap_or_default();
        if let Some((other, _)) = asked.next() {
            bail!("{flag} cannot be used with {other}; a tree has one root");
        }

        Ok(Reshaping {
            drop: names("--drop", &self.drop, warnings)?,
            missing,
            rooting,
            species: None,
        })
    }

    /// By the names themselves, wherever they came from.
    pub fn describe(reshaping: &Reshaping) -> Description {
        let list = |names: &NameList| match names.names().join(",") {
            all if all.len() <= LONGEST_DESCRIPTION => all,
            all => format!(
                "{} names, {:016x}",
                names.names().len(),
                xxhash_rust::xxh3::xxh3_64(all.as_bytes())
            ),
        };

        vec![
            ("drop", reshaping.drop.as_ref().map(list)),
            ("outgroup", reshaping.outgroup().map(list)),
            (
                "midpoint",
                given(matches!(reshaping.rooting, Rooting::Midpoint)),
            ),
            (
                "root-by-species",
                given(matches!(reshaping.rooting, Rooting::BySpecies)),
            ),
        ]
    }
}

/// `None` where the flag was not given.
fn names(flag: &str, arguments: &[String], warnings: &Arc<Warnings>) -> Result<Option<NameList>> {
    let (mut lines, mut lists) = (String::new(), Vec::new());

    for argument in arguments {
        match argument.strip_prefix('@') {
            Some(path) => {
                let text = input::read_text(Path::new(path), warnings);
                lines += &text.with_context(|| format!("cannot use the names of {flag}"))?;
                lines.push('\n');
            }
            None => lists.push(argument.as_str()),
        }
    }

    let names = NameList::new(
        lines.lines().map(str::trim).filter(|name| !name.is_empty()),
        &lists,
    );
    ensure!(
        arguments.is_empty() || !names.names().is_empty(),
        "{flag} names no leaf"
    );
    Ok((!arguments.is_empty()).then_some(names))
}
