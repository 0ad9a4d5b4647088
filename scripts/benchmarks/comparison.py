"""`minsum compare` against the runs that it stands for: one to `nodes` for each model and fold."""

import csv
import io
import shlex
import subprocess

from .measure import Bench, duration, race, row, table

FOLDS = 10


def against_runs(bench: Bench) -> None:
    comparison, out = bench.command("compare", bench.collection, "--folds", FOLDS), bench.work / "out"
    ranking = subprocess.run([str(word) for word in comparison], stdout=subprocess.PIPE, text=True, check=False).stdout
    models = [shlex.split(line["model"]) for line in csv.DictReader(io.StringIO(ranking))]

    # A model's runs take about the same time in every fold.
    runs = [bench.command("run", bench.collection, *model, "--write", "nodes", "--out", out) for model in models]
    whole, *each = race(comparison, *runs, rounds=3, scratch=out)

    table("all threads", "`compare`", "the runs", "ratio")
    row(f"{len(models)} models in {FOLDS} folds", duration(whole), duration(FOLDS * sum(each)), f"{whole / (FOLDS * sum(each)):.2f}")
