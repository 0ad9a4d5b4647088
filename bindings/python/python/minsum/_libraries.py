"""The trees of DendroPy, Biopython and ETE as arrays. They are recognised by their attributes, so none of these is imported."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

#: The annotation that names a leaf's species.
SPECIES = "S"


@dataclass
class TreeArrays:
    """What the engine takes of a tree. Nodes are numbered in preorder."""

    parents: list[int] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    lengths: list[float] = field(default_factory=list)
    annotations: list[tuple[int, str, str]] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)
    id: str | None = None
    rooted: bool | None = None
    weight: float | None = None

    def walk(self, root: Any, children_of: Callable[[Any], Sequence[Any]]) -> Iterator[Any]:
        """Adds each node and yields it. There is no recursion, since trees can be deeper than Python's stack."""
        pending = [(root, 0)]
        while pending:
            node, parent = pending.pop()
            pending.extend((child, len(self.parents)) for child in reversed(children_of(node)))
            self.parents.append(parent)
            yield node

    def describe(self, name: object, length: Any, annotations: Iterable[tuple[str, object]], comments: Iterable[str] = ()) -> None:
        """Says the rest of the node that was added last."""
        node = len(self.names)
        self.names.append("" if name is None else str(name))
        self.lengths.append(math.nan if length is None else float(length))
        self.annotations.extend((node, key, str(value)) for key, value in annotations if value is not None)
        self.comments.extend((node, comment) for comment in comments)


def _unquoted(name: object) -> object:
    """ETE, and Biopython's reader of NEXUS, leave a file's quotes in the names."""
    if isinstance(name, str) and len(name) > 1 and name[0] == name[-1] and (mark := name[0]) in "'\"":
        return name[1:-1].replace(2 * mark, mark)
    return name


def _support(number: Any) -> str | None:
    return None if number is None else f"{float(number):.15g}"


def _from_dendropy(tree: Any, keys: set[str]) -> TreeArrays:
    arrays = TreeArrays(rooted=tree.is_rooted, weight=tree.weight, comments=[(0, comment) for comment in tree.comments])

    for node in arrays.walk(tree.seed_node, lambda node: node.child_nodes()):
        holders = [holder for holder in (node, node.edge, node.taxon) if holder is not None]
        annotations = ((each.name, each.value) for holder in holders if holder.has_annotations for each in holder.annotations)

        name = node.taxon.label if node.taxon else node.label
        arrays.describe(name, node.edge.length, (pair for pair in annotations if pair[0] in keys), [*node.comments, *node.edge.comments])
    return arrays


def _from_biopython(tree: Any) -> TreeArrays:
    # `rooted` is False and `weight` is 1 also where the file said nothing.
    weight = getattr(tree, "weight", None)
    arrays = TreeArrays(rooted=getattr(tree, "rooted", None) or None, weight=None if weight == 1 else weight)

    for clade in arrays.walk(tree.root, lambda clade: clade.clades):
        name = _unquoted(clade.name) or (_support(clade.confidence) if clade.clades else None)
        comment = getattr(clade, "comment", None) or ""
        comment = comment[1:-1] if comment.startswith("[") and comment.endswith("]") else comment
        arrays.describe(name, clade.branch_length, (), comment.split("][") if comment else ())

    # Its reader of NEXUS gives 0 for a missing length.
    if not any(arrays.lengths):
        arrays.lengths = []
    elif arrays.lengths[0] == 0:
        arrays.lengths[0] = math.nan
    return arrays


def _from_phyloxml(tree: Any, attribute: str | None) -> TreeArrays:
    """As from a phyloXML file, whose confidences are no names."""
    arrays = TreeArrays(rooted=getattr(tree, "rooted", None))
    meant: set[str] = set()

    for clade in arrays.walk(tree.root, lambda clade: clade.clades):
        names = [
            clade.name,
            *(sequence.name for sequence in clade.sequences),
            *(taxonomy.scientific_name for taxonomy in clade.taxonomies),
            *(taxonomy.code for taxonomy in clade.taxonomies),
        ]
        properties = [each for each in clade.properties if attribute in (each.ref, each.ref.rpartition(":")[2])]
        meant.update(each.ref for each in properties)
        arrays.describe(next(filter(None, names), None), clade.branch_length, ((str(attribute), each.value) for each in properties))

    if len(meant) > 1:
        raise ValueError(f"the attribute {attribute!r} could be any of {sorted(meant)}; give one of these")
    return arrays


def _from_ete(tree: Any, keys: set[str]) -> TreeArrays:
    # ETE 3 gives every node a length and a support. Those that were never set are the very objects that a new node has.
    blank, arrays = type(tree)(), TreeArrays()

    for node in arrays.walk(tree, lambda node: node.children):
        support = None if node.support is blank.support or not node.children else _support(node.support)
        is_missing = node.dist is blank.dist or (node is tree and node.dist == 0)

        features = node.props if hasattr(node, "props") else {key: getattr(node, key) for key in keys & node.features}
        arrays.describe(_unquoted(node.name) or support, None if is_missing else node.dist, ((key, features.get(key)) for key in keys))
    return arrays


def arrays_of(tree: Any, attribute: str | None) -> TreeArrays:
    """Of its annotations, only `attribute` and the species are kept."""
    keys = {SPECIES} if attribute is None else {SPECIES, attribute}
    root = getattr(tree, "root", None)

    if hasattr(tree, "seed_node"):
        return _from_dendropy(tree, keys)
    if hasattr(root, "clades"):
        return _from_phyloxml(tree, attribute) if hasattr(root, "taxonomies") else _from_biopython(tree)
    if hasattr(tree, "children") and hasattr(tree, "dist"):
        return _from_ete(tree, keys)
    raise TypeError(f"a tree is a path, Newick text, or a tree of DendroPy, Biopython or ETE, not {type(tree).__name__}")


def own_name(tree: object) -> object:
    """An ETE tree is its root, and so is a Biopython clade; their names are the node's."""
    if hasattr(tree, "seed_node"):
        return getattr(tree, "label", None)
    return _unquoted(getattr(tree, "name", None)) if hasattr(tree, "rooted") else None


def is_one_tree(tree: object) -> bool:
    """Whether this is one tree of another library. Those can be iterated too, over their nodes."""
    return any(hasattr(tree, attribute) for attribute in ("seed_node", "root", "dist"))
