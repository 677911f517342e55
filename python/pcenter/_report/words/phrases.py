"""What the terminal, the report and the plots say of a result, in a planner's words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._instance.geo.snapping import length
from ..._result import Result, Status
from .. import text
from ..digest.plan import Plan
from ..text import Table
from . import conditions

STOPS = {
    Status.GAP_LIMIT: "stopped at the gap asked for",
    Status.TIME_LIMIT: "stopped at the time limit",
    Status.INTERRUPTED: "was interrupted",
}
_STATES = {
    Status.OPTIMAL: "proven",
    Status.GAP_LIMIT: "gap limit",
    Status.TIME_LIMIT: "time limit",
    Status.INTERRUPTED: "interrupted",
    Status.INFEASIBLE: "too few",
}


@dataclass(frozen=True)
class Verdict:
    claim: str
    standing: str
    proven: bool
    sentences: list[str]
    doubts: Sequence[str] = ()

    def doubted(self, doubts: Sequence[str]) -> Verdict:
        """A proof about a misread file is worthless, so the verdict itself says so."""
        if not doubts:
            return self
        standing = f"{self.standing}, if the input was read rightly"
        return replace(self, standing=standing, proven=False, doubts=doubts)

    @property
    def caption(self) -> str:
        return f"{self.claim}, {self.standing}"


def verdict(plan: Plan) -> Verdict:
    if plan.radius == math.inf:
        found = _no_radius(plan)
    else:
        found = _radius_verdict(plan) if plan.answer is plan.result else _count_verdict(plan)
    return found.doubted(plan.doubts)


def _is_given(plan: Plan) -> bool:
    """Whether the user chose the centers. With capacities, a search still assigns the clients."""
    return plan.answer.status is Status.EVALUATED or plan.result.stats.method == "evaluate"


def _radius_verdict(plan: Plan) -> Verdict:
    result = plan.result
    centers = text.counted(len(plan.centers), "center")
    name = plan.radius_name.capitalize()
    claim = f"{name} {text.number(plan.radius, plan.radius_unit)} with {centers}"
    sentences = [_promise(plan)]
    if _is_given(plan):
        if result.status is not Status.EVALUATED:
            doubt = "A better assignment to these centers may exist."
            sentences.append(f"The search {STOPS[result.status]}. {doubt}")
        elif plan.capacities is not None:
            sentences.append("No assignment to these centers has a smaller radius.")
        return Verdict(claim, "as given", False, sentences)
    choice = f"choice of {text.counted(len(plan.centers), 'site')}"
    if result.status is Status.OPTIMAL:
        sentences.append(f"No allowed {choice} has a smaller radius.")
        return Verdict(claim, "proven optimal", True, sentences)
    bound = text.bound(result.lower_bound, plan.radius, plan.radius_unit)
    limit = f", but none with a radius below {bound} (a gap of {text.percent(result.gap)})"
    sentences.append(
        f"The search {STOPS[result.status]}. "
        f"A better {choice} may exist{limit if result.lower_bound > 0 else ''}."
    )
    return Verdict(claim, "not proven optimal", False, sentences)


def _no_radius(plan: Plan) -> Verdict:
    status, centers = plan.answer.status, text.counted(len(plan.centers), "center")
    claim, aim, sentences = "Not everyone is reached", "sites that reach everyone", []
    if plan.capacities is not None:
        claim, aim = "No plan within the capacities", "plans that serve everyone"
    elif stranded := int((plan.slots < 0).sum()):
        sentences.append(f"There is no route to a center for {text.counted(stranded, 'client')}.")
    elif plan.lacks_backup.any():
        claim = "Not everyone has backup"
    else:
        claim = "Not every quota is met"
    if short := int(plan.lacks_backup.sum()):
        sentences.append(f"Too few centers are within reach of {text.counted(short, 'client')}.")
    if unmet := sum(len(quota.open) < quota.least for quota in plan.quotas):
        sentences.append(f"Too few sites are open for {text.counted(unmet, 'quota')}.")
    if plan.has_backup or plan.quotas:
        aim = "sites that meet the conditions"
    standing = "as given"
    if status is Status.INFEASIBLE:
        standing = "too few"
    elif status is not Status.EVALUATED:
        standing = "no solution yet"
        sentences.append(f"The search {STOPS[status]} before it found {aim}. There may be some.")
    return Verdict(f"{claim} with {centers}", standing, False, sentences)


def _count_verdict(plan: Plan) -> Verdict:
    answer = plan.answer
    target = text.number(answer.target_radius, plan.radius_unit)
    claim = f"{text.counted(answer.p, 'center')} for a {plan.radius_name} of {target}"
    if answer.status is Status.OPTIMAL:
        sentences = [_promise(plan), "No allowed choice does that with fewer sites."]
        return Verdict(claim, "proven fewest", True, sentences)
    doubt = (
        f"The search {STOPS[answer.status]}. Fewer sites may do, but it takes at least "
        f"{answer.lower_bound:,}."
    )
    return Verdict(claim, "not proven fewest", False, [_promise(plan), doubt])


def _promise(plan: Plan) -> str:
    radius = text.number(plan.radius, plan.radius_unit)
    outliers = len(plan.result.outliers)
    every = f"Apart from {text.counted(outliers, 'outlier')}, every" if outliers else "Every"
    center, rest = "a center", ""
    if plan.capacities is not None:
        center, rest = "its center", ", and no center is over its capacity"
    elif plan.scene.backup is not None:
        center = "its center and every backup that it needs"
        if (plan.backups_needed == (most := plan.scene.backup.max())).all():
            center = f"{'each of ' * plan.weighted}{most + 1} centers"
    if plan.weighted:
        return f"{every} client's weight times its distance to {center} is at most {radius}{rest}."
    return f"{every} client is within {radius} of {center}{rest}."


def radius_title(plan: Plan) -> str:
    name = "Radius with backup" if plan.has_backup else "Radius"
    return f"{name} (weight × distance)" if plan.weighted else plan.with_unit(name)


def figures(plan: Plan) -> list[tuple[str, str]]:
    """The few numbers that sum a plan up."""
    shown = [("Clients", text.amount(len(plan.slots)))]
    if plan.scene.demand is not None:
        shown.append(("Demand", text.amount(float(plan.demand.sum()))))
    if plan.radius == math.inf:
        return shown
    longest = float(np.nanmax(plan.loads.farthest))
    if plan.has_backup:
        distances = {"Mean to nearest": plan.result.mean_distance, "Longest to nearest": longest}
        if plan.last.counted.any():
            distances[f"Mean to {plan.backup_name}"] = plan.mean(plan.last)
        longest = float(plan.last.distances.max())
        distances["Longest trip" if plan.weighted else "Radius"] = longest
    else:
        distances = {
            "Mean distance": plan.result.mean_distance,
            "90th percentile": plan.percentile(0.9),
            "Farthest served" if plan.weighted else "Radius": longest,
        }
    shown += [(name, text.number(value, plan.unit)) for name, value in distances.items()]
    if plan.capacities is not None:
        used = float(plan.demand.sum() / plan.capacities.sum())
        shown.append(("Capacity used", conditions.share(used)))
    return shown


def remarks(plan: Plan, most: int) -> list[tuple[str, str]]:
    """Who stands out, with up to `most` names each, and how to read the figures."""
    result, shown = plan.result, []
    if plan.radius == math.inf:
        stranded = (plan.slots < 0) & (plan.capacities is None)
        return [
            (name, plan.list_clients(np.flatnonzero(chosen), most))
            for name, chosen in (("No route", stranded), ("Lacking backup", plan.lacks_backup))
            if chosen.any()
        ]
    critical = plan.list_clients(np.flatnonzero(plan.critical), most)
    if len(result.critical_clients) == 1:
        client = int(plan.critical.argmax())
        distance = text.number(plan.last.distances[client], plan.unit)
        role = f"its {plan.backup_name} " * bool(plan.backups_needed[client])
        center = plan.list_sites(plan.sites[plan.last.slots[[client]]])
        critical += f", {distance} from {role}{center}"
    shown.append(("Radius set by", critical))
    if result.outliers:
        outliers = plan.list_clients(np.flatnonzero(plan.outlier), most)
        if plan.scene.demand is not None:
            outliers += f" (demand {text.amount(float(plan.demand[plan.outlier].sum()))})"
        shown.append(("Outliers", outliers))
    basis = ["weighted by demand"] * (plan.scene.demand is not None)
    basis += ["without the outliers"] * bool(result.outliers)
    if basis:
        shown.append(("Averages", ", ".join(basis)))
    if result.tie_break is not None:
        proof = "proven" if result.tie_break == "exact" else "the best found, not proven"
        if result.tie_break != "exact" and result.mean_lower_bound:
            bound = text.bound(result.mean_lower_bound, result.mean_distance, plan.unit)
            proof += f"; none is below {bound}"
        shown.append(("Tie-break", f"the least mean distance at this radius ({proof})"))
    return shown


def snapping(plan: Plan) -> list[tuple[str, str]]:
    """How far points were moved onto a network."""
    if (coordinates := plan.scene.coordinates) is None:
        return []
    shown = []
    for axis, snaps in (
        (plan.scene.clients, coordinates.client_snaps),
        (plan.scene.sites, coordinates.site_snaps),
    ):
        if snaps is not None:
            median = length(float(np.median(snaps.distances)), snaps.unit)
            most = length(float(snaps.distances.max()), snaps.unit)
            farthest = text.list_places(axis, np.array([snaps.distances.argmax()]))
            moves = f"by a median of {median}, and by {most} for {farthest}, the farthest"
            shown.append((f"{axis.noun.capitalize()}s snapped", moves))
    return shown


def unplaced(plan: Plan, most: int) -> str:
    """Who is missing from the map."""
    assert plan.canvas is not None
    parts = []
    for axis, noun, positions in (
        (plan.scene.clients, "client", np.flatnonzero(np.isnan(plan.canvas.clients[:, 0]))),
        (plan.scene.sites, "center", plan.sites[np.isnan(plan.canvas.sites[plan.sites, 0])]),
    ):
        if len(positions):
            names = (
                f" ({text.list_places(axis, positions, most)})"
                if most and len(positions) < axis.size
                else ""
            )
            parts.append(text.counted(len(positions), noun) + names)
    return f"Not on the map, for want of a position: {' and '.join(parts)}." * bool(parts)


def center_table(plan: Plan) -> Table:
    loads = plan.loads
    columns = {
        "Center": [
            title + " (fixed)" * bool(fixed)
            for title, fixed in zip(plan.titles, plan.fixed, strict=True)
        ],
        "Clients": [text.amount(count) for count in loads.clients.tolist()],
    }
    if plan.scene.demand is not None:
        totals = loads.demand if plan.result.loads is None else plan.result.loads
        columns["Demand"] = [text.amount(total) for total in totals.tolist()]
    if plan.capacities is not None:
        columns["Capacity"] = [text.amount(most) for most in plan.capacities.tolist()]
        columns["Used"] = [conditions.share(used) for used in plan.shares_used.tolist()]
    columns[plan.with_unit("Mean")] = text.column(loads.mean.tolist())
    columns[plan.with_unit("Farthest")] = text.column(loads.farthest.tolist())
    if plan.has_backup:
        counts, farthest = plan.backup_loads
        columns["Backs up"] = [text.amount(count) for count in counts.tolist()]
        columns[plan.with_unit("As far as")] = text.column(farthest.tolist())
    return Table.of(columns, (0,))


def sweep_table(results: Sequence[Result], most_centers: int = 6) -> Table:
    found = [math.isfinite(result.radius) for result in results]

    def numbers(name: str) -> list[str]:
        values = [getattr(result, name) for result in results]
        return text.column(np.where(found, values, np.nan).tolist())

    columns = {"p": [str(result.p) for result in results], "Radius": numbers("radius")}
    if any(result.lower_bound < result.radius for result in results):
        columns["Lower bound"] = [
            "-" if r.lower_bound == math.inf else text.bound(r.lower_bound, r.radius)
            for r in results
        ]
    columns["Mean" if results[0].backups is None else "Mean to nearest"] = numbers("mean_distance")
    if any(r.tie_break == "heuristic" and r.mean_lower_bound for r in results):
        columns["Mean at least"] = [
            text.bound(r.mean_lower_bound or 0.0, r.mean_distance) if shown else "-"
            for r, shown in zip(results, found, strict=True)
        ]
    if results[0].loads is not None:
        columns["Fullest"] = [
            conditions.share(np.fmax.reduce(Plan(result).shares_used)) if shown else "-"
            for result, shown in zip(results, found, strict=True)
        ]
    columns["Status"] = [_STATES[result.status] for result in results]
    columns["Set by"], columns["Centers"] = [], []
    for result, shown in zip(results, found, strict=True):
        clients, sites = result._scene.clients, np.array(result.center_indices, np.int64)
        critical = [clients.locate("client", one) for one in result.critical_clients * shown]
        columns["Set by"].append(text.list_places(clients, np.array(critical, np.int64), 1))
        columns["Centers"].append(
            text.list_places(result._scene.sites, sites, most_centers) * shown
        )
    return Table.of(columns, tuple(range(len(columns) - 3, len(columns))))
