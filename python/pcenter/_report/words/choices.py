"""The alternatives, digested once for every way of showing them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.types import Positions
from ..._result import Status
from .. import text
from ..digest.plan import NO_CONTEXT, Context, Plan
from . import phrases

_MOST_CENTERS = 8


class Choices:
    """Several plans, numbered from 1, and what is known of each site that one of them opens."""

    def __init__(self, answer: Any, context: Context = NO_CONTEXT) -> None:
        self.answer = answer
        """What `alternatives` returns."""
        self.plans = [Plan(result, *context) for result in answer]
        self.best = self.plans[0]
        for plan in self.plans[1:]:
            plan.coloured_like = self.best
        self.scene = self.best.scene
        self.essential: Positions = np.asarray(answer.essential_indices, np.int64)
        self.unsettled: Positions = np.asarray(answer.unsettled_indices, np.int64)
        sites, uses = np.unique(np.concatenate([p.sites for p in self.plans]), return_counts=True)
        order = np.lexsort((-uses, ~np.isin(sites, self.essential)))
        self.sites: Positions = sites[order]
        """The essential sites, and then the others by how many plans open them."""
        self._uses: Positions = uses[order]

    @property
    def _findings(self) -> Positions:
        """The essential sites that the user did not fix."""
        return np.setdiff1d(self.essential, np.array(self.scene.fixed, np.int64))

    @property
    def _limit(self) -> str:
        return text.number(self.answer.radius_limit, self.best.radius_unit)

    @property
    def _share(self) -> str:
        return f"{100 * self.answer.within:.6g}%"

    def verdict(self) -> phrases.Verdict:
        answer, best = self.answer, self.best
        if best.radius == math.inf:
            return phrases.verdict(best)
        name, radius = best.radius_name, text.number(best.radius, best.radius_unit)
        is_best = best.result.status is Status.OPTIMAL
        plans, centers = text.counted(len(self.plans), "plan"), len(best.centers)
        where = f"within {self._share} of" if answer.within else "at"
        claim = f"{plans} {where} the best {name}{'' if is_best else ' found'}"
        start = f"With {text.counted(centers, 'center')}, the best {name}"
        if is_best:
            first = f"{start} is {radius}."
        else:
            bound = text.bound(best.result.lower_bound, best.radius, best.radius_unit)
            limit = f", but none below {bound}" * (best.result.lower_bound > 0)
            first = f"{start} found is {radius}; there may be a better one{limit}."
        sentences = [first, self._needs()]
        if answer.exhaustive:
            sentences.append("There is no other such plan.")
        elif len(self.plans) == answer.requested > 1:
            sentences.append("The plans are as unlike as could be found, and there may be more.")
        if answer.status is Status.OPTIMAL:
            return phrases.Verdict(claim, "proven", True, sentences).doubted(best.doubts)
        sentences.append(
            f"The search {phrases.STOPS[answer.status]} before it settled {self._open()}."
        )
        return phrases.Verdict(claim, "not all settled", False, sentences).doubted(best.doubts)

    def _needs(self) -> str:
        every = f"plan with a {self.best.radius_name} of at most {self._limit}"
        count = len(self._findings)
        besides = ", besides the fixed ones" * bool(self.scene.fixed)
        if count:
            verb, them = ("is", "it") if count == 1 else ("are", "them")
            sites = "at least " * bool(len(self.unsettled)) + text.counted(count, "essential site")
            return f"There {verb} {sites}{besides}: every {every} opens {them}."
        if len(self.unsettled):
            return f"No site is proven essential to a {every}{besides}."
        return f"No site is essential{besides}: for each, some {every} does without it."

    def _open(self) -> str:
        questions = ["the best radius"] * (self.best.result.status is not Status.OPTIMAL)
        if count := len(self.unsettled):
            verb = "is" if count == 1 else "are"
            questions.append(f"whether {text.counted(count, 'site')} {verb} essential")
        if len(self.plans) < self.answer.requested and not self.answer.exhaustive:
            questions.append("whether there are more plans")
        return ", or ".join(questions) or "everything"

    def verdict_of(self, number: int) -> phrases.Verdict:
        """A plan beyond the best radius is so by intent, and not for want of time."""
        plan, best = self.plans[number], self.best
        verdict = phrases.verdict(plan)
        if plan.radius > best.radius:
            excess = text.percent(plan.radius / best.radius - 1)
            standing, sentences = f"{excess} above plan 1", verdict.sentences[:1]
            verdict = phrases.Verdict(verdict.claim, standing, False, sentences)
        elif plan.result.status is Status.GAP_LIMIT:
            verdict = replace(verdict, sentences=verdict.sentences[:1])
        claim = f"Plan {number + 1}: {verdict.claim[0].lower()}{verdict.claim[1:]}"
        return replace(verdict, claim=claim, doubts=())

    def remarks(self, most: int) -> list[tuple[str, str]]:
        best, most = self.best, max(most, 12)
        if best.radius == math.inf:
            return []
        # Those that the plans open are the likeliest to be essential.
        unsettled = self.unsettled[np.argsort(~np.isin(self.unsettled, self.sites), kind="stable")]
        none = "none proven" if len(unsettled) else "none"
        shown = [("Essential", best.list_sites(self._findings, most) or none)]
        return shown + [("Not settled", best.list_sites(unsettled, most))] * bool(len(unsettled))

    def plan_table(self) -> text.Table:
        plans, best = self.plans, self.best
        found = 1 if best.radius < math.inf else math.nan
        mean = best.with_unit("Mean to nearest" if best.has_backup else "Mean")
        columns = {
            "Plan": [str(number + 1) for number in range(len(plans))],
            phrases.radius_title(best): text.column([found * plan.radius for plan in plans]),
            mean: text.column([found * plan.result.mean_distance for plan in plans]),
            "Not in plan 1": [text.amount(len(np.setdiff1d(p.sites, best.sites))) for p in plans],
            "Centers": [self._list_centers(plan) for plan in plans],
        }
        return text.Table.of(columns, (4,))

    def _list_centers(self, plan: Plan) -> str:
        """A list that is cut short starts with the centers that tell the plan from the others."""
        rarest = self.sites[np.isin(self.sites, plan.sites)][::-1]
        return plan.list_sites(
            plan.sites if len(rarest) <= _MOST_CENTERS else rarest, _MOST_CENTERS
        )

    def _needed(self) -> Any:
        groups: dict[str, Any] = {"fixed": self.scene.fixed, "essential": self.essential}
        groups["not settled"] = self.unsettled
        tests = [np.isin(self.sites, sites) for sites in groups.values()]
        rest = "replaceable" if self.best.radius < math.inf else "not settled"
        return np.select(tests, list(groups), rest)

    def site_table(self) -> text.Table:
        opened = np.column_stack([np.isin(self.sites, plan.sites) for plan in self.plans])
        columns = {
            "Site": self.best.site_titles(self.sites),
            "Need": self._needed().tolist(),
            "In plans": [
                "all" if row.all() else text.listing((np.flatnonzero(row) + 1).tolist(), 12)
                for row in opened
            ],
        }
        return text.Table.of(columns, (0, 1, 2))

    def site_columns(self) -> dict[str, Any]:
        columns = self.best.site_columns(self.sites, "site")
        return {**columns, "need": self._needed(), "plans": self._uses}
