"""The manual's examples, run as they are written. With UPDATE_MANUAL set, their output and pictures are written anew."""

import os
import re
import shutil
import subprocess

import pytest
from conftest import MINSUM, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
UPDATE = "UPDATE_MANUAL" in os.environ


def without_times(text):
    return re.sub(r" in \d+\.\d\d s:", ":", text)


@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLES.search(page.read_text())], ids=lambda page: page.name)
def test_examples_print_what_the_page_shows(page, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    environment = {**os.environ, "PATH": f"{MINSUM.parent}:{os.environ['PATH']}", "LC_ALL": "C"}

    def run(command):
        done = subprocess.run(
            ["bash", "-c", f"exec 2>&1; {command}"], cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode in (0, 1), done.stdout
        # A busy machine adds lines of progress.
        return f"$ {command}\n" + re.sub(r"(?m)^minsum: (\d+%|fitting the model).*\n", "", done.stdout)

    text = page.read_text()
    fresh = EXAMPLES.sub(lambda block: "".join(map(run, re.findall(r"(?m)^\$ (.*)", block[0]))), text)
    pictures = [picture for picture in tmp_path.glob("results/*.svg") if f"({picture.name})" in text]

    if UPDATE:
        page.write_text(fresh)
        for picture in pictures:
            shutil.copy(picture, page.parent)
    assert without_times(fresh) == without_times(page.read_text())
    assert all(picture.read_text() == (page.parent / picture.name).read_text() for picture in pictures)
    assert page.name != "tutorial.md" or len(pictures) == 3


def test_each_picture_stands_once():
    shown = [name for page in PAGES for name in re.findall(r"!\[.*?\]\((?:docs/)?(.*?)\)", page.read_text())]
    assert sorted(shown) == sorted(path.name for path in (ROOT / "docs").iterdir() if path.suffix in (".svg", ".png"))


def test_messages_point_to_pages_that_exist():
    pages = {page for file in (ROOT / "src").rglob("*.rs") for page in re.findall(r"docs/[\w-]+\.md", file.read_text())}
    assert pages
    assert [page for page in pages if not (ROOT / page).exists()] == []


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path

        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], f"{path}#{anchor}"
