"""The installed package, held to the program. MINSUM names the program; by default it is the package's own command."""

import doctest
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import minsum
import numpy as np
import pandas as pd
import pytest

EXAMPLE = Path(__file__).resolve().parents[3] / "data/example"
COMMAND = str(Path(sys.executable).with_name("minsum"))
SPECIES, FAMILIES = EXAMPLE / "species.nwk", EXAMPLE / "families.tsv"
TREE, VALUES = "((a,b),c);", {"a": 1, "b": 5, "c": 9}


def program(*arguments):
    done = subprocess.run([os.environ.get("MINSUM", COMMAND), *map(str, arguments)], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


def assert_same_as_file(frame, path):
    file = pd.read_csv(path, dtype=str, keep_default_na=False)
    assert list(frame.columns) == list(file.columns)
    assert len(frame) == len(file) > 0

    for name, cells in frame.items():
        if cells.dtype == np.float64:
            np.testing.assert_allclose(cells, [float(cell or "nan") for cell in file[name]], rtol=1e-12)
        else:
            assert ["" if pd.isna(cell) else str(cell) for cell in cells] == file[name].tolist(), name


def test_every_family_table_is_the_programs(tmp_path):
    write = ["scores", "nodes", "changes", "branches", "support", "clades", "wide", "rapid"]
    tables = minsum.run(SPECIES, labels=pd.read_csv(FAMILIES, sep="\t"), gain=1.5, count=True, write=[*write, "trees"], quiet=True)
    flags = ["--gain", 1.5, "--count", "--write", ",".join([*write, "trees"])]
    program("run", SPECIES, "--labels", FAMILIES, *flags, "--out", tmp_path)

    for name in write:
        assert_same_as_file(tables[name], tmp_path / f"{name}.csv")
    written = [line.split("] ", 1)[1] for line in (tmp_path / "trees.nex").read_text().splitlines() if "TREE " in line]
    assert tables["trees"]["newick"].tolist() == written


def test_every_gene_tree_table_is_the_programs(tmp_path):
    write = ["scores", "nodes", "changes", "species"]
    tables = minsum.run(EXAMPLE / "orthofinder", cost="squared", midpoint=True, write=write)
    program("run", EXAMPLE / "orthofinder", "--cost", "squared", "--midpoint", "--write", ",".join(write), "--out", tmp_path)

    for name in write:
        assert_same_as_file(tables[name], tmp_path / f"{name}.csv")
    assert "placed" in tables.summary.notes[0]


def test_columns_have_proper_types_and_a_failed_tree_is_a_row():
    with pytest.warns(minsum.MinsumWarning, match="1 of 2 families or trees failed"):
        tables = minsum.run({"good": TREE, "bad": "((a,b),x);"}, VALUES)
    scores, nodes = tables["scores"], tables["nodes"]

    assert scores["tree"].tolist() == ["good", "bad"]
    assert (scores["cost"].dtype, scores["cost"].tolist()) == ("Int64", [8, pd.NA])
    assert scores["cause"].isna().tolist() == [True, False]
    assert (nodes["parent"].dtype, nodes["parent"].tolist()) == ("Int64", [pd.NA, 0, 1, 1, 0])
    assert all(nodes[name].dtype == "category" for name in ("tree", "trait", "name", "kind"))

    nodes.loc[0, "label"] = 7
    assert pickle.loads(pickle.dumps(tables)).summary == tables.summary


def test_huge_totals_stay_exact_and_huge_counts_say_that_they_are_not():
    scores = minsum.run("(a,b);", {"a": -(2**31), "b": 2**31 - 1}, cost="power:3")["scores"]
    assert scores["cost"][0] == (2**31) ** 3 + (2**31 - 1) ** 3

    star = "(" + ",".join(["0..99"] * 250) + ");"
    optima = minsum.run(star, labels_in_names=True, count=True, loss=0, gain=0, write="scores")["scores"]["optima"][0]
    assert isinstance(optima, Decimal) and optima > Decimal("1e400")


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"gian": 2}, minsum.MinsumError, "did you mean --gain"),
        ({"cost": "cubic"}, minsum.MinsumError, "is not known"),
        ({"gain": -1}, minsum.MinsumError, "gain"),
        ({"threads": 0}, minsum.MinsumError, "1 to 4096"),
        ({"write": "everything"}, minsum.MinsumError, "choose from"),
        ({"write": []}, ValueError, "empty"),
        ({"gain": {}}, TypeError, "gain takes"),
        ({"trees": 5}, TypeError, "not int"),
        ({"trees": []}, minsum.MinsumError, "no trees"),
        ({"trees": "nowhere.nwk"}, FileNotFoundError, "nowhere.nwk"),
        ({"labels": np.zeros(3)}, TypeError, "name the leaves"),
        ({"labels": {"a": object()}}, TypeError, "a leaf's value"),
        ({"labels": pd.DataFrame()}, minsum.MinsumError, "labels"),
    ],
)
def test_bad_arguments_are_exceptions(arguments, error, words):
    with pytest.raises(error, match=words):
        minsum.run(**{"trees": TREE, "labels": VALUES, **arguments})


