//! `--cost birth-death`: its columns, its fit as a file, and what it refuses.

use crate::sandbox::{Sandbox, assert_has, columns};

const RUN: &str = "run t.nwk --labels v.tsv --cost birth-death";

/// 150 ordinary families, then the `odd` rows.
fn families(odd: &str) -> Sandbox {
    let row = |i: usize| {
        let size = 1 + i % 11 / 9;
        let [a, b, c, d] = [
            size + i % 7 / 6,
            size - i % 9 / 8,
            size + i % 13 / 12,
            size - i % 5 / 4,
        ];
        format!("f{i}\t{a}\t{b}\t{c}\t{d}\n")
    };
    let rows: String = (0..150).map(row).collect();

    Sandbox::new(&[
        ("t.nwk", "((a:1,b:1):1,(c:1,d:1):1);"),
        ("v.tsv", &format!("Family ID\ta\tb\tc\td\n{rows}{odd}")),
    ])
}

fn numbers(csv: &str, name: &str) -> Vec<f64> {
    columns(csv, name)
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect()
}

#[test]
fn a_given_model_has_the_chances_that_are_worked_out_by_hand() {
    // One copy starts at the root, and is lost on each branch with chance a half.
    let model = r#"[{"tree": "t", "leaves": ["a", "b"], "multipliers": [1], "start": [1, 0, 0], "root": [0, 1], "young": [0, 1],
        "duplication": [0, 0, 0], "loss": [0, 0.6931471805599453, 0.6931471805599453], "gain": [0, 0, 0]}]"#;
    let sandbox = Sandbox::new(&[
        ("t.nwk", "(a,b);"),
        (
            "v.tsv",
            "Family ID\ta\tb\nlost\t0\t1\nopen\t1\t?\nnever\t2\t1\n",
        ),
        ("model.json", model),
    ]);
    sandbox.run(
        &format!("{RUN} --fit model.json --write scores,nodes,changes,branches,trees --out out"),
        1,
    );
    let table = |name: &str, names| columns(&sandbox.read(&format!("out/{name}.csv")), names);

    assert_eq!(
        table(
            "scores",
            "cost root root_min log_likelihood multiplier cause"
        ),
        [
            "1.38629436112 1  -1.38629436112 1 ",
            "1.38629436112 1  -0.6931471805599 1 ",
            "     forbidden"
        ]
    );
    assert_eq!(
        table("nodes", "name min probability mean low high")[5],
        "b  0.5 0.5 0 1"
    );
    assert_eq!(
        table("changes", "name from to cost change_min probability")[0],
        "a 1 0   1"
    );
    assert_eq!(
        table(
            "branches",
            "total_min total_mean vanished_mean decreased_low decreased_high loss"
        ),
        [" 2 0 0 0 ", " 1 1 1 1 0.693147", " 1.5 0.5 0 1.48 0.693147"]
    );
    assert_has(
        &sandbox.read("out/trees.nex"),
        &["a[&label=0,probability=1,mean=0,low=0,high=0]"],
    );
}

#[test]
fn one_fit_serves_threads_shards_a_selection_and_a_later_run() {
    let sandbox = families("");
    let run = format!("{RUN} --categories 2 --write scores,nodes,changes,branches,wide");

    let whole = sandbox.run(&format!("{run} --out whole --threads 3"), 0);
    assert_has(
        &whole.err,
        &["fitted to 150 families, and the fit converged"],
    );

    for index in 1..=2 {
        sandbox.run(
            &format!("{run} --out shards/{index} --shard {index}/2 --threads 1 --simd scalar"),
            0,
        );
    }
    sandbox.run("merge shards/1 shards/2 --out merged", 0);
    sandbox.assert_same_tables("whole", "merged");
    assert_eq!(
        sandbox.read("whole/fit.json"),
        sandbox.read("merged/fit.json")
    );

    let one = sandbox.run(&format!("{RUN} --categories 2 --traits f6"), 0);
    assert_eq!(
        one.out.lines().nth(1),
        sandbox.read("whole/scores.csv").lines().nth(7)
    );

    // A given model is taken as true, so only the intervals differ.
    sandbox.run(&format!("{RUN} --fit whole/fit.json --out given"), 0);
    assert_eq!(
        sandbox.read("given/nodes.csv"),
        sandbox.read("whole/nodes.csv")
    );
    let [given, whole] =
        ["given", "whole"].map(|folder| sandbox.read(&format!("{folder}/branches.csv")));
    assert_eq!(
        numbers(&given, "increased_mean"),
        numbers(&whole, "increased_mean")
    );
    assert!(numbers(&given, "decreased_high")[1] < numbers(&whole, "decreased_high")[1]);
}

