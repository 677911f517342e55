"""Both languages keep to docs/architecture.md: imports run one way, and folders stay small."""

import re
from collections import Counter
from pathlib import Path

import pytest

from tests.imports import circle, python_graph, python_imports, rust_graph

ROOT = Path(__file__).parents[1]
PACKAGE, CORE, BINDINGS = "python/pcenter", "rust/core/src", "rust/bindings/src"
MOST_FILES = 20

LOAD_WHEN_CALLED = {
    "Alternatives._repr_html_",
    "Alternatives.to_frame",
    "Certificate.write_veripb",
    "Instance.from_table",
    "MinCentersResult._repr_html_",
    "Result._repr_html_",
    "Result.plot",
    "Result.to_frame",
    "Result.to_geodataframe",
    "Sweep._repr_html_",
    "Sweep.plot",
    "Sweep.to_frame",
}
"""Public methods that load a higher part when called: the only imports that run upwards."""


def graph(source):
    if source == PACKAGE:
        return python_graph(ROOT / source, LOAD_WHEN_CALLED)
    return rust_graph(ROOT / source)


def listed(source):
    """The parts of `source` in the order of the page, from the top down."""
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    rows = re.search(rf"^{source}/.*\n((?:  .*\n)+)", page, re.MULTILINE)[1]
    name = r"\w+(?:/|\.py|\.rs)"
    heads = re.findall(rf"^  ({name}(?:, {name})*)", rows, re.MULTILINE)
    parts = [re.match(r"\w+", part)[0] for head in heads for part in head.split(", ")]
    return [part for part in parts if is_part(part)]


def is_part(name):
    return name not in ("__init__", "__main__", "lib")


@pytest.mark.parametrize("source", [PACKAGE, CORE])
def test_every_part_is_listed(source):
    parts = {module[0] for module in graph(source) if module and is_part(module[0])}
    assert sorted(listed(source)) == sorted(parts)


@pytest.mark.parametrize("source", [PACKAGE, CORE])
def test_imports_run_downwards(source):
    rank = {(part,): position for position, part in enumerate(listed(source))}
    upwards = [
        f"{'/'.join(module)} -> {'/'.join(target)}"
        for module, targets in graph(source).items()
        for target in sorted(targets)
        if module[:1] in rank and target[:1] in rank and rank[target[:1]] < rank[module[:1]]
    ]
    assert not upwards, "\n".join(upwards)


@pytest.mark.parametrize("source", [PACKAGE, CORE, BINDINGS])
def test_no_imports_run_in_a_circle(source):
    found = circle(graph(source))
    assert not found, " -> ".join(found)


def test_every_exception_exists():
    scopes = {scope for names in python_imports(ROOT / PACKAGE).values() for _, scope in names}
    assert scopes >= LOAD_WHEN_CALLED


def test_the_checker_imports_no_solver_and_no_model():
    """If it shared the solver's rules, it would share their mistakes."""
    imports = python_graph(ROOT / PACKAGE)
    parts = {
        target[0] if target else "pcenter"
        for module, targets in imports.items()
        for target in targets
        if module[:1] == ("_certificate",)
    }
    assert parts <= {"_certificate", "_instance", "_base"}


def test_one_module_imports_highspy():
    imports = python_imports(ROOT / PACKAGE)
    users = [module for module in imports if any(n[0] == "highspy" for n, _ in imports[module])]
    assert users == [("_runtime", "highs")]


def test_no_folder_of_source_is_crowded():
    counts = Counter(
        path.parent.relative_to(ROOT).as_posix()
        for source in (PACKAGE, CORE, BINDINGS)
        for path in (ROOT / source).rglob("*")
        if path.suffix in (".py", ".pyi", ".rs", ".js", ".css")
    )
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize(
    ("back", "closes"),
    [
        ("import os", False),
        ("class Public:\n def method(self):\n  from .a import A", False),
        ("from .a import A", True),
        ("from . import a", True),
        ("from . import A", True),
        ("import package.part.a", True),
        ("def later():\n from ..part.a import A", True),
        ("if TYPE_CHECKING:\n from .a import A", True),
    ],
)
def test_a_circle_in_python_is_found(back, closes, tmp_path):
    files = {
        "__init__.py": "",
        "part/__init__.py": "from .a import A",
        "part/a.py": "from .b import B",
        "part/b.py": back,
    }
    imports = python_graph(written(tmp_path / "package", files), {"Public.method"})
    assert bool(circle(imports)) == closes


@pytest.mark.parametrize(
    ("back", "closes"),
    [
        ("use super::{C, Shared};", False),
        ('// use super::A;\nconst NAME: &str = "super::A";', False),
        ("#[cfg(test)]\nmod tests { use crate::part::A; fn f() {} }", False),
        ("use super::a::A;", True),
        ("use super::A as Other;", True),
        ("use crate::part::{c::C, a::{self}};", True),
        ("use super::a::*;", True),
        ("fn f() { crate::part::A::new(); }", True),
        ("use crate::part;\nfn f(a: part::A) {}", True),
        ("#[cfg(test)]\nmod tests {}\nuse super::A;", True),
    ],
)
def test_a_circle_in_rust_is_found(back, closes, tmp_path):
    files = {
        "lib.rs": "pub mod part;",
        "part/mod.rs": "mod a; mod b; mod c; pub use a::A; pub use c::*; pub trait Shared {}",
        "part/a.rs": "use super::b::B; pub struct A;",
        "part/b.rs": f"{back}\npub struct B;",
        "part/c.rs": "pub struct C;",
    }
    assert bool(circle(rust_graph(written(tmp_path, files)))) == closes
