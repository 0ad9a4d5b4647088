//! Which files in a folder of trees are something else, such as logs or alignments.

use std::io;
use std::sync::Arc;

use super::lines;
use super::reader::TreeReader;
use super::sniff::{self, TreeSyntax};
use super::tree_text::Unreadable;
use crate::input::file::InputFile;
use crate::input::text::TextWindow;

/// A file with one of these is a tree file even where it is too damaged to look like one.
pub const TREE_EXTENSIONS: [&str; 14] = [
    "nwk", "newick", "nw", "nh", "nhx", "tre", "tree", "trees", "treefile", "contree", "ufboot",
    "t", "phyloxml", "tnt",
];

/// A file with one of these is a tree file only where it starts with a whole, unnamed tree.
const OTHER_EXTENSIONS: [&str; 11] = [
    "log", "out", "err", "md", "iqtree", "ckp", "model", "json", "py", "r", "sh",
];

pub fn is_stray(file: &InputFile) -> bool {
    let extension = file.extension();
    let is_orthofinders = file.stem().ends_with("_tree") && extension == "txt";
    if is_orthofinders || TREE_EXTENSIONS.contains(&extension.as_str()) {
        return false;
    }

    let named_otherwise = OTHER_EXTENSIONS.contains(&extension.as_str());
    let text = match TextWindow::open(file, &Arc::default()) {
        Ok(text) => text,
        Err(error) => return named_otherwise || error.kind() == io::ErrorKind::Unsupported,
    };

    match sniff::syntax(text.rest()) {
        Ok(TreeSyntax::Newick) => !lines::starts_with_tree(text.rest(), named_otherwise),
        Ok(TreeSyntax::PhyloXml) => false,
        // These also hold alignments.
        Ok(TreeSyntax::Nexus | TreeSyntax::Emf) => {
            TreeReader::open(file, &Arc::default()).refusal() == Some(&Unreadable::NoTree)
        }
        Err(why) => why == Unreadable::NoTree,
    }
}
