//! `lengths.txt`: each tree's branch lengths, which a run folder keeps for its pictures.

use anyhow::Result;

use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Recorder, TableNeeds, TreePart};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table and its recorder, which needs no memory.
pub struct BranchLengths;

impl Definition for BranchLengths {
    fn name(&self) -> &'static str {
        "lengths"
    }

    fn about(&self) -> Option<&'static str> {
        None
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds {
            lengths: true,
            ..TableNeeds::default()
        }
    }

    fn columns(&self, _: &Style) -> Vec<Heading> {
        Kind::Text.named(&["tree", "lengths"])
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(BranchLengths)
    }

    fn extension(&self, _: &Style) -> &'static str {
        "txt"
    }
}

impl Recorder for BranchLengths {
    fn takes_repeats(&self) -> bool {
        true
    }

    fn end_tree(
        &mut self,
        TreePart { tree, problems, .. }: &TreePart,
        out: &mut RowWriter,
    ) -> Result<()> {
        if problems.start == tree.problems.start && !tree.parents.is_empty() {
            // A table for the views is always text.
            out.text(tree.id());
            tree.write_lengths(&mut out.bytes);
            out.bytes.push(b'\n');
        }
        Ok(())
    }
}
