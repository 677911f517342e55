"""`--compare`: today's sites, measured as the plan will be."""

from __future__ import annotations

import math
from argparse import Namespace
from functools import partial

import pcenter

from .._base.errors import InfeasibleError, InputError
from .._model.conditions import RULES, Conditions
from .._read import Reading
from .._report.digest.plan import Plan, Today
from .._result import Status
from . import values

_NEAREST = "so each client is counted at its nearest"


def measure(arguments: Namespace, reading: Reading, conditions: Conditions) -> Today | None:
    if arguments.compare is None:
        return None
    instance = reading.instance
    sites = values.labels("--compare", arguments.compare, instance._sites)
    if not len(instance._sites.select("--compare", sites)):
        raise InputError("--compare is empty: name the sites that are open today")
    # Today's sites are as they are, whatever a plan may choose.
    conditions = conditions.without(name for name, rule in RULES.items() if rule.limits_choice)
    evaluate = partial(pcenter.evaluate, instance, sites, threads=arguments.threads)
    caveat = ""
    if conditions.capacity is not None:
        try:
            result = evaluate(time_limit=arguments.time_limit, **conditions.as_keywords())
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
    nearest = evaluate(**conditions.without(["capacity"]).as_keywords())
    return Today(Plan(nearest, arguments.unit), caveat)
