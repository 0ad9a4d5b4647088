//! `pack`, `info`, `unpack` and `simulate`.

use std::fs;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::sandbox::{Sandbox, assert_has, family_files};

const TABLES: &str = "--write scores,nodes,changes,branches,trees,clades";

fn mixed() -> Sandbox {
    let trees = "one: (('a, b':1,c:2e-1)n:0.5,d:3);\nbroken: ((a,;\n'two 2': (c:1,(d:1):1,e:2);\nthree: (c:1,z:1);\n";
    Sandbox::new(&[
        ("t.nwk", trees),
        (
            "x.csv",
            "leaf,x,y\n\"a, b\",1,70000\nc,2..4,-3\nd,NA,5\ne,300,bad\n",
        ),
    ])
}

#[test]
fn a_collection_gives_the_tables_of_its_text() {
    for (sandbox, input) in [
        (mixed(), "t.nwk --labels x.csv"),
        (family_files(6000), "tree.nwk --labels families.tsv"),
    ] {
        sandbox.run(&format!("pack {input} -o all.msc"), 1);
        for flags in [
            "",
            "--missing unknown --edge-exponent 1 --no-mmap",
            "--traits y,f6,f5999",
        ] {
            let flags = flags.replace(
                if input.contains("x.csv") {
                    ",f6,f5999"
                } else {
                    "y,"
                },
                "",
            );
            sandbox.run(
                &format!("run {input} {flags} {TABLES} --out text --force"),
                1,
            );
            sandbox.run(
                &format!("run all.msc {flags} {TABLES} --out packed --force"),
                1,
            );
            sandbox.assert_same_tables("text", "packed");
        }
    }
}

/// Simulated families on 40 leaves, in several slices. Most are in a few neighbouring genomes, and
/// many repeat another.
fn sparse_families(families: usize) -> Sandbox {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let leaves: Vec<String> = (1..=40).map(|leaf| format!("s{leaf}")).collect();
    let mut table = format!("Desc\tFamily ID\t{}\n", leaves.join("\t"));

    for family in 0..families {
        let (mut cells, first) = (vec!["0"; 40], rng.random_range(0..40));
        let carriers = [0, 1, 1, 1, 2, 3, 9, 40][rng.random_range(0..8)];
        for leaf in first..first + carriers {
            cells[leaf % 40] = match rng.random_range(0..400) {
                odd @ 0..6 => ["?", "1..3", "-2", "300", "40000", "x"][odd],
                usual => ["1", "1", "1", "2", "3"][usual % 5],
            };
        }
        table += &format!(
            "{}\tf{family}\t{}\n",
            "simulated ".repeat(60),
            cells.join("\t")
        );
    }

    let sandbox = Sandbox::new(&[("families.tsv", &table)]);
    sandbox.run(
        "simulate --trees 1 --leaves 40 -o tree.nwk --labels-out unused.csv",
        0,
    );
    sandbox
}

#[test]
fn shared_and_sparse_rows_give_the_tables_of_their_text() {
    let (sandbox, text) = (sparse_families(1000), "tree.nwk --labels families.tsv");
    sandbox.run(&format!("pack {text} -o first.msc"), 1);
    sandbox.run("pack first.msc -o all.msc", 1);

    for flags in [
        "--write scores,changes,branches",
        "--write scores,branches --gain 2 --no-mmap",
        "--write scores --edge-exponent 0.5",
        "--write scores,branches --origin once --ancestor 0",
        "--write scores,changes --midpoint --drop s3,s17",
        "--write scores,changes --traits f3,f4,f999 --ties random",
    ] {
        for (input, out) in [(text, "text"), ("all.msc", "packed")] {
            let command = format!("run {input} {flags} --out {out} --force");
            let status = sandbox.command(&command).output().unwrap().status;
            assert!(matches!(status.code(), Some(0 | 1)), "{command}");
        }
        sandbox.assert_same_tables("text", "packed");
    }
}

