//! A length must be the protein's, and a gene must be of its own species and family.

use super::Reading;
use crate::sandbox::{Sandbox, assert_has};

const TREE: &str = "((a,b),c);";
const WHOLE: &str = ">a\nMKLE\n>b\nMKLEFP\n>c\nMKLEFPQM\n";
const CUT: &str = ">a\nMKLE\n>b\nMKLE\n>c\nMK-E\n";

/// Each with its content.
type Files<'a> = &'a [(&'a str, &'a str)];

#[track_caller]
fn read(files: Files, arguments: &str, status: i32) -> Reading {
    Reading::of(
        &Sandbox::new(&[files, &[("t.nwk", TREE)]].concat()),
        arguments,
        status,
    )
}

#[test]
fn whole_sequences_are_preferred_to_their_trimmed_twins() {
    let dna = WHOLE.replace(char::is_uppercase, "GCT");
    for cut in [
        "g1.fa.clipkit",
        "g1_trimmed.fasta",
        "g1.aln",
        "g1.fa.mafft.fas-gb",
    ] {
        let (file, tree) = (format!("g/{cut}"), format!("g/{cut}.treefile"));
        let files = [
            ("g/g1.fa", WHOLE),
            ("g/g1.fna", &dna),
            (&file, CUT),
            (&tree, TREE),
        ];
        read(&files, "g --fasta g", 0)
            .gives(&["length: 4 6 8"])
            .says(&[cut, "is trimmed", "those of g1.fa"]);
    }
}

#[test]
fn trimming_is_told_by_a_name_a_folder_or_a_twin() {
    let cases: [(Files, &str, &str); 7] = [
        (
            &[("trimal80_t.fa", CUT)],
            "trimal80_t.fa",
            "by the name trimal80_t.fa",
        ),
        (
            &[("TrimmedLoci/aa/t.fa", CUT)],
            "TrimmedLoci/aa",
            "by the name TrimmedLoci",
        ),
        (
            &[("t.trimal.fa", CUT)],
            "t.trimal.fa",
            "by the name t.trimal.fa",
        ),
        (&[("s/t.clipkit", CUT)], "s", "by the name t.clipkit"),
        (
            &[("04_trimmed/t.fa", CUT)],
            "04_trimmed",
            "by the name 04_trimmed",
        ),
        (
            &[("x.aln", CUT), ("x.faa", WHOLE)],
            "x.aln",
            "x.faa has its sequences longer",
        ),
        (
            &[("s/g.v2.fa", CUT), ("s/g.fa", WHOLE), ("g.v2.nwk", TREE)],
            "s",
            "g.fa has its sequences longer",
        ),
    ];
    for (files, fasta, warning) in cases {
        let tree = files.get(2).map_or("t.nwk", |(name, _)| name);
        read(files, &format!("{tree} --fasta {fasta}"), 0)
            .gives(&["length: 4 4 3"])
            .says(&[warning, "from an alignment"]);
    }
    read(&[("TRIM5.fa", WHOLE)], "t.nwk --fasta TRIM5.fa", 0).without_warning();
    for name in ["untrimmed/t.fa", "TRIM/fasta/t.fa", "BmGeminin.fa"] {
        read(&[(name, WHOLE)], &format!("t.nwk --fasta {name}"), 0).without_warning();
    }
}

#[test]
fn coding_dna_is_counted_in_codons_only_with_its_flag() {
    let dna = ">a\nATGGCTAAGTAA\n>b\natggct---aagctg\n>c\nATGGCTAA\n";
    read(&[("x", dna)], "t.nwk --fasta x", 0)
        .gives(&["length: 12 12 8"])
        .says(&["--codons"]);
    read(&[("x", dna)], "t.nwk --fasta x --codons", 0)
        .gives(&["length: 3 4 ?"])
        .says(&["\"c\" is no whole number of codons"]);

    let mixed = [
        ("p/A.fa", ">a\nMKLE\n>b\nMKLEFP\n"),
        ("p/C.fa", &format!(">c\n{}TGA\n", "GCT".repeat(10))),
    ];
    read(&mixed, "t.nwk --fasta p", 0).says(&["C.fa: \"c\" is DNA", "--codons"]);
    read(&mixed, "t.nwk --fasta p --codons", 0)
        .gives(&["length: 4 6 10"])
        .says(&["\"a\" is a protein"]);
    Sandbox::new(&[("t.nwk", "(1,2);")])
        .refuses("run t.nwk --labels-in-names --codons", &["--codons is for"]);
}

