//! `minsum compare`, held to the runs that it stands for.

use std::collections::{BTreeMap, BTreeSet};

use crate::sandbox::{Sandbox, assert_has, columns};

/// Simulated: 40 trees of 12 leaves, with two traits.
fn gene_trees() -> Sandbox {
    let sandbox = Sandbox::new(&[]);
    sandbox.run(
        "simulate --trees 40 --leaves 12 --traits 2 -o t.nwk --labels-out v.csv",
        0,
    );
    sandbox
}

#[track_caller]
fn compare(sandbox: &Sandbox, arguments: &str, status: i32) -> crate::sandbox::Done {
    sandbox.shell(&format!("\"$0\" compare {arguments}"), status)
}

/// Runs each model on a table without each fold, and demands the guesses of `hidden.csv`.
#[track_caller]
fn assert_guesses_are_those_of_runs(sandbox: &Sandbox, flags: &str, models: &[&str]) {
    let hidden = sandbox.read("hidden.csv");
    let mut reader = csv::Reader::from_reader(hidden.as_bytes());
    let rows: Vec<csv::StringRecord> = reader.records().map(Result::unwrap).collect();

    for model in models {
        let own: Vec<_> = rows.iter().filter(|row| &row[0] == *model).collect();
        assert_eq!(own.len() * models.len(), rows.len());

        for fold in own.iter().map(|row| &row[4]).collect::<BTreeSet<_>>() {
            sandbox.write("fold.csv", table_without(&own, fold));
            let nodes = format!("t.nwk --labels fold.csv {flags} {model} --write nodes");
            let labels: BTreeSet<_> = sandbox
                .rows(&nodes, 0, "tree trait name label")
                .into_iter()
                .collect();

            for row in own.iter().filter(|row| &row[4] == fold) {
                let guess = [&row[1], &row[2], &row[3], &row[6]].join(" ");
                assert!(labels.contains(&guess), "{model}, fold {fold}: {guess}");
            }
        }
    }
}

fn table_without(rows: &[&csv::StringRecord], fold: &str) -> String {
    let mut leaves = BTreeMap::<_, BTreeMap<_, _>>::new();
    for row in rows {
        let value = if &row[4] == fold { "?" } else { &row[5] };
        leaves
            .entry([&row[1], &row[3]])
            .or_default()
            .insert(&row[2], value);
    }

    let traits: Vec<&str> = leaves.values().next().unwrap().keys().copied().collect();
    let lines = leaves.iter().map(|(leaf, values)| {
        let cells: Vec<&str> = leaf.iter().chain(values.values()).copied().collect();
        cells.join(",") + "\n"
    });
    format!(
        "tree,leaf,{}\n{}",
        traits.join(","),
        lines.collect::<String>()
    )
}

#[test]
fn each_guess_is_the_label_of_a_run_without_its_fold() {
    let sandbox = gene_trees();
    let models = [
        "--cost affine:10,1 --gain 2",
        "--cost squared --edge-exponent 1",
        "--ties random --seed 3",
    ];
    let given = models.map(|model| format!("--model='{model}'")).join(" ");

    compare(
        &sandbox,
        &format!("t.nwk --labels v.csv --midpoint --folds 3 --hidden hidden.csv {given}"),
        0,
    );
    assert_eq!(
        sandbox.read("hidden.csv").lines().count(),
        1 + 3 * 40 * 12 * 2
    );
    assert_guesses_are_those_of_runs(&sandbox, "--midpoint", &models);
}

#[test]
fn a_fitted_model_never_sees_the_hidden_values() {
    let sandbox = Sandbox::new(&[("t.nwk", "(((a:1,b:1):1,c:2):1,(d:2,e:2):1);")]);
    sandbox.run("simulate --within t.nwk --families 60 -o families.tsv", 0);
    let model = "--cost birth-death --rates one --categories 1";

    compare(
        &sandbox,
        &format!("t.nwk --labels families.tsv --folds 2 --hidden hidden.csv --model '{model}'"),
        0,
    );
    assert_guesses_are_those_of_runs(&sandbox, "", &[model]);
}

