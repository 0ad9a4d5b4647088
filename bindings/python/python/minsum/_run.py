"""`minsum.run`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _engine, _native
from ._tables import Tables


def run(
    source: Any = None,
    /,
    labels: Any = None,
    *,
    write: str | Iterable[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    quiet: bool = False,
    **options: Any,
) -> Tables:
    """Labels the ancestors of trees so that the total cost of change is exactly minimal.

    Args:
        source: The trees. A path (a tree file, a folder of them, OrthoFinder's results or a collection), Newick
            text, or a tree of DendroPy, Biopython or ETE. Several go in a list, or in a dict by
            their ids. Paths are read before the trees that are in memory.
        labels: The leaves' values. A dict or Series has one for each leaf's name. A DataFrame of
            pandas or polars, or a path, is a table, with the leaves in its rows or its columns.
            None and NaN are empty cells, which are unknown unless `blank=0`; "3..5" is a range.
        write: The names of the tables wanted; by default "scores" and "nodes".
        out: A folder to write the tables to, as the program does, in place of returning them.
        quiet: Shows no progress, nor what was read, nor the closing notes. Warnings still come.
        **options: Any other flag of `minsum run`, with _ for -: `cost="squared"`, `gain=2`,
            `outgroup=["a", "b"]`, `gene_counts=True`. `minsum run --help` lists them.

    Returns:
        A dict of pandas frames with the program's columns. A tree that fails has a row with the
        status "error" in "scores", and does not stop the others.

    Raises:
        MinsumError: An option is wrong, or the input cannot be used at all.
        OSError: A file cannot be read or written.

    >>> run("((a,b),c);", {"a": 1, "b": 5, "c": 9}, cost="squared")["scores"]["cost"].tolist()
    [23]
    """
    frames, summary = _engine.call(_native.run, source, labels, {**options, "write": write}, quiet, out=out)
    hidden: dict[str, Any] = {name: frames.pop(name) for name in ("notes", "given_nodes") if name in frames}

    tables = Tables(frames)
    tables.summary, tables._hidden = summary, hidden
    tables.folder = None if out is None else Path(out).absolute()
    return tables
