//! The data in a page. tests/system/test_report.py has the page in a browser.

use std::io::Read;
use std::path::Path;

use base64::Engine;
use serde_json::{Value, json};

use super::best::Best;
use super::digest::MAX_DRAWN_NODES;
use super::{DATA_BYTES, page};
use crate::Run;
use crate::folder::Finished;
use crate::view::read::RunTables;

/// A page, taken apart.
struct Page {
    html: String,
    data_bytes: usize,
    records: Vec<(String, Value)>,
}

impl Page {
    fn of(run: Run, tables: &str, data_bytes: usize) -> Page {
        let folder = tempfile::tempdir().unwrap();
        run.option("write", tables)
            .unwrap()
            .to_folder(&folder)
            .unwrap();
        let tables = RunTables::of_folder(Finished::open(folder.path()).unwrap());
        let html = page(&tables, None, data_bytes).unwrap();

        let (_, data) = html.split_once("octet-stream\">").unwrap();
        let (data, _) = data.split_once('<').unwrap();
        let data = base64::engine::general_purpose::STANDARD
            .decode(data)
            .unwrap();
        let mut text = String::new();
        flate2::read::ZlibDecoder::new(&data[..])
            .read_to_string(&mut text)
            .unwrap();

        Page {
            records: text
                .lines()
                .map(|line| serde_json::from_str(line).unwrap())
                .collect(),
            data_bytes: data.len(),
            html,
        }
    }

    /// One field of each record of a kind.
    fn field(&self, kind: &str, field: &str) -> Vec<Value> {
        let records = self.records.iter().filter(|(own, _)| own == kind);
        records.map(|(_, record)| record[field].clone()).collect()
    }

    fn edges(&self) -> Vec<Value> {
        let lists = self.field("labeling", "edges").into_iter();
        lists
            .flat_map(|list| list.as_array().unwrap().clone())
            .collect()
    }
}

fn example(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("data/example")
        .join(name)
}

fn families() -> Run<'static> {
    let run = Run::new().path(example("species.nwk"));
    run.option("labels", example("families.tsv")).unwrap()
}

/// Of trees whose leaves are named by their values.
fn page_of_trees(newick: &str, tables: &str) -> Page {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, newick).unwrap();
    let run = Run::new().path(&file).switch("labels-in-names").unwrap();
    Page::of(run, tables, DATA_BYTES)
}

#[test]
fn a_family_table_gives_the_same_trees_and_counts_with_nodes_as_with_branches() {
    let [with_nodes, with_branches] = ["scores,changes,nodes", "scores,changes,branches"]
        .map(|tables| Page::of(families(), tables, DATA_BYTES));

    assert_eq!(with_nodes.field("labeling", "number").len(), 1000);
    assert_eq!(with_nodes.edges(), with_branches.edges());
    assert_eq!(
        with_nodes.field("shape", "lengths").len(),
        1,
        "all share one tree"
    );
    assert_eq!(
        with_nodes.field("shape", "lengths"),
        with_branches.field("shape", "lengths")
    );

    let counts = |page: &Page| -> Vec<Value> {
        let counts = &page.field("overview", "countings")[0][0]["increases"];
        let pair = |count: &Value| json!([count["chosen"], count["unambiguous"]]);
        counts.as_array().unwrap().iter().map(pair).collect()
    };
    assert_eq!(counts(&with_nodes), counts(&with_branches));
    assert!(!with_nodes.html.contains("Left out of this page"));
    assert!(
        with_branches
            .html
            .contains("The ranges of the labels below the root")
    );
}

#[test]
fn what_nodes_alone_say_of_an_edge_is_what_changes_says() {
    for (cost, is_all_known) in [("linear", true), ("log", false)] {
        let run = || Run::new().path(example("orthofinder")).option("cost", cost);
        let [inferred, told] = ["scores,nodes,species", "scores,nodes,changes,species"]
            .map(|tables| Page::of(run().unwrap(), tables, DATA_BYTES).edges());
        assert_eq!(inferred.len(), told.len());

        // Only whether it is unambiguous, and its bounds, may be unknown.
        for (inferred, told) in inferred.iter().zip(&told) {
            for field in 0..9 {
                let is_unknown = (field == 3 || field == 4) && inferred[field].is_null();
                assert!(
                    is_unknown || inferred[field] == told[field],
                    "{inferred} {told}"
                );
            }
        }
        let has = |kind: Value| inferred.iter().any(|edge| edge[3] == kind);
        assert!(has(json!(0)) && has(json!(1)));
        assert_eq!(has(Value::Null), !is_all_known);
    }
}

