//! The edges of the number types, of the memory, and of the user's patience.

use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::Duration;

use proptest::prelude::*;

use super::cases::{Case, CostText, LINEAR, SQUARED, assert_same};
use super::strategies::{cases, costs};
use crate::cost::Total;
use crate::cost::tests::seeded;
use crate::solve::{Isa, Refusal, SolveOptions};
use crate::tree;

fn dense() -> SolveOptions {
    SolveOptions {
        dense: true,
        ..SolveOptions::default()
    }
}

/// A balanced tree, with values from 0 to below `span` in no order.
fn balanced(cost: CostText, depth: u32, span: i32) -> Case {
    let (mut parents, mut pending) = (Vec::new(), vec![(0, depth)]);
    while let Some((parent, depth)) = pending.pop() {
        if depth > 0 {
            pending.extend([(parents.len() as u32, depth - 1); 2]);
        }
        parents.push(parent);
    }

    let leaves = 0..tree::leaves(&parents).count() as i64;
    let values: Vec<i32> = leaves
        .map(|x| (x * x * 7919 % i64::from(span)) as i32)
        .collect();
    Case::of(cost, &parents, &values)
}

#[test]
fn totals_at_the_edge_of_each_lane_are_exact() {
    for cap in [(1u128 << 15) - 1, (1 << 31) - 1, (1 << 62) - 1] {
        let unit = if cap >> 40 == 0 { 1 } else { 1 << 20 };
        for factors in cap / unit - 3..cap / unit + 3 {
            // One gain and one loss of 1, each at `unit` times its factor. The two factors have no
            // common divisor, so the total stays as large as it is written.
            let gain = (factors - 1) / 2 - u128::from(factors % 4 == 2);
            let cost = CostText::Affine((unit - 1).to_string(), "1".into());
            let case = Case {
                gain: gain.to_string(),
                loss: (factors - gain).to_string(),
                ancestor: Some(1),
                ..Case::of(cost, &[0; 5], &[0, 1, 1, 2])
            };

            for isa in Isa::available() {
                let answers = case.solve(&SolveOptions { isa, ..dense() }).unwrap();
                let got = (answers[0].total, answers[0].range[0]);
                assert_eq!(got, (Total::Whole(factors * unit), (1, 1)));
            }
        }
    }
}

#[test]
fn the_widest_values_neither_wrap_nor_take_long() {
    let widest = |cost| Case::of(cost, &[0, 0, 0], &[i32::MIN, i32::MAX]);
    let (span, half) = (u128::from(u32::MAX), 1u128 << 31);
    let totals = [
        (LINEAR, span),
        (CostText::Affine("10".into(), "1".into()), span + 10),
        (
            CostText::Affine("3".into(), "4503599627370496".into()),
            (span << 52) + 3,
        ),
        (SQUARED, half.pow(2) + (half - 1).pow(2)),
        (CostText::Power("4"), half.pow(4) + (half - 1).pow(4)),
    ];
    for (cost, total) in totals {
        assert_eq!(widest(cost).answer().total, Total::Whole(total));
    }

    let steep = widest(CostText::Power("9")).solve(&SolveOptions::default());
    assert_eq!(steep, Err(Refusal::Overflow));
    assert!(matches!(
        widest(LINEAR).solve(&dense()),
        Err(Refusal::Memory(_))
    ));
}

