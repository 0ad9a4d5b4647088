"""The compilers that a release is built with. They come from conda-forge, and are kept in target/tools."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .project import ROOT

OLDEST_GLIBC = "2.17"


def run(*command: str | Path, cwd: Path = ROOT, env: dict[str, str] | None = None, capture: bool = False) -> str:
    """Ends the script if the command fails. `env` adds to the environment."""
    words = [str(word) for word in command]
    output = subprocess.PIPE if capture else None
    done = subprocess.run(words, cwd=cwd, env={**os.environ, **(env or {})}, stdout=output, text=True, check=False)

    if done.returncode != 0:
        sys.exit(f"{done.stdout or ''}failed with status {done.returncode}: {shlex.join(words)}")
    return done.stdout or ""


@contextmanager
def scratch() -> Iterator[Path]:
    """An empty folder outside the checkout."""
    with tempfile.TemporaryDirectory(prefix="minsum-") as folder:
        yield Path(folder)


def copy_tracked(source: Path, paths: list[str], to: Path) -> None:
    for path in run("git", "ls-files", *paths, cwd=source, capture=True).splitlines():
        (to / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source / path, to / path)


def conda_environment(name: str, *packages: str) -> Path:
    prefix = ROOT / "target/tools" / name
    finished = prefix / ".finished"

    if not finished.exists():
        run("micromamba", "create", "--quiet", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge", *packages)
        finished.touch()
    return prefix


@dataclass(frozen=True)
class Release:
    """Where the files go, and how they are built."""

    out: Path
    profile: str
    rust_version: str
    r_library: Path | None

    @property
    def rust(self) -> Path:
        """Rust with its library's source, and a linker for the oldest glibc."""
        version = self.rust_version
        return conda_environment(f"rust-{version}", f"rust={version}", f"rust-src={version}", f"sysroot_linux-64={OLDEST_GLIBC}")

    def build_folder(self, is_cross: bool = False) -> Path:
        # Building the standard library makes some crates build differently, so the two would undo each other's work.
        return ROOT / "target" / f"rust-{self.rust_version}" / ("cross" if is_cross else "native")

    @property
    def profile_folder(self) -> str:
        return "debug" if self.profile == "dev" else self.profile

    def environment(self, is_cross: bool = False) -> dict[str, str]:
        """In which `cargo` is the release's."""
        return {
            "PATH": f"{self.rust}/bin:{os.environ['PATH']}",
            "CARGO_TARGET_DIR": str(self.build_folder(is_cross)),
            "CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER": f"{self.rust}/bin/x86_64-conda-linux-gnu-cc",
            "MINSUM_PROFILE": self.profile,
        }

    def cargo(self, *arguments: str) -> None:
        run("cargo", *arguments, "--locked", "--quiet", env=self.environment())

    def cross_cargo(self, *arguments: str) -> None:
        """conda-forge has no standard library of every Rust for other systems, so this builds it."""
        environment = {**self.environment(is_cross=True), "RUSTC_BOOTSTRAP": "1"}
        run("cargo", *arguments, "--locked", "--quiet", "-Zbuild-std=std,panic_unwind", env=environment)
