//! Tree files. Each format is cut into [`TreeText`]s of Newick, which threads then parse.

mod asides;
mod emf;
mod id_cell;
mod lines;
mod marks;
mod newick;
mod nexus;
mod phyloxml;
mod reader;
mod sniff;
mod strays;
mod translation;
mod tree_text;

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

pub use newick::{LeafAnnotation, NewickParser, ParsedTree};
pub use reader::{Burnin, TreeReader};
pub use strays::{TREE_EXTENSIONS, is_stray};
pub use tree_text::TreeText;

use super::file::InputFile;
use super::limits;
use crate::forest::{Forest, Needs};
use crate::warnings::Warnings;
use tree_text::Unreadable;

/// The first tree of the file at a path, as a forest without problems.
pub fn read_tree(path: &Path, warnings: &Arc<Warnings>) -> Result<Forest<'static>> {
    let file = InputFile::open(path)?;

    if TreeReader::open(&file, warnings).nth(1).is_some() {
        warnings.once("several trees", || {
            format!("{} has several trees; the first is used", path.display())
        });
    }
    first_tree(&file, warnings)
}

/// The first tree of a file, as a forest without problems.
pub fn first_tree(file: &InputFile, warnings: &Arc<Warnings>) -> Result<Forest<'static>> {
    let first = TreeReader::open(file, warnings).next();
    let first = first.unwrap_or_else(|| TreeText::unreadable(0, Unreadable::NoTree));
    forest_of(&first, &file.name).map_err(anyhow::Error::msg)
}

/// One Newick tree, as a forest without problems.
pub fn parse_tree(text: &str) -> Result<Forest<'static>, String> {
    let text = text.trim_end();
    let tree = match text.len() > limits::RECORD {
        true => TreeText::broken(1, "it is too long"),
        false => TreeText::new(String::new(), 1, text.strip_suffix(';').unwrap_or(text)),
    };
    forest_of(&tree, "the tree")
}

/// A tree that was cut from the file of this name, as a forest without problems.
pub fn forest_of(tree: &TreeText, file: &str) -> Result<Forest<'static>, String> {
    let (mut parser, mut forest) = (NewickParser::default(), Forest::default());
    parser.parse(tree, file)?.add_to(&mut forest, Needs::ALL);
    Ok(forest)
}
