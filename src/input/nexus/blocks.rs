//! Following a file's blocks, to know which taxa a tree or a matrix is about.

use std::sync::Arc;

use super::format::MatrixFormat;
use super::matrix::read_matrix;
use super::taxa::{TaxonList, same_title};
use super::words::{NexusWords, each_setting};
use crate::forest::Strings;
use crate::input::limits;
use crate::input::scan::starts_with_word;

/// The kinds of block that are read.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum BlockKind {
    Trees,
    /// DATA or CHARACTERS.
    Characters,
    #[default]
    Other,
}

/// What the commands so far have said of the current block, and of the file's taxa.
#[derive(Default)]
pub struct NexusBlocks {
    pub kind: BlockKind,
    pub title: String,
    pub format: MatrixFormat,
    /// The title of the block of taxa that this one names with LINK.
    link: Option<String>,

    lists: Vec<Arc<TaxonList>>,
    /// How many of `lists`, from the end, came one after the other with no trees between them.
    /// Earlier ones belong to other files, which were joined to this one.
    recent: usize,
    trees_since_taxa: bool,
}

impl NexusBlocks {
    /// Takes note of any command that bears on blocks or taxa.
    pub fn note(&mut self, command: &str) {
        let is = |keyword| starts_with_word(command, keyword);
        let names = || NexusWords::after_keyword(command, b",=").names();

        if is("begin") {
            self.begin(&names().next().unwrap_or_default().to_ascii_lowercase());
        } else if is("title") {
            self.title = names().next().unwrap_or_default().into();
        } else if is("link") {
            each_setting(command, |key, title| {
                if key == "taxa" {
                    self.link = Some(title.into());
                }
            });
        } else if is("taxlabels") {
            self.add_taxa(names().take(limits::NODES / 2).collect());
        } else if is("dimensions") || is("format") {
            self.format.note(command);
        }
    }

    /// Where no block has listed the taxa, a matrix's rows do.
    pub fn note_matrix(&mut self, command: &str) {
        let has_taxa = self.recent > 0 && !self.trees_since_taxa;
        let names_taxa = !self.format.transposed && !self.format.unlabelled;
        if self.kind != BlockKind::Characters || has_taxa || self.link.is_some() || !names_taxa {
            return;
        }

        // A matrix that cannot be read leaves the numbers as they are, to match no name.
        if let Ok(names) = read_matrix(command, 1, &self.format, &mut |_| Ok(())) {
            self.add_taxa(names);
        }
    }

    /// The taxa that the current block is about: several lists where the file leaves that open.
    pub fn taxa(&self) -> &[Arc<TaxonList>] {
        let is_linked = |list: &Arc<TaxonList>| {
            (self.link.as_ref()).is_some_and(|link| same_title(link, &list.title))
        };

        match self.lists.iter().rposition(is_linked) {
            Some(linked) => &self.lists[linked..=linked],
            None => &self.lists[self.lists.len().saturating_sub(self.recent)..],
        }
    }

    fn begin(&mut self, name: &str) {
        self.kind = match name {
            "trees" => BlockKind::Trees,
            "data" | "characters" => BlockKind::Characters,
            _ => BlockKind::Other,
        };
        self.trees_since_taxa |= self.kind == BlockKind::Trees;

        self.title.clear();
        self.format = MatrixFormat {
            listed_taxa: self.lists.last().map(|list| list.names.len()),
            ..MatrixFormat::default()
        };
        self.link = None;
    }

    fn add_taxa(&mut self, mut names: Strings) {
        names.shrink_to_fit();
        if std::mem::take(&mut self.trees_since_taxa) {
            self.recent = 0;
        }
        self.lists
            .push(Arc::new(TaxonList::new(&self.title, names)));
        self.recent += 1;

        // The oldest go first. A LINK to one of them finds several lists, and so a doubt.
        let bytes = |list: &Arc<TaxonList>| list.names.text().len() + 8 * list.names.len();
        while self.lists.len() > limits::TAXA_BLOCKS
            || self.lists.len() > 2 && self.lists.iter().map(bytes).sum::<usize>() > limits::RECORD
        {
            self.lists.remove(0);
        }
    }
}
