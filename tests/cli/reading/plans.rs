//! What settles a table's plan, and the line that says how it was read.

use super::{Reading, TREE, fails, refused, table};
use crate::sandbox::{Sandbox, assert_has, gzip};

#[test]
fn a_header_one_name_short_is_settled_or_refused() {
    let rows = |header: &str, row: fn(&str, i32) -> String| {
        let leaves = [("ant", 1), ("bee", 2), ("cod", 4), ("doe", 8)];
        format!(
            "{header}\n{}",
            leaves.map(|(leaf, n)| row(leaf, n) + "\n").concat()
        )
    };
    let (quoted, bare) = (
        |leaf: &str, n| format!("\"{leaf}\" {n} {}", n + 1),
        |leaf: &str, n| format!("{leaf},{n},7"),
    );

    table(rows("\"species\" \"n\"", quoted), "")
        .gives(&["species: 1 2 4 8", "n: 2 3 5 9"])
        .without_warning();
    table(rows("x,y", bare), "")
        .gives(&["x: 1 2 4 8", "y: 7 7 7 7"])
        .says(&["as R writes it"]);
    table(rows("Species name,x", bare), "")
        .gives(&["x: 1 2 4 8"])
        .says(&["last column has no name"]);
    for header in ["genome,x", "id,x", "Art,x,"] {
        refused(rows(header, bare), "", &["one name short"]);
    }

    table(
        "\"elk\" \"ant\" \"bee\" \"cod\" \"doe\"\n\"f\" 1 2 4 8 15\n",
        "",
    )
    .gives(&["f: 2 4 8 15"]);
    table(
        "\"Family ID\",\"ant\",\"bee\",\"cod\",\"doe\"\n\"f\",1,2,4,8,15\n",
        "",
    )
    .gives(&["f: 1 2 4 8"]);
    table("ant,bee,cod,doe\n1,2,4,8,f\n", "").gives(&["f: 1 2 4 8"]);
    refused("ant,bee,cod,doe\n1,2,4,8,15\n", "", &["one name short"]);
    table("Art,id\n1,ant,1\n2,bee,2\n3,cod,4\n4,doe,8\n", "").gives(&["id: 1 2 4 8"]);
    table("species,id\nw,ant,1\nx,bee,2\ny,cod,4\nz,doe,8\n", "").gives(&["id: 1 2 4 8"]);
    table(
        "tree,leaf,x\n1,t,ant,1\n2,t,bee,2\n3,t,cod,4\n4,t,doe,8\n",
        "",
    )
    .gives(&["x: 1 2 4 8"]);
}

#[test]
fn families_are_named_by_their_ids() {
    for (header, first, second, names) in [
        ("Desc,Family ID", "x,1", "x,2", ["1", "2"]),
        ("Description,ID", ",1", ",2", ["1", "2"]),
        ("FAMILYDESC,FAMILY", "x,f", "y,g", ["f", "g"]),
        ("Was,Nr", "a kinase,f1", "a lyase,f2", ["f1", "f2"]),
        ("Was,Nr", "none,f", "none,g", ["f", "g"]),
        ("Protein,Cluster", "x,f", "y,g", ["f", "g"]),
        (",group", "0,f", "1,g", ["f", "g"]),
        ("HOG,OG", "f,o", "g,o", ["f", "g"]),
        (
            "Name,Class",
            "a kinase,EC2",
            "a lyase,EC4",
            ["a kinase", "a lyase"],
        ),
        (
            "Protein,Class",
            "a kinase,enzyme",
            "a finger,TF",
            ["a kinase", "a finger"],
        ),
        ("Desc,elk", "x,1", "y,2", ["x", "y"]),
    ] {
        let text = format!("{header},ant,bee,cod,doe\n{first},1,2,4,8\n{second},1,1,0,1\n");
        table(text, "").gives(&[
            &format!("{}: 1 2 4 8", names[0]),
            &format!("{}: 1 1 0 1", names[1]),
        ]);
    }

    table("ant,bee,cod,doe\n1,2,4,8\n0,0,1,1\n", "")
        .gives(&["1: 1 2 4 8", "2: 0 0 1 1"])
        .says(&["numbered by row"]);
    table("#ant\n#bee\n#cod\n#doe\n1\t2\t4\t8\n", "").gives(&["1: 1 2 4 8"]);
    table("# sizes\n#ant\n#bee\n#cod\n#doe\n1\t2\t4\t8\tf\n", "").gives(&["f: 1 2 4 8"]);
}

