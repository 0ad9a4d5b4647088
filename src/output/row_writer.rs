//! Where a table puts its cells. It cannot tell CSV from columns in memory, so both are the same.

use super::column::Heading;
use super::field;
use super::frame::FrameBuilder;
use crate::cost::{Total, rounded};
use crate::forest::TreeView;
use crate::solve::Count;

/// Takes cells from left to right, and makes CSV or typed columns of them.
#[derive(Default)]
pub struct RowWriter {
    /// CSV, in which each cell is followed by a comma until its row ends; or a journal's records.
    pub bytes: Vec<u8>,
    pub frame: Option<FrameBuilder>,
    raw_names: bool,
}

impl RowWriter {
    pub fn csv(raw_names: bool) -> RowWriter {
        RowWriter {
            raw_names,
            ..RowWriter::default()
        }
    }

    pub fn typed(headings: &[Heading]) -> RowWriter {
        RowWriter {
            frame: Some(FrameBuilder::new(headings)),
            ..RowWriter::default()
        }
    }

    /// For the records of a journal that starts with these bytes.
    pub fn journal(bytes: Vec<u8>) -> RowWriter {
        RowWriter {
            bytes,
            ..RowWriter::default()
        }
    }

    /// The first line of a CSV file.
    pub fn header(headings: &[Heading], raw_names: bool) -> Vec<u8> {
        let mut out = RowWriter::csv(raw_names);
        for heading in headings {
            out.text(&heading.name);
        }
        out.end_row();
        out.bytes
    }

    /// Makes room for this much more CSV.
    pub fn reserve(&mut self, bytes: usize) {
        if self.frame.is_none() {
            self.bytes.reserve(bytes);
        }
    }

    /// A user's text.
    #[inline]
    pub fn text(&mut self, text: &str) {
        match &mut self.frame {
            Some(frame) => frame.text(text),
            None => {
                field::text(&mut self.bytes, text, self.raw_names);
                self.bytes.push(b',');
            }
        }
    }

    /// A user's text, quicker where it is known to need no quotes.
    #[inline(always)]
    pub fn name(&mut self, text: &str, is_unquoted: bool) {
        if !is_unquoted || self.frame.is_some() {
            return self.text(text);
        }
        field::unquoted(&mut self.bytes, text, self.raw_names);
        self.bytes.push(b',');
    }

    /// The same for a node's name. All trees of one writer must be of one forest.
    #[inline(always)]
    pub fn node_name(&mut self, tree: &TreeView, node: usize, is_unquoted: bool) {
        match &mut self.frame {
            Some(frame) => frame.node_name(tree, node),
            None => self.name(tree.name(node), is_unquoted),
        }
    }

    /// Text of minsum's own that needs no quotes.
    #[inline(always)]
    pub fn word(&mut self, word: &'static str) {
        match &mut self.frame {
            Some(frame) => frame.word(word),
            None => field::word(&mut self.bytes, word),
        }
    }

    /// The two texts that start each row of the problem of this number, with the CSV that was made
    /// of them once.
    #[inline(always)]
    pub fn head(&mut self, problem: usize, texts: [&str; 2], csv: &[u8]) {
        match &mut self.frame {
            Some(frame) => frame.head(problem, texts),
            None => self.bytes.extend_from_slice(csv),
        }
    }

    #[inline(always)]
    pub fn integer(&mut self, number: impl Into<i64>) {
        match &mut self.frame {
            Some(frame) => frame.integer(number.into()),
            None => field::integer(&mut self.bytes, number),
        }
    }

    /// Up to three integers, more quickly than one by one.
    #[inline(always)]
    pub fn integers<const N: usize>(&mut self, numbers: [impl Into<i64>; N]) {
        let numbers = numbers.map(Into::into);
        match &mut self.frame {
            Some(frame) => numbers.into_iter().for_each(|number| frame.integer(number)),
            None => field::integers(&mut self.bytes, numbers),
        }
    }

    /// A node's number, or a number of things in memory.
    #[inline(always)]
    pub fn index(&mut self, index: usize) {
        self.integer(index as i64);
    }

    #[inline(always)]
    pub fn integer_or_empty(&mut self, number: Option<impl Into<i64>>) {
        match number {
            Some(number) => self.integer(number),
            None => self.empty(),
        }
    }

    /// CSV gets 13 significant digits.
    pub fn real(&mut self, number: f64) {
        match &mut self.frame {
            Some(frame) => frame.real(number),
            None => field::real(&mut self.bytes, number),
        }
    }

    pub fn real_or_empty(&mut self, number: Option<f64>) {
        match number {
            Some(number) => self.real(number),
            None => self.empty(),
        }
    }

    /// A number that is only good to six digits, or none.
    pub fn estimate(&mut self, number: Option<f64>) {
        self.real_or_empty(number.map(|number| rounded(number, 6)));
    }

    /// A chance or an expected count, to six places. It must not be negative.
    #[inline]
    pub fn decimal(&mut self, number: f64) {
        let millionths = (number * 1e6 + 0.5) as u64;
        match &mut self.frame {
            Some(frame) => frame.real(millionths as f64 / 1e6),
            None => field::millionths(&mut self.bytes, millionths),
        }
    }

    #[inline(always)]
    pub fn cost(&mut self, cost: Total) {
        match (&mut self.frame, cost) {
            (Some(frame), _) => frame.cost(cost),
            (None, Total::Whole(whole)) if whole <= i64::MAX as u128 => self.integer(whole as i64),
            (None, Total::Real(real)) => field::real(&mut self.bytes, real),
            (None, _) => field::display(&mut self.bytes, cost, b','),
        }
    }

    pub fn count(&mut self, count: Count) {
        match &mut self.frame {
            Some(frame) => frame.count(count),
            None => field::display(&mut self.bytes, count, b','),
        }
    }

    #[inline(always)]
    pub fn empty(&mut self) {
        match &mut self.frame {
            Some(frame) => frame.empty(),
            None => self.bytes.push(b','),
        }
    }

    pub fn empties(&mut self, count: usize) {
        (0..count).for_each(|_| self.empty());
    }

    #[inline(always)]
    pub fn end_row(&mut self) {
        match (&mut self.frame, self.bytes.last_mut()) {
            (Some(frame), _) => frame.end_row(),
            (None, Some(comma)) => *comma = b'\n',
            (None, None) => {}
        }
    }

    /// Adds the rows that another writer of the same table has made.
    pub fn append(&mut self, more: RowWriter) {
        self.bytes.extend(more.bytes);
        if let (Some(frame), Some(more)) = (&mut self.frame, more.frame) {
            frame.append(more);
        }
    }

    /// About how much memory it takes.
    pub fn size(&self) -> usize {
        self.bytes.capacity() + self.frame.as_ref().map_or(0, FrameBuilder::bytes)
    }
}
