"""What a run returns."""

from pathlib import Path
from typing import Any

import pandas as pd

from . import _views
from ._engine import Summary


class Tables(dict[str, pd.DataFrame]):
    """A dict of pandas frames by table name, with the run's `summary`."""

    summary: Summary
    #: Where the tables went instead, if the run had `out`.
    folder: Path | None = None
    #: The engine's tables that only these methods read.
    _hidden: dict[str, pd.DataFrame]

    plot = _views.plot
    report = _views.report
    branch = _views.branch

    def given_nodes(self, table: str = "nodes") -> "pd.Series[Any]":
        """For each row of a table that has `node`, the node's place in the preorder of the tree that was given.

        That is `node` itself unless the tree was rooted or lost leaves. A new root has <NA>.
        """
        rows, known = self[table][["tree", "node"]], self._hidden["given_nodes"].drop_duplicates()
        if known.empty:
            return rows["node"].rename("given_node")
        if known.duplicated(["tree", "node"]).any():
            raise ValueError("several trees have the same id; give the trees as a dict, with an id for each")

        return rows.merge(known, how="left", on=["tree", "node"])["given_node"].set_axis(rows.index)
