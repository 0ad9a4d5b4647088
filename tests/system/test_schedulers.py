"""The Slurm test needs a cluster: run pytest through one-node-slurm.sh."""

import json
import os
import subprocess
import sys
import time

from conftest import MINSUM, ROOT, assert_same_tables, minsum

TABLES = ["--write", "scores,nodes,changes,branches"]


def output(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, output("squeue")
        time.sleep(0.05)


def test_a_slurm_array_survives_a_cancelled_task(tmp_path, trees_with_a_failure):
    assert "SLURM_CONF" in os.environ, "start pytest through one-node-slurm.sh"
    trees, out = trees_with_a_failure, tmp_path / "100% my results"
    flags = ["--labels-in-names", "--cost", "power:1.5", "--solver", "dense", *TABLES]
    submit = [ROOT / "scripts/slurm-submit.sh", "--shards", 3, "--out", out, "--time=5", "--comment", "two words", "--", trees.name, *flags]
    options = {"cwd": trees.parent, "env": {**os.environ, "MINSUM": str(MINSUM)}}

    array, _ = output(*submit, **options).split()
    assert output("squeue", "--noheader", "--jobs", array, "--format=%k").splitlines()[0] == "two words"
    wait_until((out / "shards/2/run.json").exists)
    output("scancel", f"{array}_2")
    wait_until(lambda: not output("squeue", "--noheader"))
    assert not json.loads((out / "shards/2/run.json").read_text())["complete"]
    assert not (out / "run.json").exists()

    # The second submission has to wait for the first.
    output(*submit, **options)
    _, merge = output(*submit, **options).split()
    wait_until(lambda: not output("squeue", "--noheader"))
    assert "JobState=COMPLETED" in output("scontrol", "show", "job", merge)
    assert "1 failed" in (out / "logs/merge.log").read_text()
    minsum("run", trees, "--labels-in-names", "--cost", "power:1.5", "--solver", "dense", *TABLES, "--out", tmp_path / "single", status=1)
    assert_same_tables(tmp_path / "single", out)


def test_the_snakemake_workflow_gives_a_single_runs_tables(tmp_path, trees_with_a_failure):
    out = tmp_path / "my results"
    for cost in ("squared", "log"):
        config = [f"input={trees_with_a_failure}", f"out={out}", f"minsum={MINSUM}", "shards=3", "pack=--labels-in-names"]
        model = f"model=--cost {cost} {' '.join(TABLES)}"
        output(sys.executable, "-m", "snakemake", "-s", ROOT / "scripts/Snakefile", "--cores", 2, "--config", *config, model, cwd=tmp_path)
        minsum("run", trees_with_a_failure, "--labels-in-names", "--cost", cost, *TABLES, "--out", tmp_path / cost, status=1)
        assert_same_tables(tmp_path / cost, out)
