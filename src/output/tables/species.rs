//! `species`: the changes on many gene trees, summed on the branches of their species tree.
//!
//! Memory grows with the species, the traits and the different labels, not with the trees.

mod median;
mod record;
mod sums;
mod tally;

use std::io::{self, Read};

use crate::forest::Strings;
use crate::output::column::{Heading, Kind};
use crate::output::definition::{
    Definition, Problem, Recorder, Solved, Summariser, SummaryWriter, TableContext, TableNeeds,
};
use crate::output::journal;
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;
use crate::tree;
use record::StoredSpeciesRecord;
use sums::SpeciesSums;
use tally::{PieceTally, RunTally, TraitTotals};

/// From this share of tied changes on, the closing summary speaks of them.
const DOUBTFUL_SHARE: f64 = 0.25;

const SPECIATION_COLUMNS: [&str; 5] = [
    "speciation_edges",
    "speciation_increased",
    "speciation_decreased",
    "speciation_increased_min",
    "speciation_decreased_min",
];
const FAMILY_COLUMNS: [&str; 5] = [
    "families",
    "families_increased",
    "families_decreased",
    "families_increased_min",
    "families_decreased_min",
];

/// The table.
pub struct Species;

impl Definition for Species {
    fn name(&self) -> &'static str {
        "species"
    }

    fn about(&self) -> Option<&'static str> {
        Some("The gene trees' changes, summed on each branch of the species tree")
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds {
            bounds: true,
            ..TableNeeds::NAMED_NODES
        }
    }

    fn columns(&self, style: &Style) -> Vec<Heading> {
        [
            Kind::Text.named(&["trait"]),
            Kind::Integer.named(&["node", "parent"]),
            Kind::Text.named(&["name", "first_leaf", "last_leaf"]),
            Kind::Integer.named(&["genes", "median", "duplications"]),
            Kind::Integer.named(&["edges", "increased", "decreased"]),
            Kind::Integer.named(&["increased_min", "decreased_min", "gained", "lost"]),
            Kind::Integer.named_if(style.has_third_columns(), &SPECIATION_COLUMNS),
            Kind::Integer.named_if(style.has_third_columns(), &FAMILY_COLUMNS),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(PieceTally::default())
    }

    fn summariser(&self) -> Option<Summariser> {
        Some(summarise)
    }

    /// The species tree travels in the journal, so that `merge` needs nothing but the shards.
    fn header(&self, context: &TableContext) -> Vec<u8> {
        let mut out = Vec::new();
        if let Some(species) = context.species {
            journal::append(&mut out, &StoredSpeciesRecord::of_tree(&species.tree));
        }
        out
    }
}

impl Recorder for PieceTally {
    fn solved(&mut self, problem: &Problem, solved: Solved, _: &mut RowWriter) {
        self.add(problem, solved.answer);
    }

    fn end_piece(&mut self, out: &mut RowWriter) {
        for record in self.take_records() {
            journal::append(&mut out.bytes, &record);
        }
    }
}

fn summarise(journal: &mut dyn Read, style: &Style, out: &mut SummaryWriter) -> io::Result<()> {
    let mut records = journal::records::<StoredSpeciesRecord>(journal);
    let first = records.next().transpose()?;
    let species_tree = first.and_then(StoredSpeciesRecord::into_tree);
    let (parents, names) = species_tree.ok_or_else(journal::damaged)?;

    let mut tally = RunTally::new(parents.len());
    for record in records {
        tally.add(record?).ok_or_else(journal::damaged)?;
    }

    for totals in &tally.traits {
        write_rows(&parents, &names, totals, style, &mut out.rows);
        out.flush()?;
    }
    out.remarks.extend(remarks(&tally));
    Ok(())
}

fn write_rows(
    parents: &[u32],
    names: &Strings,
    totals: &TraitTotals,
    style: &Style,
    out: &mut RowWriter,
) {
    let outer_leaves = tree::outer_leaves(parents);

    for (node, sums) in totals.nodes.iter().enumerate() {
        out.text(&totals.name);
        out.index(node);
        out.integer_or_empty((node > 0).then(|| parents[node]));
        out.text(names.get(node));
        for leaf in outer_leaves[node] {
            out.text(names.get(leaf as usize));
        }

        out.integer(sums.genes);
        out.integer_or_empty(totals.labels[node].lower_median());
        out.integer(sums.duplications);

        sums.all.write(out);
        out.integer(sums.gained);
        out.integer(sums.lost);

        if style.has_third_columns() {
            sums.after_speciation.write(out);
            sums.families.write(out);
        }
        out.end_row();
    }
}

fn remarks(tally: &RunTally) -> Vec<String> {
    let nodes = || tally.traits.iter().flat_map(|totals| &totals.nodes);
    let sum = |count: fn(&SpeciesSums) -> i64| nodes().map(|sums| count(sums) as f64).sum::<f64>();
    let placed = sum(|sums| sums.all.placed);
    let changes = sum(|sums| sums.all.increased) + sum(|sums| sums.all.decreased);
    let tied = changes - sum(|sums| sums.all.increased_min) - sum(|sums| sums.all.decreased_min);
    let mut remarks = Vec::new();

    if tally.edges > 0 {
        remarks.push(format!(
            "{:.1}% of the gene trees' edges ({placed} of {}) are placed on one branch of the \
             species tree. The sums for its branches count only those (see docs/species.md)",
            100.0 * placed / tally.edges as f64,
            tally.edges
        ));
    }
    if tied > 0.0 && tied >= DOUBTFUL_SHARE * changes {
        remarks.push(format!(
            "equally parsimonious histories disagree on {:.0}% of the changes on the species \
             tree. The columns increased_min and decreased_min count those that they all share \
             (see docs/species.md)",
            100.0 * tied / changes
        ));
    }
    remarks
}
