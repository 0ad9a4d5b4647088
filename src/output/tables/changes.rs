//! `changes`: a row for each edge whose label changes.

use anyhow::Result;

use crate::output::change_p::ChangeP;
use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Problem, Recorder, Solved, TableNeeds, TreePart};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table.
pub struct Changes;

impl Definition for Changes {
    fn name(&self) -> &'static str {
        "changes"
    }

    fn about(&self) -> Option<&'static str> {
        Some("Each edge whose label changes")
    }

    fn needs(&self, style: &Style) -> TableNeeds {
        TableNeeds {
            bounds: style.has_second_columns(),
            ..TableNeeds::NAMED_NODES
        }
    }

    fn columns(&self, style: &Style) -> Vec<Heading> {
        [
            Kind::Text.named(&["tree", "trait"]),
            Kind::Integer.named(&["node"]),
            Kind::Text.named(&["name"]),
            Kind::Integer.named(&["from", "to", "change"]),
            Kind::Cost.named(&["cost"]),
            Kind::Integer.named_if(style.has_second_columns(), &["change_min", "change_max"]),
            Kind::Real.named_if(style.rapid, &["p"]),
            Kind::Integer.named_if(style.species, &["species_node"]),
            Kind::Text.named_if(style.species, &["after"]),
            Kind::Real.named_if(style.fitted, &["probability"]),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(ChangeRecorder::default())
    }
}

#[derive(Default)]
struct ChangeRecorder {
    p: ChangeP,
}

impl Recorder for ChangeRecorder {
    fn solved(&mut self, problem: &Problem, solved: Solved, out: &mut RowWriter) {
        let (part, labels) = (problem.part, &solved.answer.label);

        for (node, &to) in labels.iter().enumerate() {
            let from = part.label_above(labels, node);
            if from == to {
                continue;
            }

            problem.write_head(out, part.tree.id());
            out.index(node);
            out.node_name(&part.tree, node, part.unquoted_names);

            out.integer(from);
            out.integer(to);
            out.integer(i64::from(to) - i64::from(from));

            if solved.chances.is_some() {
                // The cost, and the bounds of the change.
                out.empties(3);
            } else {
                out.cost(
                    part.context
                        .solver
                        .edge_cost(from, to, solved.shape.weight(node)),
                );
                if part.context.style.has_second_columns() {
                    let (least, greatest) = solved.answer.change[node];
                    out.integer(least);
                    out.integer(greatest);
                }
            }

            if part.context.style.rapid {
                out.real_or_empty(self.p.of(part, node, from, to));
            }
            if let Some(placement) = &part.placement {
                let (lower, parent) = (placement.nodes[node], part.tree.parents[node] as usize);
                out.integer_or_empty(lower.is_placed.then_some(lower.species));
                out.word(if node > 0 {
                    placement.nodes[parent].event.word()
                } else {
                    ""
                });
            }
            if let Some(chances) = solved.chances {
                let chances = &chances.nodes[node];
                out.decimal(if to > from {
                    chances.increased
                } else {
                    chances.decreased
                });
            }
            out.end_row();
        }
    }

    fn end_tree(&mut self, _: &TreePart, _: &mut RowWriter) -> Result<()> {
        self.p.forget();
        Ok(())
    }
}
