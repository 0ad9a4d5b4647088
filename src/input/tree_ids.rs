//! The ids of trees that have no name of their own, where their file's stem is not their family.

use foldhash::{HashMap, HashMapExt};

use super::file::{InputFile, name_of};
use super::trees::TREE_EXTENSIONS;
use crate::warnings::{Warnings, quoted};

/// What programs call the several trees that they make of one family.
const KINDS: [&str; 8] = [
    "bionj",
    "txt",
    "besttree",
    "mltrees",
    "starttree",
    "support",
    "bootstraps",
    "con",
];

/// Gives each file its family's name, where that stands at the end of its name or is its folder's.
/// A table may list trees under the file's stem, so with one, that is kept where it can be meant.
pub fn assign(files: &mut [InputFile], has_table: bool, warnings: &Warnings) {
    let is_alike = |part: fn(&InputFile) -> &str| {
        files.len() > 1 && !has_table && files.iter().all(|file| part(file) == part(&files[0]))
    };
    let (have_one_name, have_one_stem) = (is_alike(|file| &file.name), is_alike(InputFile::stem));

    for file in files.iter_mut().filter(|file| !file.is_in_memory()) {
        // GeneRax writes X/geneTree.newick, and RAxML RAxML_bestTree.X.
        if have_one_name || file.stem() == "geneTree" {
            file.family = folder_of(file);
        } else if have_one_stem || file.name.starts_with("RAxML_") {
            file.family = end_of_name(file);
        }
    }
    warn_of_same_ids(files, warnings);
}

fn folder_of(file: &InputFile) -> Option<String> {
    Some(name_of(std::path::absolute(&file.path).ok()?.parent()?))
}

fn end_of_name(file: &InputFile) -> Option<String> {
    let extension = file.extension();
    let says_kind =
        TREE_EXTENSIONS.contains(&extension.as_str()) || KINDS.contains(&extension.as_str());
    let name = if says_kind {
        file.stem()
    } else {
        file.unpacked_name()
    };

    let (_, end) = match file.name.starts_with("RAxML_") {
        true => name.split_once('.')?,
        false => name.rsplit_once('.').filter(|_| !says_kind)?,
    };
    Some(end.into())
}

fn warn_of_same_ids(files: &[InputFile], warnings: &Warnings) {
    let mut stems = HashMap::with_capacity(files.len());
    let clash = files
        .iter()
        .find_map(|file| Some((stems.insert(file.tree_id(), file)?, file)));

    if let Some((a, b)) = clash {
        warnings.once("same id", || {
            format!(
                "{} and {} give their unnamed trees the same id, {}; rename one, or name just the \
                 files wanted",
                a.path.display(),
                b.path.display(),
                quoted(a.tree_id())
            )
        });
    }
}
