"""Backup, quotas and capacity in a planner's words: what was asked, and how a plan meets it."""

from __future__ import annotations

import math

from ..._base.types import Positions
from .. import text
from ..digest.plan import MetQuota, Plan


def stated(plan: Plan, with_quotas: bool = False) -> list[tuple[str, str]]:
    """The conditions, which are the same for each p. One plan shows its quotas in a table."""
    scene, shown = plan.scene, []
    if scene.backup is not None:
        shown.append(("Backup", backup(scene.backup, scene.exempt_centers)))
    if scene.capacity is not None:
        least, most = map(text.amount, (scene.capacity.min(), scene.capacity.max()))
        amount = least if least == most else f"{least} to {most}"
        amount += " clients" if scene.demand is None else " of demand"
        rule = "a client goes whole to one center, which need not be its nearest"
        shown.append(("Capacity", f"{amount} at each site; {rule}"))
    if with_quotas and plan.quotas:
        asked = [
            f"{quota.least} {'in' if quota.name else 'of'} {_name(plan, quota)}"
            for quota in plan.quotas
        ]
        more = f"; and {len(asked) - 12:,} more" * (len(asked) > 12)
        shown.append(("Quotas", f"at least {'; '.join(asked[:12])}{more}"))
    return shown


def backup(counts: Positions, exempt_centers: bool) -> str:
    least, most = int(counts.min()), int(counts.max())
    further = text.counted(most, "further center")
    who = f"{further} for each client"
    if least < most:
        fewest = int(counts[counts > 0].min())
        clients = text.counted(int((counts > 0).sum()), "client") if least == 0 else "each client"
        who = f"{f'{fewest} to ' * (fewest < most)}{further} for {clients}"
    if exempt_centers:
        who += ", but none for a client that is itself a center"
    return f"{who}; the radius is the longest trip to the last center that a client needs"


def _name(plan: Plan, quota: MetQuota) -> str:
    return text.printable(quota.name) or plan.list_sites(quota.sites, 4)


def quota_table(plan: Plan) -> text.Table:
    quotas = plan.quotas
    columns = {
        "Quota": [_name(plan, quota) for quota in quotas],
        "Sites": [text.amount(len(quota.sites)) for quota in quotas],
        "At least": [text.amount(quota.least) for quota in quotas],
        "Open": [text.amount(len(quota.open)) for quota in quotas],
        "Centers": [
            (
                plan.list_sites(quota.open, 12) + " (too few)" * (len(quota.open) < quota.least)
            ).strip()
            for quota in quotas
        ],
    }
    return text.Table.of(columns, (0, 4))


def share(used: float) -> str:
    """Rounded down, so that only a full center is at 100%."""
    return "-" if math.isnan(used) else f"{math.floor(100 * used + 1e-9)}%"


def load(plan: Plan, slot: int) -> str:
    assert plan.result.loads is not None
    assert plan.capacities is not None
    return f"{text.amount(plan.result.loads[slot])} of {text.amount(plan.capacities[slot])}"
