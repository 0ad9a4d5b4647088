"""Trees as they were given, sorted into paths and the lines of a tree file."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._libraries import arrays_of, is_one_tree, own_name

TEXT_NAME = "tree"


def as_text(tree: object, name: object = None, attribute: object = None) -> str | None:
    """The text of a tree that is in memory; None for a path. Of its annotations, it keeps `attribute` and the species."""
    if isinstance(tree, os.PathLike):
        return None
    if isinstance(tree, str):
        looks_like_a_tree = tree.rstrip().endswith((";", ")", ">")) or tree.lstrip().startswith(("(", "#NEXUS")) or "\n" in tree
        if not looks_like_a_tree or os.path.exists(tree):
            return None
        return tree if name is None else "'" + str(name).replace("'", "''") + "': " + tree

    arrays = arrays_of(tree, None if attribute is None else str(attribute))
    arrays.id = None if name is None else str(name)
    return _native.tree_text(arrays)


def sort_out(trees: Any, attribute: object) -> tuple[list[str], list[tuple[str, str]]]:
    """The paths, and the texts with their names."""
    named: Iterable[tuple[object, Any]]
    if isinstance(trees, Mapping):
        named = trees.items()
    elif isinstance(trees, str | bytes | os.PathLike) or not isinstance(trees, Iterable) or is_one_tree(trees):
        named = [(own_name(trees), trees)]
    else:
        named = ((own_name(tree), tree) for tree in trees)

    paths, lines = [], []
    tree: Any
    for name, tree in named:
        if (text := as_text(tree, name, attribute)) is not None:
            lines.append(text)
        elif name is None:
            paths.append(os.fspath(tree))
        else:
            raise TypeError(f"tree {name!r} is a path; a dict names trees that are in memory")

    # Each text ends its own last tree, whether or not it says so.
    ended = [line if len(lines) == 1 or line.rstrip().endswith(";") else line + ";" for line in lines]
    return paths, [(TEXT_NAME, "\n".join(ended))] if lines else []
