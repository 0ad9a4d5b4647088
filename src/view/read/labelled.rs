//! The table `nodes`, problem by problem.

use anyhow::Result;

use super::outline::{Outline, keep};
use super::reader::{ColumnPlace, TableReader};
use super::source::RunTables;
use crate::output::Table;
use crate::species::Event;

/// One trait on one tree, node by node.
#[derive(Default)]
pub struct LabelledTree {
    pub tree: Outline,
    pub trait_name: String,
    pub labels: Vec<i32>,
    /// Over all optimal labelings; under a fitted cost, the 95% interval.
    pub ranges: Vec<(i32, i32)>,
    /// The chance of each label; empty unless the cost is fitted.
    pub probabilities: Vec<f64>,
    pub imputed: Vec<bool>,
    /// Each node's species node and event; empty where the run has no species tree.
    pub species: Vec<(u32, Event)>,
    /// The label above the root, with its range.
    pub ancestor: Option<(i32, (i32, i32))>,
    /// Whether the cost is known to be linear.
    pub is_linear: bool,
}

impl LabelledTree {
    /// The label at the upper end of a node's edge, with its range.
    pub fn above(&self, node: usize) -> (i32, (i32, i32)) {
        let parent = self.tree.parents[node] as usize;
        match self.ancestor {
            Some(ancestor) if node == 0 => ancestor,
            _ => (self.labels[parent], self.ranges[parent]),
        }
    }

    pub fn change(&self, node: usize) -> i64 {
        i64::from(self.labels[node]) - i64::from(self.above(node).0)
    }

    /// The nodes on whose edges the label changes.
    pub fn changed_nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.labels.len()).filter(|&node| self.change(node) != 0)
    }

    /// Keeps only a node and those below it.
    pub fn keep_clade(&mut self, node: usize) {
        if node > 0 {
            self.ancestor = Some(self.above(node));
        }

        let kept = self.tree.keep_clade(node);
        keep(&mut self.labels, &kept);
        keep(&mut self.ranges, &kept);
        keep(&mut self.probabilities, &kept);
        keep(&mut self.imputed, &kept);
        keep(&mut self.species, &kept);
    }

    pub fn is_fitted(&self) -> bool {
        !self.probabilities.is_empty()
    }

    pub fn is_duplication(&self, node: usize) -> bool {
        matches!(self.species.get(node), Some((_, Event::Duplication)))
    }
}

/// Stands on the first row of a problem, or past the last.
pub struct NodesReader<'a> {
    rows: TableReader<'a>,
    problem: [ColumnPlace; 2],
    outline: [ColumnPlace; 3],
    values: [ColumnPlace; 4],
    probability: Option<ColumnPlace>,
    species: Option<[ColumnPlace; 2]>,
    ancestor: Option<i32>,
    is_linear: bool,
}

impl<'a> NodesReader<'a> {
    pub fn open(run: &RunTables<'a>) -> Result<NodesReader<'a>> {
        let rows = run.open(Table::Nodes)?;
        let probability = rows.optional_column("probability");
        let [low, high] = match probability {
            Some(_) => ["low", "high"],
            None => ["min", "max"],
        };

        Ok(NodesReader {
            problem: rows.columns(["tree", "trait"])?,
            outline: rows.columns(Outline::COLUMNS)?,
            values: rows.columns(["kind", "label", low, high])?,
            probability,
            species: rows.columns(["species_node", "event"]).ok(),
            ancestor: run.ancestor(),
            is_linear: run.is_linear(),
            rows,
        })
    }

    /// The tree and trait of the next problem.
    pub fn peek(&self) -> Option<[&str; 2]> {
        let names = self.problem.map(|column| self.rows.text(column));
        self.rows.has_row().then_some(names)
    }

    pub fn skip(&mut self) -> Result<()> {
        while self.next_node()? {}
        Ok(())
    }

    /// Reads the next problem into the memory of an earlier one.
    pub fn read(&mut self, problem: &mut LabelledTree) -> Result<()> {
        let [id, trait_name] = self.peek().ok_or_else(|| self.rows.damaged())?;
        problem.tree.restart(id);
        trait_name.clone_into(&mut problem.trait_name);
        problem.ancestor = self.ancestor.map(|label| (label, (label, label)));
        problem.is_linear = self.is_linear;

        problem.labels.clear();
        problem.ranges.clear();
        problem.probabilities.clear();
        problem.imputed.clear();
        problem.species.clear();

        loop {
            self.add_node(problem)?;
            if !self.next_node()? {
                return problem.tree.check(&self.rows);
            }
        }
    }

    pub fn damaged(&self) -> anyhow::Error {
        self.rows.damaged()
    }

    fn add_node(&self, problem: &mut LabelledTree) -> Result<()> {
        let (rows, [kind, label, min, max]) = (&self.rows, self.values);
        problem.tree.add_node(rows, self.outline)?;
        problem.imputed.push(rows.text(kind) == "imputed");
        problem.labels.push(rows.number(label)?);
        problem.ranges.push((rows.number(min)?, rows.number(max)?));

        if let Some(probability) = self.probability {
            problem.probabilities.push(rows.number(probability)?);
        }
        if let Some([species, event]) = self.species {
            let event = Event::of_word(rows.text(event));
            problem.species.push((rows.number(species)?, event));
        }
        Ok(())
    }

    /// Moves on a row, and says whether that is of the same problem.
    fn next_node(&mut self) -> Result<bool> {
        let [node, ..] = self.outline;
        self.rows.advance()?;
        Ok(self.rows.has_row() && self.rows.text(node) != "0")
    }
}
