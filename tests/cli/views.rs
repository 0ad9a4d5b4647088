//! `plot --style full` and `report`. The report's data is tested beside its code, and its page in tests/system.

use minsum::{Plot, Run, Values};
use quick_xml::events::Event;

use crate::sandbox::{Sandbox, assert_has, columns, family_files};

/// All text of an SVG, which must be well-formed.
pub fn svg_text(svg: &str) -> String {
    let (mut reader, mut text) = (quick_xml::Reader::from_str(svg), String::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Text(part) => text += &part.xml10_content(),
            Event::Start(_) => text.push(' '),
            Event::GeneralRef(entity) => {
                text +=
                    &quick_xml::escape::unescape(&format!("&{};", entity.xml10_content())).unwrap()
            }
            Event::Eof => return text,
            _ => {}
        }
    }
}

#[test]
fn a_plot_says_when_its_names_could_mean_another_problem() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "((a,b),c);"),
        ("f.csv", "id,a,b,c\nf1,1,5,9\nf2,1,1,1\nf1,7,7,2\n"),
    ]);
    let run = "run t.nwk --labels f.csv --out out --force --write";
    let plot = |name: &str| sandbox.run(&format!("plot out --trait {name} -o -"), 0).out;

    for tables in ["scores,nodes", "nodes"] {
        sandbox.run(&format!("{run} {tables}"), 0);
        assert_has(&plot("f1"), &["2 reconstructions have these names"]);
        assert!(!plot("f2").contains("these names"));
    }
}

#[test]
fn a_family_that_has_the_name_of_the_first_is_counted_and_a_second_tree_is_not() {
    let table = |third: &str| format!("id,a,b,c\nf1,1,5,9\nf2,1,1,4\n{third},7,7,2\nf2,0,3,3\n");
    let sandbox = Sandbox::new(&[
        ("one.nwk", "t: ((a,b),c);"),
        ("two.nwk", "t: ((a,b),c);\nt: ((a,b),c);"),
        ("distinct.csv", &table("f3").replace("f2,0", "f4,0")),
        ("repeated.csv", &table("f1")),
    ]);
    let picture = |trees: &str, table: &str| {
        sandbox.run(
            &format!("run {trees} --labels {table} --out out --force"),
            0,
        );
        svg_text(&sandbox.run("plot out --style full --tree t -o -", 0).out)
    };

    let expected = picture("one.nwk", "distinct.csv");
    assert_eq!(picture("one.nwk", "repeated.csv"), expected);
    assert_has(&sandbox.run("report out -o -", 0).out, &["4 families"]);
    let of_two = picture("two.nwk", "repeated.csv");
    assert_has(&of_two, &["2 trees have this id; this is the first"]);
    assert_eq!(
        of_two.split_once("cost linear").unwrap().1,
        expected.split_once("cost linear").unwrap().1
    );
    assert!(!sandbox.run("report out -o -", 0).out.contains("8 families"));
}

/// As the second release would have written it.
fn forget_starts(sandbox: &Sandbox) {
    let mut manifest: serde_json::Value =
        serde_json::from_str(&sandbox.read("out/run.json")).unwrap();
    let tables = manifest["output"]["tables"].as_array_mut().unwrap();
    tables.retain(|table| table != "starts");
    sandbox.write("out/run.json", manifest.to_string());
}

#[test]
fn an_older_folder_says_where_it_cannot_tell_namesakes_apart() {
    let sandbox = Sandbox::new(&[
        ("one.nwk", "t: (a,b,c);"),
        ("two.nwk", "t: (a,b,c);\nt: (a,b,c);"),
        ("f.csv", "id,a,b,c\nf1,1,1,1\nf1,1,1,8\nf2,1,1,2\n"),
    ]);

    sandbox.run(
        "run one.nwk --labels f.csv --out out --write scores,changes,branches",
        0,
    );
    assert_eq!(sandbox.read("out/starts.txt"), "solved,changes\n3,0 1 1\n");
    forget_starts(&sandbox);
    let page = sandbox.run("report out -o -", 0).out;
    assert_has(&page, &["The changes of 2 families that share their names"]);

    sandbox.run("run two.nwk --labels f.csv --out out --force", 0);
    forget_starts(&sandbox);
    assert_has(
        &sandbox.run("plot out --style full -o -", 0).out,
        &["do not say whether on one tree"],
    );
    assert_has(
        &sandbox.run("report out -o -", 0).out,
        &["did not record whether on one tree"],
    );
}

