"""The manual builds without a warning, its links lead somewhere, and its reference is complete."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from sphinx.util.inventory import InventoryFile

from tests.test_interface import library

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    options = ["--quiet", "--fail-on-warning", "--conf-dir", ROOT / "docs"]
    subprocess.run([sys.executable, "-m", "sphinx", *options, ROOT, folder], check=True)
    return folder


def test_the_reference_describes_every_public_name(site):
    """An attribute may be an entry of its own, or be in bold in its class's list."""
    page = (site / "docs/api.html").read_text("utf-8")
    with (site / "objects.inv").open("rb") as file:
        inventory = InventoryFile.load(file, "", lambda _, uri: uri)
    described = {name for names in inventory.values() for name in names} | {"pcenter.__version__"}
    for entry in page.split('<dl class="py ')[1:]:
        owner = re.search(r'id="(pcenter[\w.]+)"', entry)[1]
        for names in re.findall(r"<strong>(.*?)</strong>", entry):
            described.update(f"{owner}.{name}" for name in re.findall(r"\w+", names))
    public = {re.match(r"[\w.]+", line)[0] for line in library()}
    assert public - described == set()


def test_every_link_and_picture_is_on_the_site(site):
    pages = {path: path.read_text("utf-8") for path in site.rglob("*.html")}
    assert site / "index.html" in pages
    for path, text in pages.items():
        for link in map(urlsplit, re.findall(r'<(?:a|img) [^>]*?(?:href|src)="([^"]*)"', text)):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            if not link.scheme:
                assert target.is_file(), (path.name, link)
                assert not link.fragment or f'id="{link.fragment}"' in pages[target], link


def test_the_page_on_clustering_runs():
    page = (ROOT / "docs/clustering.md").read_text("utf-8")
    exec(re.search(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)[1], {})
