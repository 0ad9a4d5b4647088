"""What minsum writes, read by DendroPy and by Chromium."""

import csv
import shutil

import dendropy
import pytest
from conftest import ROOT, minsum
from playwright.sync_api import sync_playwright

HOSTILE = "</script><img src=x onerror=alert(1)>&"


@pytest.mark.parametrize(("form", "file", "schema"), [("nexus", "trees.nex", "nexus"), ("nhx", "trees.nhx", "newick")])
def test_dendropy_reads_the_annotated_trees(tmp_path, form, file, schema):
    (tmp_path / "odd.nwk").write_text("'it''s 1': (('a b':1,'c,d':2)N_1:0.5,e_f:3,'(g)':1e-2);\n")
    (tmp_path / "odd.csv").write_text('leaf,x\na b,-4\n"c,d",7\ne_f,NA\n(g),20\n')
    example = [ROOT / "data/example/trees.nwk", "--labels", ROOT / "data/example/lengths.csv"]
    for number, inputs in enumerate([example, [tmp_path / "odd.nwk", "--labels", tmp_path / "odd.csv"]]):
        out = tmp_path / str(number)
        minsum("run", *inputs, "--write", "nodes,trees", "--tree-format", form, "--out", out)
        trees = dendropy.TreeList.get(path=out / file, schema=schema, preserve_underscores=True, extract_comment_metadata=True)
        read = [
            (node.taxon.label if node.taxon else node.label or "", *(node.annotations.get_value(key) for key in ("label", "min", "max")))
            for tree in trees
            for node in tree.preorder_node_iter()
        ]
        with (out / "nodes.csv").open() as nodes:
            assert read == [(row["name"], row["label"], row["min"], row["max"]) for row in csv.DictReader(nodes)]
    assert form == "nhx" or trees[0].label == "it's 1"


def test_the_report_loads_sorts_and_searches(tmp_path):
    (tmp_path / "tree.nwk").write_text(f"((a,b),(c,'{HOSTILE}'));")
    rows = [f"f{number}\t{number % 7}\t{number % 5}\t{number % 3}\t{number}\n" for number in range(90_000)]
    (tmp_path / "families.tsv").write_text(f"Family ID\ta\tb\tc\t{HOSTILE}\n{''.join(rows)}{HOSTILE}\t0\t0\t0\t200000\nbad\tx\t1\t1\t1\n")
    minsum("run", tmp_path / "tree.nwk", "--labels", tmp_path / "families.tsv", "--out", tmp_path / "out", status=1)
    minsum("report", tmp_path / "out", "-o", tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 20e6

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page, trouble, requests = browser.new_page(), [], []
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda problem: trouble.append(problem))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())

        def column(number):
            return page.locator(f"#problems tbody td:nth-child({number})").all_text_contents()

        assert column(2)[0] == HOSTILE
        assert page.inner_text("#shown") == "1–100 of 90,002"
        page.click("#problems th:nth-child(4)")
        costs = [int(cost) for cost in column(4)]
        assert costs[0] == 0
        assert costs == sorted(costs)
        page.fill("#search", "F8999")
        assert sorted(column(2)) == ["f8999", *(f"f8999{digit}" for digit in range(10))]
        page.fill("#search", "not a value")
        assert column(2) == ["bad"]
        assert HOSTILE in page.locator(".picture svg").first.text_content()
        page.locator(".picture summary").nth(1).click()
        page.locator(".picture svg").nth(1).wait_for()
        assert page.locator("img").count() == 0
        assert (trouble, requests) == ([], [(tmp_path / "report.html").as_uri()])
        browser.close()
