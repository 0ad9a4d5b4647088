"""The Python package: its source distribution, and a manylinux wheel built from that."""

import sys
import zipfile
from pathlib import Path

from . import crates, trial
from .programs import LINUX, linux_program
from .project import PYTHON_PACKAGE, VERSION
from .tools import OLDEST_GLIBC, Release, run, scratch

FIRST_STEPS = """
import minsum
tables = minsum.run("((a,b),c);", labels={"a": 1, "b": 5, "c": 9})
assert list(tables["nodes"]["label"]) == [5, 5, 1, 5, 9]
"""


def release(release: Release) -> None:
    manifest, policy = PYTHON_PACKAGE / "Cargo.toml", "manylinux_" + OLDEST_GLIBC.replace(".", "_")
    run("maturin", "sdist", "--manifest-path", manifest, "--out", release.out, env=release.environment())

    with scratch() as work:
        # The archive's dates are all one, so cargo would take an earlier build for this one.
        run("tar", "--extract", "--touch", "--strip-components=1", "--file", release.out / f"minsum-{VERSION}.tar.gz", cwd=work)
        (work / "LICENSE-THIRD-PARTY").write_text(crates.licences(crates.used_by(manifest, [LINUX])))

        # maturin refuses a library that needs a newer glibc than the policy's.
        flags = ["--locked", "--quiet", "--profile", release.profile, "--compatibility", policy, "--auditwheel", "check"]
        run("maturin", "build", *flags, "--out", release.out, cwd=work, env=release.environment())

    _try(release, next(release.out.glob(f"minsum-{VERSION}-*{policy}*.whl")))


def _try(release: Release, wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        licences = {Path(name).name for name in archive.namelist() if ".dist-info/licenses/" in name}
    if licences != {"LICENSE-MIT", "LICENSE-THIRD-PARTY"}:
        sys.exit(f"{wheel.name} lacks a licence; it has {licences}")

    with scratch() as work:
        run(sys.executable, "-m", "venv", work / "venv")
        run(work / "venv/bin/pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", "--only-binary=:all:", wheel)
        run(work / "venv/bin/python", "-c", FIRST_STEPS, cwd=work)

        found = trial.use_program(work / "found", work / "venv/bin/minsum")
        trial.check_same_results(trial.use_program(work / "wanted", linux_program(release)), found)
