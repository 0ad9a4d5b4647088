//! Quotes, taxa, annotations and dumps in tree files.

use super::Reading;
use crate::sandbox::{Sandbox, assert_has};

const VALUES: (&str, &str) = ("x", "leaf,x\na,1\nb,2\nc,4\n");

#[track_caller]
fn read(trees: &str, flags: &str, status: i32) -> Reading {
    let sandbox = Sandbox::new(&[("t", trees), VALUES]);
    Reading::of(&sandbox, &format!("t {flags}"), status)
}

#[test]
fn double_quotes_hold_a_whole_name_or_are_part_of_it() {
    let newick = "(\"a (K1); 'x [y\":1,\n\"b (2), \"\"c\"\"\",(\"Ca.\" Arca,5\" z)\"G\");";
    let nexus = "#NEXUS\nbegin trees; translate 1 \"a; b\", 2 \"c\"; tree t = (1,2); end;";
    let sandbox = Sandbox::new(&[
        ("t.nwk", newick),
        ("t.nex", nexus),
        ("x", "leaf,x\nc,1\nG,1\n\"5\"\" z\",1\n"),
    ]);
    let names = |file| {
        sandbox.rows(
            &format!("{file} --labels x --missing unknown --write nodes"),
            0,
            "name",
        )
    };

    assert_eq!(
        names("t.nwk"),
        [
            "",
            "a (K1); 'x [y",
            "b (2), \"c\"",
            "G",
            "\"Ca.\" Arca",
            "5\" z"
        ]
    );
    assert_eq!(names("t.nex"), ["", "a; b", "c"]);
}

#[test]
fn taxon_numbers_are_those_of_the_linked_block() {
    let taxa = |title, names| format!("begin taxa; title {title}; taxlabels {names}; end;\n");
    let trees = |link, tree| format!("begin trees; {link} tree t = {tree}; end;\n");
    let (first, second) = (taxa("'the first'", "a b c"), taxa("second", "c b a"));
    let file = |blocks: &[&str]| format!("#NEXUS\n{}", blocks.concat());

    let linked = [
        trees("link taxa = The_first;", "((1,2),3)"),
        trees("LINK TAXA=second;", "((1,2),3)"),
    ];
    read(
        &file(&[&first, &second, &linked[0], &linked[1]]),
        "--labels x",
        0,
    )
    .gives(&["x: 1 2 4", "x: 4 2 1"]);

    let (by_number, by_name) = (trees("", "((1,2),3)"), trees("", "((a,2),c)"));
    read(
        &file(&[&first, &second, &by_number, &by_name]),
        "--labels x",
        1,
    )
    .gives(&["x: 1 2 4"])
    .says(&["LINK TAXA"]);
    // Files that were joined each have their own.
    read(
        &file(&[&first, &by_number, &second, &by_number]),
        "--labels x",
        0,
    )
    .gives(&["x: 1 2 4", "x: 4 2 1"]);
}

#[test]
fn a_data_block_numbers_its_taxa() {
    for matrix in [
        "; matrix\nc AC\nGT\nb ACGT\na A{CG}GT",
        "interleave; matrix\nc AC\nb AC\na AC\n\nc GT\nb GT\na GT",
    ] {
        let text = format!(
            "#NEXUS\nbegin data; dimensions ntax=3 nchar=4; format datatype=dna {matrix};\nend;\n\
             begin trees; tree t = ((1,2),3); end;"
        );
        read(&text, "--labels x", 0).gives(&["x: 4 2 1"]);
    }
}

#[test]
fn an_annotation_is_not_taken_from_a_quote_or_from_another_key() {
    read(
        "(a[&k=1,b='x,k=9'],b[&k=\"2\"]:1[&k=2]);",
        "--attribute k",
        0,
    )
    .gives(&["k: 1 2"]);
    read("(a[&k=1][&k=3],b[&k=2]);", "--attribute k", 1)
        .gives(&[])
        .says(&["twice"]);

    let leaf = |name, key, value| {
        format!("<clade><name>{name}</name><property ref='{key}'>{value}</property></clade>")
    };
    let leaves = leaf("a", "my:k", 1) + &leaf("b", "other:k", 9);
    let xml = format!("<phyloxml><phylogeny><clade>{leaves}</clade></phylogeny></phyloxml>");
    read(&xml, "--attribute k", 1)
        .gives(&[])
        .says(&["\"my:k\", \"other:k\""]);
    read(&xml, "--attribute my:k --missing unknown", 0).gives(&["my:k: 1 ?"]);
}

#[test]
fn a_weight_that_is_no_number_fails_its_tree() {
    read("[&W x] (a,b);\n[&W 1/2] (a,c);", "--labels x", 1)
        .gives(&["x: 1 4"])
        .says(&["weight \"x\""]);
}

