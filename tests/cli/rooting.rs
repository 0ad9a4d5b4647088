//! The tree that is solved: `--drop`, `--missing drop`, `--outgroup` and `--midpoint`.

use crate::sandbox::{Sandbox, assert_has};

const TREE: &str = "((a:0.1,b:0.2)90:0.2,(c:1,(d:1,e:4)70:1)80:0.1,f:0.5);";
const VALUES: &str = "leaf,x\na,1\nb,2\nc,3\nd,4\ne,5\nf,6\n";

/// The Newick of the solved tree, without its annotations, and the run's messages.
fn solved(sandbox: &Sandbox, arguments: &str) -> (String, String) {
    let done = sandbox.run(
        &format!("run {arguments} --write trees --tree-format nhx"),
        0,
    );
    let plain = done
        .out
        .trim_end()
        .split('[')
        .map(|part| part.rsplit(']').next().unwrap());
    (plain.collect(), done.err)
}

#[test]
fn text_and_collections_get_these_trees() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", TREE),
        ("v.csv", VALUES),
        ("names", "\u{feff}d\r\n\r\ne\r\n"),
    ]);
    sandbox.run("pack t.nwk --labels v.csv -o t.msc", 0);

    for (flags, want) in [
        ("--drop b", "(a:0.3,(c:1,(d:1,e:4)70:1)80:0.1,f:0.5);"),
        ("--drop a,b --drop f", "(c:1,(d:1,e:4)70:1);"),
        ("--drop c", "((a:0.1,b:0.2)90:0.2,(d:1,e:4)70:1.1,f:0.5);"),
        (
            "--outgroup @names",
            "((d:1,e:4)70:0.5,(c:1,((a:0.1,b:0.2)90:0.2,f:0.5)80:0.1)70:0.5);",
        ),
        (
            "--midpoint",
            "(e:3,(d:1,(c:1,((a:0.1,b:0.2)90:0.2,f:0.5)80:0.1)70:1):1);",
        ),
        (
            "--drop e --outgroup f",
            "(f:0.25,((a:0.1,b:0.2)90:0.2,(c:1,d:2)80:0.1):0.25);",
        ),
    ] {
        for input in ["t.nwk --labels v.csv", "t.msc"] {
            assert_eq!(
                solved(&sandbox, &format!("{input} {flags}")).0,
                want,
                "{input} {flags}"
            );
        }
        let leaves = sandbox.rows(
            &format!("t.msc {flags} --write nodes"),
            0,
            "kind name label",
        );
        let mut leaves = leaves
            .iter()
            .filter_map(|row| row.strip_prefix("observed "));
        assert!(
            leaves.all(|row| VALUES.contains(&row.replace(' ', ","))),
            "{flags}"
        );
    }
}

#[test]
fn only_unlisted_leaves_are_dropped_as_missing() {
    let values = "leaf,x,y\na,1,1\nb,NA,2\nc,3,oops\nd,4,4\n";
    let sandbox = Sandbox::new(&[("t.nwk", TREE), ("v.csv", values)]);
    sandbox.run("pack t.nwk --labels v.csv -o t.msc", 1);

    for input in ["t.nwk --labels v.csv", "t.msc"] {
        let rows = |flags: &str, status| {
            sandbox.rows(&format!("{input} {flags}"), status, "leaves cost cause")
        };
        assert_eq!(rows("--missing drop", 1), ["4 3 ", "4  value"]);
        assert_eq!(rows("--missing drop --drop c", 0), ["3 3 ", "3 3 "]);
        assert_eq!(rows("--drop c,e", 1), ["4  unlisted", "4  unlisted"]);
        assert_eq!(rows("--drop c,e,f", 0), ["3 3 ", "3 3 "]);
    }
}

#[test]
fn a_tree_that_cannot_be_rooted_fails_alone() {
    let sandbox = Sandbox::new(&[(
        "t.nwk",
        "((1,2),(3,4));((1:1,3:1):1,2:1);((5:0,6:0):0,7:0);(1:1,3:1);",
    )]);
    let causes =
        |flags: &str| sandbox.rows(&format!("t.nwk --labels-in-names {flags}"), 1, "cause");

    assert_eq!(
        causes("--outgroup 1,3"),
        ["rooting", "", "rooting", "rooting"]
    );
    assert_eq!(causes("--midpoint"), ["length", "", "length", ""]);
    assert_eq!(causes("--drop 1,3"), ["", "", "", "rooting"]);
    sandbox.refuses(
        "run t.nwk --labels-in-names --midpoint --outgroup 1",
        &["one root"],
    );
}

