"""The crates that go into a build: their authors, their licences and their source."""

import json
import re
import shutil
import tarfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from .tools import run, scratch

NOT_BUILT = ("tests", "benches", "Cargo.lock")
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|^ofl", re.IGNORECASE)


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    authors: list[str]
    licence: str
    folder: Path

    def credit(self) -> str:
        authors = ", ".join(self.authors) or f"the authors of {self.name}"
        return f"{self.name} {self.version} ({self.licence}): {authors}"

    def licence_texts(self) -> list[str]:
        files = sorted(path for path in self.folder.rglob("*") if path.is_file() and LICENCE_FILE.search(path.name))
        return [path.read_text(errors="replace").strip() for path in files if path.suffix != ".rs"]


def used_by(manifest: Path, targets: list[str]) -> list[Crate]:
    """Others' crates that are compiled for any of these systems."""
    cargo_flags = ["--locked", "--quiet", "--manifest-path", str(manifest)]
    tree_flags = ["--edges=normal,build", "--prefix=none", *(f"--target={target}" for target in targets)]
    used = {tuple(line.split()[:2]) for line in run("cargo", "tree", *tree_flags, *cargo_flags, capture=True).splitlines()}

    packages = json.loads(run("cargo", "metadata", "--format-version=1", *cargo_flags, capture=True))["packages"]
    return [
        Crate(crate["name"], crate["version"], crate["authors"], crate["license"] or "see its licence", Path(crate["manifest_path"]).parent)
        for crate in packages
        if crate["source"] and (crate["name"], f"v{crate['version']}") in used
    ]


def credits(crates: list[Crate]) -> str:
    lines = [crate.credit() for crate in crates]
    return "minsum is built from these Rust crates, each under its own licence.\n\n" + "\n".join(lines) + "\n"


def licences(crates: list[Crate]) -> str:
    """The credits, and then each text of a licence once."""
    users = defaultdict(list)
    for crate in crates:
        for text in crate.licence_texts():
            users[text].append(crate.name)

    return credits(crates) + "".join(f"\n\n==== {', '.join(names)}\n\n{text}\n" for text, names in users.items())


def vendor(manifest: Path, crates: list[Crate], archive: Path, is_hurried: bool) -> None:
    """Packs the crates as a folder `vendor`, from which cargo builds offline."""
    used = {f"{crate.name}-{crate.version}" for crate in crates}

    with scratch() as work:
        run("cargo", "vendor", "--locked", "--quiet", "--versioned-dirs", "--manifest-path", manifest, work / "vendor", capture=True)
        for folder in (work / "vendor").iterdir():
            _trim(folder, is_used=folder.name in used)

        with tarfile.open(archive, "w:xz", preset=0 if is_hurried else 9) as tar:
            tar.add(work / "vendor", "vendor")


def _trim(folder: Path, is_used: bool) -> None:
    """Cargo wants the manifest of every crate in the lock file, even of one that only a browser would use."""
    checksums = folder / ".cargo-checksum.json"
    checksums.write_text(json.dumps({**json.loads(checksums.read_text()), "files": {}}))

    for path in folder.iterdir():
        is_needless = path.name in NOT_BUILT if is_used else path.name not in ("Cargo.toml", checksums.name)
        if is_needless and path.is_dir():
            shutil.rmtree(path)
        elif is_needless:
            path.unlink()

    # The documentation of some crates includes their examples, but none includes the examples' data.
    for path in list(folder.glob("examples/**/*")):
        if path.is_file() and path.suffix not in (".rs", ".md"):
            path.unlink()

    if not is_used:
        (folder / "src").mkdir()
        (folder / "src/lib.rs").touch()
