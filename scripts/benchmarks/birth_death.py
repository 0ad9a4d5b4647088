"""The fitted cost beside parsimony and CAFE 5: how fast it is, and how near to the truth."""

import csv
import json
import os
import random
import re
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

from . import families
from .histories import History, Simulator, SpeciesTree, World, read_tree
from .measure import Bench, duration, row, table, usage

FITTED = ["--cost", "birth-death"]
ONE_RATE = [*FITTED, "--rates", "one", "--categories", "1"]
TABLES = "scores,nodes,changes,branches"

FAMILIES = 5000
WORLDS = {
    "CAFE's own model": World(),
    "young families, speeds and branch rates that differ": World(young=0.3, shape=0.8, spread=0.6),
    "the same with gains from outside": World(young=0.3, shape=0.8, spread=0.6, gain=0.3),
    "the same with bursts of copies, which no model here has": World(young=0.3, shape=0.8, spread=0.6, gain=0.3, bursts=0.15),
}
# So many families of a real table each have this share of their values hidden, but at least one.
HIDDEN = (4000, 0.04)


def run_cafe(cafe: Path, tree: Path, counts: Path, out: Path) -> float:
    """The processor time of CAFE's base model on one thread."""
    return usage([cafe, "-t", tree, "-i", counts, "-o", out], {**os.environ, "OMP_NUM_THREADS": "1"})[0]


def speed(bench: Bench) -> None:
    assert bench.small_families
    (tree, counts), out = bench.small_families, bench.work / "out"
    theirs = run_cafe(bench.cafe, tree, counts, bench.work / "cafe") if bench.cafe else None

    table(f"{counts.name}, one thread", "processor time", "CAFE 5's base model", "ratio")
    for flags, tables in ((ONE_RATE, TABLES), (FITTED, TABLES), (ONE_RATE, f"{TABLES},rapid"), (FITTED, f"{TABLES},rapid")):
        command = bench.command("run", tree, "--labels", counts, *flags, "--write", tables, "--threads", 1, "--out", out, "--force")
        ours = statistics.median(usage(command)[0] for _ in range(5))
        row(f"`{' '.join(flags)} --write {tables}`", duration(ours), *((duration(theirs), f"{theirs / ours:.0f}x") if theirs else "--"))

    print()
    table("default model, two threads", "processor time", "wall time", "memory", "steps", "converged")
    for tree, counts in bench.family_tables or []:
        flags = [*FITTED, "--write", "scores,changes,branches", "--threads", "2"]
        seconds, memory = usage(bench.command("run", tree, "--labels", counts, *flags, "--out", out, "--force"))
        (fit,), run = (json.loads((out / name).read_text()) for name in ("fit.json", "run.json"))
        row(counts.name, duration(seconds), duration(run["timings"]["seconds"]), f"{memory:.0f} MB", fit["steps"], fit["converged"])


def true_counts(tree: SpeciesTree, histories: Sequence[History]) -> list[int]:
    """For each branch, its expansions and then its contractions."""
    changes = ([sizes[node] - sizes[parent] for sizes in histories] for node, parent in list(enumerate(tree.parents))[1:])
    return [sum(sign * change > 0 for change in branch) for branch in changes for sign in (1, -1)]


def counts_in(branches: list[dict[str, str]], ending: str) -> list[float]:
    return [float(branch[way + ending]) for branch in branches[1:] for way in ("increased", "decreased")]


def error(found: Sequence[float], truth: Sequence[int]) -> str:
    return f"{sum(abs(count - true) for count, true in zip(found, truth, strict=True)) / sum(truth):.0%}"


def cafe_histories(tree: SpeciesTree, out: Path) -> dict[int, History]:
    """CAFE's sizes of the families that it keeps, by their numbers."""
    # A Newick text has its nodes' labels in postorder.
    first_tree = next(line for line in (out / "Base_asr.tre").read_text().splitlines() if "TREE " in line)
    last_below = list(range(len(tree.parents)))
    for node in range(len(tree.parents) - 1, 0, -1):
        last_below[tree.parents[node]] = max(last_below[tree.parents[node]], last_below[node])
    postorder = sorted(range(len(tree.parents)), key=lambda node: (last_below[node], -node))
    node_of = dict(zip(re.findall(r"<\d+>", first_tree), postorder, strict=True))

    header, *lines = (line.split("\t") for line in (out / "Base_count.tab").read_text().splitlines())
    columns = sorted(range(1, len(header)), key=lambda column: node_of[header[column][header[column].rindex("<") :]])
    return {int(line[0][1:]): [int(line[column]) for column in columns] for line in lines}


