//! The species of OrthoFinder's genes, by the run's own tables.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::OrthoFinderRun;
use crate::forest::Forest;
use crate::input::file::InputFile;
use crate::input::labels::as_leaf_name;
use crate::input::limits::Allowance;
use crate::input::text::TextWindow;
use crate::input::trees;
use crate::names::{Affixes, NameIndex};
use crate::tree;

/// The columns of OrthoFinder's tables that are no species.
const HEADINGS: [&str; 6] = [
    "",
    "Orthogroup",
    "HOG",
    "OG",
    "Gene Tree Parent Clade",
    "Total",
];

/// A run's species, and the way to their genes.
pub struct RunSpecies {
    names: Vec<String>,
    prefixes: Affixes,
    gene_lists: Option<PathBuf>,
    /// Each gene's rows are its species. Few runs need it: those without prefixes, and those in
    /// which one species' name starts another's.
    genes: OnceLock<NameIndex>,
}

impl RunSpecies {
    /// `None` where the run does not say what its species are.
    pub fn of(run: &OrthoFinderRun) -> Option<RunSpecies> {
        let of_table = || {
            let mut text = open(&run.family_table()?)?;
            let len = text.line_len().ok()?;
            let names = text.rest()[..len]
                .split('\t')
                .map(str::trim)
                .filter(|name| !HEADINGS.contains(name));
            Some(names.map(String::from).collect())
        };
        let of_tree = || {
            let forest = trees::first_tree(
                &InputFile::open(&run.species_tree()?).ok()?,
                &Arc::default(),
            )
            .ok()?;
            let tree = forest.iter().next()?;
            Some(
                tree.leaf_nodes()
                    .map(|leaf| tree.name(leaf).to_owned())
                    .collect(),
            )
        };

        let names: Vec<String> = of_table().or_else(of_tree)?;
        Some(RunSpecies {
            prefixes: Affixes::new(names.iter().map(String::as_str)),
            names,
            gene_lists: run.gene_lists(),
            genes: OnceLock::new(),
        })
    }

    /// Tags these leaves of the forest's last tree, unless they have tags of their own.
    pub fn tag(&self, leaves: &[&str], forest: &mut Forest) {
        let first_node =
            forest.parents.len() - forest.trees.last().map_or(0, |tree| tree.nodes as usize);
        if forest.species_tags.len() > first_node {
            return;
        }

        // With -X, no leaf has a prefix, whatever some of them start with.
        let prefixed: Option<Vec<usize>> = leaves.iter().map(|leaf| self.by_prefix(leaf)).collect();
        let species: Vec<Option<usize>> = match prefixed {
            Some(all) => all.into_iter().map(Some).collect(),
            None => leaves
                .iter()
                .map(|leaf| self.by_gene(leaf).or_else(|| self.by_prefix(leaf)))
                .collect(),
        };

        let mut tags = vec![""; forest.parents.len() - first_node];
        for (node, species) in tree::leaves(&forest.parents[first_node..]).zip(species) {
            tags[node] = species.map_or("", |species| &self.names[species]);
        }
        forest.tag_species(tags.into_iter());
    }

    /// `Aa_minor_1` may be the gene `minor_1` of `Aa`.
    fn by_prefix(&self, leaf: &str) -> Option<usize> {
        let mut fitting = self.prefixes.starting(leaf).peekable();
        let longest = fitting.next()?;
        if fitting.peek().is_none() {
            return Some(longest);
        }

        let has_gene = |&species: &usize| {
            let gene = leaf
                .get(self.names[species].len() + 1..)
                .and_then(|gene| self.genes().exact(gene));
            gene.is_some_and(|id| self.genes().rows(id).any(|row| row == species))
        };
        [longest]
            .into_iter()
            .chain(fitting)
            .find(has_gene)
            .or(Some(longest))
    }

    fn by_gene(&self, leaf: &str) -> Option<usize> {
        let genes = self.genes();
        genes
            .only_row(genes.exact(leaf)?)
            .map(|species| species as usize)
    }

    fn genes(&self) -> &NameIndex {
        self.genes
            .get_or_init(|| self.read_genes().unwrap_or_default())
    }

    fn read_genes(&self) -> Option<NameIndex> {
        let path = self.gene_lists.as_ref()?;
        let mut allowance = Allowance::of(path.metadata().ok()?.len());
        let (mut text, mut genes, mut buffer) = (open(path)?, NameIndex::default(), Vec::new());

        let mut columns: Option<Vec<Option<usize>>> = None;
        while let Some(len) = text.lines().ok()? {
            for line in text.rest()[..len].lines() {
                let Some(columns) = &columns else {
                    let species =
                        |name: &str| self.names.iter().position(|known| known == name.trim());
                    columns = Some(line.split('\t').map(species).collect());
                    continue;
                };
                for (cell, species) in line
                    .split('\t')
                    .zip(columns)
                    .filter_map(|(cell, at)| Some((cell, (*at)?)))
                {
                    for gene in cell.split(", ").filter(|gene| !gene.is_empty()) {
                        allowance.spend(NameIndex::bytes_for(gene)).ok()?;
                        genes.insert(as_leaf_name(gene.trim(), &mut buffer), species);
                    }
                }
            }
            text.consume(len);
        }
        Some(genes)
    }
}

fn open(path: &Path) -> Option<TextWindow> {
    TextWindow::open(&InputFile::open(path).ok()?, &Arc::default()).ok()
}
