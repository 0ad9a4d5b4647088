//! Carrying a tree's values and faults over to its new shape.

use std::borrow::Cow;

use super::sketch::Sketch;
use crate::failure::{Cause, Failure};
use crate::forest::{Cells, Fault, Forest, ProblemEntry, Strings, TreeView};
use crate::input::Missing;
use crate::tree::InexactLeaf;
use crate::warnings::quoted;

/// Collects the reshaped trees of one forest.
pub struct ForestBuilder {
    forest: Forest<'static>,
    has_lengths: bool,
    /// For each new leaf of each tree, its place among that tree's old leaves.
    old_leaves: Vec<u32>,
}

impl ForestBuilder {
    pub fn like(old: &Forest) -> ForestBuilder {
        let nodes = old.parents.len() + old.trees.len();
        let room = |strings: &Strings| {
            Strings::with_capacity(nodes, strings.text().len() + 32 * old.trees.len())
        };

        let mut forest = Forest::default();
        (forest.names, forest.lengths, forest.slice_of) =
            (room(&old.names), room(&old.lengths), old.slice_of);
        ForestBuilder {
            forest,
            has_lengths: !old.lengths.is_empty(),
            old_leaves: Vec::with_capacity(nodes),
        }
    }

    /// With a `failure`, the tree's problems fail, unless they have already.
    pub fn add_unchanged(&mut self, tree: &TreeView, failure: Option<Failure>) {
        self.forest.copy_tree(tree);
        self.old_leaves.extend(0..tree.leaves as u32);
        let nodes = 0..tree.parents.len() as u32;
        self.forest.given_nodes.extend(nodes.map(Some));

        for problem in tree.problems.clone() {
            let mut entry = tree.entry(problem).clone();
            // Leaves that are not listed explain nothing where they were to be dropped.
            let stands = |fault: &Fault| {
                fault.cause != Cause::Unlisted || entry.unlisted.len() == tree.leaves
            };
            if let Some(failure) = failure
                .as_ref()
                .filter(|_| !entry.fault.as_ref().is_some_and(stands))
            {
                entry.fault = Some(Fault::new(failure.cause, failure.message.clone()));
            }
            self.forest.add_problem(tree.trait_name(problem), entry);
        }
    }

    pub fn add_reshaped(
        &mut self,
        tree: &TreeView,
        sketch: &Sketch,
        is_rooted: bool,
        missing: Missing,
    ) {
        let (forest, first_leaf) = (&mut self.forest, self.old_leaves.len());
        forest.parents.to_mut().extend(&sketch.parents);
        for node in &sketch.nodes {
            forest.names.push(node.label);
            forest.given_nodes.push(node.source);
            if self.has_lengths {
                forest.lengths.push(&node.length);
            }
            self.old_leaves.extend(node.leaf);
        }

        let old_leaves = &self.old_leaves[first_leaf..];
        forest.add_tree(tree.id(), sketch.nodes.len(), old_leaves.len());
        copy_annotations(forest, tree, sketch, is_rooted);
        if sketch.equal_roots > 0 {
            forest.equal_roots.resize(forest.trees.len() - 1, 0);
            forest.equal_roots.push(sketch.equal_roots);
        }

        let mut leaves = None;
        for problem in tree.problems.clone() {
            let entry = match tree.entry(problem) {
                entry if entry.is_ordinary() => ProblemEntry::default(),
                entry => leaves
                    .get_or_insert_with(|| LeafMap::new(tree.leaves, sketch))
                    .carry(entry, missing),
            };
            forest.add_problem(tree.trait_name(problem), entry);
        }
    }

    /// Copies the values, as narrow as they were.
    pub fn finish(mut self, old: &Forest) -> Forest<'static> {
        self.forest.cells = match &old.cells {
            Cells::I8(values) => Cells::I8(self.gather(old, values)),
            Cells::I16(values) => Cells::I16(self.gather(old, values)),
            Cells::I32(values) => Cells::I32(self.gather(old, values)),
        };
        self.forest.rows = (old.rows.as_ref())
            .map(|rows| rows.for_leaves(&self.old_leaves, old.trees[0].leaves as usize));
        self.forest
    }

    fn gather<T: Copy>(&self, old: &Forest, mut values: &[T]) -> Cow<'static, [T]> {
        let (mut gathered, mut old_leaves) =
            (Vec::with_capacity(values.len()), &self.old_leaves[..]);

        for (before, after) in old.trees.iter().zip(&self.forest.trees) {
            let order;
            (order, old_leaves) = old_leaves.split_at(after.leaves as usize);

            let rows =
                (old.rows.as_ref()).map_or(before.problems as usize, |rows| rows.dense_count);
            for _ in 0..rows {
                let row;
                (row, values) = values.split_at(before.leaves as usize);
                gathered.extend(order.iter().map(|&leaf| row[leaf as usize]));
            }
        }
        gathered.into()
    }
}

