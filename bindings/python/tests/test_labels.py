"""Frames keep their types, their row names and their missing values."""

import minsum
import numpy as np
import pandas as pd
import polars as pl
import pytest

TREE = "((a,b),c);"


def costs(tree, labels, **options):
    scores = minsum.run(tree, labels, **options)["scores"]
    return dict(zip(scores["trait"], scores["cost"], strict=True))


@pytest.mark.parametrize(
    "labels",
    [
        {"a": 1, "b": None, "c": 9},
        {"a": np.int8(1), "b": float("nan"), "c": 9.0},
        {"a": "1", "b": "1..9", "c": "9"},
        {"a": [1], "b": [pd.NA], "c": [9]},
        {"a": {"x": 1}, "b": {}, "c": {"x": 9}},
        pd.Series({"a": 1, "b": None, "c": 9}, name="x"),
        pd.DataFrame({"x": pd.array([1, None, 9], dtype="Int64")}, index=["a", "b", "c"]),
        pd.DataFrame({"species": pd.Categorical(["c", "b", "a"]), "x": [9, np.nan, 1]}, index=[7, 3, 5]),
        pd.DataFrame({"a": [1], "b": [np.nan], "c": [9]}, index=pd.Index([42], name="family")),
        pd.DataFrame([[1], [None], [9]], index=["a", "b", "c"]),
        pd.DataFrame({"x": [1, None, 9.0]}, index=["a", "b", "c"], dtype=object),
        pd.DataFrame({"x": pd.Categorical([1, None, 9])}, index=["a", "b", "c"]),
        pl.DataFrame({"species": ["a", "b", "c"], "x": [1, None, 9]}),
        pl.DataFrame({"family": ["f"], "a": [1], "b": [float("nan")], "c": pl.Series([9], dtype=pl.UInt8)}).lazy(),
    ],
)
def test_labels_come_in_many_forms(labels):
    nodes = minsum.run(TREE, labels)["nodes"]
    assert nodes["max"].tolist() == [9, 9, 1, 9, 9]
    assert nodes["kind"][3] == "imputed"


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_missing_cells_are_blanks(frame):
    counts = frame({"family": ["f", "g"], "a": [2, 1], "b": [2, 1], "c": [None, 1]})
    assert (costs(TREE, counts, blank=0), costs(TREE, counts, blank="unknown")) == ({"f": 2, "g": 0}, {"f": 0, "g": 0})

    genes = frame({"Orthogroup": ["OG1", "OG2"], "a": ["a1, a2", "a3"], "b": ["b1, b2", "b3"], "c": [None, "c1"]})
    assert costs(TREE, genes) == {"OG1": 2, "OG2": 0}


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_booleans_and_float32_mean_what_they_show(frame):
    assert costs(TREE, frame({"leaf": list("abc"), "x": [True, True, False]})) == {"x": 1}
    # As a float64, this float32 is just below 0.45, and would round down.
    assert costs(TREE, frame({"leaf": list("abc"), "x": np.float32([0, 0, 0.45])}), scale=10) == {"x": 5}


def test_numbered_leaves_are_matched_by_the_index_and_never_by_row():
    frame = pd.DataFrame({"x": [30, 1, 2], "y": [2, 3, 1]}, index=[3, 1, 2])
    nodes = minsum.run("((1,2),3);", frame)["nodes"].dropna(subset="name")
    assert nodes["label"].tolist() == [1, 2, 30, 3, 1, 2]


def test_the_summary_says_what_was_read(capsys):
    frame = pd.DataFrame({"species": list("abc"), "habitat": ["sea", "land", "air"], "x": [1, 5, 9]})
    read = " ".join(minsum.run(TREE, frame).summary.read)
    assert '"species"' in read and '"habitat"' in read
    assert '"species"' in capsys.readouterr().err


def test_what_groupby_and_pivot_table_give_is_a_table_of_families():
    genes = pd.DataFrame({"family": list("ffffggg"), "species": list("aaabbcc"), "n": 1})
    grouped = genes.groupby(["family", "species"]).size()
    pivoted = genes.pivot_table(index="family", columns="species", aggfunc="sum")

    for labels in (grouped, pivoted):
        assert costs(TREE, labels, blank=0) == {"f": 3, "g": 2}
