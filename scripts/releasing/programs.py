"""The programs for Linux and Windows."""

import shutil
from pathlib import Path

from . import crates, trial
from .project import ROOT, VERSION
from .tools import Release, copy_tracked, run, scratch

LINUX, WINDOWS, APPLE = "x86_64-unknown-linux-gnu", "x86_64-pc-windows-gnu", "aarch64-apple-darwin"
# The manual, and all that it links to or has the reader run.
BESIDE_PROGRAM = ["README.md", "CONTRIBUTING.md", "LICENSE", "CITATION.cff", "docs", "data", "scripts/slurm-submit.sh", "scripts/Snakefile"]


def linux_program(release: Release) -> Path:
    """The other parts are held to its results."""
    release.cargo("build", "--profile", release.profile)
    return release.build_folder() / release.profile_folder / "minsum"


def release_linux(release: Release) -> None:
    built = linux_program(release)
    archive = _pack(release, built, LINUX, "linux-x86_64", "gztar")

    # The old glibc's own loader refuses a program that needs anything newer.
    glibc = release.rust / "x86_64-conda-linux-gnu/sysroot/lib64"
    old_system = [glibc / "ld-linux-x86-64.so.2", "--inhibit-cache", "--library-path", f"{glibc}:{release.rust}/lib"]

    with scratch() as work:
        found = trial.use_program(work / "found", *map(str, old_system), _unpack(archive, work, built.name))
        trial.check_same_results(trial.use_program(work / "wanted", built), found)


def release_windows(release: Release) -> None:
    _build_startup_objects(release)
    release.cross_cargo("build", "--profile", release.profile, "--target", WINDOWS)
    built = release.build_folder(is_cross=True) / WINDOWS / release.profile_folder / "minsum.exe"
    archive = _pack(release, built, WINDOWS, "windows-x86_64", "zip")

    with scratch() as work:
        programs = {"MINSUM": str(linux_program(release)), "MINSUM_WINDOWS": str(_unpack(archive, work, built.name))}
        run(ROOT / "tests/system/with-wine.sh", "pytest", "--quiet", "-p", "no:cacheprovider", "tests/system/test_windows.py", env=programs)


def compile_for_others(release: Release) -> None:
    """Makes no file: linking for a Mac takes Apple's own tools."""
    release.cross_cargo("check", "--tests", "--target", APPLE, "--target", WINDOWS)


def _build_startup_objects(release: Release) -> None:
    """The two parts of Windows' standard library that cargo does not build."""
    rustlib = release.rust / "lib/rustlib"
    (rustlib / WINDOWS / "lib").mkdir(parents=True, exist_ok=True)

    for name in ("rsbegin", "rsend"):
        source, built = rustlib / f"src/rust/library/rtstartup/{name}.rs", rustlib / WINDOWS / f"lib/{name}.o"
        run(release.rust / "bin/rustc", "--emit=obj", "--target", WINDOWS, "-o", built, source, env={"RUSTC_BOOTSTRAP": "1"})


def _pack(release: Release, program: Path, target: str, system: str, kind: str) -> Path:
    """The program with its licences, the manual, the tutorial's data and the scripts for clusters."""
    name = f"minsum-{VERSION}-{system}"

    with scratch() as work:
        copy_tracked(ROOT, BESIDE_PROGRAM, work / name)
        strip = "x86_64-w64-mingw32-strip" if target == WINDOWS else "strip"
        run(strip, "-o", work / name / program.name, program)
        (work / name / "LICENSE-THIRD-PARTY").write_text(crates.licences(crates.used_by(ROOT / "Cargo.toml", [target])))
        return Path(shutil.make_archive(str(release.out / name), kind, work, name))


def _unpack(archive: Path, work: Path, program: str) -> Path:
    shutil.unpack_archive(archive, work / "unpacked")
    return next(work.glob(f"unpacked/*/{program}"))
