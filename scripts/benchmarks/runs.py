"""Whole runs against the tools that only move the same bytes, and against fewer threads."""

import gzip
import random
import statistics
from pathlib import Path

from .measure import Bench, duration, race, row, table


def simulate_families(bench: Bench) -> list[Path]:
    """A tree of 200 species, and 50,000 sparse families on it."""
    tree, families, rng = bench.work / "species.nwk", bench.work / "families.tsv.gz", random.Random(1)
    bench.run("simulate", "--trees", 1, "--leaves", 200, "-o", tree, "--labels-out", bench.work / "unused.csv")
    with gzip.open(families, "wt", compresslevel=6) as file:
        print("Family ID", *(f"s{leaf}" for leaf in range(1, 201)), sep="\t", file=file)
        for family in range(50_000):
            print(f"f{family}", *rng.choices("0123", [90, 7, 2, 1], k=200), sep="\t", file=file)
    return [tree, families]


def against_file_tools(bench: Bench) -> None:
    out = bench.work / "out"

    def compare(work: str, rival: str, ours: list[object], theirs: list[object]) -> None:
        seconds = race(bench.command("run", *ours, "--out", out), theirs, scratch=out)
        row(work, rival, duration(seconds[0]), duration(seconds[1]), f"{seconds[0] / seconds[1]:.2f}")

    table("work, all threads", "against", "minsum", "the other", "minsum's time over the other's")
    if bench.orthofinder:
        read = 'find "$1"/Resolved_Gene_Trees -type f -exec cat {} + && find "$1"/Orthogroup_Sequences -type f -exec gzip -dcf {} +'
        rival = "`cat` of the trees, `gzip -dc` of the proteins"
        compare(
            "OrthoFinder's files to `scores`", rival, [bench.orthofinder, "--write", "scores"], ["sh", "-c", read, "sh", bench.orthofinder]
        )
    tree, families = bench.families or simulate_families(bench)
    compare(
        "a family table's .gz to `branches`",
        "`gzip -dc` of the table",
        [tree, "--labels", families, "--write", "branches"],
        ["gzip", "-dc", families],
    )
    bench.run("run", bench.collection, "--write", "nodes", "--out", bench.work / "nodes", "--force")
    compare(
        "the collection to `nodes`",
        "`cp` of the resulting file",
        [bench.collection, "--write", "nodes"],
        ["cp", bench.work / "nodes/nodes.csv", out],
    )


def threads(bench: Bench) -> None:
    large = bench.work / "large.msc"
    bench.run("simulate", "--trees", 1, "--leaves", 2000, "--range", "1..5000", "-o", large)
    table("work", "one thread", "two threads", "ratio", "two separate runs at once")
    works: list[tuple[str, list[object]]] = [
        ("the collection, `squared`, scores", [bench.collection, "--cost", "squared"]),
        ("the collection, `squared`, nodes", [bench.collection, "--cost", "squared", "--write", "nodes"]),
        ("the collection, `power:0.5`, scores", [bench.collection, "--cost", "power:0.5"]),
        ("one simulated tree, 2,000 leaves, m = 5,000, dense", [large, "--cost", "squared", "--solver", "dense"]),
    ]
    for name, words in works:
        single, double = (bench.command("run", *words, "--threads", count) for count in (1, 2))
        # Runs that share nothing show what the machine's second core is worth.
        one, two, pair = race(single, double, ["sh", "-c", '"$@" & "$@"; wait', "sh", *single], rounds=31)
        row(name, duration(one), duration(two), f"{one / two:.2f}x", f"{2 * one / pair:.2f}x")


def shards(bench: Bench) -> None:
    table("8 shards, dense, one thread each", "slowest", "mean", "largest single tree", "slowest over the greater of those")
    extents: dict[str, list[int]] = {}
    for node in bench.rows(bench.collection, "--write", "nodes"):
        extents.setdefault(node["tree"], []).append(int(node["label"]))
    largest = sorted(extents, key=lambda tree: len(extents[tree]) * (max(extents[tree]) - min(extents[tree])) ** 2)[-3:]
    for cost in ("linear", "squared"):
        run = ["run", bench.collection, "--cost", cost, "--solver", "dense", "--threads", 1]
        parts = race(*(bench.command(*run, "--shard", f"{index}/8") for index in range(1, 9)), rounds=3)
        single = max(race(*(bench.command(*run, "--trees", tree) for tree in largest), rounds=3))
        mean = statistics.mean(parts)
        row(f"`{cost}`", duration(max(parts)), duration(mean), duration(single), f"{max(parts) / max(mean, single):.2f}")
