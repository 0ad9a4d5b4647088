"""minsum against phangorn's Sankoff and ape::MPR. The answers are compared before any time is shown."""

import csv
import itertools
import math
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .measure import Bench, duration, race, row, table

Rows = list[dict[str, str]]


@dataclass
class Problem:
    name: str
    nodes: Rows

    def newick(self) -> str:
        """With node k named nk, so that the peers have no trouble with users' names."""
        children: list[list[str]] = [[] for _ in self.nodes]
        text = ""
        for number in reversed(range(len(self.nodes))):
            below = ",".join(reversed(children.pop()))
            text = f"({below})n{number}" if below else f"n{number}"
            if number:
                children[int(self.nodes[number]["parent"])].append(text)
        return text + ";"

    def values(self) -> str:
        return " ".join(node["label"] for node in self.nodes if node["kind"] == "observed")


def read_problems(bench: Bench) -> list[Problem]:
    """Those that the peers can take: three leaves or more, each with one value."""
    problems: list[Problem] = []
    for node in bench.rows(bench.collection, "--write", "nodes"):
        if node["node"] == "0":
            problems.append(Problem(f"{node['tree']} {node['trait']}", []))
        problems[-1].nodes.append(node)
    return [p for p in problems if len(p.values().split()) >= 3 and all(node["kind"] != "imputed" for node in p.nodes)]


def pack(bench: Bench, problems: list[Problem], name: str) -> Path:
    """A collection of just these problems."""
    if len(problems) == sum(score["status"] == "ok" for score in bench.rows(bench.collection)):
        return bench.collection
    trees, labels, collection = (bench.work / f"{name}.{extension}" for extension in ("nwk", "csv", "msc"))
    trees.write_text("".join(f"p{number}: {problem.newick()}\n" for number, problem in enumerate(problems)))
    leaves = ((number, node) for number, p in enumerate(problems) for node in p.nodes if node["kind"] == "observed")
    labels.write_text("tree,leaf,x\n" + "".join(f"p{number},n{node['node']},{node['label']}\n" for number, node in leaves))
    bench.run("pack", trees, "--labels", labels, "-o", collection)
    return collection


def ask_r(bench: Bench, problems: list[Problem], *task: str) -> tuple[list[str], float]:
    """Each problem's answer, and the seconds spent inside the peer's own function."""
    source, result = bench.work / "peer-input.tsv", bench.work / "peer-output.csv"
    source.write_text("".join(f"{problem.newick()}\t{problem.values()}\n" for problem in problems))
    subprocess.run(["Rscript", Path(__file__).with_name("peers.R"), source, result, *task], check=True)
    with result.open() as file:
        answers = list(csv.DictReader(file))
    return [answer["answer"] for answer in answers], sum(float(answer["seconds"]) for answer in answers)


def report(label: str, peer: str, problems: list[Problem], differing: list[str], seconds: tuple[float, float]) -> None:
    agreement = f"{len(differing)} differ: {'; '.join(differing[:3])}" if differing else "all equal"
    if len(differing) > len(problems) / 20:
        raise SystemExit(f"{label} against {peer}: {agreement}. That is too many for the times to mean anything.")
    row(label, peer, len(problems), agreement, duration(seconds[0]), duration(seconds[1]), f"{seconds[0] / seconds[1]:,.0f}x")


def sankoff(bench: Bench, problems: list[Problem], cost: str, states: str) -> None:
    collection = pack(bench, problems, states)
    theirs, seconds = ask_r(bench, problems, "sankoff", cost, states)
    ours = [score["cost"] for score in bench.rows(collection, "--cost", cost) if score["status"] == "ok"]
    pairs = zip(problems, ours, theirs, strict=True)
    differing = [f"{p.name} is {a}, phangorn says {b}" for p, a, b in pairs if not math.isclose(float(a), float(b), rel_tol=1e-9)]
    [taken] = race(bench.command("run", collection, "--cost", cost, "--threads", 1), rounds=21)
    report(
        f"`{cost}`, scores",
        f"phangorn over {'the range' if states == 'range' else 'distinct values'}",
        problems,
        differing,
        (seconds, taken),
    )


def mpr(bench: Bench, problems: list[Problem]) -> None:
    def is_binary(problem: Problem) -> bool:
        parents = sorted(node["parent"] for node in problem.nodes[1:])
        return all(len(list(children)) == 2 for _, children in itertools.groupby(parents))

    problems = [problem for problem in problems if is_binary(problem)]
    if not problems:
        return
    theirs, seconds = ask_r(bench, problems, "mpr")
    differing = []
    for problem, answer in zip(problems, theirs, strict=True):
        ranges = [entry.split(":") for entry in answer.split()]
        if not ranges or any([problem.nodes[int(node)][end] for end in ("min", "max")] != ends for node, *ends in ranges):
            differing.append(problem.name)
    [taken] = race(bench.command("run", pack(bench, problems, "binary"), "--write", "nodes", "--threads", 1))
    report("`linear`, nodes", "`ape::MPR`", problems, differing, (seconds, taken))


def compare(bench: Bench) -> None:
    if not shutil.which("Rscript"):
        print("Skipped: R is not installed.")
        return
    problems = read_problems(bench)
    table("minsum, one thread", "peer", "problems", "answers", "peer's time", "minsum's time", "ratio")
    for cost in ("linear", "affine:10,1", "power:0.5"):
        sankoff(bench, problems, cost, "distinct")
    sankoff(bench, problems[bench.sample // 2 :: bench.sample], "squared", "range")
    mpr(bench, problems)
