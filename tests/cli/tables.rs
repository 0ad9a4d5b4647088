//! What the tables hold.

use std::collections::BTreeMap;

use crate::sandbox::{Sandbox, assert_has, columns, family_files};

#[test]
fn the_papers_example_gives_these_bytes() {
    let sandbox = Sandbox::new(&[("t.nwk", "((1:1,5:2)n:3,9);")]);
    let done = sandbox.run(
        "run t.nwk --labels-in-names --write scores,nodes,changes,branches,trees --out out",
        0,
    );
    assert_has(&done.err, &["1 tree in", "1 ok"]);
    assert_eq!(
        sandbox.read("out/scores.csv"),
        "tree,trait,status,leaves,cost,root,root_min,root_max,message,cause\nt,label,ok,3,8,5,5,9,,\n"
    );
    assert_eq!(
        sandbox.read("out/nodes.csv"),
        "tree,trait,node,parent,name,kind,label,min,max\nt,label,0,,,inner,5,5,9\nt,label,1,0,n,inner,5,5,5\n\
         t,label,2,1,1,observed,1,1,1\nt,label,3,1,5,observed,5,5,5\nt,label,4,0,9,observed,9,9,9\n"
    );
    assert_eq!(
        sandbox.read("out/changes.csv"),
        "tree,trait,node,name,from,to,change,cost,change_min,change_max\nt,label,2,1,5,1,-4,4,-4,-4\nt,label,4,9,5,9,4,4,0,4\n"
    );
    assert_has(
        &sandbox.read("out/branches.csv"),
        &[
            "tree,node,parent,name,total,gained,lost,increased,decreased,first_leaf,last_leaf,total_min,total_max,\
increased_min,increased_max,decreased_min,decreased_max,present,arose,vanished\nt,0,,,5,0,0,0,0,1,9,5,9,0,0,0,0,1,0,0\n",
            "t,2,1,1,1,0,4,0,1,1,1,1,1,0,0,1,1,1,0,0\n",
        ],
    );
    assert_has(
        &sandbox.read("out/trees.nex"),
        &[
            "#NEXUS\n",
            "TREE t = [&R] ((1[&label=1,min=1,max=1]:1,",
            ")[&label=5,min=5,max=9];\nEND;\n",
        ],
    );
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("out/run.json")).unwrap();
    assert_eq!(
        (
            &manifest["complete"],
            &manifest["counts"]["solvers"]["intervals"]
        ),
        (&true.into(), &1.into())
    );
}

#[test]
fn edge_costs_add_up_to_the_score_and_branches_to_the_changes() {
    let sandbox = family_files(1500);
    for model in [
        "",
        "--ancestor 4 --ties deltran",
        "--cost power:1.5 --gain 2 --edge-exponent 1 --ancestor 0",
    ] {
        sandbox.run(
            &format!(
                "run tree.nwk --labels families.tsv --write scores,changes,branches --out out --force {model}"
            ),
            1,
        );
        let (mut costs, mut sums) = (BTreeMap::<String, f64>::new(), [[0i64; 4]; 7]);
        for row in columns(&sandbox.read("out/changes.csv"), "trait cost node change") {
            let [name, cost, node, change] = row.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            *costs.entry(name.into()).or_default() += cost.parse::<f64>().unwrap();
            let (sums, change) = (
                &mut sums[node.parse::<usize>().unwrap()],
                change.parse::<i64>().unwrap(),
            );
            sums[usize::from(change < 0)] += change.abs();
            sums[2 + usize::from(change < 0)] += 1;
        }
        for row in columns(&sandbox.read("out/scores.csv"), "trait cost")
            .iter()
            .filter(|row| !row.ends_with(' '))
        {
            let (name, cost) = row.split_once(' ').unwrap();
            assert!(
                (costs.get(name).unwrap_or(&0.0) - cost.parse::<f64>().unwrap()).abs() < 1e-7,
                "{row} with {model}"
            );
        }
        let expected = sums.map(|[a, b, c, d]| format!("{a} {b} {c} {d}"));
        assert_eq!(
            columns(
                &sandbox.read("out/branches.csv"),
                "gained lost increased decreased"
            ),
            expected
        );
        assert_eq!(
            sandbox
                .run(
                    &format!("run tree.nwk --labels families.tsv --write branches {model}"),
                    1
                )
                .out,
            sandbox.read("out/branches.csv")
        );
    }
}

