//! A tree as it is cut from its file, before it is parsed.

use std::fmt;
use std::io;
use std::sync::Arc;

use super::translation::Translation;
use crate::forest::TreeMarks;
use crate::input::text::TextWindow;

/// Why a file, or a place in it, gives no tree to parse.
#[derive(Clone, Debug, PartialEq)]
pub enum Unreadable {
    /// The file is of some other kind.
    NoTree,
    Tnt,
    /// The name of a format of reconciled trees.
    Reconciled(&'static str),
    /// The cause and its remedy.
    Because(String),
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self {
            Unreadable::NoTree => {
                "it holds no tree; trees are read from Newick, NEXUS, phyloXML and EMF"
            }
            Unreadable::Tnt => {
                "it is a TNT file, whose trees are not Newick; export them from TNT as NEXUS \
                 (taxname=; export - trees.nex;) or as Newick"
            }
            Unreadable::Reconciled(format) => &format!(
                "it is {format}, which is not read, since lost genes or the species tree would be \
                 solved with the genes; give the gene trees alone as Newick, with --species-tree"
            ),
            Unreadable::Because(reason) => reason,
        };
        f.write_str(reason)
    }
}

/// One tree's Newick text, with what its file says of it elsewhere.
pub struct TreeText {
    /// Empty until the reader has given one to a tree without a name.
    pub id: String,
    /// The line on which the text starts; 0 where the text is not the file's own.
    pub(super) line: u64,
    pub(super) newick: Result<String, Unreadable>,
    pub(super) translation: Option<Arc<Translation>>,
    /// Those that stand before the text.
    pub(super) marks: TreeMarks,
    /// The full names of its phyloXML properties.
    pub(super) properties: Vec<String>,
}

impl TreeText {
    pub(super) fn new(id: String, line: u64, newick: impl Into<String>) -> TreeText {
        TreeText {
            id,
            newick: Ok(newick.into()),
            ..TreeText::unreadable(line, Unreadable::NoTree)
        }
    }

    pub(super) fn unreadable(line: u64, why: Unreadable) -> TreeText {
        TreeText {
            id: String::new(),
            line,
            newick: Err(why),
            translation: None,
            marks: TreeMarks::default(),
            properties: Vec::new(),
        }
    }

    pub(super) fn broken(line: u64, reason: impl Into<String>) -> TreeText {
        TreeText::unreadable(line, Unreadable::Because(reason.into()))
    }

    /// What it counts for in a chunk. Run folders count chunks, so this is part of their format.
    pub fn size(&self) -> usize {
        16 + self.newick.as_ref().map_or(100, String::len)
    }

    /// Its size, with the most that the names for its tokens can add.
    pub fn unpacked_size(&self) -> usize {
        let (Some(translation), Ok(newick)) = (&self.translation, &self.newick) else {
            return self.size() + self.id.len();
        };
        let leaves = memchr::memchr_iter(b',', newick.as_bytes()).count() + 1;
        self.size() + self.id.len() + leaves * translation.longest_name()
    }
}

/// A format's way of cutting its text into trees.
pub trait Cutter: Send {
    fn next(&mut self) -> io::Result<Option<TreeText>>;
    fn text(&self) -> &TextWindow;
}