#[test]
fn a_plot_shows_labels_ranges_changes_and_imputed_leaves() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "=t: (('<a&b>':1,c:2):1,(d:1,e:1):3);\nbad: (;"),
        ("x", "leaf,x\n<a&b>,1\nc,5\nd,90\ne,NA\n"),
    ]);
    sandbox.run("run t.nwk --labels x --out out --gzip", 1);
    let svg = sandbox.run("plot out --style full --tree =t -o -", 0).out;
    assert_has(
        &svg_text(&svg),
        &[
            "=t: x",
            "1 −4 <a&b>",
            "5 (5..90)",
            "+85",
            "imputed",
            "branch length 0.5",
        ],
    );
    assert_has(&svg, &["stroke-dasharray"]);
    assert_has(
        &sandbox.run("plot out --cladogram -o -", 0).out,
        &["lengths are not shown"],
    );
    sandbox.refuses("plot out --tree bad -o p.svg", &["error", "still open"]);
    sandbox.refuses("plot out --tree nobody -o p.svg", &["\"nobody\"", "\"=t\""]);
    sandbox.refuses("plot out --tree =t --trait y -o p.svg", &["no trait \"y\""]);
    sandbox.run("run t.nwk --labels x --out bare --write scores", 1);
    sandbox.refuses("plot bare --tree =t -o p.svg", &["nodes in --write"]);
}

/// How a picture writes a branch's counts, from a row's `increased increased_min decreased decreased_min`.
fn counts_text(row: &str) -> String {
    let numbers: Vec<u64> = row.split(' ').map(|cell| cell.parse().unwrap()).collect();
    let one_way = |sign: char, chosen: u64, unambiguous: u64| match chosen - unambiguous {
        0 => format!("{sign}{unambiguous}"),
        tied => format!("{sign}{unambiguous} ({sign}{tied})"),
    };
    let (up, down) = (
        one_way('+', numbers[0], numbers[1]),
        one_way('−', numbers[2], numbers[3]),
    );
    format!("{up} / {down}")
}

const COUNTS: &str = "increased increased_min decreased decreased_min";

#[test]
fn a_family_plot_shows_the_certain_counts_first_whichever_tables_were_written() {
    let sandbox = family_files(200);
    let plot = |tables: &str| {
        sandbox.run(
            &format!("run tree.nwk --labels families.tsv --out out --force --write {tables}"),
            1,
        );
        svg_text(&sandbox.run("plot out --style full -o -", 0).out)
    };
    let (from_nodes, from_branches) = (plot("scores,nodes"), plot("branches"));
    let branches = sandbox.read("out/branches.csv");

    for row in &columns(&branches, COUNTS)[1..] {
        assert_has(&from_branches, &[&counts_text(row)]);
        assert_has(&from_nodes, &[&counts_text(row)]);
    }
    assert_has(
        &from_branches,
        &["(+", "ab, ancestor of a and b", "up at most"],
    );
}

#[test]
fn a_run_on_a_species_tree_is_drawn_as_that_unless_a_gene_tree_is_named() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("data/example");
    sandbox.run("run orthofinder --write nodes,species --out out", 0);

    let (species, table) = (
        svg_text(&sandbox.run("plot out --style full -o -", 0).out),
        sandbox.read("out/species.csv"),
    );
    for (counts, name) in columns(&table, COUNTS)
        .iter()
        .zip(columns(&table, "name"))
        .skip(1)
    {
        assert_has(&species, &[&format!("{} {name}", counts_text(counts))]);
    }
    let medians = format!("median  {}", columns(&table, "median").join("  "));
    assert_has(&species, &[&medians, "branch length 10"]);

    let genes = sandbox
        .run("plot out --style full --tree OG0000002 -o -", 0)
        .out;
    assert_has(&genes, &["Dragon_g2.1", "a duplication"]);
    sandbox.refuses(
        "plot out --trait width -o -",
        &["no trait \"width\"", "\"length\""],
    );
}

