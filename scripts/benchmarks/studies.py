"""What rooting adds to a run."""

from .measure import Bench, duration, race, row, table


def rooting(bench: Bench) -> None:
    out = bench.work / "out"
    inputs: list[tuple[str, object]] = [("the collection", bench.collection)]
    inputs += [("OrthoFinder's files", bench.orthofinder)] if bench.orthofinder else []

    # The last leaf of each tree, so that every tree has an outgroup.
    last_leaves = {node["tree"]: node["name"] for node in bench.rows(bench.collection, "--write", "nodes")}
    names = bench.work / "outgroup.txt"
    names.write_text("\n".join(last_leaves.values() if bench.orthofinder else ["s1"]))

    table("input", "tables", "as written", "`--midpoint` over that", "`--outgroup` over that")
    for name, path in inputs:
        for tables in ("scores,nodes", "scores"):
            run = ["run", path, "--write", tables, "--out", out]
            commands = (bench.command(*run, *flags) for flags in ([], ["--midpoint"], ["--outgroup", f"@{names}"]))
            plain, midpoint, outgroup = race(*commands, scratch=out)
            row(name, f"`{tables}`", duration(plain), f"{midpoint / plain:.2f}", f"{outgroup / plain:.2f}")
