//! Reshaping held to the definition: the same splits with the same lengths and supports.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::sketch::{Sketch, SketchNode};
use super::{NameList, by_species, midpoint, outgroup, prune, reroot};
use crate::input::parse_tree;
use crate::species::SpeciesTree;
use crate::tree;

const NAMES: [&str; 12] = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"];
const SUPPORTS: [&str; 4] = ["10", "0.5", "99/100", "7"];

/// Each step says how far up the next node hangs, and how long its branch is in tenths.
fn grown(steps: &[(usize, u32)]) -> Sketch<'static> {
    let (mut sketch, mut path) = (Sketch::default(), vec![0]);
    sketch.push(0, SketchNode::default());

    for &(up, tenths) in steps {
        path.truncate(path.len().saturating_sub(up).max(1));
        let length = format!("{}.{}", tenths / 10, tenths % 10).into();
        path.push(sketch.push(
            path[path.len() - 1],
            SketchNode {
                length,
                ..SketchNode::default()
            },
        ));
    }

    for (place, leaf) in tree::leaves(&sketch.parents.clone()).enumerate() {
        (sketch.nodes[leaf].leaf, sketch.nodes[leaf].label) = (Some(place as u32), NAMES[place]);
    }
    // Branches with the same split get the same support.
    let all = clades(&sketch)[0];
    for (node, clade) in clades(&sketch).into_iter().enumerate() {
        if sketch.nodes[node].leaf.is_none()
            && (2..all.count_ones() - 1).contains(&clade.count_ones())
        {
            sketch.nodes[node].label = SUPPORTS[side(clade, all) as usize % 7 % 4];
        }
    }
    sketch
}

/// The leaves below each node, as bits.
fn clades(sketch: &Sketch) -> Vec<u32> {
    let mut clades: Vec<u32> = sketch
        .nodes
        .iter()
        .map(|node| node.leaf.map_or(0, |leaf| 1 << leaf))
        .collect();
    for node in (1..clades.len()).rev() {
        clades[sketch.parents[node] as usize] |= clades[node];
    }
    clades
}

/// The side of a split that lacks the first leaf.
fn side(clade: u32, all: u32) -> u32 {
    if clade >> all.trailing_zeros() & 1 == 1 {
        all & !clade
    } else {
        all & clade
    }
}

fn hundredths(node: &SketchNode) -> i64 {
    (100.0 * node.length.parse::<f64>().unwrap()).round() as i64
}

/// The length of each split of the `kept` leaves.
fn splits(sketch: &Sketch, kept: u32) -> BTreeMap<u32, i64> {
    let mut lengths = BTreeMap::new();
    for (node, clade) in sketch.nodes.iter().zip(clades(sketch)).skip(1) {
        if side(clade, kept) != 0 {
            *lengths.entry(side(clade, kept)).or_default() += hundredths(node);
        }
    }
    lengths
}

fn assert_same_unrooted(before: &Sketch, after: &Sketch) {
    let all = clades(before)[0];
    assert_eq!(
        tree::count_leaves_checked(&after.parents),
        Some(all.count_ones() as usize)
    );
    assert_eq!(splits(after, all), splits(before, all));

    for (node, clade) in after.nodes.iter().zip(clades(after)).skip(1) {
        let is_inner = (2..all.count_ones() - 1).contains(&clade.count_ones());
        assert_eq!(
            node.support(),
            is_inner.then(|| SUPPORTS[side(clade, all) as usize % 7 % 4])
        );
    }
}

/// It has a polytomy and a node with one child. With more leaves it no longer fits a set of bits.
fn species_tree(more_leaves: usize) -> SpeciesTree {
    let more: String = (0..more_leaves).map(|leaf| format!(",x{leaf}")).collect();
    let forest = parse_tree(&format!("((((A,B),C),(D,E,F)),((G),(H{more})));")).unwrap();
    SpeciesTree::new(&forest.iter().next().unwrap()).unwrap()
}

