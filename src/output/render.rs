//! Handing each problem to each table.

use std::ops::Range;

use anyhow::Result;

use super::counts::Counts;
use super::definition::{Outcome, Problem, Recorder, Repeats, TableContext, TreePart};
use super::field;
use super::journal::{TreeKey, tree_key};
use super::position::Position;
use super::row_writer::RowWriter;
use super::tables::Table;
use crate::forest::{Forest, TreeView};
use crate::solve::{Lanes, TraitGroup};

/// What some consecutive problems add to each stream.
#[derive(Default)]
pub struct Piece {
    /// In the order of the run's tables.
    pub streams: Vec<RowWriter>,
    pub counts: Counts,
    /// Where the work goes on after it.
    pub next: Position,
    /// The share of all input that is done before and after it.
    pub progress: Range<f64>,
}

impl Piece {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.streams.iter().map(RowWriter::size).sum::<usize>() + 512
    }

    /// Adds the rows of the problems that come next.
    pub fn append(&mut self, more: Piece) {
        self.counts.add(&more.counts);
        for (stream, more) in self.streams.iter_mut().zip(more.streams) {
            stream.append(more);
        }
    }
}

/// Builds one [`Piece`]: problems come tree by tree, and each tree is ended.
pub struct Renderer<'a> {
    context: TableContext<'a>,
    recorders: Vec<Box<dyn Recorder>>,
    piece: Piece,
    /// Whether the tree's id and the trait's name start any row.
    has_rows: bool,
    head: RowWriter,
    /// The tree whose id starts `head`, and the bytes that it takes.
    head_tree: Option<(TreeKey, usize)>,
    /// The method of the last problems solved, and how many of them are not yet in the counts.
    method_run: (&'static str, u64),
}

impl<'a> Renderer<'a> {
    /// With `typed`, rows become columns in memory instead of CSV.
    pub fn new(context: TableContext<'a>, tables: &[Table], typed: bool) -> Renderer<'a> {
        let csv = || RowWriter::csv(context.style.raw_names);
        let stream = |table: &Table| match typed && !table.has_journal() && !table.is_for_views() {
            true => RowWriter::typed(&table.definition().columns_in(&context)),
            false => csv(),
        };

        Renderer {
            context,
            recorders: tables
                .iter()
                .map(|table| table.definition().recorder())
                .collect(),
            piece: Piece {
                streams: tables.iter().map(stream).collect(),
                ..Piece::default()
            },
            has_rows: !typed && tables.iter().any(|table| !table.has_journal()),
            head: csv(),
            head_tree: None,
            method_run: ("", 0),
        }
    }

    /// `problems` are those of the tree that will be given; `chunk` is the forest's number.
    pub fn start_tree(
        &self,
        forest: &Forest,
        chunk: u64,
        tree: TreeView<'a>,
        problems: Range<usize>,
    ) -> TreePart<'a> {
        TreePart {
            context: self.context,
            chunk,
            modelled: self.context.survey.model_of(&tree, chunk),
            key: tree_key(forest, chunk, &tree),
            unquoted_names: !field::needs_quotes(tree.names_text()),
            unquoted_traits: !field::needs_quotes(forest.traits.joined(problems.clone())),
            placement: None,
            tree,
            problems,
        }
    }

    pub fn problem(&mut self, part: &TreePart, number: usize, trait_name: &str, outcome: Outcome) {
        self.count(part, trait_name, outcome);

        if self.has_rows {
            self.start_head(part);
            self.head.name(trait_name, part.unquoted_traits);
        }
        let problem = Problem {
            part,
            number,
            trait_name,
            csv_head: &self.head.bytes,
        };

        for (recorder, out) in self.recorders.iter_mut().zip(&mut self.piece.streams) {
            match outcome {
                Outcome::Solved(solved) => recorder.solved(&problem, solved, out),
                Outcome::NoData => recorder.unsolved(&problem, None, out),
                Outcome::Failed(failure) => recorder.unsolved(&problem, Some(failure), out),
            }
        }
    }

    /// Leaves just the tree's id in the head.
    #[inline]
    fn start_head(&mut self, part: &TreePart) {
        match self.head_tree {
            Some((key, bytes)) if key == part.key => self.head.bytes.truncate(bytes),
            _ => {
                self.head.bytes.clear();
                self.head.text(part.tree.id());
                self.head_tree = Some((part.key, self.head.bytes.len()));
            }
        }
    }

    /// Whether [`Renderer::repeats`] may be called.
    pub fn takes_repeats(&self) -> bool {
        let is_csv = self.piece.streams.iter().all(|out| out.frame.is_none());
        is_csv && self.recorders.iter().all(|table| table.takes_repeats())
    }

    /// See [`Repeats`]. `method` is that of the lanes.
    pub fn repeats(
        &mut self,
        part: &TreePart,
        first: usize,
        originals: &[usize],
        method: &'static str,
    ) {
        let count = originals.len() as u64;
        self.count_solved(method, count);
        self.piece.counts.problems += count;

        self.start_head(part);
        let repeats = Repeats {
            first,
            originals,
            csv_id: &self.head.bytes,
        };
        for (recorder, out) in self.recorders.iter_mut().zip(&mut self.piece.streams) {
            recorder.repeats(part, &repeats, out);
        }
    }

    /// See [`Recorder::lanes`].
    pub fn lanes(&mut self, part: &TreePart, group: &TraitGroup, copies: &Lanes) {
        for recorder in &mut self.recorders {
            recorder.lanes(part, group, copies);
        }
    }

    pub fn end_tree(&mut self, part: &TreePart) -> Result<()> {
        if part.problems.start == part.tree.problems.start {
            self.piece.counts.tied_roots.count(&part.tree);
        }

        let mut tables = self.recorders.iter_mut().zip(&mut self.piece.streams);
        tables.try_for_each(|(recorder, out)| recorder.end_tree(part, out))
    }

    pub fn finish(mut self) -> Piece {
        for (recorder, out) in self.recorders.iter_mut().zip(&mut self.piece.streams) {
            recorder.end_piece(out);
        }
        self.start_method_run("");
        self.piece
    }

    fn start_method_run(&mut self, next: &'static str) {
        if let (method, count @ 1..) = std::mem::replace(&mut self.method_run, (next, 0)) {
            self.piece.counts.add_solved(method, count);
        }
    }

    #[inline]
    fn count_solved(&mut self, method: &'static str, count: u64) {
        self.piece.counts.ok += count;
        if !std::ptr::eq(method, self.method_run.0) {
            self.start_method_run(method);
        }
        self.method_run.1 += count;
    }

    fn count(&mut self, part: &TreePart, trait_name: &str, outcome: Outcome) {
        let counts = &mut self.piece.counts;
        counts.problems += 1;

        match outcome {
            Outcome::Solved(solved) => self.count_solved(solved.answer.method, 1),
            Outcome::NoData => counts.no_data += 1,
            Outcome::Failed(failure) => {
                counts.add_failure(part.tree.id(), trait_name, &failure.message)
            }
        }
    }
}
