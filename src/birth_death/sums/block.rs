//! Some families laid out node by node, so that one branch's tables serve them all.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::birth_death::families::SizeRange;
use crate::tree;

/// The part of one or more families that lies below one node.
#[derive(Clone, Copy)]
pub struct Subtree {
    /// Where its rows start.
    pub offset: usize,
    /// The sizes, from 0, that its parent may have.
    pub states: u32,
    /// The sizes that the node itself may have: from the first to just below the second.
    allowed: (u32, u32),
    /// Whether a family may start here.
    pub may_start: bool,
}

impl Subtree {
    #[inline(always)]
    pub fn allowed(&self) -> Range<usize> {
        self.allowed.0 as usize..self.allowed.1.min(self.states) as usize
    }

    /// Its cells in a row over the parent's sizes.
    #[inline(always)]
    pub fn cells(&self) -> Range<usize> {
        self.offset..self.offset + self.states as usize
    }

    /// Its cells in a row over its own sizes.
    #[inline(always)]
    pub fn own_cells(&self) -> Range<usize> {
        self.offset..self.offset + self.allowed().end
    }
}

/// The subtrees at one node.
#[derive(Default)]
pub struct Level {
    pub children: Vec<usize>,
    pub subtrees: Vec<Subtree>,
    /// For each subtree, its place at each child. At a leaf, its sizes in one number.
    keys: Vec<u32>,
    /// The number, in the whole block, of its first subtree.
    pub first: usize,
    /// The most that any of its subtrees has.
    pub states: usize,
}

impl Level {
    /// A subtree's place at each child.
    #[inline(always)]
    pub fn links(&self, place: usize) -> &[u32] {
        &self.keys[place * self.children.len()..][..self.children.len()]
    }
}

/// Families, as the subtrees at each node.
pub struct Block {
    pub levels: Vec<Level>,
    /// For each family, each node where it may start, with its subtree's place there.
    pub starts: Vec<Vec<(u32, u32)>>,
    pub subtrees: usize,
    pub cells: usize,
}

/// Takes the families of a [`Block`] one by one.
pub struct BlockBuilder<'a> {
    parents: &'a [u32],
    block: Block,
    /// For each node, where equal subtrees are merged.
    known: Option<Vec<HashTable<u32>>>,
}

impl<'a> BlockBuilder<'a> {
    /// Each family gets its own subtrees, so that its place at every node is its number.
    pub fn separate(parents: &'a [u32]) -> BlockBuilder<'a> {
        let mut levels: Vec<Level> = parents.iter().map(|_| Level::default()).collect();
        for (node, &parent) in parents.iter().enumerate().skip(1) {
            levels[parent as usize].children.push(node);
        }

        let block = Block {
            levels,
            starts: Vec::new(),
            subtrees: 0,
            cells: 0,
        };
        BlockBuilder {
            parents,
            block,
            known: None,
        }
    }

    /// Families share the subtrees in which they agree.
    pub fn merged(parents: &'a [u32]) -> BlockBuilder<'a> {
        BlockBuilder {
            known: Some(parents.iter().map(|_| HashTable::new()).collect()),
            ..BlockBuilder::separate(parents)
        }
    }

    pub fn cells(&self) -> usize {
        self.block.cells
    }

    /// Adds a family whose nodes may have the sizes below `states`.
    pub fn add(&mut self, family: &[SizeRange], states: usize) {
        let (nodes, mut leaves) = (self.parents.len(), family.iter().rev());
        let (mut places, mut key) = (vec![0; nodes], Vec::new());
        // The leaves below each node that surely have the family.
        let mut present = vec![0; nodes];
        let everywhere = family.iter().filter(|leaf| leaf.low > 0).count();
        let mut starts = Vec::new();

        for node in (0..nodes).rev() {
            key.clear();
            let mut allowed = (0, u32::MAX);
            if tree::is_leaf(self.parents, node) {
                let leaf = leaves.next().expect("each leaf has a size");
                allowed = (leaf.low.into(), u32::from(leaf.high) + 1);
                key.push(u32::from(leaf.low) << 16 | u32::from(leaf.high));
                present[node] = usize::from(leaf.low > 0);
            }
            key.extend(
                self.block.levels[node]
                    .children
                    .iter()
                    .map(|&child| places[child]),
            );
            places[node] = self.place_of(node, &key, allowed);

            let subtree = &mut self.block.levels[node].subtrees[places[node] as usize];
            self.block.cells += states.saturating_sub(subtree.states as usize);
            subtree.states = subtree.states.max(states as u32);

            if present[node] == everywhere {
                subtree.may_start = true;
                starts.push((node as u32, places[node]));
            }
            present[self.parents[node] as usize] += present[node];
        }
        self.block.starts.push(starts);
    }

    fn place_of(&mut self, node: usize, key: &[u32], allowed: (u32, u32)) -> u32 {
        let level = &mut self.block.levels[node];
        let fresh = level.subtrees.len() as u32;

        if let Some(known) = &mut self.known {
            let key_at = |&place: &u32| &level.keys[place as usize * key.len()..][..key.len()];
            let hash = |key: &[u32]| FixedState::default().hash_one(key);
            let entry = known[node].entry(hash(key), |x| key_at(x) == key, |x| hash(key_at(x)));

            let place = *entry.or_insert(fresh).get();
            if place != fresh {
                return place;
            }
        }

        level.keys.extend(key);
        level.subtrees.push(Subtree {
            offset: 0,
            states: 0,
            allowed,
            may_start: false,
        });
        fresh
    }

    pub fn finish(mut self) -> Block {
        let mut offset = 0;
        for level in &mut self.block.levels {
            level.first = self.block.subtrees;
            self.block.subtrees += level.subtrees.len();

            for subtree in &mut level.subtrees {
                subtree.offset = offset;
                offset += subtree.states as usize;
                level.states = level.states.max(subtree.states as usize);
            }
        }
        self.block
    }
}
