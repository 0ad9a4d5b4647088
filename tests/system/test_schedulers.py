"""The Slurm test needs a cluster: run pytest through one-node-slurm.sh."""

import json
import os
import subprocess
import sys
import time

import pytest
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
    wait_for_all_jobs()
    assert not json.loads((out / "shards/2/run.json").read_text())["complete"]
    assert not (out / "run.json").exists()

    # The second submission has to wait for the first.
    output(*submit, **options)
    _, merge = output(*submit, **options).split()
    wait_for_all_jobs()
    assert "JobState=COMPLETED" in output("scontrol", "show", "job", merge)
    assert "1 failed" in (out / "logs/merge.log").read_text()
    minsum("run", trees, "--labels-in-names", "--cost", "power:1.5", "--solver", "dense", *TABLES, "--out", tmp_path / "single", status=1)
    assert_same_tables(tmp_path / "single", out)


@pytest.fixture
def submit(tmp_path):
    """Submits a small run with these options; with `slow`, one whose last tree takes minutes."""
    assert "SLURM_CONF" in os.environ, "start pytest through one-node-slurm.sh"

    def submit(*options, shards=2, slow=False):
        (tmp_path / "t.nwk").write_text("(1,2);(3,9);" + "(((1,2),(3,4)),((5,6),(7,3000000)));" * slow)
        script = [ROOT / "scripts/slurm-submit.sh", "--shards", shards, "--out", tmp_path / "out"]
        command = [*script, *options, "--", tmp_path / "t.nwk", "--labels-in-names", "--solver", "dense"]
        environment = {**os.environ, "MINSUM": str(MINSUM)}
        return subprocess.run(list(map(str, command)), env=environment, capture_output=True, text=True, check=False, timeout=180)

    yield submit
    output("scancel", "--user=root")
    wait_for_all_jobs()


def wait_for_all_jobs():
    wait_until(lambda: not output("squeue", "--noheader"))


def held_job():
    return output("sbatch", "--parsable", "--hold", "--output=/dev/null", "--wrap=true").strip()


def test_an_array_whose_dependency_fails_leaves_the_queue(submit):
    before = held_job()
    array, merge = submit(f"-dafterok:{before}").stdout.split()
    output("scancel", before)
    wait_for_all_jobs()
    assert all("JobState=CANCELLED" in output("scontrol", "show", "job", job) for job in (array, merge))


def test_any_of_two_dependencies_starts_a_second_submission(submit, tmp_path):
    one, other = held_job(), held_job()
    for _ in range(2):
        done = submit("--dependency", f"afterok:{one}?afterok:{other}")
        assert done.returncode == 0, done.stderr
    output("scontrol", "release", one)
    wait_until(lambda: output("squeue", "--noheader", "--format=%i").split() == [other])
    assert "JobState=COMPLETED" in output("scontrol", "show", "job", done.stdout.split()[1])
    assert (tmp_path / "out/scores.csv").read_text().count(",ok,") == 2


def test_short_and_quiet_options_work(submit, tmp_path):
    done = submit("-a2", "--quiet")
    assert (done.returncode, done.stdout) == (0, "")
    wait_for_all_jobs()
    assert [path.name for path in (tmp_path / "out/shards").iterdir()] == ["2"]

    assert submit("-Q", "-a", "1", "--wait").returncode == 0
    assert (tmp_path / "out/scores.csv").read_text().count(",ok,") == 2


@pytest.mark.parametrize("signal", ["B:USR1@60", "USR2@60"])
def test_the_signal_before_the_time_limit_reaches_minsum(submit, tmp_path, signal):
    array, _ = submit("--time=1", f"--signal={signal}", shards=1, slow=True).stdout.split()
    wait_for_all_jobs()
    assert "--resume carries on" in (tmp_path / "out/logs/shard-1.log").read_text()
    assert "JobState=FAILED" in output("scontrol", "show", "job", array)


def test_more_shards_than_an_array_holds_get_advice(submit):
    done = submit(shards=20)
    assert done.returncode == 2
    assert "--shards 19" in done.stderr


