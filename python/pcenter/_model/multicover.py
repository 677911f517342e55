"""What a result says of backup and quotas: a plan's backups, or why there is no plan."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .. import _native
from .._base.errors import Argument, InfeasibleError, worded
from .._base.types import Floats, Labels, Positions, Quota
from .._instance.labels import list_labels
from .checks import UnmetQuota
from .problem import Problem


@dataclass(frozen=True)
class Backups:
    """A row for each client, as `Result.backups` describes."""

    slots: Positions
    labels: Labels
    distances: Floats
    costs: Floats
    """Of the last center that each client needs."""
    nearest: tuple[Positions, Floats]
    """The slot of each client's nearest center and its distance, which the same pass finds."""


def find_backups(problem: Problem, centers: Positions, control: _native.Control) -> Backups:
    """`centers` are all open sites."""
    assert problem.conditions.backup is not None
    needed: Positions = problem.conditions.backup
    if problem.conditions.exempt_centers is not None:
        needed = np.where(np.isin(problem.conditions.exempt_centers, centers), 0, needed)
    count = 1 + int(problem.conditions.backup.max())
    trips = problem.native.several_nearest(centers, count, control)
    slots, distances = trips[0].reshape(-1, count), trips[1].reshape(-1, count)
    nearest = slots[:, 0].copy(), distances[:, 0].copy()
    costs = problem.costs(distances[np.arange(len(needed)), needed])
    is_needed = np.arange(1, count) <= needed[:, None]
    slots = np.where(is_needed, slots[:, 1:], -1)
    distances = np.where(is_needed, distances[:, 1:], math.nan)
    labels = problem.instance._sites.at(centers)[slots]
    if (slots < 0).any():
        labels = np.where(slots < 0, np.array(None), labels)
    labels.flags.writeable = distances.flags.writeable = False
    return Backups(slots, labels, distances, costs, nearest)


def unmet_quota(
    quotas: tuple[Quota, ...], sites: Positions, among: Literal["allowed", "centers"] = "centers"
) -> UnmetQuota | None:
    """The first quota that `sites` miss."""
    for number, (members, least) in enumerate(quotas):
        if (count := int(np.isin(members, sites).sum())) < least:
            return UnmetQuota(number, least, count, among)
    return None


def least_for_quotas(problem: Problem) -> int:
    """Quotas that share no usable site each take centers of their own, besides the fixed ones."""
    is_usable = np.zeros(problem.instance.shape[1], bool)
    is_usable[problem.usable()] = True
    is_taken, total = np.zeros_like(is_usable), 0
    for sites, least in sorted(
        problem.conditions.quotas, key=lambda quota: len(quota[0]) / max(quota[1], 1)
    ):
        lack, sites = least - int(np.isin(sites, problem.fixed).sum()), sites[is_usable[sites]]
        if lack > 0 and not is_taken[sites].any():
            is_taken[sites], total = True, total + lack
    return total


def refuse_short_quotas(problem: Problem) -> None:
    allowed = np.append(problem.usable(), problem.fixed)
    if unmet := unmet_quota(problem.conditions.quotas, allowed, "allowed"):
        raise worded(InfeasibleError, unmet)


def shortfall(problem: Problem, stranded: list[Any]) -> list[object]:
    """How "no p sites reach every client" goes on, with the reason if there is a simple one."""
    backup, quotas = problem.conditions.backup, problem.conditions.quotas
    parts: list[object] = [] if backup is None else [" with its backup"]
    if "quotas" in problem.conditions.extensions:
        parts += [" and meets the quotas"]
    if quotas and (least := least_for_quotas(problem)) > problem.free:
        parts += [f"; some of them share no site, and take {least + len(problem.fixed)} centers"]
    elif stranded:
        parts += [f"; these clients reach too few usable sites: {list_labels(stranded)}"]
    elif backup is not None and problem.p <= (most := int(backup.max())):
        parts += ["; ", Argument("backup", most), f" takes {most + 1} open sites"]
    return parts
