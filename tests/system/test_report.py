"""The report and the pictures in Chromium, at the size of a laptop's screen."""

import csv
import shutil
import xml.etree.ElementTree as ET

import pytest
from conftest import ROOT, minsum
from playwright.sync_api import sync_playwright

EXAMPLE = ROOT / "data/example"
FAMILIES = (EXAMPLE / "species.nwk", "--labels", EXAMPLE / "families.tsv")
MARKUP = "</script><img src=x onerror=alert(1)>&{{data}}"
FORMULA = '=HYPERLINK("x","y")'

# The pairs of texts in an SVG whose boxes meet, and the texts that stick out of it.
CLASHES = """(picture) => {
  const frame = picture.getBoundingClientRect();
  const boxes = [...picture.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]).filter(([words]) => words);
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom - 0.01 && b.top < a.bottom - 0.01;
  const pairs = boxes.flatMap(([one, a], index) => boxes.slice(0, index).filter(([, b]) => meet(a, b)).map(([other]) => [one, other]));
  const outside = boxes.filter(([, box]) => box.left < frame.left || box.right > frame.right || box.bottom > frame.bottom);
  return { texts: boxes.length, clashes: [...pairs, ...outside.map(([words]) => [words])] };
}"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """It must raise no error, open no alert, and fetch nothing."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 720}), []
    for event in ("pageerror", "console", "dialog"):
        page.on(event, lambda problem: trouble.append(problem))
    page.on("request", lambda request: request.is_navigation_request() or request.url.startswith("blob:") or trouble.append(request.url))
    yield page
    page.close()
    assert trouble == []


@pytest.fixture
def report(page, tmp_path):
    """Runs minsum, opens the report of that run, and returns a reader of its tables."""

    def run(*words, status=0):
        minsum("run", *words, "--out", tmp_path / "out", "--force", status=status)
        minsum("report", tmp_path / "out", "-o", tmp_path / "report.html")
        assert (tmp_path / "report.html").stat().st_size <= 20e6
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body:not([aria-busy])")
        return lambda name: read_csv(tmp_path / "out" / f"{name}.csv")

    return run


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def download(page, button):
    with page.expect_download() as saving:
        page.click(button)
    return saving.value.path()


def saved(page, list_id):
    return read_csv(download(page, f"#{list_id} >> text=Save as CSV"))


def cells(rows, names):
    return sorted(tuple(row[name] for name in names.split()) for row in rows)


def column(page, list_id, number=1):
    return page.locator(f"#{list_id} tbody td:nth-child({number})").all_text_contents()


def assert_no_clash(page, picture):
    found = page.locator(picture).first.evaluate(CLASHES)
    assert found["texts"] > 5
    assert found["clashes"] == []


def test_each_branch_lists_and_saves_the_changes_that_are_placed_on_it(page, report):
    table = report(EXAMPLE / "orthofinder", "--write", "scores,nodes,changes,species")
    assert page.inner_text("#branch-title") == "Branch to N3, ancestor of Dragon and Wyvern"
    names = "tree node from to change change_min change_max"

    for branch in table("species")[2:6]:
        page.click(f".branch[aria-label^='{branch['name']}']")
        tied = int(branch["increased"]) - int(branch["increased_min"])
        assert f"Increases: {branch['increased_min']} unambiguous and {tied} tied" in page.inner_text("#branch-facts")

        rows = saved(page, "branch-list")
        assert cells(rows, names) == cells([row for row in table("changes") if row["species_node"] == branch["node"]], names)
        sizes = [(row["certainty"] == "unambiguous", abs(int(row["change"]))) for row in rows]
        assert sizes == sorted(sizes, reverse=True)
        assert column(page, "branch-list") == [row["tree"] for row in rows]

    page.select_option("#branch-list select", "Down")
    page.check("text=unambiguous only")
    assert len(saved(page, "branch-list")) == int(branch["decreased_min"])

    page.select_option("#branch-list select", "All")
    page.select_option("#species-legend select", "After a speciation only")
    assert len(saved(page, "branch-list")) == int(branch["speciation_increased_min"]) + int(branch["speciation_decreased_min"])
    page.select_option("#species-legend select", "Each family once")
    assert f"Increases: {branch['families_increased_min']} unambiguous" in page.inner_text("#branch-facts")

    page.select_option("#species-legend select", "All changes")
    page.click(".branch[aria-label^=Kraken]")
    everything = [row["name"] for row in saved(page, "branch-list")]
    page.check("text=no leaves")
    assert [row["name"] for row in saved(page, "branch-list")] == [name for name in everything if "ancestor" in name] != everything


