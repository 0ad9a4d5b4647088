//! The trees of one file, whatever its format, with their ids.

use std::sync::Arc;

use super::emf::EmfCutter;
use super::lines::NewickCutter;
use super::nexus::NexusCutter;
use super::phyloxml::PhyloXmlCutter;
use super::sniff::{self, TreeSyntax};
use super::tree_text::{Cutter, TreeText, Unreadable};
use crate::input::file::InputFile;
use crate::input::limits;
use crate::input::text::TextWindow;
use crate::warnings::Warnings;

/// Ordinary trees are at most this many times as long as their compressed file.
const USUAL_GROWTH: usize = 64;

/// How many trees to drop from the start of each file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Burnin {
    Trees(u64),
    Share(f64),
}

/// Gives a file's trees in order. Whatever stops the reading becomes a last, unreadable tree, and
/// so does the lack of any tree.
pub struct TreeReader {
    cutter: Option<Box<dyn Cutter>>,
    stem: String,
    /// Read one ahead, because a tree's id depends on whether it has company.
    ahead: Option<TreeText>,
    count: u64,
    /// The bytes of the file, and of the trees that have been cut from it.
    size: u64,
    unpacked: usize,
    refusal: Option<Unreadable>,
}

impl TreeReader {
    pub fn open(file: &InputFile, warnings: &Arc<Warnings>) -> TreeReader {
        let (cutter, refusal) = match cutter(file, warnings) {
            Ok(cutter) => (Some(cutter), Unreadable::NoTree),
            Err(refusal) => (None, refusal),
        };
        let mut reader = TreeReader {
            cutter,
            stem: file.tree_id().to_owned(),
            ahead: None,
            count: 0,
            size: file.size,
            unpacked: 0,
            refusal: None,
        };

        reader.ahead = reader.cut();
        if reader.ahead.is_none() {
            reader.ahead = Some(TreeText::unreadable(0, refusal.clone()));
            reader.refusal = Some(refusal);
        }
        reader
    }

    pub fn after_burnin(file: &InputFile, burnin: Burnin, warnings: &Arc<Warnings>) -> TreeReader {
        let dropped = match burnin {
            Burnin::Trees(count) => count,
            Burnin::Share(share) => {
                let trees = TreeReader::open(file, warnings).count();
                (trees as f64 * share + 1e-9) as u64
            }
        };

        let mut reader = TreeReader::open(file, warnings);
        while reader.count < dropped
            && let Some(mut last) = reader.next()
        {
            // The last one stays: it may say why the file ended, or that too few trees are left.
            if reader.ahead.is_none() {
                let trees = reader.count;
                let reason =
                    format!("--burnin {dropped} leaves none of its {trees} trees; lower it");
                last.newick = last.newick.and(Err(Unreadable::Because(reason)));
                last.line = 0;
                reader.ahead = Some(last);
                break;
            }
        }
        reader
    }

    /// For files that are read together because they are small. Past their shared `room`, in
    /// bytes, a file that has unpacked to far more than its size ends with an error.
    pub fn within(mut self, file: &InputFile, room: &mut usize) -> impl Iterator<Item = TreeText> {
        let (usual, mut unpacked) = (USUAL_GROWTH * file.size as usize, 0);

        std::iter::from_fn(move || {
            let tree = self.next()?;
            let (size, is_spent) = (tree.unpacked_size(), *room == 0);
            (*room, unpacked) = (room.saturating_sub(size), unpacked + size);
            if !is_spent || unpacked <= usual {
                return Some(tree);
            }

            self.ahead = None;
            Some(TreeText {
                id: tree.id,
                ..unpacks_too_far(tree.line)
            })
        })
    }

    /// Why not even a broken tree comes from the file.
    pub fn refusal(&self) -> Option<&Unreadable> {
        self.refusal.as_ref()
    }

    /// About how much of the file has been read, from 0 to 1.
    pub fn progress(&self) -> f64 {
        (self.cutter.as_ref()).map_or(1.0, |cutter| cutter.text().progress())
    }

    fn cut(&mut self) -> Option<TreeText> {
        let tree = self.cutter.as_mut()?.next().unwrap_or_else(|error| {
            let line = self.cutter.take().map_or(0, |cutter| cutter.text().line());
            Some(TreeText::broken(line, format!("cannot read on: {error}")))
        })?;

        self.unpacked += tree.size() + tree.id.len();
        let allowed = || limits::TREE_GROWTH as f64 * self.progress() * self.size as f64;
        if self.unpacked > limits::UNPACKED_TREES && self.unpacked as f64 > allowed() {
            self.cutter = None;
            return Some(unpacks_too_far(tree.line));
        }
        Some(tree)
    }
}

impl Iterator for TreeReader {
    type Item = TreeText;

    fn next(&mut self) -> Option<TreeText> {
        let mut tree = self.ahead.take()?;
        self.ahead = self.cut();
        self.count += 1;

        if tree.id.is_empty() {
            tree.id = match self.count == 1 && self.ahead.is_none() {
                true => self.stem.clone(),
                false => format!("{}#{}", self.stem, self.count),
            };
        }
        Some(tree)
    }
}

fn unpacks_too_far(line: u64) -> TreeText {
    let reason = format!(
        "it unpacks to far more than its size, and past the limit of {} MiB for such trees, so the \
         rest is not read; decompress it first",
        limits::UNPACKED_TREES >> 20
    );
    TreeText::broken(line, reason)
}

fn cutter(file: &InputFile, warnings: &Arc<Warnings>) -> Result<Box<dyn Cutter>, Unreadable> {
    let text = TextWindow::open(file, warnings)
        .map_err(|error| Unreadable::Because(format!("cannot read it: {error}")))?;

    Ok(match sniff::syntax(text.rest())? {
        TreeSyntax::Newick => Box::new(NewickCutter::new(text, &file.name, warnings)),
        TreeSyntax::Nexus => Box::new(NexusCutter::new(text)),
        TreeSyntax::PhyloXml => Box::new(PhyloXmlCutter::new(text)),
        TreeSyntax::Emf => Box::new(EmfCutter::new(text)),
    })
}