#[test]
fn what_is_no_sequence_is_unknown() {
    let fasta = ">a\nSequence unavailable\n>b\nXXXXXX\n>c\nMKLXXE\n";
    read(&[("x", fasta)], "t.nwk --fasta x", 0)
        .gives(&["length: ? ? 6"])
        .says(&["a sentence", "only X", "2 unknown cells"]);
}

#[test]
fn a_gene_comes_from_the_proteome_of_its_own_species() {
    let pool = [
        ("p/Ant.v2.fa", ">g1\nM\n>g3\nMMMMMMMMM\n"),
        ("p/Bee.pep.fa", ">g1\nMK\n"),
        ("own.nwk", "(Ant_v2_g1,Bee_g1);"),
        ("other.nwk", "(Ant_v2_g1,Bee_g3);"),
        ("none.nwk", "(Ant_v2_g1,Cod_g3);"),
    ];
    read(&pool, "own.nwk --fasta p", 0).gives(&["length: 1 2"]);
    read(&pool, "other.nwk --fasta p", 1).says(&["\"Bee_g3\" has no value"]);
    read(&pool, "none.nwk --fasta p", 1).says(&["\"Cod_g3\" has no value"]);
}

#[test]
fn trees_keep_their_familys_name() {
    let sandbox = Sandbox::new(&[
        ("s/g1.fa", WHOLE),
        ("s/g2.fa", CUT),
        ("loci.tre", &TREE.repeat(2)),
    ]);
    for (folder, name) in [
        ("r", "RAxML_bestTree.@"),
        ("n", "best.@"),
        ("x", "@/geneTree.newick"),
        ("i", "@/out.treefile"),
    ] {
        for family in ["g1", "g2"] {
            sandbox.write(&format!("{folder}/{}", name.replace('@', family)), TREE);
        }
        assert_eq!(
            sandbox.rows(&format!("{folder} --fasta s"), 0, "tree cost"),
            ["g1 4", "g2 1"]
        );
    }
    assert_has(
        &sandbox.run("run loci.tre --fasta s", 1).err,
        &["cannot be paired", "in both g1.fa and g2.fa"],
    );
}

#[test]
fn orthofinders_tables_say_whose_a_gene_is() {
    let with = |tree: &str| {
        Sandbox::new(&[
            ("r/Gene_Trees/OG1_tree.txt", tree),
            (
                "r/Orthogroup_Sequences/OG1.fa",
                ">minor_1\nMK\n>m2\nMKL\n>b1\nMKLE\n",
            ),
            (
                "r/Orthogroups/Orthogroups.tsv",
                "Orthogroup\tAa\tAa_minor\tBb\nOG1\tminor_1\tm2\tb1\n",
            ),
            ("all.nwk", "((Aa,Aa_minor),Bb);"),
            ("dated.nwk", "(Aa,Bb);"),
        ])
    };

    for tree in ["((Aa_minor_1,Aa_minor_m2),Bb_b1);", "((minor_1,m2),b1);"] {
        let sandbox = with(tree);
        sandbox.run("pack r -o r.msc", 0);

        for input in ["r", "r.msc"] {
            let events = sandbox.rows(
                &format!("{input} --species-tree all.nwk --write nodes"),
                0,
                "event",
            );
            assert_eq!(events[..2], ["speciation", "speciation"]);
            assert_has(
                &sandbox
                    .run(&format!("run {input} --species-tree dated.nwk"), 1)
                    .err,
                &["species \"Aa_minor\""],
            );
        }
    }
}

#[test]
fn a_tree_takes_the_family_of_its_own_name_or_says_that_it_does_not() {
    let other = WHOLE.replace("MKLE", "MKLEMKLE");
    let named = format!("g1: {TREE}\ng2: {TREE}\n");
    let files = [
        ("s/g1.fa", WHOLE),
        ("s/g2.fa", &other),
        ("g1_to_g2.nwk", &named),
    ];
    read(&files, "g1_to_g2.nwk --fasta s", 0)
        .gives(&["length: 4 6 8", "length: 8 10 12"])
        .says(&["tree \"g2\"", "two families"]);

    let files = [
        ("s/Kinase.fa", WHOLE),
        ("Kinase.tre", TREE),
        ("Kinase_C.tre", TREE),
    ];
    read(&files, "Kinase.tre Kinase_C.tre --fasta s", 0)
        .says(&["\"Kinase_C\" in Kinase_C.tre takes the sequences of Kinase.fa"]);
    read(&files, "Kinase_C.tre --fasta s", 0)
        .gives(&["length: 4 6 8"])
        .without_warning();
}

