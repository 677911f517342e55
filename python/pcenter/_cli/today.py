"""`--compare`: today's sites, measured as the plan will be."""

from __future__ import annotations

import math
from argparse import Namespace
from typing import Any

import pcenter

from .._base.errors import InfeasibleError, InputError
from .._read import Reading
from .._report.digest.plan import Plan, Today
from .._result import Status
from . import values

# Fixed and forbidden sites and quotas say what a plan may choose. Today's sites are as they are.
_MEASURES = ("weights", "demand", "outliers", "backup", "exempt_centers", "threads")
_NEAREST = "so each client is counted at its nearest"


def measure(arguments: Namespace, reading: Reading, keywords: dict[str, Any]) -> Today | None:
    if arguments.compare is None:
        return None
    instance = reading.instance
    sites = values.labels("--compare", arguments.compare, instance._sites)
    if not len(instance._sites.select("--compare", sites)):
        raise InputError("--compare is empty: name the sites that are open today")
    given = {name: keywords[name] for name in _MEASURES if name in keywords}
    caveat = ""
    if "capacity" in keywords:
        limits: dict[str, Any] = {name: keywords.get(name) for name in ("capacity", "time_limit")}
        try:
            result = pcenter.evaluate(instance, sites, **given, **limits)
        except InfeasibleError:
            caveat = f"its centers cannot serve everyone within their capacities, {_NEAREST}"
        else:
            if result.radius < math.inf:
                doubt = "time ran out, and a better assignment to its centers may exist"
                is_best = result.status is Status.EVALUATED
                return Today(Plan(result, arguments.unit), "" if is_best else doubt)
            caveat = (
                f"time ran out before an assignment within the capacities was found, {_NEAREST}"
            )
    return Today(Plan(pcenter.evaluate(instance, sites, **given), arguments.unit), caveat)
