"""Small files that unpack to gigabytes are refused, each for its own limit, within 2 GB of memory."""

import bz2
import gzip
import lzma
import resource
import subprocess

import pytest
from conftest import MINSUM

MIB = 1 << 20
TREE, TABLE, SEQUENCES = "x --labels-in-names", "t.nwk --labels x", "t.nwk --fasta x"
LONG, FOUR_ROWS = "trait,leaf,value\n", "f,a,1\ng,a,1\nf,b,1\ng,b,1\n"
MATRIX = "#NEXUS\nbegin data; dimensions nchar=1000; matrix\n"


def zstd(data):
    """One frame, whose blocks are single bytes repeated or else stored as they are."""
    frame = b"\x28\xb5\x2f\xfd\x00\x58"
    for start in range(0, len(data), 1 << 17):
        block = data[start : start + (1 << 17)]
        is_run, is_last = len(set(block)) == 1, start + len(block) == len(data)
        frame += (len(block) << 3 | is_run << 1 | is_last).to_bytes(3, "little") + (block[:1] if is_run else block)
    return frame


def refusal(folder, content, arguments, status, command="run --threads 1"):
    (folder / "t.nwk").write_text("(a,b);")
    (folder / "x").write_bytes(content)
    done = subprocess.run(
        [MINSUM, *command.split(), *arguments.split()],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2000 * MIB, 2000 * MIB)),
    )
    assert done.returncode == status, done.stderr
    return done.stderr


def bomb(start, filler, mebibytes, end="", pack=gzip.compress):
    """Compressed parts can be repeated, which makes gigabytes cheap to write."""
    return pack(start.encode()) + pack(filler.encode() * (MIB // len(filler))) * mebibytes + (pack(end.encode()) if end else b"")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd], ids=["gzip", "bzip2", "xz", "zstd"])
def test_every_decompressor_stops_at_the_limit_of_a_record(tmp_path, pack):
    assert "limit of 256 MiB" in refusal(tmp_path, bomb("(", "a", 3000, pack=pack), TREE, 1)


def test_xz_may_not_ask_for_any_window(tmp_path):
    content = lzma.compress(b"(1,2);", filters=[{"id": lzma.FILTER_LZMA2, "dict_size": 256 * MIB, "mf": lzma.MF_HC3}])
    assert "limit of 128 MiB" in refusal(tmp_path, content, TREE, 2)


CASES = {
    "nodes": (("", "(", 21, "", bytes), TREE, 1, "limit of 20000000 nodes"),
    "one-wide-tree": (("(", "1:1,", 76, "1:1);"), TREE + " --midpoint", 1, "far more than its size"),
    "many-trees": (("", "(1,2);", 3000), TREE, 1, "far more than its size"),
    "stray-lines": (("(1,2);\n", "x\n", 3000), TREE, 1, "belongs to no tree"),
    "translated-names": ((f"#NEXUS\nbegin trees; translate 1 {'n' * 60000}; tree t = (", "1,", 1, "1);"), TREE, 1, "1000 times"),
    "tree-name": (("#NEXUS\nbegin trees; tree ", "a ", 250, "= (1,2);"), TREE, 1, "limit of 65536 bytes"),
    "xml-tags": (("<phyloxml>", f"<{'a' * 100000}>", 3000), TREE, 1, "limit of 256 MiB"),
    "xml-depth": (("<phyloxml><phylogeny>", "<clade>", 15), TREE, 1, "nested deeper"),
    "xml-text": (("<phyloxml><phylogeny>", "a", 3000), TREE, 1, "limit of 16 MiB"),
    "xml-properties": (("<phyloxml><phylogeny><clade>", f"<property>{'a' * 1000}</property>", 3000), TREE, 1, "limit of 256 MiB"),
    "emf": (("SEQ fox a 1\nDATA\n(", "a,", 3000), TREE, 1, "limit of 256 MiB"),
    "row": (("leaf,x\na,", "1", 3000), TABLE, 2, "limit of 256 MiB"),
    "columns": (("leaf", ",a", 9), TABLE, 2, "limit of 4000000 cells"),
    "long-rows": ((LONG, FOUR_ROWS, 3000), TABLE, 2, "limit of 512 MiB of memory"),
    "long-bad-cells": ((LONG, FOUR_ROWS.replace("a,1", "a,1.5"), 3000), TABLE, 2, "limit of 512 MiB of memory"),
    "fasta": ((">a\n", "M", 3000), SEQUENCES, 2, "limit of 256 MiB"),
    "phylip": (("2 4000000000\na ", "M" * 63 + "\n", 3000), SEQUENCES, 2, "limit of 256 MiB"),
    "phylip-cells": (("104800 1021\n", "a " + "0" * 1021 + "\n", 102, ("a " + "0" * 1021 + "\n") * 352), TABLE, 2, "50000000 cells"),
    "nexus-command": ((MATRIX, "0", 3000), TABLE, 2, "limit of 256 MiB"),
    "nexus-cells": ((MATRIX, "a " + "?" * 1000 + "\n", 200, ";"), TABLE, 2, "50000000 cells"),
    "nexus-ranges": ((MATRIX, "a " + "{01}" * 1000 + "\n", 190, ";"), TABLE, 2, "cells with several states"),
    "nexus-bad-cells": ((MATRIX, "a " + "Q" * 1000 + "\n", 200, ";"), TABLE, 2, "is no number"),
}


@pytest.mark.parametrize("case", CASES)
def test_every_reader_stops_at_its_limit(tmp_path, case):
    parts, arguments, status, reason = CASES[case]
    assert reason in refusal(tmp_path, bomb(*parts), arguments, status)


def test_the_genes_of_a_branch_have_a_limit(tmp_path):
    refusal(tmp_path, b"Orthogroup,a,b\nf,1,5\n", "t.nwk --labels x --out out", 0)
    genes = bomb("Orthogroup\ta\tb\n", "f\ta\t" + "b, " * 300_000 + "b\n", 200)
    assert "limit of 512 MiB of memory" in refusal(tmp_path, genes, "out b --genes x", 2, "branch")
