"""What it costs to lay gene trees on a species tree, to root them by it, and to make a report."""

import shutil
from pathlib import Path

from .measure import Bench, duration, peak_heap, race, row, table

EXAMPLE_SPECIES = Path(__file__).resolve().parents[2] / "data/example/species.nwk"


def simulate_genes(bench: Bench, families: int) -> Path:
    folder = bench.work / f"genes-{families}"
    bench.run("simulate", "--within", EXAMPLE_SPECIES, "--families", families, "--rate", 0.01, "--proteins", "-o", folder)
    return folder


def times(bench: Bench, folder: Path, collection: Path, flags: list[object]) -> None:
    out = bench.work / "out"
    table("all threads", "`changes`", "`changes,species`", "ratio", "`--root-by-species` over that")
    for name, source in (("from OrthoFinder's files", folder), ("from the collection", collection)):
        plain = bench.command("run", source, "--write", "changes", "--out", out)
        laid = bench.command("run", source, "--write", "changes,species", *flags, "--out", out)
        before, after, rooted = race(plain, laid, [*laid, "--root-by-species"], rounds=15, scratch=out)
        row(name, duration(before), duration(after), f"{after / before:.2f}x", f"{rooted / after:.2f}x")


def memory(bench: Bench, collection: Path, flags: list[object]) -> None:
    table("heap of `--write species`", "the collection", "twenty times over", "ratio")
    once, often = (peak_heap(bench.command("run", *[collection] * copies, "--write", "species", *flags)) for copies in (1, 20))
    row("all threads", f"{once:.1f} MB", f"{often:.1f} MB", f"{often / once:.1f}x")


def reports(bench: Bench, collection: Path, flags: list[object]) -> None:
    ladder, out, page = (bench.work / name for name in ("ladder.msc", "reported", "report.html"))
    bench.run("simulate", "--trees", 1, "--leaves", 1_000_000, "--shape", "ladder", "-o", ladder)
    runs: list[tuple[str, list[object]]] = [
        ("the gene trees", [collection, "--write", "scores,nodes,changes,species", *flags]),
        ("a ladder of 1,000,000 leaves", [ladder, "--write", "scores,nodes,changes"]),
    ]

    table("`minsum report` of", "time", "heap", "page")
    for name, words in runs:
        bench.run("run", *words, "--out", out, "--force")
        report = [bench.minsum, "report", out, "-o", page]
        [seconds] = race(report, rounds=3)
        row(name, duration(seconds), f"{peak_heap(report):.0f} MB", f"{page.stat().st_size / 1e6:.1f} MB")
    shutil.rmtree(out)


def on_species_tree(bench: Bench) -> None:
    folder, collection = bench.orthofinder, bench.collection
    flags: list[object] = ["--species-tree", bench.species_tree] if folder and bench.species_tree else []
    if not folder or not (flags or (folder / "Species_Tree").is_dir()):
        print("On simulated gene trees; give --orthofinder, and --species-tree if it has none, for your own.\n")
        folder, collection = simulate_genes(bench, 10_000), bench.work / "genes.msc"
        bench.run("pack", folder, "-o", collection)

    for measure in (memory, reports):
        measure(bench, collection, flags)
        print()
    times(bench, folder, collection, flags)
