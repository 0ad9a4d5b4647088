"""Exact ancestral state reconstruction by maximum parsimony, for integers on many trees.

>>> import minsum
>>> tables = minsum.run("((a,b),c);", labels={"a": 1, "b": 5, "c": 9})
>>> tables["nodes"]["label"].tolist()
[5, 5, 1, 5, 9]
"""

from ._compare import compare
from ._engine import MinsumWarning, Summary
from ._native import MinsumError, __version__
from ._run import run
from ._tables import Tables
from ._views import Picture, branch, plot, report

__all__ = ["MinsumError", "MinsumWarning", "Picture", "Summary", "Tables", "__version__", "branch", "compare", "plot", "report", "run"]
