//! Which species a gene belongs to.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail, ensure};

use super::topology::SpeciesTree;
use crate::failure::{Cause, Failure};
use crate::names::{Affixes, NameIndex};
use crate::warnings::{Warnings, quoted};

/// Finds a leaf's species: in the user's table, else by its tag, else at the start or the end of
/// its name. OrthoFinder's own tables come as tags.
pub struct SpeciesNames {
    /// The leaves of the species tree, and the node of each.
    species: Affixes,
    nodes: Vec<u32>,
    /// The table's leaves, and for each its species' node, or the name that the species tree lacks.
    listed: NameIndex,
    listed_species: Vec<Result<u32, Box<str>>>,
    /// Whether some leaf has been found in the table.
    table_was_used: AtomicBool,
    warnings: Arc<Warnings>,
}

impl SpeciesNames {
    pub fn new(tree: &SpeciesTree, warnings: &Arc<Warnings>) -> SpeciesNames {
        SpeciesNames {
            species: Affixes::new(tree.species().map(|(name, _)| name)),
            nodes: tree.species().map(|(_, node)| node).collect(),
            listed: NameIndex::default(),
            listed_species: Vec::new(),
            table_was_used: AtomicBool::new(false),
            warnings: warnings.clone(),
        }
    }

    /// Takes the rows of `--species`: each a leaf and its species.
    pub fn list(&mut self, rows: Vec<[String; 2]>) -> Result<()> {
        for [leaf, species] in rows {
            let found = match self.named(&species) {
                None if matches!(species.as_str(), "" | "NA") => continue,
                found => found.ok_or_else(|| species.into()),
            };
            match self.listed_species.get(self.listed.number(&leaf) as usize) {
                None => self.listed_species.push(found),
                Some(known) if *known == found => {}
                Some(_) => bail!("it gives the leaf {} two different species", quoted(&leaf)),
            }
        }

        ensure!(
            self.listed_species.iter().any(Result::is_ok),
            "it names no species of the species tree, such as {}; each row needs a leaf and then its species",
            quoted(self.species.index.name(0))
        );
        Ok(())
    }

    /// Whether the species tree has a leaf of this name.
    pub fn has(&self, species: &str) -> bool {
        self.species.index.find(species).is_some()
    }

    /// Warns where `Aa_minor` has a proteome beside that of `Aa`, but the species tree has only `Aa`.
    pub fn check_proteomes(&self, proteomes: &[&str]) {
        let place_of = |name: &str| self.species.starting(name).next();
        let (known, lacking): (Vec<&str>, Vec<&str>) =
            proteomes.iter().partition(|name| self.has(name));

        for name in lacking.into_iter().filter(|name| place_of(name).is_some()) {
            if let Some(other) = known.iter().find(|other| place_of(other) == place_of(name)) {
                self.warnings.once("nested species", || {
                    let (name, other) = (quoted(name), quoted(other));
                    format!(
                        "{name} has a proteome of its own, but is not in the species tree, so leaves that \
                         start with it count as genes of {other}; add it to the tree, or --drop those leaves"
                    )
                });
            }
        }
    }

    /// The species node of a leaf with this name and tag.
    #[inline]
    pub fn find(&self, leaf: &str, tag: Option<&str>) -> Result<u32, Failure> {
        if let Some(listed) = self.in_table(leaf) {
            let lacking = |species: &str| self.lacking(leaf, species, "in --species");
            return listed.as_ref().copied().map_err(|species| lacking(species));
        }

        match tag.map(|tag| (tag, self.named(tag))) {
            Some((_, Some(node))) => Ok(node),
            // A taxon's number says nothing against the name that the leaf bears.
            Some((tag, None)) if tag.parse::<u32>().is_err() => {
                Err(self.lacking(leaf, tag, "by its tag or OrthoFinder's tables"))
            }
            _ => {
                let found = self
                    .species
                    .starting(leaf)
                    .next()
                    .or_else(|| self.species.ending(leaf));
                found
                    .map(|row| self.nodes[row])
                    .ok_or_else(|| self.unknown(leaf))
            }
        }
    }

    /// Whether there is a table, and no leaf so far was in it.
    pub fn has_unused_table(&self) -> bool {
        !self.listed_species.is_empty() && !self.table_was_used.load(Ordering::Relaxed)
    }

    #[inline]
    fn in_table(&self, leaf: &str) -> Option<&Result<u32, Box<str>>> {
        if self.listed_species.is_empty() {
            return None;
        }
        let id = self.listed.find_aloud(leaf, &self.warnings)?;

        // Written once, so that the threads do not fight over it.
        if !self.table_was_used.load(Ordering::Relaxed) {
            self.table_was_used.store(true, Ordering::Relaxed);
        }
        self.listed_species.get(id as usize)
    }

    #[inline]
    fn named(&self, species: &str) -> Option<u32> {
        let id = self.species.index.find_aloud(species, &self.warnings)?;
        Some(self.nodes[self.species.index.only_row(id)? as usize])
    }

    #[cold]
    fn lacking(&self, leaf: &str, species: &str, whence: &str) -> Failure {
        let message = format!(
            "leaf {} is of the species {} {whence}, which the species tree lacks (the nearest there \
             is {}); add it to the tree, spell it alike in both, or --drop the leaf",
            quoted(leaf),
            quoted(species),
            quoted(self.species.nearest_start(species))
        );
        Failure::new(Cause::Species, message)
    }

    #[cold]
    fn unknown(&self, leaf: &str) -> Failure {
        let message = format!(
            "leaf {} neither starts nor ends with a species of the species tree (the nearest there \
             is {}); add its species to the tree or to its name, or list it in --species FILE",
            quoted(leaf),
            quoted(self.species.nearest_start(leaf))
        );
        Failure::new(Cause::Species, message)
    }
}