def test_trees_is_also_the_flag_that_chooses_among_them():
    assert minsum.run({"x": TREE, "y": TREE}, VALUES, trees=["y"])["scores"]["tree"].tolist() == ["y"]


def test_warnings_are_pythons():
    with pytest.warns(minsum.MinsumWarning, match="--outgroup") as caught:
        minsum.run("(a,b,c);", VALUES)
    assert caught[0].filename == __file__

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        minsum.run("(a,b,c);", VALUES, outgroup=["c"])


def total_cost(gain):
    return int(minsum.run(SPECIES, FAMILIES, gain=gain, write="scores")["scores"]["cost"].sum())


@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_works_from_threads_and_after_fork():
    want = [total_cost(gain) for gain in (1, 2, 3)]
    assert len(set(want)) == 3

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(total_cost, (1, 2, 3))) == want
    with multiprocessing.get_context("fork").Pool(2) as processes:
        assert processes.map_async(total_cost, (1, 2, 3)).get(timeout=120) == want


@pytest.fixture
def ctrl_c_heeded():
    """A shell's background jobs start with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_long_run_shows_progress_lets_other_threads_run_and_stops_on_ctrl_c(capsys, ctrl_c_heeded):
    def interrupt_after_progress():
        deadline = time.monotonic() + 60
        while " done" not in "".join(shown) and time.monotonic() < deadline:
            time.sleep(0.05)
            shown.append(capsys.readouterr().err)
        signal.raise_signal(signal.SIGINT)

    shown = []
    thread = threading.Thread(target=interrupt_after_progress)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        minsum.run("(((1,2),(3,4)),((5,6),(7,20000)));" * 50_000, labels_in_names=True, solver="dense")
    thread.join()
    assert " done" in "".join(shown)


def test_results_can_be_drawn_with_their_lengths(tmp_path):
    texts = lambda picture: "".join(ElementTree.fromstring(picture._repr_svg_()).itertext())
    tables = minsum.run("((a,'<b>'),c);", {"a": 1, "<b>": 5, "c": 9})
    assert all(words in texts(tables.plot(title="Sizes", names={"c": "Cod"})) for words in ("<b>", "Sizes", "Cod"))

    given = (EXAMPLE / "trees.nwk", EXAMPLE / "lengths.csv")
    in_memory, in_folder = minsum.run(*given), minsum.run(*given, out=tmp_path / "out")
    for ending in ("svg", "png"):
        program("plot", tmp_path / "out", "--tree", "tree2", "--width", 60, "-o", tmp_path / f"theirs.{ending}")
        for run in (in_memory, in_folder, tmp_path / "out"):
            minsum.plot(run, tree="tree2", width=60).save(tmp_path / f"ours.{ending}")
            assert (tmp_path / f"ours.{ending}").read_bytes() == (tmp_path / f"theirs.{ending}").read_bytes()

    in_memory.plot("tree2").save(tmp_path / "ours.pdf")
    assert (tmp_path / "ours.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(minsum.MinsumError, match="several trees"):
        minsum.run([TREE, TREE], VALUES).plot()


def families_in(report):
    """The longest line of a report is its data."""
    return max(report.read_text().splitlines(), key=len)


def test_a_branch_and_the_report_need_no_folder(tmp_path):
    tables = minsum.run(SPECIES, FAMILIES, write=["scores", "nodes", "changes", "branches"], quiet=True)
    program("run", SPECIES, "--labels", FAMILIES, "--write", ",".join(tables), "--out", tmp_path)

    leaves = tables["branches"].loc[1, ["first_leaf", "last_leaf"]].tolist()
    (tmp_path / "branch.csv").write_text(program("branch", tmp_path, ",".join(leaves)))
    assert_same_as_file(tables.branch(leaves), tmp_path / "branch.csv")
    assert len(tables.branch(leaves, background=True)) == tables.summary.ok

    tables.report(tmp_path / "ours.html")
    program("report", tmp_path, "-o", tmp_path / "theirs.html")
    assert families_in(tmp_path / "ours.html") == families_in(tmp_path / "theirs.html")


def test_the_fitted_cost_and_its_columns_are_the_programs(tmp_path):
    write, some = ["scores", "nodes", "changes", "branches", "wide"], pd.read_csv(FAMILIES, sep="\t").head(60)
    some.to_csv(tmp_path / "some.csv", index=False)
    tables = minsum.run(SPECIES, some, cost="birth-death", rates="one", categories=2, write=write, quiet=True)

    flags = ["--cost", "birth-death", "--rates", "one", "--categories", 2, "--write", ",".join(write)]
    program("run", SPECIES, "--labels", tmp_path / "some.csv", *flags, "--out", tmp_path / "out")
    for name in write:
        assert_same_as_file(tables[name], tmp_path / f"out/{name}.csv")

    assert tables["nodes"]["probability"].between(0, 1).all() and tables["nodes"]["min"].isna().all()
    assert tables.plot().svg == minsum.plot(tmp_path / "out").svg


def test_a_comparison_is_the_programs(tmp_path):
    given, models = (EXAMPLE / "trees.nwk", EXAMPLE / "lengths.csv"), ["--cost affine:5,1", "--cost squared --edge-exponent 1"]
    ranking = minsum.compare(*given, model=models, folds=3, seed=7, midpoint=True, hidden=tmp_path / "ours.csv")

    flags = [*(f"--model={model}" for model in models), "--folds", 3, "--seed", 7, "--midpoint", "--hidden", tmp_path / "theirs.csv"]
    (tmp_path / "ranking.csv").write_text(program("compare", given[0], "--labels", given[1], *flags))
    assert_same_as_file(ranking, tmp_path / "ranking.csv")
    assert (tmp_path / "ours.csv").read_text() == (tmp_path / "theirs.csv").read_text()
    assert ranking.attrs["summary"].notes[-1].startswith(f"use {ranking['model'][0]};")

    with pytest.raises(minsum.MinsumError, match="only within --model"):
        minsum.compare(*given, cost="squared")


def test_the_package_brings_the_command():
    done = subprocess.run([COMMAND, "run", "-", "--labels-in-names"], input="((1,5),9);(1,", capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout.splitlines()[1]) == (1, "stdin#1,label,ok,3,8,5,5,9,,")


def test_the_docstrings_are_right():
    for module in (minsum, minsum._run, minsum._compare):
        outcome = doctest.testmod(module)
        assert outcome.attempted > 0 and outcome.failed == 0
