#!/usr/bin/env python3
"""Builds the files of a release, and tries each outside the checkout. It publishes nothing. See docs/install.md."""

import argparse
import hashlib
import time
from collections.abc import Callable
from pathlib import Path

from releasing import programs, project, r_package, wheel
from releasing.tools import Release

PARTS: dict[str, Callable[[Release], None]] = {
    "linux": programs.release_linux,
    "windows": programs.release_windows,
    "wheel": wheel.release,
    "r": r_package.release,
    "compile": programs.compile_for_others,
}


def write_checksums(folder: Path) -> None:
    files = sorted(folder.glob("minsum*"))
    lines = [f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files]
    (folder / "SHA256SUMS").write_text("".join(lines))

    for file in files:
        print(f"{file.stat().st_size / 1e6:6.1f} MB  {file}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="make this part alone; may be repeated")
    parser.add_argument("--out", type=Path, default=project.ROOT / "dist", help="the folder for the files (default: dist)")
    parser.add_argument("--unoptimised", action="store_true", help="build in a fraction of the time; the files are too slow to hand out")
    parser.add_argument("--rust", default=project.LEAST_RUST, help="the Rust to build with (default: the least, %(default)s)")
    parser.add_argument("--r-library", type=Path, help="leave the checked R package installed in this folder")
    given = parser.parse_args()

    project.check_that_packages_agree()
    given.out.mkdir(parents=True, exist_ok=True)
    release = Release(given.out.resolve(), "dev" if given.unoptimised else "release", given.rust, given.r_library)

    for name in given.only or PARTS:
        started = time.monotonic()
        PARTS[name](release)
        print(f"-- {name}: passed in {time.monotonic() - started:.0f} s", flush=True)
    write_checksums(release.out)


if __name__ == "__main__":
    main()