#[test]
fn only_the_seed_changes_the_ranking() {
    let sandbox = gene_trees();
    sandbox.run("pack t.nwk --labels v.csv -o t.msc", 0);
    let ranking = |arguments: &str| compare(&sandbox, &format!("{arguments} --folds 2"), 0).out;

    let plain = ranking("t.nwk --labels v.csv --threads 1");
    assert_eq!(plain, ranking("t.msc --threads 3"));
    assert_ne!(plain, ranking("t.msc --seed 1"));

    let models = columns(&plain, "model");
    assert!(models.len() == 10 && models.contains(&"--cost linear".into()));
    assert!(columns(&plain, "behind standard_error")[0] == "0 0");
}

#[test]
fn the_models_suit_the_input() {
    let families =
        (0..10).map(|family| format!("f{family},1,1,{},{}\n", family % 2, family % 3 / 2));
    let table = format!(
        "family,a,b,c,d\nbad,x,1,1,1\nfew,?,1,1,1\n{}",
        families.collect::<String>()
    );
    let sandbox = Sandbox::new(&[
        ("tree.nwk", "((a:1,b:1):1,(c:1,d:1):1);"),
        ("families.csv", &table),
    ]);

    let done = compare(&sandbox, "tree.nwk --labels families.csv --folds 2", 1);
    assert_has(&done.out, &["--cost birth-death,", "--edge-exponent"]);
    assert_has(
        &done.err,
        &["1 failed", "fewer than 4 known values: 1", "use --cost"],
    );

    sandbox.write("bare.nwk", "((1,2),(-3,(4,9)));");
    let out = compare(&sandbox, "bare.nwk --labels-in-names", 0).out;
    assert!(
        !out.contains("birth-death") && !out.contains("--edge-exponent"),
        "{out}"
    );
}

#[test]
fn all_models_are_judged_on_the_problems_that_all_solve() {
    let sandbox = Sandbox::new(&[(
        "t.nwk",
        "((1:1,2:1):1,(3:1,7:1):1);\nbare: ((1,2),(3,(4,9)));",
    )]);
    let models = "--model='--cost linear' --model='--edge-exponent 1'";

    let done = compare(&sandbox, &format!("t.nwk --labels-in-names {models}"), 1);
    assert_eq!(columns(&done.out, "hidden"), ["4", "4"]);
    assert_has(&done.err, &["1 ok, 1 failed", "bare", "no length"]);

    let none = compare(
        &sandbox,
        &format!("t.nwk --labels-in-names --trees bare {models}"),
        2,
    );
    assert_has(&none.err, &["\"--edge-exponent 1\"", "no length"]);
}

#[test]
fn what_has_no_meaning_is_refused() {
    let sandbox = Sandbox::new(&[("t.nwk", "((1,2),(3,7));\nfew: (1,2);")]);
    for (flags, reason) in [
        ("--cost squared", "unexpected argument"),
        ("--shard 1/2", "unexpected argument"),
        ("--folds 1", "from 2 to"),
        ("--model squared", "is no flag"),
        ("--model='--cost cubic'", "is not known"),
        ("--model='--gian 2'", "did you mean --gain"),
        ("--model='--gain'", "needs a value"),
        ("--model='--midpoint'", "beside --model"),
        ("--model='--tuple'", "no meaning"),
        ("--model='--cost birth-death --fit f.json'", "hidden values"),
        ("--species-tree t.nwk", "only for"),
        ("--hidden t.nwk", "would replace an input"),
        ("--trees few", "nothing to hide"),
    ] {
        let done = compare(&sandbox, &format!("t.nwk --labels-in-names {flags}"), 2);
        assert_has(&done.err, &[reason]);
    }
}

#[test]
fn trees_that_share_their_values_are_no_new_evidence() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "((a,b),(c,d));\n((d,a),(c,b));\n"),
        ("v.csv", "leaf,x\na,1\nb,2\nc,5\nd,6\n"),
    ]);
    let says_so = |sandbox: &Sandbox, flags: &str| {
        let done = compare(
            sandbox,
            &format!("t.nwk --labels v.csv --model=--gain=2 {flags}"),
            0,
        );
        done.err.contains("standard errors are too small")
    };
    assert!(says_so(&sandbox, ""));
    assert!(!says_so(&sandbox, "--trees t#1") && !says_so(&gene_trees(), ""));
}
