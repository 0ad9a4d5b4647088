"""The R package, as a tarball that holds the engine and every crate."""

import os
import shutil
import sys
from pathlib import Path

from . import crates, trial
from .programs import APPLE, LINUX, WINDOWS, linux_program
from .project import R_PACKAGE, ROOT, VERSION
from .tools import Release, conda_environment, copy_tracked, run, scratch

# The systems whose crates are packed. On Windows, build scripts are made for Rust's default target.
SYSTEMS = [LINUX, "aarch64-unknown-linux-gnu", APPLE, "x86_64-apple-darwin", WINDOWS, "x86_64-pc-windows-msvc"]
NEWEST_R = "4.6"


def release(release: Release) -> None:
    with scratch() as work:
        _gather(release, work / "minsum")
        run("R", "CMD", "build", work / "minsum", cwd=release.out)

    _check_offline(release, release.out / f"minsum_{VERSION}.tar.gz")
    _try_newest_r(release)


def _gather(release: Release, package: Path) -> None:
    """In a clone, the package builds the engine where it lies. A tarball needs a copy."""
    copy_tracked(R_PACKAGE, ["."], package)
    copy_tracked(ROOT, ["Cargo.toml", "LICENSE", "src", "benches"], package / "src/rust/minsum")

    manifest = package / "src/rust/Cargo.toml"
    manifest.write_text(manifest.read_text().replace('path = "../../../.."', 'path = "minsum"'))

    used = crates.used_by(manifest, SYSTEMS)
    crates.vendor(manifest, used, package / "src/rust/vendor.tar.xz", is_hurried=release.profile == "dev")
    (package / "inst").mkdir()
    (package / "inst/AUTHORS").write_text(crates.credits(used))
    (package / "inst/COPYRIGHTS").write_text(crates.licences(used))


def _check_offline(release: Release, tarball: Path) -> None:
    """With the machine's R, which runs the package's tests. Nothing that was built or downloaded before is at hand."""
    with scratch() as work:
        environment = {
            **release.environment(),
            "CARGO_TARGET_DIR": str(work / "target"),
            "MINSUM": str(linux_program(release)),
            "MINSUM_EXAMPLE": str(trial.lay_out_example(work / "example")),
        }
        logs = work / "minsum.Rcheck"
        try:
            run("unshare", "--net", "--map-root-user", "R", "CMD", "check", "--no-manual", tarball, cwd=work, env=environment)
        except SystemExit:
            for log in [*logs.glob("00install.out"), *logs.glob("tests/*.fail")]:
                print(*log.read_text().splitlines()[-60:], sep="\n")
            raise

        print(*(logs / "tests/testthat.Rout").read_text().splitlines()[-6:], sep="\n")
        if "WARNING" in (logs / "00check.log").read_text():
            sys.exit("R CMD check gave a warning")
        if release.r_library:
            shutil.copytree(logs / "minsum", release.r_library / "minsum", dirs_exist_ok=True)


def _try_newest_r(release: Release) -> None:
    """From the clone, which shares what the Linux program has built. conda-forge has no testthat for this R."""
    r = conda_environment(f"r-{NEWEST_R}", f"r-base={NEWEST_R}")
    environment = release.environment()
    environment["PATH"] += f"{os.pathsep}{r}/bin"

    with scratch() as work:
        run(r / "bin/R", "CMD", "INSTALL", "--preclean", "--clean", f"--library={work}", R_PACKAGE, env=environment)
        found = trial.lay_out_example(work / "found")
        run(r / "bin/Rscript", Path(__file__).with_name("first-steps.R"), cwd=found, env={"R_LIBS": str(work)})
        trial.check_same_results(trial.use_program(work / "wanted", linux_program(release)), found)
