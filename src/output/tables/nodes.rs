//! `nodes`: a row for each node of each solved problem.

use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Problem, Recorder, Solved, TableNeeds};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;
use crate::tree;

/// The table and its recorder, which needs no memory.
pub struct Nodes;

impl Definition for Nodes {
    fn name(&self) -> &'static str {
        "nodes"
    }

    fn about(&self) -> Option<&'static str> {
        Some("Each node's label, and its least and greatest optimal label")
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds::NAMED_NODES
    }

    fn columns(&self, style: &Style) -> Vec<Heading> {
        [
            Kind::Text.named(&["tree", "trait"]),
            Kind::Integer.named(&["node", "parent"]),
            Kind::Text.named(&["name", "kind"]),
            Kind::Integer.named(&["label", "min", "max"]),
            Kind::Integer.named_if(style.species, &["species_node"]),
            Kind::Text.named_if(style.species, &["event"]),
            Kind::Real.named_if(style.fitted, &["probability", "mean"]),
            Kind::Integer.named_if(style.fitted, &["low", "high"]),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(Nodes)
    }
}

impl Recorder for Nodes {
    fn solved(&mut self, problem: &Problem, solved: Solved, out: &mut RowWriter) {
        let Solved {
            answer, chances, ..
        } = solved;
        let (part, tree) = (problem.part, &problem.part.tree);
        out.reserve(tree.parents.len() * (problem.csv_head.len() + 40) + tree.names_text().len());

        let mut inexact = tree.entry(problem.number).inexact.iter().peekable();
        let (id, mut leaf) = (tree.id(), 0);

        for (node, &label) in answer.label.iter().enumerate() {
            problem.write_head(out, id);
            part.write_node(out, node);

            if tree::is_leaf(tree.parents, node) {
                match inexact.next_if(|inexact| inexact.leaf == leaf) {
                    Some(_) => out.word("imputed"),
                    None => out.word("observed"),
                }
                leaf += 1;
            } else {
                out.word("inner");
            }

            match answer.range.get(node) {
                Some(&(min, max)) => out.integers([label, min, max]),
                None => {
                    out.integer(label);
                    out.empties(2);
                }
            }

            if let Some(placement) = &part.placement {
                out.integer(placement.nodes[node].species);
                out.word(placement.nodes[node].event.word());
            }
            if let Some(chances) = chances {
                let chances = &chances.nodes[node];
                out.decimal(chances.label);
                out.decimal(chances.mean);
                out.integers([chances.low, chances.high]);
            }
            out.end_row();
        }
    }
}