@pytest.mark.parametrize("tables", ["scores,nodes", "scores,nodes,changes"])
def test_a_gene_tree_is_drawn_with_its_labels_ranges_and_duplications(page, report, tables):
    table = report(EXAMPLE / "orthofinder", "--write", f"{tables},species")
    nodes = [row for row in table("nodes") if row["tree"] == "OG0000023"]
    page.fill("#search", "wyvern_g23.2")
    assert column(page, "family-list") == ["OG0000023"]
    page.click("#family-list td button")

    texts = page.locator("#family-tree .node text").evaluate_all(
        "(all) => all.map((text) => [...text.children].map((part) => part.textContent))"
    )
    assert [(parts[0], parts[-1]) for parts in texts] == [(row["label"], row["name"]) for row in nodes]
    ranges = [f"({row['min']}..{row['max']})" for row in nodes if row["min"] != row["max"]]
    assert ranges
    assert [part for parts in texts for part in parts if part.startswith("(")] == ranges
    assert page.locator("#family-tree .duplication").count() == sum(row["event"] == "duplication" for row in nodes) > 0
    assert page.locator("#family-tree .marked").count() == 1


def test_a_family_is_drawn_from_its_changes_where_the_run_has_no_nodes(page, report):
    labels = [row["label"] for row in report(*FAMILIES)("nodes") if row["trait"] == "fast5"]
    report(*FAMILIES, "--write", "scores,changes,branches")
    page.fill("#search", "fast5")
    page.press("#search", "Enter")

    assert page.locator("#family-tree .node tspan:first-child").all_text_contents() == labels
    assert "has no table nodes" in page.inner_text("#family-legend")


def test_fragments_head_the_genes_worth_checking_and_are_in_no_other_list(page, report):
    report(EXAMPLE / "orthofinder")
    headers = [line for file in (EXAMPLE / "orthofinder/Orthogroup_Sequences").iterdir() for line in file.read_text().splitlines()]
    fragments = {line[1:].split()[0] for line in headers if line.endswith(" fragment")}

    page.click("#tab-genes")
    suspects = {row["name"].split("_")[1] for row in saved(page, "gene-list") if row["may_be"] == "a fragment"}
    assert suspects == fragments != set()
    page.click("#tab-changes")
    assert all(", ancestor of " in row["name"] for row in saved(page, "change-list"))


def test_a_branch_has_the_list_of_the_program_and_rapid_families_their_own(page, report, tmp_path):
    table = report(*FAMILIES, "--write", "scores,changes,branches,rapid")
    page.click(".branch[aria-label^=Kraken]")
    listed = list(csv.DictReader(minsum("branch", tmp_path / "out", "Kraken").stdout.splitlines()))
    names = ["trait", "change", "event", "certainty"]
    assert [[row[name] for name in names] for row in saved(page, "branch-list")] == [[row[name] for name in names] for row in listed]
    assert download(page, "text=Names").read_text().split() == [row["trait"] for row in listed]
    assert len(download(page, "text=Background").read_text().split()) == 1000

    page.click("#tab-rapid")
    rapid = {row["trait"] for row in table("rapid") if row["q"] and float(row["q"]) <= 0.05}
    assert set(column(page, "rapid-list")) == rapid != set()
    page.check("#rapid-list input")
    assert len(saved(page, "rapid-list")) == 1000


