//! The first trees of a run, by which a table's layout and a FASTA folder's use are recognised.

use std::sync::Arc;

use super::lookup::warn_of_unused;
use crate::input::file::InputFile;
use crate::input::reading::FewNames;
use crate::input::trees::{NewickParser, TreeReader};
use crate::names::{LeafMatches, NameIndex};
use crate::warnings::Warnings;

const MOST_TREES: usize = 200;
const MOST_LEAVES: usize = 20_000;

/// The ids and the leaves' names of as many trees as tell what the others are like.
#[derive(Default)]
pub struct FirstTrees {
    pub ids: Vec<String>,
    pub leaves: NameIndex,
    /// Whether more trees follow.
    is_part: bool,
    /// Whether a later tree has a leaf that the first lacks, as gene trees do.
    leaves_vary: bool,
}

impl FirstTrees {
    pub fn read(files: &[InputFile], warnings: &Arc<Warnings>) -> FirstTrees {
        let (mut first, mut parser, mut leaves) =
            (FirstTrees::default(), NewickParser::default(), 0);
        for text in files
            .iter()
            .flat_map(|file| TreeReader::open(file, warnings))
        {
            if first.ids.len() == MOST_TREES || leaves > MOST_LEAVES {
                first.is_part = true;
                break;
            }

            let known = first.leaves.len();
            for leaf in parser
                .parse(&text, "")
                .iter()
                .flat_map(|tree| tree.leaf_names())
            {
                first.leaves.number(leaf);
                leaves += 1;
            }
            first.leaves_vary |= known > 0 && first.leaves.len() > known;
            first.ids.push(text.id);
        }
        first
    }

    /// Matches the leaves to a source's names by one of [`LeafMatches`]' rules, without warnings.
    pub fn matches(
        &self,
        names: &NameIndex,
        rule: fn(&NameIndex, &[&str], &Warnings) -> LeafMatches,
    ) -> LeafMatches {
        let leaves: Vec<&str> = self.leaves.names().iter().collect();
        rule(names, &leaves, &Warnings::default())
    }

    /// Whether a name that these trees lack may well be in the others.
    pub fn may_lack_leaves(&self) -> bool {
        self.is_part && self.leaves_vary
    }

    /// Says that the values of some names in the source `origin` go to no leaf.
    pub fn warn_of_unused(&self, origin: &str, unused: &FewNames, warnings: &Warnings) {
        let trees = match self.is_part {
            true => format!(" of the first {} trees", self.ids.len()),
            false => String::new(),
        };
        if self.leaves.len() > 0 {
            warn_of_unused(origin, &trees, unused, warnings);
        }
    }
}
