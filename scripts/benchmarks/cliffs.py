"""Requests that could take far longer than their job needs, each against its nearest plain one."""

from pathlib import Path

from .measure import Bench, Command, duration, race, row, table


def ladder(bench: Bench, leaves: int) -> list[object]:
    """A ladder on which every second leaf is unknown, and the others are `0..5`."""
    tree, labels = bench.work / f"ladder{leaves}.nwk", bench.work / f"ladder{leaves}.csv"
    tree.write_text("(" * (leaves - 1) + "s0" + "".join(f",s{leaf})" for leaf in range(1, leaves)) + ";\n")
    labels.write_text("leaf,size\n" + "".join(f"s{leaf},{'?' if leaf % 2 else '0..5'}\n" for leaf in range(leaves)))
    return [tree, "--labels", labels]


def tied_presence(bench: Bench) -> Path:
    """Under `--origin 1` the inner nodes of this tree may have any size, or none."""
    tree = bench.work / "tied.nwk"
    tree.write_text("((0,30000),(0,30000));\n")
    return tree


def compare(bench: Bench) -> None:
    def run(words: list[object], flags: str) -> Command:
        return bench.command("run", *words, *flags.split(), "--threads", 1)

    nodes: list[object] = [bench.collection, "--write", "nodes"]
    count: list[object] = [tied_presence(bench), "--labels-in-names", "--count"]
    from_ancestor = "--cost log --ancestor 400"
    pairs = [
        ("the collection to `nodes`, `--edge-exponent 0.5`", "`linear`", run(nodes, "--edge-exponent 0.5"), run(nodes, "")),
        ("the collection to `nodes`, `--cost log`", "`linear`", run(nodes, "--cost log"), run(nodes, "")),
        (
            f"the collection to `nodes`, `{from_ancestor} --gain 0`",
            "without `--gain 0`",
            run(nodes, f"{from_ancestor} --gain 0"),
            run(nodes, from_ancestor),
        ),
        (
            "`--origin once` on a ladder of 2,000 leaves, half unknown and half `0..5`",
            "200 leaves",
            run(ladder(bench, 2000), "--origin once"),
            run(ladder(bench, 200), "--origin once"),
        ),
        ("`((0,30000),(0,30000));` with `--count --origin 1`", "without `--origin`", run(count, "--origin 1"), run(count, "")),
    ]

    table("work, one thread", "against", "time", "the other's", "ratio")
    for work, against, first, second in pairs:
        seconds = race(first, second, rounds=31)
        row(work, against, *map(duration, seconds), f"{seconds[0] / seconds[1]:.2f}")
