"""The Windows program under Wine, held to the Linux program. scripts/release.py names the two, and runs this in with-wine.sh."""

import json
import os
import re
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest
from conftest import MINSUM, ROOT, assert_same_tables

LINUX, WINDOWS = [MINSUM], ["wine", os.environ["MINSUM_WINDOWS"]]
FOLDER = "mes données [1]"
FAMILIES = "species.nwk --labels families.tsv --write scores,nodes,changes,branches"
STUDIES = {
    "families": FAMILIES + ",support,clades,trees,wide --gain 1.5 --count",
    "real-costs": FAMILIES + " --cost log --gzip",
    "proteins": "orthofinder --write scores,nodes,changes,species --cost squared",
    "rooted": "unrooted --fasta alignments --midpoint",
}


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(ROOT / "data/example", tmp_path / FOLDER)


def use(program, folder, *arguments, status=0, **options):
    done = subprocess.run([*program, *arguments], cwd=folder, capture_output=True, check=False, timeout=300, **options)
    assert done.returncode == status, done.stderr
    return done


def on_drive(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.mark.parametrize("study", STUDIES)
def test_tables_are_those_of_linux(example, study):
    for program, out in [(LINUX, "linux"), (WINDOWS, "windows")]:
        use(program, example, "run", *STUDIES[study].split(), "--out", out)
    assert_same_tables(example / "linux", example / "windows")


def test_the_fitted_cost_differs_only_in_last_digits(example):
    """Its logarithms are the system's."""
    for program, out in [(LINUX, "linux"), (WINDOWS, "windows")]:
        use(program, example, "run", *FAMILIES.split(), "--cost", "birth-death", "--out", out)

    for table in ["scores.csv", "nodes.csv", "changes.csv", "branches.csv"]:
        wanted, found = (re.split("[,\n]", (example / out / table).read_text()) for out in ["linux", "windows"])
        for one, other in zip(wanted, found, strict=True):
            assert one == other or ("." in one and float(other) == pytest.approx(float(one), rel=1e-5, abs=2e-6)), table


def test_figures_and_reports_are_those_of_linux(example):
    use(LINUX, example, "run", *FAMILIES.split(), "--out", "out")

    for command, name in [("plot", "figure.svg"), ("plot", "figure.png"), ("report", "report.html")]:
        use(LINUX, example, command, "out", "-o", name)
        wanted = (example / name).read_bytes()
        (example / name).write_text("to be replaced")
        use(WINDOWS, example, command, "out", "-o", name)
        assert (example / name).read_bytes() == wanted, name


@pytest.mark.parametrize("prefix", ["", "\\\\?\\"], ids=["drive", "long"])
def test_paths_may_have_spaces_accents_and_backslashes(example, prefix):
    use(LINUX, example, "run", "trees.nwk", "--labels", "lengths.csv", "--out", "linux")
    (example / "trees.nwk").rename(example / "unrooted/trees.nwk")

    trees, out = prefix + on_drive(example / "unrooted/trees.nwk"), f"{FOLDER}\\résultats\\木"
    use(WINDOWS, example.parent, "run", trees, "--labels", f".\\{FOLDER}\\lengths.csv", "--out", out)
    assert_same_tables(example / "linux", example / "résultats/木")
    assert prefix or "?" not in (example / "résultats/木/run.json").read_text()


def test_a_backslash_in_a_model_is_part_of_a_path(example):
    (example / "unrooted/costs.csv").write_text(",0,1\n0,0,2\n1,1,0\n")
    (example / "t.nwk").write_text("((0,1),(1,(0,1)));")
    compare = ["compare", "t.nwk", "--labels-in-names", "--folds", "2", "--model"]

    wanted = use(LINUX, example, *compare, "--cost matrix:unrooted/costs.csv").stdout
    assert use(WINDOWS, example, *compare, "--cost matrix:unrooted\\costs.csv").stdout.replace(b"\\", b"/") == wanted


def test_patterns_are_expanded(example):
    flags = ["--fasta", "alignments", "--midpoint"]
    (example / "unrooted/._OG0000001.aln.treefile").write_text("what a Mac leaves on a stick")
    wanted = use(LINUX, example, "run", *sorted(example.glob("unrooted/OG*.treefile")), *flags).stdout

    for pattern in ["unrooted\\*.treefile", on_drive(example / "unrooted/og00000??.*")]:
        assert use(WINDOWS, example, "run", pattern, *flags).stdout == wanted
    assert b"*.nex: no file matches" in use(WINDOWS, example, "run", "*.nex", *flags, status=2).stderr


def test_collections_shards_and_standard_input(example):
    trees = (example / "trees.nwk").read_bytes()
    for program, name in [(LINUX, "linux"), (WINDOWS, "windows")]:
        use(program, example, "pack", "-", "--labels", "lengths.csv", "-o", f"{name}.msc", input=trees)
    assert (example / "windows.msc").read_bytes() == (example / "linux.msc").read_bytes()

    use(LINUX, example, "run", "linux.msc", "--out", "whole")
    use(WINDOWS, example, "run", "linux.msc", "--shard", "1/2", "--out", "shard1")
    use(WINDOWS, example, "run", "linux.msc", "--shard", "2/2", "--out", "shard2", "--no-mmap")
    use(WINDOWS, example, "merge", "shard*", "--out", "merged")
    assert_same_tables(example / "whole", example / "merged")


def test_a_deep_tree_fits_the_small_stack(tmp_path):
    (tmp_path / "ladder.nwk").write_text("(" * 49_999 + "1" + "".join(f",{leaf})" for leaf in range(2, 50_001)))
    run = ["run", "ladder.nwk", "--labels-in-names", "--write", "trees"]
    assert use(WINDOWS, tmp_path, *run).stdout == use(LINUX, tmp_path, *run).stdout


@contextmanager
def killed_after_a_checkpoint(folder, arguments):
    manifest, deadline = folder / "out/run.json", time.monotonic() + 120
    process = subprocess.Popen([*WINDOWS, *arguments], cwd=folder, stderr=subprocess.DEVNULL)
    try:
        while not manifest.exists() or json.loads(manifest.read_text())["counts"]["problems"] == 0:
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.02)
        yield
    finally:
        process.kill()
        process.wait()
    assert not json.loads(manifest.read_text())["complete"]


def test_a_killed_run_resumes_and_a_folder_has_one_writer(tmp_path):
    use(LINUX, tmp_path, "simulate", "--trees", "1500", "--leaves", "30", "--range", "1..2000", "-o", "in.msc")
    run = ["run", "in.msc", "--write", "scores,nodes,changes,branches", "--resume", "--out"]
    use(LINUX, tmp_path, *run, "whole")

    # The answers are the same, but take minutes.
    slowly = ["--solver", "dense", "--simd", "scalar", "--threads", "1"]
    with killed_after_a_checkpoint(tmp_path, [*run, "out", *slowly]):
        assert b"another minsum is writing" in use(WINDOWS, tmp_path, *run, "out", status=2).stderr

    use(WINDOWS, tmp_path, *run, "out")
    assert_same_tables(tmp_path / "whole", tmp_path / "out")
