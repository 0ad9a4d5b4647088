"""Tests of the release build with other programs. `.ci/run` installs those and runs pytest here."""

import filecmp
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MINSUM = Path(os.environ.get("MINSUM", ROOT / "target/release/minsum"))


def minsum(*args, status=0):
    done = subprocess.run([MINSUM, *map(str, args)], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done


def assert_same_tables(one, other):
    names = sorted(path.name for path in one.iterdir() if path.is_file() and path.name not in ("run.json", ".lock"))
    assert names
    assert filecmp.cmpfiles(one, other, names, shallow=False)[0] == names


@pytest.fixture
def trees_with_a_failure(tmp_path):
    """Simulated, under a path with spaces, with one broken tree."""
    path = tmp_path / "my data" / "some trees.nwk"
    path.parent.mkdir()
    minsum("simulate", "--trees", 300, "--leaves", 60, "--range", "1..3000", "-o", path)
    with path.open("a") as file:
        file.write("broken: ((1,2);\n")
    return path