#[test]
fn doubtful_roots_and_lengths_and_unknown_names_get_one_warning() {
    let sandbox = Sandbox::new(&[
        ("three.nwk", "(1:1,2:1,3:-1);(1:1,2:1,3:1);"),
        ("marked.nwk", "[&U] (1,(2,3));"),
        ("rooted.nwk", "[&R] (1,2,3);"),
        ("tied.nwk", "((1:1,2:1):0,3:1,4:1);"),
    ]);
    let count = |arguments: &str, words: &str| {
        solved(&sandbox, &format!("{arguments} --labels-in-names"))
            .1
            .matches(words)
            .count()
    };

    assert_eq!(count("three.nwk", "--outgroup, --midpoint"), 1);
    assert_eq!(count("marked.nwk", "--outgroup, --midpoint"), 1);
    assert_eq!(
        count("rooted.nwk", "warning") + count("three.nwk --outgroup 1", "warning"),
        0
    );
    assert_eq!(
        count("three.nwk --edge-exponent 1", "negative branch lengths"),
        1
    );
    assert_eq!(
        count("three.nwk --outgroup 1,9", "--outgroup names \"9\""),
        1
    );
    assert_eq!(
        count("tied.nwk --midpoint", "several nodes could be the root"),
        1
    );

    let written = |flags: &str| {
        sandbox
            .run(
                &format!("run marked.nwk --labels-in-names --write trees {flags}"),
                0,
            )
            .out
    };
    assert_has(&written(""), &["= [&U] ("]);
    assert_has(&written("--outgroup 3"), &["= [&R] ("]);
}

#[test]
fn a_deep_ladder_is_turned_over_without_recursion() {
    let sandbox = Sandbox::new(&[]);
    sandbox.run(
        "simulate --trees 1 --leaves 30000 --shape ladder -o t.msc",
        0,
    );

    // The linear cost does not depend on the root.
    let want = sandbox.rows("t.msc", 0, "cost");
    assert_eq!(sandbox.rows("t.msc --outgroup s1", 0, "cost"), want);
    assert_eq!(sandbox.rows("t.msc --midpoint", 0, "cost"), want);
}

#[test]
fn a_run_resumes_only_with_the_same_names() {
    let sandbox = Sandbox::new(&[("t.nwk", TREE), ("v.csv", VALUES), ("names", "a\nb\n")]);
    let run = "run t.nwk --labels v.csv --out out --resume --outgroup";
    sandbox.run(&format!("{run} @names"), 0);
    sandbox.run(&format!("{run} b,a"), 0);

    sandbox.write("names", "a\n");
    sandbox.refuses(&format!("{run} @names"), &["cannot resume", "--outgroup"]);
}

#[test]
fn the_reference_of_clades_is_rooted_and_pruned_with_the_sample() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", TREE),
        ("v.csv", VALUES),
        ("two.nwk", "((a,c),(b,d));(a,b);"),
    ]);
    let run = "t.nwk --labels v.csv --write clades --drop e --outgroup a,b --reference";

    let rows = sandbox.rows(&format!("{run} t.nwk"), 0, "leaves frequency");
    assert_eq!(rows, ["a b c d f 1", "a b 1", "c d f 1", "c d 1"]);
    sandbox.refuses(
        &format!("run {run} two.nwk"),
        &["the first is used", "reference two.nwk", "no branch parts"],
    );
}

#[test]
fn dropped_leaves_and_failures_are_told_of_even_when_quiet() {
    let sandbox = Sandbox::new(&[("t.nwk", "((a,b),z);"), ("v.csv", "leaf,x\na,1\nb,2\n")]);
    let run = "run t.nwk --labels v.csv --write nodes --quiet";

    assert_has(&sandbox.run(run, 1).err, &["lack 1 of 1 tree,"]);
    assert_has(
        &sandbox.run(&format!("{run} --missing drop"), 0).err,
        &["removes \"z\""],
    );
}
