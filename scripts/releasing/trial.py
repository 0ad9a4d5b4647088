"""What every file of a release must be able to do, away from the checkout."""

import filecmp
import shutil
import sys
from pathlib import Path

from .project import ROOT, VERSION
from .tools import run

# Each is a folder of results, with the run that makes it.
STUDIES = {
    "families": "species.nwk --labels families.tsv --write scores,nodes,changes,branches",
    "proteins": "orthofinder --write scores,nodes,changes,species",
}


def lay_out_example(folder: Path) -> Path:
    return Path(shutil.copytree(ROOT / "data/example", folder))


def use_program(folder: Path, *command: str | Path) -> Path:
    """Runs the studies and draws a figure in a new copy of the example, which it returns."""
    lay_out_example(folder)
    if run(*command, "--version", cwd=folder, capture=True).split() != ["minsum", VERSION]:
        sys.exit(f"{command[-1]} is not minsum {VERSION}")

    for name, arguments in STUDIES.items():
        run(*command, "run", *arguments.split(), "--out", name, "--quiet", cwd=folder)
    run(*command, "plot", "families", "--output", "families/figure.png", cwd=folder)
    return folder


def check_same_results(wanted: Path, found: Path) -> None:
    for study in STUDIES:
        names = [path.name for path in (wanted / study).iterdir() if path.suffix in (".csv", ".png")]
        _, different, missing = filecmp.cmpfiles(wanted / study, found / study, names, shallow=False)

        if different or missing or not names:
            sys.exit(f"the results of {study} are not those of the Linux program: {different + missing}")
