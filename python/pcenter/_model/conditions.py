"""`Conditions`: what a planner may ask of a plan, and which reductions that leaves valid."""

from __future__ import annotations

import enum
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict, TypeVar, get_type_hints

import numpy as np

from .._base.errors import InputError, PCenterError
from .._base.types import NO_SITES, Floats, Positions, Quota
from .._instance import Instance
from . import checks

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Reductions(enum.Flag):
    """Steps that keep the optimum under some conditions, and give false answers under others."""

    NONE = 0
    SITE_DOMINANCE = enum.auto()
    """A site may go if enough others each reach all its clients and count toward its quotas."""
    CLIENT_DOMINANCE = enum.auto()
    """A client may go if every plan that serves some other client serves it too."""
    FOLDING = enum.auto()
    """Fixed sites serve whom they reach, so they can be folded into the costs."""
    COMPONENTS = enum.auto()
    """Parts of the cover matrix that share no site can be solved apart."""
    SPARE_CENTERS = enum.auto()
    """A plan stays one when further sites open."""
    ALL = SITE_DOMINANCE | CLIENT_DOMINANCE | FOLDING | COMPONENTS | SPARE_CENTERS


@dataclass(frozen=True)
class _Rule:
    """What the package knows of one condition. Its defaults are the cautious ones."""

    check: Callable[[Instance, Any], Any]
    default: Any = None
    """Of the keyword."""
    keeps: Reductions = Reductions.NONE
    needs_variant: bool = True
    """Whether only a variant that names it can serve it. `Problem` sees to the others."""
    limits_choice: bool = False
    """Whether it says which sites may open, rather than how a choice is measured."""


def _sites(name: str) -> _Rule:
    def check(instance: Instance, given: Any) -> Positions:
        return instance._sites.select(name, given)

    return _Rule(check, (), Reductions.ALL, needs_variant=False, limits_choice=True)


# The harder client may be the one that is left out, and all parts share the allowance.
_WITH_OUTLIERS = Reductions.SITE_DOMINANCE | Reductions.FOLDING | Reductions.SPARE_CENTERS

RULES = {
    "fixed": _sites("fixed"),
    "forbidden": _sites("forbidden"),
    "weights": _Rule(checks.weights, None, Reductions.ALL, needs_variant=False),
    "demand": _Rule(checks.demand, None, Reductions.ALL, needs_variant=False),
    "outliers": _Rule(checks.outliers, 0, _WITH_OUTLIERS),
    "backup": _Rule(checks.backup, 0, Reductions.ALL),
    "exempt_centers": _Rule(checks.exempt_centers, False, Reductions.ALL, needs_variant=False),
    "quotas": _Rule(checks.quotas, (), Reductions.ALL, limits_choice=True),
    "capacity": _Rule(checks.capacity, None, Reductions.SPARE_CENTERS),
}


@dataclass(frozen=True, eq=False)
class Conditions:
    """The keywords of `solve` that change the problem, checked. Sites and clients are positions."""

    fixed: Positions = field(default_factory=NO_SITES.view)
    forbidden: Positions = field(default_factory=NO_SITES.view)
    weights: Floats | None = None
    demand: Floats | None = None
    outliers: float = 0.0
    backup: Positions | None = None
    exempt_centers: Positions | None = None
    """The site that each client is, or -1."""
    quotas: tuple[Quota, ...] = ()
    capacity: Floats | None = None

    @classmethod
    def of(cls, instance: Instance, keywords: Mapping[str, Any], function: str) -> Conditions:
        """Check a public `function`'s keywords, unless they are those of `as_keywords`."""
        if isinstance(checked := keywords.get("_conditions"), cls):
            return checked
        for name in (name for name in keywords if name not in RULES):
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
        given = {
            name: rule.check(instance, keywords[name])
            for name, rule in RULES.items()
            if keywords.get(name, rule.default) is not rule.default
        }
        if given.get("backup") is None:
            given.pop("exempt_centers", None)
        conditions = cls(**given)
        checks.refuse_forbidden(instance, "fixed", conditions.fixed, conditions.forbidden)
        if len(conditions.forbidden) == instance.shape[1]:
            raise InputError("forbidden names every site, so none can open")
        return conditions

    def as_keywords(self) -> dict[str, Any]:
        """For a public function, which then takes them as they are."""
        return {"_conditions": self} if self.in_use() else {}

    def in_use(self) -> dict[str, Any]:
        """Those that were given, by name. A limit of 0 is one, unless that is its default."""
        values = ((name, getattr(self, name)) for name in RULES)
        return {
            name: value
            for name, value in values
            if (
                value.size
                if isinstance(value, np.ndarray)
                else value not in (None, RULES[name].default)
            )
        }

    @property
    def extensions(self) -> list[str]:
        """The names of those that take it beyond the plain cover."""
        names = [name for name in self.in_use() if RULES[name].needs_variant]
        return [name for name in names if name != "quotas" or any(k for _, k in self.quotas)]

    @property
    def is_multicover(self) -> bool:
        """Whether some covering row may need more than one site, or is not a client's."""
        return not {"backup", "quotas"}.isdisjoint(self.extensions)

    def allow(self, reductions: Reductions) -> bool:
        return all(reductions in RULES[name].keeps for name in self.in_use())

    def require(self, reductions: Reductions) -> None:
        """For code that is about to rely on these."""
        if not self.allow(reductions):
            raise PCenterError(f"internal error: {self.extensions} rule out {reductions}")

    def without(self, names: Iterable[str]) -> Conditions:
        unused = Conditions()
        return replace(self, **{name: getattr(unused, name) for name in names})


class Keywords(TypedDict, total=False):
    """The conditions as users give them, for type checkers."""

    fixed: Any
    forbidden: Any
    weights: Any
    demand: Any
    outliers: float
    backup: Any
    exempt_centers: bool
    quotas: Iterable[tuple[Any, int]]
    capacity: Any


def takes_conditions(function: _Function) -> _Function:
    """Spell ``**conditions`` out in the signature that `help` and the manual show."""
    signature = inspect.signature(function)
    own = list(signature.parameters.values())[:-1]
    at = next((at for at, one in enumerate(own) if one.name == "tie_break"), len(own))
    hints = get_type_hints(Keywords)
    kind = inspect.Parameter.KEYWORD_ONLY
    own[at:at] = [
        inspect.Parameter(name, kind, default=rule.default, annotation=hints[name])
        for name, rule in RULES.items()
    ]
    del function.__annotations__["conditions"]
    function.__annotations__ |= hints
    function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
    return function
