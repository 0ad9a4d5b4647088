//! For tests: models, and the chances of a branch worked out apart from the formulas.

use rand::Rng;

use crate::birth_death::{Amounts, FamilyModel, SizeRange};
use crate::tree;

/// For each size below `rows`, the chances of each size below `sizes`: the newcomers, and then one
/// copy's descendants after the other's.
pub fn transitions(amounts: Amounts, rows: usize, sizes: usize) -> Vec<Vec<f64>> {
    let Amounts {
        duplication,
        loss,
        gain,
    } = amounts;
    let net = duplication - loss;
    let time = if net == 0.0 { 1.0 } else { net.exp_m1() / net };
    let [ends, grows] =
        [loss, duplication].map(|amount| amount * time / (1.0 + duplication * time));

    // Without duplication the newcomers follow Poisson's law.
    let mut row = vec![match duplication {
        0.0 => (-gain * time).exp(),
        _ => (1.0 - grows).powf(gain / duplication),
    }];
    for size in 1..sizes {
        let factor = match duplication {
            0.0 => gain * time,
            _ => (gain / duplication + (size - 1) as f64) * grows,
        };
        row.push(row[size - 1] * factor / size as f64);
    }

    let one_more = |row: &Vec<f64>| {
        let mut survives = 0.0;
        let next = |&chance: &f64| {
            let next = ends * chance + survives;
            survives = grows * survives + (1.0 - ends) * (1.0 - grows) * chance;
            next
        };
        Some(row.iter().map(next).collect())
    };
    std::iter::successors(Some(row), one_more)
        .take(rows)
        .collect()
}

/// Most families start at the root, with up to five copies.
pub fn one_rate_model(newick: &str, rate: f64) -> FamilyModel {
    let forest = crate::input::parse_tree(newick).unwrap();
    let tree = forest.iter().next().unwrap();
    let nodes = tree.parents.len();

    let amounts = |node: usize| {
        let amount = rate * tree.length(node).unwrap_or(0.0);
        Amounts {
            duplication: amount,
            loss: amount,
            gain: 0.0,
        }
    };
    FamilyModel {
        parents: tree.parents.to_vec(),
        multipliers: vec![1.0],
        start: [vec![0.8], vec![0.2 / (nodes - 1) as f64; nodes - 1]].concat(),
        amounts: (0..nodes).map(amounts).collect(),
        root: vec![0.0, 0.5, 0.2, 0.1, 0.1, 0.1],
        young: vec![0.0, 0.9, 0.1],
    }
}

/// A tree of any shape, with polytomies and single children, and with amounts up to `most`. Some
/// amounts and chances are 0.
pub fn random_model(nodes: usize, most: f64, rng: &mut impl Rng) -> FamilyModel {
    let (mut parents, mut path) = (vec![0], vec![0]);
    for node in 1..nodes as u32 {
        path.truncate(rng.random_range(1..=path.len()));
        parents.push(path[path.len() - 1]);
        path.push(node);
    }

    let count = [1, 2, 4, 5][rng.random_range(0..4)];
    let multipliers = (0..count).map(|_| rng.random_range(0.1..2.0)).collect();

    let mut number =
        |most: f64| f64::from(rng.random_bool(0.85)) * rng.random_range(0.1 * most..most);
    let mut amounts = vec![Amounts::default()];
    amounts.extend((1..nodes).map(|_| Amounts {
        duplication: number(most),
        loss: number(3.0 * most),
        gain: number(most),
    }));

    let mut chances = |count: usize| {
        let weights: Vec<f64> = (0..count)
            .map(|place| number(1.0) + f64::from(place == count - 1))
            .collect();
        weights
            .iter()
            .map(|weight| weight / weights.iter().sum::<f64>())
            .collect()
    };
    FamilyModel {
        start: chances(nodes),
        root: chances(4),
        young: chances(3),
        parents,
        multipliers,
        amounts,
    }
}

/// Sizes up to `most`, ranges and unknown leaves. The first leaf is known.
pub fn random_family(parents: &[u32], most: u16, rng: &mut impl Rng) -> Vec<SizeRange> {
    let leaf = |(place, _)| match (rng.random_range(0..8), rng.random_range(0..=most)) {
        (0, _) if place > 0 => SizeRange::UNKNOWN,
        (1, low) => SizeRange { low, high: low + 2 },
        (2..5, _) => SizeRange::exact(0),
        (_, size) => SizeRange::exact(size),
    };
    tree::leaves(parents).enumerate().map(leaf).collect()
}
