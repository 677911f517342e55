"""The planner's conditions, checked: the keywords that `solve` shares with its relatives."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.errors import InputError
from .._base.types import Floats, Positions, Quota
from .._instance import Instance
from .._instance.labels import list_labels
from .._instance.own_sites import own_sites

_LARGEST_AMOUNT = 1e100
MOST_BACKUP = 1000


def conditions(
    instance: Instance,
    fixed: Any = (),
    forbidden: Any = (),
    weights: Any = None,
    demand: Any = None,
    outliers: Any = 0,
    backup: Any = 0,
    exempt_centers: Any = False,
    quotas: Any = (),
    capacity: Any = None,
) -> dict[str, Any]:
    """The planner's arguments, checked, as keywords for `Problem`."""
    fixed = instance._sites.select("fixed", fixed)
    forbidden = instance._sites.select("forbidden", forbidden)
    refuse_forbidden(instance, "fixed", fixed, forbidden)
    if len(forbidden) == instance.shape[1]:
        raise InputError("forbidden names every site, so none can open")
    if weights is not None:
        weights = instance._clients.amounts("weights", weights, _LARGEST_AMOUNT)
    if demand is not None:
        demand = instance._clients.amounts("demand", demand, _LARGEST_AMOUNT, as_printed=True)
        if not demand.any():
            raise InputError("demand is 0 for every client")
    backup = _backup(instance, backup)
    own = own_sites(instance) if arguments.flag("exempt_centers", exempt_centers) else None
    return {
        "fixed": fixed,
        "forbidden": forbidden,
        "weights": weights,
        "demand": demand,
        "outliers": arguments.amount("outliers", outliers),
        "backup": backup,
        "own_sites": None if backup is None else own,
        "quotas": _quotas(instance, quotas),
        "capacity": _capacity(instance, capacity),
    }


_KEYWORDS = tuple(inspect.signature(conditions).parameters)[1:]


def conditions_among(instance: Instance, given: Mapping[str, Any]) -> dict[str, Any]:
    """`conditions` for an entry point's ``locals()``, which must have every one of them."""
    return conditions(instance, **{name: given[name] for name in _KEYWORDS})


def refuse_forbidden(
    instance: Instance, argument: str, sites: Positions, forbidden: Positions
) -> None:
    if len(sites) and len(forbidden):
        both = instance._sites.at(np.intersect1d(sites, forbidden)).tolist()
        if both:
            raise InputError(f"these sites are both {argument} and forbidden: {list_labels(both)}")


def _is_one_value(value: Any) -> bool:
    return isinstance(value, str | bytes) or not np.iterable(value)


def _backup(instance: Instance, backup: Any) -> Positions | None:
    """None if no client needs one."""
    if backup is None:
        return None
    if _is_one_value(backup):
        count = arguments.whole_number("backup", backup, 0)
        if count > MOST_BACKUP:
            raise InputError(f"backup must be at most {MOST_BACKUP}, not {count}")
        return np.full(instance.shape[0], count, np.int64) if count else None
    amounts = instance._clients.amounts("backup", backup, MOST_BACKUP)
    for client in np.flatnonzero(amounts % 1)[:1]:
        label = instance._clients.at(np.array([client])).tolist()[0]
        raise InputError(f"backup of client {label!r} must be whole, not {amounts[client]:g}")
    return amounts.astype(np.int64) if amounts.any() else None


def _quotas(instance: Instance, quotas: Any) -> tuple[Quota, ...]:
    form = "quotas must be pairs (sites, k), such as [(['A', 'B', 'C'], 2)]"
    if quotas is None:
        return ()
    if _is_one_value(quotas) or isinstance(quotas, Mapping):
        raise InputError(f"{form}, not {type(quotas).__name__}")
    checked = []
    quotas = list(quotas)
    for number, quota in enumerate(quotas):
        if not isinstance(quota, tuple | list) or len(quota) != 2:
            raise InputError(f"{form}, but quotas[{number}] is not a pair")
    for number, quota in enumerate(quotas):
        name = f"quotas[{number}]"
        sites = instance._sites.select(name, quota[0])
        least = arguments.whole_number(f"k of {name}", quota[1], 0)
        if least > len(sites):
            raise InputError(f"{name} asks for {least} sites, but names only {len(sites)}")
        checked.append((sites, least))
    return tuple(checked)


def _capacity(instance: Instance, capacity: Any) -> Floats | None:
    if capacity is None:
        return None
    if _is_one_value(capacity):
        capacity = np.full(instance.shape[1], arguments.amount("capacity", capacity))
    return instance._sites.amounts("capacity", capacity, _LARGEST_AMOUNT, as_printed=True)
