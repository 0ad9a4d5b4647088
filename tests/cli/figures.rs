//! The figure for a paper, and its formats. tests/system has it in a browser.

use crate::sandbox::{Sandbox, assert_has, columns, family_files};
use crate::views::svg_text;

const FAMILIES: &str = "run tree.nwk --labels families.tsv --out out --force";

/// The figure's text, with one space between its parts.
fn figure(sandbox: &Sandbox, flags: &str) -> String {
    let svg = sandbox.run(&format!("plot out {flags} -o -"), 0).out;
    let words: Vec<String> = svg_text(&svg)
        .split_whitespace()
        .map(String::from)
        .collect();

    // Counts that stand above and below their branch have no stroke between them.
    words.join(" ").replace(" / −", " −").replace(" −", " / −")
}

#[test]
fn it_shows_the_unambiguous_counts_whichever_tables_were_written() {
    let sandbox = family_files(200);

    for (model, tables) in [
        ("", "nodes"),
        ("--gain 3", "nodes"),
        ("--cost log", "nodes,changes"),
        ("", "branches"),
    ] {
        let branches = sandbox.rows(
            &format!("tree.nwk --labels families.tsv {model} --write branches"),
            1,
            "increased_min decreased_min",
        );
        sandbox.run(&format!("{FAMILIES} {model} --write {tables}"), 1);

        let text = figure(&sandbox, "");
        for counts in &branches[1..] {
            assert_has(&text, &[&format!("+{}", counts.replace(' ', " / −"))]);
        }
        assert_has(
            &text,
            &[
                "(unambiguous changes)",
                "* most changes here rest on ties",
                "branch length",
            ],
        );
    }

    sandbox.import("data/example");
    sandbox.run(
        "run species.nwk --labels families.tsv --cost log --out out --force",
        0,
    );
    assert_has(&figure(&sandbox, ""), &["known to be unambiguous"]);
}

#[test]
fn its_flags_choose_the_title_names_clade_and_width() {
    let sandbox = Sandbox::new(&[
        ("tree.nwk", "((Aa_x:1,Bb_x:2):1,(Cc_y:1,Dd_y:3)cd:2);"),
        (
            "families.tsv",
            "id\tAa_x\tBb_x\tCc_y\tDd_y\nf\t1\t1\t1\t4\ng\t2\t2\t1\t2\n",
        ),
        (
            "names.tsv",
            "leaf\tname\nCc y\tCici <y>\nAa_x,Bb_x\tAbidae\nZz\tnobody\n",
        ),
        ("from-r.txt", "\"leaf\" \"name\"\n\"1\" \"Aa_x\" \"Ant\"\n"),
        ("from-pandas.csv", "Names\n,leaf,name\n0,Aa_x,Ant\n"),
        ("strangers.csv", "x,y\n"),
        ("wide.csv", "Aa_x,y\nBb_x,y,z\n"),
    ]);
    sandbox.run(FAMILIES, 0);

    let svg = sandbox.run("plot out --width 85 --title Sizes -o -", 0).out;
    assert_has(&svg, &["width=\"85mm\"", "italic\">Aa x<", "bold\">Sizes<"]);
    assert_has(
        &sandbox.run("plot out --width 85 --style full -o -", 0).out,
        &["width=\"85mm\""],
    );

    for file in ["from-r.txt", "from-pandas.csv"] {
        assert_has(&figure(&sandbox, &format!("--names {file}")), &["Ant"]);
    }
    for shape in ["", "--circular", "--style full"] {
        let text = figure(&sandbox, &format!("--names names.tsv {shape}"));
        assert_has(&text, &["Cici <y>", "Abidae"]);

        for subject in ["--clade cd", "--clade Dd_y,Cc_y --trait f"] {
            let text = figure(&sandbox, &format!("{subject} {shape}"));
            assert!(
                text.contains("Dd_y (node 6)") && !text.contains("Aa"),
                "{text}"
            );
        }
    }

    for (flags, fault) in [
        ("--clade Aa_x,Bb_z", "the nearest name is \"Bb_x\""),
        ("--names strangers.csv", "no name of the tree"),
        ("--names wide.csv", "line 2"),
        ("--width 5", "from 50 to 2000"),
        ("--style full --circular", "cannot be used"),
        ("--counts rapid", "rapid in --write"),
        ("--counts families", "species in --write"),
    ] {
        sandbox.refuses(&format!("plot out {flags} -o -"), &[fault]);
    }
}

#[test]
fn gene_trees_may_be_counted_after_speciations_or_once_each() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("data/example");
    sandbox.run("run orthofinder --write species --out out", 0);

    for (kind, words) in [
        ("speciation", "after a speciation"),
        ("families", "gene families"),
    ] {
        let text = figure(&sandbox, &format!("--counts {kind}"));
        let names = format!("{kind}_increased_min {kind}_decreased_min");
        for counts in &columns(&sandbox.read("out/species.csv"), &names)[1..] {
            assert_has(
                &text,
                &[words, &format!("+{}", counts.replace(' ', " / −"))],
            );
        }
    }
}

