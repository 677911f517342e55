import ast
import re
import shlex
import warnings
from typing import NamedTuple

import pcenter
from pcenter._cli.parser import build_parser
from pcenter._read import OPTIONS

_VALUE = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[-\w.+]+"""
_SETTINGS = re.compile(rf"((?:\w+=(?:{_VALUE}), )*\w+=(?:{_VALUE})) \((--(?:'[^']*'|[^')])*)\)")
_PARSER = build_parser()


def contents(path, **options):
    """A file's clients, sites and distances, as lists."""
    instance = pcenter.read(path, **options)
    return instance.clients.tolist(), instance.sites.tolist(), instance.to_matrix().tolist()


class Attempt(NamedTuple):
    """`instance` is None if the file was refused. `messages` has the error or the warnings."""

    instance: pcenter.Instance | None
    messages: list[str]


def attempt(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            instance = pcenter.read(path, **options)
        except pcenter.InputError as error:
            return Attempt(None, [str(error)])
    return Attempt(instance, [str(warning.message) for warning in caught])


def suggestions(messages):
    """Each set of options that the messages spell out. Its flags must say the same."""
    found = []
    for keywords, flags in _SETTINGS.findall(" ".join(messages)):
        call = ast.parse(f"read({keywords})", mode="eval").body
        options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
        parsed = vars(_PARSER.parse_args(["solve", "file", *shlex.split(flags)]))
        assert {o.name: parsed[o.name] for o in OPTIONS if parsed[o.name] is not None} == options
        found.append(options)
    return found


def follow(path, messages, **given):
    """The instance that each suggestion leads to. None may lead to a refusal."""
    instances = []
    for options in suggestions(messages):
        followed = attempt(path, **{**given, **options})
        assert followed.instance is not None, (messages, options, followed.messages)
        instances.append(followed.instance)
    return instances