#[test]
fn a_shard_takes_the_fit_beside_it_but_only_one_of_the_same_families_and_model() {
    let sandbox = families("");
    let run = |flags: &str| sandbox.run(&format!("{RUN} --rates one --write scores {flags}"), 0);
    run("--categories 1 --shard 1/2 --out shards/1");

    // No fit would write this.
    let fit = sandbox.read("shards/1/fit.json");
    let marked = fit.replace("\"steps\": ", "\"steps\": 9000");
    sandbox.write("shards/1/fit.json", &marked);
    run("--categories 1 --shard 2/2 --out shards/2");
    assert_eq!(
        sandbox.read("shards/2/fit.json"),
        fit,
        "an edited fit is not taken"
    );
    sandbox.refuses(
        "merge shards/1 shards/2 --out merged",
        &["fit.json is missing or has changed"],
    );

    // With its checksum, it passes for what the first shard fitted.
    let checksum = |text: &str| format!("{:032x}", xxhash_rust::xxh3::xxh3_128(text.as_bytes()));
    let manifest = sandbox.read("shards/1/run.json");
    sandbox.write(
        "shards/1/run.json",
        manifest.replace(&checksum(&fit), &checksum(&marked)),
    );
    run("--categories 1 --shard 2/2 --out shards/2 --force");
    assert_eq!(sandbox.read("shards/2/fit.json"), marked);

    run("--categories 2 --shard 2/2 --out shards/other");
    sandbox.write("v.tsv", sandbox.read("v.tsv") + "more\t1\t1\t1\t1\n");
    run("--categories 1 --shard 2/2 --out shards/longer");
    for folder in ["other", "longer"] {
        assert!(
            !sandbox
                .read(&format!("shards/{folder}/fit.json"))
                .contains("\"steps\": 9000")
        );
    }
}

#[test]
fn odd_families_are_solved_or_get_an_error_row() {
    let sandbox = families(
        "zero\t0\t0\t0\t0\nblank\t?\t?\t?\t?\nlarge\t420\t410\t400\t415\nhuge\t1\t10001\t1\t1\nminus\t1\t1\t-2\t1\n",
    );
    let done = sandbox.run(
        &format!("{RUN} --rates one --categories 1 --write scores --out out"),
        1,
    );
    assert_has(
        &done.err,
        &["fitted to 150 families", "left out 1 family as too large"],
    );
    assert_has(&sandbox.read("out/run.json"), &["\"rate\": 0."]);

    let scores = sandbox.read("out/scores.csv");
    assert_eq!(
        columns(&scores, "status cause")[150..],
        ["ok ", "no_data ", "ok ", "error too_large", "error value"]
    );
    assert!((400..420).contains(&columns(&scores, "root")[152].parse().unwrap()));
}