fn copy_annotations(forest: &mut Forest, tree: &TreeView, sketch: &Sketch, is_rooted: bool) {
    if tree.marks().is_some() || is_rooted {
        let mut marks = tree.marks().cloned().unwrap_or_default();
        marks.rooted = if is_rooted { Some(true) } else { marks.rooted };
        forest.mark_tree(&marks);
    }

    if tree.has_species_tags() {
        let tags = sketch
            .nodes
            .iter()
            .map(|node| tree.species_tag(node.source? as usize));
        forest.tag_species(tags.map(Option::unwrap_or_default));
    }
}

/// Where the leaves of one tree have gone.
struct LeafMap<'a> {
    /// For each old leaf, its new place, if it has one.
    places: Vec<Option<u32>>,
    /// Of the new leaves.
    names: Vec<&'a str>,
}

impl<'a> LeafMap<'a> {
    fn new(old_leaves: usize, sketch: &Sketch<'a>) -> LeafMap<'a> {
        let mut map = LeafMap {
            places: vec![None; old_leaves],
            names: Vec::new(),
        };

        for node in &sketch.nodes {
            if let Some(leaf) = node.leaf {
                map.places[leaf as usize] = Some(map.names.len() as u32);
                map.names.push(node.label);
            }
        }
        map
    }

    /// The new places of those that are left, in order.
    fn left_of(&self, leaves: &[u32]) -> Vec<u32> {
        let mut left: Vec<u32> = leaves
            .iter()
            .filter_map(|&leaf| self.places[leaf as usize])
            .collect();
        left.sort_unstable();
        left
    }

    /// A fault goes with the leaves that caused it.
    fn carry(&self, entry: &ProblemEntry, missing: Missing) -> ProblemEntry {
        let moved = |old: &InexactLeaf| {
            Some(InexactLeaf {
                leaf: self.places[old.leaf as usize]?,
                ..*old
            })
        };
        let mut inexact: Vec<_> = entry.inexact.iter().filter_map(moved).collect();
        inexact.sort_unstable_by_key(|inexact| inexact.leaf);
        let unlisted = self.left_of(&entry.unlisted);

        let fault = entry.fault.as_ref().and_then(|fault| {
            let bad_leaves = self.left_of(&fault.bad_leaves);
            let is_settled = match fault.cause {
                Cause::Unlisted if entry.unlisted.is_empty() => {
                    return of_version_1(fault, &inexact, missing);
                }
                Cause::Unlisted => unlisted.len() < entry.unlisted.len(),
                _ => bad_leaves.is_empty() && !fault.bad_leaves.is_empty(),
            };

            match is_settled {
                true => self
                    .fault_for(&unlisted)
                    .filter(|_| missing != Missing::Unknown),
                false => Some(Fault {
                    bad_leaves,
                    ..fault.clone()
                }),
            }
        });
        ProblemEntry {
            inexact,
            unlisted,
            fault,
        }
    }

    fn fault_for(&self, unlisted: &[u32]) -> Option<Fault> {
        let name = quoted(self.names[*unlisted.first()? as usize]);
        let message = format!(
            "leaf {name} has no value; add it, drop it too, or give --missing unknown or --missing drop"
        );
        Some(Fault::new(Cause::Unlisted, message))
    }
}

/// A collection of version 1 does not say which of the unknown leaves were not listed.
fn of_version_1(fault: &Fault, inexact: &[InexactLeaf], missing: Missing) -> Option<Fault> {
    inexact.iter().find(|leaf| leaf.range.is_none())?;

    let remedy = "; this collection is too old to tell such leaves from unknown ones, so pack it again for --missing drop";
    Some(Fault::new(
        fault.cause,
        fault.message.clone() + if missing == Missing::Drop { remedy } else { "" },
    ))
}
