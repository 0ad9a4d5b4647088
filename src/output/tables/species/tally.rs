//! Adding gene trees up on the species tree: first each piece on its thread, then all pieces.

use foldhash::HashMap;

use super::median::LabelCounts;
use super::record::{StoredSpeciesNode, StoredSpeciesRecord};
use super::sums::SpeciesSums;
use crate::output::definition::Problem;
use crate::solve::Answer;
use crate::species::Event;

/// Enough for the genes of most pieces at one species node, which saves growing the list.
const FIRST_LABEL_BYTES: usize = 512;

/// Numbers the names of traits in the order in which they first come.
#[derive(Default)]
struct TraitPlaces(HashMap<String, usize>);

impl TraitPlaces {
    /// The trait's entry of `list`, which `new` makes the first time.
    fn entry<'l, T>(
        &mut self,
        name: &str,
        list: &'l mut Vec<T>,
        new: impl FnOnce() -> T,
    ) -> &'l mut T {
        if let Some(&place) = self.0.get(name) {
            return &mut list[place];
        }

        let place = list.len();
        self.0.insert(name.into(), place);
        list.push(new());
        &mut list[place]
    }
}

/// One trait on the gene trees of one piece.
struct PieceTrait {
    name: String,
    /// The gene trees so far, and their edges.
    families: i64,
    edges: u64,
    /// For each species node its sums, and its genes' labels as they are stored.
    nodes: Vec<(SpeciesSums, Vec<u8>)>,
}

/// The sums over the gene trees of one piece.
#[derive(Default)]
pub struct PieceTally {
    places: TraitPlaces,
    traits: Vec<PieceTrait>,
}

impl PieceTally {
    pub fn add(&mut self, problem: &Problem, answer: &Answer) {
        let (part, name) = (problem.part, problem.trait_name);
        let (Some(species), Some(placement)) = (part.context.species, &part.placement) else {
            return;
        };

        let tally = self.places.entry(name, &mut self.traits, || PieceTrait {
            name: name.into(),
            families: 0,
            edges: 0,
            nodes: vec![Default::default(); species.tree.parents.len()],
        });
        tally.families += 1;
        tally.edges += placement.nodes.len() as u64 - 1;

        for (node, (place, &label)) in placement.nodes.iter().zip(&answer.label).enumerate() {
            let (sums, labels) = &mut tally.nodes[place.species as usize];
            if place.event == Event::Duplication {
                sums.duplications += 1;
            } else if place.event != Event::Passage {
                sums.genes += 1;
                if labels.is_empty() {
                    labels.reserve(FIRST_LABEL_BYTES);
                }
                labels.extend(label.to_le_bytes());
            }

            if place.is_placed {
                let change = i64::from(label) - i64::from(part.label_above(&answer.label, node));
                let upper = placement.nodes[part.tree.parents[node] as usize];
                let is_after_speciation = upper.event != Event::Duplication;
                sums.add_edge(
                    tally.families,
                    change,
                    answer.change[node],
                    is_after_speciation,
                );
            }
        }
    }

    /// A record for each trait, which leaves the tally empty.
    pub fn take_records(&mut self) -> impl Iterator<Item = StoredSpeciesRecord> {
        let stored = |(node, (mut sums, labels)): (u32, (SpeciesSums, Vec<u8>))| {
            (sums.genes + sums.duplications > 0).then(|| StoredSpeciesNode {
                node,
                sums: sums.fields().map(|sum| *sum).collect(),
                labels,
            })
        };

        let traits = std::mem::take(self).traits.into_iter();
        traits.map(move |tally| StoredSpeciesRecord::Sums {
            trait_name: tally.name,
            edges: tally.edges,
            nodes: (0..).zip(tally.nodes).filter_map(stored).collect(),
        })
    }
}

/// One trait on all gene trees.
pub struct TraitTotals {
    pub name: String,
    pub nodes: Vec<SpeciesSums>,
    /// Of the genes at each species node.
    pub labels: Vec<LabelCounts>,
}

/// The sums over a whole run.
#[derive(Default)]
pub struct RunTally {
    species_nodes: usize,
    places: TraitPlaces,
    pub traits: Vec<TraitTotals>,
    /// All edges of the solved problems, placed or not.
    pub edges: u64,
}

impl RunTally {
    pub fn new(species_nodes: usize) -> RunTally {
        RunTally {
            species_nodes,
            ..RunTally::default()
        }
    }

    /// `None` where the record does not fit the species tree.
    pub fn add(&mut self, record: StoredSpeciesRecord) -> Option<()> {
        let (trait_name, edges, nodes) = record.into_sums()?;

        self.edges = self.edges.checked_add(edges)?;
        let new = || TraitTotals {
            name: trait_name.clone(),
            nodes: vec![SpeciesSums::default(); self.species_nodes],
            labels: vec![LabelCounts::default(); self.species_nodes],
        };
        let totals = self.places.entry(&trait_name, &mut self.traits, new);

        for StoredSpeciesNode { node, sums, labels } in nodes {
            let fields = totals.nodes.get_mut(node as usize)?.fields();
            for (total, more) in fields.zip(sums) {
                *total = total.checked_add(more)?;
            }
            for &label in labels.as_chunks().0 {
                totals.labels[node as usize].add(i32::from_le_bytes(label));
            }
        }
        Some(())
    }
}