#[test]
fn lengths_may_be_missing_unless_there_is_one_rate_and_a_bad_tree_stops_no_other() {
    let sandbox = families("");
    sandbox.write(
        "t.nwk",
        "bare: ((a,b),(c,d));\nuneven: ((a:1,b:4):1,(c:1,d:1):1);",
    );
    sandbox.run(&format!("{RUN} --categories 1 --trees bare"), 0);

    let done = sandbox.run(&format!("{RUN} --categories 1 --rates one --traits f0"), 1);
    assert_eq!(
        columns(&done.out, "tree status cause"),
        ["bare error length", "uneven ok "]
    );
    assert_has(
        &done.err,
        &["\"uneven\" is far from ultrametric", "--rates branch"],
    );
}

#[test]
fn few_families_and_a_bad_fit_get_a_warning() {
    let sandbox = families("");
    sandbox.write("v.tsv", "Family ID\ta\tb\tc\td\nf\t1\t2\t1\t1\n");
    assert_has(
        &sandbox.run(RUN, 0).err,
        &["warning: tree \"t\" has too few families (1)"],
    );

    let patchy: String = (0..150).map(|i| format!("p{i}\t5\t0\t1\t0\n")).collect();
    let done = families(&patchy).run(&format!("{RUN} --rates one --categories 1"), 0);
    assert_has(
        &done.err,
        &[
            "describes the table of tree \"t\" badly",
            "no family of one gene",
            "try --rates branch",
        ],
    );
}

#[test]
fn counts_that_the_table_cannot_support_are_doubted_in_every_view() {
    let sandbox = families("only_c\t0\t0\t1\t0\n");
    let doubts = ["two species cannot tell", "without any copy count as"];

    let done = sandbox.run(&format!("{RUN} --drop c,d --out out"), 0);
    assert_has(
        &done.err,
        &["fewer than three species", "1 family without a copy"],
    );
    assert_has(&done.err, &doubts);
    assert_has(&sandbox.run("plot out -o -", 0).err, &doubts);
    assert_has(&sandbox.run("report out -o -", 0).out, &doubts);

    let listed = sandbox.run("branch out a", 0).err;
    assert_has(&listed, &doubts);
    assert_has(&listed, &["likeliest history"]);
}

#[test]
fn a_model_that_forgets_the_root_gets_a_warning() {
    let sandbox = Sandbox::new(&[("t.nwk", "(a,b);"), ("v.tsv", "Family ID\ta\tb\nf\t1\t2\n")]);

    for (loss, is_forgotten) in [(1, false), (3, true)] {
        let model = format!(
            r#"[{{"tree": "t", "leaves": ["a", "b"], "multipliers": [0.1, 1.9], "start": [1, 0, 0], "root": [0, 0.5, 0.5],
            "young": [0, 1], "duplication": [0, 0, 0], "loss": [0, {loss}, 9], "gain": [0, 1, 1]}}]"#
        );
        sandbox.write("fit.json", model);
        let said = sandbox.run(&format!("{RUN} --fit fit.json"), 0).err;
        assert_eq!(said.contains("hardly any copy"), is_forgotten, "{said}");
    }
}

#[test]
fn a_branch_of_length_zero_keeps_its_own_changes() {
    let sandbox = families("");
    let increases_of_a = |tree: &str| {
        sandbox.write("t.nwk", tree);
        numbers(
            &sandbox.run(&format!("{RUN} --write branches"), 0).out,
            "increased_mean",
        )[2]
    };

    let (with_length, without) = (
        increases_of_a("((a:1,b:1):1,(c:1,d:1):1);"),
        increases_of_a("((a:0,b:1):1,(c:1,d:1):1);"),
    );
    assert!(
        with_length > 15.0 && (without / with_length - 1.0).abs() < 0.2,
        "{without} and {with_length}"
    );
}

