"""What exact answers under real costs take, and what counting the optima takes."""

import random
from pathlib import Path

from .measure import Bench, Command, duration, race, row, table


def one_thread(program: Path, source: Path, flags: str) -> Command:
    return [program, "run", source, *flags.split(), "--threads", 1, "--quiet"]


def compare(names: list[str], first: Command, second: Command) -> None:
    seconds = race(first, second, rounds=31)
    row(*(f"`{name}`" for name in names), *map(duration, seconds), f"{seconds[0] / seconds[1]:.2f}")


def decimals(bench: Bench) -> None:
    """Costs with decimals against the whole numbers that differ from them by a factor."""
    for name, unit in (("whole.txt", ""), ("tenths.txt", "e-1")):
        (bench.work / name).write_text("".join(f"{size * size}{unit}\n" for size in range(20_000)))

    table("with decimals", "its twin", "time", "the twin's", "ratio")
    for pair in (
        ["--gain 0.5 --loss 0.5", "--cost linear"],
        ["--gain 0.2 --loss 0.1", "--gain 2"],
        ["--cost squared --gain 0.5 --loss 0.5", "--cost squared"],
        ["--cost affine:2.5,0.1", "--cost affine:25,1"],
        ["--cost table:tenths.txt", "--cost table:whole.txt"],
    ):
        flags = [text.replace("table:", f"table:{bench.work}/") for text in pair]
        compare(pair, *(one_thread(bench.minsum, bench.collection, text) for text in flags))


def random_tuples(bench: Bench, leaves: int, size: int, most: int) -> tuple[Path, Path]:
    """A simulated tree, and a table with a tuple of unrelated values at each leaf."""
    tree, labels, rng = bench.work / f"tuples{leaves}.nwk", bench.work / f"tuples{leaves}.csv", random.Random(1)
    bench.run("simulate", "--trees", 1, "--leaves", leaves, "-o", tree, "--labels-out", bench.work / f"unused{leaves}.csv")

    lines = [["leaf", *(f"x{place}" for place in range(size))]]
    lines += [[f"s{leaf}", *(str(rng.randint(0, most)) for _ in range(size))] for leaf in range(1, leaves + 1)]
    labels.write_text("".join(",".join(line) + "\n" for line in lines))
    return tree, labels


def counts(bench: Bench) -> None:
    table("work", "against", "time", "the other's", "ratio")
    for flags in ("--count", "--ties random --write nodes"):
        pair = [flags, "--write nodes"]
        compare(pair, *(one_thread(bench.minsum, bench.collection, text) for text in pair))

    print()
    table("`--tuple --count`, simulated", "time")
    for leaves, size, most in ((200, 3, 100), (1000, 2, 600)):
        tree, labels = random_tuples(bench, leaves, size, most)
        flags = f"--labels {labels} --tuple --count"
        (now,) = race(one_thread(bench.minsum, tree, flags), rounds=5)
        row(f"{leaves} leaves, {size} values from 0..{most}", duration(now))