/// The duplications plus losses of a rooted tree, by their definition.
fn duplications_and_losses(genes: &Sketch, species: &SpeciesTree, of_leaf: &[u32]) -> usize {
    let path = |node: u32| {
        let above = |&node: &u32| (node > 0).then(|| species.parents[node as usize]);
        std::iter::successors(Some(node), above).collect::<Vec<_>>()
    };
    let species_node = |clade: u32| {
        let leaves = (0..12).filter(|leaf| clade >> leaf & 1 == 1);
        let paths: Vec<_> = leaves.map(|leaf| path(of_leaf[leaf])).collect();
        let is_common = |node: &&u32| paths.iter().all(|path| path.contains(node));
        *paths[0].iter().find(is_common).unwrap()
    };
    let at: Vec<u32> = clades(genes).into_iter().map(species_node).collect();

    let cost_at = |node: usize| {
        let children = (1..at.len()).filter(|&child| genes.parents[child] as usize == node);
        let below: Vec<u32> = children.map(|child| at[child]).collect();
        let is_duplication = below.contains(&at[node]);
        let losses =
            |&lower: &u32| path(lower).len() - path(at[node]).len() - usize::from(!is_duplication);

        match below.len() {
            0 | 1 => 0,
            _ => usize::from(is_duplication) + below.iter().map(losses).sum::<usize>(),
        }
    };
    (0..at.len()).map(cost_at).sum()
}

/// Twice the distance from the midpoint to the nearest point of a split's branch, less a constant.
fn remoteness(lengths: &BTreeMap<u32, i64>, split: u32, all: u32) -> i64 {
    // The way from a leaf to the near end of the branch crosses each split that parts the two.
    let way = |leaf: u32| {
        let far_side = if split & leaf == 0 {
            split
        } else {
            all & !split
        };
        let parts = |other: u32| {
            let own_side = if other & leaf == 0 {
                all & !other
            } else {
                other
            };
            other != split && own_side & far_side == 0
        };
        lengths
            .iter()
            .filter(|(other, _)| parts(**other))
            .map(|(_, length)| length)
            .sum::<i64>()
    };
    let farthest = |side: u32| {
        (0..12)
            .map(|leaf| 1 << leaf)
            .filter(|leaf| side & leaf != 0)
            .map(way)
            .max()
            .unwrap()
    };

    let (one, other) = (farthest(split), farthest(all & !split));
    (2 * one.max(other)).max(one + other + lengths[&split])
}

