"""The leaves' values as they were given, as typed columns. Frames of polars are recognised without importing it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeGuard

import numpy as np
import pandas as pd

#: The word for a column's type, its cells, and for integers and booleans which of them are missing.
Cells = tuple[str, object, object]

LEAF_COLUMN = "leaf"
DEFAULT_TRAIT = "label"


class LabelFrame(NamedTuple):
    """Named columns. Those of `row_names` are the levels of an index."""

    row_names: list[tuple[str, Cells]]
    columns: list[tuple[str, Cells]]


def _text(cell: Any) -> str | None:
    if isinstance(cell, bool | np.bool_):
        return str(int(cell))
    if not pd.api.types.is_scalar(cell):
        raise TypeError(f"a leaf's value is a number, None, or text such as '3..5', not {type(cell).__name__}")
    if pd.isna(cell):
        return None
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _texts(cells: Iterable[Any]) -> Cells:
    return "texts", [cell if type(cell) is str else _text(cell) for cell in cells], None


def _typed(cells: "pd.Series[Any]") -> Cells:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(object)
    if cells.dtype == object:
        cells = cells.convert_dtypes()

    match cells.dtype.kind:
        case "b":
            return "booleans", cells.to_numpy(dtype=bool, na_value=False), cells.isna().to_numpy()
        case "i" | "u" if cells.dtype.kind == "i" or not (cells > np.iinfo(np.int64).max).any():
            return "integers", cells.to_numpy(dtype=np.int64, na_value=0), cells.isna().to_numpy()
        # As a float64, the float32 0.1 would be 0.10000000149.
        case "f" if getattr(cells.dtype, "itemsize", 8) <= 4:
            return "reals32", cells.to_numpy(dtype=np.float32, na_value=np.nan), None
        case "f":
            return "reals", cells.to_numpy(dtype=np.float64, na_value=np.nan), None
        case _:
            return _texts(cells.tolist())


def _of_polars(cells: Any) -> Cells:
    if cells.dtype.is_float():
        return _typed(pd.Series(cells.to_numpy()))
    # Larger integers can only be names, and keep their digits as text.
    if cells.dtype.is_integer() and -(2**63) <= (cells.min() or 0) and (cells.max() or 0) < 2**63:
        return "integers", cells.cast(int).fill_null(0).to_numpy(), cells.is_null().to_numpy()
    return _typed(pd.Series(cells.to_list(), dtype=object))


def _of_pandas(frame: pd.DataFrame) -> LabelFrame:
    # pivot_table puts the name of its values over all columns.
    while frame.columns.nlevels > 1 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis="columns")

    index = frame.index
    only_counts_rows = isinstance(index, pd.RangeIndex) and index.name is None and (index.start, index.step) == (0, 1)
    levels = [] if only_counts_rows else [index.get_level_values(level) for level in range(index.nlevels)]

    row_names = [("" if level.name is None else str(level.name), _typed(pd.Series(level))) for level in levels]
    return LabelFrame(row_names, [(str(name), _typed(cells)) for name, cells in frame.items()])


def of_frame(frame: Any) -> LabelFrame | None:
    """None for anything but a frame of pandas or polars."""
    if isinstance(frame, pd.DataFrame):
        return _of_pandas(frame)
    if hasattr(frame, "collect_schema"):
        return LabelFrame([], [(cells.name, _of_polars(cells)) for cells in frame.lazy().collect().get_columns()])
    return None


def is_by_leaf(labels: object) -> "TypeGuard[Mapping[Any, Any] | pd.Series[Any]]":
    """A Series with several levels, as `groupby` gives it, is a long table instead."""
    return isinstance(labels, Mapping) or (isinstance(labels, pd.Series) and labels.index.nlevels == 1)


def by_leaf(labels: "Mapping[Any, Any] | pd.Series[Any]") -> LabelFrame:
    """Each leaf has one value, a list of values for traits 1, 2..., or a dict of traits and values."""
    leaves, values = [str(leaf) for leaf, _ in labels.items()], [value for _, value in labels.items()]
    if not leaves:
        raise ValueError("the labels are empty")

    traits: Mapping[Any, Iterable[Any]]
    if all(isinstance(value, Mapping) for value in values):
        names = dict.fromkeys(name for value in values for name in value)
        traits = {name: [value.get(name) for value in values] for name in names}
    elif all(isinstance(value, list | tuple | np.ndarray) for value in values):
        if len({len(value) for value in values}) > 1:
            raise ValueError("every leaf needs the same number of values")
        traits = dict(enumerate(zip(*values, strict=True), 1))
    elif isinstance(labels, pd.Series):
        traits = {DEFAULT_TRAIT if labels.name is None else labels.name: labels}
    else:
        traits = {DEFAULT_TRAIT: values}

    # One at a time, Python's numbers print as they were meant, whatever their types.
    columns = [(str(name), _typed(cells) if isinstance(cells, pd.Series) else _texts(cells)) for name, cells in traits.items()]
    return LabelFrame([], [(LEAF_COLUMN, _texts(leaves)), *columns])
