//! Headers, blanks, notes, lists of genes and long tables.

use super::{Reading, TREE, fails, refused, table};
use crate::sandbox::Sandbox;

#[test]
fn a_header_one_name_short_never_shifts_the_species() {
    let with_total = "Nr,ant,bee,cod,doe\nf,1,2,4,8,15\ng,0,0,1,0,1\n";
    table(with_total, "")
        .gives(&["f: 1 2 4 8", "g: 0 0 1 0"])
        .says(&["last column has no name"]);
    table("ant,bee,cod,doe\nf,1,2,4,7\n", "")
        .gives(&["f: 1 2 4 7"])
        .without_warning();
    table("taxon,n\nant,1,5\nbee,2,5\ncod,4,5\ndoe,8,5\n", "").gives(&["n: 1 2 4 8"]);

    let in_doubt = "elk,ant,bee,cod,doe\nf,1,2,4,8,3\n";
    refused(in_doubt, "", &["one name short", "--unnamed-column"]);
    table(in_doubt, "--unnamed-column first").gives(&["f: 2 4 8 3"]);
    table(in_doubt, "--unnamed-column last").gives(&["f: 1 2 4 8"]);
}

#[test]
fn a_species_that_matches_no_leaf_is_named() {
    let tables = [
        "id,ant,bee,cod,doe,elk\nx,1,2,4,8,9\n",
        "leaf,x\nant,1\nbee,2\ncod,4\ndoe,8\nelk,9\n",
        "tree,leaf,x\nt,ant,1\nt,bee,2\nt,cod,4\nt,doe,8\nt,elk,9\n",
    ];
    for text in tables {
        table(text, "")
            .gives(&["x: 1 2 4 8"])
            .says(&["no leaf matches \"elk\";"]);
    }
    table(
        "Desc,Family ID,note,ant,bee,cod,doe,Total\n1,x,old,1,2,4,8,15\n",
        "",
    )
    .without_warning();
}

#[test]
fn blanks_are_unknown_unless_they_are_said_to_be_zero() {
    let tables = [
        "id,ant,bee,cod,doe\nx,,2,NA,8\n",
        "leaf,x\nant,\nbee,2\ncod,NA\ndoe,8\n",
        "tree,leaf,x\nt,ant,\nt,bee,2\nt,cod,NA\nt,doe,8\n",
    ];
    for text in tables {
        table(text, "").gives(&["x: ? 2 ? 8"]).says(&["--blank 0"]);
        table(text, "--blank unknown")
            .gives(&["x: ? 2 ? 8"])
            .without_warning();
        table(text, "--blank 0")
            .gives(&["x: 0 2 ? 8"])
            .without_warning();
    }

    let late_zero = format!(
        "id,ant,bee,cod,doe\nx,,2,4,8\n{}y,0,1,1,1\n",
        "#\n".repeat(200)
    );
    table(late_zero, "").without_warning();
}

#[test]
fn lists_of_genes_are_counted() {
    let lists = [
        "Orthogroup\tant\tbee\tcod\tdoe\nf\t\tb1\t71, 72\td;1, d 2, d3\n",
        "HOG\tOG\tGene Tree Parent Clade\tant\tbee\tcod\tdoe\nf\tOG1\tn0\t\t5\t6, 7\t8, 9, 10\n",
        "Gene,Non-unique Gene name,Annotation,No. isolates,ant,bee,cod,doe\nf,,x,3,,b,\"c\td\",\"e\tf\tg\"\n",
        "Gene,Non-unique Gene name,Annotation,ant,bee,cod,doe\nf,,x,,b,c;d,e;f;g\n",
    ];
    for text in lists {
        table(text, "").gives(&["f: 0 1 2 3"]);
    }

    let numeric = "Orthogroup\tant\tbee\tcod\tdoe\nf\t5001\t5002\t\t5003\n";
    refused(numeric, "", &["--cells genes"]);
    table(numeric, "--cells genes").gives(&["f: 1 1 0 1"]);
    table(numeric, "--cells numbers").gives(&["f: 5001 5002 ? 5003"]);
    fails(
        "id,ant,bee,cod,doe\nf,a1,b1,c1,d1\n",
        "",
        &["--cells genes"],
    );
}

#[test]
fn the_id_follows_a_description() {
    let text = "Desc\tOrthogroup\tant\tbee\tcod\tdoe\n(null)\tf\t1\t2\t4\t8\n";
    table(text, "").gives(&["f: 1 2 4 8"]).without_warning();
    table(format!("{text}Total\t\t1\t2\t4\t8\n"), "")
        .gives(&["f: 1 2 4 8"])
        .says(&["taken for a sum"]);
}

#[test]
fn a_long_table_has_its_columns_in_any_order() {
    let rows = [
        ("f", "ant", 1),
        ("g", "doe", 0),
        ("f", "bee", 2),
        ("f", "cod", 4),
        ("f", "doe", 8),
        ("g", "ant", 3),
    ];
    let text = |header: &str, row: fn(&str, &str, i32) -> String| {
        header.to_owned()
            + &rows
                .map(|(family, leaf, count)| row(family, leaf, count))
                .concat()
    };
    let tables = [
        text("family,species,count\n", |f, leaf, n| {
            format!("{f},{leaf},{n}\n")
        }),
        text("wert;art;was\n", |f, leaf, n| format!("{n};{leaf};{f}\n")),
        text("", |f, leaf, n| format!("{leaf}\t{f}\t{n}\n")),
        text("", |f, leaf, n| format!("{f}\t{leaf}\t{n}\n")),
    ];

    for text in tables {
        table(&text, "")
            .gives(&["f: 1 2 4 8", "g: 3 ? ? 0"])
            .without_warning();
        table(&text, "--layout long --blank 0").gives(&["f: 1 2 4 8", "g: 3 0 0 0"]);
    }
}

