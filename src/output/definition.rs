//! What a table is, and what it is given to make its rows from.

use std::io::{self, Read, Write};
use std::ops::Range;

use anyhow::Result;

use super::column::Heading;
use super::journal::TreeKey;
use super::row_writer::RowWriter;
use super::style::Style;
use super::survey::{ModelledTree, Survey};
use crate::birth_death::Chances;
use crate::failure::Failure;
use crate::forest::{Forest, TreeView};
use crate::solve::{Answer, Lanes, Optimizer, Shape, TraitGroup};
use crate::species::{Placement, SpeciesMap};

/// One table. Its header, CSV, typed columns and merging all follow from this.
pub trait Definition: Sync {
    fn name(&self) -> &'static str;

    /// A line for `--help`; `None` for a table that users do not ask for.
    fn about(&self) -> Option<&'static str>;

    fn needs(&self, style: &Style) -> TableNeeds;

    fn columns(&self, style: &Style) -> Vec<Heading>;

    /// Its columns, with any that depend on the run's input.
    fn columns_in(&self, context: &TableContext) -> Vec<Heading> {
        self.columns(context.style)
    }

    /// A fresh recorder, for some consecutive problems.
    fn recorder(&self) -> Box<dyn Recorder>;

    /// Set for a table whose stream is a journal.
    fn summariser(&self) -> Option<Summariser> {
        None
    }

    fn extension(&self, _style: &Style) -> &'static str {
        "csv"
    }

    /// What its stream starts with.
    fn header(&self, context: &TableContext) -> Vec<u8> {
        match self.summariser() {
            Some(_) => Vec::new(),
            None => RowWriter::header(&self.columns_in(context), context.style.raw_names),
        }
    }

    /// What its finished stream ends with.
    fn footer(&self, _style: &Style) -> &'static [u8] {
        b""
    }
}

/// What a table needs read and solved. Whatever no table needs is skipped.
#[derive(Clone, Copy, Debug, Default)]
pub struct TableNeeds {
    pub names: bool,
    pub lengths: bool,
    /// The labels of the nodes below the root.
    pub all_nodes: bool,
    /// Those labels problem by problem, even of traits that were solved in vector lanes.
    pub each_problem: bool,
    /// Each label's share of the optimal labelings.
    pub support: bool,
    /// The least and greatest change on each edge.
    pub bounds: bool,
}

impl TableNeeds {
    /// Of a table that lists the named nodes of each problem.
    pub const NAMED_NODES: TableNeeds = TableNeeds {
        names: true,
        lengths: false,
        all_nodes: true,
        each_problem: true,
        support: false,
        bounds: false,
    };

    pub fn and(self, other: TableNeeds) -> TableNeeds {
        TableNeeds {
            names: self.names | other.names,
            lengths: self.lengths | other.lengths,
            all_nodes: self.all_nodes | other.all_nodes,
            each_problem: self.each_problem | other.each_problem,
            support: self.support | other.support,
            bounds: self.bounds | other.bounds,
        }
    }
}

/// What is the same for all rows of a run.
#[derive(Clone, Copy)]
pub struct TableContext<'a> {
    pub style: &'a Style,
    pub solver: &'a Optimizer,
    pub survey: &'a Survey,
    /// The tree of `--reference`.
    pub reference: Option<&'a Forest<'a>>,
    /// Set where the trees are laid on a species tree.
    pub species: Option<&'a SpeciesMap>,
}

/// A tree, with those of its problems that one task has.
pub struct TreePart<'a> {
    pub context: TableContext<'a>,
    pub tree: TreeView<'a>,
    pub problems: Range<usize>,
    /// The number of its chunk.
    pub chunk: u64,
    /// The same for all parts of the tree.
    pub key: TreeKey,
    /// Whether no node's name needs quotes.
    pub unquoted_names: bool,
    /// The same for the traits of its problems.
    pub unquoted_traits: bool,
    /// Where its nodes lie in the species tree, if the run has one.
    pub placement: Option<Placement>,
    /// Its model of family sizes or why it has none, if the run has such models.
    pub modelled: Option<&'a Result<ModelledTree, Failure>>,
}

