//! `clades`: over a sample of trees, how often each clade occurs and what its label is.
//!
//! Memory grows with the number of different clades and labels, not with the number of trees.

mod tally;

use std::io::{self, Read};

use anyhow::Result;
use bincode::{Decode, Encode};

use crate::output::column::{Heading, Kind};
use crate::output::definition::{
    Definition, Problem, Recorder, Solved, Summariser, SummaryWriter, TableContext, TableNeeds,
    TreePart,
};
use crate::output::journal::{self, StoredTree};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;
use tally::{CladeTally, SampleTally};

/// The table.
pub struct Clades;

impl Definition for Clades {
    fn name(&self) -> &'static str {
        "clades"
    }

    fn about(&self) -> Option<&'static str> {
        Some("Each clade's frequency and label over a sample of trees")
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds::NAMED_NODES
    }

    fn columns(&self, _: &Style) -> Vec<Heading> {
        [
            Kind::Integer.named(&["clade"]),
            Kind::Text.named(&["trait"]),
            Kind::Integer.named(&["size", "trees"]),
            Kind::Real.named(&["frequency", "median"]),
            Kind::Integer.named(&["low", "high"]),
            Kind::Text.named(&["name", "leaves"]),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(LabelRecorder::default())
    }

    fn summariser(&self) -> Option<Summariser> {
        Some(summarise)
    }

    /// The reference travels in the journal, so that `merge` needs nothing but the shards.
    fn header(&self, context: &TableContext) -> Vec<u8> {
        let mut out = Vec::new();
        for tree in context.reference.iter().flat_map(|forest| forest.iter()) {
            journal::append(
                &mut out,
                &StoredCladeRecord::Reference(StoredTree::of(&tree), Vec::new()),
            );
        }
        out
    }
}

/// A record of the journal: one tree with each trait's name and labels, or the reference tree.
#[derive(Encode, Decode)]
enum StoredCladeRecord {
    Labelled(StoredTree, Vec<(String, Vec<i32>)>),
    Reference(StoredTree, Vec<(String, Vec<i32>)>),
    Weighted(StoredTree, Vec<(String, Vec<i32>)>, f64),
}

/// Holds each trait's name and labels until its tree ends.
#[derive(Default)]
struct LabelRecorder(Vec<(String, Vec<i32>)>);

impl Recorder for LabelRecorder {
    fn solved(&mut self, problem: &Problem, solved: Solved, _: &mut RowWriter) {
        self.0
            .push((problem.trait_name.into(), solved.answer.label.clone()));
    }

    fn end_tree(&mut self, part: &TreePart, out: &mut RowWriter) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }

        // A run of the first release began without weights, so it goes on without.
        let weight = part
            .tree
            .weight()
            .filter(|_| part.context.style.has_second_columns());
        let (tree, traits) = (StoredTree::of(&part.tree), std::mem::take(&mut self.0));
        let record = match weight {
            Some(weight) => StoredCladeRecord::Weighted(tree, traits, weight),
            None => StoredCladeRecord::Labelled(tree, traits),
        };
        journal::append(&mut out.bytes, &record);
        Ok(())
    }
}

fn summarise(journal: &mut dyn Read, _: &Style, out: &mut SummaryWriter) -> io::Result<()> {
    let mut sample = SampleTally::default();
    let (mut any_weighted, mut any_unweighted) = (false, false);

    for record in journal::records(journal) {
        let (tree, traits, weight) = match record? {
            StoredCladeRecord::Reference(tree, traits) => (tree, traits, None),
            StoredCladeRecord::Labelled(tree, traits) => {
                any_unweighted = true;
                (tree, traits, Some(1.0))
            }
            StoredCladeRecord::Weighted(tree, traits, weight) => {
                any_weighted = true;
                (tree, traits, Some(weight))
            }
        };

        let (parents, names) = tree.unpack().ok_or_else(journal::damaged)?;
        if traits
            .iter()
            .any(|(_, labels)| labels.len() != parents.len())
        {
            return Err(journal::damaged());
        }
        sample.add(&parents, &names, &traits, weight);
    }

    if any_weighted && any_unweighted {
        out.remarks.push(
            "some trees have a weight [&W] and some have none; in clades those weigh 1 each".into(),
        );
    }
    for clade in &sample.clades {
        write_rows(&sample, clade, &mut out.rows);
        out.flush()?;
    }
    Ok(())
}

fn write_rows(sample: &SampleTally, clade: &CladeTally, out: &mut RowWriter) {
    let leaves = sample.leaf_list(clade);

    for (name, labels) in sample.traits_of(clade) {
        out.index(clade.number);
        out.text(name);
        out.index(clade.size());
        out.integer(labels.trees() as i64);
        match labels.frequency() {
            Some(frequency) => out.real(frequency),
            None => out.empty(),
        }

        match labels.median_and_ends() {
            Some((median, low, high)) => {
                out.real(median);
                out.integer(low);
                out.integer(high);
            }
            None => (0..3).for_each(|_| out.empty()),
        }

        out.text(&clade.name);
        out.text(&leaves);
        out.end_row();
    }
}
