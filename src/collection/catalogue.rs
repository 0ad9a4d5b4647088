//! A forest's trees and problems as a block's catalogue, and back.

use super::format::{
    StoredCatalogue, StoredCause, StoredFault, StoredMarks, StoredRemark, StoredTreeSize,
};
use crate::failure::Cause;
use crate::forest::{Fault, Forest, ProblemEntries, ProblemEntry, Strings, TreeEntry, TreeMarks};
use crate::tree::InexactLeaf;

pub fn store(forest: &Forest) -> StoredCatalogue {
    let (mut traits, mut trait_runs) = (Strings::default(), Vec::new());
    for name in forest.traits.iter() {
        match trait_runs.last_mut() {
            Some(run) if traits.get(traits.len() - 1) == name => *run += 1,
            _ => {
                traits.push(name);
                trait_runs.push(1);
            }
        }
    }

    if trait_runs.iter().all(|&run| run == 1) {
        trait_runs.clear();
    }

    let trees = forest.trees.iter().map(|tree| StoredTreeSize {
        nodes: tree.nodes,
        leaves: tree.leaves,
        problems: tree.problems,
    });
    let remarks =
        (forest.problems.special()).map(|(problem, entry)| (problem as u32, store_problem(entry)));
    let marks = forest.marks.iter().map(|(tree, marks)| {
        let TreeMarks { rooted, weight } = marks.clone();
        (*tree, StoredMarks { rooted, weight })
    });

    StoredCatalogue {
        trees: trees.collect(),
        ids: (&forest.ids).into(),
        traits: (&traits).into(),
        trait_runs,
        remarks: remarks.collect(),
        marks: marks.collect(),
    }
}

/// Fills in a forest. `None` where the catalogue makes no sense, or has more than `most_problems`.
pub fn restore(
    catalogue: StoredCatalogue,
    most_problems: usize,
    forest: &mut Forest,
) -> Option<()> {
    let traits = catalogue.traits.into_strings()?;
    let runs = &catalogue.trait_runs;
    let problems = match runs.is_empty() {
        true => traits.len() as u64,
        false => runs.iter().map(|&run| u64::from(run)).sum(),
    };
    if problems > most_problems as u64 || !runs.is_empty() && runs.len() != traits.len() {
        return None;
    }
    if runs.iter().all(|&run| run == 1) {
        forest.traits = traits;
    } else {
        for (name, &run) in traits.iter().zip(runs) {
            (0..run).for_each(|_| forest.traits.push(name));
        }
    }

    forest.ids = catalogue.ids.into_strings()?;
    let trees = catalogue.trees.into_iter().map(|tree| TreeEntry {
        nodes: tree.nodes,
        leaves: tree.leaves,
        problems: tree.problems,
    });
    forest.trees = trees.collect();
    for (tree, StoredMarks { rooted, weight }) in catalogue.marks {
        forest.marks.push((tree, TreeMarks { rooted, weight }));
    }

    forest.problems = ProblemEntries::ordinary(problems as usize);
    for (problem, remark) in catalogue.remarks {
        (u64::from(problem) < problems).then_some(())?;
        *forest.problems.get_mut(problem as usize) = restore_problem(remark);
    }
    Some(())
}

fn store_problem(entry: &ProblemEntry) -> StoredRemark {
    let inexact = entry.inexact.iter();
    StoredRemark {
        inexact: inexact.map(|leaf| (leaf.leaf, leaf.range)).collect(),
        unlisted: entry.unlisted.clone(),
        fault: entry.fault.as_ref().map(|fault| StoredFault {
            cause: store_cause(fault.cause),
            message: fault.message.clone(),
            bad_leaves: fault.bad_leaves.clone(),
        }),
    }
}

fn restore_problem(remark: StoredRemark) -> ProblemEntry {
    let inexact = remark.inexact.into_iter();
    ProblemEntry {
        inexact: inexact
            .map(|(leaf, range)| InexactLeaf { leaf, range })
            .collect(),
        unlisted: remark.unlisted,
        fault: remark.fault.map(|fault| Fault {
            bad_leaves: fault.bad_leaves,
            ..Fault::new(restore_cause(fault.cause), fault.message)
        }),
    }
}

fn store_cause(cause: Cause) -> StoredCause {
    match cause {
        Cause::Tree => StoredCause::Tree,
        Cause::Unlisted => StoredCause::Unlisted,
        Cause::Ambiguous => StoredCause::Ambiguous,
        Cause::Value => StoredCause::Value,
        Cause::Length => StoredCause::Length,
        Cause::Rooting => StoredCause::Rooting,
        Cause::Species => StoredCause::Species,
        Cause::TooLarge => StoredCause::TooLarge,
        // The others arise in solving, after anything is packed.
        _ => StoredCause::Input,
    }
}

fn restore_cause(cause: StoredCause) -> Cause {
    match cause {
        StoredCause::Input => Cause::Input,
        StoredCause::Tree => Cause::Tree,
        StoredCause::Unlisted => Cause::Unlisted,
        StoredCause::Ambiguous => Cause::Ambiguous,
        StoredCause::Value => Cause::Value,
        StoredCause::Length => Cause::Length,
        StoredCause::Rooting => Cause::Rooting,
        StoredCause::Species => Cause::Species,
        StoredCause::TooLarge => Cause::TooLarge,
    }
}
