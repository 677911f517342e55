"""The choice between the times and the distances of a file that has both."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .._instance.vocabulary import squash
from .content import Content
from .options import Options, setting

_KINDS = (re.compile("time|duration"), re.compile("distance|length"))


class Measure(NamedTuple):
    """A quantity as the file names it. `unit` is as in `Reading`."""

    name: str
    unit: str = ""


def choose_measure(
    content: Content, measures: Sequence[Measure], options: Options, default: int = 0
) -> Measure:
    """The one that `distance` names, or else the `default`, with a warning if there are others."""
    wanted = options.get("distance")
    choices = " or ".join(setting("distance", measure.name) for measure in measures[:8])
    if wanted is None:
        taken = measures[default]
        if others := [repr(one.name) for at, one in enumerate(measures[:8]) if at != default]:
            content.warn(f"{taken.name!r} is taken, and not {' and '.join(others)}; set {choices}")
        return taken
    for fold in (str, squash):
        for measure in measures:
            if fold(measure.name) == fold(wanted):
                return measure
    # "time" and "distance" work whatever the file calls them.
    for kind in _KINDS:
        if kind.fullmatch(squash(wanted).removesuffix("s")):
            for measure in measures:
                if kind.search(squash(measure.name)):
                    return measure
    raise content.error(f"there is no {wanted!r}; set {choices}")
