//! The journal of `branches`: what is stored, and the working values that it stands for.

use std::io::{self, Read};

use bincode::{Decode, Encode};

use super::expected::StoredExpected;
use super::sums::{NodeSums, TreeSums};
use crate::forest::Strings;
use crate::output::definition::TreePart;
use crate::output::field;
use crate::output::journal::{self, StoredTree, TreeKey};

/// A record as it lies in the journal. The first two kinds are written by format version 1 only.
#[derive(Encode, Decode)]
enum StoredBranchRecord {
    Csv(Vec<u8>),
    CsvPart {
        key: TreeKey,
        /// The CSV of `tree,` and of each node's `node,parent,name,`, with the length of each.
        id: Vec<u8>,
        heads: Vec<u8>,
        head_lengths: Vec<u32>,
        sums: Vec<[i64; 5]>,
    },
    Part {
        key: TreeKey,
        id: String,
        tree: StoredTree,
        /// Node by node, column by column.
        sums: Vec<i64>,
    },
    /// A part of a run that has a model of family sizes.
    ModelledPart {
        key: TreeKey,
        id: String,
        tree: StoredTree,
        sums: Vec<i64>,
        expected: Vec<StoredExpected>,
        rapid: Vec<[i64; 2]>,
    },
}

/// A record, ready for use.
pub enum BranchRecord {
    /// The finished rows of a tree.
    Csv(Vec<u8>),
    Part(SummedTree),
}

/// A tree with the sums over some of its traits.
pub struct SummedTree {
    pub key: TreeKey,
    pub id: String,
    pub parents: Vec<u32>,
    pub names: Strings,
    pub sums: TreeSums,
}

pub fn append(out: &mut Vec<u8>, part: &TreePart, sums: TreeSums) {
    let TreeSums {
        nodes,
        expected,
        rapid,
    } = sums;
    let (key, id, tree) = (part.key, part.tree.id().into(), StoredTree::of(&part.tree));
    let sums = nodes.into_flattened();

    let record = match expected.is_empty() && rapid.is_empty() {
        true => StoredBranchRecord::Part {
            key,
            id,
            tree,
            sums,
        },
        false => StoredBranchRecord::ModelledPart {
            key,
            id,
            tree,
            sums,
            expected,
            rapid,
        },
    };
    journal::append(out, &record);
}

pub fn read(
    journal: &mut dyn Read,
    raw_names: bool,
) -> impl Iterator<Item = io::Result<BranchRecord>> {
    journal::records(journal)
        .map(move |record| unpack(record?, raw_names).ok_or_else(journal::damaged))
}

fn unpack(record: StoredBranchRecord, raw_names: bool) -> Option<BranchRecord> {
    let tree = match record {
        StoredBranchRecord::Csv(rows) => return Some(BranchRecord::Csv(rows)),
        StoredBranchRecord::Part {
            key,
            id,
            tree,
            sums,
        } => {
            let (expected, rapid) = Default::default();
            return unpack(
                StoredBranchRecord::ModelledPart {
                    key,
                    id,
                    tree,
                    sums,
                    expected,
                    rapid,
                },
                raw_names,
            );
        }
        StoredBranchRecord::ModelledPart {
            key,
            id,
            tree,
            sums,
            expected,
            rapid,
        } => {
            let (parents, names) = tree.unpack()?;
            let nodes = sums.as_chunks().0.to_vec();
            SummedTree {
                key,
                id,
                parents,
                names,
                sums: TreeSums {
                    nodes,
                    expected,
                    rapid,
                },
            }
        }
        StoredBranchRecord::CsvPart {
            key,
            id,
            heads,
            head_lengths,
            sums,
        } => {
            let text = |csv: &[u8]| field::parse(csv.strip_suffix(b",")?, raw_names);
            let (mut parents, mut names, mut heads) = (Vec::new(), Strings::default(), &heads[..]);

            for length in head_lengths {
                let mut cells = heads
                    .split_off(..length as usize)?
                    .splitn(3, |&byte| byte == b',');
                parents.push(str::from_utf8(cells.nth(1)?).ok()?.parse().unwrap_or(0));
                names.push(&text(cells.next()?)?);
            }

            let widen = |released: [i64; 5]| {
                let mut sums = NodeSums::default();
                sums[..released.len()].copy_from_slice(&released);
                sums
            };
            let nodes = sums.into_iter().map(widen).collect();
            SummedTree {
                key,
                id: text(&id)?,
                parents,
                names,
                sums: TreeSums {
                    nodes,
                    ..TreeSums::default()
                },
            }
        }
    };

    (tree.sums.nodes.len() == tree.parents.len()).then_some(BranchRecord::Part(tree))
}