fn steps() -> impl Strategy<Value = Vec<(usize, u32)>> {
    prop::collection::vec((0..3usize, 0..12u32), 1..=NAMES.len())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn dropping_keeps_the_splits_of_the_other_leaves(steps in steps(), gone in 0..1u32 << 12) {
        let tree = grown(&steps);
        let kept = clades(&tree)[0] & !gone;
        let unwanted: Vec<bool> = (0..12).map(|leaf| gone >> leaf & 1 == 1).collect();
        let unary = |tree: &Sketch| tree::subtree_sizes(&tree.parents).windows(2).filter(|pair| pair[0] == pair[1] + 1).count();

        match prune::without(grown(&steps), &unwanted) {
            None => prop_assert_eq!(kept, 0),
            Some(pruned) => {
                prop_assert_eq!(tree::count_leaves_checked(&pruned.parents), Some(kept.count_ones() as usize));
                prop_assert_eq!(splits(&pruned, kept), splits(&tree, kept));
                prop_assert!(unary(&pruned) <= unary(&tree));
            }
        }
    }

    #[test]
    fn an_outgroup_is_found_exactly_where_a_branch_parts_it(steps in steps(), pick in 0..24usize, noise in 0..8u32) {
        let tree = grown(&steps);
        let (below, all) = (clades(&tree), clades(&tree)[0]);
        let group = (below[pick / 2 % below.len()] ^ [0, all][pick % 2] ^ (noise / 6 * noise)) & all;
        let names = NameList::new((0..12).filter(|leaf| group >> leaf & 1 == 1).map(|leaf| NAMES[leaf]), &[]);

        let place = outgroup::find(&tree, &names, &NAMES.map(|name| names.names().contains(&name)));
        prop_assert_eq!(place.is_ok(), splits(&tree, all).contains_key(&side(group, all)));
        if let Ok(place) = place {
            let rooted = reroot::at(grown(&steps), place);
            assert_same_unrooted(&tree, &rooted);

            let children: Vec<usize> = (1..rooted.nodes.len()).filter(|&node| rooted.parents[node] == 0).collect();
            prop_assert_eq!(children.len(), 2);
            prop_assert!(children.iter().any(|&child| clades(&rooted)[child] == group));
            prop_assert_eq!(&rooted.nodes[children[0]].length, &rooted.nodes[children[1]].length);
        }
    }

    #[test]
    fn rooting_by_species_agrees_with_trying_every_root(
        steps in steps(), picks in prop::collection::vec(0..8usize, 12), is_large in prop::bool::weighted(0.1),
    ) {
        let (genes, species) = (grown(&steps), species_tree(if is_large { 130 } else { 1 }));
        let living: Vec<u32> = species.species().map(|(_, node)| node).collect();
        let of_leaf: Vec<u32> = picks.iter().map(|&pick| living[pick]).collect();
        let (below, all) = (clades(&genes), clades(&genes)[0]);

        let branches = (1..below.len()).filter(|&node| below[node] != all);
        let costs: BTreeMap<u32, usize> = branches.map(|node| {
            let rooted = reroot::at(grown(&steps), reroot::RootPlace::Branch { node, distance: None });
            (side(below[node], all), duplications_and_losses(&rooted, &species, &of_leaf))
        }).collect();
        let best: Vec<u32> = costs.iter().filter(|(_, cost)| Some(*cost) == costs.values().min()).map(|(&split, _)| split).collect();

        let species_of = |node: usize| Ok::<_, ()>(of_leaf[genes.nodes[node].leaf.unwrap() as usize]);
        let (place, roots) = by_species::find(&genes, &species, species_of).unwrap();
        let rooted = reroot::at(grown(&steps), place);
        prop_assert_eq!(roots as usize, best.len().max(1));

        if !best.is_empty() {
            assert_same_unrooted(&genes, &rooted);
            let (chosen, lengths) = (side(clades(&rooted)[1], all), splits(&genes, all));
            prop_assert!(best.contains(&chosen));
            prop_assert_eq!(Some(remoteness(&lengths, chosen, all)), best.iter().map(|&split| remoteness(&lengths, split, all)).min());
        }
    }

    #[test]
    fn no_leaf_lies_further_from_the_midpoint_than_half_the_longest_path(steps in steps()) {
        let tree = grown(&steps);
        let (all, lengths) = (clades(&tree)[0], splits(&tree, clades(&tree)[0]));
        let path = |pair: u32| lengths.iter().filter(|(side, _)| (*side & pair).count_ones() == 1).map(|(_, length)| length).sum::<i64>();
        let longest = (0..=all).filter(|pair| pair.count_ones() == 2).map(path).max();

        let place = midpoint::find(&tree, "", &Default::default());
        prop_assert_eq!(place.is_ok(), longest != Some(0));
        if let (Ok(place), Some(longest)) = (place, longest) {
            let rooted = reroot::at(grown(&steps), place);
            assert_same_unrooted(&tree, &rooted);

            let mut depths = vec![0];
            for (node, &parent) in rooted.nodes.iter().zip(&rooted.parents).skip(1) {
                depths.push(depths[parent as usize] + hundredths(node));
            }
            prop_assert_eq!(depths.into_iter().max(), Some(longest / 2));
        }
    }
}
