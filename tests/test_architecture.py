"""docs/architecture.md lists every part of the package, in the order in which imports run."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "python/pcenter"


def listed():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    rows = page.partition("python/pcenter/\n")[2].partition("\n\n")[0].splitlines()
    return [name for row in rows for name in re.findall(r"(?:^  |, )(\w+)(?:/|\.py)", row)]


def modules():
    """Each module's file, and its name below the package."""
    for path in [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi")]:
        names = path.relative_to(PACKAGE).with_suffix("").parts
        if not names[0].startswith("__"):
            yield path, names


def test_every_part_is_listed():
    assert sorted(listed()) == sorted({names[0] for _, names in modules()})


def test_imports_run_downwards():
    order, upwards = listed(), set()
    for path, names in modules():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(names):
                for target in [node.module] if node.module else [a.name for a in node.names]:
                    part = target.partition(".")[0]
                    if order.index(part) < order.index(names[0]):
                        upwards.add((".".join(names), part))
    results = "_result", "_planning.counting", "_planning.plans", "_planning.sweeping"
    assert upwards == {(module, "_report") for module in results}
