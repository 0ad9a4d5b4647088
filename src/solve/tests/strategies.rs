//! Random problems under random models.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::cases::{Case, CostText, LINEAR, RULES, SQUARED};
use crate::solve::{SolveOptions, Ties};
use crate::tree;

/// Branches of no length beside long ones, and weights whose sums tie: 1/0.3 + 1/0.6 = 1/0.2.
const LENGTHS: &[&str] = &["0", "0", "0.00001", "0.1", "0.2", "0.3", "0.6", "1", "3"];
/// The last two are too long for the integer lanes, and too long to be held as integers at all.
const FACTORS: &[&str] = &[
    "0",
    "0.1",
    "0.3",
    "1",
    "1",
    "2",
    "3",
    "1.000000000000001",
    "1.00000000000000000001",
];

/// Trees of up to this many nodes, with polytomies, unary nodes and lone leaves.
pub fn trees(nodes: usize) -> impl Strategy<Value = Vec<u32>> {
    vec(select(&[0, 0, 0, 1, 1, 1, 2, 3][..]), 0..nodes).prop_map(|climbs: Vec<usize>| {
        let (mut parents, mut path) = (vec![0], vec![0]);
        for (node, climb) in (1..).zip(climbs) {
            path.truncate(path.len().saturating_sub(climb).max(1));
            parents.push(path[path.len() - 1]);
            path.push(node);
        }
        parents
    })
}

/// Convex, concave and other tables, in whole numbers or in tenths.
fn tables(span: i32) -> impl Strategy<Value = CostText> {
    let steps = vec(0..5u32, span.max(3) as usize - 3..span as usize + 3);
    (steps, 0..3, select(&["", "e-1"][..])).prop_map(|(mut steps, order, unit)| {
        match order {
            0 => steps.sort(),
            1 => steps.sort_by(|a, b| b.cmp(a)),
            _ => {}
        }
        let value = |size| format!("{}{unit}", steps[..size].iter().sum::<u32>());
        CostText::Table((0..=steps.len()).map(value).collect())
    })
}

fn matrices(span: i32) -> impl Strategy<Value = CostText> {
    let states = span as usize + 1;
    let costs = select(&["0", "0.1", "0.2", "0.3", "1", "7", "inf"][..]);
    vec(vec(costs, states), states).prop_map(|mut rows| {
        for (state, row) in rows.iter_mut().enumerate() {
            row[state] = "0";
        }
        CostText::Matrix(rows)
    })
}

/// The costs that are convex or concave on any range.
pub fn curves() -> impl Strategy<Value = CostText> {
    let texts = |texts: &'static [&'static str]| select(texts).prop_map(String::from);
    prop_oneof![
        3 => Just(LINEAR),
        2 => Just(SQUARED),
        2 => select(&["0.5", "1.5", "3"][..]).prop_map(CostText::Power),
        1 => Just(CostText::Log),
        2 => (texts(&["0", "2.5", "10"]), texts(&["0", "0.1", "1", "2"]))
            .prop_map(|(open, extend)| CostText::Affine(open, extend)),
        1 => texts(&["1", "2", "2.5", "20"]).prop_map(CostText::Capped),
    ]
}

pub fn costs(span: i32) -> BoxedStrategy<CostText> {
    if span > 20 {
        return prop_oneof![3 => curves(), 1 => tables(span)].boxed();
    }
    prop_oneof![10 => curves(), 3 => tables(span), 1 => matrices(span)].boxed()
}

/// A leaf's sorted values, some of them made ranges or unknown.
fn leaf_cells(span: i32, coordinates: usize) -> impl Strategy<Value = Vec<Option<(i32, i32)>>> {
    vec((0..=span, 0..=span, 0..12), coordinates).prop_map(|mut cells| {
        cells.sort_unstable();
        let cell = |(value, other, kind): (i32, i32, i32)| match kind {
            10 => Some((value, value.max(other))),
            11 => None,
            _ => Some((value, value)),
        };
        cells.into_iter().map(cell).collect()
    })
}

/// Sorted tuples of values from 0 to `span`, on trees of up to this many nodes.
pub fn cases(
    costs: impl Strategy<Value = CostText> + 'static,
    nodes: usize,
    span: i32,
    coordinates: usize,
) -> BoxedStrategy<Case> {
    let factors = prop_oneof![Just(("1", "1")), (select(FACTORS), select(FACTORS))];
    let exponents = select(&["0", "0", "0", "0", "1", "1", "2", "0.5"][..]);
    let model = (
        costs,
        factors,
        exponents,
        proptest::option::weighted(0.3, 0..=span),
    );
    let leaves = vec(leaf_cells(span, coordinates), nodes);
    let data = (trees(nodes), vec(select(LENGTHS), nodes), leaves);

    let case = (model, data).prop_map(move |(model, (parents, mut lengths, mut leaves))| {
        let (cost, (gain, loss), edge_exponent, ancestor) = model;
        lengths.truncate(parents.len());
        leaves.truncate(tree::leaves(&parents).count());
        if leaves[0].iter().all(Option::is_none) {
            leaves[0][0] = Some((0, 0));
        }

        let column = |j: usize| leaves.iter().map(|leaf| leaf[j]).collect();
        Case {
            cost,
            gain: gain.into(),
            loss: loss.into(),
            zero_steps: None,
            edge_exponent,
            ancestor,
            parents,
            lengths,
            cells: (0..coordinates).map(column).collect(),
        }
    });
    case.boxed()
}

/// Single traits under the linear cost.
pub fn linear_cases(nodes: usize, span: i32) -> BoxedStrategy<Case> {
    cases(Just(LINEAR), nodes, span, 1)
}

/// The cases, with free gains, free losses or both.
pub fn with_free_changes(cases: BoxedStrategy<Case>) -> impl Strategy<Value = Case> {
    let factors = [
        ("0", "1"),
        ("0", "0.3"),
        ("1", "0"),
        ("0.3", "0"),
        ("0", "0"),
    ];
    (cases, select(factors.to_vec())).prop_map(|(case, (gain, loss))| Case {
        gain: gain.into(),
        loss: loss.into(),
        ..case
    })
}

/// Family sizes from 0 to `span`, many of them 0, with prices for the steps between 0 and 1.
pub fn families(nodes: usize, span: i32) -> impl Strategy<Value = Case> {
    let origins = prop_oneof![Just("once"), select(FACTORS)];
    let linear = linear_cases(nodes, span + 2);

    (linear, origins, select(FACTORS), 0..5i32).prop_map(|(mut case, origin, extinction, kind)| {
        let lowered = |value: i32| (value - 2).max(0);
        case.zero_steps = Some((origin, extinction));
        case.ancestor = case.ancestor.map(lowered);
        for cell in case.cells[0].iter_mut().flatten() {
            // Now and then no leaf has the family for certain.
            *cell = (lowered(cell.0) * kind.min(1), lowered(cell.1));
        }
        case
    })
}

/// Any tie rule but the draw, with or without counts and bounds.
pub fn options() -> impl Strategy<Value = SolveOptions> {
    (select(&RULES[..]), 0..3, any::<bool>()).prop_map(|(ties, census, bounds)| SolveOptions {
        ties,
        count: census == 1,
        support: census == 2,
        bounds,
        ..SolveOptions::default()
    })
}

/// The same, and now and then the draw.
pub fn options_with_draws() -> impl Strategy<Value = SolveOptions> {
    let seeds = proptest::option::weighted(0.2, any::<u64>());
    (options(), seeds).prop_map(|(options, seed)| SolveOptions {
        ties: seed.map_or(options.ties, Ties::Random),
        ..options
    })
}
