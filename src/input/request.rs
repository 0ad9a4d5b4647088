//! What a run or `pack` asks to have read.

use std::path::PathBuf;
use std::sync::Arc;

use super::labels::{LabelSource, Scale, TableOptions};
use super::trees::Burnin;
use crate::forest::Forest;

/// The text of a tree file, given from memory.
#[derive(Clone, Debug)]
pub struct NamedText {
    /// It stands in for a file's name, in messages and in the ids of unnamed trees.
    pub name: String,
    pub text: String,
}

/// What becomes of a leaf that the label source does not list.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Missing {
    /// Its problem fails.
    #[default]
    Error,
    /// It may take any label.
    Unknown,
    /// It is to be removed. Reading leaves its problem failed, for reshaping to mend.
    Drop,
}

/// What to read, and how.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub paths: Vec<PathBuf>,
    /// These come after the paths.
    pub texts: Vec<NamedText>,
    /// Problems that have been read already, in place of all other input. Each forest is a chunk.
    pub forests: Option<Arc<[Forest<'static>]>>,
    pub burnin: Option<Burnin>,
    /// Of an OrthoFinder folder, take the species tree and the family sizes.
    pub gene_counts: bool,
    /// The tree for those sizes, in place of the folder's own.
    pub tree_of_counts: Option<PathBuf>,

    pub labels: Option<LabelSource>,
    pub table: TableOptions,
    /// Whether sequences are coding DNA.
    pub codons: bool,
    /// The values that mean unknown.
    pub unknown: Vec<String>,
    pub scale: Option<Scale>,
    pub missing: Missing,

    /// Only the trees and traits of these names; all, where there are none.
    pub trees: Vec<String>,
    pub traits: Vec<String>,
    /// Read collections with reads, not through a map.
    pub no_mmap: bool,
    /// Whether the files' checksums will be asked for, so that an idle thread can start on them.
    pub needs_checksums: bool,
}
