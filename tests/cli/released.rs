//! What a released minsum stored must open in every later one. These fixtures are never remade;
//! a new format version adds a folder beside them. tests/fixtures/README.md says how each was made.

use crate::sandbox::{Sandbox, assert_has, columns};

const TABLES: &str = "--write scores,nodes,changes,branches,clades";

fn version_1() -> Sandbox {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("tests/fixtures/v1");
    sandbox
}

/// The folder has the columns of its release, and in them the cells of the folder `fresh`.
#[track_caller]
fn assert_same_released_columns(sandbox: &Sandbox, folder: &str, tables: &[&str]) {
    let header = |text: &str| text.lines().next().unwrap().to_owned();

    for table in tables {
        let [released, fresh, ours] = ["finished", "fresh", folder]
            .map(|folder| sandbox.read(&format!("{folder}/{table}.csv")));
        assert_eq!(header(&ours), header(&released));
        assert!(fresh.starts_with(&header(&released)));

        let names = header(&released).replace(',', " ");
        assert_eq!(columns(&ours, &names), columns(&fresh, &names), "{table}");
    }
}

#[test]
fn collections_of_version_1_open_whole() {
    let sandbox = version_1();
    for (name, text) in [
        ("trees", "trees.nwk --labels values.csv"),
        ("families", "trees.nwk --labels families.tsv --trees one"),
    ] {
        assert_has(
            &sandbox.run(&format!("info collections/{name}.msc"), 0).out,
            &["format version: 1\n"],
        );
        for table in ["nodes", "trees"] {
            let run = |input: &str| {
                sandbox
                    .command(&format!("run {input} --write {table}"))
                    .output()
                    .unwrap()
                    .stdout
            };
            assert!(
                run(text).len() > 300 && run(text) == run(&format!("collections/{name}.msc")),
                "{name}: {table}"
            );
        }
    }
}

#[test]
fn run_folders_of_version_1_merge_resume_and_draw() {
    let sandbox = version_1();
    let run = format!("run trees.nwk --labels families.tsv --trees one {TABLES}");
    sandbox.shell("cp -R finished as-released", 0);
    sandbox.run(&format!("{run} --out fresh"), 0);
    assert_same_released_columns(
        &sandbox,
        "as-released",
        &["scores", "nodes", "changes", "branches", "clades"],
    );

    sandbox.run(&format!("{run} --out finished --resume"), 0);
    sandbox.assert_same_tables("as-released", "finished");
    sandbox.run("merge shard2 shard1 --out merged", 0);
    sandbox.assert_same_tables("as-released", "merged");
    assert_has(
        &sandbox.run("plot finished -o -", 0).out,
        &["expansions", "branch length 2"],
    );
    assert_has(
        &sandbox.run("report finished -o -", 0).out,
        &["3 of 3 families solved"],
    );
}

/// Its checkpoint lies in the second chunk, so this also holds the cutting of chunks fixed.
#[test]
fn an_unfinished_run_of_version_1_carries_on() {
    let sandbox = version_1();
    sandbox.shell("gzip -d long.nwk.gz", 0);
    let run = "run long.nwk --labels-in-names --write scores,branches --gzip";
    sandbox.run(&format!("{run} --out fresh"), 0);
    sandbox.run(&format!("{run} --out unfinished --resume"), 0);

    sandbox.shell(
        "gzip -d fresh/*.gz unfinished/*.gz && cmp fresh/lengths.txt unfinished/lengths.txt",
        0,
    );
    assert_same_released_columns(&sandbox, "unfinished", &["scores", "branches"]);
}

/// It also stopped between two traits of one tree, whose sums the two releases store differently.
#[test]
fn a_real_valued_run_of_version_1_carries_on_with_a_warning() {
    let sandbox = version_1();
    let run = "run slow.nwk --labels slow.csv --gain 0.5 --write scores,changes,branches";
    sandbox.run(&format!("{run} --out fresh"), 0);

    let done = sandbox.run(&format!("{run} --out unfinished-real --resume"), 0);
    assert_has(&done.err, &["warning: an earlier minsum", "old rule"]);
    assert_same_released_columns(
        &sandbox,
        "unfinished-real",
        &["scores", "changes", "branches"],
    );
}

#[test]
fn run_folders_of_version_2_merge_resume_and_draw() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("tests/fixtures/v2");
    let run = "run genes.nwk --labels genes.csv --species-tree species.nwk --midpoint --tree-key v \
               --write scores,nodes,changes,branches,clades,trees,species";

    sandbox.shell("cp -R finished as-released", 0);
    sandbox.run(&format!("{run} --out fresh"), 0);
    sandbox.run(&format!("{run} --out finished --resume"), 0);
    sandbox.run(&format!("{run} --out unfinished --resume"), 0);
    sandbox.run("merge shard2 shard1 --out merged", 0);

    for folder in ["finished", "unfinished", "merged"] {
        sandbox.assert_same_tables("as-released", folder);
    }
    let tables = [
        "scores", "nodes", "changes", "branches", "clades", "species",
    ];
    assert_same_released_columns(&sandbox, "as-released", &tables);
    assert_has(
        &sandbox.run("plot finished --trait x -o -", 0).out,
        &["<svg"],
    );
}

#[test]
fn a_run_of_version_2_resumes_only_where_its_table_was_read_rightly() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("tests/fixtures/v2/readings");
    let resume = |table: &str, folder: &str| {
        format!("run t.nwk --labels {table} --write scores --out {folder} --resume")
    };

    sandbox.run(&resume("lists.tsv", "lists"), 0);
    sandbox.refuses(
        &resume("lists-na.tsv", "lists-na"),
        &["in another way", "--force"],
    );
    sandbox.refuses(
        &resume("truths.csv", "truths"),
        &["cannot resume", "--force"],
    );
}