#[test]
fn proteomes_are_told_whatever_they_and_the_tree_are_called() {
    let pool = [
        ("p/Ant_proteins.fa", ">g1\nM\n>g2\nMMMMMMMMM\n>g3\nMMM\n"),
        ("p/Bee_proteins.fa", ">g2\nMK\n"),
        ("p/Elk_proteins.fa", ">g5\nMKLE\n"),
        ("Ant_proteins_g1.nwk", "(Ant_g1,Bee_g2);"),
        ("other.nwk", "(Ant_g1,Bee_g3);"),
        ("unfiled.nwk", "(Ant_g1,Cod_g5);"),
        ("nested.nwk", "(Ant_minor_g3,Bee_g2);"),
    ];
    read(&pool, "Ant_proteins_g1.nwk --fasta p", 0).gives(&["length: 1 2"]);
    read(&pool, "other.nwk --fasta p", 1).says(&["\"Bee_g3\" has no value"]);
    read(&pool, "unfiled.nwk --fasta p", 0).says(&["\"Cod_g5\" takes \"g5\" from Elk_proteins.fa"]);
    read(&pool, "nested.nwk --fasta p", 0).says(&["\"Ant_minor_g3\" takes \"g3\" from Ant_"]);
}

#[test]
fn a_subspecies_with_a_proteome_does_not_join_its_species_in_silence() {
    let files = [
        ("p/Ant.fa", ">g1\nM\n"),
        ("p/Ant_minor.fa", ">g2\nMK\n"),
        ("p/Bee.fa", ">g3\nMKL\n"),
        ("g.nwk", "((Ant_g1,Ant_minor_g2),Bee_g3);"),
        ("all.nwk", "((Ant,Ant_minor),Bee);"),
        ("dated.nwk", "(Ant,Bee);"),
    ];
    read(&files, "g.nwk --fasta p --species-tree all.nwk", 0).without_warning();
    read(&files, "g.nwk --fasta p --species-tree dated.nwk", 0).says(&[
        "\"Ant_minor\" has a proteome of its own",
        "genes of \"Ant\"",
    ]);
}

#[test]
fn a_programs_message_adds_no_residues() {
    let fasta = ">a\nMKLE\nError: no such id\n>b\nNA\n>c\nMKL*\n[success]\n";
    read(&[("x", fasta)], "t.nwk --fasta x", 0)
        .gives(&["length: 4 ? 3"])
        .says(&["\"a\" has a line of text", "\"b\" has a sentence"]);
}

#[test]
fn numbered_families_are_no_proteomes_of_numbered_samples() {
    let (tree, one, two) = (
        "(1_ant,2_bee);",
        ">1_ant\nM\n>2_bee\nMK\n",
        ">1_ant\nMKL\n>2_bee\nMKLE\n",
    );
    let files = [
        ("s/1.fa", one),
        ("s/2.fa", two),
        ("1.raxml.bestTree", tree),
        ("2.raxml.bestTree", tree),
        ("1.treefile", tree),
    ];

    read(&files, "1.raxml.bestTree 2.raxml.bestTree --fasta s", 0)
        .gives(&["length: 1 2", "length: 3 4"]);
    read(&files, "1.treefile 2.raxml.bestTree --fasta s", 0).without_warning();
}

#[test]
fn a_leaf_whose_prefix_is_no_files_may_take_its_gene_from_a_file_of_several_species() {
    let files = [
        ("p/Ant.2_protein.faa", ">g1\nM\n"),
        ("p/Bee_protein.faa", ">g2\nMK\n"),
        ("p/others_protein.faa", ">g3\nMKL\n"),
        ("own.nwk", "(Ant.2_g1,Bee_g2);"),
        ("more.nwk", "(Ant.2_g1,Bee_minor_g3);"),
    ];
    assert!(
        !read(&files, "own.nwk --fasta p", 0)
            .said
            .contains("is not called as")
    );
    read(&files, "more.nwk --fasta p", 0)
        .gives(&["length: 1 3"])
        .says(&["from others_protein.faa"]);
}
