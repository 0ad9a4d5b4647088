//! The descriptions and the genes of a family table's families, as records of the page.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use foldhash::HashSet;

use super::digest::Digest;
use super::records;
use crate::input::FamilyTable;
use crate::view::read::{RunTables, descriptions, each_solved};

/// The records, each list in the order of the run.
#[derive(Default)]
pub struct Annotations {
    pub descriptions: Vec<String>,
    pub genes: Vec<String>,
}

impl Annotations {
    /// `genes` is a table of gene lists, or an OrthoFinder folder.
    pub fn gather(run: &RunTables, digest: &Digest, genes: Option<&Path>) -> Result<Annotations> {
        let overview = digest
            .overviews
            .first()
            .filter(|counted| counted.trait_name.is_none());
        let Some(tree) = overview.map(|counted| &counted.tree) else {
            ensure!(
                genes.is_none(),
                "--genes is for the report of a family table with branches or nodes; gene trees have their genes already"
            );
            return Ok(Annotations::default());
        };

        let mut names = Vec::new();
        each_solved(run, |[_, name]| {
            names.push(name.to_owned());
            Ok(())
        })?;
        let families: HashSet<&str> = names.iter().map(String::as_str).collect();

        let mut annotations = Annotations::default();
        if let Some(found) = descriptions(run, tree, &families) {
            let described = names
                .iter()
                .filter_map(|name| Some((name, found.get(name)?)));
            let described = described.filter(|(_, text)| !text.is_empty());
            annotations.descriptions = described
                .map(|(name, text)| records::description(name, text))
                .collect();
        }

        if let Some(path) = genes {
            let species: Vec<&str> = tree.leaves_below(0).collect();
            let unusable = || format!("cannot use the genes of {}", path.display());
            let found = FamilyTable::genes_at(path, &families, &species).with_context(unusable)?;
            annotations.genes = names
                .iter()
                .map(|name| records::genes(name, &found[name]))
                .collect();
        }
        Ok(annotations)
    }
}
