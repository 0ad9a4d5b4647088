//! `given_nodes`: for a library's caller, each node's number in the tree as it was given.

use anyhow::Result;

use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Recorder, TableNeeds, TreePart};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table and its recorder, which needs no memory.
pub struct GivenNodes;

impl Definition for GivenNodes {
    fn name(&self) -> &'static str {
        "given_nodes"
    }

    fn about(&self) -> Option<&'static str> {
        None
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds::default()
    }

    fn columns(&self, _: &Style) -> Vec<Heading> {
        [
            Kind::Text.named(&["tree"]),
            Kind::Integer.named(&["node", "given_node"]),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(GivenNodes)
    }
}

impl Recorder for GivenNodes {
    fn end_tree(&mut self, TreePart { tree, .. }: &TreePart, out: &mut RowWriter) -> Result<()> {
        // Every part has them, since a shard may lack the tree's first.
        for (node, &given) in tree.given_nodes().iter().enumerate() {
            out.text(tree.id());
            out.index(node);
            out.integer_or_empty(given);
            out.end_row();
        }
        Ok(())
    }
}
