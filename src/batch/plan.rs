//! What a batch is to do, and how long each problem should take.

use std::sync::{Mutex, PoisonError};

use anyhow::Result;

use crate::birth_death::FamilySolver;
use crate::forest::{Forest, Needs, TreeView};
use crate::input::{Chunk, Source};
use crate::output::{Format, Survey, TableContext, Unit};
use crate::reshape::Reshaping;
use crate::solve::Size;
use crate::warnings::{Warnings, quoted};

/// All that the threads of a run share.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub source: &'a Source,
    pub reshaping: &'a Reshaping,
    pub format: &'a Format,
    pub context: TableContext<'a>,
    /// Whether rows become columns in memory instead of CSV.
    pub typed: bool,
    /// Whether a tree's traits are one sorted tuple.
    pub tuple: bool,
    /// The bytes of output that may wait for their turn.
    pub buffer: usize,
    pub warnings: &'a Warnings,
    /// That of the forests loaded so far.
    pub seen_unit: &'a Mutex<Unit>,
}

impl<'a> Batch<'a> {
    /// With what was found before solving.
    pub fn after(&self, survey: &'a Survey) -> Batch<'a> {
        Batch {
            context: TableContext {
                survey,
                ..self.context
            },
            ..*self
        }
    }

    /// A chunk's trees as they are to be solved.
    pub(super) fn load(&self, chunk: &Chunk, needs: Needs) -> Result<Forest<'a>> {
        Ok(self.prepare(self.source.load(chunk, needs)?))
    }

    /// The same with names and lengths, and whatever `--traits` selects.
    pub fn load_every_trait(&self, chunk: &Chunk) -> Result<Forest<'a>> {
        Ok(self.prepare(self.source.load_every_trait(chunk, Needs::ALL)?))
    }

    /// The first tree that has a sound problem, without its problems.
    pub fn first_tree(&self) -> Result<Forest<'static>> {
        let is_sound = |tree: &TreeView| {
            tree.problems
                .clone()
                .any(|problem| tree.entry(problem).fault.is_none())
        };

        let mut first = Forest::default();
        for chunk in self.source.chunks() {
            if let Some(tree) = self.load(&chunk?, Needs::ALL)?.iter().find(is_sound) {
                first.copy_tree(&tree);
                break;
            }
        }
        Ok(first)
    }

    fn prepare(&self, forest: Forest<'a>) -> Forest<'a> {
        let forest = self.reshaping.apply(forest, self.warnings);

        if self.context.solver.model().uses_lengths() || self.format.has_fit() {
            self.warn_of_negative_lengths(&forest);
        }
        self.warn_of_totals(&forest);
        self.seen_unit
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .meet(&forest);
        forest
    }

    pub fn unit(&self) -> Unit {
        if self.format.style.fitted {
            return Unit::Families;
        }
        *self
            .seen_unit
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The readers leave out the totals that they can be sure of. This is for the others.
    fn warn_of_totals(&self, forest: &Forest) {
        const TOTALS: [&str; 4] = ["total", "totals", "grand total", "sum"];
        let is_total = |name: &&str| TOTALS.iter().any(|word| name.eq_ignore_ascii_case(word));

        if let Some(name) = forest
            .traits
            .of_lengths(TOTALS.map(str::len))
            .find(is_total)
            .filter(|_| forest.traits.len() > forest.trees.len())
        {
            self.warnings.once("total trait", || {
                format!(
                    "the trait {} is solved like any other, and counts in tables that sum over traits; if it \
                     is the sum of the others, remove it from the table",
                    quoted(name)
                )
            });
        }
    }

    fn warn_of_negative_lengths(&self, forest: &Forest) {
        let is_negative = |tree: &TreeView, node| {
            tree.length_text(node).starts_with('-')
                && tree.length(node).is_some_and(|length| length < 0.0)
        };
        let has_negative =
            |tree: &TreeView| (1..tree.parents.len()).any(|node| is_negative(tree, node));

        if let Some(tree) = forest
            .iter()
            .filter(|_| !forest.lengths.is_empty())
            .find(has_negative)
        {
            self.warnings.once("negative length", || {
                format!(
                    "some trees, such as {}, have negative branch lengths. These count as the \
                     least length (see --min-length), so a change on them weighs very much",
                    quoted(tree.id())
                )
            });
        }
    }

    /// Gives the estimated nanoseconds for a problem of some nodes and span, output included.
    pub(super) fn estimator(&self) -> impl Fn([u32; 2]) -> f64 + Sync {
        let writing = if self.format.needs().each_problem {
            40.0
        } else {
            0.0
        };

        move |[nodes, span]| {
            let size = Size {
                nodes: nodes.into(),
                span: span.into(),
            };
            let solving = match self.format.style.fitted {
                true => FamilySolver::work(size),
                false => self.context.solver.work(size),
            };
            300.0 + writing * f64::from(nodes) + solving
        }
    }

    /// What must be read for reshaping, solving and the tables.
    pub(super) fn needs(&self) -> Needs {
        if self.format.has_fit() {
            return Needs::ALL;
        }

        let (model, tables) = (self.context.solver.model(), self.format.needs());
        // Refusals under these models name a node.
        let names_nodes =
            model.uses_lengths() || model.is_matrix() || model.zero_steps().is_some() || self.tuple;

        let reshaping = self.reshaping.needs();
        Needs {
            names: tables.names || reshaping.names || names_nodes,
            lengths: tables.lengths || reshaping.lengths || model.uses_lengths(),
        }
    }
}
