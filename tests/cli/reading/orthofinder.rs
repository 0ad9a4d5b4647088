//! OrthoFinder's folders, beyond their gene trees.

use super::Reading;
use crate::sandbox::Sandbox;

/// Both species have a gene g1. The owl comes first in the table, and so in the FASTA file.
fn results(fasta: &str) -> Sandbox {
    Sandbox::new(&[
        (
            "r/Resolved_Gene_Trees/OG1_tree.txt",
            "((fox_v2_g1,fox_v2_g2),(owl_g1,owl_g3));",
        ),
        ("r/Orthogroup_Sequences/OG1.fa", fasta),
        (
            "r/Orthogroups/Orthogroups.tsv",
            "Orthogroup\towl\tfox.v2\nOG1\tg1, g3\tg1, g2\nOG2\t\tg7\n",
        ),
        ("r/Species_Tree/SpeciesTree_rooted.txt", "(fox.v2:1,owl:1);"),
    ])
}

const FASTA: &str = ">g1\nMMMM\n>g3\nMMMMMMMM\n>g1\nM\n>g2\nMM\n";

#[test]
fn species_may_share_gene_ids() {
    for input in ["r", "r/Resolved_Gene_Trees --fasta r/Orthogroup_Sequences"] {
        Reading::of(&results(FASTA), input, 0).gives(&["length: 1 2 4 8"]);
    }

    // Sorted by id, the sequences no longer show whose they are.
    let sorted = results(">g1\nM\n>g1\nMMMM\n>g2\nMM\n>g3\nMMMMMMMM\n");
    Reading::of(&sorted, "r", 1)
        .gives(&[])
        .says(&["two different values"]);
}

#[test]
fn the_folder_of_trees_may_be_the_current_one() {
    let done = results(FASTA).shell("cd r/Resolved_Gene_Trees && \"$0\" run .", 0);
    assert!(done.out.contains("OG1,length,ok,4,7,"), "{}", done.out);
}

#[test]
fn lengths_are_not_taken_for_family_sizes() {
    let sandbox = results(FASTA);
    sandbox.refuses("run r --cost birth-death", &["lengths", "--gene-counts"]);
    sandbox.refuses(
        "run r --write rapid",
        &["warning: --write rapid is for", "--gene-counts"],
    );
}

#[test]
fn gene_counts_are_on_the_species_tree() {
    let sandbox = results(FASTA);
    Reading::of(&sandbox, "r --gene-counts", 0).gives(&["OG1: 2 2", "OG2: 1 0"]);
    sandbox.write("dated.nwk", "(owl:9,fox.v2:9);");
    sandbox.write("r/Phylogenetic_Hierarchical_Orthogroups/N0.tsv", "");
    Reading::of(&sandbox, "r --species-tree dated.nwk --gene-counts", 0)
        .gives(&["OG1: 2 2", "OG2: 0 1"])
        .says(&["read Orthogroups.tsv", "in no orthogroup", "N0.tsv"]);
    sandbox.refuses("run r --gene-counts --labels-in-names", &["--gene-counts"]);
    sandbox.refuses(
        "run r/Species_Tree --gene-counts",
        &["OrthoFinder results folder"],
    );

    sandbox.shell("rm -r r/Resolved_Gene_Trees", 0);
    sandbox.refuses("run r", &["--gene-counts"]);
    sandbox.write(
        "r/Orthogroups/Orthogroups.GeneCount.tsv",
        "Orthogroup\towl\tfox.v2\tTotal\nOG1\t5\t0\t5\n",
    );
    Reading::of(&sandbox, "r --gene-counts", 0).gives(&["OG1: 0 5"]);
}
