//! The placement against its definition in sets, and the names against a table of cases.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Event, Placement, SpeciesNames, SpeciesTree};
use crate::input::parse_tree;
use crate::{newick, tree};

fn species_tree(text: &str) -> anyhow::Result<SpeciesTree> {
    SpeciesTree::new(&parse_tree(text).unwrap().iter().next().unwrap())
}

/// A tree in preorder in which each node hangs so many steps above the node before it. It has
/// polytomies, and nodes with one child.
fn tree_of(climbs: &[usize]) -> Vec<u32> {
    let mut parents = vec![0];
    for &climb in climbs {
        let before = parents.len() as u32 - 1;
        parents.push((0..climb).fold(before, |node, _| parents[node as usize]));
    }
    parents
}

/// The leaves below each node, as `value` calls them.
fn sets_below(parents: &[u32], value: impl Fn(usize) -> u32) -> Vec<BTreeSet<u32>> {
    let mut sets = vec![BTreeSet::new(); parents.len()];
    for leaf in tree::leaves(parents) {
        let above = |&node: &usize| (node > 0).then(|| parents[node] as usize);
        for node in std::iter::successors(Some(leaf), above) {
            sets[node].insert(value(leaf));
        }
    }
    sets
}

fn climbs(most: usize) -> impl Strategy<Value = Vec<usize>> {
    vec(
        prop_oneof![4 => Just(0), 3 => Just(1), 1 => 2..5usize],
        0..most,
    )
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_placement_follows_the_definition(
        // The larger species trees do not fit a set of bits.
        species in prop_oneof![climbs(12), climbs(260)],
        genes in climbs(50),
        picks in vec(0..1000usize, 50),
    ) {
        let (above, genes, mut text) = (tree_of(&species), tree_of(&genes), Vec::new());
        newick::write_tree(&mut text, &above, |text, node| text.extend(format!("s{node}").bytes()));
        let species = species_tree(&format!("({})", str::from_utf8(&text).unwrap())).unwrap();

        let leaves: Vec<usize> = tree::leaves(&species.parents).collect();
        let species_of = |leaf: usize| leaves[picks[leaf] % leaves.len()] as u32;
        let found = Placement::new(&species, &genes, |leaf| Ok::<_, ()>(species_of(leaf))).unwrap();

        let clades = sets_below(&species.parents, |leaf| leaf as u32);
        let sets = sets_below(&genes, species_of);
        for (node, place) in found.nodes.iter().enumerate() {
            let at = clades.iter().rposition(|clade| clade.is_superset(&sets[node])).unwrap();
            let children = (1..genes.len()).filter(|&child| genes[child] as usize == node);
            let event = match children.clone().map(|child| sets[child].len()).sum::<usize>() {
                0 => Event::Leaf,
                _ if children.count() == 1 => Event::Passage,
                sum if sum > sets[node].len() => Event::Duplication,
                _ => Event::Speciation,
            };
            prop_assert_eq!((place.species as usize, place.event), (at, event));

            let upper = found.nodes[genes[node] as usize];
            let after_duplication = upper.event == Event::Duplication && upper.species == place.species;
            let after_speciation =
                upper.event != Event::Duplication && at > 0 && upper.species == species.parents[at];
            prop_assert_eq!(place.is_placed, node > 0 && (after_duplication || after_speciation));
        }
    }
}

#[test]
fn a_leaf_is_found_in_the_table_then_by_its_tag_then_by_its_name() {
    let tree = species_tree("(Mus,Mus_spretus,E.coli.v1,'Homo sapiens',a.b,'a b',Zéa);").unwrap();
    let mut names = SpeciesNames::new(&tree, &Default::default());
    let rows = [["Mus_9", "Homo_sapiens"], ["Mus_8", "Homo_sapien"]];
    names
        .list(rows.map(|row| row.map(String::from)).into())
        .unwrap();

    for (leaf, tag, expected) in [
        ("Mus_1", None, Ok("Mus")),
        ("Mus", None, Ok("Mus")),
        ("Mus_spretus_1", None, Ok("Mus_spretus")),
        ("Mus spretus_1", None, Ok("Mus_spretus")),
        ("Mus_spretusX", None, Ok("Mus")),
        ("E_coli_v1_g2.t1", None, Ok("E.coli.v1")),
        ("E.coli.v1_g2", None, Ok("E.coli.v1")),
        ("Homo_sapiens_1", None, Ok("Homo sapiens")),
        ("a.b_1", None, Ok("a.b")),
        ("a_b_1", None, Ok("a b")),
        ("Zéa_é", None, Ok("Zéa")),
        ("Mus_1", Some("E coli v1"), Ok("E.coli.v1")),
        ("Mus_1", Some("10090"), Ok("Mus")),
        ("Mus_9", Some("Mus"), Ok("Homo sapiens")),
        ("Mus.P1", None, Ok("Mus")),
        ("_R_mus|1", None, Ok("Mus")),
        ("g1@Mus_spretus", None, Ok("Mus_spretus")),
        // These fail, and name the nearest species.
        ("Mus_8", None, Err("Homo sapiens")),
        ("Mus_minor_1", Some("Mus_minor"), Err("Mus")),
        ("Musca_1", None, Err("Mus")),
        ("Homo_sapeins_1", None, Err("Homo sapiens")),
        ("ééé", Some("Zea"), Err("Zéa")),
        ("", None, Err("Mus")),
    ] {
        match (names.find(leaf, tag), expected) {
            (Ok(node), Ok(species)) => assert_eq!(tree.names.get(node as usize), species),
            (Err(failure), Err(nearest)) => {
                let (message, hint) = (failure.message, format!("there is \"{nearest}\""));
                assert!(
                    message.starts_with(&format!("leaf \"{leaf}\"")),
                    "{message}"
                );
                assert!(message.contains(&hint), "{message}");
            }
            (found, _) => panic!("{leaf:?} gives {found:?}, not {expected:?}"),
        }
    }
}

#[test]
fn a_species_tree_needs_one_named_leaf_for_each_species() {
    let fault = |text| species_tree(text).err().unwrap().to_string();
    assert!(fault("((a,b),a);").contains("\"a\" twice"));
    assert!(fault("((a,),c);").contains("no name"));
}