#[test]
fn a_row_of_group_headings_is_a_title() {
    table(
        "Details,,Values,,,\nDesc,Family ID,ant,bee,cod,doe\nx,f,1,2,4,8\n",
        "",
    )
    .gives(&["f: 1 2 4 8"]);
    table(
        "Details,,Values\nleaf,x,y\nant,1,0\nbee,2,0\ncod,4,0\ndoe,8,1\n",
        "",
    )
    .gives(&["x: 1 2 4 8", "y: 0 0 0 1"]);
}

#[test]
fn a_heading_does_not_turn_counts_into_genes() {
    let of = |rows: &str| format!("Orthogroup\tant\tbee\tcod\tdoe\n{rows}");

    table(of("f\tTRUE\tFalse\ttrue\tFALSE\n"), "").gives(&["f: 1 0 1 0"]);
    table(of("f\t1200\t1300\t1250\t1100\n"), "")
        .gives(&["f: 1200 1300 1250 1100"])
        .says(&["--cells genes"]);
    Reading::of_file("x", of("f\t1\t2\t4\t8\ng\t5\t6;7\t5\t5\n"), "", 1).gives(&["f: 1 2 4 8"]);
    Reading::of_file("x", of("f\t1\t2\t4\t8\ng\t1\t6, 7\t5\t5\n"), "", 1).gives(&["f: 1 2 4 8"]);
    refused(
        of("f\t1\t2\t4\t8\ng\t5\t6, 7\t5\t5\n"),
        "",
        &["--cells numbers or --cells genes"],
    );

    fails(of("f\tyes\tno\tyes\tno\n"), "", &["\"yes\" is not a value"]);
    table(of("f\ta b\tc\t\td\n"), "")
        .gives(&["f: 1 1 0 1"])
        .says(&["no cell has a comma"]);

    for absent in ["NA", "0", "0.0", "nan", "None"] {
        table(of(&format!("f\t{absent}\tb1\tc1, c2\t?\n")), "")
            .gives(&["f: 0 1 2 ?"])
            .says(&["NA or 0 is no gene"]);
    }
    table("id\tant\tbee\tcod\tdoe\nf\t0\t1, 2\t\t3\n", "--cells genes").gives(&["f: 1 2 0 1"]);
    table(
        "id\tant\tbee\tcod\tdoe\nf\ta b\tc\t\td e f\n",
        "--cells genes",
    )
    .gives(&["f: 2 1 0 3"])
    .says(&["with spaces"]);
}

#[test]
fn a_row_for_each_gene_is_counted() {
    let rows = "f,ant,a 1\nf,bee,b1\nf,bee,b2\nf,cod,c1\nf,doe,d1\ng,ant,a2\ng,bee,b3\n";
    for flags in ["--cells genes", "--cells genes --layout long"] {
        table(format!("family,species,gene\n{rows}"), flags).gives(&["f: 1 2 1 1", "g: 1 1 0 0"]);
    }
    table(
        "family,species\nf,ant\nf,ant\nf,bee\nf,cod\nf,doe\n",
        "--cells genes --layout long",
    )
    .gives(&["f: 2 1 1 1"]);
}

#[test]
fn leaves_may_have_several_rows() {
    let sources = "species,source,n\nant,atlas,1\nant,flora,1\nbee,atlas,2\nbee,flora,2\ncod,atlas,4\ndoe,flora,8\n";
    table(sources, "")
        .gives(&["n: 1 2 4 8"])
        .says(&["--layout long"]);

    let segments =
        ["ant", "bee", "cod", "doe"].map(|leaf| format!("{leaf},1,900,2\n{leaf},901,2000,2\n"));
    let segments = format!("sample,start,end,copies\n{}", segments.concat());
    refused(&segments, "", &["several rows", "--layout long"]);
    table(&segments, "--traits copies").gives(&["copies: 2 2 2 2"]);

    let slip = "family,species,n\nf,ant,1\nf,bee,2\nf,cod,4\nf,doe,8\ng,ant,0\ng,bee,0\nG,cod,1\n";
    table(slip, "").says(&["\"g\" and \"G\" are read as two traits"]);
}