def test_a_fitted_cost_has_expected_counts_intervals_and_probabilities(page, report):
    table = report(
        *FAMILIES, "--cost", "birth-death", "--rates", "one", "--categories", 1, "--write", "scores,nodes,changes,branches,rapid"
    )
    assert "the fit converged" in page.inner_text("#species")
    assert "Least sure" not in page.inner_text("#branch-facts")
    assert_no_clash(page, "#species-tree svg")

    page.click(".branch[aria-label^=Kraken]")
    [kraken] = [row for row in table("branches") if row["name"] == "Kraken"]
    mean, low, high = (int(float(kraken[f"increased_{end}"]) + 0.5) for end in ("mean", "low", "high"))
    assert f"Increases: {mean} expected (95% interval {low}\N{EN DASH}{high})" in page.inner_text("#branch-facts")

    order = [(float(row["probability"]) >= 0.95, abs(int(row["change"]))) for row in saved(page, "branch-list")]
    assert order == sorted(order, reverse=True)
    page.select_option("#species-legend select", "Rapid only")
    assert len(saved(page, "branch-list")) == int(kraken["rapid_increased"]) + int(kraken["rapid_decreased"]) > 0

    page.click("#branch-list td button")
    assert "95% interval" in page.inner_text("#family-legend")
    page.click("#family-close")
    page.click(".branch[aria-label^='ancestor of Mermaid and Kraken']")
    assert "Least sure" in page.inner_text("#branch-facts")