#[test]
fn a_family_that_repeats_another_takes_no_room_for_its_values() {
    let sandbox = sparse_families(0);
    let header = sandbox.read("families.tsv");
    let value_bytes = |copies: usize| {
        let rows = (0..copies).map(|copy| {
            format!(
                "\td{copy}{}\n\tr{copy}\t7{}\n",
                "\t1".repeat(40),
                "\t0".repeat(39)
            )
        });
        sandbox.write("families.tsv", header.clone() + &rows.collect::<String>());
        sandbox.run("pack tree.nwk --labels families.tsv -o all.msc", 0);
        sandbox.run("info all.msc", 0).out
    };

    // A dense row, a sparse one with its end, and the number of each family's row.
    for copies in [1, 5000] {
        let bytes = 40 + 8 + 4 * 2 * copies;
        assert_has(
            &value_bytes(copies),
            &[&format!("bytes of values: {bytes}\n")],
        );
    }
}

#[test]
fn a_tuple_may_span_the_blocks_of_a_table() {
    let sandbox = family_files(30_000);
    sandbox.run("pack tree.nwk --labels families.tsv -o all.msc", 1);
    for input in ["tree.nwk --labels families.tsv", "all.msc"] {
        assert_eq!(
            sandbox.rows(
                &format!("{input} --tuple --traits f1,f29999"),
                0,
                "trait root"
            ),
            ["1 1", "2 2"]
        );
    }
}

#[test]
fn unpacking_gives_the_problems_back() {
    let sandbox = mixed();
    sandbox.run("pack t.nwk --labels x.csv -o all.msc", 1);
    sandbox.run("unpack all.msc --out text", 0);
    assert_has(
        &sandbox.read("text/failures.csv"),
        &["broken,x,", "two 2,y,", "three,x,"],
    );
    for table in ["nodes", "trees"] {
        let run = |input: &str| sandbox.run(&format!("run {input} --write {table}"), 1).out;
        assert_eq!(
            run("text/trees.nwk --labels text/labels.csv"),
            run("all.msc")
        );
    }
    sandbox.refuses("unpack all.msc --out text", &["--force"]);
    sandbox.refuses("run all.msc --labels x.csv", &["brings its own"]);
    sandbox.refuses("run all.msc --scale 10", &["pack"]);
    sandbox.refuses("pack t.nwk --labels x.csv -o x.csv", &["is an input"]);
}

#[test]
fn unpacking_keeps_marks_tags_unlisted_leaves_and_the_species_tree() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("tests/fixtures/v2");
    assert_has(
        &sandbox.run("info collections/trees.msc", 0).out,
        &["format version: 2\n", "species tree: kept"],
    );

    sandbox.run("unpack collections/trees.msc --out text", 0);
    assert_eq!(
        sandbox.read("text/species.nwk"),
        "((fox:1,cat:1)N1:1,owl:2)N0;\n"
    );
    assert_has(
        &sandbox.read("text/trees.nwk"),
        &[
            "OG1: [&R] ((a:1",
            "OG2: [&U] [&W 1/4] (a[&&NHX:S=fox],c,z[&&NHX:S=owl]);",
        ],
    );

    for (flags, second) in [("", "error 3 unlisted"), ("--missing drop", "ok 2 ")] {
        let arguments = format!("text/trees.nwk --labels text/labels.csv {flags}");
        let rows = sandbox.rows(&arguments, 1, "status leaves cause");
        assert_eq!(rows[..2], ["ok 3 ", second]);
        assert!(rows[2].ends_with(" value"), "{rows:?}");
    }
}

