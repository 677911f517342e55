"""From what a user gives for a condition to positions and floats, or to an error."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base import arguments
from .._base.errors import InputError, bad_argument, worded
from .._base.types import Floats, Positions, Quota
from .._instance import Instance
from .._instance.labels import list_labels
from .._instance.own_sites import own_sites

_LARGEST_AMOUNT = 1e100
_MOST_BACKUP = 1000


class QuotaName(NamedTuple):
    """Part of a message. The library knows a quota only by its position."""

    number: int

    def __str__(self) -> str:
        return f"quotas[{self.number}]"


class UnmetQuota(NamedTuple):
    """Part of a message: quota `number` asks for `least` sites, but has `found` `among` these."""

    number: int
    least: int
    found: int
    among: Literal["named", "allowed", "centers"]

    @property
    def shortfall(self) -> str:
        return {
            "named": f"names only {self.found}",
            "allowed": f"only {self.found} of its sites are not forbidden",
            "centers": f"has {self.found}",
        }[self.among]

    def __str__(self) -> str:
        fault = f"{QuotaName(self.number)} asks for {self.least} sites, but {self.shortfall}"
        return f"centers: {fault}" if self.among == "centers" else fault


def refuse_forbidden(
    instance: Instance, argument: str, sites: Positions, forbidden: Positions
) -> None:
    if len(sites) and len(forbidden):
        both = instance._sites.at(np.intersect1d(sites, forbidden)).tolist()
        if both:
            raise InputError(f"these sites are both {argument} and forbidden: {list_labels(both)}")


def weights(instance: Instance, weights: Any) -> Floats:
    return instance._clients.amounts("weights", weights, _LARGEST_AMOUNT)


def demand(instance: Instance, demand: Any) -> Floats:
    amounts = instance._clients.amounts("demand", demand, _LARGEST_AMOUNT, as_printed=True)
    if not amounts.any():
        raise bad_argument("demand", " is 0 for every client")
    return amounts


def outliers(_: Instance, outliers: Any) -> float:
    return arguments.amount("outliers", outliers)


def _is_one_value(value: Any) -> bool:
    return isinstance(value, str | bytes) or not np.iterable(value)


def backup(instance: Instance, backup: Any) -> Positions | None:
    """None if no client needs one."""
    if backup is None:
        return None
    if _is_one_value(backup):
        count = arguments.whole_number("backup", backup, 0)
        if count > _MOST_BACKUP:
            raise bad_argument("backup", f" must be at most {_MOST_BACKUP}, not {count}")
        return np.full(instance.shape[0], count, np.int64) if count else None
    amounts = instance._clients.amounts("backup", backup, _MOST_BACKUP)
    for client in np.flatnonzero(amounts % 1)[:1]:
        label = instance._clients.at(np.array([client])).tolist()[0]
        raise bad_argument("backup", f" of client {label!r} must be whole, not {amounts[client]:g}")
    return amounts.astype(np.int64) if amounts.any() else None


def exempt_centers(instance: Instance, is_asked: Any) -> Positions | None:
    return own_sites(instance) if arguments.flag("exempt_centers", is_asked) else None


def quotas(instance: Instance, quotas: Any) -> tuple[Quota, ...]:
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
        sites = _members(instance, number, quota[0])
        least = arguments.whole_number(f"k of {QuotaName(number)}", quota[1], 0)
        if least > len(sites):
            raise worded(InputError, UnmetQuota(number, least, len(sites), "named"))
        checked.append((sites, least))
    return tuple(checked)


def _members(instance: Instance, number: int, sites: Any) -> Positions:
    try:
        return instance._sites.select(f"quotas[{number}]", sites)
    except InputError as error:
        raise worded(InputError, QuotaName(number), *error._parts[1:]) from None


def capacity(instance: Instance, capacity: Any) -> Floats:
    if _is_one_value(capacity):
        capacity = np.full(instance.shape[1], arguments.amount("capacity", capacity))
    return instance._sites.amounts("capacity", capacity, _LARGEST_AMOUNT, as_printed=True)
