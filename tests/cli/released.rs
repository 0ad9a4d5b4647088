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
fn collections_of_every_version_open_whole() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("tests/fixtures");

    for (version, name, text) in [
        (1, "trees", "v1/trees.nwk --labels v1/values.csv"),
        (
            1,
            "families",
            "v1/trees.nwk --labels v1/families.tsv --trees one",
        ),
        (2, "trees", "v2/Results --labels v2/values.csv"),
        (3, "trees", "v2/Results --labels v2/values.csv"),
        (3, "families", "v3/sixteen.nwk --labels v3/sparse.tsv"),
    ] {
        let collection = format!("v{version}/collections/{name}.msc");
        assert_has(
            &sandbox.run(&format!("info {collection}"), 0).out,
            &[&format!("format version: {version}\n")],
        );

        let output = |command: String| sandbox.command(&command).output().unwrap().stdout;
        output(format!("pack {collection} -o again.msc"));
        for table in ["nodes", "trees"] {
            let run = |input: &str| output(format!("run {input} --write {table}"));
            let expected = run(text);
            assert!(
                expected.len() > 150
                    && expected == run(&collection)
                    && expected == run("again.msc"),
                "{collection}: {table}"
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
    assert_merge_resume_and_draw("v2", "--midpoint --tree-key v");
}

#[test]
fn run_folders_of_version_3_merge_resume_and_draw() {
    assert_merge_resume_and_draw("v3", "--root-by-species");
}

#[test]
fn fitted_shards_of_version_3_merge_and_lend_their_fit() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("tests/fixtures/v3");
    let copy_fit = "for to in shard1 shard2 merged; do gzip -dc fitted/fit.json.gz > fitted/$to/fit.json; done";
    sandbox.shell(copy_fit, 0);

    sandbox.run("merge fitted/shard2 fitted/shard1 --out again", 0);
    sandbox.assert_same_tables("fitted/merged", "again");
    assert_has(&sandbox.run("plot fitted/merged -o -", 0).out, &["<svg"]);

    let run = "four.nwk --labels sizes.tsv --cost birth-death --fit fitted/merged/fit.json";
    let released = columns(&sandbox.read("fitted/merged/scores.csv"), "trait root");
    assert_eq!(sandbox.rows(run, 0, "trait root"), released);
}

fn assert_merge_resume_and_draw(version: &str, flags: &str) {
    let sandbox = Sandbox::new(&[]);
    sandbox.import(&format!("tests/fixtures/{version}"));
    let run = format!(
        "run genes.nwk --labels genes.csv --species-tree species.nwk {flags} \
         --write scores,nodes,changes,branches,clades,trees,species"
    );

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
