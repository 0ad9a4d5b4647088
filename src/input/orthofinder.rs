//! Recognising OrthoFinder's results folders, and finding the files in them.

mod species;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

pub use species::RunSpecies;

use super::file::{self, COMPRESSED};

/// In each list the better comes first.
const TREE_FOLDERS: [&str; 2] = ["Resolved_Gene_Trees", "Gene_Trees"];
const SPECIES_TREES: [&str; 2] = [
    "Species_Tree/SpeciesTree_rooted_node_labels.txt",
    "Species_Tree/SpeciesTree_rooted.txt",
];
const FAMILY_TABLES: [&str; 3] = [
    "Orthogroups/Orthogroups.GeneCount.tsv",
    "Orthogroups/Orthogroups.tsv",
    "Phylogenetic_Hierarchical_Orthogroups/N0.tsv",
];
/// The alignments beside it are trimmed, so only this gives true lengths.
const SEQUENCES: &str = "Orthogroup_Sequences";

/// The results folder of one run.
pub struct OrthoFinderRun {
    root: PathBuf,
    /// The folder of gene trees, unless the run has none.
    pub gene_trees: Option<PathBuf>,
}

impl OrthoFinderRun {
    /// `folder` may be the results, their folder of trees, or the folder that holds `Results_*`.
    pub fn recognise(folder: &Path) -> Result<Option<OrthoFinderRun>> {
        if let Some(run) = OrthoFinderRun::at(folder) {
            return Ok(Some(run));
        }

        let root = folder.join("..");
        if TREE_FOLDERS.iter().any(|name| is_named(folder, name)) && root.join(SEQUENCES).is_dir() {
            let gene_trees = Some(folder.into());
            return Ok(Some(OrthoFinderRun { root, gene_trees }));
        }
        if !is_named(folder, "OrthoFinder") {
            return Ok(None);
        }

        let (_, entries) = file::list(folder)?;
        let runs = entries
            .iter()
            .filter_map(|name| OrthoFinderRun::at(&folder.join(name)));
        let mut runs: Vec<OrthoFinderRun> = runs.collect();
        // A run that stopped before its gene trees counts only where no other has any.
        if runs.iter().any(|run| run.gene_trees.is_some()) {
            runs.retain(|run| run.gene_trees.is_some());
        }
        ensure!(
            runs.len() < 2,
            "{} holds the results of several OrthoFinder runs; name one of its folders",
            folder.display()
        );
        Ok(runs.pop())
    }

    /// The run whose folder of sequences this is.
    pub fn around_sequences(folder: &Path) -> Option<OrthoFinderRun> {
        is_named(folder, SEQUENCES).then(|| OrthoFinderRun::at(&folder.join("..")))?
    }

    fn at(root: &Path) -> Option<OrthoFinderRun> {
        let has_entries =
            |path: &PathBuf| path.read_dir().is_ok_and(|mut all| all.next().is_some());
        let run = OrthoFinderRun {
            root: root.into(),
            gene_trees: TREE_FOLDERS
                .iter()
                .map(|name| root.join(name))
                .find(has_entries),
        };
        (run.gene_trees.is_some() || run.family_table().is_some()).then_some(run)
    }

    pub fn sequences(&self) -> PathBuf {
        self.root.join(SEQUENCES)
    }

    pub fn species_tree(&self) -> Option<PathBuf> {
        self.first_of(&SPECIES_TREES)
    }

    /// A table with a family in each row and a species in each column.
    pub fn family_table(&self) -> Option<PathBuf> {
        self.first_of(&FAMILY_TABLES)
    }

    /// The same, with the names of the genes.
    pub fn gene_lists(&self) -> Option<PathBuf> {
        self.first_of(&FAMILY_TABLES[1..])
    }

    /// The hierarchical orthogroups of all species.
    pub fn better_families(&self) -> Option<PathBuf> {
        self.first_of(&FAMILY_TABLES[2..])
    }

    /// Whether [`Self::family_table`] passes over `N0.tsv`, which OrthoFinder 2 recommends.
    pub fn has_older_families(&self) -> bool {
        self.first_of(&FAMILY_TABLES[..2]).is_some() && self.better_families().is_some()
    }

    fn first_of(&self, names: &[&str]) -> Option<PathBuf> {
        let spellings = names.iter().flat_map(|name| {
            let endings = [""].into_iter().chain(COMPRESSED);
            endings.map(move |ending| self.root.join(format!("{name}{ending}")))
        });
        spellings.into_iter().find(|path| path.is_file())
    }
}

/// `.` and links have a name too.
fn is_named(folder: &Path, name: &str) -> bool {
    folder.ends_with(name) || folder.canonicalize().is_ok_and(|path| path.ends_with(name))
}
