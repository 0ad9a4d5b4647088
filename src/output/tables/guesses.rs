//! `guesses`: the label of each unknown leaf, which is all that a comparison needs of a run.

use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Problem, Recorder, Solved, TableNeeds};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table and its recorder, which needs no memory.
pub struct Guesses;

impl Definition for Guesses {
    fn name(&self) -> &'static str {
        "guesses"
    }

    fn about(&self) -> Option<&'static str> {
        None
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds {
            names: false,
            ..TableNeeds::NAMED_NODES
        }
    }

    fn columns(&self, _: &Style) -> Vec<Heading> {
        Kind::Integer.named(&["chunk", "problem", "leaf", "label"])
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(Guesses)
    }
}

impl Recorder for Guesses {
    fn solved(&mut self, problem: &Problem, Solved { answer, .. }: Solved, out: &mut RowWriter) {
        let tree = &problem.part.tree;
        let mut leaves = (0..).zip(tree.leaf_nodes());

        for unknown in tree
            .entry(problem.number)
            .inexact
            .iter()
            .filter(|leaf| leaf.range.is_none())
        {
            if let Some((leaf, node)) = leaves.find(|&(leaf, _)| leaf == unknown.leaf) {
                out.index(problem.part.chunk as usize);
                out.index(problem.number);
                out.integer(leaf);
                out.integer(answer.label[node]);
                out.end_row();
            }
        }
    }
}
