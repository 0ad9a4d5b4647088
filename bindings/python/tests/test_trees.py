"""A tree in memory gives what its file gives."""

import io

import dendropy
import ete3
import minsum
import pandas as pd
import pytest
from Bio import Phylo

NEWICK_READERS = {
    "DendroPy": lambda text: dendropy.Tree.get(data=text, schema="newick", preserve_underscores=True),
    "DendroPy with comments": lambda text: dendropy.Tree.get(
        data=text, schema="newick", preserve_underscores=True, extract_comment_metadata=False
    ),
    "Biopython": lambda text: Phylo.read(io.StringIO(text), "newick"),
    "ETE": ete3.Tree,
}
each_reader = pytest.mark.parametrize("read", NEWICK_READERS.values(), ids=NEWICK_READERS)


def assert_same_as_text(tree, text, labels=None, **options):
    ours, theirs = (minsum.run(given, labels, quiet=True, **options) for given in (tree, text))
    assert ours.keys() == theirs.keys()
    for name, frame in ours.items():
        pd.testing.assert_frame_equal(frame, theirs[name])
    return ours


@each_reader
def test_names_supports_annotations_and_species_are_kept(read):
    leaves = [f"{name}:{n / 4}[&&NHX:n={n}:S={species}]" for name, n, species in [("'a x'", 1, "P"), ("b_y", 2, "Q"), ("c", 7, "P")]]
    text = "(({},{})95:0.5,{});".format(*leaves)

    nodes = assert_same_as_text(read(text), text, attribute="n", edge_exponent=1, species_tree="(P,Q);")["nodes"]
    assert nodes["name"].tolist()[1:] == ["95", "a x", "b_y", "c"]
    assert nodes["event"][0] == "duplication"


@each_reader
@pytest.mark.filterwarnings("ignore::minsum.MinsumWarning")
def test_a_missing_length_stays_missing(read):
    text = "((1:1.0,2)90:1.0,3:1.0);"
    assert assert_same_as_text(read(text), text, labels_in_names=True, edge_exponent=1)["scores"]["cause"][0] == "length"


@pytest.mark.parametrize("reader", ["DendroPy", "Biopython"])
@pytest.mark.filterwarnings("error")
def test_rootedness_and_weights_are_kept(reader):
    read = NEWICK_READERS[reader]
    minsum.run(read("[&R] (1,2,3);"), labels_in_names=True)
    with pytest.warns(minsum.MinsumWarning, match="marked as unrooted"):
        minsum.run(read("[&U] ((1,2),3);"), labels_in_names=True)

    texts = ["[&W 0.75] ((1,2),3);", "[&W 0.25] (1,(2,3));"]
    weighted = assert_same_as_text([read(text) for text in texts], texts, labels_in_names=True, write="clades")
    plain = minsum.run([text.split("] ")[1] for text in texts], labels_in_names=True, write="clades")
    assert not weighted["clades"].equals(plain["clades"])


@pytest.mark.filterwarnings("ignore::minsum.MinsumWarning")
def test_biopythons_nexus_loses_its_quotes_and_made_up_lengths():
    text = "#NEXUS\nbegin trees;\ntree 't 1' = [&R] [&W 0.5] ('it''s'[&n=1],b[&n=2],c[&n=4]);\nend;\n"
    tree = Phylo.read(io.StringIO(text), "nexus")

    assert assert_same_as_text(tree, text, attribute="n", write=["nodes", "clades", "trees"])["nodes"]["name"][1] == "it's"
    assert assert_same_as_text(tree, text, attribute="n", edge_exponent=1)["scores"]["cause"][0] == "length"
    assert minsum.run(tree, {leaf.name: 3 for leaf in tree.get_terminals()}).summary.ok == 1


def test_biopythons_phyloxml_may_have_several_confidences():
    leaf = "<clade>{}<property ref='my:n' datatype='xsd:integer' applies_to='clade'>{}</property></clade>".format
    leaves = leaf("<name>a</name>", 1) + leaf("<taxonomy><code>BBB</code></taxonomy>", 2) + leaf("<sequence><name>c</name></sequence>", 7)
    confidences = "<confidence type='bootstrap'>90</confidence><confidence type='probability'>0.9</confidence>"
    phylogeny = f"<phylogeny rooted='true'><name>p</name><clade>{confidences}{leaves}</clade></phylogeny>"
    text = f"<phyloxml xmlns='http://www.phyloxml.org'>{phylogeny}</phyloxml>"

    nodes = assert_same_as_text(Phylo.read(io.StringIO(text), "phyloxml"), text, attribute="n")["nodes"]
    assert nodes["name"].tolist()[1:] == ["a", "BBB", "c"]


def test_objects_and_texts_are_numbered_together():
    trees = [read("((1,2),3);") for read in NEWICK_READERS.values()] + ["(1,2);"]
    assert minsum.run(trees, labels_in_names=True)["scores"]["tree"].tolist() == [f"tree#{number}" for number in range(1, 6)]


def test_nodes_are_found_again_after_rooting_and_dropping():
    tree = ete3.Tree("(((1,2)p,3)q,(4,(5,6)r)s)t;", format=1)
    given = list(tree.traverse("preorder"))

    tables = minsum.run(tree, labels_in_names=True, outgroup="1", drop="6", write=["nodes", "changes"])
    assert tables.given_nodes().isna().tolist() == [True] + [False] * 8
    for name, rows in tables.items():
        numbers = tables.given_nodes(name).dropna()
        assert [given[number].name for number in numbers] == rows["name"][numbers.index].tolist()

    assert minsum.run(tree, labels_in_names=True).given_nodes().tolist() == list(range(11))


def test_a_tree_deeper_than_the_stack_is_taken():
    tree = tip = ete3.Tree()
    for depth in range(5000):
        tip.add_child(name=str(depth))
        tip = tip.add_child()
    tip.name = "5000"
    assert minsum.run(tree, labels_in_names=True)["scores"]["cost"][0] == 5000