FITTED = ["--cost", "birth-death", "--categories", "1"]


def family_table(folder):
    (folder / "t.nwk").write_text("((a:1,b:1):1,c:2);")
    rows = "".join(f"f{i}\t{1 + i % 3}\t{i % 2}\t{1 + i % 5 // 4}\n" for i in range(120))
    (folder / "v.tsv").write_text("Family ID\ta\tb\tc\n" + rows)
    return [folder / "t.nwk", "--labels", folder / "v.tsv"]


def test_a_slurm_array_waits_for_one_fit(tmp_path):
    assert "SLURM_CONF" in os.environ, "start pytest through one-node-slurm.sh"
    given, out = [*family_table(tmp_path), *FITTED], tmp_path / "out"
    output(ROOT / "scripts/slurm-submit.sh", "--shards", 3, "--out", out, "--wait", "--", *given, env={**os.environ, "MINSUM": str(MINSUM)})

    assert " ok, 0 failed" in (out / "logs/fit.log").read_text()
    assert_first_shard_went_ahead(out / "shards")
    minsum("run", *given, "--out", tmp_path / "single")
    assert_same_tables(tmp_path / "single", out)


def assert_first_shard_went_ahead(shards):
    finished = (shards / "1/run.json").stat().st_mtime_ns
    assert all((shards / f"{index}/.lock").stat().st_mtime_ns >= finished for index in (2, 3))


def snakemake(folder, *config):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "scripts/Snakefile", "--cores", 2]
    output(*command, "--config", f"minsum={MINSUM}", "pack=--labels-in-names", *config, cwd=folder)


def test_snakemake_never_gives_stale_results(tmp_path):
    (tmp_path / "trees").mkdir()
    (tmp_path / "trees/a.nwk").write_text("(1,2);")
    (tmp_path / "costs.txt").write_text("0\n5\n7\n")

    def cost(model):
        snakemake(tmp_path, "input=trees", "shards=1", f"model={model}")
        return (tmp_path / "results/scores.csv").read_text().splitlines()[1].split(",")[4]

    assert cost("--cost table:costs.txt") == "5"
    written = (tmp_path / "results/scores.csv").stat().st_mtime_ns
    assert cost("--cost table:costs.txt") == "5"
    assert (tmp_path / "results/scores.csv").stat().st_mtime_ns == written

    (tmp_path / "trees/a.nwk").write_text("(1,3);")
    assert cost("--cost table:costs.txt") == "7"
    (tmp_path / "costs.txt").write_text("0\n5\n8\n")
    assert cost("--cost table:costs.txt") == "8"

    assert cost("--write scores") == "2"
    assert not (tmp_path / "results/nodes.csv").exists()
    assert cost("--cost table:costs.txt") == "8"


def test_snakemake_takes_its_config_as_typed(tmp_path):
    (tmp_path / "1.10").write_text("(1,4);")
    snakemake(tmp_path, "input=1.10", "shards=1", "model=", "labels=", "out=2024_01")
    assert (tmp_path / "2024_01/scores.csv").read_text().splitlines()[1].split(",")[4] == "3"


def test_the_snakemake_workflow_gives_a_single_runs_tables(tmp_path, trees_with_a_failure):
    out = tmp_path / "my results"
    for cost in ("squared", "log"):
        snakemake(tmp_path, f"input={trees_with_a_failure}", f"out={out}", "shards=3", f"model=--cost {cost} {' '.join(TABLES)}")
        minsum("run", trees_with_a_failure, "--labels-in-names", "--cost", cost, *TABLES, "--out", tmp_path / cost, status=1)
        assert_same_tables(tmp_path / cost, out)


def test_snakemake_fits_once(tmp_path):
    family_table(tmp_path)
    snakemake(tmp_path, "input=t.nwk", "labels=v.tsv", "pack=", "shards=3", "model=" + " ".join(FITTED))

    (first,) = (tmp_path / "results/shards").glob("*/1/fit.json")
    assert_first_shard_went_ahead(first.parent.parent)
    assert (tmp_path / "results/fit.json").read_text() == first.read_text()
