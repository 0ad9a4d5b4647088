"""`minsum.compare`."""

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from . import _engine, _native


def compare(
    source: Any = None,
    /,
    labels: Any = None,
    *,
    model: str | Iterable[str] | None = None,
    folds: int | None = None,
    seed: int | None = None,
    hidden: str | os.PathLike[str] | None = None,
    quiet: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Ranks models by how well they restore hidden values.

    Args:
        source: The trees, as for `run`.
        labels: The leaves' values, as for `run`.
        model: The models, each as the flags of `minsum run`: `["--cost linear", "--cost log --gain 2"]`.
            By default, about ten that suit the input.
        folds: One value in so many is hidden at a time; by default 10.
        seed: It deals the values into folds; by default 0.
        hidden: A CSV file to write each hidden value to, with each model's guess.
        quiet: Shows no progress, nor what was read, nor the closing notes. Warnings still come.
        **options: The flags of `run` for input, rooting and execution.

    Returns:
        A row for each model, best first. `attrs["summary"]` is a `Summary`, whose last note says which to use.

    >>> compare("(((1,1),(1,2)),((8,9),(9,9)));", labels_in_names=True, model="--cost log")["hidden"].tolist()
    [8]
    """
    own = list(_engine.flags_of({"model": model, "folds": folds, "seed": seed, "hidden": hidden}))
    frames, summary = _engine.call(_native.compare, source, labels, options, quiet, own=own)

    models = frames["models"].astype({"model": "string"})
    models.attrs["summary"] = summary
    return models