#[test]
fn how_a_run_is_executed_changes_no_byte() {
    let sandbox = family_files(1500);
    sandbox.run(
        "simulate --trees 100 --leaves 12 --range -40..60 -o trees.msc",
        0,
    );
    for (input, status) in [
        ("tree.nwk --labels families.tsv", 1),
        ("trees.msc", 0),
        ("trees.msc --cost affine:10,1", 0),
    ] {
        let run = |out: &str, flags: &str| {
            sandbox.run(
                &format!(
                    "run {input} --write scores,nodes,changes,branches --out {out} --force {flags}"
                ),
                status,
            )
        };
        run(
            "plain",
            "--threads 1 --solver dense --simd scalar --no-mmap",
        );
        run("fast", "--threads 4 --max-memory 2M");
        sandbox.assert_same_tables("plain", "fast");
    }
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::new(&[(
        "t.nwk",
        "'=SUM(1,2)': ('a,\"b\"\nc'[&k=1],@d[&k=2],-5[&k=-3]);",
    )]);
    assert_eq!(
        sandbox.rows("t.nwk --attribute k --write nodes", 0, "tree name label")[1..],
        [
            "'=SUM(1,2) a,\"b\"\nc 1",
            "'=SUM(1,2) '@d 2",
            "'=SUM(1,2) -5 -3"
        ]
    );
    assert_eq!(
        sandbox.rows(
            "t.nwk --attribute k --write nodes --raw-names",
            0,
            "tree name"
        )[2],
        "=SUM(1,2) @d"
    );
}

#[test]
fn annotated_trees_read_back() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "'it''s': (('a b':1,c_d:2)'n 1':1e-2,e);"),
        ("x", "leaf,x\na b,1\nc_d,5\ne,9\n"),
    ]);
    let original = sandbox.rows(
        "t.nwk --labels x --write nodes",
        0,
        "parent name label min max",
    );
    for (format, file) in [("nexus", "trees.nex"), ("nhx", "trees.nhx")] {
        sandbox.run(
            &format!("run t.nwk --labels x --write trees --tree-format {format} --out {format}"),
            0,
        );
        assert_eq!(
            sandbox.rows(
                &format!("{format}/{file} --attribute label --write nodes"),
                0,
                "parent name label min max"
            ),
            original
        );
    }
    assert_eq!(
        sandbox.rows("nexus/trees.nex --attribute max", 0, "tree"),
        ["it's"]
    );
}

#[test]
fn clades_are_summed_over_a_sample() {
    let tree = |number: usize| match number {
        ..40 => format!("(((a[&k={number}],b[&k={number}])),c[&k={number}],d[&k=0]);\n"),
        _ => "((c[&k=7],a[&k=7]),(d[&k=1],b[&k=1]));\n".into(),
    };
    let sandbox = Sandbox::new(&[
        ("t.nwk", &(0..50).map(tree).collect::<String>()),
        ("ref.nwk", "((b,a)ab,(c,d));"),
    ]);
    let rows = sandbox.rows(
        "t.nwk --attribute k --write clades",
        0,
        "leaves size trees frequency median low high",
    );
    assert_eq!(
        rows[1..],
        [
            "a b 2 40 0.8 19.5 0 38",
            "a c 2 10 0.2 7 7 7",
            "b d 2 10 0.2 1 1 1"
        ]
    );
    let rows = sandbox.rows(
        "t.nwk --attribute k --write clades --reference ref.nwk",
        0,
        "clade name leaves trees",
    );
    assert_eq!(rows, ["0  a b c d 50", "1 ab a b 40", "4  c d 0"]);
}

#[test]
fn weights_of_trees_count_in_clades() {
    let trees = "[&W 0.7] ((1,2),(3,4));[&W 1/5] ((1,3),(2,4));[&W 0.1] ((2,1),(4,3));";
    let sandbox = Sandbox::new(&[("t.nwk", trees)]);

    let rows = sandbox.rows(
        "t.nwk --labels-in-names --write clades",
        0,
        "leaves trees frequency",
    );
    assert_eq!(
        rows,
        [
            "1 2 3 4 3 1",
            "1 2 2 0.8",
            "3 4 2 0.8",
            "1 3 1 0.2",
            "2 4 1 0.2"
        ]
    );

    // Unweighted, the median would be 5.
    sandbox.write(
        "t.nwk",
        "[&W 0.6] (a[&k=1],b[&k=1]);[&W 0.39] (a[&k=5],b[&k=5]);[&W 0.01] (a[&k=9],b[&k=9]);",
    );
    assert_eq!(
        sandbox.rows("t.nwk --attribute k --write clades", 0, "median low high"),
        ["1 1 5"]
    );
}

#[test]
fn written_trees_take_another_key_and_quote_only_what_needs_it() {
    let sandbox = Sandbox::new(&[("t.nwk", "(Sp-RA/é[&k=1],'b c'[&k=3]);")]);

    let written = sandbox
        .run("run t.nwk --attribute k --write trees --tree-key size", 0)
        .out;
    assert_has(&written, &["(Sp-RA/é[&size=1,min=1,max=1],'b c'[&size=3,"]);
    sandbox.refuses(
        "run t.nwk --attribute k --write trees --tree-key a=b",
        &["a word"],
    );
}

#[test]
fn the_readmes_example_runs_twice() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("data");
    let command = include_str!("../../README.md")
        .lines()
        .find_map(|line| line.strip_prefix("cargo run --release -- "))
        .unwrap();
    for _ in 0..2 {
        assert_has(
            &sandbox.run(&command.replace("data/", ""), 0).err,
            &["0 failed"],
        );
    }
    assert_has(
        &sandbox.run("completions bash", 0).out,
        &["--edge-exponent"],
    );
}
