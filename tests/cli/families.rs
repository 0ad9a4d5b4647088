//! The tables for gene families: what is unambiguous, `wide` and `rapid`.

use crate::sandbox::{Sandbox, assert_has, columns};

#[test]
fn what_is_unambiguous_does_not_depend_on_the_tie_rule_and_the_summary_tells_of_ties() {
    let rows: String = (0..70)
        .map(|family| format!("f{family}\t0\t0\t{}\t1\n", 1 + family % 2))
        .collect();
    let sandbox = Sandbox::new(&[
        ("t.nwk", "((a,b),(c,d));"),
        ("v.tsv", &format!("Family ID\ta\tb\tc\td\n{rows}")),
        ("sure.tsv", "Family ID\ta\tb\tc\td\nf\t1\t1\t1\t0\n"),
    ]);
    let run = |flags: &str| sandbox.run(&format!("run t.nwk --write branches --labels {flags}"), 0);
    let (low, high) = (run("v.tsv"), run("v.tsv --ties high"));

    let chosen = "increased decreased present arose vanished";
    assert_eq!(columns(&low.out, chosen)[4], "70 0 70 70 0");
    assert_eq!(columns(&high.out, chosen)[1], "0 70 0 0 70");

    let unambiguous = "first_leaf last_leaf total_min total_max increased_min increased_max decreased_min decreased_max";
    assert_eq!(
        columns(&low.out, unambiguous),
        columns(&high.out, unambiguous)
    );
    assert_eq!(
        columns(&low.out, unambiguous)[4..6],
        ["c d 70 70 0 70 0 0", "c c 105 105 35 35 0 0"]
    );

    assert_has(
        &low.err,
        &["on 2 of 6 branches", "histories disagree", "increased_min"],
    );
    assert!(!run("sure.tsv").err.contains("disagree"));
}

#[test]
fn wide_has_a_column_for_each_node_and_refuses_other_trees() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "broken: ((a,b);\none: ((a,b)99,(c,'=d')99);\n"),
        ("other.nwk", "((a,c),(b,'=d'));"),
        (
            "v.tsv",
            "Family ID\ta\tb\tc\t=d\nf1\t1\t1\t5\t5\nf2\t0\t2\t2\t2\n",
        ),
    ]);

    assert_eq!(
        sandbox.run("run t.nwk --labels v.tsv --write wide", 1).out,
        "tree,trait,<0>,99<1>,a,b,99<4>,c,'=d\none,f1,1,1,1,1,5,5,5\none,f2,2,2,0,2,2,2,2\n"
    );
    sandbox.refuses(
        "run t.nwk other.nwk --labels v.tsv --write wide",
        &["\"other\" has others than \"one\""],
    );
}

/// Most families change by a copy or not at all; `fast` changes by many.
fn families() -> Sandbox {
    let row = |family: usize| {
        format!(
            "f{family}\t3\t{}\t3\t{}\t3\n",
            3 + family % 5 / 4,
            3 - family % 7 / 6
        )
    };
    let rows: String = (0..40).map(row).collect();
    let odd = "fast\t1\t7\t0\t6\t1\nzero\t0\t0\t0\t0\t0\ngap\t3\t3\tNA\t3\t3\nnegative\t-1\t3\t3\t3\t3\ngaps\tNA\tNA\t3\t3\t3\n";

    Sandbox::new(&[
        ("t.nwk", "(((a:1,b:1):1,c:2):1,(d:2,e:1):1);"),
        ("bare.nwk", "(((a,b),c),(d,e));"),
        ("v.tsv", &format!("Family ID\ta\tb\tc\td\te\n{rows}{odd}")),
    ])
}

#[test]
fn rapid_finds_the_fast_family_and_says_what_it_cannot_test() {
    let sandbox = families();
    let done = sandbox.run(
        "run t.nwk --labels v.tsv --write rapid,changes --rate 0.01 --out out",
        0,
    );
    assert_has(
        &done.err,
        &[
            "1 of 43 families change more",
            "upper limits",
            "2 of the families",
            "negative value",
        ],
    );
    assert_has(&sandbox.read("out/run.json"), &["\"rate\": 0.01,"]);

    let rapid = sandbox.read("out/rapid.csv");
    let p = columns(&rapid, "p");
    assert!(
        (1e-6..1e-4).contains(&p[40].parse::<f64>().unwrap()),
        "{}",
        p[40]
    );
    assert_eq!(
        columns(&rapid, "trait size statistic p")[41..],
        ["zero 0 0 1", "gap 3 0 1", "negative   ", "gaps   "]
    );

    // From 3 to 4 on a branch of length 1: summed from the model's chances.
    assert_eq!(
        columns(&sandbox.read("out/changes.csv"), "trait name from to p")[0],
        "f4 b 3 4 0.0148477"
    );
    sandbox.refuses(
        "run bare.nwk --labels v.tsv --write rapid",
        &["no branch length", "give a tree with lengths"],
    );
    sandbox.refuses(
        "run t.nwk --labels v.tsv --rate 1",
        &["--rate has no effect"],
    );
}

#[test]
fn rapid_is_the_same_in_shards_and_on_any_threads_and_follows_its_seed() {
    let sandbox = families();
    let run =
        "run t.nwk --labels v.tsv --traits f1,f4,f6,f34 --write rapid,changes,wide --rate 0.02";

    sandbox.run(&format!("{run} --out whole --threads 3"), 0);
    for index in 1..=2 {
        sandbox.run(
            &format!("{run} --out s{index} --shard {index}/2 --threads 1"),
            0,
        );
    }
    let merged = sandbox.run("merge s1 s2 --out merged", 0);
    assert_eq!(merged.err.matches("of 43 families change more").count(), 1);
    sandbox.assert_same_tables("whole", "merged");

    sandbox.run(&format!("{run} --out other --seed 1"), 0);
    assert_ne!(
        sandbox.read("other/rapid.csv"),
        sandbox.read("whole/rapid.csv")
    );
}

#[test]
fn a_fast_family_with_an_unknown_value_is_found() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "((a:1,b:1):1,(c:1,d:1):1);"),
        ("v.csv", "Family ID,a,b,c,d\nf,1,1,6,NA\ng,1,1,6,2..3\n"),
    ]);

    let p = sandbox.rows("t.nwk --labels v.csv --write rapid --rate 0.05", 0, "p");
    assert!(
        p.len() == 2 && p.iter().all(|p| p.parse::<f64>().unwrap() < 0.01),
        "{p:?}"
    );
}

#[test]
fn empty_branches_scaled_values_and_totals_get_a_warning() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "((a:0,b:0):1,c:1);"),
        ("v.csv", "species,f,Grand Total\na,1,1\nb,1,1\nc,1,1\n"),
    ]);

    let done = sandbox.run(
        "run t.nwk --labels v.csv --write rapid --rate 0.05 --scale 2",
        0,
    );
    assert_has(
        &done.err,
        &[
            "branches of length 0",
            "depends on the scale",
            "\"Grand Total\" is solved",
        ],
    );
}
