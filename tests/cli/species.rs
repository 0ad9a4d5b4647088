//! Gene trees on a species tree.

use crate::sandbox::{Sandbox, assert_has, columns};

/// Species nodes: 0 the root, 1 the ancestor of A and B, 2 A, 3 B, 4 C.
const SPECIES: &str = "((A:1,B:1)AB:2,C:3);";

/// In `one` the ancestor of A and B duplicates; in `two` B is lost.
fn two_families() -> Sandbox {
    Sandbox::new(&[
        ("species.nwk", SPECIES),
        (
            "genes.nwk",
            "one: (((A_1,B_1),(A_2,B_2)),C_1);\ntwo: (A_3,(C_2,C_3));\n",
        ),
        (
            "x.csv",
            "leaf,x\nA_1,10\nB_1,10\nA_2,30\nB_2,34\nC_1,10\nA_3,5\nC_2,7\nC_3,7\n",
        ),
    ])
}

const RUN: &str = "genes.nwk --labels x.csv --species-tree species.nwk";

#[test]
fn nodes_and_edges_are_placed_and_summed() {
    let sandbox = two_families();
    let done = sandbox.run(&format!("run {RUN} --out out"), 0);
    assert_has(&done.err, &["91.7% of the gene trees' edges (11 of 12)"]);

    assert_eq!(
        columns(&sandbox.read("out/nodes.csv"), "species_node event")[..5],
        ["0 speciation", "1 duplication", "1 speciation", "2 ", "3 "]
    );
    assert_eq!(
        sandbox.rows(
            &format!("{RUN} --ties high --write changes"),
            0,
            "tree node change species_node after"
        ),
        [
            "one 5 20 1 duplication",
            "one 7 4 3 speciation",
            "two 1 -2  speciation"
        ]
    );

    let species = sandbox.read("out/species.csv");
    assert_eq!(
        columns(&species, "increased_min decreased_min"),
        ["0 0", "1 0", "0 0", "1 0", "0 0"]
    );
    assert_eq!(
        columns(&species, "trait node parent name first_leaf last_leaf"),
        [
            "x 0   A C",
            "x 1 0 AB A B",
            "x 2 1 A A A",
            "x 3 1 B B B",
            "x 4 0 C C C"
        ]
    );
    assert_eq!(
        columns(&species, "genes median duplications edges increased gained"),
        [
            "2 5 0 0 0 0",
            "2 10 1 3 1 20",
            "3 10 0 2 0 0",
            "2 10 0 2 1 4",
            "3 7 1 4 1 2"
        ]
    );
}

#[test]
fn a_leaf_of_no_known_species_fails_only_its_tree() {
    let sandbox = two_families();
    sandbox.write("species.nwk", "((A,Bb),C);");

    let rows = sandbox.rows(RUN, 1, "tree status message");
    assert_has(&rows[0], &["one error", "leaf \"B_1\"", "is \"Bb\""]);
    assert_eq!(rows[1], "two ok ");
}

#[test]
fn tags_and_a_table_give_species_too() {
    let sandbox = Sandbox::new(&[
        ("species.nwk", SPECIES),
        ("genes.nwk", "((1[&&NHX:S=A],2[&&NHX:S=A]),3[&&NHX:S=A]);"),
        ("plain.tsv", "3\tC\n2\tB\n"),
        ("headed.csv", "note,Species,gene\n,C,3\nx,B,2\n"),
        ("strangers.tsv", "gene3\tC\n"),
        ("swapped.tsv", "C\t3\nB\t2\n"),
        ("indexed.csv", ",species,length\nx,A,7\n3,C,7\n2,B,7\n"),
        ("from-r.csv", ",entrez,species\nC.1,3,C\nB.1,2,B\n"),
        ("foreign.tsv", "3\tY\n2\tZ\n"),
        ("twice.tsv", "3\tC\n3\tB\n"),
        ("wide.tsv", "3\tC\t1\n"),
    ]);
    let run = "genes.nwk --labels-in-names --species-tree species.nwk --write nodes";
    let places = |flags: &str| sandbox.rows(&format!("{run} {flags}"), 0, "species_node");

    assert_eq!(places(""), ["2"; 5]);
    for file in [
        "plain.tsv",
        "headed.csv",
        "swapped.tsv",
        "indexed.csv",
        "from-r.csv",
    ] {
        assert_eq!(
            places(&format!("--species {file}")),
            ["0", "1", "2", "3", "4"]
        );
    }

    for (file, is_unused) in [("plain.tsv", false), ("strangers.tsv", true)] {
        let said = sandbox.run(&format!("run {run} --species {file}"), 0).err;
        assert_eq!(said.contains("lists no leaf"), is_unused, "{said}");
    }
    for (file, fault) in [
        ("foreign.tsv", "names no species"),
        ("twice.tsv", "two different species"),
        ("wide.tsv", "line 1"),
    ] {
        sandbox.refuses(&format!("run {run} --species {file}"), &[file, fault]);
    }
}

