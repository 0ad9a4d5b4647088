//! `starts.txt`: where each tree starts among the solved problems, and each problem among the rows
//! of `changes`. Ids and names may repeat, so the other tables cannot tell.
//!
//! It has a row for each tree: the number of its solved problems and, where `changes` is written,
//! the rows that each of them has there.

use std::io::{self, Read};

use anyhow::Result;
use bincode::{Decode, Encode};

use crate::output::column::{Heading, Kind};
use crate::output::definition::{
    Definition, Problem, Recorder, Repeats, Solved, Summariser, SummaryWriter, TableNeeds, TreePart,
};
use crate::output::field;
use crate::output::journal::{self, TreeKey};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table.
pub struct Starts;

impl Definition for Starts {
    fn name(&self) -> &'static str {
        "starts"
    }

    fn about(&self) -> Option<&'static str> {
        None
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds::default()
    }

    fn columns(&self, _: &Style) -> Vec<Heading> {
        [
            Kind::Integer.named(&["solved"]),
            Kind::Text.named(&["changes"]),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(StartsRecorder::default())
    }

    fn summariser(&self) -> Option<Summariser> {
        Some(summarise)
    }

    fn extension(&self, _: &Style) -> &'static str {
        "txt"
    }
}

/// The record of one piece. This type is the stored format.
#[derive(Default, Encode, Decode)]
struct StoredStarts {
    /// Each part of a tree, with the number of its solved problems.
    parts: Vec<(TreeKey, u64)>,
    /// For each of those problems its rows in `changes`; empty where that is not written.
    changes: Vec<u32>,
}

#[derive(Default)]
struct StartsRecorder {
    record: StoredStarts,
    /// In the part that has not ended yet.
    solved: u64,
}

impl Recorder for StartsRecorder {
    fn solved(&mut self, problem: &Problem, solved: Solved, _: &mut RowWriter) {
        self.solved += 1;

        let (part, labels) = (problem.part, &solved.answer.label);
        if part.context.style.changes {
            let is_changed = |&node: &usize| labels[node] != part.label_above(labels, node);
            let rows = (0..labels.len()).filter(is_changed).count();
            self.record.changes.push(rows as u32);
        }
    }

    fn takes_repeats(&self) -> bool {
        true
    }

    fn repeats(&mut self, _: &TreePart, repeats: &Repeats, _: &mut RowWriter) {
        self.solved += repeats.originals.len() as u64;
    }

    fn end_tree(&mut self, part: &TreePart, _: &mut RowWriter) -> Result<()> {
        let solved = std::mem::take(&mut self.solved);
        self.record.parts.push((part.key, solved));
        Ok(())
    }

    fn end_piece(&mut self, out: &mut RowWriter) {
        journal::append(&mut out.bytes, &std::mem::take(&mut self.record));
    }
}

/// The row of a tree whose parts are still coming.
#[derive(Default)]
struct OpenRow {
    key: Option<TreeKey>,
    solved: u64,
    /// Each number is followed by a space.
    changes: Vec<u8>,
}

impl OpenRow {
    /// Writes the row so far, unless the tree is the same.
    fn move_to(&mut self, key: Option<TreeKey>, out: &mut RowWriter) {
        if self.key.is_some() && self.key != key {
            field::integer(&mut out.bytes, std::mem::take(&mut self.solved) as i64);
            self.changes.pop();
            out.bytes.append(&mut self.changes);
            out.bytes.push(b'\n');
        }
        self.key = key;
    }
}

/// The parts of one tree follow each other in the journal.
fn summarise(journal: &mut dyn Read, _: &Style, out: &mut SummaryWriter) -> io::Result<()> {
    let (mut row, mut digits) = (OpenRow::default(), itoa::Buffer::new());

    for record in journal::records::<StoredStarts>(journal) {
        let record = record?;
        let mut changes = record.changes.into_iter();

        for (key, solved) in record.parts {
            row.move_to(Some(key), &mut out.rows);
            row.solved = row.solved.saturating_add(solved);
            for rows in changes.by_ref().take(solved as usize) {
                row.changes.extend(digits.format(rows).as_bytes());
                row.changes.push(b' ');
            }
        }
        out.flush()?;
    }

    row.move_to(None, &mut out.rows);
    Ok(())
}