#[test]
fn flags_without_a_meaning_are_refused() {
    let sandbox = families("");
    for flags in [
        "--gain 2",
        "--loss 2",
        "--origin once",
        "--extinction 2",
        "--edge-exponent 1",
        "--ancestor 0",
        "--tuple",
        "--ties acctran",
        "--count",
        "--write support",
        "--seed 1",
        "--rate 0.1",
        "--categories 0",
        "--rates one --fit x",
        "--min-length 1 --fit x",
        "--tree-key mean --write trees",
    ] {
        sandbox.refuses(
            &format!("{RUN} {flags}"),
            &[flags.split(' ').next().unwrap()],
        );
    }
    for flags in ["--rates one", "--categories 2", "--fit x"] {
        sandbox.refuses(
            &format!("run t.nwk --labels v.tsv {flags}"),
            &["no effect without --cost birth-death"],
        );
    }
}

#[test]
fn a_fit_that_is_damaged_or_of_another_tree_is_refused() {
    let sandbox = families("");
    sandbox.run(
        &format!("{RUN} --rates one --categories 1 --write scores --out out"),
        0,
    );
    let fit = sandbox.read("out/fit.json");

    for (from, to, reason) in [
        (
            "\"tree\": \"t\"",
            "\"tree\": \"u\"",
            "no model of tree \"t\", only of \"u\"",
        ),
        (
            "\"a\",\"b\"",
            "\"b\",\"a\"",
            "the leaf \"b\" where the tree has \"a\"",
        ),
        (
            "[0,0,1,1,0,4,4]",
            "[0,0,1,2,2,1,0]",
            "joined in another way",
        ),
        ("\"loss\": [0.0,", "\"loss\": [", "loss has 6 values"),
        (
            "\"loss\": [0.0,",
            "\"loss\": [0.0,-",
            "no value may be negative",
        ),
        ("\"root\": [0.0,", "\"root\": [0.5,", "more than 1"),
        ("\"young\"", "\"old\"", "missing field `young`"),
    ] {
        sandbox.write("changed.json", fit.replace(from, to));
        sandbox.refuses(
            &format!("{RUN} --fit changed.json"),
            &["changed.json", reason],
        );
    }
}

#[test]
fn parsimony_on_a_table_of_families_mentions_this_cost() {
    let sandbox = families("");
    let mentions = |command: &str| {
        sandbox
            .run(command, 0)
            .err
            .contains("--cost birth-death usually")
    };
    assert!(mentions("run t.nwk --labels v.tsv"));
    assert!(!mentions("run t.nwk --labels v.tsv --traits f1"));
    assert!(!mentions(&format!("{RUN} --rates one --categories 1")));
}

#[test]
fn branches_count_the_changes_of_rapid_families() {
    let sandbox = families("up\t1\t12\t1\t1\ndown\t9\t9\t0\t9\n");

    for cost in ["", " --cost birth-death --rates one --categories 1"] {
        sandbox.run(&format!("run t.nwk --labels v.tsv --write branches,rapid --rate 0.02 --out out --force{cost}"), 0);
        let counts = columns(
            &sandbox.read("out/branches.csv"),
            "name rapid_increased rapid_decreased",
        );
        assert_eq!(
            counts[2..],
            ["a 0 0", "b 1 0", " 0 0", "c 0 1", "d 0 0"],
            "{cost}"
        );
    }
}

#[test]
fn a_run_with_the_earlier_test_is_not_carried_on() {
    let sandbox = families("");
    let run = "run t.nwk --labels v.tsv --write rapid --rate 0.02 --out out --resume";
    sandbox.run(run, 0);

    // As the earlier release left it: with its columns, and without a fit or starts.
    let mut manifest: serde_json::Value =
        serde_json::from_str(&sandbox.read("out/run.json")).unwrap();
    (manifest["format_version"], manifest["output"]["columns"]) = (2.into(), 2.into());
    manifest.as_object_mut().unwrap().remove("fit");
    sandbox.write("out/run.json", manifest.to_string());
    sandbox.run(run, 0);

    manifest["complete"] = false.into();
    sandbox.write("out/run.json", manifest.to_string());
    sandbox.refuses(run, &["another test for rapid families", "--force"]);
}
