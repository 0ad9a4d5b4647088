#!/usr/bin/env python3
"""Measure minsum against its peers and against itself, side by side, as Markdown tables.

Without options it simulates its data. It needs Linux; `peers` needs R with phangorn and ape
(Debian: r-cran-phangorn). docs/performance.md says what each figure means.
"""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import (
    bindings,
    birth_death,
    cliffs,
    comparison,
    exactness,
    families,
    peers,
    previous,
    rapid,
    reading,
    runs,
    scaling,
    species,
    studies,
)
from benchmarks.measure import Bench

ROOT = Path(__file__).resolve().parent.parent


def in_crate(name: str) -> Callable[[Bench], None]:
    """One of the benchmarks in benches/."""

    def run(_: Bench) -> None:
        subprocess.run(["cargo", "bench", "--quiet", "--features", "internals", "--bench", name], cwd=ROOT, check=True)

    return run


SECTIONS: dict[str, Callable[[Bench], None]] = {
    "kernels": in_crate("kernels"),
    "solvers": in_crate("solvers"),
    "loader": in_crate("loader"),
    "csv": in_crate("csv"),
    "peers": peers.compare,
    "reading": reading.compare,
    "families": families.compare,
    "files": runs.against_file_tools,
    "compare": comparison.against_runs,
    "rooting": studies.rooting,
    "birth-death": birth_death.speed,
    "truth": birth_death.truth,
    "hidden": birth_death.hidden,
    "rapid": rapid.compare,
    "species": species.on_species_tree,
    "bindings": bindings.compare,
    "decimals": exactness.decimals,
    "previous": previous.against_previous,
    "counts": exactness.counts,
    "cliffs": cliffs.compare,
    "threads": runs.threads,
    "shards": runs.shards,
    "tree-size": scaling.tree_size,
    "tree-count": scaling.tree_count,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    data = parser.add_mutually_exclusive_group()
    data.add_argument("--collection", type=Path, help="a .msc file of your own")
    data.add_argument("--orthofinder", type=Path, help="an OrthoFinder results folder, which is also packed")
    parser.add_argument("--families", type=Path, nargs=2, metavar=("TREE", "TABLE.gz"), help="a gzipped family table")
    parser.add_argument(
        "--more-families", type=Path, nargs=2, action="append", default=[], metavar=("TREE", "TABLE"), help="another table, for `families`"
    )
    parser.add_argument("--small-families", type=Path, nargs=2, metavar=("TREE", "TABLE"), help="a dozen species, for the fitted cost")
    parser.add_argument("--species-tree", type=Path, help="the species tree of --orthofinder, if that has none")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS), metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--sample", type=int, default=20, metavar="N", help="give phangorn over the range every Nth problem (20)")
    parser.add_argument("--minsum", type=Path, help="the program to measure (default: a fresh release build)")
    parser.add_argument("--previous", type=Path, help="an earlier minsum, for `previous` and `rapid`")
    parser.add_argument("--cafe", type=Path, help="the program cafe5, for `birth-death` and `truth`")
    args = parser.parse_args()

    if not args.minsum:
        subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as work:
        # A copy, because `cargo bench` builds the program again with other features.
        minsum = Path(shutil.copy(args.minsum or ROOT / "target/release/minsum", work))
        bench = Bench(minsum, Path(work), args.collection or Path(work, "data.msc"), args.orthofinder, args.families, args.sample)
        bench.small_families = args.small_families or [ROOT / "data/example/species.nwk", ROOT / "data/example/families.tsv"]
        bench.previous, bench.cafe = args.previous, args.cafe
        bench.family_tables = [pair for pair in (args.families, *args.more_families) if pair]
        bench.species_tree = args.species_tree
        if args.orthofinder:
            bench.run("pack", args.orthofinder, "-o", bench.collection)
        elif not args.collection:
            bench.run("simulate", "--trees", 3000, "--leaves", 50, "--range", "100..600", "-o", bench.collection)
        print(f"{bench.describe_machine()}\nData: {(args.orthofinder or args.collection or Path('simulated')).name}", flush=True)
        for name in args.only:
            print(f"\n## {name}\n", flush=True)
            SECTIONS[name](bench)


if __name__ == "__main__":
    main()
