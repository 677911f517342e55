"""What is public stays as it is. `python -m tests.test_interface` records additions."""

import argparse
import dataclasses
import doctest
import enum
import importlib
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import pcenter
import pcenter.cluster
from pcenter._cli.parser import build_parser

RECORD = Path(__file__).with_name("interface.txt")


def describe_function(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = position if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword"
        yield f"{name}({place}: {parameter.replace(annotation=parameter.empty)})"


def describe_class(name, cls):
    yield from (
        f"{name} is a {base.__name__}"
        for base in cls.__mro__[1:]
        if base.__module__ in ("builtins", "pcenter", "collections.abc", "sklearn.base")
    )
    if issubclass(cls, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in cls)
        return
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    for member in sorted({*vars(cls), *(field.name for field in fields)}):
        value = getattr(cls, member, None)
        if member.startswith("_"):
            continue
        if inspect.isroutine(value):
            yield from describe_function(f"{name}.{member}", value)
        else:
            yield f"{name}.{member}"


def describe_module(module):
    for member in module.__all__:
        name, value = f"{module.__name__}.{member}", getattr(module, member)
        if inspect.ismodule(value):
            yield from describe_module(value)
        elif inspect.isclass(value):
            yield from describe_class(name, value)
        elif callable(value):
            yield from describe_function(name, value)
        else:
            yield name


def describe_estimator():
    """Its parameters and what `fit` sets, which the class itself does not show."""
    name, estimator = "pcenter.cluster.KCenter", pcenter.cluster.KCenter
    yield from describe_function(name, estimator)
    fitted = vars(estimator(1).fit([[0]]))
    yield from (f"{name}.{member}" for member in fitted if member.endswith("_"))


def library():
    yield from describe_module(pcenter)
    yield from describe_module(pcenter.cluster)
    yield from describe_estimator()


def interface():
    yield from library()
    (commands,) = [a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for command, parser in commands.choices.items():
        flags = (flag for action in parser._actions for flag in action.option_strings)
        yield from (f"$ pcenter {command} {flag}" for flag in flags)


def test_nothing_public_has_changed():
    recorded, present = set(RECORD.read_text("utf-8").splitlines()), set(interface())
    assert recorded - present == set(), "this breaks programs that use an earlier release"
    assert present - recorded == set(), "record what is new: python -m tests.test_interface"


def test_nothing_else_is_public():
    # `cluster` is not in `__all__`, or `from pcenter import *` would need scikit-learn.
    public = {name for name in vars(pcenter) if not name.startswith("_")}
    assert public <= {*pcenter.__all__, "cluster"}


def test_importing_loads_no_optional_library():
    heavy = "highspy", "pandas", "scipy", "matplotlib", "networkx", "sklearn", "pyproj"
    script = f"import sys, pcenter; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [module.name for module in pkgutil.walk_packages(pcenter.__path__, "pcenter.")]
    modules = [importlib.import_module(name) for name in names if name != "pcenter.__main__"]
    outcomes = [doctest.testmod(module) for module in (pcenter, *modules)]
    assert sum(outcome.failed for outcome in outcomes) == 0
    assert sum(outcome.attempted for outcome in outcomes) > 20


if __name__ == "__main__":
    known = RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []
    RECORD.write_text("\n".join(sorted({*known, *interface()})) + "\n", "utf-8")