#[test]
fn every_doubling_on_a_large_tree_is_marked_and_a_circle_fits_a_page() {
    let leaf = |number: usize| format!("Genus{}_sp{number}", number / 100);
    let mut clades: Vec<String> = (0..512).map(|number| leaf(number) + ":1").collect();
    while clades.len() > 1 {
        clades = clades
            .chunks(2)
            .map(|pair| format!("({}):1", pair.join(",")))
            .collect();
    }
    let row = |number: usize| {
        format!(
            "{},{}\n",
            leaf(number),
            if number % 8 == 3 { 24 } else { 12 }
        )
    };
    let values = "leaf,n\n".to_owned() + &(0..512).map(row).collect::<String>();

    let sandbox = Sandbox::new(&[("t.nwk", &format!("{};", clades[0])), ("n.csv", &values)]);
    sandbox.run("run t.nwk --labels n.csv --out out", 0);
    let svg = sandbox.run("plot out --circular -o -", 0).out;

    assert_eq!(svg.matches("change +12</title><path").count(), 64);
    assert_has(
        &svg,
        &["doubled or more", ">Genus2<", "width=\"170mm\" height=\"17"],
    );
}

#[test]
fn the_ending_of_the_file_chooses_its_format() {
    let sandbox = family_files(5);
    sandbox.run(FAMILIES, 0);
    let bytes = |name: &str| {
        sandbox.run(&format!("plot out --width 50.8 -o {name}"), 0);
        std::fs::read(sandbox.path(name)).unwrap()
    };

    let pdf = String::from_utf8_lossy(&bytes("tree.PDF")).into_owned();
    assert_has(
        &pdf,
        &[
            "%PDF",
            "NotoSans-Italic",
            "/FontFile2",
            "/MediaBox [0 0 144 ",
        ],
    );

    // Two inches at 600 dots, and some of them in the blue that only text has.
    let png = bytes("tree.png");
    let mut reader = png::Decoder::new(&png[..]).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size()];
    assert_eq!(reader.next_frame(&mut pixels).unwrap().width, 1200);
    assert!(pixels.chunks(3).any(|pixel| pixel == [0, 0x72, 0xb2]));

    sandbox.refuses("plot out -o tree.jpg", &[".svg, .pdf or .png"]);
    sandbox.refuses("plot out --title 樹 -o other.pdf", &["樹", "write SVG"]);
    assert!(!sandbox.path("tree.jpg").exists() && !sandbox.path("other.pdf").exists());
}

#[test]
fn under_a_fitted_cost_it_shows_expected_counts_and_what_is_unsure() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("data/example");
    let families = sandbox.read("families.tsv");
    sandbox.write(
        "few.tsv",
        families.lines().take(60).collect::<Vec<_>>().join("\n"),
    );

    let run = "run species.nwk --labels few.tsv --cost birth-death --out out --force";
    sandbox.run(
        &format!("{run} --rates one --categories 1 --write scores,nodes"),
        0,
    );
    let (paper, full) = (figure(&sandbox, ""), figure(&sandbox, "--style full"));

    let names = "parent increased_mean decreased_mean increased_low increased_high";
    for row in &columns(&sandbox.read("out/branches.csv"), names)[1..] {
        let cells: Vec<f64> = row.split(' ').map(|cell| cell.parse().unwrap()).collect();
        let [parent, up, down, low, high] = cells[..] else {
            panic!("{row}")
        };

        let star = if parent == 0.0 { " *" } else { "" };
        assert_has(&paper, &[&format!("+{up:.0} / −{down:.0}{star}")]);
        assert_has(&full, &[&format!("+{up:.0} ({low:.0}..{high:.0})")]);
    }
    assert_has(&paper, &["(expected numbers)", "* least sure"]);
    assert_eq!(paper.matches('*').count(), 3);
    assert_has(&figure(&sandbox, "--trait family1"), &["95% interval"]);
    assert!(!paper.contains("converge"));

    let fit = sandbox.read("out/fit.json").replace("true", "false");
    sandbox.write("unconverged.json", fit);
    sandbox.run(
        &format!("{run} --fit unconverged.json --write scores,changes,branches,rapid"),
        0,
    );
    for view in [
        "plot out -o -",
        "plot out --style full -o -",
        "report out -o -",
    ] {
        assert_has(&sandbox.run(view, 0).out, &["The fit did not converge"]);
    }

    let listed = sandbox.run("branch out Kraken", 0);
    assert_has(&listed.err, &["did not converge"]);
    assert!(
        listed
            .out
            .starts_with("trait,change,event,q,from,to,probability,p\n")
    );
    assert_has(&figure(&sandbox, "--counts rapid"), &["Rapid families"]);
}