#[test]
fn a_picture_shows_the_tree_that_was_solved() {
    let sandbox = Sandbox::new(&[("t.nwk", "(1:1,20:1,(300:1,4000:1):1);")]);
    sandbox.run(
        "run t.nwk --labels-in-names --drop 20 --outgroup 4000 --out out",
        0,
    );

    let text = svg_text(&sandbox.run("plot out --style full -o -", 0).out);
    assert_has(&text, &["outgroup 4000", "drop 20"]);
    assert!(
        text.contains("ancestor of 1 and 300") || text.contains("ancestor of 300 and 1"),
        "{text}"
    );
    assert!(!text.contains("20 (node"), "{text}");
}

#[test]
fn tables_in_memory_are_drawn_as_their_folder_is() {
    let sandbox = family_files(5);
    let run = || {
        let run = Run::new().path(sandbox.path("tree.nwk"));
        let run = run.option("labels", sandbox.path("families.tsv")).unwrap();
        run.option("ancestor", "9")
            .unwrap()
            .option("write", "nodes,branches")
            .unwrap()
    };
    let results = run().to_memory().unwrap();
    run().to_folder(sandbox.path("out")).unwrap();

    let in_memory = || Plot::of(&results).ancestor(9);
    let in_folder = || {
        Plot::of_folder(sandbox.path("out"))
            .unwrap()
            .caption("")
            .cladogram()
    };
    assert_eq!(in_memory().svg().unwrap(), in_folder().svg().unwrap());
    assert_eq!(
        in_memory().trait_name("f4").svg().unwrap(),
        in_folder().trait_name("f4").svg().unwrap()
    );

    let with_notes = run().for_views().to_memory().unwrap();
    let whole = Plot::of_folder(sandbox.path("out")).unwrap();
    assert_eq!(Plot::of(&with_notes).svg(), whole.svg());

    let nodes = &results.table("nodes").unwrap().columns;
    let with = |name: &str, other: &Values| {
        let columns = nodes.iter().map(|column| {
            (
                &column.name,
                if column.name == name {
                    other
                } else {
                    &column.values
                },
            )
        });
        Plot::new()
            .table("nodes", columns)
            .svg()
            .unwrap_err()
            .to_string()
    };
    let integers = |values| Values::Integers {
        values,
        empty: Vec::new(),
    };
    assert_has(&with("label", &integers(vec![1])), &["differ in length"]);
    assert_has(
        &with("parent", &integers(vec![99; 35])),
        &["not whole and in order"],
    );
    assert_has(&with("min", &Values::Reals(Vec::new())), &["no column min"]);
}

#[test]
fn a_folder_of_the_first_release_is_drawn_and_reported() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("tests/fixtures/v1");

    let picture = sandbox.run("plot finished -o -", 0).out;
    assert_has(&picture, &["ties are not told apart"]);

    let page = sandbox.run("report finished -o -", 0).out;
    assert_has(&page, &["Ties are not told apart"]);
}

#[test]
fn a_report_refuses_what_is_no_whole_run() {
    let sandbox = family_files(5);
    sandbox.refuses("report nowhere -o r.html", &["holds no run"]);

    sandbox.run(
        "run tree.nwk --labels families.tsv --out out --write scores,changes,branches",
        0,
    );
    let changes = sandbox.read("out/changes.csv");
    sandbox.write("out/changes.csv", changes.replace("f3,", "f33,"));
    sandbox.refuses("report out -o r.html", &["changes.csv has changed"]);
}