#[test]
fn a_run_without_a_usable_species_tree_does_not_start() {
    let sandbox = two_families();
    let run = "run genes.nwk --labels x.csv --write species";
    sandbox.refuses(run, &["no species tree", "--species-tree"]);

    sandbox.write("species.nwk", "((A,B),A);");
    sandbox.refuses(&format!("run {RUN}"), &["species.nwk", "\"A\" twice"]);

    sandbox.write("species.nwk", "(A,B,C);");
    assert_has(&sandbox.run(&format!("run {RUN}"), 0).err, &["unrooted"]);

    sandbox.write("species.csv", "A_1,A\n");
    sandbox.refuses(
        &format!("run {RUN} --species species.csv --out . --force"),
        &["species.csv is an input"],
    );
}

#[test]
fn shards_of_other_species_trees_do_not_merge() {
    let sandbox = two_families();
    sandbox.run(&format!("run {RUN} --shard 1/2 --out a"), 0);
    sandbox.write("species.nwk", "(A,(B,C));");
    sandbox.run(&format!("run {RUN} --shard 2/2 --out b"), 0);

    sandbox.refuses("merge a b --out whole", &["other inputs"]);
}

#[test]
fn paralogues_count_once_among_the_families_and_not_after_a_speciation() {
    let sandbox = Sandbox::new(&[
        ("species.nwk", SPECIES),
        (
            "genes.nwk",
            "((((A_1,(A_3,A_4)),(A_2,(A_6,A_7))),B_1),C_1);\n((A_5,B_2),C_2);\n",
        ),
        (
            "x.csv",
            "leaf,x\nA_1,7\nA_2,9\nA_3,5\nA_4,5\nA_6,5\nA_7,5\nB_1,5\nC_1,5\nA_5,8\nB_2,5\nC_2,5\n",
        ),
    ]);
    let of_a = |names: &str| sandbox.rows(&format!("{RUN} --write species"), 0, names)[2].clone();

    assert_eq!(of_a("edges increased increased_min"), "12 3 3");
    assert_eq!(
        of_a("speciation_edges speciation_increased speciation_increased_min"),
        "2 1 1"
    );
    assert_eq!(
        of_a("families families_increased families_increased_min families_decreased"),
        "2 2 2 0"
    );
}

#[test]
fn gene_trees_are_rooted_by_species_and_say_how_many_roots_are_as_good() {
    let trees = "one: (A_1:1,C_1:3,B_1:1);\ntied: (A_1:1,A_2:9,A_3:1);\nbare: (A_1,A_2,A_3);\nodd: (A_1,B_1,D_1);\n";
    let sandbox = two_families();
    sandbox.write("genes.nwk", trees);
    let run = format!("{RUN} --root-by-species --missing unknown");

    let done = sandbox.run(&format!("run {run} --out out --write scores,trees"), 1);
    assert_has(&done.err, &["2 trees have several roots"]);
    assert!(!done.err.contains("unrooted"));
    assert_eq!(
        columns(&sandbox.read("out/scores.csv"), "roots cause"),
        ["1 ", "3 ", "3 ", " species"]
    );

    let nodes = sandbox.rows(&format!("{run} --write nodes"), 1, "tree node name");
    for first_child in ["one 1 C_1", "tied 1 A_2", "bare 1 A_1"] {
        assert!(nodes.contains(&first_child.into()), "{nodes:?}");
    }

    for shard in 1..=2 {
        let part = format!("run {run} --write scores,trees --shard {shard}/2 --out part{shard}");
        sandbox.command(&part).output().unwrap();
    }
    assert_has(
        &sandbox.run("merge part1 part2 --out merged", 1).err,
        &["2 trees have several roots"],
    );
    sandbox.assert_same_tables("out", "merged");

    assert_has(
        &sandbox.run(&format!("pack {run} -o rooted.msc"), 1).err,
        &["2 trees have several roots"],
    );
    assert_eq!(
        sandbox.rows("rooted.msc --write nodes", 1, "tree node name"),
        nodes
    );

    sandbox.refuses(
        "run genes.nwk --labels x.csv --root-by-species",
        &["--species-tree"],
    );
    sandbox.refuses(&format!("run {run} --midpoint"), &["a tree has one root"]);
    sandbox.refuses(
        &format!("pack {RUN} -o plain.msc"),
        &["give them to the run"],
    );
}

#[test]
fn the_name_of_a_species_stands_for_its_genes_unless_a_leaf_has_it() {
    let sandbox = two_families();
    sandbox.write("genes.nwk", "(A_1,(C_2,C_3),B_1);\n(A_1,(C,C_3),B_1);\n");
    let leaves = |flags: &str| {
        let nodes = sandbox.rows(
            &format!("{RUN} --missing unknown --write nodes {flags}"),
            0,
            "name",
        );
        nodes
            .into_iter()
            .filter(|name| !name.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    };

    assert_eq!(leaves("--drop C"), "A_1 B_1 A_1 C_3 B_1");
    assert_eq!(leaves("--outgroup C"), "C_2 C_3 A_1 B_1 C C_3 A_1 B_1");

    // An OrthoFinder folder brings its species tree.
    sandbox.import("data/example");
    let done = sandbox.run("run orthofinder --drop Kraken --write nodes --out out", 0);
    assert!(!sandbox.read("out/nodes.csv").contains("Kraken") && !done.err.contains("warning"));
    sandbox.refuses("plot out -o -", &["--write species"]);
}