/// Solves the case with the least memory that its refusals ask for, and returns that.
fn assert_least_memory_changes_nothing(case: &Case) -> u64 {
    let mut options = SolveOptions {
        memory: 0,
        bounds: true,
        ..dense()
    };
    let want = case.solve(&SolveOptions {
        memory: 1 << 30,
        ..options.clone()
    });

    loop {
        match case.solve(&options) {
            Err(Refusal::Memory(needed)) if needed > options.memory => options.memory = needed,
            got => {
                assert!(got == want && options.memory > 0);
                return options.memory;
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn recomputing_rows_changes_nothing(case in cases(costs(4), 200, 4, 1)) {
        assert_least_memory_changes_nothing(&case);
    }
}

#[test]
fn a_large_tree_needs_far_less_memory_than_all_its_rows() {
    let all_rows = 2047 * 11 * size_of::<u16>() as u64;
    let least = assert_least_memory_changes_nothing(&balanced(LINEAR, 11, 11));
    assert!(least < all_rows / 8, "{least} bytes");
}

#[test]
fn a_root_that_is_decided_from_a_few_rows_is_that_of_all_rows() {
    let root_only = SolveOptions {
        all_nodes: false,
        ..SolveOptions::default()
    };

    for span in [67, 101, 127] {
        // With its two halves far apart, the root may take the label of either.
        let mut case = balanced(CostText::Power("0.5"), 9, span);
        for (low, high) in case.cells[0][256..].iter_mut().flatten() {
            (*low, *high) = (*low + 1000, *high + 1000);
        }
        let (got, want) = (case.solve(&root_only).unwrap().remove(0), case.answer());

        assert!(want.range[0].0 < want.range[0].1);
        assert_eq!(got.total, want.total);
        assert_eq!((got.label[0], got.range[0]), (want.label[0], want.range[0]));
    }
}

#[test]
fn sharing_rows_among_threads_changes_nothing() {
    let case = Case::of(SQUARED, &[0, 0, 1, 1, 0], &[0, 700, 333]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build();

    let shared = pool.unwrap().install(|| case.solve(&dense()));
    assert_same(&shared.unwrap(), &[case.answer()]);
}

#[test]
fn ties_too_wide_for_pairs_are_counted() {
    let options = SolveOptions {
        count: true,
        ..SolveOptions::default()
    };
    let case = Case::of(LINEAR, &[0, 0, 1, 0], &[0, 200_000]);

    // Any two labels in rising order.
    let optima = case.solve(&options).unwrap()[0].optima.unwrap();
    assert_eq!(optima.to_string(), (200_001u64 * 200_002 / 2).to_string());
}

#[test]
fn counts_beyond_f64_match_those_from_pairs() {
    // Many chains under one node make the counts in its row differ by hundreds of digits.
    let chain = |top: u32| [1, top, top + 1];
    let chains = (0..500).flat_map(|index| chain(2 + 3 * index));
    let parents: Vec<u32> = [0, 0].into_iter().chain(chains).chain([0]).collect();
    let mut case = Case::of(LINEAR, &parents, &[vec![4; 500], vec![0]].concat());
    case.gain = "0".into();

    let options = SolveOptions {
        support: true,
        ..SolveOptions::default()
    };
    let [got, want] = [false, true].map(|dense| {
        let options = SolveOptions {
            dense,
            ..options.clone()
        };
        case.solve(&options).unwrap().remove(0)
    });
    let [count, wanted] = [&got, &want].map(|answer| answer.optima.unwrap().to_string());
    assert!(
        count == wanted && count.ends_with("e588"),
        "{count}, {wanted}"
    );

    assert_eq!(got.support.len(), want.support.len());
    for (a, b) in got.support.iter().zip(&want.support) {
        assert!((a.2 - b.2).abs() <= 1e-13 * b.2 + 1e-200, "{a:?} for {b:?}");
    }
}

#[test]
fn a_count_of_tuples_that_is_too_large_is_refused_at_once() {
    let mut case = Case::of(LINEAR, &[0, 0, 0], &[0, 100_000]);
    case.cells = vec![case.cells[0].clone(); 3];
    let options = SolveOptions {
        count: true,
        ..SolveOptions::default()
    };
    assert!(matches!(case.solve(&options), Err(Refusal::Work(..))));
}

#[test]
fn a_long_problem_stops_when_it_is_cancelled() {
    let (options, (sender, receiver)) = (dense(), mpsc::channel());
    let cancel = options.cancel.clone();
    std::thread::spawn(move || sender.send(balanced(SQUARED, 12, 5003).solve(&options)));

    assert!(receiver.recv_timeout(Duration::from_millis(200)).is_err());
    cancel.store(true, Ordering::Relaxed);
    let ended = receiver.recv_timeout(Duration::from_secs(120));
    assert_eq!(ended, Ok(Err(Refusal::Cancelled)));
}
