"""Simulated gene families whose whole history is known. They are drawn event by event, apart from minsum's formulas."""

import csv
import random
from dataclasses import dataclass
from pathlib import Path

from .measure import Bench

# Each node's number of copies, in preorder.
History = list[int]

# The duplications of a copy between the root and the farthest leaf, on average.
EVENTS = 0.27
# A family that grows past this is drawn again, which keeps CAFE's time within reason.
MOST_COPIES = 40


@dataclass
class SpeciesTree:
    path: Path
    parents: list[int]
    names: list[str]
    # As shares of the distance from the root to the farthest leaf.
    lengths: list[float]
    leaves: list[int]

    def write_table(self, path: Path, histories: list[History]) -> Path:
        """The leaves' sizes, as CAFE and minsum both read them."""
        lines = [["Desc", "Family ID", *(self.names[leaf] for leaf in self.leaves)]]
        lines += [["none", f"f{number}", *(str(sizes[leaf]) for leaf in self.leaves)] for number, sizes in enumerate(histories)]
        path.write_text("".join("\t".join(line) + "\n" for line in lines))
        return path


def read_tree(bench: Bench, tree: Path, table: Path) -> SpeciesTree:
    out = bench.work / "tree"
    bench.run("run", tree, "--labels", table, "--write", "branches", "--raw-names", "--out", out, "--force")
    nodes = list(csv.DictReader((out / "branches.csv").read_text().splitlines()))
    parents = [int(node["parent"] or 0) for node in nodes]

    written = (out / "lengths.txt").read_text().splitlines()[1].rpartition(",")[2].split(" ")
    lengths, depths = [0.0, *map(float, written[1:])], [0.0]
    for parent, length in list(zip(parents, lengths, strict=True))[1:]:
        depths.append(depths[parent] + length)

    leaves = [node for node in range(len(parents)) if node not in parents]
    return SpeciesTree(tree, parents, [node["name"] for node in nodes], [length / max(depths) for length in lengths], leaves)


@dataclass
class World:
    """How families evolve. The defaults are CAFE's base model."""

    # The share of families that start below the root.
    young: float = 0
    # Of the gamma distribution of the families' speeds.
    shape: float | None = None
    # The standard deviation of the logarithms of the branches' rates.
    spread: float = 0
    # Copies from outside, and bursts of 3 to 8 copies, each as a multiple of one copy's rate of duplication.
    gain: float = 0
    bursts: float = 0


class Simulator:
    def __init__(self, tree: SpeciesTree, world: World, seed: int = 1) -> None:
        self.tree, self.world, self.rng = tree, world, random.Random(seed)
        self.factors = [(self.rng.lognormvariate(0, world.spread), self.rng.lognormvariate(0, world.spread)) for _ in tree.parents]

    def family(self, speed: float = 1, jump: bool = False) -> History:
        """One that some species has. With `jump`, it has a burst on one branch."""
        while True:
            sizes = self.attempt(speed, self.rng.randrange(1, len(self.tree.parents)) if jump else None)
            if any(sizes[leaf] for leaf in self.tree.leaves) and max(sizes) <= MOST_COPIES:
                return sizes

    def attempt(self, speed: float, jump: int | None) -> History:
        tree, world, rng = self.tree, self.world, self.rng
        speed *= rng.gammavariate(world.shape, 1 / world.shape) if world.shape else 1
        start = rng.choices(range(len(tree.parents)), tree.lengths)[0] if rng.random() < world.young else 0

        sizes = [0] * len(tree.parents)
        sizes[start] = 1 if start else int(rng.paretovariate(1.4))
        for node in range(start + 1, len(sizes)):
            if tree.parents[node] < start:
                break
            sizes[node] = self.evolve(sizes[tree.parents[node]], node, EVENTS * speed * tree.lengths[node])
            if node == jump and sizes[node]:
                sizes[node] += rng.randint(3, 8)
        return sizes

    def evolve(self, size: int, node: int, time: float) -> int:
        (duplication, loss), rng = self.factors[node], self.rng
        while size <= MOST_COPIES:
            rates = [size * duplication + self.world.gain, size * loss, self.world.bursts * (size > 0)]
            if not any(rates) or (time := time - rng.expovariate(sum(rates))) <= 0:
                break
            size += rng.choices([1, -1, rng.randint(3, 8)], rates)[0]
        return size