#[test]
fn shared_names_and_trees_are_stored_once() {
    let names: Vec<String> = (0..40u64)
        .map(|leaf| format!("{:x}", (leaf + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)).repeat(3))
        .collect();
    let table: String = names.iter().map(|name| format!("{name},300\n")).collect();
    let sandbox = Sandbox::new(&[
        ("t.nwk", &format!("({});\n", names.join(",")).repeat(2000)),
        ("x", &table),
    ]);
    sandbox.run("pack t.nwk --labels x -o all.msc", 0);
    assert!(fs::metadata(sandbox.path("all.msc")).unwrap().len() < 2000 * 41 * 7);
    assert_has(
        &sandbox.run("info all.msc", 0).out,
        &["trees: 2000\n", "bytes a node: 5.95\n"],
    );

    let sandbox = family_files(60_000);
    sandbox.run("pack tree.nwk --labels families.tsv -o all.msc", 1);
    assert_has(
        &sandbox.run("info all.msc", 0).out,
        &[
            "trees: 1\n",
            "reconstructions: 60000\n",
            "bytes of topology: 28\n",
        ],
    );
}

#[test]
fn damage_is_an_error_and_never_another_answer() {
    let sandbox = Sandbox::new(&[("t.nwk", "((1:1,5:2):1,9:3);\n(1:1,9:1);")]);
    sandbox.run("pack t.nwk --labels-in-names -o good.msc", 0);
    let (good, expected) = (
        fs::read(sandbox.path("good.msc")).unwrap(),
        sandbox.run("run good.msc --write trees", 0).out,
    );

    // A test beside the fuzz targets changes every byte; this one sees what the program says.
    for at in (0..good.len()).step_by(13) {
        let mut flipped = good.clone();
        flipped[at] ^= 4;
        sandbox.write("bad.msc", flipped);
        sandbox.refuses("info bad.msc", &["bad.msc"]);

        let output = sandbox
            .command("run bad.msc --write trees")
            .output()
            .unwrap();
        let is_refused = output.status.code() == Some(2);
        assert!(
            is_refused || output.stdout == expected.as_bytes(),
            "byte {at}"
        );

        sandbox.write("cut.msc", &good[..at]);
        sandbox.refuses("run cut.msc", &["cut.msc"]);
    }

    sandbox.write("newer.msc", [&good[..8], &[4], &good[9..]].concat());
    sandbox.refuses("info newer.msc", &["version 4", "upgrade"]);
}

#[test]
fn a_failed_pack_leaves_the_earlier_collection() {
    let sandbox = Sandbox::new(&[("out/all.msc", "earlier")]);
    sandbox.run("simulate --trees 300 -o t.nwk", 0);
    sandbox.shell(
        "ulimit -f 20; \"$0\" pack t.nwk --labels-in-names -o out/all.msc",
        2,
    );
    assert_eq!(
        sandbox.files("out"),
        [("all.msc".to_owned(), b"earlier".to_vec())]
    );
}

#[test]
fn simulations_are_seeded_and_the_same_in_every_form() {
    let sandbox = Sandbox::new(&[]);
    for shape in ["yule", "balanced", "ladder", "star"] {
        let simulate = |rest: &str| {
            sandbox.run(
                &format!("simulate --trees 150 --leaves 70 --range -5..40 --shape {shape} {rest}"),
                0,
            )
        };
        for rest in [
            "-o a.msc --threads 1",
            "-o b.nwk",
            "-o c.nwk --labels-out c.csv",
            "-o d.msc --seed 2",
        ] {
            simulate(rest);
        }
        let scores = |input| sandbox.rows(input, 0, "tree leaves cost");
        assert!(
            scores("a.msc") == scores("b.nwk --labels-in-names")
                && scores("a.msc") == scores("c.nwk --labels c.csv")
        );
        assert!(
            scores("a.msc") != scores("d.msc") && scores("a.msc")[149].starts_with("tree150 70 ")
        );
    }
}

#[test]
fn a_gzipped_collection_is_refused_with_the_remedy() {
    let sandbox = Sandbox::new(&[]);
    sandbox.run("simulate --trees 2 --leaves 5 -o c.msc", 0);
    sandbox.write(
        "c.msc.gz",
        crate::sandbox::gzip(&std::fs::read(sandbox.path("c.msc")).unwrap()),
    );
    sandbox.refuses("run c.msc.gz", &["gunzip"]);
}
