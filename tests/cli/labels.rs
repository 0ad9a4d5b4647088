//! Label sources, and how names find their leaves.

use crate::sandbox::{Sandbox, assert_has, columns};

const TREE: (&str, &str) = ("t.nwk", "((a,b),c);");

#[track_caller]
fn costs(table: &str, flags: &str, status: i32) -> Vec<String> {
    Sandbox::new(&[TREE, ("x", table)]).rows(
        &format!("t.nwk --labels x {flags}"),
        status,
        "trait cost",
    )
}

#[track_caller]
fn assert_each_has(rows: &[String], parts: &[&str]) {
    assert_eq!(rows.len(), parts.len(), "{rows:?}");
    rows.iter()
        .zip(parts)
        .for_each(|(row, part)| assert_has(row, &[part]));
}

#[test]
fn the_four_layouts_are_told_apart() {
    assert_eq!(
        costs(
            "tree,leaf,x,y\nt,c,9,0\nother,a,70,0\nt,a,1,0\nt,b,5,2\n",
            "",
            0
        ),
        ["x 8", "y 2"]
    );
    assert_eq!(
        costs("species\tx\ty\nc\t9\t0\nz\t1\t1\na\t1\t0\nb\t5\t2\n", "", 0),
        ["x 8", "y 2"]
    );
    assert_eq!(
        costs(
            "Desc\tFamily ID\tc\ta\tb\tTotal\n(null)\tx\t9\t1\t5\t15\n#note\n\ty\t0\t0\t2\t2\n",
            "",
            0
        ),
        ["x 8", "y 2"]
    );
    assert_eq!(
        costs("Orthogroup,c,a,b,name\n1,9,1,5,x\n", "--id-column name", 0),
        ["x 8"]
    );
    assert_eq!(costs(">c\n9\n>a\n1\n\n>b\nX\n", "", 0), ["label 8"]);
}

#[test]
fn headers_may_be_odd_or_absent() {
    assert_eq!(costs("a,1\nb,5\nc,9\n", "", 0), ["label 8"]);
    assert_eq!(costs("leaf,2020\na,1\nb,5\nc,9\n", "", 0), ["2020 8"]);
    assert_eq!(costs("#leaf\tx\na\t1\nb\t5\nc\t9\n", "", 0), ["x 8"]);
    assert_eq!(costs("\"x\"\n\"a\" 1\n\"b\" 5\n\"c\" 9\n", "", 0), ["x 8"]);
    assert_eq!(
        costs(
            "\"\",\"species\",\"x\"\n\"1\",\"a\",1\n\"2\",\"b\",5\n\"3\",\"c\",9\n",
            "",
            0
        ),
        ["x 8"]
    );
    assert_eq!(
        costs(
            "\"\",\"tree\",\"leaf\",\"x\"\n\"1\",t,a,1\n\"2\",t,b,5\n\"3\",t,c,9\n",
            "",
            0
        ),
        ["x 8"]
    );
    assert_eq!(
        costs("a\tb\tc\nx\t1\t5\t9\ny\t0\t2\t0\n", "", 0),
        ["x 8", "y 2"]
    );
    assert_eq!(costs("x,Leaf,Tree\n1,a,t\n5,b,t\n9,c,t\n", "", 0), ["x 8"]);
    assert_eq!(
        costs("id,a,b,c\nx,1,5,9\nid,a,b,c\n,1,1,1\nTotal,2,6,10\n", "", 1),
        ["x 8", " "]
    );
    assert_eq!(costs("sep=;\nleaf;x\nz;\na;1\nb;5\nc;9\n", "", 0), ["x 8"]);
}