#[test]
fn numbered_leaves_are_never_matched_by_row() {
    let sandbox = Sandbox::new(&[("t.nwk", "((1,2),(3,4));")]);
    let rows = "\"1\",3,9\n\"2\",1,1\n\"3\",4,7\n\"4\",2,5\n";

    sandbox.write("x", format!("\"\",\"id\",\"n\"\n{rows}"));
    Reading::of(&sandbox, "t.nwk --labels x", 0).gives(&["n: 1 5 9 7"]);
    sandbox.write("x", format!("\"\",\"code\",\"n\"\n{rows}"));
    sandbox.refuses("run t.nwk --labels x", &["--id-column \"code\""]);
    Reading::of(&sandbox, "t.nwk --labels x --id-column code", 0).gives(&["n: 1 5 9 7"]);
}

#[test]
fn a_table_of_lengths_keeps_its_first_row_and_an_index_its_offsets_out() {
    table("elk\t300\nant\t1\nbee\t2\ncod\t4\ndoe\t8\n", "")
        .gives(&["label: 1 2 4 8"])
        .says(&["no header"]);
    table("elk\t9\t5\t9\t10\nant\t1\t20\t1\t2\nbee\t2\t27\t2\t3\ncod\t4\t35\t4\t5\ndoe\t8\t45\t8\t9\n", "")
        .gives(&["length: 1 2 4 8"])
        .says(&["skipped columns \"offset\""]);
    table("ant kinase, putative\t1\nbee\t2\ncod y\t4\ndoe z\t8\n", "")
        .gives(&["label: 1 2 4 8"])
        .says(&["first word"]);
    table("elk,9,3\nant,1,0\nbee,2,0\ncod,4,0\ndoe,8,0\n", "")
        .says(&["line 1 is taken for the header"]);
    refused(
        "xread\n3 4\nant 101\nbee 102\ncod 211\ndoe 213\n;\n",
        "",
        &["TNT"],
    );
}

#[test]
fn a_value_may_mean_unknown() {
    let text = "leaf,x\nant,1\nbee,-1.0\ncod,ND\ndoe,8\n";
    table(text, "--unknown=-1,ND")
        .gives(&["x: 1 ? ? 8"])
        .without_warning();
    table(text, "--unknown=-1,ND --scale 10").gives(&["x: 10 ? ? 80"]);
    table(text, "--unknown ND")
        .gives(&["x: 1 -1 ? 8"])
        .says(&["--unknown=-1"]);
    table("id,ant,bee,cod,doe\nx,1,999,4,8\n", "--unknown 999").gives(&["x: 1 ? 4 8"]);
    table("leaf,x\nant,-1\nbee,-2\ncod,-3\ndoe,8\n", "").without_warning();
    fails(text, "", &["\"ND\" is not a value"]);
}

#[test]
fn the_summary_the_folder_and_info_say_the_same() {
    let text =
        "Desc,Family ID,ant,bee,cod,doe,All\nx,f,1,NA,4,8,13\nx,g,0,1,1,1,3\n,All,1,1,5,9,16\n";
    let line = "x (layout columns): 4 leaves, 2 families named in column \"Family ID\", 1 unknown cell; \
                skipped columns \"Desc\", \"All\"; skipped row \"All\"";
    let sandbox = Sandbox::new(&[("t.nwk", &TREE.1.repeat(2)), ("x", text)]);

    for shard in 1..=2 {
        let done = sandbox.run(
            &format!("run t.nwk --labels x --shard {shard}/2 --out {shard}"),
            0,
        );
        assert_has(&done.err, &[line]);
    }
    assert_has(&sandbox.run("merge 1 2 --out all", 0).err, &[line]);
    assert_has(&sandbox.read("all/run.json"), &[&line.replace('"', "\\\"")]);

    let info = sandbox.run("info t.nwk --labels x", 0).out;
    assert_has(
        &info,
        &[
            "trees: 2\n",
            line,
            "  leaf  f        g\n  ant   1        0\n  bee   unknown  1\n",
        ],
    );
}

