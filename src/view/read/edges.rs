//! The edges on which a problem's label changes: from `changes`, or else from `nodes`.

use anyhow::Result;

use super::labelled::LabelledTree;
use super::reader::{ColumnPlace, TableReader};
use super::source::RunTables;
use crate::output::Table;
use crate::species::Event;

/// An edge whose label changes, in the labeling that the tie rule chose.
#[derive(Clone, Copy, Default)]
pub struct ChangedEdge<'a> {
    /// Its lower node.
    pub node: usize,
    pub name: &'a str,
    pub from: i32,
    pub to: i32,
    /// Its least and greatest change over all optimal labelings, where the tables say.
    pub bounds: Option<(i64, i64)>,
    /// Whether the change goes this way in every optimal labeling, where the tables say.
    pub is_unambiguous: Option<bool>,
    /// Under a fitted cost, the chance that the size changed in this direction.
    pub probability: Option<f64>,
    pub p: Option<f64>,
    /// The species node on whose branch it is placed.
    pub branch: Option<u32>,
    /// Whether its upper node is a duplication.
    pub is_after_duplication: bool,
}

impl ChangedEdge<'_> {
    /// Under a fitted cost, the probability from which a change is listed before the others.
    pub const CREDIBLE: f64 = 0.95;

    pub fn is_credible(&self) -> bool {
        self.is_unambiguous == Some(true) || self.probability >= Some(ChangedEdge::CREDIBLE)
    }

    pub fn change(&self) -> i64 {
        i64::from(self.to) - i64::from(self.from)
    }
}

fn goes_one_way((least, greatest): (i64, i64)) -> bool {
    least > 0 || greatest < 0
}

/// The edges as far as `nodes` shows them. `species_parents` is empty without a species tree.
pub fn edges_of_nodes<'a>(
    problem: &'a LabelledTree,
    species_parents: &'a [u32],
) -> impl Iterator<Item = ChangedEdge<'a>> {
    problem.changed_nodes().map(move |node| {
        let ((from, upper), lower) = (problem.above(node), problem.ranges[node]);

        // The ranges of the two ends bound the change, and exactly so where one end is fixed.
        let widest = (
            i64::from(lower.0) - i64::from(upper.1),
            i64::from(lower.1) - i64::from(upper.0),
        );
        let is_exact = lower.0 == lower.1 || upper.0 == upper.1;
        let is_unambiguous = goes_one_way(widest);

        // A linear cost is a sum over thresholds, each with its own ties. So where the ranges
        // meet, some optimal labeling has no change this way.
        let is_settled = is_exact || is_unambiguous || problem.is_linear;
        let has_ties = !problem.is_fitted();

        ChangedEdge {
            node,
            name: problem.tree.names.get(node),
            from,
            to: problem.labels[node],
            bounds: (has_ties && is_exact).then_some(widest),
            is_unambiguous: (has_ties && is_settled).then_some(is_unambiguous),
            probability: None,
            p: None,
            branch: branch_of(problem, node, species_parents),
            is_after_duplication: problem.is_duplication(problem.tree.parents[node] as usize),
        }
    })
}

fn branch_of(problem: &LabelledTree, node: usize, species_parents: &[u32]) -> Option<u32> {
    let &(lower, _) = problem.species.get(node).filter(|_| node > 0)?;
    let (upper, event): (u32, Event) = problem.species[problem.tree.parents[node] as usize];
    event
        .places_edge(species_parents, upper, lower)
        .then_some(lower)
}

/// The table `changes`.
pub struct ChangesReader<'a> {
    rows: TableReader<'a>,
    names: [ColumnPlace; 2],
    columns: [ColumnPlace; 4],
    /// `None` where the table lacks them, or leaves them empty under a fitted cost.
    bounds: Option<[ColumnPlace; 2]>,
    probability: Option<ColumnPlace>,
    p: Option<ColumnPlace>,
    placed: Option<[ColumnPlace; 2]>,
}

impl<'a> ChangesReader<'a> {
    pub fn open(run: &RunTables<'a>) -> Result<ChangesReader<'a>> {
        let rows = run.open(Table::Changes)?;
        let probability = rows.optional_column("probability");
        let bounds = rows.columns(["change_min", "change_max"]).ok();

        Ok(ChangesReader {
            names: rows.columns(["tree", "trait"])?,
            columns: rows.columns(["node", "name", "from", "to"])?,
            bounds: bounds.filter(|_| probability.is_none()),
            probability,
            p: rows.optional_column("p"),
            placed: rows.columns(["species_node", "after"]).ok(),
            rows,
        })
    }

    pub fn tells_ties(&self) -> bool {
        self.bounds.is_some()
    }

    /// The tree and trait of the next row.
    pub fn peek(&self) -> Option<[&str; 2]> {
        let names = self.names.map(|column| self.rows.text(column));
        self.rows.has_row().then_some(names)
    }

    pub fn advance(&mut self) -> Result<()> {
        self.rows.advance()
    }

    /// Passes on the rows of the next solved problem: `count` of them, or else all that follow
    /// under its `names`.
    pub fn read(
        &mut self,
        names: [&str; 2],
        count: Option<usize>,
        mut each: impl FnMut(ChangedEdge) -> Option<()>,
    ) -> Result<()> {
        let mut read = 0;
        while Some(read) != count && self.peek() == Some(names) {
            each(self.edge()?).ok_or_else(|| self.rows.damaged())?;
            self.advance()?;
            read += 1;
        }

        match count.is_none_or(|count| count == read) {
            true => Ok(()),
            false => Err(self.rows.damaged()),
        }
    }

    /// Checks that each row was some problem's.
    pub fn finish(self) -> Result<()> {
        match self.rows.has_row() {
            true => Err(self.rows.damaged()),
            false => Ok(()),
        }
    }

    /// Of the next row.
    pub fn edge(&self) -> Result<ChangedEdge<'_>> {
        let (rows, [node, name, from, to]) = (&self.rows, self.columns);
        let bounds = match self.bounds {
            Some([least, greatest]) => Some((rows.number(least)?, rows.number(greatest)?)),
            None => None,
        };
        let after = self
            .placed
            .map(|[_, after]| Event::of_word(rows.text(after)));

        Ok(ChangedEdge {
            node: rows.number(node)?,
            name: rows.text(name),
            from: rows.number(from)?,
            to: rows.number(to)?,
            bounds,
            is_unambiguous: bounds.map(goes_one_way),
            probability: rows.optional_number(self.probability)?,
            p: rows.optional_number(self.p)?,
            branch: rows.optional_number(self.placed.map(|[branch, _]| branch))?,
            is_after_duplication: after == Some(Event::Duplication),
        })
    }
}
