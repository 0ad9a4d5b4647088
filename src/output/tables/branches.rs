//! `branches`: each node's gains and losses, summed over the traits of its tree.

mod expected;
mod record;
mod sums;
mod ties;

use std::io::{self, Read};

use anyhow::Result;

use crate::output::change_p::ChangeP;
use crate::output::column::{Heading, Kind};
use crate::output::definition::{
    Definition, Problem, Recorder, Solved, Summariser, SummaryWriter, TableNeeds, TreePart,
};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;
use crate::rapid::LEVEL;
use crate::solve::{Lanes, TraitGroup};
use crate::tree;
use record::{BranchRecord, SummedTree};
use sums::{BOUND_SUMS, LEADING_SUMS, TreeSums};
use ties::TiedBranches;

/// The table.
pub struct Branches;

impl Definition for Branches {
    fn name(&self) -> &'static str {
        "branches"
    }

    fn about(&self) -> Option<&'static str> {
        Some("Each branch's expansions and contractions, summed over families")
    }

    fn needs(&self, style: &Style) -> TableNeeds {
        TableNeeds {
            bounds: style.has_second_columns(),
            each_problem: style.counts_rapid(),
            ..TableNeeds::NAMED_NODES
        }
    }

    fn columns(&self, style: &Style) -> Vec<Heading> {
        let is_second = style.has_second_columns();
        [
            Kind::Text.named(&["tree"]),
            Kind::Integer.named(&["node", "parent"]),
            Kind::Text.named(&["name"]),
            Kind::Integer.named(&["total", "gained", "lost", "increased", "decreased"]),
            Kind::Text.named_if(is_second, &["first_leaf", "last_leaf"]),
            Kind::Integer.named_if(is_second, &["total_min", "total_max"]),
            Kind::Integer.named_if(
                is_second,
                &[
                    "increased_min",
                    "increased_max",
                    "decreased_min",
                    "decreased_max",
                ],
            ),
            Kind::Integer.named_if(is_second, &["present", "arose", "vanished"]),
            expected::columns(style.fitted),
            Kind::Integer.named_if(
                style.counts_rapid(),
                &["rapid_increased", "rapid_decreased"],
            ),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(BranchRecorder::default())
    }

    fn summariser(&self) -> Option<Summariser> {
        Some(summarise)
    }
}

/// Adds up the problems of one tree.
#[derive(Default)]
struct BranchRecorder {
    sums: TreeSums,
    p: ChangeP,
}

impl BranchRecorder {
    /// Counts the rows of `changes` whose p, and whose family's q, are at most the level.
    fn add_rapid(&mut self, Problem { part, number, .. }: &Problem, labels: &[i32]) {
        self.sums.rapid.resize(labels.len(), [0; 2]);

        let test = part
            .model()
            .and_then(|tree| tree.test_of(part.tree.leaves_of(*number)));
        if test.is_none_or(|test| test.q > LEVEL) {
            return;
        }
        for (node, &to) in labels.iter().enumerate() {
            let from = part.label_above(labels, node);
            if from != to && self.p.of(part, node, from, to).is_some_and(|p| p <= LEVEL) {
                self.sums.rapid[node][usize::from(to < from)] += 1;
            }
        }
    }
}

impl Recorder for BranchRecorder {
    fn solved(&mut self, problem: &Problem, solved: Solved, _: &mut RowWriter) {
        let part = problem.part;
        if !solved.in_lane {
            self.sums.add_answer(part, solved.answer);
        }

        if let Some((chances, tree)) = solved.chances.zip(part.model()) {
            if self.sums.expected.is_empty() {
                self.sums.expected = expected::blank(tree);
            }
            expected::add_family(&mut self.sums.expected, chances);
        }
        if part.context.style.counts_rapid() {
            self.add_rapid(problem, &solved.answer.label);
        }
    }

    /// [`Recorder::lanes`] has counted them.
    fn takes_repeats(&self) -> bool {
        true
    }

    fn lanes(&mut self, part: &TreePart, group: &TraitGroup, copies: &Lanes) {
        self.sums.add_lanes(part, group, copies);
    }

    fn end_tree(&mut self, part: &TreePart, out: &mut RowWriter) -> Result<()> {
        self.p.forget();

        let sums = std::mem::take(&mut self.sums);
        if !sums.nodes.is_empty() {
            record::append(&mut out.bytes, part, sums);
        }
        Ok(())
    }
}

/// The parts of one tree follow each other in the journal.
fn summarise(journal: &mut dyn Read, style: &Style, out: &mut SummaryWriter) -> io::Result<()> {
    let mut open: Option<SummedTree> = None;
    let mut tied = TiedBranches::default();

    for record in record::read(journal, style.raw_names).chain([Ok(BranchRecord::Csv(Vec::new()))])
    {
        let record = record?;
        if let (Some(open), BranchRecord::Part(part)) = (&mut open, &record)
            && open.key == part.key
        {
            open.sums.add_all(&part.sums);
            continue;
        }

        if let Some(tree) = open.take() {
            write_rows(&tree, style, &mut out.rows);
            tied.add(&tree);
        }
        match record {
            BranchRecord::Csv(rows) => out.rows.bytes.extend(rows),
            BranchRecord::Part(part) => open = Some(part),
        }
        out.flush()?;
    }

    out.remarks
        .extend(tied.remark().filter(|_| style.has_second_columns()));
    Ok(())
}

fn write_rows(tree: &SummedTree, style: &Style, out: &mut RowWriter) {
    let outer_leaves = tree::outer_leaves(&tree.parents);

    for (node, sums) in tree.sums.nodes.iter().enumerate() {
        out.text(&tree.id);
        out.index(node);
        out.integer_or_empty((node > 0).then(|| tree.parents[node]));
        out.text(tree.names.get(node));

        let (leading, later) = sums.split_at(LEADING_SUMS);
        leading.iter().for_each(|&sum| out.integer(sum));
        if style.has_second_columns() {
            for leaf in outer_leaves[node] {
                out.text(tree.names.get(leaf as usize));
            }

            let (bounds, counts) = later.split_at(BOUND_SUMS);
            for &bound in bounds {
                out.integer_or_empty((!style.fitted).then_some(bound));
            }
            counts.iter().for_each(|&sum| out.integer(sum));
        }

        if let Some(expected) = tree.sums.expected.get(node) {
            expected.write(node == 0, out);
        }
        if let Some(&counts) = tree.sums.rapid.get(node) {
            out.integers(counts);
        }
        out.end_row();
    }
}