#[test]
fn names_are_matched_alike_by_every_flag() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "(Aa_x,Bb_x,(Cc_x,Dd_x,_R_Ee,007));"),
        (
            "x",
            "leaf,n\naa x,1\nBb.x,2\nCc_x.faa,4\n'Dd x',8\nEe,0\n7,0\n",
        ),
        ("s.nwk", "(one,two);"),
        (
            "s",
            "\"species\" \"gene_id\"\n\"1\" \"ONE\" \"aa x\"\n\"2\" \"two\" \"Bb.x\"\n\"3\" \"two\" \"cc_x\"\n\"4\" \"two\" \"dd x\"\n\"5\" NA \"Ee\"\n",
        ),
    ]);
    let flags = "t.nwk --labels x --drop Ee,7 --outgroup dd.x --species-tree s.nwk --species s";
    assert_eq!(
        sandbox.rows(flags, 0, "leaves root_min root_max"),
        ["4 4 8"]
    );

    sandbox.write("t.nwk", "(ab,AB,c);\n(Ab,AB,c);");
    sandbox.write("x", "leaf,n\nab,1\nAb,1\nAB,2\nc,4\n");
    assert_eq!(
        sandbox.rows("t.nwk --labels x --drop ab", 1, "status leaves")[0],
        "ok 2"
    );
}

#[test]
fn a_small_file_may_not_unpack_to_fill_the_memory() {
    let sandbox = Sandbox::new(&[TREE, ("x", "leaf,x\nant,1\nbee,2\ncod,4\ndoe,8\n")]);
    // A short row fails each of the many traits, with a message that takes memory.
    let header = format!("leaf{}\nant{}\n", ",x".repeat(2000), ",1".repeat(2000));
    let rows = format!("bee{}\n", ",2".repeat(2000)).repeat(100) + &"cod,4\n".repeat(2000);
    sandbox.write("big", gzip((header + &rows).as_bytes()));
    sandbox.refuses("run t.nwk --labels big", &["limit of 512 MiB"]);

    sandbox.write("big", gzip(&b"a,\n".repeat(1 << 18)).repeat(16));
    for flag in [
        "--drop @big",
        "--cost table:big",
        "--cost matrix:big",
        "--species-tree t.nwk --species big",
    ] {
        sandbox.refuses(
            &format!("run t.nwk --labels x {flag}"),
            &["limit of 512 MiB"],
        );
    }
}

#[test]
fn row_numbers_that_were_read_and_written_again_are_no_trait() {
    let rows = "1,ant,5\n2,bee,6\n3,cod,7\n4,doe,8\n";
    for heading in ["Unnamed: 0", "...1"] {
        table(format!("{heading},species,n\n{rows}"), "")
            .gives(&["n: 5 6 7 8"])
            .without_warning();
    }
    table(format!("X,species,n\n{rows}"), "")
        .gives(&["X: 1 2 3 4", "n: 5 6 7 8"])
        .says(&["\"X\" is read as a trait, though it may only number the rows"]);
    let melted = "Unnamed: 0,variable,value\nf,ant,1\ng,ant,2\nf,bee,3\ng,bee,4\nf,cod,5\ng,cod,6\nf,doe,7\ng,doe,8\n";
    table(melted, "").gives(&["f: 1 3 5 7", "g: 2 4 6 8"]);
    table(",...1,ant,bee,cod,doe\n0,f,1,2,3,4\n", "--id-column ...1").gives(&["f: 1 2 3 4"]);
    table("...1,n\nant,5\nbee,6\ncod,7\ndoe,8\n", "--id-column ...1").gives(&["n: 5 6 7 8"]);
}

#[test]
fn lengths_may_stand_before_their_names_and_names_keep_the_mark_of_fasta() {
    table("10 ant\n12 bee\n20 cod\n22 doe\n", "").gives(&["label: 10 12 20 22"]);
    table(">ant\t10\n>bee\t12\n>cod\t20\n>doe\t22\n", "").gives(&["label: 10 12 20 22"]);
}

#[test]
fn printed_empty_lists_and_words_are_no_genes() {
    let header = "Orthogroup,ant,bee,cod,doe";
    table(
        format!("{header}\nf,\"['a1', 'a2']\",['b1'],[],character(0)\n"),
        "",
    )
    .gives(&["f: 2 1 0 0"]);

    let words = "f,present,absent,partial,present\ng,absent,present,present,absent\n";
    fails(format!("{header}\n{words}"), "", &["is not a value"]);
}
