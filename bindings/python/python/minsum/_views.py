"""The picture, the report and the list of one branch. Each takes what `run` returned, or the folder of a run."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from . import _native
from ._engine import flags_of
from ._frames import from_frame, to_frame

#: The tables that no view reads.
UNREAD = ("wide", "trees", "support", "given_nodes")


@dataclass(frozen=True, repr=False)
class Picture:
    """A tree as SVG, which a notebook shows."""

    svg: str
    _view: SimpleNamespace | None = field(default=None, compare=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as SVG, PDF or PNG, by the ending of the name."""
        if self._view is None or Path(path).suffix.lower() == ".svg":
            Path(path).write_text(self.svg, encoding="utf-8")
        else:
            _native.save(self._view, path)

    def _repr_svg_(self) -> str:
        return self.svg


def _view_of(run: Any, **options: Any) -> SimpleNamespace:
    if isinstance(run, str | os.PathLike):
        folder, tables = run, {}
    elif hasattr(run, "summary"):
        folder, tables = run.folder, {**run, **run._hidden}
    else:
        raise TypeError(f"give what minsum.run returned, or the folder of a run; not {type(run).__name__}")

    renamed = options.pop("names") if isinstance(options.get("names"), Mapping) else {}
    return SimpleNamespace(
        tables=[(name, from_frame(frame)) for name, frame in tables.items() if name not in UNREAD],
        folder=folder,
        options=list(flags_of(options)),
        renamed=[(str(name), str(shown)) for name, shown in renamed.items()],
    )


def _as_list(leaves: object) -> str:
    return ",".join(map(str, leaves)) if isinstance(leaves, Iterable) and not isinstance(leaves, str) else str(leaves)


def plot(run: Any, /, tree: str | None = None, trait: str | None = None, **options: Any) -> Picture:
    """Draws a tree as `minsum plot` does. It needs the table `nodes`, `branches` or `species`.

    Name the `tree` where the run has several. Without a `trait`, a tree with several shows its expansions
    and contractions. The options are the other flags of `minsum plot`, such as `title="Mammals"`,
    `clade=["human", "mouse"]` or `circular=True`. `names` may be a dict.
    """
    if options.get("clade") is not None:
        options["clade"] = _as_list(options["clade"])

    view = _view_of(run, tree=tree, trait=trait, **options)
    return Picture(_native.svg(view), view)


def report(run: Any, /, path: str | os.PathLike[str], genes: str | os.PathLike[str] | None = None) -> None:
    """Writes the run as one page of HTML, as `minsum report` does. It needs the table `scores`. `genes` is as for `branch`."""
    Path(path).write_text(_native.report(_view_of(run), genes), encoding="utf-8")


def branch(run: Any, /, leaves: str | Iterable[str], genes: str | os.PathLike[str] | None = None, background: bool = False) -> pd.DataFrame:
    """The changes on the branch above a leaf, a named node, or the last common ancestor of some leaves.

    It needs the table `changes`. `genes` is a table of gene lists or an OrthoFinder folder, from which each
    family's genes below the branch are added. With `background`, every solved family is listed, for an
    enrichment test.
    """
    return to_frame(_native.branch(_view_of(run), _as_list(leaves), genes, background))