#[test]
fn a_doubtful_layout_is_an_error_that_layout_settles() {
    let sandbox = Sandbox::new(&[
        TREE,
        ("square", "id,a,b,c\na,1,2,3\nb,1,2,4\nc,1,2,9\n"),
        ("foreign", "leaf,x\nA1,1\nB1,5\nC1,9\n"),
    ]);
    sandbox.refuses("run t.nwk --labels square", &["doubt", "--layout"]);
    assert_eq!(
        sandbox.rows("t.nwk --labels square --layout rows", 0, "cost"),
        ["0", "0", "6"]
    );
    assert_eq!(
        sandbox.rows("t.nwk --labels square --layout columns", 0, "cost"),
        ["2", "3", "8"]
    );
    sandbox.refuses("run t.nwk --labels foreign", &["name any leaf", "\"A1\""]);
    sandbox.write("many.nwk", "((w,x),y);\n".repeat(300) + TREE.1);
    sandbox.refuses(
        "run many.nwk --labels square --missing unknown",
        &["doubt", "--layout"],
    );
}

#[test]
fn no_family_is_lost_or_misnamed_without_a_word() {
    let run = |rows: &str, status| {
        let done = Sandbox::new(&[TREE, ("x", rows)]).run("run t.nwk --labels x", status);
        (columns(&done.out, "trait cost").join(", "), done.err)
    };
    let (rows, err) = run(
        "Desc,Family ID,a,b,c\n#N/A,f1,1,5,9\n#old,f2,1,1,1\n#NAME?,f3,0,0,2\n",
        0,
    );
    assert_eq!(rows, "f1 8, f3 2");
    assert_has(&err, &["line 3: rows that start with # are skipped"]);
    let (rows, err) = run(
        "Desc,Family ID,a,b,c\n\"kinase,f1,1,5,9\nx,f2,1,1,1\n5\",f3,0,0,2\n\"a\nb\",f4,0,0,1\n",
        1,
    );
    assert_eq!(rows, "f3 , f4 1");
    assert_has(&err, &["line 2", "joins several rows"]);
    assert_has(
        &run("kind,a,b,c,id\nnone,1,5,9,f1\nnone,1,1,1,f2\n", 0).1,
        &["\"none\"", "--id-column"],
    );
    assert_has(
        &run(",kind,a,b,c\n1,x,1,5,9\n2,x,1,1,1\n", 0).1,
        &["row numbers", "--id-column"],
    );
    assert_has(
        &run("id,a,b,c\nf1,1,2.000,9\n", 0).1,
        &["line 2: 2.000 is read as 2;"],
    );
    assert_has(
        &run("id,a,b,cc\nf1,1,5,9\n", 1).1,
        &["nearest name there is \"cc\""],
    );
}

#[test]
fn likely_mistakes_with_fasta_and_file_names_are_pointed_out() {
    let sandbox = Sandbox::new(&[
        TREE,
        ("t.bionj", TREE.1),
        ("counts.fasta", ">a\n12\n>b\n24\n>c\n12\n"),
        ("gaps.fa", ">a\nMK\n>b\n--\n>c\nM-\n"),
    ]);
    sandbox.refuses(
        "run t.nwk --fasta counts.fasta",
        &["numbers, not sequences", "--labels"],
    );
    let done = sandbox.run("run t.nwk t.bionj --fasta gaps.fa", 0);
    assert_eq!(columns(&done.out, "tree cost"), ["t 2", "t 2"]);
    assert_has(
        &done.err,
        &["\"b\" has no letters", "t.nwk and t.bionj", "same id"],
    );
}

#[test]
fn a_bad_cell_or_row_fails_only_its_problems() {
    let sandbox = Sandbox::new(&[
        TREE,
        (
            "x",
            "id,a,b,c\nf1,1,5,9\nf2,1,2.5,3\nf3,1,2\nf4,1,2,3,4\nf5,1,3000000000,1\nf6,NA,?,\nf7,1,\"1,000\",1\n",
        ),
    ]);
    let rows = sandbox.rows("t.nwk --labels x", 1, "status message");
    let expected = [
        "ok",
        "x, line 3, column \"b\": \"2.5\" is not a whole number; use --scale",
        "3 cells",
        "5 cells",
        "32 signed bits",
        "no_data",
        "ambiguous",
    ];
    assert_each_has(&rows, &expected);
    assert_eq!(
        sandbox.rows("t.nwk --labels x --scale 10 --traits f1,f2", 0, "cost"),
        ["80", "20"]
    );
}

