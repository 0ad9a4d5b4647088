"""What `run` and `compare` share: their arguments on the way to the engine, and what it reports."""

import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from . import _labels, _trees
from ._frames import to_frame

#: Runs shorter than this many seconds show no progress.
SILENT_SECONDS = 2.0
#: Options that name a tree file, for which a tree in memory may stand.
TREE_OPTIONS = ("species_tree", "reference")
#: Warnings are about the line that called `run` or `compare`.
CALLER = 3


class MinsumWarning(UserWarning):
    """Something in the input may not be read or solved as it was meant."""


@dataclass(frozen=True)
class Summary:
    """How a run's problems ended. A problem is one trait on one tree."""

    problems: int
    ok: int
    no_data: int
    failed: int
    first_failure: str | None
    #: What a reader of the tables should know, such as that a count rests on ties.
    notes: tuple[str, ...]
    #: How the labels were read.
    read: tuple[str, ...] = ()


class _ProgressLine:
    """One line on standard error that is written over."""

    def __init__(self, quiet: bool) -> None:
        self.quiet, self.is_open = quiet, False
        self.next_seconds = SILENT_SECONDS

    def show(self, problems: int, share: float, seconds: float) -> None:
        if not self.quiet and seconds >= self.next_seconds:
            print(f"\rminsum: {share:.0%}, {problems:,} done", end="", file=sys.stderr, flush=True)
            self.is_open, self.next_seconds = True, seconds + 0.5

    def close(self) -> None:
        if self.is_open:
            print(file=sys.stderr)


def _word(name: str, value: object) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float | np.floating):
        return str(int(value)) if float(value).is_integer() and abs(float(value)) < 2**53 else str(value)
    if not pd.api.types.is_scalar(value) or isinstance(value, bytes):
        raise TypeError(f"{name} takes a number, text or a path, not {type(value).__name__}")
    return str(value)


def flags_of(options: Mapping[str, object]) -> Iterator[tuple[str, str | None]]:
    """Each flag with its value as it would be typed. A list gives its flag once for each item."""
    for name, value in options.items():
        flag = name.replace("_", "-")

        if isinstance(value, bool | np.bool_):
            yield from [(flag, None)] if value else []
        elif isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
            items = list(value)
            if not items:
                raise ValueError(f"{name} is an empty list; leave it out, or give None")
            yield from ((flag, _word(name, item)) for item in items)
        elif value is not None:
            yield flag, _word(name, value)


def _label_frame(labels: object, options: dict[str, object]) -> _labels.LabelFrame | None:
    """Sets the options that say how the labels are to be read."""
    if labels is None or isinstance(labels, str | os.PathLike):
        options["labels"] = labels
        return None
    if _labels.is_by_leaf(labels):
        options.update(layout="rows", id_column=_labels.LEAF_COLUMN)
        return _labels.by_leaf(labels)
    if isinstance(labels, pd.Series):
        options.setdefault("layout", "long")
        labels = labels.to_frame("value")
    if (frame := _labels.of_frame(labels)) is not None:
        return frame

    raise TypeError(f"labels is a path, a DataFrame, a Series or a dict, which name the leaves; not {type(labels).__name__}")


def call(
    native: Callable[..., Any], source: Any, labels: object, options: dict[str, Any], quiet: bool, **more: object
) -> tuple[dict[str, pd.DataFrame], Summary]:
    """Calls a function of the engine, whose request also gets `more`, and passes on what it has to say."""
    # `trees` is also a flag, which chooses among the trees of the first argument.
    paths, texts = _trees.sort_out(options.pop("trees", ()) if source is None else source, options.get("attribute"))
    frame = _label_frame(labels, options)
    progress, cautions = _ProgressLine(quiet), list[str]()

    with ExitStack() as cleanup:
        cleanup.callback(progress.close)
        for name in TREE_OPTIONS:
            if options.get(name) is not None and (text := _trees.as_text(options[name])) is not None:
                options[name] = file = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), f"{name}.nwk")
                file.write_text(text, encoding="utf-8")

        request = SimpleNamespace(paths=paths, texts=texts, labels=frame, options=list(flags_of(options)))
        try:
            outcome = native(request, progress.show, cautions.append, **more)
        finally:
            # Warnings often explain an error.
            for caution in cautions:
                warnings.warn(caution, MinsumWarning, stacklevel=CALLER)

    problems, ok, no_data, failed = outcome["counts"]
    summary = Summary(problems, ok, no_data, failed, outcome["first_failure"], tuple(outcome["notes"]), tuple(outcome["read"]))
    if failed:
        words = f"{failed} of {problems} families or trees failed; the first is {summary.first_failure}"
        warnings.warn(words, MinsumWarning, stacklevel=CALLER)

    # Values by leaf can be read in one way only.
    read = () if _labels.is_by_leaf(labels) else summary.read
    for line in () if quiet else (*(f"read {line}" for line in read), *(f"note: {note}" for note in summary.notes)):
        print(f"minsum: {line}", file=sys.stderr)

    return {name: to_frame(columns) for name, columns in outcome["tables"].items()}, summary
