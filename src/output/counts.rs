//! The tally of a run's problems.

use std::collections::{BTreeMap, BTreeSet};

use super::Unit;
use crate::forest::TreeView;

/// How many problems ended in each way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counts {
    pub problems: u64,
    /// It is not stored, so a merge does not know it.
    pub unit: Unit,
    pub ok: u64,
    pub no_data: u64,
    pub error: u64,
    /// The problems that each method solved.
    pub solvers: BTreeMap<String, u64>,
    pub first_error: Option<String>,
    pub tied_roots: TiedRoots,
    /// How each input's labels were read. It is known once the run is complete.
    pub read: Vec<String>,
    /// What the finished tables have to say in the closing summary.
    pub remarks: Vec<String>,
}

impl Counts {
    /// Adds the problems that come next. Remarks are about whole tables, so they do not add up.
    pub fn add(&mut self, other: &Counts) {
        self.problems += other.problems;
        self.ok += other.ok;
        self.no_data += other.no_data;
        self.error += other.error;
        self.tied_roots.whole += other.tied_roots.whole;
        self.tied_roots.sliced.extend(&other.tied_roots.sliced);

        for (solver, &count) in &other.solvers {
            self.add_solved(solver, count);
        }
        if self.read.is_empty() {
            self.read.clone_from(&other.read);
        }
        if self.first_error.is_none() {
            self.first_error.clone_from(&other.first_error);
        }
    }

    /// All that the closing summary has to say.
    pub fn notes(&self) -> Vec<String> {
        let remarks = self.remarks.iter().cloned();
        self.tied_roots
            .remark()
            .into_iter()
            .chain(remarks)
            .collect()
    }

    pub fn add_failure(&mut self, tree: &str, trait_name: &str, message: &str) {
        self.error += 1;
        self.first_error.get_or_insert_with(|| {
            format!("{}: {message}", format!("{tree} {trait_name}").trim_end())
        });
    }

    pub(super) fn add_solved(&mut self, solver: &str, count: u64) {
        match self.solvers.get_mut(solver) {
            Some(total) => *total += count,
            None => drop(self.solvers.insert(solver.into(), count)),
        }
    }
}

/// The trees that `--root-by-species` could have rooted on several branches.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TiedRoots {
    /// How many of them came with all their traits at once.
    pub whole: u64,
    /// The numbers of those that came in slices, and so were met more than once.
    pub sliced: BTreeSet<u64>,
}

impl TiedRoots {
    pub fn count(&mut self, tree: &TreeView) {
        if tree.equal_roots() > Some(1) {
            self.whole += u64::from(tree.is_whole());
            self.sliced.extend(tree.slice_of());
        }
    }

    fn remark(&self) -> Option<String> {
        let trees = match self.whole.saturating_add(self.sliced.len() as u64) {
            0 => return None,
            1 => "1 tree has".into(),
            trees => format!("{trees} trees have"),
        };
        Some(format!(
            "{trees} several roots that fit the species tree equally well, so changes near the \
             root are less sure. The column roots of scores says which (see docs/rooting.md)"
        ))
    }
}
