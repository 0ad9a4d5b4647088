"""The engine's columns as pandas frames, and back for the views."""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

#: Texts that are different in nearly every row, and so gain nothing as categories.
FREE_TEXTS = {"message", "newick", "leaves"}


def _texts(name: str, codes: NDArray[np.int32], distinct: NDArray[np.object_]) -> Any:
    texts = pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=object, copy=False), validate=False)
    return texts.astype("string") if name in FREE_TEXTS else texts


def _integers(values: NDArray[np.int64], empty_rows: NDArray[np.uintp]) -> Any:
    is_empty = np.zeros(len(values), dtype=bool)
    is_empty[empty_rows] = True
    return pd.arrays.IntegerArray(values, is_empty)


def _huge(cells: list[str | None]) -> Any:
    """Python's integers hold any total exactly. A count in scientific notation is not exact, and says so by its type."""
    return np.array([None if cell is None else int(cell) if cell.isdigit() else Decimal(cell) for cell in cells], dtype=object)


def _array(name: str, form: str, cells: Any, more: Any) -> Any:
    match form:
        case "texts":
            return _texts(name, cells, more)
        case "integers":
            return _integers(cells, more)
        case "reals":
            return cells
        case _:
            return _huge(cells)


def to_frame(columns: list[tuple[str, str, Any, Any]]) -> pd.DataFrame:
    return pd.DataFrame({column[0]: _array(*column) for column in columns}, copy=False)


def from_frame(frame: pd.DataFrame) -> list[tuple[str, tuple[str, object, object]]]:
    """Its columns in the forms that the engine gave them."""
    columns: list[tuple[str, tuple[str, object, object]]] = []

    for name, cells in frame.items():
        if pd.api.types.is_integer_dtype(cells):
            empty_rows = np.flatnonzero(cells.isna()).astype(np.uintp)
            columns.append((str(name), ("integers", cells.to_numpy(dtype=np.int64, na_value=0), empty_rows)))
        elif pd.api.types.is_float_dtype(cells):
            columns.append((str(name), ("reals", cells.to_numpy(dtype=np.float64, na_value=np.nan), None)))
        else:
            codes, distinct = pd.factorize(cells)
            # An empty cell has the code -1.
            columns.append((str(name), ("texts", (codes + 1).astype(np.uint32), ["", *map(str, distinct)])))
    return columns