#[test]
fn an_emf_dump_gives_its_trees() {
    let dump = "##FORMAT (compara)\n\nSEQ fox a 1 5 9 1 G1 K (1 of 2)\nSEQ owl b 1 5 9 1 G2\nDATA\n(a:1,\nb:1):0;\n//\n\n\
                SEQ fox c 1 5 9 1 G3\nDATA\n(c,a);\n//\n";
    read(dump, "--labels x", 0).gives(&["x: 1 2", "x: 4 1"]);
    read(&format!("{dump}SEQ fox c 1"), "--labels x", 1)
        .gives(&["x: 1 2", "x: 4 1"])
        .says(&["cut short"]);

    let alignment = "SEQ fox a 1 5 9 1 G1\nSEQ owl b 1 5 9 1 G2\nDATA\nMM\nK-\n//\n";
    let sandbox = Sandbox::new(&[("in/p.nh.emf", dump), ("in/p.aln.emf", alignment), VALUES]);
    assert_eq!(
        sandbox.rows("in --labels x", 0, "tree"),
        ["p.nh#1", "p.nh#2"]
    );
    assert_has(
        &sandbox.run("run in/p.aln.emf --labels x", 2).err,
        &["holds no tree"],
    );
}

#[test]
fn phyloxml_needs_its_end_but_no_names_of_clades() {
    let leaf = |name| format!("<clade><name/><taxonomy><code>{name}</code></taxonomy></clade>");
    let cut = format!(
        "<phyloxml><phylogeny><clade>{}{}</clade></phylogeny>",
        leaf("a"),
        leaf("c")
    );

    read(&format!("{cut}</phyloxml>"), "--labels x", 0).gives(&["x: 1 4"]);
    read(&cut, "--labels x", 1)
        .gives(&["x: 1 4"])
        .says(&["cut short"]);
}

#[test]
fn what_stands_after_a_tree_is_no_failed_tree() {
    for after in [
        "\n//",
        " //",
        "\t0.98\tkinase (putative); GO:1;",
        " 0.98",
        "\na:FLY|Gene=l(2)gl;\n\nb = Homo sapiens\n//",
    ] {
        let trees = format!("(a,b);{after}\nnext\t(b:1,a:1);{after}");
        read(&trees, "--labels x", 0).gives(&["x: 1 2", "x: 2 1"]);
    }
}

#[test]
fn a_tree_or_a_piece_of_one_is_never_passed_over() {
    for next in ["\t(a,c);", " n: (a,c);", "\na: (a,c);", "\na\tx\t(a,c);"] {
        read(&format!("(a,b);{next}"), "--labels x", 0).gives(&["x: 1 2", "x: 1 4"]);
    }
    read("(a,b);\na:1;", "--labels x", 0).gives(&["x: 1 2", "x: 1"]);

    for piece in ["\na:1,b:2):1,c);", "a,c);", "\nz: no leaf"] {
        read(&format!("(a,b);{piece}"), "--labels x", 1).gives(&["x: 1 2"]);
    }
}

#[test]
fn a_first_cell_that_many_trees_share_is_not_their_name() {
    let lines = "level\tfamily\ttree\n2\tF1\t(a,b);\n2\tF2\t(a,c);\n";
    let sandbox = Sandbox::new(&[("t", lines), VALUES]);
    assert_eq!(sandbox.rows("t --labels x", 0, "tree"), ["F1", "F2"]);
}

#[test]
fn reconciled_trees_are_refused_by_the_name_of_their_format() {
    let species = "<spTree><phylogeny><clade><name>a</name></clade></phylogeny></spTree>";
    for (content, format) in [
        (
            &*format!("<?xml version='1.0'?><recPhylo>{species}</recPhylo>"),
            "RecPhyloXML",
        ),
        (
            "#ALEml_undated using ALE\n\nS:\t(a,b)1;\n\n1 reconciled G-s:\n(a,b).1;\n",
            "ALE",
        ),
    ] {
        Sandbox::new(&[("t", content), VALUES]).refuses("run t --labels x", &[format]);
    }
    read("#ALEsample using ALE\n(a,b);", "--labels x", 0).gives(&["x: 1 2"]);
}

#[test]
fn supports_joined_by_an_underscore_stay_with_their_branch() {
    let sandbox = Sandbox::new(&[("t", "(1,2,(3,(4,9)90_95)70_75);")]);
    let names = sandbox.rows("t --labels-in-names --outgroup 9 --write nodes", 0, "name");
    assert_eq!(names, ["", "9", "", "4", "90_95", "3", "70_75", "1", "2"]);
}
