"""Writes the simulated OrthoFinder folder again as IQ-TREE leaves its files: unrooted trees and alignments."""

# Biopython has no types for these calls.
# mypy: allow-untyped-calls, disable-error-code="attr-defined"

import io
import shutil
from pathlib import Path

from Bio import Phylo, SeqIO

EXAMPLE = Path(__file__).parent / "example"
FAMILIES = 40

for folder in ("unrooted", "alignments"):
    shutil.rmtree(EXAMPLE / folder, ignore_errors=True)
    (EXAMPLE / folder).mkdir()

for line in (EXAMPLE / "orthofinder/Resolved_Gene_Trees/Resolved_Gene_Trees.txt").read_text().splitlines()[:FAMILIES]:
    family, newick = line.split(": ")
    tree = Phylo.read(io.StringIO(newick), "newick")
    for node in tree.get_nonterminals():
        node.name = None

    # IQ-TREE draws its trees from the first sequence.
    leaves = tree.get_terminals()
    tree.root_with_outgroup(leaves[0])
    rest, first = tree.root.clades
    first.branch_length, tree.root.clades = first.branch_length + rest.branch_length, [first, *rest.clades]
    Phylo.write(tree, EXAMPLE / f"unrooted/{family}.aln.treefile", "newick", format_branch_length="%.4g")

    # The sequences are random, so gaps at their ends align them as well as any.
    records = SeqIO.parse(EXAMPLE / f"orthofinder/Orthogroup_Sequences/{family}.fa", "fasta")
    proteins = {record.id: str(record.seq) for record in records}
    width = max(map(len, proteins.values()))
    rows = [f">{leaf.name}\n{proteins[leaf.name.split('_')[1]].ljust(width, '-')}\n" for leaf in leaves]
    (EXAMPLE / f"alignments/{family}.aln").write_text("".join(rows))
