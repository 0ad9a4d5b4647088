//! NEXUS and PHYLIP matrices.

use super::{Reading, TREE, fails, refused, table};
use crate::sandbox::Sandbox;

const TAXA: &str = "#NEXUS\nbegin taxa; dimensions ntax=4; taxlabels ant bee cod doe; end;\n";

fn characters(settings: &str, rows: &str) -> String {
    format!("{TAXA}begin characters; dimensions nchar=2; {settings}\nmatrix\n{rows}\n;\nend;\n")
}

#[test]
fn a_matrix_is_the_same_however_it_is_written() {
    let matrices = [
        ("", "ant 10\nbee 2 0\n'cod' 4[a [long]\nnote]1\ndoe\n8\n1"),
        (
            "format interleave;",
            "ant 1\nbee 2\ncod 4\ndoe 8\n\ndoe 1\nant 0\nbee 0\ncod 1",
        ),
        (
            "format interleave=no matchchar=.;",
            "ant 10 bee 2. cod 41 doe 81",
        ),
        (
            "format interleave;",
            "ant 1\nbee 2\ncod 4\ndoe 8\n\nAnt 0\nBEE 0\ncod 1\nDoe 1",
        ),
        ("format transpose matchchar=.;", "1 1248\n2 0.11"),
        ("format transpose;", "1 1248\n2 0011"),
        ("format nolabels;", "10\n20\n41\n81"),
        (
            "FORMAT DATATYPE = Continuous;",
            "4 8.0 1\n1 1 0\n2 2e0 0\n3 4 1",
        ),
    ];
    for (settings, rows) in matrices {
        table(characters(settings, rows), "")
            .gives(&["1: 1 2 4 8", "2: 0 0 1 1"])
            .without_warning();
    }
}

#[test]
fn characters_have_names_ranges_and_further_symbols() {
    let settings = "format symbols=\"0 1 2 3 4 5 6 7 8 9 A B\" missing=N gap=-;\n\
                    charstatelabels 1 / none some, 2 'leg pairs' / a b;";
    let rows = "ant b{12}\nbee A5\ncod N(2,3)\ndoe 0{6~9}";
    let sandbox = Sandbox::new(&[TREE, ("x", &characters(settings, rows))]);
    Reading::of(&sandbox, "t.nwk --labels x", 0).gives(&["1: 11 10 ? 0", "leg pairs: ? 5 ? ?"]);
    // Each pair of leaves is 3 apart at its nearest.
    assert_eq!(sandbox.rows("t.nwk --labels x", 0, "cost"), ["11", "6"]);

    let settings = "format datatype=continuous items=(min max); charlabels p q;";
    sandbox.write(
        "x",
        characters(settings, "ant 1 1\nbee 1 1\ncod 1 1\ndoe (0.25 0.5) (2 3)"),
    );
    assert_eq!(
        sandbox.rows("t.nwk --labels x --scale 100", 0, "trait cost"),
        ["p 50", "q 100"]
    );
}

#[test]
fn symbols_may_be_ranges() {
    let matrix = characters(
        "format symbols=\"0~9 A ~ C X\";",
        "ant 1A\nbee 2b\ncod 4C\ndoe 8X",
    );
    table(matrix, "").gives(&["1: 1 2 4 8", "2: 10 11 12 13"]);
}

#[test]
fn eliminated_characters_leave_the_others_their_numbers() {
    let matrix = |list: &str| {
        let settings = format!("dimensions nchar=6; eliminate {list}; charlabels _ wings;");
        characters(&settings, "ant 123456\nbee 123456\ncod 123456\ndoe 123456")
    };
    table(matrix("1 3 - 5"), "").gives(&["wings: 2 2 2 2", "6: 6 6 6 6"]);
    table(matrix("Wings 1-.\\2 6"), "").gives(&["4: 4 4 4 4"]);

    refused(matrix("7"), "", &["ELIMINATE", "none of the 6 characters"]);
    refused(matrix("1-."), "", &["leaves no character"]);
}

#[test]
fn assumptions_that_are_not_followed_get_a_warning() {
    let read = |rows: &str, commands: &str| {
        table(
            format!("{}begin assumptions; {commands} end;", characters("", rows)),
            "",
        )
    };
    let (many, binary) = (
        "ant 10\nbee 20\ncod 41\ndoe 81",
        "ant 10\nbee 00\ncod ?1\ndoe 11",
    );

    read(many, "typeset * t = ord: 1, UNORD: 2;").says(&["\"unord\"", "capped:1"]);
    read(many, "options deftype=unord;").says(&["\"unord\""]);
    read(binary, "typeset * t (vector) = ord dollo;").says(&["\"dollo\""]);
    read(binary, "exset * x = 2;").says(&["EXSET"]);

    read(binary, "options deftype=unord; exset * x = ;").without_warning();
    read(
        many,
        "typeset spare = unord: 1-2; typeset * t = ord: 1 wings;",
    )
    .without_warning();
}

#[test]
fn a_matrix_in_doubt_is_refused() {
    let rows = "ant 10\nbee 20\ncod 41\ndoe 81";
    fails(
        characters("", &rows.replace("41", "{14}1")),
        "--traits 1",
        &["line 7", "several states"],
    );
    fails(
        characters("", &rows.replace("41", "Q1")),
        "--traits 1",
        &["\"Q\" is no number"],
    );
    refused(
        characters("", &rows.replace("20", "2")),
        "",
        &["\"bee\" does not have the 2 cells"],
    );
    fails(
        characters("format matchchar=. transpose;", "1 1248\n2 .011"),
        "--traits 2",
        &["first taxon's state"],
    );
    refused(characters("format datatype=dna;", rows), "", &["--fasta"]);

    let second = "begin characters; title New_ones; dimensions nchar=1; matrix ant 3 bee 3 cod 3 doe 5; end;";
    let two = characters("", rows) + second;
    refused(&two, "", &["second matrix", "--sheet"]);
    table(&two, "--sheet new_ones").gives(&["1: 3 3 3 5"]);
    table(&two, "--sheet 1 --traits 2").gives(&["2: 0 0 1 1"]);
}

#[test]
fn phylip_gives_lengths_or_characters() {
    let alignment = "4 8\nant M---\nbee MK--\ncod MK?V\ndoe .KLV\n\n----\n----\n-L--\nLLLL\n";
    let sandbox = Sandbox::new(&[
        TREE,
        ("all/t.phy", alignment),
        ("states", "4 1\nant 1\nbee 2\ncod 4\ndoe ?\n"),
    ]);
    for path in ["all/t.phy", "all"] {
        Reading::of(&sandbox, &format!("t.nwk --fasta {path}"), 0).gives(&["length: 1 2 4 8"]);
    }

    // FASTA has the whole sequences, and an alignment beside it may be trimmed.
    sandbox.write("all/t.fa", ">ant\nM\n>bee\nM\n>cod\nM\n>doe\nMK\n");
    Reading::of(&sandbox, "t.nwk --fasta all", 0).gives(&["length: 1 1 1 2"]);

    Reading::of(&sandbox, "t.nwk --labels states", 0).gives(&["1: 1 2 4 ?"]);
    sandbox.refuses("run t.nwk --fasta states", &["--labels"]);
    refused(alignment, "", &["--fasta"]);

    sandbox.write("short.phy", &alignment[..alignment.len() - 3]);
    sandbox.refuses("run t.nwk --fasta short.phy", &["4 rows of 8 symbols"]);
}