def test_a_family_table_has_its_descriptions_and_the_genes_that_it_is_given(page, tmp_path):
    (tmp_path / "tree.nwk").write_text("(((a,b),c),d);")
    (tmp_path / "sizes.tsv").write_text("Desc\tFamily ID\ta\tb\tc\td\nkinase\tf\t2\t2\t1\t1\nreceptor\tg\t1\t1\t1\t1\n")
    (tmp_path / "genes.tsv").write_text("Orthogroup\td\tc\tb\ta\nf\td1\tc1\tb1, b2\ta1, a2\ng\td3\tc3\tb3\ta3\n")
    minsum("run", tmp_path / "tree.nwk", "--labels", tmp_path / "sizes.tsv", "--out", tmp_path / "out")
    minsum("report", tmp_path / "out", "--genes", tmp_path / "genes.tsv", "-o", tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("body:not([aria-busy])")

    assert cells(saved(page, "branch-list"), "trait description genes") == [("f", "kinase", "a1 a2 b1 b2")]
    assert download(page, "text=Names").read_text().split() == ["a1", "a2", "b1", "b2"]
    assert sorted(download(page, "text=Background").read_text().split()) == ["a1", "a2", "a3", "b1", "b2", "b3"]
    page.fill("#search", "recep")
    assert column(page, "family-list") == ["g"]


def test_it_works_by_keyboard(page, report):
    report(*FAMILIES, "--write", "scores,nodes,changes,branches")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    press("Tab", "Tab", "Tab", "Tab", "Home", "ArrowDown")
    assert page.inner_text("#branch-title") == "Branch to ancestor of Dragon and Wyvern"
    press("ArrowLeft")
    assert page.inner_text("#branch-title") == "Branch to ancestor of Dragon and Phoenix"

    press("Enter", "ArrowDown", "Enter")
    assert page.inner_text("#family-title") == column(page, "branch-list")[1]
    press("Escape", "ArrowDown", "Enter")
    assert page.inner_text("#family-title") == column(page, "branch-list")[2]

    press("Escape", "/", *"fast1", "Enter")
    assert page.inner_text("#family-title") == "fast1"
    press("Escape", "Tab", "End")
    assert "What was run" in page.inner_text("main")


@pytest.mark.parametrize("width", [1024, 1280, 1440])
def test_it_fits_a_laptop(page, report, width):
    page.set_viewport_size({"width": width, "height": 720})
    report(*FAMILIES, "--write", "scores,changes,branches,rapid")
    assert_no_clash(page, "#species-tree svg")

    for tab in page.locator("[role=tab]").all():
        tab.click()
        assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [width, 720]


def test_names_stay_text_in_the_page_and_in_what_it_saves(page, report, tmp_path):
    (tmp_path / "tree.nwk").write_text(f"((a,b)'{FORMULA}',(c,'{MARKUP}'));")
    rows = [[f"f{number}", number % 7, number % 5, number % 3, number] for number in range(90_000)]
    odd = [[MARKUP, 0, 0, 0, 200_000], [FORMULA, 0, 0, 0, 199_999], ["<b>bad", "x", 1, 1, 1]]
    with (tmp_path / "families.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["Family ID", "a", "b", "c", MARKUP], *rows, *odd])
    report(tmp_path / "tree.nwk", "--labels", tmp_path / "families.csv", status=1)

    assert page.inner_text("#branch-title") == f"Branch to {MARKUP}"
    assert column(page, "branch-list")[:2] == [MARKUP, FORMULA]
    assert [(row["trait"], row["name"]) for row in saved(page, "branch-list")[:2]] == [(MARKUP, MARKUP), ("'" + FORMULA, MARKUP)]

    page.click("#branch-list td button")
    assert MARKUP in "".join(ET.parse(download(page, "#family-save")).getroot().itertext())
    page.click("#family-close")

    page.click("#tab-families")
    assert page.inner_text("#family-list .shown") == "1–100 of 90,003"
    page.click("#family-list th >> text=Cost")
    page.click("#family-list [aria-label='Next page']")
    costs = [int(cost.replace(",", "")) for cost in column(page, "family-list", 2)]
    assert 0 < costs[0] < 200
    assert costs == sorted(costs)

    page.fill("#search", "F8999")
    assert column(page, "family-list")[0] == "f8999"
    assert sorted(column(page, "family-list")) == ["f8999", *(f"f8999{digit}" for digit in range(10))]
    page.click("#tab-failures")
    assert "<b>bad" in page.inner_text("#failures")
    assert page.locator("img, #failures b").count() == 0


def test_no_text_overlaps_another_in_any_picture(page, report, tmp_path):
    # Branches too short to see, a polytomy, nodes with one child, and wide letters.
    crowded = "(((W_1:0,W_2:0):0):0.001,W_3:0,(W_4:0,W_5:9):0,W_6:0)"
    for number in range(7, 45):
        crowded = f"({crowded}:0.001,W_{number}_MMWW:0.002)"
    (tmp_path / "genes.nwk").write_text(f"crowded: {crowded};\nsmall: ((W_1:0,W_2:0):0,(W_3:0,W_4:1):0);")
    values = "".join(f"W_{number}{'_MMWW' * (number > 6)},{number * 7919 % 2000}\n" for number in range(1, 45))
    (tmp_path / "x.csv").write_text(f"leaf,length\n{values}")

    report(tmp_path / "genes.nwk", "--labels", tmp_path / "x.csv")
    page.click("#family-list td button")
    assert_no_clash(page, "#family-tree svg")

    minsum("run", *FAMILIES, "--write", "branches", "--out", tmp_path / "families")
    minsum("run", EXAMPLE / "orthofinder", "--write", "species", "--out", tmp_path / "species")
    for run, *flags in (["out", "--tree", "crowded"], ["out", "--tree", "small"], ["families"], ["species"]):
        for style in (
            ["--style", "full"],
            [],
            ["--width", "85", "--title", "A title so long that it needs more than one line of a column"],
        ):
            minsum("plot", tmp_path / run, *flags, *style, "-o", tmp_path / "picture.svg")
            page.goto((tmp_path / "picture.svg").as_uri())
            assert_no_clash(page, "svg")