impl TreePart<'_> {
    pub fn model(&self) -> Option<&ModelledTree> {
        self.modelled?.as_ref().ok()
    }

    /// Lays the tree on the run's species tree, if there is one.
    pub fn place(&mut self) -> Result<(), Failure> {
        let species = self.context.species.filter(|_| self.tree.leaves > 0);
        self.placement = species.map(|map| map.place(&self.tree)).transpose()?;
        Ok(())
    }

    /// The cells `node,parent,name`.
    #[inline(always)]
    pub fn write_node(&self, out: &mut RowWriter, node: usize) {
        if node > 0 {
            out.integers([node as u32, self.tree.parents[node]]);
        } else {
            out.index(node);
            out.empty();
        }
        out.node_name(&self.tree, node, self.unquoted_names);
    }

    /// The label at the upper end of a node's edge. Without `--ancestor` the root's is its own.
    #[inline(always)]
    pub fn label_above(&self, labels: &[i32], node: usize) -> i32 {
        match self.context.solver.model().ancestor {
            Some(ancestor) if node == 0 => ancestor,
            _ => labels[self.tree.parents[node] as usize],
        }
    }
}

/// One trait on one tree.
pub struct Problem<'a> {
    pub part: &'a TreePart<'a>,
    /// Its number in the forest.
    pub number: usize,
    pub trait_name: &'a str,
    /// The CSV of its tree's id and its trait's name.
    pub csv_head: &'a [u8],
}

impl Problem<'_> {
    /// The cells `tree,trait`.
    #[inline(always)]
    pub fn write_head(&self, out: &mut RowWriter, id: &str) {
        out.head(self.number, [id, self.trait_name], self.csv_head);
    }
}

/// A problem's answer.
#[derive(Clone, Copy)]
pub struct Solved<'a> {
    pub answer: &'a Answer,
    /// Set under a fitted model. The answer then has only its labels and their cost.
    pub chances: Option<&'a Chances>,
    pub shape: Shape<'a>,
    /// Solved in a vector lane, so that [`Recorder::lanes`] gets it too. The answer then has more
    /// than the root only for [`TableNeeds::each_problem`].
    pub in_lane: bool,
}

/// Consecutive problems that each have the values of an earlier one of the same [`TreePart`], which
/// was [`Solved::in_lane`].
pub struct Repeats<'a> {
    pub first: usize,
    /// For each, the number of that earlier problem.
    pub originals: &'a [usize],
    /// The CSV of the tree's id.
    pub csv_id: &'a [u8],
}

/// How a problem ended.
#[derive(Clone, Copy)]
pub enum Outcome<'a> {
    Solved(Solved<'a>),
    NoData,
    Failed(&'a Failure),
}

/// Makes one table's rows, or its journal's records. Problems come tree by tree.
pub trait Recorder {
    fn solved(&mut self, _problem: &Problem, _solved: Solved, _out: &mut RowWriter) {}

    /// A problem that failed, or that has no data.
    fn unsolved(&mut self, _problem: &Problem, _failure: Option<&Failure>, _out: &mut RowWriter) {}

    /// Traits that will be given as [`Solved::in_lane`], all at once, with how many problems each
    /// lane stands for.
    fn lanes(&mut self, _part: &TreePart, _group: &TraitGroup, _copies: &Lanes) {}

    /// Whether [`Recorder::repeats`] can stand in for [`Recorder::solved`], where the rows are CSV
    /// and no table has [`TableNeeds::each_problem`]. Most families of a table repeat another.
    fn takes_repeats(&self) -> bool {
        false
    }

    fn repeats(&mut self, _part: &TreePart, _repeats: &Repeats, _out: &mut RowWriter) {}

    /// An error stops the run.
    fn end_tree(&mut self, _part: &TreePart, _out: &mut RowWriter) -> Result<()> {
        Ok(())
    }

    /// No more trees come.
    fn end_piece(&mut self, _out: &mut RowWriter) {}
}

/// Makes a table from its journal.
pub type Summariser = fn(&mut dyn Read, &Style, &mut SummaryWriter) -> io::Result<()>;

/// Where a [`Summariser`] puts its rows, and what it has to say about them.
pub struct SummaryWriter<'a> {
    pub rows: RowWriter,
    /// Sentences for the run's closing summary.
    pub remarks: Vec<String>,
    pub file: &'a mut dyn Write,
}

impl SummaryWriter<'_> {
    /// Passes the CSV so far on, so that a long table is never held whole.
    pub fn flush(&mut self) -> io::Result<()> {
        self.file.write_all(&self.rows.bytes)?;
        self.rows.bytes.clear();
        Ok(())
    }
}