#[test]
fn a_long_table_in_doubt_is_settled_by_flags() {
    let text = "sp,p,q\nant,7,1\nbee,7,2\ncod,7,4\ndoe,7,8\nant,9,1\n";
    refused(text, "--layout long", &["--id-column"]);
    table(text, "--layout long --id-column p")
        .gives(&["7: 1 2 4 8", "9: 1 ? ? ?"])
        .says(&["--blank 0"]);

    let twice = "trait,leaf,value\nf,ant,1\nf,ant,2\nf,bee,2\nf,cod,4\nf,doe,8\n";
    fails(
        twice,
        "--layout long",
        &["\"ant\" has two different values of \"f\", 1 and 2"],
    );
}

#[test]
fn a_long_table_may_start_with_a_species_that_the_tree_lacks() {
    let rows = |leaf: &'static str| {
        (0..300).map(move |family| format!("f{family},{leaf},{}\n", family % 5))
    };
    let text: String = ["elk", "ant", "bee", "cod", "doe"]
        .into_iter()
        .flat_map(rows)
        .collect();

    let reading = table(format!("x,y,z\n{text}"), "");
    assert_eq!(
        (reading.problems.len(), reading.problems[299].as_str()),
        (300, "f299: 4 4 4 4")
    );
}

#[test]
fn notes_are_skipped_but_a_bad_number_is_an_error() {
    let text = "leaf,family,n,ref\nant,Formicidae,1,\nbee,Apidae,2,\ncod,Gadidae,4,\ndoe,Apidae,8,see text\n";
    table(text, "")
        .gives(&["n: 1 2 4 8"])
        .says(&["\"family\", \"ref\""]);
    table(
        "tree,leaf,why,n\nt,ant,a,1\nt,bee,b,2\nt,cod,c,4\nt,doe,d,8\n",
        "",
    )
    .gives(&["n: 1 2 4 8"])
    .says(&["\"why\""]);

    fails(
        "leaf,n\nant,one\nbee,2\ncod,4\ndoe,8\n",
        "",
        &["line 2", "\"one\""],
    );
    refused(
        "leaf,why\nant,a\nbee,b\n",
        "",
        &["no column of numbers", "\"why\""],
    );
}

#[test]
fn what_may_be_rows_of_characters_gets_a_warning() {
    for text in [
        "ant 011\nbee 010\ncod 100\ndoe 101\n",
        ">ant\n011\n>bee\n010\n>cod\n100\n>doe\n101\n",
    ] {
        table(text, "")
            .gives(&["label: 11 10 100 101"])
            .says(&["\"011\"", "rows of characters"]);
    }
}

#[test]
fn refusals_name_the_real_cause() {
    refused("id,ant,bee,cod,doe\n", "", &["no rows of values"]);
    refused("leaf,x\n", "", &["no rows of values"]);
    refused("\n", "", &["empty"]);
    fails(
        "Desc,id,elk,fox,gnu,doe\nx,f,1,2,4,8\n",
        "",
        &["leaf \"ant\" has no value"],
    );

    for counts in ["18,36", "9=0.5_12=0.5", "18/36"] {
        fails(
            format!(">ant\n{counts}\n>bee\n2\n>cod\n4\n>doe\n8\n"),
            "",
            &["line 2", "several counts"],
        );
    }
}

#[test]
fn a_cost_table_may_have_each_change_beside_its_cost() {
    let sandbox = Sandbox::new(&[("t.nwk", "(0,2);")]);
    let arguments = "t.nwk --labels-in-names --cost table:x";
    let cases = [
        ("change,cost\n0,0\n1,5\n2,7\n", "7"),
        ("0\t0\n1\t5\n2\t7\n", "7"),
        ("0,0\n1,5\n2,7.5\n", "7.5"),
        ("0;0\n1;5\n2;7,5\n", "7.5"),
        ("\"\",\"x\"\n\"1\",0\n\"2\",5\n\"3\",7\n", "7"),
        ("0,00\n1,25\n2,50\n", "2.5"),
        ("cost\n0,0\n1,5\n2,7\n", "2.7"),
    ];
    for (text, cost) in cases {
        sandbox.write("x", text);
        assert_eq!(sandbox.rows(arguments, 0, "cost"), [cost], "{text}");
    }

    for (text, reason) in [
        ("0,0\n1,5\n2,7\n", "decimal marks"),
        ("0 0\n2 7\n", "every change"),
    ] {
        sandbox.write("x", text);
        sandbox.refuses(&format!("run {arguments}"), &[reason]);
    }
}

#[test]
fn a_run_does_not_go_on_under_another_reading() {
    let sandbox = Sandbox::new(&[TREE, ("x", "id,ant,bee,cod,doe\nx,,2,4,8\n")]);
    sandbox.run("run t.nwk --labels x --blank 0 --out o", 0);
    sandbox.refuses("run t.nwk --labels x --out o --resume", &["blank"]);

    sandbox.run("pack t.nwk --labels x --blank 0 -o x.msc", 0);
    Reading::of(&sandbox, "x.msc", 0).gives(&["x: 0 2 4 8"]);
}
