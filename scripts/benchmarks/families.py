"""Family tables under every model: against phangorn's Sankoff at its best, and against the linear cost."""

import csv
import gzip
import random
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

from .measure import Bench, duration, race, row, table
from .peers import Problem

# phangorn gets no family with more copies.
MOST_COPIES = 30
# Each model's flags, and the matrix that phangorn gets for it. It has no edge weights, but its time does not depend on the matrix.
MODELS = {"--cost linear": "linear", "--gain 2": "gain2", "--cost squared": "squared", "--edge-exponent 0.5": "linear"}
OTHER_MODELS = [
    "--gain 2",
    "--cost squared",
    "--edge-exponent 0.5",
    "--origin 2",
    "--origin once",
    "--cost log",
    "--cost affine:2,1",
    "--ancestor 0",
]

Family = tuple[str, ...]


@dataclass
class FamilyTable:
    name: str
    tree: Path
    table: Path
    collection: Path
    # The tree with node k named nk, and the names of its leaves there and in `tree`.
    newick: str
    numbered_leaves: list[str]
    leaves: list[str]
    # Each family's counts, in the order of the leaves.
    families: list[Family]


def write_table(path: Path, leaves: list[str], families: Iterable[Iterable[object]]) -> Path:
    with gzip.open(path, "wt", compresslevel=6) as file:
        print("Family ID", *leaves, sep="\t", file=file)
        file.writelines(f"f{number}\t" + "\t".join(map(str, family)) + "\n" for number, family in enumerate(families))
    return path


def simulate(bench: Bench) -> Iterator[list[Path]]:
    """Many families that few of 200 species have, and fewer that most of them have."""
    tree, rng = bench.work / "simulated.nwk", random.Random(1)
    bench.run("simulate", "--trees", 1, "--leaves", 200, "-o", tree, "--labels-out", bench.work / "unused.csv")
    leaves = [f"s{leaf}" for leaf in range(1, 201)]

    def family(mean_carriers: float, mean_copies: float) -> list[int]:
        counts, most = [0] * len(leaves), 1 + int(rng.expovariate(1 / mean_copies))
        for leaf in rng.sample(range(len(leaves)), min(len(leaves), 1 + int(rng.expovariate(1 / mean_carriers)))):
            counts[leaf] = rng.randint(1, most)
        return counts

    for name, count, carriers, copies in (("sparse", 40_000, 2, 0.5), ("dense", 10_000, 150, 3)):
        yield [tree, write_table(bench.work / f"simulated-{name}.tsv.gz", leaves, (family(carriers, copies) for _ in range(count)))]


def load(bench: Bench, tree: Path, path: Path) -> FamilyTable:
    """Has minsum read the table, whatever its layout."""
    collection, out = bench.work / f"{path.name}.msc", bench.work / "wide"
    bench.run("pack", tree, "--labels", path, "-o", collection)
    bench.run("run", collection, "--write", "wide", "--raw-names", "--out", out, "--force")

    with (out / "wide.csv").open() as file:
        rows = csv.reader(file)
        next(rows)
        first = next(rows)
        nodes = bench.rows(collection, "--traits", first[1], "--write", "nodes")
        leaves = [node for node in nodes if node["kind"] == "observed"]
        counts = itemgetter(*(2 + int(leaf["node"]) for leaf in leaves))
        distinct: dict[Family, Family] = {}
        families = [distinct.setdefault(family, family) for part in ([first], rows) for family in map(counts, part)]

    numbered, names = [f"n{leaf['node']}" for leaf in leaves], [leaf["name"] for leaf in leaves]
    return FamilyTable(path.name, tree, path, collection, Problem("", nodes).newick(), numbered, names, families)


def against_phangorn(bench: Bench, data: FamilyTable) -> None:
    patterns = [family for family in dict.fromkeys(data.families) if max(map(int, family)) <= MOST_COPIES]
    tree, source, result = (bench.work / name for name in ("peer.nwk", "peer.tsv", "peer.csv"))
    tree.write_text(data.newick + "\n")
    source.write_text("".join("\t".join(cells) + "\n" for cells in (data.numbered_leaves, *patterns)))
    subprocess.run(["Rscript", Path(__file__).with_name("families.R"), tree, source, result], check=True)
    with result.open() as file:
        theirs = {answer["model"]: answer for answer in csv.DictReader(file)}

    same_families = write_table(bench.work / "peer.tsv.gz", data.numbered_leaves, patterns)
    seconds = race(*(bench.command("run", data.collection, *flags.split(), "--threads", 1) for flags in MODELS))
    for (flags, matrix), ours in zip(MODELS.items(), seconds, strict=True):
        agreement = "not compared"
        if "edge" not in flags:
            total = sum(int(score["cost"]) for score in bench.rows(tree, "--labels", same_families, *flags.split()))
            if total != float(theirs[matrix]["total"]):
                raise SystemExit(f"{data.name} with {flags}: the costs add up to {total}, phangorn's to {theirs[matrix]['total']}")
            agreement = "equal"

        peer = float(theirs[matrix]["seconds"])
        counts = f"{len(data.families):,}", f"{len(patterns):,}"
        row(data.name, f"`{flags}`", *counts, agreement, duration(peer), duration(ours), f"{peer / ours:.1f}x")


def against_linear(bench: Bench, data: FamilyTable) -> None:
    states = range(1 + max(max(map(int, family)) for family in set(data.families)))
    matrix = bench.work / "matrix.csv"
    # A duplication of all copies is one event.
    costs = ([parent, *(1 if child == 2 * parent > 0 else abs(child - parent) for child in states)] for parent in states)
    rows: list[Iterable[object]] = [["", *states], *costs]
    matrix.write_text("".join(",".join(map(str, cells)) + "\n" for cells in rows))

    rng = random.Random(1)

    def with_a_gap(family: Family) -> Family:
        gap = rng.randrange(len(family))
        return (*family[:gap], "?", *family[gap + 1 :])

    gaps = write_table(bench.work / "gaps.tsv.gz", data.leaves, map(with_a_gap, data.families))
    works: dict[str, list[object]] = {f"`{flags}`": [data.table, *flags.split()] for flags in ("--cost linear", *OTHER_MODELS)}
    works[f"a matrix of {len(states)} states"] = [data.table, "--cost", f"matrix:{matrix}"]
    works["one unknown cell in each family"] = [gaps]

    commands = (bench.command("run", data.tree, "--labels", *words, "--write", "branches", "--threads", 1) for words in works.values())
    seconds = race(*commands, rounds=5)
    for name, taken in zip(works, seconds, strict=True):
        row(data.name, name, duration(taken), f"{taken / seconds[0]:.2f}")


def compare(bench: Bench) -> None:
    tables = [load(bench, tree, path) for tree, path in bench.family_tables or simulate(bench)]

    table("table", "its file", "its collection", "ratio")
    for data in tables:
        text, packed = data.table.stat().st_size, data.collection.stat().st_size
        row(data.name, f"{text / 1e6:.2f} MB", f"{packed / 1e6:.2f} MB", f"{packed / text:.2f}")
    print()

    if shutil.which("Rscript"):
        table("table", "scores, one thread", "minsum's families", "phangorn's", "total cost", "phangorn's time", "minsum's time", "ratio")
        for data in tables:
            against_phangorn(bench, data)
    else:
        print("Skipped phangorn: R is not installed.")

    print()
    table("table", "from the text to `branches`, one thread", "time", "over the linear cost's")
    against_linear(bench, tables[0])