#[test]
fn names_are_forgiven_only_without_doubt() {
    let table =
        "leaf,x\nhomo sapiens,1\nCafe\u{301},5\nab,7\nAB,9\ntwice,1\ntwice,2\nsame,3\nsame,3.0\n";
    let trees = "(Homo_sapiens,Caf\u{e9});\n(ab,AB);\n(Ab,same);\n(twice,same);\n(same,same,ab);\n(same,Same);\n(ab,homo_sapeins);\n";
    let sandbox = Sandbox::new(&[("t.nwk", trees), ("x", table)]);
    let rows = sandbox.rows("t.nwk --labels x", 1, "cost message");
    let expected = [
        "4 ",
        "2 ",
        "could be",
        "two different values, 1 and 2",
        "4 ",
        "so is leaf \"same\"",
        "\"homo_sapeins\" has no value in x (the nearest name there is \"homo sapiens\")",
    ];
    assert_each_has(&rows, &expected);
    assert_eq!(
        sandbox
            .run("run t.nwk --labels x", 1)
            .err
            .matches("match only")
            .count(),
        1
    );
    assert_eq!(
        sandbox.rows("t.nwk --labels x --missing unknown", 1, "status"),
        ["ok", "ok", "error", "error", "ok", "error", "ok"]
    );
}

#[test]
fn fasta_folders_pair_with_trees_or_form_a_pool() {
    let sandbox = Sandbox::new(&[
        ("trees/g1.fa.treefile", "(a,b);"),
        ("trees/g1_b_tree.txt", "(a,b);"),
        ("trees/g10.nwk", "(a,b);"),
        ("paired/g1.fa", ">a\nMK--\n>b x\nMKVL\n"),
        ("paired/g1.fa.log", "a log"),
        ("paired/g1_b.aln", ">a\nM\n>b\nMKVLLL\n"),
        ("pool/Homo.faa", ">a\nM\n>g\nMM\n"),
        ("pool/Mus.faa", ">b\nMKVL\n>g\nMMMMMMMM\n"),
        ("prefixed.nwk", "(Homo_g,Mus_g);"),
        ("joined.fa", ">a\nMK>b\nMKV\n"),
    ]);
    assert_eq!(
        sandbox.rows("trees --fasta paired", 1, "tree cost"),
        ["g1.fa 2", "g10 ", "g1_b 5"]
    );
    assert_eq!(
        sandbox.rows("trees prefixed.nwk --fasta pool", 0, "cost"),
        ["3", "3", "3", "6"]
    );
    sandbox.refuses(
        "run trees --fasta joined.fa",
        &["joined.fa, line 2", "inside a sequence"],
    );
}

#[test]
fn selections_name_what_they_do_not_find() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "p: (a,b);\nq: (b,a);"),
        ("x", "leaf,x,y,z\na,1,1,1\nb,2,3,4\n"),
    ]);
    assert_eq!(
        sandbox.rows("t.nwk --labels x --trees q --traits z,x", 0, "tree trait"),
        ["q x", "q z"]
    );
    sandbox.refuses("run t.nwk --labels x --traits w", &["\"w\"", "\"x\""]);
    sandbox.refuses("run t.nwk --labels x --trees r", &["\"r\""]);
    assert_has(
        &sandbox.run("run t.nwk --labels x --trees p,r", 0).err,
        &["warning", "\"r\""],
    );
}

#[test]
fn a_tree_and_a_table_in_each_others_place_are_noticed() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "((a,b),c);\n"),
        ("v.csv", "(name),x\na,1\nb,2\nc,3\n"),
    ]);
    sandbox.refuses("run v.csv --labels t.nwk", &["t.nwk", "holds a tree"]);
    sandbox.run("run t.nwk --labels v.csv", 0);
}
