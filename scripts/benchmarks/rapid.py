"""The test for rapid families: what it takes, how often it errs, and what it finds."""

import statistics

from .birth_death import FITTED
from .histories import Simulator, World, read_tree
from .measure import Bench, duration, row, table, usage
from .runs import simulate_families

# The ordinary families, and those of each fast kind among them.
FAMILIES = (10_000, 200)
NULLS = {
    "parsimony; one rate, three in ten families young": ([], World(young=0.3)),
    "`birth-death`; speeds and branch rates differ too": (FITTED, World(young=0.3, shape=2, spread=0.6)),
}


def time(bench: Bench) -> None:
    table("`rapid` under parsimony, one thread", "processor time", "memory", "the previous release", "ratio")

    for tree, counts in filter(None, [bench.small_families, bench.families or simulate_families(bench)]):
        words = bench.command("run", tree, "--labels", counts, "--write", "rapid", "--threads", 1)[1:]
        seconds, memory = usage([bench.minsum, *words])
        before = usage([bench.previous, *words])[0] if bench.previous else None
        row(counts.name, duration(seconds), f"{memory:.0f} MB", *((duration(before), f"{seconds / before:.2f}") if before else "--"))


def power(bench: Bench) -> None:
    """The share of each kind of family that has p <= 0.05, and q <= 0.05."""
    assert bench.small_families
    tree, (ordinary, fast) = read_tree(bench, *bench.small_families), FAMILIES
    table("cost; simulated families", "ordinary", "eight times as fast", "with a burst on one branch")

    for name, (flags, world) in NULLS.items():
        simulator = Simulator(tree, world)
        histories = [simulator.family() for _ in range(ordinary)]
        histories += [simulator.family(speed=8) for _ in range(fast)] + [simulator.family(jump=True) for _ in range(fast)]
        tests = bench.rows(tree.path, "--labels", tree.write_table(bench.work / "simulated.tsv", histories), *flags, "--write", "rapid")

        kinds = (tests[:ordinary], tests[ordinary:-fast], tests[-fast:])
        row(name, *(" / ".join(f"{statistics.mean(float(test[key] or 1) <= 0.05 for test in kind):.2%}" for key in "pq") for kind in kinds))


def compare(bench: Bench) -> None:
    time(bench)
    print()
    power(bench)
