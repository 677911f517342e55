"""Sphinx's settings. The source folder is the repository, so that its links hold on the site."""

import enum
import inspect
import re
import shutil
from pathlib import Path

import pcenter

project, release = "pcenter", pcenter.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs", "docs/*.md"]
myst_heading_anchors = 4
highlight_language = "python"

default_role = "py:obj"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = napoleon_attr_annotations = False
# One entry may describe several attributes, as it may several parameters.
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"pcenter {release}"
html_copy_source = html_show_copyright = html_domain_indices = False


def add_navigation(app, name, source):
    """The pages in the order, and under the names, of the README's table."""
    if name == root_doc:
        table = source[0].partition("## Documentation")[2]
        pages = re.findall(r"\[([^]]+)\]\(([^)]+)\.md\)", table)
        entries = "".join(f"{title} <{page}>\n" for title, page in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n{entries}```\n"


def show_signature(app, what, name, value, options, signature, returns):
    """Only pcenter builds its results and errors. A function shows which of them it returns."""
    if not inspect.isclass(value):
        returned = getattr(value, "__annotations__", {}).get("return")
        return signature, returned if returned in pcenter.__all__ else None

    return ("", None) if signature and value.__name__ in pcenter.__all__ else None


def show_bases(app, what, name, value, options, lines):
    if what == "exception":
        bases = " and ".join(f"`{base.__name__}`" for base in value.__bases__)
        lines[:0] = [f"Derives from {bases}.", ""]


def show_every_status(app, what, name, value, skip, options):
    return False if isinstance(value, enum.Enum) else None


def add_home_page(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-signature", show_signature)
    app.connect("autodoc-process-docstring", show_bases)
    app.connect("autodoc-skip-member", show_every_status)
    app.connect("build-finished", add_home_page)