def cafe_errors(bench: Bench, tree: SpeciesTree, counts: Path, histories: list[History]) -> list[str]:
    """Against the truth of all families, and of those that it keeps."""
    if not bench.cafe:
        return ["-", "-"]

    run_cafe(bench.cafe, tree.path, counts, bench.work / "cafe")
    kept = cafe_histories(tree, bench.work / "cafe")
    found = true_counts(tree, list(kept.values()))
    of_kept = error(found, true_counts(tree, [histories[number] for number in kept]))
    return [error(found, true_counts(tree, histories)), f"{of_kept} of {len(kept) / len(histories):.0%}"]


def truth(bench: Bench) -> None:
    """The error of the branches' counts: the sum of their distances from the truth, over the true sum."""
    assert bench.small_families
    tree = read_tree(bench, *bench.small_families)
    cafe = ("CAFE 5", "CAFE 5, on the families that it keeps")
    table("simulated families", "parsimony", "its unambiguous counts", *cafe, "`birth-death`", "its intervals that hold the truth")

    for name, world in WORLDS.items():
        simulator = Simulator(tree, world)
        histories = [simulator.family() for _ in range(FAMILIES)]
        counts, true = tree.write_table(bench.work / "simulated.tsv", histories), true_counts(tree, histories)
        plain, fitted = (bench.rows(tree.path, "--labels", counts, *flags, "--write", "branches") for flags in ([], FITTED))

        ends = zip(counts_in(fitted, "_low"), true, counts_in(fitted, "_high"), strict=True)
        held = statistics.mean(low <= count <= high for low, count, high in ends)
        by_parsimony = (error(counts_in(plain, ending), true) for ending in ("", "_min"))
        row(name, *by_parsimony, *cafe_errors(bench, tree, counts, histories), error(counts_in(fitted, "_mean"), true), f"{held:.0%}")


def hidden(bench: Bench) -> None:
    """How often a real size that is made unknown comes back right."""
    table("table", "hidden values", "right under parsimony", "under `birth-death`", "claimed", "above 0: parsimony", "`birth-death`")

    for tree, counts in filter(None, [bench.small_families, *(bench.family_tables or [])]):
        real, rng = families.load(bench, tree, counts), random.Random(1)
        rows, values = [list(family) for family in real.families], {}
        for number in rng.sample(range(len(rows)), min(HIDDEN[0], len(rows))):
            for place in rng.sample(range(len(real.leaves)), max(1, round(HIDDEN[1] * len(real.leaves)))):
                values[f"f{number}", real.leaves[place]], rows[number][place] = rows[number][place], "?"

        given = [tree, "--labels", families.write_table(bench.work / "hidden.tsv.gz", real.leaves, rows)]
        given += ["--traits", ",".join({name for name, _ in values})]
        plain, fitted = (guesses(bench, [*given, *flags], values) for flags in ([], FITTED))

        right = [f"{statistics.mean(node['label'] == true for node, true in pairs):.1%}" for pairs in (plain, fitted)]
        present = [f"{statistics.mean(node['label'] == true for node, true in pairs if true != '0'):.1%}" for pairs in (plain, fitted)]
        row(counts.name, len(fitted), *right, f"{statistics.mean(float(node['probability']) for node, _ in fitted):.1%}", *present)


def guesses(bench: Bench, words: list[object], values: dict[tuple[str, str], str]) -> list[tuple[dict[str, str], str]]:
    """The row of `nodes` of each hidden value, with that value."""
    command = [str(word) for word in bench.command("run", *words, "--write", "nodes", "--raw-names")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        lines = (line for number, line in enumerate(process.stdout or []) if number == 0 or ",imputed," in line)
        return [(node, values[node["trait"], node["name"]]) for node in csv.DictReader(lines)]
