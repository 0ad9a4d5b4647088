"""How time and memory grow when simulated input grows tenfold."""

from .measure import Bench, Command, duration, peak_heap, race, row, table

HEADINGS = ("time", "time grows", "heap", "heap grows")


def compare(name: str, small: Command, large: Command, rounds: int) -> None:
    seconds = race(small, large, rounds=rounds)
    heaps = [peak_heap(small), peak_heap(large)]
    times, memory = " to ".join(map(duration, seconds)), f"{heaps[0]:.0f} to {heaps[1]:.0f} MB"
    row(name, times, f"{seconds[1] / seconds[0]:.1f}x", memory, f"{heaps[1] / heaps[0]:.1f}x")


def tree_size(bench: Bench) -> None:
    """Four trees, so that starting the program is a small part even of the quickest run."""
    files = [bench.work / f"leaves-{leaves}.msc" for leaves in (100_000, 1_000_000)]
    for leaves, file in zip((100_000, 1_000_000), files, strict=True):
        bench.run("simulate", "--trees", 4, "--leaves", leaves, "-o", file)
    table("trees of 100,000 to 1,000,000 leaves, one thread, scores", *HEADINGS)
    for model in ("--cost linear", "--gain 2", "--cost squared", "--cost power:3"):
        small, large = (bench.command("run", file, *model.split(), "--threads", 1) for file in files)
        compare(f"`{model}`", small, large, rounds=5)


def tree_count(bench: Bench) -> None:
    packs, runs = [], []
    for count in (100_000, 1_000_000):
        trees, labels, collection = (bench.work / f"trees-{count}.{extension}" for extension in ("nwk", "csv", "msc"))
        bench.run("simulate", "--trees", count, "--leaves", 100, "-o", trees, "--labels-out", labels)
        packs.append(bench.command("pack", trees, "--labels", labels, "-o", collection))
        runs.append(bench.command("run", collection, "--write", "nodes"))
    table("100,000 to 1,000,000 trees of 100 leaves, all threads", *HEADINGS)
    compare("`pack` of Newick and a per-tree table", packs[0], packs[1], rounds=3)
    compare("`run` to `nodes`, which is discarded", runs[0], runs[1], rounds=3)
