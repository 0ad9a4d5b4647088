"""The same work by this program and by that of release 0.1.0."""

from dataclasses import replace
from pathlib import Path

from .measure import Bench, duration, peak_heap, race, row, table

WHOLE_MODELS = ["--cost linear", "--gain 2", "--cost squared", "--cost affine:10,1"]
# The release's answers under these were only right to 1e-11.
REAL_MODELS = ["--cost power:0.5", "--cost log", "--cost power:1.5", "--edge-exponent 1"]
HEADINGS = ("now", "the release", "ratio")
# Stands in a command for the collection of whichever program runs it, since each has its own format.
OWN_COLLECTION = object()


def with_collection(rival: Bench, words: tuple[object, ...]) -> list[object]:
    return [rival.collection if word is OWN_COLLECTION else word for word in words]


def make_collections(rivals: list[Bench], *words: object) -> None:
    for rival in rivals:
        rival.collection.unlink(missing_ok=True)
        rival.run(*words, "-o", rival.collection)


def compare(rivals: list[Bench], name: str, *words: object, rounds: int = 31, with_heap: bool = False) -> None:
    commands = [rival.command(*with_collection(rival, words)) for rival in rivals]
    now, before = race(*commands, rounds=rounds)
    heaps = [f"{peak_heap(command):.0f} MB" for command in commands if with_heap]
    row(name, duration(now), duration(before), f"{now / before:.2f}", *heaps)


def from_collection(bench: Bench, rivals: list[Bench]) -> None:
    source: list[object] = ["pack", bench.orthofinder] if bench.orthofinder else ["simulate", "--trees", 3000, "--leaves", 50]
    make_collections(rivals, *source)

    table("the collection, one thread", *HEADINGS)
    for model in WHOLE_MODELS + REAL_MODELS:
        for name in ("scores", "nodes"):
            compare(rivals, f"`{model}`, `{name}`", "run", OWN_COLLECTION, *model.split(), "--write", name, "--threads", 1)


def from_text(bench: Bench, rivals: list[Bench]) -> None:
    """What the stricter readers and the columns of `branches` that say what is unambiguous have added."""
    runs: list[tuple[Path, list[object], str]] = [(bench.orthofinder, [bench.orthofinder], "scores")] if bench.orthofinder else []
    for tree, families in bench.family_tables or []:
        runs += [(families, [tree, "--labels", families], name) for name in ("scores", "branches")]

    table("from text, one thread", *HEADINGS)
    for source, inputs, name in runs:
        compare(rivals, f"{source.name}, `{name}`", "run", *inputs, "--write", name, "--threads", 1)


def large_inputs(bench: Bench, rivals: list[Bench]) -> None:
    table("simulated", *HEADINGS, "heap now", "the release's")

    make_collections(rivals, "simulate", "--trees", 4, "--leaves", 1_000_000)
    for model in ("--cost linear", "--gain 2", "--cost squared", "--cost power:3"):
        name = f"four trees of 1,000,000 leaves, `{model}`"
        compare(rivals, name, "run", OWN_COLLECTION, *model.split(), "--threads", 1, rounds=5, with_heap=True)

    make_collections(rivals, "simulate", "--trees", 1, "--leaves", 2000, "--range", "1..5000")
    name = "one tree of 2,000 leaves, m = 5,000, dense"
    compare(rivals, name, "run", OWN_COLLECTION, "--cost", "squared", "--solver", "dense", rounds=7, with_heap=True)

    trees, labels = bench.work / "many.nwk", bench.work / "many.csv"
    bench.run("simulate", "--trees", 1_000_000, "--leaves", 100, "-o", trees, "--labels-out", labels)
    compare(rivals, "1,000,000 trees, `pack`", "pack", trees, "--labels", labels, "-o", OWN_COLLECTION, rounds=1, with_heap=True)
    compare(rivals, "1,000,000 trees, `nodes`", "run", OWN_COLLECTION, "--write", "nodes", rounds=3, with_heap=True)


def against_release(bench: Bench) -> None:
    if not bench.released:
        print("This section needs --released.")
        return

    rivals = [
        replace(bench, collection=bench.work / "current.msc"),
        replace(bench, minsum=bench.released, collection=bench.work / "released.msc"),
    ]
    for part in (from_collection, from_text, large_inputs):
        part(bench, rivals)
        print()
