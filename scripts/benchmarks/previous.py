"""The same work by this program and by an earlier one, to notice what has become slower or larger."""

from dataclasses import replace
from pathlib import Path

from .measure import Bench, duration, race, row, table

MODELS = ["--cost linear", "--gain 2", "--cost squared", "--cost affine:10,1", "--cost power:0.5", "--cost log", "--edge-exponent 1"]
HEADINGS = ("now", "before", "ratio")
# Stands in a command for the collection of whichever program runs it, since each has its own format.
OWN_COLLECTION = object()


def with_collection(rival: Bench, words: tuple[object, ...]) -> list[object]:
    return [rival.collection if word is OWN_COLLECTION else word for word in words]


def make_collections(rivals: list[Bench], *words: object) -> None:
    for rival in rivals:
        rival.collection.unlink(missing_ok=True)
        rival.run(*words, "-o", rival.collection)


def compare(rivals: list[Bench], name: str, *words: object, rounds: int = 21) -> None:
    commands = [rival.command(*with_collection(rival, words)) for rival in rivals]
    now, before = race(*commands, rounds=rounds)
    row(name, duration(now), duration(before), f"{now / before:.2f}")


def compare_sizes(rivals: list[Bench], name: str) -> None:
    now, before = (rival.collection.stat().st_size for rival in rivals)
    row(name, f"{now / 1e6:.2f} MB", f"{before / 1e6:.2f} MB", f"{now / before:.2f}")


def from_collection(bench: Bench, rivals: list[Bench]) -> None:
    source: list[object] = ["pack", bench.orthofinder] if bench.orthofinder else ["simulate", "--trees", 3000, "--leaves", 50]
    make_collections(rivals, *source)

    table("the collection, one thread", *HEADINGS)
    compare_sizes(rivals, "its size")
    for model in MODELS:
        for name in ("scores", "nodes"):
            compare(rivals, f"`{model}`, `{name}`", "run", OWN_COLLECTION, *model.split(), "--write", name, "--threads", 1)


def from_packed_tables(bench: Bench, rivals: list[Bench]) -> None:
    table("packed tables, one thread", *HEADINGS)
    for tree, families in bench.family_tables or []:
        compare(rivals, f"{families.name}, `pack`", "pack", tree, "--labels", families, "-o", OWN_COLLECTION, "--threads", 1, rounds=5)
        compare_sizes(rivals, "its size")
        for name in ("scores", "branches"):
            compare(rivals, f"`{name}`", "run", OWN_COLLECTION, "--write", name, "--threads", 1)


def from_text(bench: Bench, rivals: list[Bench]) -> None:
    runs: list[tuple[Path, list[object], str]] = [(bench.orthofinder, [bench.orthofinder], "scores")] if bench.orthofinder else []
    for tree, families in bench.family_tables or []:
        runs += [(families, [tree, "--labels", families], name) for name in ("scores", "branches")]

    table("from text, one thread", *HEADINGS)
    for source, inputs, name in runs:
        compare(rivals, f"{source.name}, `{name}`", "run", *inputs, "--write", name, "--threads", 1)


def against_previous(bench: Bench) -> None:
    if not bench.previous:
        print("This section needs --previous.")
        return

    rivals = [
        replace(bench, collection=bench.work / "current.msc"),
        replace(bench, minsum=bench.previous, collection=bench.work / "previous.msc"),
    ]
    for part in (from_collection, from_packed_tables, from_text):
        part(bench, rivals)
        print()