#[test]
fn families_of_one_name_keep_their_own_changes() {
    // Losses cost next to nothing, so no sum of costs shows where a family's rows end.
    let families = [
        ("f", [1, 1, 1]),
        ("f", [1, 1, 8]),
        ("g", [0, 3, 3]),
        ("g", [3, 3, 5]),
    ];
    for tables in [
        "scores,changes",
        "scores,changes,branches",
        "scores,changes,nodes",
    ] {
        let run = Run::new()
            .text("t", "(a,b,c);")
            .labels(["a", "b", "c"], families);
        let page = Page::of(
            run.unwrap().option("loss", "0.000000000001").unwrap(),
            tables,
            DATA_BYTES,
        );

        let mut found: Vec<_> = page
            .field("problem", "number")
            .into_iter()
            .zip(page.field("problem", "changes"))
            .collect();
        found.sort_by_key(|(number, _)| number.as_u64());
        assert!(
            found.iter().map(|(_, changes)| changes).eq(&[0, 2, 1, 2]),
            "{found:?}"
        );
        assert!(page.html.contains("4 of 4 families"));
    }
}

#[test]
fn a_full_page_keeps_the_costliest_and_says_what_it_lacks() {
    let limit = 12_000;
    let [whole, cut] =
        [DATA_BYTES, limit].map(|limit| Page::of(families(), "scores,nodes,changes", limit));
    assert!(cut.data_bytes <= limit + 20 && whole.data_bytes > 2 * limit);

    let (listed, drawn) = (
        cut.field("problem", "number"),
        cut.field("labeling", "number"),
    );
    assert!(drawn.len() > 20 && drawn.iter().all(|number| listed.contains(number)));
    assert_eq!(drawn[..20], whole.field("labeling", "number")[..20]);

    for lacking in [
        format!("{} families, for lack of room", 1000 - listed.len()),
        format!("The pictures of {} solved families", 1000 - drawn.len()),
    ] {
        assert!(cut.html.contains(&lacking), "{lacking}");
    }
}

#[test]
fn trees_of_one_name_keep_their_own_changes() {
    let trees = "t: (1,1,1);\nt: (5,1,1);\nu: (2,2,2);\nt: (1,1,8);\n";
    for tables in ["scores,changes", "scores,changes,nodes"] {
        let page = page_of_trees(trees, tables);
        assert_eq!(page.field("problem", "number"), [3, 1, 0, 2]);
        assert_eq!(page.field("problem", "largest"), [7, 4, 0, 0]);
    }
}

#[test]
fn a_tree_too_large_to_draw_still_has_its_largest_changes_listed() {
    let star = vec!["3"; MAX_DRAWN_NODES].join(",");
    let page = page_of_trees(&format!("((70,70,71)95,900,{star});"), "scores,nodes");

    assert!(page.field("labeling", "number").is_empty());
    assert!(page.html.contains("The pictures of 1 solved trees"));
    assert_eq!(
        page.field("largeChange", "edge")[0][9],
        "ancestor of 70 and 71"
    );
    assert_eq!(page.field("leafChange", "edge")[0][9], "900");
}

#[test]
fn failures_are_grouped_by_their_cause() {
    let page = page_of_trees("a: (1,2);\nb: (1,;\nc: (x,2);\nd: ((1,2);\n", "scores");

    assert!(
        page.html
            .contains("2 × the tree could not be read (cause tree)")
    );
    assert!(
        page.html
            .contains("1 × a value cannot be used (cause value)")
    );
    assert!(page.html.contains("add changes and nodes to --write"));
}

#[test]
fn the_best_are_those_that_sorting_finds() {
    let items = (0..500).map(|item| (item * 7919 % 503, 1 + item % 9));
    let mut sorted: Vec<(usize, usize)> = items.clone().collect();
    sorted.sort_by(|a, b| b.cmp(a));

    for capacity in [9, 100, 5000] {
        let mut best = Best::new(capacity);
        items
            .clone()
            .for_each(|(rank, weight)| best.offer(rank, (), weight));

        let mut used = 0;
        let fitting = sorted.iter().take_while(|(_, weight)| {
            used += weight;
            used <= capacity
        });
        assert!(
            best.iter()
                .map(|(rank, _)| rank)
                .eq(fitting.map(|(rank, _)| rank))
        );
    }
}
