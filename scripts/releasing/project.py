"""What the checkout says of itself."""

import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PYTHON_PACKAGE = ROOT / "bindings/python"
R_PACKAGE = ROOT / "bindings/r"

_PACKAGE = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]
VERSION: str = _PACKAGE["version"]
LEAST_RUST: str = _PACKAGE["rust-version"]


def check_that_packages_agree() -> None:
    """Each package has to spell out the version, the least Rust and the licence for itself."""
    in_manifest = [f'\nversion = "{VERSION}"\n', f'\nrust-version = "{LEAST_RUST}"\n']
    wanted = {
        PYTHON_PACKAGE / "Cargo.toml": in_manifest,
        PYTHON_PACKAGE / "LICENSE-MIT": [(ROOT / "LICENSE").read_text()],
        R_PACKAGE / "src/rust/Cargo.toml": in_manifest,
        R_PACKAGE / "DESCRIPTION": [f"\nVersion: {VERSION}\n", f"rustc >= {LEAST_RUST},"],
        ROOT / "CITATION.cff": [f"\nversion: {VERSION}\n"],
    }

    for path, texts in wanted.items():
        for text in texts:
            if text not in path.read_text():
                sys.exit(f"{path} should say: {text.strip()}")
